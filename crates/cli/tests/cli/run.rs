//! `run`: its flags, its messages and its exit statuses.

use crate::folder::{Folder, Ran, assert_transcript};

#[test]
fn every_dialect_is_detected_or_can_be_named() {
    for (dialect, program) in [
        ("jsonlogic", r#"{">": [{"var": "age"}, 17]}"#),
        ("jsonquery", r#"["gt", ["get", "age"], 17]"#),
        ("jsonquery", ".age > 17"),
        ("jsonexpr", r#"{"$matches": {"age": {"$gt": 17}}}"#),
        ("computo", r#"[">", ["get", ["$input"], "/age"], 17]"#),
        ("computo", "$input/age > 17"),
        ("jsonata", "age > 17"),
    ] {
        let folder = Folder::new().with(&format!("rule.{dialect}"), program).with("rule.txt", program);
        for named in [
            format!("-d {dialect} '{program}'"),
            format!("'{program}'"),
            format!("-f rule.{dialect}"),
            "-f rule.txt".into(),
        ] {
            let ran = folder.run(&format!("run {named} people.jsonl"));
            assert_eq!(ran, Ran::printing("true\nfalse\ntrue\n"), "{named}");
        }
    }
}

#[test]
fn a_program_that_two_dialects_read_differently_is_not_guessed_at() {
    let ran = Folder::new().run(r#"run -n '{"preserve": ["if", "a"]}'"#);
    assert!(ran.stderr.contains("in doubt: it could be any of jsonlogic"), "{}", ran.stderr);
    // Other dialects have `$var`, but only JsonLogic computes anything here.
    let ran = Folder::new().run(r#"check '{"and": [{">=": [{"vra": "age"}, {"$var": "min"}]}]}'"#);
    assert!((ran.stdout + &ran.stderr).contains("did you mean `var`?"));
}

#[test]
fn a_variable_keeps_the_order_of_its_keys() {
    let ran = Folder::new().run(r#"run -n -d jsonata --var 'v={"b": 1, "a": 2}' '$v'"#);
    assert_eq!(ran, Ran::printing("{\"b\":1,\"a\":2}\n"));
}

#[test]
fn inputs_and_results() {
    let folder = Folder::new()
        .with("values.json", r#"1 "two"[3]{"id": 9007199254740993}null"#)
        .with("rule.jsonata", "name");
    let script = r#"
        run -d jsonata '$' < values.json
        run -d jsonata name people.jsonl - order.json < people.jsonl
        run -d jsonata -f - people.jsonl < rule.jsonata
        run -d jsonata -r '[name, age][0]' people.jsonl
        run -d jsonata -r customer order.json
        run -d jsonata --pretty customer order.json
        run -d jsonata --pretty -c customer order.json
        run -d jsonata -n '6 * 7'
        run -d jsonata -n -1
        run -d jsonata -- -age people.jsonl
        run -d jsonquery --slurp 'map(.age) | sum()' people.jsonl people.jsonl
        run -d computo --inputs 'count($inputs)' people.jsonl order.json
        run --select '{"and": [{"var": "name"}, {"-": [{"var": "age"}, 9]}]}' people.jsonl
        run -d jsonata --select --var least=18 'age >= $least' people.jsonl
        run -d jsonata -n --var 'who={"name": "Cy"}' '$who.name'
        run -n '{"log": "seen"}'"#;
    assert_transcript("run", &folder, script);
}

#[test]
fn options() {
    let script = r#"
        run -n -d jsonlogic -O templating '{"total": {"+": [1, 2]}, "unit": "kg"}'
        run -n -d jsonlogic '{"all": [[], true]}'
        run -n -d jsonlogic -O vacuous-all '{"all": [[], true]}'
        run -n -d jsonlogic -O classic '{"/": [1, 0]}'
        run -n -d jsonexpr -O mode=evaluate '{"$add": [1, 2]}'
        run -n -d computo -O array=list '{"list": [1, 2]}'
        run -n -d computo -O interpolation '["permuto.apply", "Hi ${/n}", {"n": "Cy"}]'
        run -n -d jsonquery -O syntax=text '["size"]'
        run -n -d jsonlogic -O templting true
        run -n -d jsonexpr -O mode=run true
        run -n -d jsonata -O classic true
        run -n --exclude log '{"if": [true, {"log": 1}]}'"#;
    assert_transcript("run-options", &Folder::new(), script);
}

#[test]
fn the_exit_status_follows_the_last_result_only_under_e() {
    let folder = Folder::new();
    for (arguments, status) in [
        ("'age < 10' people.jsonl", 0),
        ("-e 'age < 10' people.jsonl", 1),
        ("-e 'age = 18' people.jsonl", 0),
        ("-e 'age < 10 ? 1' people.jsonl", 1),
        ("-e -n null", 1),
        ("-e -n 0", 0),
        ("-e age", 1),
        ("-e --select 'age < 10' people.jsonl", 0),
        ("-e --select 'age < 1' people.jsonl", 1),
        ("-e -k 'age = 9 ? $error() : false' people.jsonl", 5),
    ] {
        assert_eq!(folder.run(&format!("run -d jsonata {arguments}")).status, status, "{arguments}");
    }
}

#[test]
fn mistakes_in_usage() {
    let folder = Folder::new().with("rule.json", r#"{"var": "age"}"#);
    let script = r#"
        run
        run -d jsonlogik true
        run -n '1 + 2'
        run -n '[1, 2]'
        run rule.json people.jsonl
        run people.jsonl -f rule.json
        run -f - < rule.json
        run -d jsonata -n age people.jsonl
        run -d jsonata -n --slurp age
        run -d jsonata -n --var who=Cy '$who'
        run -d jsonata -n --var who '$who'
        run -d jsonata -j 0 age
        run -d jsonata --slect age
        run -d jsonata --max-memory lots age"#;
    assert_transcript("run-usage", &folder, script);
}

#[test]
fn failures() {
    let folder = Folder::new()
        .with("mixed.jsonl", "{\"n\": 1}\n{\"n\": \"x\"}\n{\"n\": 3,}\n{\"n\": 4}\n")
        .with("rule.jsonata", "(\n  $double := n * 2;\n  $double\n)\n");
    let script = r#"
        run -n -d jsonata '1 +'
        run -n -d jsonquery 'sort(.a'
        run -n '{"var": "a"'
        run -n '{"+": [1, 2,]}'
        run -n "{'var': 'a'}"
        run -n -d computo '["+", 1, 2,]'
        run -n '{"vra": "a"}'
        run -n '{"and": [true, {"vra": "a"}]}'
        run -f rule.jsonata mixed.jsonl
        run -f rule.jsonata --keep-going mixed.jsonl
        run '{"*": [{"var": "n"}, 2]}' < mixed.jsonl
        run -d jsonquery --keep-going .n mixed.jsonl"#;
    assert_transcript("run-failures", &folder, script);
}

#[test]
fn limits() {
    let script = r#"
        run -n -d jsonata --max-steps 1000 '($f := function() { $f() }; $f())'
        run -n -d jsonata --timeout 10ms '($f := function() { $f() }; $f())'
        run -n -d jsonata --max-memory 1M '$pad("", 1e7)'
        run -n -d jsonata --max-depth 50 '($f := function() { 1 + $f() }; $f())'
        run -n -d jsonlogic --max-depth 3 '[[[[[1]]]]]'
        run -d jsonquery --max-depth 2 .id order.json"#;
    assert_transcript("run-limits", &Folder::new(), script);
}
