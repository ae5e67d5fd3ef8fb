//! Objects, strings, patches and templates.

use jsonglot_eval::policy::{ARRAY, OR_ABSENT, OR_NULL, STRICT};
use jsonglot_ir::{Arity, Each, Expr, Local, Missing, Node, Op, Shape, SortKey, Step, Syntax};

use super::{Call, ONE, Operator, SOME, TWO};
use crate::form::{self, Form};
use crate::leaves::diff::DIFF;
use crate::leaves::patch::PATCH;
use crate::leaves::template::{self, FILL, Piece};
use crate::policy::{AS_JSON, AS_JSON_LESS_NULL, ORDER};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("obj", Arity::ANY, |call| match form::members(call.operands) {
        Some(members) => call
            .b
            .node(Node::Object(members.into_iter().map(|pair| pair.map(|part| call.lower(part))).collect())),
        None => call.b.fault(None, "`obj` takes `[key, value]` pairs, or keys and values in turn"),
    }),
    Operator("keys", ONE, |call| by_key(call, Op::Keys, &[])),
    Operator("values", ONE, |call| {
        let (b, entries) = (call.b, by_key(call, Op::Entries, &[Step::index(0)]));
        b.each(Each::Map, b.walk(entries, &ARRAY), |entry| b.path(b.get(entry), [Step::index(1)], &OR_NULL))
    }),
    Operator("objFromPairs", ONE, |call| call.prim(Op::FromEntries, &STRICT)),
    Operator("pick", TWO, |call| call.prim(Op::Pick, &STRICT)),
    Operator("omit", TWO, |call| call.prim(Op::Omit, &STRICT)),
    Operator("merge", SOME, |call| call.b.prim(Op::Merge, &STRICT, [call.b.array(call.all())])),
    Operator("strConcat", SOME, |call| call.prim(Op::Concat, &AS_JSON)),
    Operator("str_concat", SOME, |call| call.prim(Op::Concat, &AS_JSON_LESS_NULL)),
    Operator("join", TWO, |call| call.prim(Op::Join, &AS_JSON)),
    Operator("diff", TWO, |call| call.leaf(&DIFF)),
    Operator("patch", TWO, |call| call.leaf(&PATCH)),
    Operator("permuto.apply", TWO, |call| match call.lowerer.form(call.operands[0]) {
        Form::Data => call.b.bind(call.operand(1), |context| fill(call, call.operands[0], context, 0)),
        _ => {
            call.b.leaf(&FILL, [call.operand(0), call.operand(1), call.b.constant(call.lowerer.interpolates)])
        }
    }),
];

/// An object's keys or entries, in the byte order of the keys that the steps lead to.
fn by_key(call: &Call<'_, '_>, op: Op, steps: &[Step]) -> Expr {
    let b = call.b;
    b.sort(b.walk(call.prim(op, &STRICT), &ARRAY), &ORDER, |item| {
        vec![SortKey {
            descending: b.constant(false),
            key: b.path(b.get(item), steps.iter().cloned(), &OR_NULL),
        }]
    })
}

/// A template that is written out becomes constructors and paths, so that only what it names is read.
fn fill<'s>(call: &Call<'_, 's>, written: Syntax<'s>, context: Local, depth: usize) -> Expr {
    let b = call.b;
    let inner = |part| fill(call, part, context, depth + 1);
    let filled = |&(text, keys): &Piece<'_>| match keys {
        Some(keys) => {
            let found = b.path(b.get(context), keys.iter().copied().map(Step::segment), &OR_ABSENT);
            b.nest(written.span, || b.coalesce(Missing::Absent, [found, b.constant(text)]))
        }
        None => b.constant(text),
    };
    b.nest(written.span, || match written.shape {
        Shape::List(_) | Shape::Map(_) if depth == template::DEEPEST => b.fault(None, template::TOO_DEEP),
        Shape::List(items) => b.array(items.iter().copied().map(inner)),
        Shape::Map(entries) => b.object(entries.iter().map(|entry| (entry.key, inner(entry.value)))),
        Shape::Text(text) => match template::pieces(text, call.lowerer.interpolates, b.heap()) {
            Ok([whole]) => filled(whole),
            Ok(pieces) => b.prim(Op::Concat, &AS_JSON, pieces.iter().map(filled)),
            Err(stop) => b.stopped(stop),
        },
        _ => b.literal(written),
    })
}
