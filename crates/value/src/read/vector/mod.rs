//! Testing 64 bytes at once, on whichever vector instructions the processor has.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) mod neon;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(super) mod wasm;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86;

use super::scan::window;

/// How many bytes a [`Vector`] holds.
pub const WIDTH: usize = 64;

/// 64 bytes in registers. A test gives a mask: a bit for each byte, the first lowest.
///
/// The types that need optional instructions are private, and reach a [`Pass`] only once the processor has been
/// seen to have those.
pub(crate) trait Vector: Copy {
    fn load(bytes: &[u8; WIDTH]) -> Self;

    fn equal(self, byte: u8) -> u64;

    /// Each byte with these bits set.
    fn or(self, bits: u8) -> Self;

    /// The last bytes of a text, fewer than [`WIDTH`], and then zeros.
    #[inline(always)]
    fn load_last(bytes: &[u8]) -> Self {
        let mut padded = [0; WIDTH];
        padded[..bytes.len()].copy_from_slice(bytes);
        Self::load(&padded)
    }

    /// The bytes from `at`, with zeros after the end.
    #[inline(always)]
    fn at(bytes: &[u8], at: usize) -> Self {
        match window(bytes, at) {
            Some(window) => Self::load(window),
            None => Self::load_last(bytes.get(at..).unwrap_or_default()),
        }
    }

    /// A mask of the positions at or before which an odd number of bits are set.
    #[inline(always)]
    fn parity(mask: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].iter().fold(mask, |odd, shift| odd ^ odd << shift)
    }
}

/// Work that is compiled once for each kind of vector.
pub(crate) trait Pass {
    type Output;

    /// It must be `#[inline(always)]`, as must all that it calls with a vector, to get the optional instructions.
    fn run<V: Vector>(self) -> Self::Output;
}

/// Does a pass on the widest vectors that the processor has.
#[inline(always)]
pub(crate) fn widest<P: Pass>(pass: P) -> P::Output {
    cfg_select! {
        target_arch = "x86_64" => x86::widest(pass),
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => pass.run::<neon::Neon>(),
        all(target_arch = "wasm32", target_feature = "simd128") => pass.run::<wasm::Simd128>(),
        _ => pass.run::<Portable>(),
    }
}

/// What a pass gives on each kind of vector that the processor has, the portable one first.
#[cfg(test)]
pub(crate) fn on_each<P: Pass>(pass: impl Fn() -> P) -> Vec<P::Output> {
    let narrower = cfg_select! {
        target_arch = "x86_64" => x86::narrower(pass()),
        _ => None,
    };
    [pass().run::<Portable>(), widest(pass())].into_iter().chain(narrower).collect()
}

/// The vector for any processor, which says what the others must do.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "most processors have a better one")]
pub(crate) struct Portable([u8; WIDTH]);

#[allow(dead_code)]
impl Portable {
    #[inline(always)]
    fn mask(self, test: impl Fn(u8) -> bool) -> u64 {
        let marks = self.0.map(|byte| u8::from(test(byte)));
        // The product gathers the lowest bits of a word's bytes in its highest byte.
        let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        marks.as_chunks().0.iter().rev().fold(0, |mask, word| mask << 8 | gather(word))
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        Self(*bytes)
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        self.mask(|each| each == byte)
    }

    #[inline(always)]
    fn or(self, bits: u8) -> Self {
        Self(self.0.map(|each| each | bits))
    }
}

/// Tells which bytes lie in strings, a vector after another.
#[derive(Clone, Copy, Default)]
pub(crate) struct Strings {
    /// All ones if the next byte lies in a string.
    pub open: u64,
    /// One if the next byte is escaped.
    pub escaping: u64,
}

impl Strings {
    /// The bytes that are escaped, given the backslashes.
    #[inline(always)]
    pub fn escaped(&mut self, backslashes: u64) -> u64 {
        const EVEN: u64 = u64::MAX / 3;
        // In a run of backslashes, the first and every other one escape. Adding a run's first bit clears the run.
        let runs = backslashes & !self.escaping;
        let from_even = runs & !runs.wrapping_add(runs & !(runs << 1) & EVEN);
        let escapers = from_even & EVEN | runs & !from_even & !EVEN;
        escapers << 1 | std::mem::replace(&mut self.escaping, escapers >> 63)
    }

    /// Each string from its opening quote to just before its closing one, given the quotes that are not escaped.
    #[inline(always)]
    pub fn spans<V: Vector>(&mut self, quotes: u64) -> u64 {
        let spans = V::parity(quotes) ^ self.open;
        self.open = (spans as i64 >> 63) as u64;
        spans
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    struct Everything<'t>(&'t [u8], u8);

    impl Pass for Everything<'_> {
        type Output = [u64; 3];

        #[inline(always)]
        fn run<V: Vector>(self) -> [u64; 3] {
            let (Self(bytes, bits), vector) = (&self, V::at(self.0, 0));
            let first = bytes.first().copied().unwrap_or(0);
            let alike = vector.or(*bits).equal(first | bits);
            [vector.equal(first), alike, V::parity(alike)]
        }
    }

    proptest! {
        #[test]
        fn runs_are_measured_as_the_portable_code_does(run in "[0-9]{0,16}|[ !#-Zé]{0,16}", rest: [u8; 16]) {
            use crate::read::scan::{block, native, portable};
            let block = block(&[run.as_bytes(), &rest].concat(), 0);
            prop_assert_eq!(native::plain(&block), portable::plain(&block));
            prop_assert_eq!(native::digits(&block), portable::digits(&block));
        }

        #[test]
        fn every_vector_agrees_with_the_portable_one(bytes in prop::collection::vec(any::<u8>(), 0..100), bits: u8) {
            let masks = on_each(|| Everything(&bytes, bits));
            prop_assert!(masks.iter().all(|each| *each == masks[0]), "{masks:x?}");
        }

        #[test]
        fn every_other_backslash_escapes(backslashes: [u64; 3], more: u64) {
            let (mut strings, mut is_escaped) = (Strings::default(), false);
            for mask in backslashes.map(|mask| mask | more) {
                let escaped = strings.escaped(mask);
                for bit in 0..64 {
                    prop_assert_eq!(escaped >> bit & 1 == 1, is_escaped);
                    is_escaped = !is_escaped && mask >> bit & 1 == 1;
                }
            }
        }
    }
}
