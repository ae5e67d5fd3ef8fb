//! JSON Query's policies: what it does where languages differ. Mostly that is what JavaScript's own methods do.

use std::cmp::Ordering;

use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::{ecma, structural};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Cover, Operand, Rule};
use jsonglot_ir::{Lookup, Op, Order, Over, Policy, Reach, Reads, Step, TextUnit, Tie, Truth};
use jsonglot_value::{Heap, Kind, Number, Object, Outcome, Stop, Value, View};

/// The truth of `filter` and `if`: only false, 0 and null are false.
pub static TRUTH: Truth = Truth::new("nonzero", &[Class::Null, Class::Zero]);

/// Booleans, numbers, strings, and then everything else as if it were equal.
pub static ORDER: Order = Order {
    name: "scalars-first",
    texts: TextUnit::Utf16,
    otherwise: |a, b, heap| {
        let rank = |value: Value<'_>| match value.kind() {
            kind @ (Kind::Bool | Kind::Number | Kind::Text) => kind,
            _ => Kind::Object,
        };
        Ok(order(a, b, heap)?.unwrap_or_else(|| rank(a).cmp(&rank(b))))
    },
};

/// A miss gives null, but asking for a built-in JavaScript property, such as an array's `length`, fails.
pub static MEMBER: Lookup = Lookup {
    name: "member-or-null",
    spreads: None,
    facts: |class, steps| unless_built_in(class, steps, Class::Null),
    otherwise: |value, steps, heap| refuse_built_in(value, steps, heap).map(|()| Value::NULL),
};

/// A miss gives no value. The last step may also find a built-in JavaScript property, such as `length`.
pub static OWN: Lookup = Lookup {
    name: "own-property",
    spreads: None,
    facts: |class, steps| unless_built_in(class, steps, Class::Absent),
    otherwise: |value, steps, heap| match steps {
        [last] if ecma::is_truthy(value) && is_built_in(value, last, heap)? => Ok(Value::NULL),
        [_] => Ok(Value::ABSENT),
        _ => refuse_built_in(value, steps, heap).map(|()| Value::ABSENT),
    },
};

/// A miss gives no value, but a step into null or no value fails.
pub static FIELD: Lookup = Lookup {
    name: "field",
    spreads: None,
    facts: |class, _| if class.is(Classes::NULLISH) { Rule::Fails } else { Rule::Gives(Class::Absent) },
    otherwise: |value, _, heap| match value.is_nullish() {
        true => Err(heap.fail(format!("expected an object with `key` and `value`, found {value}"))),
        false => Ok(Value::ABSENT),
    },
};

fn unless_built_in(class: Class, steps: &[Step], miss: Class) -> Rule {
    match steps.first().is_some_and(|step| ecma::may_be_built_in(class, step)) {
        true => Rule::Opaque(Classes::FAILS | Class::Null | miss),
        false => Rule::Gives(miss),
    }
}

/// Whether a step asks for the `length` of an array or a string, or for one of a string's units.
fn is_built_in(value: Value<'_>, step: &Step, heap: &Heap) -> Result<bool, Stop> {
    Ok(match (value.view(), step.index) {
        (View::Text(whole), Some(index)) => {
            heap.charge_scan(whole)?;
            usize::try_from(index).is_ok_and(|index| index < text::length(whole, TextUnit::Utf16))
        }
        (View::Text(_) | View::Array(_), _) => is_length(step),
        _ => false,
    })
}

fn is_length(step: &Step) -> bool {
    step.name.as_ref().is_some_and(|name| name.as_str() == "length")
}

/// Whether [`MEMBER`] can fail at this step.
pub fn may_refuse(step: &Step) -> bool {
    step.index.is_some() || is_length(step)
}

fn refuse_built_in(value: Value<'_>, steps: &[Step], heap: &Heap) -> Result<(), Stop> {
    match steps.first() {
        Some(step) if is_built_in(value, step, heap)? => Err(heap.fail(match is_length(step) {
            true => format!("{} has no property `length`; use `size()`", value.kind()),
            false => "a string has no items; use `substring`".into(),
        })),
        _ => Ok(()),
    }
}

/// An array, or the characters of a string.
pub static ITERABLE: Over = Over {
    name: "iterable",
    facts: |class| if class.is(Classes::TEXT) { Rule::Opaque(Classes::ARRAY) } else { Rule::Fails },
    reach: Reach::Items,
    otherwise: |source, heap| match source.as_str() {
        Some(whole) => text::units(whole, TextUnit::CodePoints, heap),
        None => Err(heap.fail(format!("expected an array, found {source}"))),
    },
};

/// An object, an array, or the units of a string. A number or a boolean has no members.
pub static ENUMERABLE: Over = Over {
    name: "enumerable",
    facts: |class| match class {
        Class::Text => Rule::Opaque(Classes::ARRAY | Classes::FAILS),
        Class::Null | Class::Absent => Rule::Fails,
        _ => Rule::Gives(Class::EmptyArray),
    },
    reach: Reach::Members,
    otherwise: |source, heap| match source.view() {
        View::Text(whole) => text::units(whole, TextUnit::Utf16, heap),
        View::Null | View::Absent => Err(heap.fail(format!("expected an object, found {source}"))),
        _ => Ok(Value::array(&[])),
    },
};

