//! Where an object lies in the data, for the error that refuses it.

use std::cell::{Cell, RefCell};
use std::fmt::Write;

use pyo3::prelude::*;
use pyo3::types::PyString;

/// One step into the data. `K` is how it holds a key.
#[derive(Clone, Copy)]
pub enum Step<K> {
    /// To the input, or to the variable of this name.
    Root(Option<K>),
    Key(K),
    Position(usize),
}

/// The number of the place before it, and the step from there.
type Kept = (Option<usize>, Step<Py<PyString>>);

/// The places that a run may come back to.
#[derive(Default)]
pub struct Places(pub RefCell<Vec<Kept>>);

/// A place that is being converted. It costs nothing unless it is kept or named.
pub struct Place<'p> {
    way: Option<(Option<&'p Place<'p>>, Step<&'p Py<PyString>>)>,
    /// Its number among the places that are kept.
    kept: Cell<Option<usize>>,
    /// How many containers of this conversion it lies in.
    pub depth: usize,
}

impl<'p> Place<'p> {
    pub fn root(variable: &'p Option<Py<PyString>>) -> Self {
        Self { way: Some((None, Step::Root(variable.as_ref()))), kept: Cell::new(None), depth: 0 }
    }

    /// A place that was kept.
    pub fn again(number: usize) -> Self {
        Self { way: None, kept: Cell::new(Some(number)), depth: 0 }
    }

    #[inline]
    pub fn then(&'p self, step: Step<&'p Py<PyString>>) -> Self {
        Self { way: Some((Some(self), step)), kept: Cell::new(None), depth: self.depth + 1 }
    }

    /// Keeps it, with the places that lead to it, and gives its number.
    pub fn keep(&self, py: Python<'_>, places: &Places) -> usize {
        if let (None, Some((before, step))) = (self.kept.get(), self.way) {
            let before = before.map(|place| place.keep(py, places));
            let step = match step {
                Step::Root(name) => Step::Root(name.map(|name| name.clone_ref(py))),
                Step::Key(key) => Step::Key(key.clone_ref(py)),
                Step::Position(position) => Step::Position(position),
            };
            places.0.borrow_mut().push((before, step));
            self.kept.set(Some(places.0.borrow().len() - 1));
        }
        self.kept.get().unwrap_or(0)
    }

    /// Its name in a message, such as `orders[2].day`.
    pub fn name(&self, py: Python<'_>, places: &Places) -> String {
        let (last, mut path) = (self.keep(py, places), String::new());
        let places = places.0.borrow();
        let steps: Vec<_> =
            std::iter::successors(places.get(last), |(before, _)| places.get((*before)?)).collect();
        for (_, step) in steps.into_iter().rev() {
            _ = match step {
                Step::Root(None) => Ok(()),
                Step::Root(Some(name)) => write!(path, "${}", name.bind(py).to_string_lossy()),
                Step::Position(position) => write!(path, "[{position}]"),
                Step::Key(key) => match key.bind(py).to_string_lossy() {
                    key if key.is_empty() || !key.chars().all(|c| c.is_alphanumeric() || c == '_') => {
                        write!(path, "[{key:?}]")
                    }
                    key => write!(path, "{}{key}", if path.is_empty() { "" } else { "." }),
                },
            };
        }
        if path.is_empty() { "the data".into() } else { format!("`{path}`") }
    }
}
