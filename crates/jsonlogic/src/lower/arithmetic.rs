//! Arithmetic.

use jsonglot_ir::{Arity, Expr, Op};

use super::Operands::Loose;
use super::{ANY, Call, Operands, Operator};
use crate::leaves::spread;
use crate::policy::{CHECKED, NUMERIC, NUMERIC_TEXT};

const SOME: Operands = Loose(Arity::at_least(1));

pub(super) const OPERATORS: &[Operator] = &[
    Operator("+", ANY, |call| fold(call, Op::Add)),
    Operator("-", SOME, |call| fold(call, Op::Subtract)),
    Operator("*", ANY, |call| fold(call, Op::Multiply)),
    Operator("/", SOME, |call| fold(call, Op::Divide)),
    Operator("%", SOME, |call| fold(call, Op::Remainder)),
    Operator("min", SOME, |call| extreme(call, Op::Min)),
    Operator("max", SOME, |call| extreme(call, Op::Max)),
    Operator("abs", SOME, |call| each(call, Op::Abs)),
    Operator("ceil", SOME, |call| each(call, Op::Ceil)),
    Operator("floor", SOME, |call| each(call, Op::Floor)),
];

fn fold(call: &Call<'_, '_>, op: Op) -> Expr {
    let b = call.b;
    if call.has_lone_operation() {
        return match op {
            Op::Add if call.is_spread() => b.prim(Op::Sum, &spread::POLICY, call.all()),
            // In a list, the operand is mostly one value to convert or negate.
            Op::Add => b.prim(Op::ToNumber, &spread::POLICY, call.all()),
            Op::Subtract => b.prim(Op::Negate, &spread::POLICY, call.all()),
            Op::Multiply => b.prim(Op::Product, &spread::POLICY, call.all()),
            _ => call.leaf(&spread::leaf(op)),
        };
    }
    match (op, call.operands.len()) {
        (Op::Add | Op::Multiply, 1) => b.prim(Op::ToNumber, &NUMERIC, call.all()),
        (Op::Subtract, 1) => b.prim(Op::Negate, &NUMERIC, call.all()),
        (Op::Divide, 1) => b.prim(op, &NUMERIC, [b.constant(1.0), call.operand(0)]),
        (_, 1) => call.invalid("takes at least 2 operands, not 1"),
        _ => {
            let result = call.all().into_iter().reduce(|left, right| b.prim(op, &NUMERIC, [left, right]));
            result.unwrap_or_else(|| b.constant(f64::from(op == Op::Multiply)))
        }
    }
}

fn extreme(call: &Call<'_, '_>, op: Op) -> Expr {
    if call.has_lone_operation() {
        call.prim(op, &spread::POLICY, 1)
    } else {
        call.b.prim(op, &CHECKED, [call.b.array(call.all())])
    }
}

/// One result for one operand, and a list for several.
fn each(call: &Call<'_, '_>, op: Op) -> Expr {
    let b = call.b;
    match call.operands {
        [_] => call.prim(op, &NUMERIC_TEXT, 1),
        _ => b.array(call.all().into_iter().map(|operand| b.prim(op, &NUMERIC_TEXT, [operand]))),
    }
}
