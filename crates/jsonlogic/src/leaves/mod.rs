//! The functions that JsonLogic alone has.

pub mod dates;
pub mod flagd;
pub mod paths;
pub mod spread;
pub mod temporal;
mod zone;

use jsonglot_eval::ops::{self, text};
use jsonglot_ir::{Leaf, Op, TextUnit};
use jsonglot_value::{Demand, Heap, Member, Outcome, Style, Value, View};

use crate::policy::{INVALID, bound};
use temporal::Temporal;

/// An operand, or null if there are too few.
fn operand<'a>(operands: &[Value<'a>], position: usize) -> Value<'a> {
    operands.get(position).copied().unwrap_or(Value::NULL)
}

fn type_name(value: Value<'_>) -> &'static str {
    match (Temporal::of(value), value.view()) {
        (Some(Temporal::Moment(_)), _) => "datetime",
        (Some(Temporal::Duration(_)), _) => "duration",
        (_, View::Bool(_)) => "boolean",
        (_, View::Number(_)) => "number",
        (_, View::Text(_)) => "string",
        (_, View::Array(_)) => "array",
        (_, View::Object(_)) => "object",
        _ => "null",
    }
}

pub static TYPE: Leaf = Leaf::pure("type", |operands, _| Ok(type_name(operand(operands, 0)).into()));

/// An error is an object, and its `type` is its code.
pub static THROW: Leaf = Leaf::hosted("throw", |operands, host| {
    let (thrown, heap) = (operand(operands, 0), host.heap());
    let error = match thrown.view() {
        View::Object(_) => thrown,
        View::Text(_) => heap.object(&[Member::new("type", thrown)])?,
        _ => heap.object(&[Member::new("type", type_name(thrown).into())])?,
    };
    let code = heap
        .stringify(error.as_object().and_then(|error| error.get("type")).unwrap_or(error), &Style::COMPACT)?;
    heap.charge(code.len() / 4)?;
    Err(host.throw(error, heap.raise(code.to_owned(), "the rule threw this error")))
});

pub static TO_JSON: Leaf = Leaf::pure("to-json", |operands, heap| {
    heap.text(&heap.json(operand(operands, 0), &Style { sorted: true, ..Style::COMPACT })?)
});

pub static FROM_JSON: Leaf = Leaf::pure("from-json", |operands, heap| {
    heap.read(operand(operands, 0).as_str().unwrap_or_default(), &Demand::whole())
});

/// `slice` with a step, as in Python.
pub static STRIDE: Leaf = Leaf::pure("stride", |operands, heap| {
    let subject = operand(operands, 0);
    match subject.view() {
        View::Null => Ok(subject),
        View::Array(items) => stride(items, operands, heap),
        View::Text(whole) => {
            let characters = text::units(whole, TextUnit::CodePoints, heap)?.as_array().unwrap_or_default();
            ops::strictly(Op::Join, &[stride(characters, operands, heap)?, "".into()], heap)
        }
        _ => Err(heap.raise(INVALID, format!("expected an array or a string, found {subject}"))),
    }
})
.copying(0..1);

fn stride<'a>(items: &[Value<'a>], operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let bound = |position| bound(operand(operands, position), heap);
    let (start, end, step) = (bound(1)?, bound(2)?, bound(3)?.unwrap_or(1));
    let stride = usize::try_from(step.unsigned_abs()).unwrap_or(usize::MAX);
    // Backwards, the items run from just after the end up to and including the start.
    let after = |at: i64| if at == -1 { i64::MAX } else { at.saturating_add(1) };
    match step {
        0 => Err(heap.raise(INVALID, "the step of a slice cannot be 0")),
        1.. => {
            let range = ops::bounds(items.len(), start.unwrap_or(0), end.unwrap_or(i64::MAX));
            heap.collect(items[range].iter().copied().step_by(stride).map(Ok))
        }
        _ => {
            let range = ops::bounds(items.len(), end.map_or(0, after), start.map_or(i64::MAX, after));
            heap.collect(items[range].iter().copied().rev().step_by(stride).map(Ok))
        }
    }
}
