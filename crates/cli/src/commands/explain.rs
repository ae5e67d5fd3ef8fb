//! `jsonglot explain`.

use std::fmt::Display;

use jsonglot::internal::*;
use jsonglot::{Error, Explanation, Input};
use jsonglot_ir::printable;

use crate::args::{Inputs, Named};
use crate::failure::{Failure, Outcome, Status};
use crate::{input, output};

/// Run a program and show what each part of it gives
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonglot explain -f rule.json order.json
  echo '{\"age\": 12}' | jsonglot explain -d jsonata --json 'age >= 18 and member'
  jsonglot explain --ir -d jsonquery '.runs | sort(.time) | limit(3)'")]
pub struct Args {
    #[command(flatten)]
    program: Named,
    #[command(flatten)]
    inputs: Inputs,
    /// Print each explanation as a line of JSON
    #[arg(long)]
    json: bool,
    /// Print the IR before and after optimisation; then only input files that are named are explained
    #[arg(long)]
    ir: bool,
}

pub fn main(args: &Args) -> Outcome {
    let (source, paths) = args.program.with_inputs(&args.inputs.paths)?;
    let (program, limits) = (source.compile()?, args.program.settings.limits.limits());
    if args.ir {
        let (lowered, optimised) =
            (source.with_builder(|builder| builder.unoptimised().compile(&source.text))?.ir(), program.ir());
        let safe = |ir: &str| ir.lines().map(|line| format!("  {}\n", printable(line))).collect::<String>();
        output::print(&match args.json {
            true => {
                format!("{}\n", serde_json::json!({"lowered": lowered, "optimised": optimised}))
            }
            false => {
                format!("before optimisation:\n{}after optimisation:\n{}", safe(&lowered), safe(&optimised))
            }
        })?;
        if paths.is_empty() {
            return Ok(Status::Success);
        }
    }
    let explain = |input: Input<'_>, place: Option<&dyn Display>| {
        print(program.explain(input), &source.origin, place, args.json)
    };
    match args.inputs.gathered(&paths, &limits)? {
        Some(texts) => {
            explain(Input::Several(&texts.iter().map(|text| Input::Text(text)).collect::<Vec<_>>()), None)?
        }
        None => {
            let mut is_first = true;
            input::for_each(paths, &args.inputs.items, &limits, |text, place| {
                if !std::mem::take(&mut is_first) && !args.json {
                    output::print(&format!("\n# {}\n", printable(&place().to_string())))?;
                }
                input::warn_of_array(text, program.demand(), !program.demand().spreads, place);
                explain(Input::Text(text), Some(&place()))
            })?;
        }
    }
    Ok(Status::Success)
}

/// Prints the explanation of one run, and then fails if the run did.
pub fn print(
    explanation: Result<Explanation, Error>,
    origin: &str,
    place: Option<&dyn Display>,
    json: bool,
) -> Outcome<()> {
    let explanation = explanation.map_err(|error| Failure::run(&error, origin, place))?;
    output::print(&if json { explanation.to_json() + "\n" } else { explanation.to_string() })?;
    explanation.error().map_or(Ok(()), |error| Err(Failure::run(error, origin, place)))
}
