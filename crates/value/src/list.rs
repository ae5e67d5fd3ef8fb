//! A growing list in the arena.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use crate::{Heap, Outcome, Stop, Value};

/// A list that grows in a heap, within its memory limit.
pub struct List<'a, T> {
    /// Room for `capacity` items in the heap, of which the first `len` have been written.
    start: NonNull<T>,
    len: usize,
    capacity: usize,
    heap: &'a Heap,
    /// Makes the list invariant in `T`, because items are written through it.
    items: PhantomData<&'a mut [T]>,
}

impl Heap {
    /// An empty list with room for this many items.
    #[inline(always)]
    pub fn list<T: Copy>(&self, capacity: usize) -> Result<List<'_, T>, Stop> {
        Ok(List { start: self.allocate(capacity)?, len: 0, capacity, heap: self, items: PhantomData })
    }

    /// Copies a slice into the arena.
    #[inline]
    pub fn copy<T: Copy>(&self, items: &[T]) -> Result<&mut [T], Stop> {
        let mut list = self.list(items.len())?;
        list.extend(items).map(|()| list.finish())
    }

    /// A slice of `len` copies of an item.
    #[inline]
    pub fn filled<T: Copy>(&self, len: usize, item: T) -> Result<&mut [T], Stop> {
        let mut list = self.list(len)?;
        list.resize(len, item).map(|()| list.finish())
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
        if self.capacity - self.len < more {
            (self.start, self.capacity) = Self::grown(self, more, self.heap)?;
        }
        Ok(())
    }

    /// A copy of the items with more room, and how much it has in all.
    #[cold]
    fn grown(items: &[T], more: usize, heap: &Heap) -> Result<(NonNull<T>, usize), Stop> {
        let capacity = items.len().saturating_add(more.max(items.len()).max(4));
        let start = heap.allocate::<T>(capacity)?;
        // SAFETY: the new room is apart from the items, and larger.
        unsafe { start.as_ptr().copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        Ok((start, capacity))
    }

    /// Adds an item.
    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<(), Stop> {
        self.reserve(1)?;
        // SAFETY: the room has just been reserved.
        unsafe { self.start.add(self.len).write(item) };
        self.len += 1;
        Ok(())
    }

    /// Adds items.
    #[inline(always)]
    pub fn extend(&mut self, items: &[T]) -> Result<(), Stop> {
        self.reserve(items.len())?;
        // SAFETY: the room has just been reserved, and nothing else refers to it.
        unsafe { self.start.as_ptr().add(self.len).copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        self.len += items.len();
        Ok(())
    }

    /// Makes the list this long, filling with `item`.
    #[inline(always)]
    pub fn resize(&mut self, len: usize, item: T) -> Result<(), Stop> {
        self.reserve(len.saturating_sub(self.len))?;
        for position in self.len..len {
            // SAFETY: the room has just been reserved.
            unsafe { self.start.add(position).write(item) };
        }
        self.len = len;
        Ok(())
    }

    /// Drops the items after the first `len`.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The items, for as long as the heap's run lasts.
    #[inline(always)]
    pub fn finish(self) -> &'a mut [T] {
        // SAFETY: they have been written, and the list, which alone referred to them, is gone.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: they have been written.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for List<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: they have been written, and only the list refers to them.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}
