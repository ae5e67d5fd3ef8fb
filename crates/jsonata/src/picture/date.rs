//! The pictures of dates and times, such as `[D1o] [MNn] [Y]`, and writing by them.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use jsonglot_value::{Heap, Stop};

use super::integer::{Case, Digits, IntegerPicture, Style};
use super::pay_for;

pub const ISO: &str = "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01].[f001][Z01:01t]";

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const DAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

pub struct DatePicture(pub(super) Vec<Part>);

pub(super) enum Part {
    Literal(String),
    /// A component, by its letter.
    Marker(char, Presentation),
}

pub(super) enum Presentation {
    /// With the most digits to keep, for a year.
    Integer(IntegerPicture, Option<usize>),
    /// The names of its values from 1, with the most letters to keep.
    Name(&'static [&'static str], Case, usize),
    /// The offset from UTC, and whether zero is `Z`.
    Zone(IntegerPicture, bool),
}

/// The date and time in UTC, in the years from -9999 to 9999.
pub(super) fn civil(millis: f64, heap: &Heap) -> Result<DateTime, Stop> {
    let instant = Timestamp::from_millisecond(millis as i64).ok().filter(|_| millis.is_finite());
    let instant = instant.ok_or_else(|| heap.fail("a date must be within the years -9999 to 9999"))?;
    Ok(Offset::UTC.to_datetime(instant))
}

/// The minutes in an offset written as `±hhmm`, `±hh:mm` or `Z`.
pub fn offset_minutes(offset: &str) -> Option<i32> {
    let digits: i32 = if offset == "Z" {
        0
    } else {
        Some(offset).filter(|it| it.len() <= 6)?.replace(':', "").parse().ok()?
    };
    Some(digits / 100 * 60 + digits % 100)
}

impl DatePicture {
    pub fn parse(mut picture: &str, heap: &Heap) -> Result<Self, Stop> {
        pay_for(2 * picture.len(), heap)?;
        let mut parts = Vec::new();
        loop {
            let (literal, rest) = picture.split_at(picture.find('[').unwrap_or(picture.len()));
            parts.extend((!literal.is_empty()).then(|| Part::Literal(literal.replace("]]", "]"))));
            picture = if rest.is_empty() {
                break;
            } else if let Some(rest) = rest.strip_prefix("[[") {
                parts.push(Part::Literal("[".into()));
                rest
            } else {
                let unclosed = || heap.raise("D3135", "a `[` in the picture has no `]`");
                let (marker, rest) = rest[1..].split_once(']').ok_or_else(unclosed)?;
                parts.push(Part::marker(&marker.split_whitespace().collect::<String>(), heap)?);
                rest
            };
        }
        match parts.iter().find(|part| matches!(part, Part::Marker(_, Presentation::Name([], ..)))) {
            Some(Part::Marker(letter, _)) => {
                Err(heap.raise("D3133", format!("the component `{letter}` has no names")))
            }
            _ => Ok(Self(parts)),
        }
    }

    /// An instant, as it is this many minutes ahead of UTC.
    pub fn write(&self, millis: f64, offset: i32, heap: &Heap) -> Result<String, Stop> {
        let (time, mut written) = (civil(millis + f64::from(offset) * 60_000.0, heap)?, String::new());
        for part in &self.0 {
            heap.afford(written.len())?;
            let (letter, presentation) = match part {
                Part::Marker(letter, presentation) => (*letter, presentation),
                Part::Literal(text) => {
                    written.push_str(text);
                    continue;
                }
            };
            let value = component(letter, time);
            written += &match presentation {
                Presentation::Integer(picture, Some(digits @ ..5)) => {
                    picture.write((value % 10i32.pow(*digits as u32)).into(), heap)?
                }
                Presentation::Integer(picture, _) => picture.write(value.into(), heap)?,
                Presentation::Name(names, case, most) => {
                    let name = names.get(value as usize - 1).copied().unwrap_or_default();
                    case.apply(name.get(..*most).unwrap_or(name))
                }
                Presentation::Zone(_, true) if offset == 0 => "Z".into(),
                Presentation::Zone(picture, _) => {
                    [if letter == 'z' { "GMT" } else { "" }, &write_zone(picture, offset, heap)?].concat()
                }
            };
        }
        Ok(written)
    }
}

