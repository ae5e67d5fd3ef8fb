//! The text syntax, both ways.

mod parse;
mod print;

use jsonglot_api::Layout;
use jsonglot_api::internal::TextSyntax;
use jsonglot_ir::{Error, IrBuilder, Span, Syntax};

pub use print::print;

pub static SYNTAX: &(dyn TextSyntax + 'static) = &Text;

struct Text;

impl TextSyntax for Text {
    fn parse<'s>(&self, b: &IrBuilder<'s>, comment: &mut dyn FnMut(Span)) -> Result<Syntax<'s>, Error> {
        parse::query(b, comment)
    }

    fn print<'s>(&self, b: &IrBuilder<'s>, query: Syntax<'s>, layout: &Layout) -> Result<String, Error> {
        let text = print(b, query, layout)?;
        // Read back as JSON, `[1, 2]` would be a pipe.
        let is_list = !text.starts_with('"') && text.contains('[');
        let misleads = is_list && Syntax::parse(&text, b.heap(), &mut |_| {}).is_ok();
        Ok(if misleads { format!("({text})") } else { text })
    }
}

/// An operator that stands between its operands.
struct Infix {
    symbol: &'static str,
    /// The function that it calls.
    name: &'static str,
    /// A higher level binds tighter.
    level: u8,
    run: Run,
}

/// How a chain of one operator associates. Different operators of the same precedence always nest to the left.
#[derive(Clone, Copy, PartialEq)]
enum Run {
    /// One call with all the operands.
    Flat,
    /// Calls that nest to the left.
    Left,
    /// Nothing: it needs parentheses.
    Never,
}

const fn infix(symbol: &'static str, name: &'static str, level: u8, run: Run) -> Infix {
    Infix { symbol, name, level, run }
}

/// A symbol comes before any that it starts with.
const INFIXES: &[Infix] = &[
    infix("|", "pipe", 0, Run::Flat),
    infix("or", "or", 1, Run::Flat),
    infix("and", "and", 2, Run::Flat),
    infix("==", "eq", 3, Run::Never),
    infix("!=", "ne", 3, Run::Never),
    infix(">=", "gte", 4, Run::Never),
    infix(">", "gt", 4, Run::Never),
    infix("<=", "lte", 4, Run::Never),
    infix("<", "lt", 4, Run::Never),
    infix("in", "in", 4, Run::Never),
    infix("not in", "not in", 4, Run::Never),
    infix("+", "add", 5, Run::Left),
    infix("-", "subtract", 5, Run::Left),
    infix("*", "multiply", 6, Run::Left),
    infix("/", "divide", 6, Run::Left),
    infix("%", "mod", 6, Run::Left),
    infix("^", "pow", 7, Run::Never),
];

/// The name that a text starts with, which may be empty.
fn leading_name(text: &str) -> &str {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return "";
    }
    &text[..text.find(|c| !is_letter(c)).unwrap_or(text.len())]
}
