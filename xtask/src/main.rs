//! The project's development commands: `cargo xtask COMMAND`.

mod compatibility;
mod js;
mod playground;
mod python;
mod release;
mod sql;

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "usage: cargo xtask COMMAND
  conformance [PATH]...   run case files, and print a table; with --cross, translate them too
  translations TASKS RECORDS
                          translate each task into its other dialects, and compare them
  samples PATH            translate programs for their own inputs, and run them on the npm references
  exact [PATH]            hold exact translations to generated inputs of their shape
  rule-set PATH...        hold the programs of case files, as one rule set, to a loop
  differential            compare with the npm references on generated programs
  bench [TASKS RECORDS]   time jsonglot beside its peers
  corpus [DIR]            write first inputs for the fuzz targets
  python [TASKS RECORDS]  test the Python module and Spark, or time the module
  sql [PATH] [--count N]  hold SQL filters to the evaluator on PostgreSQL, SQLite and DuckDB
  js [TASKS RECORDS]      build and test the npm package, or time it
  js --pack DIR           leave its tarballs in a folder
  js --cases PATH...      run case files through the package
  playground              build the playground and serve it; --build only builds it, and --test tests it
  release                 use the last commit as a stranger would: by git URL, packaged, installed
  compatibility [PART]... run the releases' cases and examples on this code
  docs                    rewrite the generated parts of the manual";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    dispatch(&arguments)
        .inspect_err(|error| eprintln!("{error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn dispatch(arguments: &[String]) -> Result<()> {
    let conformance = || run(built("jsonglot-conformance")?.args(arguments));
    match arguments.first().map(String::as_str) {
        Some("conformance" | "translations" | "exact" | "rule-set" | "corpus" | "docs") => conformance(),
        Some("differential" | "samples") => install_references().and_then(|()| conformance()),
        Some("bench") => bench(&arguments[1..]),
        Some("js") => js::main(&arguments[1..]),
        Some("playground") => playground::main(&arguments[1..]),
        Some("python") => python::main(&arguments[1..]),
        Some("compatibility") => compatibility::main(&arguments[1..]),
        Some("sql") => sql::main(arguments),
        Some("release") => release::main(),
        _ => bail!(USAGE),
    }
}

fn install_references() -> Result<()> {
    let folder = root().join("conformance/references");
    let modified = |path| std::fs::metadata(folder.join(path)).and_then(|it| it.modified()).ok();
    if modified("node_modules") >= modified("package.json") {
        return Ok(());
    }
    run(&mut js::npm(&folder, &["install", "--no-package-lock", "--no-audit", "--no-fund", "--silent"]))
}

/// Gets what the chosen sections need, and runs them.
fn bench(arguments: &[String]) -> Result<()> {
    let only = arguments
        .iter()
        .position(|argument| argument.starts_with("--only"))
        .map(|at| arguments[at..].join(" "));
    let wants = |section| only.as_ref().is_none_or(|only| only.contains(section));
    let peers = root().join("target/peers");
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(std::env::split_paths(&inherited).chain([peers.join("bin")]))?;
    if wants("npm") {
        install_references()?;
    }
    if wants("cli") {
        run(cargo()
            .args(["build", "--quiet", "--release", "--package", "jsonglot-cli"])
            .current_dir(root()))?;
        if Command::new("qj").arg("--version").env("PATH", &path).output().is_err() {
            run(cargo().args(["install", "--quiet", "qj", "--version", "^0.3", "--root"]).arg(&peers))?;
        }
    }
    run(cargo()
        .args(["run", "--quiet", "--release", "--package", "jsonglot-bench", "--manifest-path"])
        .arg(root().join("Cargo.toml"))
        .arg("--")
        .args(arguments)
        .env("PATH", path))
}

/// The repository.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Builds the command and the conformance runner, and gives one of them to run.
fn built(binary: &str) -> Result<Command> {
    // Examples have the tests' dependencies. With them, crates get the features that `cargo test` built them with.
    run(cargo()
        .args(["build", "--quiet", "--bins", "--examples", "--target-dir", "target"])
        .current_dir(root()))?;
    Ok(Command::new(root().join("target/debug").join(binary)))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
