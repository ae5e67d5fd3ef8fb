//! The `jsonglot` command.

mod args;
mod commands;
mod failure;
mod input;
mod output;
mod pointer;
mod program;
mod rules;
mod shape;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::Command;
use failure::Status;

#[global_allocator]
static ALLOCATOR: jsonglot_value::Allocator = jsonglot_value::Allocator(failure::out_of_memory);

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Run(args) => commands::run::main(args),
        Command::Match(args) => commands::matching::main(args),
        Command::Check(args) => commands::check::main(&args),
        Command::Explain(args) => commands::explain::main(&args),
        Command::Translate(args) => commands::translate::main(&args),
        Command::Sql(args) => commands::sql::main(&args),
        Command::Fmt(args) => commands::fmt::main(&args),
        Command::Test(args) => commands::test::main(&args),
        Command::Repl(args) => commands::repl::main(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "jsonglot", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| Status::Success)
        }
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()) as u8)
}
