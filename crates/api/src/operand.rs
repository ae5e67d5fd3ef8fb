//! Values as a custom operator sees them.

use jsonglot_value::{Kind, Number, Value};

/// A value within a run: an operand of a [`Call`](super::Call), or its result. It borrows its contents.
///
/// Make one from a boolean, a number or a `&str` with `into`, and from anything else with
/// [`Call::serialize`](super::Call::serialize).
#[derive(Clone, Copy, Debug)]
pub struct Operand<'a>(pub(super) Value<'a>);

impl<'a> Operand<'a> {
    /// JSON's null.
    pub const NULL: Self = Self(Value::NULL);

    /// Whether there is no value, which some dialects tell apart from null.
    pub fn is_absent(self) -> bool {
        self.0.is_absent()
    }

    /// Whether it is null.
    pub fn is_null(self) -> bool {
        self.0.is(Value::NULL)
    }

    /// Whether it is a function, which [`Call::invoke`](super::Call::invoke) can call.
    pub fn is_function(self) -> bool {
        self.0.kind() == Kind::Function
    }

    /// The boolean, if it is one.
    pub fn as_bool(self) -> Option<bool> {
        self.0.as_bool()
    }

    /// The number, if it is one. An integer beyond 2^53 is rounded.
    pub fn as_f64(self) -> Option<f64> {
        self.0.as_f64()
    }

    /// The number, if it is whole and fits an `i64`.
    pub fn as_i64(self) -> Option<i64> {
        self.0.as_number()?.to_exact()
    }

    /// The number, if it is whole and fits a `u64`.
    pub fn as_u64(self) -> Option<u64> {
        self.0.as_number()?.to_exact()
    }

    /// The string, if it is one.
    pub fn as_str(self) -> Option<&'a str> {
        self.0.as_str()
    }

    /// The items, if it is an array.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Operand};
    /// let builder = Dialect::Jsonata.builder().operator("last", |call| {
    ///     Ok(call.operand(0)?.items().and_then(Iterator::last).unwrap_or(Operand::NULL))
    /// });
    /// assert_eq!(builder.compile("$last([1, 2])")?.eval_str("null")?, "2");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn items(self) -> Option<impl ExactSizeIterator<Item = Self>> {
        Some(self.0.as_array()?.iter().copied().map(Self))
    }

    /// The keys and values in order, if it is an object.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::Jsonata.builder().operator("firstKey", |call| {
    ///     let (key, _) = call.operand(0)?.members().and_then(|mut members| members.next()).ok_or("no members")?;
    ///     Ok(key.into())
    /// });
    /// assert_eq!(builder.compile("$firstKey($)")?.eval_str(r#"{"b": 1, "a": 2}"#)?, r#""b""#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn members(self) -> Option<impl ExactSizeIterator<Item = (&'a str, Self)>> {
        Some(self.0.as_object()?.iter().map(|(key, value)| (key, Self(value))))
    }

    /// The value of a key, if it is an object that has that key.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::Jsonata.builder().operator("id", |call| Ok(call.operand(0)?.get("id").ok_or("no id")?));
    /// assert_eq!(builder.compile("$id($)")?.eval_str(r#"{"id": 7}"#)?, "7");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn get(self, key: &str) -> Option<Self> {
        self.0.as_object()?.get(key).map(Self)
    }
}

impl From<bool> for Operand<'_> {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// NaN and infinity become null.
impl From<f64> for Operand<'_> {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self(number.into()) } else { Self::NULL }
    }
}

impl From<i64> for Operand<'_> {
    fn from(integer: i64) -> Self {
        Self(Value::number(Number::from(integer)))
    }
}

impl From<u64> for Operand<'_> {
    fn from(integer: u64) -> Self {
        Self(Value::number(Number::from(integer)))
    }
}

impl<'a> From<&'a str> for Operand<'a> {
    fn from(text: &'a str) -> Self {
        Self(text.into())
    }
}
