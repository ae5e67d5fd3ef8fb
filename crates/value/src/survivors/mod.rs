//! Finding what survives a region: the mark phase of a compacting collector.
//!
//! Live memory is marked word by word, and then moved with its gaps closed. So memory that overlapped still does, such
//! as slices of one array or a string within a key, and the copy is never larger than the region.
//!
//! Memory that was in use before the region was opened cannot point into it, and is skipped. Memory outside all of the
//! run's arenas, such as a constant's, is **foreign**. It is not moved but is searched, since a caller may have put one
//! of the region's values there.

mod chunk;
mod relocate;

use std::cell::Cell;
use std::ops::Range;

use foldhash::HashSet;

use crate::merge::{Edit, Revision};
use crate::object::Header;
use crate::ranges::Ranges;
use crate::whole::Origin;
use crate::{Closure, Heap, Identity, Key, Member, Object, Roots, Stop, Value, View};
use chunk::Chunk;

/// A slice in the region with no more items than this is quicker to visit again than to look up among the visited ones.
const SHORT: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Older,
    /// In the chunk at this position.
    Region(usize),
    Foreign,
}

/// Values that are yet to be visited.
enum Pending<'r> {
    Items(&'r [Value<'r>]),
    Members(&'r [Member<'r>]),
    Edits(&'r [Cell<Edit<'r>>]),
    /// The object that a journal has edits to.
    Base(Object<'r>),
}

/// Something in the region, other than a value or a key, that has addresses in it.
#[derive(Clone, Copy)]
enum Record<'r> {
    Digits(&'r &'r str),
    Header(&'r Header<'r>),
    Revision(&'r Revision<'r>),
    Closure(&'r Closure<'r>),
}

pub(crate) struct Survivors<'r> {
    heap: &'r Heap,
    roots: Roots<'r>,
    chunks: Vec<Chunk>,
    /// The chunks that were in use before the region was opened, in order.
    older: &'r [Range<usize>],
    /// The roots from before the region was opened.
    given: &'r HashSet<Identity>,
    pending: Vec<(Pending<'r>, Place)>,
    /// The long or foreign slices met so far, of items, of members and of edits.
    met: [Ranges; 3],
    records: Vec<Record<'r>>,
    /// The addresses of the records met so far, in the region or foreign.
    recorded: HashSet<usize>,
    /// How many values have been visited.
    visited: usize,
    /// Whether what is being visited lies in foreign memory, so that it cannot be changed.
    is_fixed: bool,
    /// Whether foreign memory points into the region.
    is_stuck: bool,
    /// How many bytes of foreign text survivors point at, or the most there can be if they point at more than text.
    foreign_bytes: usize,
}

fn address<T: ?Sized>(thing: &T) -> usize {
    std::ptr::from_ref(thing).addr()
}

impl<'r> Survivors<'r> {
    pub fn find(
        roots: Roots<'r>,
        heap: &'r Heap,
        older: &'r [Range<usize>],
        given: &'r HashSet<Identity>,
    ) -> Result<Self, Stop> {
        let mut this = Self {
            heap,
            roots,
            chunks: heap.chunks().into_iter().map(Chunk::new).collect(),
            older,
            given,
            pending: Vec::new(),
            met: Default::default(),
            records: Vec::new(),
            recorded: HashSet::default(),
            visited: 0,
            is_fixed: false,
            is_stuck: false,
            foreign_bytes: 0,
        };
        this.reach(roots.results);
        if !this.records.iter().any(|record| matches!(record, Record::Closure(_))) {
            this.roots.for_functions = &[];
        }
        this.reach(this.roots.for_functions);
        this.reach(roots.others);
        heap.charge(this.visited / 2)?;
        if this.is_stuck {
            Err(heap.fail("a value is held outside the region that made it"))
        } else {
            Ok(this)
        }
    }

    /// The size of the survivors.
    pub fn bytes(&self) -> usize {
        self.chunks.iter().map(Chunk::live_bytes).sum()
    }

    /// The work of finding and moving them, in bytes.
    pub fn effort(&self) -> usize {
        self.bytes().max(self.visited * size_of::<Value>())
    }

