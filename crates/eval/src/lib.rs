//! The evaluator: everything between a lowered program and its result.
//!
//! | here | job |
//! |---|---|
//! | [`analyse`] | what can be known without running: what a program reads, and the kinds that it gives |
//! | [`optimise()`] | rewrites of the IR that make it faster |
//! | [`compile()`], [`Run`] | the IR as closures, and the state of one run of them |
//! | [`compile_waiting`], [`Trail`], [`Foreign`] | the host's functions as values, and runs that wait for them |
//! | [`ops`] | the core of each operation that dialects share |
//! | [`policy`], [`cells`] | the policies and leaves that several dialects use |
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot` or on a
//! dialect's crate.
//!
//! ```
//! use jsonglot_eval::{Run, Services, compile, policy};
//! use jsonglot_ir::{IrBuilder, Library, Local, Op};
//! use jsonglot_value::Heap;
//!
//! let (heap, library, services) = (Heap::default(), Library::default(), Services::default());
//! let b = IrBuilder::new("", &heap, &library);
//! let double = b.prim(Op::Add, &policy::STRICT, [b.get(Local::INPUT), b.get(Local::INPUT)]);
//!
//! let root = compile(&double, [Local::INPUT], false);
//! let mut run = Run::new(&heap, root.slots, &services).unwrap();
//! run.set(0, 21.0.into());
//! assert_eq!(root.code.eval(&mut run).unwrap().as_f64(), Some(42.0));
//! ```

pub mod analyse;
pub mod cells;
mod compile;
mod foreign;
pub mod ops;
mod optimise;
pub mod policy;
mod run;

pub use compile::call::{arity, standalone};
pub use compile::direct::Direct;
pub use compile::{Compiled, Root, compile, compile_waiting};
pub use foreign::{Answer, Foreign, ForeignCall};
pub use optimise::{fold_constants::apply as fold_constants, optimise};
pub use run::wait::Trail;
pub use run::{Run, Services};
