//! The intermediate representation that every dialect lowers into. Start at [`Node`].
//!
//! | here | job |
//! |---|---|
//! | [`Expr`], [`Node`], [`Op`] | the tree, and the operations that dialects share |
//! | [`Policy`], [`Truth`], [`Order`], [`Lookup`], [`Over`] | what a node does where languages differ |
//! | [`Leaf`] | a function that only one dialect, or the host, has |
//! | [`facts`] | what policies and leaves declare, so that tools can reason about a program |
//! | [`IrBuilder`] | what a frontend builds the tree with, and reports faults to |
//!
//! The spans, errors and JSON syntax that a frontend needs are re-exported from `jsonglot-syntax`.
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
mod expr;
pub mod facts;
mod form;
mod leaf;
mod op;
mod policy;
mod print;
mod visit;

pub use build::{IrBuilder, Unit};
pub use diagnose::Arity;
pub use expr::{
    Blame, Each, Expr, Fold, Gather, Junction, Keeps, Lambda, Local, Logic, Loop, Memo, Missing, Node, Sort,
    SortBy, SortKey, Step, Walk,
};
pub use form::{Form, Head, Looping, Names, Regex, Spelled};
pub use jsonglot_syntax::{
    Entry, Error, ErrorKind, Position, Shape, Span, Syntax, near_miss, nearest, printable,
};
pub use leaf::{Host, Leaf, Library, Reads};
pub use op::{Op, TextUnit, Tie};
pub use policy::{Lookup, Order, Over, Policy, Reach, Truth};
pub use print::kebab_case;
