//! Finding where a stream of JSON values can be cut, without parsing it.

use jsonglot_value::read::scan::{special, window};
use jsonglot_value::read::{Boundary, Nesting};

const BLOCK: usize = 64;
/// In a value that is longer than this, only the closing bracket is looked for.
const LARGE: usize = 64 << 10;

/// What starts each value of a JSON text sequence (RFC 7464). No valid value has one in it.
pub const RECORD_SEPARATOR: u8 = 0x1e;

/// Whether a new value must start at this position: it is a bracket at the start of a line, and the text before it does
/// not expect a value. No valid value spans such a place, because a string cannot hold a raw line break.
pub fn starts_record(bytes: &[u8], at: usize) -> bool {
    let (before, rest) = bytes.split_at(at);
    matches!((before.last(), rest.first()), (Some(b'\n' | b'\r'), Some(b'{' | b'[')))
        && !matches!(before.trim_ascii_end().last(), None | Some(b',' | b':' | b'[' | b'{'))
}

/// A bit for each byte that passes a test.
fn bits(block: &[u8; BLOCK], test: impl Fn(u8) -> bool) -> u64 {
    let marks = block.map(|byte| u8::from(test(byte)));
    // The multiplication gathers the lowest bit of each of the word's bytes into its highest byte.
    let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    marks.as_chunks().0.iter().rev().fold(0, |bits, word| bits << 8 | gather(word))
}

/// Tracks the brackets and strings in a growing buffer, to find where values end.
#[derive(Clone, Copy, Default)]
pub struct Cutter {
    /// How far it has looked, and what is open there.
    at: usize,
    depth: usize,
    in_string: bool,
    /// Where the contents of a large container start, and how far they have been followed.
    large: Option<(usize, Nesting)>,
}

impl Cutter {
    /// The length of the longest prefix of the buffer that holds only complete values, or that is certain to be
    /// invalid. The caller removes that prefix.
    pub fn cut(&mut self, bytes: &[u8], max_depth: usize) -> usize {
        // Most streams have one record on each line, and then only the last line needs scanning.
        let ends = memchr::memrchr3_iter(b'\n', b'\r', RECORD_SEPARATOR, &bytes[self.at..]);
        let mut lines = ends.map(|at| self.at + at + 1).take(256);
        let mut cut =
            lines.find(|&at| bytes[at - 1] == RECORD_SEPARATOR || starts_record(bytes, at)).unwrap_or(0);
        if cut > 0 {
            *self = Self { at: cut, ..Self::default() };
        }
        if self.at - cut > LARGE && self.depth > 0 {
            let contents = || (memchr::memchr2(b'[', b'{', bytes).map_or(0, |at| at + 1), Nesting::default());
            let (start, nesting) = self.large.get_or_insert_with(contents);
            match nesting.boundary(&bytes[*start..], usize::MAX) {
                Some(Boundary::Closer(at)) => cut = *start + at + 1,
                _ if nesting.depth() >= max_depth => cut = bytes.len(),
                _ => {
                    self.at = bytes.len();
                    return 0;
                }
            }
            *self = Self { at: cut, ..Self::default() };
        }
        loop {
            while let Some(next) = self.after_block(bytes, max_depth) {
                *self = next;
            }
            let from = self.at;
            cut = self.follow(bytes, max_depth).unwrap_or(cut);
            if self.at == from {
                self.at -= cut;
                return cut;
            }
        }
    }

    /// The fast path, which covers most of a large document: the state after the next block of bytes, if that block has
    /// no escapes and no value can end in it.
    fn after_block(self, bytes: &[u8], max_depth: usize) -> Option<Self> {
        let block = window(bytes, self.at).filter(|_| self.depth > 0)?;
        // A byte is in a string if an odd number of quotes lead up to it.
        let quotes = bits(block, |byte| byte == b'"') ^ u64::from(self.in_string);
        let strings = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |odd, shift| odd ^ odd << shift);
        if bits(block, |byte| byte == b'\\' || byte < b' ') & strings != 0 {
            return None;
        }
        let mut brackets = bits(block, |byte| matches!(byte | 0x20, b'{' | b'}')) & !strings;
        let mut depth = self.depth;
        while let Some(byte) = block.get(brackets.trailing_zeros() as usize) {
            depth = if byte | 0x20 == b'{' { depth + 1 } else { depth - 1 };
            if depth == 0 || depth > max_depth {
                return None;
            }
            brackets &= brackets - 1;
        }
        Some(Self { at: self.at + BLOCK, depth, in_string: strings >> (BLOCK - 1) != 0, large: None })
    }

    /// The slow path: scans about one block, a token at a time, and returns the last place in it where the stream can
    /// be cut.
    fn follow(&mut self, bytes: &[u8], max_depth: usize) -> Option<usize> {
        let (Self { mut at, mut depth, mut in_string, .. }, mut cut) = (*self, None);
        while at < self.at + BLOCK {
            if in_string {
                at = special(bytes, at);
                match bytes.get(at) {
                    Some(b'\\') if at + 1 < bytes.len() => at += 2,
                    Some(b'\\') | None => break,
                    Some(_) => {
                        (at, in_string) = (at + 1, false);
                        cut = if depth == 0 && bytes[at - 1] == b'"' { Some(at) } else { cut };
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
                cut = if depth > max_depth { Some(at) } else { cut };
            } else if byte | 0x20 == b'}' {
                depth = depth.saturating_sub(1);
                cut = if depth == 0 { Some(at) } else { cut };
            } else if depth == 0 && matches!(byte, 0 | b'\n' | b'\r' | b' ' | b'\t') && at >= 2 {
                // Cut before the white space, so that a CR is not separated from its LF.
                cut = if matches!(bytes[at - 2], b'\n' | b'\r' | b' ' | b'\t') { cut } else { Some(at - 1) };
            }
        }
        *self = Self { at, depth, in_string, large: None };
        cut
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_passed_only_as_its_tokens_would_be() {
        let pieces = ["{", "}", "[", "]", "\"", "\"ab\"", "\"[{\"", "\"é}\"", "1234, ", "\\\"", "\\", "\n"];
        let (mut rng, mut passed) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let kinds = rng.usize(4..=pieces.len());
            let text: String = (0..BLOCK).map(|_| pieces[rng.usize(..kinds)]).collect();
            let bytes = &text.as_bytes()[..BLOCK];
            let mut cutter = Cutter { at: 0, depth: rng.usize(..12), in_string: rng.bool(), large: None };
            if let Some(next) = cutter.after_block(bytes, 14) {
                assert_eq!(cutter.follow(bytes, 14), None, "{text}");
                assert_eq!(
                    (next.at, next.depth, next.in_string),
                    (cutter.at, cutter.depth, cutter.in_string)
                );
                passed += 1;
            }
        }
        assert!(passed > 1000, "{passed}");
    }
}
