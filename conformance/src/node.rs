//! The reference implementations, which are npm packages run by Node.

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use jsonglot::cases::Answer;
use jsonglot::{Error, ErrorKind};

use crate::repository;

/// What an engine of `engines.js` gives for each program and input.
pub fn answers<'t>(
    engine: &str,
    trials: impl Iterator<Item = (&'t str, Option<&'t str>)>,
) -> Result<Vec<Answer>> {
    let lines: Vec<_> =
        trials.map(|(source, input)| format!("{}\n", serde_json::json!([source, input]))).collect();
    let mut node = Command::new("node");
    node.arg(repository("conformance/references/answer.js")).arg(engine).env("TZ", "UTC");
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("cannot start node")?;
    node.stdin.take().context("node has no input")?.write_all(lines.concat().as_bytes())?;
    let output = String::from_utf8(node.wait_with_output()?.stdout)?;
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
