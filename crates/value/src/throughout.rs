//! Testing every part of a value, skipping the parts that have passed before.

use std::cell::RefCell;

use crate::ranges::Ranges;
use crate::{Heap, Stop, Value};

/// A test of one part of a value.
pub type Test = fn(Value<'_>) -> bool;

/// Only what took this many steps to test is remembered.
const COSTLY: u64 = 64;
/// About what a range takes in the set.
const RANGE_BYTES: usize = 48;

/// The items, members and edits that have passed a test, with all that is in them.
pub(crate) type Passed = RefCell<Option<(Test, Ranges)>>;

impl Heap {
    /// Whether a value and everything in it pass a test. A member that a merge has replaced may still count. A host's
    /// container is tested, but not what is in it.
    ///
    /// What passes is remembered by its address, so the value must last as long as the run.
    pub fn holds_throughout(&self, value: Value<'_>, test: Test) -> Result<bool, Stop> {
        self.passes(value, test, 0)
    }

    fn passes(&self, value: Value<'_>, test: Test, depth: usize) -> Result<bool, Stop> {
        match (value.as_plain_array(), value.as_object()) {
            _ if !test(value) => Ok(false),
            _ if value.held().is_some() => Ok(true),
            (Some(items), _) => self.all_pass(items, |&item| item, test, depth),
            (_, Some(object)) => match object.revision() {
                Some(revision) => Ok(self.passes(Value::object(revision.journal.base), test, depth)?
                    && self.all_pass(revision.edits(), |edit| edit.get().member.value, test, depth)?),
                None => self.all_pass(object.members(), |member| member.value, test, depth),
            },
            _ => Ok(true),
        }
    }

    fn all_pass<'v, T>(
        &self,
        parts: &[T],
        value: impl Fn(&T) -> Value<'v>,
        test: Test,
        depth: usize,
    ) -> Result<bool, Stop> {
        let untested = self.lineage().fold(parts, |parts, heap| match &*heap.passed.borrow() {
            Some((same, ranges)) if std::ptr::fn_addr_eq(*same, test) => ranges.trim(parts),
            _ => parts,
        });
        let began = self.steps_spent();
        for part in untested {
            self.charge(1)?;
            if !self.nest(depth, |depth| self.passes(value(part), test, depth))? {
                return Ok(false);
            }
        }
        if self.steps_spent().saturating_sub(began) >= COSTLY {
            self.needs_cleanup.set(true);
            let mut passed = self.passed.borrow_mut();
            passed.take_if(|(same, _)| !std::ptr::fn_addr_eq(*same, test));
            if passed.get_or_insert_with(|| (test, Ranges::default())).1.insert(parts) {
                self.hold(RANGE_BYTES)?;
            }
        }
        Ok(true)
    }
}
