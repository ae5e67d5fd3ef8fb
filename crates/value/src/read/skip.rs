//! Validating values without building them. The verdict is the one that building them would give.

use super::flaw::{Expected, Flaw};
use super::token::{self, byte, skip_number, skip_string, space, word};

enum Passed {
    /// A scalar, up to here.
    Scalar(usize),
    /// Only white space, up to a container here.
    Nothing(usize),
}

#[inline(always)]
fn scalar(bytes: &[u8], mut at: usize) -> Result<Passed, Flaw> {
    let mut first = byte(bytes, at);
    loop {
        return Ok(Passed::Scalar(if first == b'"' {
            skip_string(bytes, at + 1)?
        } else if first <= b'9' {
            if first <= b' ' {
                (at, first) = space(bytes, at + usize::from(first == b' '));
                if first > b' ' {
                    continue;
                }
            }
            skip_number(bytes, at, first)?
        } else if first == b'n' {
            word(bytes, at, b"null")?
        } else if first | 0x20 == b'{' {
            return Ok(Passed::Nothing(at));
        } else if first == b't' {
            word(bytes, at, b"true")?
        } else {
            word(bytes, at, b"false")?
        }));
    }
}

/// Passes the value at `at`, after any white space. It may nest `levels` deep.
#[inline(always)]
pub fn value(bytes: &[u8], at: usize, levels: usize) -> Result<usize, Flaw> {
    match scalar(bytes, at)? {
        Passed::Scalar(end) => Ok(end),
        Passed::Nothing(at) => container(bytes, at, levels),
    }
}

/// Passes the array or object that opens at `at`, without recursion.
#[inline(never)]
fn container(bytes: &[u8], mut at: usize, levels: usize) -> Result<usize, Flaw> {
    // A bit for each open container, set for an object, the innermost lowest. Full words go to `outer`.
    let (mut open, mut outer, mut depth) = (0u64, Vec::new(), 0);
    loop {
        if depth >= levels {
            return Err(Expected::Shallower.at(at));
        }
        if depth % 64 == 0 && depth > 0 {
            outer.push(open);
        }
        let opener = byte(bytes, at);
        open = open << 1 | u64::from(opener == b'{');
        depth += 1;
        let next;
        (at, next) = space(bytes, at + 1);
        // In ASCII each closing bracket comes two after its opening one.
        let mut more = next != opener + 2;
        loop {
            let in_object = open & 1 != 0;
            if more {
                if in_object {
                    at = token::short_key(bytes, at)
                        .map_or_else(|| token::key(bytes, at), |(len, _)| Ok((at + len + 3, at)))?
                        .0;
                }
                match scalar(bytes, at)? {
                    Passed::Scalar(end) => at = end,
                    Passed::Nothing(inner) => break at = inner,
                }
            }
            (at, more) = token::comma(bytes, at);
            if !more {
                match (byte(bytes, at), in_object) {
                    (b'}', true) | (b']', false) if depth == 1 => return Ok(at + 1),
                    (b'}', true) | (b']', false) => (at, depth) = (at + 1, depth - 1),
                    (_, true) => return Err(Expected::CommaOrBrace.at(at)),
                    (_, false) => return Err(Expected::CommaOrBracket.at(at)),
                }
                open = if depth % 64 == 0 { outer.pop().unwrap_or(0) } else { open >> 1 };
            }
        }
    }
}
