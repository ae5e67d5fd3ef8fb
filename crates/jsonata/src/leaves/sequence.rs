//! Making, marking and choosing from sequences.

use jsonglot_eval::policy::sequence::{gathered, items, position_of, positions};
use jsonglot_ir::facts::{Class, Classes, Meaning};
use jsonglot_ir::{Gather, Leaf, Reads};
use jsonglot_value::{Heap, List, Marks, Outcome, Stop, Value, View};

use super::first;
use crate::policy::TRUTH;

pub const LONGEST_RANGE: f64 = 1e7;

/// A leaf that only wraps, unwraps, marks or rearranges its operands.
pub const fn arranging(name: &'static str, body: for<'a> fn(&[Value<'a>], &'a Heap) -> Outcome<'a>) -> Leaf {
    Leaf::pure(name, body).reading(Reads::Arrays)
}

/// `value`: finishes a sequence, and leaves anything else as it is.
pub static CLOSE: Leaf = arranging("close", |operands, _| Ok(regathered(first(operands), Gather::Closed)))
    .declaring(Meaning::Regather(Gather::Closed));

/// `value`: like [`CLOSE`], except that a single item stays in an array.
pub static KEEP: Leaf = arranging("keep", |operands, _| Ok(regathered(first(operands), Gather::Kept)))
    .declaring(Meaning::Regather(Gather::Kept));

/// `items`: as [`KEEP`], and an item that stands alone is put in an array.
pub static KEEP_ITEMS: Leaf = arranging("keep-items", |operands, heap| match first(operands) {
    [value] if value.is_array() => Ok(regathered([value], Gather::Kept)),
    [value] => Ok(gathered(heap.copy(items(&value))?, Gather::Kept)),
})
.declaring(Meaning::Gather(Gather::Kept));

/// `array`: its items as a sequence.
pub static SEQUENCE: Leaf = arranging("sequence", |operands, _| Ok(marked(first(operands), Marks::Sequence)))
    .declaring(Meaning::Sequence);

/// `array`: the array, marked so that it is not flattened into a sequence.
pub static SEAL: Leaf =
    arranging("seal", |operands, _| Ok(marked(first(operands), Marks::Sealed))).declaring(Meaning::Sealed);

/// `value`: the value as a step passes it to the next, where a sealed array counts as one item.
pub static HAND_ON: Leaf = arranging("hand-on", |operands, heap| match first(operands) {
    [value] if value.marks() == Marks::Sealed => heap.array(&[value]),
    [value] => Ok(value),
})
.declaring(Meaning::Same(Classes::ANY.without(Classes::ARRAY)));

/// `items`: the sealed array that is a sequence's only item, or else the items as they are.
pub static ONLY_ROW: Leaf = arranging("only-row", |operands, _| match first(operands) {
    [value]
        if let (Marks::Sequence, &[row]) = (value.marks(), items(&value))
            && row.marks() == Marks::Sealed =>
    {
        Ok(row)
    }
    [value] => Ok(value),
});

/// `value`: an array with it as the only item, even if it is no value.
pub static ALONE: Leaf = arranging("alone", |operands, heap| heap.array(&first::<1>(operands)))
    .declaring(Meaning::Alone)
    .giving(Classes::of(&[Class::Array]));

/// `items`: the items or, if there are none, one item that has no value.
pub static AT_LEAST_ONE: Leaf = arranging("at-least-one", |operands, _| match first(operands) {
    [value] if items(&value).is_empty() => Ok(Value::array(&[Value::ABSENT])),
    [value] => Ok(value),
})
.declaring(Meaning::Same(Classes::ANY.without(Classes::of(&[Class::Absent, Class::EmptyArray]))));

/// `items`: the context for a group of items: the only item, or else all of them appended.
pub static TOGETHER: Leaf = arranging("together", |operands, heap| {
    let [group] = first(operands);
    match items(&group) {
        [] => Ok(Value::ABSENT),
        [only] => Ok(*only),
        all => match heap.charge(all.len()).map(|()| all.iter().any(|item| item.is_array()))? {
            true => heap.append(all.iter().map(items)),
            false => Ok(marked([group], Marks::None)),
        },
    }
})
.declaring(Meaning::Gather(Gather::Closed));

/// `key, origins`: which of a grouping's pairs produced a key. It fails unless all of the key's items came from the
/// same pair.
pub static ORIGIN: Leaf = Leaf::pure("origin", |operands, heap| {
    let [key, origins] = first(operands);
    match items(&origins) {
        [origin, rest @ ..] if rest.iter().all(|other| other.is(*origin)) => Ok(*origin),
        _ => Err(heap.raise("D1009", format!("more than one pair gives the key {key}"))),
    }
});

/// `values`: the result of `*`. It is a sequence unless one of them is an array.
pub static WILDCARD: Leaf = arranging("wildcard", |operands, heap| {
    let [values] = first(operands);
    if !items(&values).iter().any(|value| value.is_array()) {
        return Ok(marked([values], Marks::Sequence));
    }
    let mut found = heap.list(0)?;
    descend(values, false, &mut found, heap, 0).map(|()| Value::array(found.finish()))
});

/// `value`: the result of `**`.
pub static DESCENDANTS: Leaf = Leaf::pure("descendants", |operands, heap| {
    let ([value], mut found) = (first(operands), heap.list(0)?);
    descend(value, true, &mut found, heap, 0).map(|()| gathered(found.finish(), Gather::Closed))
})
.copying_all();

/// `value`: its descendants, as `**` gives them, without any functions.
pub static DATA_DESCENDANTS: Leaf = Leaf::pure("data-descendants", |operands, heap| {
    let ([value], mut found) = (first(operands), heap.list(0)?);
    descend(value, true, &mut found, heap, 0)?;
    let data = found.finish().iter().filter(|item| item.as_function().is_none());
    Ok(gathered(heap.collect(data.map(|&item| Ok(item)))?.as_array().unwrap_or_default(), Gather::Closed))
})
.copying_all();

/// `first, last`: the integers from one to the other.
pub static RANGE: Leaf = Leaf::pure("range", |operands, heap| {
    let end = |end: Value<'_>, code| match end.as_f64() {
        None if end.is_absent() => Ok(None),
        Some(number) if number.fract() == 0.0 => Ok(Some(number)),
        _ => Err(heap.raise(code, format!("a range's ends must be integers, not {end}"))),
    };
    let [from, to] = first(operands);
    let (from, to) = end(from, "T2003")?.zip(end(to, "T2004")?).unwrap_or((1.0, 0.0));
    if to - from >= LONGEST_RANGE {
        return Err(heap.raise("D2014", "a range may have ten million items at most"));
    }
    let len = (to - from + 1.0) as usize;
    let numbers = heap.charge(len).and_then(|()| heap.filled(len, Value::ABSENT))?;
    numbers.iter_mut().enumerate().for_each(|(at, number)| *number = Value::float(from + at as f64));
    Ok(Value::array(numbers))
});

