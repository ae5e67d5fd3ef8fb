//! A time in UTC, with the range and the overflowing fields of a JavaScript `Date`.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::Date;

pub const SECOND: i64 = 1000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// The calendar repeats after 400 years, which carries jiff's four-digit years over the whole range.
const CYCLE_YEARS: i64 = 400;
const CYCLE_DAYS: i64 = 146_097;
const EPOCH: Date = Date::constant(1970, 1, 1);

/// The parts of a time, largest first. A month counts from 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    Millisecond,
}

/// Milliseconds since 1970, within 100 million days of it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Moment(i64);

impl Moment {
    pub fn new(milliseconds: f64) -> Option<Self> {
        (milliseconds.abs() <= 1e8 * DAY as f64).then_some(Self(milliseconds as i64))
    }

    /// The time with these fields. Fractions are dropped, and a field beyond its range carries.
    pub fn of(fields: [f64; 7]) -> Option<Self> {
        let [year, month, day, hour, minute, second, millisecond] = fields.map(f64::trunc);
        let months = Some(year * 12.0 + month).filter(|months| months.abs() < 1e8)? as i64;
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
        let first = Date::new(year.rem_euclid(CYCLE_YEARS) as i16, month as i8 + 1, 1).ok()?;
        let days = first.duration_since(EPOCH).as_hours() / 24 + year.div_euclid(CYCLE_YEARS) * CYCLE_DAYS;
        let time = hour * HOUR as f64 + minute * MINUTE as f64 + second * SECOND as f64 + millisecond;
        Self::new((days as f64 + day - 1.0) * DAY as f64 + time)
    }

    pub fn new_year(year: i64) -> Option<Self> {
        Self::of([year as f64, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0])
    }

    pub fn milliseconds(self) -> i64 {
        self.0
    }

    pub fn plus(self, milliseconds: i64) -> Option<Self> {
        Self::new(self.0.checked_add(milliseconds)? as f64)
    }

    /// The same day of the first cycle after 1970, and the true year.
    fn date(self) -> (Date, i64) {
        let days = self.0.div_euclid(DAY);
        let date = EPOCH.saturating_add(SignedDuration::from_hours(24 * days.rem_euclid(CYCLE_DAYS)));
        (date, i64::from(date.year()) + days.div_euclid(CYCLE_DAYS) * CYCLE_YEARS)
    }

    pub fn fields(self) -> [i64; 7] {
        let ((date, year), time) = (self.date(), self.0.rem_euclid(DAY));
        let (month, day) = (i64::from(date.month()) - 1, i64::from(date.day()));
        [year, month, day, time / HOUR, time / MINUTE % 60, time / SECOND % 60, time % SECOND]
    }

    pub fn get(self, field: Field) -> i64 {
        self.fields()[field as usize]
    }

    /// The same time with another value in one field.
    pub fn with(self, field: Field, value: f64) -> Option<Self> {
        let mut fields = self.fields().map(|field| field as f64);
        fields[field as usize] = value;
        Self::of(fields)
    }

    /// The same time with another value in one field, and all smaller fields at their minimum.
    pub fn start(self, field: Field, value: i64) -> Option<Self> {
        let (mut fields, at) = ([0, 0, 1, 0, 0, 0, 0], field as usize);
        fields[..at].copy_from_slice(&self.fields()[..at]);
        fields[at] = value;
        Self::of(fields.map(|field| field as f64))
    }

    /// From 0 for Sunday.
    pub fn weekday(self) -> i64 {
        self.date().0.weekday().to_sunday_zero_offset().into()
    }

    pub fn day_of_year(self) -> i64 {
        self.date().0.day_of_year().into()
    }
}

/// ISO 8601, to the millisecond.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day, hour, minute, second, millisecond] = self.fields();
        if (0..=9999).contains(&year) { write!(f, "{year:04}") } else { write!(f, "{year:+07}") }?;
        write!(f, "-{:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{millisecond:03}Z", month + 1)
    }
}

/// A way of numbering weeks.
#[derive(Clone, Copy)]
pub struct Weeks {
    /// The weekday that starts one.
    first: i64,
    /// The day of the week, from 0, that decides which year a week belongs to.
    deciding: i64,
}

impl Weeks {
    pub const AMERICAN: Self = Self { first: 0, deciding: 6 };
    pub const ISO: Self = Self { first: 1, deciding: 3 };

    /// A weekday's place in the week, from 0.
    pub fn place(self, weekday: i64) -> i64 {
        (weekday - self.first).rem_euclid(7)
    }

    /// The start of the day at this place in a moment's week.
    pub fn day(self, moment: Moment, place: i64) -> Option<Moment> {
        moment.start(Field::Day, moment.get(Field::Day) - self.place(moment.weekday()) + place)
    }

    /// The year that a moment's week belongs to, and the week's number.
    pub fn of(self, moment: Moment) -> Option<(i64, i64)> {
        let deciding = self.day(moment, self.deciding)?;
        Some((deciding.get(Field::Year), (deciding.day_of_year() + 6) / 7))
    }

    /// The start of a week of a year.
    pub fn start(self, year: i64, week: i64) -> Option<Moment> {
        self.day(Moment::new_year(year)?.plus((6 - self.deciding) * DAY)?, 7 * (week - 1))
    }
}
