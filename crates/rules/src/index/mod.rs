//! The terms of all the rules of a set, and finding those that may hold of an event.

mod intervals;
mod tree;

use std::sync::Arc;

use jsonglot_value::{Heap, Stop, Value};
use slab::Slab;

use crate::analyse::Analysed;
use crate::condition::{Atom, Term, Tier};
use crate::rule::Rule;
use crate::subject::{Observations, Scratch, Seen, Subjects};
use crate::verdicts::Verdict;
pub use tree::Entry;
use tree::Node;

/// A term, with the rule that it is of.
struct Stored {
    atoms: Box<[Atom]>,
    /// Each atom's tier and its number of regions, which take long to work out for a large set of values.
    measures: Box<[(Option<Tier>, u32)]>,
    rule: Arc<Rule>,
    /// The place of the rule in the set.
    order: u64,
}

#[derive(Default)]
pub struct Index {
    terms: Slab<Stored>,
    subjects: Subjects,
    root: Node,
}

impl Index {
    /// Adds a rule, and returns the numbers of its terms.
    pub fn insert(
        &mut self,
        rule: &Arc<Rule>,
        order: u64,
        Analysed { condition, subjects }: Analysed,
    ) -> Box<[u32]> {
        let add = |Term { mut atoms, is_exact }| {
            for atom in &mut atoms {
                let (source, projection) = &subjects[atom.subject as usize];
                atom.subject = self.subjects.acquire(source, projection, &atom.verdicts);
                atom.verdicts.shrink_to_fit();
            }
            let measures =
                atoms.iter().map(|atom| (atom.tier(), atom.verdicts.regions().count() as u32)).collect();
            let term =
                self.terms.insert(Stored { atoms: atoms.into(), measures, rule: rule.clone(), order }) as u32;
            self.root.insert(Entry { term, pending: self.all_atoms(term), is_sure: is_exact }, &self.terms);
            term
        };
        condition.0.into_iter().map(add).collect()
    }

    pub fn remove(&mut self, terms: &[u32]) {
        for &term in terms {
            self.root.remove(Entry { term, pending: self.all_atoms(term), is_sure: false }, &self.terms);
            self.terms
                .remove(term as usize)
                .atoms
                .iter()
                .for_each(|atom| self.subjects.release(atom.subject, &atom.verdicts));
        }
    }

    fn all_atoms(&self, term: u32) -> u32 {
        ((1u64 << self.terms[term as usize].atoms.len()) - 1) as u32
    }

    pub fn rule(&self, entry: Entry) -> &Arc<Rule> {
        &self.terms[entry.term as usize].rule
    }

