//! A bound on how far data can expand by holding one object in many places, as `x = [x, x]` does. Default limits grow
//! with the input as it is converted, so they do not bound that.

use std::cell::{Cell, RefCell};

use foldhash::HashSet;
use jsonglot_value::{Cause, Fault, Heap, Limit, LimitsExt, Stop};
use pyo3::prelude::*;

/// No object is remembered until this many bytes have been made, so that small data pays nothing.
const UNWATCHED: usize = 64 << 20;
/// A run may come to one object by several ways, so this many repeats of all the data are free.
const FREE_REPEATS: usize = 4;

/// What is made of an object.
#[derive(Clone, Copy)]
pub enum Made {
    /// A container without its parts.
    Container,
    /// So many of a container's parts.
    Parts(usize),
    /// A string of so many bytes.
    Text(usize),
}

#[derive(Default)]
pub struct Budget {
    /// About the bytes that have been made, and those of them that had been made before.
    made: Cell<usize>,
    repeated: Cell<usize>,
    /// An object's address, plus one where its parts are meant.
    seen: RefCell<HashSet<usize>>,
}

impl Budget {
    #[inline]
    pub fn spend(&self, object: &Bound<'_, PyAny>, made: Made, heap: &Heap) -> Result<(), Stop> {
        let (bytes, offset) = match made {
            Made::Parts(..=8) | Made::Text(..256) => return Ok(()),
            Made::Container => (384, 0),
            Made::Parts(count) => (count.saturating_mul(64), 1),
            Made::Text(len) => (len, 0),
        };
        self.made.set(self.made.get().saturating_add(bytes));
        if self.made.get() < UNWATCHED || self.seen.borrow_mut().insert(object.as_ptr().addr() + offset) {
            return Ok(());
        }
        self.repeated.set(self.repeated.get().saturating_add(bytes));
        let (limit, distinct) = (heap.limits().base_memory(), self.made.get() - self.repeated.get());
        if self.repeated.get()
            <= limit.saturating_add(distinct.saturating_sub(UNWATCHED).saturating_mul(FREE_REPEATS))
        {
            return Ok(());
        }
        let why = "as the data holds the same objects many times over; raise it with Limits(memory=...)";
        let message = format!("the memory limit of {limit} bytes was exceeded, {why}");
        Err(heap.stop(Fault::new(Cause::Limit(Limit::Memory), message)))
    }
}
