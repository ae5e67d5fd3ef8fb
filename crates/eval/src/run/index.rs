//! The hash indexes of a run, each built once its list has been searched often enough.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use jsonglot_syntax::internal::*;
use jsonglot_value::{Heap, Stop, Value};

use super::Run;
use super::notes::Stamp;

/// A shorter list is always scanned.
const LONG: usize = 32;
/// How many scans of a list cost about as much as indexing it.
const SCANS: u32 = 4;
/// How many lists one place in a program keeps track of. The least recently used is forgotten.
const TRACKED: usize = 16;

/// Whether it may pay to index this many items.
#[inline]
pub fn is_long(len: usize, heap: &Heap) -> bool {
    len >= LONG || heap.limits().is_eager()
}

/// Positions in a list, by hash.
#[derive(Default)]
pub struct Table {
    /// Those with one hash are together and in order.
    positions: Vec<u32>,
    by_hash: HashMap<u64, Range<u32>>,
}

impl Table {
    /// About the most that an entry takes while the table is built.
    pub const ENTRY_BYTES: usize = 64;

    pub fn new(mut entries: Vec<(u64, u32)>) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let mut table = Self { positions: Vec::with_capacity(entries.len()), ..Self::default() };
        table.by_hash.reserve(entries.chunk_by(|a, b| a.0 == b.0).count());
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            let start = table.positions.len() as u32;
            table.positions.extend(same.iter().map(|&(_, position)| position));
            table.by_hash.insert(same[0].0, start..table.positions.len() as u32);
        }
        table
    }

    pub fn get(&self, hash: u64) -> &[u32] {
        self.by_hash.get(&hash).map_or(&[], |range| &self.positions[range.start as usize..range.end as usize])
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.positions[..]) + self.by_hash.capacity() * 20
    }
}

/// An index of one list. It holds no values, so it stays valid if they are moved.
pub struct Index {
    pub table: Table,
    /// How a probe is to be looked up, for each group of items whose keys are compared alike.
    pub groups: Vec<Vec<crate::compile::search::Method>>,
}

enum State {
    Scanned(u32),
    Indexed(Rc<Index>, Stamp),
    /// No index can be had.
    Refused,
}

/// What is known of one list that is searched at one place.
pub struct Tracked {
    /// What sort of probe it is searched for.
    signature: u64,
    /// The number of its last search among all of the run's.
    last: u64,
    state: State,
}

/// The lists that each place is keeping track of, by its slot, and the count of searches.
#[derive(Default)]
pub struct Indexes(HashMap<usize, Vec<Tracked>>, u64);

impl<'a> Run<'a> {
    /// The index for a search, once the list has been searched often enough to deserve one. `subject` is the list and
    /// everything else that its keys depend on. `slot`, in the outermost frame, holds the subjects that are being
    /// tracked.
    pub fn index(
        &mut self,
        slot: usize,
        subject: &[Value<'a>],
        signature: u64,
        build: impl FnOnce(&mut Self) -> Result<Option<Index>, Stop>,
    ) -> Result<Option<Rc<Index>>, Stop> {
        let (heap, at) = (self.heap, self.track(slot, subject, signature)?);
        match *self.state(slot, at) {
            State::Indexed(ref index, stamp) => {
                let index = index.clone();
                if self.notes.is_current(stamp) {
                    return Ok(Some(index));
                }
                self.replace(slot, at, State::Scanned(1));
                return Ok(None);
            }
            State::Scanned(scans) if scans < if heap.limits().is_eager() { 0 } else { SCANS } => {
                self.replace(slot, at, State::Scanned(scans + 1));
                return Ok(None);
            }
            State::Scanned(_) => self.replace(slot, at, State::Refused),
            State::Refused => return Ok(None),
        }
        let watch = self.notes.watch();
        let built = self.speculate(build)?.flatten().zip(self.notes.stamp(watch));
        let Some((index, stamp)) = built.filter(|(index, _)| index.table.bytes() < heap.room() / 4) else {
            return Ok(None);
        };
        let index = heap.lease(index.table.bytes()).map(|()| Rc::new(index))?;
        // Working out the keys may have searched other lists at this place.
        let at = self.track(slot, subject, signature)?;
        self.replace(slot, at, State::Indexed(index.clone(), stamp));
        Ok(Some(index))
    }

    /// The position of a subject among those that are tracked, to which it is added if need be.
    fn track(&mut self, slot: usize, subject: &[Value<'a>], signature: u64) -> Result<usize, Stop> {
        let (heap, subjects) = (self.heap, self.stack[slot].as_array().unwrap_or_default());
        heap.charge(4)?;
        let Indexes(places, searches) = &mut self.notes.rare().indexes;
        let tracked = places.entry(slot).or_default();
        *searches += 1;
        let is_same = |(known, tracked): (&Value<'a>, &Tracked)| {
            let known = known.as_array().unwrap_or_default();
            tracked.signature == signature && known.iter().zip(subject).all(|(known, &value)| known.is(value))
        };
        if let Some(at) = subjects.iter().zip(&*tracked).position(is_same) {
            tracked[at].last = *searches;
            return Ok(at);
        }
        if tracked.len() < TRACKED {
            tracked.push(Tracked { signature, last: 0, state: State::Refused });
        }
        let at = (0..tracked.len()).min_by_key(|&at| tracked[at].last).unwrap_or(0);
        (tracked[at].signature, tracked[at].last) = (signature, *searches);
        let mut updated = heap.list(tracked.len())?;
        updated.extend(subjects)?;
        updated.resize(tracked.len(), Value::ABSENT)?;
        updated[at] = heap.array(subject)?;
        self.stack[slot] = Value::array(updated.finish());
        self.replace(slot, at, State::Scanned(0));
        Ok(at)
    }

    fn state(&mut self, slot: usize, at: usize) -> &mut State {
        &mut self.notes.rare().indexes.0.entry(slot).or_default()[at].state
    }

    fn replace(&mut self, slot: usize, at: usize, state: State) {
        if let State::Indexed(index, _) = std::mem::replace(self.state(slot, at), state) {
            self.heap.end_lease(index.table.bytes());
        }
    }
}
