//! The objects and arrays that JavaScript holds. `lib/engine/held.ts` answers for them.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use jsonglot_value::{Home, HostValues, Name, Outcome, Purpose, Stop, Value};

use crate::inbox::Message;
use crate::{abi, outbox};

/// What can be asked about a handle. The first four are answered with a value, and the rest with yes or no.
#[repr(u32)]
pub enum Question {
    Member,
    Members,
    Items,
    StandIn,
    IsEmpty,
    Contains,
    IsSame,
}

#[derive(Default)]
pub struct JavaScript {
    /// The fields that the run's tapes name by their numbers.
    pub names: RefCell<Arc<[Name]>>,
}

/// JavaScript keeps what was thrown, and throws it again when the run has failed.
fn thrown(home: Home<'_>) -> Stop {
    home.refuse("a value could not be read")
}

impl JavaScript {
    fn fetch<'h>(
        &self,
        question: Question,
        handle: usize,
        [a, b]: [usize; 2],
        home: Home<'h>,
    ) -> Outcome<'h> {
        match abi::fetch(question, handle, a, b) {
            Message::STOP => Err(thrown(home)),
            answer => answer.read_at_home(home, &self.names.borrow()),
        }
    }
}

/// JavaScript answers 0 for no, 1 for yes, 2 if it cannot tell, and 3 if something was thrown.
fn ask(question: Question, handle: usize, home: Home<'_>) -> Result<Option<bool>, Stop> {
    match abi::ask(question, handle, 0) {
        answer @ (0 | 1) => Ok(Some(answer == 1)),
        2 => Ok(None),
        _ => Err(thrown(home)),
    }
}

impl HostValues for JavaScript {
    fn member<'h>(&self, object: usize, key: &str, home: Home<'h>) -> Outcome<'h> {
        self.fetch(Question::Member, object, [key.as_ptr().expose_provenance(), key.len()], home)
    }

    fn members<'h>(&self, object: usize, home: Home<'h>) -> Outcome<'h> {
        self.fetch(Question::Members, object, [0, 0], home)
    }

    fn items<'h>(&self, array: usize, positions: Range<usize>, home: Home<'h>) -> Outcome<'h> {
        self.fetch(Question::Items, array, [positions.start, positions.end], home)
    }

    fn stand_in<'h>(&self, object: usize, purpose: Purpose, home: Home<'h>) -> Outcome<'h> {
        self.fetch(Question::StandIn, object, [purpose as usize, 0], home)
    }

    fn is_empty(&self, object: usize, home: Home<'_>) -> Result<bool, Stop> {
        Ok(ask(Question::IsEmpty, object, home)? == Some(true))
    }

    fn contains(&self, array: usize, scalar: Value<'_>, home: Home<'_>) -> Result<Option<bool>, Stop> {
        outbox::tape(home.heap(), None, |writer| writer.value(scalar))?;
        ask(Question::Contains, array, home)
    }

    fn is_same(&self, a: usize, b: usize) -> bool {
        a == b || abi::ask(Question::IsSame, a, b) == 1
    }
}
