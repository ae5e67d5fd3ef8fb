//! Arrays and objects.

use jsonglot_eval::ops::{self, ValueSet};
use jsonglot_eval::policy::sequence::{gathered, items, members};
use jsonglot_ir::facts::Meaning;
use jsonglot_ir::{Gather, Op, Reads, Step};
use jsonglot_value::{Heap, Marks, Member, Outcome, Stop, Value, View};

use super::{Arguments, Definition, hosted, pure};

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$count", "<a:n>", 1, |it| Ok(Value::count(it.items().len()))).as_op(Op::Count, 1).taking_absent(),
    pure("$append", "<xx>", 2, |it| match (it.get(0), it.get(1)) {
        (only, other) | (other, only) if other.is_absent() => Ok(only),
        (first, second) => it.heap.append([items(&first), items(&second)].into_iter()),
    })
    .as_op(Op::Append, 2)
    .taking_absent(),
    pure("$reverse", "<a:a>", 1, |it| ops::strictly(Op::Reverse, it.values, it.heap)).as_op(Op::Reverse, 1),
    hosted("$shuffle", "<a:a>", 1, |it, host| {
        let items = it.heap.charge(4 * it.items().len()).and_then(|()| it.heap.copy(it.items()))?;
        for last in 1..items.len() {
            items.swap(last, ((host.random() * (last + 1) as f64) as usize).min(last));
        }
        Ok(Value::array(items))
    })
    .reading(Reads::Arrays),
    pure("$distinct", "<x>", 1, distinct).declaring(Meaning::Unique).giving_sequence(),
    pure("$zip", "<a+:a>", 0, |it| {
        let len = it.values.iter().map(|array| items(array).len()).min().unwrap_or(0);
        let row = |position| it.heap.collect(it.values.iter().map(|array| Ok(items(array)[position])));
        it.heap.collect((0..len).map(row))
    })
    .taking_absent()
    .reading(Reads::Arrays),
    pure("$keys", "<x->", 1, keys)
        .declaring(Meaning::SequenceOf(Op::Keys))
        .copying()
        .taking_absent()
        .giving_sequence(),
    pure("$lookup", "<x-s>", 2, |it| match (it.get(0).view(), it.text(1)) {
        (View::Object(object), Some(key)) => {
            it.heap.charge_scan(key).map(|()| object.get(key).unwrap_or(Value::ABSENT))
        }
        (View::Array(items), Some(key)) => {
            it.heap.charge((1 + items.len()).saturating_mul(key.len() / 16))?;
            members(items, &Step::key(key), it.heap, 0).map(|found| gathered(found, Gather::Open))
        }
        _ => Ok(Value::ABSENT),
    })
    .declaring(Meaning::Member)
    .copying()
    .giving_sequence(),
    pure("$spread", "<x->", 1, spread).copying().giving_sequence(),
    pure("$merge", "<a<o>:o>", 1, |it| ops::strictly(Op::Merge, it.values, it.heap)).as_op(Op::Merge, 1),
];

/// Visits what is in a value at any depth of arrays.
fn for_each_inside<'a>(
    value: Value<'a>,
    heap: &Heap,
    depth: usize,
    visit: &mut dyn FnMut(Value<'a>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let Some(items) = value.as_array() else { return visit(value) };
    heap.charge(items.len())?;
    heap.nest(depth, |depth| items.iter().try_for_each(|&item| for_each_inside(item, heap, depth, visit)))
}

fn keys<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, value) = (arguments.heap, arguments.get(0));
    let (mut seen, mut keys) = (ValueSet::default(), heap.list(0)?);
    for_each_inside(value, heap, 0, &mut |part| {
        for member in part.as_object().into_iter().flat_map(|object| object.members()) {
            let key = heap.key_text(&member.key)?;
            if heap.charge(1).map(|()| part.is(value))? || seen.insert(key.into(), heap)? {
                keys.push(key.into())?;
            }
        }
        Ok(())
    })?;
    Ok(gathered(keys.finish(), Gather::Open))
}

fn spread<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, value) = (arguments.heap, arguments.get(0));
    let mut parts = heap.list(0)?;
    for_each_inside(value, heap, 0, &mut |part| match part.as_object() {
        Some(object) => object.members().iter().try_for_each(|member: &Member<'a>| {
            heap.charge(2).and_then(|()| parts.push(heap.object(&[*member])?))
        }),
        None => parts.push(part),
    })?;
    Ok(match value.view() {
        View::Array([_, ..]) => Value::array(parts.finish()),
        View::Array(_) | View::Object(_) => gathered(parts.finish(), Gather::Open),
        _ => value,
    })
}

fn distinct<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, value) = (arguments.heap, arguments.get(0));
    let Some(items @ [_, _, ..]) = value.as_array() else { return Ok(value) };
    heap.afford(items.len().saturating_mul(16))?;
    let (mut seen, mut kept) = (ValueSet::default(), heap.list(0)?);
    items.iter().try_for_each(|&item| if seen.insert(item, heap)? { kept.push(item) } else { Ok(()) })?;
    let is_sequence = matches!(value.marks(), Marks::Sequence | Marks::Kept);
    Ok(gathered(kept.finish(), if is_sequence { Gather::Open } else { Gather::List }))
}
