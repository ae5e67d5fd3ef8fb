//! The command line beside jq and jaq, on the records repeated a hundred times.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use jsonglot::Dialect;

use crate::race::{Table, same_json};
use crate::workload::{Task, Workload, document};

const REPEATS: usize = 100;
const ROUNDS: usize = 2;
/// The order in which one round runs the commands, by position. Ours take so little time that noise would show, so they
/// run more often.
const ROUND: [usize; 10] = [0, 1, 0, 1, 2, 0, 1, 0, 1, 3];

/// A command's best time in milliseconds and peak memory in megabytes so far, and its output.
#[derive(Clone, Default)]
struct Measure {
    time: f64,
    memory: f64,
    output: String,
}

/// Runs a command under GNU time, which reports its peak memory.
fn measure(command: &[String], input: &Path, earlier: &mut Measure) -> Result<()> {
    let [output, memory] = ["out", "memory"].map(|name| input.with_extension(name));
    let mut timed = Command::new("time");
    timed.args(["-f", "%M", "-o"]).arg(&memory).args(command).arg(input).stdout(File::create(&output)?);
    let began = Instant::now();
    ensure!(timed.status().context("cannot start GNU time")?.success(), "{command:?} failed");
    let time = began.elapsed().as_secs_f64() * 1000.0;
    let memory = std::fs::read_to_string(memory)?.trim().parse::<f64>()? * 1024.0 / 1e6;
    let time = if earlier.time > 0.0 { time.min(earlier.time) } else { time };
    *earlier = Measure { time, memory: memory.max(earlier.memory), output: std::fs::read_to_string(output)? };
    Ok(())
}

/// Our command on two threads and on one, then jq's and jaq's.
fn commands(task: &Task) -> Result<Option<[Vec<String>; 4]>> {
    let spelled = Dialect::ALL.iter().find_map(|&dialect| Some((dialect, task.source(dialect.name())?)));
    let Some(((dialect, source), jq)) = spelled.zip(task.source("jq")) else { return Ok(None) };
    let binary = std::env::current_exe()?.with_file_name("jsonglot").display().to_string();
    let ours = |threads: &str| {
        let words = [&binary, "run", "-j", threads, "-d", dialect.name(), &source].map(String::from);
        words
            .into_iter()
            .chain(task.options(dialect).map(|(name, value)| format!("-O{name}={value}")))
            .collect()
    };
    let peer = |name: &str| vec![name.into(), "-c".into(), jq.clone()];
    Ok(Some([ours("2"), ours("1"), peer("jq"), peer("jaq")]))
}

pub fn compare(workload: &Workload) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let records: Vec<_> = std::iter::repeat_n(&workload.records.texts, REPEATS).flatten().cloned().collect();
    for (over_document, text) in [(false, records.join("\n") + "\n"), (true, document(&records))] {
        let (input, mut rows) = (folder.path().join("input.json"), Vec::new());
        std::fs::write(&input, &text)?;
        for task in workload.tasks.iter().filter(|task| task.over_document == over_document) {
            let (Some(commands), mut measures) = (commands(task)?, <[Measure; 4]>::default()) else {
                continue;
            };
            for &which in std::iter::repeat_n(&ROUND, ROUNDS).flatten() {
                measure(&commands[which], &input, &mut measures[which])?;
            }
            let agrees = |other: &Measure| {
                let (ours, theirs) = (measures[0].output.lines(), other.output.lines());
                ours.clone().count() == theirs.clone().count()
                    && ours.zip(theirs).all(|(a, b)| same_json(a, b))
            };
            ensure!(measures.iter().all(agrees), "{}: results differ", task.name);
            rows.push((task.name.as_str(), measures));
        }
        let title = format!(
            "the command line: {:.0} MB {}",
            text.len() as f64 / 1e6,
            if over_document { "in one document" } else { "of JSON Lines" }
        );
        for (column, peer) in
            [(2, "jq"), (3, "jaq"), (1, "one thread")].into_iter().take(if over_document { 2 } else { 3 })
        {
            let mut table = Table::new(&title, "ms", peer);
            rows.iter().for_each(|(task, measures)| table.row(task, measures[0].time, measures[column].time));
            table.finish();
        }
        println!(
            "  peak memory: {:.0} MB",
            rows.iter().map(|(_, measures)| measures[0].memory).fold(0.0, f64::max)
        );
    }
    Ok(())
}
