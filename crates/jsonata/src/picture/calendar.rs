//! Milliseconds as dates and times, over the whole range of ECMAScript's dates.
//!
//! `jiff` ends at the year 9999. The calendar repeats every 400 years, weekdays included, so a date is shifted by whole
//! cycles into jiff's range.

use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use jsonglot_value::{Heap, Stop};

const DAY: f64 = 86_400_000.0;
const CYCLE_YEARS: i32 = 400;
const CYCLE_MILLIS: i64 = 146_097 * DAY as i64;
/// How far a date may be from 1970.
const FARTHEST: f64 = 1e8 * DAY;

/// A date and a time in UTC.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// The same day and time in the cycle that starts in 1970.
    time: DateTime,
    /// The years from that to the real one.
    years: i32,
}

impl Moment {
    pub fn at(millis: f64, heap: &Heap) -> Result<Self, Stop> {
        let (cycles, rest) =
            ((millis as i64).div_euclid(CYCLE_MILLIS), (millis as i64).rem_euclid(CYCLE_MILLIS));
        let instant = Timestamp::from_millisecond(rest).ok().filter(|_| millis.abs() <= FARTHEST);
        let instant =
            instant.ok_or_else(|| heap.fail("a date must be within a hundred million days of 1970"))?;
        Ok(Self { time: Offset::UTC.to_datetime(instant), years: cycles as i32 * CYCLE_YEARS })
    }

    /// The value of the component that a letter stands for. Components that have names, such as months, count from 1.
    pub fn component(self, letter: char) -> i32 {
        let Self { time, years } = self;
        let weekday = time.weekday().to_monday_one_offset();
        // A week belongs to the month and the year of its Thursday.
        let thursday = || time.date().saturating_add((4 - weekday).days());
        match letter {
            'Y' => i32::from(time.year()) + years,
            'M' => time.month().into(),
            'D' => time.day().into(),
            'd' => time.day_of_year().into(),
            'F' => weekday.into(),
            'X' => i32::from(thursday().year()) + years,
            'x' => thursday().month().into(),
            'W' => i32::from(thursday().day_of_year() + 6) / 7,
            'w' => i32::from(thursday().day() + 6) / 7,
            'H' => time.hour().into(),
            'h' => i32::from(time.hour() + 11) % 12 + 1,
            'P' => i32::from(time.hour() / 12 + 1),
            'm' => time.minute().into(),
            's' => time.second().into(),
            'f' => time.millisecond().into(),
            _ => 1,
        }
    }
}

/// Milliseconds since 1970 for a year, month, day, hour, minute, second and millisecond. A field that is out of range
/// carries into the one before.
pub(super) fn instant([year, month, day, hour, minute, second, milli]: [f64; 7]) -> Option<f64> {
    let (months, cycle) = (year * 12.0 + month - 1.0, f64::from(12 * CYCLE_YEARS));
    let (cycles, months) = (months.div_euclid(cycle), months.rem_euclid(cycle) as i16);
    let first = Date::new(months / 12, (months % 12) as i8 + 1, 1).ok()?;
    let first =
        first.duration_since(Date::constant(1970, 1, 1)).as_millis() as f64 + cycles * CYCLE_MILLIS as f64;
    let millis = first + (day - 1.0) * DAY + ((hour * 60.0 + minute) * 60.0 + second) * 1000.0 + milli;
    (millis.abs() <= FARTHEST).then_some(millis)
}
