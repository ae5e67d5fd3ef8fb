//! What can be known of a program without running it.

pub mod demand;
pub mod kinds;
pub mod reads;
pub mod sample;
pub(crate) mod search;
