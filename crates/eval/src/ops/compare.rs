//! Equality, order and membership.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use jsonglot_ir::Op;
use jsonglot_value::{Heap, Kind, Stop, Value};

use super::Core;

pub(super) fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let scalar =
        |value: Value<'_>| matches!(value.kind(), Kind::Null | Kind::Bool | Kind::Number | Kind::Text);
    let verdict = match (op, operands) {
        (Op::Is(kind), [value]) => Some(value.kind() == kind),
        (Op::In, &[needle, list]) if scalar(needle) => match list.host_finds(needle) {
            None => list.as_array().map(|items| contains(items, needle, heap)).transpose()?,
            verdict => verdict,
        },
        (Op::In, _) => None,
        (Op::Equal | Op::NotEqual, &[a, b]) if scalar(a) && a.kind() == b.kind() => {
            Some(heap.equal(a, b)? == (op == Op::Equal))
        }
        (_, [a, b]) => a.as_number().zip(b.as_number()).map(|(a, b)| holds(op, a.partial_cmp(&b))),
        _ => None,
    };
    Ok(verdict.map(Value::bool))
}

/// Whether one of the items is structurally equal to the needle.
pub fn contains(items: &[Value<'_>], needle: Value<'_>, heap: &Heap) -> Result<bool, Stop> {
    for &item in items {
        heap.charge(1)?;
        if heap.equal(needle, item)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a comparison holds of operands in this order. `None` stands for operands that have no order.
pub fn holds(op: Op, order: Option<Ordering>) -> bool {
    match op {
        Op::Less => order.is_some_and(Ordering::is_lt),
        Op::LessOrEqual => order.is_some_and(Ordering::is_le),
        Op::Greater => order.is_some_and(Ordering::is_gt),
        Op::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        Op::NotEqual => order != Some(Ordering::Equal),
        _ => order == Some(Ordering::Equal),
    }
}

/// `a == b`. Up to 16 bytes, a pair of overlapping loads is quicker than a call to `memcmp`.
#[inline(always)]
pub(crate) fn same_short_text(a: &str, b: &str) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> Option<(&[u8; N], &[u8; N])> {
        bytes.first_chunk().zip(bytes.last_chunk())
    }
    let (a, b) = (a.as_bytes(), b.as_bytes());
    a.len() == b.len()
        && match a.len() {
            0..2 => a.first() == b.first(),
            2..4 => ends::<2>(a) == ends(b),
            4..8 => ends::<4>(a) == ends(b),
            8..=16 => ends::<8>(a) == ends(b),
            _ => a == b,
        }
}

/// A set of values under structural equality.
#[derive(Default)]
pub struct ValueSet<'a>(HashMap<u64, Value<'a>>);

impl<'a> ValueSet<'a> {
    /// Adds a value, and says whether it is new.
    pub fn insert(&mut self, value: Value<'a>, heap: &Heap) -> Result<bool, Stop> {
        // Open addressing: on a collision between unequal values, try the next hash.
        let mut hash = heap.hash(value)?;
        loop {
            heap.charge(4)?;
            match self.0.entry(hash) {
                Entry::Vacant(place) => {
                    place.insert(value);
                    return Ok(true);
                }
                Entry::Occupied(place) if heap.equal(*place.get(), value)? => return Ok(false),
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
            }
        }
    }
}
