//! JSONata's policies: what it does outside the core of each shared operation.

use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::ecma;
use jsonglot_eval::policy::sequence::items;
use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_ir::{Op, Order, Over, Policy, Reach, Reads, TextUnit, Truth};
use jsonglot_value::{Heap, Outcome, Stop, Value, View};

use crate::facts;
use crate::functions::{self, cast};

/// False: no value, null, 0, "", an empty object, a function, and an array with nothing true in it.
pub static TRUTH: Truth = Truth {
    name: "jsonata",
    reads: Reads::Arrays,
    falsy: ecma::TRUTH.falsy.or(Classes::of(&[Class::EmptyArray, Class::EmptyObject, Class::Function])),
    refused: Classes::of(&[Class::Infinite]),
    opaque: Classes::of(&[Class::Array]),
    by_items: true,
    otherwise: |value, heap| is_true(value, heap, 0),
    usually: None,
};

/// The operators, and the array constructor as `Append`.
pub static OPERATOR: Policy = Policy {
    overlaps: true,
    ..Policy::new("operator", operate).declaring(facts::operator).reading(Reads::Arrays)
};

/// The built-in function that an operation stands for, with its signature.
pub static FUNCTION: Policy =
    Policy::new("function", |op, operands, heap| functions::apply_op(op, Value::ABSENT, operands, heap))
        .declaring(facts::function)
        .reading(Reads::Arrays);

/// Like [`FUNCTION`], where the first operand is the context, substituted for a missing argument.
pub static ON_CONTEXT: Policy = Policy::new("function of the context", |op, operands, heap| match operands {
    [context, rest @ ..] => functions::apply_op(op, *context, rest, heap),
    [] => Ok(Value::ABSENT),
})
.declaring(|op, _| Rule::Opaque(facts::result(op)));

/// For `ToText`: a key must be a string already, or have no value.
pub static KEY: Policy = Policy::new("key", |_, operands, heap| match operands {
    [key] if !key.is_absent() => Err(heap.raise("T1003", format!("a key must be a string, not {key}"))),
    _ => Ok(Value::ABSENT),
})
.declaring(|_, operands| match operands {
    [key] if !key.is(Class::Absent) => Rule::Fails,
    _ => Rule::Gives(Class::Absent),
});

/// The keys of `^(...)`.
pub static ORDER: Order = Order {
    name: "numbers or strings",
    texts: TextUnit::Utf16,
    otherwise: |a, b, heap| match (a.as_str(), b.as_str(), [a, b].into_iter().find(|&key| !is_ordered(key))) {
        (Some(a), Some(b), _) => text::compare(a, b, TextUnit::Utf16, heap),
        (_, _, None) => Err(heap.raise("T2007", format!("cannot sort {a} and {b} together"))),
        (_, _, Some(key)) => Err(heap.raise("T2008", format!("only numbers and strings sort, not {key}"))),
    },
};

/// The items of `$sort` without a function.
pub static DEFAULT_ORDER: Order = Order {
    name: "all numbers or all strings",
    texts: TextUnit::Utf16,
    otherwise: |a, b, heap| match a.as_str().zip(b.as_str()) {
        Some((a, b)) => text::compare(a, b, TextUnit::Utf16, heap),
        None => Err(heap.raise("D3070", format!("`$sort` needs a function to compare {a} and {b}"))),
    },
};

/// The context of a path's first step, which is evaluated even if there is none.
pub static CONTEXT: Over = Over {
    name: "context",
    facts: |_| Rule::Opaque(Classes::ARRAY),
    reach: Reach::Single,
    otherwise: |_, _| Ok(Value::array(&[Value::ABSENT])),
};

/// For a function's array argument: any other value counts as an array of one item, and no value gives no value.
pub static ARGUMENT: Over = Over {
    name: "argument",
    facts: |_| Rule::Gives(Class::Absent),
    reach: Reach::Single,
    otherwise: |_, _| Ok(Value::ABSENT),
};

/// An object or an array. Anything else gives no value.
pub static MEMBERS: Over = Over {
    name: "members",
    facts: |_| Rule::Gives(Class::Absent),
    reach: Reach::Members,
    otherwise: |_, _| Ok(Value::ABSENT),
};

