//! [JSONata](https://jsonata.org): the whole language and its library.
//!
//! ```
//! use jsonglot_jsonata::serde_json::json;
//!
//! let program = jsonglot_jsonata::compile("$sum(items[price > 2].(price * count))")?;
//! let order = json!({"items": [{"price": 3, "count": 2}, {"price": 1, "count": 9}]});
//! assert_eq!(program.eval(&order)?, json!(6));
//! assert_eq!(program.eval_str(r#"{"items": {"price": 4, "count": 1}}"#)?, "4");
//! # Ok::<(), jsonglot_jsonata::Error>(())
//! ```
//!
//! A program calls a custom function as `$name(arguments)` and reads a variable as `$name`.
//!
//! | option | effect |
//! |---|---|
//! | `edition=2.3` | The answers of release 2.3, where they differ from those of 2.2. |
//! | `step-functions` | The functions that AWS Step Functions adds. `$hash` needs the cargo feature `hashes`. |

#[cfg(feature = "ast")]
#[doc(hidden)]
pub mod ast;
mod emit;
mod facts;
mod functions;
mod leaves;
mod lower;
mod parse;
mod picture;
mod policy;
mod settings;
mod signature;
mod target;
mod tidy;

use jsonglot_api::internal::{Frontend, Options, Setting};
use jsonglot_ir::{Expr, Host, IrBuilder, Truth};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use settings::Settings;
use signature::Signature;

jsonglot_api::dialect_api! {
    Jsonata,
    source: "age > 18",
    json: r#""age > 18""#
}

/// The language has no literal for no value, so programs name a field or a variable that they trust not to exist.
const UNDEFINED: &str = "undefined";

struct Jsonata;

impl Frontend for Jsonata {
    fn name(&self) -> &'static str {
        "jsonata"
    }

    fn settings(&self) -> &'static [Setting] {
        Settings::ALL
    }

    fn operators(&self) -> Vec<&'static str> {
        functions::names(Settings::default()).collect()
    }

    fn truth(&self) -> &'static Truth {
        &policy::TRUTH
    }

    fn no_input(&self) -> Value<'static> {
        Value::ABSENT
    }

    fn field_for_no_value(&self) -> Option<&'static str> {
        Some(UNDEFINED)
    }

    fn limit_code(&self, limit: Limit) -> Option<&'static str> {
        Some(match limit {
            Limit::Depth | Limit::Calls => "D1011",
            Limit::Memory => "D2015",
            _ => "D1012",
        })
    }

    fn call<'a>(
        &self,
        function: Value<'a>,
        arguments: Vec<Value<'a>>,
        host: &mut dyn Host<'a>,
    ) -> Outcome<'a> {
        functions::matching::apply(function, &arguments, host)
    }

    fn arguments<'a>(
        &self,
        name: &str,
        signature: Option<&str>,
        given: &'a [Value<'a>],
        heap: &'a Heap,
    ) -> Result<&'a [Value<'a>], Stop> {
        let (Some(signature), [context, arguments @ ..]) = (signature, given) else { return Ok(given) };
        let signature = Signature::parse(signature).map_err(|(code, message)| heap.raise(code, message))?;
        let mut bound = heap.list(given.len())?;
        bound.push(*context)?;
        bound.extend(&signature.bind(name, *context, arguments, heap)?)?;
        bound.resize(bound.len().max(1 + signature.len()), Value::ABSENT).map(|()| &*bound.finish())
    }

    fn is_json(&self) -> bool {
        false
    }

    fn tidy(&self, b: &IrBuilder<'_>, layout: &Layout) -> Result<String, Error> {
        tidy::tidy(b, layout)
    }

    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error> {
        lower::program(b, Settings::of(options))
    }
}
