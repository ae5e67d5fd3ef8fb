//! The record of a traced run, kept within bounds however long the run is.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::{HashMap, HashSet};
use jsonglot_ir::Span;

/// How often one expression is recorded within one step, how deep steps nest, and how many there are in all.
const REPEATS: usize = 3;
/// How many of a loop's items are looked at for one that fails or lacks a field.
const WATCHED: usize = 10_000;
const DEEPEST: usize = 48;
const MOST: usize = 5000;

/// An expression of the source.
#[derive(Default)]
pub struct Site {
    pub span: Span,
    /// The sites that evaluating it may evaluate in turn.
    pub inner: Vec<usize>,
    /// Whether it is evaluated for each item of a loop.
    pub repeats: bool,
    /// Whether it is in the body of a loop that the site around it has.
    pub in_body: bool,
    /// Whether one of its values can end the evaluation of its parent.
    pub decides: bool,
}

/// One evaluation of a site.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub span: Span,
    pub ending: Ending,
    pub decided: bool,
    /// The position of the loop's item.
    pub item: Option<usize>,
    pub missing: Option<String>,
    pub steps: Vec<Step>,
    /// How many further steps within it are not recorded.
    pub omitted: usize,
    /// Whether a loop in it may have gone on without being traced.
    pub is_cut: bool,
}

#[derive(Clone, Debug, Default)]
pub enum Ending {
    Value {
        json: String,
        abridged: bool,
    },
    Absent,
    #[default]
    Failed,
    Skipped,
}

/// A step in progress.
#[derive(Default)]
struct Open {
    site: Option<usize>,
    step: Step,
    visits: HashMap<usize, usize>,
    /// How many steps had been recorded, and paths found missing, when it began.
    recorded: usize,
    missed: usize,
}

#[derive(Default)]
pub struct Recorder {
    pub sites: Vec<Site>,
    /// Whether the run has stopped tracing the bodies of loops and functions.
    pub is_cut: bool,
    root: Open,
    open: Vec<Open>,
    /// How many steps are in progress within the innermost open one without being recorded.
    muted: usize,
    recorded: usize,
    missing: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Shared(Arc<Mutex<Recorder>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Recorder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Recorder {
    fn innermost(&mut self) -> &mut Open {
        self.open.last_mut().unwrap_or(&mut self.root)
    }

    /// How many steps are in progress.
    pub fn height(&self) -> usize {
        self.open.len() + self.muted
    }

    pub fn is_recording(&self) -> bool {
        self.muted == 0
    }

    pub fn enter(&mut self, site: usize) {
        let Site { span, repeats, decides, .. } = self.sites[site];
        let (recorded, full) = (self.recorded, self.open.len() >= DEEPEST || self.recorded >= MOST);
        if self.is_recording() {
            let parent = self.innermost();
            let earlier = *parent.visits.entry(site).and_modify(|visits| *visits += 1).or_insert(0);
            // A late item is still worth showing if it decides the loop, fails, or is the first to lack a field. So
            // each is recorded provisionally.
            if !full && (earlier < REPEATS || (repeats && (decides || earlier < WATCHED))) {
                let step = Step { span, item: repeats.then_some(earlier), ..Step::default() };
                self.recorded += 1;
                return self.open.push(Open {
                    site: Some(site),
                    step,
                    recorded,
                    missed: self.missing.len(),
                    ..Open::default()
                });
            }
            parent.step.omitted += 1;
        }
        self.muted += 1;
    }

    pub fn leave(&mut self, ending: Ending, decided: bool) {
        if !self.is_recording() {
            return self.muted -= 1;
        }
        let Some(Open { site, mut step, visits, recorded, missed }) = self.open.pop() else { return };
        let is_telling = decided || matches!(ending, Ending::Failed) || self.missing.len() > missed;
        if step.item.is_some_and(|item| item >= REPEATS) && !is_telling {
            self.recorded = recorded;
            return self.innermost().step.omitted += 1;
        }
        let inner = site.iter().flat_map(|&site| &self.sites[site].inner);
        let is_untraced = |&site: &usize| self.is_cut && self.sites[site].in_body;
        step.is_cut = inner.clone().any(is_untraced);
        let unvisited = inner.filter(|site| !visits.contains_key(site) && !is_untraced(site));
        // One part of the source may lower to several sites, and is skipped only if they all are.
        let mut shown: HashSet<_> = visits.keys().map(|&site| self.sites[site].span).collect();
        for (count, span) in
            unvisited.map(|&site| self.sites[site].span).filter(|&span| shown.insert(span)).enumerate()
        {
            if count >= 4 * REPEATS {
                step.omitted += 1;
                continue;
            }
            let place = step.steps.iter().position(|other| other.span > span).unwrap_or(step.steps.len());
            step.steps.insert(place, Step { span, ending: Ending::Skipped, ..Step::default() });
        }
        self.innermost().step.steps.push(Step { ending, decided, ..step });
    }

    /// Ends the steps that a fault has passed through.
    pub fn unwind(&mut self, height: usize) {
        while self.height() > height {
            self.leave(Ending::Failed, false);
        }
    }

    pub fn miss(&mut self, path: &str) {
        if self.is_recording() {
            self.innermost().step.missing = Some(path.into());
        }
        if self.missing.len() < 100 && !self.missing.iter().any(|known| known == path) {
            self.missing.push(path.into());
        }
    }

    /// The outermost steps, and the missing paths.
    pub fn finish(&mut self) -> (Vec<Step>, Vec<String>) {
        self.unwind(0);
        (std::mem::take(&mut self.root.step.steps), std::mem::take(&mut self.missing))
    }
}
