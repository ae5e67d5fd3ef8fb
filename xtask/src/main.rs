//! The project's development commands: `cargo xtask COMMAND`.

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "usage: cargo xtask COMMAND
  conformance [PATH]...   run case files, and print a table
  differential            compare with the npm references on generated programs
  docs                    rewrite the generated parts of the manual";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    dispatch(&arguments)
        .inspect_err(|error| eprintln!("{error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn dispatch(arguments: &[String]) -> Result<()> {
    match arguments.first().map(String::as_str) {
        Some("conformance" | "differential" | "docs") => {
            run(cargo_run("jsonglot-conformance", "checked").args(arguments))
        }
        _ => bail!(USAGE),
    }
}

/// The repository.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs one of the workspace's binaries in the current directory, with the arguments that follow.
fn cargo_run(package: &str, profile: &str) -> Command {
    let mut cargo = cargo();
    cargo.args(["run", "--quiet", "--package", package, "--profile", profile, "--manifest-path"]);
    cargo.arg(root().join("Cargo.toml")).arg("--");
    cargo
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
