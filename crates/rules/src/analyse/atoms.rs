//! Where the analysis stops: the tests that become atoms, and the expressions that become their subjects.

use std::rc::Rc;

use jsonglot_eval::policy::{OR_ABSENT, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Conversion, Operand};
use jsonglot_ir::{Expr, Local, Node, Op, Policy};

use super::compare::Comparison;
use super::wanted::Wanted;
use super::{Analysis, Fingerprint};
use crate::condition::{Atom, Condition, Role};
use crate::subject::{Path, Projection, Source};
use crate::verdicts::{Verdict, Verdicts};

/// An expression of more nodes than this, with what it reads, is no subject.
const MOST_NODES: usize = 256;

impl<'e> Analysis<'e> {
    /// The condition on a primitive of two operands, if it is a test against a constant.
    pub(super) fn comparison(
        &mut self,
        op: Op,
        policy: &'static Policy,
        [a, b]: [&'e Expr; 2],
        wanted: Wanted,
    ) -> Option<Condition> {
        let (is_swapped, constant, unknown) = match (&a.node, &b.node) {
            (_, Node::Const(constant)) => (false, constant, a),
            (Node::Const(constant), _) => (true, constant, b),
            _ => return None,
        };
        let is_test = op.is_comparison() || matches!(op, Op::In | Op::StartsWith);
        let constant = Some(constant).filter(|it| is_test && !it.has_verbatim())?.get();
        let operand = Operand::of(constant);
        let comparison = Comparison { op, policy, constant, operand, is_swapped, wanted, heap: self.heap };
        match op {
            Op::In if is_swapped => self.has_item(unknown, comparison),
            Op::StartsWith if is_swapped => None,
            _ => {
                let (verdicts, conversion) = comparison.verdicts();
                self.atom(unknown, conversion, |_| verdicts)
            }
        }
    }

    /// Whether a constant is in an unknown list.
    fn has_item(&mut self, list: &'e Expr, test: Comparison<'_>) -> Option<Condition> {
        let is_scalar = Class::of(test.constant).is(Classes::SCALAR);
        let is_never_in = |class| test.evaluate(class) < Verdict::Maybe;
        if self.walk.is_some()
            || !is_scalar
            || test.wanted.has_false()
            || !Classes::NULLISH.iter().all(is_never_in)
        {
            return None;
        }
        let (verdicts, _) = Comparison { op: Op::Equal, policy: &STRUCTURAL, ..test }.verdicts();
        let projection = Projection { items: Some(Path([].into(), &OR_ABSENT)), conversion: None };
        let subject = self.subject(self.source(list)?, projection);
        Some(Condition::of(Atom { subject, verdicts, role: Role::Items }).inexact())
    }

    /// The condition that is one atom about an expression, if that can be a subject.
    pub(super) fn atom(
        &mut self,
        expr: &'e Expr,
        conversion: Option<&'static Conversion>,
        verdicts: impl FnOnce(Role) -> Verdicts,
    ) -> Option<Condition> {
        let (source, items, role) = match (&self.walk, &expr.node) {
            (None, _) => {
                (self.source(expr)?, None, if self.is_field(expr) { Role::Field } else { Role::Computed })
            }
            (Some((item, source)), node) => {
                let lookup = if let Node::Path(.., lookup) = node { lookup } else { &OR_ABSENT };
                let (_, steps) = expr.as_path().filter(|(local, _)| local == item)?;
                (source.clone(), Some(Path(steps.into(), lookup)), Role::Items)
            }
        };
        let subject = self.subject(source, Projection { items, conversion });
        Some(Condition::of(Atom { subject, verdicts: verdicts(role), role }))
    }

    fn subject(&mut self, source: Rc<Source>, projection: Projection) -> u32 {
        *self.numbers.entry(projection.key(&source)).or_insert_with(|| {
            self.subjects.push((source, projection));
            self.subjects.len() as u32 - 1
        })
    }

    /// Whether it is a path, or one of the few functions of one that many rules are likely to have in common.
    fn is_field(&self, mut expr: &'e Expr) -> bool {
        use Op::*;
        loop {
            expr = match &self.resolved(expr).node {
                Node::Local(_) => return true,
                Node::Path(base, ..) => base,
                Node::Coalesce(_, operands)
                | Node::Prim(
                    Lower | Upper | Trim | Substring(_) | Cut(_) | Length(_) | Count | ToNumber | ToText,
                    _,
                    operands,
                ) if let [first, rest @ ..] = &operands[..]
                    && rest.iter().all(|it| it.constant().is_some()) =>
                {
                    first
                }
                _ => return false,
            }
        }
    }

    /// The expression inside the lets that it reads, if it is then a pure function of the input.
    pub(super) fn source(&self, expr: &Expr) -> Option<Rc<Source>> {
        let mut left = MOST_NODES;
        let mut closed = copy_within(expr, &mut left)?;
        // A local is numbered after those that its value reads, so the last is bound first.
        while let Some(local) = closed.free_locals().pop().filter(|&local| local != Local::INPUT) {
            let (value, span) = (copy_within(self.bound.get(&local)?, &mut left)?, closed.span);
            closed = Expr { node: Node::Let(local, Box::new([value, closed])), span };
        }
        let mut key = Fingerprint::default();
        key.expr(&closed)?;
        Some(Rc::new(Source { expr: closed, key: key.bytes }))
    }
}

/// A copy of an expression, if it has no more nodes than are left.
fn copy_within(expr: &Expr, left: &mut usize) -> Option<Expr> {
    fn count(expr: &Expr, left: &mut usize) -> Option<()> {
        *left = left.checked_sub(1)?;
        let mut fits = Some(());
        expr.for_each_child(|child| fits = fits.and_then(|()| count(child, left)));
        fits
    }
    count(expr, left).map(|()| expr.clone())
}
