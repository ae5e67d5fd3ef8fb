//! The library, used as a host uses it.
#![cfg(test)]
#![cfg(feature = "default")]

mod host;
mod host_values;
mod library;
mod limits;
