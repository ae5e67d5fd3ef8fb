//! `cargo xtask bench`: times jsonglot beside its peers, interleaved in one run, after checking that they agree.

mod command_line;
mod engines;
mod growth;
mod library;
mod race;
mod records;
mod rule_sets;
mod typed;
mod workload;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use workload::Workload;

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Args {
    /// A file of tasks [default: the project's own, over generated orders]
    #[arg(requires = "records")]
    tasks: Option<PathBuf>,
    /// A file of records, one a line
    records: Option<PathBuf>,
    /// Only these sections
    #[arg(long, value_delimiter = ',')]
    only: Vec<Section>,
    /// A folder of case files, whose JsonLogic rules are timed as one rule set
    #[arg(long)]
    stored: Option<PathBuf>,
    /// The best of this many passes counts
    #[arg(long, default_value_t = 25)]
    passes: usize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Rule sets beside quamina, a-tree and a loop. It is first, so that memory is measured in a fresh process
    Rules,
    /// JsonLogic beside datalogic-rs
    Jsonlogic,
    /// JSONata beside jsonata-core
    Jsonata,
    /// JSON Query and JSON Expressions beside their npm packages
    Npm,
    /// The dialects beside each other, and beside a rule written in Rust
    Dialects,
    /// Other shapes of record and of program
    Shapes,
    /// `eval_as` beside the detour through `serde_json::Value`
    Typed,
    /// Large records of mixed shapes, long keys and small records, from text, trees and parsed documents
    Kinds,
    /// The JSONata of each NAME.tasks.jsonl beside TASKS, over its NAME.ndjson
    Programs,
    /// The command line beside qj
    Cli,
    /// Ten times the input
    Growth,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let folder = args.tasks.as_ref().and_then(|tasks| Some(tasks.canonicalize().ok()?.parent()?.to_owned()));
    let workload = match args.tasks.zip(args.records) {
        Some((tasks, records)) => Workload::load(&tasks, &records)?,
        None => Workload::orders()?,
    };
    for section in
        Section::value_variants().iter().filter(|section| args.only.is_empty() || args.only.contains(section))
    {
        match section {
            Section::Rules => rule_sets::measure(&workload.records, args.passes).and_then(|()| {
                args.stored.iter().try_for_each(|folder| rule_sets::stored(folder, args.passes))
            }),
            Section::Jsonlogic => library::jsonlogic(&workload, args.passes),
            Section::Jsonata => library::jsonata(&workload, args.passes),
            Section::Npm => library::npm(&workload, args.passes),
            Section::Dialects => library::dialects(&workload, args.passes),
            Section::Shapes => library::shapes(args.passes),
            Section::Typed => typed::measure(args.passes),
            Section::Kinds => library::kinds(args.passes),
            Section::Programs => {
                folder.iter().try_for_each(|folder| library::programs(folder, args.passes.div_ceil(5)))
            }
            Section::Cli => command_line::compare(&workload, args.passes.div_ceil(5)),
            Section::Growth => growth::measure(),
        }?;
    }
    Ok(())
}
