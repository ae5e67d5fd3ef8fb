//! Places where a translation could easily differ from its original, each with the right answer.

use anyhow::Result;
use jsonglot::Dialect::{self, Computo, JsonLogic, JsonQuery, Jsonata};
use jsonglot::internal::cases::Answer;
use jsonglot::{Builder, Document, ErrorKind, Input, Translation};
use serde_json::json;

/// A program's translations into the other dialects that can say it, for a sample.
fn translations(builder: Builder, source: &str, sample: &[&str]) -> Result<Vec<(Dialect, Translation)>> {
    let builder = sample
        .iter()
        .try_fold(builder, |it, record| Document::parse(record).map(|record| it.sample(&record)))?;
    let program = builder.compile(source)?;
    let others = Dialect::ALL.iter().filter(|target| target.name() != program.dialect());
    Ok(others.filter_map(|&target| Some((target, target.translate(&program).ok()?))).collect())
}

/// The dialects in which a program is exact for some records. There, and in its own, each record must give its answer.
fn exact_in(dialect: Dialect, source: &str, records: &[(&str, &str)]) -> Result<Vec<Dialect>> {
    let sample: Vec<_> = records.iter().map(|record| record.0).collect();
    let mut exact = translations(dialect.builder(), source, &sample)?;
    exact.retain(|(_, translation)| translation.is_exact());
    for program in exact.iter().map(|it| it.1.compile()).chain([dialect.compile(source)]) {
        let program = program?;
        for (record, expected) in records {
            let answer = Answer::of(&program, &[Input::Text(record)]).to_string();
            assert_eq!(answer, *expected, "{source} as {} on {record}", program.source());
        }
    }
    Ok(exact.into_iter().map(|it| it.0).collect())
}

