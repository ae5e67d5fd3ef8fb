//! Conditions, comparisons and errors.

use jsonglot_eval::policy::{LOG, STRICT, STRUCTURAL};
use jsonglot_ir::{Arity, Expr, Junction, Logic, Missing, Node, Op, Policy, Syntax};
use jsonglot_value::Kind;

use super::Operands::Listed;
use super::scope::Data;
use super::{ANY, Call, Operands, Operator};
use crate::leaves::{self, temporal};
use crate::policy::{LOOSE, TRUTH};

const LIST: Operands = Listed(Arity::ANY);
const TWO_OR_MORE: Operands = Listed(Arity::at_least(2));

pub(super) const OPERATORS: &[Operator] = &[
    Operator("if", LIST, ladder),
    Operator("?:", LIST, ladder),
    Operator("switch", LIST, switch),
    Operator("match", LIST, switch),
    Operator("and", LIST, |call| junction(call, Junction::All)),
    Operator("or", LIST, |call| junction(call, Junction::Any)),
    Operator("!", ANY, |call| call.b.logic(Junction::None, &TRUTH, call.first(1))),
    Operator("!!", ANY, |call| call.b.logic(Junction::All, &TRUTH, call.first(1))),
    Operator("??", ANY, |call| {
        if call.operands.is_empty() { call.b.null() } else { call.b.coalesce(Missing::Nullish, call.all()) }
    }),
    Operator("==", TWO_OR_MORE, |call| compare(call, Op::Equal, &LOOSE)),
    Operator("!=", TWO_OR_MORE, |call| compare(call, Op::NotEqual, &LOOSE)),
    Operator("===", TWO_OR_MORE, |call| compare(call, Op::Equal, &STRUCTURAL)),
    Operator("!==", TWO_OR_MORE, |call| compare(call, Op::NotEqual, &STRUCTURAL)),
    Operator("<", TWO_OR_MORE, |call| compare(call, Op::Less, &LOOSE)),
    Operator("<=", TWO_OR_MORE, |call| compare(call, Op::LessOrEqual, &LOOSE)),
    Operator(">", TWO_OR_MORE, |call| compare(call, Op::Greater, &LOOSE)),
    Operator(">=", TWO_OR_MORE, |call| compare(call, Op::GreaterOrEqual, &LOOSE)),
    Operator("try", ANY, attempt),
    Operator("throw", ANY, |call| call.b.leaf(&leaves::THROW, call.first(1))),
    Operator("log", ANY, |call| call.b.leaf(&LOG, call.first(1))),
];

pub(super) fn ladder(call: &Call<'_, '_>) -> Expr {
    let arms = call.operands.as_chunks().0.iter().map(|arm| arm.map(|rule| call.lower(rule))).collect();
    call.b.ladder(&TRUTH, arms, call.operand(call.operands.len() & !1))
}

pub(super) fn junction(call: &Call<'_, '_>, junction: Junction) -> Expr {
    match call.operands {
        [] if call.lowerer.classic => call.lowerer.undefined(),
        [] => call.b.constant(false),
        _ => call.b.node(Node::Logic(Logic { junction, truth: &TRUTH, gives_operand: true }, call.all())),
    }
}

fn switch(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    call.ignore_after(3);
    b.bind(call.operand(0), |subject| {
        let cases = call.operands.get(1).and_then(|cases| cases.as_list()).unwrap_or_default();
        let arms = cases.iter().filter_map(|case| match *case.as_list()? {
            [value, result, ..] => {
                let matches =
                    b.at(value.span, || b.prim(Op::Equal, &STRUCTURAL, [b.get(subject), call.lower(value)]));
                Some([matches, call.lower(result)])
            }
            _ => None,
        });
        b.ladder(&TRUTH, arms.collect(), call.operand(2))
    })
}

fn compare(call: &Call<'_, '_>, op: Op, policy: &'static Policy) -> Expr {
    let b = call.b;
    // Two strings are equal byte for byte, unless the rule says that one of them is a date.
    let is_date =
        |rule: &Syntax<'_>| ["datetime", "parse_date", "now"].iter().any(|name| rule.get(name).is_some());
    let as_moments = matches!(op, Op::Equal | Op::NotEqual) && call.operands.iter().any(is_date);
    let operand = |value| if as_moments { b.leaf(&temporal::IN_UTC, [value]) } else { value };
    b.chain(&TRUTH, call.all(), |left, right| b.prim(op, policy, [left, right].map(operand)))
}

/// Each fallback runs in a new scope, whose data is the error from the operand before it.
fn attempt(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    (1..call.operands.len()).fold(call.operand(0), |earlier, position| {
        let caught = b.local();
        let is_code = b.prim(Op::Is(Kind::Text), &STRICT, [b.get(caught)]);
        let error = b.when(&TRUTH, is_code, b.object([("type", b.get(caught))]), b.get(caught));
        let fallback = b.bind(error, |error| call.operand_in(position, &call.scope.with(Data::One(error))));
        b.node(Node::Try(caught, Box::new([earlier, fallback])))
    })
}
