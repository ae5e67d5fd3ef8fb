//! Reading a date and a time, by a picture or as ISO 8601.

use jsonglot_value::{Heap, Stop};

use super::calendar::{Moment, instant};
use super::date::{DatePicture, Part, Presentation};
use super::integer::{IntegerPicture, Style};
use crate::settings::Edition;

/// The components that were read, by their letters.
type Found = Vec<(char, f64)>;

/// The thousandths that the digits after a point stand for.
fn thousandths(digits: &str) -> Option<f64> {
    format!("{:0<3}", digits.get(..digits.len().min(3))?).parse().ok()
}

fn digits_at(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The milliseconds of a text in the form of ISO 8601, which are NaN if a component is out of range.
pub fn read_iso(mut text: &str) -> Option<f64> {
    fn field(text: &mut &str, before: &str, width: usize, below: f64) -> Option<f64> {
        let rest = text.strip_prefix(before).filter(|rest| digits_at(rest) >= width)?;
        let value = rest[..width].parse().ok().filter(|&value| value < below)?;
        *text = &rest[width..];
        Some(value)
    }
    let year = field(&mut text, "", 4, 1e4)?;
    let [month, day] = [20.0, 40.0].map(|below| field(&mut text, "-", 2, below).unwrap_or(1.0));
    let hour = field(&mut text, "T", 2, 30.0);
    let [minute, second] = hour.map_or(Some([0.0; 2]), |_| {
        Some([field(&mut text, ":", 2, 60.0)?, field(&mut text, ":", 2, 60.0)?])
    })?;
    let mut milli = 0.0;
    if let Some(rest) = text.strip_prefix('.').filter(|rest| hour.is_some() && digits_at(rest) > 0) {
        (milli, text) = (thousandths(&rest[..digits_at(rest)])?, &rest[digits_at(rest)..]);
    }
    let offset = match text.get(..1) {
        Some(sign @ ("+" | "-")) => {
            let hours = field(&mut text, sign, 2, 30.0)?;
            let minutes = field(&mut text, ":", 2, 60.0).or_else(|| field(&mut text, "", 2, 60.0))?;
            let size = if hour.is_some() && hours < 24.0 { hours * 60.0 + minutes } else { f64::NAN };
            text.is_empty().then_some(if sign == "-" { -size } else { size })?
        }
        _ => matches!(text, "" | "Z").then_some(0.0)?,
    };
    let time = [hour.unwrap_or(0.0), minute, second, milli];
    let is_valid =
        (1.0..=12.0).contains(&month) && (1.0..=31.0).contains(&day) && time <= [24.0, 0.0, 0.0, 0.0];
    let millis = instant([year, month, day, time[0], minute, second, milli]).filter(|_| is_valid);
    Some(millis.unwrap_or(f64::NAN) - offset * 60_000.0)
}

impl DatePicture {
    /// The milliseconds of a text, if it fits the picture. Components above those given are taken from `now`.
    pub fn read(&self, text: &str, now: f64, heap: &Heap) -> Result<Option<f64>, Stop> {
        let mut found = Found::new();
        if !fits(&self.parts, self.edition, text, &mut found, heap, 0)? || found.is_empty() {
            return Ok(None);
        }
        let get = |letter| found.iter().find(|it| it.0 == letter).map(|it| it.1);
        let has = |letters: &str| letters.chars().any(|letter| get(letter).is_some());
        if has("XxWw") && !has("YMDd") {
            return Err(heap.raise("D3136", "a date cannot be read from its week"));
        }
        let date = if has("d") && !has("MD") { "Yd" } else { "YMD" };
        let time = if has("hP") && !has("H") { "Phmsf" } else { "Hmsf" };
        let (now, mut values) = (Moment::at(now, heap)?, [0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
        let (mut has_begun, mut has_ended) = (false, false);
        for letter in date.chars().chain(time.chars()) {
            let value = match get(letter) {
                Some(_) if has_ended => {
                    return Err(heap.raise("D3136", "the picture leaves out a component between two others"));
                }
                Some(value) => value,
                None if has_begun => {
                    has_ended = true;
                    continue;
                }
                None => now.component(letter).into(),
            };
            has_begun |= get(letter).is_some();
            match letter {
                'Y' => values[0] = if value < 100.0 { value + 1900.0 } else { value },
                'P' => values[3] += 12.0 * (value - 1.0),
                'h' => values[3] += if value == 12.0 { 0.0 } else { value },
                'd' => values[2] = value,
                _ => "YMDHmsf".find(letter).into_iter().for_each(|place| values[place] = value),
            }
        }
        Ok(Some(instant(values).unwrap_or(f64::NAN) - get('Z').or(get('z')).unwrap_or(0.0) * 60_000.0))
    }
}

/// Whether the whole text matches the parts. Each part matches greedily, and backtracks if the rest cannot match.
fn fits(
    parts: &[Part],
    edition: Edition,
    text: &str,
    found: &mut Found,
    heap: &Heap,
    depth: usize,
) -> Result<bool, Stop> {
    let [part, rest @ ..] = parts else { return Ok(text.is_empty()) };
    heap.nest(depth, |depth| {
        let (letter, presentation) = match part {
            Part::Marker(letter, presentation) => (*letter, presentation),
            Part::Literal(literal) => {
                heap.charge(4 + literal.len() / 8)?;
                let start = text.get(..literal.len()).filter(|start| start.eq_ignore_ascii_case(literal));
                return start.map_or(Ok(false), |start| {
                    fits(rest, edition, &text[start.len()..], found, heap, depth)
                });
            }
        };
        let longest = text.bytes().take_while(|&byte| may_hold(presentation, byte)).count();
        heap.charge(4 + longest)?;
        let is_crowded = rest.first().is_some_and(|next| next.needs_fixed_start(edition));
        let lengths = match presentation.fixed_width(text, edition).filter(|_| is_crowded) {
            Some(width) => width..=width.min(longest),
            None => 1..=longest,
        };
        for (taken, left) in lengths.rev().map(|len| text.split_at(len)) {
            heap.charge(4 + taken.len())?;
            if let Some(value) = value_of(letter, presentation, taken, heap)?
                && fits(rest, edition, left, found, heap, depth)?
            {
                found.push((letter, value));
                return Ok(true);
            }
        }
        Ok(false)
    })
}

impl Part {
    /// Whether digits just before this part must have exactly their picture's width, because nothing else marks where
    /// they end.
    fn needs_fixed_start(&self, edition: Edition) -> bool {
        match self {
            Part::Marker(_, Presentation::Fraction(..)) => true,
            Part::Marker(letter, Presentation::Integer(picture, _)) => {
                edition < Edition::V2_3 || *letter == 'f' || matches!(picture.style, Style::Digits(_))
            }
            _ => false,
        }
    }
}

impl Presentation {
    /// How much of the text this part takes when other digits follow directly, if its picture fixes that.
    fn fixed_width(&self, text: &str, edition: Edition) -> Option<usize> {
        match self {
            Self::Integer(IntegerPicture { style: Style::Digits(digits), is_ordinal, .. }, _) => {
                Some(digits.mandatory.saturating_add(if *is_ordinal { 2 } else { 0 }))
            }
            Self::Fraction(_, least, most) => (least == most).then_some(*least),
            Self::Zone(IntegerPicture { style: Style::Digits(digits), .. }, _)
                if edition >= Edition::V2_3 =>
            {
                let start = if text.starts_with("GMT") { "GMT+".len() } else { "+".len() };
                let size = text.get(start..).filter(|_| text[..start].ends_with(['+', '-']))?;
                Some(
                    start
                        + match (digits.grouping.regular(), digits.mandatory) {
                            (Some((minutes, separator)), _) => {
                                digits_at(size) + separator.len_utf8() + minutes
                            }
                            (None, 1 | 2) if size[digits_at(size)..].starts_with(':') => {
                                digits_at(size) + ":mm".len()
                            }
                            (None, width @ (2 | 4)) => width,
                            _ => return None,
                        },
                )
            }
            _ => None,
        }
    }
}

/// Whether a byte can be part of a component. All that can are ASCII.
fn may_hold(presentation: &Presentation, byte: u8) -> bool {
    match presentation {
        Presentation::Integer(IntegerPicture { style: Style::Digits(_), is_ordinal, .. }, _) => {
            byte.is_ascii_digit() || (*is_ordinal && byte.is_ascii_alphabetic())
        }
        Presentation::Integer(IntegerPicture { style: Style::Words(_), .. }, _) => {
            byte.is_ascii_alphabetic() || b" ,-".contains(&byte)
        }
        Presentation::Integer(..) | Presentation::Name(..) => byte.is_ascii_alphabetic(),
        Presentation::Fraction(..) => byte.is_ascii_digit(),
        Presentation::Zone(..) => byte.is_ascii_graphic(),
    }
}

fn value_of(letter: char, presentation: &Presentation, text: &str, heap: &Heap) -> Result<Option<f64>, Stop> {
    Ok(match presentation {
        Presentation::Integer(IntegerPicture { style: Style::Digits(_), is_ordinal, .. }, _) => {
            let (digits, suffix) = text.split_at(digits_at(text));
            let is_suffix = ["st", "nd", "rd", "th"].iter().any(|it| it.eq_ignore_ascii_case(suffix));
            let value = if letter == 'f' { thousandths(digits) } else { digits.parse().ok() };
            value.filter(|_| is_suffix == *is_ordinal)
        }
        Presentation::Fraction(..) => thousandths(text),
        Presentation::Integer(..) if text.starts_with([' ', '-']) => None,
        Presentation::Integer(picture, _) => picture.read(text, heap)?,
        Presentation::Name(names, ..) => {
            let starts =
                |name: &&str| name.get(..text.len()).is_some_and(|start| start.eq_ignore_ascii_case(text));
            names.iter().position(starts).map(|position| position as f64 + 1.0)
        }
        Presentation::Zone(_, true) if text == "Z" => Some(0.0),
        Presentation::Zone(picture, _) => {
            read_zone(picture, if letter == 'z' { text.strip_prefix("GMT") } else { Some(text) })
        }
    })
}

/// The minutes of an offset.
fn read_zone(picture: &IntegerPicture, text: Option<&str>) -> Option<f64> {
    let size = text?.strip_prefix(['+', '-'])?;
    let separator = if let Style::Digits(digits) = &picture.style { digits.grouping.regular() } else { None };
    let (hours, minutes) = match (size.split_once(separator.map_or(':', |it| it.1)), separator) {
        (Some(both), _) => both,
        (None, None) if size.len() <= 2 => (size, "0"),
        (None, None) => size.split_at(size.len() - 2),
        (None, Some(_)) => return None,
    };
    let [hours, minutes] = [hours, minutes]
        .map(|digits| digits.parse::<f64>().ok().filter(|_| digits_at(digits) == digits.len()));
    Some((hours? * 60.0 + minutes?) * if text?.starts_with('-') { -1.0 } else { 1.0 })
}
