//! The native half of the Python module. `python/jsonglot/__init__.py` is the other.

mod column;
mod data;
mod interrupt;
mod program;
mod rule_set;
mod settings;
mod sql;
mod worker;

use std::error::Error as _;

use jsonglot::{Error, ErrorKind};
use pyo3::prelude::*;

/// The Python exception for an error. Its classes are written in Python.
fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let class = match error.kind() {
        ErrorKind::Syntax | ErrorKind::Program => "CompileError",
        ErrorKind::Input => "InputError",
        ErrorKind::Run => "RunError",
        ErrorKind::Limit(_) => "LimitError",
        ErrorKind::Translation => "TranslationError",
        _ => "UsageError",
    };
    let position =
        error.position().or(error.input_position()).map(|position| (position.line(), position.column()));
    let others = error.others().iter().map(|other| exception(py, other)).collect::<PyResult<Vec<_>>>()?;
    let arguments = (error.to_string(), error.code(), error.message(), position, error.report(), others);
    let exception = py.import("jsonglot._errors")?.getattr(class)?.call1(arguments)?;
    if let Some(cause) = error.source().and_then(|source| source.downcast_ref::<PyErr>()) {
        exception.setattr("__cause__", cause.clone_ref(py).into_value(py))?;
    }
    Ok(exception)
}

fn raise(error: Error) -> PyErr {
    Python::attach(|py| exception(py, &error).map_or_else(|failed| failed, PyErr::from_value))
}

/// Starts this thread's random numbers anew, as a forked process would otherwise repeat its parent's.
#[pyfunction]
fn seed(seed: u64) {
    fastrand::seed(seed);
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(sql::sql_filter, module)?)?;
    module.add_function(wrap_pyfunction!(data::plain, module)?)?;
    module.add_function(wrap_pyfunction!(seed, module)?)?;
    module.add_class::<rule_set::Index>()?;
    module.add_class::<program::Program>()
}
