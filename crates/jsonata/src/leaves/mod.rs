//! The leaves for the language's own constructs. The built-in functions are in `functions`, which builds on these.

pub mod call;
pub mod sequence;
pub mod transform;

pub use jsonglot_eval::ops::first;
