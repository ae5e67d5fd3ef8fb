//! Objects: members in insertion order, with a hash index in front of the wide ones.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::sync::LazyLock;

use crate::merge::Revision;
use crate::whole::Origin;
use crate::{Heap, Held, Key, Name, Outcome, Stop, Value};

/// Objects with more members than this have an index.
const WIDE: usize = 32;

/// A [`Header`] lies just before the members.
const HEADED: u8 = 1;
/// The reader left members out.
const PARTIAL: u8 = 2;
/// It is the result of a merge.
const MERGED: u8 = 4;
/// A [`Revision`] lies where the members would.
const REVISED: u8 = 8;
/// It is the host's. Its members are those that were copied ahead, and its origin has the rest.
const HOSTED: u8 = 16;

/// Seeded once for each process, so that an input cannot be crafted to cause collisions.
pub(crate) static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);

/// One key of an object with its value.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// The key.
    pub key: Key<'a>,
    /// The value.
    pub value: Value<'a>,
}

impl<'a> Member<'a> {
    /// A member with this key and value.
    #[inline]
    pub fn new(key: &'a str, value: Value<'a>) -> Self {
        Self { key: Key::new(key), value }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Header<'a> {
    pub origin: Option<Origin<'a>>,
    pub index: Option<&'a Index<'a>>,
}

const _: () =
    assert!(size_of::<Header>() <= size_of::<Member>() && align_of::<Header>() <= align_of::<Member>());
const _: () = assert!(align_of::<Revision>() >= align_of::<Member>());

/// Open addressing. A slot holds a position plus one, or zero when it is free. Only a [`Draft`] writes to it, so
/// threads may share a finished object.
pub(crate) struct Index<'a> {
    pub slots: &'a [Cell<u32>],
}

impl Index<'_> {
    /// The key's position among the members, or else the free slot that it would take.
    fn probe(&self, members: &[Member<'_>], key: Key<'_>) -> Result<usize, &Cell<u32>> {
        let mut at = HASHER.hash_one(key.as_str()) as usize;
        loop {
            let slot = &self.slots[at & (self.slots.len() - 1)];
            match (slot.get() as usize).checked_sub(1) {
                None => return Err(slot),
                Some(position) if members.get(position).is_some_and(|m| m.key == key) => return Ok(position),
                Some(_) => at = at.wrapping_add(1),
            }
        }
    }
}

/// An object. Its keys are distinct.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    members: &'a [Member<'a>],
    flags: u8,
}

impl<'a> Object<'a> {
    /// The object without members.
    pub const EMPTY: Self = Self { members: &[], flags: 0 };