/// Nothing is converted: equality is deep, and only booleans, numbers and strings have an order, each among
/// their own kind.
pub static SAME_KIND: Policy = Policy::new("same-kind", |op, operands, heap| match (op, operands) {
    (Op::Equal | Op::NotEqual, &[a, b]) => Ok((equal(a, b, heap, 0)? == (op == Op::Equal)).into()),
    (Op::In, &[needle, list]) if let Some(items) = list.as_array() => {
        all(items.iter().map(|&item| equal(needle, item, heap, 0).map(|same| !same)))
            .map(|none| (!none).into())
    }
    (Op::Less | Op::Greater, &[a, b]) => Ok(ops::holds(op, order(a, b, heap)?).into()),
    (Op::LessOrEqual | Op::GreaterOrEqual, &[a, b]) => {
        Ok((ops::holds(op, order(a, b, heap)?) || equal(a, b, heap, 0)?).into())
    }
    _ => ops::strictly(op, operands, heap),
})
.declaring(same_kind);

fn same_kind(op: Op, operands: &[Operand<'_>]) -> Rule {
    let [a, b] = operands else { return Rule::UNKNOWN };
    let both = |classes| a.is(classes) && b.is(classes);
    let is_flat =
        |operand: &Operand<'_>| operand.is(Classes::ARRAY) && !operand.items.meets(Classes::CONTAINER);
    let is_equality = matches!(op, Op::Equal | Op::NotEqual);
    match op {
        Op::In if !(a.is(Classes::CONTAINER) && b.items.meets(Classes::CONTAINER)) => {
            structural(op, operands)
        }
        _ if is_equality
            && (!both(Classes::CONTAINER) || (both(Classes::ARRAY) && (is_flat(a) || is_flat(b)))) =>
        {
            structural(op, operands)
        }
        _ if op == Op::In || both(Classes::CONTAINER) || both(Class::Function.into()) => {
            Rule::Opaque(Classes::BOOL)
        }
        _ if both(Classes::TEXT) => Rule::Does(Behaviour::TextOrder(TextUnit::Utf16)),
        _ => {
            let is_ordered = both(Classes::BOOL) || a.class == b.class;
            Rule::Gives(ops::holds(op, is_ordered.then(|| a.class.cmp(&b.class))).into())
        }
    }
}

fn order(a: Value<'_>, b: Value<'_>, heap: &Heap) -> Result<Option<Ordering>, Stop> {
    Ok(match (a.view(), b.view()) {
        (View::Bool(a), View::Bool(b)) => Some(a.cmp(&b)),
        (View::Text(a), View::Text(b)) => Some(text::compare(a, b, TextUnit::Utf16, heap)?),
        _ => None,
    })
}

fn all(mut verdicts: impl Iterator<Item = Result<bool, Stop>>) -> Result<bool, Stop> {
    verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))
}

/// Structural equality, except that an array is also the object whose keys are its positions.
fn equal(a: Value<'_>, b: Value<'_>, heap: &Heap, depth: usize) -> Result<bool, Stop> {
    heap.charge(2)?;
    let inner =
        |a, b: Option<Value<'_>>| b.map_or(Ok(false), |b| heap.nest(depth, |depth| equal(a, b, heap, depth)));
    let member = |object: Object<'_>, key: &str, value| {
        heap.charge_scan(key).and_then(|()| inner(value, object.get(key)))
    };
    match (a.view(), b.view()) {
        (View::Array(a), View::Array(b)) if a.len() == b.len() => {
            all(a.iter().zip(b).map(|(&a, &b)| inner(a, Some(b))))
        }
        (View::Object(a), View::Object(b)) if a.len() == b.len() => {
            all(a.iter().map(|(key, value)| member(b, key, value)))
        }
        (View::Array(items), View::Object(object)) if items.len() == object.len() => {
            all(items.iter().enumerate().map(|(at, &item)| member(object, &at.to_string(), item)))
        }
        (View::Object(_), View::Array(_)) => equal(b, a, heap, depth),
        _ => heap.equal(a, b),
    }
}

/// Strings and arrays stand in for one another, and numbers are converted as JavaScript does.
pub static METHODS: Policy =
    Policy::new("ecma-methods", methods).declaring(method_facts).reading(Reads::Surface);

