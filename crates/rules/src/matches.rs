//! The answer for one event.

use std::sync::Arc;

use jsonglot_api::Error;

use crate::rule::Rule;

/// The rules that matched an event, in the order added, and the failures that were met. `T` is each rule's result,
/// if results were asked for.
#[derive(Clone, Debug, Default)]
pub struct Matches<T = ()> {
    pub(crate) found: Vec<(Arc<Rule>, T)>,
    pub(crate) failures: Vec<(Arc<Rule>, Error)>,
}

impl<T> Matches<T> {
    /// The names of the rules that matched.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }

    /// The rules that matched, with their results.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &T)> {
        self.found.iter().map(|(rule, result)| (&*rule.name, result))
    }

    /// Whether no rule matched.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// The rules that failed or reached a limit. A rule that the index rules out does not run, and so is not here even
    /// if it would have failed.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = (&str, &Error)> {
        self.failures.iter().map(|(rule, error)| (&*rule.name, error))
    }
}
