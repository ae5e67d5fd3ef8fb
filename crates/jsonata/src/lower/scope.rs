//! Lowering variables. A variable is a plain local, unless it is assigned inside another expression or a closure could
//! see a later assignment. Then it is a mutable cell.

use std::fmt;

use foldhash::{HashMap, HashSet};
use jsonglot_eval::{cells, policy};
use jsonglot_ir::{Each, Expr, Local, Step};

use super::{Context, Lowerer};
use crate::functions;
use crate::leaves::sequence::TOGETHER;
use crate::parse::tree::{Ancestor, Form, Node};

/// How many names a misspelt one is compared with.
const MOST_SUGGESTED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'t> {
    Variable(&'t str),
    Ancestor(Ancestor),
    /// The item of a tuple.
    Focus,
}

/// Its key in a tuple.
impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Variable(name) => write!(f, "${name}"),
            Name::Ancestor(step) => write!(f, "%{}", step.range().start),
            Name::Focus => f.write_str("@"),
        }
    }
}

/// Where a name's value is.
#[derive(Clone, Copy)]
pub enum Binding {
    Local(Local),
    /// In the cell that the local holds.
    Cell(Local),
    /// In the tuple that the local holds.
    Tuple(Local),
    /// It is a field of each tuple that the local holds, and its value combines all of them.
    Tuples(Local),
}

#[derive(Default)]
pub struct Scope<'t> {
    bindings: HashMap<Name<'t>, Vec<Binding>>,
    /// The names in the order in which they were bound.
    trail: Vec<Name<'t>>,
}

impl<'t> Scope<'t> {
    pub fn bind(&mut self, name: Name<'t>, binding: Binding) {
        self.bindings.entry(name).or_default().push(binding);
        self.trail.push(name);
    }

    pub fn find(&self, name: Name<'t>) -> Option<Binding> {
        self.bindings.get(&name)?.last().copied()
    }

    /// The variables in the order in which they were bound, some perhaps twice.
    pub fn variables(&self) -> impl DoubleEndedIterator<Item = &'t str> {
        self.trail.iter().filter_map(|name| if let Name::Variable(name) = name { Some(*name) } else { None })
    }
}

/// Finds the variables of one frame that need cells.
#[derive(Default)]
struct Cells<'t> {
    needed: Vec<&'t str>,
    /// What the closures so far mention.
    captured: HashSet<&'t str>,
    visited: usize,
}

impl<'t> Cells<'t> {
    fn statement(&mut self, statement: &'t Node<'t>) {
        let Form::Assign(name, value) = &statement.form else { return self.visit(statement, true, None) };
        self.visit(value, true, None);
        if self.captured.contains(name) || self.captured.contains("eval") {
            self.needed.push(name);
        }
    }

    /// `closure` has the parameters of the innermost closure that the node is in.
    fn visit(&mut self, node: &'t Node<'t>, mut in_frame: bool, mut closure: Option<&'t [&'t str]>) {
        self.visited += 1 + closure.map_or(0, <[_]>::len) / 8;
        match &node.form {
            Form::Assign(name, _) if in_frame => self.needed.push(name),
            Form::Variable(name) if closure.is_some_and(|parameters| !parameters.contains(name)) => {
                self.captured.insert(name);
            }
            Form::Block(_) => in_frame = false,
            Form::Lambda(lambda) => (in_frame, closure) = (false, Some(&lambda.parameters[..])),
            Form::Transform(_) => (in_frame, closure) = (false, Some(&[][..])),
            _ => {}
        }
        node.for_each_child(|child| self.visit(child, in_frame, closure));
    }
}

