//! JSON's tokens. Each function takes a position in the text and gives the position after the token.
//! The commonest shape of each is handled in line, and the rest by a call.

use std::hint::cold_path;

use super::flaw::{Expected, Flaw};
use super::scan::{self, BLOCK, portable, window};
use crate::Number;

/// The byte at a position, or zero past the end.
#[inline(always)]
pub fn byte(bytes: &[u8], at: usize) -> u8 {
    match bytes.get(at) {
        Some(&byte) => byte,
        None => {
            cold_path();
            0
        }
    }
}

/// Passes white space, and gives the next byte too.
#[inline(always)]
pub fn space(bytes: &[u8], at: usize) -> (usize, u8) {
    match byte(bytes, at) {
        next @ 0x21.. => (at, next),
        _ => some_space(bytes, at),
    }
}

#[inline(never)]
fn some_space(bytes: &[u8], mut at: usize) -> (usize, u8) {
    loop {
        match byte(bytes, at) {
            b'\n' if let Some(&indent) = window::<BLOCK>(bytes, at + 1) => {
                at += 1
                    + (u128::from_le_bytes(indent) ^ u128::from_le_bytes([b' '; BLOCK])).trailing_zeros()
                        as usize
                        / 8;
            }
            b' ' | b'\n' | b'\r' | b'\t' => at += 1,
            next => return (at, next),
        }
    }
}

/// Passes `true`, `false` or `null`.
#[inline(always)]
pub fn word<const N: usize>(bytes: &[u8], at: usize, word: &[u8; N]) -> Result<usize, Flaw> {
    if window(bytes, at) == Some(word) { Ok(at + N) } else { Err(Expected::Value.at(at)) }
}

/// Passes a string, a number, `true`, `false` or `null`.
pub fn scalar(bytes: &[u8], at: usize) -> Result<usize, Flaw> {
    match byte(bytes, at) {
        b'"' => skip_string(bytes, at + 1),
        b'n' => word(bytes, at, b"null"),
        b't' => word(bytes, at, b"true"),
        b'f' => word(bytes, at, b"false"),
        first => skip_number(bytes, at, first),
    }
}

/// A string's end, and whether it has escapes, in one word.
#[derive(Clone, Copy)]
pub struct Closed(usize);

impl Closed {
    /// The position after the closing quote.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.0 >> 1
    }

    /// Whether the string has escapes.
    #[inline(always)]
    pub fn is_escaped(self) -> bool {
        self.0 & 1 != 0
    }
}

/// Passes the rest of a string from just after its opening quote.
#[inline(always)]
pub fn string(bytes: &[u8], at: usize) -> Result<Closed, Flaw> {
    plain_string(bytes, at)
        .map(|end| Closed(end << 1))
        .or_else(|at| string_with(scan::native::notable, bytes, at))
}

/// Like [`string`], returning only the position.
#[inline(always)]
pub fn skip_string(bytes: &[u8], at: usize) -> Result<usize, Flaw> {
    plain_string(bytes, at).or_else(|at| string_with(scan::native::notable, bytes, at).map(Closed::end))
}

/// Passes a string of a few blocks without escapes, or else says how far it got.
#[inline(always)]
fn plain_string(bytes: &[u8], start: usize) -> Result<usize, usize> {
    let (mut at, mut len) = (start, scan::plain(bytes, start));
    while len == BLOCK && at < start + 5 * BLOCK {
        at += BLOCK;
        len = scan::plain(bytes, at);
    }
    if byte(bytes, at + len) == b'"' { Ok(at + len + 1) } else { Err(at + len) }
}

/// Skips a long string or one with escapes, given a function that finds the next byte to look at.
#[inline(never)]
pub fn string_with(
    notable: impl Fn(&[u8], usize) -> (usize, bool),
    bytes: &[u8],
    mut at: usize,
) -> Result<Closed, Flaw> {
    let mut escaped = false;
    loop {
        let (next, passed) = notable(bytes, at);
        match byte(bytes, next) {
            b'"' => return Ok(Closed((next + 1) << 1 | usize::from(escaped | passed))),
            b'\\' => (at, escaped) = (escape(bytes, next)?.0, true),
            _ => return Err(Expected::StringEnd.at(next)),
        }
    }
}

