//! `cargo xtask release`: proves, outside the checkout, that the last commit can be used as a stranger would use it.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{cargo, root, run};

/// Each dialect, a rule in it that is true of an adult, and the crates that only other dialects need.
const DIALECTS: [(&str, &str, &[&str]); 5] = [
    ("jsonlogic", r#"{">": [{"var": "age"}, 18]}"#, &["regex"]),
    ("jsonquery", ".age > 18", &["jiff"]),
    ("jsonexpr", r#"{"$matches": {"age": {"$gt": 18}}}"#, &["semver"]),
    ("computo", "$input/age > 18", &["jiff", "regex"]),
    ("jsonata", "age > 18", &["semver"]),
];
const INTERNAL: [&str; 9] = ["value", "ir", "eval", "regex", "syntax", "api", "rules", "sql", "translate"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scratch, url) = (scratch.path(), format!("file://{}", root().display()));
    let outside = |arguments: &[&str]| {
        let mut cargo = cargo();
        cargo.args(arguments).current_dir(scratch).env("CARGO_TARGET_DIR", scratch.join("target"));
        cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo.env("CARGO_INCREMENTAL", "0");
        cargo
    };
    let head = output(Command::new("git").args(["rev-parse", "HEAD"]).current_dir(root()))?;

    for (dialect, rule, foreign) in DIALECTS {
        let dependency = format!("jsonglot-{dialect} = {{ git = {url:?}, rev = {head:?} }}");
        write_consumer(scratch, &dependency, &format!("jsonglot_{dialect}::compile"), &[rule])?;
        run(&mut outside(&["run", "--quiet"]))?;
        let tree = output(&mut outside(&["tree", "--prefix", "none"]))?;
        ensure!(
            !tree.lines().any(|line| foreign.iter().any(|name| line.starts_with(name))),
            "{dialect} builds one of {foreign:?}"
        );
        println!("jsonglot-{dialect} works alone by git URL");
    }

    let parts = INTERNAL.into_iter().chain(DIALECTS.map(|(dialect, ..)| dialect)).chain(["cli"]);
    let published: Vec<_> = parts.map(|part| format!("jsonglot-{part}")).chain(["jsonglot".into()]).collect();
    // The consumer below builds what is packaged, and the command is built when it is installed.
    run(outside(&["package", "--quiet", "--no-verify"])
        .current_dir(root())
        .args(published.iter().flat_map(|name| ["--package", name])))?;
    let mut manifest = format!("jsonglot = {VERSION:?}\n[patch.crates-io]\n");
    for name in published.iter().filter(|name| *name != "jsonglot-cli") {
        run(Command::new("tar")
            .arg("-xf")
            .arg(format!("target/package/{name}-{VERSION}.crate"))
            .current_dir(scratch))?;
        manifest += &format!("{name} = {{ path = \"{name}-{VERSION}\" }}\n");
    }
    write_consumer(
        scratch,
        &manifest,
        "|rule| jsonglot::Dialect::detect(rule)?.compile(rule)",
        &DIALECTS.map(|(_, rule, _)| rule),
    )?;
    run(&mut outside(&["run", "--quiet"]))?;
    println!("a consumer builds against the {} packaged crates", published.len());

    run(&mut outside(&[
        "install",
        "--quiet",
        "--debug",
        "--root",
        ".",
        "--git",
        &url,
        "--rev",
        &head,
        "jsonglot-cli",
    ]))?;
    // Alone, the command does not get the features of serde_json that others in the workspace turn on.
    let (object, mut command) =
        (r#"{"b":0.30000000000000004,"a":2}"#, Command::new(scratch.join("bin/jsonglot")));
    let printed =
        output(command.args(["run", "-n", "-d", "jsonata", "--var", &format!("v={object}"), "$v"]))?;
    ensure!(printed == object, "the installed command printed {printed}");
    println!("cargo install --git gives a working jsonglot");
    Ok(())
}

/// A crate with these dependencies that compiles each rule and runs it from a value and from text.
fn write_consumer(folder: &Path, dependencies: &str, compile: &str, rules: &[&str]) -> Result<()> {
    let manifest = "[package]\nname = \"consumer\"\nedition = \"2024\"\n[dependencies]\nserde_json = \"1\"";
    let main = format!(
        r##"fn main() -> Result<(), Box<dyn std::error::Error>> {{
            for program in {rules:?}.map({compile}) {{
                let program = program?;
                assert_eq!(program.eval(&serde_json::json!({{"age": 21}}))?, serde_json::json!(true));
                assert_eq!(program.eval_str(r#"{{"age": 12}}"#)?, "false");
            }}
            Ok(())
        }}"##
    );
    std::fs::create_dir_all(folder.join("src"))?;
    std::fs::write(folder.join("Cargo.toml"), format!("{manifest}\n{dependencies}\n"))?;
    Ok(std::fs::write(folder.join("src/main.rs"), main)?)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?.trim().into())
}
