//! Where a record's parts are in a table, and reading that from a mapping.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use jsonglot_api::internal::*;
use jsonglot_api::{Error, ErrorKind};
use jsonglot_ir::facts::{Class, Classes};
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

/// How many keys a path may have.
const DEEPEST: usize = 64;

/// A record, or a part of one.
#[derive(Clone, Debug)]
pub enum Record {
    Column(Column),
    Object(Arc<BTreeMap<String, Record>>),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `column` and `type`")]
pub struct Column {
    #[serde(rename = "column")]
    pub name: String,
    #[serde(rename = "type")]
    pub holds: Type,
    #[serde(default)]
    pub null: Null,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Number,
    Integer,
    String,
    Boolean,
    Array,
    Object,
    Json,
}

/// What SQL's NULL stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Null {
    #[default]
    #[expect(clippy::enum_variant_names, reason = "it is the word in a mapping")]
    Null,
    Missing,
    Never,
}

impl Type {
    pub fn classes(self) -> Classes {
        match self {
            Self::Number => Classes::ORDINARY | Class::Huge,
            Self::Integer => Classes::WHOLE | Class::Huge,
            Self::String => Classes::TEXT,
            Self::Boolean => Classes::BOOL,
            Self::Array => Classes::ARRAY,
            Self::Object => Classes::OBJECT,
            Self::Json => Classes::JSON,
        }
    }
}

impl Null {
    pub fn classes(self) -> Classes {
        match self {
            Self::Null => Class::Null.into(),
            Self::Missing => Class::Absent.into(),
            Self::Never => Classes::NONE,
        }
    }
}

fn check_name(name: &str) -> Result<(), &'static str> {
    if name.is_empty() || name.contains('\0') {
        Err("a column's name cannot be empty or have a NUL")
    } else {
        Ok(())
    }
}

impl Record {
    pub fn json(column: &str) -> Result<Self, Error> {
        check_name(column).map_err(|why| Error::new(ErrorKind::Usage, why))?;
        Ok(Self::Column(Column { name: column.into(), holds: Type::Json, null: Null::Null }))
    }

    pub fn columns(mapping: &str) -> Result<Self, Error> {
        let mut reader = serde_json::Deserializer::from_str(mapping.trim_start_matches('\u{feff}'));
        let record = reader.deserialize_map(Mapping).and_then(|record| reader.end().map(|()| record));
        record.map_err(|error| Error::new(ErrorKind::Usage, format!("invalid columns: {error}")))
    }

    /// Whether every row has a value for it.
    pub fn is_always_there(&self) -> bool {
        !matches!(self, Self::Column(Column { null: Null::Missing, .. }))
    }

    fn insert(&mut self, path: &str, column: Column) -> Result<(), &'static str> {
        const OVERLAP: &str = "it repeats or overlaps the path of another entry";
        check_name(&column.name)?;
        if path.split('.').any(str::is_empty) || path.split('.').count() > DEEPEST {
            return Err("a path is from 1 to 64 keys with dots between them");
        }
        let mut part = self;
        for key in path.split('.') {
            let Self::Object(members) = part else { return Err(OVERLAP) };
            part = Arc::make_mut(members).entry(key.into()).or_insert_with(|| Self::Object(Arc::default()));
        }
        if !matches!(part, Self::Object(members) if members.is_empty()) {
            return Err(OVERLAP);
        }
        *part = Self::Column(column);
        Ok(())
    }
}

/// Reads the entries one at a time, so that a repeated path is noticed and each error has its line.
struct Mapping;

impl<'de> Visitor<'de> for Mapping {
    type Value = Record;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object that maps paths to columns")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Record, A::Error> {
        let mut record = Record::Object(Arc::default());
        while let Some((path, column)) = entries.next_entry::<String, Column>()? {
            record.insert(&path, column).map_err(|why| de::Error::custom(format!("`{path}`: {why},")))?;
        }
        Ok(record)
    }
}
