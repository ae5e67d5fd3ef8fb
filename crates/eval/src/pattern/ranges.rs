//! Ranges of characters in the engines' syntax.
//!
//! Without the flag `u`, ECMAScript sees a character beyond U+FFFF as two surrogates, and patterns name those to
//! find such characters. The engines see whole characters, so a surrogate stands for the characters that have it.

use std::ops::RangeInclusive;

pub const LEADING: RangeInclusive<u32> = 0xd800..=0xdbff;
pub const TRAILING: RangeInclusive<u32> = 0xdc00..=0xdfff;

/// The first and the last of some code points or surrogates.
pub type Range = (u32, u32);

pub fn code_point(leading: u32, trailing: u32) -> u32 {
    0x1_0000 + ((leading - LEADING.start()) << 10) + (trailing - TRAILING.start())
}

/// A range of code points within a class. Surrogates are left out.
pub fn points((low, high): Range) -> String {
    let parts = [(low, high.min(0xd7ff)), (low.max(0xe000), high)];
    let parts = parts.iter().filter(|(low, high)| low <= high);
    parts.map(|(low, high)| format!(r"\x{{{low:x}}}-\x{{{high:x}}}")).collect()
}

/// Likewise, with the characters that start with a surrogate in it, or all of them if it has every trailing one.
pub fn units((low, high): Range) -> String {
    let has_all = low <= *TRAILING.start() && high >= *TRAILING.end();
    let (first, last) = if has_all { LEADING.into_inner() } else { (low.max(0xd800), high.min(0xdbff)) };
    let whole = (first <= last).then(|| (code_point(first, 0xdc00), code_point(last, 0xdfff)));
    points((low, high)) + &whole.map(points).unwrap_or_default()
}

/// The characters that start with one of some surrogates and end with one of some others.
pub fn pairs(leading: &[Range], trailing: &[Range]) -> impl Iterator<Item = Range> {
    let is_any = trailing.contains(&TRAILING.into_inner());
    let starts = leading.iter().flat_map(move |&(low, high)| {
        (low..=if is_any { low } else { high }).map(move |first| (first, if is_any { high } else { first }))
    });
    starts.flat_map(|(first, last)| {
        trailing.iter().map(move |&(low, high)| (code_point(first, low), code_point(last, high)))
    })
}

pub fn class(negated: bool, items: &str) -> String {
    // The engines have no empty class.
    let (negated, items) = if items.is_empty() { (!negated, r"\x{0}-\x{10ffff}") } else { (negated, items) };
    format!("[{}{items}]", if negated { "^" } else { "" })
}
