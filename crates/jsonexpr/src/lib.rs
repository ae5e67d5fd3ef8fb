//! [JSON Expressions](https://github.com/jakesower/json-expressions): the operators of json-expressions 0.15 with
//! every pack on, and those of its earlier, dual-mode edition.
//!
//! ```
//! use jsonglot_jsonexpr::serde_json::json;
//!
//! let program = jsonglot_jsonexpr::compile(r#"{"$matchesAll": {"age": {"$gt": 18}}}"#)?;
//! assert_eq!(program.eval(&json!({"age": 21}))?, json!(true));
//! assert_eq!(program.eval_str(r#"{"age": 12}"#)?, "false");
//! # Ok::<(), jsonglot_jsonexpr::Error>(())
//! ```
//!
//! | option | effect |
//! |---|---|
//! | `mode=apply` | Operators work on the input. This is the default. |
//! | `mode=evaluate` | There is no input, and each operator finds its subject in its operand. |
//!
//! A program calls the custom function `name` as `{"$name": [operands]}` and reads a variable as `{"$var": "name"}`.

mod emit;
mod leaves;
mod lower;
mod policy;
mod target;

use jsonglot_api::internal::{Frontend, Options, Setting};
use jsonglot_ir::{Expr, IrBuilder, Local, Truth};
use lower::Mode;

jsonglot_api::dialect_api! {
    JsonExpr,
    source: r#"{"$matches": {"age": {"$gt": 18}}}"#,
    json: r#"{"$matches": {"age": {"$gt": 18}}}"#
}

struct JsonExpr;

impl Frontend for JsonExpr {
    fn name(&self) -> &'static str {
        "jsonexpr"
    }

    fn settings(&self) -> &'static [Setting] {
        &[Setting { name: "mode", values: &["apply", "evaluate"] }]
    }

    fn operators(&self) -> Vec<&'static str> {
        lower::operators().collect()
    }

    fn truth(&self) -> &'static Truth {
        &jsonglot_eval::policy::ecma::TRUTH
    }

    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error> {
        let mode = match options.get("mode") {
            Some("evaluate") => Mode::Evaluate,
            _ => Mode::Apply(Local::INPUT),
        };
        Ok(lower::expression(b, b.parse_json()?, mode))
    }
}
