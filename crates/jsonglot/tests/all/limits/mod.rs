//! No program and no input can crash, hang or exhaust the host. The programs are in `limits/`.
//!
//! Everything runs on a 2 MB stack, which is hardest on a debug build.

use std::time::Duration;

use jsonglot::internal::*;
use jsonglot::serde_json::json;
use jsonglot::{Dialect, Document, Error, ErrorKind, Input, Layout, Limit, Limits, Session};

const NESTED: &str = include_str!("nested.txt");
const CHAINED: &str = include_str!("chained.txt");
const RUNAWAY: &str = include_str!("runaway.txt");

/// In each dialect, a program that gives its input and one that reads a field of it.
const READERS: [(Dialect, &str, &str); 5] = [
    (Dialect::JsonLogic, r#"{"var": ""}"#, r#"{"var": "t"}"#),
    (Dialect::JsonQuery, "get()", ".t"),
    (Dialect::JsonExpr, r#"{"$identity": null}"#, r#"{"$get": "t"}"#),
    (Dialect::Computo, "$input", "$input/t"),
    (Dialect::Jsonata, "$", "t"),
];

fn input() -> String {
    let numbers = |len| (0..len).collect::<Vec<u32>>();
    let a = "a".repeat(64) + "!";
    json!({"t": true, "f": false, "one": [1], "few": numbers(64), "n": numbers(1000), "a": a}).to_string()
}

/// Limits that a debug build reaches quickly.
fn small() -> Limits {
    Limits::default().steps(1_000_000).memory(64 << 20)
}

/// Checks each line of a table on a small stack, and reports all that fail.
fn each(table: &str, check: impl Fn(Dialect, &str) -> Result<(), String> + Sync) {
    let rows = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let failures = rows.filter_map(|line| {
        let (dialect, rest) = line.split_once(' ')?;
        // The harness shows this if the process dies.
        eprintln!("{line}");
        let outcome = dialect.parse().map_err(|error: Error| error.to_string());
        outcome.and_then(|dialect| check(dialect, rest)).err().map(|why| format!("{line}\n    {why:.300}\n"))
    });
    let failures: String = on_small_stack(|| failures.collect());
    assert!(failures.is_empty(), "\n{failures}");
}

fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, work);
        thread.expect("a thread starts").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The program with what is between « and » repeated.
fn expand(program: &str, times: usize) -> String {
    let parts = program.split(['«', '»']).enumerate();
    parts.map(|(at, part)| part.repeat(if at % 2 == 1 { times } else { 1 })).collect()
}

fn run(dialect: Dialect, source: &str, input: &str, limits: Limits) -> Result<String, Error> {
    dialect.builder().limits(limits).compile(source)?.eval_str(input)
}

/// Whether one of these limits was reached, with a message that says so.
fn stopped(outcome: Result<String, Error>, names: &str) -> Result<(), String> {
    match outcome {
        Err(error)
            if let ErrorKind::Limit(limit) = error.kind()
                && names.split('|').any(|name| format!("{limit:?}").eq_ignore_ascii_case(name))
                && error.message().contains("limit of") =>
        {
            Ok(())
        }
        Err(error) => Err(format!("{:?}: {error}", error.kind())),
        Ok(value) => Err(format!("gave {value}")),
    }
}

/// Explains, formats and translates a program. Any may be refused, but none may crash or blame the syntax.
fn use_tools(dialect: Dialect, source: &str) -> Result<(), String> {
    let builder = dialect.builder();
    let mut errors = vec![builder.format(source, &Layout::default()).err()];
    if let Ok(program) = builder.compile(source) {
        let explained = program.explain(Input::Text(&input()));
        errors.push(explained.map(|explanation| (explanation.to_string(), explanation.to_json())).err());
        let target = if dialect == Dialect::Jsonata { Dialect::JsonLogic } else { Dialect::Jsonata };
        // Translating tries the program on hundreds of inputs, which takes a debug build long for a large one.
        errors.extend((source.len() < 20_000).then(|| target.translate(&program).err()));
        drop((program.ir(), program.reads()));
    }
    let expected = |error: &Error| {
        matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Translation | ErrorKind::Usage)
    };
    errors.into_iter().flatten().find(|error| !expected(error)).map_or(Ok(()), |error| Err(error.to_string()))
}

#[test]
fn programs_nested_500_deep_run() {
    each(NESTED, |dialect, program| {
        let outcome = run(dialect, &expand(program, 500), &input(), Limits::default());
        outcome.map(drop).map_err(|error| error.to_string())
    });
}

#[test]
fn programs_nested_100_000_deep_are_refused() {
    each(NESTED, |dialect, program| {
        let source = expand(program, 100_000);
        use_tools(dialect, &source)?;
        stopped(run(dialect, &source, &input(), Limits::default()), "depth")
    });
}

#[test]
fn the_tools_survive_deep_programs() {
    each(NESTED, |dialect, program| use_tools(dialect, &expand(program, 500)));
}

