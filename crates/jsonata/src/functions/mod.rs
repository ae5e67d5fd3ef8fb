//! The built-in functions. Each family is a table in its own file.

pub mod cast;
mod collections;
mod encodings;
pub mod higher_order;
pub mod matching;
mod numbers;
mod pictures;
mod step_functions;
mod strings;

use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;
use jsonglot_ir::facts::{Class, Classes, Meaning};
use jsonglot_ir::{Host, Leaf, Op, Reads};
use jsonglot_value::{Heap, Outcome, Value};

use crate::leaves::first;
use crate::settings::{Edition, Settings};
use crate::signature::Signature;

const FAMILIES: [&[Definition]; 8] = [
    cast::FUNCTIONS,
    strings::FUNCTIONS,
    matching::FUNCTIONS,
    encodings::FUNCTIONS,
    numbers::FUNCTIONS,
    collections::FUNCTIONS,
    higher_order::FUNCTIONS,
    pictures::FUNCTIONS,
];

type Pure = for<'a> fn(Arguments<'_, 'a>) -> Outcome<'a>;
type Hosted = for<'a> fn(Arguments<'_, 'a>, &mut dyn Host<'a>) -> Outcome<'a>;

/// A function, with its signature as text in the tables and parsed once in use.
#[derive(Clone, Copy)]
pub struct Function<S = Signature> {
    pub name: &'static str,
    pub signature: S,
    /// How many arguments `$map` and its like give it.
    pub arity: usize,
    pub body: Body,
    /// The shared operation whose core agrees with this function, and the most operands that the operation takes.
    pub op: Option<(Op, usize)>,
    pub gives_sequence: bool,
    /// Whether its body runs even if its first argument has no value.
    takes_absent: bool,
    reads: Reads,
    /// Whether it only copies the scalars in its first argument.
    copies: bool,
    /// What its leaf is, unless that is its operation.
    pub meaning: Meaning,
    edition: Edition,
}

pub type Definition = Function<&'static str>;

#[derive(Clone, Copy)]
pub enum Body {
    Pure(Pure),
    Hosted(Hosted),
    /// It takes a pattern, and needs the [`Host`] only if the pattern is a lambda.
    Matching(for<'a> fn(Arguments<'_, 'a>, matching::Run<'_, 'a>) -> Outcome<'a>),
    Loop(higher_order::HigherOrder),
    Eval,
}

/// Arguments that match the function's signature.
#[derive(Clone, Copy)]
pub struct Arguments<'v, 'a> {
    values: &'v [Value<'a>],
    heap: &'a Heap,
    edition: Edition,
}

impl<'a> Arguments<'_, 'a> {
    fn get(self, position: usize) -> Value<'a> {
        self.values.get(position).copied().unwrap_or(Value::ABSENT)
    }

    fn number(self, position: usize) -> Option<f64> {
        self.get(position).as_f64()
    }

    /// A number, or NaN if the argument is none.
    fn float(self, position: usize) -> f64 {
        self.number(position).unwrap_or(f64::NAN)
    }

    fn text(self, position: usize) -> Option<&'a str> {
        self.get(position).as_str()
    }

    /// The first argument as a string, after charging steps for its length.
    fn subject(self) -> Result<&'a str, jsonglot_value::Stop> {
        let text = self.text(0).unwrap_or_default();
        self.heap.charge(text.len() / 4).map(|()| text)
    }

    /// The first argument's items.
    fn items(self) -> &'a [Value<'a>] {
        self.get(0).as_array().unwrap_or_default()
    }
}

impl Definition {
    pub const fn new(name: &'static str, signature: &'static str, arity: usize, body: Body) -> Self {
        Self {
            name,
            signature,
            arity,
            body,
            op: None,
            gives_sequence: false,
            takes_absent: false,
            reads: Reads::Whole,
            copies: false,
            meaning: Meaning::Opaque,
            edition: Edition::V2_2,
        }
    }

    fn parsed(self, edition: Edition) -> Option<Function> {
        let Self { name, signature, arity, body, op, gives_sequence, takes_absent, reads, copies, .. } = self;
        let signature = Signature::parse(signature).ok()?;
        Some(Function {
            name,
            signature,
            arity,
            body,
            op,
            gives_sequence,
            takes_absent,
            reads,
            copies,
            meaning: self.meaning,
            edition,
        })
    }

    const fn as_op(self, op: Op, operands: usize) -> Self {
        Self { op: Some((op, operands)), ..self }
    }

    pub const fn giving_sequence(self) -> Self {
        Self { gives_sequence: true, ..self }
    }

    const fn taking_absent(self) -> Self {
        Self { takes_absent: true, ..self }
    }

    const fn declaring(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    const fn copying(self) -> Self {
        Self { copies: true, ..self }
    }

    const fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }
}

const fn pure(name: &'static str, signature: &'static str, arity: usize, body: Pure) -> Definition {
    Definition::new(name, signature, arity, Body::Pure(body))
}

