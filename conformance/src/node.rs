//! The reference implementations, which are npm packages run by Node.

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use jsonglot::internal::cases::Answer;
use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind};

use crate::repository;

/// What `answer.js` prints.
fn script(engine: &str, arguments: impl IntoIterator<Item = String>, input: &str) -> Result<String> {
    let mut node = Command::new("node");
    node.arg(repository("conformance/references/answer.js")).arg(engine).args(arguments).env("TZ", "UTC");
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("cannot start node")?;
    let written = node.stdin.take().context("node has no input")?.write_all(input.as_bytes());
    let output = node.wait_with_output()?;
    ensure!(output.status.success(), "node cannot run {engine}");
    written?;
    Ok(String::from_utf8(output.stdout)?)
}

/// The words of each difference whose cause can be removed from an engine of `engines.js`.
pub fn stated(engine: &str) -> Result<Vec<String>> {
    Ok(script(engine, ["stated".into()], "")?.lines().map(String::from).collect())
}

/// What an engine gives for each program and input, without the causes at these positions of [`stated`].
pub fn answers<'t>(
    engine: &str,
    removed: &[usize],
    trials: impl Iterator<Item = (&'t str, Option<&'t str>)>,
) -> Result<Vec<Answer>> {
    let lines: Vec<_> =
        trials.map(|(source, input)| format!("{}\n", serde_json::json!([source, input]))).collect();
    let output = script(engine, removed.iter().map(usize::to_string), &lines.concat())?;
    let answer = |line: &str| match line.split_at_checked(1) {
        Some(("=", json)) => Answer::Value(json.into()),
        Some(("!", pair)) => {
            let (code, message): (serde_json::Value, String) = serde_json::from_str(pair).unwrap_or_default();
            Answer::Error(Error::new(ErrorKind::Run, message).with_code(code.as_str()))
        }
        _ => Answer::Absent,
    };
    let answers: Vec<_> = output.lines().map(answer).collect();
    ensure!(answers.len() == lines.len(), "{engine} answered {} of {} programs", answers.len(), lines.len());
    Ok(answers)
}
