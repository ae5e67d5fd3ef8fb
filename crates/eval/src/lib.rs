//! Analyses and rewrites over the IR, the evaluator, and the API that every dialect's crate re-exports.
//!
//! This crate is internal to jsonglot. Only what those crates re-export from [`api`] is stable: depend on
//! `jsonglot` or on a dialect's crate.
//!
//! ```
//! use jsonglot_eval::api::{Builder, Error};
//! use jsonglot_eval::{Frontend, Options, policy};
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

#[doc(hidden)]
pub mod analyse;
pub mod api;
pub mod cells;
mod compile;
mod explain;
mod format;
mod frontend;
pub mod ops;
mod optimise;
pub mod policy;
mod run;

pub use compile::call::{arity, standalone};
pub use frontend::{Frontend, Options, Setting, TextSyntax};
