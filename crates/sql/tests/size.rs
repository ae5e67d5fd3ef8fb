//! Rules that are very wide or very deep give a filter or a refusal, and soon.
#![cfg(test)]

use jsonglot::sql::{Engine, Filter, Table};
use jsonglot::{Dialect, Error, ErrorKind, Limit, Limits};

fn filter(engine: Engine, source: &str) -> Result<Filter, Error> {
    let columns = r#"{"n": {"column": "n", "type": "number"}, "j": {"column": "j", "type": "json"}}"#;
    Table::columns(engine, columns)?.filter(&Dialect::JsonLogic.compile(source).unwrap())
}

fn listed(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect::<Vec<_>>().join(",")
}

#[test]
fn wide_rules_are_said() {
    let is = |n| format!(r#"{{"===": [{{"var": "n"}}, {n}]}}"#);
    for (source, params) in [
        (format!(r#"{{"in": [{{"var": "n"}}, [{}]]}}"#, listed(20_000, |n| n.to_string())), 20_000),
        (format!(r#"{{"or": [{}]}}"#, listed(2000, is)), 2000),
        (format!(r#"{{">": [{{"if": [{}, 1]}}, 1]}}"#, listed(100, |n| format!("{}, {n}", is(n)))), 100),
    ] {
        assert!(filter(Engine::Sqlite, &source).unwrap().params().len() >= params);
    }
}

#[test]
fn a_rule_that_doubles_at_each_level_is_refused() {
    for level in [
        r#"{"if": [@, {"<": [{"var": "j.a"}, 1]}, {">": [{"var": "j.b"}, 2]}]}"#,
        r#"{"/": [{"var": "n"}, {"-": [@, {"var": "j.a"}]}]}"#,
        r#"{"some": [[1, {"val": [[99], "n"]}, {"val": [[99], "j"]}], {"<": [{"var": ""}, @]}]}"#,
    ] {
        let source =
            (0..40).fold(r#"{"val": [[99], "n"]}"#.to_owned(), |inner, _| level.replace('@', &inner));
        let error = filter(Engine::Sqlite, &source).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Translation, "{level}");
    }
}

#[test]
fn a_string_with_a_nul_is_refused() {
    let error = filter(Engine::Postgres, r#"{"===": [{"var": "j"}, "a\u0000b"]}"#).unwrap_err();
    assert!(error.message().contains("NUL"), "{error}");
}

#[test]
fn a_long_path_of_positions_is_refused() {
    for &engine in Engine::ALL {
        let error = filter(engine, &format!(r#"{{"var": "j{}"}}"#, ".0".repeat(60))).unwrap_err();
        assert!(error.message().contains("too long"), "{error}");
    }
}

#[test]
fn writing_a_filter_stops_at_the_limits() {
    let source = format!(r#"{{"or": [{}]}}"#, listed(100, |n| format!(r#"{{"<": [{{"var": "f{n}"}}, 1]}}"#)));
    for (limits, limit) in [
        (Limits::default().steps(10_000), Limit::Steps),
        (Limits::default().timeout(std::time::Duration::ZERO), Limit::Time),
    ] {
        let program = Dialect::JsonLogic.builder().limits(limits).compile(&source).unwrap();
        let error = Table::json(Engine::Sqlite, "doc").unwrap().partial(true).filter(&program).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit(limit));
    }
}
