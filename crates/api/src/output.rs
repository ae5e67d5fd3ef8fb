//! The result of a run.

use std::fmt;

use jsonglot_ir::{Error, Span};
use jsonglot_value::{Heap, Outcome, Stop, Style, Value};
use serde::{Deserialize, Serialize, Serializer};

use super::Program;

/// The result of a run. It borrows from the session, the program and the input, so nothing is copied until asked.
///
/// Turning it into JSON fails if it holds a function, or if it is too large or too deep for the limits.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub(crate) value: Value<'a>,
    pub(crate) heap: &'a Heap,
    pub(crate) program: &'a Program,
}

impl<'a> Output<'a> {
    /// How a run has ended. A failure to fetch from the host comes before anything that was computed after it.
    #[inline(always)]
    pub(crate) fn of(
        outcome: Outcome<'a>,
        blamed: Option<Span>,
        heap: &'a Heap,
        program: &'a Program,
    ) -> Result<Self, Error> {
        match heap.check_host().and(outcome) {
            Ok(value) => Ok(Self { value, heap, program }),
            Err(stop) => Err(program.error(heap.fault(stop), blamed)),
        }
    }

    /// Whether there is no value, which some dialects tell apart from null.
    #[inline]
    pub fn is_absent(&self) -> bool {
        self.value.is_absent()
    }

    /// Whether the result is null.
    #[inline]
    pub fn is_null(&self) -> bool {
        self.value.is(Value::NULL)
    }

    /// The result, if it is a boolean.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        self.value.as_bool()
    }

    /// The result, if it is a number. An integer beyond 2^53 is rounded.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        self.value.as_f64()
    }

    /// The result, if it is a whole number that fits an `i64`.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        self.value.as_number()?.to_exact()
    }

    /// The result, if it is a whole number that fits a `u64`.
    #[inline]
    pub fn as_u64(&self) -> Option<u64> {
        self.value.as_number()?.to_exact()
    }

    /// The result, if it is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&'a str> {
        self.value.as_str()
    }

    /// Whether the program's dialect counts the result as true.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Session, serde_json::json};
    /// let program = Dialect::JsonLogic.compile(r#"{"var": "tags"}"#)?;
    /// assert!(!Session::new().run(&program, &json!({"tags": []}))?.is_truthy()?);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    #[inline]
    pub fn is_truthy(&self) -> Result<bool, Error> {
        self.checked(self.program.0.builder.frontend.truth().test(self.value, self.heap))
    }

    /// The result as an owned `serde_json::Value`. No value gives null.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session, serde_json::json};
    /// let program = Dialect::Jsonata.compile("[1..3]")?;
    /// assert_eq!(Session::new().run(&program, Input::None)?.to_value()?, json!([1, 2, 3]));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    #[inline]
    pub fn to_value(&self) -> Result<serde_json::Value, Error> {
        self.checked(self.heap.export(self.value))
    }

    /// The result as a type of your own, which may borrow its strings. No value counts as null.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session};
    /// let (program, mut session) = (Dialect::Jsonata.compile("[name, age]")?, Session::new());
    /// let person: (&str, u8) = session.run(&program, Input::Text(r#"{"name": "Ada", "age": 36}"#))?.deserialize()?;
    /// assert_eq!(person, ("Ada", 36));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn deserialize<T: Deserialize<'a>>(&self) -> Result<T, Error> {
        self.checked(self.heap.export_typed(self.value))
    }

    /// The result as compact JSON. No value gives `null`.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session};
    /// let program = Dialect::Jsonata.compile("[1..3]")?;
    /// assert_eq!(Session::new().run(&program, Input::None)?.to_json()?, "[1,2,3]");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    #[inline]
    pub fn to_json(&self) -> Result<String, Error> {
        self.checked(self.heap.json(self.value, &Style::COMPACT))
    }

    /// Appends the result as compact JSON. No value gives `null`.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session};
    /// let (program, mut line) = (Dialect::Jsonata.compile("[1..3]")?, String::from("result: "));
    /// Session::new().run(&program, Input::None)?.write_json(&mut line)?;
    /// assert_eq!(line, "result: [1,2,3]");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    #[inline]
    pub fn write_json(&self, out: &mut String) -> Result<(), Error> {
        self.checked(self.heap.write(self.value, &Style::COMPACT, out))
    }

    /// Appends the result as indented JSON.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session};
    /// let (program, mut text) = (Dialect::Jsonata.compile("[1, 2]")?, String::new());
    /// Session::new().run(&program, Input::None)?.write_pretty(&mut text)?;
    /// assert_eq!(text, "[\n  1,\n  2\n]");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn write_pretty(&self, out: &mut String) -> Result<(), Error> {
        self.checked(self.heap.write(self.value, &Style::PRETTY, out))
    }

    #[inline]
    fn checked<T>(&self, result: Result<T, Stop>) -> Result<T, Error> {
        self.heap.check_host().and(result).map_err(|stop| self.program.error(self.heap.fault(stop), None))
    }
}

/// No value is serialised as null.
impl Serialize for Output<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.heap.serializable(self.value).serialize(serializer)
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Output").field(&self.value).finish()
    }
}

/// The methods of [`Output`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(OutputExt)]
pub impl<'a> Output<'a> {
    /// What `take` makes of the result. No object in it is partly read, though some may be [the host's](Value::held).
    #[inline]
    fn convert<T>(&self, take: impl FnOnce(Value<'a>, &'a Heap) -> Result<T, Stop>) -> Result<T, Error> {
        self.checked(self.heap.whole(self.value).and_then(|value| take(value, self.heap)))
    }

    /// Like `convert`, for a `write` that leaves all objects to [`Heap::write`], which reads them in full one at a time.
    fn write_with<T>(&self, write: impl FnOnce(Value<'a>, &'a Heap) -> Result<T, Stop>) -> Result<T, Error> {
        self.checked(write(self.value, self.heap))
    }
}
