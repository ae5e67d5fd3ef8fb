//! Object keys, laid out so that comparing two is nearly always comparing two words.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;
use std::{fmt, ptr, slice, str};

use crate::read::scan::{padded, window};
use crate::read::token::short_key;

/// The longest key that is held in place.
const INLINE: usize = 15;
/// The value of the last byte for a key whose text is not inline. For an inline key that byte is the length.
const ELSEWHERE: u64 = 0xff << 56;
/// Also set if the key has half a surrogate pair. Its text is then its JSON, quotes included.
const VERBATIM: u64 = 1 << 55;

/// The bits of so many bytes.
const MASKS: [u128; INLINE + 1] = {
    let (mut masks, mut len) = ([0; INLINE + 1], 0);
    while len <= INLINE {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

/// An object's key: up to 15 bytes in place, padded with zeros, or else the address and length of the text.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Key<'a> {
    /// Little-endian, so that the bytes lie in memory in the order of the text. An array would not go in registers.
    low: u64,
    high: u64,
    borrow: PhantomData<&'a str>,
}

impl<'a> Key<'a> {
    /// The key for a text.
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self::from_bits(match text.len() {
            len @ ..=INLINE => padded(text.as_bytes(), 0) | (len as u128) << 120,
            len => text.as_ptr().expose_provenance() as u128 | u128::from(len as u64 | ELSEWHERE) << 64,
        })
    }

    /// The key for a JSON string that is not valid Unicode. It never equals an ordinary key.
    pub(crate) fn of_token(token: &'a str) -> Self {
        let len = token.len() as u64 | ELSEWHERE | VERBATIM;
        Self::from_bits(token.as_ptr().expose_provenance() as u128 | u128::from(len) << 64)
    }

    /// The key's JSON, if no text can stand for it.
    #[inline(always)]
    pub(crate) fn verbatim(self) -> Option<&'a str> {
        if u64::from_le(self.high) >= ELSEWHERE | VERBATIM { self.elsewhere() } else { None }
    }

    /// The short key whose opening quote is at `at` in a JSON text, and its length.
    #[inline(always)]
    pub(crate) fn in_json(text: &str, at: usize) -> Option<(Self, usize)> {
        // What lies between two quotes of a `str` is itself a whole `str`.
        let (len, &block) = short_key(text.as_bytes(), at)?;
        Some((Self::from_bits(u128::from_le_bytes(block) & MASKS.get(len)? | (len as u128) << 120), len))
    }

    /// The key for a part of a text. It is quicker than [`Key::new`], as it can load beyond the part's end.
    #[inline(always)]
    pub(crate) fn between(text: &'a str, start: usize, end: usize) -> Self {
        let part = &text[start..end];
        match (MASKS.get(part.len()), window(text.as_bytes(), start)) {
            (Some(mask), Some(&block)) => {
                Self::from_bits(u128::from_le_bytes(block) & mask | (part.len() as u128) << 120)
            }
            _ => Self::new(part),
        }
    }

    #[inline(always)]
    fn from_bits(bits: u128) -> Self {
        Self { low: (bits as u64).to_le(), high: ((bits >> 64) as u64).to_le(), borrow: PhantomData }
    }

    /// The text, if it is too long to be held in place.
    #[inline]
    pub(crate) fn elsewhere(self) -> Option<&'a str> {
        let [address, len] = [self.low, self.high].map(u64::from_le);
        // SAFETY: only `new` and `of_token` set this marker, beside the address and length of a `&'a str`.
        (len >= ELSEWHERE).then(|| unsafe {
            let start = ptr::with_exposed_provenance(address as usize);
            str::from_utf8_unchecked(slice::from_raw_parts(start, (len & (VERBATIM - 1)) as usize))
        })
    }

    /// The same key with its text, if that is elsewhere, moved by `copy`.
    #[inline]
    pub(crate) fn detached<'b, E>(self, copy: impl FnOnce(&str) -> Result<&'b str, E>) -> Result<Key<'b>, E> {
        match self.elsewhere() {
            Some(token) if self.verbatim().is_some() => copy(token).map(Key::of_token),
            Some(text) => copy(text).map(Key::new),
            None => Ok(Key { low: self.low, high: self.high, borrow: PhantomData }),
        }
    }

    /// The key's text, or its JSON if it has half a surrogate pair. [`Heap::key_text`](crate::Heap::key_text) refuses that.
    #[inline]
    pub fn as_str(&self) -> &str {
        self.elsewhere().unwrap_or_else(|| {
            let len = (u64::from_le(self.high) >> 56) as usize;
            // SAFETY: `new` or `in_json` put a whole `str` of this length, at most 15 bytes, at the start of the words.
            unsafe { str::from_utf8_unchecked(slice::from_raw_parts(ptr::from_ref(self).cast(), len)) }
        })
    }

    /// Whether two keys that are held elsewhere, and are equally long, are equal.
    #[inline]
    fn has_text_of(self, other: Self) -> bool {
        let [a, b] = [self, other].map(|key| key.elsewhere().unwrap_or_default().as_bytes());
        // Their two ends are all of most such keys, and are compared without a call.
        a.first_chunk::<16>() == b.first_chunk()
            && a.last_chunk::<16>() == b.last_chunk()
            && ((16..=32).contains(&a.len()) || a == b)
    }

    /// Eight bits that equal keys share.
    #[inline]
    pub(crate) fn digest(self) -> u8 {
        let first = if self.elsewhere().is_some() { 0 } else { self.low };
        ((first ^ self.high.rotate_left(13)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }
}

impl PartialEq for Key<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.high == other.high
            && (self.low == other.low || (u64::from_le(self.high) >= ELSEWHERE && self.has_text_of(*other)))
    }
}

impl Eq for Key<'_> {}

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

/// A key that a program looks up. It never changes, so threads may share it.
#[derive(Clone)]
pub struct Name {
    /// Borrows from `_long` when the text is not held in place.
    key: Key<'static>,
    _long: Option<Arc<str>>,
    /// Its entry in a run's [`Hints`].
    entry: u16,
}

impl Name {
    /// The name for a text.
    pub fn new(text: &str) -> Self {
        // Names that are made one after another, as those of a program are, get different entries.
        thread_local!(static MADE: Cell<u16> = const { Cell::new(0) });
        let entry = MADE.replace(MADE.get().wrapping_add(1));
        let long: Option<Arc<str>> = (text.len() > INLINE).then(|| text.into());
        let Key { low, high, .. } = Key::new(long.as_deref().unwrap_or(text));
        let key = Key { low, high, borrow: PhantomData };
        Self { key, _long: long, entry }
    }

    /// The name as a key.
    #[inline(always)]
    pub fn key(&self) -> Key<'_> {
        self.key
    }

    /// The name's text.
    #[inline]
    pub fn as_str(&self) -> &str {
        self.key.as_str()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// The position at which each name was last found in an object. Records tend to share a layout, so that is the first
/// place to look. Names may share an entry: a hint is only ever a guess, which the key found there must confirm.
pub(crate) struct Hints([Cell<u8>; 512]);

impl Default for Hints {
    fn default() -> Self {
        Self([const { Cell::new(0) }; 512])
    }
}

impl Hints {
    #[inline(always)]
    fn entry(&self, name: &Name) -> &Cell<u8> {
        &self.0[usize::from(name.entry) % self.0.len()]
    }

    #[inline(always)]
    pub fn get(&self, name: &Name) -> usize {
        self.entry(name).get().into()
    }

    #[inline]
    pub fn set(&self, name: &Name, position: usize) {
        self.entry(name).set(position as u8);
    }
}
