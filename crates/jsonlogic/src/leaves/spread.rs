//! Operators that have one computed operand. If that turns out to be an array, its items are the operands.

use jsonglot_ir::{Leaf, Op, Policy};
use jsonglot_value::{Heap, Outcome, Value};

use super::operand;
use crate::policy::{INVALID, arithmetic, each_as_text, or_invalid};

/// The policy for such an operator that lowers to a shared operation, applied to an array or to one value.
pub static POLICY: Policy = Policy::new("spread", |op, operands, heap| {
    let lone = [operand(operands, 0)];
    let items = lone[0].as_array().unwrap_or(&lone);
    match op {
        Op::Sum | Op::ToNumber => fold(Op::Add, items, heap),
        Op::Negate => fold(Op::Subtract, items, heap),
        Op::Product => fold(Op::Multiply, items, heap),
        Op::Join | Op::Concat => {
            or_invalid(Op::Join, &[Value::array(each_as_text(items, heap)?), "".into()], heap)
        }
        _ => or_invalid(op, &[heap.array(items)?], heap),
    }
})
.declaring(crate::policy::facts::spread);

/// For `/` and `%`.
pub fn leaf(op: Op) -> Leaf {
    Leaf::closure(format!("spread-{op:?}"), true, move |operands, host| {
        fold(op, operand(operands, 0).as_array().unwrap_or(operands), host.heap())
    })
}

fn fold<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    heap.charge(4 * operands.len())?;
    match (op, operands) {
        (Op::Add | Op::Multiply, []) => Ok(Value::float(f64::from(op == Op::Multiply))),
        (Op::Add | Op::Multiply, [_]) => arithmetic(Op::ToNumber, operands, heap),
        (Op::Subtract, [_]) => arithmetic(Op::Negate, operands, heap),
        (Op::Divide, &[only]) => arithmetic(op, &[1.0.into(), only], heap),
        (_, [] | [_]) => Err(heap.raise(INVALID, "the list has too few operands")),
        (_, [first, rest @ ..]) => {
            rest.iter().try_fold(*first, |left, &right| arithmetic(op, &[left, right], heap))
        }
    }
}
