//! NEON, which every 64-bit ARM processor has.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the target has NEON, and loads stay in their arrays")]

use std::arch::aarch64::*;

use super::{Vector, WIDTH};
use crate::read::scan::BLOCK;

/// How many of the first bytes are zero, when each of the others is all ones.
#[inline(always)]
fn before_marked(marks: uint8x16_t) -> usize {
    // Narrowing keeps four bits of each byte.
    let nibbles =
        unsafe { vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(marks)))) };
    nibbles.trailing_zeros() as usize / 4
}

/// How many of the first bytes are digits.
#[inline(always)]
pub fn digits(block: &[u8; BLOCK]) -> usize {
    before_marked(unsafe { vcgtq_u8(vsubq_u8(vld1q_u8(block.as_ptr()), vdupq_n_u8(b'0')), vdupq_n_u8(9)) })
}

/// How many of the first bytes stand for themselves in a string.
#[inline(always)]
pub fn plain(block: &[u8; BLOCK]) -> usize {
    before_marked(unsafe {
        let block = vld1q_u8(block.as_ptr());
        // With bit 1 flipped, the quote and the control characters are the lowest 33 values.
        let low = vcleq_u8(veorq_u8(block, vdupq_n_u8(2)), vdupq_n_u8(0x20));
        vorrq_u8(low, vceqq_u8(block, vdupq_n_u8(b'\\')))
    })
}

#[derive(Clone, Copy)]
pub(super) struct Neon([uint8x16_t; 4]);

impl Neon {
    #[inline(always)]
    fn mask(self, test: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
        // Each byte keeps its own bit of eight, and three rounds of adding neighbours gather them.
        let bits = unsafe { vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201)) };
        let [a, b, c, d] = self.0.map(|quarter| unsafe { vandq_u8(test(quarter), bits) });
        unsafe {
            let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
        }
    }
}

impl Vector for Neon {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        Self([0, 16, 32, 48].map(|at| unsafe { vld1q_u8(bytes[at..].as_ptr()) }))
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        self.mask(|quarter| unsafe { vceqq_u8(quarter, vdupq_n_u8(byte)) })
    }

    #[inline(always)]
    fn or(self, bits: u8) -> Self {
        Self(self.0.map(|quarter| unsafe { vorrq_u8(quarter, vdupq_n_u8(bits)) }))
    }
}
