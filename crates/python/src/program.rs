//! The compiled program, as Python sees it.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Document, Error, ErrorKind, FunctionError, Input, Limits, Output, Session};
use jsonglot_value::{Demand, Heap};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyDict, PyTuple};
use serde_json::Value;

use crate::column::{self, Mode};
use crate::convert::{Converter, Keys};
use crate::{exception, interrupt, raise};

/// For a text longer than this, releasing the interpreter's lock is worth its cost.
pub const LONG: usize = 64 << 10;

/// How a program is compiled: `Settings` in Python.
#[derive(FromPyObject)]
struct Settings {
    dialect: Option<String>,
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

fn to_tree(object: &Bound<'_, PyAny>) -> Result<Value, Error> {
    let heap = Heap::default();
    let value = Converter::default().import(object, (&Demand::whole(), &Keys::default()), false, &heap, 0);
    value.and_then(|value| heap.export(value)).map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Input))
}

fn to_document(object: &Bound<'_, PyAny>) -> PyResult<Document> {
    to_tree(object).and_then(|tree| Document::from_value(&tree)).map_err(raise)
}

fn call(function: &Py<PyAny>, operands: &[Value]) -> Result<Value, FunctionError> {
    Python::attach(|py| {
        let (heap, converter) = (Heap::default(), Converter::default());
        let object = |tree| {
            heap.import(tree, &Demand::whole()).and_then(|value| converter.export(py, value, &heap, 0))
        };
        let operands = operands
            .iter()
            .map(object)
            .collect::<Result<Vec<_>, _>>()
            .map_err(|stop| heap.fault(stop).message)?;
        let result = function.bind(py).call1(PyTuple::new(py, operands)?).inspect_err(|error| {
            // As with `except Exception`, a program cannot catch a `KeyboardInterrupt` or a `SystemExit`.
            if !error.is_instance_of::<PyException>(py) {
                interrupt::cancel(error.clone_ref(py));
            }
        });
        Ok(to_tree(&result?)?)
    })
}

impl Settings {
    /// The builder for each dialect.
    fn builders(self, py: Python<'_>) -> PyResult<impl Fn(Dialect) -> Builder> {
        let LimitSettings { steps, memory, depth, timeout } = self.limits;
        let limits = depth.into_iter().fold(
            memory.into_iter().fold(steps.into_iter().fold(Limits::default(), Limits::steps), Limits::memory),
            Limits::depth,
        );
        let timeout = timeout
            .map(Duration::try_from_secs_f64)
            .transpose()
            .map_err(|error| raise(Error::new(ErrorKind::Usage, error.to_string())))?;
        let limits = timeout.into_iter().fold(limits, Limits::timeout);
        let variables = self
            .variables
            .into_iter()
            .map(|(name, value)| Ok((name, to_tree(value.bind(py)).map_err(raise)?)));
        let variables = variables.collect::<PyResult<Vec<_>>>()?;
        let samples =
            self.samples.iter().map(|sample| to_document(sample.bind(py))).collect::<PyResult<Vec<_>>>()?;
        let schema = self.schema.map(|schema| to_document(schema.bind(py))).transpose()?;
        let functions: Vec<_> =
            self.functions.into_iter().map(|(name, function)| (name, Arc::new(function))).collect();
        let log = self.log.map(Arc::new);
        Ok(move |dialect: Dialect| {
            let mut builder =
                samples.iter().fold(dialect.builder().limits(limits).strict(self.strict), Builder::sample);
            builder = schema.iter().fold(builder, Builder::schema);
            builder = self.options.iter().fold(builder, |builder, (name, value)| builder.option(name, value));
            builder = variables.iter().fold(builder, |builder, (name, value)| builder.variable(name, value));
            builder = self.exclude.iter().fold(builder, |builder, name| builder.exclude(name));
            builder = functions.iter().cloned().fold(builder, |builder, (name, function)| {
                builder.function(&name, move |operands| call(&function, operands))
            });
            log.iter().cloned().fold(builder, |builder, log| {
                builder.log(move |value| drop(call(&log, std::slice::from_ref(value))))
            })
        })
    }
}

/// A compiled program. Threads may share it, and it can be pickled.
#[pyclass(frozen, module = "jsonglot._native")]
pub struct Program {
    pub program: jsonglot::Program,
    keys: Keys,
    #[pyo3(get)]
    dialect: &'static str,
    settings: Py<PyAny>,
}

/// Does `work` in this thread's session, with these variables bound.
fn in_session<T>(
    variables: Option<&Bound<'_, PyDict>>,
    work: impl FnOnce(&mut Session) -> PyResult<T>,
) -> PyResult<T> {
    thread_local!(static SPARE: Cell<Option<Box<Session>>> = const { Cell::new(None) });
    let mut session = SPARE.take().unwrap_or_else(interrupt::session);
    let variables = variables
        .into_iter()
        .flatten()
        .map(|(name, value)| Ok((name.extract::<String>()?, to_document(&value)?)));
    let variables = variables.collect::<PyResult<Vec<_>>>()?;
    for (name, value) in &variables {
        session.bind(name, value.clone());
    }
    let result = work(&mut session);
    for (name, _) in &variables {
        session.unbind(name);
    }
    SPARE.set(Some(session));
    // A run that was interrupted always fails.
    result.or_else(|error| interrupt::take().and(Err(error)))
}

