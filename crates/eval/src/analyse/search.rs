//! Recognises a loop as a search: a list of conditions, at least one of which is an equality between a **key**, which
//! depends on the item, and a **probe**, which is the same for all items.

use jsonglot_ir::facts::{Class, Meaning};
use jsonglot_ir::{Each, Expr, Junction, Local, Loop, Node, Op, Policy, Truth};

use crate::cells;

/// The most nodes in a body that is looked into.
const LARGEST: usize = 400;
/// The most terms in a plan, and the most plans for a loop.
const MOST_TERMS: usize = 12;
const MOST_PLANS: usize = 8;

/// The truth value that a condition must have for the loop to do anything more with the item.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub truth: &'static Truth,
    pub verdict: bool,
}

/// One thing that a loop's body does, with its expressions as `E` and its locals as `L`.
#[derive(Clone)]
pub enum Term<E, L> {
    /// It binds a local to something of the item's.
    BindKey(L, E),
    /// It binds a local to something that is the same for all items.
    BindProbe(L, E),
    /// It tests something of the item's.
    TestKey(E, Wanted),
    /// It tests something that is the same for all items.
    TestProbe(E, Wanted),
    /// It compares a key and a probe.
    Compare(Comparison, [E; 2]),
}

/// How a key and a probe, in that order, are compared.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub op: Op,
    pub policy: &'static Policy,
    /// Whether the probe is the first operand.
    pub is_swapped: bool,
    pub wanted: Wanted,
}

impl Comparison {
    /// Whether it wants the two to be equal, or one to be in the other.
    pub fn is_equality(&self) -> bool {
        matches!((self.op, self.wanted.verdict), (Op::Equal | Op::In, true) | (Op::NotEqual, false))
    }

    /// Converts between `[key, probe]` and the order of the comparison's operands, in either direction.
    pub fn arrange<T>(&self, [first, second]: [T; 2]) -> [T; 2] {
        if self.is_swapped { [second, first] } else { [first, second] }
    }
}

/// The first things that the body does, in order, up to an equality. Once a term does not have its wanted value, the
/// body has no further visible effect and the loop skips the item.
#[derive(Clone, Default)]
pub struct Plan<'e> {
    pub terms: Vec<Term<&'e Expr, Local>>,
    /// The locals from outside the item that the keys read.
    pub reads: Vec<Local>,
    /// The locals that vary with the item.
    of_item: Vec<Local>,
    /// How many terms there are up to the last equality.
    useful: usize,
    /// Whether no more terms can be added.
    is_closed: bool,
}

/// The plans for a loop, if it is a search. The loop skips any item that fails all of them.
pub fn plans(each: &Loop) -> Vec<Plan<'_>> {
    let of_item = [Some(each.walk.item), each.walk.index, each.walk.key].into_iter().flatten().collect();
    let plan = Plan { of_item, ..Plan::default() };
    let mut plans = match each.each {
        _ if !is_simple(&each.body) => return Vec::new(),
        Each::Filter(truth) | Each::Find(truth) | Each::Any(truth) => {
            plan.condition(&each.body, Wanted { truth, verdict: true })
        }
        Each::All(truth) => plan.condition(&each.body, Wanted { truth, verdict: false }),
        Each::Map | Each::FlatMap => plan.value(&each.body),
        _ => return Vec::new(),
    };
    plans.iter_mut().for_each(|plan| plan.terms.truncate(plan.useful));
    if plans.iter().all(|plan| plan.useful > 0) { plans } else { Vec::new() }
}

/// Whether a body is small, and does not touch cells outside itself.
fn is_simple(body: &Expr) -> bool {
    let mut pending = vec![body];
    for _ in 0..LARGEST {
        match pending.pop() {
            None => return true,
            Some(Expr { node: Node::Leaf(leaf, _), .. }) if cells::changes(leaf) => break,
            Some(next) => next.for_each_child(|child| pending.push(child)),
        }
    }
    false
}

fn has_loop_or_call(expr: &Expr) -> bool {
    let mut found = false;
    expr.for_each(&mut |expr| {
        found |= matches!(expr.node, Node::Loop(_) | Node::Fold(_) | Node::Sort(_) | Node::Call(..));
    });
    found
}

impl Wanted {
    fn opposite(self) -> Self {
        Self { verdict: !self.verdict, ..self }
    }

    /// Whether an expression is a constant that is certainly not as wanted.
    fn rules_out(self, expr: &Expr) -> bool {
        let unwanted = Class::from(!self.verdict).into();
        expr.constant().is_some_and(|value| self.truth.rule(Class::of(value)).gives() == unwanted)
    }
}

impl<'e> Plan<'e> {
    fn is_of_item(&self, expr: &Expr) -> bool {
        self.of_item.iter().any(|&local| expr.uses(local))
    }

