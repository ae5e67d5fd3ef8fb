//! Showing why a program gave what it did.
//!
//! The IR as lowered is rewritten to call a recorder around each expression of the source, and is then optimised and run
//! like any other program. The evaluator knows nothing of it, so an ordinary run pays nothing.

mod abridge;
mod instrument;
mod record;

use std::fmt::{self, Write};
use std::sync::Arc;

use jsonglot_ir::{Error, ErrorKind, Position, printable};
use jsonglot_value::{Limit, quote};

use crate::internal::*;
use crate::{Input, Program, Session};
use record::{Ending, Step};

/// The width to which an expression's source is cut.
const SOURCE_WIDTH: usize = 64;

/// What each part of a program gave in one run. It displays as an indented tree.
///
/// Long loops, deep recursion and large values are abridged.
#[derive(Clone, Debug)]
pub struct Explanation {
    source: Arc<str>,
    steps: Vec<Step>,
    missing: Vec<String>,
    error: Option<Error>,
}

impl Session {
    /// Runs a program and records what each part of it gives. A run that fails is explained too, so this returns an
    /// error only if the input is not JSON or the run is cancelled.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document, Session, serde_json::json};
    /// let (program, mut session) = (Dialect::Jsonata.compile("age > $adult")?, Session::new());
    /// session.bind("adult", Document::parse("18")?);
    /// assert!(session.explain(&program, &json!({"age": 21}))?.to_string().contains("=> true"));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn explain<'a>(
        &mut self,
        program: &Program,
        input: impl Into<Input<'a>>,
    ) -> Result<Explanation, Error> {
        let builder = program.0.builder.clone();
        let mut lowered = builder.lower(program.source())?;
        let recorder = instrument::apply(&mut lowered.unit);
        let traced = Program::new(builder, lowered.source.clone(), lowered.unit, Vec::new());
        let error = match self.run(&traced, input.into()).err() {
            Some(error)
                if error.kind() == ErrorKind::Input
                    || error.kind() == ErrorKind::Limit(Limit::Cancelled)
                    || error.input_position().is_some() =>
            {
                return Err(error);
            }
            error => error,
        };
        let (steps, missing) = recorder.lock().finish();
        Ok(Explanation { source: lowered.source, steps, missing, error })
    }
}

impl Program {
    /// [`Session::explain`] without variables.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let program = Dialect::JsonLogic.compile(r#"{">": [{"var": "age"}, 18]}"#)?;
    /// assert_eq!(program.explain(&json!({}))?.missing(), ["age"]);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn explain<'a>(&self, input: impl Into<Input<'a>>) -> Result<Explanation, Error> {
        Session::new().explain(self, input)
    }
}

impl Explanation {
    /// Why the run failed, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// The paths that found nothing, each relative to the value that the program applied it to.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// The explanation as JSON: an object with `steps`, `missing` and, if the run failed, `error`.
    ///
    /// A step has `source`, `start`, `end` and an `outcome`: `value` (with the `value`), `absent`, `failed` or
    /// `skipped`. Where they apply it has `abridged`, `decided`, `item`, `missing`, `omitted` and its own `steps`.
    /// It has `cut` if the run was so long that a loop in it went on without being traced or counted.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let explanation = Dialect::Jsonata.compile("age")?.explain(&json!({}))?;
    /// assert!(explanation.to_json().ends_with(r#""missing":["age"]}"#));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let mut out = String::from("{\"steps\":");
        self.steps_json(&self.steps, &mut out);
        let _ = write!(out, ",\"missing\":{}", serde_json::Value::from(self.missing.clone()));
        if let Some(error) = &self.error {
            let position = error.position().unwrap_or(Position::START);
            let (code, message, line, column) =
                (error.code(), error.message(), position.line(), position.column());
            let _ = write!(
                out,
                ",\"error\":{}",
                serde_json::json!({"code": code, "message": message, "line": line, "column": column})
            );
        }
        out + "}"
    }

    fn steps_json(&self, steps: &[Step], out: &mut String) {
        out.push('[');
        for (position, step) in steps.iter().enumerate() {
            out.push_str(if position > 0 { ",{\"source\":" } else { "{\"source\":" });
            quote(&self.source_of(step), out);
            let span = step.span.range();
            let outcome = match &step.ending {
                Ending::Value { json, abridged: false } => format!("\"value\",\"value\":{json}"),
                Ending::Value { json, abridged: true } => {
                    format!("\"value\",\"value\":{json},\"abridged\":true")
                }
                Ending::Absent => "\"absent\"".into(),
                Ending::Failed => "\"failed\"".into(),
                Ending::Skipped => "\"skipped\"".into(),
            };
            let _ = write!(out, ",\"start\":{},\"end\":{},\"outcome\":{outcome}", span.start, span.end);
            out.extend(step.decided.then_some(",\"decided\":true"));
            out.extend(step.item.map(|item| format!(",\"item\":{item}")));
            out.extend(
                step.missing.as_deref().map(|path| format!(",\"missing\":{}", serde_json::Value::from(path))),
            );
            out.extend((step.omitted > 0).then(|| format!(",\"omitted\":{}", step.omitted)));
            out.extend(step.is_cut.then_some(",\"cut\":true"));
            if !step.steps.is_empty() {
                out.push_str(",\"steps\":");
                self.steps_json(&step.steps, out);
            }
            out.push('}');
        }
        out.push(']');
    }

    /// A step's source on one line, cut short if it is long.
    fn source_of(&self, step: &Step) -> String {
        let lines = self.source.get(step.span.range()).unwrap_or_default().split(['\n', '\r']);
        let mut spaced = lines
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .flat_map(|line| " ".chars().chain(line.chars()))
            .skip(1);
        let text: String = spaced.by_ref().take(SOURCE_WIDTH).collect();
        if spaced.next().is_some() { text + "…" } else { text }
    }

    fn show(&self, step: &Step, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = step.item.map(|item| format!("#{item} ")).unwrap_or_default();
        let ending = match &step.ending {
            Ending::Value { json, .. } => format!("=> {json}"),
            Ending::Absent => "=> no value".into(),
            Ending::Failed => "failed".into(),
            Ending::Skipped => "skipped".into(),
        };
        let missing = step.missing.as_ref().map(|path| format!("  (missing: {path})")).unwrap_or_default();
        let line = format!(
            "{item}{}  {ending}{missing}{}",
            self.source_of(step),
            if step.decided { "  <- decided" } else { "" }
        );
        writeln!(f, "{:1$}{2}", "", 2 * depth, printable(&line))?;
        step.steps.iter().try_for_each(|inner| self.show(inner, depth + 1, f))?;
        if step.is_cut {
            writeln!(
                f,
                "{:1$}… any more items are not shown, as the run is too long to trace",
                "",
                2 * depth + 2
            )
        } else if step.omitted > 0 {
            writeln!(f, "{:1$}… {2} more not shown", "", 2 * depth + 2, step.omitted)
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|step| self.show(step, 0, f))?;
        if self.missing.is_empty() {
            Ok(())
        } else {
            writeln!(f, "missing fields: {}", printable(&self.missing.join(", ")))
        }
    }
}