impl Program {
    fn text(&self, session: &mut Session, text: &str) -> Result<String, Error> {
        session.run(&self.program, Input::Text(text))?.to_json()
    }

    fn run<'a, 'py>(
        &'a self,
        session: &'a mut Session,
        converter: &mut Converter<'py>,
        data: &Bound<'py, PyAny>,
    ) -> Result<Output<'a>, Error> {
        session.run_loaded(&self.program, |heap| {
            let value = converter.import(data, (self.program.demand(), &self.keys), false, heap, 0);
            value.map(|value| (value, 0)).map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Input))
        })?
    }
}

#[pymethods]
impl Program {
    #[new]
    fn new(source: &str, settings: Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, extracted) = (settings.py(), settings.extract::<Settings>()?);
        let (named, builders) = (extracted.dialect.clone(), extracted.builders(py)?);
        let dialect =
            named.map_or_else(|| Dialect::detect_with(source, &builders), |id| id.parse()).map_err(raise)?;
        let program = builders(dialect).compile(source).map_err(raise)?;
        Ok(Self {
            keys: Keys::of(py, program.demand()),
            program,
            dialect: dialect.name(),
            settings: settings.unbind(),
        })
    }

    /// Runs the program on Python data. If there is no value, it gives `default`.
    #[pyo3(signature = (data = None, /, *, variables = None, default = None))]
    fn eval<'py>(
        &self,
        py: Python<'py>,
        data: Option<Bound<'py, PyAny>>,
        variables: Option<&Bound<'py, PyDict>>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (data, mut converter) = (data.unwrap_or_else(|| py.None().into_bound(py)), Converter::default());
        in_session(variables, |session| match self.run(session, &mut converter, &data).map_err(raise)? {
            result if result.is_absent() => Ok(default),
            result => {
                result.convert(|value, heap| converter.export(py, value, heap, 0)).map(Some).map_err(raise)
            }
        })
    }

    /// Runs the program on a JSON text, and gives JSON text.
    #[pyo3(signature = (text, /, *, variables = None))]
    fn eval_str(
        &self,
        py: Python<'_>,
        text: &str,
        variables: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<String> {
        in_session(variables, |session| {
            if text.len() > LONG { py.detach(|| self.text(session, text)) } else { self.text(session, text) }
                .map_err(raise)
        })
    }

    /// Runs the program on each of a list of JSON texts, while other threads run.
    #[pyo3(signature = (texts, /, *, variables = None))]
    fn eval_batch(
        &self,
        py: Python<'_>,
        texts: Vec<PyBackedStr>,
        variables: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Vec<String>> {
        in_session(variables, |session| {
            let run = |(row, text): (usize, &PyBackedStr)| {
                interrupt::check_row(row).and_then(|()| self.text(session, text))
            };
            py.detach(|| texts.iter().enumerate().map(run).collect::<Result<_, _>>()).map_err(raise)
        })
    }

    /// The paths that the program can read.
    #[getter]
    fn reads(&self) -> Vec<String> {
        self.program.reads()
    }

    /// The text that it was compiled from.
    #[getter]
    fn source(&self) -> &str {
        self.program.source()
    }

    /// The faults that are raised only if they are reached, and likely mistakes.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.program.warnings().iter().map(|warning| exception(py, warning)).collect()
    }

    fn _explain(&self, text: &str) -> PyResult<(String, String)> {
        let explanation =
            in_session(None, |session| session.explain(&self.program, Input::Text(text)).map_err(raise))?;
        Ok((explanation.to_string(), explanation.to_json()))
    }

    fn _translate(&self, to: &str, guards: bool) -> PyResult<(String, HashMap<String, String>, Vec<String>)> {
        let translate = if guards { Dialect::translate_guarded } else { Dialect::translate_with };
        let translation = to
            .parse()
            .and_then(|target| translate(target, &self.program, &jsonglot::Layout::default()))
            .map_err(raise)?;
        let options = translation.options().map(|(name, value)| (name.into(), value.into())).collect();
        Ok((
            translation.source().into(),
            options,
            translation.caveats().iter().map(|caveat| caveat.message().into()).collect(),
        ))
    }

    fn _eval_column<'py>(
        &self,
        py: Python<'py>,
        buffers: (&[u8], &[u8], &[u8]),
        boolean: bool,
        null_on_error: bool,
    ) -> PyResult<[Bound<'py, PyBytes>; 3]> {
        let mode = Mode { boolean, null_on_error };
        let column = in_session(None, |session| {
            py.detach(|| column::run(session, &self.program, buffers.into(), mode)).map_err(raise)
        })?;
        Ok([column.valid, column.offsets, column.data].map(|buffer| PyBytes::new(py, &buffer)))
    }

    fn __getnewargs__(&self) -> (&str, &Py<PyAny>) {
        (self.source(), &self.settings)
    }

    fn __repr__(&self) -> String {
        format!(
            "<jsonglot.Program in {}: {:.60}>",
            self.dialect,
            serde_json::json!(self.source()).to_string()
        )
    }
}
