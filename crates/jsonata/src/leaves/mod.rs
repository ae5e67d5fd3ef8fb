//! The leaves of the language itself. Those of its library are in [`crate::functions`].

pub mod call;
pub mod eval;
pub mod sequence;
pub mod transform;

use jsonglot_value::Value;

/// The first operands, with no value for any that are left out.
#[inline]
pub fn first<'a, const N: usize>(operands: &[Value<'a>]) -> [Value<'a>; N] {
    std::array::from_fn(|position| operands.get(position).copied().unwrap_or(Value::ABSENT))
}
