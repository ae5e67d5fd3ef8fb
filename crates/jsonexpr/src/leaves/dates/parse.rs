//! Parsing a date by a pattern. Fields larger than any in the pattern come from the current time, and smaller ones are
//! zero.

use std::ops::RangeInclusive;

use super::moment::{Field, HOUR, MINUTE, Moment, SECOND, Weeks};
use super::pattern::{Symbol, Token};
use super::scanner::{FULL, MONTHS, Scanner, WEEKDAYS};

/// The letters that give each part of a date, in the order in which the parts are set.
const PARTS: [&str; 14] =
    ["G", "yYRu", "Qq", "ML", "wI", "dD", "Eeci", "abB", "hHKk", "m", "s", "S", "tT", "Xx"];

/// The letters for each way of naming a day. A pattern may use letters from only one of them.
const CALENDARS: [&str; 5] = ["yuMLd", "yuQq", "yuD", "Ywec", "RIi"];

/// Further letters that rule each other out.
const RIVALS: [(&str, &str); 3] = [("G", "Ru"), ("E", "D"), ("ab", "Hk")];

pub fn parse(text: &str, tokens: &[Token<'_>], now: Moment) -> Option<Moment> {
    let (mut text, mut parts) = (Scanner(text), [None; PARTS.len()]);
    for &token in tokens {
        match token {
            Token::Text(literal) => text.0 = text.0.strip_prefix(literal)?,
            Token::Symbol(symbol) => {
                let part =
                    parts.get_mut(PARTS.iter().position(|letters| letters.contains(symbol.letter))?)?;
                if part.replace((symbol, value(symbol, &mut text)?)).is_some() {
                    return None;
                }
            }
        }
    }
    let letters: String = parts.iter().flatten().map(|(symbol, _)| symbol.letter).collect();
    if !text.0.trim().is_empty() || !go_together(&letters) {
        return None;
    }
    // If the pattern also has a day of the month, a weekday is parsed but ignored.
    let parts = parts.map(|part| part.filter(|(symbol, _)| symbol.letter != 'E' || !letters.contains('d')));
    let is_bc = matches!(parts[0], Some((_, 0)));
    parts.into_iter().flatten().try_fold(now, |moment, (symbol, value)| set(moment, symbol, value, is_bc))
}

fn go_together(letters: &str) -> bool {
    let has = |some: &str| letters.contains(|letter| some.contains(letter));
    let of_day = letters.chars().filter(|&letter| CALENDARS.iter().any(|calendar| calendar.contains(letter)));
    CALENDARS.iter().any(|calendar| of_day.clone().all(|letter| calendar.contains(letter)))
        && !RIVALS.iter().any(|(one, other)| has(one) && has(other))
        && (!has("tT") || letters.len() == 1)
}

/// The number that the text gives for a symbol. A name gives the number that the same letter would.
fn value(symbol: Symbol, text: &mut Scanner<'_>) -> Option<i64> {
    let Symbol { letter, count, .. } = symbol;
    if let Some(len) = symbol.name_len() {
        // Any shorter form of the name will do too.
        let lens = &[FULL, 3, 2, 1][4usize.saturating_sub(len)..];
        return match letter {
            'M' | 'L' => lens.iter().filter(|&&len| len != 2).find_map(|&len| text.name(&MONTHS, &[len])),
            'i' => text.name(&WEEKDAYS, lens).map(|weekday| Weeks::ISO.place(weekday)),
            _ => text.name(&WEEKDAYS, lens),
        }
        .map(|place| place + 1);
    }
    let mut signed = |digits| Some(text.word("-").map_or(1, |()| -1) * text.number(1..=digits)?);
    match letter {
        'R' | 'u' => signed(if count == 1 { 4 } else { count }),
        't' | 'T' => signed(usize::MAX),
        'G' => era(text, count),
        'Q' | 'q' if count > 2 => quarter(text, count),
        'a' | 'b' | 'B' => period(text, count),
        'S' => text.fraction(Some(count)),
        'X' | 'x' => offset(text, count),
        'y' | 'Y' => number(symbol, text, i64::from(count != 2)..=i64::MAX),
        'Q' | 'q' => number(symbol, text, 1..=4),
        'M' | 'L' | 'h' => number(symbol, text, 1..=12),
        'w' | 'I' => number(symbol, text, 1..=53),
        'd' => number(symbol, text, 1..=31),
        'D' => number(symbol, text, 1..=366),
        'e' | 'c' | 'i' => number(symbol, text, 1..=7),
        'H' => number(symbol, text, 0..=23),
        'K' => number(symbol, text, 0..=11),
        'k' => number(symbol, text, 1..=24),
        _ => number(symbol, text, 0..=59),
    }
}

/// A number in a range. A single pattern letter takes as many digits as keep the number in range.
fn number(symbol: Symbol, text: &mut Scanner<'_>, range: RangeInclusive<i64>) -> Option<i64> {
    let number = match (symbol.letter, symbol.count) {
        _ if symbol.ordinal => {
            text.number(1..=usize::MAX).inspect(|_| _ = text.one_of(&["st", "nd", "rd", "th"]))
        }
        ('y' | 'Y', 1) => text.number(1..=4),
        (_, count @ 2..) => text.number(1..=count),
        _ => (1..=range.end().ilog10() as usize + 1)
            .rev()
            .find_map(|digits| text.attempt(|text| text.number(1..=digits).filter(|n| n <= range.end()))),
    };
    number.filter(|number| range.contains(number))
}

/// 0 before Christ, and 1 after.
fn era(text: &mut Scanner<'_>, count: usize) -> Option<i64> {
    const FORMS: [[&str; 2]; 7] = [
        ["before christ", "anno domini"],
        ["before common era", "common era"],
        ["b.c.", "a.d."],
        ["b.c.", "c.e."],
        ["bc", "ad"],
        ["bc", "ce"],
        ["b", "a"],
    ];
    let longest = match count {
        ..=3 => 2,
        5 => 6,
        _ => 0,
    };
    FORMS.iter().skip(longest).find_map(|words| text.one_of(words))
}

fn quarter(text: &mut Scanner<'_>, count: usize) -> Option<i64> {
    const FORMS: [[&str; 4]; 3] = [
        ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"],
        ["Q1", "Q2", "Q3", "Q4"],
        ["1", "2", "3", "4"],
    ];
    let longest = match count {
        3 => 1,
        5 => 2,
        _ => 0,
    };
    FORMS.iter().skip(longest).find_map(|words| text.one_of(words)).map(|place| place + 1)
}

/// The hour at which a part of the day starts.
fn period(text: &mut Scanner<'_>, count: usize) -> Option<i64> {
    const HALVES: [[&str; 2]; 7] = [
        ["a.m.", "p.m."],
        ["a.m", "p.m"],
        ["a m", "p m"],
        ["am", "pm"],
        ["midnight", "noon"],
        ["a", "p"],
        ["mi", "n"],
    ];
    let half = |text: &mut Scanner<'_>| {
        HALVES
            .iter()
            .skip(if count == 5 { 5 } else { 0 })
            .find_map(|words| text.one_of(words))
            .map(|half| 12 * half)
    };
    let phrase = |text: &mut Scanner<'_>| {
        let place = text.one_of(&["at night", "in the morning", "in the afternoon", "in the evening"])?;
        [0, 4, 12, 17].get(place as usize).copied()
    };
    if count == 5 { half(text).or_else(|| phrase(text)) } else { phrase(text).or_else(|| half(text)) }
}

