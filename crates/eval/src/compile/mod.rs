//! From the IR to a tree of closures that runs without looking up a name.

pub mod call;
mod construct;
mod control;
pub mod direct;
mod fold;
mod loops;
mod once;
mod prims;
mod scope;
pub mod search;
mod sort;
mod waiting;
mod walk;

use foldhash::HashMap;
use jsonglot_ir::{Expr, Local, Lookup, Node, Span, Step};
use jsonglot_value::{Constant, Outcome, Value, with_stack};

use crate::policy::OR_ABSENT;
use crate::run::Run;
use scope::Scopes;

/// The stack is checked once in this many levels of the tree.
const LEVELS_PER_CHECK: usize = 24;

/// A compiled expression. The cheapest kinds are evaluated in place by their parents, without a call.
pub enum Compiled {
    /// A constant.
    Const(Constant),
    /// A local, or a path from one.
    Read(Read),
    /// Anything else.
    Other(Box<dyn Eval>),
}

/// A slot, or a path from one.
pub struct Read {
    slot: usize,
    steps: Box<[Step]>,
    lookup: &'static Lookup,
    span: Span,
    /// The same path, remembered, for when it is not quickly followed.
    once: Option<Box<once::Once>>,
}

impl Read {
    #[inline(always)]
    fn eval<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a> {
        match self.fast_path(run) {
            Some(part) => Ok(part),
            None => self.slowly(run),
        }
    }

    /// The fast path: the value, if each step finds its member at the cached position.
    #[inline(always)]
    fn fast_path<'a>(&self, run: &Run<'a>) -> Option<Value<'a>> {
        let follow = |value, step: &Step| step.follow_hinted(value, run.heap);
        self.steps.iter().try_fold(run.get(self.slot), follow).filter(|part| !part.is_marked())
    }

    #[cold]
    #[inline(never)]
    fn slowly<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a> {
        if let Some(once) = &self.once {
            return once.eval(run).map_err(|stop| run.blame(self.span, stop));
        }
        self.lookup
            .follow(run.get(self.slot), &self.steps, run.heap)
            .map_err(|stop| run.blame(self.span, stop))
    }
}

pub trait Eval: Send + Sync {
    fn eval<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a>;
}

impl Compiled {
    fn slot(slot: usize, span: Span) -> Self {
        Self::Read(Read { slot, steps: Box::default(), lookup: &OR_ABSENT, span, once: None })
    }

    /// Evaluates it.
    #[inline(always)]
    pub fn eval<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a> {
        match self {
            Compiled::Const(constant) => Ok(constant.get()),
            Compiled::Read(read) => read.eval(run),
            Compiled::Other(node) => node.eval(run),
        }
    }
}

/// A closure and its state. The state is kept apart so that results may borrow from it.
struct Closure<S, F> {
    state: S,
    span: Span,
    eval: F,
}

impl<S: Send + Sync, F: for<'a> Fn(&'a S, &mut Run<'a>) -> Outcome<'a> + Send + Sync> Eval for Closure<S, F> {
    fn eval<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a> {
        (self.eval)(&self.state, run).map_err(|stop| run.blame(self.span, stop))
    }
}

/// A node that calls a closure on its state. A fault that no child has claimed is reported at this node's span.
fn node<S: Send + Sync + 'static>(
    span: Span,
    state: S,
    eval: impl for<'a> Fn(&'a S, &mut Run<'a>) -> Outcome<'a> + Send + Sync + 'static,
) -> Compiled {
    Compiled::Other(Box::new(Closure { state, span, eval }))
}

/// A subtree that grows the stack if necessary, both when it is evaluated and when it is dropped.
struct Deep(Compiled);

impl Drop for Deep {
    fn drop(&mut self) {
        with_stack(|| self.0 = Compiled::Const(Constant::ABSENT));
    }
}

/// A compiled program.
pub struct Root {
    /// The expression.
    pub code: Compiled,
    /// How many slots it needs. The first are those of the locals that it was given.
    pub slots: usize,
    /// The steps that it takes outside loops and calls.
    pub weight: usize,
}

/// Compiles an expression whose free locals are `given`. If it `indexes`, its searches may use hash indexes.
pub fn compile(expr: &Expr, given: impl IntoIterator<Item = Local>, indexes: bool) -> Root {
    Compiler { indexes, ..Compiler::default() }.root(expr, given)
}

/// Like [`compile`], for [`Run::resume`]. Loops and calls that may wait do not free their garbage.
pub fn compile_waiting(expr: &Expr, given: impl IntoIterator<Item = Local>) -> Root {
    let mut compiler = Compiler { indexes: true, ..Compiler::default() };
    waiting::find(expr, &mut compiler.waiters);
    compiler.root(expr, given)
}

