//! The temporal operators. Dates are strings, and all fields are in UTC.

mod format;
mod moment;
mod parse;
mod pattern;
mod read;
mod scanner;

use std::time::UNIX_EPOCH;

use jsonglot_eval::policy::ecma::{self, to_number};
use jsonglot_ir::{Host, Leaf, Op};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use super::first;
use moment::{DAY, Field, HOUR, MINUTE, Moment, SECOND, Weeks};

/// A function of evaluated operands, the first of which is a date.
pub type Function = for<'a> fn(&[Value<'a>], &'a Heap) -> Outcome<'a>;

fn string<'a>(value: Value<'a>, what: &str, heap: &Heap) -> Result<&'a str, Stop> {
    let text = value.as_str().ok_or_else(|| heap.fail(format!("{what} is a string, not {value}")))?;
    heap.charge(32 + text.len()).map(|()| text)
}

fn date(value: Value<'_>, heap: &Heap) -> Result<Moment, Stop> {
    read::read(string(value, "a date", heap)?).ok_or_else(|| heap.fail(format!("{value} is not a date")))
}

fn out_of_range(heap: &Heap) -> Stop {
    heap.fail("the result is not a date within 100 million days of 1970")
}

fn written(moment: Option<Moment>, heap: &Heap) -> Outcome<'_> {
    heap.text(&moment.ok_or_else(|| out_of_range(heap))?.to_string())
}

/// What a table has for a unit's name.
fn unit<T: Copy>(name: Value<'_>, units: &[(&str, T)], heap: &Heap) -> Result<T, Stop> {
    units.iter().find(|(known, _)| name.as_str() == Some(known)).map(|&(_, unit)| unit).ok_or_else(|| {
        let names: Vec<_> = units.iter().map(|&(known, _)| known).collect();
        heap.fail(format!("the unit is one of {}, not {name}", names.join(", ")))
    })
}

/// A unit of time: the field that it adds to, how many it adds, and its length if that is fixed.
type Duration = (Field, f64, Option<i64>);

const DURATIONS: [(&str, Duration); 8] = [
    ("years", (Field::Year, 1.0, None)),
    ("months", (Field::Month, 1.0, None)),
    ("weeks", (Field::Day, 7.0, Some(7 * DAY))),
    ("days", (Field::Day, 1.0, Some(DAY))),
    ("hours", (Field::Hour, 1.0, Some(HOUR))),
    ("minutes", (Field::Minute, 1.0, Some(MINUTE))),
    ("seconds", (Field::Second, 1.0, Some(SECOND))),
    ("milliseconds", (Field::Millisecond, 1.0, Some(1))),
];

/// `date, amounts`. The largest unit is added first.
pub static ADD: Leaf = Leaf::pure("add-time", |operands, heap| {
    let [start, amounts] = first(operands);
    let mut moment = date(start, heap)?;
    let amounts = amounts
        .as_object()
        .ok_or_else(|| heap.fail(format!("expected an object of amounts by unit, found {amounts}")))?;
    amounts.iter().try_for_each(|(name, _)| unit(name.into(), &DURATIONS, heap).map(drop))?;
    for (name, (field, scale, _)) in DURATIONS {
        let Some(amount) = amounts.get(name).filter(|&amount| ecma::is_truthy(amount)) else { continue };
        let amount = if scale == 1.0 { amount } else { Value::float(scale * to_number(amount, heap)?) };
        let sum = ecma::coerce(Op::Add, &[Value::float(moment.get(field) as f64), amount], heap)?;
        moment = moment.with(field, to_number(sum, heap)?).ok_or_else(|| out_of_range(heap))?;
    }
    written(Some(moment), heap)
});

