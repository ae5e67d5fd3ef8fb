//! A program read back from the IR as what it says, without the policies: the input of every emitter.

use std::rc::Rc;

use jsonglot_value::{Constant, Heap, Kind, Style, Value, quote, with_stack};

use crate::facts::{Class, Classes};
use crate::{Local, Op, Span, Step};

/// An expression in no dialect. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Form {
    /// What it does.
    pub head: Head,
    /// What it does that with.
    pub operands: Rc<[Form]>,
    /// What it can give in the target.
    pub classes: Classes,
    /// What the items of that can be, if it is an array.
    pub items: Classes,
    /// The part of the source that it says.
    pub span: Span,
    /// How many forms it is made of, itself included.
    pub size: usize,
    /// How deeply they nest.
    pub height: usize,
}

/// What a [`Form`] does, and with which operands.
#[derive(Clone, Debug)]
pub enum Head {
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
    /// `base`: whether the path leads anywhere or, without steps, whether the base has a value.
    Exists(Vec<Step>),
    /// `object, key`: the member with a key that is computed.
    Member,
    /// `text`: whether the pattern matches.
    Matches(Regex),
    /// `text, replacement`: the text with each match replaced.
    Replace(Regex),
    /// A failure, with a message.
    Fail(String),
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

impl Head {
    /// The item that it binds, if it is a loop, a fold or a sort.
    pub fn item(&self) -> Option<Local> {
        match *self {
            Self::Loop(_, item) | Self::Fold(_, item) | Self::Sort(item, _) => Some(item),
            _ => None,
        }
    }
}

/// An ECMAScript regular expression.
#[derive(Clone, Debug)]
pub struct Regex {
    /// What stands between the slashes.
    pub source: String,
    /// The flags that bear on whether it matches.
    pub flags: String,
}

impl Regex {
    /// The one that a value is, if it is a compiled pattern. Those alone are displayed between slashes.
    pub fn of(value: Value<'_>) -> Option<Self> {
        let written = value.as_function()?.code.to_string();
        let (source, flags) = written.strip_prefix('/')?.rsplit_once('/')?;
        Some(Self { source: source.into(), flags: flags.replace(['d', 'g'], "") })
    }

    /// The source of one that matches just this text.
    pub fn escape(text: &str) -> String {
        text.chars()
            .flat_map(|c| "\\^$.|?*+()[]{}".contains(c).then_some('\\').into_iter().chain([c]))
            .collect()
    }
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
pub type Spelled<'f, T = String> = Result<T, &'f Form>;

impl Form {
    /// A form that may give anything.
    pub fn new(head: Head, operands: impl IntoIterator<Item = Form>, span: Span) -> Self {
        let operands: Rc<[Form]> = operands.into_iter().collect();
        let size = operands.iter().fold(1, |size: usize, operand| size.saturating_add(operand.size));
        let height = 1 + operands.iter().map(|operand| operand.height).max().unwrap_or(0);
        Self { head, operands, classes: Classes::ANY, items: Classes::ANY, span, size, height }
    }

    /// Another way to say it.
    #[must_use]
    pub fn like(&self, head: Head, operands: impl IntoIterator<Item = Form>) -> Self {
        Self { classes: self.classes, items: self.items, ..Self::new(head, operands, self.span) }
    }

    /// The same, reading one local in place of another.
    #[must_use]
    pub fn renamed(&self, from: Local, to: Local) -> Self {
        let head = if self.is_local(from) { Head::Local(to) } else { self.head.clone() };
        with_stack(|| self.like(head, self.operands.iter().map(|operand| operand.renamed(from, to))))
    }

    /// The kind that its value always has, if it has a value at all.
    pub fn kind(&self) -> Option<Kind> {
        let classes = self.classes - Class::Absent;
        classes.iter().next().map(Class::kind).filter(|&kind| classes.within(Classes::of_kind(kind)))
    }

    /// Its value, if it is a literal.
    pub fn literal(&self) -> Option<Value<'_>> {
        if let Head::Literal(value) = &self.head { Some(value.get()) } else { None }
    }

    /// Its value, if it is a literal whole number.
    pub fn integer(&self) -> Option<i64> {
        self.literal()?.as_number()?.to_integer()
    }

    /// Whether it is this local.
    pub fn is_local(&self, local: Local) -> bool {
        matches!(self.head, Head::Local(read) if read == local)
    }

    /// Whether it, or a form in it, is like this.
    pub fn any(&self, test: &impl Fn(&Form) -> bool) -> bool {
        test(self) || with_stack(|| self.operands.iter().any(|operand| operand.any(test)))
    }

    /// The local that it reads and the steps from there, if it is a local or a path from one.
    pub fn as_path(&self) -> Option<(Local, &[Step])> {
        match (&self.head, &self.operands[..]) {
            (Head::Local(local), _) => Some((*local, &[])),
            (Head::Path(steps), [Form { head: Head::Local(local), .. }]) => Some((*local, steps)),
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
            self.any(&|form| matches!(&form.head, Head::Variable(used) | Head::Call(used) if used == name))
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
