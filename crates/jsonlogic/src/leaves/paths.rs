//! Paths that are known only when the rule runs.

use jsonglot_eval::policy::{OR_ABSENT, ecma};
use jsonglot_ir::{Leaf, Lookup, Step};
use jsonglot_value::{Heap, Outcome, Stop, Value, View};

use super::operand;
use crate::policy::INVALID;

/// The steps of `a.b.0`. The empty path has none.
pub fn dotted(path: &str) -> Vec<Step> {
    if path.is_empty() { Vec::new() } else { path.split('.').map(Step::segment).collect() }
}

fn var<'a>(data: Value<'a>, path: Value<'a>, lookup: &Lookup, heap: &'a Heap) -> Outcome<'a> {
    if path.is_nullish() || path.as_str() == Some("") {
        return Ok(data);
    }
    let path = ecma::to_text(path, heap)?;
    heap.charge(8 + path.len())?;
    path.split('.').try_fold(data, |value, key| lookup.follow(value, &[Step::segment(key)], heap))
}

/// Follows a dotted path, or an array of dotted paths one after another.
fn chained<'a>(data: Value<'a>, path: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    let Some(links) = path.as_array() else { return var(data, path, &OR_ABSENT, heap) };
    heap.charge(links.len())?;
    links.iter().try_fold(data, |value, &link| match link.view() {
        View::Text(_) | View::Number(_) => var(value, link, &OR_ABSENT, heap),
        _ => Ok(Value::ABSENT),
    })
}

/// `data, path`: what a dotted path or a chain of them leads to, or no value.
pub static VAR: Leaf =
    Leaf::pure("var", |operands, heap| chained(operand(operands, 0), operand(operands, 1), heap))
        .copying(0..1);

pub static CLASSIC_VAR: Leaf = Leaf::pure("classic-var", |operands, heap| {
    var(operand(operands, 0), operand(operands, 1), &ecma::PROPERTY, heap)
})
.copying(0..1);

/// `segments, level...`: the value at the segments, or no value. The levels are each scope's data and iteration, from
/// the innermost scope outwards.
pub static VAL: Leaf = Leaf::pure("val", |operands, heap| {
    let Some((segments, levels)) = operands.split_first() else { return Ok(Value::ABSENT) };
    let (level, segments) = match segments.as_array().unwrap_or(std::slice::from_ref(segments)) {
        [first, rest @ ..]
            if let Some([level]) = first.as_array()
                && let Some(level) = level.as_f64() =>
        {
            (Some(level.abs() as usize), rest)
        }
        [only] if let Some(chain) = only.as_array() => (None, chain),
        segments => (None, segments),
    };
    let follow = |level: usize| {
        let start = levels.get(level).unwrap_or(&levels[levels.len().saturating_sub(1) & !1]);
        segments.iter().try_fold(*start, |value, &segment| match segment.view() {
            View::Text(_) | View::Number(_) => {
                let key = ecma::to_text(segment, heap)?;
                heap.charge(8 + key.len() / 8)
                    .and_then(|()| OR_ABSENT.follow(value, &[Step::segment(key)], heap))
            }
            _ => Ok(Value::ABSENT),
        })
    };
    // The level with the iteration, if the segments may name a part of it, and the level with the data.
    let (iteration, data) = match (level, segments) {
        (Some(0), [_]) if levels.len() > 1 => (Some(1), 0),
        (Some(level), [_, ..]) if level % 2 == 1 => (Some(level), level.saturating_add(1)),
        (level, _) => (None, level.map_or(0, |level| level.saturating_add(level % 2))),
    };
    match iteration.map(follow).transpose()? {
        Some(found) if !found.is_absent() => Ok(found),
        _ => follow(data),
    }
})
.copying(1..usize::MAX);

fn missing<'a>(
    paths: &[Value<'a>],
    heap: &'a Heap,
    lacks: impl Fn(Value<'a>) -> Result<bool, Stop>,
) -> Outcome<'a> {
    heap.collect(paths.iter().filter_map(|&path| lacks(path).map(|lacks| lacks.then_some(path)).transpose()))
}

/// `data, path...`: the paths that lead nowhere. An array stands for its items.
pub static MISSING: Leaf = Leaf::pure("missing", |operands, heap| {
    let paths = heap
        .append(operands.iter().skip(1).map(|path| path.as_array().unwrap_or(std::slice::from_ref(path))))?;
    missing(paths.as_array().unwrap_or_default(), heap, |path| {
        Ok(chained(operand(operands, 0), path, heap)?.is_absent())
    })
})
.copying(0..1);

/// Like [`MISSING`], but null and "" also count as missing. Only the first operand may be an array of paths, and an
/// array inside that is a path with its default.
pub static CLASSIC_MISSING: Leaf = Leaf::pure("classic-missing", |operands, heap| {
    let paths = operand(operands, 1).as_array().unwrap_or(operands.get(1..).unwrap_or_default());
    missing(paths, heap, |path| {
        let [path, default] = [0, 1].map(|at| operand(path.as_array().unwrap_or(&[path]), at));
        let value = var(operand(operands, 0), path, &ecma::PROPERTY, heap)?.or(default);
        Ok(value.is_nullish() || value.as_str() == Some(""))
    })
})
.copying(0..1);

/// `needed, paths, missing`: the missing paths, or none if enough of the paths are present.
pub static UNLESS_ENOUGH: Leaf = Leaf::pure("unless-enough", |operands, heap| {
    if operand(operands, 1).is_nullish() {
        return Err(heap.raise(INVALID, "expected an array of paths, found null"));
    }
    let count = |at| {
        ecma::PROPERTY
            .follow(operand(operands, at), &[Step::key("length")], heap)
            .and_then(|n| ecma::to_number(n, heap))
    };
    let enough = count(1)? - count(2)? >= ecma::to_number(operand(operands, 0), heap)?;
    Ok(if enough { Value::array(&[]) } else { operand(operands, 2) })
});
