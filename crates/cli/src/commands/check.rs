//! `jsonglot check`.

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Position};
use jsonglot_ir::printable;
use serde_json::{Value, json};

use crate::args::Named;
use crate::failure::{self, Failure, Outcome, Status};
use crate::output;
use crate::shape::ShapeArgs;

/// Report every fault in a program, without running it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonglot check -f rule.json
  jsonglot check -f rule.json --sample orders.jsonl --json
  jsonglot check -f rule.json --schema order.schema.json
  jsonglot check -d jsonata --reads '$sum(orders[paid].price)'")]
pub struct Args {
    #[command(flatten)]
    program: Named,
    #[command(flatten)]
    shape: ShapeArgs,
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
    let compiled = match dialect.clone() {
        Ok(dialect) => args.shape.apply(source.builder(dialect), &limits)?.compile(&source.text),
        Err(error) => Err(error),
    };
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
