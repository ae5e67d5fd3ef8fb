//! The generated parts of the manual. Each stands between `<!-- generated: NAME -->` and `<!-- end -->`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use jsonglot::Dialect;
use jsonglot::cases::Answer;

use crate::{repository, suite};

/// A dialect's page, and what its text should be.
pub fn dialect_page(dialect: Dialect) -> Result<(PathBuf, String)> {
    page(&format!("docs/{dialect}.md"), &[("operators", operators(dialect)?)])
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
