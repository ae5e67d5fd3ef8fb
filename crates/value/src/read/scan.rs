//! Finding the end of a run of ordinary string bytes, which is most of reading and of writing JSON.

/// The position of the first quote, backslash or control character from `at` on, or else the length.
#[inline(always)]
pub fn special(bytes: &[u8], at: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    return x86::special(bytes, at);
    #[cfg(not(target_arch = "x86_64"))]
    special_portable(bytes, at)
}

/// [`special`] without vector instructions, eight bytes at a time.
pub fn special_portable(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // A byte below `limit` sets its high bit. Only bytes after the first such can be set wrongly.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80);
    while let Some(&chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(chunk);
        let found = below(word, 0x20) | below(word ^ (ONES * 0x22), 1) | below(word ^ (ONES * 0x5c), 1);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while bytes.get(at).is_some_and(|&byte| byte >= 0x20 && byte != b'"' && byte != b'\\') {
        at += 1;
    }
    at
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    /// Most strings end within 16 bytes, which SSE2 covers inline. Long ones are worth a call.
    #[inline(always)]
    pub fn special(bytes: &[u8], mut at: usize) -> usize {
        for _ in 0..4 {
            if at > usize::MAX / 2 || at + 16 > bytes.len() {
                return super::special_portable(bytes, at);
            }
            // SAFETY: every x86-64 has SSE2, and the 16 bytes are within the slice.
            let found = unsafe {
                let block = _mm_loadu_si128(bytes.as_ptr().add(at).cast());
                // With bit 1 flipped, the quote and the control characters are exactly the bytes up to 0x20.
                let flipped = _mm_xor_si128(block, _mm_set1_epi8(2));
                let low = _mm_cmpeq_epi8(_mm_min_epu8(flipped, _mm_set1_epi8(0x20)), flipped);
                _mm_movemask_epi8(_mm_or_si128(low, _mm_cmpeq_epi8(block, _mm_set1_epi8(0x5c))))
            };
            if found != 0 {
                return at + found.trailing_zeros() as usize;
            }
            at += 16;
        }
        long(bytes, at)
    }

    #[inline(never)]
    fn long(bytes: &[u8], at: usize) -> usize {
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been seen to have AVX2.
            unsafe { long_avx2(bytes, at) }
        } else {
            super::special_portable(bytes, at)
        }
    }

    #[target_feature(enable = "avx2")]
    fn long_avx2(bytes: &[u8], mut at: usize) -> usize {
        while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<32>) {
            // SAFETY: the chunk has 32 bytes.
            let block = unsafe { _mm256_loadu_si256(chunk.as_ptr().cast()) };
            let flipped = _mm256_xor_si256(block, _mm256_set1_epi8(2));
            let low = _mm256_cmpeq_epi8(_mm256_min_epu8(flipped, _mm256_set1_epi8(0x20)), flipped);
            let found =
                _mm256_movemask_epi8(_mm256_or_si256(low, _mm256_cmpeq_epi8(block, _mm256_set1_epi8(0x5c))));
            if found != 0 {
                return at + found.trailing_zeros() as usize;
            }
            at += 32;
        }
        super::special_portable(bytes, at)
    }
}