/// The milliseconds by which a zone is ahead.
fn offset(text: &mut Scanner<'_>, count: usize) -> Option<i64> {
    if let Some(rest) = text.0.strip_prefix('Z') {
        text.0 = rest;
        return Some(0);
    }
    let separator = if matches!(count, 1 | 2 | 4) { "" } else { ":" };
    let (sign, hours) = (text.sign()?, text.number(2..=2)?);
    let minutes = text.after(separator, 2..=2).or((count == 1).then_some(0))?;
    let seconds = matches!(count, 4 | 5).then(|| text.after(separator, 2..=2)).flatten().unwrap_or(0);
    Some(sign * (hours * HOUR + minutes * MINUTE + seconds * SECOND))
}

/// The moment with one more part set.
fn set(moment: Moment, symbol: Symbol, value: i64, is_bc: bool) -> Option<Moment> {
    let [year, month, _, hour, ..] = moment.fields();
    let of_era = if is_bc { 1 - value } else { value };
    match symbol.letter {
        // Two digits give the year that is within fifty of the present.
        'y' if symbol.count == 2 => Moment::new_year(year - 50 + (value - year + 50).rem_euclid(100)),
        'y' => Moment::new_year(of_era),
        'G' | 'u' => Moment::new_year(value),
        'Y' => Weeks::AMERICAN.start(of_era, 1),
        'R' => Weeks::ISO.start(value, 1),
        'Q' | 'q' => moment.start(Field::Month, 3 * (value - 1)),
        'M' | 'L' => moment.start(Field::Month, value - 1),
        'w' => Weeks::AMERICAN.start(Weeks::AMERICAN.of(moment)?.0, value),
        'I' => Weeks::ISO.start(Weeks::ISO.of(moment)?.0, value),
        'd' => moment.start(Field::Day, value).filter(|day| day.get(Field::Month) == month),
        'D' => Moment::new_year(year)?.start(Field::Day, value).filter(|day| day.get(Field::Year) == year),
        'E' | 'e' | 'c' => Weeks::AMERICAN.day(moment, value - 1),
        'i' => Weeks::ISO.day(moment, value - 1),
        'h' | 'K' => moment.start(Field::Hour, value % 12 + hour / 12 * 12),
        'a' | 'b' | 'B' | 'H' | 'k' => moment.start(Field::Hour, value % 24),
        'm' => moment.start(Field::Minute, value),
        's' => moment.start(Field::Second, value),
        'S' => moment.start(Field::Millisecond, value),
        't' => Moment::new(value as f64 * SECOND as f64),
        'T' => Moment::new(value as f64),
        _ => moment.plus(-value),
    }
}
