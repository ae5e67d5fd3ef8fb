//! Measuring runs of string bytes and of digits, which is most of reading and of writing JSON.
//!
//! Most runs end within 16 bytes, which every x86-64 tests at once with SSE2. Long strings use AVX2 if the
//! processor turns out to have it. ARM has NEON for the 16 bytes, and WebAssembly its SIMD. Elsewhere the [`portable`]
//! code tests eight bytes at a time.

/// The best code for the target, with the same functions as [`portable`].
pub mod native {
    cfg_select! {
        target_arch = "x86_64" => {
            pub use super::x86::{digits, notable, plain};
        }
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
            pub use super::portable::notable;
            pub use crate::read::vector::neon::{digits, plain};
        }
        all(target_arch = "wasm32", target_feature = "simd128") => {
            pub use super::portable::notable;
            pub use crate::read::vector::wasm::{digits, plain};
        }
        _ => {
            pub use super::portable::{digits, notable, plain};
        }
    }
}

/// How many bytes are tested at once.
pub const BLOCK: usize = 16;

/// Up to a block of bytes from `at`, as a little-endian number with zeros after the end.
#[inline(always)]
pub fn padded(bytes: &[u8], at: usize) -> u128 {
    let rest = bytes.get(at..).unwrap_or_default();
    let len = rest.len();
    // Two overlapping loads cover any length without a call to `memcpy`.
    if let Some(&whole) = rest.first_chunk() {
        u128::from_le_bytes(whole)
    } else if let (Some(&head), Some(&tail)) = (rest.first_chunk(), rest.last_chunk()) {
        u128::from(u64::from_le_bytes(head))
            | u128::from(u64::from_le_bytes(tail) >> 8 >> (8 * (15 - len))) << 64
    } else if let (Some(&head), Some(&tail)) = (rest.first_chunk(), rest.last_chunk()) {
        (u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (len - 4))).into()
    } else if let (Some(&first), Some(&last)) = (rest.first(), rest.last()) {
        (u32::from(first) | u32::from(rest[len / 2]) << (8 * (len / 2)) | u32::from(last) << (8 * (len - 1)))
            .into()
    } else {
        0
    }
}

/// The block at `at`, with zeros after the end.
#[inline(always)]
pub fn block(bytes: &[u8], at: usize) -> [u8; BLOCK] {
    window(bytes, at).copied().unwrap_or_else(|| padded(bytes, at).to_le_bytes())
}

/// What `measure` makes of the block at `at`. Zeros stand for any bytes after the end.
#[inline(always)]
fn in_block(bytes: &[u8], at: usize, measure: impl Fn(&[u8; BLOCK]) -> usize) -> usize {
    #[inline(never)]
    fn at_end(bytes: &[u8], at: usize, measure: impl Fn(&[u8; BLOCK]) -> usize) -> usize {
        measure(&padded(bytes, at).to_le_bytes())
    }
    match window(bytes, at) {
        Some(block) => measure(block),
        None => {
            std::hint::cold_path();
            at_end(bytes, at, measure)
        }
    }
}

/// The `N` bytes from `at`, if there are that many.
#[inline(always)]
pub fn window<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    // One comparison, with a bound that a loop works out only once.
    // SAFETY: `at + N` is at most the length.
    (at < (bytes.len() + 1).saturating_sub(N)).then(|| unsafe { &*bytes.as_ptr().add(at).cast() })
}

/// How many bytes from `at`, up to a block, are digits.
#[inline(always)]
pub fn digits(bytes: &[u8], at: usize) -> usize {
    in_block(bytes, at, |block| {
        portable::in_first_word(block, portable::non_digits).unwrap_or_else(|| native::digits(block))
    })
}

/// How many bytes from `at`, up to a block, stand for themselves in a string.
#[inline(always)]
pub fn plain(bytes: &[u8], at: usize) -> usize {
    in_block(bytes, at, native::plain)
}

/// The position of the first quote, backslash or control character from `at` on, or else the length.
#[inline(always)]
pub fn special(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match plain(bytes, at) {
            BLOCK => at += BLOCK,
            len => return at + len,
        }
    }
}

/// The code for any processor.
pub mod portable {
    use super::BLOCK;

    const ONES: u64 = u64::MAX / 255;

