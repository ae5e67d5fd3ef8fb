//! Kinds of value, split wherever some language tells the parts apart.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use jsonglot_value::{Kind, Object, Value, View};

/// A kind of value, or a subset of one whose values every policy treats alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Class {
    Absent,
    Null,
    False,
    True,
    Zero,
    /// Any other whole number below 2^53 in size.
    Integer,
    Fraction,
    /// A finite number of 2^53 or more in size, on which arithmetic may round an integer or overflow.
    Huge,
    Infinite,
    NaN,
    EmptyText,
    Text,
    EmptyArray,
    Array,
    EmptyObject,
    Object,
    Function,
}

impl Class {
    /// 2^53, the size from which a number is [`Class::Huge`].
    pub const HUGE: f64 = 9_007_199_254_740_992.0;

    const ALL: [Self; 17] = {
        use Class::*;
        [
            Absent,
            Null,
            False,
            True,
            Zero,
            Integer,
            Fraction,
            Huge,
            Infinite,
            NaN,
            EmptyText,
            Text,
            EmptyArray,
            Array,
            EmptyObject,
            Object,
            Function,
        ]
    };

    /// The class of a value.
    #[inline]
    pub fn of(value: Value<'_>) -> Self {
        if let Some(len) = value.array_len() {
            return if len == 0 { Self::EmptyArray } else { Self::Array };
        }
        match value.view() {
            View::Absent => Self::Absent,
            View::Null => Self::Null,
            View::Bool(truth) => truth.into(),
            View::Number(number) => match number.to_f64().abs() {
                0.0 => Self::Zero,
                size @ ..Self::HUGE if size as i64 as f64 == size => Self::Integer,
                ..Self::HUGE => Self::Fraction,
                ..f64::INFINITY => Self::Huge,
                f64::INFINITY => Self::Infinite,
                _ => Self::NaN,
            },
            View::Text("") => Self::EmptyText,
            View::Array(_) => Self::Array,
            View::Object(object) if object.is_empty() => Self::EmptyObject,
            View::Object(_) => Self::Object,
            View::Function(_) => Self::Function,
            View::Verbatim(_) if value.kind() == Kind::Number => Self::Huge,
            View::Text(_) | View::Verbatim(_) => Self::Text,
        }
    }

    /// The kind that it is, or is a part of.
    pub const fn kind(self) -> Kind {
        match self {
            Self::Absent => Kind::Absent,
            Self::Null => Kind::Null,
            Self::False | Self::True => Kind::Bool,
            Self::Zero | Self::Integer | Self::Fraction | Self::Huge | Self::Infinite | Self::NaN => {
                Kind::Number
            }
            Self::EmptyText | Self::Text => Kind::Text,
            Self::EmptyArray | Self::Array => Kind::Array,
            Self::EmptyObject | Self::Object => Kind::Object,
            Self::Function => Kind::Function,
        }
    }

    /// Its value, if it has only one.
    pub fn only(self) -> Option<Value<'static>> {
        Some(match self {
            Self::Absent => Value::ABSENT,
            Self::Null => Value::NULL,
            Self::False | Self::True => Value::bool(self == Self::True),
            Self::Zero => Value::float(0.0),
            Self::NaN => Value::float(f64::NAN),
            Self::EmptyText => Value::text(""),
            Self::EmptyArray => Value::array(&[]),
            Self::EmptyObject => Value::object(Object::EMPTY),
            _ => return None,
        })
    }

    /// Whether it is one of these.
    #[inline]
    pub const fn is(self, classes: Classes) -> bool {
        classes.0 >> self as u32 & 1 != 0
    }
}

impl From<bool> for Class {
    #[inline]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

/// What an expression can give: a set of classes, and perhaps a failure.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Classes(u32);

#[allow(missing_docs)]
impl Classes {
    pub const NONE: Self = Self(0);
    /// No class, but a failure.
    pub const FAILS: Self = Self(1 << Class::ALL.len());
    /// Any value, or none.
    pub const ANY: Self = Self::of(&Class::ALL);
    /// All that nothing is known of.
    pub const UNKNOWN: Self = Self::ANY.or(Self::FAILS);
    /// What a JSON text can hold.
    pub const JSON: Self =
        Self::ANY.without(Self::of(&[Class::Absent, Class::Infinite, Class::NaN, Class::Function]));
    pub const NULLISH: Self = Self::of(&[Class::Absent, Class::Null]);
    pub const BOOL: Self = Self::of_kind(Kind::Bool);
    pub const WHOLE: Self = Self::of(&[Class::Zero, Class::Integer]);
    /// The numbers on which all languages compute alike, as long as the result is one of them too.
    pub const ORDINARY: Self = Self::of(&[Class::Zero, Class::Integer, Class::Fraction]);
    pub const NUMBER: Self = Self::of_kind(Kind::Number);
    pub const TEXT: Self = Self::of_kind(Kind::Text);
    pub const ARRAY: Self = Self::of_kind(Kind::Array);
    pub const OBJECT: Self = Self::of_kind(Kind::Object);
    pub const CONTAINER: Self = Self::ARRAY.or(Self::OBJECT);
    pub const SCALAR: Self = Self::of(&[Class::Null]).or(Self::BOOL).or(Self::NUMBER).or(Self::TEXT);