    /// # Safety
    /// Both must come from one `Object<'a>`.
    #[inline(always)]
    pub(crate) unsafe fn from_parts(members: &'a [Member<'a>], flags: u8) -> Self {
        Self { members, flags }
    }

    #[inline(always)]
    pub(crate) fn into_parts(self) -> (&'a [Member<'a>], u8) {
        (self.members, self.flags)
    }

    pub(crate) fn revised(revision: &'a Revision<'a>) -> Self {
        let start = std::ptr::from_ref(revision);
        start.expose_provenance();
        // SAFETY: the slice is empty, and a revision is aligned as a member is.
        Self { members: unsafe { std::slice::from_raw_parts(start.cast(), 0) }, flags: REVISED }
    }

    #[inline(always)]
    pub(crate) fn revision(self) -> Option<&'a Revision<'a>> {
        // SAFETY: only `revised` sets the flag, having exposed a revision at that address. Its journal may come to
        // hold members that live less long, but a revision never looks into a later edit's member.
        (self.flags & REVISED != 0).then(|| unsafe { &*self.base().cast() })
    }

    #[inline(always)]
    pub(crate) fn held(self) -> Option<&'a Held<'a>> {
        match (self.flags & HOSTED != 0).then(|| self.origin())? {
            Some(Origin::Host(held)) => Some(held),
            _ => None,
        }
    }

    /// The members of a host's object that were copied ahead, as a plain object.
    pub(crate) fn ahead(self) -> Self {
        Self { members: self.members, flags: 0 }
    }

    pub(crate) fn is_merged(self) -> bool {
        self.flags & MERGED != 0
    }

    /// How many members there are.
    pub fn len(self) -> usize {
        self.revision().map_or_else(|| self.members().len(), |revision| revision.len)
    }

    /// The members, in insertion order.
    #[inline(always)]
    pub fn members(self) -> &'a [Member<'a>] {
        if self.flags & (REVISED | HOSTED) == 0 { self.members } else { self.members_elsewhere() }
    }

    #[cold]
    #[inline(never)]
    fn members_elsewhere(self) -> &'a [Member<'a>] {
        self.held().map(Held::members).or_else(|| self.revision().map(Revision::members)).unwrap_or_default()
    }

    /// The keys and values, in insertion order.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (&'a str, Value<'a>)> + ExactSizeIterator + Clone {
        self.members().iter().map(|member| (member.key.as_str(), member.value))
    }

    /// Whether the object has no members, counting those that the reader left out.
    pub fn is_empty(self) -> bool {
        self.held().map_or(self.members.is_empty() && self.flags & (PARTIAL | REVISED) == 0, Held::is_empty)
    }

    /// The value of a key.
    pub fn get(self, key: &str) -> Option<Value<'a>> {
        self.get_key(Key::new(key))
    }

    pub(crate) fn get_key(self, key: Key<'_>) -> Option<Value<'a>> {
        match self.revision() {
            Some(revision) => revision.get(key),
            None => match self.position(key) {
                Some(position) => Some(self.members[position].value),
                None => self.held()?.member(key),
            },
        }
    }

    /// The value of a name, looking first where this heap's runs last found it.
    #[inline(always)]
    pub fn find(self, name: &Name, heap: &Heap) -> Option<Value<'a>> {
        self.find_hinted(name, heap).or_else(|| self.search(name, heap))
    }

    /// The value of a name, if it is where this heap's runs last found it.
    #[inline(always)]
    pub fn find_hinted(self, name: &Name, heap: &Heap) -> Option<Value<'a>> {
        let member = self.members.get(heap.hints.get(name))?;
        (member.key == name.key()).then_some(member.value)
    }

    #[inline(never)]
    fn search(self, name: &Name, heap: &Heap) -> Option<Value<'a>> {
        if let Some(revision) = self.revision() {
            return revision.get(name.key());
        }
        let Some(position) = self.position(name.key()) else { return self.held()?.member(name.key()) };
        heap.hints.set(name, position);
        self.members.get(position).map(|member| member.value)
    }

    #[inline]
    fn position(self, key: Key<'_>) -> Option<usize> {
        match self.header().and_then(|header| header.index) {
            Some(index) => index.probe(self.members, key).ok(),
            None => self.members.iter().position(|member| member.key == key),
        }
    }

    /// The address of the members, with provenance that also covers the header before them and the spare room after.
    fn base(self) -> *mut Member<'a> {
        std::ptr::with_exposed_provenance_mut(self.members.as_ptr().addr())
    }

    #[inline]
    pub(crate) fn header(self) -> Option<&'a Header<'a>> {
        // SAFETY: only `Draft::new` and `hosted_object` set the flag, having written a header there and exposed the allocation.
        (self.flags & HEADED != 0).then(|| unsafe { &*self.base().sub(1).cast::<Header<'a>>() })
    }

    pub(crate) fn origin(self) -> Option<Origin<'a>> {
        self.header()?.origin
    }
}

/// An object being written. `object.members` are the first of `capacity` allocated members.
struct Draft<'a> {
    object: Object<'a>,
    capacity: usize,
    index: Option<&'a Index<'a>>,
    /// One bit for each digest of a key that an object without an index has.
    seen: [u64; 4],
}

impl<'a> Draft<'a> {
    #[inline]
    fn new(heap: &'a Heap, capacity: usize, origin: Option<Origin<'a>>) -> Result<Self, Stop> {
        let index = if capacity > WIDE { Some(Self::index(heap, capacity)?) } else { None };
        let headed = index.is_some() || origin.is_some();
        let front = usize::from(headed);
        let start = heap.allocate::<Member>(capacity.saturating_add(front))?;
        start.expose_provenance();
        // SAFETY: the allocation has room for the header, if any, in the place of a member, and then the members.
        let members = unsafe {
            if headed {
                start.cast().write(Header { origin, index });
            }
            std::slice::from_raw_parts(start.add(front).as_ptr(), 0)
        };
        let object = Object { members, flags: if headed { HEADED } else { 0 } };
        Ok(Self { object, capacity, index, seen: [0; 4] })
    }

    fn index(heap: &'a Heap, capacity: usize) -> Result<&'a Index<'a>, Stop> {
        let slots = u32::try_from(capacity).ok().and_then(|n| n.checked_mul(2)?.checked_next_power_of_two());
        let slots = heap.filled(slots.map_or(usize::MAX, |slots| slots as usize), 0)?;
        let slots = Cell::from_mut(slots).as_slice_of_cells();
        heap.place(Index { slots })
    }