impl Part {
    /// What is between the brackets: a letter, perhaps how to present it, and perhaps `,least-most` for its width.
    fn marker(marker: &str, heap: &Heap) -> Result<Self, Stop> {
        let mut letters = marker.chars();
        let letter = letters.next().unwrap_or(']');
        let (modifiers, width) = letters.as_str().rsplit_once(',').unwrap_or((letters.as_str(), ""));
        let (least, most) = width.split_once('-').unwrap_or((width, ""));
        let [least, most] = [least, most].map(|width| width.parse::<usize>().ok());
        let (first, second) = match modifiers.strip_suffix(['a', 't', 'c', 'o']) {
            Some(first) if !first.is_empty() => modifiers.split_at(first.len()),
            _ => (modifiers, ""),
        };
        let default = match letter {
            'Y' | 'M' | 'D' | 'd' | 'W' | 'w' | 'X' | 'x' | 'H' | 'h' | 'f' => "1",
            'm' | 's' => "01",
            'F' | 'P' | 'C' | 'E' => "n",
            'Z' | 'z' => "01:01",
            _ => return Err(heap.raise("D3132", format!("`{letter}` is no component of a date or a time"))),
        };
        let first = if first.is_empty() { default } else { first };
        let case = match first.as_bytes() {
            [b'n', ..] => Some(Case::Lower),
            [b'N', b'n', ..] => Some(Case::Title),
            [b'N', ..] => Some(Case::Upper),
            _ => None,
        };
        let named = |names, case| {
            Presentation::Name(names, case, most.filter(|&most| most > 0).unwrap_or(usize::MAX))
        };
        let presentation = match (letter, case) {
            ('C' | 'E', _) => Presentation::Name(&["ISO"], Case::Upper, usize::MAX),
            ('P', _) => Presentation::Name(&["am", "pm"], case.unwrap_or(Case::Lower), usize::MAX),
            ('M' | 'x', Some(case)) => named(&MONTHS, case),
            ('F', Some(case)) => named(&DAYS, case),
            ('Z' | 'z', None) => Presentation::Zone(IntegerPicture::parse(first, heap)?, second == "t"),
            ('Z' | 'z', Some(_)) => return Err(bad_zone(heap)),
            (_, Some(case)) => named(&[], case),
            (_, None) => {
                let mut picture = IntegerPicture::parse(&format!("{first};{second}"), heap)?;
                let mut kept = most;
                if let Style::Digits(Digits { mandatory, optional, .. }) = &mut picture.style {
                    *mandatory = most.filter(|_| letter == 'Y').unwrap_or(least.unwrap_or(0).max(*mandatory));
                    kept = most.or(Some(mandatory.saturating_add(*optional)).filter(|&places| places > 1));
                }
                Presentation::Integer(picture, kept.filter(|_| letter == 'Y'))
            }
        };
        Ok(Part::Marker(letter, presentation))
    }
}

/// The value of a component. One with names counts from 1.
pub(super) fn component(letter: char, time: DateTime) -> i32 {
    let weekday = time.weekday().to_monday_one_offset();
    // A week belongs to the month and the year of its Thursday.
    let thursday = || time.date().saturating_add((4 - weekday).days());
    match letter {
        'Y' => time.year().into(),
        'M' => time.month().into(),
        'D' => time.day().into(),
        'd' => time.day_of_year().into(),
        'F' => weekday.into(),
        'X' => thursday().year().into(),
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

fn bad_zone(heap: &Heap) -> Stop {
    heap.raise("D3134", "the picture of a time zone has one to four digits")
}

fn write_zone(picture: &IntegerPicture, offset: i32, heap: &Heap) -> Result<String, Stop> {
    let (hours, minutes) = (f64::from(offset.abs() / 60), offset.abs() % 60);
    let Style::Digits(digits) = &picture.style else { return Err(bad_zone(heap)) };
    let size = match (digits.grouping.regular(), digits.mandatory) {
        (Some(_), _) | (_, 3 | 4) => picture.write(hours * 100.0 + f64::from(minutes), heap)?,
        (_, 1 | 2) if minutes == 0 => picture.write(hours, heap)?,
        (_, 1 | 2) => format!("{}:{minutes:02}", picture.write(hours, heap)?),
        _ => return Err(bad_zone(heap)),
    };
    Ok(format!("{}{size}", if offset < 0 { '-' } else { '+' }))
}
