//! Searching a list by a hash index.
//!
//! An index only rules items out: those for which the loop's body would certainly not fail, have an effect or
//! contribute to the result. The body is still evaluated for all the others, in order, so the result cannot change.

mod member;
mod method;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use jsonglot_ir::Loop;
use jsonglot_ir::facts::Class;
use jsonglot_value::{Heap, Stop, Value};

use super::walk::{Items, Walker};
use super::{Compiled, Compiler};
use crate::analyse::search::{Term, plans};
use crate::run::Run;
use crate::run::index::{Groups, Index, Subject};
use crate::run::table::{Entries, Table};
pub(super) use member::is_member;
pub use method::Method;
use method::mixed;

/// The most groups in an index.
const MOST_GROUPS: usize = 64;
/// Keys and probes are compiled again for a search, and so are those of searches within them, to this depth.
const DEEPEST: usize = 2;

/// Whether there is room for a table of so many entries.
fn is_affordable(count: usize, heap: &Heap) -> bool {
    i32::try_from(count).is_ok() && count < heap.room() / 2 / Table::ENTRY_BYTES
}

/// A compiled [`Plan`](crate::analyse::search::Plan).
pub(super) struct Search {
    terms: Vec<Term<Compiled, usize>>,
    /// The slots from outside the item that the keys read.
    reads: Vec<usize>,
    /// The slot of the outermost frame that keeps track of the lists.
    slot: usize,
    /// The steps that evaluating all the terms takes.
    weight: usize,
    /// Whether the loop binds the item's position.
    is_positional: bool,
}

/// The hashes to look up in one index.
pub(super) struct Lookups(Rc<Index>, Vec<u64>);

impl Compiler {
    /// The searches that together rule out items of a loop. It must have been compiled, so that its locals have slots.
    pub(super) fn searches(&mut self, each: &Loop) -> Vec<Search> {
        if !self.may_index() || self.searches == DEEPEST {
            return Vec::new();
        }
        (self.searches, self.repeats) = (self.searches + 1, self.repeats + 1);
        let searches = plans(each).into_iter().map(|plan| {
            let (terms, weight) = self.weighed(|this| {
                let terms = plan.terms.iter().map(|term| match *term {
                    Term::BindKey(local, key) => Term::BindKey(this.scopes.bind(local), this.value(key)),
                    Term::BindProbe(local, probe) => {
                        Term::BindProbe(this.scopes.bind(local), this.value(probe))
                    }
                    Term::TestKey(key, wanted) => Term::TestKey(this.value(key), wanted),
                    Term::TestProbe(probe, wanted) => Term::TestProbe(this.value(probe), wanted),
                    Term::Compare(comparison, pair) => {
                        Term::Compare(comparison, pair.map(|it| this.value(it)))
                    }
                });
                terms.collect()
            });
            let reads = plan.reads.iter().filter_map(|&local| self.scopes.slot(local)).collect();
            Search {
                terms,
                reads,
                slot: self.scopes.add_outermost(),
                weight,
                is_positional: each.walk.index.is_some(),
            }
        });
        let searches = searches.collect();
        (self.searches, self.repeats) = (self.searches - 1, self.repeats - 1);
        searches
    }
}

/// The index lookups that find every item which the loop cannot skip, or `None` if it must scan them all.
pub(super) fn lookups<'a>(
    searches: &'a [Search],
    walker: &Walker,
    items: Items<'a>,
    run: &mut Run<'a>,
) -> Result<Option<Vec<Lookups>>, Stop> {
    if !items.is_array() || run.heap.has_verbatim() {
        return Ok(None);
    }
    // Ask every search, even if an earlier one has no index yet, so that each counts this scan.
    let each: Vec<_> =
        searches.iter().map(|search| search.lookups(walker, items, run)).collect::<Result<_, _>>()?;
    Ok(each.into_iter().collect())
}

