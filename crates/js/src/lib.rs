//! The WebAssembly half of the npm package. The TypeScript in `lib/` is the other.
//!
//! Values cross in both directions on a *tape*: a list of 8-byte cells, and beside it the text of all the strings.
//! JavaScript writes only what a program demands, so an input is never turned into JSON.

mod abi;
mod command;
mod compiled;
mod error;
mod function;
mod inbox;
mod module;
mod outbox;
mod plan;
mod rule_set;
mod settings;
mod tape;
mod tools;

pub use module::Module;
