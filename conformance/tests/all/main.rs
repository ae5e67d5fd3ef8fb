//! The tests that span crates. They are one binary, as each binary takes seconds to link.
#![cfg(test)]

mod dialects;
mod differential;
mod exactness;
mod facts;
mod growth;
mod passed_on;
mod properties;
mod published;
mod rule_sets;
mod schemas;
mod text;
mod threads;
mod tidy;
mod translation;
mod warnings;
