//! The native half of `RuleSet`.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError};

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Input, Matches, Output, RuleSet};
use jsonglot_value::{Demand, Heap};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::convert::{Converter, Keys};
use crate::program::{LONG, Program};
use crate::{exception, interrupt, raise};

/// A rule's result, if it was asked for.
type Kept = Option<Py<PyAny>>;

#[pyclass(frozen, module = "jsonglot._native")]
#[derive(Default)]
pub struct Index {
    set: RuleSet,
    /// The keys for the demand that the set last had.
    keys: Mutex<(Arc<Demand>, Arc<Keys>)>,
}

impl Index {
    fn keys(&self, py: Python<'_>, demand: &Arc<Demand>) -> Arc<Keys> {
        let mut known = self.keys.lock().unwrap_or_else(PoisonError::into_inner);
        if !Arc::ptr_eq(&known.0, demand) {
            *known = (demand.clone(), Keys::of(py, demand).into());
        }
        known.1.clone()
    }

    fn run(
        &self,
        matcher: &mut Matcher,
        event: &Bound<'_, PyAny>,
        text: Option<&str>,
        [only_first, with_results]: [bool; 2],
    ) -> Result<Matches<Kept>, Error> {
        let (py, converter) = (event.py(), RefCell::new(Converter::default()));
        let mut export = |output: &Output<'_>| {
            output
                .convert(|value, heap| converter.borrow().export(py, value, heap, 0))
                .map(|it| Some(it.unbind()))
        };
        let query = &mut Query { only_first, result: with_results.then_some(&mut export) };
        match text {
            Some(text) if text.len() > LONG && !with_results => py.detach(|| {
                matcher.run(&self.set, Input::Text(text), &mut Query { only_first, result: None })
            }),
            Some(text) => matcher.run(&self.set, Input::Text(text), query),
            None => matcher.run_loaded(
                &self.set,
                |heap: &Heap, demand| {
                    let value = converter.borrow_mut().import(
                        event,
                        (demand, &self.keys(py, demand)),
                        false,
                        heap,
                        0,
                    );
                    value
                        .map(|value| (value, 0))
                        .map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Input))
                },
                query,
            ),
        }
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn insert(&self, py: Python<'_>, name: &str, program: &Program) {
        py.detach(|| self.set.insert(name, program.program.clone()));
    }

    fn remove(&self, py: Python<'_>, name: &str) {
        py.detach(|| self.set.remove(name));
    }

    fn unindexed(&self) -> Vec<String> {
        self.set.unindexed()
    }

    /// The names of the rules that match, or pairs of name and result, and the failures by name.
    fn search<'py>(
        &self,
        event: &Bound<'py, PyAny>,
        is_text: bool,
        only_first: bool,
        with_results: bool,
    ) -> PyResult<(Bound<'py, PyList>, Bound<'py, PyDict>)> {
        thread_local!(static SPARE: Cell<Option<Box<Matcher>>> = const { Cell::new(None) });
        let (py, text) = (event.py(), is_text.then(|| event.extract()).transpose()?);
        let mut matcher = SPARE.take().unwrap_or_else(|| {
            let mut matcher = Box::<Matcher>::default();
            matcher.session = *interrupt::session();
            matcher
        });
        let matches = self.run(&mut matcher, event, text, [only_first, with_results]);
        SPARE.set(Some(matcher));
        interrupt::take()?;
        let (matches, failures) = (matches.map_err(raise)?, PyDict::new(py));
        matches.failures().try_for_each(|(name, error)| failures.set_item(name, exception(py, error)?))?;
        let found =
            if with_results { PyList::new(py, matches.iter()) } else { PyList::new(py, matches.names()) };
        Ok((found?, failures))
    }
}
