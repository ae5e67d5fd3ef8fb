//! JSON's grammar as equations between masks. Only brackets, words and unusual tokens are looked at singly.

use std::mem::MaybeUninit;

use super::Landmark;
use super::classes::{Class, Classes, PREFIX};
use super::mask::{BITS, Mask, Planes};
use crate::read::scan::window;
use crate::read::token::{self, byte};

/// Each stretch starts with the last byte of the one before, so that a shift finds what follows any byte.
pub const STRIDE: usize = BITS - 1;
/// A sweep gives up on an object with more landmarks than this, whose parts are then swept one by one.
const MOST_LANDMARKS: usize = 1 << 15;

/// What the stretches so far leave unfinished. Each is 0 or 1.
#[derive(Default)]
struct Carries {
    /// Whether the last byte is escaped, whether a string is open before it, and whether it is part of a key.
    escaped: u32,
    in_string: u32,
    in_key: u32,
    /// Whether white space at the end follows a comma, an opener, a colon, a key.
    space: [u32; 4],
}

/// See [`super::sweep`].
#[target_feature(enable = "avx512bw,avx512dq,avx512vbmi,avx512vbmi2,gfni,vpclmulqdq,bmi1,bmi2,lzcnt,popcnt")]
pub fn sweep(
    bytes: &[u8],
    mut at: usize,
    levels: usize,
    classes: &Classes,
    landmarks: &mut Vec<Landmark>,
) -> Result<usize, usize> {
    let (mut carries, mut brackets) =
        (Carries::default(), Brackets { objects: 1, depth: 1, levels: levels.min(64) });
    let mut room = [MaybeUninit::uninit(); BITS + 64];
    while levels > 0 && landmarks.len() <= MOST_LANDMARKS {
        let planes = Planes::of(bytes, at, classes);
        let (mut quotes, backslashes, mut odd_escapes) =
            (planes.class(Class::Quote), planes.class(Class::Backslash), Mask::NONE);
        if backslashes.any() || carries.escaped != 0 {
            let escaped = escaped(backslashes, &mut carries.escaped);
            odd_escapes = escaped & !(quotes | backslashes | planes.class(Class::Escapable));
            quotes = quotes & !escaped;
        }
        // Each string from its opening quote to just before its closing one.
        let strings = quotes.parity(carries.in_string);
        carries.in_string = (strings.words()[7] >> 62 & 1) as u32;

        let outside = !(strings | quotes);
        let (openers, closers) =
            (planes.class(Class::Opener) & outside, planes.class(Class::Closer) & outside);
        let (commas, colons) = (planes.class(Class::Comma) & outside, planes.class(Class::Colon) & outside);
        let space = (planes.class(Class::Space) | planes.class(Class::Break)) & outside;
        let scalars = outside & !(space | commas | colons | openers | closers);
        let starts = scalars & !scalars.next() & !Mask::FIRST;
        let odd_scalars = odd_scalars(&planes, scalars, starts);

        let named = quotes & strings & !colons.next() & named(&planes, backslashes);
        let singles = (openers | closers | named | odd_scalars | odd_escapes) & !Mask::FIRST;
        let singles = singles.positions(&mut room);
        let mut in_object = if brackets.objects & 1 == 0 { Mask::NONE } else { Mask::ALL };
        let stretch = Stretch { bytes, at, starts: starts.words(), odd_escapes: odd_escapes.words() };
        let end = stretch.visit(singles, &mut brackets, &mut in_object, landmarks).ok_or(at)?;

        // A key or a value starts after each comma, colon and opener, and nowhere else.
        let is_compact = !space.any();
        let [after_comma, after_opener, after_colon, after_key] = &mut carries.space;
        let entries = after(commas, space, is_compact, after_comma)
            | after(openers, space, is_compact, after_opener) & !closers;
        let misplaced =
            (entries | after(colons, space, is_compact, after_colon)) ^ (quotes & strings | starts | openers);

        // An entry of an object starts with a string, which a colon follows. No other colon is allowed.
        let keys = entries & in_object;
        let sum = strings.add(keys & quotes, &mut carries.in_key);
        carries.in_key = ((sum ^ strings).words()[7] >> 63) as u32;
        let unpaired = keys & !quotes | after(sum & !strings, space, is_compact, after_key) ^ colons;

        // The zeros after the end of the text are control characters.
        let controls = planes.class(Class::Control) | planes.class(Class::Break) & strings;
        if ((misplaced | unpaired | controls) & Mask::through(end) & !Mask::FIRST).any() {
            break;
        } else if brackets.depth == 0 {
            return Ok(at + end + 1);
        }
        at += STRIDE;
    }
    Err(at)
}

/// The first byte after each of `marks` that is not white space.
#[inline(always)]
fn after(marks: Mask, space: Mask, is_compact: bool, carry: &mut u32) -> Mask {
    if is_compact { marks.next() } else { space.add(marks.next(), carry) & !space }
}

