//! Which parts of a value are needed, so that a reader can leave out the rest.

use std::cmp::Ordering;

use crate::read::scan::BLOCK;
use crate::read::sweep::LazyClasses;
use crate::{Key, Name};

/// An object of which more members than this are named is read whole.
const MOST_FIELDS: usize = 2048;

/// What is needed of a value. The least, and the default, is its surface: its kind, a scalar's value, an
/// array's length, whether an object is empty. Reading more than is demanded is always right.
#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// How much is needed beyond the parts named below.
    pub extent: Extent,
    /// The members needed by name, ordered by `Field::order`.
    fields: Vec<Field>,
    filter: KeyFilter,
    pub(crate) classes: LazyClasses,
    /// What is needed of every member of an object.
    pub members: Option<Box<Demand>>,
    /// What is needed of the items of an array at `positions`.
    pub items: Option<Box<Demand>>,
    /// A bit for each of the first 63 positions, and the last for all the rest. A demand that spreads holds
    /// for every item, and has these set only if the program treats the value as a list.
    pub positions: u64,
    /// Arrays are transparent: this same demand holds for each item.
    pub spreads: bool,
}

/// How much of a value is needed beyond the parts that a [`Demand`] names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Nothing more.
    #[default]
    Parts,
    /// It may be written out, so an object remembers where the rest of it is.
    Kept,
    /// It is likely to be written out, so it is cheapest to read it all at once.
    Written,
    /// Any of it, from a host that gives each part when it is reached. The parts that are named are worth copying ahead.
    Fetched,
    /// All of it.
    Whole,
}

/// A member that is needed by name.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its key.
    pub name: Name,
    /// What is needed of it.
    pub demand: Demand,
}

impl Field {
    /// Lengths first, as they mostly differ and are quick to compare.
    #[inline]
    fn order(&self, key: &str) -> Ordering {
        let name = self.name.as_str();
        name.len().cmp(&key.len()).then_with(|| name.cmp(key))
    }
}

/// A small Bloom filter over some names, which quickly rules out most other keys.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeyFilter {
    lengths: u64,
    lengths_and_starts: u64,
}

impl KeyFilter {
    const NONE: Self = Self { lengths: 0, lengths_and_starts: 0 };
    const ALL: Self = Self { lengths: u64::MAX, lengths_and_starts: u64::MAX };

    fn of(name: &str) -> Self {
        // In a text, a quote and a colon follow a key.
        let mut start = name.bytes().chain(*b"\":");
        let start = [(); 2].map(|()| start.next().unwrap_or(0));
        Self { lengths: 1 << (name.len() % 64), lengths_and_starts: 1 << Self::bit(name.len(), start) }
    }

    #[inline(always)]
    fn bit(len: usize, start: [u8; 2]) -> u32 {
        u32::from(u16::from_le_bytes(start))
            .wrapping_add((len as u32).wrapping_mul(4))
            .wrapping_mul(0x9e37_79b9)
            >> 26
    }

    /// Whether the key of this length that starts a block of text may be one of the names.
    #[inline(always)]
    pub fn admits(self, len: usize, &[first, second, ..]: &[u8; BLOCK]) -> bool {
        self.lengths_and_starts >> Self::bit(len, [first, second]) & 1 != 0
    }

    #[inline(always)]
    pub fn admits_length(self, len: usize) -> bool {
        self.lengths >> (len % 64) & 1 != 0
    }
}

impl Demand {
    /// The surface of a value alone.
    #[expect(clippy::declare_interior_mutable_const, reason = "all that changes is a cache")]
    pub const SURFACE: Self = Self::of(Extent::Parts);

    /// A demand of this extent that names no parts.
    pub const fn of(extent: Extent) -> Self {
        Self {
            extent,
            fields: Vec::new(),
            filter: KeyFilter::NONE,
            classes: LazyClasses::new(),
            members: None,
            items: None,
            positions: 0,
            spreads: false,
        }
    }

    /// All of a value.
    pub const fn whole() -> Self {
        Self::of(Extent::Whole)
    }

    /// One member of an object.
    pub fn field(name: &str, demand: Self) -> Self {
        Self {
            filter: KeyFilter::of(name),
            fields: vec![Field { name: Name::new(name), demand }],
            ..Self::SURFACE
        }
    }

    /// Every member of an object.
    pub fn each_member(demand: Self) -> Self {
        Self { members: Some(Box::new(demand)), ..Self::SURFACE }
    }

    /// Every item of an array.
    pub fn each_item(demand: Self) -> Self {
        Self { items: Some(Box::new(demand)), positions: u64::MAX, ..Self::SURFACE }
    }

    /// The item at one position of an array.
    pub fn item_at(position: usize, demand: Self) -> Self {
        Self { positions: 1 << position.min(63), ..Self::each_item(demand) }
    }

