//! Records that take many reads: telling early that one is invalid or too long, and passing it without keeping it.

use jsonglot_value::read::{skip, token};

use super::Place;
use super::cut::RECORD_SEPARATOR;
use super::source::Source;
use crate::failure::{Failure, Outcome, Status};

/// How many bytes must follow an apparent error before it is certain, and before its message can quote the text.
pub const LOOKAHEAD: usize = 80;
/// A record is first validated when this much of it has been read.
const FIRST_LOOK: usize = 1 << 20;

/// The failure for a text that `--max-record` does not allow.
pub fn too_long(place: &Place, what: &str, limit: usize) -> Failure {
    let message =
        format!("{place}: the {what} is longer than the limit of {limit} bytes; raise it with --max-record");
    Failure::plain(Status::Run, message)
}

/// What the start of a record shows before its end has been found.
pub enum Sign {
    /// It is not JSON from this position on.
    Invalid(usize),
    /// It ends here, and only white space has followed.
    Ended(usize),
    TooLong,
}

/// Watches one record grow. It is validated each time it has doubled, and only its first eighth then, so that a large
/// valid document is not read twice.
pub struct Watch {
    next_look: usize,
    max_record: usize,
    max_depth: usize,
}

impl Watch {
    pub fn new(max_record: usize, max_depth: usize) -> Self {
        Self { next_look: FIRST_LOOK, max_record, max_depth }
    }

    /// Looks at the bytes read so far, which start with the record.
    pub fn look(&mut self, bytes: &[u8]) -> Option<Sign> {
        if bytes.len() <= self.next_look.min(self.max_record) {
            return None;
        }
        self.next_look = bytes.len().saturating_mul(2);
        let start = &bytes[..bytes.len().min((bytes.len() / 8).max(FIRST_LOOK))];
        let utf8 = simdutf8::compat::from_utf8(start).map_or_else(|error| error.valid_up_to(), str::len);
        let invalid_from = match skip::value(start, 0, self.max_depth) {
            Ok(end) => match token::space(bytes, end).0 {
                next if next == bytes.len() && end < next => return Some(Sign::Ended(end)),
                next => next,
            },
            Err(flaw) => flaw.position(),
        };
        // An error near the end may only be a token whose rest has not been looked at.
        match invalid_from.min(utf8) {
            at if at + LOOKAHEAD < start.len() => Some(Sign::Invalid(at)),
            _ => (bytes.len() > self.max_record).then_some(Sign::TooLong),
        }
    }
}

/// Whether reading goes on at this byte after a record that is not JSON: it starts an unindented line, or follows a
/// record separator.
pub fn resumes(previous: u8, byte: u8) -> bool {
    let continues = matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',' | b':' | b']' | b'}');
    previous == RECORD_SEPARATOR || (matches!(previous, b'\n' | b'\r') && !continues)
}

/// Drops bytes up to the first one at which `stops` holds, or else to the end of the file.
fn pass(source: &mut Source, mut stops: impl FnMut(u8) -> bool) -> Outcome<()> {
    let mut seen = 0;
    loop {
        let len = source.pending().len();
        if let Some(at) = source.pending()[seen..].iter().position(|&byte| stops(byte)) {
            source.discard(seen + at);
            return Ok(());
        }
        seen = len - source.discard(len);
        if !source.read()? {
            return Ok(());
        }
    }
}

/// Drops the rest of a record that is not JSON.
pub fn pass_invalid(source: &mut Source, mut previous: u8) -> Outcome<()> {
    pass(source, |byte| resumes(std::mem::replace(&mut previous, byte), byte))
}

/// Drops the value that the source is at, going by its brackets and strings. If it was cut short, it ends where the next
/// record must start.
pub fn pass_value(source: &mut Source) -> Outcome<()> {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    // The byte before, and the last one that is no white space.
    let (mut previous, mut token) = (b' ', None);
    pass(source, |byte| {
        let starts_line = matches!(std::mem::replace(&mut previous, byte), b'\n' | b'\r');
        let is_outside = depth == 0 && !in_string;
        let has_ended = match token {
            None => false,
            Some(b'"' | b']' | b'}') if is_outside => true,
            Some(_) if is_outside => byte <= b' ' || b",[]{}\"".contains(&byte),
            Some(b',' | b':' | b'[' | b'{') if !in_string => false,
            Some(_) => starts_line && matches!(byte, b'[' | b'{'),
        };
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        token = Some(byte).filter(|&byte| byte > b' ').or(token);
        has_ended || byte == RECORD_SEPARATOR
    })
}
