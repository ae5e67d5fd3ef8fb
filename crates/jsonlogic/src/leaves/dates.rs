//! The operators on dates and durations.

use std::time::UNIX_EPOCH;

use chrono::format::{DelayedFormat, Parsed, StrftimeItems};
use chrono::{DateTime, FixedOffset, Offset, TimeDelta};
use jiff::tz::{self, TimeZone};
use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, Stop, Value};

use super::temporal::Temporal;
use super::{operand, zone};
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

fn moment(value: Value<'_>, heap: &Heap) -> Result<DateTime<FixedOffset>, Stop> {
    match heap.charge(32).map(|()| Temporal::of(value))? {
        Some(Temporal::Moment(moment)) => Ok(moment),
        _ => Err(heap.raise(INVALID, format!("{value} is not an ISO 8601 date and time"))),
    }
}

fn text<'a>(value: Value<'a>, heap: &Heap) -> Result<&'a str, Stop> {
    let text =
        value.as_str().ok_or_else(|| heap.raise(INVALID, format!("expected a string, found {value}")))?;
    // `%+` can be twenty times as long as its pattern.
    heap.afford(text.len().saturating_mul(20))?;
    heap.charge(64 + 16 * text.len()).map(|()| text)
}

/// The pattern with `%` fields alone.
fn pattern(value: Value<'_>, heap: &Heap) -> Result<String, Stop> {
    let (mut rest, mut pattern) = (text(value, heap)?, String::new());
    let mut in_field = false;
    while let Some(next) = rest.chars().next() {
        match FIELDS.iter().find(|(name, _)| !in_field && rest.starts_with(name)) {
            Some((name, field)) => {
                pattern.push_str(field);
                rest = &rest[name.len()..];
            }
            None => {
                in_field = if in_field { !next.is_alphabetic() && !"%+".contains(next) } else { next == '%' };
                pattern.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
    }
    Ok(pattern)
}

fn zone(operands: &[Value<'_>], heap: &Heap) -> Result<Option<TimeZone>, Stop> {
    let named = |&name| {
        zone::named(text(name, heap)?, tz::db())
            .ok_or_else(|| heap.raise(INVALID, format!("{name} is not a time zone")))
    };
    operands.get(2).map(named).transpose()
}

pub static NOW: Leaf = Leaf::hosted("now", |_, host| {
    let now = match host.now().duration_since(UNIX_EPOCH) {
        Ok(after) => TimeDelta::from_std(after),
        Err(before) => TimeDelta::from_std(before.duration()).map(|before| -before),
    };
    match now.ok().and_then(|now| DateTime::UNIX_EPOCH.checked_add_signed(now)) {
        Some(now) => Temporal::Moment(now.into()).text(host.heap()),
        None => Err(host.heap().raise(INVALID, "the clock is out of range")),
    }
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
    let moment = parse(text(written, heap)?, &pattern, &zone.unwrap_or(TimeZone::UTC)).ok_or_else(|| {
        heap.raise(INVALID, format!("{written} is not a date of the form {}", operand(operands, 1)))
    })?;
    Temporal::Moment(moment).text(heap)
});

/// An offset in the text wins over the zone. An hour or a minute that the pattern lacks is 0.
fn parse(text: &str, pattern: &str, zone: &TimeZone) -> Option<DateTime<FixedOffset>> {
    let mut fields = Parsed::new();
    chrono::format::parse(&mut fields, text, StrftimeItems::new(pattern)).ok()?;
    let seconds = match fields.timestamp() {
        Some(seconds) => seconds,
        None => {
            let hour = 12 * fields.hour_div_12().unwrap_or(0) + fields.hour_mod_12().unwrap_or(0);
            fields.set_hour(hour.into()).ok()?;
            fields.set_minute(fields.minute().unwrap_or(0).into()).ok()?;
            let local = fields.to_naive_date().ok()?.and_time(fields.to_naive_time().ok()?);
            let offset = fields.offset().or_else(|| Some(zone::offset_of(zone, local)?.local_minus_utc()))?;
            local.and_utc().timestamp() - i64::from(offset)
        }
    };
    DateTime::from_timestamp(seconds, 0).map(Into::into)
}

pub static FORMAT: Leaf = Leaf::pure("format-date", |operands, heap| {
    let (moment, zone) = (moment(operand(operands, 0), heap)?, zone(operands, heap)?);
    let formatted = match (pattern(operand(operands, 1), heap)?.as_str(), zone) {
        ("z", None) => Some(moment.format("%z").to_string()),
        ("z", Some(zone)) => format(moment, "%z", &zone),
        (pattern, zone) => format(moment, pattern, &zone.unwrap_or(TimeZone::UTC)),
    };
    let complaint = || heap.raise(INVALID, format!("{} is not a date pattern", operand(operands, 1)));
    heap.text(&formatted.ok_or_else(complaint)?)
});

fn format(moment: DateTime<FixedOffset>, pattern: &str, zone: &TimeZone) -> Option<String> {
    let offset = zone::offset_at(zone, moment.timestamp())?;
    let local = moment.naive_utc().checked_add_offset(offset.fix())?;
    let (fields, mut text) = (StrftimeItems::new(pattern), String::new());
    DelayedFormat::new_with_offset(Some(local.date()), Some(local.time()), &offset, fields)
        .write_to(&mut text)
        .ok()?;
    Some(text)
}

pub static DIFFERENCE: Leaf = Leaf::pure("date-diff", |operands, heap| {
    let between = moment(operand(operands, 0), heap)? - moment(operand(operands, 1), heap)?;
    let unit = match operand(operands, 2).as_str() {
        Some("days") => 86_400_000,
        Some("hours") => 3_600_000,
        Some("minutes") => 60_000,
        Some("seconds") => 1000,
        Some("milliseconds") => 1,
        _ => return Err(heap.raise(INVALID, "the unit is days, hours, minutes, seconds or milliseconds")),
    };
    Ok(Value::float((between.num_milliseconds() / unit) as f64))
});
