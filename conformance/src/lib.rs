//! Holds jsonglot to case files, and writes the parts of the manual that come from real runs.

pub mod claims;
pub mod corpus;
pub mod cross;
pub mod differential;
pub mod docs;
pub mod idioms;
pub mod node;
pub mod published;
pub mod rule_sets;
pub mod shaped;
pub mod sql;
pub mod suite;

use std::path::{Path, PathBuf};

/// A path within the repository.
pub fn repository(path: &str) -> PathBuf {
    let conformance = Path::new(env!("CARGO_MANIFEST_DIR"));
    conformance.parent().unwrap_or(conformance).join(path)
}

/// The manual's Rust examples, as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/library.md")]
#[doc = include_str!("../../docs/rule-sets.md")]
#[doc = include_str!("../../docs/sql.md")]
struct Manual;
