//! Numbers: doubles, and the 64-bit integers that a double would round.

use std::cmp::Ordering;
use std::fmt;

use crate::{Heap, Stop};

/// Every integer up to this size is a double.
const EXACT: u64 = 1 << 53;

/// A number. Build integers with `From`, which keeps the small ones as doubles.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// Nearly every number.
    Float(f64),
    /// An integer below -2^53.
    Signed(i64),
    /// An integer above 2^53.
    Unsigned(u64),
}

impl Number {
    /// The nearest double.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Number::Float(float) => float,
            Number::Signed(integer) => integer as f64,
            Number::Unsigned(integer) => integer as f64,
        }
    }

    /// The number as an integer, if it is a double that stands for exactly one.
    #[inline]
    pub fn to_integer(self) -> Option<i64> {
        let Number::Float(float) = self else { return None };
        let integer = float as i64;
        (integer as f64 == float && integer.unsigned_abs() <= EXACT).then_some(integer)
    }

    /// The number as an integer, if it is a whole number that is written as one and fits.
    #[inline]
    pub fn to_exact<T: TryFrom<i64> + TryFrom<u64>>(self) -> Option<T> {
        match (self.to_integer(), self) {
            (Some(integer), _) | (_, Number::Signed(integer)) => integer.try_into().ok(),
            (_, Number::Unsigned(integer)) => integer.try_into().ok(),
            (_, Number::Float(_)) => None,
        }
    }

    /// The number with the other sign, as a minus before a literal gives it: a large integer stays exact.
    pub fn negated(self) -> Self {
        match self {
            Number::Unsigned(large) if let Some(exact) = 0i64.checked_sub_unsigned(large) => exact.into(),
            _ => Number::Float(-self.to_f64()),
        }
    }

    /// Appends the number as ECMAScript writes it, `NaN` and `Infinity` included.
    #[inline]
    pub fn write(self, out: &mut String) {
        self.spelled(|digits| out.push_str(digits));
    }

    /// Like [`Number::write`], but appends the original `digits` if writing the double would lose some of them.
    #[inline(never)]
    pub(crate) fn write_keeping(self, digits: &str, out: &mut String) {
        // The double is the nearest to both texts, so they are the same number if their significant digits are.
        fn significant(text: &str) -> impl Iterator<Item = u8> {
            let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
            mantissa.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit)
        }
        self.spelled(|own| out.push_str(if significant(own).eq(significant(digits)) { own } else { digits }));
    }

    #[inline]
    fn spelled<T>(self, take: impl FnOnce(&str) -> T) -> T {
        match (self.to_integer(), self) {
            (Some(integer), _) | (_, Number::Signed(integer)) => take(itoa::Buffer::new().format(integer)),
            (_, Number::Unsigned(integer)) => take(itoa::Buffer::new().format(integer)),
            (_, Number::Float(float)) => take(ryu_js::Buffer::new().format(float)),
        }
    }

    /// The integer part, saturating far outside the range of the integers held.
    pub(crate) fn truncated(self) -> i128 {
        match self {
            Number::Float(float) => float as i128,
            Number::Signed(integer) => integer.into(),
            Number::Unsigned(integer) => integer.into(),
        }
    }
}

impl Heap {
    /// A number as ECMAScript writes it.
    pub fn digits(&self, number: Number) -> Result<&str, Stop> {
        self.charge(8)?;
        number.spelled(|digits| self.str(digits))
    }
}

impl From<u64> for Number {
    #[inline]
    fn from(integer: u64) -> Self {
        if integer <= EXACT { Number::Float(integer as i64 as f64) } else { Number::Unsigned(integer) }
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(integer: i64) -> Self {
        match u64::try_from(integer) {
            Ok(positive) => positive.into(),
            Err(_) if integer.unsigned_abs() <= EXACT => Number::Float(integer as f64),
            Err(_) => Number::Signed(integer),
        }
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = self.to_f64().partial_cmp(&other.to_f64())?;
        Some(match (self, other) {
            (Number::Float(_), Number::Float(_)) => order,
            // Doubles that tie with a large integer are whole, so their integer parts decide.
            _ => order.then_with(|| self.truncated().cmp(&other.truncated())),
        })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spelled(|digits| f.write_str(digits))
    }
}
