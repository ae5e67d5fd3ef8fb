//! Large programs and long runs end, with a result or at a limit, on the small stack of a test.

use jsonglot_jsonata::{Error, ErrorKind, Layout, Limit, Limits, builder, compile};

fn run(source: &str) -> Result<String, Error> {
    compile(source)?.eval_str(r#"{"a": 1}"#)
}

fn limit(result: Result<String, Error>) -> Option<Limit> {
    if let ErrorKind::Limit(limit) = result.err()?.kind() { Some(limit) } else { None }
}

#[test]
fn nesting_works_up_to_the_limit() -> Result<(), Error> {
    let nestings = [
        ("(", ")"),
        ("[", "][0]"),
        ("-(", ")"),
        ("$abs(", ")"),
        ("{'a': ", "}.a"),
        ("a[", " = 1 or true]"),
        ("function() {", "}()"),
    ];
    for (open, close) in nestings {
        let nested = |depth: usize| [open.repeat(depth), "a".into(), close.repeat(depth)].concat();
        assert_eq!(run(&nested(250))?, "1", "{open}");
        assert_eq!(limit(run(&nested(100_000))), Some(Limit::Depth), "{open}");
    }
    assert_eq!(limit(run(&format!("$f{}", "()".repeat(100_000)))), Some(Limit::Depth));
    Ok(())
}

#[test]
fn flat_chains_may_be_long() -> Result<(), Error> {
    for (start, link, end, result) in [
        ("0", " + a", "", "100000"),
        ("a", " and a", "", "true"),
        ("a", " ~> $abs()", "", "1"),
        ("$", ".$", ".a", "1"),
        ("a", "[$ = 1]", "", "1"),
        ("a", "^($)", "", "1"),
        ("", "b ? 0 : ", "a", "1"),
        ("($x := 0; ", "$x := $x + a; ", "$x)", "100000"),
    ] {
        let source = [start, &link.repeat(100_000), end].concat();
        assert_eq!(run(&source)?, result, "{link}");
        assert!(builder().format(&source, &Layout::default())?.text().len() > 100_000);
    }
    Ok(())
}

#[test]
fn tail_calls_add_no_depth() -> Result<(), Error> {
    for signature in ["", "<nn:n>"] {
        let function = format!("function($n, $sum){signature} {{ $n = 0 ? $sum : $f($n - 1, $sum + 1) }}");
        assert_eq!(run(&format!("($f := {function}; $f(1000000, 0))"))?, "1000000");
    }
    Ok(())
}

#[test]
fn endless_runs_reach_a_limit() {
    let host = builder().limits(Limits::default().steps(1_000_000));
    for source in ["($f := function() { $f() }; $f())", "$eval('($f := function() { $f() }; $f())')"] {
        let error = host.compile(source).and_then(|program| program.eval_str("null")).err();
        assert_eq!(error.as_ref().and_then(Error::code), Some("D1012"));
    }
}

/// A copy at each step would take thousands of times the memory allowed.
#[test]
fn folds_grow_in_place() -> Result<(), Error> {
    let host = builder().limits(Limits::default().memory(128 << 20));
    for (measure, step, start) in [
        ("$count", "$append($all, $n)", "[]"),
        ("$count", "[$all, $n]", "[]"),
        ("$length", "$all & $n % 10", "''"),
        ("($keys ~> $count)", "$merge([$all, {$string($n): $n}])", "{}"),
    ] {
        let source = format!("{measure}($reduce([1..100000], function($all, $n) {{ {step} }}, {start}))");
        assert_eq!(host.compile(&source)?.eval_str("null")?, "100000", "{step}");
    }
    Ok(())
}
