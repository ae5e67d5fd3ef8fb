//! Functions from outside the IR: a dialect's own, and the host's.

use std::any::Any;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::time::SystemTime;

use indexmap::IndexMap;
use jsonglot_value::{Constant, Heap, Outcome, Stop, Value};

use crate::facts::{Classes, Meaning};

/// How far a function looks into its operands. This decides what is read from the input, so declaring too little gives
/// wrong results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// Anywhere.
    Whole,
    /// Only at kinds, scalars, the lengths of arrays and whether objects are empty. A leaf's result must contain no
    /// part of an array or object operand. A policy's result may contain only the parts that the operation's core
    /// would.
    Surface,
    /// Like `Surface`, and also into arrays at any depth. The result may contain the operands or their items,
    /// rearranged into any arrays.
    Arrays,
}

/// What a run offers to a leaf that is not pure.
pub trait Host<'a> {
    /// The run's heap.
    fn heap(&self) -> &'a Heap;
    /// Calls a lambda.
    fn call(&mut self, function: Value<'a>, arguments: &[Value<'a>]) -> Outcome<'a>;
    /// The time, which stands still during a run.
    fn now(&mut self) -> SystemTime;
    /// A number from 0 up to 1.
    fn random(&mut self) -> f64;
    /// Sends a value to the host's log.
    fn log(&mut self, value: Value<'a>) -> Result<(), Stop>;
    /// Attaches a value to the fault just raised, for a [`Node::Try`](crate::Node::Try) to bind.
    fn throw(&mut self, value: Value<'a>, stop: Stop) -> Stop;
    /// Forgets the place and the thrown value of a fault that has been caught.
    fn recover(&mut self) {}
    /// What the host passed to this run for its custom functions.
    fn context(&self) -> Option<&'a dyn Any> {
        None
    }
    /// A new mutable cell that holds a value.
    fn new_cell(&mut self, value: Value<'a>) -> Outcome<'a>;
    /// What a cell holds.
    fn load(&mut self, cell: Value<'a>) -> Value<'a>;
    /// Puts a value in a cell.
    fn store(&mut self, cell: Value<'a>, value: Value<'a>);
    /// Call this before doing something that may have an effect outside the run. It fails while the run is evaluating
    /// speculatively.
    fn begin_effect(&mut self) -> Result<(), Stop>;
    /// Whether the run can wait for the host's functions, so that code that is compiled during it must be able to.
    fn can_wait(&self) -> bool {
        false
    }
}

type Pure = for<'a> fn(&[Value<'a>], &'a Heap) -> Outcome<'a>;
type Hosted = for<'a> fn(&[Value<'a>], &mut dyn Host<'a>) -> Outcome<'a>;
type Boxed = dyn for<'a> Fn(&[Value<'a>], &mut dyn Host<'a>) -> Outcome<'a> + Send + Sync;

/// A function of evaluated operands. It charges the heap for work that grows with their size.
#[derive(Clone)]
pub struct Leaf {
    name: Cow<'static, str>,
    reads: Reads,
    /// The range of operands whose scalars it passes on without looking at them.
    copied: (usize, usize),
    meaning: Meaning,
    gives: Classes,
    is_lazy: bool,
    calls: bool,
    body: Body,
}

#[derive(Clone)]
enum Body {
    Pure(Pure),
    Hosted(Hosted),
    Closure { pure: bool, identity: Option<usize>, call: Arc<Boxed> },
}

impl Leaf {
    const fn new(name: Cow<'static, str>, body: Body) -> Self {
        Self {
            name,
            reads: Reads::Whole,
            copied: (0, 0),
            meaning: Meaning::Opaque,
            gives: Classes::UNKNOWN,
            is_lazy: false,
            calls: false,
            body,
        }
    }

    /// A function whose result depends on its operands alone, so that it may be folded.
    pub const fn pure(name: &'static str, body: Pure) -> Self {
        Self::new(Cow::Borrowed(name), Body::Pure(body))
    }

    /// A function that needs the [`Host`], and whose only effects go through it.
    pub const fn hosted(name: &'static str, body: Hosted) -> Self {
        Self::new(Cow::Borrowed(name), Body::Hosted(body))
    }

