//! Running case files in every way that a program can be run.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use jsonglot::internal::cases::{self, Answer, Case};
use jsonglot::internal::*;
use jsonglot::{Document, Input, Program, Session};
use serde_json::Value;

/// The cases of one file.
pub struct File {
    /// Where they came from.
    pub path: PathBuf,
    /// The cases.
    pub cases: Vec<Case>,
}

/// The case files at or under a path.
pub fn load(path: &Path) -> Result<Vec<File>> {
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).with_context(|| path.display().to_string())?;
        let beside = |file: &Path| {
            std::fs::read_to_string(path.with_file_name(file)).map_err(|error| error.to_string())
        };
        let cases =
            cases::parse(&text, &beside).map_err(|(at, why)| anyhow!("{}: {at}: {why}", path.display()))?;
        Ok(File { path, cases })
    };
    cases::files(path).with_context(|| path.display().to_string())?.into_iter().map(read).collect()
}

/// Runs a case unoptimised and optimised, from text, from `serde_json::Value` and from a document, and says what
/// is wrong if any run misses the expected answer or fails with another message than the first.
pub fn check(case: &Case) -> Result<(), String> {
    let yardstick = case.answer(&case.builder().unoptimised());
    let mut answers = vec![
        ("unoptimised from text", yardstick.clone()),
        ("optimised from text", case.answer(&case.builder())),
    ];
    let trees: Option<Vec<Value>> = case.inputs.iter().map(|text| serde_json::from_str(text).ok()).collect();
    let documents: Option<Vec<Document>> =
        case.inputs.iter().map(|text| Document::parse(text).ok()).collect();
    let programs =
        [case.builder().unoptimised(), case.builder()].map(|builder| builder.compile(&case.source));
    if let ([Ok(unoptimised), Ok(optimised)], Some(trees), Some(documents)) = (&programs, &trees, &documents)
    {
        let trees: Vec<_> = trees.iter().map(Input::Value).collect();
        answers.push(("unoptimised from a Value", as_tree(unoptimised, &trees)));
        answers.push(("optimised from a Value", as_tree(optimised, &trees)));
        answers.push((
            "optimised from a document",
            Answer::of(optimised, &documents.iter().map(Input::Document).collect::<Vec<_>>()),
        ));
    }
    for (way, answer) in answers {
        let same_error = match (&yardstick, &answer) {
            (Answer::Error(first), Answer::Error(error)) => first.message() == error.message(),
            _ => true,
        };
        if !case.accepts(&answer) || !same_error {
            let expected = if same_error { &case.expected } else { &yardstick };
            return Err(format!(
                "{way}\n  program  {:.400}\n  expected {:.400}\n  got      {:.400}",
                case.source,
                expected.to_string(),
                answer.to_string()
            ));
        }
    }
    Ok(())
}

/// The answer by way of a `serde_json::Value`.
fn as_tree(program: &Program, inputs: &[Input<'_>]) -> Answer {
    match Session::new().run(program, Input::Several(inputs)) {
        Ok(output) if output.is_absent() => Answer::Absent,
        output => output
            .and_then(|output| output.to_value())
            .map_or_else(Answer::Error, |tree| Answer::Value(tree.to_string())),
    }
}

/// How many cases passed, by dialect and file, and what went wrong with the others.
#[derive(Default)]
pub struct Report {
    rows: Vec<(String, String, usize, usize)>,
    /// A description of each failure.
    pub failures: Vec<String>,
}

impl Report {
    /// Runs the cases of some files.
    pub fn of(files: &[File]) -> Self {
        let mut report = Self::default();
        for File { path, cases } in files {
            for case in cases {
                let verdict = check(case).map_err(|why| format!("line {}: {}: {why}", case.line, case.name));
                report.record(case.dialect.name(), path, verdict);
            }
        }
        report
    }

    /// Counts one verdict.
    pub fn record(&mut self, dialect: &str, path: &Path, verdict: Result<(), String>) {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let known = self.rows.iter().position(|row| (&*row.0, &*row.1) == (dialect, &file));
        let place = known.unwrap_or_else(|| {
            self.rows.push((dialect.into(), file.into(), 0, 0));
            self.rows.len() - 1
        });
        let (.., passed, total) = &mut self.rows[place];
        (*passed, *total) = (*passed + usize::from(verdict.is_ok()), *total + 1);
        self.failures.extend(verdict.err().map(|why| format!("{}: {why}", path.display())));
    }

    /// How many cases were run.
    pub fn total(&self) -> usize {
        self.rows.iter().map(|row| row.3).sum()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures.iter().try_for_each(|failure| writeln!(f, "FAILED {failure}"))?;
        writeln!(f, "{:<10} {:<32} {:>7} {:>7}", "dialect", "file", "passed", "cases")?;
        for (dialect, file, passed, total) in &self.rows {
            writeln!(f, "{dialect:<10} {file:<32} {passed:>7} {total:>7}")?;
        }
        writeln!(f, "{:<43} {:>7} {:>7}", "total", self.total() - self.failures.len(), self.total())
    }
}
