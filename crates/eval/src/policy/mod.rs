//! Policies that more than one dialect picks. A dialect defines those that are its alone.

pub mod ecma;
pub mod sequence;

use jsonglot_ir::facts::{Behaviour, Class, Classes, Meaning, Operand, Rule};
use jsonglot_ir::{Leaf, Lookup, Op, Over, Policy, Reach, Reads, Truth};
use jsonglot_value::{Kind, Object, Value};

use crate::ops;

/// Anything outside the core is a failure, except that large numbers are computed with as doubles.
pub static STRICT: Policy =
    Policy::new("strict", ops::strictly).declaring(Rule::strict).reading(Reads::Surface);

/// Stands for a policy of which nothing is known, when only an operation's core is meant. No lowering picks it.
pub static CORE_ONLY: Policy = Policy::new("core-only", ops::strictly);

/// Equality and membership compare arrays and objects by their contents. Values of different kinds are unequal.
pub static STRUCTURAL: Policy = Policy::new("structural", |op, operands, heap| match (op, operands) {
    (Op::Equal | Op::NotEqual, &[a, b]) => Ok(Value::bool(heap.equal(a, b)? == (op == Op::Equal))),
    (Op::In, &[needle, list]) if let Some(items) = list.as_array() => {
        ops::contains(items, needle, heap).map(Value::bool)
    }
    _ => ops::strictly(op, operands, heap),
})
.declaring(structural);

/// What [`STRUCTURAL`] does.
pub fn structural(op: Op, operands: &[Operand<'_>]) -> Rule {
    match (op, operands) {
        (Op::Equal | Op::NotEqual, [a, b]) if a.class.kind() != b.class.kind() => Rule::equality(op, false),
        (Op::Equal | Op::NotEqual, [a, b]) if a.class.only().or(b.class.only()).is_some() => {
            Rule::equality(op, a.class == b.class)
        }
        (Op::Equal | Op::NotEqual, [_, _]) => Rule::Does(Behaviour::Structural),
        (Op::In, [needle, list]) if list.is(Classes::ARRAY) => {
            let may_find = list.items.meets(Classes::of_kind(needle.class.kind()));
            if may_find { Rule::Does(Behaviour::Structural) } else { Rule::Gives(Class::False) }
        }
        _ => Rule::strict(op, operands),
    }
}

/// `Append` takes what is not an array as an array of one.
pub static WRAPPING: Policy = Policy::new("wrapping", |_, operands, heap| {
    heap.append(operands.iter().map(|operand| operand.as_array().unwrap_or(std::slice::from_ref(operand))))
})
.reading(Reads::Arrays)
.declaring(|_, operands| match operands.iter().any(|operand| operand.is(Class::Absent)) {
    true => Rule::Opaque(Classes::ARRAY),
    false => Rule::converting(operands, Classes::ARRAY, &sequence::LISTED).unwrap_or(Rule::Core),
});

/// `value`: sends it to the host's log, and gives it.
pub static LOG: Leaf = Leaf::hosted("log", |operands, host| {
    let value = operands.first().copied().unwrap_or(Value::NULL);
    host.log(value).map(|()| value)
});

/// `value`: a scalar unchanged, or an array or object without its contents, which then need not be read.
pub static SHALLOW: Leaf = Leaf::pure("shallow", |operands, _| {
    let [value] = ops::first(operands);
    Ok(match value.kind() {
        Kind::Array => Value::array(&[]),
        Kind::Object => Value::object(Object::EMPTY),
        _ => value,
    })
})
.reading(Reads::Surface)
.copying_all()
.declaring(Meaning::Same(Classes::ANY.without(Classes::of(&[Class::Array, Class::Object]))))
.giving(Classes::ANY);

/// Only a boolean will do.
pub static BOOLEAN: Truth = Truth {
    refused: Classes::ANY.without(Classes::BOOL),
    otherwise: |value, heap| Err(heap.fail(format!("expected a boolean, found {value}"))),
    ..Truth::new("boolean", &[])
};

/// For a test of a value's kind that a lowering adds, and that seldom holds.
pub static RARELY: Truth = Truth { name: "rarely", usually: Some(false), ..BOOLEAN };

/// Like [`RARELY`], for a test that usually holds.
pub static MOSTLY: Truth = Truth { name: "mostly", usually: Some(true), ..BOOLEAN };

/// A path that leads nowhere gives null.
pub static OR_NULL: Lookup = Lookup {
    name: "or-null",
    spreads: None,
    facts: |_, _| Rule::Gives(Class::Null),
    otherwise: |_, _, _| Ok(Value::NULL),
};

/// A path that leads nowhere gives no value.
pub static OR_ABSENT: Lookup = Lookup {
    name: "or-absent",
    spreads: None,
    facts: |_, _| Rule::Gives(Class::Absent),
    otherwise: |_, _, _| Ok(Value::ABSENT),
};

/// Only an array will do.
pub static ARRAY: Over = Over {
    name: "array",
    reach: Reach::Items,
    facts: |_| Rule::Fails,
    otherwise: |source, heap| Err(heap.fail(format!("expected an array, found {source}"))),
};

/// Anything but an array has no items.
pub static OR_EMPTY: Over = Over {
    name: "or-empty",
    reach: Reach::Items,
    facts: |_| Rule::Gives(Class::EmptyArray),
    otherwise: |_, _| Ok(Value::array(&[])),
};
