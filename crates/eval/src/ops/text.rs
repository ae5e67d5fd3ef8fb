//! Strings.

use std::cmp::Ordering;
use std::ops::Range;

use jsonglot_ir::{Op, TextUnit};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use super::Core;
use super::list::{bounds, start_and_end};

#[inline]
pub(super) fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let all_text = |values: &[Value<'_>]| values.iter().all(|value| value.as_str().is_some());
    match (op, operands) {
        (Op::Concat, _) => all_text(operands)
            .then(|| heap.concat(operands.iter().filter_map(|text| text.as_str())))
            .transpose(),
        (Op::Join, [list, separator]) => match list.as_array().zip(separator.as_str()) {
            Some((items, separator)) => {
                heap.charge(items.len())?;
                let parts = items.iter().filter_map(|item| item.as_str()).flat_map(|text| [separator, text]);
                all_text(items).then(|| heap.concat(parts.skip(1))).transpose()
            }
            None => Ok(None),
        },
        (_, [first, rest @ ..]) => first.as_str().map_or(Ok(None), |text| of_text(op, text, rest, heap)),
        _ => Ok(None),
    }
}

fn of_text<'a>(op: Op, text: &'a str, rest: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let other = rest.first().and_then(|other| other.as_str());
    if !matches!(op, Op::ToText | Op::Substring(_) | Op::Cut(_)) {
        heap.charge_scan(other.filter(|_| matches!(op, Op::StartsWith | Op::EndsWith)).unwrap_or(text))?;
    }
    Ok(Some(match (op, other) {
        (Op::ToText, _) => text.into(),
        (Op::Trim, _) => text.trim_matches(is_space).into(),
        (Op::Upper | Op::Lower, _) => {
            heap.afford(text.len().saturating_mul(if text.is_ascii() { 1 } else { 3 }))?;
            heap.charge(8 + text.len() / 4)?;
            heap.text(&if op == Op::Upper { text.to_uppercase() } else { text.to_lowercase() })?
        }
        (Op::Contains, Some(part)) => heap.charge(text.len() / 4).map(|()| text.contains(part).into())?,
        (Op::StartsWith, Some(part)) => text.starts_with(part).into(),
        (Op::EndsWith, Some(part)) => text.ends_with(part).into(),
        (Op::Split, Some(separator)) if !separator.is_empty() => {
            heap.charge(8 + (text.len() + separator.len()) / 4)?;
            heap.collect(text.split(separator).map(|part| Ok(part.into())))?
        }
        (Op::Length(unit), _) => Value::count(length(text, unit)),
        (Op::Substring(unit) | Op::Cut(unit), _) => {
            let Some((start, end)) = start_and_end(rest) else { return Ok(None) };
            // Positions from the start do not need the text's exact length, only an upper bound.
            let len = if start < 0 || end < 0 {
                heap.charge_scan(text).map(|()| length(text, unit))?
            } else {
                text.len()
            };
            let range = match op {
                Op::Cut(_) => bounds(len, start, end),
                _ if end < 0 => return Ok(None),
                _ => {
                    let start = bounds(len, start, i64::MAX).start as i64;
                    bounds(len, start, start.saturating_add(end))
                }
            };
            slice(text, unit, range, heap)?.into()
        }
        _ => return Ok(None),
    }))
}

/// Whether ECMAScript counts a character as white space.
pub fn is_space(c: char) -> bool {
    c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}')
}

/// How many units a text has.
pub fn length(text: &str, unit: TextUnit) -> usize {
    match unit {
        _ if text.is_ascii() => text.len(),
        TextUnit::CodePoints => text.chars().count(),
        TextUnit::Utf16 => text.chars().count() + text.bytes().filter(|&byte| byte >= 0xf0).count(),
    }
}

/// The units of a text in a range, which stops at the text's end.
pub fn slice<'a>(text: &'a str, unit: TextUnit, range: Range<usize>, heap: &Heap) -> Result<&'a str, Stop> {
    let offset = |text: &str, units: usize| {
        if text.as_bytes().get(..units).is_some_and(<[u8]>::is_ascii) {
            return heap.charge(units / 64).map(|()| units);
        }
        heap.charge(units.min(text.len()) / 2)?;
        let mut passed = 0;
        for (offset, c) in text.char_indices().chain([(text.len(), ' ')]) {
            match passed.cmp(&units) {
                Ordering::Less => passed += if unit == TextUnit::Utf16 { c.len_utf16() } else { 1 },
                Ordering::Equal => return Ok(offset),
                Ordering::Greater => return Err(heap.fail(HALF)),
            }
        }
        Ok(text.len())
    };
    if range.is_empty() {
        return Ok("");
    }
    let rest = &text[offset(text, range.start)?..];
    Ok(if range.end >= text.len() { rest } else { &rest[..offset(rest, range.len())?] })
}

const HALF: &str = "this would cut a character in half, and a string cannot hold half a surrogate pair";

/// An array of a text's units, each as a string.
pub fn units<'a>(text: &'a str, unit: TextUnit, heap: &'a Heap) -> Outcome<'a> {
    heap.collect(text.char_indices().map(|(at, c)| match unit {
        TextUnit::Utf16 if c.len_utf16() > 1 => Err(heap.fail(HALF)),
        _ => Ok(text[at..at + c.len_utf8()].into()),
    }))
}

/// The order of two texts by their units.
pub fn compare(a: &str, b: &str, unit: TextUnit, heap: &Heap) -> Result<Ordering, Stop> {
    heap.charge_scan(if a.len() < b.len() { a } else { b })?;
    let order = a.cmp(b);
    // Bytes order as code points do. UTF-16 differs only in putting U+E000 to U+FFFF after the higher planes.
    let late = |text: &str| text.bytes().fold(false, |late, byte| late | (byte >= 0xee));
    let shared = a.len().min(b.len());
    let differs = unit == TextUnit::Utf16
        && late(&a[..a.ceil_char_boundary(shared)])
        && late(&b[..b.ceil_char_boundary(shared)]);
    if differs { heap.charge(shared).map(|()| a.encode_utf16().cmp(b.encode_utf16())) } else { Ok(order) }
}
