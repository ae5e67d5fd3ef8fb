//! What JsonLogic does where languages differ.

pub mod classic;
pub mod facts;
mod integer;

use std::cmp::Ordering;

use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::ecma;
use jsonglot_eval::policy::sequence::LISTED;
use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_ir::{Op, Order, Over, Policy, Reach, Reads, TextUnit, Truth};
use jsonglot_value::{Heap, Kind, Number, Outcome, Stop, Style, Value, View};

use crate::leaves::temporal;

pub const INVALID: &str = "Invalid Arguments";
pub const NAN: &str = "NaN";
pub const UNKNOWN: &str = "Unknown Operator";

pub static TRUTH: Truth = Truth {
    name: "ecma-or-empty-array",
    falsy: ecma::TRUTH.falsy.or(Classes::of(&[Class::EmptyArray])),
    ..ecma::TRUTH
};

/// The core of an operation, and otherwise `Invalid Arguments`.
pub fn or_invalid<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    ops::core(op, operands, heap)?.ok_or_else(|| heap.raise(INVALID, ops::mismatch(op, operands)))
}

pub static CHECKED: Policy =
    Policy::new("checked", or_invalid).declaring(Rule::strict).reading(Reads::Surface);

/// Null, a boolean, the empty string or numeric text, as a number. An integer of 64 bits is exact.
pub fn number(value: Value<'_>, heap: &Heap) -> Result<Option<Number>, Stop> {
    Ok(match value.view() {
        View::Absent | View::Null | View::Text("") => Some(Number::Float(0.0)),
        View::Bool(truth) => Some(Number::Float(truth.into())),
        View::Number(number) => Some(number),
        View::Text(text) => {
            heap.charge(8 + text.len())?;
            let double = text.parse().ok().filter(|n: &f64| n.is_finite()).map(Number::Float);
            // A double keeps the sign of "-0".
            text.parse().ok().filter(|&n| n != 0).and_then(integer::to_number).or(double)
        }
        _ => None,
    })
}

fn not_a_number(value: Value<'_>, heap: &Heap) -> Stop {
    heap.raise(NAN, format!("{value} is not a number"))
}

pub fn to_number<'a>(value: Value<'a>, heap: &Heap) -> Outcome<'a> {
    number(value, heap)?.map(Value::number).ok_or_else(|| not_a_number(value, heap))
}

/// Arithmetic on whatever counts as a number, and on dates and durations.
pub static NUMERIC: Policy = Policy::new("numeric", arithmetic).declaring(facts::numeric);

pub fn arithmetic<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    if let &[a, b] = operands
        && let Some(result) = temporal::arithmetic(op, a, b, heap)?
    {
        return Ok(result);
    }
    let mut numbers = [Value::NULL; 2];
    let numbers = &mut numbers[..operands.len().min(2)];
    for (number, &operand) in numbers.iter_mut().zip(operands) {
        *number = to_number(operand, heap)?;
    }
    match ops::core(op, numbers, heap)?.or_else(|| integer::compute(op, numbers).map(Value::number)) {
        Some(result) => Ok(result),
        None => ops::core_or_rounded(op, numbers, heap)?
            .ok_or_else(|| heap.raise(NAN, ops::mismatch(op, numbers))),
    }
}

/// `abs`, `ceil` and `floor` take numeric text, and nothing else but numbers.
pub static NUMERIC_TEXT: Policy = Policy::new("numeric-text", |op, operands, heap| match *operands {
    [text] if text.as_str().is_some_and(|text| !text.is_empty()) => {
        or_invalid(op, &[number(text, heap)?.map_or(text, Value::number)], heap)
    }
    _ => or_invalid(op, operands, heap),
})
.declaring(facts::numeric_text);

