//! Running an operator's template beside the target's spelling of it, to find where they differ.

use std::collections::HashSet;
use std::sync::PoisonError;

use fastrand::Rng;
use jsonglot_api::internal::Options;
use jsonglot_ir::Form;
use jsonglot_value::{Constant, Kind, Value};

use super::Translator;
use super::runner::{Ran, show};
use super::samples::{Classes, MISSING, ORDINARY, Sample};
use super::site::{Hole, Site};
use crate::Program;
use crate::internal::*;

/// How many choices of operands are tried, at most, times the number of operands.
const EFFORT: usize = 8000;

/// How a template and a spelling compare.
#[derive(Default)]
pub struct Findings {
    /// The most ordinary operands come first.
    pub differences: Vec<Difference>,
    /// The kinds of the operands on which they agree.
    pub agreed: HashSet<Vec<String>>,
    /// What both can give, and what the target can give that merely looks the same.
    pub gives: Classes,
    /// The kind of all the target's values, and the value of all runs.
    pub kind: Option<Kind>,
    pub always: Option<Constant>,
    /// What each gives if it has a path from its operand, and that leads nowhere.
    pub missing: Option<[Ran; 2]>,
}

/// Operands on which a template and a spelling differ, and what each gave.
pub struct Difference {
    pub kinds: Vec<String>,
    pub labels: Vec<String>,
    pub ours: Ran,
    pub theirs: Ran,
}

/// For each hole, the position of one of its samples. For a loop's body, positions past the end stand for a
/// choice for each item: among the samples like one of the first few, or among them all.
type Row = Vec<usize>;

fn rows(site: &Site) -> Vec<Row> {
    let sizes: Vec<_> = site
        .holes
        .iter()
        .map(|hole| hole.samples.len() + if hole.is_body { ORDINARY + 1 } else { 0 })
        .collect();
    let most = (EFFORT / sizes.len().max(1)).max(50);
    let mut rows: Vec<Row> = match sizes
        .iter()
        .try_fold(1usize, |count, &size| count.checked_mul(size))
        .filter(|&count| count <= most)
    {
        Some(count) => {
            let digits = |number: usize| {
                let digit =
                    |rest: &mut usize, size: &usize| Some(std::mem::replace(rest, *rest / size) % size);
                sizes.iter().scan(number, digit).collect()
            };
            (0..count).map(digits).collect()
        }
        None => {
            // Most operands are alike and ordinary, or the first odd one would hide all the others.
            let mut rng = Rng::with_seed(0);
            let mut row = |_| {
                let usual = rng.usize(..ORDINARY + 3);
                sizes
                    .iter()
                    .map(|&size| {
                        if rng.usize(..sizes.len()) < 2 {
                            rng.usize(..size.max(1))
                        } else {
                            usual % size.max(1)
                        }
                    })
                    .collect()
            };
            (0..most).map(&mut row).collect()
        }
    };
    // A missing value is the likeliest oddity, so it is the first example.
    let is_blank = |hole: &Hole, at: usize| {
        hole.samples.get(at).is_some_and(|sample| sample.label.starts_with(MISSING) || sample.label == "null")
    };
    let oddity = |(hole, &at): (&Hole, &usize)| if is_blank(hole, at) { 1 } else { 2 * at };
    rows.sort_by_cached_key(|row| site.holes.iter().zip(row).map(oddity).sum::<usize>());
    rows
}

/// The samples that a position in a row stands for.
fn chosen(samples: &[Sample], position: usize) -> Vec<&Sample> {
    let Some(like) = position.checked_sub(samples.len()) else { return vec![&samples[position]] };
    let class = samples
        .get(like)
        .filter(|_| like < ORDINARY)
        .map_or(Classes::JSON.or(Classes::ABSENT), |sample| sample.class);
    samples.iter().filter(|sample| sample.class.meets(class)).collect()
}

/// The kind and the label of each of the first few operands that a message must name.
fn telling(site: &Site, row: &Row, samples: &[Vec<&Sample>]) -> impl Iterator<Item = (String, String)> {
    let operands = site.holes.iter().zip(samples).zip(row);
    let varied = operands.filter(|((hole, _), at)| hole.samples.len() > 1 && !(hole.is_body && **at == 0));
    varied.take(4).map(|((hole, samples), _)| match (&samples[..], hole.is_body) {
        ([only], false) => (only.kind.clone(), only.label.clone()),
        ([only], true) => (format!("{} for each item", only.kind), format!("{} for each item", only.label)),
        _ => ("results that vary by item".into(), "results that vary by item".into()),
    })
}

impl Translator<'_> {
    /// How the target's spelling of a pattern compares with a template, if it has one that compiles.
    pub(super) fn probe(&self, template: &Program, pattern: &Form, site: &Site) -> Option<Findings> {
        let mut options = Options::default();
        let text = self.target.frontend().emit(pattern, &mut options).ok()?;
        let builder = (0..site.holes.len())
            .fold(self.target_builder(options), |builder, hole| builder.leaf(site.leaf(hole)));
        let spelling = builder.compile(&text).ok()?;
        let (mut findings, rows) = (Findings::default(), rows(site));
        let (mut kinds, mut theirs_only) = (Vec::new(), Classes::default());
        for row in &rows {
            let samples: Vec<_> =
                site.holes.iter().zip(row).map(|(hole, &position)| chosen(&hole.samples, position)).collect();
            let input =
                match site.subject.and_then(|subject| samples[subject].first()).map(|sample| &sample.value) {
                    // An input cannot fail or be missing. Whatever gave the subject has been compared already.
                    Some(None) => {
                        findings.gives = findings.gives.or(Classes::FAILURE);
                        continue;
                    }
                    input => input.and_then(Option::as_ref).map_or(Value::NULL, Constant::get),
                };
            let [ours, theirs] = [(template, false), (&spelling, true)].map(|(program, is_target)| {
                let values =
                    |samples: &Vec<&Sample>| samples.iter().map(|sample| sample.given(is_target)).collect();
                *site.choices.lock().unwrap_or_else(PoisonError::into_inner) =
                    samples.iter().map(values).collect();
                self.runner.run(program, input)
            });
            let class = theirs.as_ref().map_or(Classes::FAILURE, |value| Classes::of(value.get()));
            kinds.extend(
                theirs
                    .as_ref()
                    .map(|value| value.get().kind())
                    .filter(|kind| *kind != Kind::Absent && !kinds.contains(kind)),
            );
            if site
                .subject
                .is_some_and(|subject| samples[subject].iter().any(|sample| sample.label == MISSING))
            {
                findings.missing.get_or_insert_with(|| [ours.clone(), theirs.clone()]);
            }
            let (kinds, labels) = telling(site, row, &samples).unzip();
            if show(&ours) == show(&theirs) {
                let disguise = ours.as_ref().map_or(class, |value| Classes::of(value.get()));
                findings.gives = findings.gives.or(class).or(disguise);
                findings.always = ours.filter(|_| rows.len() == 1);
                findings.agreed.insert(kinds);
            } else {
                theirs_only = theirs_only.or(class);
                findings.differences.push(Difference { kinds, labels, ours, theirs });
            }
        }
        if !findings.gives.meets(Classes::JSON) {
            findings.gives = findings.gives.or(theirs_only);
        }
        findings.kind = if let [only] = kinds[..] { Some(only) } else { None };
        Some(findings)
    }
}
