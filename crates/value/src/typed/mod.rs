//! Converting between values and the host's own types, through serde. The conventions are serde_json's.

mod deserialize;
mod import;
mod serialize;

use std::fmt::Display;

use serde::Serialize;

use crate::{Cause, Demand, Fault, Heap, Outcome, Stop};

/// `Serialize` in a form that can be a trait object.
pub trait ToValue {
    /// See [`Heap::import_typed`].
    fn to_value<'a>(&self, heap: &'a Heap, demand: &Demand) -> Outcome<'a>;
}

impl<T: Serialize + ?Sized> ToValue for T {
    fn to_value<'a>(&self, heap: &'a Heap, demand: &Demand) -> Outcome<'a> {
        heap.import_typed(self, demand)
    }
}

impl std::fmt::Debug for dyn ToValue + Sync + '_ {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("impl Serialize")
    }
}

/// The error type of our serializer and deserializer.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.message)]
struct Failure(Box<Fault>);

impl Failure {
    #[cold]
    fn of(stop: Stop, heap: &Heap) -> Self {
        Self(Box::new(heap.fault(stop)))
    }
}

impl serde::ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        let message = format!("cannot serialise a value: {message}");
        Self(Box::new(Fault::new(Cause::Syntax, message)))
    }
}

impl serde::de::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self(Box::new(Fault::new(Cause::Run, message.to_string())))
    }
}

/// [`Heap::nest`] for work that has an error type of its own.
#[inline]
fn nest<T, E>(
    heap: &Heap,
    depth: usize,
    stopped: impl FnOnce(Stop) -> E,
    work: impl FnOnce(usize) -> Result<T, E>,
) -> Result<T, E> {
    heap.nest(depth, |depth| Ok(work(depth))).unwrap_or_else(|stop| Err(stopped(stop)))
}
