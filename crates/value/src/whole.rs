//! Objects that were read in part, and making a result whole before it leaves the engine.

use crate::{Demand, Heap, Held, Member, Outcome, Stop, Value};

/// Where the rest of a partly read object is.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Text(&'a str),
    Tree(&'a serde_json::Value),
    /// Unlike the others, it may be asked for more during a run.
    Host(&'a Held<'a>),
}

impl Heap {
    /// The whole of an object that was read in part.
    pub(crate) fn complete<'a>(&'a self, origin: Origin<'a>) -> Outcome<'a> {
        match origin {
            Origin::Text(text) => self.read(text, &Demand::whole()),
            Origin::Tree(tree) => self.import(tree, &Demand::whole()),
            Origin::Host(held) => self.distinct_object(held.members()),
        }
    }

    /// The value, with each object that was read in part from a text or a tree now read in full. A host's containers
    /// stay as they are, since they fetch whatever is asked of them.
    #[inline]
    pub fn whole<'a>(&'a self, value: Value<'a>) -> Outcome<'a> {
        Ok(self.completed(value, 0)?.unwrap_or(value))
    }

    /// Gives `None` for a value that is whole already.
    #[inline]
    fn completed<'a>(&'a self, value: Value<'a>, depth: usize) -> Result<Option<Value<'a>>, Stop> {
        if let Some(items) = value.as_plain_array() {
            return Ok(self.completed_parts(items, |item| item, depth)?.map(Value::array));
        }
        let Some(object) = value.as_object().filter(|object| object.held().is_none()) else {
            return Ok(None);
        };
        match object.origin() {
            Some(origin) => self.complete(origin).map(Some),
            None => {
                let members =
                    self.completed_parts(object.members(), |it: &mut Member| &mut it.value, depth)?;
                members.map(|members| self.distinct_object(members)).transpose()
            }
        }
    }

    fn completed_parts<'a, T: Copy>(
        &'a self,
        parts: &[T],
        value_of: for<'t> fn(&'t mut T) -> &'t mut Value<'a>,
        depth: usize,
    ) -> Result<Option<&'a [T]>, Stop> {
        self.charge(parts.len())?;
        self.nest(depth, |depth| {
            let mut copy: Option<&mut [T]> = None;
            for (position, mut part) in parts.iter().copied().enumerate() {
                if let Some(whole) = self.completed(*value_of(&mut part), depth)? {
                    let parts = copy.take().map_or_else(|| self.copy(parts), Ok)?;
                    *value_of(&mut copy.insert(parts)[position]) = whole;
                }
            }
            Ok(copy.map(|parts| &*parts))
        })
    }
}