/// Passes a key of the commonest shape: short, without escapes, and directly followed by its colon.
/// It gives the key's length, and the block of text that it starts.
#[inline(always)]
pub fn short_key(bytes: &[u8], at: usize) -> Option<(usize, &[u8; BLOCK])> {
    let [b'"', text @ ..] = window::<{ BLOCK + 3 }>(bytes, at)? else { return None };
    let block = text.first_chunk()?;
    let plain = scan::native::plain(block);
    let len = match portable::in_first_word(block, portable::quotes) {
        Some(len) => Some(len).filter(|&len| len <= plain)?,
        None => Some(plain).filter(|&len| text.get(len) == Some(&b'"'))?,
    };
    (*text.get(len + 1)? == b':').then_some((len, block))
}

/// Passes white space, any key and its colon. It also gives where the key's opening quote is.
#[inline(never)]
pub fn key(bytes: &[u8], at: usize) -> Result<(usize, usize), Flaw> {
    let (at, first) = space(bytes, at);
    let end = if first == b'"' { string(bytes, at + 1)?.end() } else { return Err(Expected::Key.at(at)) };
    match space(bytes, end) {
        (colon, b':') => Ok((colon + 1, at)),
        (at, _) => Err(Expected::Colon.at(at)),
    }
}

/// Passes the comma after an item or a member, and the white space around it. Without a comma, the position is
/// that of whatever is there instead.
#[inline(always)]
pub fn comma(bytes: &[u8], at: usize) -> (usize, bool) {
    if let Some(&[b',', 0x21..=0xff]) = window(bytes, at) {
        return (at + 1, true);
    }
    match space(bytes, at) {
        (at, b',') => (some_space(bytes, at + 1).0, true),
        (at, _) => (at, false),
    }
}

/// Passes an escape from its backslash, and gives the character that it stands for, unless it is half of one.
#[inline]
pub fn escape(bytes: &[u8], at: usize) -> Result<(usize, Option<char>), Flaw> {
    // A table, as a branch on the letter is hard to predict.
    const MEANINGS: [u8; 256] = {
        let (mut table, letters, meanings, mut each) = ([0; 256], b"bfnrt\"\\/", b"\x08\x0c\n\r\t\"\\/", 0);
        while each < letters.len() {
            table[letters[each] as usize] = meanings[each];
            each += 1;
        }
        table
    };
    match MEANINGS[usize::from(byte(bytes, at + 1))] {
        0 if byte(bytes, at + 1) == b'u' => unicode_escape(bytes, at),
        0 => Err(Expected::Escape.at(if at + 1 < bytes.len() { at } else { bytes.len() })),
        meaning => Ok((at + 2, Some(meaning.into()))),
    }
}

fn unicode_escape(bytes: &[u8], at: usize) -> Result<(usize, Option<char>), Flaw> {
    let unit = |from: usize| {
        (from + 2..from + 6).try_fold(0, |unit, digit| match bytes.get(digit) {
            Some(&digit) => {
                char::from(digit).to_digit(16).map(|digit| unit << 4 | digit).ok_or(Expected::Escape.at(from))
            }
            None => Err(Expected::Escape.at(bytes.len())),
        })
    };
    let first = unit(at)?;
    if let Some(single) = char::from_u32(first) {
        return Ok((at + 6, Some(single)));
    }
    let second = if bytes[at + 6..].starts_with(b"\\u") { unit(at + 6)? } else { 0 };
    Ok(match char::decode_utf16([first as u16, second as u16]).next() {
        Some(Ok(pair)) => (at + 12, Some(pair)),
        _ => (at + 6, None),
    })
}

/// The digits of a number without an exponent, and with fewer than a block of them on either side of the point.
struct Usual {
    first: usize,
    whole: usize,
    fraction: usize,
    end: usize,
}

