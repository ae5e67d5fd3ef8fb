//! One stretch of a region's arena, and which of its words survive.

use std::ops::Range;
use std::ptr;

use crate::Value;

/// The unit that is kept or dropped. Nothing that a value can point at needs a stricter alignment.
pub const WORD: usize = align_of::<Value>();

/// A bit for each word.
pub struct Bits(Vec<u64>);

impl Bits {
    /// Sets a bit, and says whether it was clear.
    #[inline]
    pub fn set(&mut self, word: usize) -> bool {
        let (block, bit) = (&mut self.0[word / 64], 1 << (word % 64));
        std::mem::replace(block, *block | bit) & bit == 0
    }

    fn set_all(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (end - start).min(64 - start % 64);
            self.0[start / 64] |= (u64::MAX >> (64 - count)) << (start % 64);
            start += count;
        }
    }

    /// The stretches of bits that are set. One that crosses into another block comes in pieces.
    fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().enumerate().flat_map(|(at, &block)| {
            let mut left = block;
            std::iter::from_fn(move || {
                let start = (left != 0).then(|| left.trailing_zeros())?;
                let end = start + (left >> start).trailing_ones();
                left &= u64::MAX.checked_shl(end).unwrap_or(0);
                Some(64 * at + start as usize..64 * at + end as usize)
            })
        })
    }
}

pub struct Chunk {
    /// The addresses in use, widened to whole words. An arena's chunks are aligned, so they are still within it.
    pub addresses: Range<usize>,
    live: Bits,
    /// The words at which a live value starts.
    pub values: Bits,
    /// The words at which a live key starts whose text lies elsewhere.
    pub keys: Bits,
    /// For each block of `live`, the address that its first live word has been copied to.
    targets: Vec<usize>,
}

impl Chunk {
    pub fn new(used: Range<usize>) -> Self {
        let addresses = used.start / WORD * WORD..used.end.next_multiple_of(WORD);
        let bits = || Bits(vec![0; (addresses.len() / WORD).div_ceil(64)]);
        Self { live: bits(), values: bits(), keys: bits(), targets: Vec::new(), addresses }
    }

    /// The word that an address is in.
    #[inline]
    pub fn word(&self, address: usize) -> usize {
        (address - self.addresses.start) / WORD
    }

    /// Marks some bytes, at least one, as live.
    #[inline]
    pub fn mark(&mut self, address: usize, len: usize) {
        self.live.set_all(self.word(address)..self.word(address + len - 1) + 1);
    }

    pub fn live_bytes(&self) -> usize {
        self.live.0.iter().map(|block| block.count_ones() as usize * WORD).sum()
    }

    /// The addresses of the words whose bits are set.
    pub fn marked<'c>(&'c self, bits: &'c Bits) -> impl Iterator<Item = usize> + 'c {
        bits.stretches().flatten().map(|word| self.addresses.start + word * WORD)
    }

    /// Copies the live words, in order and without gaps, and gives the address after them.
    ///
    /// # Safety
    /// The chunk must still be allocated, and there must be exposed room for its live bytes at `target`.
    pub unsafe fn copy_to(&mut self, target: usize) -> usize {
        let mut next = target;
        for block in &self.live.0 {
            self.targets.push(next);
            next += block.count_ones() as usize * WORD;
        }
        for words in self.live.stretches() {
            let from = self.addresses.start + words.start * WORD;
            let to = ptr::with_exposed_provenance_mut::<u8>(self.forward(from));
            // SAFETY: the words are within the chunk, and the caller vouches for the room.
            unsafe { to.copy_from_nonoverlapping(ptr::with_exposed_provenance(from), words.len() * WORD) };
        }
        next
    }

    /// Where a live byte has been copied to.
    #[inline]
    pub fn forward(&self, address: usize) -> usize {
        let word = self.word(address);
        let earlier = self.live.0[word / 64] & ((1 << (word % 64)) - 1);
        self.targets[word / 64] + earlier.count_ones() as usize * WORD + address % WORD
    }
}
