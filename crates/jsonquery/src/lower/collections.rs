//! The functions that go through the array or the object that they are applied to.

use jsonglot_eval::policy::{ARRAY, OR_NULL, STRICT, ecma};
use jsonglot_ir::{Arity, Each, Expr, Local, Op, Policy, SortKey, Step};
use jsonglot_value::Value;

use super::{Call, Function, NONE, ONE, or_null, warn};
use crate::leaves::ENUMERATED;
use crate::policy::{ENUMERABLE, FIELD, ITERABLE, METHODS, ORDER, TRUTH};

pub(super) const FUNCTIONS: &[Function] = &[
    Function("filter", ONE, |call| {
        call.b.each(Each::Filter(&TRUTH), call.b.walk(call.data(), &ARRAY), |item| call.operand_on(0, item))
    }),
    Function("map", ONE, |call| {
        call.b.each(Each::Map, call.b.walk(call.data(), &ARRAY), |item| {
            or_null(call.b, call.operand_on(0, item))
        })
    }),
    Function("sort", Arity(0, 2), sort),
    Function("reverse", NONE, |call| of_data(call, Op::Reverse, &STRICT)),
    Function("flatten", NONE, |call| call.b.prim(Op::Flatten, &STRICT, [call.data(), call.b.constant(1.0)])),
    Function("limit", ONE, limit),
    Function("uniq", NONE, |call| {
        call.b.each(Each::Unique, call.b.walk(call.data(), &ITERABLE), |item| call.b.get(item))
    }),
    Function("uniqBy", ONE, |call| enumerate(call, Op::Values, key_by(call))),
    Function("groupBy", ONE, group_by),
    Function("keyBy", ONE, key_by),
    Function("keys", NONE, |call| enumerate(call, Op::Keys, call.data())),
    Function("values", NONE, |call| enumerate(call, Op::Values, call.data())),
    Function("mapObject", ONE, map_object),
    Function("mapKeys", ONE, |call| {
        rebuild(call, |key, value| call.b.array([as_key(call, call.operand_on(0, key)), call.b.get(value)]))
    }),
    Function("mapValues", ONE, |call| {
        call.b.each(Each::MapValues, call.b.walk(call.data(), &ENUMERABLE), |value| call.operand_on(0, value))
    }),
    Function("size", NONE, |call| of_data(call, Op::Count, &METHODS)),
    Function("sum", NONE, |call| of_data(call, Op::Sum, &METHODS)),
    Function("prod", NONE, |call| of_data(call, Op::Product, &METHODS)),
    Function("average", NONE, |call| of_data(call, Op::Mean, &METHODS)),
    Function("min", NONE, |call| of_data(call, Op::Min, &METHODS)),
    Function("max", NONE, |call| of_data(call, Op::Max, &METHODS)),
];

fn of_data(call: &Call<'_, '_>, op: Op, policy: &'static Policy) -> Expr {
    call.b.prim(op, policy, [call.data()])
}

fn enumerate(call: &Call<'_, '_>, op: Op, subject: Expr) -> Expr {
    call.b.prim(op, &STRICT, [call.b.leaf(&ENUMERATED, [subject])])
}

fn as_key(call: &Call<'_, '_>, key: Expr) -> Expr {
    call.b.at(key.span, || call.b.prim(Op::ToText, &ecma::COERCE, [key]))
}

fn sort(call: &Call<'_, '_>) -> Expr {
    let (b, direction) = (call.b, call.operands.get(1));
    if let Some(other) = direction.filter(|direction| !matches!(direction.as_str(), Some("asc" | "desc"))) {
        warn(b, other.span, "the direction is \"asc\" or \"desc\"; this counts as \"asc\"".into());
    }
    let descending = b.constant(direction.is_some_and(|direction| direction.as_str() == Some("desc")));
    b.sort(b.walk(call.data(), &ARRAY), &ORDER, |item| {
        let key = if call.operands.is_empty() { b.get(item) } else { or_null(b, call.operand_on(0, item)) };
        vec![SortKey { descending, key }]
    })
}

fn limit(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let count = call.literal(0).and_then(|count| ecma::to_integer(count, b.heap()));
    let end = b.value(count.map(|count| Value::float(count.max(0) as f64)));
    b.prim(Op::Slice, &METHODS, [call.data(), b.constant(0.0), end])
}

fn group_by(call: &Call<'_, '_>) -> Expr {
    call.b.each(Each::GroupBy, call.b.walk(call.data(), &ITERABLE), |item| {
        as_key(call, call.operand_on(0, item))
    })
}

fn key_by(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    b.each(Each::MapValues, b.walk(group_by(call), &ENUMERABLE), |group| {
        b.path(b.get(group), [Step::index(0)], &OR_NULL)
    })
}

/// An object of the pairs that `pair` makes of each key and value.
fn rebuild(call: &Call<'_, '_>, pair: impl FnOnce(Local, Local) -> Expr) -> Expr {
    let b = call.b;
    let mut walk = b.walk(b.leaf(&ENUMERATED, [call.data()]), &ENUMERABLE);
    let key = *walk.key.insert(b.local());
    b.prim(Op::FromEntries, &METHODS, [b.each(Each::Map, walk, |value| pair(key, value))])
}

fn map_object(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    rebuild(call, |key, value| {
        let entry = b.object([("key", b.get(key)), ("value", b.get(value))]);
        b.bind(b.bind(entry, |entry| call.operand_on(0, entry)), |entry| {
            let field = |name| b.path(b.get(entry), [Step::key(name)], &FIELD);
            b.array([as_key(call, field("key")), field("value")])
        })
    })
}
