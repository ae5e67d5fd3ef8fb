//! Policies that more than one dialect picks. A dialect defines those that are its alone.

pub mod ecma;
pub mod sequence;

use jsonglot_ir::{Leaf, Lookup, Op, Over, Policy, Reach, Reads, Truth};
use jsonglot_value::{Object, Value, View};

use crate::ops;

/// Anything outside the core is a failure, except that large numbers are computed with as doubles.
pub static STRICT: Policy = Policy::new("strict", ops::strictly).reading(Reads::Surface);

/// Equality and membership compare arrays and objects by their contents. Values of different kinds are unequal.
pub static STRUCTURAL: Policy = Policy::new("structural", |op, operands, heap| match (op, operands) {
    (Op::Equal | Op::NotEqual, &[a, b]) => Ok(Value::bool(heap.equal(a, b)? == (op == Op::Equal))),
    (Op::In, &[needle, list]) if let Some(items) = list.as_array() => {
        ops::contains(items, needle, heap).map(Value::bool)
    }
    _ => ops::strictly(op, operands, heap),
});

/// `value`: sends it to the host's log, and gives it.
pub static LOG: Leaf = Leaf::hosted("log", |operands, host| {
    let value = operands.first().copied().unwrap_or(Value::NULL);
    host.log(value).map(|()| value)
});

/// `value`: a scalar as it is, and a container without its contents, which then need not be read.
pub static HOLLOW: Leaf = Leaf::pure("hollow", |operands, _| {
    let [value] = ops::first(operands);
    Ok(match value.view() {
        View::Array(_) => Value::array(&[]),
        View::Object(_) => Value::object(Object::EMPTY),
        _ => value,
    })
})
.reading(Reads::Surface)
.copying_all();

/// Only a boolean will do.
pub static BOOLEAN: Truth =
    Truth::new("boolean", |value, heap| Err(heap.fail(format!("expected a boolean, found {value}"))));

/// A path that leads nowhere gives null.
pub static OR_NULL: Lookup = Lookup { name: "or-null", spreads: false, otherwise: |_, _, _| Ok(Value::NULL) };

/// A path that leads nowhere gives no value.
pub static OR_ABSENT: Lookup =
    Lookup { name: "or-absent", spreads: false, otherwise: |_, _, _| Ok(Value::ABSENT) };

/// Only an array will do.
pub static ARRAY: Over = Over {
    name: "array",
    reach: Reach::Items,
    otherwise: |source, heap| Err(heap.fail(format!("expected an array, found {source}"))),
};

/// Anything but an array has no items.
pub static OR_EMPTY: Over =
    Over { name: "or-empty", reach: Reach::Items, otherwise: |_, _| Ok(Value::array(&[])) };
