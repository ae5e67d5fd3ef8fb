//! The differential test can fail: no stated difference excuses a wrong answer.

use jsonglot::internal::cases::{Answer, Case};
use jsonglot_conformance::differential::references;

/// Wrong answers in place of a case's own: another value, the same one in an array, and an error of another code.
fn planted(case: &Case) -> Vec<Case> {
    let mut wrong = vec![Answer::Value("\"planted\"".into()), Answer::error(Some("planted"))];
    if let Answer::Value(json) = &case.expected {
        wrong.push(Answer::Value(format!("[{json},0.125]")));
    }
    wrong.into_iter().map(|expected| Case { expected, ..case.clone() }).collect()
}

#[test]
#[ignore = "needs the npm packages that `cargo xtask differential` installs"]
fn a_planted_wrong_answer_is_not_excused() -> anyhow::Result<()> {
    for reference in references() {
        let cases: Vec<_> = reference.cases(1, 4000).collect();
        let mut real = reference.differences(&cases)?;
        reference.excuse(&mut real)?;
        // A wrong answer could best hide in a program that has an excuse.
        let excused = real.iter().filter(|difference| difference.excuse.is_some());
        let excused: Vec<_> = excused.map(|difference| difference.case).collect();
        assert!(!excused.is_empty(), "{} has no stated difference to hide behind", reference.engine);

        let wrong: Vec<_> = excused.iter().copied().chain(&cases[..200]).flat_map(planted).collect();
        let mut differences = reference.differences(&wrong)?;
        assert!(differences.len() >= excused.len() + 200, "{} agrees with wrong answers", reference.engine);
        reference.excuse(&mut differences)?;
        for difference in differences {
            assert_eq!(difference.excuse, None, "{difference}");
        }
    }
    Ok(())
}
