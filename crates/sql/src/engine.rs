//! The databases, and how each spells the simplest things.

use std::fmt;
use std::str::FromStr;

use jsonglot_api::internal::*;
use jsonglot_api::{Error, ErrorKind};

/// A database that filters are written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// PostgreSQL 14 or later. Parameters are `$1`, `$2` and so on.
    Postgres,
    /// SQLite 3.38 or later, with its math functions. Each parameter is a `?`.
    Sqlite,
    /// DuckDB 1.3 or later. Parameters are `$1`, `$2` and so on.
    DuckDb,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Postgres, Self::Sqlite, Self::DuckDb];

    /// Its id, which [`str::parse`] takes: `postgres`, `sqlite` or `duckdb`.
    pub fn name(self) -> &'static str {
        self.pick("postgres", "sqlite", "duckdb")
    }

    /// The one of three spellings that is this engine's.
    pub(crate) fn pick<T>(self, postgres: T, sqlite: T, duckdb: T) -> T {
        match self {
            Self::Postgres => postgres,
            Self::Sqlite => sqlite,
            Self::DuckDb => duckdb,
        }
    }

    /// A quoted name. SQLite would take a misspelt name in double quotes for a string.
    pub(crate) fn identifier(self, name: &str) -> String {
        let quote = self.pick("\"", "`", "\"");
        format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)))
    }

    /// A string literal. In PostgreSQL, only the `E` form means the same under every setting.
    pub(crate) fn literal(self, text: &str) -> String {
        let text = text.replace('\'', "''");
        match self {
            Self::Postgres if text.contains('\\') => format!("E'{}'", text.replace('\\', r"\\")),
            _ => format!("'{text}'"),
        }
    }

    pub(crate) fn infinity(self) -> &'static str {
        self.pick("'Infinity'::float8", "9e999", "'Infinity'::DOUBLE")
    }

    pub(crate) fn double(self, sql: &str) -> String {
        match self {
            Self::Sqlite => format!("CAST({sql} AS REAL)"),
            _ => format!("{sql}::{}", self.pick("float8", "", "DOUBLE")),
        }
    }

    /// A string that compares by its bytes, whatever the collation of its column. DuckDB refuses to mix collations, so
    /// there each column gets this one as it is read.
    pub(crate) fn bytewise(self, sql: &str) -> String {
        format!("{sql}{}", self.pick(" COLLATE \"C\"", " COLLATE BINARY", ""))
    }

    /// `body`, in which `_x` stands for a value that is written and computed only once.
    pub(crate) fn with(self, value: &str, body: &str) -> String {
        match self {
            Self::Postgres => format!("(SELECT {body} FROM (SELECT {value} AS _x OFFSET 0) AS _)"),
            Self::Sqlite => format!("(SELECT {body} FROM (SELECT {value} AS _x))"),
            Self::DuckDb => format!("list_transform([{value}], lambda _x: {body})[1]"),
        }
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|engine| engine.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let message = format!("unknown database `{name}`: there are postgres, sqlite and duckdb");
            Error::new(ErrorKind::Usage, message)
        })
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