#[inline(always)]
fn usual(bytes: &[u8], start: usize, leading: u8) -> Option<Usual> {
    let (first, leading) =
        if leading == b'-' { (start + 1, byte(bytes, start + 1)) } else { (start, leading) };
    let whole = scan::digits(bytes, first);
    let (mut end, mut fraction) = (first + whole, 0);
    if whole.wrapping_sub(1) >= if leading == b'0' { 1 } else { BLOCK - 1 } {
        return None;
    }
    let mut next = byte(bytes, end);
    if next == b'.' {
        fraction = Some(scan::digits(bytes, end + 1)).filter(|len| (1..BLOCK).contains(len))?;
        end += 1 + fraction;
        next = byte(bytes, end);
    }
    (next | 0x20 != b'e').then_some(Usual { first, whole, fraction, end })
}

/// Passes a number that starts with the byte `leading`.
#[inline(always)]
pub fn skip_number(bytes: &[u8], start: usize, leading: u8) -> Result<usize, Flaw> {
    usual(bytes, start, leading).map_or_else(|| any_number(bytes, start), |usual| Ok(usual.end))
}

/// Reads a number, which must be within the range of a double.
pub fn number(bytes: &[u8], start: usize) -> Result<(usize, Number), Flaw> {
    let (end, number) = long_number(bytes, start)?;
    if number.to_f64().is_finite() { Ok((end, number)) } else { Err(Expected::Finite.at(start)) }
}

/// Reads a number of up to 15 digits and no exponent. A double always holds those.
#[inline(always)]
pub(crate) fn short_number(bytes: &[u8], start: usize) -> Option<(usize, f64)> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let Usual { first, whole, fraction, end } =
        usual(bytes, start, byte(bytes, start)).filter(|n| n.whole + n.fraction < 16)?;
    let append =
        |sum: i64, digits: &[u8]| digits.iter().fold(sum, |sum, digit| sum * 10 + i64::from(digit & 15));
    let integer = append(0, &bytes[first..first + whole]);
    // Both are exact doubles, so their quotient is correctly rounded.
    let size = if fraction == 0 {
        integer as f64
    } else {
        append(integer, &bytes[end - fraction..end]) as f64 / POWERS[fraction % 16]
    };
    Some((end, if first > start { -size } else { size }))
}

/// Passes any number.
#[inline(never)]
pub(super) fn any_number(bytes: &[u8], start: usize) -> Result<usize, Flaw> {
    let digits = |from: usize| {
        let mut end = from + scan::digits(bytes, from);
        while byte(bytes, end).is_ascii_digit() {
            end += 1;
        }
        if end > from {
            Ok(end)
        } else {
            Err(if from == start { Expected::Value } else { Expected::Digit }.at(from))
        }
    };
    let first = start + usize::from(byte(bytes, start) == b'-');
    let mut end = digits(first)?;
    if byte(bytes, first) == b'0' && end > first + 1 {
        return Err(Expected::NoLeadingZero.at(start));
    }
    if byte(bytes, end) == b'.' {
        end = digits(end + 1)?;
    }
    if byte(bytes, end) | 0x20 == b'e' {
        end = digits(end + 1 + usize::from(matches!(byte(bytes, end + 1), b'+' | b'-')))?;
    }
    Ok(end)
}

/// Reads any number. One that is too large is infinite.
pub(crate) fn long_number(bytes: &[u8], start: usize) -> Result<(usize, Number), Flaw> {
    let end = any_number(bytes, start)?;
    let text = str::from_utf8(&bytes[start..end]).unwrap_or_default();
    let integer =
        || text.parse::<u64>().map(Number::from).or_else(|_| text.parse::<i64>().map(Number::from)).ok();
    let float: f64 = text.parse().unwrap_or(f64::NAN);
    Ok((end, (float.abs() >= (1u64 << 53) as f64).then(integer).flatten().unwrap_or(Number::Float(float))))
}
