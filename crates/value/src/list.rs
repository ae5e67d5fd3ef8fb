//! A growing list in the arena.

use std::ops::{Deref, DerefMut};

use bumpalo::collections::Vec;

use crate::{Heap, Limit, Outcome, Stop, Value};

/// A list that grows in a heap, within its memory limit.
pub struct List<'a, T> {
    items: Vec<'a, T>,
    heap: &'a Heap,
}

impl Heap {
    /// An empty list with room for this many items.
    #[inline]
    pub fn list<T: Copy>(&self, capacity: usize) -> Result<List<'_, T>, Stop> {
        let mut items = Vec::new_in(&self.bump);
        items.try_reserve_exact(capacity).map_err(|_| self.exceed(Limit::Memory))?;
        Ok(List { items, heap: self })
    }

    /// An array of these values, at one step each.
    #[inline]
    pub fn collect<'a>(&'a self, values: impl IntoIterator<Item = Outcome<'a>>) -> Outcome<'a> {
        let values = values.into_iter();
        let mut list = self.list(values.size_hint().0)?;
        for value in values {
            self.charge(1)?;
            list.push(value?)?;
        }
        Ok(Value::array(list.finish()))
    }
}

impl<'a, T: Copy> List<'a, T> {
    #[inline(always)]
    fn reserve(&mut self, more: usize) -> Result<(), Stop> {
        if self.items.capacity() - self.items.len() < more { self.grow(more) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), Stop> {
        self.items.try_reserve(more.max(4)).map_err(|_| self.heap.exceed(Limit::Memory))
    }

    /// Adds an item.
    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), Stop> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    /// Adds items.
    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Result<(), Stop> {
        self.reserve(items.len())?;
        self.items.extend_from_slice_copy(items);
        Ok(())
    }

    /// Makes the list this long, filling with `item`.
    #[inline]
    pub fn resize(&mut self, len: usize, item: T) -> Result<(), Stop> {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, item);
        Ok(())
    }

    /// Drops the items after the first `len`.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    /// The items, for as long as the heap's run lasts.
    #[inline]
    pub fn finish(self) -> &'a mut [T] {
        self.items.into_bump_slice_mut()
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for List<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
