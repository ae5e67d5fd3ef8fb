//! Tasks, and the records that they run over.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use jsonglot::{Builder, Dialect};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::records;

/// One computation, spelled in jq and in some dialects.
pub struct Task {
    pub name: String,
    /// Whether it runs once on `{"features": [every record]}`, and not once a record.
    pub over_document: bool,
    options: BTreeMap<String, BTreeMap<String, serde_json::Value>>,
    members: BTreeMap<String, Box<RawValue>>,
}

impl Task {
    fn parse(line: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Head {
            name: String,
            over: String,
            #[serde(default)]
            options: BTreeMap<String, BTreeMap<String, serde_json::Value>>,
        }
        let Head { name, over, options } = serde_json::from_str(line)?;
        Ok(Self { name, over_document: over == "document", options, members: serde_json::from_str(line)? })
    }

    /// Its spelling in a dialect or in jq. A string is a program's text.
    pub fn source(&self, language: &str) -> Option<String> {
        let raw = self.members.get(language)?.get();
        Some(serde_json::from_str(raw).unwrap_or_else(|_| raw.into()))
    }

    /// Its options in a dialect, as `-O` takes them.
    pub fn options(&self, dialect: Dialect) -> impl Iterator<Item = (&str, String)> {
        let options = self.options.get(dialect.name()).into_iter().flatten();
        options.map(|(name, value)| {
            (name.as_str(), value.as_str().map_or_else(|| value.to_string(), Into::into))
        })
    }

    pub fn builder(&self, dialect: Dialect) -> Builder {
        self.options(dialect).fold(dialect.builder(), |builder, (name, value)| builder.option(name, value))
    }
}

pub struct Workload {
    pub tasks: Vec<Task>,
    pub records: Inputs,
    document: Inputs,
}

/// What a task runs on. Every engine is given the same texts, and the same trees.
pub struct Inputs {
    pub texts: Vec<String>,
    pub trees: Vec<serde_json::Value>,
}

impl Inputs {
    fn new(texts: Vec<String>) -> Result<Self> {
        Ok(Self {
            trees: texts.iter().map(|text| serde_json::from_str(text)).collect::<Result<_, _>>()?,
            texts,
        })
    }
}

impl Workload {
    pub fn new(tasks: &str, records: Vec<String>) -> Result<Self> {
        let tasks =
            tasks.lines().filter(|line| !line.trim().is_empty()).map(Task::parse).collect::<Result<_>>()?;
        Ok(Self { tasks, document: Inputs::new(vec![document(&records)])?, records: Inputs::new(records)? })
    }

    pub fn load(tasks: &Path, records: &Path) -> Result<Self> {
        let read = |path: &Path| std::fs::read_to_string(path).with_context(|| path.display().to_string());
        Self::new(
            &read(tasks)?,
            read(records)?.lines().filter(|line| !line.trim().is_empty()).map(Into::into).collect(),
        )
    }

    pub fn orders() -> Result<Self> {
        Self::new(include_str!("../workloads/orders.jsonl"), records::orders())
    }

    pub fn inputs(&self, task: &Task) -> &Inputs {
        if task.over_document { &self.document } else { &self.records }
    }
}

pub fn document(records: &[String]) -> String {
    format!("{{\"features\":[{}]}}", records.join(","))
}
