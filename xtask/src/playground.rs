//! `cargo xtask playground`.

use anyhow::{Result, bail};

use crate::js::{build, install, npm};
use crate::{root, run};

const USAGE: &str = "usage: cargo xtask playground [--port PORT | --build | --test]";

/// Builds the package and the page, and then serves the page or tests it.
pub fn main(arguments: &[String]) -> Result<()> {
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let scripts: &[&[&str]] = match arguments[..] {
        [] => &[&["build"], &["serve"]],
        ["--port", port] => &[&["build"], &["serve", "--", "--port", port]],
        ["--build"] => &[&["build"]],
        ["--test"] => &[&["lint"], &["build"], &["test"]],
        _ => bail!(USAGE),
    };
    let folder = root().join("crates/js/playground");
    build()?;
    install(&folder)?;
    scripts.iter().try_for_each(|script| run(npm(&folder, &["run", "--silent"]).args(*script)))
}
