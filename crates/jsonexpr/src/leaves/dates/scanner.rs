//! Taking numbers and words from the front of a date's text. An attempt that fails consumes nothing.

use std::ops::RangeInclusive;

pub const MONTHS: [&str; 12] = [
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
pub const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/// A name's length when it is not shortened.
pub const FULL: usize = usize::MAX;

/// The first letters of a name.
pub fn shortened(name: &str, len: usize) -> &str {
    name.get(..len).unwrap_or(name)
}

/// The text that is left.
#[derive(Clone, Copy)]
pub struct Scanner<'t>(pub &'t str);

impl<'t> Scanner<'t> {
    /// What `read` takes. If it fails, the text is as it was.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// A word in either case.
    pub fn word(&mut self, word: &str) -> Option<()> {
        let (front, rest) = self.0.split_at_checked(word.len())?;
        front.eq_ignore_ascii_case(word).then(|| self.0 = rest)
    }

    /// The place of the first of the words that is there.
    pub fn one_of(&mut self, words: &[&str]) -> Option<i64> {
        self.name(words, &[FULL])
    }

    /// The position of the name that comes next, trying the names shortened to each of these lengths in turn.
    pub fn name(&mut self, names: &[&str], lens: &[usize]) -> Option<i64> {
        let mut find = |len| names.iter().position(|name| self.word(shortened(name, len)).is_some());
        lens.iter().find_map(|&len| find(len)).map(|place| place as i64)
    }

    pub fn skip(&mut self, characters: &[char]) {
        self.0 = self.0.trim_start_matches(characters);
    }

    /// As many digits as are there and allowed.
    fn digits(&mut self, count: RangeInclusive<usize>) -> Option<&'t str> {
        let len = self.0.bytes().take(*count.end()).take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.0.split_at_checked(len).filter(|_| count.contains(&len))?;
        self.0 = rest;
        Some(digits)
    }

    /// A number with this many digits, if it is small enough that arithmetic on it cannot overflow.
    pub fn number(&mut self, count: RangeInclusive<usize>) -> Option<i64> {
        self.attempt(|text| text.digits(count)?.parse().ok().filter(|&number| number < 1 << 53))
    }

    /// A number after a separator.
    pub fn after(&mut self, separator: &str, count: RangeInclusive<usize>) -> Option<i64> {
        self.attempt(|text| text.word(separator).and_then(|()| text.number(count)))
    }

    /// 1 for `+` and -1 for `-`.
    pub fn sign(&mut self) -> Option<i64> {
        self.one_of(&["+", "-"]).map(|place| 1 - 2 * place)
    }

    /// The milliseconds of a fraction of a second that has this many places, or else as many as are there.
    pub fn fraction(&mut self, places: Option<usize>) -> Option<i64> {
        let digits = self.digits(1..=places.unwrap_or(usize::MAX))?;
        let zeros = std::iter::repeat_n(b'0', places.map_or(0, |places| places - digits.len()));
        let first = zeros.chain(digits.bytes()).chain([b'0'; 2]).take(3);
        Some(first.fold(0, |number, digit| 10 * number + i64::from(digit - b'0')))
    }
}
