//! Files as people save them: inputs, programs and cases alike.

use crate::folder::{Folder, Ran, assert_transcript};

/// A text as it may be saved, with a name for each way.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (crlf, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        ("clean", text.into()),
        ("UTF-16 from PowerShell", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("UTF-16, big end first", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("a byte-order mark", marked.into()),
        ("CRLF", crlf.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("blank lines", format!("\n \n{}", text.replace('\n', "\n\t\n\n")).into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn an_input_gives_the_same_however_it_is_saved() {
    for (how, bytes) in savings("{\"name\": \"Zoë\"}\n{\n  \"name\": \"😀\"\n}\n") {
        let folder = Folder::new().with("in.json", bytes);
        for arguments in [".name in.json", ".name < in.json", "--slurp 'map(.name) | join(\"\\n\")' in.json"]
        {
            let ran = folder.run(&format!("run -d jsonquery -r {arguments}"));
            assert_eq!(ran, Ran::printing("Zoë\n😀\n"), "{how}: {arguments}");
        }
    }
}

#[test]
fn a_program_gives_the_same_however_it_is_saved_and_may_have_comments() {
    for (dialect, program) in [
        ("jsonlogic", "// Who?\n{\"==\": [\n/* the */ {\"var\": \"name\"},\n\"Zoë\"]}\n"),
        ("jsonquery", "// Who?\n[\"eq\",\n/* the */ [\"get\", \"name\"],\n\"Zoë\"]\n"),
        ("jsonquery", "// Who?\n.name ==\n/* she */ \"Zoë\"\n"),
        ("jsonexpr", "// Who?\n{\"$matches\":\n/* the */ {\"name\": \"Zoë\"}}\n"),
        ("computo", "// Who?\n[\"==\",\n/* the */ [\"$input\", \"/name\"],\n\"Zoë\"]\n"),
        ("computo", "-- Who?\n$input/name ==\n\"Zoë\"\n"),
        ("jsonata", "/* Who? */\nname =\n\"Zoë\"\n"),
        ("jsonata", "name = \"Zoë\" and $not($contains(\"two\nlines\", \"\\r\"))\n"),
    ] {
        for (how, bytes) in savings(program) {
            let ran =
                Folder::new().with("rule", bytes).run(&format!("run -d {dialect} -f rule people.jsonl"));
            assert_eq!(ran, Ran::printing("false\nfalse\ntrue\n"), "{how}: {program}");
        }
    }
}

#[test]
fn cases_pass_however_they_are_saved() {
    let case = "{\"file\": \"rule.jsonata\", \"input\": {}, \"result\": \"Zoë\"}\n";
    for ((how, cases), (_, rule)) in savings(&case.repeat(2)).into_iter().zip(savings("'Zoë'\n")) {
        let folder = Folder::new().with("cases.jsonl", cases).with("rule.jsonata", rule);
        assert_eq!(folder.run("test cases.jsonl"), Ran::printing("2 passed, 0 failed\n"), "{how}");
    }
}

#[test]
fn a_fault_has_the_same_place_however_the_file_is_saved() {
    for (how, bytes) in savings("{}\n{\"é\": 1,}\n").into_iter().filter(|(how, _)| *how != "blank lines") {
        let ran = Folder::new().with("in.json", bytes).run("run -d jsonata a in.json");
        assert!(ran.stderr.contains("in.json:2:8:"), "{how}: {}", ran.stderr);
    }
}

/// Faulty files, each tried as an input and as a JsonLogic program, which alone may have the comment.
const FAULTY: [(&str, &[u8]); 15] = [
    ("code-page", b"{\n  \"var\": \"Zo\xeb\"\n}"),
    ("stray-byte", b"{\"var\": \xff\"a\"}"),
    ("trailing-comma", b"{\n  \"var\": [\"a\",]\n}"),
    ("single-quotes", b"{'var': 'a'}"),
    ("curly-quotes", "{\"var\": “a”}".as_bytes()),
    ("comment", b"{\"var\": \"a\" // which\n}"),
    ("nan", b"{\"var\": NaN}"),
    ("code-fence", b"```json\n{\"var\": \"a\"}\n```\n"),
    ("truncated", b"{\n  \"var\": [\"a\", \"b"),
    ("truncated-character", b"{\"var\": \"Zo\xc3"),
    ("lone-surrogate", b"{\"var\": \"\\ud83d\"}"),
    ("broken-utf-16", b"\xff\xfe\"\0\x3d\xd8a\0\"\0"),
    ("gzip", b"\x1f\x8b\x08\0\0\0\0\0"),
    ("folder/file", b""),
    ("empty", b""),
];

fn assert_refusals(snapshot: &str, command: &str) {
    let folder = FAULTY.iter().fold(Folder::new(), |folder, (name, bytes)| folder.with(name, bytes));
    let lines = FAULTY.map(|(name, _)| format!("{command} {}", name.trim_end_matches("/file")));
    assert_transcript(snapshot, &folder, &lines.join("\n"));
}

#[test]
fn a_faulty_input_is_refused_with_its_cause_even_where_the_program_does_not_look() {
    assert_refusals("files-inputs", "run -d jsonquery .other");
}

#[test]
fn a_faulty_program_is_refused_with_its_cause() {
    assert_refusals("files-programs", "run -n -d jsonlogic -f");
}

#[test]
fn a_faulty_program_in_a_text_syntax_is_refused_with_its_cause() {
    let folder = Folder::new()
        .with("fenced", "```\n1 + 2\n```\n")
        .with("curly", "1 + “a”\n")
        .with("comma", "([1, 2,])\n")
        .with("empty", "\n");
    let script: String = ["fenced", "curly", "comma", "empty"]
        .iter()
        .flat_map(|file| ["jsonquery", "computo", "jsonata"].map(|id| format!("run -n -d {id} -f {file}\n")))
        .collect();
    assert_transcript("files-text-programs", &folder, &script);
}

#[test]
fn a_missing_file_is_named_and_keep_going_passes_over_it() {
    let ran = Folder::new().run("run -d jsonata -k age missing.json people.jsonl");
    assert_eq!((ran.status, &*ran.stdout), (2, "36\n9\n18\n"));
    assert!(ran.stderr.starts_with("error: missing.json: "), "{}", ran.stderr);
}

#[test]
fn control_characters_never_reach_a_message_or_a_trace_raw() {
    let hostile = r"\u001b[2J\u009b\u0007\u202e";
    let folder = Folder::new()
        .with("in.json", format!(r#"{{"s": "{hostile}", "{hostile}": 1}}"#))
        .with("raw.json", "{\"s\": \x1b[2J}")
        .with("raw.jsonata", "`\x1b[2J` + $\u{9b}()")
        .with("reads.jsonlogic", format!(r#"{{"var": "{hostile}"}}"#))
        .with(
            "cases.jsonl",
            format!(r#"{{"name": "{hostile}", "dialect": "jsonata", "text": "1", "result": "{hostile}"}}"#),
        );
    for line in [
        "run -d jsonata '$error(s)' in.json",
        "run -d jsonata '$number(s)' in.json",
        "run -d jsonata '$eval(s)' in.json",
        r#"run '{"throw": {"var": "s"}}' in.json"#,
        r#"run '{"!": {"log": {"var": "s"}}}' in.json"#,
        "run -d jsonata s raw.json",
        "run -f raw.jsonata in.json",
        "explain -d jsonata '[$, $keys($), s, $error(s)]' in.json",
        "explain -f raw.jsonata in.json",
        "explain --ir -f reads.jsonlogic order.json",
        "check --reads -f reads.jsonlogic --sample order.json",
        "translate -d jsonata --to jsonlogic 's or 0' --verify in.json",
        "test cases.jsonl",
    ] {
        let ran = folder.run(line);
        let text = ran.stdout + &ran.stderr;
        assert!(
            !text.is_empty() && !text.contains(['\x1b', '\u{9b}', '\x07', '\u{202e}']),
            "{line}: {text:?}"
        );
    }
}

#[test]
fn a_selected_record_keeps_each_token() {
    let compact =
        r#"{"n":123456789012345678901,"p":19.90,"s":"\u00e9 \/, [\ud83d","p":[1E2,{},[],{"a":-0}]}"#;
    let spaced = compact.replace("\":", "\" :\t").replace("{}", "{\r\n}").replace(",\"", ",\n  \"");
    let folder = Folder::new().with("both.json", format!("{compact}\n{spaced}"));
    assert_eq!(
        folder.run("run -d jsonata --select n both.json"),
        Ran::printing(&format!("{compact}\n").repeat(2))
    );
    let pretty = r#"{
  "n": 123456789012345678901,
  "p": 19.90,
  "s": "\u00e9 \/, [\ud83d",
  "p": [
    1E2,
    {},
    [],
    {
      "a": -0
    }
  ]
}
"#;
    assert_eq!(folder.run("run -d jsonata --pretty --select n both.json"), Ran::printing(&pretty.repeat(2)));
    let variable = folder.run("run -d jsonata -n --var 'v=[1e999, 0.10000000000000001]' $v");
    assert_eq!(variable, Ran::printing("[1e999,0.10000000000000001]\n"));
}

#[test]
fn json_text_sequences_are_read() {
    let many: String = (0..40_000).map(|n| format!("\x1e{{\n  \"n\": {n}\n}}\n")).collect();
    let broken = "\x1e{\"n\": 1}\n\x1e\x1e{\"n\": \"cu\x1e{\"n\": 2}\n\x1e12\x1e{\"n\": 3}\n";
    let folder = Folder::new().with("many.json", many).with("broken.json", broken);
    let numbers: String = (0..40_000).map(|n| format!("{n}\n")).collect();
    assert_eq!(folder.run("run -d jsonata -j 3 n many.json"), Ran::printing(&numbers));
    let Ran { status, stdout, stderr } = folder.run("run -d jsonata --keep-going n broken.json");
    assert_eq!((status, stdout.as_str()), (2, "1\n2\n3\n"));
    let faults = ["2:12", "3:4"].map(|place| {
        format!(
            "error: broken.json:{place}: the record ends early, as if truncated: the next one starts here\n"
        )
    });
    assert_eq!(stderr, faults.concat());
}
