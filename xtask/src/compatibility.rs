//! `cargo xtask compatibility`: holds the code to the cases and the documented examples of each release.
//!
//! An example must run, end with the same status and give the same results. The wording of messages, traces, the
//! printed IR and translations may change.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{built, cargo, js, python, root, run};

const RELEASES: [&str; 2] = ["d5aa5e9", "d179f77"];

/// The cases of a release, by name, whose answer was wrong.
const CORRECTED: [&str; 1] = [
    // On AWS `$range` gives a sequence.
    "a range of one, and of none",
];

/// The crates that users depend on. Their front pages and examples are documented API.
const CRATES: [&str; 8] =
    ["jsonglot", "jsonlogic", "jsonquery", "jsonexpr", "computo", "jsonata", "rules", "sql"];
/// The crates whose public types those export. Their examples count if they name no internal crate.
const EXPORTED: [&str; 3] = ["api", "syntax", "translate"];
const PAGES: [&str; 4] = ["README.md", "docs/library.md", "docs/rule-sets.md", "docs/sql.md"];

/// The manual does not show a command's status. This one ends with 1, and all others with 0.
const FINDS_FAULTS: &str = "jsonglot check -f docs/examples/draft.json";

/// The commands that print a report for people or another language's text, and no result.
const REPORTS: [&str; 5] =
    [FINDS_FAULTS, "jsonglot explain", "jsonglot translate", "jsonglot test", "jsonglot sql"];

/// Checks the parts that are named, or all.
pub fn main(only: &[String]) -> Result<()> {
    type Check = fn(&[PathBuf]) -> Result<()>;
    let parts: [(&str, Check); 5] =
        [("cases", cases), ("console", console), ("rust", rust), ("python", python), ("js", js)];
    let known = parts.map(|(name, _)| name);
    ensure!(only.iter().all(|name| known.contains(&name.as_str())), "the parts are {}", known.join(", "));

    let scratch = tempfile::tempdir()?;
    let releases = RELEASES.map(|commit| scratch.path().join(commit));
    for (commit, folder) in RELEASES.iter().zip(&releases) {
        let archive = folder.with_extension("tar");
        run(Command::new("git").args(["archive", commit, "--output"]).arg(&archive).current_dir(root()))
            .with_context(|| format!("cannot take {commit} from git; a shallow clone lacks it"))?;
        fs::create_dir(folder)?;
        run(Command::new("tar").arg("-xf").arg(&archive).current_dir(folder))?;
    }
    let mut chosen =
        parts.into_iter().filter(|(name, _)| only.is_empty() || only.iter().any(|it| it == name));
    chosen.try_for_each(|(name, check)| check(&releases).with_context(|| format!("the releases' {name}")))
}

fn cases(releases: &[PathBuf]) -> Result<()> {
    for folder in releases.iter().map(|release| release.join("conformance/cases")) {
        for file in files(&folder, "jsonl")? {
            let text = fs::read_to_string(&file)?;
            let is_corrected = |line: &str| {
                CORRECTED.iter().any(|name| line.starts_with(&format!(r#"{{"name": "{name}","#)))
            };
            fs::write(&file, text.lines().filter(|line| !is_corrected(line)).collect::<Vec<_>>().join("\n"))?;
        }
        run(built("jsonglot-conformance")?.arg("conformance").arg(folder))?;
    }
    println!("set apart, as their answers have been corrected: {CORRECTED:?}");
    Ok(())
}

/// The files under a folder that have an extension. A folder that a release lacks has none.
fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir().into_iter().flatten() {
        let path = entry?.path();
        found.extend(files(&path, extension)?);
        found.extend(path.extension().is_some_and(|it| it == extension).then_some(path));
    }
    found.sort();
    Ok(found)
}

/// Each command in a page's `console` blocks, and what the page shows after it.
fn commands(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
    blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .map(|entry| entry.split_once('\n').unwrap_or((entry, "")))
}

fn console(releases: &[PathBuf]) -> Result<()> {
    let binaries = Path::new(built("jsonglot")?.get_program()).with_file_name("");
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&inherited)))?;
    releases.iter().try_for_each(|release| console_of(release, &path))
}

