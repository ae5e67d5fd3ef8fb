//! What a host with types, functions and threads of its own does with the library.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::error::Error as _;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexMap;
use jsonglot::serde_json::{self, Value, json};
use jsonglot::{
    Builder, CodedError, Dialect, Error, ErrorKind, Input, Limit, Limits, Operand, Rule, Session,
};
use serde::{Deserialize, Serialize, Serializer};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[derive(Serialize, Deserialize, Debug, PartialEq)]
enum Payment {
    Cash,
    Voucher(String),
    Split(u8, Option<i64>),
    Card { last: u16, tags: Vec<char> },
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Order {
    id: u64,
    note: Option<String>,
    payments: Vec<Payment>,
    prices: BTreeMap<i32, f64>,
    #[serde(flatten)]
    rest: BTreeMap<String, (bool, ())>,
}

fn order(rng: &mut fastrand::Rng) -> Order {
    let payment = |rng: &mut fastrand::Rng| match rng.u8(..4) {
        0 => Payment::Cash,
        1 => Payment::Voucher("é".repeat(rng.usize(..20))),
        2 => Payment::Split(rng.u8(..), rng.bool().then(|| rng.i64(..))),
        _ => Payment::Card { last: rng.u16(..), tags: vec!['x'; rng.usize(..3)] },
    };
    Order {
        id: rng.u64(..) >> rng.u8(..64),
        note: rng.bool().then(|| "gift".into()),
        payments: (0..rng.u8(..5)).map(|_| payment(rng)).collect(),
        prices: (0..rng.u8(..4)).map(|_| (rng.i32(-2..3), f64::from(rng.u8(..)) / 4.0)).collect(),
        rest: (0..rng.u8(..3)).map(|at| (format!("a rather long key {at}"), (rng.bool(), ()))).collect(),
    }
}

#[test]
fn typed_runs_agree_with_runs_on_a_value() -> Outcome {
    let programs = [
        (Dialect::Jsonata, "$"),
        (Dialect::Jsonata, "[id, note, payments.Card.last, payments.Split[1], prices.`-1`]"),
        (Dialect::Jsonata, "payments[Card.last > 9000]"),
        (Dialect::Jsonata, "[$sum(prices.*), $boolean(prices), $count(payments), `a rather long key 1`[0]]"),
        (Dialect::JsonLogic, r#"{"filter": [{"var": "payments"}, {"var": "Voucher"}]}"#),
        (Dialect::JsonLogic, r#"[{"var": "payments.1.Split.0"}, {"!!": {"var": "payments.0"}}]"#),
        (Dialect::JsonQuery, ".payments | sort(.Card.last) | limit(2)"),
    ];
    let (mut rng, mut session) = (fastrand::Rng::with_seed(7), Session::new());
    for (dialect, source) in programs {
        let program = dialect.compile(source)?;
        for _ in 0..200 {
            let order = order(&mut rng);
            let tree = serde_json::to_value(&order)?;
            let expected = program.eval(&tree)?;
            assert_eq!(program.eval_as::<Value>(&order)?, expected, "{source} on {tree}");
            assert_eq!(serde_json::to_value(session.run(&program, Input::Typed(&order))?)?, expected);
            let text = tree.to_string();
            assert_eq!(serde_json::to_value(session.run(&program, Input::Text(&text))?)?, expected);
            assert_eq!(session.run(&program, &tree)?.deserialize::<Value>()?, expected);
            if source == "$" {
                assert_eq!(program.eval_as::<Order>(&order)?, order);
            }
        }
    }
    Ok(())
}

#[test]
fn a_field_that_is_not_read_is_not_serialised() -> Outcome {
    struct Refusal;
    impl Serialize for Refusal {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom("top secret"))
        }
    }
    #[derive(Serialize)]
    struct Person {
        secret: Refusal,
        age: u8,
    }
    let person = Person { secret: Refusal, age: 30 };
    assert_eq!(Dialect::Jsonata.compile("age + 1")?.eval_as::<u8>(&person)?, 31);
    let error = Dialect::Jsonata.compile("secret")?.eval_as::<u8>(&person).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Input, "cannot serialise a value: top secret"));
    Ok(())
}