const fn hosted(name: &'static str, signature: &'static str, arity: usize, body: Hosted) -> Definition {
    Definition::new(name, signature, arity, Body::Hosted(body))
}

/// The functions that there are under some settings.
struct Table {
    all: Vec<Function>,
    by_name: HashMap<&'static str, usize>,
}

impl Table {
    fn of(settings: Settings) -> &'static Self {
        static TABLES: [[OnceLock<Table>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
        let Settings { edition, step_functions } = settings;
        TABLES[edition as usize][usize::from(step_functions)].get_or_init(|| {
            let parsed = |definition: &Definition| definition.parsed(edition);
            let added = step_functions.then_some(step_functions::FUNCTIONS);
            let all: Vec<_> = FAMILIES.into_iter().chain(added).flatten().filter_map(parsed).collect();
            // Of two with one name, the later is found.
            let by_name = all.iter().map(|function| &function.name[1..]).zip(0..).collect();
            Self { all, by_name }
        })
    }
}

/// The names, each with its `$`.
pub fn names(settings: Settings) -> impl Iterator<Item = &'static str> {
    Table::of(settings).all.iter().map(|function| function.name)
}

/// The function with this name after its `$`.
pub fn available(name: &str, settings: Settings) -> Option<&'static Function> {
    let table = Table::of(settings);
    table.all.get(*table.by_name.get(name)?)
}

/// Like [`available`], under the default settings. No setting changes a function's result kinds or whether it takes the
/// context.
pub fn find(name: &str) -> Option<&'static Function> {
    available(name, Settings::default())
}

/// Whether a function, by its name after the `$`, needs the option `step-functions`.
pub fn is_only_in_step_functions(name: &str) -> bool {
    find(name).is_none() && step_functions::FUNCTIONS.iter().any(|function| &function.name[1..] == name)
}

pub fn of_op(op: Op) -> Option<&'static Function> {
    static BY_OP: LazyLock<HashMap<Op, &Function>> = LazyLock::new(|| {
        let all = Table::of(Settings::default()).all.iter();
        all.filter_map(|function| Some((function.op?.0, function))).collect()
    });
    BY_OP.get(&op).copied()
}

/// Calls the function that an operation stands for.
pub fn apply_op<'a>(op: Op, context: Value<'a>, arguments: &[Value<'a>], heap: &'a Heap) -> Outcome<'a> {
    of_op(op).map_or(Ok(Value::ABSENT), |function| function.apply(context, arguments, heap, None))
}

impl Function {
    fn apply<'a>(
        &self,
        context: Value<'a>,
        arguments: &[Value<'a>],
        heap: &'a Heap,
        host: matching::Run<'_, 'a>,
    ) -> Outcome<'a> {
        let arguments = Arguments {
            values: &self.signature.bind(self.name, context, arguments, heap)?,
            heap,
            edition: self.edition,
        };
        match (self.body, host) {
            _ if arguments.get(0).is_absent() && !self.takes_absent => Ok(Value::ABSENT),
            (Body::Pure(body), _) => body(arguments),
            (Body::Matching(body), host) => body(arguments, host),
            (Body::Hosted(body), Some(host)) => body(arguments, host),
            _ => Err(heap.fail(format!("{} cannot be called here", self.name))),
        }
    }

    /// What it can give, by its signature.
    pub fn gives(&self) -> Classes {
        let stated = Classes::ANY.iter().filter(|class| self.signature.result.has(class.kind()));
        stated.collect::<Classes>() | Class::Absent | Classes::FAILS
    }

    /// The function as a leaf. Its operands are the arguments, followed by the context if `takes_context` is set.
    pub fn leaf(&'static self, takes_context: bool) -> Leaf {
        let leaf = Leaf::closure(self.name, !matches!(self.body, Body::Hosted(_)), move |operands, host| {
            let (context, arguments) =
                operands.split_last().filter(|_| takes_context).unwrap_or((&Value::ABSENT, operands));
            self.apply(*context, arguments, host.heap(), Some(host))
        });
        let leaf = leaf.identified_by(std::ptr::from_ref(self).addr() + usize::from(takes_context));
        leaf.calling(matches!(self.body, Body::Matching(_)))
            .giving(self.gives())
            .reading(self.reads)
            .copying(0..usize::from(self.copies))
    }

    /// A leaf of an array of a context and arguments.
    pub fn spreading_leaf(&'static self) -> Leaf {
        Leaf::closure(self.name, !matches!(self.body, Body::Hosted(_)), move |operands, host| {
            match first::<1>(operands)[0].as_array() {
                Some([context, arguments @ ..]) => self.apply(*context, arguments, host.heap(), Some(host)),
                _ => Ok(Value::ABSENT),
            }
        })
        .calling(matches!(self.body, Body::Matching(_)))
    }
}
