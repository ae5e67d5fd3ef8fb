//! The operators on dates and durations.

use jiff::Timestamp;
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};
use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, Stop, Value};

use super::operand;
use super::temporal::Temporal;
use crate::policy::INVALID;

/// The fields of a pattern, longest first, and what `strftime` calls them.
const FIELDS: [(&str, &str); 10] = [
    ("yyyy", "%Y"),
    ("MMMM", "%B"),
    ("MMM", "%b"),
    ("MM", "%m"),
    ("dd", "%d"),
    ("HH", "%H"),
    ("mm", "%M"),
    ("ss", "%S"),
    ("EEEE", "%A"),
    ("EEE", "%a"),
];

fn moment(value: Value<'_>, heap: &Heap) -> Result<(Timestamp, Offset), Stop> {
    match heap.charge(32).map(|()| Temporal::of(value))? {
        Some(Temporal::Moment(instant, offset)) => Ok((instant, offset)),
        _ => Err(heap.raise(INVALID, format!("{value} is not an ISO 8601 date and time"))),
    }
}

fn text<'a>(value: Value<'a>, heap: &Heap) -> Result<&'a str, Stop> {
    let text =
        value.as_str().ok_or_else(|| heap.raise(INVALID, format!("expected a string, found {value}")))?;
    // A field with a width can be 255 times as long as its pattern.
    heap.afford(text.len().saturating_mul(64))?;
    heap.charge(64 + 16 * text.len()).map(|()| text)
}

fn pattern(value: Value<'_>, heap: &Heap) -> Result<String, Stop> {
    Ok(FIELDS
        .iter()
        .fold(text(value, heap)?.to_owned(), |pattern, (field, specifier)| pattern.replace(field, specifier)))
}

fn zone(operands: &[Value<'_>], heap: &Heap) -> Result<Option<TimeZone>, Stop> {
    let named = |&name| {
        TimeZone::get(text(name, heap)?)
            .map_err(|_| heap.raise(INVALID, format!("{name} is not a time zone")))
    };
    operands.get(2).map(named).transpose()
}

pub static NOW: Leaf = Leaf::hosted("now", |_, host| match Timestamp::try_from(host.now()) {
    Ok(now) => Temporal::Moment(now, Offset::UTC).text(host.heap()),
    Err(_) => Err(host.heap().raise(INVALID, "the clock is out of range")),
});

pub static DATETIME: Leaf = Leaf::pure("datetime", |operands, heap| {
    let value = operand(operands, 0);
    moment(value, heap).map(|_| value.as_object().and_then(|object| object.get("datetime")).unwrap_or(value))
});

pub static TIMESTAMP: Leaf =
    Leaf::pure("timestamp", |operands, heap| match Temporal::of(operand(operands, 0)) {
        Some(duration @ Temporal::Duration(_)) => duration.text(heap),
        _ => {
            Err(heap.raise(INVALID, format!("{} is not a duration such as \"1d:12h\"", operand(operands, 0))))
        }
    });

pub static PARSE: Leaf = Leaf::pure("parse-date", |operands, heap| {
    let (written, pattern, zone) =
        (operand(operands, 0), pattern(operand(operands, 1), heap)?, zone(operands, heap)?);
    let instant = strtime::parse(&pattern, text(written, heap)?).and_then(|fields| {
        let zone = fields.offset().map(TimeZone::fixed).or(zone).unwrap_or(TimeZone::UTC);
        fields.to_timestamp().or_else(|_| zone.to_timestamp(fields.to_datetime()?))
    });
    let instant = instant.map_err(|_| {
        heap.raise(INVALID, format!("{written} is not a date of the form {}", operand(operands, 1)))
    })?;
    Temporal::Moment(instant, Offset::UTC).text(heap)
});

pub static FORMAT: Leaf = Leaf::pure("format-date", |operands, heap| {
    let ((instant, offset), zone) = (moment(operand(operands, 0), heap)?, zone(operands, heap)?);
    let formatted = match pattern(operand(operands, 1), heap)?.as_str() {
        "z" => strtime::format("%z", &instant.to_zoned_datetime(zone.unwrap_or(TimeZone::fixed(offset)))),
        pattern => strtime::format(pattern, &instant.to_zoned_datetime(zone.unwrap_or(TimeZone::UTC))),
    };
    heap.text(
        &formatted
            .map_err(|_| heap.raise(INVALID, format!("{} is not a date pattern", operand(operands, 1))))?,
    )
});

pub static DIFFERENCE: Leaf = Leaf::pure("date-diff", |operands, heap| {
    let between = moment(operand(operands, 0), heap)?.0.duration_since(moment(operand(operands, 1), heap)?.0);
    let unit = match operand(operands, 2).as_str() {
        Some("days") => 86_400_000,
        Some("hours") => 3_600_000,
        Some("minutes") => 60_000,
        Some("seconds") => 1000,
        Some("milliseconds") => 1,
        _ => return Err(heap.raise(INVALID, "the unit is days, hours, minutes, seconds or milliseconds")),
    };
    Ok(Value::float((between.as_millis() / unit) as f64))
});
