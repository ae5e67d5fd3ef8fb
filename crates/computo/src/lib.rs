//! [Computo](https://github.com/HarryPehkonen/Computo): the operators of both editions, as JSON or as sugar, with
//! JSON Patch and Permuto templates.
//!
//! ```
//! use jsonglot_computo::serde_json::json;
//!
//! let program = jsonglot_computo::compile(r#"[">", ["get", ["$input"], "/age"], 18]"#)?;
//! assert_eq!(program.eval(&json!({"age": 21}))?, json!(true));
//! let doubled = jsonglot_computo::compile("map($input, (x) => x * 2)")?;
//! assert_eq!(doubled.eval_str("[1, 2]")?, "[2,4]");
//! # Ok::<(), jsonglot_computo::Error>(())
//! ```
//!
//! | option | effect |
//! |---|---|
//! | `interpolation` | A template's placeholders are also replaced inside longer strings. |
//! | `array` | The key that marks a list, in place of `array`. |
//! | `syntax` | `json` or `text`. By default, what parses as JSON is JSON. |
//!
//! A program calls a custom function like an operator, and reads a variable as it does one of its own.

mod emit;
mod form;
mod leaves;
mod lower;
mod pointer;
mod policy;
mod target;
mod text;

use jsonglot_api::internal::*;
use jsonglot_ir::{Expr, IrBuilder, Truth};

jsonglot_api::dialect_api! {
    Computo,
    source: "$input/age > 18",
    json: r#"[">", ["$input", "/age"], 18]"#
}

/// The JSON that a program in the sugar syntax stands for.
///
/// ```
/// use jsonglot_computo::{Layout, parse, serde_json::json, stringify};
///
/// let program = parse("($input/a) + (2 * 3)")?;
/// assert_eq!(program, json!(["+", ["$input", "/a"], ["*", 2, 3]]));
/// assert_eq!(stringify(&program, &Layout::default())?, "$input/a + 2 * 3");
/// # Ok::<(), jsonglot_computo::Error>(())
/// ```
pub fn parse(text: &str) -> Result<serde_json::Value, Error> {
    builder().text_to_value(text::SYNTAX, text)
}

/// A program in the sugar syntax.
pub fn stringify(program: &serde_json::Value, layout: &Layout) -> Result<String, Error> {
    builder().value_to_text(program, |b, program| text::print(b, program, layout))
}

struct Computo;

impl Frontend for Computo {
    fn name(&self) -> &'static str {
        "computo"
    }

    fn settings(&self) -> &'static [Setting] {
        const { &[Setting::flag("interpolation"), Setting { name: "array", values: &[] }, Setting::SYNTAX] }
    }

    fn operators(&self) -> Vec<&'static str> {
        lower::operators().collect()
    }

    fn truth(&self) -> &'static Truth {
        &policy::TRUTH
    }

    fn text_syntax(&self) -> Option<&'static dyn TextSyntax> {
        Some(text::SYNTAX)
    }

    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error> {
        Ok(lower::program(b, text::SYNTAX.parse_either(b, options)?, options))
    }
}
