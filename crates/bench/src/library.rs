//! The library beside other libraries.

use std::path::Path;

use anyhow::Result;
use jsonglot::Dialect;

use crate::engines::{self, COMPILES, Mode};
use crate::race::{Contender, Table, race, same_json};
use crate::records;
use crate::workload::{Inputs, Task, Workload};

/// Adds a row for each task that has a spelling in the dialect.
fn rows<'w>(
    table: &mut Table,
    workload: &'w Workload,
    (dialect, mode): (Dialect, Mode),
    passes: usize,
    peer: impl Fn(&Task, Mode, &'w Inputs) -> Result<Contender<'w>>,
) -> Result<()> {
    for task in workload.tasks.iter().filter(|task| task.source(dialect.name()).is_some()) {
        let inputs = workload.inputs(task);
        let times = race(
            &task.name,
            vec![engines::ours(task, dialect, mode, inputs)?, peer(task, mode, inputs)?],
            passes,
        )?;
        let count = if mode == Mode::Compile { COMPILES } else { workload.records.texts.len() } as f64;
        table.row(&task.name, times[0] / count, times[1] / count);
    }
    Ok(())
}

fn table(dialect: Dialect, mode: Mode, peer: &str) -> Table {
    let (what, unit) = match mode {
        Mode::Text => ("JSON text in and out", "ns a record"),
        Mode::Tree => ("serde_json::Value in", "ns a record"),
        Mode::Parsed => ("parsed once beforehand", "ns a record"),
        Mode::Compile => ("compiling", "ns a program"),
    };
    Table::new(&format!("{dialect}: {what}"), unit, peer)
}

pub fn jsonlogic(workload: &Workload, passes: usize) -> Result<()> {
    [Mode::Text, Mode::Tree, Mode::Parsed, Mode::Compile].into_iter().try_for_each(|mode| {
        let mut table = table(Dialect::JsonLogic, mode, "datalogic-rs");
        rows(&mut table, workload, (Dialect::JsonLogic, mode), passes, engines::datalogic)
            .map(|()| table.finish())
    })
}

pub fn jsonata(workload: &Workload, passes: usize) -> Result<()> {
    [Mode::Text, Mode::Parsed].into_iter().try_for_each(|mode| {
        let mut table = table(Dialect::Jsonata, mode, "jsonata-core");
        rows(&mut table, workload, (Dialect::Jsonata, mode), passes, engines::jsonata_core)
            .map(|()| table.finish())
    })
}

pub fn npm(workload: &Workload, passes: usize) -> Result<()> {
    [(Dialect::JsonQuery, "jsonquery"), (Dialect::JsonExpr, "json-expressions")].into_iter().try_for_each(
        |(dialect, engine)| {
            let mut table = table(dialect, Mode::Text, engine);
            let peer = |task: &Task, _, inputs: &Inputs| {
                engines::npm(engine, &task.source(dialect.name()).unwrap_or_default(), &inputs.texts)
            };
            rows(&mut table, workload, (dialect, Mode::Text), passes, peer).map(|()| table.finish())
        },
    )
}

pub fn dialects(workload: &Workload, passes: usize) -> Result<()> {
    let names: String = Dialect::ALL.iter().map(|dialect| format!(" {dialect:>10}")).collect();
    println!("\nevery dialect: JSON text in and out, ns a record\n  {:<16}{names}  slowest/fastest", "task");
    let mut by_hand = None;
    for task in &workload.tasks {
        let inputs = workload.inputs(task);
        let spelled: Vec<_> =
            Dialect::ALL.iter().copied().filter(|dialect| task.source(dialect.name()).is_some()).collect();
        let ours = spelled.iter().map(|&dialect| engines::ours(task, dialect, Mode::Text, inputs));
        let peer = (task.name == "alert-rule").then(|| engines::alert_rule_by_hand(&inputs.texts));
        let times = race(&task.name, ours.chain(peer).collect::<Result<_>>()?, passes)?;
        let mut times: Vec<_> = times.iter().map(|time| time / workload.records.texts.len() as f64).collect();
        if let Some(peer) = times.split_off(spelled.len()).pop() {
            by_hand = Some((spelled.clone(), times.clone(), peer));
        }
        let cell = |dialect| {
            spelled
                .iter()
                .position(|spelled| spelled == dialect)
                .map_or("-".into(), |at| format!("{:.1}", times[at]))
        };
        let cells: String = Dialect::ALL.iter().map(|dialect| format!(" {:>10}", cell(dialect))).collect();
        let spread = times.iter().fold(0.0, |a: f64, &b| a.max(b))
            / times.iter().fold(f64::INFINITY, |a, &b| a.min(b));
        println!("  {:<16}{cells} {spread:>15.2}x", task.name);
    }
    if let Some((dialects, times, peer)) = by_hand {
        let mut table = Table::new("alert-rule: JSON text in and out", "ns a record", "serde struct");
        dialects.iter().zip(times).for_each(|(dialect, time)| table.row(dialect.name(), time, peer));
        table.finish();
    }
    Ok(())
}

