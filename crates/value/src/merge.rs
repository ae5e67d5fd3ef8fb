//! Merging objects, at a cost in proportion to what is added.
//!
//! A fold that counts or collects by key merges a few members into its accumulator at each step, and copying it each
//! time would take quadratic time and memory. So when a merged object is merged again, the new members are appended to
//! a journal. The result is a revision: the base object plus a prefix of the journal, which later edits do not affect.
//! A revision's members are laid out as a slice only if something asks for them.

use std::cell::{Cell, OnceCell};
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::object::HASHER;
use crate::{Heap, Key, Member, Object, Outcome, Stop, Value};

/// Objects with no more members than this are simply copied.
const FEW: usize = 8;

/// The edits to an object. It has room for as many as the object has members, which pays for the next copy.
///
/// It cannot be an `IndexMap`: it lives in the arena, where nothing is dropped, and must keep overwritten values.
pub(crate) struct Journal<'a> {
    /// The heap that it and all of its revisions lie in.
    pub heap: &'a Heap,
    pub base: Object<'a>,
    pub edits: &'a [Cell<Edit<'a>>],
    pub written: Cell<usize>,
    /// The hash table's buckets. Each holds the position of its latest edit plus one, or zero.
    pub latest: &'a [Cell<u32>],
}

#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub member: Member<'a>,
    /// Whether it puts its key first. Otherwise a key keeps its place, and a new one comes last.
    leads: bool,
    /// What `latest` held for its hash before.
    earlier: u32,
}

/// An object as it was after some of a journal's edits.
#[repr(align(8))] // As a member is, even where pointers are smaller.
pub(crate) struct Revision<'a> {
    pub journal: &'a Journal<'a>,
    pub edits: usize,
    /// How many members it has.
    pub len: usize,
    pub members: OnceCell<&'a [Member<'a>]>,
}

impl Journal<'_> {
    fn latest(&self, key: Key<'_>) -> &Cell<u32> {
        &self.latest[HASHER.hash_one(key.as_str()) as usize % self.latest.len()]
    }
}

impl<'a> Revision<'a> {
    fn first(base: Object<'a>, heap: &'a Heap) -> Result<Self, Stop> {
        let cells = |len| heap.filled(len, 0).map(|slots| Cell::from_mut(slots).as_slice_of_cells());
        let unwritten = Edit { member: Member::new("", Value::NULL), leads: false, earlier: 0 };
        let edits = Cell::from_mut(heap.filled(base.len(), unwritten)?).as_slice_of_cells();
        let journal = Journal { heap, base, edits, written: Cell::new(0), latest: cells(2 * base.len())? };
        Ok(Self { journal: heap.place(journal)?, edits: 0, len: base.len(), members: OnceCell::new() })
    }

    /// The edits that it sees.
    pub fn edits(&self) -> &'a [Cell<Edit<'a>>] {
        &self.journal.edits[..self.edits]
    }

    /// A revision to which this many edits can be appended. `None` if the journal is full, already has later edits, or
    /// is in another heap.
    fn next(&self, more: usize, heap: &Heap) -> Option<Self> {
        let is_open = std::ptr::eq(self.journal.heap, heap)
            && self.edits == self.journal.written.get()
            && self.edits + more <= self.journal.edits.len();
        is_open.then(|| Self { members: OnceCell::new(), ..*self })
    }

    fn write(&mut self, mut member: Member<'a>, leads: bool) {
        match self.get(member.key) {
            Some(later) if leads => member.value = later,
            Some(_) => {}
            None => self.len += 1,
        }
        let earlier = self.journal.latest(member.key).replace(self.edits as u32 + 1);
        self.journal.edits[self.edits].set(Edit { member, leads, earlier });
        self.edits += 1;
        self.journal.written.set(self.edits);
    }

    #[cold]
    pub fn get(&self, key: Key<'_>) -> Option<Value<'a>> {
        let mut next = self.journal.latest(key).get();
        while let Some(position) = (next as usize).checked_sub(1) {
            let Edit { member, earlier, .. } = self.journal.edits[position].get();
            if position < self.edits && member.key == key {
                return Some(member.value);
            }
            self.journal.heap.charge_later(1);
            next = earlier;
        }
        self.journal.base.get_key(key)
    }

    #[cold]
    pub fn members(&self) -> &'a [Member<'a>] {
        self.members.get_or_init(|| {
            let Journal { heap, base, .. } = self.journal;
            let edits = self.edits().iter().map(Cell::get);
            let leading = edits.clone().rev().filter(|edit| edit.leads).map(|edit| edit.member);
            let all = leading.chain(base.members().iter().copied()).chain(edits.map(|edit| edit.member));
            let keys: IndexSet<_, RandomState> = all.map(|member| member.key).collect();
            let members: Vec<_> =
                keys.into_iter().filter_map(|key| Some(Member { key, value: self.get(key)? })).collect();
            heap.charge_later(8 * members.len());
            heap.copy_ignoring_limit(&members)
        })
    }
}

impl Heap {
    /// The members `before`, an object's, and those `after`. A repeated key keeps its first place and its last value.
    pub fn merge<'a>(
        &'a self,
        before: &[Member<'a>],
        object: Object<'a>,
        after: &[Member<'a>],
    ) -> Outcome<'a> {
        let more = before.len() + after.len();
        self.charge(2 * more)?;
        let open = match object.revision() {
            Some(revision) => revision.next(more, self),
            None if object.is_merged() && object.len() > FEW.max(2 * more) => {
                Some(Revision::first(object, self)?)
            }
            None => None,
        };
        let Some(mut revision) = open else { return self.merged_copy([before, object.members(), after]) };
        before.iter().rev().for_each(|&member| revision.write(member, true));
        after.iter().for_each(|&member| revision.write(member, false));
        Ok(Value::object(Object::revised(self.place(revision)?)))
    }
}
