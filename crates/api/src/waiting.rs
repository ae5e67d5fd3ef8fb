//! A run that can wait for the host's functions, and whose own functions can be called after it has its result.

use jsonglot_eval::{Run, Trail};
use jsonglot_ir::{Error, Host};
use jsonglot_value::Value;

use super::{Output, Program};

/// A run from [`SessionExt::start_waiting`](crate::internal::SessionExt::start_waiting). It does [`Task`]s by turns.
pub struct WaitingRun<'a> {
    pub(crate) program: &'a Program,
    pub(crate) run: Run<'a>,
}

/// One piece of a run's work, and how far it has got.
pub struct Task<'a> {
    /// A function and its arguments, or nothing for the program itself.
    call: &'a [Value<'a>],
    trail: Trail<'a>,
}

impl<'a> Task<'a> {
    /// The call of the first value with the rest as arguments or, if there are none, the program itself.
    pub fn new(call: &'a [Value<'a>]) -> Self {
        Self { call, trail: Trail::default() }
    }
}

impl<'a> WaitingRun<'a> {
    /// Its heap and its cells.
    pub fn host(&mut self) -> &mut dyn Host<'a> {
        &mut self.run
    }

    /// Takes a task as far as it can go. Gives `None` if it has to wait, and is then to be resumed later.
    pub fn resume(&mut self, task: &mut Task<'a>) -> Option<Result<Output<'a>, Error>> {
        let (program, call) = (self.program, task.call);
        let outcome = self.run.resume(&mut task.trail, |run| match call {
            [] => program.waiting_root().code.eval(run),
            [function, arguments @ ..] => program.0.builder.frontend.call(*function, arguments.to_vec(), run),
        })?;
        Some(Output::of(outcome, self.run.blamed, self.run.heap, program))
    }
}