#[test]
fn chains_of_100_000_operators_run_or_are_refused() {
    each(CHAINED, |dialect, program| {
        match run(dialect, &expand(program, 100_000), &input(), Limits::default()) {
            Ok(_) => Ok(()),
            refused => stopped(refused, "depth"),
        }
    });
}

#[test]
fn compiling_a_long_chain_is_held_to_the_memory_limit() {
    for (dialect, program) in
        [(Dialect::Jsonata, "t« ~> $not»"), (Dialect::JsonLogic, r#"{"try": [«{"throw": "no"}, »1]}"#)]
    {
        // Each link lowers to a dozen nodes or more.
        let compiled =
            dialect.builder().limits(Limits::default().memory(8 << 20)).compile(&expand(program, 4_000));
        stopped(compiled.map(|_| "a program".into()), "memory").unwrap();
    }
}

#[test]
fn the_tools_survive_long_programs() {
    each(CHAINED, |dialect, program| {
        [100, 10_000].into_iter().try_for_each(|times| use_tools(dialect, &expand(program, times)))
    });
}

fn stop_runaways(limits: Limits) {
    each(RUNAWAY, |dialect, row| {
        let (names, program) = row.split_once(' ').ok_or("no program")?;
        stopped(run(dialect, &expand(program, 64), &input(), limits), names)
    });
}

#[test]
fn runaway_programs_are_stopped() {
    stop_runaways(Limits::default().steps(3_000_000).memory(16 << 20).calls(200));
}

#[test]
#[ignore = "takes minutes and a gigabyte"]
fn runaway_programs_are_stopped_by_the_defaults() {
    stop_runaways(Limits::default());
}

#[test]
fn runaway_programs_are_stopped_while_they_are_explained() {
    each(RUNAWAY, |dialect, row| {
        let (_, program) = row.split_once(' ').ok_or("no program")?;
        let builder = dialect.builder().limits(small().steps(100_000));
        let explained = builder.compile(&expand(program, 64)).and_then(|p| p.explain(Input::Text(&input())));
        match explained.map(|explanation| explanation.to_string().len()) {
            Ok(len) if len > 1 << 20 => Err(format!("the explanation has {len} bytes")),
            Err(error) if !matches!(error.kind(), ErrorKind::Limit(_)) => Err(error.to_string()),
            _ => Ok(()),
        }
    });
}

#[test]
fn data_may_nest_500_deep_and_not_100_000_whether_or_not_it_is_read() {
    on_small_stack(|| {
        for shape in [r#"{"t":1,"k":«[»1«]»}"#, r#"{"t":1,"k":«{"k":»1«}»}"#] {
            let (deep, too_deep) = (expand(shape, 500), expand(shape, 100_000));
            for (dialect, whole, field) in READERS {
                assert_eq!(run(dialect, whole, &deep, Limits::default()).unwrap(), deep);
                assert_eq!(run(dialect, field, &deep, Limits::default()).unwrap(), "1");
                for source in [whole, field] {
                    stopped(run(dialect, source, &too_deep, Limits::default()), "depth").unwrap();
                }
                assert_eq!(run(dialect, field, &too_deep, Limits::default().depth(200_000)).unwrap(), "1");
            }
            assert_eq!(Document::parse(&too_deep).err().unwrap().kind(), ErrorKind::Limit(Limit::Depth));
        }
    });
}

#[test]
fn the_defaults_lie_above_real_use() {
    let table = r#"
jsonata 5000 ($f := function($n) { $n = 0 ? 0 : 1 + $f($n - 1) }; $f(5000))
jsonata 0 ($f := function($n) { $n = 0 ? 0 : $f($n - 1) }; $f(1000000))
computo 5000 let f = (n) => if n == 0 then 0 else 1 + car(map([n - 1], f)) in car(map([5000], f))
computo 1 count(chunk($input/n, 1000000000000000))
jsonlogic 1000 {"length": {"slice": [{"var": "n"}, 0, 1e15]}}
jsonquery 1000 .n | limit(1e15) | size()
jsonexpr 1000 {"$pipe": [{"$get": "n"}, {"$take": 1e15}, {"$count": null}]}
jsonquery false regex(.a, "^(a+)+$")
jsonexpr false {"$pipe": [{"$get": "a"}, {"$matchesRegex": "^(a|aa)+$"}]}
jsonata false $contains($pad("", 100000, "ab "), /(?<=x)\d+|(\w+)-\1/)
jsonata 400 $reduce([1..20000], function($n, $x) { ($k := $string($x % 50); $merge([$n, {$k: ($lookup($n, $k) ?? 0) + 1}])) }, {}).`7`
jsonata 1 ($rows := [1..50000].{"v": $}; $count($rows[v = $max($rows.v)]))
jsonata 5000 ($rows := [1..5000].{"v": $}; $count($rows[v in $rows.v]))
jsonata 20000 ($s := $pad("", 1000000, "x"); $count([0..19999].$substring($s, $ * 50, 50)))
jsonata true $contains(a, /^.{1,4000}$/)
jsonquery false regex(.a, "^\\p{L}{1,100}$", "u")
jsonata false $contains(a, /^(a*)*$/)"#;
    each(table, |dialect, row| {
        let (expected, source) = row.split_once(' ').ok_or("no program")?;
        match run(dialect, source, &input(), Limits::default()) {
            Ok(value) if value == expected => Ok(()),
            other => Err(format!("{other:?}")),
        }
    });
}

#[test]
fn try_catches_no_limit() {
    let limits = [
        ("steps", r#"«{"some": [[{"var": ""}, {"var": ""}], »{"===": [{"var": ""}, 0]}«]}»"#, small()),
        (
            "time",
            r#"«{"some": [[{"var": ""}, {"var": ""}], »{"===": [{"var": ""}, 0]}«]}»"#,
            small().timeout(Duration::ZERO),
        ),
        (
            "memory",
            r#"{"reduce": [{"var": "few"}, {"cat": [{"var": "accumulator"}, {"var": "accumulator"}]}, "a"]}"#,
            Limits::default().memory(1 << 20),
        ),
        ("depth", r#"{"cat": [{"reduce": [{"var": "n"}, [[{"var": "accumulator"}]], 1]}, ""]}"#, small()),
    ];
    for (name, program, limits) in limits {
        let source = format!(r#"{{"try": [{}, "caught"]}}"#, expand(program, 64));
        stopped(run(Dialect::JsonLogic, &source, &input(), limits), name).unwrap();
    }
    // $eval turns other failures into its own.
    stopped(run(Dialect::Jsonata, r#"$eval("$pad('', 1e12)")"#, "{}", small()), "memory").unwrap();
}

#[test]
fn a_runaway_constant_costs_nothing_unless_it_is_reached() {
    let table = r#"
jsonlogic {"if": [{"var": "t"}, 1, {"some": [[1], «{"some": [[{"var": ""}, {"var": ""}], »{"<": [{"var": ""}, 0]}«]}»]}]}
jsonquery if(.t, 1, "ab"« | get() + get()»)
jsonexpr {"$if": {"if": {"$get": "t"}, "then": 1, "else": {"$pipe": [[1]«, {"$concat": [{"$identity": null}]}»]}}}
computo if $input/t then 1 else let x = 1 in «some([x, x], (x) => »x < 0«)»
jsonata t ? 1 : [«$pad("", 1e9), »[1..10000000]]"#;
    each(table, |dialect, program| match run(dialect, &expand(program, 64), &input(), Limits::default()) {
        Ok(value) if value == "1" => Ok(()),
        other => Err(format!("{other:?}")),
    });
}

#[test]
fn a_message_says_how_to_raise_the_limit() {
    let endless = "($f := function($n) { $f($n) }; $f(0))";
    for (source, limits, advice) in [
        (endless, Limits::default().steps(100), "--max-steps or Limits::steps"),
        (endless, Limits::default().timeout(Duration::ZERO), "--timeout or Limits::timeout"),
        ("$pad('', 1e6)", Limits::default().memory(100_000), "--max-memory or Limits::memory"),
        ("[[[[[[t]]]]]]", Limits::default().depth(4), "--max-depth or Limits::depth"),
    ] {
        let error = run(Dialect::Jsonata, source, "{}", limits).unwrap_err();
        assert!(error.message().ends_with(advice), "{error}");
    }
}

#[test]
fn a_reused_session_stays_flat() {
    let table = r#"
jsonlogic {"map": [{"var": "few"}, {"cat": [{"var": ""}, "!"]}]}
jsonquery .few | map(string(get())) | uniq() | sort() | join(",")
jsonexpr {"$pipe": [{"$get": "few"}, {"$map": {"$add": 1}}, {"$join": ","}]}
computo reduce($input/few, (all, x) => append(all, [x]), [])
jsonata few{$string($ % 3): $sum($)}"#;
    each(table, |dialect, source| {
        let program = dialect.compile(source).map_err(|error| error.to_string())?;
        let (mut session, input) = (Session::new(), json!({"few": [3, 1, 4, 1, 5, 9, 2, 6]}).to_string());
        let mut used = |runs| {
            let each_run = (0..runs).map(|_| {
                let result = session.run(&program, Input::Text(&input))?;
                result.convert(|_, heap| Ok(heap.used()))
            });
            each_run.collect::<Result<Vec<_>, _>>().map_err(|error| error.to_string())
        };
        let (early, late) = (
            used(10)?.into_iter().max(),
            used(if cfg!(debug_assertions) { 10_000 } else { 1_000_000 })?.into_iter().max(),
        );
        if late <= early { Ok(()) } else { Err(format!("{early:?} bytes at first, {late:?} later")) }
    });
}
