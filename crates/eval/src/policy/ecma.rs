//! ECMAScript's conversions, which show through in every language that was first written in JavaScript.

use std::cmp::Ordering;

use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Operand, Rule};
use jsonglot_ir::{Lookup, Op, Policy, Step, TextUnit, Truth};
use jsonglot_value::{Heap, Outcome, Purpose, Stop, Value, View};

use crate::ops::{self, text};

/// False: no value, null, 0, NaN and "".
pub static TRUTH: Truth =
    Truth::new("ecma", &[Class::Absent, Class::Null, Class::Zero, Class::NaN, Class::EmptyText]);

/// JavaScript's operators and `Math` functions: `==` is loose, `+` joins strings, NaN and infinity are values.
/// The text operations convert their operands with `String`.
pub static COERCE: Policy = Policy::new("ecma", coerce).declaring(coercion);

/// `Number(value)`.
pub static NUMBER: Conversion = Conversion {
    name: "Number",
    gives: |class| if class == Class::Huge { class.into() } else { Classes::NUMBER },
    apply: |value, heap| to_number(value, heap).map(Value::float),
};

/// `String(value)`.
pub static TEXT: Conversion = Conversion {
    name: "String",
    gives: |class| if class.is(Classes::ARRAY | Classes::TEXT) { Classes::TEXT } else { Class::Text.into() },
    apply: |value, heap| to_text(value, heap).map(Value::text),
};

/// A step may also take a string's unit, or the `length` of a string or an array. A miss gives no value.
pub static PROPERTY: Lookup = Lookup {
    name: "property",
    spreads: None,
    facts: |class, steps| property(class, steps, Class::Absent),
    otherwise: properties,
};

/// Like [`PROPERTY`], except that a miss gives null.
pub static PROPERTY_OR_NULL: Lookup = Lookup {
    name: "property-or-null",
    spreads: None,
    facts: |class, steps| property(class, steps, Class::Null),
    otherwise: |value, steps, heap| Ok(properties(value, steps, heap)?.or(Value::NULL)),
};

/// Whether a step may ask for a built-in JavaScript property: the `length` of an array or a string, or one of a
/// string's units.
pub fn may_be_built_in(class: Class, step: &Step) -> bool {
    let is_length = step.name.as_ref().is_some_and(|name| name.as_str() == "length");
    (is_length && class.is(Classes::ARRAY | Classes::TEXT)) || (class == Class::Text && step.index.is_some())
}

fn property(class: Class, steps: &[Step], miss: Class) -> Rule {
    match steps {
        [step] if step.index.is_none() && may_be_built_in(class, step) => Rule::Opaque(Classes::WHOLE),
        [step, ..] if may_be_built_in(class, step) => Rule::Opaque(Classes::SCALAR | miss | Classes::FAILS),
        _ => Rule::Gives(miss),
    }
}

