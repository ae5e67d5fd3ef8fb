//! Data that a program only passes on comes out as it went in.

use jsonglot::internal::*;
use jsonglot::{Dialect, Document, ErrorKind, Input, Session};

/// What a program gives or says, which must not depend on how much of the input is read.
#[cfg(test)]
fn answer(dialect: Dialect, source: &str, input: &str) -> Result<String, String> {
    let (builder, document) = (dialect.builder(), Document::parse(input).unwrap());
    let runs = [
        (builder.clone(), Input::Text(input)),
        (builder.clone().unoptimised(), Input::Text(input)),
        (builder, Input::Document(&document)),
    ];
    let [first, rest @ ..] = runs.map(|(builder, input)| {
        let program = builder.compile(source).unwrap();
        let written = Session::new().run(&program, input).and_then(|output| output.to_json());
        written.map_err(|error| error.message().to_owned())
    });
    assert!(rest.iter().all(|other| *other == first), "{source}: {first:?} {rest:?}");
    first
}

/// Programs that give the member `x` of `{"id": 1, "x": X, "list": [{"x": X}]}`, each by a way of its own.
const COPIES: &[(Dialect, &str)] = &[
    (Dialect::JsonLogic, r#"{"var": "x"}"#),
    (Dialect::JsonLogic, r#"{"var": {"if": [{"var": "id"}, "x", "y"]}}"#),
    (Dialect::JsonLogic, r#"{"reduce": [{"merge": [{"var": "x"}]}, {"var": "current"}, 0]}"#),
    (Dialect::JsonLogic, r#"{"??": [{"var": "y"}, {"var": "x"}]}"#),
    (Dialect::JsonQuery, ".list | map({y: .x}) | reverse() | get(0, \"y\")"),
    (Dialect::JsonQuery, "pick(.x) | values() | get(0)"),
    (Dialect::JsonExpr, r#"{"$pipe": [{"$get": "list"}, {"$pluck": "x"}, {"$first": null}]}"#),
    (Dialect::Computo, r#"["get", ["merge", ["$input"], {"id": 2}], "/x"]"#),
    (
        Dialect::Computo,
        r#"["get", ["patch", ["$input"], {"array": [{"op": "remove", "path": "/id"}]}], "/x"]"#,
    ),
    (Dialect::Jsonata, "[x][0]"),
    (Dialect::Jsonata, "($same := function($it) { $it }; $same(list.x))"),
    (Dialect::Jsonata, "$lookup($merge([$, {'id': 2}]), $keys($)[1])"),
    (Dialect::Jsonata, "$exists(x) ? $append(x, 1)[0]"),
];

fn record(x: &str) -> String {
    format!(r#"{{"id":1,"x":{x},"list":[{{"x":{x}}}]}}"#)
}

const UNUSABLE: [&str; 5] =
    ["1e999", "-1.5E+400", r#""cut \ud83d""#, r#""\uDE00\n""#, r#""\ud83d\ud83d\ude00""#];

#[test]
fn a_copied_scalar_is_written_as_it_was() {
    let long = ["123456789012345678901", "-0.12345678901234567890123", "0.10000000000000001", "1e-999"];
    for x in long.into_iter().chain(UNUSABLE) {
        for &(dialect, source) in COPIES {
            assert_eq!(answer(dialect, source, &record(x)).as_deref(), Ok(x), "{source}");
        }
        assert_eq!(answer(Dialect::Jsonata, "$[id = 1]", &record(x)), Ok(record(x)));
        assert_eq!(answer(Dialect::JsonQuery, ".id", &record(x)).as_deref(), Ok("1"));
    }
}

#[test]
fn a_number_that_a_double_holds_is_written_in_its_shortest_form() {
    let input = "[1.0000000000000000000, 19.90, 1e2, 0.30000000000000004, 100000000000000000000000, 0e5]";
    let shortest = "[1,19.9,100,0.30000000000000004,1e+23,0]";
    assert_eq!(answer(Dialect::Jsonata, "$", input).as_deref(), Ok(shortest));
}

#[test]
fn computing_uses_the_double() {
    let input = record("123456789012345678901");
    let computed =
        answer(Dialect::Jsonata, "[x + 0, $string(x), $string(list), x = 123456789012345680000]", &input);
    let rounded = r#"[123456789012345680000,"123456789012345680000","[{\"x\":123456789012345680000}]",true]"#;
    assert_eq!(computed.as_deref(), Ok(rounded));
}

#[test]
fn using_a_scalar_that_no_value_holds_names_it() {
    let uses = [
        (Dialect::JsonLogic, r#"{"+": [{"var": "x"}, 1]}"#),
        (Dialect::JsonLogic, r#"{"==": [{"var": "x"}, {"var": "list.0.x"}]}"#),
        (Dialect::JsonLogic, r#"{"in": [{"var": "x"}, [1, "a"]]}"#),
        (Dialect::JsonLogic, r#"{"!": {"var": "x"}}"#),
        (Dialect::JsonLogic, r#"{"cat": [{"var": "list"}]}"#),
        (Dialect::JsonLogic, r#"{"type": {"var": "x"}}"#),
        (Dialect::JsonQuery, "[.x, .id] | sort()"),
        (Dialect::JsonQuery, ".list | uniq()"),
        (Dialect::JsonQuery, ".x | size()"),
        (Dialect::JsonExpr, r#"{"$get": "x.length"}"#),
        (Dialect::Computo, r#"["strConcat", ["$input", "/list"]]"#),
        (Dialect::Jsonata, "x > 1"),
        (Dialect::Jsonata, "$length(x)"),
        (Dialect::Jsonata, "$sum([id, x])"),
        (Dialect::Jsonata, "$string($)"),
        (Dialect::Jsonata, "list[x]"),
        (Dialect::Jsonata, "list{x: 1}"),
        (Dialect::Jsonata, "$boolean(list.[x])"),
    ];
    for x in UNUSABLE {
        for (dialect, source) in uses {
            let said = answer(dialect, source, &record(x));
            assert!(said.as_ref().is_err_and(|said| said.starts_with(x)), "{source} on {x}: {said:?}");
        }
        let (program, text) = (Dialect::Jsonata.compile("list").unwrap(), record(x));
        let error = Session::new().run(&program, Input::Text(&text)).unwrap().to_value().unwrap_err();
        assert!(error.kind() == ErrorKind::Run && error.message().starts_with(x), "{error}");
    }
}

#[test]
fn a_key_with_half_a_character_is_copied_but_not_used() {
    let input = r#"{"cut \ud83d":1,"cut \\ud83d":2,"id":3}"#;
    assert_eq!(answer(Dialect::Jsonata, "id", input).as_deref(), Ok("3"));
    assert_eq!(answer(Dialect::Jsonata, "$merge([$, {}])", input).as_deref(), Ok(input));
    for source in ["$keys($)", "$each($, function($v, $k) { $k })"] {
        assert!(answer(Dialect::Jsonata, source, input).unwrap_err().starts_with(r#""cut \ud83d""#));
    }
}
