//! Resolving names to locals.
//!
//! A lambda can also refer to itself and to later bindings of its `let`. For each such binding it captures a mutable
//! cell, which is filled once the value is known. No other binding has a cell.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;
use jsonglot_eval::cells;
use jsonglot_ir::{Blame, Expr, IrBuilder, Local, Missing, Node, nearest};

/// How many of the innermost names are candidates for a misspelt one.
const CANDIDATES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// Not evaluated yet, so only a lambda can refer to it, through a cell.
    Pending,
    /// Evaluated in parallel with its siblings, so only a lambda among them can refer to it.
    Parallel,
    Bound,
}

struct Binding<'s> {
    name: &'s str,
    local: Local,
    state: State,
    cell: Option<Local>,
    /// How many lambdas enclose it.
    lambdas: usize,
    /// The binding of the same name that it hides.
    hides: Option<usize>,
}

#[derive(Default)]
pub struct Scope<'s> {
    bindings: RefCell<Vec<Binding<'s>>>,
    innermost: RefCell<HashMap<&'s str, Option<usize>>>,
    lambdas: Cell<usize>,
}

impl<'s> Scope<'s> {
    /// Does `work` in a new scope: the names that it declares are dropped afterwards.
    pub fn block<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.bindings.borrow().len();
        let result = work();
        let mut bindings = self.bindings.borrow_mut();
        self.innermost
            .borrow_mut()
            .extend(bindings.drain(outer..).rev().map(|binding| (binding.name, binding.hides)));
        result
    }

    /// Lowers the body of a lambda that is a value, and so may run later.
    pub fn deferred(&self, body: impl FnOnce() -> Expr) -> Expr {
        let outer = self.lambdas.replace(self.lambdas.get() + 1);
        let body = body();
        self.lambdas.set(outer);
        body
    }

    /// Declares a name, and gives a handle to the binding.
    pub fn declare(&self, name: &'s str, local: Local, state: State) -> usize {
        let mut bindings = self.bindings.borrow_mut();
        let hides = self.innermost.borrow_mut().insert(name, Some(bindings.len())).flatten();
        bindings.push(Binding { name, local, state, cell: None, lambdas: self.lambdas.get(), hides });
        bindings.len() - 1
    }

    /// Moves a binding to a new state. Returns its local, and the local of its cell if a lambda needed one.
    pub fn advance(&self, handle: usize, state: State) -> (Local, Option<Local>) {
        let binding = &mut self.bindings.borrow_mut()[handle];
        binding.state = state;
        (binding.local, binding.cell)
    }

    /// The value of a name: its innermost binding that has a value by then, or else the host's variable.
    pub fn resolve(&self, b: &IrBuilder<'s>, name: &str) -> Expr {
        let mut bindings = self.bindings.borrow_mut();
        let (mut next, mut choices) = (self.innermost.borrow().get(name).copied().flatten(), Vec::new());
        while let Some(binding) = next.and_then(|at| bindings.get_mut(at)) {
            match (binding.state, binding.lambdas < self.lambdas.get()) {
                (State::Bound, _) | (State::Parallel, true) => {
                    choices.push(b.get(binding.local));
                    return if choices.len() == 1 {
                        choices.remove(0)
                    } else {
                        b.coalesce(Missing::Absent, choices)
                    };
                }
                (State::Pending, true) => {
                    let cell = *binding.cell.get_or_insert_with(|| b.local());
                    choices.push(b.nest(b.span(), || b.leaf(&cells::LOAD, [b.get(cell)])));
                }
                _ => {}
            }
            next = binding.hides;
        }
        let names = || bindings.iter().rev().take(CANDIDATES).map(|binding| binding.name);
        let mut message = format!("the variable `{name}` is not bound");
        let is_unknown = choices.is_empty() && b.library().variable(name).is_none();
        if is_unknown {
            message.extend(nearest(name, names()).map(|near| format!("; did you mean `{near}`?")));
        }
        let of_host = if choices.is_empty() { b.declared_among("", name, names()) } else { b.variable(name) };
        choices.push(of_host);
        choices.push(if is_unknown {
            b.mistake(None, message)
        } else {
            b.node(Node::Fail(None, message, Blame::Data))
        });
        b.coalesce(Missing::Absent, choices)
    }
}
