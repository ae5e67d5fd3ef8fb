//! Telling one empty array or object from another, for the languages that compare containers by identity.
//!
//! An empty container takes no memory, so it has no address of its own. A serial number stands in the place of one.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Value;

/// Set in every serial number, and in no address that a 64-bit process can have.
const MARK: usize = 1 << (usize::BITS - 1);
/// The distance between serial numbers, which keeps them aligned.
const STRIDE: usize = 16;
/// A thread takes this range of numbers at a time.
const BATCH: usize = STRIDE << 10;

/// An empty slice that starts where no other does, until the numbers wrap around.
#[cold]
pub(crate) fn unique<'a, T>() -> &'a [T] {
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static NEXT: Cell<usize> = const { Cell::new(0) });
    const { assert!(align_of::<T>() <= STRIDE) };
    let next = NEXT.get();
    let serial = if next.is_multiple_of(BATCH) { TAKEN.fetch_add(BATCH, Ordering::Relaxed) } else { next };
    NEXT.set(serial.wrapping_add(STRIDE));
    // SAFETY: an empty slice needs only an address that is aligned and not zero.
    unsafe { std::slice::from_raw_parts(std::ptr::without_provenance(serial | MARK), 0) }
}

impl<'a> Value<'a> {
    /// An array that was read or written out, and so has an identity of its own even if it is empty.
    #[inline]
    pub fn new_array(items: &'a [Self]) -> Self {
        Self::array(if items.is_empty() { unique() } else { items })
    }

    /// Whether it is an empty container that was left over from an operation, which [`Value::is`] may take for another.
    pub fn lacks_identity(self) -> bool {
        let start = match (self.as_array(), self.as_object()) {
            (Some(items @ []), _) => items.as_ptr().addr(),
            (_, Some(object)) if object.is_empty() && self.address().is_none() => {
                object.members().as_ptr().addr()
            }
            _ => return false,
        };
        start & MARK == 0
    }
}
