//! Letting Ctrl-C stop a run.
//!
//! Python runs a signal's handler only when it has control, so a long run asks it to check for signals now and then.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Limit, Session};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

/// Asking may mean waiting for the interpreter's lock, so it is done no more often than this.
const INTERVAL: Duration = Duration::from_millis(100);

const CANCELLED: ErrorKind = ErrorKind::Limit(Limit::Cancelled);

thread_local! {
    /// The exception that is stopping this thread's run.
    static PENDING: RefCell<Option<PyErr>> = const { RefCell::new(None) };
    static LAST_CHECK: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// A session whose runs stop when a signal handler raises an exception, or after [`cancel`].
pub fn session() -> Session {
    let mut session = Session::new();
    session.cancel_when(is_pending);
    session
}

/// Notes an exception that Python's code raised during a run. As with `except Exception`, a program cannot catch a
/// `KeyboardInterrupt` or a `SystemExit`.
pub fn note(py: Python<'_>, exception: &PyErr) {
    if !exception.is_instance_of::<PyException>(py) {
        cancel(exception.clone_ref(py));
    }
}

/// Stops this thread's run, in a way that the program cannot catch. [`take`] then returns the exception.
fn cancel(exception: PyErr) {
    PENDING.set(Some(exception));
}

/// Whether this thread's run should stop.
fn is_pending() -> bool {
    if LAST_CHECK.get().is_none_or(|last| last.elapsed() >= INTERVAL) {
        LAST_CHECK.set(Some(Instant::now()));
        Python::attach(|py| py.check_signals()).unwrap_or_else(cancel);
    }
    PENDING.with_borrow(Option::is_some)
}

/// Fails if a batch should stop before this row. Each of its runs may be too short to check for itself.
#[inline]
pub fn check_row(row: usize) -> Result<(), Error> {
    if row % 256 == 255 && is_pending() {
        Err(Error::new(CANCELLED, "the batch was cancelled"))
    } else {
        Ok(())
    }
}

/// Whether a batch must end with this error, whatever it does with others.
pub fn is_stopping(error: &Error) -> bool {
    error.kind() == CANCELLED || PENDING.with_borrow(Option::is_some)
}

/// The exception that stopped the run, if one did.
#[inline]
pub fn take() -> PyResult<()> {
    PENDING.take().map_or(Ok(()), Err)
}
