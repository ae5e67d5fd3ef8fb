//! `jsonglot translate`.

use std::path::PathBuf;

use jsonglot::internal::cases::Answer;
use jsonglot::internal::*;
use jsonglot::{Dialect, Input, Layout, Program, Translation};
use jsonglot_ir::printable;

use super::fmt::{LayoutArgs, SyntaxArg};
use crate::args::{self, Named};
use crate::failure::{self, Failure, Outcome, Status, say};
use crate::program::Source;
use crate::shape::ShapeArgs;
use crate::{input, output};

/// How many differing records `--verify` shows.
const SHOWN: usize = 20;

/// Translate a program into another dialect
#[derive(clap::Args)]
#[command(
    after_help = "The translation goes to standard output. Standard error gets any option that it needs, and a caveat
for each operator that behaves differently on some inputs. Without caveats it is exact.
With --sample, --schema or --exact, guards and defaults close the differences that the input could show.

Examples:
  jsonglot translate --to jsonata '{\">=\": [{\"var\": \"age\"}, 18]}'
  jsonglot translate --to jsonata -f rule.json --sample orders.jsonl
  jsonglot translate --to jsonquery --syntax json -f rule.json --verify orders.jsonl"
)]
pub struct Args {
    #[command(flatten)]
    program: Named,
    /// The dialect to translate into
    #[arg(long, value_name = "DIALECT", value_parser = args::dialect(), ignore_case = true)]
    to: Dialect,
    #[command(flatten)]
    manner: Manner,
    /// Run both programs on the records of this file, and report those that differ (exit status 1)
    #[arg(long, value_name = "INPUT")]
    verify: Vec<PathBuf>,
    /// The syntax to print, if the target has two [default: text for jsonquery, JSON for computo]
    #[arg(long, value_name = "SYNTAX")]
    syntax: Option<SyntaxArg>,
    #[command(flatten)]
    layout: LayoutArgs,
}

/// How faithful a translation must be, and what is said of it.
#[derive(clap::Args, Default)]
pub struct Manner {
    #[command(flatten)]
    shape: ShapeArgs,
    /// Add every guard that closes a difference, and refuse a translation that still has caveats
    #[arg(long)]
    exact: bool,
    /// Underline the place of each caveat
    #[arg(long)]
    verbose: bool,
}

pub fn main(args: &Args) -> Outcome {
    let source = args.program.alone()?;
    let (program, translation) = translate(&source, args.to, &args.layout.layout(args.syntax), &args.manner)?;
    if args.verify.is_empty() {
        return Ok(Status::Success);
    }
    let translated = translation.compile().map_err(|error| Failure::program(&error, "translation"))?;
    let (mut records, mut differing) = (0, 0);
    input::for_each(
        args.verify.clone(),
        &args.manner.shape.items,
        &args.program.settings.limits.limits(),
        |text, place| {
            let [before, after] =
                [&program, &translated].map(|program| Answer::of(program, &[Input::Text(text)]));
            records += 1;
            if !before.agrees(&after) {
                differing += 1;
                if differing <= SHOWN {
                    let [before, after] =
                        [before, after].map(|answer| format!("{:.200}", answer.to_string()));
                    say(&printable(&format!("{} differs: {before} here, {after} in {}", place(), args.to)));
                }
            }
            Ok(())
        },
    )?;
    say(&format!("{differing} of {records} records differ"));
    Ok(if differing == 0 { Status::Success } else { Status::Found })
}

/// Prints a translation with its caveats and options, and gives the program and the translation.
pub fn translate(
    source: &Source,
    target: Dialect,
    layout: &Layout,
    manner: &Manner,
) -> Outcome<(Program, Translation)> {
    let failure = |error| Failure::program(&error, &source.origin);
    let builder = source.with_builder(Ok)?;
    let limits = builder.current_limits();
    let program = manner.shape.apply(builder, &limits)?.compile(&source.text).map_err(failure)?;
    let translate = if manner.exact { Dialect::translate_guarded } else { Dialect::translate_with };
    let translation = translate(target, &program, layout).map_err(failure)?;
    for caveat in translation.caveats() {
        match caveat.position().filter(|_| !manner.verbose) {
            Some(at) => {
                say(&printable(&format!("caveat: {}:{}: {}", at.line(), at.column(), caveat.message())))
            }
            None => failure::remark("caveat", caveat, &source.origin),
        }
    }
    if !translation.is_exact() && !manner.shape.is_given() {
        say(
            "hint: --sample or --schema would settle which of these your input can meet, and guard against those",
        );
    }
    if manner.exact && !translation.is_exact() {
        return Err(Failure::plain(
            Status::Program,
            format_args!("the translation into {target} is not exact"),
        ));
    }
    for (name, value) in translation.options() {
        say(&format!(
            "note: run it with -O {name}{}",
            if value == "true" { String::new() } else { format!("={value}") }
        ));
    }
    output::print(&format!("{}\n", translation.source())).map(|()| (program, translation))
}
