//! JSONata, used as a host uses it.
#![cfg(test)]

mod host;
mod limits;
