//! Masks of 512 bits, in AVX-512 registers.

#![expect(
    clippy::undocumented_unsafe_blocks,
    reason = "only a sweep, which has the instructions, uses this module"
)]

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::classes::{Class, Classes};
use crate::read::scan::window;

/// How many bytes a mask covers.
pub const BITS: usize = 512;

/// A bit for each byte of a stretch of text. It is one number, the first byte's bit lowest.
#[derive(Clone, Copy)]
pub struct Mask(__m512i);

macro_rules! bitwise {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl $trait for Mask {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    )*};
}

bitwise!(BitAnd bitand _mm512_and_si512, BitOr bitor _mm512_or_si512, BitXor bitxor _mm512_xor_si512);

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

impl Mask {
    pub const NONE: Self = Self::of([0; 8]);
    pub const ALL: Self = Self::of([u64::MAX; 8]);
    pub const FIRST: Self = Self::of([1, 0, 0, 0, 0, 0, 0, 0]);
    pub const LAST: Self = Self::of([0, 0, 0, 0, 0, 0, 0, 1 << 63]);

    #[inline(always)]
    pub const fn of(words: [u64; 8]) -> Self {
        unsafe { transmute(words) }
    }

    #[inline(always)]
    pub fn words(self) -> [u64; 8] {
        unsafe { transmute(self) }
    }

    /// The bits up to and including one.
    #[inline(always)]
    pub fn through(position: usize) -> Self {
        unsafe {
            let ends = Self::of([63, 127, 191, 255, 319, 383, 447, 511]).0;
            let excess =
                _mm512_max_epi64(_mm512_sub_epi64(ends, _mm512_set1_epi64(position as i64)), Self::NONE.0);
            Self(_mm512_srlv_epi64(Self::ALL.0, excess))
        }
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        unsafe { _mm512_test_epi64_mask(self.0, self.0) != 0 }
    }

    /// The byte after each.
    #[inline(always)]
    pub fn next(self) -> Self {
        Self(unsafe { _mm512_shldi_epi64::<1>(self.0, _mm512_alignr_epi64::<7>(self.0, Self::NONE.0)) })
    }

    /// The byte before each.
    #[inline(always)]
    pub fn previous(self) -> Self {
        Self(unsafe { _mm512_shrdi_epi64::<1>(self.0, _mm512_alignr_epi64::<1>(Self::NONE.0, self.0)) })
    }

    /// The sum with a carry, which is replaced by the carry out. Adding the start of a run of ones finds its end.
    #[inline(always)]
    pub fn add(self, other: Self, carry: &mut u32) -> Self {
        unsafe {
            let sums = _mm512_add_epi64(self.0, other.0);
            let overflowing = u32::from(_mm512_cmplt_epu64_mask(sums, self.0));
            let full = u32::from(_mm512_cmpeq_epi64_mask(sums, Self::ALL.0));
            let carries = ((overflowing << 1 | *carry) + full) ^ full;
            *carry = carries >> 8;
            Self(_mm512_mask_sub_epi64(sums, carries as u8, sums, Self::ALL.0))
        }
    }

    /// The positions at or before which an odd number of bits are set, counting `before`, which is 0 or 1.
    #[inline(always)]
    pub fn parity(self, before: u32) -> Self {
        unsafe {
            let (even, odd) = (
                _mm512_clmulepi64_epi128::<0>(self.0, Self::ALL.0),
                _mm512_clmulepi64_epi128::<1>(self.0, Self::ALL.0),
            );
            let words = _mm512_unpacklo_epi64(even, odd);
            let mut flipped = u32::from(_mm512_cmplt_epi64_mask(words, Self::NONE.0)) << 1 | before;
            flipped ^= flipped << 1;
            flipped ^= flipped << 2;
            flipped ^= flipped << 4;
            Self(_mm512_mask_xor_epi64(words, flipped as u8, words, Self::ALL.0))
        }
    }

