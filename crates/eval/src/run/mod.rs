//! The state of one run.

pub mod index;
pub mod notes;
mod reclaim;
pub mod table;
pub mod wait;

use std::any::Any;
use std::sync::Arc;
use std::time::SystemTime;

use jsonglot_ir::{Host, Span};
use jsonglot_value::{Cause, Heap, Limit, List, Outcome, Stop, Value};

use crate::compile::call;
use notes::Notes;

/// An estimate of a cell's memory, including its list's spare capacity.
const CELL_BYTES: usize = 2 * size_of::<Value>();

type Log = dyn Fn(&serde_json::Value) + Send + Sync;

/// What the host supplies in place of the defaults: no log, the system's clock, a fast generator.
#[derive(Clone, Default)]
pub struct Services {
    /// Receives logged values.
    pub log: Option<Arc<Log>>,
    /// Tells the time.
    pub clock: Option<Arc<dyn Fn() -> SystemTime + Send + Sync>>,
    /// Gives random numbers.
    pub random: Option<Arc<dyn Fn() -> f64 + Send + Sync>>,
}

/// The state of one run.
pub struct Run<'a> {
    /// Its memory and its budget.
    pub heap: &'a Heap,
    /// The slots of every function in progress, the innermost last, and above them any pending arguments.
    pub stack: List<'a, Value<'a>>,
    /// Where the innermost function's slots start.
    pub base: usize,
    /// How many calls are in progress.
    pub calls: usize,
    /// Where on the stack a tail call has left its function and arguments for the caller to go on with.
    pub tail_call: Option<usize>,
    /// The innermost part of the program that the pending fault passed through.
    pub blamed: Option<Span>,
    /// The value that goes with the pending fault.
    pub thrown: Option<Value<'a>>,
    /// What the host passed to this run for its custom functions.
    pub context: Option<&'a dyn Any>,
    /// What it has done that decides whether results may be reused.
    pub notes: Notes,
    /// Set if it can wait for the host.
    pub(crate) waits: Option<Box<wait::Waits<'a>>>,
    cells: Vec<Value<'a>>,
    services: &'a Services,
}

impl<'a> Run<'a> {
    /// A run whose outermost frame has this many slots.
    #[inline(always)]
    pub fn new(heap: &'a Heap, slots: usize, services: &'a Services) -> Result<Self, Stop> {
        let mut stack = heap.list(slots.max(4))?;
        stack.extend(&[Value::ABSENT; 4])?;
        if slots > 4 {
            stack.resize(slots, Value::ABSENT)?;
        }
        let (tail_call, blamed, thrown) = (None, None, None);
        Ok(Self {
            heap,
            stack,
            base: 0,
            calls: 0,
            tail_call,
            blamed,
            thrown,
            context: None,
            waits: None,
            cells: Vec::new(),
            notes: Notes::default(),
            services,
        })
    }

    /// The value in a slot of the innermost frame.
    #[inline(always)]
    pub fn get(&self, slot: usize) -> Value<'a> {
        self.stack[self.base + slot]
    }

    /// Fills a slot of the innermost frame.
    #[inline(always)]
    pub fn set(&mut self, slot: usize, value: Value<'a>) {
        self.stack[self.base + slot] = value;
    }

    /// What `work` gives, or nothing if it fails or goes too deep.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let height = self.stack.len();
        let fault = match work(self) {
            Ok(result) => return Ok(Some(result)),
            Err(stop) => self.heap.fault(stop),
        };
        if !matches!(fault.cause, Cause::Syntax | Cause::Run | Cause::Limit(Limit::Depth | Limit::Calls)) {
            return Err(self.heap.stop(fault));
        }
        self.stack.truncate(height);
        (self.blamed, self.thrown) = (None, None);
        self.heap.charge(64).map(|()| None)
    }

    /// Like [`Run::attempt`], for work that the program itself might never do. It also gives nothing if the work would
    /// have had an effect.
    pub fn speculate<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let (effects, outer) = (self.notes.effects, std::mem::replace(&mut self.notes.is_speculating, true));
        let result = self.attempt(work);
        self.notes.is_speculating = outer;
        Ok(result?.filter(|_| self.notes.effects == effects))
    }

    /// Notes where the pending fault arose, unless that is known. Code from another source has no spans.
    #[cold]
    pub fn blame(&mut self, span: Span, stop: Stop) -> Stop {
        self.blamed = self.blamed.or(Some(span).filter(|&span| span != Span::default()));
        stop
    }
}

impl<'a> Host<'a> for Run<'a> {
    fn heap(&self) -> &'a Heap {
        self.heap
    }

    fn call(&mut self, function: Value<'a>, arguments: &[Value<'a>]) -> Outcome<'a> {
        let start = self.stack.len();
        self.stack.push(function)?;
        self.stack.extend(arguments)?;
        call::enter(self, start)
    }

    fn now(&mut self) -> SystemTime {
        *self
            .notes
            .rare()
            .now
            .get_or_insert_with(|| self.services.clock.as_ref().map_or_else(SystemTime::now, |clock| clock()))
    }

    fn random(&mut self) -> f64 {
        self.notes.effects += 1;
        self.services
            .random
            .as_ref()
            .filter(|_| !self.notes.is_speculating)
            .map_or_else(fastrand::f64, |random| random())
    }

    fn log(&mut self, value: Value<'a>) -> Result<(), Stop> {
        self.services.log.as_ref().map_or(Ok(()), |log| {
            self.begin_effect()?;
            self.heap.charge(200)?;
            self.heap.lend(&[value], |trees| trees.iter().for_each(&**log))?;
            self.heap.check_interrupts()
        })
    }

    fn throw(&mut self, value: Value<'a>, stop: Stop) -> Stop {
        self.thrown = Some(value);
        stop
    }

    fn recover(&mut self) {
        (self.blamed, self.thrown) = (None, None);
    }

    fn context(&self) -> Option<&'a dyn Any> {
        self.context
    }

    fn new_cell(&mut self, value: Value<'a>) -> Outcome<'a> {
        self.heap.hold(CELL_BYTES)?;
        self.cells.push(value);
        Ok(self.notes.add_cell())
    }

    fn load(&mut self, cell: Value<'a>) -> Value<'a> {
        let position = notes::position(cell).inspect(|&position| self.notes.load(position));
        position.and_then(|position| self.cells.get(position).copied()).unwrap_or(Value::ABSENT)
    }

    fn store(&mut self, cell: Value<'a>, value: Value<'a>) {
        let position = notes::position(cell).inspect(|&position| self.notes.store(position));
        if let Some(held) = position.and_then(|position| self.cells.get_mut(position)) {
            *held = value;
        }
    }

    fn can_wait(&self) -> bool {
        self.waits.is_some()
    }

    fn begin_effect(&mut self) -> Result<(), Stop> {
        self.notes.effects += 1;
        if self.notes.is_speculating {
            Err(self.heap.fail("an effect was reached in advance"))
        } else {
            Ok(())
        }
    }
}
