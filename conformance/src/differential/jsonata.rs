//! Programs for the reference of jsonata.

use super::Reference;

pub const REFERENCES: &[Reference] = &[];
