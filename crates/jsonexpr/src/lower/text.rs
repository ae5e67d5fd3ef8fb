//! Strings.

use jsonglot_ir::{Expr, Op, Syntax, TextUnit};
use jsonglot_value::Kind;

use super::call::Inspects;
use super::form::Form::{Before, Keyed, Leading, Only};
use super::form::Subject::Run;
use super::{BOOL, Call, Gives, Operator};
use crate::leaves::text::{Compile, MATCHES, REPLACE, SUBSTRING, flagged, plain};
use crate::policy::FORGIVING;

const TEXT_OR_NULL: Gives = &[Kind::Text, Kind::Null];

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$lowercase", TEXT_OR_NULL, Only, |call| unary(call, Op::Lower)),
    Operator("$uppercase", TEXT_OR_NULL, Only, |call| unary(call, Op::Upper)),
    Operator("$trim", TEXT_OR_NULL, Only, |call| unary(call, Op::Trim)),
    Operator("$split", &[Kind::Array, Kind::Null], Before(Run("text"), "separator"), |call| {
        with_operands(call, 1, split)
    }),
    Operator("$substring", TEXT_OR_NULL, Leading, |call| with_operands(call, 2, substring)),
    Operator("$replace", TEXT_OR_NULL, Leading, |call| with_operands(call, 2, replace)),
    Operator("$matchesRegex", BOOL, Keyed(Run("text"), &["pattern"]), |call| {
        call.b.leaf(&MATCHES, [call.input(), pattern(call, call.operand, flagged)])
    }),
];

fn unary(call: &Call<'_, '_>, op: Op) -> Expr {
    call.b.prim(op, &FORGIVING, [call.operand_or_input(Kind::Text, Inspects::Scalars)])
}

/// Calls `lower` with the items of a literal list, or else with the operand alone. Surplus items are evaluated and
/// ignored.
fn with_operands<'s>(
    call: &Call<'_, 's>,
    most: usize,
    lower: fn(&Call<'_, 's>, &[Syntax<'s>]) -> Expr,
) -> Expr {
    let all = call.operand.as_list().unwrap_or(std::slice::from_ref(&call.operand));
    let (used, surplus) = all.split_at(most.min(all.len()));
    if let Some(first) = surplus.first() {
        call.warn(first.span, "ignores this operand");
    }
    call.b.after(call.values(surplus), lower(call, used))
}

fn split<'s>(call: &Call<'_, 's>, separator: &[Syntax<'s>]) -> Expr {
    call.b.prim(Op::Split, &FORGIVING, [call.input()].into_iter().chain(call.values(separator)))
}

fn substring<'s>(call: &Call<'_, 's>, positions: &[Syntax<'s>]) -> Expr {
    let is_count = |syntax: &Syntax<'_>| syntax.as_f64().is_some_and(|n| n >= 0.0 && n.fract() == 0.0);
    let (b, all) = (call.b, [call.input()].into_iter().chain(call.values(positions)));
    match positions {
        [] => b.prim(Op::Cut(TextUnit::Utf16), &FORGIVING, all.chain([b.constant(0.0)])),
        [_] => b.prim(Op::Cut(TextUnit::Utf16), &FORGIVING, all),
        _ if positions.iter().all(is_count) => b.prim(Op::Substring(TextUnit::Utf16), &FORGIVING, all),
        _ => b.leaf(&SUBSTRING, all),
    }
}

/// A literal pattern is compiled now. An invalid one is a warning, and fails when it is first applied to a text.
fn pattern<'s>(call: &Call<'_, 's>, syntax: Syntax<'s>, compile: Compile) -> Expr {
    let b = call.b;
    let compiled = syntax.as_str().map(|source| b.at(syntax.span, || b.value(compile(source, b.heap()))));
    compiled.filter(Expr::is_atom).unwrap_or_else(|| call.value(syntax))
}

fn replace<'s>(call: &Call<'_, 's>, operands: &[Syntax<'s>]) -> Expr {
    if operands.len() < 2 {
        call.warn(call.operand.span, "takes a written list of a pattern and a replacement");
    }
    let source = operands.first().map(|&source| pattern(call, source, plain));
    let replacement = operands.get(1).map(|&replacement| call.value(replacement));
    call.b.leaf(&REPLACE, [call.input()].into_iter().chain(source).chain(replacement))
}
