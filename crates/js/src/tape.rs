//! The cells of a tape. `lib/engine/tape.ts` has the same numbers.
//!
//! A cell is a double, or else a NaN that holds a tag and a 32-bit payload. A tape's first cell gives the start and the
//! end of its text, from which the strings take their turns.

pub const ABSENT: u32 = 0;
pub const NULL: u32 = 1;
pub const FALSE: u32 = 2;
pub const TRUE: u32 = 3;
/// The payload is a length: in bytes on the way in, and in UTF-16 units on the way out.
pub const TEXT: u32 = 4;
/// Like `TEXT`, for a value that is spelled as JSON.
pub const JSON: u32 = 5;
/// An integer beyond 2^53, spelled in digits. It only goes out.
pub const INTEGER: u32 = 6;
/// So many items follow.
pub const ARRAY: u32 = 7;
/// So many keys follow, each with its value.
pub const OBJECT: u32 = 8;
/// A key that the program names, by its number.
pub const NAME: u32 = 9;
/// A function of the program's, by the number of the cell that holds it. On the way out its arity follows.
pub const FUNCTION: u32 = 10;
/// Something that JavaScript holds, by its handle. It only goes out.
pub const HELD: u32 = 11;
/// An object that JavaScript holds, by its handle. An `OBJECT` follows, in which a member without a value is one that it
/// is known to lack.
pub const HELD_OBJECT: u32 = 12;
/// Likewise an array. Its length follows, and an `ARRAY` of its first items.
pub const HELD_ARRAY: u32 = 13;
/// Likewise a function. Its arity follows, and its name and its signature, which may have no value.
pub const HELD_FUNCTION: u32 = 14;

/// In the handle of an array: it goes out as its items, which have been converted, and not as itself.
pub const AS_ITEMS: usize = 1;

// The flags of a run.
/// The input and the result are JSON text.
pub const AS_TEXT: u32 = 1;
pub const PRETTY: u32 = 2;
/// The input is an array of several.
pub const SEVERAL: u32 = 4;
/// There is no input text.
pub const NO_INPUT: u32 = 8;
pub const HAS_VARIABLES: u32 = 16;
/// A rule set gives each match's result.
pub const WITH_RESULTS: u32 = 32;
pub const ONLY_FIRST: u32 = 64;
/// The run gives up as soon as it needs to be one that can wait, which is before it has called anything.
pub const MAY_WAIT: u32 = 128;

const TAGGED: u32 = 0xffff_0000;

#[inline(always)]
pub fn cell(tag: u32, payload: usize) -> u64 {
    u64::from(TAGGED | tag) << 32 | payload as u64
}

/// A cell's tag and its payload. A double has neither.
#[inline(always)]
pub fn open(cell: u64) -> Option<(u32, usize)> {
    ((cell >> 32) as u32).checked_sub(TAGGED).map(|tag| (tag, cell as u32 as usize))
}
