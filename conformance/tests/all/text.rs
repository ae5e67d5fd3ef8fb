//! The two text syntaxes: conversions keep meanings, and long or deep programs are safe.

use jsonglot::internal::cases::Case;
use jsonglot::{Dialect, ErrorKind, Layout, Limit, Notation};
use jsonglot_conformance::{repository, suite};
use serde_json::{Value, json};

const DIALECTS: [Dialect; 2] = [Dialect::JsonQuery, Dialect::Computo];

fn convert(dialect: Dialect, source: &str, layout: &Layout) -> anyhow::Result<String> {
    Ok(dialect.builder().format(source, layout)?.text().into())
}

fn as_text(width: usize) -> Layout {
    Layout::default().with_notation(Notation::Text).with_width(width)
}

#[test]
fn every_case_keeps_its_answer_in_the_other_syntax() -> anyhow::Result<()> {
    // Each is a form that the page of its dialect says has no text, or none that means the same.
    let exceptions = ["a parallel value does not", "a surplus operand is ignored", "another wrapper"];
    for dialect in DIALECTS {
        let files = suite::load(&repository(&format!("conformance/cases/{dialect}")))?;
        for case in files.iter().flat_map(|file| &file.cases) {
            if !matches!(case.expected, jsonglot::internal::cases::Answer::Value(_))
                || exceptions.contains(&&*case.name)
            {
                continue;
            }
            let options: Vec<_> =
                case.options.iter().filter(|(name, _)| name == "interpolation").cloned().collect();
            for width in [0, 30, 80] {
                let text = case.builder().format(&case.source, &as_text(width))?.text().to_owned();
                let json = convert(dialect, &text, &Layout::default().with_notation(Notation::Json))?;
                assert_eq!(convert(dialect, &json, &as_text(width))?, text);
                for source in [text, json] {
                    assert_eq!(
                        suite::check(&Case { source, options: options.clone(), ..case.clone() }),
                        Ok(())
                    );
                }
            }
        }
    }
    Ok(())
}

#[test]
fn only_needed_parentheses_are_kept() -> anyhow::Result<()> {
    for (dialect, written, tidy) in [
        (Dialect::JsonQuery, "((1 - 2) - (3 - (4 * 5)))", "1 - 2 - (3 - 4 * 5)"),
        (Dialect::JsonQuery, "(and(1)) and (2 and 3) | (f().a)", "(and(1)) and (2 and 3) | (f() | .a)"),
        (Dialect::JsonQuery, "array(get(-1), eq(1, 2, 3), pipe())", "[get(-1), eq(1, 2, 3), pipe()]"),
        (Dialect::JsonQuery, "((1 == 2) == 3) != 4", "(1 == 2) == 3 != 4"),
        (Dialect::JsonQuery, "array(1, 2)", "([1, 2])"),
        (Dialect::Computo, "((a - b) + (c * (-d))) < (-(-e))", "a - b + c * -d < -(-e)"),
        (Dialect::Computo, "(not (a == b)) and ((not c) == d)", "not a == b and (not c) == d"),
        (
            Dialect::Computo,
            "(if a then b else c) + (let d = 1 in d)",
            "(if a then b else c) + let d = 1 in d",
        ),
        (Dialect::Computo, "[(\"a\"),]", "([\"a\"])"),
    ] {
        assert_eq!(convert(dialect, written, &as_text(80))?, tidy);
    }
    Ok(())
}

#[test]
fn the_sugar_breaks_what_does_not_fit() -> anyhow::Result<()> {
    let source =
        "let big = filter($input, (n) => n > 100), few = count(big) < 3 in if few then {all: big} else null";
    let tidy = "let\n  big = filter($input, (n) => n > 100),\n  few = count(big) < 3\nin\nif few then {all: big} else null";
    assert_eq!(convert(Dialect::Computo, source, &as_text(40))?, tidy);
    Ok(())
}

