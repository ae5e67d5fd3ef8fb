//! The leaves of the language itself. Those of its library are in [`crate::functions`].

pub mod call;
pub mod eval;
pub mod sequence;
pub mod transform;

pub use jsonglot_eval::ops::first;
