//! Programs for the reference of jsonquery.

use super::Reference;

pub const REFERENCES: &[Reference] = &[];
