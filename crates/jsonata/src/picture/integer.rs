//! The pictures of `$formatInteger` and `$parseInteger`, which those of dates are made of too.

use jsonglot_value::{Heap, Stop};

use super::{Grouping, in_family, pay_for, whole_digits, words};
use crate::settings::Edition;

/// The zero of each family of decimal digits in Unicode's first plane.
const ZEROS: &[u32] = &[
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6, 0xe50,
    0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50, 0x1bb0, 0x1c40,
    0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
];

pub struct IntegerPicture {
    pub(super) style: Style,
    pub(super) is_ordinal: bool,
    edition: Edition,
}

pub(super) enum Style {
    Digits(Digits),
    Words(Case),
    Roman(Case),
    Letters(Case),
}

pub(super) struct Digits {
    zero: char,
    /// How many are always written, and how many more the picture has places for.
    pub mandatory: usize,
    pub optional: usize,
    pub grouping: Grouping,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    /// A text that is in title case, in this case.
    pub fn apply(self, text: &str) -> String {
        match self {
            Case::Lower => text.to_lowercase(),
            Case::Upper => text.to_uppercase(),
            Case::Title => text.into(),
        }
    }
}

impl Digits {
    fn parse(picture: &str, heap: &Heap) -> Result<Self, Stop> {
        let (mut zero, mut mandatory, mut optional, mut separators) = (None, 0, 0, Vec::new());
        for c in picture.chars().rev() {
            match ZEROS.iter().find(|&&zero| (zero..zero + 10).contains(&c.into())) {
                Some(family) if zero.get_or_insert(family) != &family => {
                    return Err(heap.raise("D3131", "a picture's digits must all be of one script"));
                }
                Some(_) => mandatory += 1,
                None if c == '#' => optional += 1,
                None => separators.push((mandatory + optional, c)),
            }
        }
        let Some(zero) = zero.copied().and_then(char::from_u32) else {
            let message = "a picture of an integer needs a digit, or else is one of A, a, I, i, W, w and Ww";
            return Err(heap.raise("D3130", message));
        };
        Ok(Self { zero, mandatory, optional, grouping: Grouping(separators) })
    }

    fn write(&self, digits: &str) -> String {
        let padded =
            digits.chars().rev().chain(std::iter::repeat('0')).take(digits.len().max(self.mandatory));
        let separated = self.grouping.separate(padded.map(|digit| in_family(digit, self.zero)), true);
        // A character at the start of a picture is not a separator. It begins a pattern such as `(000) 000-0000`.
        let is_leading =
            |place| place == self.mandatory + self.optional && place == digits.len().max(self.mandatory);
        let leading =
            self.grouping.0.iter().filter(|it| is_leading(it.0) && self.grouping.regular().is_none());
        separated.into_iter().chain(leading.map(|it| it.1)).rev().collect()
    }

    /// Thousandths as the digits after a point: at least `least`, and cut off after `most`. Separators count from the left.
    pub fn write_fraction(&self, thousandths: i32, least: usize, most: usize) -> String {
        let digits = format!("{thousandths:03}");
        let digits = format!("{:0<least$}", digits.trim_end_matches('0'));
        let places = self.mandatory + self.optional;
        let from_left =
            self.grouping.0.iter().rev().map(|&(to_right, c)| (places.saturating_sub(to_right), c));
        let digits = digits.chars().take(most).map(|digit| in_family(digit, self.zero));
        Grouping(from_left.collect()).separate(digits, false).into_iter().collect()
    }

    /// The integer at the start of a text.
    fn read(&self, text: &str) -> Option<f64> {
        let is_separator = |c: char| {
            c == ',' && self.grouping.regular().is_some()
                || self.grouping.0.iter().take(64).any(|it| it.1 == c)
        };

        let digit = |c: char| char::from_digit((c as u32).checked_sub(self.zero as u32)?, 10);
        let digits: String = text.chars().filter(|&c| !is_separator(c)).map_while(digit).collect();
        digits.parse().ok()
    }
}

impl IntegerPicture {
    pub fn parse(picture: &str, edition: Edition, heap: &Heap) -> Result<Self, Stop> {
        pay_for(picture.len(), heap)?;
        let (primary, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
        let style = match primary {
            "A" => Style::Letters(Case::Upper),
            "a" => Style::Letters(Case::Lower),
            "I" => Style::Roman(Case::Upper),
            "i" => Style::Roman(Case::Lower),
            "W" => Style::Words(Case::Upper),
            "w" => Style::Words(Case::Lower),
            "Ww" => Style::Words(Case::Title),
            _ => Style::Digits(Digits::parse(primary, heap)?),
        };
        Ok(Self { style, is_ordinal: modifier.starts_with('o'), edition })
    }

    /// The number, rounded down.
    pub fn write(&self, number: f64, heap: &Heap) -> Result<String, Stop> {
        let size = number.floor().abs();
        if !size.is_finite() {
            return Err(heap.raise("D1001", "only a finite number can be written as an integer"));
        }
        let digits = whole_digits(size);
        pay_for(digits.len() * if matches!(self.style, Style::Words(_)) { digits.len() } else { 1 }, heap)?;
        let written = match &self.style {
            Style::Letters(case) => case.apply(&words::letters(size)),
            Style::Roman(_) if size > 1e7 && self.edition >= Edition::V2_3 => digits,
            Style::Roman(case) => {
                pay_for((size / 1000.0) as usize, heap).map(|()| case.apply(&words::roman(size)))?
            }
            Style::Words(case) if self.is_ordinal => case.apply(&words::ordinal(&words::cardinal(size))),
            Style::Words(case) => case.apply(&words::cardinal(size)),
            Style::Digits(picture) => {
                let suffix = match digits.as_bytes() {
                    _ if !self.is_ordinal => "",
                    [.., b'1', _] => "th",
                    [.., b'1'] => "st",
                    [.., b'2'] => "nd",
                    [.., b'3'] => "rd",
                    _ => "th",
                };
                pay_for(picture.mandatory, heap).map(|()| picture.write(&digits) + suffix)?
            }
        };
        Ok(if number < 0.0 { format!("-{written}") } else { written })
    }

    /// The number that a text stands for, if any.
    pub fn read(&self, text: &str, heap: &Heap) -> Result<Option<f64>, Stop> {
        pay_for(text.len(), heap)?;
        let sign = if text.trim_start().starts_with('-') { -1.0 } else { 1.0 };
        let text = text.trim_start().strip_prefix(['-', '+']).unwrap_or(text.trim_start());
        let size = match &self.style {
            Style::Digits(digits) => digits.read(text),
            Style::Words(_) => words::read_words(text),
            Style::Roman(_) => words::read_roman(text),
            Style::Letters(_) => words::read_letters(text),
        };
        Ok(size.map(|size| sign * size))
    }
}
