//! What a frontend builds the IR with.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use jsonglot_syntax::internal::*;
use jsonglot_value::{Constant, Heap, Outcome};

use crate::{
    Each, Error, Expr, Fold, Gather, Junction, Lambda, Leaf, Library, Local, Logic, Lookup, Loop, Missing,
    Node, Op, Order, Over, Policy, Sort, SortBy, SortKey, Span, Step, Syntax, Truth, Walk,
};

/// Estimates of the memory that compiling takes for each expression of the source, and for each node that it lowers to.
const EXPRESSION_BYTES: usize = 512;
const NODE_BYTES: usize = 256;

/// A lowered program.
#[derive(Clone)]
pub struct Unit {
    /// What it computes.
    pub body: Expr,
    /// How many locals there are, the input among them.
    pub locals: usize,
    /// The host's variables that it reads.
    pub variables: Vec<(String, Local)>,
    /// Its unknown operators and other mistakes, each with a message. Most are also a [`Node::Fail`], but a language may
    /// ignore one or take it for data.
    pub mistakes: Vec<(Span, String)>,
}

impl Unit {
    /// A local that nothing binds yet.
    pub fn local(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals as u32 - 1)
    }
}

/// Builds nodes at a current span, and collects what is wrong with the program.
///
/// Lowering does not fail. A fault is recorded and a placeholder node is returned, so that lowering goes on and finds
/// the other faults.
pub struct IrBuilder<'s> {
    text: &'s str,
    source: Arc<str>,
    heap: &'s Heap,
    library: &'s Library,
    span: Cell<Span>,
    depth: Cell<usize>,
    locals: Cell<u32>,
    /// Whether the nodes have reached the memory limit, after which none is kept.
    is_full: Cell<bool>,
    variables: RefCell<HashMap<String, Local>>,
    pub(crate) warnings: RefCell<Vec<Error>>,
    pub(crate) mistakes: RefCell<Vec<(Span, String)>>,
    pub(crate) rejection: RefCell<Option<Error>>,
}

impl<'s> IrBuilder<'s> {
    /// A builder for a source. The heap holds its syntax, and its limits bound the work.
    pub fn new(text: &'s str, heap: &'s Heap, library: &'s Library) -> Self {
        Self {
            text,
            source: text.into(),
            heap,
            library,
            span: Cell::new(Span::new(0, text.len())),
            depth: Cell::new(0),
            locals: Cell::new(2),
            is_full: Cell::new(false),
            variables: RefCell::default(),
            warnings: RefCell::default(),
            mistakes: RefCell::default(),
            rejection: RefCell::default(),
        }
    }

    /// The program and its warnings in source order, or else why it cannot be compiled.
    pub fn finish(self, body: Expr) -> Result<(Unit, Vec<Error>), Error> {
        let mut variables: Vec<_> = self.variables.into_inner().into_iter().collect();
        variables.sort();
        let mut warnings = self.warnings.into_inner();
        warnings.sort_by_key(|warning| warning.span().map(|span| span.start));
        warnings.dedup_by(|a, b| a.span() == b.span() && a.message() == b.message());
        match self.rejection.into_inner() {
            Some(error) => Err(error.with_others(warnings)),
            None => {
                let (locals, mistakes) = (self.locals.get() as usize, self.mistakes.into_inner());
                Ok((Unit { body, locals, variables, mistakes }, warnings))
            }
        }
    }

