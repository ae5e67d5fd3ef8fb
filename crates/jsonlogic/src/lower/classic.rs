//! The operators that json-logic-js 2.0.5 treats in its own way. It never refuses operands: one that is left out
//! is JavaScript's `undefined`, and a surplus one is evaluated and ignored.

use jsonglot_eval::policy::ecma::COERCE;
use jsonglot_eval::policy::{LOG, OR_EMPTY};
use jsonglot_ir::{Each, Expr, Junction, Op, Policy, TextUnit};

use super::control::{junction, ladder};
use super::iteration::{all, each, reduce};
use super::{ANY, Call, Operator};
use crate::policy::TRUTH;
use crate::policy::classic::OPERATORS as OWN;

pub(super) const OPERATORS: &[Operator] = &[
    Operator("if", ANY, ladder),
    Operator("?:", ANY, ladder),
    Operator("and", ANY, |call| junction(call, Junction::All)),
    Operator("or", ANY, |call| junction(call, Junction::Any)),
    Operator("!", ANY, |call| taking(call, 1, |operands| call.b.logic(Junction::None, &TRUTH, operands))),
    Operator("!!", ANY, |call| taking(call, 1, |operands| call.b.logic(Junction::All, &TRUTH, operands))),
    Operator("log", ANY, |call| {
        taking(call, call.operands.len().min(1), |operands| call.b.leaf(&LOG, operands))
    }),
    Operator("==", ANY, |call| prim(call, Op::Equal, &COERCE, 2)),
    Operator("!=", ANY, |call| prim(call, Op::NotEqual, &COERCE, 2)),
    Operator("===", ANY, |call| prim(call, Op::Equal, &OWN, 2)),
    Operator("!==", ANY, |call| prim(call, Op::NotEqual, &OWN, 2)),
    Operator(">", ANY, |call| prim(call, Op::Greater, &COERCE, 2)),
    Operator(">=", ANY, |call| prim(call, Op::GreaterOrEqual, &COERCE, 2)),
    Operator("<", ANY, |call| between(call, Op::Less)),
    Operator("<=", ANY, |call| between(call, Op::LessOrEqual)),
    Operator("+", ANY, sum),
    Operator("*", ANY, product),
    Operator("-", ANY, |call| {
        if call.operands.len() < 2 {
            prim(call, Op::Negate, &COERCE, 1)
        } else {
            prim(call, Op::Subtract, &COERCE, 2)
        }
    }),
    Operator("/", ANY, |call| prim(call, Op::Divide, &COERCE, 2)),
    Operator("%", ANY, |call| prim(call, Op::Remainder, &COERCE, 2)),
    Operator("min", ANY, |call| extreme(call, Op::Min)),
    Operator("max", ANY, |call| extreme(call, Op::Max)),
    Operator("cat", ANY, |call| call.b.prim(Op::Concat, &OWN, call.all())),
    Operator("substr", ANY, |call| {
        prim(call, Op::Substring(TextUnit::Utf16), &OWN, call.operands.len().clamp(2, 3))
    }),
    Operator("in", ANY, |call| prim(call, Op::In, &OWN, 2)),
    Operator("map", ANY, |call| each(call, Each::Map, &OR_EMPTY)),
    Operator("filter", ANY, |call| each(call, Each::Filter(&TRUTH), &OR_EMPTY)),
    Operator("reduce", ANY, |call| reduce(call, &OR_EMPTY)),
    Operator("all", ANY, |call| all(call, &OR_EMPTY)),
    Operator("some", ANY, |call| each(call, Each::Any(&TRUTH), &OR_EMPTY)),
    Operator("none", ANY, |call| call.b.not(&TRUTH, each(call, Each::Any(&TRUTH), &OR_EMPTY))),
];

/// What `lower` makes of exactly this many operands.
fn taking(call: &Call<'_, '_>, count: usize, lower: impl FnOnce(Vec<Expr>) -> Expr) -> Expr {
    let mut operands = call.all();
    call.warn_after(count);
    let surplus = operands.split_off(count.min(operands.len()));
    operands.resize_with(count, || call.b.absent());
    call.b.after(surplus, lower(operands))
}

fn prim(call: &Call<'_, '_>, op: Op, policy: &'static Policy, count: usize) -> Expr {
    taking(call, count, |operands| call.b.prim(op, policy, operands))
}

fn between(call: &Call<'_, '_>, op: Op) -> Expr {
    let b = call.b;
    taking(call, call.operands.len().clamp(2, 3), |mut operands| {
        let link = |left, right| b.prim(op, &COERCE, [left, right]);
        match operands.pop_if(|_| call.operands.len() > 2) {
            Some(last) => b.bind(last, |last| {
                b.chain(&TRUTH, operands.into_iter().chain([b.get(last)]).collect(), link)
            }),
            None => b.chain(&TRUTH, operands, link),
        }
    })
}

fn extreme(call: &Call<'_, '_>, op: Op) -> Expr {
    let numbers = call.all().into_iter().map(|operand| call.lowerer.defined(operand, f64::NAN.into()));
    call.b.prim(op, &OWN, [call.b.array(numbers)])
}

fn sum(call: &Call<'_, '_>) -> Expr {
    let zero = (call.operands.len() < 2).then(|| call.b.constant(0.0));
    zero.into_iter()
        .chain(call.all())
        .reduce(|sum, term| call.b.prim(Op::Add, &OWN, [sum, term]))
        .unwrap_or_else(|| call.b.null())
}

fn product(call: &Call<'_, '_>) -> Expr {
    let product =
        call.all().into_iter().reduce(|product, factor| call.b.prim(Op::Multiply, &OWN, [product, factor]));
    product.unwrap_or_else(|| call.invalid("takes at least 1 operand, not 0"))
}
