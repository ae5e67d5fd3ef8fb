//! A program read back from the IR as what it says, without the policies: the input of every emitter.

use jsonglot_value::{Constant, Heap, Kind, Style, Value, quote};

use crate::{Local, Op, Span, Step};

/// An expression in no dialect.
#[derive(Clone, Debug)]
pub struct Form {
    /// What it does.
    pub verb: Verb,
    /// What it does that with.
    pub operands: Vec<Form>,
    /// The kind that its value always has, if that is known.
    pub kind: Option<Kind>,
    /// The part of the source that it says.
    pub span: Span,
}

/// What a [`Form`] does, and with which operands.
#[derive(Clone, Debug)]
pub enum Verb {
    /// JSON, or no value.
    Literal(Constant),
    /// The input, or something bound by an enclosing form.
    Local(Local),
    /// A variable of the host's.
    Variable(String),
    /// `operand...`: a function of the host's.
    Call(String),
    /// `base`.
    Path(Vec<Step>),
    /// `base`: whether the path leads anywhere.
    Exists(Vec<Step>),
    /// `value, fallback`: the fallback if the value is missing.
    Default,
    /// `value, fallback`: the fallback if the value is missing or null.
    Coalesce,
    /// `condition, result, ..., otherwise`.
    If,
    /// `operand...`, two or more.
    And,
    /// `operand...`, two or more.
    Or,
    /// `operand`.
    Not,
    /// `operand`: its truth.
    Truthy,
    /// `item...`.
    Array,
    /// `value...`, one for each key.
    Object(Vec<String>),
    /// The operands of the [`Op`].
    Op(Op),
    /// `source, body`, with this item.
    Loop(Looping, Local),
    /// `source, start, body`, with this accumulator and item.
    Fold(Local, Local),
    /// `source, key...`, with this item, and for each key whether it descends.
    Sort(Local, Vec<bool>),
}

/// The loops of [`Each`](crate::Each).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Looping {
    Map,
    FlatMap,
    MapValues,
    Filter,
    Find,
    Any,
    All,
    GroupBy,
    Unique,
}

/// A dialect's words for a form, or else the part of it that the dialect has none for.
pub type Said<'f, T = String> = Result<T, &'f Form>;

impl Form {
    /// A form of unknown kind and place.
    pub fn new(verb: Verb, operands: impl IntoIterator<Item = Form>) -> Self {
        let kind = if let Verb::Literal(value) = &verb { Some(value.get().kind()) } else { None };
        Self { verb, operands: operands.into_iter().collect(), kind, span: Span::default() }
    }

    /// Its value, if it is a literal.
    pub fn literal(&self) -> Option<Value<'_>> {
        if let Verb::Literal(value) = &self.verb { Some(value.get()) } else { None }
    }

    /// Its value, if it is a literal whole number.
    pub fn integer(&self) -> Option<i64> {
        self.literal()?.as_number()?.to_integer()
    }

    /// Whether it is this local.
    pub fn is_local(&self, local: Local) -> bool {
        matches!(self.verb, Verb::Local(read) if read == local)
    }

    /// Whether it, or a form in it, is like this.
    pub fn any(&self, test: &impl Fn(&Form) -> bool) -> bool {
        test(self) || self.operands.iter().any(|operand| operand.any(test))
    }

    /// The local that it reads and the steps from there, if it is a local or a path from one.
    pub fn as_path(&self) -> Option<(Local, &[Step])> {
        match (&self.verb, &self.operands[..]) {
            (Verb::Local(local), _) => Some((*local, &[])),
            (Verb::Path(steps), [Form { verb: Verb::Local(local), .. }]) => Some((*local, steps)),
            _ => None,
        }
    }

    /// A literal as JSON. No value is null.
    pub fn json(value: Value<'_>) -> String {
        Heap::default().json(value, &Style::COMPACT).unwrap_or_default()
    }

    /// A text as a JSON string.
    pub fn quoted(text: &str) -> String {
        let mut json = String::new();
        quote(text, &mut json);
        json
    }

    /// JSON texts as an array.
    pub fn list(items: impl IntoIterator<Item = String>) -> String {
        format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
    }

    /// Keys and JSON texts as an object.
    pub fn map<K: AsRef<str>>(
        keys: impl IntoIterator<Item = K>,
        values: impl IntoIterator<Item = String>,
    ) -> String {
        let members = keys
            .into_iter()
            .zip(values)
            .map(|(key, value)| format!("{}: {value}", Self::quoted(key.as_ref())));
        format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
    }

    /// A name like `base` for a local, that is neither taken nor one of the host's in this form.
    pub fn fresh_name<'n>(&self, base: &str, taken: impl Iterator<Item = &'n String>) -> String {
        let taken: Vec<_> = taken.collect();
        let is_hosts = |name: &String| {
            self.any(&|form| matches!(&form.verb, Verb::Variable(used) | Verb::Call(used) if used == name))
        };
        let mut names = [base.to_owned()]
            .into_iter()
            .chain((taken.len().max(2)..).map(|number| format!("{base}{number}")));
        names.find(|name| !taken.contains(&name) && !is_hosts(name)).unwrap_or_default()
    }
}

impl Step {
    /// The key, or else the position as text. A position from the end has none.
    pub fn text(&self) -> Option<String> {
        let position = || self.index.filter(|&index| index >= 0).map(|index| index.to_string());
        self.name.as_ref().map(|name| name.as_str().into()).or_else(position)
    }
}
