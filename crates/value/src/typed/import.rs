//! A `Serializer` that builds the demanded parts of a value, and never visits the rest.

use serde::ser::{self, Error as _, Serialize};

use super::{Failure, nest};
use crate::{Demand, Extent, Heap, Key, List, Member, Number, Outcome, Stop, Value, View};

/// The start of the names under which serde_json passes a `RawValue` or a long number as JSON text.
const JSON_TEXT: &str = "$serde_json::private::";

type Built<'a> = Result<Value<'a>, Failure>;

impl Heap {
    /// Builds what is demanded of a host's value. Fields that are not demanded are not serialised.
    pub fn import_typed<T: Serialize + ?Sized>(&self, input: &T, demand: &Demand) -> Outcome<'_> {
        input.serialize(Importer { heap: self, demand, depth: 0 }).map_err(|failure| self.stop(*failure.0))
    }
}

#[derive(Clone, Copy)]
struct Importer<'a, 'd> {
    heap: &'a Heap,
    demand: &'d Demand,
    depth: usize,
}

impl<'a, 'd> Importer<'a, 'd> {
    #[inline]
    fn checked<T>(self, result: Result<T, Stop>) -> Result<T, Failure> {
        result.map_err(|stop| Failure::of(stop, self.heap))
    }

    /// A host's value cannot be read a second time, so what may be written out is built in full at once.
    #[inline]
    fn takes_all(self) -> bool {
        self.demand.extent >= Extent::Kept
    }

    #[inline]
    fn for_key(self, key: &str) -> Option<&'d Demand> {
        if self.takes_all() {
            Some(self.demand)
        } else if self.demand.key_filter().admits_length(key.len()) {
            self.demand.for_key(Key::new(key))
        } else {
            None
        }
    }

    fn part<T: Serialize + ?Sized>(self, part: &T, demand: &Demand) -> Built<'a> {
        let heap = self.heap;
        nest(
            heap,
            self.depth,
            |stop| Failure::of(stop, heap),
            |depth| part.serialize(Importer { heap, demand, depth }),
        )
    }

    /// The importer for the contents of an enum's variant, which is an object with one member.
    fn within(self, variant: &str) -> Self {
        static SURFACE: Demand = Demand::SURFACE;
        Self { demand: self.for_key(variant).unwrap_or(&SURFACE), depth: self.depth + 1, ..self }
    }

    fn tagged(self, variant: Option<&'static str>, value: Value<'a>) -> Built<'a> {
        variant.map_or(Ok(value), |variant| self.checked(self.heap.object(&[Member::new(variant, value)])))
    }

    fn array(self, len: usize, variant: Option<&'static str>) -> Result<Items<'a, 'd>, Failure> {
        Ok(Items { importer: self, items: self.checked(self.heap.list(len.min(1 << 16)))?, variant })
    }

    #[inline]
    fn object(self, len: usize, variant: Option<&'static str>) -> Result<Members<'a, 'd>, Failure> {
        let is_named = !self.takes_all() && self.demand.members.is_none();
        let members = self.heap.list(if is_named { self.demand.fields().len() } else { len.min(1 << 16) });
        let members = self.checked(members)?;
        Ok(Members { importer: self, members, key: "", has_skipped: false, is_json_text: false, variant })
    }
}

macro_rules! integers {
    ($($method:ident($type:ty) as $wide:ty),*) => {$(
        fn $method(self, integer: $type) -> Built<'a> {
            Ok(Value::number(Number::from(<$wide>::from(integer))))
        }
    )*};
}

impl<'a, 'd> ser::Serializer for Importer<'a, 'd> {
    type Ok = Value<'a>;
    type Error = Failure;
    type SerializeSeq = Items<'a, 'd>;
    type SerializeTuple = Items<'a, 'd>;
    type SerializeTupleStruct = Items<'a, 'd>;
    type SerializeTupleVariant = Items<'a, 'd>;
    type SerializeMap = Members<'a, 'd>;
    type SerializeStruct = Members<'a, 'd>;
    type SerializeStructVariant = Members<'a, 'd>;

    integers!(
        serialize_i8(i8) as i64,
        serialize_i16(i16) as i64,
        serialize_i32(i32) as i64,
        serialize_i64(i64) as i64
    );
    integers!(
        serialize_u8(u8) as u64,
        serialize_u16(u16) as u64,
        serialize_u32(u32) as u64,
        serialize_u64(u64) as u64
    );

