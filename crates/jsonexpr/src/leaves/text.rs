//! Regular expressions, and substrings at computed positions.

use jsonglot_eval::ops;
use jsonglot_eval::policy::ecma::{self, to_text};
use jsonglot_ir::facts::{Classes, Meaning};
use jsonglot_ir::{Leaf, Op, TextUnit};
use jsonglot_regex::{Match, Pattern};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use super::first;
use crate::policy::FORGIVING;

/// `text, start, length`. The end is the sum of the two, so it counts from the end if it is negative.
pub static SUBSTRING: Leaf = Leaf::pure("substring", |operands, heap| {
    let [text, start, length] = first(operands);
    let end = ecma::coerce(Op::Add, &[start, length], heap)?;
    ops::apply(Op::Cut(TextUnit::Utf16), &FORGIVING, &[text, start, end], heap)
});

/// Compiles the source of a regular expression.
pub type Compile = for<'a> fn(&str, &'a Heap) -> Outcome<'a>;

/// A pattern without flags.
pub fn plain<'a>(source: &str, heap: &'a Heap) -> Outcome<'a> {
    jsonglot_regex::compile(source, "", heap)
}

/// A pattern that may start with flags, as in `(?ims)`. A group with any other flag is dropped.
pub fn flagged<'a>(source: &str, heap: &'a Heap) -> Outcome<'a> {
    heap.charge_scan(source)?;
    match source.strip_prefix("(?").and_then(|rest| rest.split_once(')')) {
        Some((flags, rest)) if flags.chars().all(|flag| "ims".contains(flag)) => jsonglot_regex::compile(
            rest,
            &"ims".chars().filter(|&flag| flags.contains(flag)).collect::<String>(),
            heap,
        ),
        Some((flags, rest)) if flags.chars().all(|flag| flag.is_ascii_alphabetic() || flag == '-') => {
            plain(rest, heap)
        }
        _ => plain(source, heap),
    }
}

/// A pattern that is compiled already, or else the one that a string spells.
fn compiled<'a>(pattern: Value<'a>, compile: Compile, heap: &'a Heap) -> Result<&'a Pattern, Stop> {
    let pattern = pattern.as_str().map_or(Ok(pattern), |source| compile(source, heap))?;
    pattern.as_opaque().ok_or_else(|| heap.fail(format!("a pattern is a string, not {pattern}")))
}

/// `text, pattern`
pub static MATCHES: Leaf = Leaf::pure("matches-regex", |operands, heap| {
    let [text, pattern] = first(operands);
    let Some(text) = text.as_str() else { return Ok(false.into()) };
    compiled(pattern, flagged, heap)?.is_match(text, heap).map(Value::bool)
})
.declaring(Meaning::Matches)
.giving(Classes::BOOL.or(Classes::FAILS));

/// `text, pattern, replacement`: the text with every match replaced.
pub static REPLACE: Leaf = Leaf::pure("replace", |operands, heap| {
    let [text, pattern, replacement] = first(operands);
    let Some(text) = text.as_str() else { return Ok(Value::NULL) };
    let pattern = match pattern.as_opaque() {
        Some(pattern) => pattern,
        None if pattern.is_absent() => compiled("".into(), plain, heap)?,
        None => compiled(to_text(pattern, heap)?.into(), plain, heap)?,
    };
    let (replacement, mut pieces, mut copied) = (to_text(replacement, heap)?, heap.list(0)?, 0);
    for found in pattern.find_all(text, heap) {
        let found = found?;
        pieces.push(text.get(copied..found.range.start).unwrap_or_default())?;
        heap.charge(replacement.len())?;
        let mut rest = replacement;
        while let Some((before, after)) = rest.split_once('$') {
            if after.starts_with('<') {
                heap.charge(after.len() / 16 + pattern.names().len())?;
            }
            let (piece, len) = reference(after, text, &found, pattern).unwrap_or(("$", 0));
            pieces.extend(&[before, piece])?;
            rest = after.get(len..).unwrap_or_default();
        }
        pieces.push(rest)?;
        copied = found.range.end;
    }
    pieces.push(text.get(copied..).unwrap_or_default())?;
    heap.concat(pieces.iter().copied())
})
.declaring(Meaning::Replace);

/// What the reference that follows a `$` in a replacement stands for, and how long it is.
fn reference<'t>(after: &str, text: &'t str, found: &Match, pattern: &Pattern) -> Option<(&'t str, usize)> {
    let group =
        |at: usize| Some(found.groups.get(at)?.clone().and_then(|range| text.get(range)).unwrap_or(""));
    match after.bytes().next()? {
        b'$' => Some(("$", 1)),
        b'&' => Some((text.get(found.range.clone())?, 1)),
        b'`' => Some((text.get(..found.range.start)?, 1)),
        b'\'' => Some((text.get(found.range.end..)?, 1)),
        b'0'..=b'9' => [2, 1]
            .into_iter()
            .find_map(|len| Some((group(after.get(..len)?.parse::<usize>().ok()?.checked_sub(1)?)?, len))),
        b'<' if pattern.names().iter().any(Option::is_some) => {
            let (name, _) = after.get(1..)?.split_once('>')?;
            let named =
                pattern.names().iter().enumerate().filter(|(_, known)| known.as_deref() == Some(name));
            let text = named.filter_map(|(position, _)| group(position)).find(|text| !text.is_empty());
            Some((text.unwrap_or(""), name.len() + 2))
        }
        _ => None,
    }
}