    fn reach(&mut self, roots: &[Value<'r>]) {
        self.is_fixed = false;
        roots.iter().for_each(|&root| self.value(root));
        while let Some((pending, place)) = self.pending.pop() {
            self.is_fixed = place == Place::Foreign;
            match pending {
                Pending::Items(items) => items.iter().for_each(|item| self.slot(*item, address(item), place)),
                Pending::Members(members) => {
                    members.iter().for_each(|member| self.member(*member, address(member), place));
                }
                Pending::Edits(edits) => edits.iter().for_each(|edit| {
                    self.member(edit.get().member, address(edit) + std::mem::offset_of!(Edit, member), place);
                }),
                Pending::Base(object) => self.value(Value::object(object)),
            }
        }
    }

    #[inline]
    fn place(&self, address: usize) -> Place {
        if let Some(at) = self.chunks.iter().position(|chunk| chunk.addresses.contains(&address)) {
            return Place::Region(at);
        }
        let next = self.older.partition_point(|chunk| chunk.end <= address);
        if self.older.get(next).is_some_and(|chunk| chunk.start <= address) {
            Place::Older
        } else {
            Place::Foreign
        }
    }

    /// Marks some bytes as live, and says where they are. An empty range needs no marking.
    #[inline]
    fn keep_bytes(&mut self, address: usize, len: usize) -> Place {
        let place = if len == 0 { Place::Older } else { self.place(address) };
        if let Place::Region(at) = place {
            self.is_stuck |= self.is_fixed;
            self.chunks[at].mark(address, len);
        }
        place
    }

    fn keep<T: ?Sized>(&mut self, thing: &T) -> Place {
        let place = self.keep_bytes(address(thing), size_of_val(thing));
        if place == Place::Foreign {
            self.foreign_bytes = usize::MAX;
        }
        place
    }

    fn text(&mut self, text: &str) {
        if self.keep_bytes(address(text), text.len()) == Place::Foreign {
            self.foreign_bytes = self.foreign_bytes.saturating_add(text.len());
        }
    }

    /// Visits a value that lies at an address.
    #[inline]
    fn slot(&mut self, value: Value<'r>, address: usize, place: Place) {
        let is_new = match place {
            Place::Region(at) => {
                let word = self.chunks[at].word(address);
                self.chunks[at].values.set(word)
            }
            _ => true,
        };
        if is_new {
            self.value(value);
        }
    }

    fn member(&mut self, member: Member<'r>, address: usize, place: Place) {
        if let Some(text) = Key::elsewhere(member.key) {
            self.text(text);
            if let Place::Region(at) = place {
                let word = self.chunks[at].word(address + std::mem::offset_of!(Member, key));
                self.chunks[at].keys.set(word);
            }
        }
        self.slot(member.value, address + std::mem::offset_of!(Member, value), place);
    }

    fn value(&mut self, value: Value<'r>) {
        self.visited += 1;
        if let Some(held) = value.held() {
            self.is_stuck |= matches!(self.place(address(held.home)), Place::Region(_));
            return;
        }
        match value.view() {
            View::Text(text) | View::Verbatim(text) => self.text(text),
            View::Number(_) => {
                if let Some(digits) = value.digits_holder() {
                    self.record(digits, Record::Digits, |this| this.text(digits));
                }
            }
            _ if value
                .address()
                .is_none_or(|at| self.place(at) == Place::Foreign && self.is_given(value)) => {}
            View::Array(items) => {
                let place = self.keep(items);
                self.enqueue(items, place, 0, Pending::Items);
            }
            View::Object(object) => self.object(object),
            View::Function(closure) => self.record(closure, Record::Closure, |this| {
                this.is_stuck |=
                    this.is_fixed && matches!(this.place(address(closure.code)), Place::Region(_));
                let place = this.keep(closure.captures);
                this.enqueue(closure.captures, place, 0, Pending::Items);
            }),
            View::Absent | View::Null | View::Bool(_) => {}
        }
    }

    fn is_given(&self, value: Value<'_>) -> bool {
        self.given.contains(&value.identity())
    }

    fn object(&mut self, object: Object<'r>) {
        if let Some(revision) = object.revision() {
            return self.record(revision, Record::Revision, |this| {
                let journal = revision.journal;
                // A revision lies in the same heap as its journal, whose later edits are kept but never looked into.
                let place = if this.is_fixed { Place::Foreign } else { this.keep(journal.edits) };
                this.keep(journal);
                this.keep(journal.latest);
                this.is_stuck |= matches!(this.place(address(journal.heap)), Place::Region(_));
                this.pending.push((Pending::Base(journal.base), place));
                this.enqueue(revision.edits(), place, 2, Pending::Edits);
            });
        }
        if let Some(header) = object.header() {
            self.keep_bytes(address(header), size_of::<Member>());
            self.record(header, Record::Header, |this| {
                match header.origin {
                    Some(Origin::Text(text)) => this.text(text),
                    Some(Origin::Tree(tree)) => _ = this.keep(tree),
                    Some(Origin::Host(_)) | None => {}
                }
                if let Some(index) = header.index {
                    this.keep(index);
                    this.keep(index.slots);
                }
            });
        }
        let place = self.keep(object.members());
        self.enqueue(object.members(), place, 1, Pending::Members);
    }

    /// Keeps a record and, the first time, visits what it points at.
    fn record<T>(&mut self, thing: &'r T, record: fn(&'r T) -> Record<'r>, visit: impl FnOnce(&mut Self)) {
        let place = self.keep(thing);
        if place != Place::Older && self.recorded.insert(address(thing)) {
            self.records.extend((place != Place::Foreign).then(|| record(thing)));
            let outer = std::mem::replace(&mut self.is_fixed, place == Place::Foreign);
            visit(self);
            self.is_fixed = outer;
        }
    }

    /// Leaves for later whichever of the parts may not have been visited. `sort` chooses among the sets `met`.
    fn enqueue<T>(&mut self, parts: &'r [T], place: Place, sort: usize, pending: fn(&'r [T]) -> Pending<'r>) {
        let new = match place {
            Place::Older => return,
            Place::Region(_) if parts.len() <= SHORT => parts,
            _ => {
                let new = self.met[sort].trim(parts);
                self.met[sort].insert(parts);
                new
            }
        };
        self.pending.push((pending(new), place));
    }
}
