//! Places in a text.

use std::fmt;
use std::ops::Range;

/// A stretch of a program's source, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        let clamp = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: clamp(start), end: clamp(end.max(start)) }
    }

    /// The least span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The bytes.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column, both from 1. Columns count characters; lines end with LF, CRLF or CR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    line: usize,
    column: usize,
}

impl Position {
    /// The line.
    pub fn line(self) -> usize {
        self.line
    }

    /// The column.
    pub fn column(self) -> usize {
        self.column
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// The methods of [`Position`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(PositionExt)]
pub impl Position {
    const START: Self = Self { line: 1, column: 1 };

    /// The position of a byte of a text.
    fn of(text: &str, offset: usize) -> Self {
        Self::START.after(&text.as_bytes()[..offset.min(text.len())])
    }

    /// The position after reading on over these bytes, which must not end between a CR and its LF.
    fn after(self, bytes: &[u8]) -> Self {
        // The compiler vectorises a sum of bytes, provided that the chunks are short enough not to overflow.
        let count = |bytes: &[u8], counts: fn(u8) -> bool| -> usize {
            bytes
                .chunks(224)
                .map(|run| usize::from(run.iter().map(|&b| u8::from(counts(b))).sum::<u8>()))
                .sum()
        };
        let (mut lines, returns) = (count(bytes, |byte| byte == b'\n'), count(bytes, |byte| byte == b'\r'));
        if returns > 0 {
            lines += returns - bytes.windows(2).filter(|pair| pair == b"\r\n").count();
        }
        let start =
            if lines == 0 { None } else { bytes.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) };
        let columns = count(&bytes[start.map_or(0, |start| start + 1)..], |byte| byte & 0xc0 != 0x80);
        Self { line: self.line + lines, column: columns + if lines == 0 { self.column } else { 1 } }
    }

    /// Converts a position within a fragment to one within the whole text, given where the fragment starts.
    fn within(self, origin: Self) -> Self {
        let column = if self.line == 1 { origin.column + self.column - 1 } else { self.column };
        Self { line: origin.line + self.line - 1, column }
    }
}
