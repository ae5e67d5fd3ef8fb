//! Sets of addresses, for going through slices that overlap without visiting any item twice.

use std::collections::BTreeMap;
use std::ops::Range;

/// Ranges of addresses that neither overlap nor touch: the end of each, by its start.
#[derive(Default)]
pub(crate) struct Ranges(BTreeMap<usize, usize>);

fn addresses<T>(items: &[T]) -> Range<usize> {
    items.as_ptr().addr()..items.as_ptr_range().end.addr()
}

impl Ranges {
    /// The items less any stretch at the start and at the end that is in the set.
    pub fn trim<'s, T>(&self, items: &'s [T]) -> &'s [T] {
        let Range { start, end } = addresses(items);
        let before = |address| self.0.range(..address).next_back();
        let first = before(start + 1).map_or(start, |(_, &reach)| reach.clamp(start, end));
        let last = before(end).filter(|&(_, &reach)| reach >= end).map_or(end, |(&from, _)| from.max(first));
        items.get((first - start) / size_of::<T>()..(last - start).div_ceil(size_of::<T>())).unwrap_or(items)
    }

    /// Adds the addresses of the items, and says whether the set now has more ranges.
    pub fn insert<T>(&mut self, items: &[T]) -> bool {
        let (Range { mut start, mut end }, count) = (addresses(items), self.0.len());
        while let Some((&from, &reach)) =
            self.0.range(..=end).next_back().filter(|&(_, &reach)| reach >= start)
        {
            self.0.remove(&from);
            (start, end) = (start.min(from), end.max(reach));
        }
        self.0.insert(start, end);
        self.0.len() > count
    }
}
