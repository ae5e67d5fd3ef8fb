//! The arena that a run allocates from, and starting a run in it.

mod budget;
mod stack;

use std::alloc::Layout;
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use bumpalo::Bump;

use crate::code::Codes;
use crate::grow::Buffers;
use crate::host::Link;
use crate::key::Hints;
use crate::read::Stacks;
use crate::throughout::Passed;
use crate::{Closure, Code, Fault, Limit, Limits, Outcome, Stop, Value, fallibly};
pub use stack::with_stack;

/// The clock and the step limit are looked at once in this many steps.
const SLICE: u64 = 1 << 16;
/// An arena that has grown beyond this is given back when the next run starts.
const RETAINED: usize = 64 << 20;

// SAFETY: the arena and the stacks are `Send` but for their element type, and the stacks are empty between reads.
// A heap cannot move while a value or a region borrows from it, and a region is only ever lent. Nothing else shares
// its `Rc`s once its regions are gone.
unsafe impl Send for Heap {}

/// The memory, the budget and the pending fault of one run at a time. Its values last until the next starts; a loop
/// that makes much garbage goes on [in regions](Heap::in_regions).
pub struct Heap {
    /// The arena. It is allowed to add a chunk only in `allocate_anew`, which is where the memory limit is checked.
    bump: Bump,
    /// A second arena, for allocations in code that cannot report a failure. It counts as memory outside the main
    /// arena.
    overflow: Bump,
    limits: Limits,
    /// The steps left in the current slice. `granted` is the total of all slices so far.
    pub(crate) fuel: Cell<i64>,
    granted: Cell<u64>,
    deadline: Option<Instant>,
    /// Says whether the host wants the run to stop.
    is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    /// The size of the input, which default limits grow with. While that is being read, it is unbounded.
    pub(crate) input: Cell<usize>,
    /// Bytes held outside the arena on the run's behalf.
    pub(crate) outside: Cell<usize>,
    /// Its own size when that was last measured: with each slice of steps, and each new chunk.
    pub(crate) measured: Cell<usize>,
    fault: Cell<Option<Box<Fault>>>,
    /// Whether the next run needs more cleaning up than resetting the arena.
    pub(crate) needs_cleanup: Cell<bool>,
    pub(crate) verbatim: Cell<bool>,
    /// The way to the host's values, which only the outermost heap has, and whether this run has any.
    pub(crate) link: OnceCell<Box<Link>>,
    pub(crate) has_host_values: Cell<bool>,
    pub(crate) codes: RefCell<Codes>,
    pub(crate) passed: Passed,
    pub(crate) buffers: RefCell<Buffers>,
    /// The readers' stacks, kept for their capacity. They are empty between reads.
    pub(crate) scratch: Cell<Option<Box<Stacks<'static>>>>,
    pub(crate) hints: Hints,
    /// The arenas that other threads have read parts of the input into.
    guests: RefCell<Vec<Bump>>,
    /// The heap that it is a region of, and the region of it that is open.
    pub(crate) parent: Option<NonNull<Heap>>,
    pub(crate) child: Cell<Option<NonNull<Heap>>>,
}

/// The arena and the code of a heap that nothing allocates from any more.
pub(crate) struct Storage {
    _bump: Bump,
    _codes: Vec<(Rc<Code>, usize)>,
}

impl Default for Heap {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl Heap {
    /// A heap with a run started under these limits, on no input.
    pub fn new(limits: &Limits) -> Self {
        let mut heap = Self::with_arena(Bump::new(), limits);
        heap.start(limits);
        heap.admit(0);
        heap
    }

