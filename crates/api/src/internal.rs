//! What jsonglot's crates need from one another. None of it is stable.
//!
//! The public types have no hidden methods. Their internal ones belong to the extension traits here, so they exist
//! only for code that imports this module. A dialect implements [`Frontend`], and calls [`dialect_api!`](crate::dialect_api).
//!
//! ```
//! use jsonglot_api::{Builder, Error};
//! use jsonglot_api::internal::{BuilderExt, Frontend, Options};
//! use jsonglot_eval::policy;
//! use jsonglot_ir::{Expr, IrBuilder, Local, Step, Truth};
//!
//! /// A language whose programs are dotted paths.
//! struct Paths;
//!
//! impl Frontend for Paths {
//!     fn name(&self) -> &'static str {
//!         "paths"
//!     }
//!     fn truth(&self) -> &'static Truth {
//!         &policy::ecma::TRUTH
//!     }
//!     fn lower(&self, b: &IrBuilder<'_>, _: &Options) -> Result<Expr, Error> {
//!         Ok(b.path(b.get(Local::INPUT), b.text().split('.').map(Step::segment), &policy::OR_NULL))
//!     }
//! }
//!
//! let program = Builder::new(&Paths).compile("a.1")?;
//! assert_eq!(program.eval_str(r#"{"a": [1, 2]}"#)?, "2");
//! # Ok::<(), Error>(())
//! ```

pub use jsonglot_syntax::internal::*;

pub use crate::builder::{BuilderExt, Lowered};
pub use crate::format::{FormatExt, LayoutExt};
pub use crate::frontend::{Frontend, Options, Setting, TextSyntax};
pub use crate::input::{DocumentExt, InputExt};
pub use crate::output::OutputExt;
pub use crate::program::ProgramExt;
pub use crate::session::{Given, SessionExt};
pub use crate::target::Target;
pub use crate::waiting::{Task, WaitingRun};

/// Defines the API that every dialect's crate has. The examples in its documentation use a rule that tests whether
/// `age` is over 18, given as source text and as JSON.
#[doc(hidden)]
#[macro_export]
macro_rules! dialect_api {
    ($frontend:ident, source: $source:literal, json: $json:literal) => {
        pub use $crate::*;

        /// Compiles a program from its text, with the default options and limits.
        ///
        /// ```
        #[doc = concat!("# use ", env!("CARGO_CRATE_NAME"), "::*;")]
        #[doc = concat!("let program = compile(", stringify!($source), ")?;")]
        /// assert_eq!(program.eval_str(r#"{"age": 21}"#)?, "true");
        /// # Ok::<(), Error>(())
        /// ```
        pub fn compile(source: &str) -> Result<Program, Error> {
            builder().compile(source)
        }

        /// Compiles a program that is already parsed, with the default options and limits. For a dialect whose
        /// programs are not JSON, the value is a string that holds one.
        ///
        /// ```
        #[doc = concat!("# use ", env!("CARGO_CRATE_NAME"), "::{*, serde_json::json};")]
        #[doc = concat!("let program = compile_value(&json!(", $json, "))?;")]
        /// assert_eq!(program.eval(&json!({"age": 21}))?, true);
        /// # Ok::<(), Error>(())
        /// ```
        pub fn compile_value(program: &serde_json::Value) -> Result<Program, Error> {
            builder().compile_value(program)
        }

        /// A builder for options, limits, variables and custom functions.
        ///
        /// ```
        #[doc = concat!("# use ", env!("CARGO_CRATE_NAME"), "::*;")]
        /// let builder = builder().limits(Limits::default().steps(10_000)).strict(true);
        #[doc = concat!("assert_eq!(builder.compile(", stringify!($source), ")?.reads(), [\"age\"]);")]
        /// # Ok::<(), Error>(())
        /// ```
        pub fn builder() -> Builder {
            $crate::internal::BuilderExt::new(internal::FRONTEND)
        }

        #[doc(hidden)]
        pub mod internal {
            pub static FRONTEND: &dyn $crate::internal::Frontend = &super::$frontend;
            /// It is no part of the frontend, so that a binary which does not translate has no emitter.
            pub static TARGET: &$crate::internal::Target = &super::target::TARGET;
        }
    };
}
