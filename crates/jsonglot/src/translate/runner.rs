//! Running the many small programs of one translation, within one budget.

use std::cell::{OnceCell, RefCell};

use jsonglot_value::{Constant, Heap, Limits, Value};

use super::samples::describe;
use crate::internal::*;
use crate::{Error, ErrorKind, Program, Session};

/// The steps that a run costs beyond its own.
const OVERHEAD: usize = 64;

/// What a run gave: a value, or `None` for a failure.
pub type Ran = Option<Constant>;

pub fn show(ran: &Ran) -> String {
    ran.as_ref().map_or("an error".into(), |value| describe(value.get()))
}

pub struct Runner {
    session: RefCell<Session>,
    budget: Heap,
    /// The limit that was reached. Every run fails from then on.
    spent: OnceCell<Error>,
}

impl Runner {
    /// A step limit that was lowered to suit single runs does not hold for all of them together.
    pub fn new(limits: Limits) -> Self {
        let steps = |limits: &Limits| Heap::new(limits).steps_left();
        let limits = limits.steps(steps(&limits).max(steps(&Limits::default())));
        Self { session: RefCell::default(), budget: Heap::new(&limits), spent: OnceCell::new() }
    }

    pub fn run(&self, program: &Program, input: Value<'_>) -> Ran {
        self.check().ok()?;
        let (mut session, mut bytes) = (self.session.borrow_mut(), 0);
        let ran = session.run_loaded(program, |heap| heap.adopt(input).map(|input| (input, 0)));
        let ran = ran.ok().and_then(Result::ok).and_then(|output| {
            // Whoever asked will print the result, which costs more than making it did.
            bytes = output.to_json().map_or(0, |json| json.len());
            output.convert(|value, heap| Constant::copy(value, heap)).ok()
        });
        let steps = usize::try_from(session.steps_spent()).unwrap_or(usize::MAX);
        if let Err(stop) = self.budget.charge(steps.saturating_add(OVERHEAD + bytes)) {
            self.spent.get_or_init(|| Error::of(self.budget.fault(stop), ErrorKind::Translation));
        }
        ran
    }

    /// Fails if a limit has been reached, after which no finding can be trusted.
    pub fn check(&self) -> Result<(), Error> {
        self.spent.get().cloned().map_or(Ok(()), Err)
    }
}
