//! The public suites of JSON Query, JsonLogic and JSONata, in the layouts that their owners publish.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jsonglot::internal::cases::{Answer, Case};
use jsonglot::{Dialect, Layout};
use serde_json::Value;

use crate::suite::{self, Report};

/// Folders of a clone that hold other people's packages or build products.
const FOREIGN: [&str; 3] = [".git", "node_modules", "target"];

/// The files of JSONata's suite whose answers we do not give, and why.
const APART: [(&str, &str); 3] = [
    ("function-encodeUrl/case002.json", "not expressible: it has half a surrogate pair"),
    ("function-encodeUrlComponent/case002.json", "not expressible: it has half a surrogate pair"),
    ("tail-recursion/case002.json", "contradicted: it pins the reference's own way of counting depth"),
];

/// Runs every published suite at or under a path. It gives the cases that were set apart, each with its reason;
/// the report does not count them.
pub fn run(path: &Path, report: &mut Report) -> Result<Vec<String>> {
    let mut apart = Vec::new();
    if let Some(check) = jsonquery_check(path) {
        jsonquery(path, check, report)?;
    } else if let Some(files) = jsonlogic_index(path) {
        files.iter().try_for_each(|file| jsonlogic(path, file, report))?;
    } else if path.join("groups").is_dir() && path.join("datasets").is_dir() {
        jsonata(path, report, &mut apart)?;
    } else {
        for entry in entries(path)? {
            if !entry.is_symlink() && !FOREIGN.iter().any(|name| entry.ends_with(name)) {
                apart.extend(run(&entry, report)?);
            }
        }
    }
    Ok(apart)
}

/// Whether the path is one file of a published suite, and so not a case file.
pub fn is_file(path: &Path) -> bool {
    jsonquery_check(path).is_some()
}

/// What a folder holds, in order. A file holds nothing.
fn entries(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(Vec::new());
    }
    let listed = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<_> = listed.with_context(|| path.display().to_string())?;
    entries.sort();
    Ok(entries)
}

fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).with_context(|| path.display().to_string())
}

fn read_json(path: &Path) -> Result<Value> {
    serde_json::from_str(&read(path)?).with_context(|| path.display().to_string())
}

/// The items of an array, or else the value alone.
fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn value(value: &Value) -> Answer {
    Answer::Value(value.to_string())
}

/// Checks a test of JSON Query's, given its group's options and the answer that it expects.
type Check = fn(&Value, &Value, Answer) -> Result<(), String>;

fn jsonquery_check(path: &Path) -> Option<Check> {
    Some(match path.file_name()?.to_str()? {
        "compile.test.json" => |test, _, expected| {
            let input = test.get("input").map(Value::to_string);
            suite::check(&Case {
                expected,
                ..Case::new(Dialect::JsonQuery, test["query"].to_string(), input)
            })
        },
        "parse.test.json" => |test, _, expected| {
            let text = test["input"].as_str().ok_or("the input is not a string")?;
            compare(test, &expected, jsonglot_jsonquery::parse(text))
        },
        "stringify.test.json" => |test, options, expected| {
            let width = options["maxLineLength"].as_u64().unwrap_or(40) as usize;
            let layout = Layout::default()
                .with_width(width)
                .with_indentation(options["indentation"].as_str().unwrap_or("  "));
            compare(
                test,
                &expected,
                jsonglot_jsonquery::stringify(&test["input"], &layout).map(Value::String),
            )
        },
        _ => return None,
    })
}

fn compare(test: &Value, expected: &Answer, result: Result<Value, jsonglot::Error>) -> Result<(), String> {
    let answer = result.map_or_else(Answer::Error, |result| value(&result));
    let complaint = || format!("\n  input    {}\n  expected {expected}\n  got      {answer}", test["input"]);
    expected.admits(&answer, false).then_some(()).ok_or_else(complaint)
}

fn jsonquery(path: &Path, check: Check, report: &mut Report) -> Result<()> {
    let file = read_json(path)?;
    for group in file["groups"].as_array().with_context(|| format!("{} has no groups", path.display()))? {
        for test in items(&group["tests"]) {
            // The message of an error is the reference's own, so any error will do.
            let expected =
                if test.get("throws").is_some() { Answer::error(None) } else { value(&test["output"]) };
            let verdict = check(test, &group["options"], expected);
            report.record(
                "jsonquery",
                path,
                verdict.map_err(|why| format!("{}: {why}", group["description"])),
            );
        }
    }
    Ok(())
}

/// The files that a folder's `index.json` lists, if that is a list of JSON files.
fn jsonlogic_index(path: &Path) -> Option<Vec<String>> {
    let files: Vec<String> = serde_json::from_value(read_json(&path.join("index.json")).ok()?).ok()?;
    (!files.is_empty() && files.iter().all(|file| file.ends_with(".json"))).then_some(files)
}

fn jsonlogic(root: &Path, file: &str, report: &mut Report) -> Result<()> {
    // A string among the tests is a heading.
    for test in items(&read_json(&root.join(file))?).iter().filter(|test| !test.is_string()) {
        let expected = test
            .get("error")
            .map_or_else(|| value(&test["result"]), |error| Answer::error(error["type"].as_str()));
        let case =
            Case::new(Dialect::JsonLogic, test["rule"].to_string(), test.get("data").map(Value::to_string));
        let verdict = suite::check(&Case { expected, ..case });
        report.record(
            "jsonlogic",
            root,
            verdict.map_err(|why| format!("{file}: {}: {why}", test["description"])),
        );
    }
    Ok(())
}

fn jsonata(root: &Path, report: &mut Report, apart: &mut Vec<String>) -> Result<()> {
    let groups = root.join("groups");
    for group in entries(&groups)? {
        for file in entries(&group)?
            .iter()
            .filter(|file| file.extension().is_some_and(|extension| extension == "json"))
        {
            if let Some((name, why)) = APART.iter().find(|(name, _)| file.ends_with(name)) {
                apart.push(format!("jsonata {name}: {why}"));
                continue;
            }
            let name = file.strip_prefix(&groups)?.display();
            for (at, test) in items(&read_json(file)?).iter().enumerate() {
                let case = jsonata_case(test, root, &group).with_context(|| file.display().to_string())?;
                report.record(
                    "jsonata",
                    root,
                    suite::check(&case).map_err(|why| format!("{name} #{}: {why}", at + 1)),
                );
            }
        }
    }
    Ok(())
}

fn jsonata_case(test: &Value, root: &Path, group: &Path) -> Result<Case> {
    let source = match test["expr-file"].as_str() {
        Some(file) => read(&group.join(file))?,
        None => test["expr"].as_str().context("a test has no expression")?.into(),
    };
    let input = match (test.get("data"), test["dataset"].as_str()) {
        (Some(data), _) => Some(data.to_string()),
        (None, Some(name)) => Some(read(&root.join(format!("datasets/{name}.json")))?),
        (None, None) => None,
    };
    let expected = match test.get("result") {
        Some(result) => value(result),
        None if test["undefinedResult"] == true => Answer::Absent,
        // U1001 is raised by the suite's own runner, at a limit that it sets.
        None => Answer::error(
            test["code"].as_str().or(test["error"]["code"].as_str()).filter(|code| *code != "U1001"),
        ),
    };
    let variables = test["bindings"].as_object().cloned().into_iter().flatten().collect();
    Ok(Case {
        expected,
        variables,
        unordered: test["unordered"] == true,
        ..Case::new(Dialect::Jsonata, source, input)
    })
}
