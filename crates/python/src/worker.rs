//! The memory that each thread's runs reuse, and runs that start within a run.

use std::cell::Cell;

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Limit};
use jsonglot_value::with_stack;
use pyo3::prelude::*;

use crate::{interrupt, raise};

/// How many runs may be in progress on a thread, each started by a function of the one before.
const MOST_NESTED: usize = 1000;

thread_local! {
    static SPARE: Cell<Option<Box<Matcher>>> = const { Cell::new(None) };
    static NESTED: Cell<usize> = const { Cell::new(0) };
}

/// Does `work` with this thread's matcher, whose session also serves single programs.
#[inline]
pub fn with<T>(work: impl FnOnce(&mut Matcher) -> PyResult<T>) -> PyResult<T> {
    let nested = NESTED.get();
    if nested == MOST_NESTED {
        let message = format!("the limit of {MOST_NESTED} runs within one another's functions was exceeded");
        return Err(raise(Error::new(ErrorKind::Limit(Limit::Calls), message)));
    }
    let mut matcher = SPARE.take().unwrap_or_else(|| {
        let mut matcher = Box::<Matcher>::default();
        matcher.session = interrupt::session();
        matcher
    });
    NESTED.set(nested + 1);
    let result = if nested == 0 { work(&mut matcher) } else { with_stack(|| work(&mut matcher)) };
    NESTED.set(nested);
    matcher.release();
    SPARE.set(Some(matcher));
    interrupt::take().and(result)
}
