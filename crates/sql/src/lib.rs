//! A rule as a SQL filter that selects the same rows.
//!
//! This crate is internal to jsonglot: depend on `jsonglot`, where it is the module `sql`.
//!
//! ```
//! use jsonglot::Dialect;
//! use jsonglot::sql::{Engine, Table};
//!
//! let table = Table::columns(Engine::Postgres, r#"{"age": {"column": "age", "type": "number"}}"#)?;
//! let filter = table.filter(&Dialect::JsonLogic.compile(r#"{"<": [{"var": "age"}, 18]}"#)?)?;
//! // To JsonLogic, null is less than 18.
//! assert_eq!(filter.clause(), r#"("age" IS NULL OR "age" < $1::bigint)"#);
//! assert_eq!(filter.params(), [18]);
//! # Ok::<(), jsonglot::Error>(())
//! ```
//!
//! The IR is evaluated symbolically, by what its policies declare. Each expression gives a list of *cases*, each a
//! condition on the row and the value that the expression then has, and one more condition under which it fails. What
//! SQL cannot say becomes an *unknown* condition. If one is left after simplifying, the filter is not exact.
//!
//! A database may evaluate the parts of a clause in any order, so every piece of SQL is safe on every row: where it
//! does not apply, it gives NULL.

mod columns;
mod condition;
mod convert;
mod engine;
mod evaluate;
mod json;
mod leaf;
mod list;
mod loops;
mod number;
mod operation;
mod outcome;
mod parameter;
mod path;
mod place;
mod render;
mod simplify;
mod symbol;
mod text;

use jsonglot_api::internal::*;
use jsonglot_api::{Error, ErrorKind, Program};
use serde_json::{Value, json};

use crate::columns::Record;
use crate::condition::Doubt;
pub use crate::engine::Engine;
use crate::evaluate::Evaluator;

/// Where a database keeps the records that rules read, and how filters for it are written.
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    engine: Engine,
    record: Record,
    partial: bool,
    inline: bool,
}

impl Table {
    /// A table with a column for each path. The mapping is JSON, such as
    /// `{"customer.age": {"column": "age", "type": "number"}}`.
    ///
    /// A `type` is `number`, `integer`, `string` or `boolean`, or for a column that holds JSON, `array`, `object` or
    /// `json`. SQL's NULL is JSON's null, unless the entry has `"null": "missing"` or `"null": "never"`.
    pub fn columns(engine: Engine, mapping: &str) -> Result<Self, Error> {
        Record::columns(mapping).map(|record| Self { engine, record, partial: false, inline: false })
    }

    /// A table with each whole record in one column of JSON. A path may hold any kind of value, unless the program was
    /// compiled with a [schema](jsonglot_api::Builder::schema) or a [sample](jsonglot_api::Builder::sample).
    pub fn json(engine: Engine, column: &str) -> Result<Self, Error> {
        Record::json(column).map(|record| Self { engine, record, partial: false, inline: false })
    }

    /// Whether a rule that SQL cannot say gives a wider filter, and not an error.
    pub fn partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    /// Whether values are written into the clause as escaped literals, and not as parameters.
    pub fn inline(self, inline: bool) -> Self {
        Self { inline, ..self }
    }

    /// The filter for the rows on which a program's result is true. Variables have the values that they were declared
    /// with. An error of the kind [`Translation`](ErrorKind::Translation) points at a part that SQL cannot say, or
    /// at a mistake such as an unknown operator. The work counts against the program's limits on steps and time.
    pub fn filter(&self, program: &Program) -> Result<Filter, Error> {
        let (selected, doubts) = Evaluator::selected(program, self)?;
        let caveats: Vec<_> = doubts.iter().map(|doubt| doubt.to_error(program)).collect();
        if let Some(first) = caveats.first().filter(|_| !self.partial) {
            return Err(first.clone());
        }
        let (clause, params) = parameter::bind(&render::clause(&selected), self.engine, self.inline);
        Ok(Filter { clause, params, caveats })
    }
}

/// A condition for a `WHERE`, and its parameters.
#[derive(Clone, Debug)]
pub struct Filter {
    clause: String,
    params: Vec<Value>,
    caveats: Vec<Error>,
}

impl Filter {
    /// The condition, without the word `WHERE`. It is true on the rows to select, and false or NULL on the others.
    pub fn clause(&self) -> &str {
        &self.clause
    }

    /// The strings and numbers to bind, in order.
    pub fn params(&self) -> &[Value] {
        &self.params
    }

    /// Whether it selects just the rows that the rule does. If not, it selects those and others.
    pub fn is_exact(&self) -> bool {
        self.caveats.is_empty()
    }

    /// The parts of the rule that a [partial](Table::partial) filter leaves to the host.
    pub fn caveats(&self) -> &[Error] {
        &self.caveats
    }

    /// An object of `where`, `params` and `exact`.
    pub fn to_json(&self) -> Value {
        json!({"where": self.clause, "params": self.params, "exact": self.is_exact()})
    }
}

impl Doubt {
    fn to_error(&self, program: &Program) -> Error {
        let error = Error::new(ErrorKind::Translation, &*self.message).with_help(self.help.map(Into::into));
        match self.span {
            Some(span) => error.at(program.shared_source(), span),
            None => error,
        }
    }
}
