//! Integers as English words, Roman numerals and letters.

const UNITS: [&str; 20] = [
    "Zero",
    "One",
    "Two",
    "Three",
    "Four",
    "Five",
    "Six",
    "Seven",
    "Eight",
    "Nine",
    "Ten",
    "Eleven",
    "Twelve",
    "Thirteen",
    "Fourteen",
    "Fifteen",
    "Sixteen",
    "Seventeen",
    "Eighteen",
    "Nineteen",
];
const TENS: [&str; 8] = ["Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety"];
const SCALES: [(f64, &str); 5] =
    [(1e12, "Trillion"), (1e9, "Billion"), (1e6, "Million"), (1e3, "Thousand"), (1e2, "Hundred")];

/// The endings of the words whose ordinals do not just add "th".
const ORDINALS: [(&str, &str); 7] = [
    ("One", "First"),
    ("Two", "Second"),
    ("Three", "Third"),
    ("ve", "fth"),
    ("ght", "ghth"),
    ("Nine", "Ninth"),
    ("y", "ieth"),
];

const NUMERALS: [(f64, &str); 13] = [
    (1000.0, "M"),
    (900.0, "CM"),
    (500.0, "D"),
    (400.0, "CD"),
    (100.0, "C"),
    (90.0, "XC"),
    (50.0, "L"),
    (40.0, "XL"),
    (10.0, "X"),
    (9.0, "IX"),
    (5.0, "V"),
    (4.0, "IV"),
    (1.0, "I"),
];

/// A finite whole number that is not negative, in title case.
pub fn cardinal(number: f64) -> String {
    let Some(&(scale, name)) = SCALES.iter().find(|&&(scale, _)| number >= scale) else {
        return match (number as usize / 10, number as usize % 10) {
            (0 | 1, _) => UNITS[number as usize].into(),
            (tens, 0) => TENS[tens - 2].into(),
            (tens, units) => format!("{}-{}", TENS[tens - 2], UNITS[units]),
        };
    };
    let count = (number / scale).floor();
    match number - count * scale {
        ..1.0 => format!("{} {name}", cardinal(count)),
        rest => format!(
            "{} {name}{}{}",
            cardinal(count),
            if rest < 100.0 { " and " } else { ", " },
            cardinal(rest)
        ),
    }
}

pub fn ordinal(cardinal: &str) -> String {
    let irregular =
        ORDINALS.iter().find_map(|(end, new)| Some(format!("{}{new}", cardinal.strip_suffix(end)?)));
    irregular.unwrap_or_else(|| format!("{cardinal}th"))
}

fn word_value(word: &str) -> Option<f64> {
    let tens = (2..).map(|tens| f64::from(10 * tens)).zip(TENS);
    let mut all = (0..).map(f64::from).zip(UNITS).chain(tens).chain(SCALES);
    let is_it = |name: &str| {
        let starts_alike = name
            .as_bytes()
            .first()
            .zip(word.as_bytes().first())
            .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
        name.eq_ignore_ascii_case(word)
            || ((starts_alike || name == "One" || name == "Two") && ordinal(name).eq_ignore_ascii_case(word))
    };
    all.find(|(_, name)| is_it(name)).map(|(value, _)| value)
}

/// The number that words in any case stand for.
pub fn read_words(text: &str) -> Option<f64> {
    let words =
        text.split([' ', ',', '-']).filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("and"));
    let (mut total, mut group) = (0.0, None);
    for word in words {
        group = Some(match (word_value(word)?, group.unwrap_or(0.0)) {
            (scale @ 100.0.., group) => group * scale,
            (small, finished @ 1000.0..) => {
                total += finished;
                small
            }
            (small, group) => group + small,
        });
    }
    group.map(|group| total + group)
}

pub fn roman(mut number: f64) -> String {
    let numeral = |&(value, numeral): &(f64, &str)| {
        let times = (number / value) as usize;
        number %= value;
        numeral.repeat(times)
    };
    NUMERALS.iter().map(numeral).collect()
}

pub fn read_roman(text: &str) -> Option<f64> {
    let (mut total, mut greatest) = (0.0, 0.0);
    for letter in text.bytes().rev() {
        let &(value, _) =
            NUMERALS.iter().find(|(_, numeral)| numeral.as_bytes() == [letter.to_ascii_uppercase()])?;
        total += if value < greatest { -value } else { value };
        greatest = value.max(greatest);
    }
    Some(total)
}

/// A, B, ... Z, AA, AB, as a spreadsheet names its columns.
pub fn letters(mut number: f64) -> String {
    let next = || {
        (number >= 1.0).then(|| {
            let letter = b'A' + ((number - 1.0) % 26.0) as u8;
            number = ((number - 1.0) / 26.0).floor();
            char::from(letter)
        })
    };
    std::iter::from_fn(next).collect::<Vec<_>>().into_iter().rev().collect()
}

pub fn read_letters(text: &str) -> Option<f64> {
    let place = |letter: char| letter.to_digit(36)?.checked_sub(9).filter(|&place| place > 0);
    text.chars().try_fold(0.0, |number, letter| Some(number * 26.0 + f64::from(place(letter)?)))
}