    /// The high bit of each byte below `limit`. Only bytes after the first such can be marked wrongly.
    #[inline(always)]
    fn below(word: u64, limit: u64) -> u64 {
        word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80)
    }

    /// The high bit of each byte that is no digit, exactly up to the first.
    #[inline(always)]
    pub(crate) fn non_digits(word: u64) -> u64 {
        let values = word ^ (ONES * 0x30);
        (values.wrapping_add(ONES * 0x76) | values) & (ONES * 0x80)
    }

    /// The high bit of each quote, exactly up to the first.
    #[inline(always)]
    pub(crate) fn quotes(word: u64) -> u64 {
        below(word ^ (ONES * 0x22), 1)
    }

    /// The position of the first marked byte, if it is among the first eight. Finding the next token must wait for this
    /// one's end, and a plain word gives that in half the latency of a vector register.
    #[inline(always)]
    pub(crate) fn in_first_word(block: &[u8; BLOCK], mark: impl Fn(u64) -> u64) -> Option<usize> {
        let marks = mark(u64::from_le_bytes(*block.first_chunk()?));
        (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
    }

    #[inline]
    fn before_marked(block: &[u8; BLOCK], mark: impl Fn(u64) -> u64) -> usize {
        let block = u128::from_le_bytes(*block);
        (u128::from(mark(block as u64)) | u128::from(mark((block >> 64) as u64)) << 64).trailing_zeros()
            as usize
            / 8
    }

    /// How many of the first bytes are digits.
    #[inline]
    pub fn digits(block: &[u8; BLOCK]) -> usize {
        before_marked(block, non_digits)
    }

    /// How many of the first bytes stand for themselves in a string.
    #[inline]
    pub fn plain(block: &[u8; BLOCK]) -> usize {
        before_marked(block, |word| {
            below(word, 0x20) | below(word ^ (ONES * 0x22), 1) | below(word ^ (ONES * 0x5c), 1)
        })
    }

    /// The position of the first byte from `at` on that a string's reader must look at: its closing quote, a
    /// control character, the end, or a backslash. Faster code may pass some valid escapes too, and says if it did.
    #[inline]
    pub fn notable(bytes: &[u8], at: usize) -> (usize, bool) {
        (super::special(bytes, at), false)
    }
}

/// The same functions as in [`portable`].
#[cfg(target_arch = "x86_64")]
#[allow(missing_docs)]
pub mod x86 {
    use std::arch::x86_64::*;

    use super::{BLOCK, portable, window};

    #[inline(always)]
    pub fn digits(block: &[u8; BLOCK]) -> usize {
        // SAFETY: every x86-64 has SSE2, and the block has 16 bytes.
        let others = unsafe {
            // This moves the digits to the ten lowest signed values.
            let moved = _mm_add_epi8(_mm_loadu_si128(block.as_ptr().cast()), _mm_set1_epi8(0x50));
            _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8(-119)))
        };
        (others | 1 << BLOCK).trailing_zeros() as usize
    }

    #[inline(always)]
    pub fn plain(block: &[u8; BLOCK]) -> usize {
        // SAFETY: every x86-64 has SSE2, and the block has 16 bytes.
        let specials = unsafe {
            let block = _mm_loadu_si128(block.as_ptr().cast());
            // With bits 1 and 7 flipped, the quote and the control characters are the lowest 33 signed values.
            let low = _mm_cmplt_epi8(_mm_xor_si128(block, _mm_set1_epi8(-126)), _mm_set1_epi8(-95));
            _mm_movemask_epi8(_mm_or_si128(low, _mm_cmpeq_epi8(block, _mm_set1_epi8(0x5c))))
        };
        if specials == 0 { BLOCK } else { specials.trailing_zeros() as usize }
    }

    #[inline]
    pub fn notable(bytes: &[u8], at: usize) -> (usize, bool) {
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been seen to have AVX2.
            unsafe { notable_avx2(bytes, at) }
        } else {
            portable::notable(bytes, at)
        }
    }

    /// Passes `\"`, `\n`, `\r`, `\t` and `\/` without a branch, as prose is full of them.
    #[target_feature(enable = "avx2")]
    fn notable_avx2(bytes: &[u8], mut at: usize) -> (usize, bool) {
        let mut escaped = false;
        while let Some(window) = window::<33>(bytes, at) {
            // SAFETY: the window has 32 bytes from its first, and from its second.
            let [block, next] =
                [0, 1].map(|start| unsafe { _mm256_loadu_si256(window.as_ptr().add(start).cast()) });
            let is = |bytes, byte: u8| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8));
            let bits = |bytes| u64::from(_mm256_movemask_epi8(bytes) as u32);
            let low = bits(_mm256_cmpgt_epi8(
                _mm256_set1_epi8(-95),
                _mm256_xor_si256(block, _mm256_set1_epi8(-126)),
            ));
            let backslashes = bits(is(block, b'\\'));
            if backslashes == 0 {
                if low != 0 {
                    return (at + low.trailing_zeros() as usize, escaped);
                }
                at += 32;
                continue;
            }
            let letters =
                b"nrt/".iter().fold(is(next, b'"'), |any, &letter| _mm256_or_si256(any, is(next, letter)));
            let passed = backslashes & bits(letters);
            let stops = (low | backslashes) & !passed & !(passed << 1);
            escaped |= passed.trailing_zeros() < stops.trailing_zeros();
            if stops != 0 {
                return (at + stops.trailing_zeros() as usize, escaped);
            }
            at += 32 + (passed >> 31) as usize;
        }
        (super::special(bytes, at), escaped)
    }
}
