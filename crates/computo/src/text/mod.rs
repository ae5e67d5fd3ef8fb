//! The sugar syntax, both ways.

mod lex;
mod parse;
mod print;

use jsonglot_api::Layout;
use jsonglot_api::internal::TextSyntax;
use jsonglot_ir::{Error, IrBuilder, Span, Syntax};

pub use print::print;

pub static SYNTAX: &(dyn TextSyntax + 'static) = &Sugar;

struct Sugar;

impl TextSyntax for Sugar {
    fn parse<'s>(&self, b: &IrBuilder<'s>, comment: &mut dyn FnMut(Span)) -> Result<Syntax<'s>, Error> {
        parse::program(b, &lex::tokens(b, comment)?)
    }

    fn print<'s>(&self, b: &IrBuilder<'s>, program: Syntax<'s>, layout: &Layout) -> Result<String, Error> {
        let text = print(b, program, layout)?;
        // Read back as JSON, `["a", "b"]` would be a call.
        let has_names = text.starts_with('[') && text.contains('"');
        let misleads = has_names && Syntax::parse(&text, b.heap(), &mut |_| {}).is_ok();
        Ok(if misleads { format!("({text})") } else { text })
    }
}

const KEYWORDS: [&str; 11] = ["let", "in", "if", "then", "else", "and", "or", "not", "true", "false", "null"];

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
}

/// The level of an operator that stands between its operands, and the next tighter one.
fn infix(symbol: &str) -> Option<(Level, Level)> {
    Some(match symbol {
        "or" => (Level::Or, Level::And),
        "and" => (Level::And, Level::Not),
        "==" | "!=" | "<" | "<=" | ">" | ">=" => (Level::Comparison, Level::Sum),
        "+" | "-" => (Level::Sum, Level::Product),
        "*" | "/" | "%" => (Level::Product, Level::Negation),
        _ => return None,
    })
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether a text can be written as a variable, a bare key or a step of a path.
fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(is_word_character)
        && !KEYWORDS.contains(&text)
}
