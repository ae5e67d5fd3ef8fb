//! Between Python's objects and values, converting only what a program reads.

use jsonglot_value::{Cause, Demand, Extent, Fault, Heap, Marks, Member, Number, Outcome, Stop, Value, View};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// A dict that the program only passes through is converted in part. Under this key it holds its position in
/// `Converter::kept`, so that the result can contain the original.
const KEPT: &str = "\0kept";

/// The Python strings for a demand's field names, in a tree of the same shape, so that none is created during a run.
#[derive(Default)]
pub struct Keys {
    fields: Vec<(Py<PyString>, Keys)>,
    members: Option<Box<Keys>>,
    items: Option<Box<Keys>>,
}

impl Keys {
    pub fn of(py: Python<'_>, demand: &Demand) -> Self {
        let fields = demand
            .fields()
            .iter()
            .map(|field| (PyString::intern(py, field.name.as_str()).unbind(), Self::of(py, &field.demand)));
        let [members, items] = [&demand.members, &demand.items]
            .map(|part| part.as_ref().map(|part| Box::new(Self::of(py, part))));
        Self { fields: fields.collect(), members, items }
    }
}

/// One run's conversions.
#[derive(Default)]
pub struct Converter<'py> {
    /// The dicts that were converted in part and may be in the result, where the original objects are used.
    kept: Vec<Bound<'py, PyAny>>,
}

fn refuse(heap: &Heap, why: impl ToString) -> Stop {
    heap.stop(Fault::new(Cause::Syntax, why.to_string()))
}

impl<'py> Converter<'py> {
    pub fn import<'a>(
        &mut self,
        object: &Bound<'py, PyAny>,
        (demand, keys): (&Demand, &Keys),
        kept: bool,
        heap: &'a Heap,
        depth: usize,
    ) -> Outcome<'a> {
        let kept = kept || demand.extent == Extent::Kept;
        if let Ok(dict) = object.cast::<PyDict>() {
            heap.nest(depth, |depth| self.dict(dict, (demand, keys), kept, heap, depth))
        } else if let Ok(text) = object.cast::<PyString>() {
            heap.text(text.to_str().map_err(|error| refuse(heap, error))?)
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Ok(truth.is_true().into())
        } else if let Ok(integer) = object.cast::<PyInt>() {
            let number = integer
                .extract::<i64>()
                .map(Number::from)
                .or_else(|_| integer.extract::<u64>().map(Number::from));
            number
                .or_else(|_| integer.extract().map(Number::Float))
                .map(Value::number)
                .map_err(|error| refuse(heap, error))
        } else if object.is_none() {
            Ok(Value::NULL)
        } else if let Ok(list) = object.cast::<PyList>() {
            heap.nest(depth, |depth| self.items(list.iter(), (demand, keys), kept, heap, depth))
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            heap.nest(depth, |depth| self.items(tuple.iter(), (demand, keys), kept, heap, depth))
        } else {
            match object.cast::<PyFloat>().map(|float| float.value()) {
                Ok(float) if float.is_finite() => Ok(float.into()),
                Ok(float) => Err(refuse(heap, format!("{float} is not a JSON number"))),
                Err(_) => Err(refuse(heap, format!("{} is not a JSON type", object.get_type()))),
            }
        }
    }

    fn items<'a>(
        &mut self,
        items: impl Iterator<Item = Bound<'py, PyAny>>,
        (demand, keys): (&Demand, &Keys),
        kept: bool,
        heap: &'a Heap,
        depth: usize,
    ) -> Outcome<'a> {
        let keys = keys.items.as_deref().unwrap_or(keys);
        heap.collect(items.enumerate().map(|(position, item)| {
            let demand = if demand.is_whole() { Some(demand) } else { demand.for_position(position, kept) };
            demand.map_or(Ok(Value::NULL), |demand| self.import(&item, (demand, keys), kept, heap, depth))
        }))
    }

    fn dict<'a>(
        &mut self,
        dict: &Bound<'py, PyDict>,
        (demand, keys): (&Demand, &Keys),
        kept: bool,
        heap: &'a Heap,
        depth: usize,
    ) -> Outcome<'a> {
        let named = demand.fields().iter().zip(&keys.fields);
        if demand.is_whole() || demand.members.is_some() {
            let (mut members, whole) = (heap.list(dict.len())?, Demand::whole());
            // The demand for every member can be used only if no named member needs more.
            let each = demand
                .members
                .as_deref()
                .zip(keys.members.as_deref())
                .filter(|_| !kept && !demand.is_whole() && named.len() == 0);
            for (key, value) in dict {
                let key = key
                    .cast::<PyString>()
                    .map_err(|_| refuse(heap, format!("the key {key} is not a string")))?;
                let key = heap.str(key.to_str().map_err(|error| refuse(heap, error))?)?;
                members.push(Member::new(
                    key,
                    self.import(&value, each.unwrap_or((&whole, keys)), false, heap, depth)?,
                ))?;
            }
            return heap.object(&members);
        }
        let mut members = heap.list(named.len() + 1)?;
        for (field, (key, keys)) in named {
            if let Some(value) = dict.get_item(key).map_err(|error| refuse(heap, error))? {
                members.push(Member::new(
                    heap.str(field.name.as_str())?,
                    self.import(&value, (&field.demand, keys), false, heap, depth)?,
                ))?;
            }
        }
        if kept && !dict.is_empty() {
            members.push(Member::new(
                KEPT,
                Value::marked(heap.copy(&[Value::count(self.kept.len())])?, Marks::Sealed),
            ))?;
            self.kept.push(dict.clone().into_any());
        }
        heap.part_of_object(&members, !dict.is_empty())
    }

    pub fn export(
        &self,
        py: Python<'py>,
        value: Value<'_>,
        heap: &Heap,
        depth: usize,
    ) -> Result<Bound<'py, PyAny>, Stop> {
        let failed = |error: PyErr| heap.fail(error.to_string());
        heap.hold(64 + value.as_str().map_or(0, str::len))?;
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
                let items = items
                    .iter()
                    .map(|&item| self.export(py, item, heap, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                PyList::new(py, items).map(Bound::into_any).map_err(failed)
            })?,
            View::Object(object) => match object
                .members()
                .last()
                .filter(|last| last.value.is_marked() && last.key.as_str() == KEPT)
            {
                Some(last)
                    if let Some(dict) = last
                        .value
                        .as_array()
                        .and_then(|place| self.kept.get(place.first()?.as_f64()? as usize)) =>
                {
                    dict.clone()
                }
                _ => heap.nest(depth, |depth| {
                    let dict = PyDict::new(py);
                    for Member { key, value } in object.members() {
                        let key = heap.key_text(key)?;
                        heap.hold(64 + key.len())?;
                        dict.set_item(key, self.export(py, *value, heap, depth)?).map_err(failed)?;
                    }
                    Ok(dict.into_any())
                })?,
            },
            View::Function(_) => return Err(heap.fail("a function cannot be a result")),
            View::Verbatim(token) => return Err(heap.refuse_verbatim(token)),
        })
    }
}