#[test]
fn typed_results_keep_order_name_misfits_and_obey_limits() -> Outcome {
    let program = Dialect::Jsonata.compile(r#"{"b": [1, 2.5], "a": []}"#)?;
    assert!(program.eval_as::<IndexMap<String, Vec<f64>>>(&())?.keys().eq(["b", "a"]));
    let error = program.eval_as::<IndexMap<String, Vec<u8>>>(&()).unwrap_err();
    assert!(error.message().contains("at `b[1]`: invalid type: floating point `2.5`"), "{error}");

    let small = Dialect::Jsonata.builder().limits(Limits::default().memory(1 << 20).depth(50));
    let doubled = small.compile(r#"$reduce([1..40], function($a, $x) { {"l": $a, "r": $a} }, $)"#)?;
    assert_eq!(doubled.eval_as::<Value>(&1).unwrap_err().kind(), ErrorKind::Limit(Limit::Memory));
    let deep = (0..60).fold(json!(0), |inner, _| json!([inner]));
    assert_eq!(
        small.compile("$")?.eval_as::<Value>(&deep).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Depth)
    );

    let (identity, mut session) = (Dialect::Jsonata.compile("$")?, Session::new());
    for (text, signed, unsigned) in
        [("-3", Some(-3), None), ("18446744073709551615", None, Some(u64::MAX)), ("1.5", None, None)]
    {
        let output = session.run(&identity, Input::Text(text))?;
        assert_eq!((output.as_i64(), output.as_u64()), (signed, unsigned));
    }
    Ok(())
}

#[test]
fn a_rule_survives_being_stored() -> Outcome {
    let stored = r#"{"name":"n","dialect":"jsonlogic","program":{"z":18446744073709551615,"a":{"var":"a"}},"options":{"templating":true}}"#;
    let rule: Rule = serde_json::from_str(stored)?;
    assert_eq!(serde_json::to_string(&rule)?, stored);
    assert_eq!(rule.compile()?.eval_str(r#"{"a": 1}"#)?, r#"{"z":18446744073709551615,"a":1}"#);
    assert_eq!(rule.compile()?.dialect().parse::<Dialect>()?, rule.dialect());

    for (dialect, source) in [
        (Dialect::JsonQuery, r#"["get", "a"]"#),
        (Dialect::JsonQuery, ".a"),
        (Dialect::Computo, r#"["+", 1, /* two */ 2]"#),
        (Dialect::JsonLogic, "0.12345678901234567890123"),
        (Dialect::JsonLogic, "null"),
        (Dialect::Jsonata, r#""a""#),
    ] {
        let rule: Rule = serde_json::from_str(&serde_json::to_string(&Rule::new(dialect, source))?)?;
        assert_eq!(
            rule.compile()?.eval_str(r#"{"a": 1}"#)?,
            dialect.compile(source)?.eval_str(r#"{"a": 1}"#)?
        );
    }

    #[derive(Deserialize)]
    struct Row {
        id: u8,
        #[serde(flatten)]
        rule: Rule,
    }
    let row: Row = serde_json::from_value(
        json!({"id": 1, "name": null, "dialect": "jsonquery", "text": "[1]", "program": null}),
    )?;
    assert_eq!((row.id, row.rule.compile()?.eval_str("0")?), (1, "[1]".into()));
    for (rule, complaint) in [
        (json!({"dialect": "jsonata"}), "a rule needs a `program` or a `text`"),
        (json!({"dialect": "jsonata", "text": "1", "option": {}}), "did you mean `options`?"),
        (json!({"dialect": "jsonata", "text": "1", "program": "1"}), "cannot have both"),
        (json!({"dialect": "jsonota", "text": "1"}), "did you mean `jsonata`?"),
    ] {
        let error = serde_json::from_value::<Rule>(rule).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
    Ok(())
}

fn with_operators(dialect: Dialect) -> Builder {
    dialect
        .builder()
        .operator("orElse", |call| Ok(call.operand(0).or_else(|_| call.operand(1))?))
        .operator("same", |call| Ok(call.operand(0)?))
        .operator("tick", |call| {
            let ticks = call.context::<Cell<u64>>().ok_or("no counter")?;
            Ok(ticks.replace(ticks.get() + 1).into())
        })
        .operator("mapAll", |call| {
            let (items, function) = (call.operand(0)?.items().ok_or("not an array")?, call.operand(1)?);
            let results: Result<Vec<Operand>, _> = items.map(|item| call.invoke(function, &[item])).collect();
            Ok(call.array(results?)?)
        })
}

#[test]
fn operators_are_lazy_call_functions_and_see_the_context() -> Outcome {
    for (dialect, source, result, ticks) in [
        (Dialect::JsonLogic, r#"{"orElse": [{"var": "a"}, {"tick": []}]}"#, "[1,2]", 0),
        (
            Dialect::JsonLogic,
            r#"{"map": [{"var": "a"}, {"orElse": [{"throw": "x"}, {"tick": []}]}]}"#,
            "[0,1]",
            2,
        ),
        (Dialect::JsonLogic, r#"{"try": [{"same": {"throw": {"var": ""}}}, {"var": "a.1"}]}"#, "2", 0),
        (Dialect::JsonQuery, ".a | map(orElse(get() + 1, tick()))", "[2,3]", 0),
        (Dialect::JsonExpr, r#"{"$orElse": [{"$get": "a"}, {"$tick": []}]}"#, "[1,2]", 0),
        (Dialect::Computo, "orElse($input/b, mapAll($input/a, (x) => x * 2 + tick()))", "[2,5]", 2),
        (Dialect::Jsonata, "$orElse($error(), $mapAll(a, function($x) { $x * 2 + $tick() }))", "[2,5]", 2),
        (
            Dialect::Jsonata,
            "[$mapAll(a, $string), $map(a, $same), $mapAll(['ab'], /b/).match]",
            r#"["1","2",1,2,"b"]"#,
            0,
        ),
        (
            Dialect::Jsonata,
            "$reduce([1..30000], function($a, $x) { $tick() + $count([$x..$x + 9]) }, 0)",
            "30009",
            30000,
        ),
    ] {
        let (program, counter) = (with_operators(dialect).compile(source)?, Cell::new(0u64));
        let output = Session::new().run_with(&program, &json!({"a": [1, 2]}), &counter)?.to_json()?;
        assert_eq!((&*output, counter.get()), (result, ticks), "{source}");
    }
    Ok(())
}

#[test]
fn an_operators_operands_are_explained() -> Outcome {
    let program = with_operators(Dialect::Jsonata).compile("$same(b + 1)")?;
    let explanation = program.explain(&json!({"b": 2}))?.to_string();
    assert!(explanation.contains("  b + 1  => 3\n"), "{explanation}");
    Ok(())
}

#[test]
fn an_operator_passes_faults_on_and_cannot_swallow_a_limit() -> Outcome {
    let builder = with_operators(Dialect::Jsonata).limits(Limits::default().calls(20));
    let fault =
        |source| builder.compile(source).and_then(|program| program.eval_str("{}")).err().ok_or("it ran");
    assert_eq!(
        fault("$orElse(($f := function() { 1 + $f() }; $f()), 0)")?.kind(),
        ErrorKind::Limit(Limit::Calls)
    );
    let passed_on = fault("$same(1 + 'a')")?;
    assert_eq!((passed_on.code(), passed_on.span()), (Some("T2002"), Some(6..13)));
    assert_eq!(fault("[$orElse(1 + 'a', 0), $tick()]")?.span(), Some(22..29));
    assert!(fault("$mapAll([1], 2)")?.message().contains("only a function can be called"));
    Ok(())
}

#[test]
fn a_functions_error_keeps_its_source_and_code() -> Outcome {
    let builder = Dialect::JsonLogic
        .builder()
        .function("open", |_| Err(CodedError::new("IO", std::io::Error::other("gone")).into()));
    let error = builder.compile(r#"{"open": []}"#)?.eval_str("0").unwrap_err();
    assert_eq!((error.code(), error.message()), (Some("IO"), "gone"));
    assert!(error.source().is_some_and(|source| source.is::<std::io::Error>()));
    assert_eq!(builder.compile(r#"{"try": [{"open": []}, {"var": "type"}]}"#)?.eval_str("0")?, r#""IO""#);
    fn is_still<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_still::<Error>();
    Ok(())
}

#[test]
fn another_thread_cancels_a_run() -> Outcome {
    let (cancelled, (started, has_started)) = (Arc::new(AtomicBool::new(false)), std::sync::mpsc::channel());
    let builder = with_operators(Dialect::Jsonata).limits(Limits::default().steps(u64::MAX >> 1));
    let builder = builder.function("start", move |_| Ok(started.send(()).is_ok().into()));
    let program = builder
        .compile("($start(); $orElse(($f := function($n) { $f($string([$n])[false]) }; $f(0)), 1))")?;
    let (mut session, flag) = (Session::new(), cancelled.clone());
    session.cancel_when(move || flag.load(Relaxed));
    let error = std::thread::scope(|scope| {
        let run = scope.spawn(|| session.run(&program, Input::None).err());
        cancelled.store(has_started.recv().is_ok(), Relaxed);
        run.join().ok().flatten()
    });
    assert_eq!(
        error.map(|error| (error.kind(), error.code().is_some())),
        Some((ErrorKind::Limit(Limit::Cancelled), false))
    );
    cancelled.store(false, Relaxed);
    assert_eq!(
        session.run(&Dialect::Jsonata.compile("$sum([1..99999].$)")?, Input::None)?.as_u64(),
        Some(4_999_950_000)
    );
    Ok(())
}

#[test]
fn the_order_of_limits_does_not_matter() {
    assert_eq!(Limits::default().calls(7).depth(50), Limits::default().depth(50).calls(7));
}