pub fn shapes(passes: usize) -> Result<()> {
    let shapes = [
        Workload::new(include_str!("../workloads/webhooks.jsonl"), records::webhooks())?,
        Workload::new(include_str!("../workloads/indented.jsonl"), records::indented())?,
        Workload::new(include_str!("../workloads/readings.jsonl"), records::readings())?,
    ];
    let mut logic =
        Table::new("jsonlogic: other shapes, JSON text in and out", "ns a record", "datalogic-rs");
    shapes.iter().try_for_each(|shape| {
        rows(&mut logic, shape, (Dialect::JsonLogic, Mode::Text), passes, engines::datalogic)
    })?;
    logic.finish();
    let mut jsonata =
        Table::new("jsonata: other shapes, JSON text in and out", "ns a record", "jsonata-core");
    shapes.iter().try_for_each(|shape| {
        rows(&mut jsonata, shape, (Dialect::Jsonata, Mode::Text), passes, engines::jsonata_core)
    })?;
    jsonata.finish();
    let constant = Workload::new(include_str!("../workloads/constant.jsonl"), records::readings())?;
    let mut folded = Table::new(
        "jsonlogic: rules that fold to a constant, parsed once beforehand",
        "ns a record",
        "datalogic-rs",
    );
    rows(&mut folded, &constant, (Dialect::JsonLogic, Mode::Parsed), passes, engines::datalogic)
}

/// Large records of mixed shapes, records with long keys, and small records, with their tasks.
pub fn kinds_of_record() -> Result<[Workload; 3]> {
    Ok([
        Workload::new(include_str!("../workloads/events.jsonl"), records::events())?,
        Workload::new(include_str!("../workloads/reports.jsonl"), records::reports())?,
        Workload::new(include_str!("../workloads/trips.jsonl"), records::trips())?,
    ])
}

pub fn kinds(passes: usize) -> Result<()> {
    let workloads = kinds_of_record()?;
    for mode in [Mode::Text, Mode::Tree, Mode::Parsed] {
        let (case, mut table) = ((Dialect::JsonLogic, mode), table(Dialect::JsonLogic, mode, "datalogic-rs"));
        workloads
            .iter()
            .try_for_each(|workload| rows(&mut table, workload, case, passes, engines::datalogic))?;
        table.finish();
    }
    let (case, mut table) =
        ((Dialect::Jsonata, Mode::Text), table(Dialect::Jsonata, Mode::Text, "jsonata-core"));
    workloads
        .iter()
        .try_for_each(|workload| rows(&mut table, workload, case, passes, engines::jsonata_core))?;
    table.finish();
    Ok(())
}

/// Each `NAME.tasks.jsonl` of a folder over its `NAME.ndjson`, in JSONata. A task that the peer fails or answers
/// differently is named and left out.
pub fn programs(folder: &Path, passes: usize) -> Result<()> {
    let mut table = Table::new("jsonata: stored programs, JSON text in and out", "µs a run", "jsonata-core");
    let mut files = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.sort();
    for file in &files {
        let Some(stem) = file.to_str().and_then(|file| file.strip_suffix(".tasks.jsonl")) else { continue };
        let workload = Workload::load(file, Path::new(&format!("{stem}.ndjson")))?;
        for task in &workload.tasks {
            let inputs = workload.inputs(task);
            let ours = engines::ours(task, Dialect::Jsonata, Mode::Text, inputs)?;
            match engines::jsonata_core(task, Mode::Text, inputs) {
                Ok(peer) if ours.results.iter().zip(&peer.results).all(|(a, b)| same_json(a, b)) => {
                    let times = race(&task.name, vec![ours, peer], passes)?;
                    table.row(&task.name, times[0] / 1e3, times[1] / 1e3);
                }
                _ => println!("  {}: jsonata-core does not give the same result", task.name),
            }
        }
    }
    table.finish();
    Ok(())
}
