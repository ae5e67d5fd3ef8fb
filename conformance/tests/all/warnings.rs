//! What `check` says of programs that run, and what it suggests.

use anyhow::Result;
use jsonglot::{Builder, Dialect, Document};

fn warnings(builder: Builder, source: &str) -> Result<Vec<String>> {
    let program = builder.compile(source)?;
    Ok(program
        .warnings()
        .iter()
        .map(|it| format!("{}; {}", it.message(), it.help().unwrap_or_default()))
        .collect())
}

#[test]
fn a_list_of_data_that_runs_as_a_pipe_is_reported() -> Result<()> {
    let is_reported = |source| -> Result<bool> {
        Ok(warnings(Dialect::JsonQuery.builder(), source)?.concat().contains("is a pipe"))
    };
    let arrays = [
        "[4, 5]",
        "[]",
        "[null]",
        r#"[{"a": 1}, {"a": 2}]"#,
        r#"[["get", "a"], 0]"#,
        r#"["eq", ["get"], [1, "a"]]"#,
    ];
    for source in arrays {
        assert!(is_reported(source)?, "{source}");
    }
    let others = [
        r#"[["get", "a"], ["sort"]]"#,
        r#"[["get", "a"], {"b": ["get"]}]"#,
        "[.a, 2]",
        r#"["in", ["get"], [1, 2]]"#,
        r#"["array", 1]"#,
    ];
    for source in others {
        assert!(!is_reported(source)?, "{source}");
    }
    Ok(())
}

#[test]
fn undefined_is_how_jsonata_writes_no_value() -> Result<()> {
    let builder = Dialect::Jsonata.builder().sample(&Document::parse(r#"{"a": [{"b": 1}]}"#)?);
    assert_eq!(
        warnings(builder.clone(), "[a ? undefined : $undefined, a.{'c': undefined}, a[b != undefined]]")?,
        [""; 0]
    );
    assert_eq!(warnings(builder, "[undefind, a.undefined]")?.len(), 2);
    Ok(())
}

#[test]
fn a_suggestion_can_be_typed_as_it_stands() -> Result<()> {
    let suggestions = [
        (Dialect::Jsonata, "$upercase(a)", "$uppercase"),
        (Dialect::Jsonata, "$avg(a)", "$average"),
        (Dialect::Jsonata, "($total := 1; $totl)", "$total"),
        (Dialect::JsonLogic, r#"{"not": [true]}"#, "!"),
        (Dialect::JsonLogic, r#"{"gte": [1, 2]}"#, ">="),
        (Dialect::JsonQuery, "length()", "size"),
        (Dialect::JsonExpr, r#"{"$avg": [1]}"#, "$mean"),
        (Dialect::Computo, r#"["eq", 1, 1]"#, "=="),
    ];
    for (dialect, source, meant) in suggestions {
        let found = warnings(dialect.builder(), source)?.concat();
        assert!(found.ends_with(&format!("did you mean `{meant}`?")), "{source}: {found}");
    }
    assert!(warnings(Dialect::Jsonata.builder(), "$uuid()")?.concat().contains("`step-functions`"));
    Ok(())
}
