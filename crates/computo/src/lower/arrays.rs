//! The operators on arrays that take no lambda.

use jsonglot_eval::policy::{ARRAY, OR_NULL, STRICT};
use jsonglot_ir::{Arity, Each, Expr, Local, Op, SortKey, Step, Syntax};

use super::{Call, ONE, Operator, SOME, TWO};
use crate::form::Form;
use crate::leaves::{CHUNK, RUN_MODES, RUNS, ZIP};
use crate::policy::{ORDER, REQUIRED};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("count", ONE, |call| call.prim(Op::Count, &STRICT)),
    Operator("car", ONE, |call| call.b.path(call.operand(0), [Step::index(0)], &REQUIRED)),
    Operator("cdr", ONE, |call| call.b.prim(Op::Slice, &STRICT, [call.operand(0), call.b.constant(1.0)])),
    Operator("cons", TWO, |call| {
        call.b.prim(Op::Append, &STRICT, [call.b.array([call.operand(0)]), call.operand(1)])
    }),
    Operator("append", SOME, |call| call.prim(Op::Append, &STRICT)),
    Operator("reverse", ONE, |call| call.prim(Op::Reverse, &STRICT)),
    Operator("zip", TWO, |call| call.leaf(&ZIP)),
    Operator("chunk", TWO, |call| call.leaf(&CHUNK)),
    Operator("enumerate", ONE, |call| {
        let (b, mut walk) = (call.b, call.b.walk(call.operand(0), &ARRAY));
        let index = *walk.index.insert(b.local());
        b.each(Each::Map, walk, |item| b.array([b.get(index), b.get(item)]))
    }),
    Operator("sort", SOME, |call| sort(call).unwrap_or_else(|fault| fault)),
    Operator("unique", ONE, |call| {
        call.b.each(Each::Unique, call.b.walk(call.operand(0), &ARRAY), |item| call.b.get(item))
    }),
    Operator("uniqueSorted", Arity(1, 3), |call| unique_sorted(call).unwrap_or_else(|fault| fault)),
];

/// An item's field, or null if it has none.
fn field(call: &Call<'_, '_>, item: Local, keys: &[&str]) -> Expr {
    call.b.path(call.b.get(item), keys.iter().copied().map(Step::segment), &OR_NULL)
}

fn is_pointer(operand: Syntax<'_>) -> bool {
    operand.as_str().is_some_and(|text| text.starts_with('/'))
}

fn sort(call: &Call<'_, '_>) -> Result<Expr, Expr> {
    let b = call.b;
    let walk = b.walk(call.operand(0), &ARRAY);
    let key = |keys, direction: Option<Syntax<'_>>| match direction.map(|written| (written, written.as_str()))
    {
        None | Some((_, Some("asc"))) => {
            Ok(SortKey { descending: b.constant(false), key: field(call, walk.item, keys) })
        }
        Some((_, Some("desc"))) => {
            Ok(SortKey { descending: b.constant(true), key: field(call, walk.item, keys) })
        }
        Some((written, _)) => {
            let message = "`sort` takes \"asc\" or \"desc\", or fields such as \"/a\" and [\"/a\", \"desc\"]";
            Err(b.at(written.span, || b.fault(None, message)))
        }
    };
    let by_field = |&written| {
        let list = if let Form::Wrapped(list) = call.lowerer.form(written) { list } else { written };
        match list.as_list() {
            Some(&[pointer, ref rest @ ..]) if rest.len() < 2 => {
                key(call.pointer(pointer)?, rest.first().copied())
            }
            _ => key(call.pointer(written)?, None),
        }
    };
    let keys = match call.operands[1..] {
        [] => vec![key(&[], None)?],
        [direction] if direction.as_str().is_some() && !is_pointer(direction) => {
            vec![key(&[], Some(direction))?]
        }
        ref fields => fields.iter().map(by_field).collect::<Result<_, Expr>>()?,
    };
    Ok(b.sort(walk, &ORDER, |_| keys))
}

fn unique_sorted(call: &Call<'_, '_>) -> Result<Expr, Expr> {
    let (b, list) = (call.b, call.operand(0));
    let (keys, mode) = match call.operands[1..] {
        [pointer, ref mode @ ..] if is_pointer(pointer) || !mode.is_empty() => (call.pointer(pointer)?, mode),
        ref mode => (&[][..], mode),
    };
    let mode = mode.first().map_or(Ok(RUN_MODES[0]), |&written| {
        let mode = written.as_str().filter(|mode| RUN_MODES.contains(mode));
        mode.ok_or_else(|| {
            call.takes(written, &format!("a JSON Pointer, and one of {}", RUN_MODES.join(", ")))
        })
    })?;
    Ok(b.bind(list, |list| {
        let keys = b.each(Each::Map, b.walk(b.get(list), &ARRAY), |item| field(call, item, keys));
        b.leaf(&RUNS, [b.get(list), keys, b.constant(mode)])
    }))
}