    fn with_arena(bump: Bump, limits: &Limits) -> Self {
        bump.set_allocation_limit(Some(bump.allocated_bytes()));
        Self {
            bump,
            overflow: Bump::new(),
            limits: *limits,
            fuel: Cell::default(),
            granted: Cell::default(),
            deadline: None,
            is_cancelled: None,
            input: Cell::default(),
            outside: Cell::default(),
            measured: Cell::default(),
            fault: Cell::default(),
            needs_cleanup: Cell::default(),
            verbatim: Cell::default(),
            link: OnceCell::new(),
            has_host_values: Cell::default(),
            codes: RefCell::default(),
            passed: RefCell::default(),
            buffers: RefCell::default(),
            scratch: Cell::default(),
            hints: Hints::default(),
            guests: RefCell::default(),
            parent: None,
            child: Cell::default(),
        }
    }

    /// The heap for a region, which must not outlive this one. It goes on with the same budget.
    pub(crate) fn new_child(&self, capacity: usize) -> Self {
        Self {
            fuel: self.fuel.clone(),
            granted: self.granted.clone(),
            deadline: self.deadline,
            is_cancelled: self.is_cancelled.clone(),
            input: self.input.clone(),
            verbatim: self.verbatim.clone(),
            has_host_values: self.has_host_values.clone(),
            parent: Some(self.into()),
            ..Self::with_arena(
                fallibly(|| Bump::try_with_capacity(capacity)).unwrap_or_default(),
                &self.limits,
            )
        }
    }

    /// Goes on with the run from where a region has got to.
    pub(crate) fn take_over_from(&self, region: &Self) {
        self.fuel.set(region.fuel.get());
        self.granted.set(region.granted.get());
        self.fault.set(self.fault.take().into_iter().chain(region.fault.take()).last());
        if region.has_verbatim() {
            self.expect_verbatim();
        }
    }

    /// The addresses that are in use in each chunk of the arenas.
    pub(crate) fn chunks(&self) -> Vec<Range<usize>> {
        let guests = self.guests.borrow();
        let arenas = [&self.bump, &self.overflow].into_iter().chain(guests.iter());
        // SAFETY: nothing is allocated while the iterators are in use, and the chunks are not read.
        let chunks = arenas.flat_map(|arena| unsafe { arena.iter_allocated_chunks_raw() });
        chunks.map(|(start, len)| start.expose_provenance()..start.addr() + len).collect()
    }

    /// Keeps the values that another heap has read for as long as its own.
    pub(crate) fn absorb(&self, guest: Self) {
        self.needs_cleanup.set(true);
        self.outside.set(self.outside.get() + guest.size());
        if guest.has_verbatim() {
            self.expect_verbatim();
        }
        self.guests.borrow_mut().push(guest.bump);
    }

    /// Only what the heap's values borrow from.
    pub(crate) fn into_storage(self) -> Storage {
        Storage { _bump: self.bump, _codes: self.codes.into_inner().kept }
    }

    /// Frees the last run's values and starts a new budget. Call [`Heap::admit`] once the input is read.
    #[inline(always)]
    pub fn start(&mut self, limits: &Limits) {
        self.limits = *limits;
        self.granted.set(SLICE);
        if self.needs_cleanup.get() || limits.is_strict() {
            self.start_slow_path();
        }
        // The address sanitizer poisons memory that is freed, but not an arena that is reset.
        if cfg!(sanitized) {
            self.replace_arena();
        }
        self.bump.reset();
        self.fuel.set(self.granted.get() as i64);
        self.input.set(usize::MAX);
        self.outside.set(0);
        self.has_host_values.set(false);
    }

    #[inline(never)]
    fn start_slow_path(&mut self) {
        self.release();
        if self.limits.memory.is_some_and(|limit| self.bump.allocated_bytes() > limit) {
            self.replace_arena();
        }
        self.deadline = self.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.granted.set(self.limits.steps.unwrap_or(SLICE).min(self.slice()));
    }

    /// The steps in a slice. Where there is less room for garbage, the heap is measured more often.
    fn slice(&self) -> u64 {
        SLICE.min(self.limits.garbage() as u64 / 16)
    }

