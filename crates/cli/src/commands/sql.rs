//! `jsonglot sql`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jsonglot::internal::*;
use jsonglot::sql::{Engine, Table};
use jsonglot::{Limits, serde_json};

use crate::args::Named;
use crate::failure::{self, Failure, Outcome, Status};
use crate::shape::ShapeArgs;
use crate::{input, output};

/// Write a rule as a SQL filter that selects the same rows
#[derive(clap::Args)]
#[command(
    group(clap::ArgGroup::new("table").required(true)),
    after_help = "It prints {\"where\": ..., \"params\": [...], \"exact\": ...}. The clause selects the rows that
`run --select` would. What SQL cannot say is refused, with exit status 3.

Examples:
  jsonglot sql --to postgres --columns columns.json '{\">=\": [{\"var\": \"age\"}, 18]}'
  jsonglot sql --to sqlite --json doc --sample orders.jsonl -f rule.json
  jsonglot sql --to duckdb --json doc --var user='\"ada\"' -d jsonata 'owner = $user'"
)]
pub struct Args {
    #[command(flatten)]
    program: Named,
    /// The database to write for
    #[arg(long, value_name = "DATABASE", value_parser = engine(), ignore_case = true)]
    to: Engine,
    /// A file that maps paths to columns: {"customer.age": {"column": "age", "type": "number"}}
    #[arg(long, value_name = "FILE", group = "table")]
    columns: Option<PathBuf>,
    /// The column that holds each whole record as JSON
    #[arg(long, value_name = "COLUMN", group = "table")]
    json: Option<String>,
    /// Where SQL cannot say the rule, give a wider filter and "exact": false
    #[arg(long)]
    partial: bool,
    /// Print only the clause, with its values as escaped literals
    #[arg(long)]
    inline: bool,
    #[command(flatten)]
    shape: ShapeArgs,
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name())).try_map(|name| name.parse())
}

pub fn main(args: &Args) -> Outcome {
    let table = match &args.columns {
        Some(path) => {
            let ((mapping, _), name) = (input::document(path, &Limits::default())?, input::name(path));
            Table::columns(args.to, &mapping)
                .map_err(|error| Failure::usage(format_args!("{name}: {}", error.message())))?
        }
        None => Table::json(args.to, args.json.as_deref().unwrap_or_default())
            .map_err(|error| Failure::usage(error.message()))?,
    };
    let source = args.program.alone()?;
    let failure = |error| Failure::program(&error, &source.origin);
    let builder = source.with_builder(Ok)?;
    let limits = builder.current_limits();
    let program = args.shape.apply(builder, &limits)?.compile(&source.text).map_err(failure)?;
    let filter = table.partial(args.partial).inline(args.inline).filter(&program);
    // A misspelt path would otherwise just give a filter that selects nothing.
    let reasons = filter.as_ref().map_or_else(std::slice::from_ref, |filter| filter.caveats());
    for warning in program.warnings() {
        if !reasons.iter().any(|reason| reason.message().starts_with(warning.message())) {
            failure::remark("warning", warning, &source.origin);
        }
    }
    let filter = filter.map_err(failure)?;
    filter.caveats().iter().for_each(|caveat| failure::remark("caveat", caveat, &source.origin));
    let (clause, params) = (serde_json::json!(filter.clause()), serde_json::json!(filter.params()));
    output::print(&match args.inline {
        true => format!("{}\n", filter.clause()),
        false => format!("{{\"where\":{clause},\"params\":{params},\"exact\":{}}}\n", filter.is_exact()),
    })
    .map(|()| Status::Success)
}