    /// Adds a member, or replaces the value of its key.
    #[inline(always)]
    fn insert(&mut self, member: Member<'a>) {
        let (members, base) = (self.object.members, self.object.base());
        assert!(members.len() < self.capacity);
        let earlier = match self.index {
            Some(index) => {
                index.probe(members, member.key).map_err(|slot| slot.set(members.len() as u32 + 1)).ok()
            }
            None => {
                let digest = member.key.digest();
                let (word, bit) = (&mut self.seen[usize::from(digest >> 6)], 1 << (digest & 63));
                let possible = std::mem::replace(word, *word | bit) & bit != 0;
                if possible { members.iter().position(|other| other.key == member.key) } else { None }
            }
        };
        // SAFETY: the position is within the capacity, and nothing but the draft sees it.
        unsafe {
            base.add(earlier.unwrap_or(members.len())).write(member);
            self.object.members =
                std::slice::from_raw_parts(base, members.len() + usize::from(earlier.is_none()));
        }
    }

    #[inline]
    fn finish(self, flags: u8) -> Value<'a> {
        Value::object(Object { flags: self.object.flags | flags, ..self.object })
    }
}

impl Heap {
    /// An object of these members. A repeated key keeps its first place and its last value.
    #[inline]
    pub fn object<'a>(&'a self, members: &[Member<'a>]) -> Outcome<'a> {
        self.partial_object(members, false, None)
    }

    /// An object of only the members that a demand names, which must be for [parts](crate::Extent::Parts) alone.
    /// `has_any` says whether the original had members, so that it does
    /// not count as empty.
    pub fn part_of_object<'a>(&'a self, members: &[Member<'a>], has_any: bool) -> Outcome<'a> {
        self.partial_object(members, has_any, None)
    }

    /// The keys must be distinct.
    #[inline]
    pub(crate) fn hosted_object<'a>(&'a self, ahead: &[Member<'a>], held: &'a Held<'a>) -> Outcome<'a> {
        let origin = Some(Origin::Host(held));
        if ahead.len() > WIDE {
            return self.drafted(ahead, HOSTED, origin);
        }
        let start = self.allocate::<Member>(1 + ahead.len())?;
        start.expose_provenance();
        // SAFETY: the allocation has room for the header, in the place of a member, and then the members.
        let members = unsafe {
            start.cast().write(Header { origin, index: None });
            ahead.iter().enumerate().for_each(|(at, &member)| start.add(1 + at).write(member));
            std::slice::from_raw_parts(start.add(1).as_ptr(), ahead.len())
        };
        Ok(Value::object(Object { members, flags: HEADED | HOSTED }))
    }

    /// An object that may lack some members of the one it was read from.
    #[inline]
    pub(crate) fn partial_object<'a>(
        &'a self,
        members: &[Member<'a>],
        partial: bool,
        origin: Option<Origin<'a>>,
    ) -> Outcome<'a> {
        // Most objects that are read in part have a few members, with short keys that differ.
        if let ([] | [_] | [_, _] | [_, _, _], None) = (members, origin)
            && !(1..members.len())
                .any(|at| members[..at].iter().any(|earlier| earlier.key == members[at].key))
        {
            let mut copy = self.list(members.len())?;
            members.iter().try_for_each(|&member| copy.push(member))?;
            return Ok(Value::object(Object {
                members: if members.is_empty() { crate::empty::unique() } else { copy.finish() },
                flags: if partial { PARTIAL } else { 0 },
            }));
        }
        self.drafted(members, if partial { PARTIAL } else { 0 }, origin)
    }

    fn drafted<'a>(&'a self, members: &[Member<'a>], flags: u8, origin: Option<Origin<'a>>) -> Outcome<'a> {
        let mut draft = Draft::new(self, members.len(), origin)?;
        members.iter().for_each(|&member| draft.insert(member));
        Ok(draft.finish(flags))
    }

    /// An object of members in the heap whose keys the caller knows to be distinct.
    #[inline]
    pub fn distinct_object<'a>(&'a self, members: &'a [Member<'a>]) -> Outcome<'a> {
        if members.len() > WIDE || members.is_empty() {
            self.object(members)
        } else {
            Ok(Value::object(Object { members, flags: 0 }))
        }
    }

    /// A new object of all these members, marked as merged.
    pub(crate) fn merged_copy<'a>(&'a self, parts: [&[Member<'a>]; 3]) -> Outcome<'a> {
        let len = parts.iter().map(|part| part.len()).sum();
        self.charge(len)?;
        let mut draft = Draft::new(self, len, None)?;
        parts.into_iter().flatten().for_each(|&member| draft.insert(member));
        Ok(draft.finish(MERGED))
    }
}
