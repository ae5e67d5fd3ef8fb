//! Arithmetic.

use std::cmp::Ordering;

use jsonglot_ir::{Op, Tie};
use jsonglot_value::{Heap, Value};

use super::{Core, integer};

/// The number, if it is less than 2^53 in size. Doubles and exact integers agree on such a result.
#[inline(always)]
pub(crate) fn small(number: f64) -> Option<f64> {
    (number.abs() < (1u64 << 53) as f64).then_some(number)
}

/// Whether an operation is one that some languages compute with exact integers.
fn can_be_exact(op: Op) -> bool {
    use Op::*;
    matches!(op, Add | Subtract | Multiply | Divide | Remainder | Negate | Sum | Product)
}

pub(super) fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let number = match (op, operands) {
        _ if !can_be_exact(op) => return in_doubles(op, operands, heap),
        (Op::Sum | Op::Product, [list]) => {
            let Some(items) = list.as_array().filter(|items| op == Op::Sum || !items.is_empty()) else {
                return Ok(None);
            };
            heap.charge(items.len())?;
            match op {
                Op::Sum => items.iter().try_fold(0.0, |sum, item| small(sum + item.as_float()?)),
                _ => items.iter().try_fold(1.0, |product, item| small(product * item.as_float()?)),
            }
        }
        (Op::Negate, [a]) => a.as_float().and_then(|a| small(-a)),
        (Op::Divide | Op::Remainder, [_, b]) if b.as_float().is_some_and(f64::is_infinite) => None,
        (_, [a, b]) => a.as_float().zip(b.as_float()).and_then(|(a, b)| small(compute(op, a, b))),
        _ => None,
    };
    Ok(number.map(Value::float))
}

/// The core of any operation, and beyond it arithmetic on large numbers as doubles, if the result is finite.
pub fn core_or_rounded<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    if can_be_exact(op) { in_doubles(op, operands, heap) } else { super::core(op, operands, heap) }
}

fn in_doubles<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let number = match (op, operands) {
        (Op::ToNumber, &[value]) => return Ok(value.as_number().map(|_| value)),
        (Op::Sum | Op::Product | Op::Mean | Op::Min | Op::Max, [list]) => {
            let Some(items) = list.as_array().filter(|items| op == Op::Sum || !items.is_empty()) else {
                return Ok(None);
            };
            heap.charge(items.len())?;
            let mut numbers = items.iter().map(|item| item.as_f64());
            match op {
                Op::Min => return Ok(extreme(items, Ordering::Less)),
                Op::Max => return Ok(extreme(items, Ordering::Greater)),
                Op::Product => numbers.product(),
                _ => numbers
                    .try_fold(0.0, |sum, n| Some(sum + n?))
                    .map(|sum| if op == Op::Mean { sum / items.len() as f64 } else { sum }),
            }
        }
        (Op::Round(tie), &[number, places]) => {
            heap.charge(32)?;
            number.as_f64().zip(integer(places)).map(|(number, places)| round(number, places, tie))
        }
        (Op::Divide | Op::Remainder, [_, b]) if b.as_float().is_some_and(f64::is_infinite) => None,
        (_, [a]) => a.as_f64().map(|a| compute(op, a, f64::NAN)),
        (_, [a, b]) => a.as_f64().zip(b.as_f64()).map(|(a, b)| compute(op, a, b)),
        _ => None,
    };
    Ok(number.filter(|number| number.is_finite()).map(Value::float))
}

/// The least or the greatest item, according to `side`. It returns the item itself, so that a large integer stays
/// exact.
fn extreme<'a>(items: &[Value<'a>], side: Ordering) -> Option<Value<'a>> {
    let mut best = items.first()?.as_number()?;
    for item in items {
        let number = item.as_number()?;
        if number.partial_cmp(&best)? == side {
            best = number;
        }
    }
    Some(Value::number(best))
}

/// An arithmetic operation on doubles, as IEEE 754 has it. One that takes a single operand ignores `b`.
#[inline]
pub fn compute(op: Op, a: f64, b: f64) -> f64 {
    match op {
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        // Integer division is several times quicker than `fmod`.
        Op::Remainder if a > 0.0 && b >= 1.0 && f64::from(a as u32) == a && f64::from(b as u32) == b => {
            f64::from(a as u32 % b as u32)
        }
        Op::Remainder => a % b,
        Op::Power => a.powf(b),
        Op::Negate => -a,
        Op::Abs => a.abs(),
        Op::Ceil => a.ceil(),
        Op::Floor => a.floor(),
        Op::Sqrt => a.sqrt(),
        _ => f64::NAN,
    }
}

/// Rounds to decimal places by moving the point in the number's shortest digits, so that 1.005 counts as a half.
pub fn round(number: f64, places: i64, tie: Tie) -> f64 {
    let shift = |number: f64, by: i64| {
        let digits = if by == 0 { String::new() } else { format!("{number:e}") };
        let shifted = digits.split_once('e').and_then(|(mantissa, exponent)| {
            format!("{mantissa}e{}", exponent.parse::<i64>().ok()? + by).parse().ok()
        });
        shifted.unwrap_or(number)
    };
    let places = places.clamp(-1000, 1000);
    let shifted = shift(number, places);
    let whole = match tie {
        Tie::Even => shifted.round_ties_even(),
        Tie::Up if shifted - shifted.floor() >= 0.5 => shifted.ceil(),
        Tie::Up => shifted.floor(),
    };
    shift(whole, -places)
}