/// The positions that the lookups find, in order and once each.
pub(super) fn candidates(lookups: &[Lookups]) -> impl Iterator<Item = usize> {
    let mut heads = BinaryHeap::new();
    for Lookups(index, hashes) in lookups {
        let found = hashes.iter().flat_map(|&hash| index.table.get(hash));
        heads.extend(found.filter_map(|places| Head::of(places, &index.table)));
    }
    let mut last = None;
    std::iter::from_fn(move || {
        loop {
            let Head(Reverse(position), rest, table) = heads.pop()?;
            heads.extend(Head::of(rest, table));
            if last.replace(position) != Some(position) {
                return Some(position);
            }
        }
    })
}

/// A list of a table's places in a merge: the position of the first, which alone decides its order, and the rest.
struct Head<'i>(Reverse<usize>, &'i [i32], &'i Table);

impl<'i> Head<'i> {
    fn of(places: &'i [i32], table: &'i Table) -> Option<Self> {
        places.split_first().map(|(&first, rest)| Self(Reverse(table.position(first)), rest, table))
    }
}

impl Ord for Head<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Head<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Head<'_> {}

impl Search {
    fn lookups<'a>(
        &'a self,
        walker: &Walker,
        items: Items<'a>,
        run: &mut Run<'a>,
    ) -> Result<Option<Lookups>, Stop> {
        let Some(probes) = run.speculate(|run| self.probes(run))? else { return Ok(None) };
        // Probes of other classes may be compared in other ways, so they have an index of their own.
        let signature = probes.iter().fold(0, |bits, &probe| bits << 5 | Class::of(probe) as u64);
        let reads = self.reads.iter().map(|&slot| run.get(slot));
        let values: Vec<_> = std::iter::once(Value::array(items.values)).chain(reads).collect();
        let subject =
            Subject { slot: self.slot, values: &values, signature, is_positional: self.is_positional };
        let index = run.index(&subject, |run, positions, groups| {
            self.entries(&probes, walker, (items, positions), groups, run)
        })?;
        let Some(index) = index else { return Ok(None) };
        let hashes = run.speculate(|run| self.hashes(&index, &probes, items.values.len(), run.heap))?;
        Ok(hashes.flatten().map(|hashes| Lookups(index, hashes)))
    }

    /// A value for each term that any item could reach: its probe, or whether the probe has its wanted value, or else
    /// null.
    fn probes<'a>(&'a self, run: &mut Run<'a>) -> Result<Vec<Value<'a>>, Stop> {
        run.heap.charge(self.weight)?;
        let mut probes = vec![Value::NULL; self.terms.len()];
        for (term, value) in self.terms.iter().zip(&mut probes) {
            match term {
                Term::BindProbe(slot, probe) => probe.eval(run).map(|value| run.set(*slot, value))?,
                Term::Compare(_, [_, probe]) => *value = probe.eval(run)?,
                Term::TestProbe(probe, wanted)
                    if wanted.truth.test(probe.eval(run)?, run.heap)? != wanted.verdict =>
                {
                    *value = false.into();
                    break;
                }
                _ => {}
            }
        }
        Ok(probes)
    }

    /// The entries of the items at some positions: each goes under a hash of its group and its keys. Items are in the
    /// same group if their comparisons use the same methods.
    fn entries<'a>(
        &'a self,
        probes: &[Value<'a>],
        walker: &Walker,
        (items, positions): (Items<'a>, Range<usize>),
        groups: &mut Groups,
        run: &mut Run<'a>,
    ) -> Result<Option<Entries>, Stop> {
        let mut entries = Entries::new();
        let mut filing = Filing::default();
        for position in positions {
            walker.enter(run, items, position, items.values[position])?;
            filing.group.clear();
            filing.hashes.splice(.., [0]);
            // An item whose key fails stays a candidate, so that the loop raises the failure if it gets that far.
            if run.attempt(|run| self.file(&mut filing, probes, run))? == Some(false) {
                filing.hashes.clear();
            }
            // Record the group even for an item that is ruled out, because converting a probe for that group may fail.
            let group = groups.iter().position(|known| *known == filing.group).unwrap_or_else(|| {
                groups.push(filing.group.clone());
                groups.len() - 1
            });
            let count = position.max(entries.len() + filing.hashes.len());
            if groups.len() > MOST_GROUPS || !is_affordable(count, run.heap) {
                return Ok(None);
            }
            entries.extend(filing.hashes.iter().map(|&hash| (mixed(hash, group as u64), position as u32)));
        }
        run.heap.charge(4 * entries.len())?;
        Ok(Some(entries))
    }

    /// Works out the group and the hashes of the item that is bound, and says whether it can be a candidate at all.
    fn file<'a>(
        &'a self,
        filing: &mut Filing,
        probes: &[Value<'a>],
        run: &mut Run<'a>,
    ) -> Result<bool, Stop> {
        let heap = run.heap;
        for (at, (term, &probe)) in self.terms.iter().zip(probes).enumerate() {
            match term {
                Term::BindKey(slot, key) => key.eval(run).map(|value| run.set(*slot, value))?,
                Term::TestKey(key, wanted) if wanted.truth.test(key.eval(run)?, heap)? != wanted.verdict => {
                    return Ok(false);
                }
                Term::TestProbe(..) if probe.as_bool() == Some(false) => return Ok(false),
                Term::Compare(comparison, [key, _]) => {
                    let key = key.eval(run)?;
                    let classes = [key, probe].map(Class::of);
                    let method =
                        *filing.methods.entry((at, classes[0])).or_insert_with(|| comparison.method(classes));
                    match method {
                        Method::Never => return Ok(false),
                        Method::ForProbe if !comparison.holds([key, probe], heap)? => return Ok(false),
                        Method::Unknown => break,
                        Method::Hash(conversions) => {
                            let mut hashes = filing.hashes.clone();
                            comparison.mix(&mut hashes, 0, key, conversions, heap)?;
                            filing.hashes = hashes;
                        }
                        Method::Passes | Method::ForKey(_) | Method::ForProbe => {}
                    }
                    filing.group.push(method);
                }
                _ => {}
            }
        }
        Ok(true)
    }

    /// The hashes to look up for some probes. `None` if there are more hashes than items, so that a scan is cheaper.
    fn hashes<'a>(
        &self,
        index: &Index,
        probes: &[Value<'a>],
        len: usize,
        heap: &'a Heap,
    ) -> Result<Option<Vec<u64>>, Stop> {
        let comparisons = self.terms.iter().zip(probes).filter_map(|(term, &probe)| match term {
            Term::Compare(comparison, _) => Some((comparison, probe)),
            _ => None,
        });
        let is_longer = |probe: Value<'_>| probe.as_array().is_some_and(|list| list.len() > 4 * len);
        if comparisons.clone().any(|(comparison, probe)| comparison.is_list(1) && is_longer(probe)) {
            return Ok(None);
        }
        let (mut all, mut hashes) = (Vec::new(), Vec::new());
        for (group, methods) in index.groups.iter().enumerate() {
            hashes.splice(.., [0]);
            for (&method, (comparison, probe)) in methods.iter().zip(comparisons.clone()) {
                heap.charge(4)?;
                match method {
                    Method::Hash(conversions) => comparison.mix(&mut hashes, 1, probe, conversions, heap)?,
                    Method::ForKey(class)
                        if !comparison.holds([class.only().unwrap_or(Value::NULL), probe], heap)? =>
                    {
                        hashes.clear();
                        break;
                    }
                    _ => {}
                }
            }
            all.extend(hashes.iter().map(|&hash| mixed(hash, group as u64)));
        }
        all.sort_unstable();
        all.dedup();
        Ok(Some(all))
    }
}

/// Scratch state that is reused from item to item while an index is built.
#[derive(Default)]
struct Filing {
    group: Vec<Method>,
    hashes: Vec<u64>,
    /// The method for each term and class of key that has been met.
    methods: HashMap<(usize, Class), Method>,
}
