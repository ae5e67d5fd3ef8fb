//! Case files, which `jsonglot test` and the conformance runner both run. The manual describes the format.

mod parse;

use std::fmt;
use std::path::{Path, PathBuf};

use jsonglot_value::{Demand, Heap, Limits, Number, Spelling, Style};
use serde_json::Value;

use crate::internal::*;
use crate::{Builder, Dialect, Error, ErrorKind, Input, Program, Session, serde_json};
pub use parse::parse;

/// A program, its input, and what it should give. JSON is kept as text, so that the order of keys is too.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name.
    pub name: String,
    /// The line of its file that it starts on.
    pub line: usize,
    /// Its dialect.
    pub dialect: Dialect,
    /// The program.
    pub source: String,
    /// The dialect's options.
    pub options: Vec<(String, String)>,
    /// The variables.
    pub variables: Vec<(String, Value)>,
    /// No input, one, or several.
    pub inputs: Vec<String>,
    /// What it should give.
    pub expected: Answer,
    /// Whether the result's items may come in any order.
    pub unordered: bool,
}

/// What a run gives.
#[derive(Clone, Debug)]
pub enum Answer {
    /// A value, as JSON.
    Value(String),
    /// No value.
    Absent,
    /// An error. As an expectation, one without a code matches any error.
    Error(Error),
}

impl Case {
    /// A case without a name, options or variables, that expects no value.
    pub fn new(dialect: Dialect, source: String, inputs: impl IntoIterator<Item = String>) -> Self {
        let (name, line, options, variables, unordered) = Default::default();
        let inputs = inputs.into_iter().collect();
        Self { name, line, dialect, source, options, variables, inputs, expected: Answer::Absent, unordered }
    }

    /// A builder with the case's options and variables.
    pub fn builder(&self) -> Builder {
        let builder = self
            .options
            .iter()
            .fold(self.dialect.builder(), |builder, (name, value)| builder.option(name, value));
        self.variables.iter().fold(builder, |builder, (name, value)| builder.variable(name, value))
    }

    /// Compiles the program with this builder, and runs it on the case's inputs.
    pub fn answer(&self, builder: &Builder) -> Answer {
        let inputs: Vec<_> = self.inputs.iter().map(|text| Input::Text(text)).collect();
        builder.compile(&self.source).map_or_else(Answer::Error, |program| Answer::of(&program, &inputs))
    }

    /// Whether an answer is the expected one.
    pub fn accepts(&self, answer: &Answer) -> bool {
        self.expected.admits(answer, self.unordered)
    }
}

impl Answer {
    /// What a program gives on some inputs.
    pub fn of(program: &Program, inputs: &[Input<'_>]) -> Self {
        let mut session = Session::new();
        let output = session.run(program, if let [one] = inputs { *one } else { Input::Several(inputs) });
        output
            .and_then(
                |output| {
                    if output.is_absent() { Ok(Self::Absent) } else { output.to_json().map(Self::Value) }
                },
            )
            .unwrap_or_else(Self::Error)
    }

    /// An expected error, with this code or any.
    pub fn error(code: Option<&str>) -> Self {
        Self::Error(Error::new(ErrorKind::Run, "an error").with_code(code))
    }

    /// Whether another answer is this one: numbers compare as doubles, and keys may come in any order.
    pub fn admits(&self, other: &Self, unordered: bool) -> bool {
        match (self, other) {
            (Self::Absent, Self::Absent) => true,
            // A case's own mistake, such as an unknown option, is not the error that it expects.
            (Self::Error(wanted), Self::Error(error)) => {
                error.kind() != ErrorKind::Usage
                    && wanted.code().is_none_or(|code| error.code() == Some(code))
            }
            (Self::Value(a), Self::Value(b)) => is_same(a, b, unordered, Some(AS_DOUBLE)),
            _ => false,
        }
    }

    /// Whether two programs' answers are the same, to the last digit. Keys may come in any order, and any error is as
    /// good as another.
    pub fn agrees(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(a), Self::Value(b)) => is_same(a, b, false, None),
            _ => matches!((self, other), (Self::Error(_), Self::Error(_)) | (Self::Absent, Self::Absent)),
        }
    }

    /// The answer on several lines, with keys sorted, so that a diff shows only what matters.
    pub fn lines(&self) -> String {
        match self {
            Self::Value(json) => canonical(json, false, Some(AS_DOUBLE)).unwrap_or_else(|| json.clone()),
            _ => self.to_string(),
        }
    }
}

const AS_DOUBLE: Spelling = |number, out, _| {
    Number::Float(number.as_f64().unwrap_or_default()).write(out);
    Ok(())
};

fn is_same(a: &str, b: &str, unordered: bool, spelling: Option<Spelling>) -> bool {
    let canonical = |json| canonical(json, unordered, spelling);
    a == b || canonical(a).is_some_and(|a| Some(a) == canonical(b))
}

/// One text for all spellings of a JSON value.
fn canonical(json: &str, unordered: bool, spelling: Option<Spelling>) -> Option<String> {
    let (heap, style) = (Heap::new(&Limits::default()), Style { sorted: true, spelling, ..Style::PRETTY });
    let value = heap.read(json, &Demand::whole()).ok()?;
    let Some(items) = value.as_array().filter(|_| unordered) else { return heap.json(value, &style).ok() };
    let mut items = items.iter().map(|&item| heap.json(item, &style).ok()).collect::<Option<Vec<_>>>()?;
    items.sort();
    Some(format!("[{}]", items.join(",")))
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(json) => f.write_str(json),
            Self::Absent => f.write_str("no value"),
            Self::Error(error) => write!(f, "error: {error}"),
        }
    }
}

/// The file itself, or else the `.jsonl` files under a directory, in order. Files named `contradicted.jsonl`
/// record answers that are not given, and are left out of a directory.
pub fn files(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            found.extend(files(&entry.path())?);
        } else if entry.path().extension().is_some_and(|extension| extension == "jsonl")
            && entry.file_name() != "contradicted.jsonl"
        {
            found.push(entry.path());
        }
    }
    found.sort();
    Ok(found)
}
