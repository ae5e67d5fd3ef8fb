//! AVX-512 and AVX2, chosen as the program runs.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::{Pass, Portable, Vector, WIDTH};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Baseline,
    Avx2,
    Avx512,
}

static LEVEL: LazyLock<Level> = LazyLock::new(|| {
    let has_avx2 = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
        && is_x86_feature_detected!("pclmulqdq");
    // The processors from before these extensions lower their clocks to use AVX-512.
    let has_avx512 = is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("gfni")
        && is_x86_feature_detected!("vpclmulqdq");
    match (has_avx2, has_avx512) {
        (true, true) => Level::Avx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Baseline,
    }
});

#[inline(always)]
pub fn has_avx512() -> bool {
    *LEVEL == Level::Avx512
}

#[inline(always)]
pub fn widest<P: Pass>(pass: P) -> P::Output {
    match *LEVEL {
        // SAFETY: the processor has been seen to have these instructions.
        Level::Avx512 => unsafe { with_avx512(pass) },
        // SAFETY: likewise.
        Level::Avx2 => unsafe { with_avx2(pass) },
        Level::Baseline => with_baseline(pass),
    }
}

/// The pass on AVX2, if that is there and is not the widest.
#[cfg(test)]
pub fn narrower<P: Pass>(pass: P) -> Option<P::Output> {
    // SAFETY: that level includes AVX2's.
    (*LEVEL == Level::Avx512).then(|| unsafe { with_avx2(pass) })
}

#[target_feature(enable = "avx512bw,bmi1,bmi2,lzcnt,popcnt,pclmulqdq")]
fn with_avx512<P: Pass>(pass: P) -> P::Output {
    pass.run::<Avx512>()
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,pclmulqdq")]
fn with_avx2<P: Pass>(pass: P) -> P::Output {
    pass.run::<Avx2>()
}

#[inline(never)]
fn with_baseline<P: Pass>(pass: P) -> P::Output {
    pass.run::<Portable>()
}

/// # Safety
/// The processor must have PCLMULQDQ.
#[inline(always)]
unsafe fn parity(mask: u64) -> u64 {
    // SAFETY: the caller has seen to it.
    unsafe {
        _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(mask as i64), _mm_set1_epi8(-1), 0)) as u64
    }
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

#[expect(
    clippy::undocumented_unsafe_blocks,
    reason = "only `with_avx512` names the type; loads stay in their slices"
)]
impl Vector for Avx512 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        Self(unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) })
    }

    #[inline(always)]
    fn load_last(bytes: &[u8]) -> Self {
        Self(unsafe { _mm512_maskz_loadu_epi8((1 << (bytes.len() % WIDTH)) - 1, bytes.as_ptr().cast()) })
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        unsafe { _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn or(self, bits: u8) -> Self {
        Self(unsafe { _mm512_or_si512(self.0, _mm512_set1_epi8(bits as i8)) })
    }

    #[inline(always)]
    fn parity(mask: u64) -> u64 {
        unsafe { parity(mask) }
    }
}

#[derive(Clone, Copy)]
struct Avx2(__m256i, __m256i);

#[expect(clippy::undocumented_unsafe_blocks, reason = "only `with_avx2` names the type")]
impl Avx2 {
    /// The high bit of each byte.
    #[inline(always)]
    fn mask(self) -> u64 {
        unsafe {
            u64::from(_mm256_movemask_epi8(self.0) as u32) | (_mm256_movemask_epi8(self.1) as u64) << 32
        }
    }
}

/// An instruction applied to each half of a vector and to one byte, repeated.
macro_rules! halves {
    ($instruction:ident, $vector:expr, $byte:expr) => {{
        let (vector, byte) = ($vector, $byte as i8);
        // SAFETY: only `with_avx2` names the type.
        unsafe {
            Avx2(
                $instruction(vector.0, _mm256_set1_epi8(byte)),
                $instruction(vector.1, _mm256_set1_epi8(byte)),
            )
        }
    }};
}

#[expect(
    clippy::undocumented_unsafe_blocks,
    reason = "only `with_avx2` names the type; loads stay in their arrays"
)]
impl Vector for Avx2 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        unsafe {
            Self(_mm256_loadu_si256(bytes.as_ptr().cast()), _mm256_loadu_si256(bytes[32..].as_ptr().cast()))
        }
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        halves!(_mm256_cmpeq_epi8, self, byte).mask()
    }

    #[inline(always)]
    fn or(self, bits: u8) -> Self {
        halves!(_mm256_or_si256, self, bits)
    }

    #[inline(always)]
    fn parity(mask: u64) -> u64 {
        unsafe { parity(mask) }
    }
}
