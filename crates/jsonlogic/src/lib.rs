//! [JsonLogic](https://jsonlogic.com): the standard operators, the community's, and those of datalogic-rs.
//!
//! ```
//! use jsonglot_jsonlogic::serde_json::json;
//!
//! let program = jsonglot_jsonlogic::compile(r#"{">": [{"var": "age"}, 18]}"#)?;
//! assert_eq!(program.eval(&json!({"age": 21}))?, json!(true));
//! assert_eq!(program.eval_str(r#"{"age": 12}"#)?, "false");
//! # Ok::<(), jsonglot_jsonlogic::Error>(())
//! ```
//!
//! | option | effect |
//! |---|---|
//! | `templating` | An object that is not an operation is built, with its members evaluated. |
//! | `escape=CHAR` | Under `templating`, a key that starts with this character is no operator, and loses it. |
//! | `vacuous-all` | `all` over an empty list is true. |
//! | `classic` | The operators of json-logic-js 2.0.5 give that library's answers. |
//!
//! A program calls a custom function as `{"name": [operands]}` and reads a variable as `{"$var": "name"}`.

mod emit;
mod leaves;
mod lower;
mod policy;
mod target;

use jsonglot_api::internal::{Frontend, Options, Setting};
use jsonglot_ir::{Expr, IrBuilder, Truth};

jsonglot_api::dialect_api! {
    JSON_LOGIC,
    source: r#"{">": [{"var": "age"}, 18]}"#,
    json: r#"{">": [{"var": "age"}, 18]}"#
}

static JSON_LOGIC: JsonLogic = JsonLogic(&lower::EVERY_OPERATOR);

/// A frontend with only what json-logic-js needs, so that a binary which uses no other has no dates or time zones. It is
/// not stable.
#[doc(hidden)]
pub static CLASSIC_FRONTEND: &dyn Frontend = &JsonLogic(&lower::CLASSIC_OPERATORS);

struct JsonLogic(&'static lower::Vocabulary);

impl Frontend for JsonLogic {
    fn name(&self) -> &'static str {
        "jsonlogic"
    }

    fn settings(&self) -> &'static [Setting] {
        const ESCAPE: Setting = Setting { name: "escape", values: &[] };
        const { &[Setting::flag("templating"), ESCAPE, Setting::flag("classic"), Setting::flag("vacuous-all")] }
    }

    fn operators(&self) -> Vec<&'static str> {
        self.0.names().collect()
    }

    fn truth(&self) -> &'static Truth {
        &policy::TRUTH
    }

    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error> {
        lower::program(b, b.parse_json()?, options, self.0)
    }
}
