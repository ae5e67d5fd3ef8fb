//! `cargo xtask js`.

use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::{cargo, root, run};

const PACKAGE: &str = "crates/js";
const TARGET: &str = "wasm32-unknown-unknown";
const USAGE: &str = "usage: cargo xtask js [--pack DIR | TASKS RECORDS | --cases PATH...]";

pub fn main(arguments: &[String]) -> Result<()> {
    let package = root().join(PACKAGE);
    match arguments {
        [] => {
            build()?;
            run(&mut npm(&package, &["run", "--silent", "lint"]))?;
            run(cargo_for_wasm("build")?.args(["--example", "vectors"]))?;
            run(&mut npm(&package, &["test", "--silent"]))?;
            // Some of the project's cases recurse more deeply than Node's usual stack allows.
            run_installed(&["--large-stack".into(), root().join("conformance/cases")])
        }
        [flag, folder] if flag == "--pack" => build().and_then(|()| pack(Path::new(folder))).map(drop),
        [flag, paths @ ..] if flag == "--cases" && !paths.is_empty() => {
            build()?;
            run_installed(&paths.iter().map(absolute).collect::<Result<Vec<_>, _>>()?)
        }
        [tasks, _] if !tasks.starts_with('-') => {
            build()?;
            run(Command::new("node").arg(package.join("scripts/bench.mjs")).args(arguments))
        }
        _ => bail!(USAGE),
    }
}

/// Builds the package in its own folder.
pub fn build() -> Result<()> {
    let package = root().join(PACKAGE);
    install(&package)?;
    let (built, mut bundle) = (root().join("target/js").join(TARGET).join("wasm"), Command::new("node"));
    bundle.arg(package.join("scripts/build.mjs"));
    for (name, features) in [("core.wasm", "--no-default-features"), ("jsonglot.wasm", "--all-features")] {
        run(cargo_for_wasm("rustc")?.args([features, "--lib", "--", "-Clink-arg=--compress-relocations"]))?;
        std::fs::copy(built.join("jsonglot_js.wasm"), built.join(name))?;
        bundle.arg(built.join(name));
    }
    run(&mut bundle)
}

/// Installs what a folder's lock file names, unless that has been done.
pub fn install(folder: &Path) -> Result<()> {
    let modified = |path| std::fs::metadata(folder.join(path)).and_then(|it| it.modified()).ok();
    if modified("node_modules/.package-lock.json") >= modified("package-lock.json") {
        return Ok(());
    }
    run(&mut npm(folder, &["ci", "--no-audit", "--no-fund", "--loglevel=error"]))
}

/// npm, to run in a folder.
pub fn npm(folder: &Path, arguments: &[&str]) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.args(arguments).current_dir(folder);
    npm
}

/// A cargo command on the package's crate. If the target is not installed, `.ci/cross` gets it.
fn cargo_for_wasm(command: &str) -> Result<Command> {
    let sysroot =
        Command::new("rustc").args(["--print", "sysroot"]).output().context("cannot start rustc")?;
    let libraries = Path::new(String::from_utf8_lossy(&sysroot.stdout).trim()).join("lib/rustlib");
    let mut cargo = cargo();
    if libraries.join(TARGET).exists() {
        cargo.args([command, "--target", TARGET]);
    } else {
        cargo = Command::new("bash");
        cargo.args([".ci/cross", TARGET, command]);
    }
    // These would take the place of the target's flags in `.cargo/config.toml`.
    cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
    cargo
        .args(["--quiet", "--package", "jsonglot-js", "--profile", "wasm", "--target-dir", "target/js"])
        .current_dir(root());
    Ok(cargo)
}

/// Leaves the tarball in a folder, and gives its path.
fn pack(folder: &Path) -> Result<PathBuf> {
    let folder = absolute(folder)?;
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    run(npm(&root().join(PACKAGE), &["pack", "--silent", "--pack-destination"]).arg(&folder))?;
    Ok(folder.join(concat!("jsonglot-", env!("CARGO_PKG_VERSION"), ".tgz")))
}

/// Installs the tarball in an empty folder, and runs case files on it there.
fn run_installed(cases: &[PathBuf]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (folder, script) = (folder.path(), "cases.mjs");
    std::fs::write(folder.join("package.json"), "{}")?;
    run(npm(folder, &["install", "--offline", "--no-audit", "--no-fund", "--silent"]).arg(pack(folder)?))?;
    std::fs::copy(root().join(PACKAGE).join("scripts").join(script), folder.join(script))?;
    run(Command::new("node").arg(script).args(cases).current_dir(folder))
}