    /// The source.
    pub fn text(&self) -> &'s str {
        self.text
    }

    /// The source, for errors to share.
    pub fn source(&self) -> &Arc<str> {
        &self.source
    }

    /// The heap for whatever is needed only while compiling.
    pub fn heap(&self) -> &'s Heap {
        self.heap
    }

    /// The host's custom functions, variables and excluded operators.
    pub fn library(&self) -> &'s Library {
        self.library
    }

    /// The span that nodes are built at.
    pub fn span(&self) -> Span {
        self.span.get()
    }

    /// Builds at another span.
    #[inline]
    pub fn at<T>(&self, span: Span, build: impl FnOnce() -> T) -> T {
        let outer = self.span.replace(span);
        let built = build();
        self.span.set(outer);
        built
    }

    /// Builds a sub-expression at its span, one level deeper. All of a frontend's recursion goes through here.
    #[inline]
    pub fn nest(&self, span: Span, build: impl FnOnce() -> Expr) -> Expr {
        self.at(span, || {
            let outer = self.depth.get();
            let built = self.heap.hold(EXPRESSION_BYTES).and_then(|()| {
                self.heap.charge(16)?;
                self.heap.nest(outer, |depth| {
                    self.depth.set(depth);
                    Ok(build())
                })
            });
            self.depth.set(outer);
            built.unwrap_or_else(|stop| self.stopped(stop))
        })
    }

    /// A node at the current span.
    #[inline]
    pub fn node(&self, node: Node) -> Expr {
        if self.is_full.get() {
            return Expr { node: Node::Const(Constant::ABSENT), span: self.span.get() };
        }
        match self.heap.hold(NODE_BYTES) {
            Ok(()) => Expr { node, span: self.span.get() },
            Err(stop) => {
                self.is_full.set(true);
                self.stopped(stop)
            }
        }
    }

    /// A local that nothing binds yet.
    pub fn local(&self) -> Local {
        Local(self.locals.replace(self.locals.get() + 1))
    }

    /// The value of a local.
    pub fn get(&self, local: Local) -> Expr {
        self.node(Node::Local(local))
    }

    /// The host's variable of this name, or no value if it has none.
    pub fn variable(&self, name: &str) -> Expr {
        let local = *self.variables.borrow_mut().entry(name.to_owned()).or_insert_with(|| self.local());
        self.get(local)
    }

    /// A boolean, a number, a string, or any [`Constant`].
    pub fn constant(&self, constant: impl Into<Constant>) -> Expr {
        self.node(Node::Const(constant.into()))
    }

    /// Null.
    pub fn null(&self) -> Expr {
        self.constant(Constant::NULL)
    }

    /// No value.
    pub fn absent(&self) -> Expr {
        self.constant(Constant::ABSENT)
    }

    /// A copy of a value that was built in [`IrBuilder::heap`].
    pub fn value(&self, value: Outcome<'_>) -> Expr {
        match value.and_then(|value| Constant::copy(value, self.heap)) {
            Ok(constant) => self.constant(constant),
            Err(stop) => self.stopped(stop),
        }
    }

    /// A part of the program as data.
    pub fn literal(&self, syntax: Syntax<'s>) -> Expr {
        self.at(syntax.span, || self.value(syntax.value(self.heap)))
    }

    /// Evaluates `value` once, binds it to a local, and continues with what `body` builds from that local.
    pub fn bind(&self, value: Expr, body: impl FnOnce(Local) -> Expr) -> Expr {
        if let Node::Local(local) = value.node {
            return body(local);
        }
        let local = self.local();
        self.define(local, value, body(local))
    }

    /// [`Node::Let`].
    pub fn define(&self, local: Local, value: Expr, body: Expr) -> Expr {
        self.node(Node::Let(local, Box::new([value, body])))
    }

    /// [`Node::Path`], or the base itself if there are no steps.
    pub fn path(&self, base: Expr, steps: impl IntoIterator<Item = Step>, lookup: &'static Lookup) -> Expr {
        let steps: Vec<_> = steps.into_iter().collect();
        if steps.is_empty() { base } else { self.node(Node::Path(Box::new(base), steps, lookup)) }
    }

    /// [`Node::If`] with one condition.
    pub fn when(&self, truth: &'static Truth, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        self.ladder(truth, vec![[condition, then]], otherwise)
    }

    /// [`Node::If`], or `otherwise` itself if there are no arms.
    pub fn ladder(&self, truth: &'static Truth, arms: Vec<[Expr; 2]>, otherwise: Expr) -> Expr {
        if arms.is_empty() { otherwise } else { self.node(Node::If(truth, arms, Box::new(otherwise))) }
    }

    /// [`Node::Logic`] that gives a boolean.
    pub fn logic(
        &self,
        junction: Junction,
        truth: &'static Truth,
        operands: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        self.node(Node::Logic(
            Logic { junction, truth, gives_operand: false },
            operands.into_iter().collect(),
        ))
    }

    /// Whether a value is true.
    pub fn truthy(&self, truth: &'static Truth, operand: Expr) -> Expr {
        self.logic(Junction::All, truth, [operand])
    }

    /// Whether a value is not true.
    pub fn not(&self, truth: &'static Truth, operand: Expr) -> Expr {
        self.logic(Junction::None, truth, [operand])
    }

    /// Whether `link` holds of each operand and the next, as in `a < b < c`. Each operand is evaluated once, and
    /// none after a link that does not hold.
    pub fn chain(
        &self,
        truth: &'static Truth,
        operands: Vec<Expr>,
        link: impl Fn(Expr, Expr) -> Expr,
    ) -> Expr {
        let operands = match <[Expr; 2]>::try_from(operands) {
            Ok([a, b]) => return link(a, b),
            Err(operands) => operands,
        };
        let locals: Vec<_> = operands.iter().map(|_| self.local()).collect();
        let links = operands.into_iter().enumerate().rev().fold(None, |rest, (at, operand)| {
            let here = at.checked_sub(1).map(|before| link(self.get(locals[before]), self.get(locals[at])));
            Some(self.define(
                locals[at],
                operand,
                self.logic(Junction::All, truth, here.into_iter().chain(rest)),
            ))
        });
        links.unwrap_or_else(|| self.constant(true))
    }

    /// Evaluates `effects` only for their failures and side effects, and then gives `result`.
    pub fn after(&self, effects: Vec<Expr>, result: Expr) -> Expr {
        if effects.is_empty() { result } else { self.define(self.local(), self.array(effects), result) }
    }

    /// [`Node::Coalesce`].
    pub fn coalesce(&self, missing: Missing, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.node(Node::Coalesce(missing, operands.into_iter().collect()))
    }

    /// [`Node::Array`].
    pub fn array(&self, items: impl IntoIterator<Item = Expr>) -> Expr {
        self.node(Node::Array(items.into_iter().collect()))
    }

    /// [`Node::Object`] with keys that are known.
    pub fn object<'k>(&self, members: impl IntoIterator<Item = (&'k str, Expr)>) -> Expr {
        self.node(Node::Object(members.into_iter().map(|(key, value)| [self.constant(key), value]).collect()))
    }

    /// A walk with a new local for its item, and none for the position or the key.
    pub fn walk(&self, source: Expr, over: &'static Over) -> Walk {
        Walk { source, over, item: self.local(), index: None, key: None }
    }

    /// [`Node::Loop`] that gathers a plain array, if any.
    pub fn each(&self, each: Each, walk: Walk, body: impl FnOnce(Local) -> Expr) -> Expr {
        self.gather(each, Gather::List, walk, body)
    }

    /// [`Node::Loop`]. `body` is given the item.
    pub fn gather(&self, each: Each, gather: Gather, walk: Walk, body: impl FnOnce(Local) -> Expr) -> Expr {
        let body = body(walk.item);
        self.node(Node::Loop(Box::new(Loop { each, walk, body, gather })))
    }

    /// [`Node::Fold`]. `body` is given the accumulator and the item.
    pub fn fold(&self, walk: Walk, start: Expr, body: impl FnOnce(Local, Local) -> Expr) -> Expr {
        let accumulator = self.local();
        let body = body(accumulator, walk.item);
        self.node(Node::Fold(Box::new(Fold { walk, accumulator, start, body })))
    }

    /// [`Node::Sort`] by keys into a plain array. `keys` is given the item.
    pub fn sort(&self, walk: Walk, order: &'static Order, keys: impl FnOnce(Local) -> Vec<SortKey>) -> Expr {
        let by = SortBy::Keys(order, keys(walk.item));
        self.node(Node::Sort(Box::new(Sort { walk, by, gather: Gather::List, first: None })))
    }

    /// [`Node::Prim`].
    pub fn prim(&self, op: Op, policy: &'static Policy, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.node(Node::Prim(op, policy, operands.into_iter().collect()))
    }

    /// [`Node::Leaf`].
    pub fn leaf(&self, leaf: &Leaf, operands: impl IntoIterator<Item = Expr>) -> Expr {
        let operand = |body: Expr| {
            if !leaf.is_lazy() || body.is_atom() {
                return body;
            }
            // It has the call's span, so that `explain` shows the operand's value and not the thunk.
            let thunk = Lambda { parameters: Vec::new(), arguments: None, arity: Lambda::THUNK, body };
            self.node(Node::Lambda(Box::new(thunk)))
        };
        self.node(Node::Leaf(Box::new(leaf.clone()), operands.into_iter().map(operand).collect()))
    }

    /// [`Node::Call`] of the first operand.
    pub fn call(&self, otherwise: &Leaf, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.node(Node::Call(Box::new(otherwise.clone()), operands.into_iter().collect()))
    }
}