    pub const fn of(mut classes: &[Class]) -> Self {
        let mut bits = 0;
        while let [first, rest @ ..] = classes {
            (bits, classes) = (bits | 1 << *first as u32, rest);
        }
        Self(bits)
    }

    pub const fn of_kind(kind: Kind) -> Self {
        let (mut bits, mut at) = (0, 0);
        while at < Class::ALL.len() {
            bits |= ((Class::ALL[at].kind() as u8 == kind as u8) as u32) << at;
            at += 1;
        }
        Self(bits)
    }

    #[must_use]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether the two have anything in common.
    pub fn meets(self, other: impl Into<Self>) -> bool {
        self.0 & other.into().0 != 0
    }

    /// Whether these classes are a subset of the others, ignoring failure.
    pub fn within(self, other: impl Into<Self>) -> bool {
        !self.meets(Self::ANY - other)
    }

    pub fn can_fail(self) -> bool {
        self.meets(Self::FAILS)
    }

    pub fn iter(self) -> impl Iterator<Item = Class> + Clone {
        Class::ALL.into_iter().filter(move |class| class.is(self))
    }

    /// The one class, if there is just one.
    pub fn single(self) -> Option<Class> {
        self.iter().next().filter(|&first| self.within(first))
    }
}

impl From<Class> for Classes {
    fn from(class: Class) -> Self {
        Self(1 << class as u32)
    }
}

impl<C: Into<Classes>> FromIterator<C> for Classes {
    fn from_iter<I: IntoIterator<Item = C>>(parts: I) -> Self {
        parts.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl<C: Into<Classes>> BitOr<C> for Classes {
    type Output = Self;

    fn bitor(self, other: C) -> Self {
        self.or(other.into())
    }
}

impl<C: Into<Classes>> BitOrAssign<C> for Classes {
    fn bitor_assign(&mut self, other: C) {
        *self = *self | other;
    }
}

impl<C: Into<Classes>> BitAnd<C> for Classes {
    type Output = Self;

    fn bitand(self, other: C) -> Self {
        Self(self.0 & other.into().0)
    }
}

impl<C: Into<Classes>> Sub<C> for Classes {
    type Output = Self;

    fn sub(self, other: C) -> Self {
        self.without(other.into())
    }
}

/// As a message names them: "null, a boolean or a string".
impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |class: Class| match class {
            Class::Absent => "missing".into(),
            Class::False | Class::True if !Self::BOOL.within(*self) => (class == Class::True).to_string(),
            Class::Zero if !self.meets(Class::Integer) => "0".into(),
            Class::Fraction if !self.meets(Class::Integer) => "a fraction".into(),
            Class::Huge if !self.meets(Class::Integer) => "a number beyond 2^53".into(),
            Class::Infinite if !self.meets(Class::Integer) => "infinity".into(),
            Class::NaN if !self.meets(Class::Integer) => "NaN".into(),
            Class::EmptyText if !self.meets(Class::Text) => "an empty string".into(),
            Class::EmptyArray if !self.meets(Class::Array) => "an empty array".into(),
            Class::EmptyObject if !self.meets(Class::Object) => "an empty object".into(),
            _ => class.kind().to_string(),
        };
        let mut names: Vec<String> = self.iter().map(name).collect();
        names.dedup();
        let last = names.pop().unwrap_or_else(|| "nothing".into());
        if names.is_empty() { f.write_str(&last) } else { write!(f, "{} or {last}", names.join(", ")) }
    }
}

impl fmt::Debug for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set()
            .entries(self.iter())
            .entries(self.can_fail().then_some(format_args!("a failure")))
            .finish()
    }
}
