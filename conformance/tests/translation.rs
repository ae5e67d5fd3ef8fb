//! Computations in every dialect, and translation between them.

use fastrand::Rng;
use jsonglot::Dialect;
use jsonglot::cases::Case;
use jsonglot_conformance::cross::{self, Matrix, Spellings, Verdict};
use jsonglot_conformance::differential::{self, any_json, record};
use jsonglot_conformance::{docs, repository, suite};

fn computations() -> anyhow::Result<Vec<Spellings>> {
    cross::load(&repository("conformance/cross/computations.jsonl"))
}

#[test]
fn every_spelling_gives_the_one_result() -> anyhow::Result<()> {
    for case in computations()?.iter().flat_map(|computation| &computation.cases) {
        assert_eq!(suite::check(case), Ok(()), "{}", case.name);
    }
    Ok(())
}

#[test]
fn every_spelling_translates_into_the_others() -> anyhow::Result<()> {
    let mut matrix = Matrix::default();
    for Spellings { cases, .. } in computations()? {
        for case in &cases {
            let failing = [Verdict::CaveatsApplied, Verdict::Refused, Verdict::Wrong];
            matrix.add(case, cases.iter().map(|other| other.dialect), &[], &failing);
        }
    }
    assert!(matrix.failures.is_empty(), "{matrix}");
    Ok(())
}

#[test]
fn exact_translations_agree_on_generated_inputs() {
    let rng = &mut Rng::with_seed(6);
    let inputs: Vec<_> =
        (0..60).map(|number| if number % 3 == 0 { any_json(rng, 3) } else { record(rng) }).collect();
    let mut matrix = Matrix::default();
    for case in differential::references().flat_map(|reference| reference.cases(7, 60)) {
        matrix.add(&case, Dialect::ALL.iter().copied(), &inputs, &[Verdict::Wrong]);
    }
    assert!(matrix.failures.is_empty() && matrix.count(&[Verdict::Exact]) >= 20, "{matrix}");
}

#[test]
fn a_comparison_is_not_exact_if_only_one_side_takes_text_for_a_number() -> Result<(), jsonglot::Error> {
    for source in [".n > 17", ".n < -17", ".n >= 1e40"] {
        let translation = Dialect::JsonExpr.translate(&Dialect::JsonQuery.compile(source)?)?;
        assert!(!translation.is_exact(), "{source}");
    }
    Ok(())
}

#[test]
fn translations_read_as_a_person_would_write_them() {
    let programs = [
        (
            Dialect::JsonLogic,
            r#"{"and": [{">=": [{"var": "age"}, 18]}, {"in": [{"var": "country"}, ["NL", "BE"]]}]}"#,
        ),
        (Dialect::JsonQuery, ".orders | filter(.paid) | map(.price * .count) | sum()"),
        (
            Dialect::JsonExpr,
            r#"{"$if": {"if": {"$eq": [{"$get": "tier"}, "gold"]}, "then": {"off": 10, "free": true}, "else": null}}"#,
        ),
        (Dialect::Computo, "map($input/lines, (line) => line/price * $input/rate)"),
        (Dialect::JsonQuery, ".users | filter(.age > 17) | pick(.name)"),
        (Dialect::Jsonata, "(runs^(time))[[0..2]].name"),
        (Dialect::JsonLogic, r#"{"or": [{"var": "on"}, {"sem_ver": [{"var": "version"}, ">", "2.0.0"]}]}"#),
    ];
    let mut shown = String::new();
    for (dialect, source) in programs {
        shown += &format!("# {source}\n");
        let case = Case::new(dialect, source.into(), None);
        for target in Dialect::ALL.iter().filter(|&&target| target != dialect) {
            shown += &match target.translate(&case.builder().compile(source).unwrap()) {
                Ok(translation) => {
                    let options =
                        translation.options().map(|(name, value)| format!("  option {name}={value}\n"));
                    let caveats = translation.caveats().iter().map(|caveat| format!("  caveat {caveat}\n"));
                    format!(
                        "{target}: {}\n{}",
                        translation.source(),
                        options.chain(caveats).collect::<String>()
                    )
                }
                Err(error) => format!("{target}: {error}\n"),
            };
        }
    }
    insta::assert_snapshot!("translations", shown);
}

#[test]
fn the_comparison_page_is_current() -> anyhow::Result<()> {
    let (path, text) = docs::comparison_page()?;
    assert!(std::fs::read_to_string(&path)? == text, "{} is stale: run `cargo xtask docs`", path.display());
    Ok(())
}
