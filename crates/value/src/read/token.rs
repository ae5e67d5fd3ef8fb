//! JSON's tokens. Each function takes a position in the text and gives the position after the token.

use super::flaw::{Expected, Flaw};
use super::scan::special;
use crate::Number;

/// The byte at a position, or zero past the end.
#[inline(always)]
pub fn byte(bytes: &[u8], at: usize) -> u8 {
    bytes.get(at).copied().unwrap_or(0)
}

/// Passes white space, and gives the next byte too.
#[inline(always)]
pub fn space(bytes: &[u8], mut at: usize) -> (usize, u8) {
    let mut next = byte(bytes, at);
    while next <= b' ' && matches!(next, b' ' | b'\n' | b'\r' | b'\t') {
        at += 1;
        if next == b'\n'
            && let Some(&indent) = bytes.get(at..).and_then(<[u8]>::first_chunk)
        {
            at +=
                (u128::from_le_bytes(indent) ^ u128::from_le_bytes([b' '; 16])).trailing_zeros() as usize / 8;
        }
        next = byte(bytes, at);
    }
    (at, next)
}

/// Passes white space and then one byte of punctuation.
#[inline(always)]
pub fn punctuation(bytes: &[u8], at: usize, wanted: u8, expected: Expected) -> Result<usize, Flaw> {
    if byte(bytes, at) == wanted {
        return Ok(at + 1);
    }
    match space(bytes, at) {
        (at, next) if next == wanted => Ok(at + 1),
        (at, _) => Err(expected.at(at)),
    }
}

/// Passes `true`, `false` or `null`.
#[inline(always)]
pub fn word<const N: usize>(bytes: &[u8], at: usize, word: &[u8; N]) -> Result<usize, Flaw> {
    if bytes.get(at..).and_then(<[u8]>::first_chunk) == Some(word) {
        Ok(at + N)
    } else {
        Err(Expected::Value.at(at))
    }
}

/// Passes the rest of a string from just after its opening quote, and says whether it has escapes.
#[inline(always)]
pub fn string(bytes: &[u8], at: usize) -> Result<(usize, bool), Flaw> {
    let at = special(bytes, at);
    if byte(bytes, at) == b'"' { Ok((at + 1, false)) } else { Ok((escaped_string(bytes, at)?, true)) }
}

#[inline(never)]
fn escaped_string(bytes: &[u8], mut at: usize) -> Result<usize, Flaw> {
    loop {
        match byte(bytes, at) {
            b'"' => return Ok(at + 1),
            b'\\' => at = special(bytes, escape(bytes, at)?.0),
            _ => return Err(Expected::StringEnd.at(at)),
        }
    }
}

/// Passes an escape from its backslash, and gives the character that it stands for.
#[inline]
pub fn escape(bytes: &[u8], at: usize) -> Result<(usize, char), Flaw> {
    let plain = match byte(bytes, at + 1) {
        b'u' => return unicode_escape(bytes, at),
        b'b' => 8,
        b'f' => 12,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        same @ (b'"' | b'\\' | b'/') => same,
        _ => return Err(Expected::Escape.at(if at + 1 < bytes.len() { at } else { bytes.len() })),
    };
    Ok((at + 2, plain.into()))
}

fn unicode_escape(bytes: &[u8], at: usize) -> Result<(usize, char), Flaw> {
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
        return Ok((at + 6, single));
    }
    let rest = &bytes[at + 6..];
    let second = if rest.starts_with(b"\\u") || b"\\u".starts_with(rest) { unit(at + 6)? } else { 0 };
    match char::decode_utf16([first as u16, second as u16]).next() {
        Some(Ok(pair)) => Ok((at + 12, pair)),
        _ => Err(Expected::SurrogatePair.at(at)),
    }
}

/// Passes one digit or more.
#[inline(always)]
fn digits(bytes: &[u8], start: usize) -> Result<usize, Flaw> {
    let mut at = start;
    while byte(bytes, at).is_ascii_digit() {
        at += 1;
    }
    if at == start { Err(Expected::Digit.at(at)) } else { Ok(at) }
}

/// Passes a number, which must be within the range of a double.
#[inline(always)]
pub fn skip_number(bytes: &[u8], start: usize) -> Result<usize, Flaw> {
    let first = start + usize::from(byte(bytes, start) == b'-');
    let mut at = digits(bytes, first)?;
    if byte(bytes, first) == b'0' && at > first + 1 {
        return Err(Expected::NoLeadingZero.at(start));
    }
    if byte(bytes, at) == b'.' {
        at = digits(bytes, at + 1)?;
    }
    if byte(bytes, at) | 0x20 == b'e' || at - start > 300 {
        Ok(unusual_number(bytes, start, at)?.0)
    } else {
        Ok(at)
    }
}

/// Reads a number.
#[inline(always)]
pub fn number(bytes: &[u8], start: usize) -> Result<(usize, Number), Flaw> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let negative = byte(bytes, start) == b'-';
    let first = start + usize::from(negative);
    let (mut at, mut mantissa) = (first, 0i64);
    let mut accumulate = |at: &mut usize| {
        while let digit @ b'0'..=b'9' = byte(bytes, *at) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            *at += 1;
        }
    };
    accumulate(&mut at);
    let mut usual = at == first + 1 || (at > first && byte(bytes, first) != b'0');
    let mut places = 0;
    if byte(bytes, at) == b'.' {
        at += 1;
        let fraction = at;
        accumulate(&mut at);
        places = at - fraction;
        usual &= places > 0;
    }
    if !usual || at - first > 15 || byte(bytes, at) | 0x20 == b'e' {
        return skip_number(bytes, start).and_then(|end| unusual_number(bytes, start, end));
    }
    // Both are exact doubles, so their quotient is correctly rounded.
    let size = if places == 0 { mantissa as f64 } else { mantissa as f64 / POWERS[places % 16] };
    Ok((at, Number::Float(if negative { -size } else { size })))
}

/// Reads a long number or one with an exponent, whose digits up to `at` are well formed.
#[inline(never)]
fn unusual_number(bytes: &[u8], start: usize, mut at: usize) -> Result<(usize, Number), Flaw> {
    if byte(bytes, at) | 0x20 == b'e' && !bytes[start..at].iter().any(|byte| byte | 0x20 == b'e') {
        at = digits(bytes, at + 1 + usize::from(matches!(byte(bytes, at + 1), b'+' | b'-')))?;
    }
    let text = str::from_utf8(&bytes[start..at]).unwrap_or_default();
    let integer =
        || text.parse::<u64>().map(Number::from).or_else(|_| text.parse::<i64>().map(Number::from)).ok();
    let float = || text.parse().ok().filter(|float: &f64| float.is_finite()).map(Number::Float);
    integer().or_else(float).map(|number| (at, number)).ok_or(Expected::Finite.at(start))
}
