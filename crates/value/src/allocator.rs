//! Running out of memory without an abort.
//!
//! What grows with the data (the arena, the reader's stacks, a record's text) is allocated with [`fallibly`], and a
//! refusal becomes an error. Rust aborts on any other refusal, unless the executable installs an [`Allocator`].

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static IS_FALLIBLE: Cell<bool> = const { Cell::new(false) });

/// Calls something like `Vec::try_reserve`, which an [`Allocator`] then lets fail.
pub fn fallibly<T>(allocate: impl FnOnce() -> T) -> T {
    let before = IS_FALLIBLE.replace(true);
    let allocated = allocate();
    IS_FALLIBLE.set(before);
    allocated
}

/// The system's allocator, with a function that ends the process when an allocation that must not fail is refused.
pub struct Allocator(pub extern "C" fn() -> !);

impl Allocator {
    #[inline(always)]
    fn checked(&self, memory: *mut u8) -> *mut u8 {
        if memory.is_null() && !IS_FALLIBLE.get() { self.0() } else { memory }
    }
}

// SAFETY: each call is passed on unchanged to the system's allocator, and an `extern "C"` function cannot unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        self.checked(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
