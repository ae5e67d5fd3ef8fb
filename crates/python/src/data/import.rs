//! From an object to a value. JSON's own types are converted here, and `_objects.py` says what any other stands for.

use std::ops::Range;
use std::sync::Arc;

use jsonglot_value::{Cause, Extent, Fault, Heap, Home, Member, Number, Outcome, Stop, Value};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use super::Plan;
use super::budget::{Budget, Made};
use super::objects::{Entry, Objects};
use super::place::{Place, Places, Step};
use crate::interrupt;

/// The items of a longer list are converted only when a run reaches them.
const LONG: usize = 64;

/// One conversion.
pub struct Import<'i, 'a> {
    pub heap: &'a Heap,
    /// Where containers may be left, if they may.
    pub lazily: Option<(&'i Objects, Home<'a>)>,
    pub budget: &'i Budget,
}

/// A container, and how much of it is needed.
#[derive(Clone, Copy)]
pub struct Container<'c, 'py> {
    /// A dict, a list or a tuple, or else a mapping or a sequence that shows an instance's parts.
    pub parts: &'c Bound<'py, PyAny>,
    pub plan: &'c Arc<Plan>,
    pub extent: Extent,
    pub place: &'c Place<'c>,
}

impl<'a> Import<'_, 'a> {
    /// Converts an object. It is needed at least to the extent that the container `above` gives its parts.
    pub fn value(
        &self,
        object: &Bound<'_, PyAny>,
        plan: &Arc<Plan>,
        above: Extent,
        place: &Place<'_>,
    ) -> Outcome<'a> {
        let (py, heap) = (object.py(), self.heap);
        let container = Container { parts: object, plan, extent: plan.extent.max(above), place };
        if object.is_instance_of::<PyDict>() {
            heap.nest(place.depth, |_| self.object(container, None))
        } else if let Ok(text) = object.cast::<PyString>() {
            let text = text.to_str().map_err(|error| self.failed(py, error, place))?;
            self.budget.spend(object, Made::Text(text.len()), heap)?;
            heap.text(text)
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Ok(truth.is_true().into())
        } else if let Ok(integer) = object.cast::<PyInt>() {
            let number = (integer.extract::<i64>().map(Number::from))
                .or_else(|_| integer.extract::<u64>().map(Number::from))
                .or_else(|_| integer.extract().map(Number::Float));
            number.map(Value::number).map_err(|error| self.failed(py, error, place))
        } else if object.is_none() {
            Ok(Value::NULL)
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            heap.nest(place.depth, |_| self.array(container, None))
        } else if let Ok(float) = object.cast::<PyFloat>() {
            match float.value() {
                float if float.is_finite() => Ok(float.into()),
                float => Err(self.refuse(py, format!("{float} is not a JSON number"), place)),
            }
        } else {
            heap.nest(place.depth, |_| self.other(container))
        }
    }

    #[inline(never)]
    fn other(&self, container: Container<'_, '_>) -> Outcome<'a> {
        static VIEW: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let Container { parts: object, plan, extent, place } = container;
        let py = object.py();
        let view =
            VIEW.import(py, "jsonglot._objects", "view").and_then(|view| view.call1((object,))?.extract());
        let (kind, parts): (u8, Bound<'_, PyAny>) = view.map_err(|error| self.failed(py, error, place))?;
        // An instance is passed on as itself, so it is never copied whole unless nothing may be left.
        let extent = if self.lazily.is_some() && extent > Extent::Kept { Extent::Fetched } else { extent };
        match kind {
            0 => self.value(&parts, plan, container.extent, place),
            1 => self.object(Container { parts: &parts, extent, ..container }, Some(object)),
            2 => self.array(Container { parts: &parts, extent, ..container }, Some(object)),
            _ => Err(self.refuse(py, parts.to_string(), place)),
        }
    }

    /// Leaves a container where it lies, and gives its handle. It is `passed` on as this object, or else as a copy.
    fn hold(objects: &Objects, container: Container<'_, '_>, passed: Option<&Bound<'_, PyAny>>) -> usize {
        let Container { parts, plan, extent, place } = container;
        let (place, passed) = (place.keep(parts.py(), &objects.places), passed.map(|it| it.clone().unbind()));
        objects.add(Entry { parts: parts.clone().unbind(), passed, plan: plan.clone(), extent, place })
    }

    fn array(&self, container: Container<'_, '_>, instance: Option<&Bound<'_, PyAny>>) -> Outcome<'a> {
        let Container { parts, extent, place, .. } = container;
        let len = parts.len().map_err(|error| self.failed(parts.py(), error, place))?;
        self.budget.spend(instance.unwrap_or(parts), Made::Container, self.heap)?;
        match self.lazily {
            Some((objects, home)) if len > LONG || extent == Extent::Fetched || instance.is_some() => {
                home.array(Self::hold(objects, container, instance), len, &[])
            }
            _ => self.items(container, 0..len),
        }
    }

    /// An array of the items at some positions. One that is not needed is null.
    pub fn items(&self, container: Container<'_, '_>, positions: Range<usize>) -> Outcome<'a> {
        let Container { parts, plan, extent, place } = container;
        self.budget.spend(parts, Made::Parts(positions.len()), self.heap)?;
        let (list, mut items) = (parts.cast::<PyList>().ok(), self.heap.list(positions.len())?);
        self.heap.charge(positions.len())?;
        for position in positions {
            let place = &place.then(Step::Position(position));
            let value = plan.item(position, extent).map_or(Ok(Value::NULL), |plan| {
                let item = list.map_or_else(|| parts.get_item(position), |list| list.get_item(position));
                self.value(&item.map_err(|error| self.failed(parts.py(), error, place))?, plan, extent, place)
            });
            items.push(value?)?;
        }
        Ok(Value::new_array(items.finish()))
    }

    fn object(&self, container: Container<'_, '_>, instance: Option<&Bound<'_, PyAny>>) -> Outcome<'a> {
        let (Container { parts, plan, extent, place }, heap) = (container, self.heap);
        self.budget.spend(instance.unwrap_or(parts), Made::Container, heap)?;
        let Some((objects, home)) =
            self.lazily.filter(|_| !matches!(extent, Extent::Written | Extent::Whole))
        else {
            return self.members(container);
        };
        let (mut ahead, above) =
            (heap.list(plan.fields.len())?, if extent == Extent::Fetched { extent } else { Extent::Parts });
        for field in &plan.fields {
            let value = self.member(parts, field.key.bind(parts.py()), &field.plan, above, place)?;
            if !value.is_absent() {
                ahead.push(Member { key: home.key(field.name.key())?, value })?;
            }
        }
        if extent == Extent::Parts && plan.members.is_none() {
            let has_any = !ahead.is_empty() || !self.is_empty(container)?;
            return heap.part_of_object(&ahead, has_any);
        }
        let passed = instance.or((extent == Extent::Kept).then_some(parts));
        home.object(Self::hold(objects, container, passed), &ahead, &[])
    }

    pub fn is_empty(&self, Container { parts, place, .. }: Container<'_, '_>) -> Result<bool, Stop> {
        parts.is_empty().map_err(|error| self.failed(parts.py(), error, place))
    }

    /// A member, or no value. Asking for it never adds one, as it would to a `defaultdict`.
    #[inline]
    pub fn member<'py>(
        &self,
        parts: &Bound<'py, PyAny>,
        key: &Bound<'py, PyString>,
        plan: &Arc<Plan>,
        above: Extent,
        place: &Place<'_>,
    ) -> Outcome<'a> {
        let place = &place.then(Step::Key(key.as_unbound()));
        let found = match parts.cast::<PyDict>() {
            Ok(dict) => dict.get_item(key),
            Err(_) => parts.contains(key).and_then(|has_it| has_it.then(|| parts.get_item(key)).transpose()),
        };
        let found = found.map_err(|error| self.failed(parts.py(), error, place))?;
        found.map_or(Ok(Value::ABSENT), |member| self.value(&member, plan, above, place))
    }

    /// An object of all the members.
    pub fn members(&self, container: Container<'_, '_>) -> Outcome<'a> {
        let (Container { parts, place, .. }, heap) = (container, self.heap);
        let (py, (plan, above)) = (parts.py(), container.of_any_member());
        let failed = |error| self.failed(py, error, place);
        // Converting a member can run Python's code, which may change the original.
        let dict = match parts.cast::<PyDict>() {
            Ok(dict) if dict.is_exact_instance_of::<PyDict>() => dict.copy(),
            _ => py.get_type::<PyDict>().call1((parts,)).and_then(|dict| Ok(dict.cast_into()?)),
        };
        let dict = dict.map_err(failed)?;
        self.budget.spend(parts, Made::Parts(dict.len()), heap)?;
        let mut members = heap.list(dict.len())?;
        for (key, member) in dict {
            let key = (key.cast::<PyString>())
                .map_err(|_| self.refuse(py, format!("the key {key} is not a string"), place))?;
            let value = self.value(&member, plan, above, &place.then(Step::Key(key.as_unbound())))?;
            members.push(Member::new(heap.str(key.to_str().map_err(failed)?)?, value))?;
        }
        heap.object(&members)
    }

    #[cold]
    fn refuse(&self, py: Python<'_>, why: String, place: &Place<'_>) -> Stop {
        let own = Places::default();
        let name = place.name(py, self.lazily.map_or(&own, |(objects, _)| &objects.places));
        self.heap.stop(Fault::new(Cause::Host, format!("{name}: {why}")))
    }

    /// The fault for an exception, which becomes the error's cause.
    #[cold]
    fn failed(&self, py: Python<'_>, error: PyErr, place: &Place<'_>) -> Stop {
        interrupt::note(py, &error);
        let fault = self.heap.fault(self.refuse(py, error.to_string(), place));
        self.heap.stop(Fault { source: Some(Arc::new(error)), ..fault })
    }
}

impl<'c> Container<'c, '_> {
    /// The plan for a member that was not copied ahead, and the least extent to which it is needed.
    pub fn of_any_member(self) -> (&'c Arc<Plan>, Extent) {
        match (&self.plan.members, self.extent) {
            (_, Extent::Written | Extent::Whole) => (Plan::surface(), self.extent),
            (Some(each), Extent::Parts | Extent::Kept) if self.plan.fields.is_empty() => {
                (each, Extent::Parts)
            }
            (each, _) => (each.as_ref().unwrap_or(Plan::surface()), Extent::Fetched),
        }
    }
}
