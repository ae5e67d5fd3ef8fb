//! Strings. No `LIKE` is used, so no character is a wildcard.

use std::rc::Rc;

use jsonglot_eval::ops::text::is_space;
use jsonglot_ir::facts::Classes;
use jsonglot_ir::{Op, TextUnit};

use crate::Engine::{self, DuckDb, Postgres, Sqlite};
use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::number::{Number, mirrored, operator};
use crate::parameter;
use crate::symbol::{Symbol, Term};

/// Positions in a string are kept below this, so that adding two cannot overflow.
const FARTHEST: f64 = 1e9;

#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    Upper,
    Lower,
}

/// A string without ECMAScript's white space at either end.
pub fn trimmed(engine: Engine, sql: &str) -> String {
    let spaces = ('\0'..='\u{feff}').filter(|&c| is_space(c)).map(u32::from);
    let each =
        |spell: fn(u32) -> String, between| spaces.clone().map(spell).collect::<Vec<_>>().join(between);
    match engine {
        Postgres => format!("btrim({sql}, E'{}')", each(|code| format!("\\u{code:04x}"), "")),
        Sqlite => format!("trim({sql}, char({}))", each(|code| code.to_string(), ",")),
        DuckDb => {
            const SPACES: &str = r"[\t-\r\p{Z}\x{feff}]+";
            format!("regexp_replace({sql}, '^{SPACES}|{SPACES}$', '', 'g')")
        }
    }
}

/// A string whose bytes are in the order of this one's UTF-16 units, which put U+E000 to U+FFFF last.
fn in_utf16_order(engine: Engine, sql: &str) -> String {
    match engine {
        Postgres => format!(r"regexp_replace({sql}, E'([\uE000-\uFFFF])', E'\U0010FFFF\\1', 'g')"),
        Sqlite => format!("replace(replace({sql}, x'EE', x'F5'), x'EF', x'F6')"),
        DuckDb => format!(r"regexp_replace({sql}, '([\x{{E000}}-\x{{FFFF}}])', chr(1114111) || '\1', 'g')"),
    }
}

/// A string with two characters for each one that takes two UTF-16 units.
fn widened(engine: Engine, sql: &str) -> String {
    match engine {
        Postgres => format!(r"regexp_replace({sql}, E'[\U00010000-\U0010FFFF]', '..', 'g')"),
        Sqlite => (0..5).fold(sql.into(), |sql, n| format!("replace({sql}, x'F{n}', x'2EF{n}')")),
        DuckDb => format!(r"regexp_replace({sql}, '[\x{{10000}}-\x{{10FFFF}}]', '..', 'g')"),
    }
}

