//! From `compile`'s settings to a builder, with Python's functions as the program's own.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Error, ErrorKind, Limits};
use jsonglot_ir::Leaf;
use jsonglot_value::{Cause, Demand, Fault, Heap, Outcome, Stop, Value};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::data::{self, to_document};
use crate::{interrupt, raise};

/// The steps that a call of a function costs.
const CALL_STEPS: usize = 32;

/// `_Settings` in Python.
#[derive(FromPyObject)]
pub struct Settings {
    pub dialect: Option<String>,
    options: HashMap<String, String>,
    variables: HashMap<String, Py<PyAny>>,
    functions: HashMap<String, Py<PyAny>>,
    exclude: Vec<String>,
    samples: Vec<Py<PyAny>>,
    schema: Option<Py<PyAny>>,
    limits: LimitSettings,
    strict: bool,
    log: Option<Py<PyAny>>,
}

#[derive(FromPyObject)]
struct LimitSettings {
    steps: Option<u64>,
    memory: Option<usize>,
    depth: Option<usize>,
    timeout: Option<f64>,
}

/// One reference to a function, however many builders and programs share it.
pub type Function = Arc<Py<PyAny>>;

impl LimitSettings {
    fn limits(&self) -> PyResult<Limits> {
        let timeout = self.timeout.map(Duration::try_from_secs_f64).transpose();
        let timeout = timeout.map_err(|error| raise(Error::new(ErrorKind::Usage, error.to_string())))?;
        let limits = self.steps.into_iter().fold(Limits::default(), Limits::steps);
        let limits = self.memory.into_iter().fold(limits, Limits::memory);
        let limits = self.depth.into_iter().fold(limits, Limits::depth);
        Ok(timeout.into_iter().fold(limits, Limits::timeout))
    }
}

impl Settings {
    /// The builder for each dialect, and the functions that those hold.
    pub fn builders(self, py: Python<'_>) -> PyResult<(impl Fn(Dialect) -> Builder, Vec<Function>)> {
        let limits = self.limits.limits()?;
        let variables =
            self.variables.into_iter().map(|(name, value)| Ok((name, to_document(value.bind(py))?)));
        let variables = variables.collect::<PyResult<Vec<_>>>()?;
        let samples = self.samples.iter().map(|it| to_document(it.bind(py))).collect::<PyResult<Vec<_>>>()?;
        let schema = self.schema.map(|schema| to_document(schema.bind(py))).transpose()?;
        let functions: Vec<_> = self.functions.into_iter().map(|(name, it)| (name, Arc::new(it))).collect();
        let log = self.log.map(Arc::new);
        let held = functions.iter().map(|(_, function)| function).chain(&log).cloned().collect();
        let builders = move |dialect: Dialect| {
            let mut builder = dialect.builder().limits(limits).strict(self.strict);
            builder = samples.iter().fold(builder, Builder::sample);
            builder = schema.iter().fold(builder, Builder::schema);
            builder = self.options.iter().fold(builder, |builder, (name, value)| builder.option(name, value));
            builder =
                variables.iter().fold(builder, |builder, (name, it)| builder.document_variable(name, it));
            builder = self.exclude.iter().fold(builder, |builder, name| builder.exclude(name));
            builder = functions.iter().cloned().fold(builder, |builder, (name, function)| {
                let leaf =
                    Leaf::closure(name, false, move |operands, host| apply(&function, operands, host.heap()));
                builder.leaf(leaf, false)
            });
            log.iter().cloned().fold(builder, |builder, log| {
                builder.log(move |tree| {
                    let heap = Heap::default();
                    let value = heap.import(tree, &Demand::whole());
                    _ = value
                        .and_then(|value| Python::attach(|py| call(log.bind(py), &[value], &heap).map(drop)));
                })
            })
        };
        Ok((builders, held))
    }
}

/// Calls a function for a run. Its result is copied, since the function may change it later.
fn apply<'a>(function: &Function, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    heap.charge(CALL_STEPS)?;
    let result = Python::attach(|py| {
        data::copy(&call(function.bind(py), operands, heap)?, heap).map_err(|stop| match heap.fault(stop) {
            fault @ Fault { cause: Cause::Host, .. } => {
                let message = format!("in the function's result, {}", fault.message).into();
                heap.stop(Fault { cause: Cause::Run, message, ..fault })
            }
            fault => heap.stop(fault),
        })
    });
    heap.check_interrupts().and(result)
}

fn call<'py>(
    function: &Bound<'py, PyAny>,
    operands: &[Value<'_>],
    heap: &Heap,
) -> Result<Bound<'py, PyAny>, Stop> {
    let py = function.py();
    let operands = operands.iter().map(|&it| data::export(py, it, heap)).collect::<Result<Vec<_>, _>>()?;
    heap.check_host()?;
    PyTuple::new(py, operands).and_then(|operands| function.call1(operands)).map_err(|error| {
        interrupt::note(py, &error);
        let fault = Fault::new(Cause::Run, error.to_string());
        heap.stop(Fault { source: Some(Arc::new(error)), ..fault })
    })
}
