//! A host's own values: objects and arrays that stay where they lie, and are fetched as a run reaches their parts.
//!
//! A binding copies ahead what the program's demand names. Any container of which more may be needed, or which may be
//! passed on, it makes with [`Home::object`] or [`Home::array`], giving a handle of its own choosing. Such a value is an
//! object or an array like any other: each accessor fetches what it lacks through [`HostValues`], so no code can see it
//! partly read. On the way out, [`Value::held`] gives the handle back.
//!
//! Accessors cannot fail. If a fetch does, the accessor gives nothing and the heap keeps the fault, which ends the run:
//! see [`Heap::check_host`].

mod held;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ops::Range;

use foldhash::HashMap;

use crate::{Cause, Fault, Heap, Key, Member, Outcome, Stop, Value};
pub use held::Held;

/// The steps that a crossing to the host costs.
const CROSSING: usize = 16;

/// How a binding reads its host's containers, which it knows by their handles.
pub trait HostValues: Any + Send {
    /// An object's member, or no value.
    fn member<'h>(&self, object: usize, key: &str, home: Home<'h>) -> Outcome<'h>;

    /// A plain object with all of an object's members.
    fn members<'h>(&self, object: usize, home: Home<'h>) -> Outcome<'h>;

    /// A plain array of exactly the items at these positions.
    fn items<'h>(&self, array: usize, positions: Range<usize>, home: Home<'h>) -> Outcome<'h>;

    /// Whether an object has no members.
    fn is_empty(&self, object: usize, home: Home<'_>) -> Result<bool, Stop> {
        Ok(self.members(object, home)?.as_object().is_none_or(|object| object.is_empty()))
    }

    /// Whether an item of an array equals a scalar, if the host can tell sooner than it can hand over the items.
    fn contains(&self, _array: usize, _scalar: Value<'_>, _home: Home<'_>) -> Result<Option<bool>, Stop> {
        Ok(None)
    }

    /// What an object says that it stands for, or no value if it is only its members.
    fn stand_in<'h>(&self, _object: usize, _purpose: Purpose, _home: Home<'h>) -> Outcome<'h> {
        Ok(Value::ABSENT)
    }

    /// Whether two handles are of the very same container.
    fn is_same(&self, a: usize, b: usize) -> bool {
        a == b
    }

    /// Lets go of the containers of a run that has ended. [`Heap::release`] calls it.
    fn release(&mut self) {}

    /// Whether a part that is fetched may be a [verbatim](crate::View::Verbatim) scalar.
    fn has_verbatim(&self) -> bool {
        true
    }
}

/// What a language wants in place of an object, such as a date or a decimal number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Any value, to be written as JSON.
    Json,
    /// A scalar, to compute with or to order.
    Number,
    /// A scalar, to be made a string.
    Text,
    /// A scalar, for an operator that takes either.
    Either,
    /// An object of all the members that equality looks at, if it has some that it does not list.
    Equality,
}

/// The outermost heap of a run, where a host's values are made. They are never freed before the run ends.
#[derive(Clone, Copy)]
pub struct Home<'h> {
    heap: &'h Heap,
    /// A home is only ever lent for an unknown `'h`, and is invariant in it. So it takes no value of a region.
    only: PhantomData<Cell<&'h ()>>,
}

/// A heap's way to its host.
pub(crate) struct Link {
    pub values: Box<dyn HostValues>,
    failure: RefCell<Option<Fault>>,
    /// How many containers have been made, in this run and earlier ones. Each is known by its number.
    made: Cell<u64>,
    /// The parts that were fetched alone, by their container's number and their position or the hash of their key.
    /// Those of earlier runs dangle, but no container has their numbers any more.
    parts: RefCell<HashMap<(u64, u64), Member<'static>>>,
}

impl Link {
    /// Forgets the last run.
    pub fn clear(&mut self) {
        *self.failure.get_mut() = None;
        *self.parts.get_mut() = HashMap::default();
    }
}

