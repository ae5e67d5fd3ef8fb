//! `jsonglot sql`. `cargo xtask sql` runs the filters themselves on the databases.

use crate::folder::{Folder, assert_transcript};

const COLUMNS: &str = r#"{
  "age": {"column": "age", "type": "integer"},
  "size": {"column": "size", "type": "integer", "null": "never"},
  "name": {"column": "full \"name\"", "type": "string", "null": "missing"},
  "member": {"column": "member", "type": "boolean"}
}"#;

#[test]
fn plain_rules_give_plain_sql() {
    let script = r#"
        sql --to postgres --columns c.json '{"and": [{"<=": [18, {"var": "age"}, 65.5]}, {"var": "member"}]}'
        sql --to postgres --columns c.json '{"or": [{"!": {"var": "member"}}, {"<": [{"var": "age"}, 18]}]}'
        sql --to postgres --columns c.json '{"!=": [{"var": "name"}, "Ada"]}'
        sql --to postgres --columns c.json '{">": [{"/": [{"var": "size"}, 2]}, 1]}'
        sql --to sqlite --columns c.json -d jsonata 'name in ["Ada", "Bo"] and $contains(name, "%")'
        sql --to duckdb --columns c.json -d jsonquery '.size == 1 or .size > 5'
        sql --to postgres --columns c.json --inline -d jsonata "name = \"O'Neil\\\\\""
        sql --to postgres --columns c.json --var admin=true -d jsonata '$admin or size > 1'
        sql --to sqlite --json doc --sample people.jsonl -d jsonata 'age >= 18'
    "#;
    assert_transcript("sql", &Folder::new().with("c.json", COLUMNS), script);
}

#[test]
fn what_cannot_be_said_is_underlined() {
    let script = r#"
        sql --to postgres --columns c.json -d jsonata 'size > 1 and $sqrt(size) < 3'
        sql --to postgres --columns c.json -d jsonata --partial 'size > 1 and $not($sqrt(size) < 3 or size = 7)'
        sql --to postgres --columns c.json -d jsonata 'aeg > 1'
        sql --to sqlite --json doc '{"==": [{"var": "a"}, {"var": "b"}]}'
        sql --to sqlite --json doc -d jsonata 'customer.age > 1'
        sql --to sqlite --json doc -d jsonlogic '{"vra": "a"}'
    "#;
    assert_transcript("sql_refusals", &Folder::new().with("c.json", COLUMNS), script);
}

#[test]
fn a_mistake_in_the_rule_is_refused_or_taken_to_go_either_way() {
    let folder = Folder::new().with("c.json", COLUMNS);
    for (rule, wider) in [
        (r#"-d jsonlogic '{"and": [{"var": "member"}, {"!": {"vra": "age"}}]}'"#, "`member`"),
        (r#"-d jsonlogic '{"try": [{"vra": "age"}, false]}'"#, "TRUE"),
        (r#"-d jsonlogic '{"or": [true, {"vra": "age"}]}'"#, "TRUE"),
        (r#"-d jsonlogic '{"<": [1]}'"#, "TRUE"),
        (r#"-d jsonlogic --exclude var '{"var": "member"}'"#, "TRUE"),
        ("-d jsonata 'member and $isAdult(age)'", "`member`"),
        ("-d jsonquery 'isAdult(.age)'", "TRUE"),
        (r#"-d jsonexpr '{"$matchesAll": {"age": {"$gtt": 1}}}'"#, "TRUE"),
        (r#"-d computo '["isAdult", ["$input", "/age"]]'"#, "TRUE"),
        (r#"-d computo '["$", "/user"]'"#, "TRUE"),
    ] {
        let refused = folder.run(&format!("sql --to sqlite --columns c.json {rule}"));
        assert_eq!((refused.status, &*refused.stdout), (3, ""), "{rule}");
        let partial = folder.run(&format!("sql --to sqlite --columns c.json --partial {rule}"));
        assert_eq!(
            partial.stdout,
            format!("{{\"where\":\"{wider}\",\"params\":[],\"exact\":false}}\n"),
            "{rule}"
        );
    }
}

#[test]
fn a_faulty_mapping_is_refused_with_its_line() {
    let entry = r#"{"column": "a", "type": "number"}"#;
    let folder = Folder::new()
        .with("twice.json", format!("{{\"a\": {entry},\n\"a\": {entry}}}"))
        .with("within.json", format!("{{\"a.b\": {entry},\n\"a\": {entry}}}"))
        .with("type.json", r#"{"a": {"column": "a", "type": "date"}}"#)
        .with("key.json", r#"{"a": {"column": "a", "type": "number", "nullable": false}}"#)
        .with("short.json", r#"{"a": "a"}"#)
        .with("fenced.json", "```json\n{}\n```")
        .with("listed.json", r#"[{"column": "a", "type": "number"}]"#);
    let files = ["twice", "within", "type", "key", "short", "fenced", "listed", "none"];
    let script = files.map(|name| format!("sql --to sqlite --columns {name}.json -d jsonata a")).join("\n");
    assert_transcript("sql_mappings", &folder, &script);
}
