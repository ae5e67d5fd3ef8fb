//! Objects.

use foldhash::HashSet;
use jsonglot_ir::Op;
use jsonglot_value::{Heap, Member, Object, Outcome, Stop, Value};

use super::Core;

pub(super) fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let Some(first) = operands.first() else { return Ok(None) };
    let keys = operands
        .get(1)
        .and_then(|keys| keys.as_array())
        .filter(|keys| keys.iter().all(|key| key.as_str().is_some()));
    let text = |member: &'a Member<'a>| heap.key_text(&member.key).map(Value::text);
    match (op, first.as_object(), first.as_array(), keys) {
        (Op::Keys, Some(object), ..) => heap.collect(object.members().iter().map(text)).map(Some),
        (Op::Values, Some(object), ..) => values(object, heap).map(Some),
        (Op::Entries, Some(object), ..) => heap
            .collect(object.members().iter().map(|member| heap.array(&[text(member)?, member.value])))
            .map(Some),
        (Op::FromEntries, _, Some(pairs), _) => from_entries(pairs, heap),
        (Op::Merge, _, Some(objects), _) => merge(objects, heap),
        (Op::Pick, Some(object), _, Some(keys)) => {
            let mut members = heap.list(keys.len())?;
            for &name in keys {
                let name = key(name, heap)?;
                object.get(name).map_or(Ok(()), |value| members.push(Member::new(name, value)))?;
            }
            heap.object(&members).map(Some)
        }
        (Op::Omit, Some(object), _, Some(keys)) => {
            let omitted = keys.iter().map(|&name| key(name, heap)).collect::<Result<HashSet<_>, _>>()?;
            let mut members = heap.list(object.len())?;
            for member in object.members() {
                if !omitted.contains(key(member.key.as_str().into(), heap)?) {
                    members.push(*member)?;
                }
            }
            heap.distinct_object(members.finish()).map(Some)
        }
        _ => Ok(None),
    }
}

/// The string that a computed key must be, with the steps for hashing it paid.
#[inline]
pub fn key<'a>(value: Value<'a>, heap: &Heap) -> Result<&'a str, Stop> {
    heap.check_scalar(value)?;
    let text = value.as_str().ok_or_else(|| heap.fail(format!("a key must be a string, not {value}")))?;
    heap.charge(4 + text.len() / 16).map(|()| text)
}

/// An array of an object's values.
pub fn values<'a>(object: Object<'a>, heap: &'a Heap) -> Outcome<'a> {
    heap.collect(object.members().iter().map(|member| Ok(member.value)))
}

fn from_entries<'a>(pairs: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    let mut members = heap.list(pairs.len())?;
    for pair in pairs {
        match pair.as_array() {
            Some(&[name, value]) if name.as_str().is_some() => {
                members.push(Member::new(key(name, heap)?, value))?
            }
            _ => return Ok(None),
        }
    }
    heap.object(&members).map(Some)
}

fn merge<'a>(objects: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    heap.charge(objects.len())?;
    if !objects.iter().all(|object| object.as_object().is_some()) {
        return Ok(None);
    }
    let objects = objects.iter().filter_map(|object| object.as_object()).enumerate();
    let (at, widest) = objects.clone().max_by_key(|(_, object)| object.len()).unwrap_or((0, Object::EMPTY));
    let (mut before, mut after) = (heap.list(0)?, heap.list(0)?);
    for (position, object) in objects.filter(|&(position, _)| position != at) {
        if position < at { &mut before } else { &mut after }.extend(object.members())?;
    }
    heap.merge(&before, widest, &after).map(Some)
}
