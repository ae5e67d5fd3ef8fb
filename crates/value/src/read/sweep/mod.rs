//! Validating an object 512 bytes at a time, and noting on the way where the keys are that a reader may want.
//!
//! Each class of byte becomes a mask, and JSON's grammar becomes equations between masks. That takes AVX-512 to be
//! quicker than going a token at a time. A sweep only ever vouches for a text: where it does not, the reader goes by
//! tokens, which finds the flaw and words it.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

mod classes;
#[cfg(target_arch = "x86_64")]
mod grammar;
#[cfg(target_arch = "x86_64")]
mod mask;
#[cfg(test)]
mod tests;

pub use classes::{Classes, LazyClasses};

/// An object of fewer bytes than this is quicker to read by tokens.
pub const SMALL: usize = 144;

/// A closing brace, or the opening quote of a string that may be a wanted key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landmark {
    pub at: usize,
    /// How many containers it lies in, of those swept. A brace lies in its own.
    pub depth: usize,
}

/// Sweeps the object that opens at `at`, which may nest `levels` deep, itself included, and appends its landmarks in
/// order. It gives the object's end if that is valid, or else how far it got before it gave up.
#[inline(always)]
pub fn sweep<'c>(
    bytes: &[u8],
    at: usize,
    levels: usize,
    classes: impl FnOnce() -> &'c Classes,
    landmarks: &mut Vec<Landmark>,
) -> Result<usize, usize> {
    #[cfg(target_arch = "x86_64")]
    if is_available() {
        // SAFETY: the processor has been seen to have the instructions.
        return unsafe { grammar::sweep(bytes, at, levels, classes(), landmarks) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (bytes, at, levels, classes, landmarks);
    Err(usize::MAX)
}

/// Whether the processor can sweep.
#[inline(always)]
fn is_available() -> bool {
    cfg_select! {
        target_arch = "x86_64" => super::vector::x86::has_avx512(),
        _ => false,
    }
}