impl Evaluator<'_> {
    pub fn text(&self, value: &Symbol) -> Result<Rc<Term>, Doubt> {
        match value {
            Symbol::Text(text) => Ok(text.clone()),
            value => self.constant_text(value.known_text().ok_or_else(|| self.doubt_of(value))?),
        }
    }

    pub fn constant_text(&self, text: &str) -> Result<Rc<Term>, Doubt> {
        let sql = parameter::text(text).ok_or_else(|| self.doubt("SQL's strings cannot hold a NUL"))?;
        Ok(Rc::new(Term::of(sql, &[], Classes::TEXT)))
    }

    /// A string as the left side of `=`. PostgreSQL's usual collations are bytewise there, and naming one would keep
    /// it from using an index.
    pub fn for_equality(&self, sql: &str) -> String {
        if self.engine == Postgres { sql.into() } else { self.engine.bytewise(sql) }
    }

    /// A string as the operand of a function that may heed its collation.
    pub fn for_function(&self, sql: &str) -> String {
        if self.engine == Sqlite { sql.into() } else { self.engine.bytewise(sql) }
    }

    /// A string that is good for comparing with these constants, and for searching for them.
    pub fn text_beside(&self, value: &Symbol, constants: &[&str]) -> Result<Rc<Term>, Doubt> {
        let Symbol::Cased(text, case) = value else { return self.text(value) };
        let matters = |c: char| constants.iter().any(|constant| constant.contains(c));
        if *case == Case::Lower && ['σ', 'ς', 'Σ'].into_iter().any(matters) {
            return Err(self.doubt("SQL cannot tell which sigma a capital one becomes"));
        }
        let (engine, sql) = (self.engine, self.for_function(&text.sql));
        let (lower, upper) = ("abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
        let mut sql = match (case, engine) {
            (Case::Upper, DuckDb) => format!("translate({sql}, '{lower}', '{upper}')"),
            (Case::Lower, DuckDb) => format!("translate({sql}, '{upper}', '{lower}')"),
            (Case::Upper, _) => format!("upper({sql})"),
            (Case::Lower, _) => format!("lower({sql})"),
        };
        self.spend(100);
        // That has mapped ASCII. Of the other letters, only those matter that are in a constant before or after.
        for c in ('\u{80}'..'\u{1f000}').filter(|c| c.is_alphabetic()) {
            let mapped: String =
                if *case == Case::Upper { c.to_uppercase().collect() } else { c.to_lowercase().collect() };
            if mapped.chars().ne([c]) && (matters(c) || mapped.chars().any(matters)) {
                sql = format!("replace({sql}, '{c}', '{mapped}')");
            }
        }
        Ok(Rc::new(Term::of(sql, &[text], text.classes)))
    }

    fn texts(&self, a: &Symbol, b: &Symbol) -> Result<[Rc<Term>; 2], Doubt> {
        let text = |it, other: &Symbol| match other.known_text() {
            Some(constant) => self.text_beside(it, &[constant]),
            None => self.text(it),
        };
        Ok([text(a, b)?, text(b, a)?])
    }

    pub fn equal_texts(&self, a: &Symbol, b: &Symbol) -> Result<Condition, Doubt> {
        match (a, b.known_text()) {
            (Symbol::Known(_), None) => self.equal_texts(b, a),
            (Symbol::Joined(place), Some(text)) => Ok(self.is_joined(place, text)),
            (_, known) => {
                let [a, b] = self.texts(a, b)?;
                // Two columns may have collations that conflict.
                let left =
                    if known.is_some() { self.for_equality(&a.sql) } else { self.engine.bytewise(&a.sql) };
                Ok(Term::compare(&left, "=", &b.sql, &[&a, &b]))
            }
        }
    }

    pub fn order_texts(&self, op: Op, a: &Symbol, b: &Symbol, unit: TextUnit) -> Result<Condition, Doubt> {
        if matches!(op, Op::Equal | Op::NotEqual) {
            return Ok(self.equal_texts(a, b)?.negated_if(op == Op::NotEqual));
        }
        if a.known().is_some() && b.known().is_none() {
            return self.order_texts(mirrored(op), b, a, unit);
        }
        let is_early = b.known_text().is_some_and(|text| text.chars().all(|c| c < '\u{e000}'));
        let (a, b) = (self.text(a)?, self.text(b)?);
        let [left, right] = [&a, &b].map(|text| match unit {
            TextUnit::Utf16 if !is_early => in_utf16_order(self.engine, &self.for_function(&text.sql)),
            _ => text.sql.clone(),
        });
        Ok(Term::compare(&self.engine.bytewise(&left), operator(op), &right, &[&a, &b]))
    }

    /// `Contains`, `StartsWith` or `EndsWith`.
    pub fn search(&self, op: Op, text: &Symbol, part: &Symbol) -> Result<Condition, Doubt> {
        if part.known_text() == Some("") {
            return Ok(true.into());
        }
        let [text, part] = self.texts(text, part)?;
        let (whole, sought, terms) = (self.for_function(&text.sql), &part.sql, [&*text, &*part]);
        let position = format!("{}({whole}, {sought})", self.engine.pick("strpos", "instr", "strpos"));
        Ok(match (op, self.engine) {
            (Op::Contains, _) => Term::compare(&position, ">", "0", &terms),
            (Op::StartsWith, Sqlite) => Term::compare(&position, "=", "1", &terms),
            (_, Sqlite) => {
                let end = format!("substr({whole}, -length({sought}), length({sought}))");
                Term::compare(&Sqlite.bytewise(&end), "=", sought, &terms)
            }
            (Op::StartsWith, _) => {
                let Term { sql, needs, may_be_null, .. } =
                    Term::of(format!("starts_with({whole}, {sought})"), &terms, Classes::BOOL);
                Condition::atom(sql.clone(), (!may_be_null).then(|| format!("NOT {sql}")), needs)
            }
            (_, DuckDb) => Term::compare(&format!("ends_with({whole}, {sought})"), "=", "TRUE", &terms),
            (_, Postgres) => Term::compare(&format!("right({whole}, length({sought}))"), "=", sought, &terms),
        })
    }

    /// An operation that makes a string or a number of a string.
    pub fn of_text(&self, op: Op, value: &Symbol, rest: &[Symbol]) -> Result<Symbol, Doubt> {
        if let (Op::Trim, Symbol::Cased(text, case)) = (op, value) {
            let trimmed = Term::of(trimmed(self.engine, &text.sql), &[text], Classes::TEXT);
            return Ok(Symbol::Cased(Rc::new(trimmed), *case));
        }
        let (text, engine) = (self.text(value)?, self.engine);
        let sql = match (op, rest) {
            (Op::Upper, _) => return Ok(Symbol::Cased(text, Case::Upper)),
            (Op::Lower, _) => return Ok(Symbol::Cased(text, Case::Lower)),
            (Op::Concat, [other]) => {
                let other = self.text(other)?;
                let sql = format!("({} || {})", self.for_function(&text.sql), other.sql);
                return Ok(Symbol::text(Term::of(sql, &[&text, &other], Classes::TEXT)));
            }
            (Op::Length(unit), _) => {
                let units = match unit {
                    TextUnit::Utf16 => widened(engine, &self.for_function(&text.sql)),
                    TextUnit::CodePoints => text.sql.clone(),
                };
                let sql = format!("length({units})");
                return Ok(Number::whole(
                    Term::of(sql.clone(), &[&text], Classes::WHOLE),
                    engine.double(&sql),
                )
                .into());
            }
            (Op::Trim, _) => trimmed(engine, &text.sql),
            _ => self
                .substring(op, &text.sql, rest)
                .ok_or_else(|| self.doubt("SQL needs constant positions here"))?,
        };
        Ok(Symbol::text(Term::of(sql, &[&text], Classes::TEXT)))
    }

    /// `Substring` or `Cut`, by code points.
    fn substring(&self, op: Op, text: &str, bounds: &[Symbol]) -> Option<String> {
        let bound = |it: &Symbol| Some(it.known()?.get().as_f64()?.clamp(-FARTHEST, FARTHEST));
        let bounds = bounds.iter().map(bound).collect::<Option<Vec<_>>>()?;
        let whole =
            |n: f64| format!("CAST({} AS INTEGER)", parameter::number(jsonglot_value::Number::Float(n)));
        let greatest = self.engine.pick("greatest", "max", "greatest");
        let offset = |n: f64| match n < 0.0 {
            true => format!("{greatest}(length({text}) - {}, 0)", whole(-n)),
            false => whole(n),
        };
        let start = offset(*bounds.first()?);
        Some(match (op, bounds.get(1)) {
            (_, None) => format!("substr({text}, {start} + 1)"),
            (Op::Cut(_), Some(&end)) => {
                format!("substr({text}, {start} + 1, {greatest}({} - {start}, 0))", offset(end))
            }
            (_, Some(&length)) => format!("substr({text}, {start} + 1, {})", whole(length)),
        })
    }
}
