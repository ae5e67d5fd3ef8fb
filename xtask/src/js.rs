//! `cargo xtask js`.

use std::fs;
use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::{cargo, root, run};

const TARGET: &str = "wasm32-unknown-unknown";
const USAGE: &str = "usage: cargo xtask js [--pack DIR | TASKS RECORDS | --cases PATH...]";

/// The folders of the three packages, once they are built.
const PACKAGES: [&str; 3] = [".", "./build/jsonglot-jsonata", "./build/jsonglot-json-logic"];

pub fn main(arguments: &[String]) -> Result<()> {
    match arguments {
        [] => test(),
        [flag, folder] if flag == "--pack" => build().and_then(|()| pack(&PACKAGES, Path::new(folder))),
        [flag, paths @ ..] if flag == "--cases" && !paths.is_empty() => {
            build().and_then(|()| run(node("scripts/cases.mjs").args(paths)))
        }
        [tasks, _] if !tasks.starts_with('-') => {
            build().and_then(|()| run(node("scripts/bench.mjs").args(arguments)))
        }
        _ => bail!(USAGE),
    }
}

fn test() -> Result<()> {
    build()?;
    for script in ["lint", "test"] {
        run(&mut npm(&package(), &["run", "--silent", script]))?;
    }
    // Some of the project's cases recurse more deeply than Node's usual stack allows.
    run(node("scripts/cases.mjs").arg("--large-stack").arg(root().join("conformance/cases")))?;

    let (project, tests) = (tempfile::tempdir()?, package().join("test/installed"));
    install(&tests)?;
    pack(&PACKAGES, project.path())?;
    run(node("test/installed/install.mjs").arg(project.path()))?;
    run(npm(&tests, &["test", "--silent"]).env("JSONGLOT_PROJECT", project.path()))
}

/// Runs the manual's examples of an unpacked release on today's package, and compiles its uses of the types.
pub fn compatibility(release: &Path) -> Result<()> {
    build()?;
    let project = tempfile::tempdir()?;
    let project = project.path();
    pack(&PACKAGES[..1], project)?;
    fs::write(project.join("package.json"), "{}")?;
    let tarball = concat!("./jsonglot-", env!("CARGO_PKG_VERSION"), ".tgz");
    run(&mut npm(project, &["install", "--offline", "--no-audit", "--no-fund", "--silent", tarball]))?;
    run(node("scripts/examples.mjs").arg(release.join("docs/javascript.md")).current_dir(project))?;

    let files = ["use.mts", "use.cts"];
    for file in files {
        fs::copy(release.join("crates/js/test/types").join(file), project.join(file))?;
    }
    let flags = ["--noEmit", "--strict", "--module", "node16", "--target", "es2022"];
    run(node("node_modules/typescript/bin/tsc").args(flags).args(files).current_dir(project))
}

/// Builds the packages in their own folder. Cargo links the modules again only if their sources have changed.
pub fn build() -> Result<()> {
    install(&package())?;
    run(cargo_for_wasm()?.arg("--examples"))?;
    run(node("scripts/build.mjs").arg(root().join("target/js").join(TARGET).join("wasm/examples")))
}

/// Installs what a folder's lock file names, unless that has been done.
pub fn install(folder: &Path) -> Result<()> {
    let modified = |path| fs::metadata(folder.join(path)).and_then(|it| it.modified()).ok();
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

fn package() -> PathBuf {
    root().join("crates/js")
}

/// Node, to run one of the package's files.
fn node(script: &str) -> Command {
    let mut node = Command::new("node");
    node.arg(package().join(script));
    node
}

/// `cargo build` of the package's crate. If the target is not installed, `.ci/cross` gets it.
fn cargo_for_wasm() -> Result<Command> {
    let sysroot =
        Command::new("rustc").args(["--print", "sysroot"]).output().context("cannot start rustc")?;
    let libraries = Path::new(String::from_utf8_lossy(&sysroot.stdout).trim()).join("lib/rustlib");
    let mut cargo = cargo();
    if libraries.join(TARGET).exists() {
        cargo.args(["build", "--target", TARGET]);
    } else {
        cargo = Command::new("bash");
        cargo.args([".ci/cross", TARGET, "build"]);
    }
    // These would take the place of the target's flags in `.cargo/config.toml`.
    cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
    cargo
        .args(["--quiet", "--package", "jsonglot-js", "--profile", "wasm", "--target-dir", "target/js"])
        .current_dir(root());
    Ok(cargo)
}

/// Leaves the tarballs of packages in a folder.
fn pack(packages: &[&str], folder: &Path) -> Result<()> {
    let folder = absolute(folder)?;
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    run(npm(&package(), &["pack", "--silent", "--pack-destination"]).arg(&folder).args(packages))
}