fn console_of(release: &Path, path: &OsStr) -> Result<()> {
    let mut count = 0;
    for page in files(&release.join("docs"), "md")? {
        for (command, shown) in commands(&fs::read_to_string(page)?) {
            let output =
                Command::new("sh").args(["-c", command]).env("PATH", path).current_dir(release).output()?;
            let [printed, said] =
                [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
            let status = i32::from(command.starts_with(FINDS_FAULTS));
            ensure!(output.status.code() == Some(status), "`{command}` ended with {}\n{said}", output.status);
            if REPORTS.iter().any(|report| command.contains(report)) {
                ensure!(!printed.is_empty() || !said.is_empty(), "`{command}` printed nothing");
            } else {
                ensure!(printed.trim_end() == shown, "`{command}` printed\n{printed}in place of\n{shown}");
            }
            count += 1;
        }
    }
    ensure!(count > 0, "found no console examples");
    println!("{count} console examples of {} hold", release.file_name().unwrap_or_default().display());
    Ok(())
}

/// The doc comments in a file that have an example.
fn documented(source: &str) -> Vec<String> {
    let lines: Vec<_> = source
        .lines()
        .map(str::trim_start)
        .map(|line| line.strip_prefix("//!").or(line.strip_prefix("///")))
        .collect();
    let comments = lines
        .split(Option::is_none)
        .map(|lines| lines.iter().flatten().copied().collect::<Vec<_>>().join("\n"));
    comments.filter(|comment| comment.contains("```")).collect()
}

/// Makes a crate that depends on today's code, with the releases' pages and doc comments as its doctests, and their
/// examples.
fn rust(releases: &[PathBuf]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (consumer, mut pages) = (scratch.path(), Vec::new());
    ["src", "examples"].iter().try_for_each(|folder| fs::create_dir(consumer.join(folder)))?;
    let is_internal = |page: &String| {
        ["value", "ir", "eval", "api", "syntax", "translate"]
            .iter()
            .any(|it| page.contains(&format!("jsonglot_{it}")))
    };
    for (release, commit) in releases.iter().zip(RELEASES) {
        pages.extend(PAGES.iter().filter_map(|page| fs::read_to_string(release.join(page)).ok()));
        for name in CRATES.iter().chain(&EXPORTED) {
            for file in files(&release.join("crates").join(name).join("src"), "rs")? {
                pages
                    .extend(documented(&fs::read_to_string(file)?).into_iter().filter(|it| !is_internal(it)));
            }
        }
        for example in files(&release.join("crates/jsonglot/examples"), "rs")? {
            let name = format!("{commit}_{}", example.file_name().unwrap_or_default().display());
            fs::rename(&example, consumer.join("examples").join(name))?;
        }
    }
    // With the workspace's versions and its profile `unoptimised`, the dependencies that it has built are used again.
    fs::copy(root().join("Cargo.lock"), consumer.join("Cargo.lock"))?;
    let mut manifest = String::from(
        "[workspace]\n[package]\nname = \"consumer\"\nedition = \"2024\"\n\
         [profile.unoptimised]\ninherits = \"dev\"\ndebug = \"line-tables-only\"\n\
         [dependencies]\nserde = { version = \"1\", features = [\"derive\"] }\nserde_json = \"1\"\n",
    );
    for name in CRATES {
        let package = if name == "jsonglot" { name.into() } else { format!("jsonglot-{name}") };
        manifest += &format!("{package} = {{ path = {:?} }}\n", root().join("crates").join(name));
    }
    let items =
        pages.iter().enumerate().map(|(at, page)| format!("#[doc = {page:?}]\npub struct Page{at};\n"));
    fs::write(consumer.join("src/lib.rs"), items.collect::<String>())?;
    fs::write(consumer.join("Cargo.toml"), manifest)?;

    let outside = |arguments: &[&str]| {
        let mut cargo = cargo();
        cargo.args(arguments).args(["--quiet", "--profile", "unoptimised"]);
        run(cargo.current_dir(consumer).env("CARGO_TARGET_DIR", root().join("target")))
    };
    outside(&["test", "--doc"])?;
    let examples = files(&consumer.join("examples"), "rs")?;
    examples.iter().try_for_each(|it| {
        outside(&["run", "--example", &it.file_stem().unwrap_or_default().to_string_lossy()])
    })
}

fn python(releases: &[PathBuf]) -> Result<()> {
    python::install(&[])?;
    releases
        .iter()
        .try_for_each(|release| run(python::tool("python", &["tests/compatibility.py"]).arg(release)))
}

fn js(releases: &[PathBuf]) -> Result<()> {
    let mut with_package = releases.iter().filter(|release| release.join("crates/js").exists());
    with_package.try_for_each(|release| js::compatibility(release))
}
