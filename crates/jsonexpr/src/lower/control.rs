//! Pipes, conditions and defaults.

use jsonglot_eval::policy::{ARRAY, BOOLEAN, LOG, STRUCTURAL, ecma};
use jsonglot_ir::{Each, Expr, IrBuilder, Junction, Local, Missing, Node, Op, Shape, Syntax};
use jsonglot_value::Kind;

use super::form::Form::{Keyed, Only, Whole};
use super::form::Subject::Data;
use super::{ANY, BOOL, Call, Mode, Operator, check_names, define, expression};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$pipe", ANY, Keyed(Data("inputData"), &["expressions"]), pipe),
    Operator("$if", ANY, Whole, conditional),
    Operator("$case", ANY, Whole, case),
    Operator("$and", BOOL, Whole, |call| junction(call, Junction::All)),
    Operator("$or", BOOL, Whole, |call| junction(call, Junction::Any)),
    Operator("$not", BOOL, Whole, |call| call.not(call.value(call.operand))),
    Operator("$default", ANY, Whole, default),
    Operator("$coalesce", ANY, Whole, coalesce),
    Operator("$debug", ANY, Only, |call| {
        call.b.leaf(&LOG, [if call.operand.is_null() { call.input() } else { call.value(call.operand) }])
    }),
];

fn pipe(call: &Call<'_, '_>) -> Expr {
    call.listed("expressions", |steps| call.b.bind(call.input(), |input| pipeline(call.b, steps, input)))
}

/// Each step applied to the result of the one before. It does not recurse, as a pipe may be very long.
pub fn pipeline<'s>(b: &IrBuilder<'s>, steps: &[Syntax<'s>], mut input: Local) -> Expr {
    let Some((&last, steps)) = steps.split_last() else { return b.get(input) };
    let mut bindings = Vec::new();
    for &step in steps {
        let value = expression(b, step, Mode::Apply(input));
        if let Node::Local(same) = value.node {
            input = same;
        } else {
            input = b.local();
            bindings.push((input, value));
        }
    }
    let result = expression(b, last, Mode::Apply(input));
    bindings.into_iter().rfold(result, |body, (local, value)| define(b, local, value, body))
}

fn junction(call: &Call<'_, '_>, junction: Junction) -> Expr {
    call.listed("conditions", |conditions| call.logic(junction, call.values(conditions)))
}

/// Warns of the keys of an object that mean nothing to the operator.
fn check_keys<'s>(call: &Call<'_, 's>, object: Syntax<'s>, keys: &[&str]) {
    for entry in object.as_map().unwrap_or_default().iter().filter(|entry| !keys.contains(&entry.key)) {
        call.warn(entry.key_span, &format!("ignores this key; it has {}", keys.join(", ")));
        check_names(call.b, entry.value);
    }
}

fn conditional(call: &Call<'_, '_>) -> Expr {
    let Some(condition) = call.operand.get("if") else { return call.invalid("takes {if, then, else}") };
    check_keys(call, call.operand, &["if", "then", "else"]);
    let [then, otherwise] = ["then", "else"].map(|key| call.value_or_null(call.operand.get(key)));
    call.b.when(&BOOLEAN, call.value(condition), then, otherwise)
}

fn case(call: &Call<'_, '_>) -> Expr {
    let (b, operand) = match (call.mode, call.operand.shape) {
        (Mode::Evaluate, Shape::List(&[first, ..])) => (call.b, first),
        _ => (call.b, call.operand),
    };
    let Some(cases) = operand.get("cases").and_then(Syntax::as_list) else {
        return call.invalid("takes {value, cases, default}, with a list of cases");
    };
    check_keys(call, operand, &["value", "cases", "default"]);
    b.bind(call.value_or_null(operand.get("value")), |value| {
        let arms = cases.iter().map(|&case| {
            let Some(when) = case.get("when") else {
                return [call.invalid_part(case, "takes cases of the form {when, then}"), b.null()];
            };
            check_keys(call, case, &["when", "then"]);
            let test = match call.expected(when) {
                Some(expected) => {
                    b.at(when.span, || b.prim(Op::Equal, &STRUCTURAL, [b.get(value), expected]))
                }
                None => call.apply(when, value),
            };
            [test, call.value_or_null(case.get("then"))]
        });
        b.ladder(&BOOLEAN, arms.collect(), call.value_or_null(operand.get("default")))
    })
}

fn default(call: &Call<'_, '_>) -> Expr {
    let operands = match call.operand.shape {
        Shape::List(&[value, default]) => Some((value, default)),
        _ => call.operand.get("expression").zip(call.operand.get("default")),
    };
    match operands {
        Some((value, default)) => call.b.coalesce(Missing::Nullish, call.values(&[value, default])),
        None => call.invalid("takes [expression, default] or {expression, default}"),
    }
}

/// The language evaluates every candidate. They are skipped only where skipping cannot be observed.
fn coalesce(call: &Call<'_, '_>) -> Expr {
    let (b, mut candidates) = (call.b, call.value(call.operand));
    let is_inert =
        |expr: &Expr| expr.is_atom() || matches!(&expr.node, Node::Path(base, ..) if base.is_atom());
    if let Node::Array(items) = &mut candidates.node
        && items.iter().skip(1).all(is_inert)
    {
        return b.coalesce(Missing::Nullish, std::mem::take(items));
    }
    let is_present = |item| call.not(call.is(Kind::Null, b.get(item)));
    let found = b.each(Each::Find(&ecma::TRUTH), b.walk(candidates, &ARRAY), is_present);
    b.coalesce(Missing::Absent, [found, b.null()])
}
