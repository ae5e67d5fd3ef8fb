//! `cargo xtask compatibility`: holds the code to the cases and the documented examples of an earlier release.
//!
//! An example must run, end with the same status and give the same results. The wording of messages, traces, the
//! printed IR and translations may change.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cargo, cargo_run, python, root, run};

const RELEASE: &str = "d5aa5e9";

/// The crates whose front pages and examples are documented API.
const CRATES: [&str; 6] = ["jsonglot", "jsonlogic", "jsonquery", "jsonexpr", "computo", "jsonata"];

/// The manual does not show a command's status. In the release this one ends with 1, and all others with 0.
const FINDS_FAULTS: &str = "jsonglot check -f docs/examples/draft.json";

/// The commands that print a report for people, and no result.
const REPORTS: [&str; 4] = [FINDS_FAULTS, "jsonglot explain", "jsonglot translate", "jsonglot test"];

/// Checks the parts that are named, or all.
pub fn main(only: &[String]) -> Result<()> {
    type Check = fn(&Path) -> Result<()>;
    let parts: [(&str, Check); 4] =
        [("cases", cases), ("console", console), ("rust", rust), ("python", python)];
    let known = parts.map(|(name, _)| name);
    ensure!(only.iter().all(|name| known.contains(&name.as_str())), "the parts are {}", known.join(", "));

    let scratch = tempfile::tempdir()?;
    let (release, archive) = (scratch.path(), scratch.path().join("release.tar"));
    run(Command::new("git").args(["archive", RELEASE, "--output"]).arg(&archive).current_dir(root()))
        .with_context(|| format!("cannot take {RELEASE} from git; a shallow clone lacks it"))?;
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(release))?;
    for (name, check) in parts {
        if only.is_empty() || only.iter().any(|wanted| wanted == name) {
            check(release).with_context(|| format!("release {RELEASE}: {name}"))?;
        }
    }
    Ok(())
}

fn cases(release: &Path) -> Result<()> {
    run(cargo_run("jsonglot-conformance", "dev").arg("conformance").arg(release.join("conformance/cases")))
}

/// The files of a folder that have an extension.
fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Ok(paths)
}

/// Each command in a page's `console` blocks, and what the page shows after it.
fn commands(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
    blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .map(|entry| entry.split_once('\n').unwrap_or((entry, "")))
}

fn console(release: &Path) -> Result<()> {
    run(cargo()
        .args(["build", "--quiet", "--package", "jsonglot-cli", "--target-dir", "target"])
        .current_dir(root()))?;
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = [root().join("target/debug")].into_iter().chain(std::env::split_paths(&inherited));
    let (path, mut count) = (std::env::join_paths(path)?, 0);
    for page in files(&release.join("docs"), "md")? {
        for (command, shown) in commands(&fs::read_to_string(page)?) {
            let output =
                Command::new("sh").args(["-c", command]).env("PATH", &path).current_dir(release).output()?;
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
    println!("{count} console examples of {RELEASE} hold");
    Ok(())
}

/// Makes a crate that depends on today's code, with the release's pages as its doctests and the release's examples.
fn rust(release: &Path) -> Result<()> {
    let consumer = release.join("consumer");
    fs::create_dir_all(consumer.join("src"))?;
    fs::rename(release.join("crates/jsonglot/examples"), consumer.join("examples"))?;
    // With the workspace's versions and profile, most of what it has built is used again.
    fs::copy(root().join("Cargo.lock"), consumer.join("Cargo.lock"))?;
    let mut manifest = String::from(
        "[workspace]\n[package]\nname = \"consumer\"\nedition = \"2024\"\n\
         [profile.dev]\ndebug = \"line-tables-only\"\n[dependencies]\nserde_json = \"1\"\n",
    );
    let mut pages = Vec::new();
    for page in ["README.md", "docs/library.md"] {
        pages.push(fs::read_to_string(release.join(page))?);
    }
    for name in CRATES {
        let package = if name == "jsonglot" { name.into() } else { format!("jsonglot-{name}") };
        manifest += &format!("{package} = {{ path = {:?} }}\n", root().join("crates").join(name));
        let source = fs::read_to_string(release.join(format!("crates/{name}/src/lib.rs")))?;
        pages.push(source.lines().filter_map(|line| line.strip_prefix("//!")).collect::<Vec<_>>().join("\n"));
    }
    let items =
        pages.iter().enumerate().map(|(at, page)| format!("#[doc = {page:?}]\npub struct Page{at};\n"));
    fs::write(consumer.join("src/lib.rs"), items.collect::<String>())?;
    fs::write(consumer.join("Cargo.toml"), manifest)?;

    let outside = |arguments: &[&str]| {
        run(cargo().args(arguments).current_dir(&consumer).env("CARGO_TARGET_DIR", root().join("target")))
    };
    outside(&["test", "--quiet", "--doc"])?;
    for example in files(&consumer.join("examples"), "rs")? {
        outside(&[
            "run",
            "--quiet",
            "--example",
            &example.file_stem().unwrap_or_default().to_string_lossy(),
        ])?;
    }
    Ok(())
}

fn python(release: &Path) -> Result<()> {
    python::install(&[])?;
    run(python::tool("python", &["tests/compatibility.py"]).arg(release))
}
