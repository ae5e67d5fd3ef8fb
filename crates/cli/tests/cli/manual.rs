//! The manual's `console` blocks are what the commands in them print. `UPDATE_MANUAL=1` rewrites them.
#![cfg(unix)]

use std::error::Error;
use std::path::Path;
use std::process::Command;

/// A page with the output of each `$ command` in its `console` blocks replaced by what that prints now.
fn rerun(page: &str, root: &Path) -> Result<String, Box<dyn Error>> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_jsonglot")).with_file_name("");
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH")?);
    let (mut text, mut in_console) = (String::new(), false);
    for line in page.lines() {
        let is_fence = line.starts_with("```");
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if is_fence || !in_console || command.is_some() {
            text += &format!("{line}\n");
        }
        if let Some(command) = command {
            let output = Command::new("sh")
                .args(["-c", &format!("{command} 2>&1")])
                .env("PATH", &path)
                .current_dir(root)
                .output()?;
            text += &String::from_utf8(output.stdout)?;
        }
        in_console = if is_fence { line == "```console" } else { in_console };
    }
    Ok(text)
}

#[test]
fn the_manual_shows_what_the_commands_print() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut commands = 0;
    for entry in root.join("docs").read_dir()? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "md") {
            let page = std::fs::read_to_string(&path)?;
            let current = rerun(&page, &root)?;
            commands += page.matches("\n$ ").count();
            if std::env::var_os("UPDATE_MANUAL").is_some() {
                std::fs::write(&path, current)?;
            } else {
                assert_eq!(page, current, "{} is stale", path.display());
            }
        }
    }
    assert!(commands > 0);
    Ok(())
}