#[test]
fn a_conversion_that_would_change_the_meaning_is_refused() {
    let parallel = r#"["let", {"a": 1, "b": ["$", "/a"]}, 2]"#;
    assert!(convert(Dialect::Computo, parallel, &as_text(80)).is_err());
    assert!(Dialect::Computo.builder().option("array", "@").format(r#"{"@": [1]}"#, &as_text(80)).is_err());
}

#[test]
fn a_long_chain_is_not_deep() -> anyhow::Result<()> {
    for (dialect, first, link, last, result) in [
        (Dialect::JsonQuery, "get()", " + get() - 2", "", json!(-49_999)),
        (Dialect::JsonQuery, "get()", " | get() + 1", "", json!(50_001)),
        (Dialect::JsonQuery, "get()", " and .0", "", json!(false)),
        (Dialect::Computo, "$input", " + $input - 2", "", json!(-49_999)),
        (Dialect::Computo, "$input", " <= $input", "", json!(true)),
        (Dialect::Computo, "let n = $input", ", n = n + 1", " in n", json!(50_001)),
    ] {
        let program = dialect.builder().compile(&[first, &link.repeat(50_000), last].concat())?;
        assert_eq!(program.eval(&json!(1))?, result, "{link}");
    }
    Ok(())
}

#[test]
fn nesting_has_a_limit() -> anyhow::Result<()> {
    for (dialect, open, close) in [
        (Dialect::JsonQuery, "(", ")"),
        (Dialect::JsonQuery, "abs(", ")"),
        (Dialect::Computo, "(", ")"),
        (Dialect::Computo, "- ", ""),
        (Dialect::Computo, "if true then ", " else 0"),
    ] {
        let nested = |depth| [open.repeat(depth), "1".into(), close.repeat(depth)].concat();
        assert_eq!(dialect.builder().compile(&nested(500))?.eval(&Value::Null)?, json!(1));
        convert(dialect, &nested(500), &as_text(80))?;
        let kind = dialect.builder().compile(&nested(100_000)).err().map(|error| error.kind());
        assert_eq!(kind, Some(ErrorKind::Limit(Limit::Depth)));
    }
    Ok(())
}

#[test]
fn every_level_of_precedence_at_every_depth_fits_the_stack() {
    for dialect in DIALECTS {
        let source = "1 or 1 and 1 == 1 + 1 * {a: ".repeat(5_000);
        let kind = dialect.builder().compile(&source).err().map(|error| error.kind());
        assert_eq!(kind, Some(ErrorKind::Limit(Limit::Depth)));
    }
}

#[test]
fn computo_grows_and_patches_in_linear_space() -> anyhow::Result<()> {
    let input: Value = (0..50_000).collect();
    for source in [
        "count(reduce($input, (all, n) => append(all, [n]), []))",
        "count(reduce($input, (all, n) => cons(n, all), []))",
        "count(keys(reduce($input, (all, n) => merge(all, obj(strConcat(n), n)), {})))",
        "if reduce($input, (all, n) => str_concat(all, n), \"\") then 50000 else 0",
        "count(reduce($input, (all, n) => patch(all, [{op: \"add\", path: \"/-\", value: n}]), []))",
        "count(patch($input, diff($input, reverse($input))))",
    ] {
        let builder = Dialect::Computo.builder().limits(jsonglot::Limits::default().memory(128 << 20));
        assert_eq!(builder.compile(source)?.eval(&input)?, json!(50_000), "{source}");
    }
    Ok(())
}

#[test]
fn a_host_adds_replaces_and_excludes() -> anyhow::Result<()> {
    for dialect in DIALECTS {
        let builder = dialect.builder().function("sort", |operands| Ok(operands.into())).exclude("keys");
        assert_eq!(builder.compile("sort(1 + 2, 4)")?.eval(&Value::Null)?, json!([3, 4]));
        assert!(builder.compile("keys({})")?.eval(&json!({})).is_err());
    }
    Ok(())
}
