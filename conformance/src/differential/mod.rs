//! Comparing jsonglot with the reference implementations on generated programs.

mod jsonata;
mod jsonexpr;
mod jsonlogic;
mod jsonquery;

use std::fmt::Write;

use anyhow::{Result, ensure};
use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::cases::{Answer, Case};

use crate::{cross, node, repository, suite};

/// A reference implementation, and how to make programs for it.
pub struct Reference {
    /// Its name in `conformance/references/engines.js`.
    pub engine: &'static str,
    /// The dialect that it implements.
    pub dialect: Dialect,
    /// The flags under which we give its answers.
    pub flags: &'static [&'static str],
    /// Makes a program and an input.
    pub generate: fn(&mut Rng) -> Trial,
    /// Where we mean to differ from it.
    pub stated: &'static [Stated],
}

/// A generated program, and the JSON text of its input if it has one.
pub struct Trial {
    /// The program.
    pub source: String,
    /// The input.
    pub input: Option<String>,
}

/// A difference that the dialect's page states.
pub struct Stated {
    /// The words with which the page states it.
    pub words: &'static str,
    /// Whether it explains a disagreement, given the trial, our answer and theirs.
    pub explains: fn(&Trial, &Answer, &Answer) -> bool,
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
        let mut rng = Rng::with_seed(seed);
        (1..=count).map(move |line| {
            let Trial { source, input } = (self.generate)(&mut rng);
            let mut case = Case::new(self.dialect, source, input);
            (case.name, case.line) = (format!("{} seed {seed}", self.engine), line);
            case.options = self.flags.iter().map(|&flag| (flag.into(), "true".into())).collect();
            case.expected = case.answer(&case.builder().unoptimised());
            case
        })
    }

    /// Compares answers, and gives a summary and the unexplained differences, shortest first.
    pub fn compare(&self, seed: u64, count: usize) -> Result<(String, Vec<String>)> {
        let page = std::fs::read_to_string(repository(&format!("docs/{}.md", self.dialect)))?;
        let page = page.split_whitespace().collect::<Vec<_>>().join(" ");
        for stated in self.stated {
            ensure!(
                page.contains(stated.words),
                "docs/{}.md does not state \"{}\"",
                self.dialect,
                stated.words
            );
        }
        let cases: Vec<_> = self.cases(seed, count).collect();
        let trials = cases.iter().map(|case| (case.source.as_str(), case.inputs.first().map(String::as_str)));
        let (mut same, mut values, mut explained, mut unexplained) =
            (0, 0, vec![0; self.stated.len()], Vec::new());
        for (case, theirs) in cases.iter().zip(node::answers(self.engine, trials)?) {
            let (trial, ours) =
                (Trial { source: case.source.clone(), input: case.inputs.first().cloned() }, &case.expected);
            let input = trial.input.as_deref().unwrap_or("none");
            if let Err(why) = suite::check(case) {
                unexplained.push(format!("our own runs disagree: {why}\n  input    {input}"));
            } else if theirs.admits(ours, false) {
                (same, values) = (same + 1, values + usize::from(matches!(ours, Answer::Value(_))));
            } else if let Some(place) =
                self.stated.iter().position(|stated| (stated.explains)(&trial, ours, &theirs))
            {
                explained[place] += 1;
            } else {
                unexplained
                    .push(format!("{}\n  input  {input}\n  ours   {ours}\n  theirs {theirs}", trial.source));
            }
        }
        unexplained.sort_by_key(|difference| difference.find('\n'));
        unexplained.dedup_by(|a, b| a.lines().next() == b.lines().next());
        let mut summary = format!(
            "{}: {count} programs, {same} agree ({values} on a value), {} unexplained\n",
            self.engine,
            unexplained.len()
        );
        for (stated, count) in self.stated.iter().zip(explained) {
            writeln!(summary, "  {count:>6} stated: {}", stated.words)?;
        }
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
        let answers = translated.iter().zip(node::answers(self.engine, trials)?);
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

/// Whether an answer is an error whose message has these words.
fn fails_with(answer: &Answer, words: &str) -> bool {
    matches!(answer, Answer::Error(error) if error.message().contains(words))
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
