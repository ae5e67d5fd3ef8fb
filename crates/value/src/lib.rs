//! The values that jsonglot programs compute with, and their conversions from and to JSON.
//!
//! | here | job |
//! |---|---|
//! | [`Value`], [`Object`], [`Number`] | the value type, which borrows its contents |
//! | [`Constant`] | a value that owns its contents |
//! | [`Heap`], [`Limits`] | the arena that a run allocates from, and its budget |
//! | [`Demand`], [`read`] | which parts of an input are needed, and the reader that builds only those |
//! | [`HostValues`], [`Home`], [`Held`] | a host's own objects and arrays, which are fetched as a run reaches them |
//! | [`Heap::write`], [`Heap::import`], [`Heap::import_typed`] | JSON text out, and the bridges to serde |
//!
//! This is the only crate with `unsafe` code.
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot` or on a
//! dialect's crate.
//!
//! ```
//! use jsonglot_value::{Demand, Heap, Style};
//!
//! let heap = Heap::default();
//! let only_age = Demand::field("age", Demand::whole());
//! let person = heap.read(r#"{"name": "Ada", "age": 36.0}"#, &only_age).unwrap();
//! assert_eq!(heap.json(person, &Style::COMPACT).unwrap(), r#"{"age":36}"#);
//! ```

mod allocator;
mod bridge;
mod code;
mod constant;
mod demand;
mod empty;
mod equal;
mod fault;
mod grow;
mod heap;
mod host;
mod key;
mod kind;
mod limits;
mod list;
mod merge;
mod number;
mod object;
mod ranges;
pub mod read;
mod region;
mod survivors;
mod throughout;
mod typed;
mod value;
mod verbatim;
mod whole;
mod write;

pub use allocator::{Allocator, fallibly};
pub use constant::Constant;
pub use demand::{Demand, Extent, Field};
pub use fault::{Cause, Fault, Outcome, Source, Stop};
pub use heap::{Heap, with_stack};
pub use host::{Held, Home, HostValues, Purpose};
pub use key::{Key, Name};
pub use kind::Kind;
pub use limits::{Limit, Limits, LimitsExt};
pub use list::List;
pub use number::Number;
pub use object::{Member, Object};
pub use region::{Gauge, Roots, Round, Then};
pub use typed::ToValue;
pub use value::{Closure, Code, Identity, Marks, Opaque, Value, View};
pub use write::{Spelling, Style, quote};
