//! A rule set, and matching an event.

use std::cell::RefCell;
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Error, Input, Matches, Output, RuleSet};
use jsonglot_value::Name;
use serde_json::Value;

use crate::error::{describe, refused};
use crate::inbox::Message;
use crate::outbox::{self, Reply, Tape};
use crate::tape::{ARRAY, AS_TEXT, JSON, ONLY_FIRST, TEXT, WITH_RESULTS};
use crate::{abi, plan};

#[derive(Default)]
pub struct Set {
    pub rules: RuleSet,
    /// The fields of the last plan. A custom function may ask for a new one during a match.
    names: RefCell<Arc<[Name]>>,
}

impl Set {
    /// The plan for writing events, until the rules change.
    pub fn plan(&self) -> Reply {
        let mut names = Vec::new();
        let plan = outbox::compose(|tape| plan::describe(&demand_of(&self.rules), &mut names, tape));
        self.names.replace(names.into());
        plan
    }

    /// Sends an array of the matches, and of the failures with their rules' names.
    pub fn search(&self, event: Message, flags: u32) -> Result<Reply, Error> {
        let matches = with_matcher(|matcher| self.run(matcher, event, flags))?;
        Ok(outbox::compose(|tape| {
            tape.put(ARRAY, 2);
            tape.put(ARRAY, matches.iter().len());
            for (name, result) in matches.iter() {
                if flags & WITH_RESULTS != 0 {
                    tape.put(ARRAY, 2);
                }
                tape.string(TEXT, name);
                tape.append(result);
            }
            let failures: Value =
                matches.failures().map(|(name, error)| vec![name.into(), describe(error)]).collect();
            tape.string(JSON, &failures.to_string());
        }))
    }

    fn run(&self, matcher: &mut Matcher, event: Message, flags: u32) -> Result<Matches<Tape>, Error> {
        let mut result = |output: &Output<'_>| output.convert(Tape::of);
        let result = (flags & WITH_RESULTS != 0).then_some(&mut result as _);
        let mut query = Query { only_first: flags & ONLY_FIRST != 0, result };
        matcher.session.cancel_when(|| abi::is_late());
        if flags & AS_TEXT != 0 {
            return matcher.run(&self.rules, Input::Text(&event.open(|_, text| text.to_owned())), &mut query);
        }
        let names = self.names.borrow().clone();
        let load = |heap, _: &_| event.read(heap, &names).map(|event| (event, 0)).map_err(refused(heap));
        matcher.run_loaded(&self.rules, load, &mut query)
    }
}
