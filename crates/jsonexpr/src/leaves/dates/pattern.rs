//! The tokens of a date-fns pattern, in English.

use jsonglot_value::{Heap, Stop};

use super::scanner::FULL;

/// What `P` to `PPPP` and `p` to `pppp` stand for.
const DATES: [&str; 4] = ["MM/dd/yyyy", "MMM d, y", "MMMM do, y", "EEEE, MMMM do, y"];
const TIMES: [&str; 4] = ["h:mm a", "h:mm:ss a", "h:mm:ss a z", "h:mm:ss a zzzz"];

#[derive(Clone, Copy)]
pub enum Token<'p> {
    Text(&'p str),
    Symbol(Symbol),
}

/// A letter that stands for a part of a date.
#[derive(Clone, Copy)]
pub struct Symbol {
    pub letter: char,
    /// How many times it is written.
    pub count: usize,
    /// Whether an `o` follows, as in `do` for "2nd".
    pub ordinal: bool,
}

impl Symbol {
    /// How many letters of a month's or a weekday's name it stands for, unless it stands for a number.
    pub fn name_len(self) -> Option<usize> {
        match (self.letter, self.count) {
            ('E', ..=3) | ('M' | 'L' | 'e' | 'c' | 'i', 3) => Some(3),
            ('E' | 'M' | 'L' | 'e' | 'c' | 'i', 5) => Some(1),
            ('E' | 'e' | 'c' | 'i', 6) => Some(2),
            ('E' | 'M' | 'L' | 'e' | 'c' | 'i', 4..) => Some(FULL),
            _ => None,
        }
    }
}

pub fn tokens<'p>(pattern: &'p str, heap: &Heap) -> Result<Vec<Token<'p>>, Stop> {
    heap.afford(pattern.len().saturating_mul(256))?;
    heap.charge(64 + 32 * pattern.len())?;
    let mut tokens = Vec::new();
    scan(pattern, &mut tokens).map_err(|complaint| heap.fail(complaint))?;
    Ok(tokens)
}

fn scan<'p>(mut rest: &'p str, tokens: &mut Vec<Token<'p>>) -> Result<(), String> {
    let mut quoted = false;
    let mut after_date = None;
    while let Some(letter) = rest.chars().next() {
        let date = after_date.take();
        let mut len = letter.len_utf8();
        if rest.starts_with("''") {
            tokens.push(Token::Text("'"));
            len = 2;
        } else if letter == '\'' {
            quoted = !quoted;
        } else if quoted || !letter.is_ascii_alphabetic() {
            tokens.push(Token::Text(&rest[..len]));
        } else {
            let count = rest.len() - rest.trim_start_matches(letter).len();
            let ordinal = "yYQqMLwIdDecihHKkms".contains(letter) && rest[1..].starts_with('o');
            len = count + usize::from(ordinal);
            match (letter, &rest[..len]) {
                ('P', _) => {
                    scan(DATES[count.min(4) - 1], tokens)?;
                    after_date = Some(count);
                }
                ('p', _) => {
                    tokens.extend(date.map(|count| Token::Text(if count < 3 { ", " } else { " at " })));
                    scan(TIMES[count.min(4) - 1], tokens)?;
                }
                (_, slip @ ("D" | "DD" | "YY" | "YYYY")) => {
                    return Err(format!(
                        "a date pattern cannot have `{slip}`; use `{}`",
                        slip.to_lowercase()
                    ));
                }
                _ if "GyYRuQqMLwIdDEeciabBhHKkmsSXxOztT".contains(letter) => {
                    tokens.push(Token::Symbol(Symbol { letter, count, ordinal }));
                }
                _ => {
                    return Err(format!(
                        "`{letter}` means nothing in a date pattern; put text in single quotes"
                    ));
                }
            }
        }
        rest = &rest[len..];
    }
    Ok(())
}
