//! Searching with the backtracking engine, within a run's limits.
//!
//! The engine cannot be interrupted, but it can be built to give up after so many backtracks. So a search starts
//! with few, and starts again with more for as long as the steps that are left would pay for their worst case.

use std::ops::Range;

use fancy_regex::{Error, Regex, RegexBuilder, RuntimeError};
use jsonglot_value::{Heap, Limit, Stop};

use super::translate::Translation;
use super::{SIZE_LIMIT, timed};

/// The backtracks of a first attempt, and what each further attempt multiplies them by.
const FIRST: usize = 4096;
const GROWTH: usize = 4;
/// An attempt that can take no more steps than this is made whatever is left, and paid for afterwards.
const CHEAP: usize = 1 << 20;

/// The bytes of a whole match and then of each group, if it took part.
type Ranges = Vec<Option<Range<usize>>>;

pub(super) struct Backtracker {
    first: Regex,
    /// The most steps between two backtracks: these, and [`Translation::uncounted`].
    steps: usize,
    uncounted: usize,
}

fn build(pattern: &str, backtracks: usize) -> Result<Regex, Box<Error>> {
    Ok(RegexBuilder::new(pattern).backtrack_limit(backtracks).delegate_size_limit(SIZE_LIMIT).build()?)
}

impl Backtracker {
    pub fn new(translation: &Translation) -> Result<Self, Box<Error>> {
        let Translation { pattern, uncounted, .. } = translation;
        Ok(Self { first: build(pattern, FIRST)?, steps: 8 + pattern.len() / 32, uncounted: *uncounted })
    }

    pub fn find(&self, text: &str, start: usize, heap: &Heap) -> Result<Option<Ranges>, Stop> {
        heap.charge(32 + self.first.captures_len())?;
        let each = self.steps.saturating_add(self.uncounted.saturating_mul(text.len()) / 1024);
        let mut backtracks = FIRST;
        loop {
            let worst = backtracks.saturating_mul(each);
            if worst > CHEAP && worst as u64 >= heap.steps_left() {
                return Err(heap.exceed(Limit::Steps));
            }
            let attempt = || {
                let again =
                    (backtracks > FIRST).then(|| build(self.first.as_str(), backtracks)).transpose()?;
                let found = again.as_ref().unwrap_or(&self.first).captures_from_pos(text, start)?;
                Ok(found.map(|found| found.iter().map(|group| group.map(|group| group.range())).collect()))
            };
            match heap.with_stack(|| timed(worst, heap, attempt))?.map_err(|error: Box<Error>| *error) {
                Ok(found) => return Ok(found),
                Err(Error::RuntimeError(RuntimeError::BacktrackLimitExceeded)) => {
                    backtracks = backtracks.saturating_mul(GROWTH);
                }
                Err(_) => return Err(too_long(heap)),
            }
        }
    }
}

/// The engine's own stack is full, and its size is fixed.
fn too_long(heap: &Heap) -> Stop {
    let mut fault = heap.fault(heap.exceed(Limit::Memory));
    fault.message = "a regular expression exceeded its memory limit of a million repetitions in one match; \
                     one without lookaround or back-references has no such limit"
        .into();
    heap.stop(fault)
}