/// `items, verdict`: the sequence that a filter selects, when its predicate gives the same value for every item.
pub static CHOOSE: Leaf = arranging("choose", |operands, heap| choose(first(operands), heap));

/// `items, verdict`: like [`CHOOSE`], except that if a number selects an array, that array is itself the result, as it
/// is for a literal index.
pub static INDEX: Leaf = arranging("index", |operands, heap| {
    let [source, verdict] = first(operands);
    let chosen = choose([source, verdict], heap)?;
    Ok(if verdict.as_f64().is_some_and(f64::is_finite) { only_array(chosen) } else { chosen })
});

/// `items, verdicts`: like [`INDEX`], with a verdict for each item, each wrapped in an array. A selected array is
/// itself the result only if all the verdicts are numbers for the same position.
pub static INDEX_EACH: Leaf = arranging("index-each", |operands, heap| {
    let [source, verdicts] = first(operands);
    let (all, mut chosen, mut times_named) = (items(&source), heap.list(0)?, 0);
    let mut named = None;
    for (position, (&item, verdict)) in all.iter().zip(items(&verdicts)).enumerate() {
        let [verdict] = first(items(verdict));
        (0..choices(verdict, position, all.len(), heap)?).try_for_each(|_| chosen.push(item))?;
        let own = verdict.as_f64().and_then(|number| position_of(number, all.len()));
        times_named += usize::from(own.is_some() && own == *named.get_or_insert(own));
    }
    let chosen = gathered(chosen.finish(), Gather::Open);
    Ok(if times_named == all.len() { only_array(chosen) } else { chosen })
});

/// The array that is a sequence's only item, or else the sequence.
fn only_array(sequence: Value<'_>) -> Value<'_> {
    match sequence.as_array() {
        Some(&[only]) if only.is_array() => only,
        _ => sequence,
    }
}

fn choices(verdict: Value<'_>, position: usize, count: usize, heap: &Heap) -> Result<usize, Stop> {
    Ok(match positions(&verdict, count, &TRUTH, heap)? {
        Some(positions) => positions.filter(|&chosen| chosen == position).count(),
        None => usize::from(TRUTH.test(verdict, heap)?),
    })
}

fn choose<'a>([source, verdict]: [Value<'a>; 2], heap: &'a Heap) -> Outcome<'a> {
    if let (Some(len), Some(number)) = (source.array_len(), verdict.as_f64().filter(|it| it.is_finite())) {
        let item = position_of(number, len).and_then(|position| source.item(position));
        return Ok(Value::marked(heap.copy(item.as_slice())?, Marks::Sequence));
    }
    let all = items(&source);
    let chosen = match positions(&verdict, all.len(), &TRUTH, heap)? {
        Some(positions) => {
            let mut positions: Vec<_> = positions.collect();
            positions.sort_unstable();
            heap.collect(positions.into_iter().map(|position| Ok(all[position])))?
        }
        None if !TRUTH.test(verdict, heap)? => Value::array(&[]),
        None if source.is_array() => source,
        None => heap.array(all)?,
    };
    Ok(marked([chosen], Marks::Sequence))
}

fn marked([value]: [Value<'_>; 1], marks: Marks) -> Value<'_> {
    value.as_array().map_or(value, |items| Value::marked(items, marks))
}

fn regathered([value]: [Value<'_>; 1], gather: Gather) -> Value<'_> {
    match value.as_plain_array() {
        Some(items) if value.marks() == Marks::Sequence => gathered(items, gather),
        _ => value,
    }
}

/// Adds what is in a value at any depth of arrays, and of objects too if asked.
fn descend<'a>(
    value: Value<'a>,
    into_objects: bool,
    found: &mut List<'a, Value<'a>>,
    heap: &'a Heap,
    depth: usize,
) -> Result<(), Stop> {
    heap.charge(1)?;
    match value.view() {
        View::Absent => Ok(()),
        View::Array(items) => heap.nest(depth, |depth| {
            items.iter().try_for_each(|&item| descend(item, into_objects, found, heap, depth))
        }),
        View::Object(object) if into_objects => heap.nest(depth, |depth| {
            found.push(value)?;
            object.iter().try_for_each(|(_, member)| descend(member, true, found, heap, depth))
        }),
        _ => found.push(value),
    }
}
