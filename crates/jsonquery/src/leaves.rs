//! The functions that JSON Query alone has.

use jsonglot_eval::ops::text;
use jsonglot_eval::policy::ecma;
use jsonglot_ir::Leaf;
use jsonglot_ir::facts::{Classes, Meaning};
use jsonglot_regex::{Match, Pattern};
use jsonglot_value::{Heap, Member, Outcome, Stop, Value, View};

use crate::policy::ENUMERABLE;

/// `value`: an object of its members in JavaScript's order, in which keys that are positions come first, rising.
pub static ENUMERATED: Leaf = Leaf::pure("enumerated", |operands, heap| {
    let subject = first(operands);
    let items = match subject.view() {
        View::Object(object) => {
            heap.charge(object.len())?;
            if object.iter().all(|(key, _)| position(key).is_none()) {
                return Ok(subject);
            }
            heap.charge(16 * object.len())?;
            let members = heap.copy(object.members())?;
            members.sort_by_cached_key(|member| position(member.key.as_str()).unwrap_or(u32::MAX));
            return heap.distinct_object(members);
        }
        View::Array(items) => items,
        _ => (ENUMERABLE.otherwise)(subject, heap)?.as_array().unwrap_or_default(),
    };
    let mut members = heap.list(items.len())?;
    for (at, &item) in items.iter().enumerate() {
        members.push(Member::new(heap.digits((at as u64).into())?, item))?;
    }
    heap.distinct_object(members.finish())
})
.declaring(Meaning::Same(Classes::NONE))
.giving(Classes::OBJECT.or(Classes::FAILS))
.copying_all();

fn position(key: &str) -> Option<u32> {
    let is_canonical = key == "0" || (key.len() <= 10 && key.starts_with(|c| matches!(c, '1'..='9')));
    is_canonical.then(|| key.parse().ok()).flatten().filter(|&position| position < u32::MAX)
}

/// `text`: its parts between runs of white space. A blank text has one, which is empty.
pub static WORDS: Leaf = Leaf::pure("words", |operands, heap| {
    let whole = string(first(operands), heap)?;
    heap.charge(whole.len() / 4)?;
    let trimmed = whole.trim_matches(text::is_space);
    let words = trimmed.split(text::is_space).filter(|word| !word.is_empty() || trimmed.is_empty());
    heap.collect(words.map(|word| Ok(word.into())))
});

/// `value, pattern`: whether the pattern matches the value as text.
pub static TEST: Leaf = Leaf::pure("regex", |operands, heap| {
    pattern(operands, heap)?.is_match(ecma::to_text(first(operands), heap)?, heap).map(Value::bool)
})
.declaring(Meaning::Matches)
.giving(Classes::BOOL.or(Classes::FAILS));

/// `text, pattern`: the first match, or null.
pub static MATCH: Leaf = Leaf::pure("match", |operands, heap| {
    let (whole, pattern) = (string(first(operands), heap)?, pattern(operands, heap)?);
    pattern
        .find(whole, 0, heap)?
        .map_or(Ok(Value::NULL), |found| describe(whole, &found, pattern.names(), heap))
});

/// `text, pattern`: `match` with the flag `g`, in which the later matches take the place of the groups.
pub static MATCH_GLOBAL: Leaf = Leaf::pure("match-global", |operands, heap| {
    let (whole, pattern) = (string(first(operands), heap)?, pattern(operands, heap)?);
    heap.afford(whole.len().saturating_mul(24))?;
    let mut ranges = pattern.find_all(whole, heap).map(|found| found.map(|found| found.range));
    let Some(range) = ranges.next().transpose()? else { return Ok(Value::NULL) };
    let groups = ranges.map(|range| range.map(Some)).collect::<Result<_, _>>()?;
    describe(whole, &Match { range, groups }, &[], heap)
});

/// `text, pattern`: every match.
pub static MATCH_ALL: Leaf = Leaf::pure("match-all", |operands, heap| {
    let (whole, pattern) = (string(first(operands), heap)?, pattern(operands, heap)?);
    heap.collect(pattern.find_all(whole, heap).map(|found| describe(whole, &found?, pattern.names(), heap)))
});

/// `{value, groups, namedGroups}`, the last two only if the pattern has any.
fn describe<'a>(whole: &'a str, found: &Match, names: &'a [Option<String>], heap: &'a Heap) -> Outcome<'a> {
    let groups = found.groups.iter().map(|group| group.clone().map(|range| Value::text(&whole[range])));
    let mut members = heap.list(3)?;
    members.push(Member::new("value", whole[found.range.clone()].into()))?;
    if !found.groups.is_empty() {
        let groups = heap.collect(groups.clone().map(|group| Ok(group.unwrap_or(Value::NULL))))?;
        members.push(Member::new("groups", groups))?;
    }
    if names.iter().any(Option::is_some) {
        let named =
            names.iter().zip(groups).filter_map(|(name, group)| Some(Member::new(name.as_ref()?, group?)));
        members.push(Member::new("namedGroups", heap.object(&named.collect::<Vec<_>>())?))?;
    }
    heap.distinct_object(members.finish())
}

fn first<'a>(operands: &[Value<'a>]) -> Value<'a> {
    operands.first().copied().unwrap_or(Value::ABSENT)
}

fn string<'a>(value: Value<'a>, heap: &Heap) -> Result<&'a str, Stop> {
    value.as_str().ok_or_else(|| heap.fail(format!("expected a string, found {value}")))
}

fn pattern<'a>(operands: &[Value<'a>], heap: &Heap) -> Result<&'a Pattern, Stop> {
    operands
        .last()
        .and_then(|last| last.as_opaque())
        .ok_or_else(|| heap.fail("expected a regular expression"))
}
