//! Positions in a list, by hash.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashMap;

/// Hashes, each with the position of an item that has it.
pub type Entries = Vec<(u64, u32)>;

/// The first entries are kept compactly. Those of items that are later put before or after the list are kept apart.
#[derive(Default)]
pub struct Table {
    /// The places with one hash are together and in order. A place is a position as it was at first.
    places: Vec<i32>,
    by_hash: HashMap<u64, Range<u32>>,
    added: HashMap<u64, VecDeque<i32>>,
    added_count: usize,
    /// How many items have been put in front.
    shift: i32,
}

impl Table {
    /// About the most that an entry takes while the table is built, or when it is added later.
    pub const ENTRY_BYTES: usize = 80;

    pub fn new(mut entries: Entries) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let mut table = Self { places: Vec::with_capacity(entries.len()), ..Self::default() };
        table.by_hash.reserve(entries.chunk_by(|a, b| a.0 == b.0).count());
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            let start = table.places.len() as u32;
            table.places.extend(same.iter().map(|&(_, position)| position as i32));
            table.by_hash.insert(same[0].0, start..table.places.len() as u32);
        }
        table
    }

    /// Adds the entries of so many new items in front, and of some at the end. Each are in the order of their positions.
    pub fn extend(&mut self, in_front: usize, [front, back]: [Entries; 2]) {
        (self.shift, self.added_count) =
            (self.shift + in_front as i32, self.added_count + front.len() + back.len());
        for (hash, position) in front.into_iter().rev() {
            self.added.entry(hash).or_default().push_front(position as i32 - self.shift);
        }
        for (hash, position) in back {
            self.added.entry(hash).or_default().push_back(position as i32 - self.shift);
        }
    }

    /// The places with a hash, as lists that are each in order.
    pub fn get(&self, hash: u64) -> [&[i32]; 3] {
        let first =
            self.by_hash.get(&hash).map(|range| &self.places[range.start as usize..range.end as usize]);
        let (earlier, later) = self.added.get(&hash).map(VecDeque::as_slices).unwrap_or_default();
        [first.unwrap_or_default(), earlier, later]
    }

    /// The position that a place has now.
    pub fn position(&self, place: i32) -> usize {
        (place + self.shift) as usize
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.places[..]) + self.by_hash.capacity() * 20 + self.added_count * Self::ENTRY_BYTES
    }
}
