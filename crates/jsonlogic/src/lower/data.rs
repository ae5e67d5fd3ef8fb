//! Reading the data.

use jsonglot_eval::policy::{OR_ABSENT, OR_NULL, STRICT, STRUCTURAL, ecma};
use jsonglot_ir::{Arity, Expr, Lookup, Missing, Op, Shape, Step, Syntax};
use jsonglot_value::Kind;

use super::Operands::Loose;
use super::{ANY, Call, Operator, is_scalar};
use crate::leaves::paths;
use crate::policy::TRUTH;

pub(super) const OPERATORS: &[Operator] = &[
    Operator("var", ANY, var),
    Operator("val", ANY, val_or_null),
    Operator("exists", ANY, |call| {
        call.b.not(&TRUTH, is(call, Kind::Absent, val(call, &OR_ABSENT).unwrap_or_else(|found| found)))
    }),
    Operator("missing", ANY, |call| missing(call, call.written)),
    Operator("missing_some", ANY, |call| call.ignoring_after(2, || missing_some(call))),
    Operator("preserve", ANY, |call| call.b.literal(call.written)),
    Operator("$var", Loose(Arity::at_least(1)), variable),
];

fn or_null(call: &Call<'_, '_>, value: Expr) -> Expr {
    call.b.coalesce(Missing::Absent, [value, call.b.null()])
}

fn is(call: &Call<'_, '_>, kind: Kind, value: Expr) -> Expr {
    call.b.prim(Op::Is(kind), &STRICT, [value])
}

/// The steps of a dotted path that is written out.
fn dotted(path: Syntax<'_>) -> Option<Vec<Step>> {
    match path.shape {
        Shape::Null => Some(Vec::new()),
        Shape::Text(text) => Some(paths::dotted(text)),
        Shape::Number(number) => Some(paths::dotted(&number.to_string())),
        _ => None,
    }
}

/// What a dotted path leads to, or no value.
fn found<'s>(call: &Call<'_, 's>, path: Syntax<'s>) -> Expr {
    let (lookup, leaf) =
        if call.lowerer.classic { (&ecma::PROPERTY, &paths::CLASSIC_VAR) } else { (&OR_ABSENT, &paths::VAR) };
    match dotted(path) {
        Some(steps) => call.scope.path(call.b, steps, lookup),
        None => call.b.leaf(leaf, [call.scope.data(call.b), call.lower(path)]),
    }
}

fn var(call: &Call<'_, '_>) -> Expr {
    if !call.lowerer.classic && call.operands.first().and_then(|&first| level(first)).is_some() {
        return val_or_null(call);
    }
    call.ignoring_after(2, || path_or_default(call))
}

/// The number of levels that `[n]` climbs.
fn level(operand: Syntax<'_>) -> Option<usize> {
    let [levels] = operand.as_list()? else { return None };
    levels.as_f64().map(|levels| levels.abs() as usize)
}

fn val_or_null(call: &Call<'_, '_>) -> Expr {
    val(call, &OR_NULL).unwrap_or_else(|found| or_null(call, found))
}

fn path_or_default(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    match *call.operands {
        [] => call.scope.data(b),
        [path] => match dotted(path) {
            Some(steps) => call.scope.path(
                b,
                steps,
                if call.lowerer.classic { &ecma::PROPERTY_OR_NULL } else { &OR_NULL },
            ),
            None => or_null(call, found(call, path)),
        },
        [path, default, ..] if call.lowerer.classic => b.bind(call.lower(default), |default| {
            b.coalesce(Missing::Absent, [found(call, path), b.get(default)])
        }),
        [path, default, ..] => b.coalesce(Missing::Absent, [found(call, path), call.lower(default)]),
    }
}

