//! From a value to an object.

use std::cell::Cell;

use jsonglot_value::{Heap, Limit, Member, Number, Stop, Value, View};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use super::Objects;

/// About the bytes that an object or a dict's entry takes, beside any text.
const OBJECT_BYTES: usize = 64;

/// A value as plain data, but for the host's objects in it that are passed on as themselves.
pub fn export<'py>(py: Python<'py>, value: Value<'_>, heap: &Heap) -> Result<Bound<'py, PyAny>, Stop> {
    Export { py, heap, bytes: Cell::new(0) }.value(value, 0)
}

struct Export<'e, 'py> {
    py: Python<'py>,
    heap: &'e Heap,
    /// What the objects made so far take, which must stay within the run's limit.
    bytes: Cell<usize>,
}

impl<'py> Export<'_, 'py> {
    #[inline]
    fn take(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > self.heap.room() { Err(self.heap.exceed(Limit::Memory)) } else { Ok(()) }
    }

    fn value(&self, value: Value<'_>, depth: usize) -> Result<Bound<'py, PyAny>, Stop> {
        let Self { py, heap, .. } = *self;
        if let Some(original) =
            value.held().and_then(|held| held.host::<Objects>()?.passed(py, held.handle()))
        {
            return self.take(size_of::<usize>()).map(|()| original);
        }
        let failed = |error: PyErr| heap.fail(error.to_string());
        self.take(OBJECT_BYTES + value.as_str().map_or(0, str::len))?;
        Ok(match value.view() {
            View::Bool(truth) => PyBool::new(py, truth).to_owned().into_any(),
            View::Number(number) if number.to_f64().is_finite() => match (number.to_integer(), number) {
                (Some(integer), _) | (_, Number::Signed(integer)) => PyInt::new(py, integer).into_any(),
                (_, Number::Unsigned(integer)) => PyInt::new(py, integer).into_any(),
                (_, Number::Float(float)) => PyFloat::new(py, float).into_any(),
            },
            View::Absent | View::Null | View::Number(_) => py.None().into_bound(py),
            View::Text(text) => PyString::new(py, text).into_any(),
            View::Array(items) => heap.nest(depth, |depth| {
                let items = items.iter().map(|&item| self.value(item, depth));
                PyList::new(py, items.collect::<Result<Vec<_>, _>>()?).map(Bound::into_any).map_err(failed)
            })?,
            View::Object(object) => heap.nest(depth, |depth| {
                let dict = PyDict::new(py);
                for Member { key, value } in object.members() {
                    let key = heap.key_text(key)?;
                    self.take(OBJECT_BYTES + key.len())?;
                    dict.set_item(key, self.value(*value, depth)?).map_err(failed)?;
                }
                Ok(dict.into_any())
            })?,
            View::Function(_) => return Err(heap.fail("a function cannot be a result")),
            View::Verbatim(token) => return Err(heap.refuse_verbatim(token)),
        })
    }
}
