//! The value type: two machine words, so that it travels in registers.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ptr::with_exposed_provenance;
use std::sync::Arc;

use crate::{Held, Kind, Number, Object};

/// A JSON value, no value, or a function. It borrows its contents from a heap, an input or a program.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    /// From the low bits up: 8 bits of tag, 8 of marks and 48 of length. A double instead uses the upper 56 for the
    /// address of its original digits, if it keeps them.
    head: NonZeroU64,
    /// A scalar's bits, or the address of the contents.
    body: u64,
    /// The raw pointer makes values `!Send`, which they must be because containers may grow in place.
    borrow: PhantomData<(&'a (), *const ())>,
}

const ABSENT: u8 = 1;
const NULL: u8 = 2;
const BOOL: u8 = 3;
const FLOAT: u8 = 4;
const SIGNED: u8 = 5;
const UNSIGNED: u8 = 6;
const TEXT: u8 = 7;
const ARRAY: u8 = 8;
const OBJECT: u8 = 9;
const FUNCTION: u8 = 10;
const VERBATIM: u8 = 11;
/// An array of the host's. It differs from `ARRAY` in one bit, so that one test finds both.
const HOSTED_ARRAY: u8 = ARRAY | 4;

/// Which scalar a value is, or which string, container or function in memory. It holds while nothing is freed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(NonZeroU64, u64);

/// A value opened up for matching.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum View<'a> {
    Absent,
    Null,
    Bool(bool),
    Number(Number),
    Text(&'a str),
    Array(&'a [Value<'a>]),
    Object(Object<'a>),
    Function(&'a Closure<'a>),
    /// The JSON text of a number beyond any double, or of a string with half a surrogate pair. It can be copied
    /// but not used.
    Verbatim(&'a str),
}

/// How an array behaves among sequences. Arrays from JSON have no marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marks {
    /// An array as stored.
    None,
    /// The results of a query, which flatten into other sequences and collapse when there is one.
    Sequence,
    /// A sequence that stays an array even with one item.
    Kept,
    /// An array that stays one item of a sequence and is not flattened into it.
    Sealed,
}

/// Whatever a function value runs: compiled code, a regular expression.
pub trait Opaque: Any + fmt::Display + Send + Sync {}

/// A shared [`Opaque`].
pub type Code = Arc<dyn Opaque>;

/// A function value.
#[derive(Clone, Copy)]
pub struct Closure<'a> {
    /// What it runs.
    pub code: &'a Code,
    /// The values it closed over.
    pub captures: &'a [Value<'a>],
}

impl<'a> Value<'a> {
    /// No value, which is not null.
    pub const ABSENT: Self = Self::pack(ABSENT, 0, 0, 0);
    /// JSON's null.
    pub const NULL: Self = Self::pack(NULL, 0, 0, 0);

    #[inline(always)]
    const fn pack(tag: u8, marks: u8, len: usize, body: u64) -> Self {
        let head = match NonZeroU64::new(tag as u64 | (marks as u64) << 8 | (len as u64) << 16) {
            Some(head) => head,
            None => NonZeroU64::MIN,
        };
        Self { head, body, borrow: PhantomData }
    }

    #[inline(always)]
    fn tag(self) -> u8 {
        self.head.get() as u8
    }

    #[inline(always)]
    fn flags(self) -> u8 {
        (self.head.get() >> 8) as u8
    }

    #[inline(always)]
    fn size(self) -> usize {
        (self.head.get() >> 16) as usize
    }

    #[inline(always)]
    fn contents<T>(self) -> *const T {
        with_exposed_provenance(self.body as usize)
    }

    /// True or false.
    #[inline(always)]
    pub const fn bool(truth: bool) -> Self {
        Self::pack(BOOL, 0, 0, truth as u64)
    }

    /// A double.
    #[inline(always)]
    pub const fn float(number: f64) -> Self {
        Self::pack(FLOAT, 0, 0, number.to_bits())
    }

    /// A double that remembers the digits that it was read from, as there may be more than it holds.
    pub(crate) fn with_digits(number: f64, digits: &'a &'a str) -> Self {
        Self::with_digits_at(number, std::ptr::from_ref(digits).expose_provenance())
    }

