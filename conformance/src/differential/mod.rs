//! Comparing jsonglot with the reference implementations on generated programs.

mod excuse;
pub mod joins;
mod jsonata;
mod jsonexpr;
mod jsonlogic;
mod jsonquery;

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::Result;
use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::internal::cases::Case;
use jsonglot::internal::*;

use crate::{cross, node, repository, suite};
pub use excuse::{Difference, StatedPair};

/// See [`Reference::joins`].
pub const JOINS: usize = 10;

/// A reference implementation, and how to make programs for it.
pub struct Reference {
    /// Its name in `conformance/references/engines.js`.
    pub engine: &'static str,
    /// The dialect that it implements.
    pub dialect: Dialect,
    /// The options under which we give its answers.
    pub options: &'static [(&'static str, &'static str)],
    /// Makes a program and an input.
    pub generate: fn(&mut Rng) -> Trial,
    /// Whether it can run [`joins`], which are then one program in [`JOINS`].
    pub joins: bool,
    /// The stated differences whose cause cannot be removed. The others are in `conformance/references/stated`.
    pub pairs: &'static [StatedPair],
}

/// A generated program, and the JSON text of its input if it has one.
pub struct Trial {
    /// The program.
    pub source: String,
    /// The input.
    pub input: Option<String>,
}

/// Every reference.
pub fn references() -> impl Iterator<Item = &'static Reference> {
    [jsonlogic::REFERENCES, jsonquery::REFERENCES, jsonexpr::REFERENCES, jsonata::REFERENCES]
        .into_iter()
        .flatten()
}

impl Reference {
    /// Generated cases, each expecting what we give unoptimised. One seed always gives the same.
    pub fn cases(&self, seed: u64, count: usize) -> impl Iterator<Item = Case> {
        let (mut rng, mut for_joins) = (Rng::with_seed(seed), Rng::with_seed(seed));
        (1..=count).map(move |line| {
            let join = (self.joins && line % JOINS == 0).then(|| joins::trial(&mut for_joins, self.dialect));
            let Trial { source, input } = join.flatten().unwrap_or_else(|| (self.generate)(&mut rng));
            let mut case = Case::new(self.dialect, source, input);
            (case.name, case.line) = (format!("{} seed {seed}", self.engine), line);
            case.options = self.options.iter().map(|&(name, value)| (name.into(), value.into())).collect();
            case.expected = case.answer(&case.builder().unoptimised());
            case
        })
    }

    /// The cases on which the reference does not give the answer that they expect.
    pub fn differences<'c>(&self, cases: &'c [Case]) -> Result<Vec<Difference<'c>>> {
        let answers = node::answers(self.engine, &[], cases.iter().map(program_and_input))?;
        let differing =
            cases.iter().zip(answers).filter(|(case, theirs)| !theirs.admits(&case.expected, false));
        Ok(differing.map(|(case, theirs)| Difference { case, theirs, amended: None, excuse: None }).collect())
    }

    /// Compares answers, and gives a summary and the unexplained differences, shortest first.
    pub fn compare(&self, seed: u64, count: usize) -> Result<(String, Vec<String>)> {
        let cases: Vec<_> = self.cases(seed, count).collect();
        let mut differences = self.differences(&cases)?;
        self.excuse(&mut differences)?;
        let (mut stated, mut unexplained) = (BTreeMap::<_, usize>::new(), Vec::new());
        for difference in &differences {
            match &difference.excuse {
                Some(words) => *stated.entry(words).or_default() += 1,
                None => unexplained.push(difference.to_string()),
            }
        }
        unexplained.extend(cases.iter().filter_map(|case| {
            let (why, input) = (suite::check(case).err()?, program_and_input(case).1.unwrap_or("none"));
            Some(format!("our own runs disagree: {why}\n  input    {input}"))
        }));
        let mut summary = format!(
            "{}: {count} programs, {} agree, {} stated, {} unexplained\n",
            self.engine,
            count - differences.len(),
            stated.values().sum::<usize>(),
            unexplained.len()
        );
        for (words, count) in stated {
            writeln!(summary, "  {count:>6} stated: {words}")?;
        }
        unexplained.sort_by_key(|difference| difference.find("\n  input"));
        Ok((summary, unexplained))
    }

    /// Runs our translations of the computations in `conformance/cross` on the reference, and gives a summary and
    /// those that miss the result.
    pub fn run_translations(&self) -> Result<(String, Vec<String>)> {
        let computations = cross::load(&repository("conformance/cross/computations.jsonl"))?;
        let spelled = computations
            .iter()
            .filter(|computation| computation.cases.iter().any(|case| case.dialect == self.dialect));
        let others =
            spelled.flat_map(|computation| &computation.cases).filter(|case| case.dialect != self.dialect);
        let translated: Vec<_> =
            others.filter_map(|case| Some((case, cross::judge(case, self.dialect, &[]).1?))).collect();
        let trials = translated
            .iter()
            .map(|(case, translation)| (translation.source(), case.inputs.first().map(String::as_str)));
        let answers = translated.iter().zip(node::answers(self.engine, &[], trials)?);
        let misses = answers.filter(|((case, _), answer)| !case.accepts(answer));
        let misses: Vec<_> = misses
            .map(|((case, translation), answer)| {
                format!("{}: {} gives {answer}", case.name, translation.source())
            })
            .collect();
        Ok((
            format!("{}: {} translations, {} miss the result\n", self.engine, translated.len(), misses.len()),
            misses,
        ))
    }
}

