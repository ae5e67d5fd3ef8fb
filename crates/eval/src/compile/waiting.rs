//! Compiling a program so that it can [wait](crate::run::wait) for the host's functions.
//!
//! Only the nodes that may lead to such a call are affected. Each of their operands leaves its value on the trail.

use foldhash::HashSet;
use jsonglot_ir::{Expr, Node, Op};

use super::{Compiled, Compiler, Place, node};
use crate::run::Run;

/// The addresses of the nodes whose evaluation may wait.
pub(super) type Waiters = HashSet<usize>;

fn address(expr: &Expr) -> usize {
    std::ptr::from_ref(expr).addr()
}

/// Adds those in an expression, and says whether it is one.
pub(super) fn find(expr: &Expr, waiters: &mut Waiters) -> bool {
    let mut waits = match &expr.node {
        Node::Call(..) => true,
        Node::Leaf(leaf, _) => leaf.may_call(),
        _ => false,
    };
    expr.for_each_child(|child| waits |= find(child, waiters));
    waits && !matches!(expr.node, Node::Lambda(_)) && waiters.insert(address(expr))
}

/// The operands of a node that builds an array or an object, if they may overlap while they wait.
fn overlapping(expr: &Expr) -> Option<Vec<&Expr>> {
    match &expr.node {
        Node::Array(_) | Node::Object(_) => Some(expr.children()),
        Node::Prim(Op::Append, policy, _) if policy.overlaps => Some(expr.children()),
        _ => None,
    }
}

impl Compiler {
    pub(super) fn may_wait(&self, expr: &Expr) -> bool {
        self.waiters.contains(&address(expr))
    }

    /// Compiles what is evaluated for each item of a loop. It leaves marks only if it may wait itself.
    pub(super) fn loop_body(&mut self, body: &Expr) -> Compiled {
        let waits = self.may_wait(body);
        let outer = std::mem::replace(&mut self.leaves_marks, waits);
        let compiled = self.value(body);
        self.leaves_marks = outer;
        compiled
    }

    /// Like [`Compiler::kind`], in a program that may wait.
    #[inline(never)]
    pub(super) fn marked(&mut self, expr: &Expr, place: Place) -> Compiled {
        if let Some(compiled) = self.ready.remove(&address(expr)) {
            return compiled;
        }
        let waits = self.may_wait(expr);
        let leaves_mark = std::mem::replace(&mut self.leaves_marks, waits);
        let compiled = match overlapping(expr).filter(|_| waits) {
            Some(operands) => self.overlapped(expr, &operands),
            None => self.kind(expr, place),
        };
        self.leaves_marks = leaves_mark;
        // A tail call's value is not that of the node that makes it, so its operands leave their marks with its caller.
        if !leaves_mark || expr.is_atom() || (waits && place == Place::Tail) {
            return compiled;
        }
        node(expr.span, compiled, |compiled, run| run.marking(&mut |run| compiled.eval(run)))
    }

    /// The operands are evaluated together into slots, from which the ordinary node then takes them.
    fn overlapped(&mut self, expr: &Expr, operands: &[&Expr]) -> Compiled {
        let early = operands.iter().filter(|operand| !operand.is_atom()).map(|&operand| {
            let (compiled, slot) = (self.value(operand), self.scopes.add());
            self.ready.insert(address(operand), Compiled::slot(slot, operand.span));
            (compiled, slot)
        });
        let early: Box<[_]> = early.collect();
        node(expr.span, (early, self.kind(expr, Place::Inner)), |(early, build), run| {
            run.together(early.len(), &mut |run: &mut Run<'_>, position| {
                let (operand, slot) = &early[position];
                operand.eval(run).inspect(|&value| run.set(*slot, value))
            })?;
            build.eval(run)
        })
    }
}
