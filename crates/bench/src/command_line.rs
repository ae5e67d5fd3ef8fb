//! The command line beside qj, a parallel jq. Each command uses all cores, and runs as often as the other.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use jsonglot::Dialect;

use crate::library::kinds_of_record;
use crate::race::{Table, same_json};
use crate::workload::{Task, Workload, document};

/// The records are repeated until they are at least this many bytes.
const SIZE: usize = 121_000_000;

/// A command, with its least milliseconds and greatest megabytes so far.
struct Job {
    words: Vec<String>,
    time: f64,
    memory: f64,
}

impl Job {
    fn new(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect(), time: f64::INFINITY, memory: 0.0 }
    }

    fn ours(words: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let binary = std::env::current_exe()?.with_file_name("jsonglot").display().to_string();
        Ok(Self::new([binary, "run".into()].into_iter().chain(words.into_iter().map(Into::into))))
    }

    fn of_task(task: &Task, flag: Option<&str>) -> Result<Self> {
        let spelled = Dialect::ALL.iter().find_map(|&dialect| Some((dialect, task.source(dialect.name())?)));
        let (dialect, source) = spelled.context("the task is in no dialect")?;
        let options = task.options(dialect).map(|(name, value)| format!("-O{name}={value}"));
        Self::ours(["-d", dialect.name(), &source].into_iter().chain(flag).map(String::from).chain(options))
    }

    /// Runs under GNU time, which reports the peak memory.
    fn run(&mut self, input: &Path, output: &Path) -> Result<()> {
        let (memory, mut timed) = (input.with_extension("memory"), Command::new("time"));
        timed
            .args(["-f", "%M", "-o"])
            .arg(&memory)
            .args(&self.words)
            .arg(input)
            .stdout(File::create(output)?);
        let began = Instant::now();
        ensure!(timed.status().context("cannot start GNU time")?.success(), "{:?} failed", self.words);
        self.time = self.time.min(began.elapsed().as_secs_f64() * 1000.0);
        self.memory = self.memory.max(std::fs::read_to_string(memory)?.trim().parse::<f64>()? * 1024.0 / 1e6);
        Ok(())
    }
}

/// Adds a row for two commands, each on its file, once they are seen to agree.
fn race(table: &mut Table, name: &str, mut jobs: [(Job, &Path); 2], runs: usize) -> Result<()> {
    let outputs = ["ours", "theirs"].map(|name| jobs[0].1.with_extension(name));
    for _ in 0..runs {
        jobs.iter_mut().zip(&outputs).try_for_each(|((job, input), output)| job.run(input, output))?;
    }
    let [ours, theirs] = outputs.map(std::fs::read_to_string);
    let (ours, theirs) = (ours?, theirs?);
    let is_same = |(a, b)| a == b || same_json(a, b);
    let agree =
        ours.lines().count() == theirs.lines().count() && ours.lines().zip(theirs.lines()).all(is_same);
    ensure!(agree, "{name}: results differ");
    table.row(&format!("{name} ({:.0} MB)", jobs[0].0.memory), jobs[0].0.time, jobs[1].0.time);
    Ok(())
}

fn repeated(workload: &Workload) -> Vec<String> {
    let texts = &workload.records.texts;
    let repeats = SIZE.div_ceil(texts.iter().map(String::len).sum::<usize>().max(1));
    std::iter::repeat_n(texts, repeats).flatten().cloned().collect()
}

pub fn compare(workload: &Workload, runs: usize) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [lines, whole, events] =
        ["lines.ndjson", "whole.json", "events.ndjson"].map(|name| folder.path().join(name));
    let [kind, ..] = kinds_of_record()?;
    let records = repeated(workload);
    std::fs::write(&lines, records.join("\n") + "\n")?;
    std::fs::write(&whole, document(&records))?;
    std::fs::write(&events, repeated(&kind).join("\n") + "\n")?;

    let qj = |filter: &str| Job::new(["qj", "-c", filter]);
    let mut table = Table::new("the command line, with its peak memory", "ms", "qj");
    for task in &workload.tasks {
        let Some(filter) = task.source("jq") else { continue };
        let input = if task.over_document { &whole } else { &lines };
        race(&mut table, &task.name, [(Job::of_task(task, None)?, input), (qj(&filter), input)], runs)?;
    }
    race(&mut table, "copy", [(Job::ours(["-d", "jsonata", "$"])?, &lines), (qj("."), &lines)], runs)?;
    let route = kind.tasks.first().context("there is no task on events")?;
    let select = format!("select({})", route.source("jq").unwrap_or_default());
    race(
        &mut table,
        "select events",
        [(Job::of_task(route, Some("--select"))?, &events), (qj(&select), &events)],
        runs,
    )?;
    table.finish();

    let mut table = Table::new("the command line: one document with --items", "ms", "as JSON Lines");
    for task in workload.tasks.iter().filter(|task| !task.over_document) {
        let jobs =
            [(Job::of_task(task, Some("--items=/features"))?, &*whole), (Job::of_task(task, None)?, &lines)];
        race(&mut table, &task.name, jobs, runs)?;
    }
    table.finish();
    Ok(())
}
