//! WebAssembly's SIMD, in a build with `-C target-feature=+simd128`.

use std::arch::wasm32::*;

use super::{Vector, WIDTH};
use crate::read::scan::BLOCK;

#[inline(always)]
fn load(block: &[u8; BLOCK]) -> v128 {
    // SAFETY: the block has 16 bytes, and the load needs no alignment.
    unsafe { v128_load(block.as_ptr().cast()) }
}

/// How many of the first bytes are digits.
#[inline(always)]
pub fn digits(block: &[u8; BLOCK]) -> usize {
    u8x16_bitmask(u8x16_gt(u8x16_sub(load(block), u8x16_splat(b'0')), u8x16_splat(9))).trailing_zeros()
        as usize
}

/// How many of the first bytes stand for themselves in a string.
#[inline(always)]
pub fn plain(block: &[u8; BLOCK]) -> usize {
    let block = load(block);
    // With bit 1 flipped, the quote and the control characters are the lowest 33 values.
    let low = u8x16_le(v128_xor(block, u8x16_splat(2)), u8x16_splat(0x20));
    u8x16_bitmask(v128_or(low, u8x16_eq(block, u8x16_splat(b'\\')))).trailing_zeros() as usize
}

#[derive(Clone, Copy)]
pub(super) struct Simd128([v128; 4]);

impl Simd128 {
    #[inline(always)]
    fn mask(self, test: impl Fn(v128) -> v128) -> u64 {
        self.0.iter().rev().fold(0, |mask, &quarter| mask << 16 | u64::from(u8x16_bitmask(test(quarter))))
    }
}

impl Vector for Simd128 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        Self(std::array::from_fn(|quarter| load(&bytes.as_chunks().0[quarter])))
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        self.mask(|quarter| u8x16_eq(quarter, u8x16_splat(byte)))
    }

    #[inline(always)]
    fn or(self, bits: u8) -> Self {
        Self(self.0.map(|quarter| v128_or(quarter, u8x16_splat(bits))))
    }
}
