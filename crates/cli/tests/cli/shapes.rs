//! Schemas that would take exponential work to unfold, under a cap on memory, and `translate --verify`.

use jsonglot::serde_json::{Map, Value, json};

use crate::folder::Folder;

/// What `check` says of a program under a schema, within 150 MB of address space.
#[cfg(target_os = "linux")]
fn checked(schema: &Value, program: &str) -> String {
    let folder = Folder::new().with("schema.json", schema.to_string());
    let command = folder.command("check -d jsonata --schema schema.json");
    let output = (std::process::Command::new("sh").args(["-c", r#"ulimit -v 150000 && exec "$@""#, "sh"]))
        .arg(command.get_program())
        .args(command.get_args())
        .arg(program)
        .current_dir(command.get_current_dir().unwrap())
        // The C library would otherwise reserve 64 MB for each thread.
        .env("MALLOC_ARENA_MAX", "1")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn types_that_all_refer_to_one_another_are_read_once() {
    let to = |n: usize| json!({"$ref": format!("#/$defs/t{}", n % 12)});
    for is_union in [false, true] {
        let link = |n| if is_union { json!({"anyOf": [to(n), to(n + 1), to(n + 5)]}) } else { to(n) };
        let of_type = |own: usize| {
            let mut members: Map<_, _> = (0..12).map(|n| (format!("to{n}"), link(own + n))).collect();
            members.insert("code".into(), json!({"$ref": "#/$defs/code"}));
            (format!("t{own}"), json!({"type": "object", "properties": members}))
        };
        let mut types: Map<_, _> = (0..12).map(of_type).collect();
        types.insert("code".into(), json!({"enum": (0..1000).map(|n| format!("c{n}")).collect::<Value>()}));
        let said = checked(&json!({"$ref": "#/$defs/t0", "$defs": types}), "to3.to7.code = 'c1000'");
        assert!(said.contains(r#"never equals "c1000""#), "{said}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn forty_choices_are_not_tried_in_every_combination() {
    let having =
        |key: String, kind| json!({"type": "object", "required": [key], "properties": {key: {"type": kind}}});
    let choice =
        |n| json!({"anyOf": [having(format!("k{n}"), "string"), having(format!("k{n}"), "boolean")]});
    let said = checked(&json!({"allOf": (0..40).map(choice).collect::<Value>()}), "k39 = 7");
    assert!(said.contains("`k39` is a boolean or a string and never equals 7"), "{said}");
}

#[test]
fn verifying_compares_every_digit() {
    let folder = Folder::new().with("in.json", r#"{"a": 123456789} {"a": 2}"#);
    let ran = folder.run(r#"translate --to jsonata --verify in.json '{"*": [{"var": "a"}, 987654321]}'"#);
    assert!(
        ran.stderr.contains("differs: 121932631112635269 here, 121932631112635260 in jsonata"),
        "{ran:?}"
    );
    assert!(ran.status == 1 && ran.stderr.ends_with("1 of 2 records differ\n"), "{ran:?}");
}
