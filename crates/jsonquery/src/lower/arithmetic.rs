//! Numbers.

use jsonglot_eval::policy::ecma::COERCE;
use jsonglot_ir::{Arity, Expr, Node, Op, Tie};

use super::{Call, Function, ONE, TWO};
use crate::form::Form;
use crate::policy::{METHODS, SAME_KIND, TRUTH};

pub(super) const FUNCTIONS: &[Function] = &[
    Function("add", TWO, chain),
    Function("subtract", TWO, chain),
    Function("multiply", TWO, chain),
    Function("divide", TWO, chain),
    Function("mod", TWO, chain),
    Function("pow", TWO, |call| call.prim::<2>(Op::Power, &COERCE)),
    Function("abs", ONE, |call| call.prim::<1>(Op::Abs, &COERCE)),
    Function("round", Arity(1, 2), |call| match call.operands {
        [_] => call.b.prim(Op::Round(Tie::Up), &METHODS, [call.operand(0), call.b.constant(0.0)]),
        _ => call.prim::<2>(Op::Round(Tie::Up), &METHODS),
    }),
    Function("number", ONE, |call| call.with(|[value]| number(call, value))),
];

/// The core accepts NaN but the language does not, so a computed operand is tested for it.
fn number(call: &Call<'_, '_>, value: Expr) -> Expr {
    let (b, is_computed) = (call.b, !matches!(value.node, Node::Const(_) | Node::Path(..)));
    let number = b.prim(Op::ToNumber, &METHODS, [value]);
    if !is_computed {
        return number;
    }
    b.bind(number, |n| {
        b.when(&TRUTH, b.prim(Op::Equal, &SAME_KIND, [b.get(n), b.get(n)]), b.get(n), b.null())
    })
}

fn link(name: &str) -> Option<Op> {
    Some(match name {
        "add" => Op::Add,
        "subtract" => Op::Subtract,
        "multiply" => Op::Multiply,
        "divide" => Op::Divide,
        "mod" => Op::Remainder,
        _ => return None,
    })
}

/// `a + b - c` nests to the left, but reads as flat, so its length does not count as depth.
fn chain(call: &Call<'_, '_>) -> Expr {
    let (b, lowerer) = (call.b, call.lowerer);
    let op = link(call.name).unwrap_or(Op::Add);
    let &[mut first, right] = call.operands else { return call.prim::<2>(op, &COERCE) };
    let mut links = vec![(b.span(), op, right)];
    while let Form::Call(name, &[left, right]) = Form::of(first)
        && let Some(op) = link(name).filter(|_| lowerer.find(name).is_some())
    {
        links.push((first.span, op, right));
        first = left;
    }
    links.into_iter().rfold(lowerer.query(first, call.data), |left, (span, op, right)| {
        b.at(span, || b.prim(op, &COERCE, [left, lowerer.query(right, call.data)]))
    })
}
