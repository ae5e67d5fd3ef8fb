//! The operators that evaluate a rule for each item.

use jsonglot_eval::policy::STRUCTURAL;
use jsonglot_ir::{
    Arity, Each, Expr, Fold, Gather, Junction, Node, Op, Over, Shape, Sort, SortBy, SortKey, Syntax,
};
use jsonglot_value::{Constant, with_stack};

use super::Operands::{Listed, Loose};
use super::scope::{Data, Scope};
use super::{Call, Operands, Operator};
use crate::leaves;
use crate::policy::{FILTERED, FOLDED, GROUPED, LOOSE, MAPPED, ORDER, SORTED, TESTED, TRUTH};

const LIST_AND_RULE: Operands = Listed(Arity::exactly(2));

pub(super) const OPERATORS: &[Operator] = &[
    Operator("map", LIST_AND_RULE, |call| unless_null(call, 2, || each(call, Each::Map, &MAPPED))),
    Operator("filter", LIST_AND_RULE, |call| {
        unless_null(call, 2, || each(call, Each::Filter(&TRUTH), &FILTERED))
    }),
    Operator("reduce", Listed(Arity(2, 3)), |call| unless_null(call, 2, || reduce(call, &FOLDED))),
    Operator("all", LIST_AND_RULE, |call| all(call, &TESTED)),
    Operator("some", LIST_AND_RULE, |call| each(call, Each::Any(&TRUTH), &TESTED)),
    Operator("none", LIST_AND_RULE, |call| call.b.not(&TRUTH, each(call, Each::Any(&TRUTH), &TESTED))),
    Operator("sort", Loose(Arity(1, 3)), |call| unless_null(call, 1, || sort(call))),
    Operator("distinct", Loose(Arity(1, 2)), distinct),
    Operator("group_by", LIST_AND_RULE, group_by),
];

/// The lowered call, or a fault if one of its first `count` operands is a literal null.
fn unless_null(call: &Call<'_, '_>, count: usize, lower: impl FnOnce() -> Expr) -> Expr {
    if call.operands.iter().take(count).any(|operand| operand.is_null()) {
        call.invalid("does not take a written null")
    } else {
        lower()
    }
}

pub(super) fn each(call: &Call<'_, '_>, each: Each, over: &'static Over) -> Expr {
    over_source(call, each, call.operand(0), over)
}

fn over_source(call: &Call<'_, '_>, each: Each, source: Expr, over: &'static Over) -> Expr {
    let mut walk = call.b.walk(source, over);
    let data = Data::One(walk.item);
    let body = call.scope.iterating(&mut walk, data, |scope| call.operand_in(1, scope));
    call.b.each(each, walk, |_| call.lowerer.defined(body, Constant::NULL))
}

pub(super) fn all(call: &Call<'_, '_>, over: &'static Over) -> Expr {
    let b = call.b;
    if call.lowerer.vacuous_all {
        return each(call, Each::All(&TRUTH), over);
    }
    b.bind(call.operand(0), |source| {
        let has_items = b.each(Each::Any(&TRUTH), b.walk(b.get(source), over), |_| b.constant(true));
        b.logic(Junction::All, &TRUTH, [has_items, over_source(call, Each::All(&TRUTH), b.get(source), over)])
    })
}

pub(super) fn reduce(call: &Call<'_, '_>, over: &'static Over) -> Expr {
    let b = call.b;
    let (mut walk, accumulator) = (b.walk(call.operand(0), over), b.local());
    let data = Data::Pair([("current", walk.item), ("accumulator", accumulator)]);
    let body = |scope: &Scope<'_>| {
        if call.operands.len() < 2 { call.lowerer.undefined() } else { call.operand_in(1, scope) }
    };
    let body = call.scope.iterating(&mut walk, data, body);
    b.node(Node::Fold(Box::new(Fold { walk, accumulator, start: call.operand(2), body })))
}

fn sort(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let mut walk = b.walk(call.operand(0), &SORTED);
    let item = walk.item;
    let by = match *call.operands {
        [_, rule] if reads(rule, "a") && reads(rule, "b") => {
            let other = b.local();
            let order = call.operand_in(1, &call.scope.with(Data::Pair([("a", item), ("b", other)])));
            SortBy::Comparison(other, b.prim(Op::Greater, &LOOSE, [order, b.constant(0.0)]))
        }
        _ => {
            let descending = b.prim(Op::Equal, &STRUCTURAL, [call.operand(1), b.constant(false)]);
            let key = match call.operands {
                [_, _, _] => {
                    call.scope.iterating(&mut walk, Data::One(item), |scope| call.operand_in(2, scope))
                }
                _ => b.get(item),
            };
            SortBy::Keys(&ORDER, vec![SortKey { descending, key }])
        }
    };
    b.node(Node::Sort(Box::new(Sort { walk, by, gather: Gather::List, first: None })))
}

/// Whether a rule has a `var` or `val` whose path starts at this name.
fn reads(rule: Syntax<'_>, name: &str) -> bool {
    with_stack(|| match rule.shape {
        Shape::List(rules) => rules.iter().any(|&rule| reads(rule, name)),
        Shape::Map(entries) => entries.iter().any(|entry| {
            let path = entry.value.as_list().and_then(<[_]>::first).unwrap_or(&entry.value).as_str();
            let first =
                path.and_then(|path| if entry.key == "var" { path.split('.').next() } else { Some(path) });
            (matches!(entry.key, "var" | "val") && first == Some(name)) || reads(entry.value, name)
        }),
        _ => false,
    })
}

fn distinct(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    match call.operands {
        [_] => b.each(Each::Unique, b.walk(call.operand(0), &GROUPED), |item| b.get(item)),
        _ => each(call, Each::Unique, &GROUPED),
    }
}

/// Keys may be of any kind, so items are grouped by their keys' JSON.
fn group_by(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let mut walk = b.walk(call.operand(0), &GROUPED);
    let data = Data::One(walk.item);
    let key = call.scope.iterating(&mut walk, data, |scope| call.operand_in(1, scope));
    let mut groups = b.walk(b.each(Each::GroupBy, walk, |_| b.leaf(&leaves::TO_JSON, [key])), &FOLDED);
    let key = *groups.key.insert(b.local());
    b.each(Each::Map, groups, |items| {
        b.object([("key", b.leaf(&leaves::FROM_JSON, [b.get(key)])), ("items", b.get(items))])
    })
}
