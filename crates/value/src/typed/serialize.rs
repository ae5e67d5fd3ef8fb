//! Passing a value to any `Serializer`.

use serde::ser::{Error, Serialize, SerializeMap, Serializer};

use super::nest;
use crate::write::NOT_JSON;
use crate::{Heap, Member, Stop, Value, View};

impl Heap {
    /// The value as serde data, within the run's limits. No value, NaN and infinity become null.
    pub fn serializable<'a>(&'a self, value: Value<'a>) -> impl Serialize + 'a {
        Serializable { value, heap: self, depth: 0 }
    }
}

struct Serializable<'a> {
    value: Value<'a>,
    heap: &'a Heap,
    depth: usize,
}

impl Serialize for Serializable<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { value, heap, depth } = *self;
        let stopped = |stop: Stop| S::Error::custom(heap.fault(stop).message);
        match value.view() {
            View::Bool(truth) => serializer.serialize_bool(truth),
            View::Number(number) if let Some(integer) = number.to_exact() => {
                serializer.serialize_i64(integer)
            }
            View::Number(number) if let Some(integer) = number.to_exact() => {
                serializer.serialize_u64(integer)
            }
            View::Number(number) if number.to_f64().is_finite() => serializer.serialize_f64(number.to_f64()),
            View::Absent | View::Null | View::Number(_) => serializer.serialize_unit(),
            View::Text(text) => {
                heap.charge_scan(text).map_err(stopped).and_then(|()| serializer.serialize_str(text))
            }
            View::Array(items) => nest(heap, depth, stopped, |depth| {
                heap.charge(4 * items.len()).map_err(stopped)?;
                serializer.collect_seq(items.iter().map(|&value| Serializable { value, heap, depth }))
            }),
            View::Object(object) if let Some(origin) = object.origin() => {
                Serializable { value: heap.complete(origin).map_err(stopped)?, heap, depth }
                    .serialize(serializer)
            }
            View::Object(object) => nest(heap, depth, stopped, |depth| {
                heap.charge(4 * object.len()).map_err(stopped)?;
                let mut map = serializer.serialize_map(Some(object.len()))?;
                for &Member { ref key, value } in object.members() {
                    map.serialize_entry(
                        heap.key_text(key).map_err(stopped)?,
                        &Serializable { value, heap, depth },
                    )?;
                }
                map.end()
            }),
            View::Function(_) => Err(S::Error::custom(NOT_JSON)),
            View::Verbatim(token) => Err(stopped(heap.refuse_verbatim(token))),
        }
    }
}
