//! Tables, SQL filters for them, and the rows that the evaluator selects. `conformance/sql/replay.py` runs them.

mod rows;
mod rules;

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jsonglot::internal::cases::Case;
use jsonglot::sql::{Engine, Table};
use jsonglot::{Dialect, Document, Input, Program, Session};
use serde_json::{Value, json};

use crate::differential;

const ROWS: usize = 60;

/// A generated condition, with one record as its input. The dialects take turns.
pub(crate) fn condition(rng: &mut Rng, turn: usize) -> Case {
    Case { inputs: vec![rows::typed(rng).to_string()], ..rules::rule(rng, turn) }
}

/// Some records, and how a table holds them.
struct Rows {
    name: String,
    /// Without these, each record is in the column `doc`.
    columns: Option<Value>,
    records: Vec<String>,
    /// What rules are compiled with as their sample.
    sample: Vec<Document>,
}

/// Writes a line of JSON for each table, and after it for each filter on it.
pub struct Trials<W> {
    out: W,
    /// For each kind of table, how many rules it had, and how many of those were exact on every engine.
    counts: BTreeMap<String, [usize; 2]>,
    /// How many rules were not exact, for each reason.
    reasons: BTreeMap<String, usize>,
}

impl<W: Write> Trials<W> {
    /// Trials that go to a writer.
    pub fn new(out: W) -> Self {
        Self { out, counts: BTreeMap::new(), reasons: BTreeMap::new() }
    }

    fn table(
        &mut self,
        name: &str,
        columns: Option<Value>,
        records: Vec<Value>,
        is_sample: bool,
    ) -> Result<Rows> {
        let records: Vec<_> = records.into_iter().map(rows::as_stored).collect();
        writeln!(self.out, "{}", json!({"columns": columns, "records": records}))?;
        let sample =
            records.iter().filter(|_| is_sample).map(Document::from_value).collect::<Result<_, _>>()?;
        Ok(Rows {
            name: name.into(),
            columns,
            records: records.iter().map(Value::to_string).collect(),
            sample,
        })
    }

    /// Writes a rule's filters. One that is not exact must still select all of the rule's rows.
    fn add(&mut self, program: &Program, rows: &Rows, inline: bool, index: Option<&str>) -> Result<()> {
        let mut session = Session::new();
        let mut selects = |record: &str| {
            session.run(program, Input::Text(record)).and_then(|result| result.is_truthy()).unwrap_or(false)
        };
        let selected: Vec<_> = (0..rows.records.len()).filter(|&at| selects(&rows.records[at])).collect();
        let (mut line, mut reason) =
            (json!({"rule": program.source(), "on": rows.name, "rows": selected, "index": index}), None);
        for &engine in Engine::ALL {
            let table = match &rows.columns {
                Some(columns) => Table::columns(engine, &columns.to_string())?,
                None => Table::json(engine, "doc")?,
            };
            let filter = table.partial(true).inline(inline).filter(program)?;
            reason = reason.or(filter.caveats().first().map(|caveat| caveat.message().to_owned()));
            line[engine.name()] = filter.to_json();
        }
        let counts = self.counts.entry(rows.name.clone()).or_default();
        *counts = [counts[0] + 1, counts[1] + usize::from(reason.is_none())];
        reason.into_iter().for_each(|reason| *self.reasons.entry(reason).or_default() += 1);
        Ok(self.out.write_all(format!("{line}\n").as_bytes())?)
    }

