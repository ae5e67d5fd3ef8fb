//! Matching one event: reading it, searching the index, and running the candidates.

use std::cell::RefCell;
use std::convert::Infallible;
use std::sync::Arc;

use jsonglot_api::internal::*;
use jsonglot_api::{Error, ErrorKind, Input, Limit, Output, Program, Session};
use jsonglot_value::{Demand, Heap, LimitsExt, Value};

use crate::index::Entry;
use crate::rule::Rule;
use crate::subject::Scratch;
use crate::{Matches, RuleSet};

/// On an event of more bytes than this, even simple tests might add up to a limit, so every candidate runs.
const SMALL: usize = 64 << 10;

/// What is asked of a set.
pub struct Query<'q, T> {
    /// Whether to stop at the first match.
    pub only_first: bool,
    /// What to make of the result of a rule that matches. Without it, a rule that is known to match does not run.
    pub result: Option<Keep<'q, T>>,
}

type Keep<'q, T> = &'q mut dyn FnMut(&Output<'_>) -> Result<T, Error>;

/// A rule that the index did not rule out, and whether it is known to match.
type Candidate = (Arc<Rule>, bool);

/// The memory that one thread reuses from event to event.
#[derive(Default)]
pub struct Matcher {
    /// Where the candidates run. If it is cancelled, the match ends with that as its last failure.
    pub session: Session,
    /// Where the event is.
    heap: Heap,
    scratch: Scratch,
    found: Vec<Entry>,
    candidates: Vec<Candidate>,
}

impl Matcher {
    /// Matches an input.
    pub fn run<T: Default>(
        &mut self,
        set: &RuleSet,
        event: Input<'_>,
        query: &mut Query<'_, T>,
    ) -> Result<Matches<T>, Error> {
        if !matches!(event, Input::None | Input::Several(_)) {
            return self.search(set, Some(event), |heap, demand| event.load_for(demand, heap), query);
        }
        // What these mean depends on the dialect, so the index does not apply.
        self.heap.start(&set.read().limits.unwrap_or_default());
        event.load_for(&Demand::SURFACE, &self.heap)?;
        self.candidates.extend(set.read().in_order(|_| true).map(|rule| (rule.clone(), false)));
        Ok(query.answer(&mut self.candidates, |program, query| query.judge(self.session.run(program, event))))
    }

    /// Matches an event that `load` builds in a heap. `load` also returns the event's size in bytes.
    pub fn run_loaded<'a, T: Default, E>(
        &'a mut self,
        set: &RuleSet,
        load: impl FnOnce(&'a Heap, &Arc<Demand>) -> Result<(Value<'a>, usize), E>,
        query: &mut Query<'_, T>,
    ) -> Result<Matches<T>, E> {
        self.search(set, None, load, query)
    }

    /// Gives back the memory of an unusually large match, and lets go of the host's objects.
    #[inline]
    pub fn release(&mut self) {
        self.heap.release();
        self.session.release();
    }

    fn search<'a, T: Default, E>(
        &'a mut self,
        set: &RuleSet,
        input: Option<Input<'_>>,
        load: impl FnOnce(&'a Heap, &Arc<Demand>) -> Result<(Value<'a>, usize), E>,
        query: &mut Query<'_, T>,
    ) -> Result<Matches<T>, E> {
        let Self { session, heap, scratch, found, candidates } = self;
        let rules = set.read();
        let limits = rules.limits.unwrap_or_default();
        heap.start(&limits);
        let heap = &*heap;
        let (event, size) = load(heap, rules.demand())?;
        let size = size.max(heap.used());
        heap.admit(size);

        let trusts = query.result.is_none() && size <= SMALL && !heap.has_verbatim();
        let candidate = |&entry: &Entry| (rules.index.rule(entry).clone(), entry.is_sure && trusts);
        match rules.index.search(event, heap, scratch, found).and_then(|()| heap.check_host()) {
            Ok(()) => candidates.extend(found.iter().map(candidate)),
            // The event left no memory for a search, or the host could not give it.
            Err(_) => candidates.extend(rules.in_order(|_| true).map(|rule| (rule.clone(), false))),
        }
        // A slow rule does not hold up those who change the set, and a custom function may be one of them.
        drop(rules);

        Ok(query.answer(candidates, |program, query| {
            let own = program.builder().current_limits();
            if let Some(input) = input.filter(|_| own.for_reading(own) != limits) {
                // Its own limits might refuse the event.
                return query.judge(session.run(program, input));
            }
            let Ok(output) = session.run_loaded(program, |own| {
                if heap.may_meet_verbatim() {
                    own.expect_verbatim();
                }
                Ok::<_, Infallible>((event, size))
            });
            let verdict = query.judge(output);
            heap.check_host().map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Input)).and(verdict)
        }))
    }
}

impl<T: Default> Query<'_, T> {
    fn answer(
        &mut self,
        candidates: &mut Vec<Candidate>,
        mut run: impl FnMut(&Program, &mut Self) -> Result<Option<T>, Error>,
    ) -> Matches<T> {
        let sure = candidates.iter().filter(|(_, is_sure)| *is_sure).count();
        let mut matches = Matches { found: Vec::with_capacity(sure), failures: Vec::new() };
        for (rule, is_sure) in candidates.drain(..) {
            match if is_sure { Ok(Some(T::default())) } else { rule.program().and_then(|it| run(it, self)) } {
                Ok(None) => {}
                Ok(Some(result)) => {
                    matches.found.push((rule, result));
                    if self.only_first {
                        break;
                    }
                }
                Err(error) => {
                    let is_cancelled = error.kind() == ErrorKind::Limit(Limit::Cancelled);
                    matches.failures.push((rule, error));
                    if is_cancelled {
                        break;
                    }
                }
            }
        }
        matches
    }

    /// What is kept of a run, if it matched.
    fn judge(&mut self, output: Result<Output<'_>, Error>) -> Result<Option<T>, Error> {
        let output = output?;
        let keep = || self.result.as_mut().map_or_else(|| Ok(T::default()), |result| result(&output));
        output.is_truthy()?.then(keep).transpose()
    }
}

/// Does `work` with this thread's spare matcher, or with a new one if that is in use further up the stack.
pub fn with_matcher<T>(mut work: impl FnMut(&mut Matcher) -> T) -> T {
    thread_local!(static SPARE: RefCell<Matcher> = RefCell::default());
    let in_spare = SPARE.try_with(|spare| {
        let matcher = &mut *spare.try_borrow_mut().ok()?;
        let result = work(matcher);
        matcher.release();
        Some(result)
    });
    in_spare.ok().flatten().unwrap_or_else(|| work(&mut Matcher::default()))
}