    /// Writes the positions of its bits, the lowest first, without a branch on each.
    #[inline(always)]
    pub fn positions(self, room: &mut [std::mem::MaybeUninit<u16>; BITS + 64]) -> &[u16] {
        const INDICES: [u8; 64] = indices(1, 8);
        let (start, mut len) = (room.as_mut_ptr().cast::<u16>(), 0);
        for (word, bits) in self.words().into_iter().enumerate() {
            // Each word writes at most 64 entries from `len`, which is at most 64 for each word before it.
            unsafe {
                let (low, base) = (
                    _mm512_maskz_compress_epi8(bits, transmute::<[u8; 64], __m512i>(INDICES)),
                    _mm512_set1_epi16(64 * word as i16),
                );
                let widened = _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_castsi512_si256(low)), base);
                _mm512_storeu_si512(start.add(len).cast(), widened);
                if bits.count_ones() > 32 {
                    let widened =
                        _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64::<1>(low)), base);
                    _mm512_storeu_si512(start.add(len + 32).cast(), widened);
                }
            }
            len += bits.count_ones() as usize;
        }
        unsafe { std::slice::from_raw_parts(start, len) }
    }
}

/// For each byte of each word, its place in the word times `byte_step` plus the word's place times `word_step`.
const fn indices(byte_step: u8, word_step: u8) -> [u8; 64] {
    let (mut indices, mut at) = ([0; 64], 0);
    while at < 64 {
        indices[at as usize] = at % 8 * byte_step + at / 8 * word_step;
        at += 1;
    }
    indices
}

/// A mask for each of the eight bits of what a table gives for the bytes of a stretch of text.
pub struct Planes(pub [Mask; 8]);

impl Planes {
    /// Those of the bytes from `at`, with zeros after the end.
    #[inline(always)]
    pub fn of(bytes: &[u8], at: usize, classes: &Classes) -> Self {
        let mut rows = [Mask::NONE.0; 8];
        if let Some(window) = window::<BITS>(bytes, at) {
            for (row, bytes) in rows.iter_mut().zip(window.as_chunks::<64>().0) {
                *row = unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) };
            }
        } else {
            let rest = bytes.get(at..).unwrap_or_default();
            for (word, row) in rows.iter_mut().enumerate() {
                let present =
                    unsafe { _bzhi_u64(u64::MAX, rest.len().saturating_sub(64 * word).min(64) as u32) };
                // A masked load does not touch the bytes that are masked out.
                *row =
                    unsafe { _mm512_maskz_loadu_epi8(present, rest.as_ptr().wrapping_add(64 * word).cast()) };
            }
        }
        unsafe {
            let [low, high] = transmute::<[u8; 128], [__m512i; 2]>(classes.0);
            let backwards = transmute::<[u8; 64], __m512i>(const { indices(1, 8) });
            let backwards = _mm512_xor_si512(backwards, _mm512_set1_epi8(7));
            for row in &mut rows {
                let entries =
                    _mm512_permutex2var_epi8(low, _mm512_min_epu8(*row, _mm512_set1_epi8(127)), high);
                // This transposes each word as eight bytes of eight bits, and then the row as eight words of eight bytes.
                let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
                let bits =
                    _mm512_gf2p8affine_epi64_epi8::<0>(identity, _mm512_shuffle_epi8(entries, backwards));
                *row = _mm512_permutexvar_epi8(transmute::<[u8; 64], __m512i>(const { indices(8, 1) }), bits);
            }
        }
        // Three perfect shuffles transpose the eight rows of eight words.
        Self(unsafe { transmute::<[__m512i; 8], [Mask; 8]>(shuffled(shuffled(shuffled(rows)))) })
    }

    /// The bytes of a class.
    #[inline(always)]
    pub fn class(&self, class: Class) -> Mask {
        self.agreeing(class, 0) & self.agreeing(class, 1) & self.agreeing(class, 2) & self.agreeing(class, 3)
    }

    #[inline(always)]
    fn agreeing(&self, class: Class, bit: usize) -> Mask {
        if class as u8 >> bit & 1 == 0 { !self.0[bit] } else { self.0[bit] }
    }
}

/// The words of the first four rows interleaved with those of the last four.
#[inline(always)]
fn shuffled(rows: [__m512i; 8]) -> [__m512i; 8] {
    const HALVES: [Mask; 2] = [Mask::of([0, 8, 1, 9, 2, 10, 3, 11]), Mask::of([4, 12, 5, 13, 6, 14, 7, 15])];
    let mut shuffled = rows;
    for (at, row) in shuffled.iter_mut().enumerate() {
        *row = unsafe { _mm512_permutex2var_epi64(rows[at / 2], HALVES[at % 2].0, rows[at / 2 + 4]) };
    }
    shuffled
}
