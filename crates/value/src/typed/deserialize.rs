//! A `Deserializer` over a value.

use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{Deserialize, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::{Failure, nest};
use crate::write::NOT_JSON;
use crate::{Cause, Heap, Member, Object, Stop, Value, View};

/// About what the host's copy of an item or a member takes.
const PART_BYTES: usize = 32;

impl Heap {
    /// A value as one of the host's types, which may borrow its strings. No value counts as null.
    pub fn export_typed<'a, T: Deserialize<'a>>(&'a self, value: Value<'a>) -> Result<T, Stop> {
        let (exporter, before) = (Exporter { value, heap: self, depth: 0 }, self.outside.get());
        let exported = T::deserialize(exporter);
        self.outside.set(before);
        exported.map_err(|Failure(mut fault)| {
            if fault.cause == Cause::Run {
                // Tracking the path is slow, so it is done only on a second attempt.
                let path = serde_path_to_error::deserialize::<_, T>(exporter)
                    .err()
                    .map(|error| error.path().to_string());
                self.outside.set(before);
                let place =
                    path.filter(|path| path != ".").map(|path| format!(" at `{path}`")).unwrap_or_default();
                fault.message = format!("the value does not fit the type{place}: {}", fault.message).into();
            }
            self.stop(*fault)
        })
    }
}

#[derive(Clone, Copy)]
struct Exporter<'a> {
    value: Value<'a>,
    heap: &'a Heap,
    depth: usize,
}

impl<'a> Exporter<'a> {
    fn checked<T>(self, result: Result<T, Stop>) -> Result<T, Failure> {
        result.map_err(|stop| Failure::of(stop, self.heap))
    }

    /// Goes one level down. A copy cannot share its parts as a value can, so each counts against the limits.
    fn nest<T>(self, parts: usize, work: impl FnOnce(usize) -> Result<T, Failure>) -> Result<T, Failure> {
        self.checked(self.heap.charge(parts).and_then(|()| self.heap.hold(parts * PART_BYTES)))?;
        nest(self.heap, self.depth, |stop| Failure::of(stop, self.heap), work)
    }

    /// All the members of an object, even one that was read only in part.
    fn members(self, object: Object<'a>) -> Result<&'a [Member<'a>], Failure> {
        let whole = object.origin().map(|origin| self.checked(self.heap.complete(origin))).transpose()?;
        let members = whole.and_then(Value::as_object).unwrap_or(object).members();
        self.checked(members.iter().try_for_each(|member| self.heap.key_text(&member.key).map(drop)))?;
        Ok(members)
    }

    fn entries(
        self,
        members: &'a [Member<'a>],
        depth: usize,
    ) -> MapDeserializer<'a, impl Iterator<Item = (MapKey<'a>, Self)>, Failure> {
        MapDeserializer::new(
            members.iter().map(move |Member { key, value }| {
                (MapKey(key.as_str()), Self { value: *value, depth, ..self })
            }),
        )
    }
}

impl<'a> Deserializer<'a> for Exporter<'a> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.value.view() {
            View::Bool(truth) => visitor.visit_bool(truth),
            View::Number(number) if let Some(integer) = number.to_exact() => visitor.visit_u64(integer),
            View::Number(number) if let Some(integer) = number.to_exact() => visitor.visit_i64(integer),
            View::Number(number) if number.to_f64().is_finite() => visitor.visit_f64(number.to_f64()),
            View::Absent | View::Null | View::Number(_) => visitor.visit_unit(),
            View::Text(text) => {
                self.checked(self.heap.hold(text.len())).and_then(|()| visitor.visit_borrowed_str(text))
            }
            View::Array(items) => self.nest(items.len(), |depth| {
                SeqDeserializer::new(items.iter().map(|&value| Self { value, depth, ..self }))
                    .deserialize_any(visitor)
            }),
            View::Object(object) => {
                let members = self.members(object)?;
                self.nest(members.len(), |depth| self.entries(members, depth).deserialize_any(visitor))
            }
            View::Function(_) => self.checked(Err(self.heap.fail(NOT_JSON))),
            View::Verbatim(token) => self.checked(Err(self.heap.refuse_verbatim(token))),
        }
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
        let is_null =
            self.value.is_nullish() || self.value.as_float().is_some_and(|number| !number.is_finite());
        if is_null { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        match self.value.view() {
            View::Text(variant) => visitor.visit_enum(BorrowedStrDeserializer::new(variant)),
            View::Object(object) if let members @ [_] = self.members(object)? => self.nest(1, |depth| {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries(members, depth)))
            }),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        <V: Visitor<'a>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

impl<'a> IntoDeserializer<'a, Failure> for Exporter<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// An object's key. It is parsed if the host's map has numbers or booleans as keys.
struct MapKey<'a>(&'a str);

macro_rules! parsed {
    ($($method:ident => $visit:ident),*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
            match self.0.parse() {
                Ok(parsed) => visitor.$visit(parsed),
                Err(_) => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'a> Deserializer<'a> for MapKey<'a> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_borrowed_str(self.0)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.0))
    }

    parsed! {
        deserialize_bool => visit_bool, deserialize_f32 => visit_f64, deserialize_f64 => visit_f64,
        deserialize_i8 => visit_i64, deserialize_i16 => visit_i64, deserialize_i32 => visit_i64,
        deserialize_i64 => visit_i64, deserialize_i128 => visit_i128,
        deserialize_u8 => visit_u64, deserialize_u16 => visit_u64, deserialize_u32 => visit_u64,
        deserialize_u64 => visit_u64, deserialize_u128 => visit_u128
    }

    forward_to_deserialize_any! {
        <V: Visitor<'a>>
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'a> IntoDeserializer<'a, Failure> for MapKey<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
