//! The library as a host uses it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use jsonglot::serde_json::json;
use jsonglot::{Builder, Dialect, Document, Error, ErrorKind, Input, Program, Session};

/// In each dialect: `twice(21)`, and the variable `v`.
const PROGRAMS: [(Dialect, &str, &str); 5] = [
    (Dialect::JsonLogic, r#"{"twice": 21}"#, r#"{"$var": "v"}"#),
    (Dialect::JsonQuery, "twice(21)", r#"var("v")"#),
    (Dialect::JsonExpr, r#"{"$twice": 21}"#, r#"{"$var": "v"}"#),
    (Dialect::Computo, "twice(21)", "v"),
    (Dialect::Jsonata, "$twice(21)", "$v"),
];

#[test]
fn a_custom_function_is_folded_only_if_it_is_pure() -> Result<(), Error> {
    for ((dialect, source, _), pure) in
        PROGRAMS.into_iter().flat_map(|program| [(program, true), (program, false)])
    {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = calls.clone();
        let twice = move |operands: &[_]| {
            counted.fetch_add(1, Relaxed);
            Ok(json!(2.0 * jsonglot::serde_json::Value::as_f64(&operands[0]).ok_or("no number")?))
        };
        let builder = if pure {
            dialect.builder().pure_function("twice", twice)
        } else {
            dialect.builder().function("twice", twice)
        };
        let program = builder.strict(true).compile(source)?;
        assert_eq!([program.eval_str("0")?, program.eval_str("0")?, program.eval_str("0")?], ["42"; 3]);
        assert_eq!(calls.load(Relaxed), if pure { 1 } else { 3 }, "{dialect}");
    }
    Ok(())
}

#[test]
fn a_custom_functions_error_is_a_runs_and_can_be_caught() -> Result<(), Error> {
    let failing = |dialect: Dialect| dialect.builder().function("twice", |_| Err("out of stock".into()));
    for (dialect, source, _) in PROGRAMS {
        let error = failing(dialect).compile(source)?.eval_str("0").unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Run, "out of stock"));
    }
    let caught = failing(Dialect::JsonLogic).compile(r#"{"try": [{"twice": 1}, {"var": "type"}]}"#)?;
    assert_eq!(caught.eval(&json!(null))?, "out of stock");
    Ok(())
}

#[test]
fn a_session_binds_a_variable_in_place_of_its_declared_value() -> Result<(), Error> {
    for (dialect, _, source) in PROGRAMS {
        assert_eq!(dialect.builder().strict(true).compile(source).unwrap_err().kind(), ErrorKind::Program);
        let (program, mut session) =
            (dialect.builder().variable("v", &json!(1)).compile(source)?, Session::new());
        assert_eq!(session.bind("v", Document::parse("2")?).run(&program, Input::None)?.as_f64(), Some(2.0));
        assert_eq!(session.unbind("v").run(&program, Input::None)?.as_f64(), Some(1.0));
    }
    Ok(())
}

#[test]
fn the_host_supplies_the_log_the_clock_and_chance() -> Result<(), Error> {
    let logged = Arc::new(Mutex::new(Vec::new()));
    let sink = logged.clone();
    let builder = Dialect::JsonLogic.builder().clock(|| UNIX_EPOCH + Duration::from_secs(86_400));
    builder
        .log(move |value| sink.lock().unwrap().push(value.clone()))
        .compile_value(&json!({"log": {"now": []}}))?
        .eval_str("0")?;
    assert_eq!(*logged.lock().unwrap(), ["1970-01-02T00:00:00Z"]);
    assert_eq!(
        Dialect::Jsonata.builder().random(|| 0.25).compile_value(&json!("$random()"))?.eval_str("0")?,
        "0.25"
    );
    Ok(())
}

#[test]
fn invalid_json_is_refused_with_its_place_in_a_part_that_is_not_read() -> Result<(), Error> {
    let error = Dialect::Jsonata.compile("a")?.eval_str("{\"a\": 1,\n \"é\": [tru]}").unwrap_err();
    assert_eq!(
        (error.kind(), error.input_position().map(|at| (at.line(), at.column()))),
        (ErrorKind::Input, Some((2, 8)))
    );
    Ok(())
}

#[test]
fn fields_are_found_in_trees_whose_keys_move() -> Result<(), Error> {
    let program = Dialect::JsonLogic.compile(r#"[{"var": "m"}, {"var": "x"}]"#)?;
    for _ in 0..2 {
        for tree in [
            json!({"m": 1, "x": 2}),
            json!({"a": 0, "b": 0, "m": 3, "x": 4}),
            json!({"x": 5}),
            json!({"a": 0, "m": 6, "n": 0}),
        ] {
            assert_eq!(program.eval(&tree)?, json!([tree["m"], tree["x"]]));
        }
    }
    Ok(())
}

/// Threads may share these, and a session may move to another.
const _: fn() = || {
    fn shared<T: Clone + Send + Sync>() {}
    fn sent<T: Send>() {}
    shared::<(Program, Builder, Document, Error)>();
    sent::<Session>();
};

#[test]
fn an_empty_container_is_only_itself_however_it_is_given() -> Result<(), Error> {
    let data = json!({"a": [], "b": [], "c": {}, "d": {}});
    let (text, document) = (data.to_string(), Document::from_value(&data)?);
    let same = |a: &str, b: &str| json!({"===": [{"var": a}, {"var": b}]});
    let rule = json!([same("a", "a"), same("a", "b"), same("c", "c"), same("c", "d")]);
    let program = Dialect::JsonLogic.builder().option("classic", "true").compile(&rule.to_string())?;
    for input in [Input::Text(&text), Input::Value(&data), Input::Typed(&data), Input::Document(&document)] {
        assert_eq!(Session::new().run(&program, input)?.to_json()?, "[true,false,true,false]");
    }
    Ok(())
}
