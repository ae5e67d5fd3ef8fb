//! `cargo xtask python`.

use std::process::Command;

use anyhow::Result;

use crate::{built, root, run};

const ENVIRONMENT: &str = "target/venv";
/// The folder of a virtual environment that has its programs.
const SCRIPTS: &str = if cfg!(windows) { "Scripts" } else { "bin" };
const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };
const MODULE: &str = "crates/python";

/// A program of the virtual environment, to run in the module's folder.
pub fn tool(name: &str, arguments: &[&str]) -> Command {
    let mut tool = Command::new(root().join(ENVIRONMENT).join(SCRIPTS).join(name));
    tool.args(arguments).current_dir(root().join(MODULE));
    tool
}

/// Installs the module in the virtual environment, with some of its extras.
pub fn install(extras: &[&str]) -> Result<()> {
    let environment = root().join(ENVIRONMENT);
    if !environment.exists() {
        run(Command::new(PYTHON).args(["-m", "venv"]).arg(&environment))?;
    }
    let module = if extras.is_empty() { ".".into() } else { format!(".[{}]", extras.join(",")) };
    run(&mut tool("pip", &["install", "--quiet", "--disable-pip-version-check", &module]))
}

/// Checks the module or, given tasks and records, times it.
pub fn main(workload: &[String]) -> Result<()> {
    let (environment, module) = (root().join(ENVIRONMENT), root().join(MODULE));
    install(&["spark", "dev"])?;
    if !workload.is_empty() {
        return run(tool("python", &[])
            .arg(module.join("bench.py"))
            .args(workload)
            .current_dir(std::env::current_dir()?));
    }
    run(&mut tool("ruff", &["check", "--no-cache"]))?;
    run(&mut tool("ruff", &["format", "--check", "--no-cache"]))?;
    run(tool("mypy", &["python", "bench.py", "--cache-dir"]).arg(environment.join("mypy")))?;
    run(tool("pytest", &["-p", "no:cacheprovider"]).env("JSONGLOT", built("jsonglot")?.get_program()))
}
