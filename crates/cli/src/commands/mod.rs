//! One module a command.

pub mod check;
pub mod explain;
pub mod fmt;
pub mod repl;
pub mod run;
mod stream;
pub mod test;
pub mod translate;
