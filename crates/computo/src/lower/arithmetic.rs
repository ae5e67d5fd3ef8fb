//! Arithmetic and comparisons.

use jsonglot_eval::policy::{STRICT, STRUCTURAL};
use jsonglot_ir::{Arity, Blame, Expr, Node, Op, Policy};

use super::{Call, Operator, SOME, THREE, TWO};
use crate::form::Form;
use crate::policy::TRUTH;

const SEVERAL: Arity = Arity::at_least(2);

pub(super) const OPERATORS: &[Operator] = &[
    Operator("+", SOME, fold),
    Operator("-", SOME, fold),
    Operator("*", SOME, fold),
    Operator("/", SOME, fold),
    Operator("%", SEVERAL, fold),
    Operator("==", SEVERAL, |call| chain(call, Op::Equal, &STRUCTURAL)),
    Operator("!=", TWO, |call| call.prim(Op::NotEqual, &STRUCTURAL)),
    Operator("<", SEVERAL, |call| chain(call, Op::Less, &STRICT)),
    Operator("<=", SEVERAL, |call| chain(call, Op::LessOrEqual, &STRICT)),
    Operator(">", SEVERAL, |call| chain(call, Op::Greater, &STRICT)),
    Operator(">=", SEVERAL, |call| chain(call, Op::GreaterOrEqual, &STRICT)),
    Operator("approx", THREE, approx),
];

fn link(name: &str) -> Option<Op> {
    Some(match name {
        "+" => Op::Add,
        "-" => Op::Subtract,
        "*" => Op::Multiply,
        "/" => Op::Divide,
        "%" => Op::Remainder,
        _ => return None,
    })
}

fn fold(call: &Call<'_, '_>) -> Expr {
    let (b, lowerer) = (call.b, call.lowerer);
    let op = link(call.name).unwrap_or(Op::Add);
    let (mut first, rest) = match (op, call.operands) {
        (_, &[first, ref rest @ ..]) if !rest.is_empty() => (first, rest),
        (Op::Subtract, _) => return call.prim(Op::Negate, &STRICT),
        (Op::Divide, _) => return b.prim(op, &STRICT, [b.constant(1.0), call.operand(0)]),
        _ => return call.prim(Op::ToNumber, &STRICT),
    };
    // `a + b - c` nests to the left, but reads as flat, so its length does not count as depth.
    let mut runs = vec![(b.span(), op, rest)];
    while let Form::Call(name, &[left, ref rest @ ..]) = lowerer.form(first)
        && let Some(op) = link(name).filter(|_| !rest.is_empty() && lowerer.find(name).is_some())
    {
        runs.push((first.span, op, rest));
        first = left;
    }
    runs.into_iter().rfold(call.lower(first), |left, (span, op, rest)| {
        b.at(span, || rest.iter().fold(left, |left, &right| b.prim(op, &STRICT, [left, call.lower(right)])))
    })
}

fn chain(call: &Call<'_, '_>, op: Op, policy: &'static Policy) -> Expr {
    call.b.chain(&TRUTH, call.all(), |left, right| call.b.prim(op, policy, [left, right]))
}

fn approx(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let difference = b.prim(Op::Subtract, &STRICT, [call.operand(0), call.operand(1)]);
    b.bind(b.prim(Op::Abs, &STRICT, [difference]), |distance| {
        let within = |epsilon| b.prim(Op::LessOrEqual, &STRICT, [b.get(distance), epsilon]);
        let epsilon = call.operand(2);
        if call.operands[2].as_f64().is_some_and(|written| written >= 0.0) {
            return within(epsilon);
        }
        b.bind(epsilon, |epsilon| {
            let is_negative = b.prim(Op::Less, &STRICT, [b.get(epsilon), b.constant(0.0)]);
            let fault =
                b.node(Node::Fail(None, "the epsilon of `approx` cannot be negative".into(), Blame::Data));
            b.when(&TRUTH, is_negative, fault, within(b.get(epsilon)))
        })
    })
}
