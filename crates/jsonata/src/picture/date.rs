//! The pictures of dates and times, such as `[D1o] [MNn] [Y]`, and writing by them.

use jsonglot_value::{Heap, Stop};

use super::calendar::Moment;
use super::integer::{Case, Digits, IntegerPicture, Style};
use super::pay_for;
use crate::settings::Edition;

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

/// The greatest width that a component may be given, from 2.3.
const WIDEST: usize = 100;

pub struct DatePicture {
    pub(super) parts: Vec<Part>,
    pub(super) edition: Edition,
}

pub(super) enum Part {
    Literal(String),
    /// A component, by its letter.
    Marker(char, Presentation),
}

pub(super) enum Presentation {
    /// With the most digits to keep, for a year.
    Integer(IntegerPicture, Option<usize>),
    /// The digits after the point of the seconds, with the fewest and the most to write. Before 2.3 the
    /// milliseconds are an integer like any other.
    Fraction(Digits, usize, usize),
    /// The names of its values from 1, with the most letters to keep.
    Name(&'static [&'static str], Case, usize),
    /// The offset from UTC, and whether zero is `Z`.
    Zone(IntegerPicture, bool),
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
    pub fn parse(mut picture: &str, edition: Edition, heap: &Heap) -> Result<Self, Stop> {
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
                parts.push(Part::marker(&marker.split_whitespace().collect::<String>(), edition, heap)?);
                rest
            };
        }
        match parts.iter().find(|part| matches!(part, Part::Marker(_, Presentation::Name([], ..)))) {
            Some(Part::Marker(letter, _)) => {
                Err(heap.raise("D3133", format!("the component `{letter}` has no names")))
            }
            _ => Ok(Self { parts, edition }),
        }
    }

    /// An instant, as it is this many minutes ahead of UTC.
    pub fn write(&self, millis: f64, offset: i32, heap: &Heap) -> Result<String, Stop> {
        let (time, mut written) = (Moment::at(millis + f64::from(offset) * 60_000.0, heap)?, String::new());
        for part in &self.parts {
            heap.afford(written.len())?;
            let (letter, presentation) = match part {
                Part::Marker(letter, presentation) => (*letter, presentation),
                Part::Literal(text) => {
                    written.push_str(text);
                    continue;
                }
            };
            let value = time.component(letter);
            written += &match presentation {
                Presentation::Integer(picture, Some(digits @ ..7)) => {
                    picture.write((value % 10i32.pow(*digits as u32)).into(), heap)?
                }
                Presentation::Integer(picture, _) => picture.write(value.into(), heap)?,
                Presentation::Fraction(digits, least, most) => digits.write_fraction(value, *least, *most),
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
    fn marker(marker: &str, edition: Edition, heap: &Heap) -> Result<Self, Stop> {
        let mut letters = marker.chars();
        let letter = letters.next().unwrap_or(']');
        let (modifiers, width) = letters.as_str().rsplit_once(',').unwrap_or((letters.as_str(), ""));
        let (least, most) = width.split_once('-').unwrap_or((width, ""));
        let count = |digits: &str| Some(usize::try_from(digits.parse::<u64>().ok()?).unwrap_or(usize::MAX));
        let [least, most] = [least, most].map(count);
        if edition >= Edition::V2_3 && least.max(most) > Some(WIDEST) {
            return Err(heap.raise("D3142", format!("a component's width is {WIDEST} at most")));
        }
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
            ('Z' | 'z', None) => {
                Presentation::Zone(IntegerPicture::parse(first, edition, heap)?, second == "t")
            }
            ('Z' | 'z', Some(_)) => return Err(bad_zone(heap)),
            (_, Some(case)) => named(&[], case),
            (_, None) => {
                let mut picture = IntegerPicture::parse(&format!("{first};{second}"), edition, heap)?;
                if letter == 'f'
                    && edition >= Edition::V2_3
                    && let Style::Digits(digits) = picture.style
                {
                    let fewest = digits.mandatory.max(least.unwrap_or(0));
                    // A single digit without a width means full precision.
                    let is_open = width.is_empty() && first.chars().count() == 1;
                    let places = if is_open { 3 } else { digits.mandatory + digits.optional };
                    let most = places.max(fewest).max(most.unwrap_or(0));
                    return Ok(Part::Marker(letter, Presentation::Fraction(digits, fewest, most)));
                }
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
