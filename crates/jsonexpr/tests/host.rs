//! What a host adds to the language or takes from it, and the programs that it must survive.

use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use jsonglot_jsonexpr::serde_json::{Value, json};
use jsonglot_jsonexpr::{Builder, Error, ErrorKind, Limit, builder, compile};

fn counting(name: &str) -> Builder {
    builder().function(name, |operands| Ok(json!(operands.len())))
}

fn warnings(builder: Builder, source: &str) -> Result<Vec<String>, Error> {
    Ok(builder.compile(source)?.warnings().iter().map(Error::to_string).collect())
}

#[test]
fn a_written_list_is_a_custom_functions_operands() -> Result<(), Error> {
    for name in ["arity", "$arity"] {
        let program = counting(name).compile(r#"[{"$arity": [7, 8]}, {"$arity": {"$get": ""}}]"#)?;
        assert_eq!(program.eval_str("[7, 8]")?, "[2,1]");
        assert!(warnings(counting(name), r#"{"$arty": 1}"#)?.concat().contains("did you mean `$arity`?"));
    }
    Ok(())
}

#[test]
fn a_custom_function_replaces_any_operator_but_literal() -> Result<(), Error> {
    assert_eq!(counting("reverse").compile(r#"{"$add": {"$reverse": [7, 8]}}"#)?.eval_str("1")?, "3");
    assert_eq!(counting("literal").compile(r#"{"$literal": [7]}"#)?.eval_str("1")?, "[7]");
    Ok(())
}

#[test]
fn any_operator_but_literal_can_be_excluded() -> Result<(), Error> {
    for name in ["$sum", "sum"] {
        let outcome = builder().exclude(name).compile(r#"{"$sum": null}"#)?.eval_str("[1]");
        assert!(outcome.is_err_and(|error| error.message() == "the operator `$sum` is excluded"));
    }
    assert_eq!(builder().exclude("$literal").compile(r#"{"$literal": 7}"#)?.eval_str("1")?, "7");
    Ok(())
}

#[test]
fn unknown_operators_are_found_where_they_would_never_run() -> Result<(), Error> {
    let source =
        r#"[{"$matchesAll": {"a": {"$gtt": 1}}}, {"$and": {"$nto": 1}}, {"$literal": {"$nope": 1}}]"#;
    let found = warnings(builder(), source)?.concat();
    assert!(found.contains("`$gtt`") && found.contains("did you mean `$not`?") && !found.contains("$nope"));
    Ok(())
}

#[test]
fn debug_goes_to_the_log() -> Result<(), Error> {
    let log = Arc::new(Mutex::new(Vec::<Value>::new()));
    let sink = log.clone();
    let builder =
        builder().log(move |value| sink.lock().into_iter().for_each(|mut log| log.push(value.clone())));
    assert_eq!(
        builder
            .compile(r#"{"$pipe": [{"$debug": null}, {"$get": "a"}]}"#)?
            .eval_str(r#"{"a": 1, "b": 2}"#)?,
        "1"
    );
    assert!(log.lock().is_ok_and(|log| *log == [json!({"a": 1, "b": 2})]));
    Ok(())
}

#[test]
fn a_pattern_takes_what_it_lacks_from_the_clock() -> Result<(), Error> {
    let builder = builder().clock(|| UNIX_EPOCH + Duration::from_secs(400 * 86_400));
    let program = builder.compile(r#"[{"$parseDate": ["06-07", "MM-dd"]}, {"$parseDate": ["30", "yy"]}]"#)?;
    assert_eq!(program.eval_str("null")?, r#"["1971-06-07T00:00:00.000Z","1930-01-01T00:00:00.000Z"]"#);
    Ok(())
}

#[test]
fn nesting_is_limited() -> Result<(), Error> {
    let nested = |depth| format!("{}-1{}", r#"{"$abs":"#.repeat(depth), "}".repeat(depth));
    assert_eq!(compile(&nested(500))?.eval_str("null")?, "1");
    let wildcards = format!(r#"{{"$get": "{}a"}}"#, "$.".repeat(100_000));
    for source in [nested(100_000), wildcards] {
        assert!(compile(&source).is_err_and(|error| error.kind() == ErrorKind::Limit(Limit::Depth)));
    }
    let computed = compile(r#"{"$get": {"$get": ""}}"#)?.eval(&json!("$.".repeat(100_000)));
    assert!(computed.is_err_and(|error| error.kind() == ErrorKind::Limit(Limit::Depth)));
    Ok(())
}

#[test]
fn a_long_pipe_is_not_nesting() -> Result<(), Error> {
    for step in [r#"{"$add": 1}"#, r#"{"$add": [1, {"$get": ""}]}"#] {
        let source = format!(r#"{{"$pipe": [{}]}}"#, vec![step; 100_000].join(","));
        assert_eq!(compile(&source)?.eval_str("0")?, "100000");
    }
    Ok(())
}

#[test]
fn a_date_pattern_may_be_very_wide() -> Result<(), Error> {
    let program = compile(&format!(r#"{{"$formatDate": "{}"}}"#, "d".repeat(100_000)))?;
    assert_eq!(program.eval(&json!("2021-03-31"))?, json!("0".repeat(99_998) + "31"));
    Ok(())
}
