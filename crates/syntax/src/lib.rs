//! A program's source: places in it, errors that point at it, and the parser for programs that are written as JSON.
//!
//! | here | job |
//! |---|---|
//! | [`Span`], [`Position`] | places in a text |
//! | [`Error`] | the one error type, and its report with the source underlined |
//! | [`nearest`], [`meant_operator`] | "did you mean" |
//! | [`Syntax`] | JSON with comments, parsed to a tree that knows where each part is |
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot` or on a
//! dialect's crate.
//!
//! ```
//! let heap = jsonglot_value::Heap::default();
//! let rule = jsonglot_syntax::Syntax::parse(r#"{"var": /* the field */ "age"}"#, &heap, &mut |_| {}).unwrap();
//! assert_eq!(rule.get("var").unwrap().span.range(), 24..29);
//! ```

mod error;
mod parse;
mod report;
mod span;
mod suggest;
mod tree;

pub use error::{Error, ErrorKind};
pub use report::printable;
pub use span::{Position, Span};
pub use suggest::{meant_operator, near_miss, nearest};
pub use tree::{Entry, Shape, Syntax};

/// The methods of public types that only jsonglot's own crates may use.
#[doc(hidden)]
pub mod internal {
    pub use jsonglot_value::LimitsExt;

    pub use crate::error::ErrorExt;
    pub use crate::report::ReportExt;
    pub use crate::span::PositionExt;
}