/// Like [`MEMBERS`], except that no value gives an empty sequence.
pub static MEMBERS_OR_NONE: Over = Over {
    name: "members or none",
    facts: |_| Rule::Gives(Class::EmptyArray),
    otherwise: |_, _| Ok(Value::array(&[])),
    ..MEMBERS
};

fn is_ordered(value: Value<'_>) -> bool {
    matches!(value.view(), View::Number(_) | View::Text(_))
}

fn is_true(value: Value<'_>, heap: &Heap, depth: usize) -> Result<bool, Stop> {
    // The first item nearly always settles it, so a host need not hand over the rest.
    if let Some(first) = value.held().and_then(|_| value.item(0)).filter(|first| !first.is_array())
        && is_true(first, heap, depth)?
    {
        return Ok(true);
    }
    match value.view() {
        View::Number(_) => Ok(numeric(value, heap)?.is_some_and(|number| number != 0.0)),
        View::Object(object) => Ok(!object.is_empty()),
        View::Function(_) => Ok(false),
        View::Verbatim(token) => Err(heap.refuse_verbatim(token)),
        View::Array(items) => heap.nest(depth, |depth| {
            for &item in items {
                if heap.charge(1).and_then(|()| is_true(item, heap, depth))? {
                    return Ok(true);
                }
            }
            Ok(false)
        }),
        _ => Ok(ecma::is_truthy(value)),
    }
}

/// The number, if the value is one. NaN does not count as a number, and infinity is an error.
#[inline]
pub fn numeric(value: Value<'_>, heap: &Heap) -> Result<Option<f64>, Stop> {
    match value.as_f64() {
        Some(number) if number.is_infinite() => Err(heap.raise("D1001", format!("{value} is out of range"))),
        number => Ok(number.filter(|number| !number.is_nan())),
    }
}

fn operate<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    use Op::*;
    let number = |value: Value<'a>, code, what| match numeric(value, heap)? {
        None if !value.is_absent() => {
            Err(heap.raise(code, format!("the {what} must be a number, not {value}")))
        }
        number => Ok(number),
    };
    match (op, operands) {
        (Equal | NotEqual | In, [a, b]) if a.is_absent() || b.is_absent() => Ok(false.into()),
        (Equal | NotEqual, &[a, b]) => Ok(Value::bool(heap.equal(a, b)? == (op == Equal))),
        (In, [needle, list]) => {
            for &item in items(list) {
                if heap.charge(1).and_then(|()| ecma::strictly_equal(*needle, item, heap))? {
                    return Ok(true.into());
                }
            }
            Ok(false.into())
        }
        (Less | LessOrEqual | Greater | GreaterOrEqual, &[a, b]) => compare(op, a, b, heap),
        (Add | Subtract | Multiply | Divide | Remainder, &[a, b]) => {
            let both = number(a, "T2001", "left operand")?.zip(number(b, "T2002", "right operand")?);
            Ok(both.map_or(Value::ABSENT, |(a, b)| ops::compute(op, a, b).into()))
        }
        (Negate, &[a]) => Ok(number(a, "D1002", "operand of `-`")?.map_or(Value::ABSENT, |a| (-a).into())),
        (Concat, _) => {
            let texts = operands.iter().map(|&operand| cast::to_text(operand, false, heap));
            heap.concat(texts.collect::<Result<Vec<_>, _>>()?.into_iter())
        }
        (Append, _) => heap.append(operands.iter().map(items)),
        (Count, [value]) => Ok(Value::count(items(value).len())),
        (Slice, &[ref value, start, end]) => {
            ops::strictly(op, &[heap.array(items(value))?, start, end], heap)
        }
        _ => ops::strictly(op, operands, heap),
    }
}

fn compare<'a>(op: Op, a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    if let Some(other) = [a, b].into_iter().find(|&value| !value.is_absent() && !is_ordered(value)) {
        return Err(heap.raise("T2010", format!("only numbers and strings have an order, not {other}")));
    }
    match a.as_str().zip(b.as_str()) {
        Some((a, b)) => Ok(ops::holds(op, Some(text::compare(a, b, TextUnit::Utf16, heap)?)).into()),
        None if a.is_absent() || b.is_absent() => Ok(Value::ABSENT),
        None => Err(heap.raise("T2009", format!("cannot compare {a} with {b}"))),
    }
}
