//! `jsonglot match`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Error, Input, Matches};
use jsonglot_value::quote;

use super::stream::{self, Pace};
use crate::args::{Inputs, LimitArgs};
use crate::failure::{self, Failure, Outcome, Status};
use crate::input::{Chunks, Records, warn_of_array};
use crate::rules::Rules;
use crate::{output, program};

/// How many of the rules that failed are shown with their first error.
const SHOWN: usize = 10;

/// Print the names of the stored rules that match each JSON value of the inputs
#[derive(clap::Args)]
#[command(after_help = "RULES has one rule a line:
  {\"name\": \"adult\", \"dialect\": \"jsonata\", \"text\": \"age >= 18\"}
  {\"name\": \"local\", \"dialect\": \"jsonlogic\", \"program\": {\"==\": [{\"var\": \"country\"}, \"NL\"]}}
  {\"name\": \"vip\", \"file\": \"vip.jsonata\"}

Examples:
  jsonglot match rules.jsonl events.jsonl
  jsonglot match --first --count rules.jsonl events.jsonl.gz")]
pub struct Args {
    /// A file of stored rules
    rules: PathBuf,
    #[command(flatten)]
    inputs: Inputs,
    /// Stop at the first rule that matches
    #[arg(long)]
    first: bool,
    /// Print one object with the number of matches of each rule, in place of a line for each value
    #[arg(long)]
    count: bool,
    /// Print an array of the rules that could not be indexed, and read no input
    #[arg(long, conflicts_with_all = ["paths", "first", "count"])]
    unindexed: bool,
    /// Bind a variable
    #[arg(long = "var", value_name = "NAME=JSON")]
    variables: Vec<String>,
    #[command(flatten)]
    pace: Pace,
    #[command(flatten)]
    limits: LimitArgs,
}

struct Job {
    rules: Rules,
    first: bool,
    count: bool,
    threads: usize,
}

#[derive(Default)]
struct Worker {
    matcher: Matcher,
    /// Under `--count`, the position of each rule that matched.
    matched: Vec<usize>,
    failed: Failed,
}

/// By the position of a rule: how often it failed, its first error, and where the input of that was.
type Failed = BTreeMap<usize, (u64, Error, Option<String>)>;

#[derive(Default)]
struct Totals {
    counts: Vec<u64>,
    failed: Failed,
}

pub fn main(args: Args) -> Outcome {
    let (limits, paths, stdin) = (args.limits.limits(), &args.inputs.paths, Path::new("-"));
    let reads_stdin = (paths.is_empty() && !args.inputs.no_input) || paths.iter().any(|path| path == stdin);
    if args.rules == stdin && reads_stdin && !args.unindexed {
        return Err(Failure::usage("the rules and the input cannot both come from standard input"));
    }
    let variables = program::variables(&args.variables, &limits)?;
    let rules = Rules::load(&args.rules, |builder| program::hosted(builder, limits, &variables))?;
    let mut out = String::new();
    if args.unindexed {
        write_names(rules.set.unindexed().iter().map(String::as_str), &mut out);
        return output::print(&out).map(|()| Status::Success);
    }
    let threads = args.pace.threads(rules.logs);
    let job = Arc::new(Job { rules, first: args.first, count: args.count, threads });
    let (status, totals) = match args.inputs.gathered(paths, &limits)? {
        Some(texts) => (Status::Success, job.once(&texts, args.inputs.slurp, &mut out)?),
        None => {
            let chunks = Chunks::new(paths.clone(), &args.inputs.items, &limits);
            stream::run(job.clone(), chunks, threads, args.pace.keep_going)?
        }
    };
    if job.count {
        job.write_counts(&totals.counts, &mut out);
    }
    output::print(&out)?;
    job.report(&totals.failed);
    // Freeing many rules one by one takes a while, and the process is about to end.
    std::mem::forget(job);
    Ok(status)
}

fn write_names<'n>(names: impl Iterator<Item = &'n str>, out: &mut String) {
    out.push('[');
    for (position, name) in names.enumerate() {
        out.push_str(if position > 0 { "," } else { "" });
        quote(name, out);
    }
    out.push_str("]\n");
}

impl stream::Job for Job {
    type Worker = Worker;
    type Summary = Totals;

    fn record(&self, records: &mut Records<'_>, worker: &mut Worker, out: &mut String) -> Outcome<()> {
        let (set, query) = (&self.rules.set, &mut self.query());
        let load = |heap, demand: &Arc<_>| {
            let read = records.read(heap, demand, self.threads);
            read.inspect(|_| warn_of_array(records.text(), demand, true, || records.place()))
        };
        let matches = worker.matcher.run_loaded(set, load, query)?;
        self.note(&matches, || Some(records.place().to_string()), worker, out);
        Ok(())
    }

    fn sum_up(worker: &mut Worker, totals: &mut Totals) {
        for rule in worker.matched.drain(..) {
            totals.counts.resize(totals.counts.len().max(rule + 1), 0);
            totals.counts[rule] += 1;
        }
        for (rule, (times, error, place)) in std::mem::take(&mut worker.failed) {
            totals.failed.entry(rule).or_insert((0, error, place)).0 += times;
        }
    }
}

impl Job {
    fn query(&self) -> Query<'static, ()> {
        Query { only_first: self.first, result: None }
    }

    /// Matches once, on all the texts as the inputs or on the only one as the event.
    fn once(&self, texts: &[String], is_one: bool, out: &mut String) -> Outcome<Totals> {
        let (mut worker, mut totals) = (Worker::default(), Totals::default());
        let inputs: Vec<_> = texts.iter().map(|text| Input::Text(text)).collect();
        let input = inputs.first().copied().filter(|_| is_one).unwrap_or(Input::Several(&inputs));
        let matches = worker.matcher.run(&self.rules.set, input, &mut self.query());
        self.note(&matches.map_err(|error| Failure::run(&error, "", None))?, || None, &mut worker, out);
        <Self as stream::Job>::sum_up(&mut worker, &mut totals);
        Ok(totals)
    }

    fn note(
        &self,
        matches: &Matches,
        place: impl Fn() -> Option<String>,
        worker: &mut Worker,
        out: &mut String,
    ) {
        let position = |name: &str| self.rules.places.get_index_of(name);
        if self.count {
            worker.matched.extend(matches.names().filter_map(position));
        } else {
            write_names(matches.names(), out);
        }
        for (rule, error) in matches.failures().filter_map(|(name, error)| Some((position(name)?, error))) {
            worker.failed.entry(rule).or_insert_with(|| (0, error.clone(), place())).0 += 1;
        }
    }

    fn write_counts(&self, counts: &[u64], out: &mut String) {
        out.push('{');
        for (position, name) in self.rules.places.keys().enumerate() {
            out.push_str(if position > 0 { "," } else { "" });
            quote(name, out);
            _ = write!(out, ":{}", counts.get(position).unwrap_or(&0));
        }
        out.push_str("}\n");
    }

    /// Sums up the rules that failed, on standard error.
    fn report(&self, failed: &Failed) {
        let records = |count: u64| format!("{count} record{}", if count == 1 { "" } else { "s" });
        for (&rule, (times, error, place)) in failed.iter().take(SHOWN) {
            let Some((name, _)) = self.rules.places.get_index(rule) else { continue };
            let first = place.as_ref().map(|place| format!(", first at {place}")).unwrap_or_default();
            let note = format!("the rule failed on {}{first}", records(*times));
            failure::say(&failure::render(error, "warning", &self.rules.origin(name), Some(&note)));
        }
        if failed.len() > SHOWN {
            let times: u64 = failed.values().skip(SHOWN).map(|(times, ..)| times).sum();
            failure::warn(format_args!(
                "of the other rules, {} failed; failures in all: {times}",
                failed.len() - SHOWN
            ));
        }
    }
}
