//! Dates and durations as values. They are strings, or come from data as `{"datetime": ..}` and `{"timestamp": ..}`.

use std::cmp::Ordering;

use chrono::{DateTime, FixedOffset, NaiveDate, SecondsFormat, TimeDelta};
use jiff::fmt::temporal::Pieces;
use jsonglot_ir::{Leaf, Op};
use jsonglot_value::{Heap, Number, Outcome, Stop, Value};

use super::operand;
use crate::policy::{INVALID, number};

/// No date or duration is written longer than this.
const LONGEST: usize = 64;

#[derive(Clone, Copy)]
pub enum Temporal {
    /// An instant, and the offset that it was written with.
    Moment(DateTime<FixedOffset>),
    Duration(TimeDelta),
}

impl Temporal {
    pub fn of(value: Value<'_>) -> Option<Self> {
        let short = |value: Value<'_>| value.as_str().is_some_and(|text| text.len() <= LONGEST);
        match value.as_object() {
            // An object with other members is a record that contains a date, and is not itself a date.
            Some(object) if object.len() != 1 => None,
            Some(object) => {
                let text = |key| object.get(key).filter(|&value| short(value)).and_then(Value::as_str);
                text("datetime").and_then(moment).or_else(|| text("timestamp").and_then(duration))
            }
            None => value
                .as_str()
                .filter(|_| short(value))
                .and_then(|text| moment(text).or_else(|| duration(text))),
        }
    }

    /// A moment in UTC to the second, or a duration as `1d:2h:3m:4s`.
    pub fn text(self, heap: &Heap) -> Outcome<'_> {
        heap.charge(64)?;
        heap.text(&match self {
            Temporal::Moment(moment) => moment.to_utc().to_rfc3339_opts(SecondsFormat::Secs, true),
            Temporal::Duration(duration) => {
                let s = duration.num_seconds();
                format!("{}d:{}h:{}m:{}s", s / 86_400, s / 3600 % 24, s / 60 % 60, s % 60)
            }
        })
    }
}

/// An ISO 8601 date with a time, in UTC unless it has an offset.
fn moment(text: &str) -> Option<Temporal> {
    let looks_right = text.len() >= 19 && text.as_bytes()[4] == b'-';
    let pieces = looks_right.then(|| Pieces::parse(text).ok()).flatten()?;
    let (date, time) = (pieces.date(), pieces.time()?);
    let offset = FixedOffset::east_opt(pieces.to_numeric_offset().map_or(0, |offset| offset.seconds()))?;
    let [month, day, hour, minute, second] =
        [date.month(), date.day(), time.hour(), time.minute(), time.second()]
            .map(|field| field.unsigned_abs().into());
    let local = NaiveDate::from_ymd_opt(date.year().into(), month, day)?.and_hms_nano_opt(
        hour,
        minute,
        second,
        time.subsec_nanosecond().unsigned_abs(),
    )?;
    local.and_local_timezone(offset).single().map(Temporal::Moment)
}

/// Whole numbers of days, hours, minutes and seconds, such as `1d30m` or `1d:0h:30m:0s`.
fn duration(text: &str) -> Option<Temporal> {
    let seconds = text.split_inclusive(['d', 'h', 'm', 's']).try_fold(None, |total: Option<i64>, part| {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let (_, size) =
            [("d", 86_400), ("h", 3600), ("m", 60), ("s", 1)].into_iter().find(|&(name, _)| name == unit)?;
        let count: i64 = count.strip_prefix(':').filter(|_| total.is_some()).unwrap_or(count).parse().ok()?;
        count.checked_mul(size)?.checked_add(total.unwrap_or(0)).map(Some)
    });
    seconds.flatten().and_then(TimeDelta::try_seconds).map(Temporal::Duration)
}

/// The order of two moments or two durations.
pub fn compare(a: Value<'_>, b: Value<'_>, heap: &Heap) -> Result<Option<Ordering>, Stop> {
    heap.charge(8)?;
    Ok(match Temporal::of(a).and_then(|a| Some((a, Temporal::of(b)?))) {
        Some((Temporal::Moment(a), Temporal::Moment(b))) => Some(a.cmp(&b)),
        Some((Temporal::Duration(a), Temporal::Duration(b))) => Some(a.cmp(&b)),
        _ => None,
    })
}

/// The result, if this is arithmetic on dates and durations.
pub fn arithmetic<'a>(op: Op, a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Result<Option<Value<'a>>, Stop> {
    use Temporal::{Duration, Moment};
    let lasting = |seconds: f64| TimeDelta::try_seconds(seconds as i64).map(Duration);
    let factor = |value| number(value, heap).map(|number| number.map(Number::to_f64));
    let result = match (op, Temporal::of(a), Temporal::of(b)) {
        (_, None, None) => return Ok(None),
        (Op::Add, Some(Moment(at)), Some(Duration(by))) | (Op::Add, Some(Duration(by)), Some(Moment(at))) => {
            at.checked_add_signed(by).map(Moment)
        }
        (Op::Subtract, Some(Moment(at)), Some(Duration(by))) => at.checked_sub_signed(by).map(Moment),
        (Op::Subtract, Some(Moment(a)), Some(Moment(b))) => Some(Duration(a - b)),
        (Op::Add, Some(Duration(a)), Some(Duration(b))) => a.checked_add(&b).map(Duration),
        (Op::Subtract, Some(Duration(a)), Some(Duration(b))) => a.checked_sub(&b).map(Duration),
        (Op::Multiply, Some(Duration(duration)), None) if let Some(by) = factor(b)? => {
            lasting(duration.as_seconds_f64() * by)
        }
        (Op::Multiply, None, Some(Duration(duration))) if let Some(by) = factor(a)? => {
            lasting(duration.as_seconds_f64() * by)
        }
        (Op::Divide, Some(Duration(duration)), None) if let Some(by) = factor(b)?.filter(|&by| by != 0.0) => {
            lasting(duration.as_seconds_f64() / by)
        }
        _ => return Ok(None),
    };
    result.ok_or_else(|| heap.raise(INVALID, "the date or duration is out of range"))?.text(heap).map(Some)
}

/// A moment as text that is the same however it was written. Any other value stays as it is.
pub static IN_UTC: Leaf = Leaf::pure("in-utc", |operands, heap| match Temporal::of(operand(operands, 0)) {
    Some(Temporal::Moment(moment)) => {
        heap.charge(64)?;
        heap.text(&moment.to_utc().to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
    _ => Ok(operand(operands, 0)),
});
