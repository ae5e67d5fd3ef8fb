//! Exact arithmetic on integers of 64 bits, signed or not, which doubles would round.

use jsonglot_ir::Op;
use jsonglot_value::{Number, Value};

/// The integer as a number, if it fits 64 bits.
pub fn to_number(integer: i128) -> Option<Number> {
    i64::try_from(integer).map(Number::from).or(u64::try_from(integer).map(Number::from)).ok()
}

fn from_value(value: Value<'_>) -> Option<i128> {
    match value.as_number()? {
        Number::Signed(integer) => Some(integer.into()),
        Number::Unsigned(integer) => Some(integer.into()),
        Number::Float(float) => {
            Some(float as i128).filter(|&n| float.fract() == 0.0 && to_number(n).is_some())
        }
    }
}

/// The result, if it and the operands are all such integers.
pub fn compute(op: Op, operands: &[Value<'_>]) -> Option<Number> {
    let operand = |position: usize| from_value(*operands.get(position)?);
    let a = operand(0)?;
    to_number(match op {
        Op::Negate => -a,
        Op::Add => a + operand(1)?,
        Op::Subtract => a - operand(1)?,
        Op::Multiply => a.checked_mul(operand(1)?)?,
        Op::Divide if a.checked_rem(operand(1)?)? == 0 => a / operand(1)?,
        Op::Remainder => a.checked_rem(operand(1)?)?,
        _ => return None,
    })
}
