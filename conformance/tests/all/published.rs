//! The layouts of the public suites, on small files in which the last test of each kind is meant to fail.

use jsonglot_conformance::suite::Report;
use jsonglot_conformance::{published, repository};

/// How many cases ran, failed, and were set apart.
fn counts(path: &str) -> anyhow::Result<[usize; 3]> {
    let mut report = Report::default();
    let apart = published::run(&repository("conformance/tests/published").join(path), &mut report)?;
    Ok([report.total(), report.failures.len(), apart.len()])
}

#[test]
fn jsonquery_has_three_kinds_of_file() -> anyhow::Result<()> {
    assert_eq!(counts("query")?, [9, 3, 0]);
    assert_eq!(counts("query/test-suite/parse.test.json")?, [3, 1, 0]);
    Ok(())
}

#[test]
fn jsonlogic_has_an_index() -> anyhow::Result<()> {
    assert_eq!(counts("logic")?, [3, 1, 0]);
    assert_eq!(counts("logic/suites")?, [3, 1, 0]);
    Ok(())
}

#[test]
fn jsonata_has_groups_and_datasets() -> anyhow::Result<()> {
    assert_eq!(counts("ata")?, [6, 1, 1]);
    Ok(())
}

#[test]
fn one_folder_may_hold_them_all() -> anyhow::Result<()> {
    let [total, _, apart] = counts("")?;
    assert_eq!((total, apart), (18, 1));
    Ok(())
}