    fn serialize_i128(self, integer: i128) -> Built<'a> {
        match (i64::try_from(integer), u64::try_from(integer)) {
            (Ok(integer), _) => self.serialize_i64(integer),
            (_, Ok(integer)) => self.serialize_u64(integer),
            _ => Err(Failure::custom(format_args!("{integer} does not fit 64 bits"))),
        }
    }

    fn serialize_u128(self, integer: u128) -> Built<'a> {
        let fitted = integer.try_into();
        self.serialize_u64(
            fitted.map_err(|_| Failure::custom(format_args!("{integer} does not fit 64 bits")))?,
        )
    }

    fn serialize_bool(self, truth: bool) -> Built<'a> {
        Ok(truth.into())
    }

    fn serialize_f32(self, number: f32) -> Built<'a> {
        self.serialize_f64(number.into())
    }

    fn serialize_f64(self, number: f64) -> Built<'a> {
        Ok(if number.is_finite() { number.into() } else { Value::NULL })
    }

    fn serialize_char(self, character: char) -> Built<'a> {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Built<'a> {
        self.checked(self.heap.text(text))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built<'a> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Built<'a> {
        Ok(Value::NULL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built<'a> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Built<'a> {
        Ok(Value::NULL)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Built<'a> {
        Ok(Value::NULL)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Built<'a> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Built<'a> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Built<'a> {
        let mut object = self.object(1, None)?;
        object.add(variant, value)?;
        object.finish()
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Items<'a, 'd>, Failure> {
        self.array(len.unwrap_or(0), None)
    }

    fn serialize_tuple(self, len: usize) -> Result<Items<'a, 'd>, Failure> {
        self.array(len, None)
    }

    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<Items<'a, 'd>, Failure> {
        self.array(len, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Items<'a, 'd>, Failure> {
        self.within(variant).array(len, Some(variant))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Members<'a, 'd>, Failure> {
        self.object(len.unwrap_or(0), None)
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Members<'a, 'd>, Failure> {
        static WHOLE: Demand = Demand::whole();
        if name.starts_with(JSON_TEXT) {
            Ok(Members { is_json_text: true, ..Self { demand: &WHOLE, ..self }.object(len, None)? })
        } else {
            self.object(len, None)
        }
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Members<'a, 'd>, Failure> {
        self.within(variant).object(len, Some(variant))
    }
}

/// An array being built. An item that is not demanded is null.
struct Items<'a, 'd> {
    importer: Importer<'a, 'd>,
    items: List<'a, Value<'a>>,
    variant: Option<&'static str>,
}

macro_rules! items {
    ($($serde_trait:ident::$method:ident),*) => {$(
        impl<'a> ser::$serde_trait for Items<'a, '_> {
            type Ok = Value<'a>;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Failure> {
                let Importer { demand, .. } = self.importer;
                let demand = if self.importer.takes_all() { Some(demand) } else { demand.for_position(self.items.len(), false) };
                let item = demand.map_or(Ok(Value::NULL), |demand| self.importer.part(item, demand))?;
                self.importer.checked(self.items.push(item))
            }

            fn end(self) -> Built<'a> {
                self.importer.tagged(self.variant, Value::new_array(self.items.finish()))
            }
        }
    )*};
}

items!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

/// An object being built.
struct Members<'a, 'd> {
    importer: Importer<'a, 'd>,
    members: List<'a, Member<'a>>,
    /// The key of a map's entry whose value comes next.
    key: &'a str,
    has_skipped: bool,
    /// Whether its one member is JSON text that stands for the whole. See [`JSON_TEXT`].
    is_json_text: bool,
    variant: Option<&'static str>,
}

impl<'a> Members<'a, '_> {
    #[inline]
    fn add<T: Serialize + ?Sized>(&mut self, key: &'a str, value: &T) -> Result<(), Failure> {
        let Some(demand) = self.importer.for_key(key) else {
            self.has_skipped = true;
            return Ok(());
        };
        let member = Member::new(key, self.importer.part(value, demand)?);
        self.importer.checked(self.members.push(member))
    }

    fn finish(self) -> Built<'a> {
        let Importer { heap, demand, .. } = self.importer;
        let object = match self.members.first().and_then(|member| member.value.as_str()) {
            Some(json) if self.is_json_text => heap.read(json, demand),
            _ => heap.part_of_object(&self.members, self.has_skipped),
        };
        self.importer.tagged(self.variant, self.importer.checked(object)?)
    }
}

impl<'a> ser::SerializeMap for Members<'a, '_> {
    type Ok = Value<'a>;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        let key = self.importer.part(key, self.importer.demand)?;
        self.key = match key.view() {
            View::Text(text) => text,
            View::Number(number) => self.importer.checked(self.importer.heap.digits(number))?,
            View::Bool(truth) => {
                if truth {
                    "true"
                } else {
                    "false"
                }
            }
            _ => return Err(Failure::custom(format_args!("the key of a map cannot be {key}"))),
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.add(self.key, value)
    }

    fn end(self) -> Built<'a> {
        self.finish()
    }
}

macro_rules! fields {
    ($($serde_trait:ident),*) => {$(
        impl<'a> ser::$serde_trait for Members<'a, '_> {
            type Ok = Value<'a>;
            type Error = Failure;

            #[inline]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<(), Failure> {
                self.add(key, value)
            }

            fn end(self) -> Built<'a> {
                self.finish()
            }
        }
    )*};
}

fields!(SerializeStruct, SerializeStructVariant);
