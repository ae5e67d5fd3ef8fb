//! What is wrong with a text that is not JSON, in words that name the likely cause.

use crate::{Cause, Fault, Heap, Limit, Stop};

/// What JSON calls for at some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Expected {
    Value,
    Key,
    Colon,
    CommaOrBrace,
    CommaOrBracket,
    StringEnd,
    Escape,
    SurrogatePair,
    Digit,
    NoLeadingZero,
    Finite,
    End,
    Shallower,
}

/// A place where a text stops being JSON.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    at: usize,
    expected: Expected,
}

impl Expected {
    /// The flaw of not finding this at a position.
    #[inline(always)]
    pub fn at(self, at: usize) -> Flaw {
        Flaw { at, expected: self }
    }

    fn words(self) -> &'static str {
        match self {
            Expected::Key => "a key in double quotes",
            Expected::Colon => "`:` after the key",
            Expected::CommaOrBrace => "`,` or `}`",
            Expected::CommaOrBracket => "`,` or `]`",
            Expected::StringEnd | Expected::Escape => "the rest of a string",
            Expected::Digit => "a digit",
            Expected::End => "nothing after the value",
            _ => "a value",
        }
    }
}

impl Flaw {
    /// Where it is.
    pub fn position(self) -> usize {
        self.at
    }

    /// Records the flaw as the heap's fault.
    #[cold]
    #[inline(never)]
    pub fn stop(self, text: &str, heap: &Heap) -> Stop {
        let (at, fault) = match self.expected {
            Expected::Shallower => (self.at, heap.fault(heap.exceed(Limit::Depth))),
            _ => {
                let (at, message) = self.explain(text);
                (at, Fault::new(Cause::Syntax, message))
            }
        };
        heap.stop(Fault { offset: Some(at), ..fault })
    }

    fn explain(self, text: &str) -> (usize, String) {
        let Self { at, expected } = self;
        let (before, rest) = text.split_at_checked(at).unwrap_or((text, ""));
        let before = before.trim_ascii_end();
        let cut_word = expected == Expected::Value
            && ["true", "false", "null"].iter().any(|word| word.starts_with(rest));
        let Some(found) = rest.chars().next().filter(|_| !cut_word) else {
            return match text.trim_ascii() {
                "" => (text.len(), "the text is empty: expected a value".into()),
                _ => (
                    text.len(),
                    format!("the text ends early, as if truncated: expected {}", expected.words()),
                ),
            };
        };
        let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
        let cause = match (expected, found) {
            (Expected::StringEnd, '\n' | '\r') => "a string is not closed before the end of its line",
            (Expected::StringEnd, _) => {
                return (
                    at,
                    format!(
                        "a string holds the control character U+{:04X}, which must be escaped",
                        found as u32
                    ),
                );
            }
            (Expected::Escape, _) => "a string holds an invalid escape; a backslash itself is written `\\\\`",
            (Expected::SurrogatePair, _) => "a string holds a lone surrogate, which is half of a character",
            (Expected::NoLeadingZero, _) => "a number has a leading zero",
            (Expected::Finite, _) => "a number is too large for a double",
            (Expected::Value | Expected::Key, ']' | '}') if before.ends_with(',') => {
                return (before.len() - 1, "JSON does not allow a trailing comma".into());
            }
            (_, '\'') => "JSON strings take double quotes, not single quotes",
            (_, '“' | '”' | '„' | '‘' | '’') => {
                "JSON strings take straight double quotes, not curly quotes"
            }
            (_, '\u{feff}') => "a byte-order mark stands in the text",
            (_, '\0') => "a stray NUL byte: this is binary data, or UTF-16 without a byte-order mark",
            _ if starts(&["//", "/*", "#"]) => "JSON data cannot have comments",
            _ if starts(&["```", "~~~"]) => "a Markdown code fence is not JSON; remove it",
            (Expected::Value | Expected::Digit, _) if starts(&["NaN", "nan", "Infinity", "inf"]) => {
                "NaN and Infinity are not JSON numbers; write null or a string"
            }
            (Expected::Value, _) if starts(&["True", "False", "None"]) => {
                "JSON spells these true, false and null"
            }
            _ => {
                let word: String = rest.chars().take_while(|c| c.is_alphanumeric()).take(20).collect();
                let found = if word.is_empty() {
                    found.escape_debug().to_string().replace("\\\"", "\"")
                } else {
                    word
                };
                return (at, format!("expected {}, found `{found}`", expected.words()));
            }
        };
        (at, cause.into())
    }
}
