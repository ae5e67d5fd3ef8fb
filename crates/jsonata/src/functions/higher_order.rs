//! The functions that take a function. They have no body here, because each is lowered to a loop.

use super::{Body, Definition};

#[derive(Clone, Copy)]
pub enum HigherOrder {
    Map,
    Filter,
    Single,
    Reduce,
    Sort,
    Each,
    Sift,
}

pub(super) const FUNCTIONS: &[Definition] = &[
    Definition::new("$map", "<af>", 2, Body::Loop(HigherOrder::Map)).giving_sequence(),
    Definition::new("$filter", "<af>", 2, Body::Loop(HigherOrder::Filter)).giving_sequence(),
    Definition::new("$single", "<af?>", 2, Body::Loop(HigherOrder::Single)),
    Definition::new("$reduce", "<afj?>", 3, Body::Loop(HigherOrder::Reduce)),
    Definition::new("$sort", "<af?:a>", 2, Body::Loop(HigherOrder::Sort)),
    Definition::new("$each", "<o-f>", 2, Body::Loop(HigherOrder::Each)).giving_sequence(),
    Definition::new("$sift", "<o-f:o>", 2, Body::Loop(HigherOrder::Sift)),
];