    /// An equality and a range in each dialect, for which PostgreSQL must choose an index.
    pub fn indexed(&mut self) -> Result<()> {
        let column = |name, kind| json!({"column": name, "type": kind});
        let columns = json!({"age": column("age", "integer"), "sum": column("total", "number"), "name": column("name", "string")});
        let records =
            (0..2000).map(|n| json!({"age": n, "sum": f64::from(n) / 4.0, "name": format!("n{n}")}));
        let rows = self.table("plain rules on indexed columns", Some(columns), records.collect(), false)?;
        for (dialect, source, index) in [
            (Dialect::JsonLogic, r#"{"==": [{"var": "name"}, "n7"]}"#, "name"),
            (Dialect::JsonLogic, r#"{"<=": [18, {"var": "age"}, 21]}"#, "age"),
            (Dialect::JsonLogic, r#"{"<": [{"var": "sum"}, 2.5]}"#, "total"),
            (Dialect::JsonQuery, ".age == 18", "age"),
            (Dialect::JsonQuery, "not(.age >= 18)", "age"),
            (Dialect::JsonQuery, ".sum > 1.5 and .sum < 3", "total"),
            (Dialect::JsonExpr, r#"{"$matchesAll": {"name": {"$in": ["n1", "n2"]}}}"#, "name"),
            (Dialect::JsonExpr, r#"{"$matchesAll": {"age": {"$gt": 1990}}}"#, "age"),
            (Dialect::Computo, r#"["==", ["$input", "/sum"], 4]"#, "total"),
            (Dialect::Computo, r#"["<", 18, ["$input", "/age"], 21]"#, "age"),
            (Dialect::Jsonata, r#"name = "n7""#, "name"),
            (Dialect::Jsonata, "age >= 18 and age < 21", "age"),
        ] {
            self.add(&dialect.compile(source)?, &rows, false, Some(index))?;
        }
        Ok(())
    }

    /// So many generated conditions, and a fifth as many programs of any sort, on new rows every so often.
    pub fn generated(&mut self, seed: u64, count: usize) -> Result<()> {
        const EACH: usize = 150;
        let (rng, user) = (&mut Rng::with_seed(seed), rules::USER.parse()?);
        for batch in 0..count.div_ceil(EACH) {
            let (name, columns, record, is_sample): (_, _, fn(&mut Rng) -> Value, _) = match batch % 5 {
                0 => ("typed columns", Some(rows::columns()), rows::typed, false),
                1 => ("typed columns, with a sample", Some(rows::columns()), rows::typed, true),
                2 => ("JSON, with a sample", None, rows::typed, true),
                _ => ("JSON of any kind", None, rows::untyped, false),
            };
            let rows = self.table(name, columns, (0..ROWS).map(|_| record(rng)).collect(), is_sample)?;
            for turn in 0..EACH.min(count - batch * EACH) {
                let case = rules::rule(rng, turn);
                let builder =
                    rows.sample.iter().fold(case.builder().variable("user", &user), |it, row| it.sample(row));
                let program = builder.compile(&case.source).with_context(|| case.source.clone())?;
                self.add(&program, &rows, rng.u8(..4) == 0, None)?;
            }
        }
        // Refusing would be an easy way to select no wrong row.
        let [rules, exact] = self.counts.values().fold([0, 0], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
        ensure!(10 * exact >= 7 * rules, "only {exact} of {rules} rules are exact");
        let references: Vec<_> = differential::references().collect();
        for reference in &references {
            let cases: Vec<_> = reference.cases(seed, count / 5 / references.len()).collect();
            for (at, cases) in cases.chunks(ROWS).enumerate() {
                self.of_cases("programs of any sort", &cases.iter().collect::<Vec<_>>(), at % 2 == 0)?;
            }
        }
        Ok(())
    }

    /// The programs of some cases, each on the inputs of all that are objects.
    fn of_cases(&mut self, name: &str, cases: &[&Case], is_sample: bool) -> Result<()> {
        let inputs = cases.iter().filter_map(|case| case.inputs.first()?.parse().ok());
        let rows = self.table(name, None, inputs.filter(Value::is_object).collect(), is_sample)?;
        let mut seen = Vec::new();
        for case in cases {
            let builder = rows.sample.iter().fold(case.builder(), |builder, row| builder.sample(row));
            if let Some(program) =
                builder.compile(&case.source).ok().filter(|_| !seen.contains(&&case.source))
            {
                seen.push(&case.source);
                self.add(&program, &rows, false, None)?;
            }
        }
        Ok(())
    }

    /// Each program of some cases, on its own inputs and with those as its sample. 85% must be exact.
    pub fn stored<'c>(&mut self, cases: impl Iterator<Item = &'c Case>) -> Result<()> {
        const NAME: &str = "stored rules";
        let mut programs = BTreeMap::<_, Vec<&Case>>::new();
        cases.for_each(|case| {
            programs.entry((case.dialect, &case.source, &case.options)).or_default().push(case)
        });
        programs.values().try_for_each(|cases| self.of_cases(NAME, cases, true))?;
        let [_, exact] = self.counts.get(NAME).copied().unwrap_or_default();
        ensure!(
            exact > 0 && 100 * exact >= 85 * programs.len(),
            "only {exact} of {} rules are exact",
            programs.len()
        );
        Ok(())
    }
}

impl<W> fmt::Display for Trials<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, [rules, exact]) in &self.counts {
            writeln!(f, "{name}: {exact} of {rules} exact")?;
        }
        let mut reasons: Vec<_> = self.reasons.iter().collect();
        reasons.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        reasons.iter().take(12).try_for_each(|(reason, count)| writeln!(f, "  {count:>5} {reason}"))
    }
}
