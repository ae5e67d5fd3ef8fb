//! A host's own values and functions, through a mock binding whose host keeps `serde_json` trees.
#![cfg(test)]

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use jsonglot::internal::*;
use jsonglot::serde_json::{Value as Tree, json};
use jsonglot::{Dialect, Error, ErrorKind, Input, Limits, Output, Program, Session};
use jsonglot_eval::{Answer, Foreign, ForeignCall};
use jsonglot_value::{Code, Heap, Home, HostValues, Member, Outcome, Purpose, Stop, Value};

/// It copies nothing ahead. The string `"broken"` cannot be fetched, and `{"stands for": X}` stands for `X`.
#[derive(Default)]
struct Trees {
    held: RefCell<Vec<Arc<Tree>>>,
}

thread_local! {
    /// How many values have been handed to the engine.
    static HANDED: Cell<usize> = const { Cell::new(0) };
}

impl Trees {
    fn get(&self, handle: usize) -> Arc<Tree> {
        self.held.borrow()[handle].clone()
    }

    fn value<'h>(&self, tree: &Tree, home: Home<'h>) -> Outcome<'h> {
        HANDED.set(HANDED.get() + 1);
        let hold = || {
            self.held.borrow_mut().push(Arc::new(tree.clone()));
            self.held.borrow().len() - 1
        };
        match tree {
            Tree::Object(_) => home.object(hold(), &[], &[]),
            Tree::Array(items) => home.array(hold(), items.len(), &[]),
            _ if tree == "broken" => Err(home.refuse("it is broken")),
            _ if tree == "half" => home.heap().read(r#""\ud800""#, &Default::default()),
            _ => home.heap().read(home.heap().str(&tree.to_string())?, &Default::default()),
        }
    }
}

impl HostValues for Trees {
    fn member<'h>(&self, object: usize, key: &str, home: Home<'h>) -> Outcome<'h> {
        self.get(object).get(key).map_or(Ok(Value::ABSENT), |member| self.value(member, home))
    }

    fn members<'h>(&self, object: usize, home: Home<'h>) -> Outcome<'h> {
        let member =
            |(key, tree): (&String, _)| Ok(Member::new(home.heap().str(key)?, self.value(tree, home)?));
        let members: Result<Vec<_>, Stop> =
            self.get(object).as_object().unwrap().iter().map(member).collect();
        home.heap().object(&members?)
    }

    fn items<'h>(&self, array: usize, positions: Range<usize>, home: Home<'h>) -> Outcome<'h> {
        home.heap()
            .collect(self.get(array).as_array().unwrap()[positions].iter().map(|it| self.value(it, home)))
    }

    fn stand_in<'h>(&self, object: usize, _: Purpose, home: Home<'h>) -> Outcome<'h> {
        self.member(object, "stands for", home)
    }
}

fn load<'a>(tree: &Tree, heap: &'a Heap) -> Value<'a> {
    heap.load_from(|trees: &Trees, home| trees.value(tree, home)).unwrap()
}

