//! The arena that a run allocates from, and the budget that it spends.

use std::alloc::Layout;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use bumpalo::Bump;

use crate::code::Codes;
use crate::grow::Buffers;
use crate::key::Hints;
use crate::read::Stacks;
use crate::throughout::Passed;
use crate::{Cause, Closure, Code, Fault, Limit, Limits, Outcome, Stop, Value};

/// The clock and the step limit are looked at once in this many steps.
const SLICE: u64 = 1 << 16;
/// An arena that has grown beyond this is given back when the next run starts.
const RETAINED: usize = 64 << 20;
/// The stack that any stretch of code between two checks may use, in a debug build too.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// WebAssembly's call stack belongs to its host, which catches an overflow. It can be neither measured nor grown.
#[cfg(target_family = "wasm")]
mod stacker {
    pub fn remaining_stack() -> Option<usize> {
        Some(usize::MAX)
    }

    pub fn grow<T>(_: usize, work: impl FnOnce() -> T) -> T {
        work()
    }

    pub fn maybe_grow<T>(_: usize, _: usize, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Runs `work`, on a new stack segment if little stack is left. Use it for recursion whose depth is bounded elsewhere.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, work)
}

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
    input: Cell<usize>,
    /// Bytes held outside the arena on the run's behalf.
    pub(crate) outside: Cell<usize>,
    /// Its own size when that was last measured: with each slice of steps, and each new chunk.
    pub(crate) measured: Cell<usize>,
    fault: Cell<Option<Box<Fault>>>,
    /// Whether the next run needs more cleaning up than resetting the arena.
    pub(crate) needs_cleanup: Cell<bool>,
    pub(crate) verbatim: Cell<bool>,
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
            parent: Some(self.into()),
            ..Self::with_arena(Bump::try_with_capacity(capacity).unwrap_or_default(), &self.limits)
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
        self.bump.reset();
        self.fuel.set(self.granted.get() as i64);
        self.input.set(usize::MAX);
        self.outside.set(0);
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

    /// The limits of the current run.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// How deeply programs and data may nest.
    #[inline]
    pub fn max_depth(&self) -> usize {
        self.limits.depth
    }

    /// How deeply calls may nest.
    #[inline]
    pub fn max_calls(&self) -> usize {
        self.limits.calls
    }

    /// Records a fault.
    #[cold]
    pub fn stop(&self, fault: Fault) -> Stop {
        self.fault.set(Some(Box::new(fault)));
        Stop(())
    }

    /// Records a failure of the program.
    #[cold]
    pub fn fail(&self, message: impl Into<Cow<'static, str>>) -> Stop {
        self.stop(Fault::new(Cause::Run, message))
    }

    /// Records a failure of the program that its language has a code for.
    #[cold]
    pub fn raise(&self, code: impl Into<Cow<'static, str>>, message: impl Into<Cow<'static, str>>) -> Stop {
        self.stop(Fault { code: Some(code.into()), ..Fault::new(Cause::Run, message) })
    }

    /// Records that a limit was reached.
    #[cold]
    pub fn exceed(&self, limit: Limit) -> Stop {
        self.stop(Fault::new(Cause::Limit(limit), self.limits.message(limit, self.input.get())))
    }

    /// Takes the fault that a [`Stop`] stands for.
    #[cold]
    pub fn fault(&self, _: Stop) -> Fault {
        self.fault.take().map_or_else(|| Fault::new(Cause::Run, "the run stopped"), |fault| *fault)
    }

    /// Takes the fault if a program may catch it, and leaves it pending if it is a limit.
    pub fn catch(&self, stop: Stop) -> Result<Fault, Stop> {
        match self.fault(stop) {
            fault @ Fault { cause: Cause::Limit(_), .. } => Err(self.stop(fault)),
            fault => Ok(fault),
        }
    }

    /// Spends steps.
    #[inline(always)]
    pub fn charge(&self, steps: usize) -> Result<(), Stop> {
        let fuel = self.fuel.get() - (steps as u64).min(1 << 48) as i64;
        self.fuel.set(fuel);
        if fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Spends steps and does `work`, all of which is refunded if it gives nothing.
    #[inline(always)]
    pub fn attempt<T>(&self, steps: usize, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let (fuel, granted) = (self.fuel.get(), self.granted.get());
        let result = self.charge(steps).ok().and_then(|()| work());
        if result.is_none() {
            self.fuel.set(fuel);
            self.granted.set(granted);
        }
        result
    }

    /// The steps that the run has spent.
    pub fn steps_spent(&self) -> u64 {
        self.granted.get().saturating_add_signed(-self.fuel.get())
    }

    /// The steps that the run may still spend.
    pub fn steps_left(&self) -> u64 {
        self.limits.steps_for(self.input.get()).saturating_sub(self.steps_spent())
    }

    /// Copies items without checking the memory limit. It is checked with the next slice of steps.
    pub(crate) fn copy_ignoring_limit<T: Copy>(&self, items: &[T]) -> &[T] {
        self.needs_cleanup.set(true);
        self.outside.set(self.outside.get() + size_of_val(items));
        self.overflow.alloc_slice_copy(items)
    }

    /// Spends the steps for one quick pass over a text.
    #[inline(always)]
    pub fn charge_scan(&self, text: &str) -> Result<(), Stop> {
        if text.len() < 64 { Ok(()) } else { self.charge(text.len() / 16) }
    }

    #[cold]
    fn refuel(&self) -> Result<(), Stop> {
        let spent = self.granted.get().saturating_add(self.fuel.replace(0).unsigned_abs());
        let left = self.limits.steps_for(self.input.get()).checked_sub(spent);
        let slice = left.unwrap_or(0).min(self.slice());
        self.measure();
        self.fuel.set(slice as i64);
        self.granted.set(spent + slice);
        match left {
            None => Err(self.exceed(Limit::Steps)),
            Some(_) if self.room() == 0 => Err(self.exceed(Limit::Memory)),
            Some(_) => self.check_interrupts(),
        }
    }

    /// Makes every later run stop once `is_cancelled` returns true.
    pub fn cancel_when(&mut self, is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>) {
        self.is_cancelled = Some(is_cancelled);
    }

    /// Fails if the run is out of time or has been cancelled.
    #[inline]
    pub fn check_interrupts(&self) -> Result<(), Stop> {
        if self.limits.timeout.and(self.deadline).is_some_and(|end| Instant::now() >= end) {
            Err(self.exceed(Limit::Time))
        } else if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            Err(self.exceed(Limit::Cancelled))
        } else {
            Ok(())
        }
    }

    /// Does `work` one level below `depth` in a program or a value, if the limit allows.
    #[inline(always)]
    pub fn nest<T>(&self, depth: usize, work: impl FnOnce(usize) -> Result<T, Stop>) -> Result<T, Stop> {
        if depth >= self.limits.depth {
            Err(self.exceed(Limit::Depth))
        } else if depth % 16 == 15 {
            self.with_stack(|| work(depth + 1))
        } else {
            work(depth + 1)
        }
    }

    /// Like [`with_stack`], except that a new stack segment counts against the run's limits.
    #[inline]
    pub fn with_stack<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
        if stacker::remaining_stack().is_some_and(|left| left >= STACK_MARGIN) {
            work()
        } else {
            self.on_new_stack(work)
        }
    }

    #[cold]
    fn on_new_stack<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
        self.charge(4096)?;
        self.hold(STACK_SEGMENT)?;
        let result = stacker::grow(STACK_SEGMENT, work);
        self.outside.set(self.outside.get() - STACK_SEGMENT);
        result
    }

    /// The bytes that the run has taken.
    #[inline]
    pub fn used(&self) -> usize {
        self.lineage().map(Self::size).sum()
    }

    /// Notes its size for any [`Gauge`](crate::Gauge) to see.
    pub(crate) fn measure(&self) {
        self.needs_cleanup.set(true);
        self.measured.set(self.size());
    }

    /// The bytes that this heap has taken, without those of any that it is a region of.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.bump.allocated_bytes().saturating_sub(self.bump.chunk_capacity()) + self.outside.get()
    }

    /// The bytes that the run may still take.
    #[inline]
    pub fn room(&self) -> usize {
        self.limits.memory_for(self.input.get()).saturating_sub(self.used())
    }

    /// Checks that there is room to build something of this size outside the arena and then copy it in.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() / 2 { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    pub(crate) fn ensure_room(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    /// Counts bytes that are held outside the arena for as long as the heap's values last.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        self.ensure_room(bytes).map(|()| self.outside.set(self.outside.get() + bytes))
    }

    /// Counts bytes that are held outside the arena until the lease or the run ends, in whatever region.
    pub fn lease(&self, bytes: usize) -> Result<(), Stop> {
        let outside = &self.root().outside;
        self.ensure_room(bytes).map(|()| outside.set(outside.get() + bytes))
    }

    /// Stops counting bytes that were [leased](Heap::lease).
    pub fn end_lease(&self, bytes: usize) {
        let outside = &self.root().outside;
        outside.set(outside.get().saturating_sub(bytes));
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
        let allocated = self.bump.try_alloc_layout(layout);
        self.allow(0);
        self.measure();
        allocated.map_err(|_| self.exceed(Limit::Memory))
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
        Ok(Value::array(self.copy(items)?))
    }

    /// A function value.
    pub fn function<'a>(&'a self, code: &'a Code, captures: &'a [Value<'a>]) -> Outcome<'a> {
        self.place(Closure { code, captures }).map(Value::function)
    }
}
