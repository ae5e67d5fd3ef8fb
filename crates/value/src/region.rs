//! Reclaiming a long loop's garbage.
//!
//! The loop runs in a region: a child heap that spends the same budget. When the region has grown enough, its live
//! values are moved to the next region and it is freed. Lifetimes stop its other values from escaping.

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::rc::Rc;

use crate::survivors::Survivors;
use crate::{Heap, Stop, Value};

/// A region may grow to this multiple of its survivors before it is collected, which amortises moving them.
const GROWTH: usize = 2;
/// If most of a region survived, the loop allocates this many times as much before it tries collecting again.
const BACK_OFF: usize = 8;
/// The most that a region's arena takes in advance.
const LARGEST_START: usize = 16 << 20;

/// Tells a loop when its heap has grown enough for reclaiming to pay.
pub struct Gauge {
    /// The heap's size when it was last looked at.
    seen: usize,
    /// The size that growth is counted from, or zero until the heap has first been measured in the loop.
    base: usize,
}

impl Gauge {
    /// A gauge for a loop that starts now.
    #[inline(always)]
    pub fn new(heap: &Heap) -> Self {
        Self { seen: heap.measured.get(), base: 0 }
    }

    /// A gauge that overlooks this many bytes more, as far as the memory limit allows.
    pub fn allowing(bytes: usize, heap: &Heap) -> Self {
        heap.measure();
        Self { seen: heap.measured.get(), base: heap.measured.get() + bytes.min(heap.room() / 4) + 1 }
    }

    /// Whether it is time to reclaim.
    #[inline(always)]
    pub fn is_due(&mut self, heap: &Heap) -> bool {
        if heap.measured.get() == self.seen {
            return false;
        }
        std::hint::cold_path();
        self.seen = heap.measured.get();
        if self.base == 0 {
            self.base = self.seen;
        }
        self.seen >= self.base + heap.limits().garbage()
    }
}

/// The values that a loop carries from one region to the next.
#[derive(Clone, Copy, Default)]
pub struct Roots<'r> {
    /// What the loop has worked out so far.
    pub results: &'r [Value<'r>],
    /// Values that only functions created in the loop can reach. They are dropped if the results hold no such function.
    pub for_functions: &'r [Value<'r>],
    /// Anything else.
    pub others: &'r [Value<'r>],
}

/// What a loop is given for one stretch of its work. Whatever lasts for `'a` can be used in it.
pub struct Round<'r, 'a> {
    /// The region.
    pub heap: &'r Heap,
    /// What the last round left.
    pub roots: Roots<'r>,
    /// What its gauge should allow, so that the work of this round pays for moving its survivors.
    pub allowance: usize,
    outlives: PhantomData<&'r &'a ()>,
}

/// What follows a round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    /// Another.
    Again,
    /// Another, unless most of the region has survived.
    AgainIfWorthwhile,
    /// None.
    Leave,
}

/// A heap that spends its parent's budget until it is dropped.
pub(crate) struct Region<'p> {
    heap: Rc<Heap>,
    parent: &'p Heap,
    /// What the parent's child was before.
    earlier: Option<NonNull<Heap>>,
}

impl<'p> Region<'p> {
    /// Regions must be dropped in the reverse order of their opening.
    pub fn open(parent: &'p Heap, capacity: usize) -> Self {
        let heap = Rc::new(parent.new_child(capacity));
        Self { earlier: parent.child.replace(Some(NonNull::from(&*heap))), heap, parent }
    }

    /// Frees the heap, and goes on in another child of the same parent.
    fn replace(&mut self, next: Rc<Heap>) {
        next.take_over_from(&self.heap);
        self.parent.child.set(Some(NonNull::from(&*next)));
        self.heap = next;
    }
}

impl Deref for Region<'_> {
    type Target = Heap;

    fn deref(&self) -> &Heap {
        &self.heap
    }
}

impl Drop for Region<'_> {
    fn drop(&mut self) {
        self.parent.child.set(self.earlier);
        self.parent.take_over_from(&self.heap);
    }
}

impl Heap {
    /// Calls `work` repeatedly, each time in a region that is freed afterwards. Returns the roots that the last round
    /// left, and a gauge for the rest of the loop. Values that were identical stay identical.
    ///
    /// It fails if a region's value is left inside a container that was not made in that region.
    pub fn in_regions<'a>(
        &'a self,
        mut roots: Roots<'a>,
        mut work: impl for<'r> FnMut(Round<'r, 'a>) -> Result<(Roots<'r>, Then), Stop>,
    ) -> Result<(Roots<'a>, Gauge), Stop> {
        let mut older: Vec<Range<usize>> = self.lineage().flat_map(Heap::chunks).collect();
        older.sort_unstable_by_key(|chunk| chunk.start);
        let given = [roots.results, roots.for_functions, roots.others].into_iter().flatten();
        let given = given.map(|value| value.identity()).collect();
        let capacity =
            |bytes: usize| (bytes + self.limits().garbage()).min(LARGEST_START).min(self.room() / 8);
        let (mut region, mut allowance) = (Region::open(self, capacity(0)), 0);
        loop {
            let (left, then) = work(Round { heap: &region, roots, allowance, outlives: PhantomData })?;
            let survivors = Survivors::find(left, &region, &older, &given)?;
            let (bytes, effort) = (survivors.bytes(), survivors.effort());
            region.ensure_room(bytes)?;
            if then == Then::Leave || (then == Then::AgainIfWorthwhile && bytes > region.size() / 2) {
                // SAFETY: `older` and `given` are from before the region was opened, and `work` must do for any
                // lifetime up to `'a`, so what it gives borrows from the region or else lasts for `'a`.
                let roots = unsafe { survivors.move_to(self) }?;
                drop(region);
                return Ok((roots, Gauge::allowing(BACK_OFF * effort, self)));
            }
            allowance = GROWTH * effort;
            let next = Rc::new(self.new_child(capacity(bytes + allowance)));
            // SAFETY: as above. The roots are lent to the next round alone, and `region` keeps `next` until after it.
            let moved = unsafe { survivors.move_to(&*Rc::as_ptr(&next)) };
            region.replace(next);
            roots = moved?;
        }
    }

    /// This heap, and those that it is a region of, from the inside out.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = &Heap> {
        // SAFETY: only a region has a parent, which it borrows.
        std::iter::successors(Some(self), |heap| heap.parent.map(|parent| unsafe { parent.as_ref() }))
    }

    /// The heap of the whole run.
    pub(crate) fn root(&self) -> &Heap {
        self.lineage().last().unwrap_or(self)
    }

    /// Spends steps in code that cannot report a failure. The next charge, in whichever region is active, reports it.
    pub(crate) fn charge_later(&self, steps: usize) {
        let heap = self.and_open_regions().last().unwrap_or(self);
        heap.fuel.set(heap.fuel.get() - steps as i64);
    }

    /// This heap, and the regions that are open within it, from the outside in.
    pub(crate) fn and_open_regions(&self) -> impl Iterator<Item = &Heap> {
        // SAFETY: a region takes itself out of its parent before it is freed.
        std::iter::successors(Some(self), |heap| heap.child.get().map(|child| unsafe { child.as_ref() }))
    }
}
