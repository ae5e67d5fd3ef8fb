//! `cargo xtask python`.

use std::process::Command;

use anyhow::Result;

use crate::{cargo, root, run};

/// Installs the module in a virtual environment, and checks it or, given tasks and records, times it.
pub fn main(workload: &[String]) -> Result<()> {
    let (environment, module) = (root().join("target/venv"), root().join("crates/python"));
    let tool = |name: &str, arguments: &[&str]| {
        let mut tool = Command::new(environment.join("bin").join(name));
        tool.args(arguments).current_dir(&module);
        tool
    };
    if !environment.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(&mut tool("pip", &["install", "--quiet", "--disable-pip-version-check", ".[spark,dev]"]))?;
    if !workload.is_empty() {
        return run(tool("python", &[])
            .arg(module.join("bench.py"))
            .args(workload)
            .current_dir(std::env::current_dir()?));
    }
    run(&mut tool("ruff", &["check", "--no-cache"]))?;
    run(&mut tool("ruff", &["format", "--check", "--no-cache"]))?;
    run(tool("mypy", &["python", "bench.py", "--cache-dir"]).arg(environment.join("mypy")))?;
    run(cargo()
        .args(["build", "--quiet", "--package", "jsonglot-cli", "--target-dir", "target"])
        .current_dir(root()))?;
    run(tool("pytest", &["-p", "no:cacheprovider"]).env("JSONGLOT", root().join("target/debug/jsonglot")))
}
