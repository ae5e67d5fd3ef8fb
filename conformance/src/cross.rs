//! One computation in every dialect, and translation between them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result};
use jsonglot::internal::cases::{Answer, Case};
use jsonglot::{Dialect, Input, Program, Translation};
use serde_json::Value;

use crate::shaped::sampled;
use crate::suite::File;

/// One computation, spelled side by side in several dialects.
pub struct Spellings {
    /// What it computes.
    pub name: String,
    /// A case for each spelling. They have the same input, and expect the same result if the file gives one.
    pub cases: Vec<Case>,
    /// Whether it runs on a document of all the records, if it is a benchmark's task.
    pub over_document: bool,
}

/// Reads lines with a `name`, a program under each dialect's id, and perhaps `input`, `result`, and `options` by
/// dialect. A program that is a string is text.
pub fn load(path: &Path) -> Result<Vec<Spellings>> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let spellings = |line: &str| {
        let row: Value = serde_json::from_str(line).with_context(|| format!("{}: {line}", path.display()))?;
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        let case = |&dialect: &Dialect| {
            let mut case =
                Case::new(dialect, plain(row.get(dialect.name())?), row.get("input").map(Value::to_string));
            let options = row["options"][dialect.name()].as_object().into_iter().flatten();
            case.options = options.map(|(name, value)| (name.clone(), plain(value))).collect();
            case.expected =
                row.get("result").map_or(Answer::Absent, |result| Answer::Value(result.to_string()));
            case.name = plain(&row["name"]);
            Some(case)
        };
        Ok(Spellings {
            name: plain(&row["name"]),
            cases: Dialect::ALL.iter().filter_map(case).collect(),
            over_document: row["over"] == "document",
        })
    };
    text.lines().map(spellings).collect()
}

/// How a translation turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It has no caveats, and gave the same answers.
    Exact,
    /// It has caveats, and gave the same answers.
    Caveats,
    /// It has caveats, and gave some other answer.
    CaveatsApplied,
    /// There is none.
    Refused,
    /// It has no caveats and gave some other answer, or it does not compile.
    Wrong,
}

/// Translates a case's program, and compares the two on its input and on any further ones.
pub fn judge(case: &Case, target: Dialect, further: &[String]) -> (Verdict, Option<Translation>) {
    judge_program(case, case.builder().compile(&case.source).ok().as_ref(), target, further)
}

fn judge_program(
    case: &Case,
    original: Option<&Program>,
    target: Dialect,
    further: &[String],
) -> (Verdict, Option<Translation>) {
    let translated = original.and_then(|program| Some((target.translate(program).ok()?, program)));
    let Some((translation, original)) = translated else { return (Verdict::Refused, None) };
    let Ok(program) = translation.compile() else { return (Verdict::Wrong, Some(translation)) };
    let own = (!case.inputs.is_empty() || further.is_empty()).then_some(&case.inputs[..]);
    let agrees = own.into_iter().chain(further.chunks(1)).all(|texts| {
        let inputs: Vec<_> = texts.iter().map(|text| Input::Text(text)).collect();
        Answer::of(original, &inputs).agrees(&Answer::of(&program, &inputs))
    });
    let verdict = match (translation.is_exact(), agrees) {
        (true, true) => Verdict::Exact,
        (true, false) => Verdict::Wrong,
        (false, true) => Verdict::Caveats,
        (false, false) => Verdict::CaveatsApplied,
    };
    (verdict, Some(translation))
}

/// How many translations turned out each way, by source and target.
#[derive(Default)]
pub struct Matrix {
    counts: BTreeMap<(Dialect, Dialect, Verdict), usize>,
    /// Whether the further inputs are also the sample that each translation is made for.
    samples: bool,
    /// A description of each that is worse than was allowed.
    pub failures: Vec<String>,
}

impl Matrix {
    /// Translates every case into every other dialect. Only a wrong translation is a failure.
    pub fn of(files: &[File]) -> Self {
        let mut matrix = Self::default();
        for case in files.iter().flat_map(|file| &file.cases) {
            matrix.add(case, Dialect::ALL.iter().copied(), &[], &[Verdict::Wrong]);
        }
        matrix
    }

    /// Judges the translations of a case into some dialects. The verdicts in `failing` are failures.
    pub fn add(
        &mut self,
        case: &Case,
        targets: impl Iterator<Item = Dialect>,
        further: &[String],
        failing: &[Verdict],
    ) {
        let program = sampled(case, further.iter().filter(|_| self.samples).map(String::as_str));
        for target in targets.filter(|&target| target != case.dialect) {
            let (verdict, translation) = judge_program(case, program.as_ref(), target, further);
            *self.counts.entry((case.dialect, target, verdict)).or_default() += 1;
            if failing.contains(&verdict) {
                let text = translation.as_ref().map_or("", Translation::source);
                self.failures.push(format!(
                    "{verdict:?} in {target}: {}\n  {:.300}\n  {text:.300}\n  on {:.300}",
                    case.name,
                    case.source,
                    case.inputs.join(" ")
                ));
            }
        }
    }

    /// How many translations there were with these verdicts.
    pub fn count(&self, verdicts: &[Verdict]) -> usize {
        self.counts
            .iter()
            .filter(|((.., verdict), _)| verdicts.contains(verdict))
            .map(|(_, count)| count)
            .sum()
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Verdict::*;
        self.failures.iter().try_for_each(|failure| writeln!(f, "FAILED {failure}"))?;
        writeln!(f, "exact / with caveats / refused / wrong, from each row into each column")?;
        writeln!(
            f,
            "{:10}{}",
            "",
            Dialect::ALL.iter().map(|target| format!("{target:>20}")).collect::<String>()
        )?;
        for &source in Dialect::ALL {
            let cell = |&target: &Dialect| {
                let count = |verdict| self.counts.get(&(source, target, verdict)).copied().unwrap_or(0);
                let counts = format!(
                    "{}/{}/{}/{}",
                    count(Exact),
                    count(Caveats) + count(CaveatsApplied),
                    count(Refused),
                    count(Wrong)
                );
                format!("{:>20}", if source == target { "-" } else { &counts })
            };
            writeln!(f, "{source:10}{}", Dialect::ALL.iter().map(cell).collect::<String>())?;
        }
        let [exact, caveats, applied, refused, wrong] =
            [Exact, Caveats, CaveatsApplied, Refused, Wrong].map(|verdict| self.count(&[verdict]));
        writeln!(
            f,
            "{exact} exact, {} with caveats ({applied} of which give another answer here), {refused} refused, {wrong} wrong",
            caveats + applied
        )
    }
}

/// Translates each spelling into the other dialects that have one, plainly and then with the records as the sample.
/// Each translation must give the same answers.
pub fn between_spellings(all: &[Spellings], records: &[String]) -> [Matrix; 2] {
    let document = [format!("{{\"features\":[{}]}}", records.join(","))];
    [false, true].map(|samples| {
        let mut matrix = Matrix { samples, ..Matrix::default() };
        for Spellings { cases, over_document, .. } in all {
            let inputs = if *over_document { &document } else { records };
            for case in cases {
                matrix.add(
                    case,
                    cases.iter().map(|other| other.dialect),
                    inputs,
                    &[Verdict::CaveatsApplied, Verdict::Wrong],
                );
            }
        }
        matrix
    })
}
