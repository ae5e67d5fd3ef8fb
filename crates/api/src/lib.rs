//! The library as users see it. `jsonglot` and every dialect's crate re-export all of this; depend on one of them.
//!
//! | here | job |
//! |---|---|
//! | [`Builder`] | compiles programs with options, limits, variables and custom functions, and formats them |
//! | [`Program`], [`Session`] | run a program on an [`Input`], and give an [`Output`] or an [`Explanation`] |
//! | [`Call`], [`Operand`] | what a custom operator works with |
//!
//! ```
//! use jsonglot::{Dialect, Input, Session};
//!
//! let program = Dialect::Jsonata.builder().strict(true).compile("age >= 18")?;
//! assert_eq!(Session::new().run(&program, Input::Text(r#"{"age": 21}"#))?.as_bool(), Some(true));
//! # Ok::<(), jsonglot::Error>(())
//! ```

mod builder;
mod custom;
mod explain;
mod format;
mod frontend;
mod input;
#[doc(hidden)]
pub mod internal;
mod operand;
mod output;
mod program;
mod session;
mod target;
mod waiting;

pub use builder::Builder;
pub use custom::{Call, CodedError, FunctionError};
pub use explain::Explanation;
pub use format::{Formatted, Layout, Notation};
pub use input::{Document, Input};
pub use jsonglot_ir::{Error, ErrorKind, Position};
pub use jsonglot_value::{Limit, Limits};
pub use operand::Operand;
pub use output::Output;
pub use program::Program;
pub use serde_json;
pub use session::Session;
