//! Arithmetic and aggregates.

use jsonglot_eval::policy::ecma::COERCE;
use jsonglot_ir::{Expr, Op, Policy};
use jsonglot_value::Kind;

use super::call::Inspects;
use super::form::Form::{Only, Whole};
use super::{ANY, Call, Gives, NUMBER, Operator};
use crate::leaves::MODULO;
use crate::policy::{FORGIVING, REAL};

/// What JavaScript's `+` gives.
const SUM: Gives = &[Kind::Number, Kind::Text];

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$add", SUM, Whole, |call| binary(call, Op::Add, &COERCE)),
    Operator("$subtract", NUMBER, Whole, |call| binary(call, Op::Subtract, &COERCE)),
    Operator("$multiply", NUMBER, Whole, |call| binary(call, Op::Multiply, &COERCE)),
    Operator("$divide", NUMBER, Whole, |call| binary(call, Op::Divide, &REAL)),
    Operator("$modulo", SUM, Whole, |call| {
        call.binary(Inspects::Items, |operands| call.b.leaf(&MODULO, operands))
    }),
    Operator("$pow", NUMBER, Whole, |call| binary(call, Op::Power, &REAL)),
    Operator("$abs", NUMBER, Only, |call| unary(call, Op::Abs, &COERCE, Kind::Number)),
    Operator("$ceil", NUMBER, Only, |call| unary(call, Op::Ceil, &COERCE, Kind::Number)),
    Operator("$floor", NUMBER, Only, |call| unary(call, Op::Floor, &COERCE, Kind::Number)),
    Operator("$sqrt", NUMBER, Only, |call| unary(call, Op::Sqrt, &REAL, Kind::Number)),
    Operator("$count", NUMBER, Only, |call| {
        call.b.prim(Op::Count, &FORGIVING, [call.operand_or_input(Kind::Array, Inspects::Plain)])
    }),
    Operator("$sum", SUM, Only, |call| unary(call, Op::Sum, &REAL, Kind::Array)),
    Operator("$mean", &[Kind::Number, Kind::Null], Only, |call| unary(call, Op::Mean, &REAL, Kind::Array)),
    Operator("$min", ANY, Only, |call| unary(call, Op::Min, &REAL, Kind::Array)),
    Operator("$max", ANY, Only, |call| unary(call, Op::Max, &REAL, Kind::Array)),
];

fn binary(call: &Call<'_, '_>, op: Op, policy: &'static Policy) -> Expr {
    call.binary(Inspects::Items, |operands| call.b.prim(op, policy, operands))
}

fn unary(call: &Call<'_, '_>, op: Op, policy: &'static Policy, kind: Kind) -> Expr {
    call.b.prim(op, policy, [call.operand_or_input(kind, Inspects::Items)])
}
