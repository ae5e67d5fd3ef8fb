//! Taking objects apart and building them.

use jsonglot_eval::policy::OR_ABSENT;
use jsonglot_ir::{Expr, Missing, Op, Step};
use jsonglot_value::Kind;

use super::form::Form::{Keyed, Only, Whole};
use super::form::Subject::Data;
use super::{ARRAY, Call, Mode, OBJECT, Operator, is_scalar, template};
use crate::leaves::paths::{PICK, picked};
use crate::policy::FORGIVING;

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$select", OBJECT, Keyed(Data("object"), &["selection"]), select),
    Operator("$pick", OBJECT, Keyed(Data("object"), &["properties"]), pick),
    Operator("$omit", OBJECT, Keyed(Data("object"), &["keys", "properties"]), omit),
    Operator("$merge", OBJECT, Whole, merge),
    Operator("$keys", ARRAY, Only, |call| of_input(call, Op::Keys)),
    Operator("$values", ARRAY, Only, |call| of_input(call, Op::Values)),
    Operator("$pairs", ARRAY, Only, |call| of_input(call, Op::Entries)),
    Operator("$fromPairs", OBJECT, Only, |call| of_input(call, Op::FromEntries)),
];

fn of_input(call: &Call<'_, '_>, op: Op) -> Expr {
    call.of_input(|input| call.b.prim(op, &FORGIVING, [input]))
}

fn select(call: &Call<'_, '_>) -> Expr {
    match call.operand.as_map() {
        Some(entries) => call.b.bind(call.input(), |input| template(call.b, entries, Mode::Apply(input))),
        None => call.invalid("takes an object of expressions"),
    }
}

/// Literal names become paths, so that the other members need not be read. Computed names are evaluated only if the
/// input is an object.
fn pick(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let member = |name: &str| {
        let own = b.path(call.input(), [Step::key(name)], &OR_ABSENT);
        if !name.contains('.') {
            return own;
        }
        if let Err(stop) = b.heap().hold(name.len().saturating_mul(64)) {
            return b.stopped(stop);
        }
        b.coalesce(Missing::Absent, [own, b.path(call.input(), picked(name), &OR_ABSENT)])
    };
    call.listed("keys", |names| match names.iter().map(|name| name.as_str()).collect::<Option<Vec<_>>>() {
        Some(keys) => {
            b.object(keys.into_iter().zip(names).map(|(key, it)| (key, b.nest(it.span, || member(key)))))
        }
        None => {
            let members = b.leaf(&PICK, [call.input(), call.value(call.operand)]);
            call.when(call.is(Kind::Object, call.input()), members, b.object([]))
        }
    })
}

/// Computed names are run only for an object.
fn omit(call: &Call<'_, '_>) -> Expr {
    call.listed("keys", |names| match call.prim(Op::Omit, &FORGIVING) {
        rest if names.iter().all(|&name| is_scalar(name)) => rest,
        rest => call.when(call.is(Kind::Object, call.input()), rest, call.b.object([])),
    })
}

fn merge(call: &Call<'_, '_>) -> Expr {
    let (b, operand) = (call.b, call.value(call.operand));
    b.prim(
        Op::Merge,
        &FORGIVING,
        [if call.mode == Mode::Evaluate { operand } else { b.array([call.input(), operand]) }],
    )
}
