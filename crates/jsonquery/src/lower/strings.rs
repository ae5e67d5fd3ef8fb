//! Strings and regular expressions.

use jsonglot_eval::policy::ecma::COERCE;
use jsonglot_ir::{Arity, Expr, Leaf, Node, Op, TextUnit};
use jsonglot_value::Value;

use super::{Call, Function, ONE};
use crate::leaves::{MATCH, MATCH_ALL, MATCH_GLOBAL, TEST, WORDS};
use crate::policy::METHODS;

pub(super) const FUNCTIONS: &[Function] = &[
    Function("string", ONE, |call| match call.operands {
        [] => call.b.constant(""),
        _ => call.prim::<1>(Op::ToText, &COERCE),
    }),
    Function("join", Arity(0, 1), |call| {
        call.b.prim(Op::Join, &COERCE, [call.data(), call.b.value(call.literal_text(0).map(Value::text))])
    }),
    Function("split", Arity(1, 2), |call| match call.operands {
        [] | [_] => call.b.leaf(&WORDS, [call.operand(0)]),
        _ => call.prim::<2>(Op::Split, &METHODS),
    }),
    Function("substring", Arity(2, 3), substring),
    Function("regex", Arity(2, 3), |call| search(call, &TEST)),
    Function("match", Arity(2, 3), |call| search(call, if is_global(call) { &MATCH_GLOBAL } else { &MATCH })),
    Function("matchAll", Arity(2, 3), |call| {
        if is_global(call) {
            call.refuse(2, "finds every match, and does not take the flag `g`");
        }
        search(call, &MATCH_ALL)
    }),
];

/// A negative end counts from the end, but a negative start is 0.
fn substring(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    call.with(|[text, start, end]| {
        let start = match start.constant().and_then(Value::as_f64) {
            Some(start) => b.constant(start.max(0.0)),
            None => b.prim(Op::Max, &METHODS, [b.array([start, b.constant(0.0)])]),
        };
        let operands = [text, start].into_iter().chain((call.operands.len() > 2).then_some(end));
        b.prim(Op::Cut(TextUnit::Utf16), &METHODS, operands)
    })
}

fn is_global(call: &Call<'_, '_>) -> bool {
    call.operands.get(2).and_then(|flags| flags.as_str()).is_some_and(|flags| flags.contains('g'))
}

fn search(call: &Call<'_, '_>, leaf: &Leaf) -> Expr {
    let (b, text) = (call.b, call.operand(0));
    let written = call.operands.iter().skip(1).take(2).map(|operand| operand.span).reduce(|a, b| a.to(b));
    let compiled = || jsonglot_regex::compile(call.literal_text(1)?, call.literal_text(2)?, b.heap());
    let pattern = b.at(written.unwrap_or(b.span()), || b.value(compiled()));
    if let Node::Fail(..) = pattern.node {
        call.lowerer.refuse(pattern)
    } else {
        b.leaf(leaf, [text, pattern])
    }
}
