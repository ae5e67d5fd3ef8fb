//! The compiled program, as Python sees it.

use std::collections::HashMap;
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Dialect, Error, ErrorKind, Input, Output, Session};
use jsonglot_eval::analyse::demand;
use jsonglot_value::{Heap, Stop, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyDict, PyString};
use pyo3::{PyTraverseError, PyVisit};

use crate::column::{self, Mode};
use crate::data::{self, Plan};
use crate::settings::{Function, Settings};
use crate::{exception, interrupt, raise, worker};

/// For a text longer than this, releasing the interpreter's lock is worth its cost.
pub const LONG: usize = 64 << 10;

/// A compiled program. Threads may share it, and it can be pickled.
#[pyclass(frozen, weakref, module = "jsonglot._native")]
pub struct Program {
    pub program: jsonglot::Program,
    /// What is copied ahead of the input, and of each variable with its name.
    input: Arc<Plan>,
    variables: Vec<(data::Name, Arc<Plan>)>,
    #[pyo3(get)]
    dialect: &'static str,
    settings: Py<PyAny>,
    functions: Vec<Function>,
}

type Variables<'v, 'py> = Option<&'v Bound<'py, PyDict>>;

/// Does `work` in this thread's session, with copies of these variables bound.
fn in_session<T>(
    variables: Variables<'_, '_>,
    work: impl FnOnce(&mut Session) -> PyResult<T>,
) -> PyResult<T> {
    let variables =
        variables.map(|dict| dict.items().extract::<Vec<(String, Bound<'_, PyAny>)>>()).transpose()?;
    let copies = variables.iter().flatten().map(|(name, value)| Ok((name, data::to_document(value)?)));
    let copies = copies.collect::<PyResult<Vec<_>>>()?;
    worker::with(|Matcher { session, .. }| {
        copies.iter().for_each(|(name, value)| _ = session.bind(name, value.clone()));
        let result = work(session);
        copies.iter().for_each(|(name, _)| _ = session.unbind(name));
        result
    })
}

impl Program {
    fn text(&self, session: &mut Session, text: &str) -> Result<String, Error> {
        session.run(&self.program, Input::Text(text))?.to_json()
    }

    fn load<'a>(
        &self,
        data: &Bound<'_, PyAny>,
        bound: Variables<'_, '_>,
        heap: &'a Heap,
    ) -> Result<Given<'a>, Stop> {
        let input = Given::input(data::load(data, &None, &self.input, heap)?);
        let Some(bound) = bound else { return Ok(input) };
        let mut values = heap.list(self.variables.len())?;
        for (name, plan) in &self.variables {
            let value = bound.get_item(name).ok().flatten();
            values.push(value.map_or(Ok(Value::ABSENT), |value| data::load(&value, name, plan, heap))?)?;
        }
        Ok(Given { variables: values.finish(), ..input })
    }

    /// The result on Python data, if there is one.
    fn data<'py>(
        &self,
        session: &mut Session,
        data: &Bound<'py, PyAny>,
        variables: Variables<'_, '_>,
    ) -> Result<Option<Bound<'py, PyAny>>, Error> {
        let load = |heap| {
            self.load(data, variables, heap).map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Input))
        };
        let result: Output<'_> = session.run_given(&self.program, None, load)??;
        (!result.is_absent())
            .then(|| result.convert(|value, heap| data::export(data.py(), value, heap)))
            .transpose()
    }
}

#[pymethods]
impl Program {
    #[new]
    fn new(source: &str, settings: Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, extracted) = (settings.py(), settings.extract::<Settings>()?);
        let (named, (builders, functions)) = (extracted.dialect.clone(), extracted.builders(py)?);
        let dialect =
            named.map_or_else(|| Dialect::detect_with(source, &builders), |id| id.parse()).map_err(raise)?;
        let program = builders(dialect).compile(source).map_err(raise)?;
        let (input, variables) = demand::of_host(program.unit());
        let variables = (program.unit().variables.iter().zip(&variables))
            .map(|((name, _), demand)| (Some(PyString::intern(py, name).unbind()), Plan::of(py, demand)));
        let (input, variables) = (Plan::of(py, &input), variables.collect());
        Ok(Self {
            program,
            input,
            variables,
            dialect: dialect.name(),
            settings: settings.unbind(),
            functions,
        })
    }

    /// Lets Python collect a program whose function leads back to it, as a method of its owner does.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.settings)?;
        self.functions.iter().try_for_each(|function| visit.call(&**function))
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
        let data = data.unwrap_or_else(|| py.None().into_bound(py));
        Ok(worker::with(|worker| self.data(&mut worker.session, &data, variables).map_err(raise))?
            .or(default))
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

    /// Runs the program on each of a list of rows. A string is JSON text and gives that, and other threads run while
    /// such rows do. Any other row is data and gives data.
    ///
    /// A row that fails raises its error. With `on_error="null"` it gives `None`, and with `"error"` that error.
    #[pyo3(signature = (rows, /, *, variables = None, on_error = "fail"))]
    fn eval_batch<'py>(
        &self,
        py: Python<'py>,
        rows: Vec<Bound<'py, PyAny>>,
        variables: Option<&Bound<'py, PyDict>>,
        on_error: &str,
    ) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        if !["fail", "null", "error"].contains(&on_error) {
            return Err(PyValueError::new_err(r#"`on_error` is "fail", "null" or "error""#));
        }
        let ends_batch = |error: &Error| on_error == "fail" || interrupt::is_stopping(error);
        let outcome = |row: usize, result: Result<Option<Bound<'py, PyAny>>, Error>| {
            result.or_else(|error| {
                let exception = exception(py, &error)?;
                exception.setattr("row", row)?;
                if ends_batch(&error) {
                    Err(PyErr::from_value(exception))
                } else {
                    Ok((on_error == "error").then_some(exception))
                }
            })
        };
        let mut results = Vec::with_capacity(rows.len());
        in_session(variables, |session| {
            for alike in
                rows.chunk_by(|a, b| a.is_instance_of::<PyString>() && b.is_instance_of::<PyString>())
            {
                let first = results.len();
                if let [row] = alike
                    && !row.is_instance_of::<PyString>()
                {
                    let result = interrupt::check_row(first).and_then(|()| self.data(session, row, None));
                    results.push(outcome(first, result)?);
                    session.release();
                    continue;
                }
                let texts: Vec<_> = alike.iter().map(|row| row.extract::<PyBackedStr>()).collect();
                let mut outputs = Vec::with_capacity(texts.len());
                py.detach(|| {
                    for (row, text) in (first..).zip(&texts) {
                        let text = text
                            .as_ref()
                            .map_err(|_| Error::new(ErrorKind::Input, "the text has a lone surrogate"));
                        outputs.push(
                            interrupt::check_row(row).and(text).and_then(|text| self.text(session, text)),
                        );
                        if let Some(Err(error)) = outputs.last()
                            && ends_batch(error)
                        {
                            break;
                        }
                    }
                });
                for (row, output) in (first..).zip(outputs) {
                    results.push(outcome(row, output.map(|text| Some(PyString::new(py, &text).into_any())))?);
                }
            }
            Ok(results)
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

    fn _explain(&self, data: &Bound<'_, PyAny>) -> PyResult<(String, String)> {
        let data = data::to_document(data)?;
        let explanation = in_session(None, |session| session.explain(&self.program, &data).map_err(raise))?;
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
        spark_type: &Bound<'py, PyAny>,
    ) -> PyResult<[Bound<'py, PyBytes>; 3]> {
        let mode = Mode { boolean, null_on_error, spark_type: &data::to_tree(spark_type)? };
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
