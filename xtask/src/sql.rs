//! `cargo xtask sql`.

use std::process::Command;

use anyhow::Result;

use crate::{built, root, run};

/// Writes filters and the rows that they must select, and runs them on the three databases.
pub fn main(arguments: &[String]) -> Result<()> {
    let (environment, scripts) = (root().join("target/sql-venv"), root().join("conformance/sql"));
    let trials = environment.join("trials.jsonl");
    let tool = |name: &str, arguments: &[&str]| {
        let mut tool = Command::new(environment.join("bin").join(name));
        tool.args(arguments).current_dir(&scripts);
        tool
    };
    if !environment.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(&mut tool("pip", &["install", "--quiet", "--disable-pip-version-check", "-r", "requirements.txt"]))?;
    let settings = ["--no-cache", "--quiet", "--config", "../../crates/python/pyproject.toml"];
    run(tool("ruff", &["check"])
        .args(settings)
        .args(["--config", "lint.isort.known-first-party=['databases']"]))?;
    run(tool("ruff", &["format", "--check"]).args(settings))?;
    run(built("jsonglot-conformance")?.args(arguments).arg("--out").arg(&trials))?;
    run(tool("python", &["-B", "replay.py"]).arg(&trials))
}
