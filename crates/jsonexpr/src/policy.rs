//! JSON Expressions' policies: where it differs from JavaScript's own operators.

use std::cmp::Ordering;

use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::ecma::{self, to_integer, to_number, to_text};
use jsonglot_eval::policy::sequence::LISTED;
use jsonglot_ir::facts::{Behaviour, Class, Classes, Rule};
use jsonglot_ir::{Lookup, Op, Order, Over, Policy, Reach, Reads, TextUnit};
use jsonglot_value::{Heap, Kind, Object, Outcome, Stop, Value, View};

/// JavaScript's arithmetic, in which a divisor of 0 and a result that is not real are errors.
pub static REAL: Policy = Policy::new("real", |op, operands, heap| {
    let number = |value| to_number(value, heap);
    match (op, operands) {
        (Op::Divide | Op::Remainder, [_, divisor]) if divisor.as_f64() == Some(0.0) => {
            Err(heap.fail("division by zero"))
        }
        (Op::Sqrt, &[a]) if number(a)? < 0.0 => Err(heap.fail(format!("{a} has no real square root"))),
        (Op::Power, &[base, exponent]) => match (number(base)?, number(exponent)?) {
            (a, b) if a < 0.0 && b % 1.0 != 0.0 => {
                Err(heap.fail(format!("{base} to the power of {exponent} is not a real number")))
            }
            (_, b) if base.as_f64() == Some(0.0) && b < 0.0 => Err(heap.fail("0 has no negative power")),
            (a, b) => Ok(Value::float(if a == 1.0 && !b.is_finite() { f64::NAN } else { a.powf(b) })),
        },
        (Op::Sum | Op::Mean | Op::Min | Op::Max, &[list]) => aggregate(op, items(list, heap)?, heap),
        _ => ecma::coerce(op, operands, heap),
    }
})
.declaring(|op, operands| match (op, operands) {
    (Op::Divide | Op::Remainder, [_, divisor]) if divisor.is(Class::Zero) => Rule::Fails,
    // What only converts to 0 is no failure as a divisor.
    (Op::Divide | Op::Remainder, [_, divisor]) if divisor.is(Classes::NUMBER) => ecma::coercion(op, operands),
    (Op::Sum | Op::Mean | Op::Min | Op::Max, [list]) => match list.class {
        Class::EmptyArray => Rule::Gives(Class::Null),
        Class::Array if op == Op::Sum && list.items.within(Classes::NUMBER) => Rule::Does(Behaviour::Ieee),
        Class::Array => Rule::Opaque(Classes::NUMBER | Classes::TEXT | list.items),
        _ => Rule::Fails,
    },
    _ => Rule::Opaque(Classes::NUMBER | Classes::FAILS),
});

fn items<'a>(list: Value<'a>, heap: &Heap) -> Result<&'a [Value<'a>], Stop> {
    list.as_array().ok_or_else(|| no_array(list, heap))
}

fn no_array(found: Value<'_>, heap: &Heap) -> Stop {
    heap.fail(format!("expected an array as the operand or else as the input, found {found}"))
}

fn aggregate<'a>(op: Op, items: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    heap.charge(4 * items.len())?;
    let sum = || items.iter().try_fold(0.0.into(), |sum, &item| ecma::coerce(Op::Add, &[sum, item], heap));
    match (op, items) {
        (Op::Sum, _) => sum(),
        (_, []) => Ok(Value::NULL),
        (Op::Mean, _) => Ok(Value::float(to_number(sum()?, heap)? / items.len() as f64)),
        (_, &[only]) => Ok(only),
        _ => {
            let numbers = heap.collect(items.iter().map(|&item| to_number(item, heap).map(Value::float)))?;
            Ok(ops::core(op, &[numbers], heap)?.unwrap_or(f64::NAN.into()))
        }
    }
}

/// A string operation on a non-string gives null, and a non-object has no members. Positions are converted to numbers.
pub static FORGIVING: Policy = Policy::new("forgiving", forgive)
    .declaring(|op, operands| {
        let is = |classes| operands.first().is_some_and(|subject| subject.is(classes));
        match op {
            Op::Slice if is(Classes::TEXT) => Rule::Is(Op::Cut(TextUnit::Utf16)),
            Op::Slice | Op::Flatten | Op::Count | Op::Reverse if !is(Classes::ARRAY) => Rule::Fails,
            Op::Upper | Op::Lower | Op::Trim | Op::Split | Op::Cut(_) | Op::Substring(_)
                if !is(Classes::TEXT) =>
            {
                Rule::Gives(Class::Null)
            }
            Op::Keys | Op::Values | Op::Entries => Rule::Gives(Class::EmptyArray),
            _ => Rule::Opaque(op.gives(operands) | Classes::FAILS),
        }
    })
    .reading(Reads::Surface);

