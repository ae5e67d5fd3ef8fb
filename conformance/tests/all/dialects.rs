//! Each dialect's own cases, the snapshots made from them, and its page of the manual.

use jsonglot::Dialect;
use jsonglot::internal::cases::{Answer, Case};
use jsonglot::internal::*;
use jsonglot_conformance::suite::{self, Report};
use jsonglot_conformance::{docs, repository};

/// A snapshot of what `show` says of each case in one of a dialect's files.
fn snapshot(dialect: Dialect, file: &str, show: impl Fn(&Case) -> String) -> anyhow::Result<()> {
    let files = suite::load(&repository(&format!("conformance/cases/{dialect}/{file}.jsonl")))?;
    let shown: Vec<_> = files
        .iter()
        .flat_map(|file| &file.cases)
        .map(|case| format!("# {}\n{}", case.name, show(case)))
        .collect();
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(format!("{dialect}-{file}"), shown.join("\n"));
    });
    Ok(())
}

fn error(case: &Case) -> String {
    match case.answer(&case.builder()) {
        Answer::Error(error) => error.report() + "\n",
        other => format!("no error: {other}\n"),
    }
}

fn ir(case: &Case) -> String {
    match case.builder().compile(&case.source) {
        Ok(program) => format!("{}\nreads: {}\n{}", case.source, program.reads().join(" "), program.ir()),
        Err(error) => error.report(),
    }
}

fn check(dialect: Dialect) -> anyhow::Result<()> {
    let report = Report::of(&suite::load(&repository(&format!("conformance/cases/{dialect}")))?);
    assert!(report.failures.is_empty() && report.total() > 0, "{report}");
    snapshot(dialect, "errors", error)?;
    snapshot(dialect, "ir", ir)?;
    let (path, text) = docs::dialect_page(dialect)?;
    assert!(std::fs::read_to_string(&path)? == text, "{} is stale: run `cargo xtask docs`", path.display());
    Ok(())
}

#[test]
fn jsonlogic() -> anyhow::Result<()> {
    check(Dialect::JsonLogic)
}

#[test]
fn jsonquery() -> anyhow::Result<()> {
    check(Dialect::JsonQuery)
}

#[test]
fn jsonexpr() -> anyhow::Result<()> {
    check(Dialect::JsonExpr)
}

#[test]
fn computo() -> anyhow::Result<()> {
    check(Dialect::Computo)
}

#[test]
fn jsonata() -> anyhow::Result<()> {
    check(Dialect::Jsonata)
}
