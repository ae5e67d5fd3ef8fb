//! `jsonglot check`.

use std::path::PathBuf;

use jsonglot::internal::*;
use jsonglot::{Document, Error, ErrorKind, Position};
use jsonglot_ir::printable;
use serde_json::{Value, json};

use crate::args::{Items, Named};
use crate::failure::{self, Failure, Outcome, Status};
use crate::{input, output};

/// Report every fault in a program, without running it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonglot check -f rule.json
  jsonglot check -f rule.json --sample orders.jsonl --json
  jsonglot check -d jsonata --reads '$sum(orders[paid].price)'")]
pub struct Args {
    #[command(flatten)]
    program: Named,
    /// Also warn of paths that no record in this file has
    #[arg(long, value_name = "INPUT")]
    sample: Vec<PathBuf>,
    #[command(flatten)]
    items: Items,
    /// Print the paths that the program can read
    #[arg(long)]
    reads: bool,
    /// Print the faults and the paths as JSON
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args) -> Outcome {
    let (source, limits) = (args.program.alone()?, args.program.settings.limits.limits());
    let dialect = source.dialect();
    let mut builder = dialect.as_ref().ok().map(|&dialect| source.builder(dialect));
    if !args.sample.is_empty() {
        input::for_each(args.sample.clone(), &args.items, &limits, |text, place| {
            let sample = Document::parse_within(text, &limits)
                .map_err(|error| Failure::run(&error, "", Some(&place())))?;
            builder = builder.take().map(|builder| builder.sample(&sample));
            Ok(())
        })?;
    }
    let compiled = dialect
        .clone()
        .and_then(|dialect| builder.unwrap_or_else(|| source.builder(dialect)).compile(&source.text));
    let (severity, faults, reads) = match compiled {
        Ok(program) => ("warning", program.warnings().to_vec(), program.reads()),
        Err(error) if error.kind() == ErrorKind::Usage => {
            return Err(Failure::program(&error, &source.origin));
        }
        Err(error) => ("error", [std::slice::from_ref(&error), error.others()].concat(), Vec::new()),
    };
    if args.json {
        let faults: Vec<_> = faults.iter().map(|fault| as_json(fault, severity, &source.text)).collect();
        let dialect = dialect.ok().map(|dialect| dialect.name());
        output::print(&format!(
            "{}\n",
            json!({"dialect": dialect, "ok": faults.is_empty(), "faults": faults, "reads": reads})
        ))?;
    } else {
        faults.iter().for_each(|fault| failure::remark(severity, fault, &source.origin));
        if args.reads {
            output::print(&reads.iter().map(|path| format!("{}\n", printable(path))).collect::<String>())?;
        } else if faults.is_empty() {
            output::print("no faults found\n")?;
        }
    }
    Ok(if faults.is_empty() { Status::Success } else { Status::Found })
}

fn as_json(fault: &Error, severity: &str, source: &str) -> Value {
    let span = fault.span().unwrap_or_default();
    let [start, end] = [span.start, span.end].map(|offset| Position::of(source, offset));
    json!({
        "severity": severity, "code": fault.code(), "message": fault.message(), "help": fault.help(),
        "line": start.line(), "column": start.column(), "end_line": end.line(), "end_column": end.column(),
        "start": span.start, "end": span.end,
    })
}
