//! Dates and durations as values. They are strings, or come from data as `{"datetime": ..}` and `{"timestamp": ..}`.

use std::cmp::Ordering;

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use jsonglot_ir::{Leaf, Op};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use super::operand;
use crate::policy::{INVALID, number};

/// No date or duration is written longer than this.
const LONGEST: usize = 64;

#[derive(Clone, Copy)]
pub enum Temporal {
    /// An instant, and the offset that it was written with.
    Moment(Timestamp, Offset),
    Duration(SignedDuration),
}

impl Temporal {
    pub fn of(value: Value<'_>) -> Option<Self> {
        let short = |value: Value<'_>| value.as_str().is_some_and(|text| text.len() <= LONGEST);
        match value.as_object() {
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
            Temporal::Moment(instant, _) => format!("{instant:.0}"),
            Temporal::Duration(duration) => {
                let s = duration.as_secs();
                format!("{}d:{}h:{}m:{}s", s / 86_400, s / 3600 % 24, s / 60 % 60, s % 60)
            }
        })
    }
}

/// An ISO 8601 date with a time, in UTC unless it has an offset.
fn moment(text: &str) -> Option<Temporal> {
    let looks_right = text.len() >= 19 && text.as_bytes()[4] == b'-';
    let pieces = looks_right.then(|| Pieces::parse(text).ok()).flatten()?;
    let offset = pieces.to_numeric_offset().unwrap_or(Offset::UTC);
    offset
        .to_timestamp(pieces.date().to_datetime(pieces.time()?))
        .ok()
        .map(|instant| Temporal::Moment(instant, offset))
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
    seconds.flatten().map(|seconds| Temporal::Duration(SignedDuration::from_secs(seconds)))
}

/// The order of two moments or two durations.
pub fn compare(a: Value<'_>, b: Value<'_>, heap: &Heap) -> Result<Option<Ordering>, Stop> {
    heap.charge(8)?;
    Ok(match Temporal::of(a).and_then(|a| Some((a, Temporal::of(b)?))) {
        Some((Temporal::Moment(a, _), Temporal::Moment(b, _))) => Some(a.cmp(&b)),
        Some((Temporal::Duration(a), Temporal::Duration(b))) => Some(a.cmp(&b)),
        _ => None,
    })
}

/// The result, if this is arithmetic on dates and durations.
pub fn arithmetic<'a>(op: Op, a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Result<Option<Value<'a>>, Stop> {
    use Temporal::{Duration, Moment};
    let moved = |moment: Timestamp, by: Option<SignedDuration>| {
        Some(Moment(moment.checked_add(by?).ok()?, Offset::UTC))
    };
    let scaled = |duration: SignedDuration, by: f64| {
        SignedDuration::try_from_secs_f64(duration.as_secs_f64() * by).ok().map(Duration)
    };
    let result = match (op, Temporal::of(a), Temporal::of(b)) {
        (_, None, None) => return Ok(None),
        (Op::Add, Some(Moment(at, _)), Some(Duration(by)))
        | (Op::Add, Some(Duration(by)), Some(Moment(at, _))) => moved(at, Some(by)),
        (Op::Subtract, Some(Moment(at, _)), Some(Duration(by))) => moved(at, by.checked_neg()),
        (Op::Subtract, Some(Moment(a, _)), Some(Moment(b, _))) => Some(Duration(a.duration_since(b))),
        (Op::Add, Some(Duration(a)), Some(Duration(b))) => a.checked_add(b).map(Duration),
        (Op::Subtract, Some(Duration(a)), Some(Duration(b))) => a.checked_sub(b).map(Duration),
        (Op::Multiply, Some(Duration(duration)), None) if let Some(by) = number(b, heap)? => {
            scaled(duration, by)
        }
        (Op::Multiply, None, Some(Duration(duration))) if let Some(by) = number(a, heap)? => {
            scaled(duration, by)
        }
        (Op::Divide, Some(Duration(duration)), None)
            if let Some(by) = number(b, heap)?.filter(|&by| by != 0.0) =>
        {
            SignedDuration::try_from_secs_f64(duration.as_secs_f64() / by).ok().map(Duration)
        }
        _ => return Ok(None),
    };
    result.ok_or_else(|| heap.raise(INVALID, "the date or duration is out of range"))?.text(heap).map(Some)
}

/// A moment as text that is the same however it was written. Any other value stays as it is.
pub static IN_UTC: Leaf = Leaf::pure("in-utc", |operands, heap| match Temporal::of(operand(operands, 0)) {
    Some(Temporal::Moment(instant, _)) => heap.charge(64).and_then(|()| heap.text(&instant.to_string())),
    _ => Ok(operand(operands, 0)),
});
