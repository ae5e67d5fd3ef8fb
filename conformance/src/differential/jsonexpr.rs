//! Programs for the reference of jsonexpr.

use super::Reference;

pub const REFERENCES: &[Reference] = &[];
