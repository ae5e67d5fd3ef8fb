//! Finding the punctuation between nodes, which the parser's tree does not place. Offsets are in bytes.

use crate::parse::lex::{ends_name, is_space};

pub struct Text<'t> {
    text: &'t str,
    /// For each byte, and for the end, how many UTF-16 units come before it.
    units: Vec<usize>,
}

impl<'t> Text<'t> {
    pub fn new(text: &'t str) -> Self {
        let (mut units, mut before) = (Vec::with_capacity(text.len() + 1), 0);
        for c in text.chars() {
            units.resize(units.len() + c.len_utf8(), before);
            before += c.len_utf16();
        }
        units.push(before);
        Self { text, units }
    }

    pub fn units(&self, at: usize) -> usize {
        self.units.get(at).copied().unwrap_or_default()
    }

    pub fn from(&self, at: usize) -> &'t str {
        self.text.get(at..).unwrap_or_default()
    }

    /// The text from the next token on, without the space and the comments before that.
    pub fn next(&self, at: usize) -> &'t str {
        let mut rest = self.from(at).trim_start_matches(is_space);
        while let Some((_, after)) = rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            rest = after.trim_start_matches(is_space);
        }
        rest
    }

    fn offset(&self, rest: &str) -> usize {
        self.text.len() - rest.len()
    }

    pub fn sees(&self, at: usize, symbol: &str) -> bool {
        self.next(at).starts_with(symbol)
    }

    /// The end of a symbol if it comes next, and otherwise `at`.
    pub fn past(&self, at: usize, symbol: &str) -> usize {
        self.next(at).strip_prefix(symbol).map_or(at, |rest| self.offset(rest))
    }

    /// The tokens before a mark, run together, and the end of the mark.
    pub fn until(&self, mut at: usize, mark: char) -> (String, usize) {
        let mut taken = String::new();
        while let Some(c) = self.next(at).chars().next() {
            at = self.offset(self.next(at)) + c.len_utf8();
            if c == mark {
                break;
            }
            taken.push(c);
        }
        (taken, at)
    }

    /// The one token between two operands, and its end.
    pub fn operator(&self, after: usize, before: usize) -> (&'t str, usize) {
        let start = self.offset(self.next(after));
        let between = self.text.get(start..before).unwrap_or_default();
        let symbol = between.split("/*").next().unwrap_or_default().trim_end_matches(is_space);
        (symbol, start + symbol.len())
    }

    /// The name of the variable that comes next, and its end.
    pub fn variable(&self, at: usize) -> (&'t str, usize) {
        let start = self.past(at, "$");
        let name = self.from(start).split(ends_name).next().unwrap_or_default();
        (name, start + name.len())
    }
}
