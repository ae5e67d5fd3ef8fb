//! The generated parts of the manual. Each stands between `<!-- generated: NAME -->` and `<!-- end -->`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use jsonglot::Dialect;
use jsonglot::internal::cases::Answer;
use jsonglot::internal::*;

use crate::cross::{self, Spellings};
use crate::{repository, suite};

/// A dialect's page, and what its text should be.
pub fn dialect_page(dialect: Dialect) -> Result<(PathBuf, String)> {
    page(&format!("docs/{dialect}.md"), &[("operators", operators(dialect)?)])
}

/// The page that sets the dialects side by side, and what its text should be.
pub fn comparison_page() -> Result<(PathBuf, String)> {
    let mut sayings = String::new();
    for Spellings { name, cases, .. } in cross::load(&repository("conformance/cross/computations.jsonl"))? {
        let first = cases.first().context("a computation has no spelling")?;
        let (input, answer) = (cell(&first.inputs.concat()), answer_cell(&first.answer(&first.builder())));
        sayings += &format!("| **{name}** | {input} gives {answer} |\n");
        sayings.extend(cases.iter().map(|case| format!("| {} | {} |\n", case.dialect, cell(&case.source))));
    }
    let names: String = Dialect::ALL.iter().map(|dialect| format!(" {dialect} |")).collect();
    let mut differences = format!("| | input |{names}\n|---|---|{}\n", "---|".repeat(Dialect::ALL.len()));
    for Spellings { name, cases, .. } in cross::load(&repository("conformance/cross/differences.jsonl"))? {
        let answer = |&dialect: &Dialect| {
            let case = cases.iter().find(|case| case.dialect == dialect);
            format!(" {} |", case.map_or("–".into(), |case| answer_cell(&case.answer(&case.builder()))))
        };
        let input = cases.first().map(|case| cell(&case.inputs.concat())).unwrap_or_default();
        differences +=
            &format!("| {name} | {input} |{}\n", Dialect::ALL.iter().map(answer).collect::<String>());
    }
    page(
        "docs/dialects.md",
        &[("differences", differences), ("sayings", format!("| | |\n|---|---|\n{sayings}"))],
    )
}

/// A page with its generated parts replaced by these.
pub fn page(path: &str, parts: &[(&str, String)]) -> Result<(PathBuf, String)> {
    let mut text = std::fs::read_to_string(repository(path)).context(path.to_owned())?;
    for (name, part) in parts {
        let marker = format!("<!-- generated: {name} -->\n");
        let start = text.find(&marker).with_context(|| format!("{path} lacks {marker}"))? + marker.len();
        let len =
            text[start..].find("<!-- end -->").with_context(|| format!("{path}: {marker} has no end"))?;
        text.replace_range(start..start + len, part);
    }
    Ok((repository(path), text))
}

/// Code in a table's cell.
pub fn cell(code: &str) -> String {
    let code = code.replace('|', "\\|").replace('\n', " ");
    match code.as_str() {
        "" => String::new(),
        _ if code.contains('`') => format!("`` {code} ``"),
        _ => format!("`{code}`"),
    }
}

/// An answer in a table's cell.
pub fn answer_cell(answer: &Answer) -> String {
    match answer {
        Answer::Value(json) => cell(json),
        Answer::Absent => "no value".into(),
        Answer::Error(error) => format!("error {}", cell(error.code().unwrap_or_default())).trim_end().into(),
    }
}

/// A row for each operator, from the first case in `operators.jsonl` that is named `OPERATOR: what it does`.
fn operators(dialect: Dialect) -> Result<String> {
    let files = suite::load(&repository(&format!("conformance/cases/{dialect}/operators.jsonl")))?;
    let mut table =
        String::from("| operator | what it does | example | input | result |\n|---|---|---|---|---|\n");
    for operator in dialect.frontend().operators() {
        let mut cases = files.iter().flat_map(|file| &file.cases);
        let found =
            cases.find_map(|case| Some((case, case.name.strip_prefix(operator)?.strip_prefix(": ")?)));
        let (case, meaning) =
            found.with_context(|| format!("{dialect} has no case named `{operator}: ...`"))?;
        let [operator, example, input] = [operator, &case.source, &case.inputs.join(" ")].map(cell);
        table += &format!(
            "| {operator} | {} | {example} | {input} | {} |\n",
            meaning.replace('|', "\\|"),
            answer_cell(&case.expected)
        );
    }
    Ok(table)
}
