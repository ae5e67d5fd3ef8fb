//! Sets of characters.
//!
//! Without the flag `u`, ECMAScript sees a character beyond U+FFFF as two surrogates. A `char` cannot be one, so in
//! a pattern that names any, each is represented by a stand-in from the end of Unicode. The characters of the text are
//! then split into stand-ins as they are read, so the two are never confused.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub const SURROGATES: RangeInclusive<u32> = 0xd800..=0xdfff;
const FIRST_STAND_IN: u32 = 0x10_f800;

pub const DIGITS: &[(char, char)] = &[('0', '9')];
pub const WORD: &[(char, char)] = &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')];
pub const LINE_ENDS: &[(char, char)] = &[('\n', '\n'), ('\r', '\r'), ('\u{2028}', '\u{2029}')];
pub const SPACES: &[(char, char)] = &[
    ('\t', '\r'),
    (' ', ' '),
    ('\u{a0}', '\u{a0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{2000}', '\u{200a}'),
    ('\u{2028}', '\u{2029}'),
    ('\u{202f}', '\u{202f}'),
    ('\u{205f}', '\u{205f}'),
    ('\u{3000}', '\u{3000}'),
    ('\u{feff}', '\u{feff}'),
];

pub fn of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)))
}

pub fn negated_if(is_negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if is_negated {
        class.negate();
    }
    class
}

/// Gives the first and last characters of each range that has a Unicode property, if there is one of that name.
type Properties = fn(&str) -> Option<Vec<char>>;

static HOST: OnceLock<Properties> = OnceLock::new();

/// Says where Unicode properties come from in a build without tables of its own.
pub fn take_properties_from(host: Properties) {
    HOST.get_or_init(|| host);
}

/// The characters with a Unicode property, if there is one of that name.
pub fn property(name: &str) -> Option<ClassUnicode> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "_=".contains(c));
    let name = is_plain.then_some(name)?;
    if cfg!(all(feature = "host-properties", target_family = "wasm")) {
        let bounds = HOST.get()?(name)?;
        return Some(ClassUnicode::new(
            bounds.as_chunks().0.iter().map(|&[low, high]| ClassUnicodeRange::new(low, high)),
        ));
    }
    match regex_syntax::parse(&format!(r"\p{{{name}}}")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(only) => str::from_utf8(&only.0).ok()?.chars().next().map(|c| of(&[(c, c)])),
        _ => None,
    }
}

/// A character itself, or the stand-in of a surrogate.
fn stand_in(unit: u32) -> char {
    let point = if SURROGATES.contains(&unit) { unit - SURROGATES.start() + FIRST_STAND_IN } else { unit };
    char::from_u32(point).unwrap_or(char::MAX)
}

/// The stand-ins for the two halves of a character beyond U+FFFF.
pub fn halves(c: char) -> Option<[char; 2]> {
    let offset = u32::from(c).checked_sub(0x1_0000)?;
    Some([0xd800 + (offset >> 10), 0xdc00 + (offset & 0x3ff)].map(stand_in))
}

/// The characters between two code points. Surrogates are left out.
pub fn points(low: u32, high: u32) -> Vec<(char, char)> {
    let parts =
        [(low, high.min(0xd7ff)), (low.max(0xe000), high)].into_iter().filter(|(low, high)| low <= high);
    parts.filter_map(|(low, high)| char::from_u32(low).zip(char::from_u32(high))).collect()
}

/// The characters between two code points in a pattern without the flag `u`. A range over all the surrogates includes
/// every character beyond U+FFFF, whole or split.
pub fn units(low: u32, high: u32, splits_pairs: bool) -> Vec<(char, char)> {
    let mut ranges = points(low, if splits_pairs { high.min(0xffff) } else { high });
    let (first, last) = (low.max(*SURROGATES.start()), high.min(*SURROGATES.end()));
    if first <= last {
        ranges.push(if splits_pairs { (stand_in(first), stand_in(last)) } else { ('\u{10000}', char::MAX) });
    }
    let split = |point| char::from_u32(point).and_then(halves).filter(|_| splits_pairs);
    if let Some((first, last)) = split(low.max(0x1_0000)).zip(split(high)) {
        let trailing = if first[0] == last[0] { (first[1], last[1]) } else { (stand_in(0xdc00), char::MAX) };
        ranges.extend([(first[0], last[0]), trailing]);
    }
    ranges
}
