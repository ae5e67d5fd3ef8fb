//! Each engine as a contender, in its fastest documented form.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow};
use bumpalo::Bump;
use datalogic_rs::{Engine, ParsedData};
use jsonata_core::value::JValue;
use jsonglot::internal::*;
use jsonglot::{Dialect, Document, Input, Session};
use serde::Deserialize;

use crate::race::Contender;
use crate::workload::{Inputs, Task};

/// What a run starts from and ends with.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// JSON text in, and a new string of JSON out.
    Text,
    /// A `serde_json::Value` in, and the engine's own result out.
    Tree,
    /// The engine's own parsed form of the whole input in, and its own result out.
    Parsed,
    /// The program's text in, and a compiled program out.
    Compile,
}

/// Compiling is timed in batches of this many.
pub const COMPILES: usize = 200;

fn parsed<'t, T, E: std::fmt::Display>(
    texts: &'t [String],
    parse: impl Fn(&'t str) -> Result<T, E>,
) -> Result<Vec<T>> {
    texts.iter().map(|text| parse(text).map_err(|error| anyhow!("{error}"))).collect()
}

/// Keeps a result from being optimised away, and writes it if that is asked for.
#[inline(always)]
fn give<T>(result: T, out: Option<&mut String>, show: impl FnOnce(T) -> Result<String>) -> Result<()> {
    let result = black_box(result);
    out.map_or(Ok(()), |out| show(result).map(|text| *out = text))
}

pub fn ours<'a>(
    task: &Task,
    dialect: Dialect,
    mode: Mode,
    Inputs { texts, trees }: &'a Inputs,
) -> Result<Contender<'a>> {
    let (builder, source) = (task.builder(dialect), task.source(dialect.name()).context("no such spelling")?);
    let (program, mut session) = (builder.compile(&source)?, Session::new());
    match mode {
        Mode::Text => {
            Contender::new(texts.iter().collect(), move |text, out| give(program.eval_str(text)?, out, Ok))
        }
        Mode::Tree => Contender::new(trees.iter().collect(), move |tree, out| {
            give(session.run(&program, Input::Value(tree))?, out, |result| Ok(result.to_json()?))
        }),
        Mode::Parsed => Contender::new(parsed(texts, Document::parse)?, move |document, out| {
            give(session.run(&program, document)?, out, |result| Ok(result.to_json()?))
        }),
        // What a program reads is worked out on first use, and belongs to the cost of compiling.
        Mode::Compile => Contender::new(vec![source; COMPILES], move |source, out| {
            give(builder.compile(source)?.demand().is_whole(), out, |_| Ok("null".into()))
        }),
    }
}

pub fn datalogic<'a>(task: &Task, mode: Mode, Inputs { texts, trees }: &'a Inputs) -> Result<Contender<'a>> {
    let templating =
        task.options(Dialect::JsonLogic).any(|(name, value)| name == "templating" && value == "true");
    let (engine, source) = (
        Engine::builder().with_templating(templating).build(),
        task.source("jsonlogic").context("no such spelling")?,
    );
    let (logic, mut arena) = (engine.compile(source.as_str())?, Bump::new());
    match mode {
        Mode::Text => Contender::new(texts.iter().collect(), move |text, out| {
            arena.reset();
            give(engine.evaluate(&logic, text.as_str(), &arena)?.to_json_string(), out, Ok)
        }),
        Mode::Tree => Contender::new(trees.iter().collect(), move |tree, out| {
            arena.reset();
            give(engine.evaluate(&logic, *tree, &arena)?, out, |result| Ok(result.to_string()))
        }),
        Mode::Parsed => Contender::new(parsed(texts, ParsedData::from_json)?, move |data, out| {
            arena.reset();
            give(engine.evaluate(&logic, data, &arena)?, out, |result| Ok(result.to_string()))
        }),
        Mode::Compile => Contender::new(vec![source; COMPILES], move |source, out| {
            give(engine.compile(source.as_str())?, out, |_| Ok("null".into()))
        }),
    }
}

pub fn jsonata_core<'a>(task: &Task, mode: Mode, Inputs { texts, .. }: &'a Inputs) -> Result<Contender<'a>> {
    let expression = jsonata_core::Expression::compile(&task.source("jsonata").context("no such spelling")?)?;
    match mode {
        Mode::Parsed => Contender::new(parsed(texts, JValue::from_json_str)?, move |data, out| {
            give(expression.evaluate(data)?, out, |result| Ok(result.to_json_string()?))
        }),
        _ => Contender::new(texts.iter().collect(), move |text, out| {
            give(expression.evaluate(&JValue::from_json_str(text)?)?.to_json_string()?, out, Ok)
        }),
    }
}

/// An npm package, from text to text, in a Node process that times its own passes.
pub fn npm(engine: &str, source: &str, texts: &[String]) -> Result<Contender<'static>> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../conformance/references/time.js");
    let mut node = Command::new("node")
        .arg(script)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot start node")?;
    let (mut requests, replies) = node.stdin.take().zip(node.stdout.take()).context("node has no pipes")?;
    let mut replies = BufReader::new(replies).lines();
    let mut ask = move |request: &str| {
        writeln!(requests, "{request}")?;
        anyhow::Ok(replies.next().context("node has stopped")??)
    };
    let results = serde_json::from_str(&ask(&serde_json::json!([engine, source, texts]).to_string())?)?;
    Ok(Contender { results, pass: Box::new(move || Ok(ask("pass")?.parse()?)) })
}

/// The task `alert-rule` over earthquake events, written in Rust over a struct that borrows from the text.
pub fn alert_rule_by_hand(texts: &[String]) -> Result<Contender<'_>> {
    #[derive(Deserialize)]
    struct Event<'a> {
        #[serde(borrow)]
        properties: Properties<'a>,
    }
    #[derive(Deserialize)]
    struct Properties<'a> {
        mag: f64,
        r#type: &'a str,
        net: &'a str,
    }
    Contender::new(texts.iter().collect(), |text, out| {
        let Event { properties: event } = serde_json::from_str(text)?;
        let alerts =
            event.mag >= 2.5 && event.r#type == "earthquake" && matches!(event.net, "us" | "ak" | "ci");
        give(serde_json::to_string(&alerts)?, out, Ok)
    })
}
