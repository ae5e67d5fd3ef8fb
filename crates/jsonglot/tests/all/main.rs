//! The library, used as a host uses it.
#![cfg(all(test, feature = "default"))]

mod host;
mod library;
mod limits;
