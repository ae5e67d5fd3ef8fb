//! `jsonglot run`.

use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Error, Input, Output, Program, Session};
use jsonglot_value::Demand;

use super::stream::{self, Pace};
use crate::args::{Inputs, Named};
use crate::failure::{self, Failure, Outcome, Status};
use crate::input::{Chunks, Records, warn_of_array};
use crate::output::{self, Format, FormatArgs};

/// How many of a program's warnings a run shows.
pub const WARNINGS: usize = 3;

/// Run a program on each JSON value of the inputs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo '{\"age\": 21}' | jsonglot run '{\">\": [{\"var\": \"age\"}, 18]}'
  jsonglot run -d jsonata --select 'age >= 18' people.jsonl
  jsonglot run -d jsonquery --slurp -r 'map(.name) | join(\", \")' people.jsonl
  jsonglot run -d jsonata --items=/features properties.place export.json.gz
  jsonglot run -f price.jsonata --var rate=0.21 --keep-going orders.jsonl")]
pub struct Args {
    #[command(flatten)]
    program: Named,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    format: FormatArgs,
    /// Print the inputs for which the program is true, in place of its results
    #[arg(long, conflicts_with_all = ["no_input", "inputs"])]
    select: bool,
    /// Exit with 1 if the last result is false, null or absent; with --select, if nothing is selected
    #[arg(short, long)]
    exit_status: bool,
    #[command(flatten)]
    pace: Pace,
}

/// What is done with each input.
pub struct Job {
    program: Program,
    origin: String,
    format: Format,
    select: bool,
    threads: usize,
}

/// What one thread needs to run the job.
#[derive(Default)]
pub struct Worker {
    session: Session,
    /// Whether the last result counts as true for the exit status, once there has been one.
    verdict: Option<bool>,
}

pub fn main(args: Args) -> Outcome {
    let (source, paths) = args.program.with_inputs(&args.inputs.paths)?;
    let (program, limits) = (source.compile()?, args.program.settings.limits.limits());
    program
        .warnings()
        .iter()
        .take(WARNINGS)
        .for_each(|warning| failure::remark("warning", warning, &source.origin));
    let threads = args.pace.threads(program.logs());
    let job =
        Job { program, origin: source.origin, format: args.format.format(), select: args.select, threads };
    let (status, verdict) = match args.inputs.gathered(&paths, &limits)? {
        Some(texts) => (Status::Success, job.once(&texts)?),
        None => stream::run(
            Arc::new(job),
            Chunks::new(paths, &args.inputs.items, &limits),
            threads,
            args.pace.keep_going,
        )?,
    };
    Ok(status.max(if args.exit_status && verdict != Some(true) { Status::Found } else { Status::Success }))
}

impl stream::Job for Job {
    type Worker = Worker;
    /// The last verdict.
    type Summary = Option<bool>;

    #[inline]
    fn record(&self, records: &mut Records<'_>, worker: &mut Worker, out: &mut String) -> Outcome<()> {
        let Worker { session, verdict } = worker;
        let result = session
            .run_loaded(&self.program, |heap| records.read(heap, self.program.demand(), self.threads))?;
        let is_verdict = self.select || result.as_ref().map_or(true, |result| result.as_bool().is_some());
        warn_of_array(records.text(), self.program.demand(), is_verdict, || records.place());
        let written = result.and_then(|result| self.write(&result, records.text(), out));
        *verdict =
            written.map_err(|error| Failure::run(&error, &self.origin, Some(&records.place())))?.or(*verdict);
        Ok(())
    }

    fn sum_up(worker: &mut Worker, verdict: &mut Option<bool>) {
        *verdict = worker.verdict.take().or(*verdict);
    }
}

impl Job {
    fn once(&self, texts: &[String]) -> Outcome<Option<bool>> {
        let (mut session, mut out) = (Session::new(), String::new());
        let inputs: Vec<_> = texts.iter().map(|text| Input::Text(text)).collect();
        let result = session.run(&self.program, Input::Several(&inputs));
        let verdict = result
            .and_then(|result| self.write(&result, texts.first().map_or("null", |text| text), &mut out));
        let verdict = verdict.map_err(|error| Failure::run(&error, &self.origin, None))?;
        output::print(&out).map(|()| verdict)
    }

    /// Appends what a run on an input prints, and gives its verdict if it has one.
    #[inline]
    fn write(&self, result: &Output<'_>, input: &str, out: &mut String) -> Result<Option<bool>, Error> {
        if !self.select {
            self.format.result(result, out)?;
            return Ok(Some(!result.is_absent() && !result.is_null() && result.as_bool() != Some(false)));
        }
        if !result.is_truthy()? {
            return Ok(None);
        }
        match input.starts_with('"') && self.format.is_raw() {
            true => result
                .write_with(|_, heap| self.format.value(heap.read(input, &Demand::SURFACE)?, heap, out))?,
            false => self.format.tokens(input, out),
        }
        Ok(Some(true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_one_thread_ends_the_run() {
        let builder = jsonglot::Dialect::Jsonata.builder().function("check", |operands| {
            assert_ne!(operands[0], 100_000, "planted");
            Ok(false.into())
        });
        let (program, limits) = (builder.compile("$check($)").unwrap(), jsonglot::Limits::default());
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, (0..200_000).map(|n| format!("{n}\n")).collect::<String>()).unwrap();
        let format = FormatArgs::default().format();
        let job = Job { program, origin: String::new(), format, select: true, threads: 4 };
        let ending = stream::run(
            Arc::new(job),
            Chunks::new(vec![file.path().into()], &Default::default(), &limits),
            4,
            true,
        );
        assert_eq!(ending.err().map(|failure| failure.report()), Some(Status::Run));
    }
}