fn forgive<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let Some((&subject, rest)) = operands.split_first() else { return ops::strictly(op, operands, heap) };
    match (op, subject.view(), rest) {
        (Op::Split, View::Text(_), []) => heap.array(&[subject]),
        (Op::Split, View::Text(whole), &[separator]) => match to_text(separator, heap)? {
            "" => text::units(whole, TextUnit::CodePoints, heap),
            separator => ops::strictly(op, &[subject, separator.into()], heap),
        },
        (Op::Cut(_) | Op::Substring(_), View::Text(_), _) | (Op::Slice | Op::Flatten, View::Array(_), _) => {
            at_positions(op, subject, rest, heap)
        }
        (Op::Slice, View::Text(_), _) => at_positions(Op::Cut(TextUnit::Utf16), subject, rest, heap),
        (Op::Slice | Op::Flatten, ..) => Err(heap.fail(format!("expected an array, found {subject}"))),
        (Op::Count | Op::Reverse, ..) => Err(no_array(subject, heap)),
        (Op::Upper | Op::Lower | Op::Trim | Op::Split | Op::Cut(_) | Op::Substring(_), ..) => Ok(Value::NULL),
        (Op::Keys | Op::Values | Op::Entries, ..) => Ok(Value::array(&[])),
        (Op::FromEntries, View::Array(pairs), _) => {
            let pairs = heap.collect(pairs.iter().map(|&pair| match pair.as_array() {
                Some(&[key, value]) => heap.array(&[to_text(key, heap)?.into(), value]),
                _ => Err(heap.fail(format!("expected a [key, value] pair, found {pair}"))),
            }))?;
            ops::strictly(op, &[pairs], heap)
        }
        (Op::Omit, View::Object(_), &[keys]) => {
            let keys = items(keys, heap)?.iter().filter(|key| key.kind() == Kind::Text);
            ops::strictly(op, &[subject, heap.collect(keys.map(|&key| Ok(key)))?], heap)
        }
        (Op::FromEntries | Op::Omit, ..) => Ok(Value::object(Object::EMPTY)),
        (Op::Merge, View::Array([_, more @ ..]), _) => match more.iter().find(|it| it.kind() != Kind::Object)
        {
            Some(other) => Err(heap.fail(format!("expected an object to merge, found {other}"))),
            None => ops::strictly(op, &[Value::array(more)], heap),
        },
        _ => ops::strictly(op, operands, heap),
    }
}

fn at_positions<'a>(op: Op, subject: Value<'a>, positions: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let whole = positions.iter().map(|&position| Ok(Value::float(to_integer(position, heap)? as f64)));
    let operands = heap.collect([Ok(subject)].into_iter().chain(whole))?;
    ops::strictly(op, operands.as_array().unwrap_or_default(), heap)
}

/// JavaScript's `concat`: after an array anything else is one item, and after a string it is text.
pub static CONCAT: Policy =
    Policy::new("concat", |op, operands, heap| match operands.first().map(|it| it.view()) {
        Some(View::Text(_)) => ecma::coerce(Op::Concat, operands, heap),
        Some(View::Array(_)) => {
            heap.charge(operands.len())?;
            heap.append(
                operands.iter().map(|operand| operand.as_array().unwrap_or(std::slice::from_ref(operand))),
            )
        }
        _ => Err(heap.fail(ops::mismatch(op, operands))),
    })
    .declaring(|_, operands| match operands {
        [first, rest @ ..] if first.is(Classes::ARRAY) && rest.iter().all(|it| !it.is(Class::Absent)) => {
            Rule::converting(operands, Classes::ARRAY, &LISTED).unwrap_or(Rule::Core)
        }
        _ => Rule::Opaque(Classes::ARRAY | Classes::TEXT | Classes::FAILS),
    });

/// An array or an object is in no list.
pub static SCALARS: Policy = Policy::new("scalars", |op, operands, heap| match operands {
    [_, list] if list.kind() == Kind::Array => Ok(false.into()),
    _ => Err(heap.fail(ops::mismatch(op, operands))),
})
.declaring(|_, operands| match operands {
    [_, list] if list.is(Classes::ARRAY) => Rule::Gives(Class::False),
    _ => Rule::Fails,
});

/// The order of JavaScript's `<`. Values that it cannot order are tied.
pub static OR_TIED: Order = Order {
    name: "ecma-or-tied",
    texts: TextUnit::Utf16,
    otherwise: |a, b, heap| match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => text::compare(a, b, TextUnit::Utf16, heap),
        _ => Ok(ecma::compare(a, b, heap)?.unwrap_or(Ordering::Equal)),
    },
};

/// Steps go into containers alone, where an array also has a `length`. A miss gives no value.
pub static MEMBER: Lookup = Lookup {
    name: "member",
    spreads: None,
    facts: |class, steps| match steps {
        [_] if class.is(Classes::ARRAY) => (ecma::PROPERTY.facts)(class, steps),
        _ => Rule::Gives(Class::Absent),
    },
    otherwise: |value, steps, heap| match (value.view(), steps) {
        (View::Array(_), [_]) => (ecma::PROPERTY.otherwise)(value, steps, heap),
        _ => Ok(Value::ABSENT),
    },
};

/// Anything but an array makes the result an empty object.
pub static OR_NO_GROUPS: Over = Over {
    name: "or-no-groups",
    facts: |_| Rule::Gives(Class::EmptyObject),
    reach: Reach::Items,
    otherwise: |_, _| Ok(Value::object(Object::EMPTY)),
};

/// Anything but an array is the only item.
pub static OR_SINGLE: Over = Over {
    name: "or-single",
    facts: |_| Rule::Gives(Class::Null),
    reach: Reach::Single,
    otherwise: |_, _| Ok(Value::NULL),
};

/// A string's items are its characters, and null has none.
pub static ITERABLE: Over = Over {
    name: "iterable",
    facts: |class| match class {
        Class::Null | Class::EmptyText => Rule::Gives(Class::EmptyArray),
        Class::Text => Rule::Opaque(Classes::ARRAY),
        _ => Rule::Fails,
    },
    reach: Reach::Items,
    otherwise: |source, heap| match source.view() {
        View::Null => Ok(Value::array(&[])),
        View::Text(whole) => text::units(whole, TextUnit::CodePoints, heap),
        _ => Err(no_array(source, heap)),
    },
};
