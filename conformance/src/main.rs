//! The commands of `cargo xtask` that hold jsonglot to cases and to the references.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use jsonglot::{Dialect, Input, RuleSet};
use jsonglot_conformance::cross::{self, Matrix};
use jsonglot_conformance::shaped::{self, Trials};
use jsonglot_conformance::suite::{self, Report};
use jsonglot_conformance::{corpus, differential, docs, published, repository, rule_sets};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Run case files in every way, and print a table by dialect and file
    Conformance {
        /// Case files, published suites, or directories that hold them [default: the project's own cases]
        paths: Vec<PathBuf>,
        /// Also translate every case into the other dialects, and print the matrix
        #[arg(long)]
        cross: bool,
    },
    /// Translate each spelling of a benchmark's tasks into the others, and compare them on its records
    Translations { tasks: PathBuf, records: PathBuf },
    /// Translate the programs of case files with their own inputs as the sample, and run those on the references
    Samples { path: PathBuf },
    /// Hold exact translations to their originals, on generated inputs of the shape that each was made for
    Exact {
        /// Case files whose programs to try [default: generated programs]
        path: Option<PathBuf>,
        /// Generated programs for each reference
        #[arg(long, default_value_t = 2000)]
        count: usize,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Put the programs of case files into one rule set, and hold it to a loop on all their inputs
    RuleSet {
        #[arg(required = true)]
        paths: Vec<PathBuf>,
    },
    /// Write SQL filters, and the rows that each must select
    Sql {
        /// Case files whose programs to try as well, each with its own inputs as the sample
        path: Option<PathBuf>,
        /// Generated rules
        #[arg(long, default_value_t = 1500)]
        count: usize,
        #[arg(long, default_value_t = 1)]
        seed: u64,
        #[arg(long, hide = true)]
        out: PathBuf,
    },
    /// Compare with the reference implementations on generated programs (needs node and npm)
    Differential {
        /// Only these dialects or engines
        only: Vec<String>,
        /// Programs for each reference
        #[arg(long, default_value_t = 20_000)]
        count: usize,
        #[arg(long, default_value_t = 1)]
        seed: u64,
        /// How many unexplained differences to print
        #[arg(long, default_value_t = 10)]
        show: usize,
    },
    /// Write first inputs for the fuzz targets, from the cases in a directory
    Corpus { path: Option<PathBuf> },
    /// Rewrite the generated parts of the manual
    Docs {
        /// Only these dialects' pages
        dialects: Vec<Dialect>,
    },
}

fn is_sound(matrix: &Matrix) -> bool {
    print!("{matrix}");
    matrix.failures.is_empty()
}

fn main() -> Result<ExitCode> {
    let passed = match Command::parse() {
        Command::Conformance { paths, cross } => {
            let paths = if paths.is_empty() { vec![repository("conformance/cases")] } else { paths };
            let files = paths.iter().filter(|path| !published::is_file(path)).map(|path| suite::load(path));
            let files: Vec<_> = files.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
            let mut report = Report::of(&files);
            let apart = paths.iter().map(|path| published::run(path, &mut report));
            let apart = apart.collect::<Result<Vec<_>>>()?.concat();
            print!("{report}");
            if !apart.is_empty() {
                println!("{} set apart and not run:\n  {}", apart.len(), apart.join("\n  "));
            }
            ensure!(report.total() > 0, "found no cases");
            report.failures.is_empty() & (!cross || is_sound(&Matrix::of(&files)))
        }
        Command::Translations { tasks, records } => {
            let records: Vec<_> = std::fs::read_to_string(records)?.lines().map(String::from).collect();
            let [plain, sampled] = cross::between_spellings(&cross::load(&tasks)?, &records);
            let is_plain_sound = is_sound(&plain);
            println!("with the records as the sample:");
            is_sound(&sampled) && is_plain_sound
        }
        Command::Samples { path } => {
            let (files, mut passed) = (suite::load(&path)?, true);
            for (target, engine) in [(Dialect::Jsonata, "jsonata"), (Dialect::JsonQuery, "jsonquery")] {
                let (summary, misses) =
                    shaped::with_own_inputs(files.iter().flat_map(|file| &file.cases), target, engine)?;
                misses.iter().take(10).for_each(|miss| println!("{miss}"));
                print!("{summary}");
                passed &= misses.is_empty();
            }
            passed
        }
        Command::Exact { path, count, seed } => {
            let mut trials = Trials::of_generated(seed, if path.is_some() { 0 } else { count }, 20);
            let (files, rng) =
                (path.map(|path| suite::load(&path)).transpose()?, &mut fastrand::Rng::with_seed(seed));
            files.iter().flatten().flat_map(|file| &file.cases).for_each(|case| trials.add(case, 20, rng));
            trials.failures.sort_by_key(String::len);
            trials.failures.iter().for_each(|failure| println!("{failure}"));
            println!(
                "{} exact translations, {} runs, {} with another answer",
                trials.exact,
                trials.runs,
                trials.failures.len()
            );
            trials.failures.is_empty()
        }
        Command::RuleSet { paths } => {
            let files = paths.iter().map(|path| suite::load(path)).collect::<Result<Vec<_>>>()?;
            let (rules, inputs) = rule_sets::of_cases(files.iter().flatten().flat_map(|file| &file.cases));
            let set = RuleSet::new();
            rules.iter().for_each(|(name, program)| _ = set.insert(name, program.clone()));
            let matches = inputs.iter().map(|input| rule_sets::check(&set, &rules, Input::Text(input)));
            let (matches, unindexed) = (matches.sum::<Result<usize>>()?, set.unindexed().len());
            println!(
                "{} rules ({unindexed} not indexed), {} inputs, {matches} matches",
                rules.len(),
                inputs.len()
            );
            matches > 0
        }
        Command::Sql { path, count, seed, out } => {
            let mut trials = jsonglot_conformance::sql::Trials::new(std::fs::File::create(out)?);
            trials.indexed()?;
            trials.generated(seed, count)?;
            if let Some(path) = path {
                trials.stored(suite::load(&path)?.iter().flat_map(|file| &file.cases))?;
            }
            print!("{trials}");
            true
        }
        Command::Differential { only, count, seed, show } => {
            let mut passed = true;
            for reference in differential::references() {
                if only.is_empty()
                    || only.iter().any(|name| name == reference.engine || name == reference.dialect.name())
                {
                    // JsonLogic's translations use operators of datalogic-rs, which is no npm package.
                    let translations =
                        (reference.dialect != Dialect::JsonLogic).then(|| reference.run_translations());
                    for outcome in [reference.compare(seed, count)].into_iter().chain(translations) {
                        let (summary, differences) = outcome?;
                        differences.iter().take(show).for_each(|difference| println!("{difference}"));
                        print!("{summary}");
                        passed &= differences.is_empty();
                    }
                }
            }
            passed
        }
        Command::Corpus { path } => {
            let files = suite::load(&path.unwrap_or_else(|| repository("conformance/cases")))?;
            corpus::write(files.iter().flat_map(|file| &file.cases)).map(|()| true)?
        }
        Command::Docs { dialects } => {
            for &dialect in if dialects.is_empty() { Dialect::ALL } else { &dialects } {
                let (path, text) = docs::dialect_page(dialect)?;
                std::fs::write(path, text)?;
            }
            let (path, text) = docs::comparison_page()?;
            std::fs::write(path, text)?;
            true
        }
    };
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
