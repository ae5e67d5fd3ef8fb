//! [JSON Query](https://jsonquerylang.org): release 5, as text or as JSON, and the JSON of earlier releases.
//!
//! ```
//! use jsonglot_jsonquery::serde_json::json;
//!
//! let program = jsonglot_jsonquery::compile("filter(.age > 18) | map(.name)")?;
//! let people = json!([{"name": "Ada", "age": 36}, {"name": "Tom", "age": 9}]);
//! assert_eq!(program.eval(&people)?, json!(["Ada"]));
//! assert_eq!(jsonglot_jsonquery::parse(".age > 18")?, json!(["gt", ["get", "age"], 18]));
//! # Ok::<(), jsonglot_jsonquery::Error>(())
//! ```
//!
//! The one option is `syntax`, `json` or `text`. By default, what parses as JSON is JSON.
//!
//! A program calls a custom function like any other, and reads a variable as `var("name")`.

mod emit;
mod form;
mod leaves;
mod lower;
mod policy;
mod target;
mod text;

use jsonglot_api::internal::*;
use jsonglot_ir::{Expr, IrBuilder, Truth};

jsonglot_api::dialect_api! {
    JsonQuery,
    source: ".age > 18",
    json: r#"["gt", ["get", "age"], 18]"#
}

/// The JSON that a query's text stands for.
pub fn parse(text: &str) -> Result<serde_json::Value, Error> {
    builder().text_to_value(text::SYNTAX, text)
}

/// A query as text. JSON Query's own library lays it out to a width of 40.
///
/// ```
/// use jsonglot_jsonquery::{Layout, serde_json::json, stringify};
///
/// let query = json!(["pipe", ["get", "scores"], ["max"]]);
/// assert_eq!(stringify(&query, &Layout::default())?, ".scores | max()");
/// assert_eq!(stringify(&query, &Layout::default().with_width(10))?, ".scores\n  | max()");
/// # Ok::<(), jsonglot_jsonquery::Error>(())
/// ```
pub fn stringify(query: &serde_json::Value, layout: &Layout) -> Result<String, Error> {
    builder().value_to_text(query, |b, query| text::print(b, query, layout))
}

struct JsonQuery;

impl Frontend for JsonQuery {
    fn name(&self) -> &'static str {
        "jsonquery"
    }

    fn settings(&self) -> &'static [Setting] {
        &[Setting::SYNTAX]
    }

    fn operators(&self) -> Vec<&'static str> {
        lower::functions().collect()
    }

    fn truth(&self) -> &'static Truth {
        &policy::TRUTH
    }

    fn text_syntax(&self) -> Option<&'static dyn TextSyntax> {
        Some(text::SYNTAX)
    }

    fn usual_notation(&self) -> Option<Notation> {
        Some(Notation::Text)
    }

    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error> {
        Ok(lower::program(b, text::SYNTAX.parse_either(b, options)?))
    }
}