/// `from, to, unit`. Years and months go by the calendar's fields alone.
pub static DIFFERENCE: Leaf = Leaf::pure("diff-time", |operands, heap| {
    let [from, to, name] = first(operands);
    let (from, to) = (date(from, heap)?, date(to, heap)?);
    let apart = |field| to.get(field) - from.get(field);
    Ok(Value::float(match unit(name, &DURATIONS, heap)? {
        (_, _, Some(length)) => (to.milliseconds() - from.milliseconds()).div_euclid(length),
        (Field::Month, ..) => 12 * apart(Field::Year) + apart(Field::Month),
        _ => apart(Field::Year),
    } as f64))
});

/// The start of the day, week, month or year that is `later` such periods after the one that contains a date.
fn period(operands: &[Value<'_>], later: i64, heap: &Heap) -> Result<Option<Moment>, Stop> {
    let [moment, name] = first(operands);
    let moment = date(moment, heap)?;
    let units = [
        ("day", Some(Field::Day)),
        ("week", None),
        ("month", Some(Field::Month)),
        ("year", Some(Field::Year)),
    ];
    Ok(match unit(name, &units, heap)? {
        Some(field) => moment.start(field, moment.get(field) + later),
        None => Weeks::AMERICAN.day(moment, 7 * later),
    })
}

/// `date, unit`
pub fn start_of<'a>(operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    written(period(operands, 0, heap)?, heap)
}

/// `date, unit`
pub fn end_of<'a>(operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    written(period(operands, 1, heap)?.and_then(|next| next.plus(-1)), heap)
}

/// `date, unit`
pub fn part<'a>(operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let [moment, name] = first(operands);
    let moment = date(moment, heap)?;
    let [year, month, day, hour, minute, second, _] = moment.fields();
    let parts = [
        ("year", year),
        ("month", month + 1),
        ("day", day),
        ("hour", hour),
        ("minute", minute),
        ("second", second),
        ("dayOfWeek", moment.weekday()),
        ("dayOfYear", moment.day_of_year()),
    ];
    unit(name, &parts, heap).map(|part| Value::float(part as f64))
}

/// `date`: its milliseconds since 1970.
pub static INSTANT: Leaf = Leaf::pure("instant", |operands, heap| {
    let [moment] = first(operands);
    Ok(Value::float(date(moment, heap)?.milliseconds() as f64))
});

/// `date, pattern`
pub fn format<'a>(operands: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    let [moment, pattern] = first(operands);
    let (moment, pattern) = (date(moment, heap)?, string(pattern, "a date pattern", heap)?);
    if pattern.is_empty() {
        return Err(heap.fail("a date pattern cannot be empty"));
    }
    heap.text(&format::format(moment, &pattern::tokens(pattern, heap)?).ok_or_else(|| out_of_range(heap))?)
}

/// `text, pattern`
pub static PARSE: Leaf = Leaf::hosted("parse-date", parse);

fn parse<'a>(operands: &[Value<'a>], host: &mut dyn Host<'a>) -> Outcome<'a> {
    let ([text, pattern], heap) = (first(operands), host.heap());
    let tokens = pattern::tokens(string(pattern, "a date pattern", heap)?, heap)?;
    let now = host.now().duration_since(UNIX_EPOCH);
    let now = now.map_or_else(|early| -(early.duration().as_millis() as f64), |late| late.as_millis() as f64);
    let now = Moment::new(now).ok_or_else(|| out_of_range(heap))?;
    match parse::parse(string(text, "a date", heap)?, &tokens, now) {
        None => Err(heap.fail(format!("{text} is not a date of the form {pattern}"))),
        moment => written(moment, heap),
    }
}

/// `input, operand`: like [`PARSE`], unless one is null. Then the other is a date, or milliseconds since 1970.
pub static PARSE_EITHER: Leaf = Leaf::hosted("parse-either", |operands, host| {
    let heap = host.heap();
    let value = match first(operands) {
        [value, other] | [other, value] if other.is_nullish() => ecma::to_primitive(value, heap)?,
        _ => return parse(operands, host),
    };
    match value.as_str().is_some() || value.is_nullish() {
        true => written(Some(date(value, heap)?), heap),
        false => written(Moment::new(to_number(value, heap)?), heap),
    }
});
