//! A rule set gives the answers of a loop over its rules.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use anyhow::Result;
use fastrand::Rng;
use jsonglot::internal::*;
use jsonglot::{Dialect, Document, ErrorKind, Input, Limit, Limits, Program, RuleSet};
use jsonglot_conformance::{differential, rule_sets};
use serde_json::json;

/// More seeds are tried with `SEEDS=N`.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(6)
}

/// A clone of a program, or a copy that nobody else has, which a set keeps in another way.
fn again(rng: &mut Rng, program: &Program) -> Result<Program> {
    Ok(if rng.bool() { program.clone() } else { program.builder().compile(program.source())? })
}

/// Adds, replaces and removes rules in a set and in a list alike, and compares the two in between.
fn churn(
    rng: &mut Rng,
    names: usize,
    mut rule: impl FnMut(&mut Rng) -> Option<Program>,
    event: fn(&mut Rng) -> String,
) -> Result<usize> {
    let (set, mut rules, mut matched) = (RuleSet::new(), Vec::<(String, Program)>::new(), 0);
    for round in 0..20 {
        for _ in 0..if round == 0 { 2 * names } else { 1 + names / 8 } {
            let name = rng.usize(..names).to_string();
            let known = rules.iter().position(|(it, _)| *it == name);
            match (rule(rng).filter(|_| rng.u8(..4) > 0), known) {
                (Some(program), _) => {
                    assert_eq!(set.insert(&name, again(rng, &program)?), known.is_some());
                    match known {
                        Some(at) => rules[at].1 = program,
                        None => rules.push((name, program)),
                    }
                }
                (None, _) => {
                    assert_eq!(set.remove(&name), known.map(|at| rules.remove(at)).is_some())
                }
            }
        }
        assert!(set.names().iter().eq(rules.iter().map(|(name, _)| name)));
        for _ in 0..6 {
            let text = event(rng);
            let (document, tree) = (Document::parse(&text)?, serde_json::from_str(&text).ok());
            let input = match (rng.u8(..20), &tree) {
                (0, _) => Input::None,
                (1..4, _) => Input::Document(&document),
                (4..8, Some(tree)) => Input::Value(tree),
                _ => Input::Text(&text),
            };
            matched += rule_sets::check(&set, &rules, input)?;
        }
    }
    Ok(matched)
}

#[test]
fn generated_rules_in_all_dialects() -> Result<()> {
    for seed in seeds() {
        let names = [3, 30, 1000][seed as usize % 3];
        let rule = |rng: &mut Rng| {
            let limits = match rng.u8(..40) {
                0 => Limits::default().steps(rng.u64(..30)),
                1 => Limits::default().depth(rng.usize(2..8)),
                _ => Limits::default(),
            };
            let rule = rule_sets::rule(rng, |builder| builder.limits(limits));
            rule.inspect_err(|error| assert_ne!(limits, Limits::default(), "{}", error.report())).ok()
        };
        let matched = churn(&mut Rng::with_seed(seed), names, rule, rule_sets::event)?;
        assert!(matched > names, "seed {seed}: only {matched} matches");
    }
    Ok(())
}

#[test]
fn generated_programs_of_any_kind() -> Result<()> {
    for seed in seeds().step_by(3) {
        let cases: Vec<_> = differential::references().flat_map(|it| it.cases(seed, 150)).collect();
        let rule =
            |rng: &mut Rng| rng.choice(&cases).and_then(|case| case.builder().compile(&case.source).ok());
        assert!(churn(&mut Rng::with_seed(seed), 300, rule, differential::record)? > 1000);
    }
    Ok(())
}

#[test]
fn a_rule_that_fails_or_runs_away_does_not_stop_the_others() -> Result<()> {
    let (set, limits) = (RuleSet::new(), Limits::default().steps(100_000));
    for (name, source) in
        [("endless", "($f := function() { $f() }; $f())"), ("wrong", "n + 's'"), ("right", "n = 1")]
    {
        set.insert(name, Dialect::Jsonata.builder().limits(limits).compile(source)?);
    }
    let matches = set.matches(&json!({"n": 1}))?;
    assert!(matches.names().eq(["right"]));
    let kinds: Vec<_> = matches.failures().map(|(name, error)| (name, error.kind())).collect();
    assert_eq!(kinds, [("endless", ErrorKind::Limit(Limit::Steps)), ("wrong", ErrorKind::Run)]);
    assert_eq!(set.unindexed(), ["endless", "wrong"]);
    assert_eq!(set.matches(Input::Text("{")).err().map(|error| error.kind()), Some(ErrorKind::Input));
    Ok(())
}

#[test]
fn only_candidates_run_and_they_may_change_the_set() -> Result<()> {
    static SET: OnceLock<RuleSet> = OnceLock::new();
    let (set, calls) = (SET.get_or_init(RuleSet::new), Arc::new(AtomicUsize::new(0)));
    let counter = calls.clone();
    let builder = Dialect::Jsonata.builder().function("retire", move |operands| {
        counter.fetch_add(1, Relaxed);
        Ok(set.remove(&operands[0].to_string()).into())
    });
    for n in 0..1000 {
        set.insert(&n.to_string(), builder.compile(&format!("$retire({n}) and id = {n}"))?);
    }
    assert!(set.matches(&json!({"id": 7}))?.names().eq(["7"]));
    assert!(set.matches(&json!({"id": 7}))?.is_empty());
    assert_eq!((calls.load(Relaxed), set.len()), (1, 999));
    Ok(())
}

