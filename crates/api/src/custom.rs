//! The host's own functions.

use std::any::Any;
use std::fmt;

use jsonglot_ir::{Error, ErrorKind, Host, Lambda, Leaf};
use jsonglot_value::{Cause, Demand, Fault, Heap, Outcome, Source, Stop, Value};
use serde::{Deserialize, Serialize};

use super::Operand;
use crate::internal::*;
use jsonglot_eval::arity;

/// The steps that a call of a custom function costs.
const CALL_STEPS: usize = 32;

/// Why a custom function failed. Any error converts to it with `?`, and so does a string with `into`.
///
/// It becomes the [`source`](std::error::Error::source) of the run's [`Error`].
pub type FunctionError = Box<dyn std::error::Error + Send + Sync>;

/// A custom function's error with a code, which becomes [`Error::code`] and is what JsonLogic's `try` sees.
#[derive(Debug, thiserror::Error)]
#[error("{code}: {error}")]
pub struct CodedError {
    code: String,
    #[source]
    error: FunctionError,
}

impl CodedError {
    /// Gives a code to an error or a message.
    ///
    /// ```
    /// # use jsonglot::{CodedError, Dialect};
    /// let builder = Dialect::Jsonata.builder().function("pay", |_| Err(CodedError::new("E42", "no funds").into()));
    /// let error = builder.compile("$pay()")?.eval_str("null").unwrap_err();
    /// assert_eq!((error.code(), error.message()), (Some("E42"), "no funds"));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn new(code: impl Into<String>, error: impl Into<FunctionError>) -> Self {
        Self { code: code.into(), error: error.into() }
    }
}

/// Fails the run with a custom function's error.
#[cold]
fn fail(error: FunctionError, heap: &Heap) -> Stop {
    let (code, error) = match error.downcast::<CodedError>() {
        Ok(coded) => (Some(coded.code.into()), coded.error),
        Err(error) => (None, error),
    };
    let fault = Fault::new(Cause::Run, error.to_string());
    heap.stop(Fault { code, source: Some(Source::from(error)), ..fault })
}

/// The leaf for [`Builder::function`](super::Builder::function).
pub(super) fn function(
    name: &str,
    pure: bool,
    function: impl Fn(&[serde_json::Value]) -> Result<serde_json::Value, FunctionError> + Send + Sync + 'static,
) -> Leaf {
    Leaf::closure(name.to_owned(), pure, move |operands, host| {
        let heap = host.heap();
        heap.charge(CALL_STEPS)?;
        let result = heap.lend(operands, &function)?;
        heap.check_interrupts()?;
        heap.adopt(heap.import(&result.map_err(|error| fail(error, heap))?, &Demand::whole())?)
    })
}

/// The leaf for [`Builder::operator`](super::Builder::operator).
pub(super) fn operator(
    name: &str,
    frontend: &'static dyn Frontend,
    operator: impl for<'a> Fn(&mut Call<'_, 'a>) -> Result<Operand<'a>, FunctionError> + Send + Sync + 'static,
) -> Leaf {
    let leaf = Leaf::closure(name.to_owned(), false, move |operands, host| {
        host.heap().charge(CALL_STEPS)?;
        let mut call = Call { operands, host, frontend, fault: None };
        let result = operator(&mut call);
        call.finish(result)
    });
    leaf.lazy()
}

/// One call of a function that was added with [`Builder::operator`](super::Builder::operator).
///
/// The function may return an error from these methods with `?`, or carry on without it. Reaching a limit ends the
/// run either way.
pub struct Call<'c, 'a> {
    operands: &'c [Value<'a>],
    host: &'c mut dyn Host<'a>,
    frontend: &'static dyn Frontend,
    /// The fault behind the last error that the function was given.
    fault: Option<Fault>,
}

