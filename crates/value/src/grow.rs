//! Concatenation that extends its longest part in place when it can.
//!
//! A fold that copied its accumulator at each step would take quadratic time. So a long result is recorded as a buffer.
//! If it is concatenated again, it moves to a buffer with spare room on both sides, and from then on only the new parts
//! are written. The old value still sees just its own slice of the buffer.

use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr;

use crate::{Heap, Outcome, Stop, Value};

/// Results shorter than this many bytes are simply copied.
const SHORT: usize = 256;

/// The buffers of a run, by the address at which each starts.
pub(crate) type Buffers = BTreeMap<usize, Buffer>;

pub(crate) struct Buffer {
    /// The addresses that hold items. The rest, up to `end`, is room.
    written: Range<usize>,
    end: usize,
}

impl Heap {
    /// Gives `work` the parts that are not empty. A few stay on the stack.
    #[inline(always)]
    fn with_slice<'p, T: 'p, R>(
        &self,
        parts: impl Iterator<Item = &'p [T]>,
        work: impl FnOnce(&[&'p [T]]) -> Result<R, Stop>,
    ) -> Result<R, Stop> {
        let (mut few, mut len, mut many) = ([&[][..]; 8], 0, Vec::new());
        for part in parts.filter(|part| !part.is_empty()) {
            if let Some(place) = few.get_mut(len) {
                (*place, len) = (part, len + 1);
                continue;
            } else if many.is_empty() {
                many.extend(few);
            } else if many.len() == many.capacity() {
                self.afford(size_of_val(&many[..]))?;
            }
            many.push(part);
        }
        work(if many.is_empty() { &few[..len] } else { &many })
    }

    /// The texts one after another.
    pub fn concat<'p>(&self, texts: impl Iterator<Item = &'p str>) -> Outcome<'_> {
        let bytes = self.with_slice(texts.map(str::as_bytes), |parts| self.splice(parts))?;
        // SAFETY: whole UTF-8 texts one after another are UTF-8.
        Ok(Value::text(unsafe { std::str::from_utf8_unchecked(bytes) }))
    }

    /// The items of the arrays one after another.
    pub fn append<'a: 'p, 'p>(&'a self, arrays: impl Iterator<Item = &'p [Value<'a>]>) -> Outcome<'a> {
        self.with_slice(arrays, |parts| self.splice(parts)).map(Value::array)
    }

    /// The parts are a slice, not an iterator, so that they are the same when written as when they were measured.
    #[inline]
    fn splice<T: Copy>(&self, parts: &[&[T]]) -> Result<&[T], Stop> {
        let len = parts.iter().fold(0, |len: usize, part| len.saturating_add(part.len()));
        let start = if len < SHORT / size_of::<T>() {
            self.allocate::<T>(len)?.as_ptr()
        } else {
            self.buffer_for(parts, len)?
        };
        let mut written = 0;
        for part in parts {
            // SAFETY: there are `len` items at `start`. Each is room that no value sees, or else belongs to the
            // part that is already in its place, which is not written.
            unsafe {
                if !ptr::eq(start.add(written), part.as_ptr()) {
                    ptr::copy(part.as_ptr(), start.add(written), part.len());
                }
            }
            written += part.len();
        }
        // SAFETY: these items have just been written, and are never written again.
        Ok(unsafe { std::slice::from_raw_parts(start, len) })
    }

    /// Where to put `len` items so that, if possible, the longest part need not move.
    #[inline(never)]
    fn buffer_for<T>(&self, parts: &[&[T]], len: usize) -> Result<*mut T, Stop> {
        let (mut longest, mut before, mut offset) = (&[][..], 0usize, 0usize);
        for &part in parts {
            if part.len() > longest.len() {
                (longest, before) = (part, offset);
            }
            offset = offset.saturating_add(size_of_val(part));
        }
        let size = len.saturating_mul(size_of::<T>());
        let held = longest.as_ptr().addr()..longest.as_ptr_range().end.addr();
        let wanted =
            held.start.saturating_sub(before)..held.start.saturating_sub(before).saturating_add(size);
        let mut buffers = self.buffers.borrow_mut();
        let mut room = 0;
        // While a region is open, older memory must not be made to point into it.
        if self.child.get().is_none()
            && let Some((&start, buffer)) =
                buffers.range_mut(..=held.start).next_back().filter(|(_, b)| held.end <= b.end)
        {
            let written = &mut buffer.written;
            let front = before == 0 || (held.start == written.start && wanted.start >= start);
            let back = wanted.end == held.end || (held.end == written.end && wanted.end <= buffer.end);
            if front && back {
                *written = written.start.min(wanted.start)..written.end.max(wanted.end);
                return Ok(ptr::with_exposed_provenance_mut(wanted.start));
            }
            room = (len / 2).min(self.room() / size_of::<T>() / 16);
        }
        let start = self.allocate::<T>(len.saturating_add(2 * room))?.as_ptr().expose_provenance();
        let first = start + room * size_of::<T>();
        self.needs_cleanup.set(true);
        buffers.insert(
            start,
            Buffer { written: first..first + size, end: first + size + room * size_of::<T>() },
        );
        self.charge(size / 64)?;
        Ok(ptr::with_exposed_provenance_mut(first))
    }
}
