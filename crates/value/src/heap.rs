//! The arena that a run allocates from, and the budget that it spends.

use std::alloc::Layout;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ptr::NonNull;
use std::time::Instant;

use bumpalo::Bump;

use crate::grow::Buffers;
use crate::{Cause, Closure, Code, Fault, Limit, Limits, Member, Outcome, Stop, Value};

/// The clock and the step limit are looked at once in this many steps.
const SLICE: u64 = 1 << 16;
/// An arena that has grown beyond this is given back when the next run starts.
const RETAINED: usize = 64 << 20;
/// The stack that any stretch of code between two checks may use, in a debug build too.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// Runs `work` on a further stretch of stack if little is left. For recursion that something else bounds.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, work)
}

// SAFETY: the arena and the stacks are `Send` but for their element type, and the stacks are empty between reads.
// A heap cannot move while a value borrows from it.
unsafe impl Send for Heap {}

/// The memory, the budget and the pending fault of one run at a time. Nothing is freed until the next starts.
#[derive(Default)]
pub struct Heap {
    pub(crate) bump: Bump,
    limits: Limits,
    /// The steps left of the current slice, and the steps in all slices so far.
    fuel: Cell<i64>,
    granted: Cell<u64>,
    deadline: Option<Instant>,
    /// The size of the input, which default limits grow with.
    input: Cell<usize>,
    /// Bytes held outside the arena on the run's behalf.
    outside: Cell<usize>,
    fault: Cell<Option<Box<Fault>>>,
    /// Whether `remembered` or `buffers` holds anything.
    pub(crate) littered: Cell<bool>,
    remembered: RefCell<HashMap<String, Box<Code>>>,
    pub(crate) buffers: RefCell<Buffers>,
    /// The readers' stacks, kept for their capacity. They are empty between reads.
    pub(crate) scratch: Cell<(Vec<Value<'static>>, Vec<Member<'static>>)>,
}

impl Heap {
    /// A heap with a run started under these limits.
    pub fn new(limits: &Limits) -> Self {
        let mut heap = Self::default();
        heap.start(limits);
        heap.admit(0);
        heap
    }

    /// Frees the last run's values and starts a new budget. Call [`Heap::admit`] once the input is read.
    #[inline]
    pub fn start(&mut self, limits: &Limits) {
        if self.littered.get()
            || self.bump.allocated_bytes() > limits.memory.unwrap_or(RETAINED).min(RETAINED)
        {
            *self = Self::default();
        }
        self.bump.reset();
        self.bump.set_allocation_limit(limits.memory);
        self.limits = *limits;
        self.deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.granted.set(limits.steps.unwrap_or(SLICE).min(SLICE));
        self.fuel.set(self.granted.get() as i64);
        self.outside.set(0);
    }

    /// Gives back an arena that has grown large, without waiting for the next run.
    #[inline]
    pub fn shrink(&mut self) {
        if self.bump.allocated_bytes() > RETAINED {
            *self = Self::default();
        }
    }

    /// Sets the default limits for an input of this many bytes, which has been read.
    #[inline]
    pub fn admit(&self, input: usize) {
        self.input.set(input.max(self.used()));
        self.bump.set_allocation_limit(Some(self.limits.memory_for(self.input.get())));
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

    /// Spends the steps for one quick pass over a text.
    #[inline(always)]
    pub fn charge_scan(&self, text: &str) -> Result<(), Stop> {
        if text.len() < 64 { Ok(()) } else { self.charge(text.len() / 16) }
    }

    #[cold]
    fn refuel(&self) -> Result<(), Stop> {
        let spent = self.granted.get().saturating_add(self.fuel.replace(0).unsigned_abs());
        let left = self.limits.steps_for(self.input.get()).checked_sub(spent);
        let slice = left.unwrap_or(0).min(SLICE);
        self.fuel.set(slice as i64);
        self.granted.set(spent + slice);
        match left {
            None => Err(self.exceed(Limit::Steps)),
            Some(_) if self.deadline.is_some_and(|end| Instant::now() >= end) => {
                Err(self.exceed(Limit::Time))
            }
            Some(_) => Ok(()),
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

    /// Like [`with_stack`], and the run pays for the further stack.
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
        self.set_outside(self.outside.get() - STACK_SEGMENT);
        result
    }

    /// The bytes that the run has taken.
    #[inline]
    pub fn used(&self) -> usize {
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

    /// Counts bytes that are held outside the arena until the run ends.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() {
            return Err(self.exceed(Limit::Memory));
        }
        self.set_outside(self.outside.get() + bytes);
        Ok(())
    }

    pub(crate) fn outside(&self) -> usize {
        self.outside.get()
    }

    pub(crate) fn set_outside(&self, bytes: usize) {
        self.outside.set(bytes);
        self.bump.set_allocation_limit(Some(self.limits.memory_for(self.input.get()).saturating_sub(bytes)));
    }

    /// Uninitialised memory. `None` stands for a size too large to have a layout.
    #[inline]
    pub(crate) fn allocate(&self, layout: Option<Layout>) -> Result<NonNull<u8>, Stop> {
        layout
            .and_then(|layout| self.bump.try_alloc_layout(layout).ok())
            .ok_or_else(|| self.exceed(Limit::Memory))
    }

    /// Moves something into the arena. It is never dropped.
    #[inline]
    pub fn place<T>(&self, thing: T) -> Result<&T, Stop> {
        match self.bump.try_alloc(thing) {
            Ok(placed) => Ok(placed),
            Err(_) => Err(self.exceed(Limit::Memory)),
        }
    }

    /// Copies a slice into the arena.
    #[inline]
    pub fn copy<T: Copy>(&self, items: &[T]) -> Result<&mut [T], Stop> {
        self.bump.try_alloc_slice_copy(items).map_err(|_| self.exceed(Limit::Memory))
    }

    /// A slice of `len` copies of an item.
    #[inline]
    pub fn filled<T: Copy>(&self, len: usize, item: T) -> Result<&mut [T], Stop> {
        self.bump.try_alloc_slice_fill_copy(len, item).map_err(|_| self.exceed(Limit::Memory))
    }

    /// Copies a text into the arena.
    #[inline]
    pub fn str(&self, text: &str) -> Result<&str, Stop> {
        match self.bump.try_alloc_str(text) {
            Ok(copy) => Ok(copy),
            Err(_) => Err(self.exceed(Limit::Memory)),
        }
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

    /// Code made during a run, such as a computed regular expression. It is made once for each key.
    pub fn remember(&self, key: String, make: impl FnOnce() -> Result<Code, Stop>) -> Result<&Code, Stop> {
        self.charge_scan(&key)?;
        let known = self.remembered.borrow().get(&key).map(|code| std::ptr::from_ref::<Code>(code));
        let code = match known {
            Some(code) => code,
            None => {
                self.hold(key.len())?;
                let made = Box::new(make()?);
                self.littered.set(true);
                std::ptr::from_ref::<Code>(self.remembered.borrow_mut().entry(key).or_insert(made))
            }
        };
        // SAFETY: the box is neither replaced nor dropped until `start` or drop, which need the heap exclusively.
        Ok(unsafe { &*code })
    }
}
