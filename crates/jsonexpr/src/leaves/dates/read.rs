//! Dates without a pattern: ISO 8601, and the usual English forms that JavaScript also reads.

use super::moment::{MINUTE, Moment};
use super::scanner::{FULL, MONTHS, Scanner, WEEKDAYS};

pub fn read(text: &str) -> Option<Moment> {
    iso(Scanner(text)).or_else(|| english(Scanner(text.trim())))
}

/// `2024-03-05T10:20:30.400+02:00`, which may stop after the year, the month, the day, the minute or the second.
fn iso(mut text: Scanner<'_>) -> Option<Moment> {
    let year = match text.sign() {
        Some(sign) => sign * text.number(6..=6)?,
        None => text.number(4..=4)?,
    };
    let date = [year, text.after("-", 2..=2).unwrap_or(1), text.after("-", 2..=2).unwrap_or(1)];
    let (time, offset) = match text.word("T") {
        Some(()) => (time(&mut text, 2)?, text.attempt(|text| offset(text, 2)).unwrap_or(0)),
        None => ([0; 4], 0),
    };
    text.0.is_empty().then(|| moment(date, time, offset))?
}

/// `2024-3-5`, `3/5/2024`, `March 5, 2024` or `Tue, 5 Mar 2024`, then perhaps `10:20 PM GMT+0200 (EET)`.
fn english(mut text: Scanner<'_>) -> Option<Moment> {
    if text.name(&WEEKDAYS, &[FULL, 3]).is_some() {
        text.skip(&[' ', ',']);
    }
    let [year, month, day] = text.attempt(in_numbers).or_else(|| in_words(&mut text))?;
    let year = if year < 100 { 1950 + (year + 50) % 100 } else { year };
    text.skip(&[' ', ',']);
    let mut time = text.attempt(|text| time(text, 1));
    text.skip(&[' ']);
    if let (Some([hour @ ..=12, ..]), Some(half)) =
        (&mut time, text.attempt(|text| text.one_of(&["AM", "PM"])))
    {
        *hour = *hour % 12 + 12 * half;
    }
    text.skip(&[' ']);
    let zoned = text.one_of(&["GMT", "UTC", "Z"]).is_some() || time.is_some();
    let offset = text.attempt(|text| offset(text, 0).filter(|_| zoned)).unwrap_or(0);
    text.skip(&[' ']);
    let is_remark = text.0.starts_with('(') && text.0.ends_with(')');
    (text.0.is_empty() || is_remark).then(|| moment([year, month, day], time.unwrap_or_default(), offset))?
}

/// The year, month and day of `2024-3-5` or `3/5/2024`.
fn in_numbers(text: &mut Scanner<'_>) -> Option<[i64; 3]> {
    let first = text.number(1..=6)?;
    let mut next = || text.one_of(&["-", "/", "."]).and_then(|_| text.number(1..=6));
    let (second, third) = (next()?, next()?);
    Some(if (1..=31).contains(&first) { [third, first, second] } else { [first, second, third] })
}

/// The year, month and day of `March 5, 2024` or `5 Mar 2024`.
fn in_words(text: &mut Scanner<'_>) -> Option<[i64; 3]> {
    const GAP: &[char] = &[' ', ',', '-', '/', '.'];
    let number = |text: &mut Scanner<'_>| text.number(1..=6).inspect(|_| text.skip(GAP));
    let before = number(text);
    let month = text.name(&MONTHS, &[FULL, 3]).inspect(|_| text.skip(GAP))? + 1;
    let (first, last) = (before.or_else(|| number(text))?, text.number(1..=6)?);
    Some(if first > 31 { [first, month, last] } else { [last, month, first] })
}

/// The hour, minute, second and millisecond, with at least this many digits in each.
fn time(text: &mut Scanner<'_>, digits: usize) -> Option<[i64; 4]> {
    let (hour, minute) = (text.number(digits..=2)?, text.after(":", digits..=2)?);
    let Some(second) = text.after(":", digits..=2) else { return Some([hour, minute, 0, 0]) };
    Some([hour, minute, second, text.word(".").map_or(Some(0), |()| text.fraction(None))?])
}

/// The minutes of `Z`, `+02:00` or `+0200`, or of `+02` if the minutes need no digits.
fn offset(text: &mut Scanner<'_>, digits: usize) -> Option<i64> {
    if text.word("Z").is_some() {
        return Some(0);
    }
    let (sign, hours) = (text.sign()?, text.number(2..=2)?);
    let minutes = text.after(":", 2..=2).or_else(|| text.number(2..=2)).or((digits == 0).then_some(0))?;
    (hours < 24 && minutes < 60).then_some(sign * (60 * hours + minutes))
}

/// Any month accepts a day up to 31. The excess carries into the next month.
fn moment([year, month, day]: [i64; 3], time: [i64; 4], offset: i64) -> Option<Moment> {
    let ((1..=12, 1..=31), [..24, ..60, ..60, _] | [24, 0, 0, 0]) = ((month, day), time) else { return None };
    let [hour, minute, second, millisecond] = time;
    Moment::of([year, month - 1, day, hour, minute, second, millisecond].map(|field| field as f64))?
        .plus(-offset * MINUTE)
}
