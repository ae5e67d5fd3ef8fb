//! The commands for people who write rules.

use crate::folder::{Folder, assert_transcript};

#[test]
fn check() {
    let folder = Folder::new()
        .with(
            "rule.json",
            "{\"if\": [\n  {\"vra\": \"age\"},\n  {\"substr\": []},\n  {\"var\": \"custmer.age\"}\n]}\n",
        )
        .with("pasted.jsonata", "age\u{a0}> 18");
    let script = r#"
        check '{"var": "age"}'
        check -f rule.json
        check -f rule.json --sample order.json --json
        check -d jsonquery 'limit(.count)'
        check -d jsonata 'false ? $uppercse(name) : $limit'
        check -d jsonquery 'filtr(.a) | regex(.b, "(")'
        check -d jsonexpr '{"$pipe": [{"$gett": "a"}, {"$matchesRegex": "["}]}'
        check -d computo 'let total = 1 in totl + count()'
        check -d jsonata --json '1 +'
        check -d jsonata --sample order.json 'custmer.age > 18 and items[0].prize'
        check -d jsonquery --sample order.json '.items | map(.price)'
        check -d jsonquery --sample order.json '.items | map(pick(.price, .paid))'
        check --sample order.json '[{"var": {"var": "customer.age"}}, {"var": "custmer.age"}]'
        check -d jsonata --sample order.json '[$string(customer), customer.agee]'
        check '{"reduce": [{"var": "items"}, {"+": [{"var": "acumulator"}, {"var": "current.price"}]}, 0]}'
        check -d jsonata -f pasted.jsonata
        check rule.json
        check -d jsonata --reads '$sum(items[paid].price) > customer.age'
        check -d jsonquery --reads '.items | filter(.paid) | map(.price) | sum()'
        check --reads '{"var": {"var": "field"}}'"#;
    assert_transcript("check", &folder, script);
}

#[test]
fn explain() {
    let folder = Folder::new()
        .with("many.json", format!("{:?}", (0..500).collect::<Vec<_>>()))
        .with("late.json", format!("[{}{{}}, {{\"n\": 1}}]", r#"{"n": 1}, "#.repeat(20)));
    let script = r#"
        explain '{"and": [{">=": [{"var": "customer.age"}, 18]}, {"var": "customer.member"}]}' order.json
        explain -d jsonata 'customer.vip or $sum(items.price) > 10' order.json
        explain -d jsonquery '.items | filter(.paid) | map(.price)' order.json
        explain '{"$matches": {"age": {"$gt": 18}}}' people.jsonl
        explain -d computo -n 'if 1 < 2 then "yes" else "no"'
        explain -d jsonquery 'map(get() * 2) | sum()' many.json
        explain -d jsonata 'customer.age + customer.member' order.json
        explain '{"if": [{"var": "vip"}, 1, {"var": "customer.member"}, 2, 3]}' order.json
        explain -d jsonquery 'map(.n * 2) | sum()' late.json
        explain --json '{"or": [{"var": "vip"}, true, {"var": "b"}]}' order.json
        explain --ir -d jsonquery '.runs | sort(.time) | limit(3)'
        explain --ir --json '{"+": [1, 2]}'"#;
    assert_transcript("explain", &folder, script);
}

#[test]
fn test() {
    let failing = r#"{"name": "names", "dialect": "jsonquery", "text": "map(.a)", "input": [{"a": 1}, {"a": 2}], "result": [1, 3]}
{"name": "fails", "dialect": "jsonata", "text": "1 + a", "input": {"a": "x"}, "result": 2}
{"name": "should fail", "dialect": "jsonlogic", "program": {"+": [1, 1]}, "error": "NaN"}
{"dialect": "jsonata", "text": "a", "input": {}, "result": null}
{"dialect": "computo", "program": ["+", 1, 1], "result": 2}"#;
    let folder = Folder::new()
        .with("rules/adult.jsonlogic.json", r#"{">=": [{"var": "age"}, 18]}"#)
        .with(
            "rules/cases.jsonl",
            r#"{"file": "adult.jsonlogic.json", "input": {"age": 18}, "result": true}"#,
        )
        .with("failing.jsonl", failing)
        .with("typo.jsonl", r#"{"dialect": "jsonata", "text": "1", "reslt": 1}"#)
        .with("none/notes.txt", "");
    assert_transcript("test", &folder, "test rules\ntest failing.jsonl\ntest typo.jsonl\ntest none");
}

#[test]
fn fmt() {
    let script = r#"
        fmt '{"and":[{">=":[{"var":"age"},18]},{"in":[{"var":"country"},["Norway","Sweden","Denmark"]]}]}'
        fmt --width 20 --indent 4 '{"$pipe":[{"$get":"items"},{"$count":null}]}'
        fmt -d jsonquery '.people|filter(.age>18)'
        fmt -d jsonquery --to json '.people | filter(.age > 18)'
        fmt -d computo --to text '["*", ["+", 1, 2], 3]'
        fmt -d jsonlogic '/* why */ {"var":"a"}'
        fmt -d jsonata 'a+b /* why */'
        fmt -d jsonlogic --to text '{"var": "a"}'
        fmt -d jsonquery 'sort('"#;
    assert_transcript("fmt", &Folder::new(), script);
}

#[test]
fn translate() {
    let folder = Folder::new().with("odd.jsonl", "{\"age\": 20}\n{\"age\": \"20\"}\n");
    let script = r#"
        translate --to jsonata '{">=": [{"var": "age"}, 18]}' --verify people.jsonl
        translate --to jsonata '{">=": [{"var": "age"}, 18]}' --verify odd.jsonl
        translate --to jsonata --exact '{">=": [{"var": "age"}, 18]}'
        translate --to jsonquery --exact -d computo '[1, "two"]' -O syntax=text
        translate --to jsonlogic -d jsonquery '{who: .name}'
        translate --to jsonquery --syntax json '{"$get": "name"}'
        translate --to jsonlogic -d jsonata '$formatNumber(age, "00")'"#;
    assert_transcript("translate", &folder, script);
}

#[test]
fn repl() {
    let typed = r#"customer.age
{"var": "customer.member"}
:dialect jsonquery
.items | \
map(.price)
:explain .customer.age > 18
:translate jsonata [1, 2] | size()
:dialect jsonata
:var least=10
:load people.jsonl
$[age > $least].name
nothing
1 +
:dialect jsonlogic
:option templting
{"var": "0.name"}
:frobnicate
:load
:help
:quit
"never reached"
"#;
    assert_transcript("repl", &Folder::new().with("typed", typed), "repl order.json < typed");
}

#[test]
fn help() {
    let commands = ["", "run", "check", "explain", "translate", "fmt", "test", "repl", "completions"];
    assert_transcript("help", &Folder::new(), &commands.map(|name| format!("{name} --help")).join("\n"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let ran = Folder::new().run(&format!("completions {shell}"));
        assert!(ran.status == 0 && ran.stdout.contains("keep-going"), "{shell}");
    }
}

#[test]
fn a_path_is_not_silently_taken_as_the_program() {
    let folder = Folder::new().with("rules/a.jsonata", "a +").with("bare", "a +");
    let script = "
        check rules
        check rules/
        check .
        fmt -d jsonata rules
        translate -d jsonata --to jsonquery bare
        check -d jsonata 'rules '
        check -d jsonata rules/b.jsonata
        run -n -d jsonata rules";
    assert_transcript("paths-as-programs", &folder, script);
}