/// `==`, `<` and the other loose comparisons: values of different kinds compare as numbers, and one that cannot be
/// converted is an error.
pub static LOOSE: Policy = Policy::new("loose", |op, operands, heap| {
    let &[a, b] = operands else { return or_invalid(op, operands, heap) };
    let is_equality = matches!(op, Op::Equal | Op::NotEqual);
    let equal_if = |equal: bool| equal.then_some(Ordering::Equal);
    let order = match (a.view(), b.view()) {
        _ if let Some(order) = temporal::compare(a, b, heap)? => Some(order),
        (View::Text(a), View::Text(b)) => Some(text::compare(a, b, TextUnit::CodePoints, heap)?),
        (View::Object(_), View::Object(_)) if is_equality => equal_if(heap.equal(a, b)?),
        (View::Array(_), View::Array(_)) if is_equality && heap.equal(a, b)? => equal_if(true),
        (View::Bool(truth), View::Text(text)) | (View::Text(text), View::Bool(truth))
            if is_equality && number(text.into(), heap)?.is_none() =>
        {
            equal_if(text.parse() == Ok(truth))
        }
        (View::Null, View::Text(text)) | (View::Text(text), View::Null)
            if number(text.into(), heap)?.is_none() =>
        {
            None
        }
        _ => to_number(a, heap)?.as_number().partial_cmp(&to_number(b, heap)?.as_number()),
    };
    Ok(ops::holds(op, order).into())
})
.declaring(facts::loose);

/// A string as it is, null as nothing, and anything else as JSON.
pub fn to_text<'a>(value: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    if value.is_nullish() { Ok("".into()) } else { heap.stringify(value, &Style::COMPACT).map(Value::text) }
}

pub fn each_as_text<'a>(values: &[Value<'a>], heap: &'a Heap) -> Result<&'a [Value<'a>], Stop> {
    Ok(heap.collect(values.iter().map(|&value| to_text(value, heap)))?.as_array().unwrap_or_default())
}

/// The string operators take anything as its text.
pub static TEXTUAL: Policy = Policy::new("textual", |op, operands, heap| match (op, operands) {
    (Op::Substring(_), &[subject, ref bounds @ ..]) => {
        let bound = |at: usize| bounds.get(at).and_then(|bound| bound.as_f64()).map(|bound| bound as i64);
        substring(to_text(subject, heap)?, bound(0).unwrap_or(0), bound(1), TextUnit::CodePoints, heap)
    }
    _ => match (op, each_as_text(operands, heap)?) {
        (Op::Split, &[subject, separator]) if separator.as_str() == Some("") => match subject.as_str() {
            Some("") | None => heap.array(&[subject]),
            Some(subject) => text::units(subject, TextUnit::CodePoints, heap),
        },
        (_, texts) => or_invalid(op, texts, heap),
    },
})
.declaring(facts::textual);

/// `substr`, in which a negative length says how much to leave off the end.
pub fn substring<'a>(
    subject: Value<'a>,
    start: i64,
    length: Option<i64>,
    unit: TextUnit,
    heap: &'a Heap,
) -> Outcome<'a> {
    let op = if length.is_some_and(|length| length < 0) { Op::Cut(unit) } else { Op::Substring(unit) };
    or_invalid(
        op,
        &[subject, Value::float(start as f64), Value::float(length.unwrap_or(i64::MAX) as f64)],
        heap,
    )
}

/// `in` looks for an equal item in an array and for a part in a string, and finds nothing in anything else.
pub static MEMBERSHIP: Policy = Policy::new("item-or-substring", |_, operands, heap| match *operands {
    [needle, haystack] if let Some(items) = haystack.as_array() => {
        ops::contains(items, needle, heap).map(Value::bool)
    }
    [needle, haystack] => Ok(ops::core(Op::Contains, &[haystack, needle], heap)?.unwrap_or(false.into())),
    _ => Ok(false.into()),
})
.declaring(facts::membership);

