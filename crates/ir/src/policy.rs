//! Where languages differ. Each policy is a `static` named for its behaviour, and is part of the node.

use std::cmp::Ordering;

use jsonglot_value::{Heap, Outcome, Stop, Value};

use crate::{Op, Reads, Step};

/// What an [`Op`] gives outside its core.
pub struct Policy {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// How far it looks into the operands of `Count`, `Reverse`, `Slice`, `Append` and `Flatten`. The operands of
    /// other operations are always read whole.
    pub reads: Reads,
    /// The result for operands outside the core.
    pub apply: for<'a> fn(Op, &[Value<'a>], &'a Heap) -> Outcome<'a>,
}

impl Policy {
    /// A policy that may look at all of its operands.
    pub const fn new(
        name: &'static str,
        apply: for<'a> fn(Op, &[Value<'a>], &'a Heap) -> Outcome<'a>,
    ) -> Self {
        Self { name, reads: Reads::Whole, apply }
    }

    /// The same policy with a promise to look no further than this.
    #[must_use]
    pub const fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }
}

/// Which values count as true. A boolean always counts as itself.
pub struct Truth {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// How far it looks into a value.
    pub reads: Reads,
    /// The verdict on a value that is not a boolean.
    pub otherwise: fn(Value<'_>, &Heap) -> Result<bool, Stop>,
}

impl Truth {
    /// A truth that looks at the surface of a value alone.
    pub const fn new(name: &'static str, otherwise: fn(Value<'_>, &Heap) -> Result<bool, Stop>) -> Self {
        Self { name, reads: Reads::Surface, otherwise }
    }

    /// Whether the value counts as true.
    #[inline(always)]
    pub fn test(&self, value: Value<'_>, heap: &Heap) -> Result<bool, Stop> {
        match value.as_bool() {
            Some(truth) => Ok(truth),
            None => heap.check_scalar(value).and_then(|()| (self.otherwise)(value, heap)),
        }
    }
}

/// How the keys of a sort compare. Two numbers always compare as numbers.
pub struct Order {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// The order of any other two values.
    pub otherwise: fn(Value<'_>, Value<'_>, &Heap) -> Result<Ordering, Stop>,
}

/// What a path gives when a step leads nowhere.
pub struct Lookup {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// Whether a step that meets an array goes on into each item. Then `otherwise` is given the whole path
    /// from its base, and also has the last word on one that passes through or ends at an array with marks.
    pub spreads: bool,
    /// The result, given the value reached and the steps left. It may look along those steps and at the
    /// surface of what it passes.
    pub otherwise: for<'a> fn(Value<'a>, &[Step], &'a Heap) -> Outcome<'a>,
}

impl Lookup {
    /// The part of a value that the steps lead to.
    #[inline(always)]
    pub fn follow<'a>(&self, base: Value<'a>, steps: &[Step], heap: &'a Heap) -> Outcome<'a> {
        let (mut value, mut left) = (base, steps);
        while let [step, rest @ ..] = left {
            match step.follow(value, heap) {
                Some(part) if !part.is_marked() || !self.spreads => (value, left) = (part, rest),
                _ if self.spreads => return (self.otherwise)(base, steps, heap),
                _ => return heap.check_scalar(value).and_then(|()| (self.otherwise)(value, left, heap)),
            }
        }
        Ok(value)
    }
}

/// What a [`Walk`](crate::Walk) goes through when its source is not an array.
pub struct Over {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// What else it goes through as it is.
    pub reach: Reach,
    /// For any other source: an array of scalars to go through in its place, or else the result of the whole
    /// loop. It may look at the source's surface.
    pub otherwise: for<'a> fn(Value<'a>, &'a Heap) -> Outcome<'a>,
}

/// What a walk goes through besides an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Nothing.
    Items,
    /// The members of an object.
    Members,
    /// Any value, as the only item.
    Single,
}
