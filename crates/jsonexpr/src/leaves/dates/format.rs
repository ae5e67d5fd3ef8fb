//! Writing a date by a pattern.

use super::moment::{Moment, SECOND, Weeks};
use super::pattern::{Symbol, Token};
use super::scanner::{MONTHS, WEEKDAYS, shortened};

pub fn format(moment: Moment, tokens: &[Token<'_>]) -> Option<String> {
    let mut text = String::new();
    for &token in tokens {
        match token {
            Token::Text(literal) => text += literal,
            Token::Symbol(symbol) => write(moment, symbol, &mut text)?,
        }
    }
    Some(text)
}

fn write(moment: Moment, symbol: Symbol, text: &mut String) -> Option<()> {
    let Symbol { letter, count, ordinal } = symbol;
    let [year, month, _, hour, .., millisecond] = moment.fields();
    let by_count = |short, full, initial| match count {
        ..=3 => short,
        5 => initial,
        _ => full,
    };
    let word = match (letter, count, hour) {
        ('M' | 'L', ..) if let Some(len) = symbol.name_len() => shortened(MONTHS.get(month as usize)?, len),
        _ if let Some(len) = symbol.name_len() => shortened(WEEKDAYS.get(moment.weekday() as usize)?, len),
        ('G', ..) if year > 0 => by_count("AD", "Anno Domini", "A"),
        ('G', ..) => by_count("BC", "Before Christ", "B"),
        ('Q' | 'q', 3, _) => &format!("Q{}", month / 3 + 1),
        ('Q' | 'q', 5, _) => &(month / 3 + 1).to_string(),
        ('Q' | 'q', 4.., _) => &format!("{} quarter", nth(month / 3 + 1)),
        ('b', _, 0) => by_count("midnight", "midnight", "mi"),
        ('b', _, 12) => by_count("noon", "noon", "n"),
        ('a' | 'b', ..=2, ..12) => "AM",
        ('a' | 'b', ..=2, _) => "PM",
        ('a' | 'b', _, ..12) => by_count("am", "a.m.", "a"),
        ('a' | 'b', ..) => by_count("pm", "p.m.", "p"),
        ('B', _, ..4) => "at night",
        ('B', _, ..12) => "in the morning",
        ('B', _, ..17) => "in the afternoon",
        ('B', ..) => "in the evening",
        ('S', ..) => {
            &format!("{millisecond:03}").chars().chain(std::iter::repeat('0')).take(count).collect::<String>()
        }
        ('X', ..) => "Z",
        ('x', 1, _) => "+00",
        ('x', 2 | 4, _) => "+0000",
        ('x', ..) => "+00:00",
        ('O' | 'z', ..=3, _) => "GMT+0",
        ('O' | 'z', ..) => "GMT+00:00",
        _ if ordinal => &nth(number(moment, letter)?),
        ('y', 2, _) => &padded(number(moment, letter)? % 100, 2),
        _ => &padded(number(moment, letter)?, count),
    };
    text.push_str(word);
    Some(())
}

/// The number that a letter stands for.
fn number(moment: Moment, letter: char) -> Option<i64> {
    let [year, month, day, hour, minute, second, _] = moment.fields();
    let of_era = |year| if year > 0 { year } else { 1 - year };
    Some(match letter {
        'y' => of_era(year),
        'Y' => of_era(Weeks::AMERICAN.of(moment)?.0),
        'R' => Weeks::ISO.of(moment)?.0,
        'u' => year,
        'Q' | 'q' => month / 3 + 1,
        'M' | 'L' => month + 1,
        'w' => Weeks::AMERICAN.of(moment)?.1,
        'I' => Weeks::ISO.of(moment)?.1,
        'd' => day,
        'D' => moment.day_of_year(),
        'e' | 'c' => Weeks::AMERICAN.place(moment.weekday()) + 1,
        'i' => Weeks::ISO.place(moment.weekday()) + 1,
        'h' => (hour + 11) % 12 + 1,
        'H' => hour,
        'K' => hour % 12,
        'k' => (hour + 23) % 24 + 1,
        'm' => minute,
        's' => second,
        't' => moment.milliseconds() / SECOND,
        _ => moment.milliseconds(),
    })
}

/// Pads by hand, because `format!` limits the width and a date pattern does not.
fn padded(number: i64, width: usize) -> String {
    let digits = number.unsigned_abs().to_string();
    [if number < 0 { "-" } else { "" }, &"0".repeat(width.saturating_sub(digits.len())), &digits].concat()
}

fn nth(number: i64) -> String {
    let suffix = match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}