    /// The members needed by name.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// How many demands this one is made of.
    pub fn size(&self) -> usize {
        1 + self.parts().map(Self::size).sum::<usize>()
    }

    /// How deeply it is nested.
    pub fn depth(&self) -> usize {
        1 + self.parts().map(Self::depth).max().unwrap_or(0)
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        self.fields
            .iter()
            .map(|field| &field.demand)
            .chain(self.members.as_deref())
            .chain(self.items.as_deref())
    }

    /// Adds what `other` needs.
    pub fn merge(&mut self, other: Self) {
        self.extent = self.extent.max(other.extent);
        if self.extent == Extent::Whole || self.fields.len() + other.fields.len() > MOST_FIELDS {
            return *self = Self::whole();
        }
        self.filter.lengths |= other.filter.lengths;
        self.filter.lengths_and_starts |= other.filter.lengths_and_starts;
        self.classes = LazyClasses::new();
        self.positions |= other.positions;
        self.spreads |= other.spreads;
        if self.fields.is_empty() {
            self.fields = other.fields;
        } else {
            for field in other.fields {
                match self.fields.binary_search_by(|known| known.order(field.name.as_str())) {
                    Ok(position) => self.fields[position].demand.merge(field.demand),
                    Err(position) => self.fields.insert(position, field),
                }
            }
        }
        for (mine, theirs) in [(&mut self.members, other.members), (&mut self.items, other.items)] {
            match (mine.as_mut(), theirs) {
                (Some(mine), Some(theirs)) => mine.merge(*theirs),
                (None, theirs) => *mine = theirs,
                (_, None) => {}
            }
        }
    }

    /// What both need.
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.merge(other);
        self
    }

    /// What is needed of an item, should the value be an array.
    pub fn of_item(&self) -> Self {
        let inherited = if self.spreads { self.clone() } else { Self::of(self.extent) };
        self.items.iter().fold(inherited, |demand, items| demand.and((**items).clone()))
    }

    /// What is needed of the member with this key, or of any member, should the value be an object.
    pub fn of_member(&self, key: Option<&str>) -> Self {
        let named = self.fields.iter().filter(|field| key.is_none_or(|key| field.name.as_str() == key));
        let parts = named.map(|field| &field.demand).chain(self.members.as_deref());
        parts.fold(Self::of(self.extent), |demand, part| demand.and(part.clone()))
    }

    /// The demand for a value that may be wrapped in arrays, or taken out of them, before this one applies.
    #[must_use]
    pub fn spread(mut self) -> Self {
        while let Some(items) = self.items.take() {
            self.merge(*items);
        }
        Self { spreads: true, ..self }
    }

    /// This demand, for a value that will probably be discarded first: what was likely to be written is now only
    /// possibly written.
    #[must_use]
    pub fn weakened(self) -> Self {
        Self { extent: if self.extent == Extent::Written { Extent::Kept } else { self.extent }, ..self }
    }

    /// The same demand, normalised so that a reader finds exactly one demand for each part.
    #[must_use]
    pub fn normalised(self) -> Self {
        let mut demand = if self.spreads { self.spread() } else { self };
        for field in &mut demand.fields {
            let common = demand.members.as_deref().cloned().unwrap_or_default();
            field.demand = std::mem::take(&mut field.demand).and(common).normalised();
        }
        for part in demand.members.iter_mut().chain(&mut demand.items) {
            **part = std::mem::take(&mut **part).normalised();
        }
        Self { classes: LazyClasses::new(), ..demand }
    }

    /// Whether a reader builds everything.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.extent >= Extent::Written
    }

    /// What admits the key of each member that a reader needs.
    #[inline(always)]
    pub(crate) fn key_filter(&self) -> KeyFilter {
        if self.members.is_some() { KeyFilter::ALL } else { self.filter }
    }

    /// What a reader builds of the member with this key, if anything. The demand must be normalised.
    #[inline(always)]
    pub fn for_key(&self, key: Key<'_>) -> Option<&Self> {
        self.named(key).map(|field| &field.demand).or(self.members.as_deref())
    }

    #[inline(always)]
    pub(crate) fn named(&self, key: Key<'_>) -> Option<&Field> {
        match &self.fields[..] {
            few if few.len() <= 16 => few.iter().find(|field| field.name.key() == key),
            many => {
                many.binary_search_by(|field| field.order(key.as_str())).ok().map(|position| &many[position])
            }
        }
    }

    /// What a reader builds of the item at this position, if anything, when the array is `kept` or not.
    #[inline]
    pub fn for_position(&self, position: usize, kept: bool) -> Option<&Self> {
        static SURFACE: Demand = Demand::SURFACE;
        if self.spreads {
            Some(self)
        } else if kept {
            Some(self.items.as_deref().unwrap_or(&SURFACE))
        } else {
            self.items.as_deref().filter(|_| self.positions >> position.min(63) & 1 != 0)
        }
    }
}
