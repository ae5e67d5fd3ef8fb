//! Values from the rule. Until a clause is finished, each stands in its text between two NULs, after a letter for its
//! type. Nothing else in a clause has a NUL.

use std::collections::HashMap;

use jsonglot_value::Number;
use serde_json::Value;

use crate::Engine;

const MARK: char = '\0';
/// The longest piece of SQL that is written, in bytes.
pub const LONGEST: usize = 1 << 20;
/// How many parameters every engine takes.
const MOST: usize = 32_766;

/// `None` if the text has a NUL, which not every engine can hold.
pub fn text(text: &str) -> Option<String> {
    (!text.contains(MARK)).then(|| format!("{MARK}t{text}{MARK}"))
}

/// A finite number, in a type that lets an index on a column of any numeric type be used.
pub fn number(number: Number) -> String {
    // PostgreSQL keeps 15 digits of a double that a driver binds to a `numeric`.
    let is_short = |n: f64| format!("{n:.14e}").parse() == Ok(n) && (1e-15..1e15).contains(&n.abs());
    match (number.to_exact::<i64>(), number) {
        (Some(whole), _) => format!("{MARK}i{whole}{MARK}"),
        (_, Number::Unsigned(whole)) => format!("{MARK}u{whole}{MARK}"),
        _ if is_short(number.to_f64()) => format!("{MARK}n{:?}{MARK}", number.to_f64()),
        _ => double(number.to_f64()),
    }
}

pub fn double(number: f64) -> String {
    format!("{MARK}d{number:?}{MARK}")
}

/// The finished clause and its parameters.
pub fn bind(sql: &str, engine: Engine, inline: bool) -> (String, Vec<Value>) {
    let (mut clause, mut params, mut numbered) = (String::new(), Vec::new(), HashMap::new());
    let mut parts = sql.split(MARK);
    while let Some(plain) = parts.next() {
        clause.push_str(plain);
        let Some((kind, written)) = parts.next().and_then(|it| it.split_at_checked(1)) else { break };
        let value = || match kind {
            "t" => written.into(),
            "i" | "u" => written.parse().unwrap_or_default(),
            _ => written.parse::<f64>().map_or(Value::Null, Value::from),
        };
        let cast = match kind {
            "t" => engine.pick("text", "", "VARCHAR"),
            "i" => engine.pick("bigint", "", "BIGINT"),
            "u" => engine.pick("numeric", "", "UBIGINT"),
            "n" => engine.pick("numeric", "", "DOUBLE"),
            _ => engine.pick("float8", "", "DOUBLE"),
        };
        clause.push_str(&match (engine, kind) {
            (_, "t") if inline => engine.literal(written),
            (Engine::Postgres, "d") | (Engine::DuckDb, "d" | "n") if inline => format!("'{written}'::{cast}"),
            _ if inline => written.into(),
            (Engine::Sqlite, _) => {
                params.push(value());
                // A driver may bind a whole double as an integer, which would divide as one.
                if kind == "d" { engine.double("?") } else { "?".into() }
            }
            _ => {
                let number = numbered.entry((kind, written)).or_insert_with(|| {
                    params.push(value());
                    params.len()
                });
                format!("${number}::{cast}")
            }
        });
    }
    (clause, params)
}

/// Whether the engine would take a clause of this size and depth.
pub fn fits(sql: &str, engine: Engine) -> bool {
    sql.len() <= LONGEST && sql.matches(MARK).count() <= 2 * MOST && depth(sql) <= engine.pick(900, 88, 400)
}

/// An upper estimate of how many symbols a parser holds at once. Before version 3.46, SQLite has room for 100.
fn depth(sql: &str) -> usize {
    // For each bracket and `CASE` that is open, the symbols that are held before it.
    let (mut open, mut held, mut deepest) = (Vec::new(), 0, 0);
    let (mut quote, mut last) = (None, ' ');
    for (at, c) in sql.char_indices() {
        let starts = |word| matches!(last, ' ' | '(') && sql[at..].starts_with(word);
        match c {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != c),
            '\'' | '"' | '`' | MARK => quote = Some(c),
            _ if c == '(' || starts("CASE ") => {
                open.push(held);
                held += if c == '(' && !last.is_ascii_alphanumeric() { 3 } else { 5 };
            }
            _ if starts("SELECT ") => held += 4,
            _ if c == ')' || starts("END") => held = open.pop().unwrap_or_default(),
            _ => {}
        }
        (last, deepest) = (c, deepest.max(held));
    }
    deepest
}
