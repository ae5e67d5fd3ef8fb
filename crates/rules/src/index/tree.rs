//! A discrimination tree of terms.
//!
//! A node has a bucket of terms that are checked one by one. When that fills, the terms that test a common subject
//! move into a split, which has a node for each value or interval that they accept. There the same happens with their
//! other atoms. So the tree takes its shape from the rules, and an event visits only the nodes that its values lead to.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashMap;
use slab::Slab;
use smallvec::SmallVec;

use super::Stored;
use super::intervals::Intervals;
use crate::condition::{Atom, Tier};
use crate::point::{Bound, Point};
use crate::subject::{Observations, Seen};
use crate::verdicts::{Verdict, is_point};

/// A bucket is first split at this size.
const BUCKET: usize = 4;
/// A term is copied to no more nodes than this, unless one of its atoms alone has more regions.
const MOST_COPIES: u32 = 32;

/// A term at one node.
#[derive(Clone, Copy)]
pub struct Entry {
    pub term: u32,
    /// A bit for each of its atoms that the way to the node did not test.
    pub pending: u32,
    /// Whether the rule matches if those hold.
    pub is_sure: bool,
}

#[derive(Default)]
pub struct Node {
    bucket: SmallVec<[Entry; 1]>,
    /// How many entries stayed in the bucket when it was last split.
    stayed: u32,
    /// Ordered by subject.
    splits: Box<[Split]>,
}

struct Split {
    subject: u32,
    points: HashMap<Bound, Node>,
    intervals: Intervals<Node>,
}

impl Entry {
    /// The atoms that are still to be tested, with their bits.
    pub fn atoms(self, atoms: &[Atom]) -> impl Iterator<Item = (u32, &Atom)> + Clone {
        (0..u32::BITS).map(|at| 1 << at).zip(atoms).filter(move |(bit, _)| self.pending & bit != 0)
    }

    /// The subjects that the entry can be split on.
    fn choices(self, terms: &Slab<Stored>) -> SmallVec<[(Tier, u32); 4]> {
        let Stored { atoms, measures, .. } = &terms[self.term as usize];
        let measure = |bit: u32| measures[bit.trailing_zeros() as usize];
        let tested = Self { pending: !self.pending, ..self }.atoms(atoms);
        let copies = tested.fold(1, |copies: u32, (bit, _)| copies.saturating_mul(measure(bit).1));
        let is_affordable =
            |bit| copies == 1 || measure(bit).1 == 1 || copies.saturating_mul(measure(bit).1) <= MOST_COPIES;
        // Of several atoms about one subject, a split tests the first.
        let is_first =
            |bit, atom: &Atom| self.atom(atom.subject, terms).is_some_and(|(first, _)| first == bit);
        let usable = self.atoms(atoms).filter(|&(bit, atom)| is_affordable(bit) && is_first(bit, atom));
        usable.filter_map(|(bit, atom)| Some((measure(bit).0?, atom.subject))).collect()
    }

    fn atom(self, subject: u32, terms: &Slab<Stored>) -> Option<(u32, &Atom)> {
        self.atoms(&terms[self.term as usize].atoms).find(|(_, atom)| atom.subject == subject)
    }
}

impl Node {
    pub fn insert(&mut self, entry: Entry, terms: &Slab<Stored>) {
        if !self.splits.is_empty() {
            let choices = entry.choices(terms);
            let best = choices.iter().map(|&(tier, _)| tier).min();
            let mut subjects = choices.iter().filter(|(tier, _)| Some(*tier) == best);
            if let Some(at) = subjects.find_map(|&(_, subject)| self.position(subject).ok()) {
                return self.splits[at].insert(entry, terms);
            }
        }
        self.bucket.push(entry);
        if self.bucket.len() >= BUCKET.max(2 * self.stayed as usize) {
            self.split(terms);
        }
    }

    fn position(&self, subject: u32) -> Result<usize, usize> {
        self.splits.binary_search_by_key(&subject, |split| split.subject)
    }