    fn with_digits_at(number: f64, address: usize) -> Self {
        let (plain, address) = (Self::float(number), address as u64);
        address.checked_mul(1 << 8).map_or(plain, |address| Self { head: plain.head | address, ..plain })
    }

    /// The digits that a double remembers.
    #[inline(always)]
    pub fn digits(self) -> Option<&'a str> {
        self.digits_holder().copied()
    }

    #[inline(always)]
    pub(crate) fn digits_holder(self) -> Option<&'a &'a str> {
        let address = (self.head.get() >> 8) as usize;
        // SAFETY: only `with_digits` and `relocated` set these bits of a double, to the address of a `&'a &'a str`.
        (self.tag() == FLOAT && address != 0)
            .then(|| unsafe { &*with_exposed_provenance::<&'a str>(address) })
    }

    /// See [`View::Verbatim`].
    pub(crate) fn verbatim(token: &'a str) -> Self {
        Self::pack(VERBATIM, 0, token.len(), token.as_ptr().expose_provenance() as u64)
    }

    /// A count or a position.
    #[inline(always)]
    pub const fn count(count: usize) -> Self {
        Self::float(count as f64)
    }

    /// Any number.
    #[inline(always)]
    pub fn number(number: Number) -> Self {
        match number {
            Number::Float(float) => Self::float(float),
            Number::Signed(integer) => Self::pack(SIGNED, 0, 0, integer as u64),
            Number::Unsigned(integer) => Self::pack(UNSIGNED, 0, 0, integer),
        }
    }

    /// A string that lives elsewhere.
    #[inline(always)]
    pub fn text(text: &'a str) -> Self {
        Self::pack(TEXT, 0, text.len(), text.as_ptr().expose_provenance() as u64)
    }

    /// An array whose items live elsewhere.
    #[inline(always)]
    pub fn array(items: &'a [Value<'a>]) -> Self {
        Self::marked(items, Marks::None)
    }

    /// An array with marks.
    #[inline(always)]
    pub fn marked(items: &'a [Value<'a>], marks: Marks) -> Self {
        Self::pack(ARRAY, marks as u8, items.len(), items.as_ptr().expose_provenance() as u64)
    }

    pub(crate) fn hosted_array(held: &'a Held<'a>, len: usize) -> Self {
        Self::pack(HOSTED_ARRAY, 0, len, std::ptr::from_ref(held).expose_provenance() as u64)
    }

    /// An object.
    #[inline(always)]
    pub fn object(object: Object<'a>) -> Self {
        let (members, flags) = object.into_parts();
        Self::pack(OBJECT, flags, members.len(), members.as_ptr().expose_provenance() as u64)
    }

    /// A function.
    pub fn function(closure: &'a Closure<'a>) -> Self {
        Self::pack(FUNCTION, 0, 0, std::ptr::from_ref(closure).expose_provenance() as u64)
    }

    /// Opens the value for matching.
    #[inline(always)]
    pub fn view(self) -> View<'a> {
        match self.tag() {
            NULL => View::Null,
            BOOL => View::Bool(self.body != 0),
            FLOAT => View::Number(Number::Float(f64::from_bits(self.body))),
            SIGNED => View::Number(Number::Signed(self.body as i64)),
            UNSIGNED => View::Number(Number::Unsigned(self.body)),
            TEXT => self.as_str().map_or(View::Absent, View::Text),
            ARRAY => self.as_plain_array().map_or(View::Absent, View::Array),
            HOSTED_ARRAY => View::Array(self.fetch_items()),
            OBJECT => self.as_object().map_or(View::Absent, View::Object),
            FUNCTION => self.as_function().map_or(View::Absent, View::Function),
            VERBATIM => self.as_verbatim().map_or(View::Absent, View::Verbatim),
            _ => View::Absent,
        }
    }

    /// What sort of thing the value is.
    #[inline]
    pub fn kind(self) -> Kind {
        match self.tag() {
            NULL => Kind::Null,
            BOOL => Kind::Bool,
            FLOAT | SIGNED | UNSIGNED => Kind::Number,
            TEXT => Kind::Text,
            ARRAY | HOSTED_ARRAY => Kind::Array,
            OBJECT => Kind::Object,
            FUNCTION => Kind::Function,
            VERBATIM if self.as_verbatim().is_some_and(|token| token.starts_with('"')) => Kind::Text,
            VERBATIM => Kind::Number,
            _ => Kind::Absent,
        }
    }

    /// Whether this is no value.
    #[inline(always)]
    pub fn is_absent(self) -> bool {
        self.tag() == ABSENT
    }

    /// Whether this is null or no value.
    #[inline(always)]
    pub fn is_nullish(self) -> bool {
        self.tag() <= NULL
    }

    /// The value, or `other` in place of no value.
    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        if self.is_absent() { other } else { self }
    }

    /// The boolean, if it is one.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag() == BOOL).then_some(self.body != 0)
    }

    /// The number, if it is held as a double, as all are but integers beyond 2^53.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag() == FLOAT).then_some(f64::from_bits(self.body))
    }

    /// The number, if it is one.
    #[inline]
    pub fn as_number(self) -> Option<Number> {
        match self.tag() {
            FLOAT => Some(Number::Float(f64::from_bits(self.body))),
            SIGNED => Some(Number::Signed(self.body as i64)),
            UNSIGNED => Some(Number::Unsigned(self.body)),
            _ => None,
        }
    }

    /// The nearest double, if the value is a number.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_number().map(Number::to_f64))
    }

    /// The string, if it is one.
    #[inline(always)]
    pub fn as_str(self) -> Option<&'a str> {
        self.text_tagged(TEXT)
    }

    /// The JSON text, if it is a scalar that can be copied but not used.
    #[inline(always)]
    pub fn as_verbatim(self) -> Option<&'a str> {
        self.text_tagged(VERBATIM)
    }

    #[inline(always)]
    fn text_tagged(self, tag: u8) -> Option<&'a str> {
        // SAFETY: only `text` and `verbatim` set these two tags, from the address and length of a `&'a str`.
        (self.tag() == tag).then(|| unsafe {
            std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.contents(), self.size()))
        })
    }

    /// Whether it is an array.
    #[inline(always)]
    pub fn is_array(self) -> bool {
        self.tag() | (ARRAY ^ HOSTED_ARRAY) == HOSTED_ARRAY
    }

    /// How many items it has, if it is an array.
    #[inline(always)]
    pub fn array_len(self) -> Option<usize> {
        self.is_array().then(|| self.size())
    }

    /// The items, if it is an array. Those of a host's array are all fetched, which [`Value::array_len`],
    /// [`Value::item`] and [`Value::first_items`] avoid.
    #[inline(always)]
    pub fn as_array(self) -> Option<&'a [Value<'a>]> {
        self.is_array().then(|| self.as_plain_array().unwrap_or_else(|| self.fetch_items()))
    }

    #[cold]
    #[inline(never)]
    fn fetch_items(self) -> &'a [Value<'a>] {
        self.first_items(self.size())
    }

    /// At least so many items from the start of an array, or all if it has fewer. Any other value has none.
    pub fn first_items(self, count: usize) -> &'a [Value<'a>] {
        self.held_array()
            .map_or(self.as_plain_array().unwrap_or_default(), |held| held.first(count.min(self.size())))
    }

    /// The item at a position, if it is an array that has one there.
    #[inline(always)]
    pub fn item(self, position: usize) -> Option<Value<'a>> {
        match self.as_plain_array() {
            Some(items) => items.get(position).copied(),
            None => self.held_array().filter(|_| position < self.size()).map(|held| held.item(position)),
        }
    }

    /// The host's object or array that it stands for, if any.
    #[inline]
    pub fn held(self) -> Option<&'a Held<'a>> {
        self.as_object().map_or_else(|| self.held_array(), Object::held)
    }

    #[inline(always)]
    fn held_array(self) -> Option<&'a Held<'a>> {
        // SAFETY: only `hosted_array` sets this tag, from a `&'a Held`. Though `'a` may have been shortened, a `Held`
        // stores only values of its own heap.
        (self.tag() == HOSTED_ARRAY).then(|| unsafe { &*self.contents() })
    }

    /// The items, if it is an array and not a host's.
    #[inline(always)]
    pub fn as_plain_array(self) -> Option<&'a [Value<'a>]> {
        // SAFETY: only `marked` sets this tag, from the address and length of a `&'a [Value]`.
        (self.tag() == ARRAY).then(|| unsafe { std::slice::from_raw_parts(self.contents(), self.size()) })
    }

    /// The object, if it is one.
    #[inline(always)]
    pub fn as_object(self) -> Option<Object<'a>> {
        // SAFETY: only `object` sets this tag, from the members and flags of an `Object<'a>`.
        (self.tag() == OBJECT).then(|| unsafe {
            Object::from_parts(std::slice::from_raw_parts(self.contents(), self.size()), self.flags())
        })
    }

    /// The function, if it is one.
    #[inline]
    pub fn as_function(self) -> Option<&'a Closure<'a>> {
        // SAFETY: only `function` sets this tag, from a `&'a Closure`.
        (self.tag() == FUNCTION).then(|| unsafe { &*self.contents() })
    }

    /// What a function runs, if it is a `T`.
    #[inline]
    pub fn as_opaque<T: Opaque>(self) -> Option<&'a T> {
        (&**self.as_function()?.code as &dyn Any).downcast_ref()
    }

    /// An array's marks. Other values have none.
    #[inline(always)]
    pub fn marks(self) -> Marks {
        match (self.tag(), self.flags()) {
            (ARRAY, flags) if flags == Marks::Sequence as u8 => Marks::Sequence,
            (ARRAY, flags) if flags == Marks::Kept as u8 => Marks::Kept,
            (ARRAY, flags) if flags == Marks::Sealed as u8 => Marks::Sealed,
            _ => Marks::None,
        }
    }

    /// Whether this is an array with any marks.
    #[inline(always)]
    pub fn is_marked(self) -> bool {
        if self.tag() != ARRAY {
            return false;
        }
        std::hint::cold_path();
        self.flags() != 0
    }

    /// Whether the two are the same scalar or the very same string, container or function in memory.
    #[inline]
    pub fn is(self, other: Value<'_>) -> bool {
        self.identity() == other.identity()
    }

    /// What [`Value::is`] compares.
    #[inline]
    pub fn identity(self) -> Identity {
        Identity(self.head, self.body)
    }

    /// Where the memory of a container or a function starts, if it has any.
    #[inline]
    pub(crate) fn address(self) -> Option<usize> {
        let object = self.as_object();
        match object.and_then(Object::header) {
            // A host's container never lies in a region, nor points into one.
            Some(_) if self.held().is_some() => None,
            Some(header) => Some(std::ptr::from_ref(header).addr()),
            None if self.tag() == FUNCTION || object.and_then(Object::revision).is_some() => {
                Some(self.body as usize)
            }
            None => (matches!(self.tag(), ARRAY | OBJECT) && self.size() > 0).then_some(self.body as usize),
        }
    }

    /// The same value, which must not be a string or verbatim, with its memory where `forward` says.
    ///
    /// # Safety
    /// That must be the exposed address of the same contents, which must last for `'b`.
    #[inline]
    pub(crate) unsafe fn relocated<'b>(self, forward: impl Fn(usize) -> usize) -> Value<'b> {
        let mut moved = Value { head: self.head, body: self.body, borrow: PhantomData };
        if let Some(start) = self.address() {
            moved.body = (forward(start) + (self.body as usize - start)) as u64;
        } else if let Some(digits) = self.digits_holder() {
            moved =
                Value::with_digits_at(f64::from_bits(self.body), forward(std::ptr::from_ref(digits).addr()));
        }
        moved
    }
}

impl From<bool> for Value<'_> {
    fn from(truth: bool) -> Self {
        Self::bool(truth)
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        Self::float(number)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::text(text)
    }
}
