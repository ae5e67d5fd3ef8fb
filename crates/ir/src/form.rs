//! A program read back from the IR as what it says, without the policies: the input of every emitter.

use std::collections::HashSet;
use std::rc::Rc;

use jsonglot_value::{Constant, Heap, Kind, Style, Value, View, quote, with_stack};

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
    /// How many forms it is made of, itself included. A long literal or key counts as several.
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
    /// `value, body`: the body, with this local standing for the value.
    Let(Local),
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

/// How many bytes of a literal or a key count as one form.
const BYTES_PER_FORM: usize = 16;

/// About how many bytes a value has as JSON.
fn length(value: Value<'_>) -> usize {
    2 + match value.view() {
        View::Text(text) => text.len(),
        View::Array(items) => with_stack(|| items.iter().copied().map(length).sum()),
        View::Object(object) => with_stack(|| object.iter().map(|(key, it)| key.len() + length(it)).sum()),
        _ => 2,
    }
}

impl Head {
    /// About how many bytes its own literal, keys or name take to write.
    fn length(&self) -> usize {
        match self {
            Self::Literal(value) => length(value.get()),
            Self::Path(steps) | Self::Exists(steps) => {
                steps.iter().map(|step| 1 + step.name.as_ref().map_or(0, |name| name.as_str().len())).sum()
            }
            Self::Object(keys) => keys.iter().map(String::len).sum(),
            Self::Variable(text) | Self::Call(text) => text.len(),
            Self::Matches(regex) | Self::Replace(regex) => regex.source.len(),
            _ => 0,
        }
    }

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
    /// How a literal is written in a program. Unlike a result, -0 keeps its sign, which a division by it shows.
    pub const STYLE: Style = Style {
        spelling: Some(|value, out, heap| {
            let is_negative_zero = value.as_f64().is_some_and(|it| it == 0.0 && it.is_sign_negative());
            out.extend(is_negative_zero.then_some('-'));
            heap.write(value, &Style::COMPACT, out)
        }),
        ..Style::COMPACT
    };

    /// A form that may give anything.
    pub fn new(head: Head, operands: impl IntoIterator<Item = Form>, span: Span) -> Self {
        let operands: Rc<[Form]> = operands.into_iter().collect();
        let own = 1 + head.length() / BYTES_PER_FORM;
        let size = operands.iter().fold(own, |size, operand| size.saturating_add(operand.size));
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

    /// Visits it and every form in it.
    pub fn for_each<'f>(&'f self, visit: &mut impl FnMut(&'f Form)) {
        visit(self);
        with_stack(|| self.operands.iter().for_each(|operand| operand.for_each(visit)));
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
        Heap::default().json(value, &Self::STYLE).unwrap_or_default()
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
}

/// The names that an emitter has given to the locals in scope.
pub struct Names<'f> {
    /// The host's variables and functions that the program uses, which no local may hide.
    hosts: HashSet<&'f str>,
    bound: Vec<(Local, String)>,
}

impl<'f> Names<'f> {
    /// No names yet, for writing this program.
    pub fn new(program: &'f Form) -> Self {
        let mut hosts = HashSet::new();
        program.for_each(&mut |form| {
            if let Head::Variable(name) | Head::Call(name) = &form.head {
                hosts.insert(name.as_str());
            }
        });
        Self { hosts, bound: Vec::new() }
    }

    /// A name like `base` that hides nothing.
    pub fn fresh(&self, base: &str) -> String {
        let numbered = (self.bound.len().max(2)..).map(|number| format!("{base}{number}"));
        let is_free =
            |name: &String| !self.hosts.contains(&**name) && self.bound.iter().all(|it| it.1 != *name);
        [base.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
    }

    /// Gives each local a name like the one beside it.
    pub fn bind(&mut self, locals: &[(Local, &str)]) {
        locals.iter().for_each(|&(local, base)| self.bound.push((local, self.fresh(base))));
    }

    /// Ends the scope of the last so many locals, and gives their names.
    pub fn unbind(&mut self, count: usize) -> impl Iterator<Item = String> {
        self.bound.drain(self.bound.len().saturating_sub(count)..).map(|(_, name)| name)
    }

    /// The name of a local that is in scope.
    pub fn get(&self, local: Local) -> Option<&str> {
        self.bound.iter().find(|(bound, _)| *bound == local).map(|(_, name)| name.as_str())
    }
}

impl Step {
    /// The key, or else the position as text. A position from the end has none.
    pub fn text(&self) -> Option<String> {
        let position = || self.index.filter(|&index| index >= 0).map(|index| index.to_string());
        self.name.as_ref().map(|name| name.as_str().into()).or_else(position)
    }
}