fn method_facts(op: Op, operands: &[Operand<'_>]) -> Rule {
    let Some(subject) = operands.first() else { return Rule::UNKNOWN };
    let is_list = subject.is(Classes::ARRAY);
    match op {
        Op::Count if subject.is(Classes::TEXT) => Rule::Is(Op::Length(TextUnit::Utf16)),
        Op::Count if subject.is(Classes::BOOL | Classes::NUMBER | Classes::OBJECT) => {
            Rule::Gives(Class::Absent)
        }
        Op::Slice if subject.is(Classes::TEXT) => Rule::Is(Op::Cut(TextUnit::Utf16)),
        Op::Cut(_) if is_list => Rule::Is(Op::Slice),
        Op::Slice | Op::Cut(_) | Op::Split if subject.is(Classes::TEXT) || (is_list && op == Op::Slice) => {
            Rule::Opaque(op.gives(operands) | Classes::FAILS)
        }
        Op::Mean | Op::Product | Op::Min | Op::Max if subject.is(Class::EmptyArray) => {
            Rule::Gives(Class::Null)
        }
        Op::Sum if is_list && subject.items.within(Classes::NUMBER) => Rule::Does(Behaviour::Ieee),
        Op::Sum | Op::Mean | Op::Product | Op::Min | Op::Max if is_list => Rule::Opaque(
            Classes::NUMBER | Class::Text | if op == Op::Sum { Classes::TEXT } else { subject.items },
        ),
        Op::ToNumber => Rule::Opaque(Classes::NUMBER | Class::Null),
        Op::Round(_) => Rule::Opaque(Classes::NUMBER),
        Op::FromEntries if is_list => Rule::Opaque(Classes::OBJECT | Classes::FAILS),
        _ if op.covers(operands) == Cover::None => Rule::Fails,
        _ => Rule::UNKNOWN,
    }
}

fn methods<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let Some((&subject, rest)) = operands.split_first() else { return ops::strictly(op, operands, heap) };
    match (op, subject.view(), rest) {
        (Op::Count, View::Text(_), _) => ops::strictly(Op::Length(TextUnit::Utf16), operands, heap),
        (Op::Count, View::Bool(_) | View::Number(_) | View::Object(_), _) => Ok(Value::ABSENT),
        (Op::Slice | Op::Cut(_), View::Text(_) | View::Array(_), &[start, ref end @ ..]) => {
            let bound = |value| ecma::to_integer(value, heap).map(|bound| Value::float(bound as f64));
            let end = end.first().map_or(Value::ABSENT, |&end| end).or(f64::INFINITY.into());
            let op = if subject.kind() == Kind::Text { Op::Cut(TextUnit::Utf16) } else { Op::Slice };
            ops::strictly(op, &[subject, bound(start)?, bound(end)?], heap)
        }
        (Op::Count | Op::Slice | Op::Cut(_), ..) => {
            Err(heap.fail(format!("expected an array or a string, found {subject}")))
        }
        (Op::Split, View::Text(whole), &[separator]) => match ecma::to_text(separator, heap)? {
            "" => text::units(whole, TextUnit::CodePoints, heap),
            separator => ops::strictly(op, &[subject, separator.into()], heap),
        },
        (Op::Sum | Op::Mean | Op::Product | Op::Min | Op::Max, View::Array(items), _) => {
            aggregate(op, items, heap)
        }
        (Op::ToNumber, ..) => ecma::to_number(subject, heap)
            .map(|number| if number.is_nan() { Value::NULL } else { number.into() }),
        (Op::Round(_), _, &[places]) => round(subject, places, heap).map(Value::float),
        // A pair whose value was missing has only its key.
        (Op::FromEntries, View::Array(pairs), _) => {
            let whole = pairs.iter().filter(|pair| pair.as_array().is_some_and(|pair| pair.len() == 2));
            ops::strictly(op, &[heap.collect(whole.copied().map(Ok))?], heap)
        }
        _ => ops::strictly(op, operands, heap),
    }
}

fn aggregate<'a>(op: Op, items: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let sum = |start, items: &[Value<'a>]| {
        items.iter().try_fold(start, |sum, &item| ops::apply(Op::Add, &ecma::COERCE, &[sum, item], heap))
    };
    match (op, items) {
        (Op::Sum, _) => sum(Value::float(0.0), items),
        (_, []) => Ok(Value::NULL),
        (Op::Mean, [first, rest @ ..]) => {
            ecma::coerce(Op::Divide, &[sum(*first, rest)?, Value::count(items.len())], heap)
        }
        (_, &[first, ref rest @ ..]) => rest.iter().try_fold(first, |so_far, &item| {
            let (a, b) = (ecma::to_number(so_far, heap)?, ecma::to_number(item, heap)?);
            Ok(Value::float(match op {
                Op::Product => a * b,
                _ if a.is_nan() || b.is_nan() => f64::NAN,
                Op::Min => a.min(b),
                _ => a.max(b),
            }))
        }),
    }
}

/// Rounds any value whose text is a plain decimal, to a number of places whose text is an integer.
fn round<'a>(number: Value<'a>, places: Value<'a>, heap: &'a Heap) -> Result<f64, Stop> {
    let (number, places) = (ecma::to_text(number, heap)?, ecma::to_text(places.or(0.0.into()), heap)?);
    heap.charge(32 + number.len() + places.len())?;
    let shifted = ecma::parse_number(&format!("{number}e{places}"));
    let whole = Number::Float(ops::round(shifted, 0, Tie::Up));
    Ok(ecma::parse_number(&format!("{whole}e{}", -ecma::parse_number(places))))
}