/// What [`COERCE`] does.
pub fn coercion(op: Op, operands: &[Operand<'_>]) -> Rule {
    use Op::*;
    const PRIMITIVE: Classes = Classes::SCALAR.or(Classes::NULLISH);
    let count = |classes| operands.iter().filter(|operand| operand.is(classes)).count();
    let (nullish, texts) = (count(Classes::NULLISH), count(Classes::TEXT));
    let as_texts = |kept| Rule::converting(operands, kept, &TEXT);
    let as_numbers = |kept| Rule::converting(operands, kept, &NUMBER);
    let rule = match op {
        Equal | NotEqual if nullish > 0 => Some(Rule::equality(op, nullish == 2)),
        Equal | NotEqual if count(PRIMITIVE) == 0 => Some(Rule::Opaque(Classes::BOOL)),
        _ if op.is_comparison() && texts == 2 => Some(Rule::Does(Behaviour::TextOrder(TextUnit::Utf16))),
        _ if op.is_comparison() => as_texts(PRIMITIVE).or_else(|| as_numbers(Classes::NUMBER - Class::Huge)),
        Add if texts > 0 => as_texts(Classes::TEXT).or(Some(Rule::Is(Concat))),
        Add if count(PRIMITIVE) < 2 => as_texts(PRIMITIVE),
        _ if op.is_arithmetic() => as_numbers(Classes::NUMBER).or(Some(Rule::ieee(op, operands))),
        ToNumber => as_numbers(Classes::NUMBER),
        Join if operands.first().is_some_and(|list| list.is(Classes::ARRAY)) => {
            Some(Rule::Opaque(Classes::TEXT))
        }
        ToText | Concat | Upper | Lower | Trim | Contains | StartsWith | EndsWith => as_texts(Classes::TEXT),
        _ => None,
    };
    rule.unwrap_or_else(|| Rule::strict(op, operands))
}

fn properties<'a>(value: Value<'a>, steps: &[Step], heap: &'a Heap) -> Outcome<'a> {
    steps.iter().try_fold(value, |value, step| {
        let is_length = step.name.as_ref().is_some_and(|name| name.as_str() == "length");
        match (value.as_str(), step.index.and_then(|index| usize::try_from(index).ok())) {
            _ if is_length && let Some(len) = value.array_len() => Ok(Value::count(len)),
            (Some(_), _) if is_length => ops::strictly(Op::Length(TextUnit::Utf16), &[value], heap),
            (Some(whole), Some(at)) => {
                let unit = text::slice(whole, TextUnit::Utf16, at..at.saturating_add(1), heap)?;
                Ok(if unit.is_empty() { Value::ABSENT } else { unit.into() })
            }
            _ => Ok(step.follow(value, heap).unwrap_or(Value::ABSENT)),
        }
    })
}

/// What [`COERCE`] gives.
pub fn coerce<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    use Op::*;
    let number = |value| to_number(value, heap);
    match (op, operands) {
        (Equal | NotEqual, &[a, b]) => Ok(Value::bool(loosely_equal(a, b, heap)? == (op == Equal))),
        (Less | LessOrEqual | Greater | GreaterOrEqual, &[a, b]) => {
            Ok(ops::holds(op, compare(a, b, heap)?).into())
        }
        (Add, &[a, b]) => {
            match (primitive(a, Purpose::Either, heap)?, primitive(b, Purpose::Either, heap)?) {
                (a, b) if a.as_str().or(b.as_str()).is_some() => {
                    heap.concat([to_text(a, heap)?, to_text(b, heap)?].into_iter())
                }
                (a, b) => Ok(Value::float(number(a)? + number(b)?)),
            }
        }
        (Subtract | Multiply | Divide | Remainder | Power, &[a, b]) => {
            Ok(ops::compute(op, number(a)?, number(b)?).into())
        }
        (Negate | Abs | Ceil | Floor | Sqrt, &[a]) => Ok(ops::compute(op, number(a)?, 0.0).into()),
        (ToNumber, &[a]) => number(a).map(Value::float),
        (Join, &[list, separator]) if let Some(items) = list.as_array() => {
            join(items, to_text(separator, heap)?, heap, 0)
        }
        (ToText | Concat | Upper | Lower | Trim | Contains | StartsWith | EndsWith, _) => {
            let texts =
                heap.collect(operands.iter().map(|&operand| to_text(operand, heap).map(Value::text)))?;
            ops::strictly(op, texts.as_array().unwrap_or_default(), heap)
        }
        _ => ops::strictly(op, operands, heap),
    }
}

/// `Boolean(value)`.
pub fn is_truthy(value: Value<'_>) -> bool {
    match value.view() {
        View::Absent | View::Null => false,
        View::Bool(truth) => truth,
        View::Number(number) => number.to_f64().abs() > 0.0,
        View::Text(text) => !text.is_empty(),
        View::Array(_) | View::Object(_) | View::Function(_) | View::Verbatim(_) => true,
    }
}

/// A scalar as it is, a host's object as the number or other scalar that it stands for, and anything else as its text.
pub fn to_primitive<'a>(value: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    primitive(value, Purpose::Number, heap)
}

fn primitive<'a>(value: Value<'a>, purpose: Purpose, heap: &'a Heap) -> Outcome<'a> {
    match value.view() {
        View::Object(_) if let Some(scalar) = value.stand_in(purpose) => Ok(scalar),
        View::Array(_) | View::Object(_) | View::Function(_) => to_text(value, heap).map(Value::text),
        _ => Ok(value),
    }
}

/// `String(value)`.
#[inline]
pub fn to_text<'a>(value: Value<'a>, heap: &'a Heap) -> Result<&'a str, Stop> {
    text_at(value, heap, 0)
}

fn text_at<'a>(value: Value<'a>, heap: &'a Heap, depth: usize) -> Result<&'a str, Stop> {
    Ok(match value.view() {
        View::Absent => "undefined",
        View::Null => "null",
        View::Bool(true) => "true",
        View::Bool(false) => "false",
        View::Number(number) => heap.digits(number)?,
        View::Text(text) => text,
        View::Array(items) => {
            heap.nest(depth, |depth| join(items, ",", heap, depth))?.as_str().unwrap_or_default()
        }
        View::Object(_) => match value.stand_in(Purpose::Text) {
            Some(scalar) => heap.nest(depth, |depth| text_at(scalar, heap, depth))?,
            None => "[object Object]",
        },
        View::Function(_) => "[object Function]",
        View::Verbatim(token) => return Err(heap.refuse_verbatim(token)),
    })
}