impl<'a> Call<'_, 'a> {
    /// How many operands the program wrote.
    pub fn operand_count(&self) -> usize {
        self.operands.len()
    }

    /// Evaluates the operand at a position, anew each time. One beyond the last has no value.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::Jsonata.builder().operator("try", |call| Ok(call.operand(0).or_else(|_| call.operand(1))?));
    /// assert_eq!(builder.compile("$try($number('x'), 0)")?.eval_str("null")?, "0");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn operand(&mut self, position: usize) -> Result<Operand<'a>, Error> {
        let operand = self.operands.get(position).copied().unwrap_or(Value::ABSENT);
        if arity(operand) == Some(Lambda::THUNK) {
            self.evaluate(|host| host.call(operand, &[]))
        } else {
            Ok(Operand(operand))
        }
    }

    /// Calls a function that the program passed in. JSONata and Computo have such values.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::Jsonata.builder().operator("twice", |call| {
    ///     let (function, start) = (call.operand(0)?, call.operand(1)?);
    ///     let once = call.invoke(function, &[start])?;
    ///     Ok(call.invoke(function, &[once])?)
    /// });
    /// assert_eq!(builder.compile("$twice(function($n) { $n * 3 }, 1)")?.eval_str("null")?, "9");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn invoke(&mut self, function: Operand<'a>, arguments: &[Operand<'a>]) -> Result<Operand<'a>, Error> {
        let (frontend, arguments) = (self.frontend, arguments.iter().map(|argument| argument.0).collect());
        self.evaluate(|host| frontend.call(function.0, arguments, host))
    }

    /// The context that was passed to [`Session::run_with`](super::Session::run_with), if it is a `T`.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session};
    /// struct User(String);
    ///
    /// let builder = Dialect::Jsonata.builder();
    /// let builder = builder.operator("user", |call| Ok(call.context::<User>().ok_or("no user")?.0.as_str().into()));
    /// let (program, user) = (builder.compile("$user()")?, User("ada".into()));
    /// assert_eq!(Session::new().run_with(&program, Input::None, &user)?.as_str(), Some("ada"));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn context<T: Any>(&self) -> Option<&'a T> {
        self.host.context()?.downcast_ref()
    }

    /// Whether the program's dialect counts a value as true.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let builder = Dialect::JsonLogic.builder().operator("yesNo", |call| {
    ///     let value = call.operand(0)?;
    ///     Ok(if call.is_truthy(value)? { "yes" } else { "no" }.into())
    /// });
    /// assert_eq!(builder.compile(r#"{"yesNo": [[]]}"#)?.eval(&json!(null))?, "no");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn is_truthy(&mut self, value: Operand<'a>) -> Result<bool, Error> {
        let truth = self.frontend.truth();
        self.attempt(|host| truth.test(value.0, host.heap()))
    }

    /// Makes a value from any `Serialize`, such as a `String` or a `serde_json::Value`.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let builder = Dialect::Jsonata.builder().operator("shout", |call| {
    ///     let text = call.operand(0)?.as_str().ok_or("not a string")?;
    ///     Ok(call.serialize(&format!("{text}!"))?)
    /// });
    /// assert_eq!(builder.compile("$shout('hi')")?.eval(&json!(null))?, "hi!");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn serialize(&mut self, value: &(impl Serialize + ?Sized)) -> Result<Operand<'a>, Error> {
        self.attempt(|host| {
            let (heap, before) = (host.heap(), host.heap().used());
            let value = heap.import_typed(value, &Demand::whole())?;
            heap.charge(heap.used().saturating_sub(before) / 16).map(|()| Operand(value))
        })
    }

    /// Makes an array of those items that have a value, without copying them.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::JsonQuery.builder().operator("everyOther", |call| {
    ///     let items = call.operand(0)?.items().ok_or("not an array")?;
    ///     Ok(call.array(items.step_by(2))?)
    /// });
    /// assert_eq!(builder.compile("everyOther(get())")?.eval_str("[1, 2, 3]")?, "[1,3]");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn array(&mut self, items: impl IntoIterator<Item = Operand<'a>>) -> Result<Operand<'a>, Error> {
        let items = items.into_iter().filter(|item| !item.is_absent()).map(|item| Ok(item.0));
        self.attempt(|host| host.heap().collect(items).map(Operand))
    }

    /// Reads a value as a type of your own, which may borrow its strings.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::Jsonata.builder().operator("distance", |call| {
    ///     let point = call.operand(0)?;
    ///     let (x, y): (f64, f64) = call.deserialize(point)?;
    ///     Ok(x.hypot(y).into())
    /// });
    /// assert_eq!(builder.compile("$distance([3, 4])")?.eval_str("null")?, "5");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn deserialize<T: Deserialize<'a>>(&mut self, value: Operand<'a>) -> Result<T, Error> {
        self.attempt(|host| host.heap().export_typed(value.0))
    }

    /// Runs a part of the program.
    fn evaluate(
        &mut self,
        work: impl FnOnce(&mut dyn Host<'a>) -> Outcome<'a>,
    ) -> Result<Operand<'a>, Error> {
        self.attempt(|host| {
            let value = work(host)?;
            host.heap().check_usable(&[value]).map(|()| Operand(value))
        })
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut dyn Host<'a>) -> Result<T, Stop>) -> Result<T, Error> {
        let fault = match self.fault.take() {
            Some(limit @ Fault { cause: Cause::Limit(_), .. }) => limit,
            earlier => {
                if earlier.is_some() {
                    self.host.recover();
                }
                match work(self.host) {
                    Ok(result) => return Ok(result),
                    Err(stop) => self.host.heap().fault(stop),
                }
            }
        };
        Err(Error::of(self.fault.insert(fault).clone(), ErrorKind::Run))
    }

    fn finish(self, result: Result<Operand<'a>, FunctionError>) -> Outcome<'a> {
        let heap = self.host.heap();
        heap.check_interrupts()?;
        if let Some(fault) = self.fault {
            // A fault that the function only passes on keeps its code, its place and any thrown value.
            let returned = result.as_ref().err().and_then(|error| error.downcast_ref::<Error>());
            if matches!(fault.cause, Cause::Limit(_))
                || returned.is_some_and(|error| error.message() == fault.message)
            {
                return Err(heap.stop(fault));
            }
            self.host.recover();
        }
        result.map(|result| result.0).map_err(|error| fail(error, heap))
    }
}

impl fmt::Debug for Call<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("operand_count", &self.operand_count()).finish_non_exhaustive()
    }
}
