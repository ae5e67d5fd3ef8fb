//! JSON Pointers (RFC 6901).

use jsonglot_value::{Heap, Stop, Value};

/// The keys that a pointer spells, or `None` if it is not a pointer.
pub fn keys<'a>(pointer: &'a str, heap: &'a Heap) -> Result<Option<&'a [&'a str]>, Stop> {
    heap.charge(4 + pointer.len() / 2)?;
    let is_escaped_well = pointer.split('~').skip(1).all(|after| after.starts_with(['0', '1']));
    if !is_escaped_well || !(pointer.is_empty() || pointer.starts_with('/')) {
        return Ok(None);
    }
    let mut keys = heap.list(0)?;
    for key in pointer.split('/').skip(1) {
        keys.push(if key.contains('~') {
            heap.str(&key.replace("~1", "/").replace("~0", "~"))?
        } else {
            key
        })?;
    }
    Ok(Some(keys.finish()))
}

/// Adds a key to a pointer.
pub fn push(pointer: &mut String, key: &str) {
    pointer.push('/');
    for c in key.chars() {
        match c {
            '~' => pointer.push_str("~0"),
            '/' => pointer.push_str("~1"),
            _ => pointer.push(c),
        }
    }
}

/// The position that a key spells, without sign or leading zero.
pub fn position(key: &str) -> Option<usize> {
    (key == "0" || key.starts_with(|c| matches!(c, '1'..='9'))).then(|| key.parse().ok()).flatten()
}

/// The part of a value that the keys lead to.
pub fn follow<'a>(value: Value<'a>, keys: &[&str]) -> Option<Value<'a>> {
    keys.iter().try_fold(value, |value, key| match value.as_object() {
        Some(object) => object.get(key),
        None => value.as_array()?.get(position(key)?).copied(),
    })
}
