//! The value crate, used as the other crates use it.
#![cfg(test)]

mod growth;
mod regions;
mod soundness;
