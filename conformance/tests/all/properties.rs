//! The claims that the fuzz targets test, on seeded inputs.

use fastrand::Rng;
use jsonglot::internal::cases::Case;
use jsonglot_conformance::differential::{self, any_json, pick, record};
use jsonglot_conformance::{claims, repository, suite};

/// The text with a few pieces put in, taken out or swapped for others.
fn mutated(rng: &mut Rng, text: &str, pieces: &[&str]) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.u8(..3) {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        let end = text.ceil_char_boundary(start + rng.usize(..3));
        text.replace_range(start..end, if rng.u8(..4) == 0 { "" } else { pick(rng, pieces) });
    }
    text
}

fn joined(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| pick(rng, pieces)).collect()
}

fn own_cases() -> anyhow::Result<Vec<Case>> {
    Ok(suite::load(&repository("conformance/cases"))?.into_iter().flat_map(|file| file.cases).collect())
}

#[test]
fn the_reader_agrees_with_serde_json() {
    const TEXT: &[&str] =
        &["a", "plain words ", "é", "😀", r"\n", r#"\""#, r"\\", r"\/", r"\u00e9", r"\ud83d\ude00", r"\b"];
    const PIECES: &[&str] = &[
        "\"",
        "\\",
        ",",
        ":",
        "[",
        "]",
        "{",
        "}",
        " ",
        "\n",
        "\n    ",
        "\t",
        "\0",
        "-",
        "0",
        ".",
        "e",
        "E+",
        "1e999",
        "123456789012345678",
        "null",
        "tru",
        r"\ud800",
        r"\u12",
        "\"a\":",
        "\"\":1,",
        r#""\u0061":[],"#,
        "\"a key of more than 16 bytes\":0,",
    ];
    let rng = &mut Rng::with_seed(1);
    for _ in 0..4000 {
        let deep = rng.usize(60..130);
        let valid = match rng.u8(..8) {
            0 => format!("{}{}{}", "[{\"b\":".repeat(deep / 2), any_json(rng, 2), "}]".repeat(deep / 2)),
            1 | 2 => {
                format!("{{\"b\":\"{}\",\"a\":[0,\"{}\"]}}", joined(rng, TEXT, 30), joined(rng, TEXT, 30))
            }
            3 => format!(
                "[{},{{\"a\":{:e}}},{},{}]",
                rng.f64() * 1e6,
                f64::from_bits(rng.u64(..) >> 2),
                rng.i64(..),
                rng.u64(..)
            ),
            4 => record(rng),
            _ => any_json(rng, 4),
        };
        claims::reader(&mutated(rng, &valid, PIECES));
    }
}

#[test]
fn damaged_programs_are_refused_or_run_alike_optimised_and_not() -> anyhow::Result<()> {
    const PIECES: &[&str] = &[
        "(", ")", "[", "]", "{", "}", ",", ".", "\"", "$", "0", "-1", "1e308", "null", "[]", "é", " ", "*",
        "/", "|", "%", "a",
    ];
    let (rng, cases) = (&mut Rng::with_seed(2), own_cases()?);
    for _ in 0..6000 {
        let mut case = cases[rng.usize(..cases.len())].clone();
        case.source = mutated(rng, &case.source, PIECES);
        if rng.bool() {
            case.inputs = cases[rng.usize(..cases.len())].inputs.clone();
        }
        claims::parser(case.dialect, &case.source);
        claims::optimiser(&case);
    }
    Ok(())
}

#[test]
fn generated_programs_run_alike_optimised_and_not() {
    differential::references()
        .flat_map(|reference| reference.cases(3, 1000))
        .for_each(|case| claims::optimiser(&case));
}

#[test]
fn joins_and_updates_in_loops_run_alike_optimised_and_not() {
    (0..1500).for_each(claims::join);
}

#[test]
fn any_regular_expression_is_translated_or_refused() {
    const PIECES: &[&str] = &[
        "a", "é", ".", "*", "+?", "{2}", "{", "(", ")", "(?:", "(?=", "(?<!", "(?<n>", "|", "[", "[^", "]",
        "-", "^", "$", r"\d", r"\b", r"\B", r"\1", r"\k<n>", r"\ud83d", r"\p{L}", r"\",
    ];
    let rng = &mut Rng::with_seed(4);
    for _ in 0..1500 {
        claims::regex(
            &joined(rng, PIECES, 7),
            pick(rng, &["", "i", "ms", "u", "y"]),
            &joined(rng, &["a", "é", "1", " ", "\n", "😀"], 8),
        );
    }
}

#[test]
fn any_picture_gives_a_value_or_an_error() {
    const PIECES: &[&str] = &[
        "#", "0", ",", ".", ";", "e", "%", "[", "]", "Y", "M", "D", "F", "Nn", "w", "I", "o", "-", "*",
        "99999", "é", "yyyy", "EEE", "'", "z", "Z", "%Y",
    ];
    let rng = &mut Rng::with_seed(5);
    for _ in 0..600 {
        let number = pick(rng, &[0.0, -1.5, 1234.5678, 1e21, -1e308, 1.7e12, 5e-324]);
        claims::picture(
            &joined(rng, PIECES, 6),
            &joined(rng, &["2024", "-", "02", "one", "IV", " ", "é", "+0100"], 4),
            number,
        );
    }
}
