//! What policies and leaves declare of themselves, so that tools can reason about a program without running it.
//!
//! A declaration goes by the [`Class`] of each operand. Tests hold every one to its code. [`Rule::Opaque`] is
//! always a safe answer: a tool then refuses, warns or takes the slow way.
//!
//! An equality's rule also gives the hash that agrees with it. In the core, that is
//! [`Value::scalar_hash`]; under [`Behaviour::Structural`] it is [`Heap::hash`]; after [`Rule::Converts`] it is the
//! hash of the converted operands; and where the rule gives false, nothing need be hashed.

mod class;
mod core;
mod shape;

use jsonglot_value::{Heap, Outcome, Value};

pub use self::core::Cover;
use crate::{Gather, Op, TextUnit};
pub use class::{Class, Classes};
pub use shape::Shape;

/// What a declaration may know of an operand.
#[derive(Clone, Copy, Debug)]
pub struct Operand<'a> {
    /// Its class.
    pub class: Class,
    /// The classes that its items can have, if it is an array.
    pub items: Classes,
    /// Its value, if that is known. Knowing it may make a rule more exact, and is never needed.
    pub value: Option<Value<'a>>,
}

impl<'a> Operand<'a> {
    /// A known value.
    pub fn of(value: Value<'a>) -> Self {
        let items = value.as_array().unwrap_or_default().iter().map(|&item| Class::of(item)).collect();
        Self { class: Class::of(value), items, value: Some(value) }
    }

    /// Any value of a class, with items of these classes if it has any.
    pub fn any(class: Class, items: Classes) -> Self {
        Self { class, items: if class == Class::Array { items } else { Classes::NONE }, value: class.only() }
    }

    /// Whether its class is one of these.
    pub fn is(&self, classes: impl Into<Classes>) -> bool {
        self.class.is(classes.into())
    }
}

/// What an operation, a path or a loop does with operands of some classes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// What all languages agree on: see [`Op`].
    Core,
    /// It gives the only value of this class.
    Gives(Class),
    /// It fails.
    Fails,
    /// It converts the first operand, the second or both, and then applies the operation to the converted operands.
    Converts([Option<&'static Conversion>; 2]),
    /// It is another operation under the same policy.
    Is(Op),
    /// It is the core of another operation, with the two operands swapped.
    Swapped(Op),
    /// It does something that several languages do.
    Does(Behaviour),
    /// Nothing is known but what it can give.
    Opaque(Classes),
}

impl Rule {
    /// Nothing at all is known.
    pub const UNKNOWN: Self = Self::Opaque(Classes::UNKNOWN);

    /// What it can give, if it is the rule of a test, a path or a loop. For an operation, use
    /// [`Policy::gives`](crate::Policy::gives).
    pub fn gives(self) -> Classes {
        match self {
            Self::Gives(class) => class.into(),
            Self::Fails => Classes::FAILS,
            Self::Opaque(gives) => gives,
            _ => Classes::UNKNOWN,
        }
    }

    /// The rule that converts each of the first two operands unless it is of the classes `kept`. `None` if neither
    /// needs converting.
    pub fn converting(
        operands: &[Operand<'_>],
        kept: Classes,
        conversion: &'static Conversion,
    ) -> Option<Self> {
        let conversions = [0, 1].map(|at| operands.get(at).filter(|it| !it.is(kept)).map(|_| conversion));
        (conversions != [None; 2]).then_some(Self::Converts(conversions))
    }

    /// What an equality, or its opposite, gives for operands that are equal or not.
    pub fn equality(op: Op, equal: bool) -> Self {
        Self::Gives((equal != (op == Op::NotEqual)).into())
    }

    /// The rule of a policy that fails outside the core.
    pub fn strict(op: Op, operands: &[Operand<'_>]) -> Self {
        match op.covers(operands) {
            Cover::All => Self::Core,
            Cover::Some if op.is_arithmetic() => Self::Does(Behaviour::Finite),
            Cover::Some => Self::Opaque(op.gives(operands) | Classes::FAILS),
            Cover::None => Self::Fails,
        }
    }

    /// The rule of arithmetic on doubles, for operands that are all numbers.
    pub fn ieee(op: Op, operands: &[Operand<'_>]) -> Self {
        let has_nan = op != Op::Power && operands.iter().any(|operand| operand.is(Class::NaN));
        if has_nan { Self::Gives(Class::NaN) } else { Self::Does(Behaviour::Ieee) }
    }
}

/// Something beyond an operation's core that several languages do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// Arithmetic on doubles, in which infinity and NaN are results.
    Ieee,
    /// Arithmetic on doubles, in which a result that is not finite is a failure.
    Finite,
    /// Two strings are in the order of their units.
    TextOrder(TextUnit),
    /// Arrays and objects are equal if their contents are.
    Structural,
}

/// A named way to turn a value into another kind. Two policies convert alike if they name the same one. One that
/// gives only numbers for a number keeps its nearest double.
pub struct Conversion {
    /// Its name.
    pub name: &'static str,
    /// What it can give for a value of a class. If that is an array, the value is its only item.
    pub gives: fn(Class) -> Classes,
    /// The conversion itself.
    pub apply: for<'a> fn(Value<'a>, &'a Heap) -> Outcome<'a>,
}

impl Conversion {
    /// What an operand can become, and whether converting it can fail.
    pub fn results(&self, operand: Operand<'_>) -> (Vec<Operand<'static>>, Classes) {
        let converted = |value| {
            let heap = Heap::default();
            (self.apply)(value, &heap).map_or(Classes::FAILS, |value| Class::of(value).into())
        };
        let gives = operand.value.map_or_else(|| (self.gives)(operand.class), converted);
        (
            gives.iter().map(|class| Operand::any(class, operand.class.into())).collect(),
            gives & Classes::FAILS,
        )
    }
}

impl PartialEq for Conversion {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for Conversion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

/// What a [`Leaf`](crate::Leaf) is, in the terms that all dialects share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// Nothing that another dialect has.
    Opaque,
    /// The same as this operation on its first so many operands, whenever those are in the operation's core.
    Op(Op, usize),
    /// An operation on one operand, where that is in its core, with the resulting array as an open sequence.
    SequenceOf(Op),
    /// The dialect's closest equivalent of an operation. It may differ from it on any operands.
    Like(Op),
    /// `value`: itself, if it is of these classes.
    Same(Classes),
    /// `value`: whether it is of these classes.
    Test(Classes),
    /// `value`: an array without its repeated items, by structural equality, and any other value as it is.
    Unique,
    /// `object, key`: its member for a string, or else no value.
    Member,
    /// `text, pattern`: whether a regular expression matches a string.
    Matches,
    /// `text, pattern, replacement`: a string with each match replaced, by conventions of the dialect's own.
    Replace,
    /// `value`: a sequence is gathered again in this way, and anything else is unchanged.
    Regather(Gather),
    /// `items`: an array's items, or any other value as the only one, gathered in this way. An array that is not a
    /// sequence may instead stay an array.
    Gather(Gather),
    /// `array`: its items as an open sequence.
    Sequence,
    /// `value`: an array with it as the only item, even if it is no value.
    Alone,
    /// `value`: the value, marked so that it stays one item of a sequence even if it is an array.
    Sealed,
}