    /// Leaves in `found` one entry for each rule that matches the event or must run to tell, in order.
    pub fn search<'a>(
        &'a self,
        event: Value<'a>,
        heap: &'a Heap,
        scratch: &'a mut Scratch,
        found: &mut Vec<Entry>,
    ) -> Result<(), Stop> {
        let mut event = Observations::new(&self.subjects, event, heap, scratch)?;
        found.clear();
        self.root.search(&mut event, false, found);
        found.retain_mut(|entry| entry.pending == 0 || self.check(entry, &mut event));
        let order = |entry: &Entry| self.terms[entry.term as usize].order;
        found.sort_unstable_by_key(|entry| (order(entry), !entry.is_sure));
        found.dedup_by_key(|entry| order(entry));
        Ok(())
    }

    /// Tests the atoms that the tree did not, and says whether the rule is still of interest.
    fn check(&self, entry: &mut Entry, event: &mut Observations<'_>) -> bool {
        for (_, Atom { subject, verdicts, .. }) in entry.atoms(&self.terms[entry.term as usize].atoms) {
            let verdict = match event.get(*subject) {
                Seen::One(point) => verdicts.at(point),
                Seen::Many(points) => points.iter().map(|&it| verdicts.at(it)).max().unwrap_or(Verdict::No),
                Seen::Unknown => Verdict::Maybe,
            };
            entry.is_sure &= verdict == Verdict::Yes;
            if verdict < Verdict::Maybe {
                return verdict == Verdict::Fails;
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use jsonglot::Dialect;

    use super::*;
    use crate::analyse::analyse;

    fn add(index: &mut Index, dialect: Dialect, source: &str) -> Box<[u32]> {
        let program = dialect.compile(source).unwrap();
        let analysed = analyse(&program);
        index.insert(&Rule::new(source, program, true).into(), index.terms.len() as u64, analysed)
    }

    /// How many entries the tree leads an event to, and how many of the rules that remain must run.
    fn work(index: &Index, event: &str) -> (usize, usize) {
        let (heap, mut scratch, mut found) = (Heap::default(), Scratch::default(), Vec::new());
        let event = heap.read(event, &jsonglot_value::Demand::whole()).unwrap();
        let mut seen = Observations::new(&index.subjects, event, &heap, &mut scratch).unwrap();
        index.root.search(&mut seen, false, &mut found);
        let visited = found.len();
        index.search(event, &heap, &mut scratch, &mut found).unwrap();
        (visited, found.iter().filter(|entry| !entry.is_sure).count())
    }

    #[test]
    fn an_event_meets_few_of_many_rules_and_removing_them_leaves_nothing() {
        let event = r#"{"n": 500, "digits": "500", "s": "k500/x", "tags": ["k500", "b"], "l": [{"k": 500}], "k": "K500", "paths": ["/a/500/"]}"#;
        for (dialect, source, runs) in [
            (Dialect::JsonLogic, r#"{"==": [{"var": "n"}, "N"]}"#, 0),
            (Dialect::JsonLogic, r#"{"==": [{"var": "digits"}, N]}"#, 0),
            (Dialect::JsonLogic, r#"{"<=": [N, {"var": "n"}, N.5]}"#, 0),
            (Dialect::JsonLogic, r#"{"!": {"!==": [{"var": "n"}, N]}}"#, 0),
            (Dialect::JsonLogic, r#"{"starts_with": [{"var": "s"}, "kN/"]}"#, 0),
            (Dialect::JsonLogic, r#"{"if": [{"===": [{"var": "n"}, N]}, "yes", false]}"#, 0),
            (Dialect::JsonLogic, r#"{"in": ["kN", {"var": "tags"}]}"#, 1),
            (Dialect::JsonLogic, r#"{"some": [{"var": "l"}, {"==": [{"var": "k"}, N]}]}"#, 1),
            (Dialect::JsonLogic, r#"{"in": ["kN/", {"var": "s"}]}"#, 1),
            (Dialect::JsonLogic, r#"{"ends_with": [{"var": "s"}, "kN/x"]}"#, 0),
            (Dialect::JsonLogic, r#"{"some": [{"var": "paths"}, {"in": ["/N/", {"var": ""}]}]}"#, 1),
            (Dialect::JsonQuery, r#"regex(.s, "kN/x$")"#, 1),
            (Dialect::Jsonata, r#"$contains($uppercase(s), "KN/") and $contains(s, "x")"#, 0),
            (Dialect::JsonQuery, r#"(.x == N) or (.n in [N, "a"])"#, 1),
            (Dialect::JsonQuery, r#"regex(.s, "^kN/")"#, 1),
            (Dialect::JsonExpr, r#"{"$matchesAll": {"n": {"$between": {"min": N, "max": N}}}}"#, 0),
            (
                Dialect::Computo,
                r#"["not", ["or", ["<", ["$input", "/n"], N], [">", ["$input", "/n"], N]]]"#,
                0,
            ),
            (Dialect::Jsonata, r#"$lowercase(k) = "kN" and $exists(tags)"#, 0),
            (Dialect::Jsonata, r#"s >= "kN/" and s < "kN0""#, 0),
            (Dialect::Jsonata, r#"$sum(l.k) * 2 - n = N"#, 0),
        ] {
            let mut index = Index::default();
            let terms: Vec<_> =
                (1..1000).map(|n| add(&mut index, dialect, &source.replace('N', &n.to_string()))).collect();
            let (visited, ran) = work(&index, event);
            assert!((1..8).contains(&visited) && ran == runs, "{source}: {visited} visited, {ran} ran");
            terms.iter().for_each(|terms| index.remove(terms));
            assert!(index.root.is_empty() && index.subjects.is_empty(), "{source}");
        }
    }

    #[test]
    fn a_conjunction_of_disjunctions_does_not_blow_up() {
        let source: Vec<_> = (0..200).map(|n| format!("(a{n} = 1 or b{n} = 2 or c{n} = 3)")).collect();
        assert!(
            (1..=16).contains(&add(&mut Index::default(), Dialect::Jsonata, &source.join(" and ")).len())
        );
    }
}