#[test]
fn a_list_may_be_missing_or_null() -> Result<()> {
    let found = (r#"{"m": [{"x": 1}]}"#, "true");
    let (lacking, null) = (("{}", "false"), (r#"{"m": null}"#, "false"));
    for records in [&[found, lacking][..], &[found, null], &[found, lacking, null]] {
        let exact = exact_in(Jsonata, "$exists(m[x = 1])", records)?;
        assert!(exact.contains(&JsonLogic) && exact.contains(&JsonQuery), "{exact:?}");
    }
    let (full, empty) = (r#"{"m": [{"l": [1]}]}"#, r#"{"m": [{"l": []}]}"#);
    exact_in(Jsonata, "$exists(m.l)", &[(full, "true"), (empty, "true"), (r#"{"m": []}"#, "false")])?;
    exact_in(Jsonata, "$exists(m[$ != 0])", &[found, (r#"{"m": null}"#, "true")])?;
    assert_eq!(exact_in(Jsonata, "$exists($distinct([m]))", &[("{}", "true")])?.len(), 4);
    let repeated = (r#"{"l": [1, 1]}"#, "[1]");
    let (lacking, null) = (("{}", "[]"), (r#"{"l": null}"#, "[null]"));
    for records in [&[repeated][..], &[repeated, lacking], &[repeated, null], &[repeated, lacking, null]] {
        assert_eq!(exact_in(Jsonata, "[$distinct(l)]", records)?.len(), 4, "{records:?}");
    }
    Ok(())
}

#[test]
fn an_operand_that_a_test_protects_is_evaluated_only_after_it() -> Result<()> {
    let (long, lacking, null) = (r#"{"nick": "Bo"}"#, "{}", r#"{"nick": null}"#);
    for (dialect, source, records) in [
        (Jsonata, "$exists(nick) and $length(nick) > 1", [(long, "true"), (lacking, "false")]),
        (Jsonata, "nick = null or $length(nick) > 2", [(long, "false"), (null, "true")]),
        (
            JsonLogic,
            r#"{"and": [{"var": "nick"}, {">": [{"length": {"var": "nick"}}, 1]}]}"#,
            [(long, "true"), (lacking, "null")],
        ),
        (
            Computo,
            r#"["and", ["$input", "/l"], [">", ["count", ["$input", "/l"]], 0]]"#,
            [(r#"{"l": [1]}"#, "true"), (r#"{"l": null}"#, "false")],
        ),
    ] {
        exact_in(dialect, source, &records)?;
        let all = translations(dialect.builder(), source, &records.map(|record| record.0))?;
        let (_, translation) = all.iter().find(|it| it.0 == JsonQuery).unwrap();
        assert_eq!(translation.compile()?.eval_str(records[1].0)?, records[1].1, "{}", translation.source());
    }
    let safe = translations(Jsonata.builder(), "on and $count(l) > 1", &[r#"{"on": true, "l": [1]}"#])?;
    assert!(safe.iter().any(|(_, it)| it.source() == ".on and (.l | size()) > 1"));
    Ok(())
}

#[test]
fn zero_keeps_its_sign() -> Result<()> {
    for (dialect, source, record, expected) in [
        (Jsonata, "1 / -x > 0", r#"{"x": 0}"#, "false"),
        (Jsonata, "1 / (x * -0.0) > 0", r#"{"x": 1}"#, "false"),
        (Jsonata, "1 / $abs(x) > 0", r#"{"x": -0.0}"#, "true"),
        (JsonQuery, "1 / (.x * -0) > 0", r#"{"x": 1}"#, "false"),
    ] {
        exact_in(dialect, source, &[(record, expected)])?;
        let all = translations(dialect.builder(), source, &[record])?;
        let (_, translation) = all.iter().find(|it| [JsonQuery, Jsonata].contains(&it.0)).unwrap();
        assert_eq!(translation.compile()?.eval_str(record)?, expected, "{}", translation.source());
    }
    Ok(())
}

#[test]
fn arithmetic_that_may_pass_2_to_the_53_is_exact_only_among_doubles() -> Result<()> {
    let (record, whole, rounded) = (
        r#"{"a": 123456789, "b": 987654321, "l": [123456789, 987654321]}"#,
        "121932631112635269",
        "121932631112635260",
    );
    assert!(!Answer::Value(whole.into()).agrees(&Answer::Value(rounded.into())));
    assert!(Answer::Value(whole.into()).admits(&Answer::Value(rounded.into()), false));
    let product = r#"{"reduce": [{"var": "l"}, {"*": [{"var": "accumulator"}, {"var": "current"}]}, 1]}"#;
    for source in [
        r#"{"*": [123456789, 987654321]}"#,
        r#"{"*": ["123456789", 987654321]}"#,
        r#"{"*": [{"var": "a"}, {"var": "b"}]}"#,
        product,
    ] {
        assert_eq!(exact_in(JsonLogic, source, &[(record, whole)])?, []);
    }
    let exact = exact_in(Jsonata, "a * b", &[(record, rounded)])?;
    assert!(exact.contains(&JsonQuery) && !exact.contains(&JsonLogic));
    assert_eq!(exact_in(JsonLogic, r#"{"*": [{"var": "a"}, 1000]}"#, &[(record, "123456789000")])?.len(), 4);
    let int32 = json!({"type": "integer", "minimum": i32::MIN, "maximum": i32::MAX});
    let builder = Jsonata.builder().schema(&Document::from_value(&int32)?);
    assert!(JsonLogic.translate(&builder.compile("$ + $")?)?.is_exact());
    assert!(!JsonLogic.translate(&builder.compile("$ * $")?)?.is_exact());
    Ok(())
}

#[test]
fn a_name_of_the_hosts_keeps_its_meaning_or_is_refused() -> Result<()> {
    let translated = |name: &str, source: &str| {
        let program = JsonQuery.builder().variable(name, &json!(7)).compile(&source.replace('@', name))?;
        Jsonata.translate(&program)?.compile()?.eval_str(r#"{"o": {"a": 1}, "l": [1]}"#)
    };
    for name in ["count", "key", "value", "item", "total"] {
        assert_eq!(translated(name, r#".o | mapValues(get() + var("@"))"#)?, r#"{"a":8}"#, "{name}");
    }
    for (name, source, why) in [
        ("count", r#"(.l | size()) + var("@")"#, "would hide jsonata's own `count`"),
        ("count", ".l | size()", "would hide jsonata's own `count`"),
        ("min-age", r#"var("@")"#, "cannot refer to a variable named `min-age`"),
        ("a.b", r#"var("@")"#, "cannot refer to a variable named `a.b`"),
        ("", r#"var("@")"#, "cannot refer to a variable named ``"),
        ("other", r#"var("sum")"#, "cannot refer to a variable named `sum`"),
    ] {
        let error = translated(name, source).unwrap_err();
        assert!(error.kind() == ErrorKind::Translation && error.message().contains(why), "{name}: {error}");
    }
    let declared = Computo.builder().variable("count", &json!(7)).compile(r#"["$", "/count"]"#)?;
    assert_eq!(Jsonata.translate(&declared)?.compile()?.eval_str("1")?, "7");
    let with = |name| JsonLogic.builder().function(name, |_| Ok(json!(7)));
    let error = JsonQuery.translate(&with("size").compile(r#"{"length": {"var": "l"}}"#)?).unwrap_err();
    assert!(error.message().contains("the function `size` would hide"), "{error}");
    assert!(Jsonata.translate(&with("min-age").compile(r#"{"min-age": []}"#)?).is_err());
    assert_eq!(
        JsonQuery.translate(&with("size").compile(r#"{"size": []}"#)?)?.compile()?.eval_str("1")?,
        "7"
    );
    Ok(())
}

#[test]
fn a_value_that_is_read_again_and_again_is_written_once() -> Result<()> {
    let steps = |step: &str, count| vec![step; count].join(" | ");
    for (source, record, expected) in [
        (steps("{a: .a + .a}", 40), r#"{"a": 0}"#, r#"{"a":0}"#),
        (steps("{a: [.a, .a]}", 10) + " | .a.0.1.0.1.0.1.0.1.0.1", r#"{"a": 3}"#, "3"),
    ] {
        exact_in(JsonQuery, &source, &[(record, expected)])?;
        let all = translations(JsonQuery.builder(), &source, &[record])?;
        assert_eq!(all.len(), 4);
        for (target, translation) in all {
            let bytes = translation.source().bytes().filter(|byte| !byte.is_ascii_whitespace()).count();
            assert!(bytes < 20 * source.len(), "{bytes} bytes in {target}");
            assert_eq!(translation.compile()?.eval_str(record)?, expected, "{}", translation.source());
        }
    }
    Ok(())
}
