//! One module a command.

pub mod check;
pub mod explain;
pub mod fmt;
pub mod matching;
pub mod repl;
pub mod run;
pub mod sql;
mod stream;
pub mod test;
pub mod translate;

use clap::Parser;

/// Runs, checks, explains, tests and translates rules in five JSON languages
#[derive(Parser)]
#[command(
    name = "jsonglot",
    version,
    after_help = "Examples:
  jsonglot run '{\">\": [{\"var\": \"age\"}, 18]}' people.jsonl
  jsonglot translate --to jsonata -f rule.json
  jsonglot help run

Exit status: 0; 1 for a false result under -e, or a fault found by check or test; 2 for usage, I/O
and invalid input; 3 if the program does not compile or translate; 5 if a run fails or hits a limit."
)]
pub enum Command {
    Run(run::Args),
    Match(matching::Args),
    Check(check::Args),
    Explain(explain::Args),
    Translate(translate::Args),
    Sql(sql::Args),
    Fmt(fmt::Args),
    Test(test::Args),
    Repl(repl::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  source <(jsonglot completions bash)\n  jsonglot completions fish | source"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
