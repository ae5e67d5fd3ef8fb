//! The intermediate representation that every dialect lowers into. Start at [`Node`].
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot` or on a
//! dialect's crate.
//!
//! ```
//! use jsonglot_ir::{IrBuilder, Library, Local};
//! use jsonglot_value::Heap;
//!
//! let (heap, library) = (Heap::default(), Library::default());
//! let b = IrBuilder::new("", &heap, &library);
//! let twice = b.bind(b.get(Local::INPUT), |x| b.array([b.get(x), b.get(x)]));
//! assert_eq!(twice.to_string(), "array\n  input\n  input\n");
//! ```

mod build;
mod diagnose;
mod error;
mod expr;
pub mod facts;
mod form;
mod leaf;
mod op;
mod parse;
mod policy;
mod print;
mod report;
mod span;
mod suggest;
mod syntax;
mod visit;

pub use build::{IrBuilder, Unit};
pub use diagnose::Arity;
pub use error::{Error, ErrorKind};
pub use expr::{
    Each, Expr, Fold, Gather, Junction, Keeps, Lambda, Local, Logic, Loop, Memo, Missing, Node, Sort, SortBy,
    SortKey, Step, Walk,
};
pub use form::{Form, Looping, Said, Verb};
pub use leaf::{Host, Leaf, Library, Reads};
pub use op::{Op, TextUnit, Tie};
pub use policy::{Lookup, Order, Over, Policy, Reach, Truth};
pub use report::printable;
pub use span::{Position, Span};
pub use suggest::nearest;
pub use syntax::{Entry, Shape, Syntax};
