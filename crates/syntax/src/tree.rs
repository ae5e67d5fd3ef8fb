//! A program written as JSON, with the place of each part. The text syntaxes that stand for JSON parse to it too.

use jsonglot_value::{Heap, Member, Number, Outcome, Value};

use crate::Span;

/// A part of a program. It lives in the heap of the `IrBuilder` that parsed it.
#[derive(Clone, Copy, Debug)]
pub struct Syntax<'s> {
    /// What is written.
    pub shape: Shape<'s>,
    /// Where.
    pub span: Span,
}

/// A JSON value as written.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Shape<'s> {
    Null,
    Bool(bool),
    Number(Number),
    Text(&'s str),
    List(&'s [Syntax<'s>]),
    /// Keys are distinct.
    Map(&'s [Entry<'s>]),
}

/// A member of an object as written.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'s> {
    /// The key.
    pub key: &'s str,
    /// Where the key is.
    pub key_span: Span,
    /// The value.
    pub value: Syntax<'s>,
}

impl<'s> Syntax<'s> {
    /// The string, if it is one.
    pub fn as_str(self) -> Option<&'s str> {
        if let Shape::Text(text) = self.shape { Some(text) } else { None }
    }

    /// The nearest double, if it is a number.
    pub fn as_f64(self) -> Option<f64> {
        if let Shape::Number(number) = self.shape { Some(number.to_f64()) } else { None }
    }

    /// The items, if it is an array.
    pub fn as_list(self) -> Option<&'s [Syntax<'s>]> {
        if let Shape::List(items) = self.shape { Some(items) } else { None }
    }

    /// The members, if it is an object.
    pub fn as_map(self) -> Option<&'s [Entry<'s>]> {
        if let Shape::Map(entries) = self.shape { Some(entries) } else { None }
    }

    /// The value of a key, if it is an object that has one.
    pub fn get(self, key: &str) -> Option<Syntax<'s>> {
        self.as_map()?.iter().find(|entry| entry.key == key).map(|entry| entry.value)
    }

    /// Whether it is null.
    pub fn is_null(self) -> bool {
        matches!(self.shape, Shape::Null)
    }

    /// What is written, as data.
    pub fn value(self, heap: &'s Heap) -> Outcome<'s> {
        self.value_at(heap, 0)
    }

    fn value_at(self, heap: &'s Heap, depth: usize) -> Outcome<'s> {
        match self.shape {
            Shape::Null => Ok(Value::NULL),
            Shape::Bool(truth) => Ok(Value::bool(truth)),
            Shape::Number(number) => Ok(Value::number(number)),
            Shape::Text(text) => Ok(Value::text(text)),
            Shape::List(items) => {
                heap.nest(depth, |depth| heap.collect(items.iter().map(|item| item.value_at(heap, depth))))
            }
            Shape::Map(entries) => heap.nest(depth, |depth| {
                let mut members = heap.list(entries.len())?;
                for entry in entries {
                    members.push(Member::new(entry.key, entry.value.value_at(heap, depth)?))?;
                }
                heap.object(&members)
            }),
        }
    }
}