#[test]
fn each_match_sees_one_state_of_a_set_that_changes() -> Result<()> {
    // A writer slides a window of rules along, each of which reads a field that none before it did.
    let rule = |n: usize| Dialect::Jsonata.compile(&format!("f{n} = {n}"));
    let event = serde_json::Value::from_iter((0..1500).map(|n| (format!("f{n}"), n))).to_string();
    let (set, done) = (RuleSet::new(), AtomicBool::new(false));
    for n in 0..50 {
        set.insert(&n.to_string(), rule(n)?);
    }
    let read = || -> Result<()> {
        while !done.load(Relaxed) {
            let seen: Vec<usize> =
                set.matches(Input::Text(&event))?.names().map(str::parse).collect::<Result<_, _>>()?;
            assert!(
                (50..=51).contains(&seen.len()) && seen.windows(2).all(|it| it[0] + 1 == it[1]),
                "{seen:?}"
            );
        }
        Ok(())
    };
    let rules: Vec<_> = (50..1500).map(|n| Ok((n, rule(n)?))).collect::<Result<_>>()?;
    std::thread::scope(|scope| {
        let readers = [(); 3].map(|()| scope.spawn(read));
        for (n, program) in rules {
            set.insert(&n.to_string(), program);
            set.remove(&(n - 50).to_string());
        }
        done.store(true, Relaxed);
        readers.into_iter().try_for_each(|reader| reader.join().unwrap())
    })
}

#[test]
fn very_long_and_very_deep_rules() -> Result<()> {
    let joined = |count, part: fn(usize) -> String, by| (0..count).map(part).collect::<Vec<_>>().join(by);
    let sources = [
        joined(5000, |n| format!("a = {n}"), " or "),
        joined(5000, |n| format!("a != {}", n + 10), " and "),
        joined(500, |n| format!("(a > {n} or b < {n} or c = {n})"), " and "),
        format!("a in [{}]", joined(50_000, |n| n.to_string(), ",")),
        format!("{}true", joined(400, |n| format!("f{n} = {n} ? false : "), "")),
        format!(
            "($x0 := a = 3; {}; $x60)",
            joined(60, |n| format!("$x{} := $x{n} ? $x{n} : $not($x{n})", n + 1), ";")
        ),
    ];
    let (set, mut rules) = (RuleSet::new(), Vec::new());
    for (name, source) in sources.iter().enumerate() {
        let program = Dialect::Jsonata.builder().limits(Limits::default().depth(20_000)).compile(source)?;
        set.insert(&name.to_string(), program.clone());
        rules.push((name.to_string(), program));
    }
    for event in [json!({"a": 3, "b": -1}), json!({"a": 4999, "f399": 399}), json!({"a": "x"}), json!({})] {
        assert!(rule_sets::check(&set, &rules, Input::Value(&event))? > 0);
    }
    Ok(())
}

#[test]
fn a_rule_that_runs_on_every_ordinary_event_is_listed() -> anyhow::Result<()> {
    for (dialect, source, is_listed) in [
        (Dialect::JsonLogic, r#"{"in": ["refund", {"var": "s"}]}"#, false),
        (Dialect::JsonLogic, r#"{"ends_with": [{"var": "s"}, ".com"]}"#, false),
        (Dialect::Jsonata, "$contains($lowercase(s), 'refund')", false),
        (Dialect::JsonLogic, r#"{"in": [{"var": "s"}, "one two three"]}"#, true),
        (Dialect::JsonLogic, r#"{"!": {"in": ["refund", {"var": "s"}]}}"#, true),
        (Dialect::JsonLogic, r#"{"starts_with": ["one two three", {"var": "s"}]}"#, true),
        (Dialect::JsonQuery, r#"regex(.s, "refund", "i")"#, true),
        (Dialect::Jsonata, "'red' in $split(s, ',')", true),
    ] {
        let set = RuleSet::new();
        set.insert("rule", dialect.compile(source)?);
        assert_eq!(set.unindexed().len(), usize::from(is_listed), "{source}");
    }
    Ok(())
}

#[test]
fn rules_may_share_large_sets_of_values() -> anyhow::Result<()> {
    let set = RuleSet::new();
    for first in 0..10 {
        let members: Vec<_> = (first..30_000).collect();
        set.insert(
            &first.to_string(),
            Dialect::JsonLogic.compile(&format!(r#"{{"in": [{{"var": ""}}, {members:?}]}}"#))?,
        );
    }
    for (event, count) in [("2", 3), ("29999", 10), ("30000", 0)] {
        assert_eq!(set.matches(Input::Text(event))?.names().count(), count);
    }
    Ok(())
}
