//! Finding where a stream of JSON values can be cut, without parsing it.

use jsonglot_value::read::scan::special;

/// Whether a new value must start at this position: it is a bracket at the start of a line, and what comes before
/// does not call for one. No valid value spans such a place, as a string cannot hold a raw line break.
pub fn starts_record(bytes: &[u8], at: usize) -> bool {
    let (before, rest) = bytes.split_at(at);
    matches!((before.last(), rest.first()), (Some(b'\n' | b'\r'), Some(b'{' | b'[')))
        && !matches!(before.trim_ascii_end().last(), None | Some(b',' | b':' | b'[' | b'{'))
}

/// Follows the brackets and strings of a growing buffer.
#[derive(Default)]
pub struct Cutter {
    /// How far it has looked, and what is open there.
    at: usize,
    depth: usize,
    in_string: bool,
}

impl Cutter {
    /// The length of the longest start of the buffer that holds only whole values, or else a fault.
    /// The caller takes that much off the buffer.
    pub fn cut(&mut self, bytes: &[u8], max_depth: usize) -> usize {
        // Most streams have a record on each line, and then only the last needs following.
        let mut lines =
            memchr::memrchr2_iter(b'\n', b'\r', &bytes[self.at..]).map(|at| self.at + at + 1).take(256);
        let mut cut = lines.find(|&at| starts_record(bytes, at)).unwrap_or(0);
        if cut > 0 {
            *self = Self { at: cut, ..Self::default() };
        }
        let Self { mut at, mut depth, mut in_string } = *self;
        loop {
            if in_string {
                at = special(bytes, at);
                match bytes.get(at) {
                    Some(b'\\') if at + 1 < bytes.len() => at += 2,
                    Some(b'\\') | None => break,
                    Some(_) => {
                        (at, in_string) = (at + 1, false);
                        cut = if depth == 0 && bytes[at - 1] == b'"' { at } else { cut };
                    }
                }
                continue;
            }
            let Some(&byte) = bytes.get(at) else { break };
            at += 1;
            if byte == b'"' {
                in_string = true;
            } else if byte | 0x20 == b'{' {
                depth += 1;
                cut = if depth > max_depth { at } else { cut };
            } else if byte | 0x20 == b'}' {
                depth = depth.saturating_sub(1);
                cut = if depth == 0 { at } else { cut };
            } else if depth == 0 && matches!(byte, 0 | b'\n' | b'\r' | b' ' | b'\t') && at >= 2 {
                // Before white space, so as not to part a CR from its LF.
                cut = if matches!(bytes[at - 2], b'\n' | b'\r' | b' ' | b'\t') { cut } else { at - 1 };
            }
        }
        *self = Self { at: at - cut, depth, in_string };
        cut
    }
}
