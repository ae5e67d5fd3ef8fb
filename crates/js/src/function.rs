//! Calling JavaScript's functions: the custom ones that a program was compiled with, and those that are values.

use std::cell::Cell;
use std::sync::{Arc, LazyLock};

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Limit};
use jsonglot_eval::{Answer, Foreign, ForeignCall};
use jsonglot_ir::{Host, Leaf};
use jsonglot_value::{Cause, Code, Fault, Heap, Identity, Outcome, Stop, Value};

use crate::abi::{self, Callback};
use crate::inbox::{Meaning, Message};
use crate::outbox::{self, Reply};

/// The steps that a call costs.
const CALL_STEPS: usize = 32;

/// An exception that JavaScript keeps, by its number.
#[derive(Debug, thiserror::Error)]
#[error("a custom function threw")]
pub struct Thrown(pub usize);

/// What a run knows about calling function values.
pub struct Context {
    pub frontend: &'static dyn Frontend,
    /// Whether the run is to give up before the first call, and whether it has.
    pub gives_up: bool,
    pub has_given_up: Cell<bool>,
    /// What the last call had as its `this`, which JavaScript still has.
    last_this: Cell<Option<Identity>>,
}

impl Context {
    #[inline(always)]
    pub fn new(frontend: &'static dyn Frontend, gives_up: bool) -> Self {
        Self { frontend, gives_up, has_given_up: Cell::new(false), last_this: Cell::new(None) }
    }

    pub fn give_up(&self, heap: &Heap) -> Stop {
        self.has_given_up.set(true);
        heap.stop(Fault::new(Cause::Limit(Limit::Cancelled), "the run must be one that can wait"))
    }
}

/// The leaf for the custom function with this number, of the program that JavaScript knows as `owner`.
pub fn leaf(name: &str, owner: f64, number: usize, frontend: &'static dyn Frontend) -> Leaf {
    Leaf::closure(name.to_owned(), false, move |operands, host| {
        let mut call = Call { host, frontend, limit: None };
        call.send(operands)?;
        let answer = call.cross(|callback| abi::call_function(owner, number, callback))?;
        call.receive(answer)
    })
}

/// The value for a function that JavaScript holds, from its arity, its handle, its name and its signature.
pub fn value<'a>(captures: [Value<'a>; 4], heap: &'a Heap) -> Outcome<'a> {
    static CODE: LazyLock<Code> = LazyLock::new(|| Arc::new(Foreign(call_value)));
    heap.function(&CODE, heap.copy(&captures)?)
}

/// The handle of a function that JavaScript holds.
pub fn handle(function: Value<'_>) -> Option<usize> {
    function.as_opaque::<Foreign>()?;
    Some(function.as_function()?.captures.get(1)?.as_f64()? as usize)
}

fn call_value<'a>(
    ForeignCall { captures, arguments, ticket, host }: ForeignCall<'_, 'a>,
) -> Result<Answer<'a>, Stop> {
    let (heap, context) = (host.heap(), host.context().and_then(|it| it.downcast_ref::<Context>()));
    let (Some(context), &[_, handle, name, signature]) = (context, captures) else {
        return Err(heap.fail("this function cannot be called here"));
    };
    if context.gives_up {
        return Err(context.give_up(heap));
    }
    let mut call = Call { host, frontend: context.frontend, limit: None };
    let answer = if let Some(ticket) = ticket {
        abi::answer_ticket(ticket)
    } else {
        let all = context.frontend.arguments(
            name.as_str().unwrap_or_default(),
            signature.as_str(),
            arguments,
            heap,
        )?;
        // A large `this` that the program has built is not copied for each call. Only a run that can wait frees nothing
        // between its calls, and so can tell by identity.
        let this = all.first().filter(|_| call.host.can_wait()).map(|this| this.identity());
        let is_same = context.last_this.replace(this).is_some_and(|last| Some(last) == this);
        call.send(&all[usize::from(is_same)..])?;
        call.cross(|callback| {
            abi::call_value(handle.as_f64().unwrap_or_default() as usize, is_same, callback)
        })?
    };
    match answer.meaning() {
        Meaning::Later(ticket) => Ok(Answer::Later(ticket)),
        _ => call.receive(answer).map(Answer::Now),
    }
}

struct Call<'c, 'a> {
    host: &'c mut dyn Host<'a>,
    frontend: &'static dyn Frontend,
    /// A limit that one of the program's functions reached when it was called back. It ends the run even if JavaScript
    /// catches it.
    limit: Option<Fault>,
}

impl<'a> Call<'_, 'a> {
    #[inline(always)]
    fn send(&mut self, operands: &[Value<'a>]) -> Result<(), Stop> {
        let heap = self.host.heap();
        let keep = &mut |function| outbox::keep(function, self.host);
        let size = outbox::tape(heap, Some(keep), |writer| writer.items(operands))?;
        heap.charge(CALL_STEPS + size / 16).and_then(|()| heap.check_host())
    }

    #[inline(always)]
    fn cross(&mut self, call: impl FnOnce(&mut Callback<'_>) -> Message) -> Result<Message, Stop> {
        let answer = call(&mut Callback(&mut |function, arguments| self.call_back(function, arguments)));
        self.limit.take().map_or(Ok(answer), |limit| Err(self.host.heap().stop(limit)))
    }

    #[inline(always)]
    fn receive(&mut self, answer: Message) -> Outcome<'a> {
        let heap = self.host.heap();
        // The answer is read first, since it takes no room on the inbox's stack.
        let value = match answer.meaning() {
            Meaning::Later(_) => return Err(heap.exceed(Limit::Cancelled)),
            _ => answer.read_within(self.host)?,
        };
        heap.check_interrupts()?;
        match (answer.meaning(), value.as_plain_array()) {
            (Meaning::Thrown, Some([message, code, exception])) => Err(heap.stop(Fault {
                code: code.as_str().map(|code| code.to_owned().into()),
                source: Some(Arc::new(Thrown(exception.as_f64().unwrap_or_default() as usize))),
                ..Fault::new(Cause::Run, message.as_str().unwrap_or_default().to_owned())
            })),
            _ => Ok(value),
        }
    }

    fn call_back(&mut self, function: usize, arguments: Message) -> Reply {
        let fault = match self.limit.take() {
            Some(limit) => limit,
            None => match self.apply(function, arguments) {
                Ok(reply) => return reply,
                Err(stop) => self.host.heap().fault(stop),
            },
        };
        if let Cause::Limit(_) = fault.cause {
            self.limit = Some(fault.clone());
        } else {
            self.host.recover();
        }
        outbox::failure(Error::of(fault, ErrorKind::Run))
    }

    fn apply(&mut self, function: usize, arguments: Message) -> Result<Reply, Stop> {
        let arguments = arguments.read_within(self.host)?.as_array().unwrap_or_default().to_vec();
        let result = self.frontend.call(self.host.load(Value::count(function)), arguments, self.host)?;
        outbox::value(result, self.host.heap(), Some(&mut |function| outbox::keep(function, self.host)))
    }
}
