//! `jsonglot match`.

use crate::folder::{Folder, Ran, assert_transcript};

const RULES: &str = r#"{"name": "adult", "dialect": "jsonlogic", "program": {">=": [{"var": "age"}, 18]}}
{"name": "\"Z\"", "dialect": "jsonquery", "text": "regex(.name, \"^Z\")"}

{"name": "over", "file": "over.jsonata"}
{"name": "never", "dialect": "jsonlogic", "program": {"==": [{"var": "name"}, 1]}, "options": {"classic": true}}
"#;
const FAILING: &str = r#"{"name": "sum", "dialect": "jsonata", "text": "age > 10 and name + age > 1"}
{"name": "endless", "dialect": "jsonata", "text": "($f := function() { $f() }; $f())"}
{"name": "any", "dialect": "computo", "program": true}"#;

#[test]
fn matches_counts_and_refusals() {
    let rule =
        |rest: &str| format!("{{\"name\": \"a\", \"dialect\": \"jsonata\", \"text\": \"1\"}}\n{{{rest}}}\n");
    let folder = Folder::new()
        .with("set/rules.jsonl", RULES)
        .with("set/over.jsonata", "age > $least")
        .with("failing.jsonl", FAILING)
        .with("none.jsonl", "")
        .with("damaged.jsonl", "{\"age\": 20}\n{\"age\": }\n{\"age\": 1}\n")
        .with("syntax.jsonl", rule(r#""name": "b", "dialect": "jsonata", "text": "age >""#))
        .with("twice.jsonl", rule(r#""name": "a", "dialect": "jsonata", "text": "2""#))
        .with("nameless.jsonl", rule(r#""dialect": "jsonata", "text": "2""#))
        .with("key.jsonl", rule(r#""name": "b", "dialect": "jsonata", "txet": "2""#))
        .with("option.jsonl", rule(r#""name": "b", "dialect": "jsonata", "text": "2", "options": {"x": 1}"#))
        .with("lost.jsonl", rule(r#""name": "b", "file": "lost.jsonata""#))
        .with("cut.jsonl", rule(r#""name": "#));
    assert_transcript(
        "match",
        &folder,
        "match set/rules.jsonl people.jsonl --var least=20
        match set/rules.jsonl --var least=1 --first < people.jsonl
        match set/rules.jsonl people.jsonl --var least=1 --count
        match set/rules.jsonl people.jsonl --var least=1 --count --first
        match set/rules.jsonl order.json --var least=1 --items=/items
        match set/rules.jsonl people.jsonl --var least=1 --slurp
        match set/rules.jsonl damaged.jsonl --var least=1
        match set/rules.jsonl damaged.jsonl --var least=1 --count --keep-going
        match failing.jsonl people.jsonl --max-steps 1000
        match failing.jsonl -n --max-steps 1000
        match failing.jsonl --unindexed
        match none.jsonl people.jsonl
        match - people.jsonl < none.jsonl
        match -
        match syntax.jsonl people.jsonl
        match twice.jsonl people.jsonl
        match nameless.jsonl people.jsonl
        match key.jsonl people.jsonl
        match option.jsonl people.jsonl
        match lost.jsonl people.jsonl
        match cut.jsonl people.jsonl",
    );
}

#[test]
fn threads_keep_the_order_the_counts_and_the_first_failure() {
    let rule = |n| format!("{{\"name\": \"r{n}\", \"dialect\": \"jsonata\", \"text\": \"k = {n}\"}}\n");
    let record = |n: usize| match n % 3 {
        0 => format!("{{\"k\": {}, \"n\": {n}}}\n", n % 500),
        1 => format!("{{\"n\": \"{n}\", \"pad\": [1, {{}}], \"k\": {}}}\n", n % 500),
        _ => format!("{{\"k\": {}}}\n", n % 500),
    };
    let failing = r#"{"name": "late", "dialect": "jsonata", "text": "n + k < 0"}"#;
    let folder = Folder::new()
        .with("rules.jsonl", (0..500).map(rule).collect::<String>() + failing)
        .with("events.jsonl", (0..60_000).map(record).collect::<String>());
    let alone = folder.run("match rules.jsonl events.jsonl -j 1");
    assert_eq!(alone.stdout, (0..60_000).map(|n| format!("[\"r{}\"]\n", n % 500)).collect::<String>());
    assert!(alone.stderr.contains("failed on 20000 records, first at events.jsonl:2:1"), "{}", alone.stderr);
    assert_eq!(folder.run("match rules.jsonl events.jsonl -j 4"), alone);
    let counts: String = (0..500).map(|n| format!("\"r{n}\":120,")).collect();
    let counted = Ran { stdout: format!("{{{counts}\"late\":0}}\n"), ..alone };
    assert_eq!(folder.run("match rules.jsonl events.jsonl -j 4 --count"), counted);
}