/// The bytes that are escaped. In a run of backslashes, the first and every other one escape.
#[inline(always)]
fn escaped(backslashes: Mask, carry: &mut u32) -> Mask {
    const EVEN: Mask = Mask::of([u64::MAX / 3; 8]);
    let first = if *carry == 0 { Mask::NONE } else { Mask::FIRST };
    let runs = backslashes & !first;
    let from_even = runs & !runs.add(runs & !runs.next() & EVEN, &mut 0);
    let escaped = (from_even & EVEN | runs & !from_even & !EVEN).next() | first;
    *carry = (escaped.words()[7] >> 63) as u32;
    escaped
}

/// The bytes that one of the names may follow. An escape, or the text beyond the stretch, may spell any name.
#[inline(always)]
fn named(planes: &Planes, backslashes: Mask) -> Mask {
    let mut named = Mask::ALL;
    for place in (0..PREFIX).rev() {
        named = (named & planes.0[4 + place] | backslashes).previous() | Mask::LAST;
    }
    named
}

/// Some byte of each run of `scalars` that is not plainly a number, or that may go on beyond the stretch.
#[inline(always)]
fn odd_scalars(planes: &Planes, scalars: Mask, starts: Mask) -> Mask {
    let (zeros, minuses) = (planes.class(Class::Zero), planes.class(Class::Minus) & starts);
    let digits = (zeros | planes.class(Class::Nonzero)) & scalars;
    let wholes = starts & digits | minuses.next();
    let after_wholes = digits.add(wholes, &mut 0) & !digits;
    let points = after_wholes & planes.class(Class::Point);
    // What is neither a digit, nor the minus before the first ones, nor the point after them.
    let others = scalars & !(digits | minuses | points);
    let (without_digits, leading_zeros) =
        ((minuses | points) & !digits.previous(), wholes & zeros & digits.previous());
    (others & !others.next() | others & starts | without_digits | leading_zeros | Mask::LAST) & scalars
}

/// The containers that are open.
struct Brackets {
    /// A bit for each, set for an object, the innermost lowest.
    objects: u64,
    depth: usize,
    levels: usize,
}

struct Stretch<'t> {
    bytes: &'t [u8],
    at: usize,
    /// The first byte of each number or word.
    starts: [u64; 8],
    odd_escapes: [u64; 8],
}

impl Stretch<'_> {
    /// Looks at some bytes singly, and flips `in_object` after each bracket between an object and an array.
    /// It gives the last position that is part of the outermost container, unless it finds a flaw.
    #[inline(always)]
    fn visit(
        &self,
        positions: &[u16],
        brackets: &mut Brackets,
        in_object: &mut Mask,
        landmarks: &mut Vec<Landmark>,
    ) -> Option<usize> {
        for position in positions.iter().map(|&position| usize::from(position) % BITS) {
            let (at, bit, before) = (self.at + position, 1 << (position % 64), brackets.objects);
            let first = byte(self.bytes, at);
            let is_brace = u64::from(first >> 5 & 1);
            if first == b'"' {
                landmarks.push(Landmark { at, depth: brackets.depth });
                continue;
            } else if self.odd_escapes[position / 64] & bit != 0 {
                token::escape(self.bytes, at - 1).ok()?;
                continue;
            } else if first | 0x20 == b'{' && brackets.depth < brackets.levels {
                (brackets.objects, brackets.depth) = (before << 1 | is_brace, brackets.depth + 1);
            } else if first | 0x20 == b'}' && before & 1 == is_brace {
                if is_brace == 1 {
                    landmarks.push(Landmark { at, depth: brackets.depth });
                }
                (brackets.objects, brackets.depth) = (before >> 1, brackets.depth - 1);
                if brackets.depth == 0 {
                    return Some(position);
                }
            } else if matches!(first | 0x20, b'{' | b'}') || !self.is_in_scalar(position) {
                return None;
            }
            if (before ^ brackets.objects) & 1 != 0 {
                *in_object = *in_object ^ !Mask::through(position);
            }
        }
        Some(STRIDE)
    }

    /// Whether the run that a position lies in is a number or a word. One that started in an earlier stretch was
    /// looked at there.
    #[inline(always)]
    fn is_in_scalar(&self, position: usize) -> bool {
        let (mut word, mut starts) = (position / 64, self.starts[position / 64] & !(!1 << (position % 64)));
        while starts == 0 {
            let Some(earlier) = word.checked_sub(1) else { return true };
            (word, starts) = (earlier, self.starts[earlier]);
        }
        let (bytes, at) = (self.bytes, self.at + 64 * word + starts.ilog2() as usize);
        let end = match window::<4>(bytes, at).map(|word| u32::from_ne_bytes(*word)) {
            Some(word) if word == u32::from_ne_bytes(*b"null") || word == u32::from_ne_bytes(*b"true") => {
                at + 4
            }
            _ if window(bytes, at) == Some(b"false") => at + 5,
            _ => token::any_number(bytes, at).unwrap_or(at),
        };
        matches!(byte(bytes, end), b',' | b'}' | b']' | b' ' | b'\n' | b'\r' | b'\t')
    }
}
