//! The containers that a run has left where they lie, and fetching their parts.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use jsonglot_value::{Extent, Home, HostValues, Outcome, Stop};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::Plan;
use super::budget::Budget;
use super::import::{Container, Import};
use super::place::{Place, Places};

/// Room for more entries than this is given back after a run.
const KEPT_ENTRIES: usize = 1 << 16;

/// A handle is a position among the entries.
#[derive(Default)]
pub struct Objects {
    entries: RefCell<Vec<Entry>>,
    pub(super) places: Places,
    budget: Budget,
}

/// A [`Container`] that is kept.
pub struct Entry {
    pub parts: Py<PyAny>,
    /// The object that it is passed on as, unless it is copied.
    pub passed: Option<Py<PyAny>>,
    pub plan: Arc<Plan>,
    pub extent: Extent,
    pub place: usize,
}

impl Objects {
    pub(super) fn import<'i, 'a>(&'i self, home: Home<'a>) -> Import<'i, 'a> {
        Import { heap: home.heap(), lazily: Some((self, home)), budget: &self.budget }
    }

    pub(super) fn add(&self, entry: Entry) -> usize {
        let mut entries = self.entries.borrow_mut();
        entries.push(entry);
        entries.len() - 1
    }

    pub(super) fn passed<'py>(&self, py: Python<'py>, handle: usize) -> Option<Bound<'py, PyAny>> {
        Some(self.entries.borrow().get(handle)?.passed.as_ref()?.bind(py).clone())
    }

    fn with<'a, T>(
        &self,
        handle: usize,
        home: Home<'a>,
        fetch: impl FnOnce(&Import<'_, 'a>, Container<'_, '_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        Python::attach(|py| {
            // Fetching adds entries, so none stays borrowed.
            let entries = self.entries.borrow();
            let entry =
                entries.get(handle).ok_or_else(|| home.refuse("the run that had this object has ended"))?;
            let (parts, plan, extent) = (&entry.parts.bind(py).clone(), &entry.plan.clone(), entry.extent);
            let place = &Place::again(entry.place);
            drop(entries);
            fetch(&self.import(home), Container { parts, plan, extent, place })
        })
    }
}

impl HostValues for Objects {
    fn member<'h>(&self, object: usize, key: &str, home: Home<'h>) -> Outcome<'h> {
        self.with(object, home, |import, container @ Container { parts, place, .. }| {
            let (plan, above) = container.of_any_member();
            import.member(parts, &PyString::new(parts.py(), key), plan, above, place)
        })
    }

    fn members<'h>(&self, object: usize, home: Home<'h>) -> Outcome<'h> {
        self.with(object, home, |import, container| import.members(container))
    }

    fn items<'h>(&self, array: usize, positions: Range<usize>, home: Home<'h>) -> Outcome<'h> {
        self.with(array, home, |import, container| import.items(container, positions))
    }

    fn is_empty(&self, object: usize, home: Home<'_>) -> Result<bool, Stop> {
        self.with(object, home, |import, container| import.is_empty(container))
    }

    fn is_same(&self, a: usize, b: usize) -> bool {
        let entries = self.entries.borrow();
        let address =
            |handle: usize| entries.get(handle).map(|it| it.passed.as_ref().unwrap_or(&it.parts).as_ptr());
        address(a) == address(b)
    }

    fn release(&mut self) {
        self.entries.get_mut().clear();
        self.places.0.get_mut().clear();
        self.budget = Budget::default();
        if self.entries.get_mut().capacity() > KEPT_ENTRIES {
            *self = Self::default();
        }
    }

    fn has_verbatim(&self) -> bool {
        false
    }
}
