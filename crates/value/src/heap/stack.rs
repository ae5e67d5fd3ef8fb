//! Recursion that does not overflow the call stack.

use super::Heap;
use crate::{Limit, Stop};

/// The stack that any stretch of code between two checks may use, in a debug build too.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// WebAssembly's call stack belongs to its host, which catches an overflow. It can be neither measured nor grown.
#[cfg(target_family = "wasm")]
mod stacker {
    pub fn remaining_stack() -> Option<usize> {
        Some(usize::MAX)
    }

    pub fn grow<T>(_: usize, work: impl FnOnce() -> T) -> T {
        work()
    }

    pub fn maybe_grow<T>(_: usize, _: usize, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Runs `work`, on a new stack segment if little stack is left. Use it for recursion whose depth is bounded elsewhere.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, work)
}

impl Heap {
    /// Does `work` one level below `depth` in a program or a value, if the limit allows.
    #[inline(always)]
    pub fn nest<T>(&self, depth: usize, work: impl FnOnce(usize) -> Result<T, Stop>) -> Result<T, Stop> {
        if depth >= self.limits.depth {
            Err(self.exceed(Limit::Depth))
        } else if depth % 16 == 15 {
            self.with_stack(|| work(depth + 1))
        } else {
            work(depth + 1)
        }
    }

    /// Like [`with_stack`], except that a new stack segment counts against the run's limits.
    #[inline]
    pub fn with_stack<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
        if stacker::remaining_stack().is_some_and(|left| left >= STACK_MARGIN) {
            work()
        } else {
            self.on_new_stack(work)
        }
    }

    #[cold]
    fn on_new_stack<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
        self.charge(4096)?;
        self.hold(STACK_SEGMENT)?;
        let result = stacker::grow(STACK_SEGMENT, work);
        self.outside.set(self.outside.get() - STACK_SEGMENT);
        result
    }
}
