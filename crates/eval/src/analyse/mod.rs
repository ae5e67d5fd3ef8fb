//! What can be known of a program without running it.

pub mod demand;
pub mod kinds;
pub mod missing;
pub mod reads;
pub mod schema;
pub(crate) mod search;
pub mod warn;