fn program_and_input(case: &Case) -> (&str, Option<&str>) {
    (&case.source, case.inputs.first().map(String::as_str))
}

/// One of some choices.
pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// The JSON text of any value. Its keys are `a`, `b` and `c`.
pub fn any_json(rng: &mut Rng, depth: usize) -> String {
    const SCALARS: &[&str] = &[
        "null", "true", "false", "0", "1", "2", "3", "-1", "-2.5", "0.5", "10", "\"\"", "\"a\"", "\"b\"",
        "\"ab c\"", "\"1\"", "\"2.5\"", "\"é\"",
    ];
    match rng.u8(..if depth == 0 { 1 } else { 4 }) {
        2 => {
            format!("[{}]", (0..rng.u8(..4)).map(|_| any_json(rng, depth - 1)).collect::<Vec<_>>().join(","))
        }
        3 => {
            let mut members = Vec::new();
            for key in ["a", "b", "c"] {
                members.extend(rng.bool().then(|| format!("\"{key}\":{}", any_json(rng, depth - 1))));
            }
            format!("{{{}}}", members.join(","))
        }
        _ => pick(rng, SCALARS).into(),
    }
}

/// The JSON text of a record with a number `n`, a string `s`, a boolean `t`, null `z`, arrays of numbers `ns`,
/// of strings `ss` and of objects `os` (with `n`, `s` and `a`), an object `o` like those, and anything in `a` and `b`.
pub fn record(rng: &mut Rng) -> String {
    fn list(rng: &mut Rng, item: fn(&mut Rng) -> String) -> String {
        format!("[{}]", (0..rng.u8(..5)).map(|_| item(rng)).collect::<Vec<_>>().join(","))
    }
    let number = |rng: &mut Rng| pick(rng, &["0", "1", "2", "3", "7", "-4", "2.5", "100"]).to_owned();
    fn text(rng: &mut Rng) -> String {
        format!("\"{}\"", pick(rng, &["", "a", "b", "ab", "Ab c", " x ", "a,b", "12", "héllo"]))
    }
    let object =
        |rng: &mut Rng| format!(r#"{{"n":{},"s":{},"a":{}}}"#, rng.i8(-1..4), text(rng), any_json(rng, 1));
    let members = [
        ("n", number(rng)),
        ("s", text(rng)),
        ("t", rng.bool().to_string()),
        ("z", "null".into()),
        ("ns", list(rng, number)),
        ("ss", list(rng, text)),
        ("os", list(rng, object)),
        ("o", object(rng)),
        ("a", any_json(rng, 2)),
        ("b", any_json(rng, 3)),
    ];
    format!("{{{}}}", members.map(|(key, value)| format!("\"{key}\":{value}")).join(","))
}
