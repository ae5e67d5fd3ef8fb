//! Python's objects as values, and back.
//!
//! What a program's demand names is copied ahead. Any container of which more may be needed stays where it lies, as [a
//! host's value](jsonglot_value::HostValues), and `objects` fetches its parts when a run reaches them.

mod budget;
mod export;
mod import;
mod objects;
mod place;
mod plan;

use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Document, Error, ErrorKind};
use jsonglot_value::{Heap, Outcome, Value};
use pyo3::prelude::*;

use budget::Budget;
pub use export::export;
use import::Import;
pub use objects::Objects;
use place::Place;
pub use plan::Plan;

/// What a plan asks of an object, with the rest left where it lies. An error calls the object by its `name`.
pub fn load<'a>(object: &Bound<'_, PyAny>, name: &Name, plan: &Arc<Plan>, heap: &'a Heap) -> Outcome<'a> {
    heap.load_from(|objects: &Objects, home| {
        objects.import(home).value(object, plan, Default::default(), &Place::root(name))
    })
}

/// The name of a variable, or none for the input.
pub type Name = Option<Py<pyo3::types::PyString>>;

/// A whole copy of an object, which holds on to nothing of Python's.
pub fn copy<'a>(object: &Bound<'_, PyAny>, heap: &'a Heap) -> Outcome<'a> {
    let import = Import { heap, lazily: None, budget: &Budget::default() };
    import.value(object, Plan::whole(), Default::default(), &Place::root(&None))
}

/// What `make` makes of a whole copy of an object, under the default limits.
fn with_copy<T>(
    object: &Bound<'_, PyAny>,
    make: impl for<'a> FnOnce(Value<'a>, &'a Heap) -> Result<T, jsonglot_value::Stop>,
) -> PyResult<T> {
    let heap = Heap::default();
    // Like any input, it may be as large as it likes.
    heap.admit(usize::MAX);
    let made = copy(object, &heap).and_then(|value| {
        heap.admit(heap.used());
        make(value, &heap)
    });
    crate::interrupt::take()?;
    made.map_err(|stop| crate::raise(Error::of(heap.fault(stop), ErrorKind::Input)))
}

pub fn to_document(object: &Bound<'_, PyAny>) -> PyResult<Document> {
    with_copy(object, Document::copy)
}

pub fn to_tree(object: &Bound<'_, PyAny>) -> PyResult<serde_json::Value> {
    with_copy(object, |value, heap| heap.export(value))
}

/// A copy of an object as dicts, lists and JSON's scalars, which no later change to the object reaches.
#[pyfunction]
pub fn plain<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    with_copy(object, |value, heap| export(object.py(), value, heap))
}
