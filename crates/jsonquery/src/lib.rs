//! JSON Query.

pub use jsonglot_eval::api::*;
use jsonglot_eval::{Frontend, Options};
use jsonglot_ir::{Expr, IrBuilder, Truth};

/// Compiles a program from its text, with the default options and limits.
pub fn compile(source: &str) -> Result<Program, Error> {
    builder().compile(source)
}

/// Compiles a program that is already parsed, with the default options and limits.
pub fn compile_value(program: &serde_json::Value) -> Result<Program, Error> {
    builder().compile_value(program)
}

/// A builder for options, limits, variables and custom functions.
pub fn builder() -> Builder {
    Builder::new(FRONTEND)
}

#[doc(hidden)]
pub static FRONTEND: &dyn Frontend = &JsonQuery;

struct JsonQuery;

impl Frontend for JsonQuery {
    fn name(&self) -> &'static str {
        "jsonquery"
    }

    fn truth(&self) -> &'static Truth {
        &jsonglot_eval::policy::BOOLEAN
    }

    fn lower(&self, _: &IrBuilder<'_>, _: &Options) -> Result<Expr, Error> {
        Err(Error::new(ErrorKind::Usage, "this dialect has no frontend yet"))
    }
}