    /// Gives back what the last run holds beyond an arena of modest size, without waiting for the next.
    #[inline(always)]
    pub fn release(&mut self) {
        self.link.get_mut().into_iter().for_each(|link| link.values.release());
        if self.needs_cleanup.get() {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&mut self) {
        self.needs_cleanup.set(false);
        *self.codes.get_mut() = Codes::default();
        *self.passed.get_mut() = None;
        self.buffers.get_mut().clear();
        self.guests.get_mut().clear();
        self.link.get_mut().into_iter().for_each(|link| link.clear());
        self.verbatim.set(false);
        self.measured.set(0);
        self.overflow = Bump::new();
        if self.bump.allocated_bytes() > RETAINED {
            self.replace_arena();
        }
        self.bump.reset();
        self.allow(0);
    }

    fn replace_arena(&mut self) {
        self.bump = Bump::new();
        self.allow(0);
    }

    /// Lets the arena grow to this size. The limit is never set below the current size, which bumpalo would take as no
    /// limit.
    fn allow(&self, bytes: usize) {
        self.bump.set_allocation_limit(Some(bytes.max(self.bump.allocated_bytes())));
    }

    /// Sets the default limits for an input of this many bytes, which has been read.
    #[inline(always)]
    pub fn admit(&self, input: usize) {
        self.input.set(input);
    }

    /// Copies items without checking the memory limit. It is checked with the next slice of steps.
    pub(crate) fn copy_ignoring_limit<T: Copy>(&self, items: &[T]) -> &[T] {
        self.needs_cleanup.set(true);
        self.outside.set(self.outside.get() + size_of_val(items));
        self.overflow.alloc_slice_copy(items)
    }

    /// Uninitialised room for `len` of something.
    #[inline(always)]
    pub(crate) fn allocate<T>(&self, len: usize) -> Result<NonNull<T>, Stop> {
        let Ok(layout) = Layout::array::<T>(len) else { return Err(self.exceed(Limit::Memory)) };
        self.bump.try_alloc_layout(layout).or_else(|_| self.allocate_anew(layout)).map(NonNull::cast)
    }

    #[cold]
    fn allocate_anew(&self, layout: Layout) -> Result<NonNull<u8>, Stop> {
        let elsewhere = self.used() - self.size() + self.outside.get();
        self.allow(self.limits.memory_for(self.input.get()).saturating_sub(elsewhere));
        let allocated = fallibly(|| self.bump.try_alloc_layout(layout));
        self.allow(0);
        self.measure();
        // With this much room left under the limit, it was the system that refused.
        let is_within_limit = || self.room() / 2 > layout.size().saturating_add(RETAINED);
        allocated
            .map_err(|_| if is_within_limit() { self.out_of_memory() } else { self.exceed(Limit::Memory) })
    }

    /// Moves something into the arena. It is never dropped.
    #[inline]
    pub fn place<T>(&self, thing: T) -> Result<&T, Stop> {
        let room = self.allocate::<T>(1)?;
        // SAFETY: the room is new, fits one, and lasts until the heap is next borrowed exclusively.
        unsafe {
            room.write(thing);
            Ok(room.as_ref())
        }
    }

    /// Copies a text into the arena.
    #[inline]
    pub fn str(&self, text: &str) -> Result<&str, Stop> {
        // SAFETY: the bytes are a copy of a `str`.
        Ok(unsafe { str::from_utf8_unchecked(self.copy(text.as_bytes())?) })
    }

    /// A string with a copy of this text.
    #[inline]
    pub fn text(&self, text: &str) -> Outcome<'_> {
        self.str(text).map(Value::text)
    }

    /// An array with a copy of these items.
    #[inline]
    pub fn array<'a>(&'a self, items: &[Value<'a>]) -> Outcome<'a> {
        Ok(Value::new_array(self.copy(items)?))
    }

    /// A function value.
    pub fn function<'a>(&'a self, code: &'a Code, captures: &'a [Value<'a>]) -> Outcome<'a> {
        self.place(Closure { code, captures }).map(Value::function)
    }
}