    /// A function with state of its own.
    pub fn closure(
        name: impl Into<Cow<'static, str>>,
        pure: bool,
        call: impl for<'a> Fn(&[Value<'a>], &mut dyn Host<'a>) -> Outcome<'a> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name.into(), Body::Closure { pure, identity: None, call: Arc::new(call) })
    }

    /// Promises that all closures with this name and number do the same.
    #[must_use]
    pub fn identified_by(mut self, number: usize) -> Self {
        if let Body::Closure { identity, .. } = &mut self.body {
            *identity = Some(number);
        }
        self
    }

    /// A number that, with its name, only leaves that do the same share. Only a pure leaf can have one.
    pub fn identity(&self) -> Option<usize> {
        match self.body {
            Body::Pure(body) => Some(body as usize),
            Body::Closure { pure: true, identity, .. } => identity,
            _ => None,
        }
    }

    /// Declares what the function means, for the analyses and for translation.
    #[must_use]
    pub const fn declaring(mut self, meaning: Meaning) -> Self {
        self.meaning = meaning;
        self
    }

    /// Promises that the function gives only these classes.
    #[must_use]
    pub const fn giving(mut self, gives: Classes) -> Self {
        self.gives = gives;
        self
    }

    /// What it is.
    pub fn meaning(&self) -> Meaning {
        self.meaning
    }

    /// What it can give.
    pub fn gives(&self) -> Classes {
        self.gives
    }

    /// Promises that the function looks no further than this into its operands.
    #[must_use]
    pub const fn reading(mut self, reads: Reads) -> Self {
        self.reads = reads;
        self
    }

    /// Promises that the function only copies the scalars in the operands at these positions. A call fails if any other
    /// operand contains a [verbatim](jsonglot_value::View::Verbatim) scalar.
    #[must_use]
    pub const fn copying(mut self, positions: Range<usize>) -> Self {
        self.copied = (positions.start, positions.end);
        self
    }

    /// [`Leaf::copying`] all of its operands.
    #[must_use]
    pub const fn copying_all(self) -> Self {
        self.copying(0..usize::MAX)
    }

    /// Makes the function take each operand as a [thunk](crate::Lambda::THUNK), which it may choose to evaluate.
    #[must_use]
    pub const fn lazy(mut self) -> Self {
        self.is_lazy = true;
        self
    }

    /// Says whether the function may call a function that it is given, though it is pure otherwise.
    #[must_use]
    pub const fn calling(mut self, calls: bool) -> Self {
        self.calls = calls;
        self
    }

    /// Whether it may call a function value.
    pub fn may_call(&self) -> bool {
        self.calls || self.is_opaque()
    }

    /// See [`Leaf::lazy`].
    pub fn is_lazy(&self) -> bool {
        self.is_lazy
    }

    /// Its name in the printed IR.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How far it looks into its operands.
    pub fn reads(&self) -> Reads {
        self.reads
    }

    /// Whether it may be called when compiling.
    pub fn is_pure(&self) -> bool {
        matches!(self.body, Body::Pure(_) | Body::Closure { pure: true, .. })
    }

    /// Whether it may have effects that the run does not see.
    pub fn is_opaque(&self) -> bool {
        matches!(self.body, Body::Closure { pure: false, .. })
    }

    /// Calls it.
    #[inline]
    pub fn apply<'a>(&self, operands: &[Value<'a>], host: &mut dyn Host<'a>) -> Outcome<'a> {
        let heap = host.heap();
        if heap.has_verbatim() {
            self.check_usable(operands, heap)?;
        }
        let outcome = match &self.body {
            Body::Pure(body) => body(operands, heap),
            Body::Hosted(body) => body(operands, host),
            Body::Closure { pure: true, call, .. } => call(operands, host),
            Body::Closure { call, .. } => host.begin_effect().and_then(|()| call(operands, host)),
        };
        // It may have fetched such a scalar from the host.
        if heap.has_verbatim() && outcome.is_ok() && heap.has_host_values() {
            self.check_usable(operands, heap)?;
        }
        outcome
    }

    #[cold]
    fn check_usable(&self, operands: &[Value<'_>], heap: &Heap) -> Result<(), Stop> {
        let copied = self.copied.0..self.copied.1;
        let mut used = operands.iter().enumerate().filter(|(position, _)| !copied.contains(position));
        used.try_for_each(|(_, &operand)| match self.reads {
            Reads::Whole => heap.check_usable(&[operand]),
            Reads::Surface => heap.check_scalar(operand),
            Reads::Arrays => Ok(()),
        })
    }
}

/// What the host adds to a language and takes from it.
#[derive(Clone, Default)]
pub struct Library {
    /// Custom functions. One that has an operator's name replaces the operator.
    pub functions: Vec<Leaf>,
    /// Variables, each with the value that it has unless a run binds another.
    pub variables: IndexMap<String, Constant>,
    /// Operators to treat as unknown.
    pub excluded: Vec<String>,
    /// The custom functions that are given the current value of their caller before their operands.
    pub contextual: Vec<String>,
    /// Whether a run may bind any variable that the program names, and any value may be a function of the host's.
    pub is_open: bool,
}

impl Library {
    /// The custom function with this name.
    pub fn function(&self, name: &str) -> Option<&Leaf> {
        self.functions.iter().rfind(|function| function.name() == name)
    }

    /// The value that a variable was declared with.
    pub fn variable(&self, name: &str) -> Option<&Constant> {
        self.variables.get(name)
    }

    /// Whether an operator is to be treated as unknown.
    pub fn excludes(&self, name: &str) -> bool {
        self.excluded.iter().any(|excluded| excluded == name)
    }
}
