//! Which of many stored rules match an event. The rules may be in any of jsonglot's dialects, mixed.
//!
//! The crate `jsonglot` exports the same types. Depend on this one to use them with one dialect's crate.
//!
//! ```
//! use jsonglot::{Dialect, Input};
//! use jsonglot_rules::RuleSet;
//!
//! let rules = RuleSet::new();
//! rules.insert("strong", Dialect::JsonLogic.compile(r#"{">=": [{"var": "mag"}, 6]}"#)?);
//! rules.insert("alaska", Dialect::Jsonata.compile("net = 'ak' and mag > 2")?);
//! assert!(rules.matches(Input::Text(r#"{"net": "ak", "mag": 3.1}"#))?.names().eq(["alaska"]));
//! # Ok::<(), jsonglot::Error>(())
//! ```
//!
//! Inside, `analyse` turns a rule's IR into a `condition`: tests of `subject`s, each a function from `point`s to
//! `verdicts`. The `index` keeps the conditions of all rules, and the `matcher` takes an event through it.

mod analyse;
mod condition;
mod index;
mod matcher;
mod matches;
mod needles;
mod point;
mod rule;
mod set;
mod subject;
mod verdicts;

pub use matches::Matches;
pub use set::RuleSet;

/// What the command line and the bindings need beyond the public API. None of it is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::matcher::{Matcher, Query, with_matcher};
    pub use crate::set::demand_of;
}