/// `items.join(separator)`, in which null is the empty string.
fn join<'a>(items: &[Value<'a>], separator: &'a str, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    let text = |item: Value<'a>| if item.is_nullish() { Ok("") } else { text_at(item, heap, depth) };
    let texts = heap.collect(items.iter().map(|&item| text(item).map(Value::text)))?;
    ops::strictly(Op::Join, &[texts, separator.into()], heap)
}

/// `Number(value)`.
pub fn to_number<'a>(value: Value<'a>, heap: &'a Heap) -> Result<f64, Stop> {
    Ok(match to_primitive(value, heap)?.view() {
        View::Null => 0.0,
        View::Bool(truth) => f64::from(truth),
        View::Number(number) => number.to_f64(),
        View::Text(text) => heap.charge(8 + text.len()).map(|()| parse_number(text))?,
        _ => f64::NAN,
    })
}

/// `Number(value)` without its fraction, and 0 for NaN, as positions and counts are taken.
pub fn to_integer<'a>(value: Value<'a>, heap: &'a Heap) -> Result<i64, Stop> {
    Ok(to_number(value, heap)? as i64)
}

/// `Number(text)`.
pub fn parse_number(text: &str) -> f64 {
    let text = text.trim_matches(text::is_space);
    let radix = match text.get(..2) {
        _ if text.is_empty() => return 0.0,
        Some("0x" | "0X") => 16,
        Some("0o" | "0O") => 8,
        Some("0b" | "0B") => 2,
        _ if decimal_prefix(text).len() == text.len() => return parse_float(text),
        _ => return f64::NAN,
    };
    let mut digits = text[2..].chars().map(|digit| digit.to_digit(radix).map(f64::from));
    let number = digits.try_fold(0.0, |number, digit| Some(number * f64::from(radix) + digit?));
    number.filter(|_| text.len() > 2).unwrap_or(f64::NAN)
}

/// `parseFloat(text)`.
pub fn parse_float(text: &str) -> f64 {
    decimal_prefix(text.trim_start_matches(text::is_space)).parse().unwrap_or(f64::NAN)
}

/// The longest prefix of the text that has the form of a decimal number or of infinity.
fn decimal_prefix(text: &str) -> &str {
    let sign = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let digits = |at: usize| at + text[at..].bytes().take_while(u8::is_ascii_digit).count();
    if text[sign(0)..].starts_with("Infinity") {
        return &text[..sign(0) + "Infinity".len()];
    }
    let mut end = digits(sign(0));
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) && digits(sign(end + 1)) > sign(end + 1) {
        end = digits(sign(end + 1));
    }
    &text[..end]
}

/// The order that `<` and `>` see: two strings by UTF-16 unit, and anything else as numbers.
pub fn compare<'a>(a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Result<Option<Ordering>, Stop> {
    let (a, b) = (to_primitive(a, heap)?, to_primitive(b, heap)?);
    match (a.view(), b.view()) {
        (View::Text(a), View::Text(b)) => text::compare(a, b, TextUnit::Utf16, heap).map(Some),
        (View::Number(a), View::Number(b)) => Ok(a.partial_cmp(&b)),
        _ => Ok(to_number(a, heap)?.partial_cmp(&to_number(b, heap)?)),
    }
}

/// `a === b`. An array or an object equals only the very same one.
pub fn strictly_equal(a: Value<'_>, b: Value<'_>, heap: &Heap) -> Result<bool, Stop> {
    if a.held().is_some() {
        return Ok(a.is_same_held(b) == Some(true));
    }
    match a.view() {
        View::Array(_) | View::Object(_) => Ok(a.is(b) && !a.lacks_identity()),
        _ => heap.equal(a, b),
    }
}

/// `a == b`.
pub fn loosely_equal<'a>(a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Result<bool, Stop> {
    let container = |value: Value<'_>| value.is_array() || value.as_object().is_some();
    if a.is_nullish() || b.is_nullish() {
        Ok(a.is_nullish() && b.is_nullish())
    } else if container(a) && container(b) {
        strictly_equal(a, b, heap)
    } else {
        let (a, b) = (primitive(a, Purpose::Either, heap)?, primitive(b, Purpose::Either, heap)?);
        Ok(!a.is_nullish() && !b.is_nullish() && compare(a, b, heap)? == Some(Ordering::Equal))
    }
}