impl<'h> Home<'h> {
    /// The heap, for strings and plain containers.
    #[inline]
    pub fn heap(self) -> &'h Heap {
        self.heap
    }

    /// A copy of a key that does not live long enough.
    #[inline(always)]
    pub fn key(self, key: Key<'_>) -> Result<Key<'h>, Stop> {
        key.detached(|text| self.heap.str(text))
    }

    /// The host's object with this handle. `ahead` are distinct members that have been copied, and `lacks` are keys that it is
    /// known not to have. Both may be empty.
    #[inline]
    pub fn object(self, handle: usize, ahead: &[Member<'h>], lacks: &'h [Key<'h>]) -> Outcome<'h> {
        self.heap.hosted_object(ahead, Held::place(self, handle, lacks, Value::ABSENT)?)
    }

    /// The host's array with this handle and length. `ahead` are its first items, if any have been copied.
    pub fn array(self, handle: usize, len: usize, ahead: &'h [Value<'h>]) -> Outcome<'h> {
        let held = Held::place(self, handle, &[], Value::array(&ahead[..ahead.len().min(len)]))?;
        Ok(Value::hosted_array(held, len))
    }

    /// Records that the host cannot give a value, and why.
    #[cold]
    pub fn refuse(self, message: impl Into<String>) -> Stop {
        self.heap.stop(Fault::new(Cause::Host, message.into()))
    }
}

impl Heap {
    /// The value that `load` makes of the host's. The heap's `H` is made at first use, and is kept from run to run.
    #[inline]
    pub fn load_from<H: HostValues + Default>(
        &self,
        load: impl for<'h> FnOnce(&H, Home<'h>) -> Outcome<'h>,
    ) -> Outcome<'_> {
        let root = self.root();
        let link = root.link.get_or_init(|| {
            let (failure, made, parts) = Default::default();
            Box::new(Link { values: Box::new(H::default()), failure, made, parts })
        });
        let Some(values) = (&*link.values as &dyn Any).downcast_ref() else {
            return Err(self.fail("a heap can have only one kind of host"));
        };
        root.at_home(|home| load(values, home)).map_err(|stop| self.stop(root.fault(stop)))
    }

    /// Does work in this outermost heap. What it adds counts as input, which the default limits grow with.
    #[inline]
    fn at_home<'h, T>(&'h self, work: impl FnOnce(Home<'h>) -> T) -> T {
        let (input, before) = (self.input.replace(usize::MAX), self.size());
        let result = work(Home { heap: self, only: PhantomData });
        let input = input.saturating_add(self.size().saturating_sub(before));
        for heap in self.and_open_regions() {
            heap.has_host_values.set(self.has_host_values());
            heap.input.set(input);
            heap.verbatim.set(heap.has_verbatim() || self.has_verbatim());
        }
        result
    }

    /// What the host answers, or nothing if this or an earlier fetch has failed.
    fn fetch<'h, T>(&'h self, ask: impl FnOnce(&dyn HostValues, Home<'h>) -> Result<T, Stop>) -> Option<T> {
        let link = self.link.get().filter(|link| link.failure.borrow().is_none())?;
        self.charge_later(CROSSING);
        let fault = match self.at_home(|home| ask(&*link.values, home)) {
            Ok(answer) => return Some(answer),
            Err(stop) => self.fault(stop),
        };
        let cause = if let Cause::Limit(_) = fault.cause { fault.cause } else { Cause::Host };
        link.failure.replace(Some(Fault { cause, ..fault }));
        self.needs_cleanup.set(true);
        self.and_open_regions().for_each(Heap::end_slice);
        None
    }

    /// Whether any value of this run stands for a host's.
    #[inline(always)]
    pub fn has_host_values(&self) -> bool {
        self.has_host_values.get()
    }

    /// Whether the run has a verbatim scalar, or may yet fetch one.
    pub fn may_meet_verbatim(&self) -> bool {
        self.has_verbatim()
            || (self.has_host_values() && self.link.get().is_some_and(|it| it.values.has_verbatim()))
    }

    /// Fails if a fetch has. Whatever has been computed since is then meaningless, a result or another fault alike.
    #[inline(always)]
    pub fn check_host(&self) -> Result<(), Stop> {
        if self.has_host_values() { self.check_link() } else { Ok(()) }
    }

    #[inline(never)]
    fn check_link(&self) -> Result<(), Stop> {
        let failure = self.root().link.get().and_then(|link| link.failure.borrow().clone());
        failure.map_or(Ok(()), |fault| Err(self.stop(fault)))
    }
}
