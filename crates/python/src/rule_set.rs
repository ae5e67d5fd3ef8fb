//! The native half of `RuleSet`.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Input, Matches, Output, RuleSet};
use jsonglot_value::{Demand, Heap};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::data::{self, Plan};
use crate::program::{LONG, Program};
use crate::{exception, raise, worker};

/// A rule's result, if it was asked for.
type Kept = Option<Py<PyAny>>;

#[pyclass(frozen, module = "jsonglot._native")]
#[derive(Default)]
pub struct Index {
    set: RuleSet,
    /// The plan for the demand that the set last had.
    plan: Mutex<(Arc<Demand>, Arc<Plan>)>,
    /// How many threads are changing the set. A match may run Python's code while it holds the set's lock, so no thread
    /// may hold the interpreter's lock while it waits for the set's.
    changing: AtomicUsize,
}

impl Index {
    fn plan(&self, py: Python<'_>, demand: &Arc<Demand>) -> Arc<Plan> {
        let mut known = self.plan.lock().unwrap_or_else(PoisonError::into_inner);
        if !Arc::ptr_eq(&known.0, demand) {
            *known = (demand.clone(), Plan::of(py, demand));
        }
        known.1.clone()
    }

    fn change(&self, py: Python<'_>, change: impl FnOnce(&RuleSet) -> bool + Send) {
        self.changing.fetch_add(1, Ordering::SeqCst);
        py.detach(|| change(&self.set));
        self.changing.fetch_sub(1, Ordering::SeqCst);
    }

    fn run(
        &self,
        matcher: &mut Matcher,
        event: &Py<PyAny>,
        text: Option<&str>,
        [only_first, with_results]: [bool; 2],
    ) -> Result<Matches<Kept>, Error> {
        let mut export = |output: &Output<'_>| {
            output
                .convert(|value, heap| Python::attach(|py| Ok(Some(data::export(py, value, heap)?.unbind()))))
        };
        let query = &mut Query { only_first, result: with_results.then_some(&mut export) };
        if let Some(text) = text {
            return matcher.run(&self.set, Input::Text(text), query);
        }
        let load = |heap, demand: &Arc<Demand>| {
            let value = Python::attach(|py| data::load(event.bind(py), &None, &self.plan(py, demand), heap));
            value.map(|value| (value, 0)).map_err(|stop| Error::of(Heap::fault(heap, stop), ErrorKind::Input))
        };
        matcher.run_loaded(&self.set, load, query)
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn insert(&self, py: Python<'_>, name: &str, program: &Program) {
        self.change(py, |set| set.insert(name, program.program.clone()));
    }

    fn remove(&self, py: Python<'_>, name: &str) {
        self.change(py, |set| set.remove(name));
    }

    fn unindexed(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| self.set.unindexed())
    }

    /// The names of the rules that match, or pairs of name and result, and the failures by name.
    fn search<'py>(
        &self,
        event: &Bound<'py, PyAny>,
        is_text: bool,
        only_first: bool,
        with_results: bool,
    ) -> PyResult<(Bound<'py, PyList>, Bound<'py, PyDict>)> {
        let (py, text): (_, Option<&str>) = (event.py(), is_text.then(|| event.extract()).transpose()?);
        let (matches, failures) = (
            worker::with(|matcher| {
                let event = event.as_unbound();
                let mut run = || self.run(matcher, event, text, [only_first, with_results]);
                let is_long = text.is_some_and(|text| text.len() > LONG);
                if is_long || self.changing.load(Ordering::SeqCst) > 0 { py.detach(run) } else { run() }
                    .map_err(raise)
            })?,
            PyDict::new(py),
        );
        matches.failures().try_for_each(|(name, error)| failures.set_item(name, exception(py, error)?))?;
        let found =
            if with_results { PyList::new(py, matches.iter()) } else { PyList::new(py, matches.names()) };
        Ok((found?, failures))
    }
}
