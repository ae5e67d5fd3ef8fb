//! The library as users see it. Every dialect's crate re-exports all of this.

mod builder;
mod custom;
mod input;
mod operand;
mod output;
mod program;
mod session;

pub use crate::explain::Explanation;
pub use crate::format::{Formatted, Layout, Notation};
pub use builder::Builder;
pub use custom::{Call, CodedError, FunctionError};
pub use input::{Document, Input};
pub use jsonglot_ir::{Error, ErrorKind, Position};
pub use jsonglot_value::{Limit, Limits};
pub use operand::Operand;
pub use output::Output;
pub use program::Program;
pub use serde_json;
pub use session::Session;
