//! The commands behind `cargo xtask conformance` and `cargo xtask docs`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use jsonglot::Dialect;
use jsonglot_conformance::suite::{self, Report};
use jsonglot_conformance::{docs, repository};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Run case files in every way, and print a table by dialect and file
    Conformance {
        /// Files or directories [default: the project's own cases]
        paths: Vec<PathBuf>,
    },
    /// Rewrite the generated parts of the manual
    Docs {
        /// Only these dialects' pages
        dialects: Vec<Dialect>,
    },
}

fn main() -> Result<ExitCode> {
    let passed = match Command::parse() {
        Command::Conformance { paths } => {
            let paths = if paths.is_empty() { vec![repository("conformance/cases")] } else { paths };
            let files = paths.iter().map(|path| suite::load(path)).collect::<Result<Vec<_>>>()?;
            let report = Report::of(&files.into_iter().flatten().collect::<Vec<_>>());
            print!("{report}");
            ensure!(report.total() > 0, "found no cases");
            report.failures.is_empty()
        }
        Command::Docs { dialects } => {
            for &dialect in if dialects.is_empty() { Dialect::ALL } else { &dialects } {
                let (path, text) = docs::dialect_page(dialect)?;
                std::fs::write(path, text)?;
            }
            true
        }
    };
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
