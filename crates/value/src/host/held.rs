//! One container of the host's, and what has been fetched of it.

use std::any::Any;
use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Range;

use super::{Home, HostValues, Purpose};
use crate::object::HASHER;
use crate::{Heap, Key, Member, Object, Outcome, Stop, Value};

/// The table of single parts is emptied between runs once it has this many.
const STALE_PARTS: usize = 256;

/// A container that the host holds. Each part is fetched once, so a run does not see it change afterwards.
pub struct Held<'a> {
    /// It and all that it points at lie in this heap, which is no region.
    pub(crate) home: &'a Heap,
    handle: usize,
    number: u64,
    lacks: &'a [Key<'a>],
    /// For an array, a plain one of its first items. For an object, a plain one once its members have been listed, or
    /// else whether it is empty once that has been asked. It is only ever set to values of `home`.
    fetched: Cell<Value<'a>>,
}

impl<'a> Held<'a> {
    #[inline]
    pub(super) fn place(
        home: Home<'a>,
        handle: usize,
        lacks: &'a [Key<'a>],
        fetched: Value<'a>,
    ) -> Result<&'a Self, Stop> {
        let home = home.heap;
        let number = home.link.get().map_or(0, |link| link.made.replace(link.made.get() + 1));
        home.has_host_values.set(true);
        home.place(Self { home, handle, number, lacks, fetched: Cell::new(fetched) })
    }

    /// The handle that the binding gave it.
    pub fn handle(&self) -> usize {
        self.handle
    }

    /// The host that the handle is of, if that is an `H`.
    pub fn host<H: HostValues>(&self) -> Option<&'a H> {
        (&*self.home.link.get()?.values as &dyn Any).downcast_ref()
    }

    fn fetched(&self) -> Value<'a> {
        self.fetched.get()
    }

    pub(crate) fn is(&self, other: &Held<'_>) -> bool {
        let link = self.home.link.get().filter(|_| std::ptr::eq(self.home, other.home));
        link.is_some_and(|link| link.values.is_same(self.handle, other.handle))
    }

    /// A part by its key or position, which is fetched unless it has been before.
    fn part(
        &self,
        at: u64,
        key: Key<'_>,
        ask: impl FnOnce(&dyn HostValues, Home<'a>) -> Outcome<'a>,
    ) -> Value<'a> {
        let Some(link) = self.home.link.get() else { return Value::ABSENT };
        if let Some(known) = link.parts.borrow().get(&(self.number, at)).filter(|known| known.key == key) {
            return known.value;
        }
        let fetched = self.home.fetch(|host, home| {
            home.heap.hold(2 * size_of::<Member>())?;
            Ok(Member { key: home.key(key)?, value: ask(host, home)? })
        });
        let Some(member) = fetched else { return Value::ABSENT };
        let mut parts = link.parts.borrow_mut();
        // SAFETY: it lies in `home`, and is only looked at again by this container's number, so within this run.
        parts
            .insert((self.number, at), unsafe { std::mem::transmute::<Member<'a>, Member<'static>>(member) });
        if parts.len() > STALE_PARTS {
            self.home.needs_cleanup.set(true);
        }
        member.value
    }

    /// An object's member that was not copied ahead.
    #[cold]
    pub(crate) fn member(&self, key: Key<'_>) -> Option<Value<'a>> {
        if self.lacks.contains(&key) {
            return None;
        }
        // A host may have members that it does not list, so only a hit settles it.
        self.fetched().as_object().and_then(|listed| listed.get_key(key)).or_else(|| {
            let ask = |host: &dyn HostValues, home| host.member(self.handle, key.as_str(), home);
            Some(self.part(HASHER.hash_one(key), key, ask)).filter(|value| !value.is_absent())
        })
    }

    #[cold]
    pub(crate) fn members(&self) -> &'a [Member<'a>] {
        if self.fetched().as_object().is_none() {
            let listed = self.home.fetch(|host, home| host.members(self.handle, home));
            let listed = listed.filter(|listed| listed.held().is_none()).and_then(Value::as_object);
            self.fetched.set(Value::object(listed.unwrap_or(Object::EMPTY)));
        }
        self.fetched().as_object().map_or(&[], Object::members)
    }

    #[cold]
    pub(crate) fn is_empty(&self) -> bool {
        if self.fetched().is_absent() {
            let is_empty = self.home.fetch(|host, home| host.is_empty(self.handle, home));
            self.fetched.set(is_empty.unwrap_or(true).into());
        }
        self.fetched().as_bool().unwrap_or_else(|| self.members().is_empty())
    }

    fn items(
        &self,
        positions: Range<usize>,
        host: &dyn HostValues,
        home: Home<'a>,
    ) -> Result<&'a [Value<'a>], Stop> {
        let items = host.items(self.handle, positions.clone(), home)?.as_plain_array();
        items
            .filter(|items| items.len() == positions.len())
            .ok_or_else(|| home.refuse("an array changed its length"))
    }

    /// At least the first `count` items of an array, or fewer if they cannot be had.
    #[cold]
    pub(crate) fn first(&self, count: usize) -> &'a [Value<'a>] {
        let known = self.fetched().as_plain_array().unwrap_or_default();
        if known.len() >= count {
            return known;
        }
        let all = self.home.fetch(|host, home| {
            let more = self.items(known.len()..count, host, home)?;
            if known.is_empty() {
                return Ok(more);
            }
            let mut all = home.heap.list(count)?;
            all.extend(known).and_then(|()| all.extend(more)).map(|()| &*all.finish())
        });
        all.inspect(|all| self.fetched.set(Value::array(all))).unwrap_or(known)
    }

    /// An item of an array that has that position.
    #[cold]
    pub(crate) fn item(&self, position: usize) -> Value<'a> {
        self.first(0).get(position).copied().unwrap_or_else(|| {
            let ask = |host: &dyn HostValues, home| Ok(self.items(position..position + 1, host, home)?[0]);
            self.part(position as u64, Key::new(""), ask)
        })
    }
}

impl<'a> Value<'a> {
    /// What has been fetched of a host's container, as a plain value. Any other value is itself.
    pub(crate) fn fetched(self) -> Self {
        match (self.held(), self.as_object()) {
            (Some(held), Some(object)) if held.fetched().as_object().is_none() => {
                Value::object(object.ahead())
            }
            (Some(held), _) => held.fetched(),
            (None, _) => self,
        }
    }

    /// What the host's object says that it stands for. Any other value gives `None`.
    #[inline]
    pub fn stand_in(self, purpose: Purpose) -> Option<Value<'a>> {
        let held = self.as_object()?.held()?;
        held.home.fetch(|host, home| host.stand_in(held.handle, purpose, home)).filter(|it| !it.is_absent())
    }

    /// Whether an item equals a scalar, if this is the host's array and the host can tell without handing it over.
    #[inline]
    pub fn host_finds(self, scalar: Value<'_>) -> Option<bool> {
        let (held, len) = (self.held()?, self.array_len()?);
        let is_unread = held.first(0).len() < len && scalar.scalar_hash().is_some();
        is_unread
            .then(|| held.home.fetch(|host, home| host.contains(held.handle, scalar, home)))??
            .inspect(|_| held.home.charge_later(len / 8))
    }

    /// Whether two values stand for the very same container of the host's, if both stand for one.
    #[inline]
    pub fn is_same_held(self, other: Value<'_>) -> Option<bool> {
        Some(self.held()?.is(other.held()?))
    }
}
