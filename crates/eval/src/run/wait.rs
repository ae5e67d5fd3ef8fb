//! Runs that stop to wait for the host, and go on from where they stopped.
//!
//! The evaluator cannot be paused, so a call that must wait unwinds the run as a fault would. But a program that is
//! [compiled to wait](crate::compile_waiting) leaves a **trail**: for each node that was in progress, the values of the
//! operands that it had finished. To go on, the program is evaluated again in the same heap, and what is on the trail is
//! not evaluated twice. That costs as much as the way down to the call, however long the run has been.

use jsonglot_value::{Cause, Fault, Limit, Outcome, Stop, Value};

use super::Run;

/// What one node in progress has done. A whole piece of work has one too.
#[derive(Default)]
pub struct Trail<'a> {
    /// One for each operand or iteration that has been begun, in order.
    marks: Vec<Mark<'a>>,
    /// How many of them have been passed since the node was last entered.
    passed: usize,
    /// For a call: the function and the arguments of its latest tail call.
    pub(crate) tail_call: Option<&'a [Value<'a>]>,
    /// For a call of the host's function: what the host knows it by.
    pub(crate) ticket: Option<usize>,
}

enum Mark<'a> {
    Done(Value<'a>),
    Waiting(Box<Trail<'a>>),
}

/// The state of a run that can wait.
#[derive(Default)]
pub(crate) struct Waits<'a> {
    /// That of the innermost node.
    pub trail: Trail<'a>,
    /// Whether the pending fault is only a wait.
    is_waiting: bool,
}

impl<'a> Trail<'a> {
    /// Passes the iterations that a loop has finished, all but the last, and gives their number and the last's value.
    pub(crate) fn skip(&mut self) -> (usize, Option<Value<'a>>) {
        let count = self.marks.len().saturating_sub(self.passed + 1);
        self.passed += count;
        match self.passed.checked_sub(1).map(|last| &self.marks[last]) {
            Some(&Mark::Done(value)) if count > 0 => (count, Some(value)),
            _ => (count, None),
        }
    }

    /// Goes back by so many marks, so that their values are given again.
    pub(crate) fn rewind(&mut self, count: usize) {
        self.passed = self.passed.saturating_sub(count);
    }

    /// Forgets a call that has ended in another.
    pub(crate) fn replace_call(&mut self, tail_call: &'a [Value<'a>]) {
        self.marks.clear();
        (self.passed, self.tail_call, self.ticket) = (0, Some(tail_call), None);
    }
}

impl<'a> Run<'a> {
    /// Begins or goes on with a piece of work, which must be the same each time that it is given this trail. Gives
    /// `None` if it waits. Several pieces may be under way, but only one may be the program itself.
    pub fn resume(
        &mut self,
        trail: &mut Trail<'a>,
        work: impl FnOnce(&mut Self) -> Outcome<'a>,
    ) -> Option<Outcome<'a>> {
        let height = self.stack.len();
        (self.blamed, self.thrown, trail.passed) = (None, None, 0);
        self.waits.get_or_insert_default().trail = std::mem::take(trail);
        let outcome = work(self);
        *trail = self.trail().map(std::mem::take).unwrap_or_default();
        self.stack.truncate(height);
        self.unless_waiting(outcome).transpose()
    }

    /// The innermost node's trail, if the run can wait.
    pub(crate) fn trail(&mut self) -> Option<&mut Trail<'a>> {
        self.waits.as_mut().map(|waits| &mut waits.trail)
    }

    /// Evaluates one operand or iteration of the innermost node, unless its value is on the trail.
    pub(crate) fn marking(&mut self, work: &mut dyn FnMut(&mut Self) -> Outcome<'a>) -> Outcome<'a> {
        let Some(trail) = self.trail() else { return work(self) };
        let at = trail.passed;
        trail.passed += 1;
        let inner = match trail.marks.get_mut(at) {
            Some(Mark::Done(value)) => return Ok(*value),
            Some(Mark::Waiting(inner)) => Trail { passed: 0, ..std::mem::take(inner) },
            None => Trail::default(),
        };
        let mut other = std::mem::replace(trail, inner);
        let outcome = work(self);
        let Some(trail) = self.trail() else { return outcome };
        std::mem::swap(trail, &mut other);
        let mark =
            outcome.as_ref().map_or_else(|_| Mark::Waiting(Box::new(other)), |&value| Mark::Done(value));
        match trail.marks.get_mut(at) {
            Some(earlier) => *earlier = mark,
            None => trail.marks.push(mark),
        }
        // A mark lasts no longer than its node, but a loop's marks grow with its items.
        if at % 1024 == 1023 { self.heap.afford(at * size_of::<Mark>()).and(outcome) } else { outcome }
    }

    /// Unwinds the run in order to wait. No program can catch that.
    #[cold]
    pub(crate) fn wait(&mut self) -> Stop {
        let Some(waits) = &mut self.waits else {
            return self.heap.fail("a function's result is not ready, and this run cannot wait");
        };
        waits.is_waiting = true;
        self.heap.stop(Fault::new(Cause::Limit(Limit::Cancelled), "the run is waiting"))
    }

    /// The outcome, or `None` if it is a wait, which is then no longer pending.
    pub(crate) fn unless_waiting(&mut self, outcome: Outcome<'a>) -> Result<Option<Value<'a>>, Stop> {
        match outcome {
            Err(stop) if self.waits.as_mut().is_some_and(|waits| std::mem::take(&mut waits.is_waiting)) => {
                self.heap.fault(stop);
                self.blamed = None;
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Does `work` for each position in turn, going on to the next while one waits. Then it waits if any did.
    pub(crate) fn together(
        &mut self,
        count: usize,
        work: &mut dyn FnMut(&mut Self, usize) -> Outcome<'a>,
    ) -> Result<(), Stop> {
        let (height, mut are_done) = (self.stack.len(), true);
        for position in 0..count {
            let outcome = work(self, position);
            are_done &= self.unless_waiting(outcome)?.is_some();
            self.stack.truncate(height);
        }
        if are_done { Ok(()) } else { Err(self.wait()) }
    }
}