/// `length` and `slice` take strings too, and the object operators take null.
pub static SEQUENTIAL: Policy = Policy::new("array-or-text", |op, operands, heap| {
    let unit = TextUnit::CodePoints;
    match (op, operands.first().map(|subject| subject.view()), operands) {
        (Op::Count, Some(View::Text(_)), _) => or_invalid(Op::Length(unit), operands, heap),
        (Op::Keys | Op::Values | Op::Entries, Some(View::Null), _) => Ok(Value::array(&[])),
        (Op::Slice, Some(View::Null), _) => Ok(Value::NULL),
        (Op::Slice, Some(view @ (View::Text(_) | View::Array(_))), &[subject, start, ..]) => {
            let [_, _, end] = ops::first(operands);
            let (start, end) = (bound(start, heap)?.unwrap_or(0), bound(end, heap)?.unwrap_or(i64::MAX));
            let op = if let View::Text(_) = view { Op::Cut(unit) } else { op };
            or_invalid(op, &[subject, Value::float(start as f64), Value::float(end as f64)], heap)
        }
        _ => or_invalid(op, operands, heap),
    }
})
.declaring(facts::sequential)
.reading(Reads::Surface);

/// A bound of `slice`, which null leaves out.
pub fn bound(value: Value<'_>, heap: &Heap) -> Result<Option<i64>, Stop> {
    match value.as_f64() {
        None if !value.is_nullish() => Err(not_a_number(value, heap)),
        number => Ok(number.map(|number| number as i64)),
    }
}

/// Null, false, true, numbers, strings, arrays, objects.
pub static ORDER: Order = Order {
    name: "by-kind",
    texts: TextUnit::CodePoints,
    otherwise: |a, b, heap| match (a.view(), b.view()) {
        (View::Text(a), View::Text(b)) => text::compare(a, b, TextUnit::CodePoints, heap),
        _ => Ok((a.kind(), a.as_bool()).cmp(&(b.kind(), b.as_bool()))),
    },
};

fn not_a_list<'a>(source: Value<'a>, heap: &Heap) -> Outcome<'a> {
    Err(heap.raise(INVALID, format!("expected an array, found {source}")))
}

pub static MAPPED: Over = Over {
    name: "members-or-scalar",
    facts: |class| {
        if class.is(Classes::NULLISH) {
            Rule::Gives(Class::EmptyArray)
        } else {
            Rule::Converts([Some(&LISTED), None])
        }
    },
    reach: Reach::Members,
    otherwise: |source, heap| if source.is_nullish() { Ok(Value::array(&[])) } else { heap.array(&[source]) },
};

pub static FILTERED: Over = Over {
    name: "members-or-null",
    facts: |class| if class.is(Classes::NULLISH) { Rule::Gives(Class::EmptyArray) } else { Rule::Fails },
    reach: Reach::Members,
    otherwise: |source, heap| {
        if source.is_nullish() { Ok(Value::array(&[])) } else { not_a_list(source, heap) }
    },
};

pub static FOLDED: Over = Over {
    name: "members-or-empty",
    facts: |_| Rule::Gives(Class::EmptyArray),
    reach: Reach::Members,
    otherwise: |_, _| Ok(Value::array(&[])),
};

pub static TESTED: Over = Over {
    name: "members-not-null",
    facts: |class| if class.is(Classes::NULLISH) { Rule::Fails } else { Rule::Gives(Class::EmptyArray) },
    reach: Reach::Members,
    otherwise: |source, heap| {
        if source.is_nullish() { not_a_list(source, heap) } else { Ok(Value::array(&[])) }
    },
};

pub static SORTED: Over = Over {
    name: "null-passes",
    facts: |class| if class == Class::Null { Rule::Gives(class) } else { Rule::Fails },
    reach: Reach::Items,
    otherwise: |source, heap| if source.kind() == Kind::Null { Ok(source) } else { not_a_list(source, heap) },
};

pub static GROUPED: Over = Over { name: "array-or-null", reach: Reach::Items, ..FILTERED };
