//! The WebAssembly half of the npm package. The TypeScript in `lib/` is the other.
//!
//! Values cross in both directions on a *tape*: a list of 8-byte cells, and beside it the text of all the strings.
//! JavaScript writes what a program names, and holds the rest until it is asked, so an input is never turned into JSON.

mod abi;
mod command;
mod compiled;
mod error;
mod function;
mod held;
mod inbox;
mod module;
mod outbox;
mod plan;
mod rule_set;
mod settings;
mod tape;
mod tools;
mod waiting;

pub use module::Module;