/// Whether an expression is in tail position.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Tail,
    Inner,
}

#[derive(Default)]
struct Compiler {
    scopes: Scopes,
    depth: usize,
    /// The steps of the nodes compiled so far that no enclosing node has charged for yet.
    weight: usize,
    indexes: bool,
    /// How many loops and lambdas are around what is being compiled, and how many searches.
    repeats: usize,
    searches: usize,
    /// Empty unless the program is compiled to wait.
    waiters: waiting::Waiters,
    /// Whether the node around what is being compiled may wait.
    leaves_marks: bool,
    /// What stands for the operands that have been compiled ahead of their node, by their addresses.
    ready: HashMap<usize, Compiled>,
}

impl Compiler {
    fn root(mut self, expr: &Expr, given: impl IntoIterator<Item = Local>) -> Root {
        for local in given {
            self.scopes.bind(local);
        }
        let code = self.value(expr);
        Root { code, slots: self.scopes.slots(), weight: self.weight }
    }

    /// Whether a search that is compiled now may be done often enough for an index.
    fn may_index(&self) -> bool {
        self.indexes && self.repeats > 0
    }

    /// Like [`Compiler::weighed`], for what is evaluated again and again.
    fn repeated<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        self.repeats += 1;
        let compiled = self.weighed(compile);
        self.repeats -= 1;
        compiled
    }

    fn value(&mut self, expr: &Expr) -> Compiled {
        self.expr(expr, Place::Inner)
    }

    fn values(&mut self, exprs: &[Expr]) -> Box<[Compiled]> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Returns what `compile` builds, with the steps that one evaluation of it takes. The caller must charge them.
    fn weighed<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = std::mem::replace(&mut self.weight, 1);
        let compiled = compile(self);
        (compiled, std::mem::replace(&mut self.weight, outer))
    }

    fn expr(&mut self, expr: &Expr, place: Place) -> Compiled {
        self.weight += 1;
        self.depth += 1;
        let kind = if self.waiters.is_empty() { Self::kind } else { Self::marked };
        let compiled = if self.depth.is_multiple_of(LEVELS_PER_CHECK) && !expr.is_atom() {
            let deep = Deep(with_stack(|| kind(self, expr, place)));
            node(expr.span, deep, |deep, run| run.heap.with_stack(|| deep.0.eval(run)))
        } else {
            kind(self, expr, place)
        };
        self.depth -= 1;
        compiled
    }

    /// The larger cases are not inlined. This recurses, and WebAssembly has only a small stack for its frames.
    fn kind(&mut self, expr: &Expr, place: Place) -> Compiled {
        let span = expr.span;
        match &expr.node {
            Node::Const(constant) => Compiled::Const(constant.clone()),
            Node::Local(local) => self
                .scopes
                .slot(*local)
                .map_or(Compiled::Const(Constant::ABSENT), |slot| Compiled::slot(slot, span)),
            Node::Let(local, pair) => self.binding(span, *local, pair, place),
            Node::Once(memo, value) => self.once(span, memo, value),
            Node::Path(base, steps, lookup) => self.path(span, base, steps, lookup),
            Node::If(truth, arms, otherwise) => self.ladder(span, truth, arms, otherwise, place),
            Node::Logic(logic, operands) => self.logic(span, *logic, operands),
            Node::Coalesce(missing, operands) => self.coalesce(span, *missing, operands, place),
            Node::Try(local, pair) => self.attempt(span, *local, pair),
            Node::Fail(code, message, _) => control::fail(span, *code, message),
            Node::Array(items) => self.array(span, items),
            Node::Object(members) => self.object(span, members),
            Node::Loop(each) => self.each(span, each),
            Node::Fold(fold) => self.fold(span, fold),
            Node::Sort(sort) => self.sort(span, sort),
            Node::Lambda(lambda) => self.lambda(span, lambda),
            Node::Call(otherwise, operands) => self.call(span, otherwise, operands, place),
            Node::Prim(op, policy, operands) => self.prim(span, *op, policy, operands),
            Node::Leaf(leaf, operands) => self.leaf(span, leaf, operands),
        }
    }

    fn path(&mut self, span: Span, base: &Expr, steps: &[Step], lookup: &'static Lookup) -> Compiled {
        self.weight += steps
            .iter()
            .map(|step| 1 + step.name.as_ref().map_or(0, |name| name.as_str().len() / 16))
            .sum::<usize>();
        match self.value(base) {
            Compiled::Read(read) if read.steps.is_empty() => {
                Compiled::Read(Read { steps: steps.into(), lookup, span, ..read })
            }
            base => node(span, (base, steps.to_vec()), |(base, steps), run| {
                lookup.follow(base.eval(run)?, steps, run.heap)
            }),
        }
    }
}
