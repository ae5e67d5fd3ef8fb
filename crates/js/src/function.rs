//! Custom functions, which JavaScript runs.

use std::cell::RefCell;
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Limit};
use jsonglot_ir::{Host, Leaf};
use jsonglot_value::{Cause, Fault, Outcome, Stop, Value};

use crate::abi::{self, Callback};
use crate::inbox::{Message, Originals};
use crate::outbox::{self, Reply};

/// The steps that a call costs.
const CALL_STEPS: usize = 32;

thread_local! {
    /// Those of the innermost run.
    pub static ORIGINALS: RefCell<Originals> = RefCell::default();
}

/// An exception that JavaScript keeps, by its number.
#[derive(Debug, thiserror::Error)]
#[error("a custom function threw")]
pub struct Thrown(pub usize);

/// The leaf for the custom function with this number, of the program that JavaScript knows as `owner`.
pub fn leaf(name: &str, owner: f64, number: usize, frontend: &'static dyn Frontend) -> Leaf {
    Leaf::closure(name.to_owned(), false, move |operands, host| {
        Call { host, frontend, functions: Vec::new(), limit: None }.run(owner, number, operands)
    })
}

struct Call<'c, 'a> {
    host: &'c mut dyn Host<'a>,
    frontend: &'static dyn Frontend,
    /// The program's functions that JavaScript has been given.
    functions: Vec<Value<'a>>,
    /// A limit that one of them reached. It ends the run even if JavaScript catches it.
    limit: Option<Fault>,
}

impl<'a> Call<'_, 'a> {
    /// JavaScript answers `[result]`, or `[message, code, exception]` if the function threw, or `[]` to end the run.
    fn run(mut self, owner: f64, number: usize, operands: &[Value<'a>]) -> Outcome<'a> {
        let heap = self.host.heap();
        heap.charge(CALL_STEPS)?;
        self.send(heap.array(operands)?)?;
        let answer = abi::call_function(owner, number, &mut Callback(&mut |message| self.call_back(message)));
        if let Some(limit) = self.limit.take() {
            return Err(heap.stop(limit));
        }
        heap.check_interrupts()?;
        match *self.receive(answer)? {
            [result] => Ok(result),
            [message, code, exception] => Err(heap.stop(Fault {
                code: code.as_str().map(|code| code.to_owned().into()),
                source: Some(Arc::new(Thrown(exception.as_f64().unwrap_or_default() as usize))),
                ..Fault::new(Cause::Run, message.as_str().unwrap_or_default().to_owned())
            })),
            _ => Err(heap.exceed(Limit::Cancelled)),
        }
    }

    /// The message is a function and its arguments.
    fn call_back(&mut self, message: Message) -> Reply {
        let fault = match self.limit.take() {
            Some(limit) => limit,
            None => match self.apply(message) {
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

    fn apply(&mut self, message: Message) -> Result<Reply, Stop> {
        let [function, arguments @ ..] = self.receive(message)? else { return Ok(Reply::Absent) };
        let result = self.frontend.call(*function, arguments.to_vec(), self.host)?;
        self.send(result)
    }

    fn send(&mut self, value: Value<'a>) -> Result<Reply, Stop> {
        ORIGINALS
            .with_borrow_mut(|held| outbox::value(value, self.host.heap(), held, Some(&mut self.functions)))
    }

    fn receive(&self, message: Message) -> Result<&'a [Value<'a>], Stop> {
        let (heap, before) = (self.host.heap(), self.host.heap().used());
        let list = message.read(heap, &[], &self.functions, &mut Originals::default())?;
        heap.charge(heap.used().saturating_sub(before) / 16)?;
        Ok(list.as_array().unwrap_or_default())
    }
}