/// If the segments are literal, a path with this lookup. Otherwise the value at the computed segments, or no value.
fn val(call: &Call<'_, '_>, lookup: &'static Lookup) -> Result<Expr, Expr> {
    let b = call.b;
    let (climbs, segments) = match call.operands {
        [first, rest @ ..] if let Some(levels) = level(*first) => (Some(levels), rest),
        [only]
            if let Some(chain) = only.as_list().filter(|chain| chain.iter().all(|&key| is_scalar(key))) =>
        {
            (None, chain)
        }
        [first, ..] if !is_scalar(*first) => return Err(climbing(call)),
        segments => (None, segments),
    };
    let levels = climbs.unwrap_or(0);
    // An odd level holds the iteration's `index` and `key`. So does `[0]`, if a single key follows it.
    let sees_iteration = levels % 2 == 1 || (climbs == Some(0) && segments.len() == 1);
    let at = |levels: usize| {
        call.scope.outwards().take((levels / 2).saturating_add(1)).last().unwrap_or(call.scope)
    };
    let step = |segment: &Syntax<'_>| match segment.shape {
        Shape::Text(text) => Some(Step::segment(text)),
        Shape::Number(number) => Some(Step::segment(&number.to_string())),
        _ => None,
    };
    let Some(steps) = segments.iter().map(step).collect::<Option<Vec<_>>>() else {
        let on_one_level =
            || b.leaf(&paths::VAL, [b.array(call.lowerer.rules(segments, call.scope)), at(levels).data(b)]);
        return Err(if sees_iteration { climbing(call) } else { on_one_level() });
    };
    if sees_iteration
        && let Some(place) = segments.first().and_then(|name| at(levels).place(b, name.as_str()?))
    {
        return Ok(b.path(place, steps.into_iter().skip(1), lookup));
    }
    Ok(at(levels.saturating_add(1)).path(b, steps, lookup))
}

/// A `val` whose scope level is known only at run time. It is given every level.
fn climbing(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let segments = if call.is_spread() { call.operand(0) } else { b.array(call.all()) };
    let levels = call.scope.outwards().flat_map(|scope| {
        let place = ["index", "key"].into_iter().filter_map(|name| Some((name, scope.place(b, name)?)));
        [scope.data(b), b.object(place)]
    });
    b.leaf(&paths::VAL, [segments].into_iter().chain(levels))
}

/// Those of the paths that lead nowhere.
fn missing<'s>(call: &Call<'_, 's>, paths: Syntax<'s>) -> Expr {
    let (b, classic) = (call.b, call.lowerer.classic);
    let written = paths.as_list().unwrap_or(std::slice::from_ref(&paths));
    if !written.iter().all(|&path| dotted(path).is_some()) {
        let leaf = if classic { &paths::CLASSIC_MISSING } else { &paths::MISSING };
        return b.leaf(leaf, [call.scope.data(b)].into_iter().chain(call.lowerer.rules(written, call.scope)));
    }
    b.array(written.iter().map(|&path| {
        let lacks = match b.at(path.span, || found(call, path)) {
            value if classic => b.prim(
                Op::Equal,
                &STRUCTURAL,
                [b.coalesce(Missing::Nullish, [value, b.constant("")]), b.constant("")],
            ),
            value => is(call, Kind::Absent, value),
        };
        b.when(&TRUTH, lacks, b.literal(path), b.absent())
    }))
}

fn missing_some(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let [needed, paths, ..] = *call.operands else {
        return call.invalid("takes a count and a list of paths");
    };
    let enough = |needed, paths, missing| b.leaf(&paths::UNLESS_ENOUGH, [needed, paths, missing]);
    if let Some(written) = paths.as_list().filter(|paths| paths.iter().all(|&path| is_scalar(path))) {
        let Some(needed) = needed.as_f64() else {
            return enough(call.lower(needed), b.literal(paths), missing(call, paths));
        };
        return b.bind(missing(call, paths), |missing| {
            let spare = b.constant(written.len() as f64 - needed);
            let too_few = b.prim(Op::Greater, &STRICT, [b.prim(Op::Count, &STRICT, [b.get(missing)]), spare]);
            b.when(&TRUTH, too_few, b.get(missing), b.array([]))
        });
    }
    let leaf = if call.lowerer.classic { &paths::CLASSIC_MISSING } else { &paths::MISSING };
    b.bind(call.lower(needed), |needed| {
        b.bind(call.lower(paths), |paths| {
            enough(b.get(needed), b.get(paths), b.leaf(leaf, [call.scope.data(b), b.get(paths)]))
        })
    })
}

fn variable(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let written = call.operands.iter().map(|name| name.as_str()).collect::<Option<Vec<_>>>();
    let Some([name, keys @ ..]) = written.as_deref() else {
        return call.invalid("takes a variable's name, and any keys to follow from it");
    };
    b.path(or_null(call, b.declared(name)), keys.iter().copied().map(Step::segment), &OR_NULL)
}
