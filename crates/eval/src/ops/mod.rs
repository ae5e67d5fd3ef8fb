//! The core of each [`Op`]: what it gives where all languages agree.

mod compare;
mod list;
mod math;
mod object;
pub mod text;

use jsonglot_ir::{Op, Policy};
use jsonglot_value::{Heap, Outcome, Stop, Value};

pub(crate) use compare::same_short_text;
pub use compare::{ValueSet, contains, holds};
pub use list::bounds;
pub(crate) use math::small;
pub use math::{compute, core_or_rounded, round};
pub use object::{key, values};

/// A result, or `None` for operands outside the core.
pub type Core<'a> = Result<Option<Value<'a>>, Stop>;

/// What the operation gives if the operands are in its core.
#[inline]
pub fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    use Op::*;
    match op {
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Is(_) | In => {
            compare::core(op, operands, heap)
        }
        Add | Subtract | Multiply | Divide | Remainder | Power | Negate | Abs | Ceil | Floor | Sqrt
        | Round(_) | ToNumber | Sum | Product | Mean | Min | Max => math::core(op, operands, heap),
        ToText | Concat | Join | Split | Upper | Lower | Trim | Contains | StartsWith | EndsWith
        | Length(_) | Substring(_) | Cut(_) => text::core(op, operands, heap),
        Count | Reverse | Slice | Append | Flatten => list::core(op, operands, heap),
        Keys | Values | Entries | FromEntries | Merge | Pick | Omit => object::core(op, operands, heap),
    }
}

/// What the operation gives under a policy.
#[inline]
pub fn apply<'a>(op: Op, policy: &Policy, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    match core(op, operands, heap)? {
        Some(value) => Ok(value),
        None => {
            heap.charge(4)?;
            check_usable(op, operands, heap)?;
            let value = (policy.apply)(op, operands, heap)?;
            // The policy may have fetched a verbatim scalar from the host.
            if heap.has_host_values() { check_usable(op, operands, heap).map(|()| value) } else { Ok(value) }
        }
    }
}

/// Fails if an operation would use a verbatim scalar. Those that rearrange containers only copy what is in them.
#[inline]
fn check_usable(op: Op, operands: &[Value<'_>], heap: &Heap) -> Result<(), Stop> {
    use Op::*;
    match op {
        Append => Ok(()),
        Count | Reverse | Slice | Flatten | Keys | Values | Entries | FromEntries | Merge | Pick | Omit => {
            operands.iter().try_for_each(|&operand| heap.check_scalar(operand))
        }
        _ => heap.check_usable(operands),
    }
}

/// What [`core_or_rounded`] gives, and otherwise a failure. For policies that have converted the operands.
pub fn strictly<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    core_or_rounded(op, operands, heap)?.ok_or_else(|| heap.fail(mismatch(op, operands)))
}

/// The first operands, with no value for any that are left out.
#[inline]
pub fn first<'a, const N: usize>(operands: &[Value<'a>]) -> [Value<'a>; N] {
    std::array::from_fn(|position| operands.get(position).copied().unwrap_or(Value::ABSENT))
}

/// Says why these operands are outside an operation's core.
pub fn mismatch(op: Op, operands: &[Value<'_>]) -> String {
    use Op::*;
    let numbers = operands.iter().all(|operand| operand.as_number().is_some());
    let wanted = match op {
        Divide | Remainder if numbers && operands.last().and_then(|last| last.as_f64()) == Some(0.0) => {
            return "division by zero".into();
        }
        Add | Subtract | Multiply | Divide | Remainder | Power | Sqrt if numbers => {
            return "the result is not a finite number".into();
        }
        Equal | NotEqual | Is(_) => "two values of one kind",
        Less | LessOrEqual | Greater | GreaterOrEqual | Add | Subtract | Multiply | Divide | Remainder
        | Power => "two numbers",
        Negate | Abs | Ceil | Floor | Sqrt | ToNumber => "a number",
        Round(_) => "a number and a whole number of places",
        In => "a value and an array",
        ToText | Upper | Lower | Trim | Length(_) => "a string",
        Concat => "strings",
        Join => "an array of strings and a separator",
        Split | Contains | StartsWith | EndsWith => "two strings",
        Substring(_) | Cut(_) => "a string and whole numbers",
        Count | Reverse => "an array",
        Sum | Product | Mean | Min | Max => "an array of numbers",
        Slice | Flatten => "an array and whole numbers",
        Append => "arrays",
        Keys | Values | Entries => "an object",
        FromEntries => "an array of [key, value] pairs with strings for keys",
        Merge => "objects",
        Pick | Omit => "an object and an array of strings",
    };
    let found: Vec<_> = operands.iter().take(4).map(Value::to_string).collect();
    format!("expected {wanted}, found {}", found.join(" and "))
}

/// The number, if it is whole. One outside the range of `i64` saturates.
#[inline]
fn integer(value: Value<'_>) -> Option<i64> {
    value
        .as_f64()
        .filter(|float| (*float as i64) as f64 == *float || float.abs() > 1e18)
        .map(|float| float as i64)
}
