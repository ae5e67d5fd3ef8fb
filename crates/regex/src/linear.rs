//! Searching with `regex-automata`, in time linear in the text.
//!
//! Its all-purpose engine does not say how much work it did, and its worst case, every state at every byte, is far
//! from its usual one. So a long text is first searched by the lazy DFA alone, which counts the bytes that it passes
//! and the states that it builds. The all-purpose engine is then needed only for where a match starts and its groups.

use std::sync::OnceLock;

use jsonglot_value::{Heap, Stop};
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::pool::Pool;
use regex_automata::util::prefilter::Prefilter;
use regex_automata::{Anchored, Input, MatchKind, meta};
use regex_syntax::hir::{self, Hir, Look};

use super::Match;
use super::tree::{Assertion, Node, Tree};

/// The most memory that one compiled pattern may take.
const SIZE_LIMIT: usize = 4 << 20;
/// A search whose worst case, in states times bytes, is less than this is not worth measuring.
const SHORT: usize = 4096;
/// How many bytes the DFA passes for a step.
const BYTES_PER_STEP: usize = 4;

pub struct Linear {
    regex: meta::Regex,
    hir: Hir,
    /// About how many states it has.
    size: usize,
    groups: usize,
    /// Built for the first long text.
    meter: OnceLock<Option<Meter>>,
}

impl Linear {
    /// The engine for a pattern, or `None` if the pattern uses a feature that it lacks or is too large for it.
    pub fn new(tree: &Tree, heap: &Heap) -> Result<Option<Self>, Stop> {
        let Some(hir) = lower(&tree.root).filter(|_| !tree.splits_pairs) else { return Ok(None) };
        heap.charge(10_000 + 350 * tree.size)?;
        heap.hold(32_768)?;
        let config = meta::Config::new().nfa_size_limit(Some(SIZE_LIMIT));
        let Ok(regex) = meta::Builder::new().configure(config).build_from_hir(&hir) else {
            return heap.charge(SIZE_LIMIT / 4).map(|()| None);
        };
        Ok(Some(Self { regex, hir, size: tree.size + 1, groups: tree.names.len(), meter: OnceLock::new() }))
    }

    pub fn is_match(&self, text: &str, is_sticky: bool, heap: &Heap) -> Result<bool, Stop> {
        let input = input(text, 0, is_sticky).earliest(true);
        Ok(self.scan(&input, heap)?.map_or_else(|| self.regex.is_match(input), |end| end.is_some()))
    }

    pub fn find(
        &self,
        text: &str,
        start: usize,
        is_sticky: bool,
        heap: &Heap,
    ) -> Result<Option<Match>, Stop> {
        let mut input = input(text, start, is_sticky);
        let scanned = self.scan(&input, heap)?;
        match scanned {
            Some(None) => return Ok(None),
            Some(Some(end)) => input.set_end(end),
            None => {}
        }
        if scanned.is_some() || self.groups == 0 {
            let Some(range) = self.regex.search(&input).map(|found| found.range()) else { return Ok(None) };
            // Finding a match's start and its groups is not measured, so the match is charged its worst case.
            heap.charge(range.len().saturating_mul(self.size) / if self.groups == 0 { 16 } else { 2 })?;
            if self.groups == 0 {
                return Ok(Some(Match { range, groups: Vec::new() }));
            }
            input = input.range(range).anchored(Anchored::Yes);
        }
        let mut captures = self.regex.create_captures();
        self.regex.search_captures(&input, &mut captures);
        let group = |number| captures.get_group(number).map(|span| span.range());
        Ok(group(0).map(|range| Match { range, groups: (1..=self.groups).map(group).collect() }))
    }

    /// Charges for a search. If measuring the cost meant running the search, also returns where the match ends, if
    /// there is one.
    fn scan(&self, input: &Input<'_>, heap: &Heap) -> Result<Option<Option<usize>>, Stop> {
        let worst = input.get_span().len().saturating_mul(self.size);
        heap.charge(32 + self.groups)?;
        if worst < SHORT {
            return heap.charge(if input.start() == 0 { worst / 16 } else { 0 }).map(|()| None);
        }
        if let Some(meter) = self.meter.get_or_init(|| jsonglot_value::with_stack(|| Meter::new(&self.hir))) {
            // The first attempt may run out of room for states because of those that earlier searches left.
            for _ in 0..2 {
                if let Some(end) = meter.scan(input, heap)? {
                    return Ok(Some(end));
                }
            }
        }
        // The text leads through too many sets of states to remember, so the search will take its worst case.
        heap.charge(worst / 2).map(|()| None)
    }
}

fn input(text: &str, start: usize, is_sticky: bool) -> Input<'_> {
    Input::new(text).range(start..).anchored(if is_sticky { Anchored::Yes } else { Anchored::No })
}

/// A lazy DFA that gives up when its cache of states is full, and a cache for each thread.
struct Meter {
    dfa: DFA,
    caches: Pool<Option<Cache>>,
}

impl Meter {
    fn new(hir: &Hir) -> Option<Self> {
        let config =
            thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(SIZE_LIMIT));
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).ok()?;
        let prefilter = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, hir)
            .filter(|prefilter| prefilter.is_fast() && !nfa.is_always_start_anchored());
        let config = DFA::config().prefilter(prefilter).minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        Some(Self { dfa, caches: Pool::new(|| None) })
    }

    /// Searches and charges for the work. Returns `None` if it gave up, and otherwise where the match ends, if there is
    /// one.
    fn scan(&self, input: &Input<'_>, heap: &Heap) -> Result<Option<Option<usize>>, Stop> {
        let mut slot = self.caches.get();
        let cache = slot.get_or_insert_with(|| self.dfa.create_cache());
        let (passed, built) = (cache.search_total_len(), cache.memory_usage());
        let found = self.dfa.try_search_fwd(cache, input).ok().map(|found| found.map(|end| end.offset()));
        // The DFA does not count the text that a prefilter skips, so a search without a match is charged for the whole
        // text.
        let is_skipped = found == Some(None) && self.dfa.get_config().get_prefilter().is_some();
        let passed =
            if is_skipped { input.get_span().len() } else { cache.search_total_len().saturating_sub(passed) };
        let steps = passed / BYTES_PER_STEP + cache.memory_usage().saturating_sub(built);
        if found.is_none() {
            *slot = None;
        }
        heap.charge(steps).map(|()| found)
    }
}

/// The node in the terms of `regex-automata`, if it has them.
fn lower(node: &Node) -> Option<Hir> {
    let all = |nodes: &[Node]| nodes.iter().map(lower).collect::<Option<_>>();
    Some(match node {
        Node::Class(class) => Hir::class(hir::Class::Unicode((**class).clone())),
        Node::Assert(Assertion::Start) => Hir::look(Look::Start),
        Node::Assert(Assertion::End) => Hir::look(Look::End),
        Node::Assert(Assertion::Boundary) => Hir::look(Look::WordAscii),
        Node::Sequence(nodes) => Hir::concat(all(nodes)?),
        Node::Either(nodes) => Hir::alternation(all(nodes)?),
        Node::Group(number, body) => {
            Hir::capture(hir::Capture { index: *number as u32, name: None, sub: Box::new(lower(body)?) })
        }
        Node::Repeat(repeat) => Hir::repetition(hir::Repetition {
            min: repeat.least,
            max: repeat.most,
            greedy: repeat.is_greedy,
            sub: Box::new(lower(&repeat.body)?),
        }),
        // `regex-automata` has other line terminators than ECMAScript, and its `\B` can match inside a character.
        Node::Assert(_) | Node::Look { .. } | Node::Reference { .. } => return None,
    })
}
