//! The hash indexes of a run, each built once its list has been searched often enough.
//!
//! A list that a fold adds to at either end stays the same list here, and its index grows with it.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use jsonglot_syntax::internal::*;
use jsonglot_value::{Heap, Stop, Value};

use super::Run;
use super::notes::Stamp;
use super::table::{Entries, Table};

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

/// An index of one list. It holds no values, so it stays valid if they are moved.
#[derive(Default)]
pub struct Index {
    pub table: Table,
    /// How a probe is to be looked up, for each group of items whose keys are compared alike.
    pub groups: Groups,
}

pub type Groups = Vec<Vec<crate::compile::search::Method>>;

/// What a place in a program searches.
pub struct Subject<'s, 'a> {
    /// The slot of the outermost frame that holds the subjects that are being tracked.
    pub slot: usize,
    /// The list, and everything else that its keys depend on.
    pub values: &'s [Value<'a>],
    /// What sort of probe it is searched for.
    pub signature: u64,
    /// Whether an item's keys depend on its position, which putting items in front changes.
    pub is_positional: bool,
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
    /// The index for a search, once the list has been searched often enough to deserve one. `file` gives the entries
    /// of the items at some positions, if they can be indexed.
    pub fn index(
        &mut self,
        subject: &Subject<'_, 'a>,
        mut file: impl FnMut(&mut Self, Range<usize>, &mut Groups) -> Result<Option<Entries>, Stop>,
    ) -> Result<Option<Rc<Index>>, Stop> {
        let (heap, slot, (at, known)) = (self.heap, subject.slot, self.track(subject)?);
        let len = items(subject.values).len();
        match self.state(slot, at) {
            &mut State::Indexed(ref index, stamp) if known.len() == len => {
                let index = index.clone();
                if self.notes.is_current(stamp) {
                    return Ok(Some(index));
                }
            }
            State::Scanned(scans) if *scans < if heap.limits().is_eager() { 0 } else { SCANS } => {
                *scans += 1;
                return Ok(None);
            }
            State::Refused => return Ok(None),
            _ => {}
        }
        let watch = self.notes.watch();
        let built = match self.replace(slot, at, State::Refused) {
            State::Indexed(index, stamp) => {
                // A search that is still going through its candidates shares the index.
                let index = Rc::into_inner(index).filter(|_| self.notes.is_current(stamp));
                let Some(mut index) = index else {
                    self.replace(slot, at, State::Scanned(1));
                    return Ok(None);
                };
                self.speculate(|run| {
                    let front = file(run, 0..known.start, &mut index.groups)?;
                    let back = file(run, known.end..len, &mut index.groups)?;
                    Ok(front
                        .zip(back)
                        .map(|added| index.table.extend(known.start, added.into()))
                        .map(|()| index))
                })?
            }
            _ => self.speculate(|run| {
                let mut groups = Groups::new();
                Ok(file(run, 0..len, &mut groups)?
                    .map(|entries| Index { table: Table::new(entries), groups }))
            })?,
        };
        let built = built.flatten().zip(self.notes.stamp(watch));
        let Some((index, stamp)) = built.filter(|(index, _)| index.table.bytes() < heap.room() / 4) else {
            return Ok(None);
        };
        let index = heap.lease(index.table.bytes()).map(|()| Rc::new(index))?;
        // Working out the keys may have searched other lists at this place.
        let (at, _) = self.track(subject)?;
        self.replace(slot, at, State::Indexed(index.clone(), stamp));
        Ok(Some(index))
    }

    /// The position of a subject among those that are tracked, to which it is added if need be, and the positions of the
    /// items that it had when it was last searched.
    fn track(&mut self, subject: &Subject<'_, 'a>) -> Result<(usize, Range<usize>), Stop> {
        let &Subject { slot, values, signature, is_positional } = subject;
        let (heap, subjects, list) =
            (self.heap, self.stack[slot].as_array().unwrap_or_default(), items(values));
        heap.charge(4)?;
        let Indexes(places, searches) = &mut self.notes.rare().indexes;
        let tracked = places.entry(slot).or_default();
        *searches += 1;
        let alike = subjects.iter().zip(&*tracked).enumerate().filter_map(|(at, (known, tracked))| {
            let known = known.as_array()?;
            let is_alike = known.iter().zip(values).skip(1).all(|(known, &value)| known.is(value));
            (tracked.signature == signature && is_alike).then(|| (at, items(known)))
        });
        if let Some((at, _)) = alike.clone().find(|&(_, known)| std::ptr::eq(known, list)) {
            tracked[at].last = *searches;
            return Ok((at, 0..list.len()));
        }
        let grown = alike.clone().find_map(|(at, known)| Some((at, part_of(list, known, is_positional)?)));
        if grown.is_none() && tracked.len() < TRACKED {
            tracked.push(Tracked { signature, last: 0, state: State::Refused });
        }
        let oldest = || (0..tracked.len()).min_by_key(|&at| tracked[at].last).unwrap_or(0);
        let at = grown.as_ref().map_or_else(oldest, |&(at, _)| at);
        (tracked[at].signature, tracked[at].last) = (signature, *searches);
        let mut updated = heap.list(tracked.len())?;
        updated.extend(subjects)?;
        updated.resize(tracked.len(), Value::ABSENT)?;
        updated[at] = heap.array(values)?;
        self.stack[slot] = Value::array(updated.finish());
        Ok(grown.unwrap_or_else(|| {
            self.replace(slot, at, State::Scanned(0));
            (at, 0..0)
        }))
    }

    fn state(&mut self, slot: usize, at: usize) -> &mut State {
        &mut self.notes.rare().indexes.0.entry(slot).or_default()[at].state
    }

    fn replace(&mut self, slot: usize, at: usize, state: State) -> State {
        let earlier = std::mem::replace(self.state(slot, at), state);
        if let State::Indexed(index, _) = &earlier {
            self.heap.end_lease(index.table.bytes());
        }
        earlier
    }
}

/// The items of a subject's list.
fn items<'a>(subject: &[Value<'a>]) -> &'a [Value<'a>] {
    subject.first().and_then(|list| list.as_array()).unwrap_or_default()
}

/// Where a list has the very items of an earlier one: at its start or, unless `only_first`, later.
fn part_of(list: &[Value<'_>], earlier: &[Value<'_>], only_first: bool) -> Option<Range<usize>> {
    let last = list.len().checked_sub(earlier.len()).map(|added| if only_first { 0 } else { added })?;
    let in_place =
        earlier.first().and_then(|first| list.element_offset(first)).filter(|&start| start <= last);
    // Comparing the items of a list that has been copied is no more work than the copying was.
    let has_them = |&start: &usize| list[start..].iter().zip(earlier).all(|(item, &it)| item.is(it));
    in_place.or_else(|| [0, last].into_iter().find(has_them)).map(|start| start..start + earlier.len())
}