impl<'t> Lowerer<'t> {
    /// Lowers something, and forgets what it binds.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.trail.len();
        let lowered = lower(self);
        for name in self.scope.trail.drain(outer..) {
            self.scope.bindings.get_mut(&name).and_then(Vec::pop);
        }
        lowered
    }

    /// Statements that share their variables: a block, a function's body or a program.
    pub(super) fn frame(
        &mut self,
        statements: &'t [Node<'t>],
        cx: Context,
        lower_last: impl FnOnce(&mut Self, &'t Node<'t>) -> Expr,
    ) -> Expr {
        let b = self.b;
        let Some((last, earlier)) = statements.split_last() else { return b.absent() };
        self.scoped(|this| {
            let mut definitions = Vec::new();
            let in_cells = this.make_cells(statements, &mut definitions);
            let plainly_assigned = |statement: &'t Node<'t>| match &statement.form {
                Form::Assign(name, value) if !in_cells.contains(name) => (Some(*name), &**value),
                _ => (None, statement),
            };
            for statement in earlier {
                let ((name, value), local) = (plainly_assigned(statement), b.local());
                definitions.push((local, this.value(value, cx)));
                name.into_iter()
                    .for_each(|name| this.scope.bind(Name::Variable(name), Binding::Local(local)));
            }
            let result = match plainly_assigned(last) {
                (Some(_), value) => this.value(value, cx),
                (None, _) => lower_last(this, last),
            };
            this.defined(definitions, result)
        })
    }

    /// Each cell starts with the value that its name has in the enclosing scope, which holds until the first
    /// assignment.
    fn make_cells(
        &mut self,
        statements: &'t [Node<'t>],
        definitions: &mut Vec<(Local, Expr)>,
    ) -> HashSet<&'t str> {
        let (b, mut cells, mut names) = (self.b, Cells::default(), HashSet::default());
        if self.survey.assigns {
            statements.iter().for_each(|statement| cells.statement(statement));
        }
        if let Err(stop) = b.heap().charge(2 * cells.visited) {
            b.stopped(stop);
        }
        for name in cells.needed.into_iter().filter(|&name| names.insert(name)) {
            let cell = b.local();
            let outer = self.known(name).or_else(|| b.library().is_open.then(|| b.variable(name)));
            definitions.push((cell, b.leaf(&cells::NEW, outer)));
            self.scope.bind(Name::Variable(name), Binding::Cell(cell));
        }
        names
    }

    /// Assigns to the cell that the innermost frame has for a name.
    pub(super) fn store(&self, name: &'t str, value: Expr) -> Expr {
        let mut bindings = self.scope.bindings.get(&Name::Variable(name)).into_iter().flatten().rev();
        match bindings.find(|binding| matches!(binding, Binding::Cell(_))) {
            Some(&Binding::Cell(cell)) => self.b.leaf(&cells::STORE, [self.b.get(cell), value]),
            _ => value,
        }
    }

    /// The value of a name that the program binds.
    pub(super) fn bound(&self, name: Name<'t>) -> Option<Expr> {
        self.scope.find(name).map(|binding| self.read(name, binding))
    }

    pub(super) fn read(&self, name: Name<'t>, binding: Binding) -> Expr {
        let b = self.b;
        let member = |tuple| b.path(b.get(tuple), [Step::key(&name.to_string())], &policy::OR_ABSENT);
        match binding {
            Binding::Local(local) => b.get(local),
            Binding::Cell(cell) => b.leaf(&cells::LOAD, [b.get(cell)]),
            Binding::Tuple(tuple) => member(tuple),
            Binding::Tuples(tuples) => {
                b.leaf(&TOGETHER, [b.each(Each::Map, b.walk(b.get(tuples), &policy::sequence::OVER), member)])
            }
        }
    }

    /// The value of a name that the program, the host or the language binds.
    pub(super) fn known(&mut self, name: &'t str) -> Option<Expr> {
        let declared = || self.b.library().variable(name).map(|_| self.b.variable(name));
        self.bound(Name::Variable(name)).or_else(declared).or_else(|| self.named_function(name))
    }

    pub(super) fn variable(&mut self, name: &'t str) -> Expr {
        self.known(name).unwrap_or_else(|| match name {
            crate::UNDEFINED => self.b.variable(name),
            _ => self.b.declared_among("$", name, self.names_in_reach()),
        })
    }

    /// The names in scope, as candidates for a misspelt one.
    pub(super) fn names_in_reach(&self) -> impl Iterator<Item = &'t str> {
        let names =
            functions::names(self.settings).map(|name| &name[1..]).chain(self.scope.variables().rev());
        names.take(if self.is_evaluated { 0 } else { MOST_SUGGESTED })
    }
}