fn hosted<T>(
    program: &Program,
    input: &Tree,
    take: impl Fn(Output<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    HANDED.set(0);
    take(Session::new().run_loaded(program, |heap| Ok::<_, Error>((load(input, heap), 0)))??)
}

fn json_of(program: &Program, input: &Tree) -> Result<String, Error> {
    hosted(program, input, |output| output.to_json())
}

fn classic(rule: &str) -> Program {
    Dialect::JsonLogic.builder().option("classic", true).compile(rule).unwrap()
}

fn jsonata(text: &str) -> Program {
    Dialect::Jsonata.compile(text).unwrap()
}

fn tree(random: &mut fastrand::Rng, depth: usize) -> Tree {
    match if depth == 0 { 0 } else { random.usize(..5) } {
        0 => random.choice([json!(null), json!(true), json!(0), json!(1), json!(""), json!("a")]).unwrap(),
        1 | 2 => (0..random.usize(..7)).map(|_| tree(random, depth - 1)).collect(),
        _ => (0..random.usize(..4)).map(|_| (random.char('a'..='c'), tree(random, depth - 1))).collect(),
    }
}

#[test]
fn programs_give_what_they_do_from_text() {
    let jsonata = "a; a.b; *.a; a[b]; a[0].b; a[-1]; a[$$.c]; a[[1..2]]; **.c; a ? b : c; a^(b); $keys(a); $count(a); \
        a{$string(b): c}; $merge([a, b]); a = b; c in a; [a, {}, b]; $distinct(a); a ~> |b|{'c': 1}|; $clone(a); \
        $lookup(a, c); $sift($, function($v) { $v.a }); $reduce(a, $append); $spread(a); $ ~> |*|{'z': $$.a}|";
    let jsonlogic = r#"{"var": "a.1.b"}; {"some": [{"var": "a"}, {"var": "b"}]}; {"all": [{"var": "a"}, {"var": ""}]};
        {"var": {"var": "c"}}; {"missing": ["a.b", "c"]}; {"in": [1, {"var": "a"}]}; {"slice": [{"var": "a"}, 1, 3]};
        {"===": [{"var": "a"}, {"var": "b"}]}; {"cat": [{"var": "a"}]}; {"!": {"var": "a"}}"#;
    let jsonquery =
        ".a | filter(.b) | limit(1); mapValues(.a); .a | flatten() | reverse(); values() | uniqBy(.a)";
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: Vec<_> = (0..300).map(|_| tree(&mut random, 4)).collect();
    let sources =
        [(Dialect::Jsonata, jsonata), (Dialect::JsonLogic, jsonlogic), (Dialect::JsonQuery, jsonquery)];
    for (dialect, source) in sources.into_iter().flat_map(|(id, all)| all.split(';').map(move |it| (id, it)))
    {
        let program = dialect.compile(source).unwrap();
        for input in &inputs {
            let plain = program.eval_str(&input.to_string()).map_err(|error| error.to_string());
            assert_eq!(
                json_of(&program, input).map_err(|error| error.to_string()),
                plain,
                "{source} on {input}"
            );
        }
    }
}

#[test]
fn a_run_fetches_only_what_it_reaches() {
    let items: Tree = (0..1000).map(|id| json!({"id": id})).collect();
    let table: Tree = (0..1000).map(|id| (format!("k{id}"), id)).collect();
    let input = json!({"items": items, "table": table, "key": "k7", "at": 500});
    for (program, result) in [
        (jsonata("items[0].id"), "0"),
        (jsonata("items[-1].nothing"), "null"),
        (jsonata("items[$$.at].id"), "500"),
        (jsonata("items ? $count(items)"), "1000"),
        (jsonata("$lookup(table, key)"), "7"),
        (jsonata("$merge([$, {'at': 1}]).at"), "1"),
        (jsonata("$sum([1..500].$lookup($$.table, $$.key))"), "3500"),
        (classic(r#"{"some": [{"var": "items"}, {"==": [{"var": "id"}, 2]}]}"#), "true"),
        (classic(r#"{"var": {"cat": ["table.", {"var": "key"}]}}"#), "7"),
        (classic(r#"{"var": "items.length"}"#), "1000"),
    ] {
        assert_eq!(
            (json_of(&program, &input).unwrap().as_str(), HANDED.get() < 16),
            (result, true),
            "{program:?}"
        );
    }
}

#[test]
fn what_is_passed_on_is_the_hosts_own() {
    let input = json!({"items": [{"id": 1, "unread": "broken"}], "other": {"unread": "broken"}});
    let originals = |output: Output<'_>| {
        let original =
            |value: Value<'_>| value.held().and_then(|it| Some(it.host::<Trees>()?.get(it.handle())));
        output.convert(|value, _| Ok(value.as_object().unwrap().iter().map(|(_, it)| original(it)).collect()))
    };
    let found: Vec<_> =
        hosted(&jsonata("{'a': items, 'b': items[id = 1], 'c': other}"), &input, originals).unwrap();
    assert_eq!(
        found,
        [&input["items"], &input["items"][0], &input["other"]].map(|it| Some(Arc::new(it.clone())))
    );
}

#[test]
fn an_object_that_was_partly_read_from_text_leaves_whole() {
    let (program, mut session) = (jsonata("{'found': [items[id = 1]]}"), Session::new());
    let output = session.run(&program, Input::Text(r#"{"items": [{"id": 1, "name": "a"}]}"#)).unwrap();
    let keys = output.convert(|value, _| {
        let found = value.as_object().and_then(|it| it.get("found")?.item(0)?.as_object());
        Ok(found.unwrap().iter().map(|(key, _)| key).collect::<Vec<_>>())
    });
    assert_eq!(keys.unwrap(), ["id", "name"]);
}

#[test]
fn a_failure_to_fetch_ends_the_run_whatever_follows() {
    let input = json!({"a": {"b": "broken"}, "list": ["broken"]});
    let logic = |rule| Dialect::JsonLogic.compile(rule).unwrap();
    for program in [
        jsonata("a.b"),
        jsonata("a"),
        jsonata("$exists(a.b) ? 1 : $error()"),
        jsonata("($f := function() { $f() }; $sum(list); $f())"),
        logic(r#"{"!": {"var": "a.b"}}"#),
        logic(r#"{"try": [{"some": [{"var": "list"}, true]}, 1]}"#),
    ] {
        let error = json_of(&program, &input).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Input, "it is broken"), "{program:?}");
    }
}

#[test]
fn half_a_surrogate_pair_that_is_fetched_late_is_only_copied() {
    let input = json!({"list": ["half"]});
    assert_eq!(json_of(&jsonata("$reverse(list)"), &input).unwrap(), r#"["\ud800"]"#);
    for text in ["$join(list)", "$string(list)", "$pad(list[0], 2)"] {
        assert!(json_of(&jsonata(text), &input).unwrap_err().message().contains("surrogate"), "{text}");
    }
}

#[test]
fn an_object_may_stand_for_another_value() {
    let input = json!({"ten": {"stands for": 10}});
    assert_eq!(json_of(&classic(r#"{">": [{"var": "ten"}, 9]}"#), &input).unwrap(), "true");
    assert_eq!(json_of(&classic(r#"{"cat": [{"var": "ten"}, "!"]}"#), &input).unwrap(), r#""10!""#);
    assert_eq!(
        json_of(&jsonata("[$type(ten), $string($), $clone($).ten]"), &input).unwrap(),
        r#"["object","{\"ten\":10}",10]"#
    );
}

#[test]
fn what_is_fetched_within_a_region_outlasts_it() {
    let items: Tree = (0..300).map(|id| json!({"a key that is not held in place": {"id": id}})).collect();
    let text = "$reduce(items, function($all, $it) {(
        $pad('', 20000); $append($all, $it.`a key that is not held in place`)
    )}, []).id ~> $sum()";
    let program = Dialect::Jsonata.builder().limits(Limits::default().memory(2 << 20));
    let program = program.compile(&text.replace("''", "$string($count($all))")).unwrap();
    assert_eq!(json_of(&program, &json!({"items": items})).unwrap(), "44850");
}

thread_local! {
    /// The operands of the calls of `later`, as JSON.
    static CALLS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// A function that gives its operand, but not until it is asked a second time.
fn later<'a>(call: ForeignCall<'_, 'a>) -> Result<Answer<'a>, Stop> {
    if call.ticket.is_some() {
        return Ok(Answer::Now(call.arguments[1]));
    }
    CALLS.with_borrow_mut(|calls| calls.push(call.arguments[1].to_string()));
    Ok(Answer::Later(0))
}

/// The result, the calls of `$later`, how often the run waited, and its steps.
fn waiting(text: &str) -> (Result<String, Error>, String, usize, u64) {
    static LATER: LazyLock<Code> = LazyLock::new(|| Arc::new(Foreign(later)));
    let (program, mut session) = (
        Dialect::Jsonata.builder().variable("later", &json!(null)).open(true).compile(text).unwrap(),
        Session::new(),
    );
    let run = session.start_waiting(&program, None, |heap| {
        let later = heap.function(&LATER, heap.copy(&[1.0.into()]).unwrap()).unwrap();
        let variables = program.unit().variables.iter();
        let variables: Vec<_> =
            variables.map(|(name, _)| if name == "later" { later } else { Value::ABSENT }).collect();
        Ok(Given { variables: heap.copy(&variables).unwrap(), ..Given::input(Value::ABSENT) })
    });
    let (mut run, mut task) = (run.unwrap(), Task::new(&[]));
    let (waits, output) = (0..).find_map(|waits| Some((waits, run.resume(&mut task)?))).unwrap();
    (
        output.and_then(|output| output.to_json()),
        CALLS.take().join(" "),
        waits,
        run.host().heap().steps_spent(),
    )
}

#[test]
fn a_run_that_waits_gives_what_it_would_without() {
    for (text, calls) in [
        ("($a := $later(1); $b := $later(2); $a + $b)", "1 2"),
        ("[1..4][$later($) > 2].($ * $later(10))", "1 2 3 4 10 10"),
        ("$reduce([1..3], function($sum, $n) { $sum + $later($n) }, $later(9))", "9 1 2 3"),
        ("($f := function($n) { $n = 0 ? 'end' : $f($later($n) - 1) }; $f(3))", "3 2 1"),
        ("($f := function($n) { $n = 0 ? 0 : $later($n) + $f($n - 1) }; $f(3))", "3 2 1"),
        ("($n := 0; [$n := $n + 1]; $later($n); $later($n); $n)", "1 1"),
        ("$replace('a-b', /\\w/, function($m) { $later($m.match) & '!' })", r#""a" "b""#),
        ("[2, 1, 3]^($later($))", "2 1 3"),
        ("$eval('[1, 2].$later($)')", "1 2"),
        ("$map([1, 2], $later)", "1 2"),
        ("[1, 2].($later($) + 'a')", "1"),
    ] {
        let (result, made, ..) = waiting(text);
        let plain = jsonata(&format!("($later := function($it) {{ $it }}; {text})")).eval_str("null");
        let code = |error: Error| error.code().map(String::from);
        assert_eq!((result.map_err(code), made.as_str()), (plain.map_err(code), calls), "{text}");
    }
}

#[test]
fn the_parts_of_an_object_or_an_array_wait_together() {
    for (text, result) in [
        ("{'a': $later($later(1) + 2), 'b': $later(2)}", r#"{"a":3,"b":2}"#),
        ("[$later($later(1) + 2), $later(2)]", "[3,2]"),
        ("[1, 2]{$string($): $ = 1 ? $later($later(1) + 2) : $later(2)}", r#"{"1":3,"2":2}"#),
    ] {
        let (found, calls, waits, _) = waiting(text);
        assert_eq!((found.unwrap().as_str(), calls.as_str(), waits), (result, "1 2 3", 2));
    }
}

#[test]
fn going_on_costs_the_same_however_long_the_run_has_been() {
    for text in [
        "$sum([1..N].$later($))",
        "$reduce([1..N], function($sum, $n) { $sum + $later($n) })",
        "($f := function($n) { $n > 0 ? $f($later($n) - 1) }; $f(N))",
    ] {
        let [few, many] = ["100", "1000"].map(|count| waiting(&text.replace('N', count)).3);
        assert!(many < 11 * few, "{text}: {few} and {many} steps");
    }
}
