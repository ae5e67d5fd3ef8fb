//! Computo's policies: what it does where languages differ. It converts nothing, except to text.

use std::cmp::Ordering;

use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::ecma;
use jsonglot_ir::facts::{Class, Classes, Operand, Rule};
use jsonglot_ir::{Lookup, Op, Order, Policy, Step, TextUnit, Truth};
use jsonglot_value::{Heap, Kind, Member, Object, Outcome, Stop, Style, Value, View};

/// False: null, 0, and an empty string, array or object.
pub static TRUTH: Truth = Truth::new(
    "nonempty",
    &[Class::Absent, Class::Null, Class::Zero, Class::EmptyText, Class::EmptyArray, Class::EmptyObject],
);

/// A path that leads nowhere is a failure.
pub static REQUIRED: Lookup = Lookup {
    name: "required",
    spreads: None,
    facts: |_, _| Rule::Fails,
    otherwise: |value, steps, heap| {
        Err(heap.fail(match (value.as_array(), steps.first()) {
            (Some(items), Some(Step { index: Some(index), .. })) => {
                format!("an array of length {} has no item {index}", items.len())
            }
            (_, Some(Step { name: Some(name), .. })) => {
                format!("{value} has no member {}", Value::text(name.as_str()))
            }
            _ => format!("expected an array, found {value}"),
        }))
    },
};

/// What is not a string is written as compact JSON, with keys in byte order.
pub static AS_JSON: Policy = Policy::new("as-json", |op, operands, heap| match (op, operands) {
    (Op::Join, &[list, separator]) if let Some(items) = list.as_array() => {
        ops::strictly(op, &[texts(items.iter(), heap)?, separator], heap)
    }
    (Op::Concat, _) => concat(operands.iter(), heap),
    _ => ops::strictly(op, operands, heap),
})
.declaring(as_json);

/// Like [`AS_JSON`], except that null is left out.
pub static AS_JSON_LESS_NULL: Policy = Policy::new("as-json-less-null", |_, operands, heap| {
    concat(operands.iter().filter(|part| !part.is_nullish()), heap)
})
.declaring(as_json);

fn as_json(op: Op, operands: &[Operand<'_>]) -> Rule {
    // JSON writes a boolean and a finite number as JavaScript does.
    let is_plain =
        operands.iter().all(|it| it.is(Classes::TEXT | Classes::BOOL | Classes::ORDINARY | Class::Huge));
    let plain =
        Rule::converting(operands, Classes::TEXT, &ecma::TEXT).filter(|_| is_plain && op == Op::Concat);
    plain.unwrap_or(Rule::Opaque(Classes::TEXT | Classes::FAILS))
}

pub fn to_text<'a>(value: Value<'a>, heap: &'a Heap) -> Result<&'a str, Stop> {
    heap.stringify(value, &Style { sorted: true, ..Style::COMPACT })
}

fn texts<'a: 'v, 'v>(values: impl Iterator<Item = &'v Value<'a>>, heap: &'a Heap) -> Outcome<'a> {
    heap.collect(values.map(|&value| to_text(value, heap).map(Value::text)))
}

fn concat<'a: 'v, 'v>(values: impl Iterator<Item = &'v Value<'a>>, heap: &'a Heap) -> Outcome<'a> {
    ops::strictly(Op::Concat, texts(values, heap)?.as_array().unwrap_or_default(), heap)
}

/// Any two values have an order: by kind, and then by contents.
pub static ORDER: Order =
    Order { name: "by-kind", texts: TextUnit::CodePoints, otherwise: |a, b, heap| order(a, b, heap, 0) };

fn order(a: Value<'_>, b: Value<'_>, heap: &Heap, depth: usize) -> Result<Ordering, Stop> {
    use Kind::*;
    heap.charge(2)?;
    let inner = |a, b| heap.nest(depth, |depth| order(a, b, heap, depth));
    let bytes = |a: &str, b: &str| text::compare(a, b, TextUnit::CodePoints, heap);
    match (a.view(), b.view()) {
        (View::Bool(a), View::Bool(b)) => Ok(a.cmp(&b)),
        (View::Number(a), View::Number(b)) => Ok(a.partial_cmp(&b).unwrap_or(Ordering::Equal)),
        (View::Text(a), View::Text(b)) => bytes(a, b),
        (View::Array(a), View::Array(b)) => in_turn(a, b, |&a, &b| inner(a, b)),
        (View::Object(a), View::Object(b)) => in_turn(&sorted(a, heap)?, &sorted(b, heap)?, |a, b| {
            match bytes(a.key.as_str(), b.key.as_str())? {
                Ordering::Equal => inner(a.value, b.value),
                unequal => Ok(unequal),
            }
        }),
        _ => {
            // Kinds rank differently inside a container.
            let ranks = match depth {
                0 => [Null, Number, Text, Bool, Array, Object],
                _ => [Null, Bool, Number, Text, Object, Array],
            };
            let rank = |value: Value<'_>| ranks.iter().position(|&kind| kind == value.kind());
            Ok(rank(a).cmp(&rank(b)))
        }
    }
}

/// Lexicographic order: that of the first items that differ, or else that of the lengths.
fn in_turn<A, B>(
    a: &[A],
    b: &[B],
    order: impl Fn(&A, &B) -> Result<Ordering, Stop>,
) -> Result<Ordering, Stop> {
    let unequal =
        a.iter().zip(b).map(|(a, b)| order(a, b)).find(|order| !matches!(order, Ok(Ordering::Equal)));
    unequal.unwrap_or(Ok(a.len().cmp(&b.len())))
}

/// An object's members with their keys in byte order.
pub fn sorted<'a>(object: Object<'a>, heap: &Heap) -> Result<Vec<Member<'a>>, Stop> {
    heap.charge(object.iter().map(|(key, _)| 8 + key.len() / 8).sum())?;
    heap.afford(size_of_val(object.members()))?;
    let mut members = object.members().to_vec();
    members.sort_unstable_by(|a, b| a.key.as_str().cmp(b.key.as_str()));
    Ok(members)
}