    /// Moves each entry that shares a subject with another, or with a split, to the split on the best such subject.
    fn split(&mut self, terms: &Slab<Stored>) {
        let entries: Vec<_> = self.bucket.drain(..).map(|entry| (entry, entry.choices(terms))).collect();
        let mut users: HashMap<u32, usize> =
            self.splits.iter().map(|it| (it.subject, entries.len())).collect();
        for (_, subject) in entries.iter().flat_map(|(_, choices)| choices) {
            *users.entry(*subject).or_default() += 1;
        }
        let mut splits = std::mem::take(&mut self.splits).into_vec();
        for (entry, choices) in entries {
            let shared = choices.into_iter().filter(|(_, subject)| users[subject] > 1);
            let Some((_, subject)) = shared.min_by_key(|(tier, subject)| (*tier, Reverse(users[subject])))
            else {
                self.bucket.push(entry);
                continue;
            };
            let at = splits.binary_search_by_key(&subject, |split| split.subject).unwrap_or_else(|at| {
                splits.insert(at, Split { subject, points: HashMap::new(), intervals: Intervals::default() });
                at
            });
            splits[at].insert(entry, terms);
        }
        self.bucket.shrink_to_fit();
        (self.splits, self.stayed) = (splits.into(), self.bucket.len() as u32);
    }

    /// Removes an entry, and says whether it was there.
    pub fn remove(&mut self, entry: Entry, terms: &Slab<Stored>) -> bool {
        for (_, atom) in entry.atoms(&terms[entry.term as usize].atoms) {
            if let Ok(at) = self.position(atom.subject)
                && self.splits[at].remove(entry, terms)
            {
                if self.splits[at].is_empty() {
                    self.splits =
                        std::mem::take(&mut self.splits).into_iter().filter(|it| !it.is_empty()).collect();
                }
                return true;
            }
        }
        let at = self.bucket.iter().rposition(|known| known.term == entry.term);
        at.map(|at| self.bucket.swap_remove(at)).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.bucket.is_empty() && self.splits.is_empty()
    }

    /// Visits the entries that an event leads to. They are not sure if it `guessed` on the way.
    pub fn search(&self, event: &mut Observations<'_>, guessed: bool, found: &mut Vec<Entry>) {
        found.extend(self.bucket.iter().map(|&entry| Entry { is_sure: entry.is_sure && !guessed, ..entry }));
        for split in &self.splits {
            match event.get(split.subject) {
                Seen::One(point) => split.visit(point, &mut |node| node.search(event, guessed, found)),
                Seen::Many(points) => {
                    // Many items may lead to one node, which is searched once.
                    let mut nodes: SmallVec<[&Node; 8]> = SmallVec::new();
                    let mut seen = hashbrown::HashSet::new();
                    for same in points.chunk_by(|a, b| a == b) {
                        split.visit(same[0], &mut |node| {
                            if split.intervals.is_empty() || seen.insert(std::ptr::from_ref(node)) {
                                nodes.push(node);
                            }
                        });
                    }
                    nodes.into_iter().for_each(|node| node.search(event, guessed, found));
                }
                Seen::Unknown => {
                    split.points.values().for_each(|node| node.search(event, true, found));
                    split.intervals.visit(None, &mut |node| node.search(event, true, found));
                }
            }
        }
    }
}

impl Split {
    #[inline]
    fn visit<'t>(&'t self, point: Point<'_>, visit: &mut impl FnMut(&'t Node)) {
        self.points.get(&point).into_iter().for_each(&mut *visit);
        self.intervals.visit(Some(point), visit);
    }

    fn insert(&mut self, entry: Entry, terms: &Slab<Stored>) {
        let Some((bit, atom)) = entry.atom(self.subject, terms) else { return };
        for (region, verdict) in atom.verdicts.regions() {
            let is_sure = entry.is_sure && verdict == Verdict::Yes;
            self.update(&region, |node| {
                node.insert(Entry { pending: entry.pending & !bit, is_sure, ..entry }, terms)
            });
        }
    }

    fn remove(&mut self, entry: Entry, terms: &Slab<Stored>) -> bool {
        let Some((bit, atom)) = entry.atom(self.subject, terms) else { return false };
        let (below, mut found) = (Entry { pending: entry.pending & !bit, ..entry }, false);
        for (region, _) in atom.verdicts.regions() {
            self.update(&region, |node| found = node.remove(below, terms));
            // An entry is in all of its regions, or in none.
            if !found {
                break;
            }
        }
        found
    }

    /// Changes the node for a region, which is there only as long as it is not empty.
    fn update(&mut self, region: &Range<Point<'_>>, change: impl FnOnce(&mut Node)) {
        let keeps = |node: &mut Node| {
            change(node);
            !node.is_empty()
        };
        if !is_point(region) {
            self.intervals.update(region, keeps);
        } else if !keeps(self.points.entry(region.start.into()).or_default()) {
            self.points.remove(&region.start);
        }
    }

    fn is_empty(&self) -> bool {
        self.points.is_empty() && self.intervals.is_empty()
    }
}
