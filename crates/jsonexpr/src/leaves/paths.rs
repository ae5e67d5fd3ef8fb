//! The syntax of paths, and following those that are computed.

use jsonglot_eval::ops;
use jsonglot_eval::policy::OR_ABSENT;
use jsonglot_eval::policy::ecma::{PROPERTY_OR_NULL, to_text};
use jsonglot_ir::{Leaf, Op, Step};
use jsonglot_value::{Heap, Kind, Member, Outcome, Stop, Value, View};

use super::first;
use crate::policy::MEMBER;

/// The segment that stands for every item of an array.
pub const WILDCARD: &str = "$";

/// Why a wildcard is refused.
pub const NO_WILDCARD: &str = "only `$get` and `$pluck` take a path with the wildcard `$`";

/// The segments of `a.b.0` or `a[0].b`. Where there is a bracket, empty segments are dropped.
pub fn segments(path: &str) -> Vec<&str> {
    if !path.contains('[') {
        return if matches!(path, "" | ".") { Vec::new() } else { dotted(path) };
    }
    let mut bracketed = false;
    let parts = path.split(|c| {
        bracketed = c == '[' || (bracketed && c != ']');
        c == '[' || c == ']' || (c == '.' && !bracketed)
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// The segments of a path in which only dots count.
pub fn dotted(path: &str) -> Vec<&str> {
    path.split('.').collect()
}

/// The steps of segments that are all keys or positions.
pub fn steps(segments: &[&str]) -> Vec<Step> {
    segments.iter().map(|segment| Step::segment(segment)).collect()
}

/// The segments before the first wildcard, and those after it if there is one.
pub fn split_at_wildcard<'p, 's>(segments: &'p [&'s str]) -> (&'p [&'s str], Option<&'p [&'s str]>) {
    let mut parts = segments.splitn(2, |&segment| segment == WILDCARD);
    (parts.next().unwrap_or_default(), parts.next())
}

/// The segments of a string, which `split` finds, or of an array.
pub fn segments_of<'a>(
    path: Value<'a>,
    split: fn(&str) -> Vec<&str>,
    heap: &'a Heap,
) -> Result<Vec<&'a str>, Stop> {
    let pay = |size: usize| heap.afford(size.saturating_mul(128)).and_then(|()| heap.charge(16 + 2 * size));
    match path.view() {
        View::Text(text) => pay(text.len()).map(|()| split(text)),
        View::Array(items) => {
            pay(items.len())?;
            items
                .iter()
                .map(|&item| to_text(item, heap).and_then(|text| pay(text.len()).map(|()| text)))
                .collect()
        }
        _ => Err(heap.fail(format!("a path is a string or an array, not {path}"))),
    }
}

/// `subject, path`
pub static GET: Leaf = Leaf::pure("get", |operands, heap| {
    let [subject, path] = first(operands);
    if subject.is_nullish() {
        return Ok(Value::NULL);
    }
    let segments = segments_of(path, segments, heap)?;
    let legs: Vec<_> = segments.split(|&segment| segment == WILDCARD).map(steps).collect();
    let weight = 1 + segments.iter().map(|segment| 1 + segment.len() / 16).sum::<usize>();
    follow(subject, &legs, weight, heap, 0)
})
.copying(0..1);

/// Follows a path with wildcards. Each part between wildcards is followed from every item that the part before leads
/// to.
fn follow<'a>(
    from: Value<'a>,
    legs: &[Vec<Step>],
    weight: usize,
    heap: &'a Heap,
    depth: usize,
) -> Outcome<'a> {
    let Some((leg, rest)) = legs.split_first() else { return Ok(from) };
    heap.charge(weight)?;
    let reached = PROPERTY_OR_NULL.follow(from, leg, heap)?;
    if rest.is_empty() || reached.is_nullish() {
        return Ok(reached);
    }
    let items = reached.as_array().unwrap_or(std::slice::from_ref(&reached));
    if matches!(rest, [last] if last.is_empty()) {
        return heap.array(items);
    }
    let each = |depth| heap.collect(items.iter().map(|&item| follow(item, rest, weight, heap, depth)));
    ops::strictly(Op::Flatten, &[heap.nest(depth, each)?, 1.0.into()], heap)
}

/// `subject, path`
pub static EXISTS: Leaf = Leaf::pure("exists", |operands, heap| {
    let [subject, path] = first(operands);
    if !matches!(subject.kind(), Kind::Array | Kind::Object) {
        return Ok(false.into());
    }
    let segments = segments_of(path, dotted, heap)?;
    if let (before, Some([_, ..])) = split_at_wildcard(&segments)
        && !PROPERTY_OR_NULL.follow(subject, &steps(before), heap)?.is_nullish()
    {
        return Err(heap.fail(NO_WILDCARD));
    }
    Ok(Value::bool(!segments.is_empty() && !MEMBER.follow(subject, &steps(&segments), heap)?.is_absent()))
})
.copying(0..1);

/// The steps that `$pick` follows for a name that is not a key of the object. The first step is into an object.
pub fn picked(name: &str) -> Vec<Step> {
    let step = |(at, segment)| if at == 0 { Step::key(segment) } else { Step::segment(segment) };
    name.split('.').enumerate().map(step).collect()
}

/// `subject, names`
pub static PICK: Leaf = Leaf::pure("pick", |operands, heap| {
    let [subject, names] = first(operands);
    let mut members = heap.list(0)?;
    for name in names.as_array().unwrap_or_default().iter().filter_map(|name| name.as_str()) {
        heap.afford(name.len().saturating_mul(128))?;
        heap.charge(16 + 2 * name.len())?;
        let own = subject.as_object().and_then(|object| object.get(name));
        let value = own.map_or_else(|| OR_ABSENT.follow(subject, &picked(name), heap), Ok)?;
        if !value.is_absent() {
            members.push(Member::new(name, value))?;
        }
    }
    heap.object(&members)
})
.copying(0..1);
