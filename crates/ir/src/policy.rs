//! Where languages differ. Each policy is a `static` named for its behaviour, and is part of the node. Each also
//! declares what it does: see [`facts`](crate::facts).

use std::cmp::Ordering;

use jsonglot_value::{Heap, Outcome, Stop, Value};

use crate::facts::{Class, Classes, Operand, Rule};
use crate::{Gather, Op, Reads, Step, TextUnit};

/// What an [`Op`] gives outside its core.
pub struct Policy {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// How far it looks into the operands of `Count`, `Reverse`, `Slice`, `Append` and `Flatten`. The operands of other
    /// operations are always read in full.
    pub reads: Reads,
    /// For `Append`: whether it builds a literal array, whose operands may overlap while they wait for the host.
    pub overlaps: bool,
    /// What it does with operands of classes that are not wholly in the core.
    pub facts: fn(Op, &[Operand<'_>]) -> Rule,
    /// The result for operands outside the core.
    pub apply: for<'a> fn(Op, &[Value<'a>], &'a Heap) -> Outcome<'a>,
}

impl Policy {
    /// A policy that declares nothing, and may look at all of its operands.
    pub const fn new(
        name: &'static str,
        apply: for<'a> fn(Op, &[Value<'a>], &'a Heap) -> Outcome<'a>,
    ) -> Self {
        Self { name, reads: Reads::Whole, overlaps: false, facts: |_, _| Rule::UNKNOWN, apply }
    }

    /// Declares what the policy does, for the analyses and for translation.
    #[must_use]
    pub const fn declaring(self, facts: fn(Op, &[Operand<'_>]) -> Rule) -> Self {
        Self { facts, ..self }
    }

    /// Promises that the policy looks no further than this into its operands.
    #[must_use]
    pub const fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }
}

/// Which values count as true. A boolean always counts as itself. The evaluator follows this table.
pub struct Truth {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// How far it looks into a value.
    pub reads: Reads,
    /// The classes that are false.
    pub falsy: Classes,
    /// The classes for which the test fails with an error, which `otherwise` raises.
    pub refused: Classes,
    /// The classes on which `otherwise` decides.
    pub opaque: Classes,
    /// Declares that an array is true if one of its items is.
    pub by_items: bool,
    /// The verdict on a value of those two.
    pub otherwise: fn(Value<'_>, &Heap) -> Result<bool, Stop>,
    /// The likely outcome, if this is a test that lowering adds to handle a rare case.
    pub usually: Option<bool>,
}

impl Truth {
    /// The truth by which these classes are false, and all others true.
    pub const fn new(name: &'static str, falsy: &[Class]) -> Self {
        let (falsy, none) = (Classes::of(falsy).or(Classes::of(&[Class::False])), Classes::NONE);
        let otherwise = |_: Value<'_>, _: &Heap| Ok(true);
        Self {
            name,
            reads: Reads::Surface,
            falsy,
            refused: none,
            opaque: none,
            by_items: false,
            otherwise,
            usually: None,
        }
    }

    /// Whether the value counts as true.
    #[inline(always)]
    pub fn test(&self, value: Value<'_>, heap: &Heap) -> Result<bool, Stop> {
        value.as_bool().map_or_else(|| self.test_other(value, heap), Ok)
    }

    fn test_other(&self, value: Value<'_>, heap: &Heap) -> Result<bool, Stop> {
        heap.check_scalar(value)?;
        match Class::of(value) {
            class if class.is(self.refused.or(self.opaque)) => (self.otherwise)(value, heap),
            class => Ok(!class.is(self.falsy)),
        }
    }

    /// What it makes of a value of a class.
    pub fn rule(&self, class: Class) -> Rule {
        match class {
            _ if class.is(self.refused) => Rule::Fails,
            _ if class.is(self.opaque) => Rule::Opaque(Classes::BOOL | Classes::FAILS),
            _ => Rule::Gives((!class.is(self.falsy)).into()),
        }
    }

    /// The classes that may count as true, or as false.
    pub fn may_be(&self, verdict: bool) -> Classes {
        (if verdict { Classes::ANY - self.falsy } else { self.falsy } | self.opaque) - self.refused
    }
}

/// How the keys of a sort compare. Two numbers always compare as numbers.
pub struct Order {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// What two strings compare by.
    pub texts: TextUnit,
    /// The order of any other two values than numbers.
    pub otherwise: fn(Value<'_>, Value<'_>, &Heap) -> Result<Ordering, Stop>,
}

/// What a path gives when a step leads nowhere.
pub struct Lookup {
    /// Its name in the printed IR.
    pub name: &'static str,
    /// If set, a key that meets an array is applied to each item, and the results are gathered in this way. `otherwise`
    /// is then given the whole path from its base. It also decides the result of a path that passes through, or ends
    /// at, an array with marks.
    pub spreads: Option<Gather>,
    /// Declares what the path gives when the first of the remaining steps finds nothing in a value of this class.
    pub facts: fn(Class, &[Step]) -> Rule,
    /// Called when a step finds nothing, with the value reached and the remaining steps. It may follow those steps, and
    /// look at the surface of the values on the way.
    pub otherwise: for<'a> fn(Value<'a>, &[Step], &'a Heap) -> Outcome<'a>,
}

impl Lookup {
    /// The part of a value that the steps lead to.
    #[inline(always)]
    pub fn follow<'a>(&self, base: Value<'a>, steps: &[Step], heap: &'a Heap) -> Outcome<'a> {
        let (mut value, mut left) = (base, steps);
        while let [step, rest @ ..] = left {
            match step.follow(value, heap) {
                Some(part) if !part.is_marked() || self.spreads.is_none() => (value, left) = (part, rest),
                _ if self.spreads.is_some() => return (self.otherwise)(base, steps, heap),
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
    /// What `otherwise` gives for a source of a class.
    pub facts: fn(Class) -> Rule,
    /// Called for any other source. It returns an array of scalars to loop over instead, or any other value as the
    /// result of the whole loop. It may look at the source's surface.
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