    /// Adds a term, unless evaluating it for all items might cost more than the equality before it saves.
    fn add(&mut self, term: Term<&'e Expr, Local>) {
        let (key, probe) = match term {
            Term::BindKey(_, key) | Term::TestKey(key, _) => (Some(key), None),
            Term::BindProbe(_, probe) | Term::TestProbe(probe, _) => (None, Some(probe)),
            Term::Compare(_, [key, probe]) => (Some(key), Some(probe)),
        };
        let mut reads = key.map(Expr::free_locals).unwrap_or_default();
        reads.retain(|local| !self.of_item.contains(local) && !self.reads.contains(local));
        let is_membership = |term: &Term<_, _>| matches!(term, Term::Compare(it, _) if it.op == Op::In);
        self.is_closed |= self.terms.len() == MOST_TERMS
            || (is_membership(&term) && self.terms.iter().any(is_membership))
            || (self.useful > 0 && (!reads.is_empty() || key.into_iter().chain(probe).any(has_loop_or_call)));
        if self.is_closed {
            return;
        }
        match term {
            Term::BindKey(local, _) => self.of_item.push(local),
            Term::Compare(comparison, _) if comparison.is_equality() => self.useful = self.terms.len() + 1,
            _ => {}
        }
        self.reads.extend(reads);
        self.terms.push(term);
    }

    fn bind(mut self, local: Local, value: &'e Expr) -> Self {
        self.add(if self.is_of_item(value) {
            Term::BindKey(local, value)
        } else {
            Term::BindProbe(local, value)
        });
        self
    }

    /// Extends the plan with the body of a loop that skips an item whose body gives no value.
    fn value(self, body: &'e Expr) -> Vec<Self> {
        match &body.node {
            Node::Let(local, pair) => self.bind(*local, &pair[0]).value(&pair[1]),
            Node::Leaf(leaf, operands)
                if let ([operand], Meaning::Regather(_)) = (&operands[..], leaf.meaning()) =>
            {
                self.value(operand)
            }
            Node::If(truth, arms, otherwise)
                if let [[test, _]] = &arms[..]
                    && otherwise.constant().is_some_and(|value| value.is_absent()) =>
            {
                self.condition(test, Wanted { truth, verdict: true })
            }
            _ => vec![self],
        }
    }

    fn condition(mut self, expr: &'e Expr, wanted: Wanted) -> Vec<Self> {
        let term = match &expr.node {
            _ if self.is_closed => return vec![self],
            _ if !self.is_of_item(expr) => Term::TestProbe(expr, wanted),
            Node::Let(local, pair) => return self.bind(*local, &pair[0]).condition(&pair[1], wanted),
            Node::Logic(logic, operands)
                if !logic.gives_operand || std::ptr::eq(logic.truth, wanted.truth) =>
            {
                let verdict = wanted.verdict != (logic.junction == Junction::None);
                let each = Wanted { truth: logic.truth, verdict };
                if operands.len() == 1 || (logic.junction == Junction::All) == verdict {
                    return self.all(operands.iter().map(|operand| (operand, each)));
                } else if let Some(plans) = self.any(operands, each) {
                    return plans;
                }
                Term::TestKey(expr, wanted)
            }
            Node::If(truth, arms, otherwise) if let [[test, then]] = &arms[..] => {
                let taken = Wanted { truth, verdict: true };
                if wanted.rules_out(otherwise) {
                    return self.all([(test, taken), (then, wanted)]);
                } else if wanted.rules_out(then) {
                    return self.all([(test, taken.opposite()), (&**otherwise, wanted)]);
                }
                Term::TestKey(expr, wanted)
            }
            &Node::Prim(op, policy, ref operands)
                if let [first, second] = &operands[..]
                    && (op.is_comparison()
                        || matches!(op, Op::In | Op::Contains | Op::StartsWith | Op::EndsWith))
                    && self.is_of_item(first) != self.is_of_item(second)
                    && first.constant().or(second.constant()).is_none() =>
            {
                let comparison = Comparison { op, policy, is_swapped: self.is_of_item(second), wanted };
                Term::Compare(comparison, comparison.arrange([first, second]))
            }
            _ => Term::TestKey(expr, wanted),
        };
        self.add(term);
        vec![self]
    }

    /// Goes on with conditions that must all be as wanted.
    fn all(self, conditions: impl IntoIterator<Item = (&'e Expr, Wanted)>) -> Vec<Self> {
        conditions.into_iter().fold(vec![self], |plans, (condition, wanted)| {
            plans.into_iter().flat_map(|plan| plan.condition(condition, wanted)).collect()
        })
    }

    /// For conditions of which any one may hold: one plan for each, provided that there is no equality yet and each of
    /// them has one.
    fn any(&self, conditions: &'e [Expr], wanted: Wanted) -> Option<Vec<Self>> {
        if self.useful > 0 {
            return None;
        }
        let plans: Vec<_> = conditions.iter().flat_map(|it| self.clone().condition(it, wanted)).collect();
        ((1..=MOST_PLANS).contains(&plans.len()) && plans.iter().all(|plan| plan.useful > 0)).then_some(plans)
    }
}
