//! The kinds of value, and how messages name kinds and values.

use std::fmt;

use crate::{Value, View};

/// What sort of thing a value is. It displays as a message would name it: "a number".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Kind {
    Absent,
    Null,
    Bool,
    Number,
    Text,
    Array,
    Object,
    Function,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Absent => "no value",
            Kind::Null => "null",
            Kind::Bool => "a boolean",
            Kind::Number => "a number",
            Kind::Text => "a string",
            Kind::Array => "an array",
            Kind::Object => "an object",
            Kind::Function => "a function",
        })
    }
}

/// The value as a message names it: a scalar in brief, a container by its kind, since it may be half read.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_array() {
            return Kind::Array.fmt(f);
        }
        match self.view() {
            View::Bool(truth) => truth.fmt(f),
            View::Number(number) => number.fmt(f),
            View::Text(text) => match text.char_indices().nth(40) {
                Some((end, _)) => write!(f, "{:?}…", &text[..end]),
                None => write!(f, "{text:?}"),
            },
            View::Verbatim(token) => f.write_str(&crate::verbatim::abridged(token)),
            _ => self.kind().fmt(f),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
