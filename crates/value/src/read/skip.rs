//! Validating a value without building it. The verdict is the one that building it would give.

use super::flaw::{Expected, Flaw};
use super::token::{byte, punctuation, skip_number, space, string, word};

/// Passes the value at `at`, after any white space. It may nest `levels` deep.
#[inline(always)]
pub fn value(bytes: &[u8], at: usize, levels: usize) -> Result<usize, Flaw> {
    match scalar(bytes, at)? {
        Passed::Scalar(end) => Ok(end),
        Passed::Nothing(at) => container(bytes, at, levels),
    }
}

enum Passed {
    /// A scalar, up to here.
    Scalar(usize),
    /// Only white space, up to a container here.
    Nothing(usize),
}

#[inline(always)]
fn scalar(bytes: &[u8], at: usize) -> Result<Passed, Flaw> {
    let (at, first) = space(bytes, at);
    Ok(Passed::Scalar(if first == b'"' {
        string(bytes, at + 1)?.0
    } else if first <= b'9' {
        if first < b'0' && first != b'-' {
            return Err(Expected::Value.at(at));
        }
        skip_number(bytes, at)?
    } else if first | 0x20 == b'{' {
        return Ok(Passed::Nothing(at));
    } else if first == b'n' {
        word(bytes, at, b"null")?
    } else if first == b't' {
        word(bytes, at, b"true")?
    } else {
        word(bytes, at, b"false")?
    }))
}

#[inline(always)]
fn key(bytes: &[u8], at: usize) -> Result<usize, Flaw> {
    let (end, _) = string(bytes, punctuation(bytes, at, b'"', Expected::Key)?)?;
    punctuation(bytes, end, b':', Expected::Colon)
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
                match scalar(bytes, if in_object { key(bytes, at)? } else { at })? {
                    Passed::Scalar(end) => at = end,
                    Passed::Nothing(inner) => break at = inner,
                }
            }
            let next;
            (at, next) = space(bytes, at);
            more = next == b',';
            if !more {
                match (next, in_object) {
                    (b'}', true) | (b']', false) => {}
                    (_, true) => return Err(Expected::CommaOrBrace.at(at)),
                    (_, false) => return Err(Expected::CommaOrBracket.at(at)),
                }
                depth -= 1;
                if depth == 0 {
                    return Ok(at + 1);
                }
                open = if depth % 64 == 0 { outer.pop().unwrap_or(0) } else { open >> 1 };
            }
            at += 1;
        }
    }
}
