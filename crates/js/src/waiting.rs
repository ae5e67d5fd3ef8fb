//! A run that can wait for JavaScript's promises. `lib/engine/waiting.ts` decides when each of its tasks goes on.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};

use jsonglot::Error;
use jsonglot::internal::*;
use jsonglot_value::Value;

use crate::compiled::{Compiled, Spare};
use crate::error::refused;
use crate::function::Context;
use crate::inbox::Message;
use crate::outbox::{self, Reply};

/// What JavaScript asks of the run: to begin a task or go on with it.
#[derive(Clone, Copy)]
pub struct Turn {
    /// Task 0 is the program. Any other calls the function in a cell with some arguments.
    pub task: usize,
    pub function: usize,
    pub arguments: Message,
}

/// The run borrows from its session, so both live in a future, which is polled once for each turn.
pub struct Waiting {
    turn: Rc<Cell<Option<Turn>>>,
    reply: Rc<Cell<Reply>>,
    future: Pin<Box<dyn Future<Output = ()>>>,
}

impl Waiting {
    /// The input and the variables are read at the first turn.
    pub fn new(compiled: Compiled, input: Message, variables: Message, flags: u32) -> Self {
        let (turn, reply) = (Rc::new(Cell::new(None)), Rc::new(Cell::new(Reply::Absent)));
        let (turns, replies) = (turn.clone(), reply.clone());
        let future = async move {
            let (mut spare, context) = (Spare::take(), Context::new(compiled.frontend, false));
            let load = |heap| compiled.load(input, variables, flags, heap);
            let mut run = spare.session().start_waiting(&compiled.program, Some(&context), load);
            let mut tasks = BTreeMap::new();
            loop {
                let turn = std::future::poll_fn(|_| turns.take().map_or(Poll::Pending, Poll::Ready)).await;
                let reply =
                    run.as_mut().map_err(|error| error.clone()).and_then(|run| take(turn, run, &mut tasks));
                replies.set(reply.unwrap_or_else(outbox::failure));
            }
        };
        Self { turn, reply, future: Box::pin(future) }
    }

    pub fn take(&mut self, turn: Turn) -> Reply {
        self.turn.set(Some(turn));
        _ = self.future.as_mut().poll(&mut task::Context::from_waker(Waker::noop()));
        self.reply.get()
    }
}

fn take<'a>(
    turn: Turn,
    run: &mut WaitingRun<'a>,
    tasks: &mut BTreeMap<usize, Task<'a>>,
) -> Result<Reply, Error> {
    let (heap, host) = (run.host().heap(), run.host());
    let mut task = match tasks.remove(&turn.task) {
        Some(task) => task,
        None if turn.task == 0 => Task::new(&[]),
        None => {
            let function = [host.load(Value::count(turn.function))];
            let arguments = turn.arguments.read_within(host).map(|it| it.as_array().unwrap_or_default());
            let call = arguments.and_then(|arguments| heap.append([&function, arguments].into_iter()));
            Task::new(call.map_err(refused(heap))?.as_array().unwrap_or_default())
        }
    };
    let Some(output) = run.resume(&mut task) else {
        tasks.insert(turn.task, task);
        return Ok(Reply::Waiting);
    };
    output?.convert(|value, heap| {
        outbox::value(value, heap, Some(&mut |function| outbox::keep(function, run.host())))
    })
}
