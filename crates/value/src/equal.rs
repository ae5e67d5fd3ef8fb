//! Structural equality, and a hash that agrees with it.

use std::hash::BuildHasher;

use crate::object::HASHER;
use crate::{Heap, Purpose, Stop, Value, View};

impl Heap {
    /// Whether two values are the same JSON, with keys in any order. A function equals only itself.
    #[inline]
    pub fn equal(&self, a: Value<'_>, b: Value<'_>) -> Result<bool, Stop> {
        equal(a, b, self, 0)
    }

    /// A hash that equal values share.
    pub fn hash(&self, value: Value<'_>) -> Result<u64, Stop> {
        hash(value, self, 0)
    }
}

impl Value<'_> {
    /// [`Heap::hash`] of null, a boolean, a number or a string.
    #[inline]
    pub fn scalar_hash(self) -> Option<u64> {
        if self.is_array() {
            return None;
        }
        Some(match self.view() {
            View::Null => 1,
            View::Bool(truth) => HASHER.hash_one(truth),
            // Adding zero makes the two zeros one. The low bits tell apart integers that round to one double.
            View::Number(number) => {
                HASHER.hash_one(((number.to_f64() + 0.0).to_bits(), number.truncated() as u16))
            }
            View::Text(text) => HASHER.hash_one(text),
            _ => return None,
        })
    }
}

#[inline]
fn equal(a: Value<'_>, b: Value<'_>, heap: &Heap, depth: usize) -> Result<bool, Stop> {
    if let Some((a, b)) = a.as_str().zip(b.as_str()) {
        return Ok(a.len() == b.len() && heap.charge_scan(a).map(|()| a == b)?);
    }
    a.as_number().zip(b.as_number()).map_or_else(|| equal_otherwise(a, b, heap, depth), |(a, b)| Ok(a == b))
}

fn equal_otherwise(a: Value<'_>, b: Value<'_>, heap: &Heap, depth: usize) -> Result<bool, Stop> {
    if a.is_same_held(b) == Some(true) {
        return Ok(true);
    }
    let [a, b] = match a.as_object().zip(b.as_object()) {
        Some(_) => [a, b].map(|object| object.stand_in(Purpose::Equality).unwrap_or(object)),
        None => [a, b],
    };
    // Only arrays of one length need be fetched from a host.
    if a.array_len() != b.array_len() {
        return heap.check_scalar(a).and_then(|()| heap.check_scalar(b)).map(|()| false);
    }
    match (a.view(), b.view()) {
        (View::Array(a), View::Array(b)) => heap.nest(depth, |depth| {
            for (&a, &b) in a.iter().zip(b) {
                heap.charge(2)?;
                if !equal(a, b, heap, depth)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }),
        (View::Object(a), View::Object(b)) if a.len() == b.len() => heap.nest(depth, |depth| {
            for (a, beside) in a.members().iter().zip(b.members()) {
                heap.charge(4 + a.key.as_str().len() / 16)?;
                let other = if a.key == beside.key { Some(beside.value) } else { b.get_key(a.key) };
                if !other.map_or(Ok(false), |other| equal(a.value, other, heap, depth))? {
                    return Ok(false);
                }
            }
            Ok(true)
        }),
        _ => heap.check_scalar(a).and_then(|()| heap.check_scalar(b)).map(|()| a.is(b)),
    }
}

fn hash(value: Value<'_>, heap: &Heap, depth: usize) -> Result<u64, Stop> {
    heap.charge(2)?;
    let text = |text: &str| heap.charge_scan(text).map(|()| HASHER.hash_one(text));
    match value.view() {
        View::Text(string) => text(string),
        View::Array(items) => heap.nest(depth, |depth| {
            items.iter().try_fold(1, |sum: u64, &item| Ok(HASHER.hash_one((sum, hash(item, heap, depth)?))))
        }),
        View::Object(object) => heap.nest(depth, |depth| {
            object.iter().try_fold(2, |sum: u64, (key, value)| {
                Ok(sum.wrapping_add(HASHER.hash_one((text(key)?, hash(value, heap, depth)?))))
            })
        }),
        // The function itself may be moved out of a region, but its code stays where it is.
        View::Function(closure) => Ok(HASHER.hash_one(std::sync::Arc::as_ptr(closure.code).addr())),
        _ => heap.check_scalar(value).map(|()| value.scalar_hash().unwrap_or(0)),
    }
}
