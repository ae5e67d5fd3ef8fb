//! All values on one line, so that an equality, a range and a prefix are each an interval of it.
//!
//! The line starts with a failure, no value, NaN, null, the booleans and the four classes of container. The numbers
//! follow in order, and then the strings in the order of their bytes.

use std::hash::{Hash, Hasher};

use hashbrown::Equivalent;
use jsonglot_ir::facts::Class;
use jsonglot_value::{Value, View};

/// The classes that are one point each, in order.
pub const SINGLES: [Class; 9] = {
    use Class::*;
    [Absent, NaN, Null, False, True, EmptyArray, Array, EmptyObject, Object]
};

/// How many bytes of a string fit in its rank, beside three bits for its length.
const HEAD: usize = 6;

/// A place on the line. Nearly always, the ranks of two points decide their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point<'a> {
    rank: u64,
    /// The bytes of a string after its head.
    tail: &'a [u8],
}

impl<'a> Point<'a> {
    /// What could not be evaluated.
    pub const FAILED: Self = Self::at(0);
    /// Where the numbers start.
    pub const NUMBERS: Self = Self::at(1 + SINGLES.len() as u64);
    /// The empty string, with which the strings start.
    pub const TEXTS: Self = Self::at(0xfff8 << 48);
    /// Beyond every value.
    pub const END: Self = Self::at(u64::MAX);

    const fn at(rank: u64) -> Self {
        Self { rank, tail: &[] }
    }

    /// The point of a value. Infinities, functions and scalars that can only be copied have none.
    #[inline]
    pub fn of(value: Value<'a>) -> Option<Self> {
        match value.view() {
            View::Text(text) => Some(Self::text(text.as_bytes())),
            View::Number(number) if number.to_f64().is_finite() => Some(Self::number(number.to_f64())),
            _ => Self::single(Class::of(value)),
        }
    }

    /// The point of one of the [`SINGLES`].
    pub fn single(class: Class) -> Option<Self> {
        SINGLES.iter().position(|&single| single == class).map(|at| Self::at(1 + at as u64))
    }

    /// The point of a finite number. Large integers that round to one double share it.
    #[inline]
    pub fn number(number: f64) -> Self {
        // Adding zero makes the two zeros one.
        let bits = (number + 0.0).to_bits();
        Self::at(if bits >> 63 == 0 { bits | 1 << 63 } else { !bits })
    }

    #[inline]
    pub fn text(bytes: &'a [u8]) -> Self {
        let (head, tail) = bytes.split_at(bytes.len().min(HEAD));
        let packed = head.iter().fold(0, |packed, &byte| packed << 8 | u64::from(byte));
        let padded = packed << (8 * (HEAD - head.len()));
        Self { rank: Self::TEXTS.rank | padded << 3 | bytes.len().min(HEAD + 1) as u64, tail }
    }

    /// The bytes of its string, if it is one's.
    pub fn bytes(self) -> Option<Vec<u8>> {
        let packed = self.rank.checked_sub(Self::TEXTS.rank).filter(|_| self < Self::END)?;
        let head = &(packed >> 3).to_be_bytes()[8 - HEAD..][..(packed as usize & 7).min(HEAD)];
        Some([head, self.tail].concat())
    }

    /// The same point, with its bytes in the place that `copy` gives them.
    pub fn moved<'b>(self, copy: impl FnOnce(&[u8]) -> Option<&'b [u8]>) -> Option<Point<'b>> {
        Some(Point { rank: self.rank, tail: if self.tail.is_empty() { &[] } else { copy(self.tail)? } })
    }

    /// The bound that has this point before it, and nothing in between.
    pub fn next(self) -> Bound {
        match self.tail {
            [] => Self::at(self.rank.saturating_add(1)).into(),
            tail => Point { tail: &[tail, &[0]].concat(), ..self }.into(),
        }
    }
}

impl Hash for Point<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.rank);
        if !self.tail.is_empty() {
            state.write(self.tail);
        }
    }
}

/// A [`Point`] that owns its bytes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    rank: u64,
    /// Boxed twice to take one word, as most bounds have no tail.
    tail: Option<Box<Box<[u8]>>>,
}

impl Bound {
    #[inline]
    pub fn point(&self) -> Point<'_> {
        Point { rank: self.rank, tail: self.tail.as_ref().map_or(&[], |tail| tail) }
    }

    /// Whether it lies after the point.
    #[inline(always)]
    pub fn is_after(&self, point: Point<'_>) -> bool {
        match &self.tail {
            Some(tail) if self.rank == point.rank => ***tail > *point.tail,
            _ => self.rank > point.rank,
        }
    }
}

impl From<Point<'_>> for Bound {
    fn from(Point { rank, tail }: Point<'_>) -> Self {
        Self { rank, tail: (!tail.is_empty()).then(|| Box::new(tail.into())) }
    }
}

impl Hash for Bound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.point().hash(state);
    }
}

impl Equivalent<Bound> for Point<'_> {
    #[inline]
    fn equivalent(&self, bound: &Bound) -> bool {
        self.rank == bound.rank && bound.tail.as_ref().is_none_or(|tail| ***tail == *self.tail)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_in_the_order_of_their_values() {
        let numbers = [f64::MIN, -1.5, -5e-324, 0.0, 5e-324, 1.0, 2.0, f64::MAX].map(Point::number);
        let texts =
            ["", "\0", "a", "a\0", "abcde", "abcdef", "abcdef\0", "abcdefg", "abcdefgh", "abd", "\u{10ffff}"];
        let singles = SINGLES.into_iter().filter_map(Point::single);
        let line: Vec<_> = singles.chain(numbers).chain(texts.map(|it| Point::text(it.as_bytes()))).collect();
        for pair in line.windows(2) {
            let next = pair[0].next();
            assert!(next.is_after(pair[0]) && !next.is_after(pair[1]), "{pair:?}");
        }
        texts
            .iter()
            .for_each(|it| assert_eq!(Point::text(it.as_bytes()).bytes().as_deref(), Some(it.as_bytes())));
        assert_eq!(Point::number(-0.0), Point::number(0.0));
    }
}
