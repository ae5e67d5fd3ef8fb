//! The functions that convert between kinds of value, and those that control a run.

use jsonglot_eval::policy::ecma;
use jsonglot_ir::{Leaf, Op, Reads};
use jsonglot_value::{Heap, Kind, Member, Number, Outcome, Purpose, Stop, Style, Value, View};

use super::{Body, Definition, pure};
use crate::leaves::{first, transform};
use crate::policy::{TRUTH, numeric};

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$string", "<x-b?:s>", 1, |it| {
        to_text(it.get(0), it.get(1).as_bool() == Some(true), it.heap).map(Value::text)
    })
    .as_op(Op::ToText, 1),
    pure("$number", "<(nsb)-:n>", 1, |it| match it.get(0).view() {
        View::Bool(truth) => Ok(f64::from(truth).into()),
        View::Text(_) => to_number(it.subject()?)
            .map(Value::float)
            .ok_or_else(|| it.heap.raise("D3030", format!("{} is not a number", it.get(0)))),
        _ => Ok(it.get(0)),
    })
    .as_op(Op::ToNumber, 1),
    pure("$boolean", "<x-:b>", 1, |it| TRUTH.test(it.get(0), it.heap).map(Value::bool)),
    pure("$not", "<x-:b>", 1, |it| TRUTH.test(it.get(0), it.heap).map(|truth| Value::bool(!truth))),
    pure("$exists", "<x:b>", 1, |it| Ok(Value::bool(!it.get(0).is_absent()))).taking_absent(),
    pure("$type", "<x:s>", 1, |it| {
        Ok(Value::text(match it.get(0).kind() {
            Kind::Absent | Kind::Null => "null",
            Kind::Bool => "boolean",
            Kind::Number => numeric(it.get(0), it.heap)?.map_or("object", |_| "number"),
            Kind::Text => "string",
            Kind::Array => "array",
            Kind::Object => "object",
            Kind::Function => "function",
        }))
    })
    .reading(Reads::Surface),
    pure("$clone", "<(oa)->", 1, |it| copy(it.get(0), it.heap)).copying(),
    pure("$error", "<s?>", 1, |it| Err(raise("D3137", it.text(0), "`$error` was called", it.heap)))
        .taking_absent(),
    pure("$assert", "<bs?>", 2, |it| match it.get(0).as_bool() {
        Some(true) => Ok(Value::ABSENT),
        _ => Err(raise("D3141", it.text(1), "an assertion does not hold", it.heap)),
    })
    .taking_absent(),
    Definition::new("$eval", "<sx?>", 2, Body::Eval),
];

/// `value`: what the value would be after `$string` and parsing again. Parts that would not change are shared, not
/// copied.
pub static AS_WRITTEN: Leaf =
    Leaf::pure("as-written", |operands, heap| all_as_written(first::<1>(operands)[0], heap, 0)).copying_all();

fn raise(code: &'static str, message: Option<&str>, otherwise: &str, heap: &Heap) -> Stop {
    heap.raise(code, message.filter(|message| !message.is_empty()).unwrap_or(otherwise).to_owned())
}

fn copy<'a>(value: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    let edit = |part: Value<'a>| match part.held() {
        Some(_) => all_as_written(part, heap, 0),
        None => as_written(part, heap),
    };
    transform::rebuild(value, &edit, heap, 0)
}

fn all_as_written<'a>(value: Value<'a>, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    if heap.holds_throughout(value, is_as_written)? {
        return Ok(value);
    }
    let value = value.stand_in(Purpose::Json).unwrap_or(value);
    heap.nest(depth, |depth| match value.view() {
        View::Array(items) => {
            heap.collect(items.iter().map(|&item| all_as_written(item.or(Value::NULL), heap, depth)))
        }
        View::Object(object) => {
            let mut members = heap.charge(object.len()).and_then(|()| heap.list(object.len()))?;
            for member in object.members().iter().filter(|member| !member.value.is_absent()) {
                members.push(Member { value: all_as_written(member.value, heap, depth)?, ..*member })?;
            }
            heap.distinct_object(members.finish())
        }
        _ => as_written(value, heap),
    })
}

/// Whether writing and parsing again would leave the top level of a value unchanged.
fn is_as_written(value: Value<'_>) -> bool {
    match value.as_float() {
        Some(number) if number.fract() == 0.0 => true,
        Some(number) => number.is_finite() && value.is(to_fifteen_digits(number).into()),
        None => {
            !value.is_absent()
                && !value.is_marked()
                && value.as_function().is_none()
                && value.held().is_none()
        }
    }
}

/// What `$string` writes in place of a number or a function.
fn as_written<'a>(value: Value<'a>, heap: &Heap) -> Outcome<'a> {
    Ok(match value.view() {
        View::Function(_) => "".into(),
        View::Number(_) => match numeric(value, heap)? {
            None => Value::NULL,
            Some(number) if number.fract() == 0.0 => value,
            Some(number) => heap.charge(32).map(|()| to_fifteen_digits(number).into())?,
        },
        _ => value,
    })
}

fn to_fifteen_digits(number: f64) -> f64 {
    // The fast path: most numbers have at most nine digits before the point and six after it.
    if number.abs() < 1e9 && (number * 1e6).round() / 1e6 == number {
        return number;
    }
    let mut shortest = String::new();
    Number::Float(number).write(&mut shortest);
    if shortest.len() <= 16 {
        return number;
    }
    // An exact half must round away from zero, but Rust's formatting rounds it to even.
    let is_half = format!("{:.40e}", number.abs()).get(16..42) == Some("50000000000000000000000000");
    let size = if is_half { number.abs().next_up() } else { number.abs() };
    format!("{size:.14e}").parse().unwrap_or(size).copysign(number)
}

/// What `$string` gives, and "" for no value.
pub fn to_text<'a>(value: Value<'a>, pretty: bool, heap: &'a Heap) -> Result<&'a str, Stop> {
    match value.view() {
        View::Absent | View::Function(_) => Ok(""),
        View::Number(number) if !number.to_f64().is_finite() => {
            Err(heap.raise("D3001", format!("{value} cannot be made a string")))
        }
        View::Number(_) => heap.stringify(as_written(value, heap)?, &Style::COMPACT),
        _ => {
            let spell = |value: Value<'_>, out: &mut String, heap: &Heap| {
                heap.write(as_written(value, heap)?, &Style::COMPACT, out)
            };
            heap.stringify(
                value,
                &Style { spelling: Some(spell), ..if pretty { Style::PRETTY } else { Style::COMPACT } },
            )
        }
    }
}

/// A decimal number with digits on both sides of any point, or an integer after `0x`, `0o` or `0b`.
fn to_number(text: &str) -> Option<f64> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let mantissa = unsigned.split(['e', 'E']).next()?;
    let is_decimal = mantissa.splitn(2, '.').all(is_digits);
    let has_radix = text.starts_with('0') && text[1..].starts_with(['x', 'X', 'o', 'O', 'b', 'B']);
    let is_tight = text.ends_with(|last: char| last.is_ascii_alphanumeric());
    ((is_decimal || has_radix) && is_tight)
        .then(|| ecma::parse_number(text))
        .filter(|number| number.is_finite())
}
