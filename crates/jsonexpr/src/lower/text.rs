//! Strings.

use jsonglot_ir::{Expr, Op, Syntax, TextUnit};
use jsonglot_value::Kind;

use super::call::Sight;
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
        call.prim(Op::Split, &FORGIVING)
    }),
    Operator("$substring", TEXT_OR_NULL, Leading, substring),
    Operator("$replace", TEXT_OR_NULL, Leading, replace),
    Operator("$matchesRegex", BOOL, Keyed(Run("text"), &["pattern"]), |call| {
        call.b.leaf(&MATCHES, [call.input(), pattern(call, call.operand, flagged)])
    }),
];

fn unary(call: &Call<'_, '_>, op: Op) -> Expr {
    call.b.prim(op, &FORGIVING, [call.operand_or_input(Kind::Text, Sight::Scalars)])
}

fn substring(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let is_count = |syntax: &Syntax<'_>| syntax.as_f64().is_some_and(|n| n >= 0.0 && n.fract() == 0.0);
    let (op, positions) = match call.operand.as_list() {
        Some(start @ [_]) => (Op::Cut(TextUnit::Utf16), start),
        Some(both @ [_, _]) if both.iter().all(is_count) => (Op::Substring(TextUnit::Utf16), both),
        _ => return b.leaf(&SUBSTRING, [call.input(), call.value(call.operand)]),
    };
    b.prim(op, &FORGIVING, [call.input()].into_iter().chain(call.values(positions)))
}

/// A written pattern is compiled now. One that is invalid is a warning, and fails once there is a text for it.
fn pattern<'s>(call: &Call<'_, 's>, syntax: Syntax<'s>, compile: Compile) -> Expr {
    let b = call.b;
    let compiled = syntax.as_str().map(|source| b.at(syntax.span, || b.value(compile(source, b.heap()))));
    compiled.filter(Expr::is_atom).unwrap_or_else(|| call.value(syntax))
}

fn replace(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let operand = match call.operand.as_list() {
        Some(&[source, replacement]) => b.array([pattern(call, source, plain), call.value(replacement)]),
        _ => {
            if !super::is_known_call(b, call.operand) {
                call.warn(call.operand.span, "takes a pattern and a replacement");
            }
            call.value(call.operand)
        }
    };
    b.leaf(&REPLACE, [call.input(), operand])
}
