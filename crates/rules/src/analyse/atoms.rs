//! Where the analysis stops: the tests that become atoms, and the expressions that become their subjects.

use std::rc::Rc;

use jsonglot_eval::policy::{OR_ABSENT, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Operand};
use jsonglot_ir::{Expr, Local, Node, Op, Policy};

use super::compare::Comparison;
use super::wanted::Wanted;
use super::{Analysis, Fingerprint};
use crate::condition::{Atom, Condition, Role};
use crate::subject::{Path, Projection, Source, Text};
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
        let is_test =
            op.is_comparison() || matches!(op, Op::In | Op::StartsWith | Op::EndsWith | Op::Contains);
        let constant = Some(constant).filter(|it| is_test && !it.has_verbatim())?.get();
        let operand = Operand::of(constant);
        let comparison = Comparison { op, policy, constant, operand, is_swapped, wanted, heap: self.heap };
        match op {
            Op::In if is_swapped && self.walk.is_none() => self.has_item(unknown, comparison),
            Op::StartsWith | Op::EndsWith | Op::Contains if is_swapped => None,
            _ => {
                let (verdicts, text) = match op {
                    Op::In | Op::Contains if (op == Op::In) == is_swapped => comparison.searching()?,
                    _ => comparison.verdicts(),
                };
                self.atom(unknown, text, |_| verdicts)
            }
        }
    }

    /// Whether a constant is in an unknown list, or in a string that is there instead.
    fn has_item(&mut self, list: &'e Expr, test: Comparison<'_>) -> Option<Condition> {
        let is_scalar = Class::of(test.constant).is(Classes::SCALAR);
        let is_never_in = |class| test.evaluate(class) < Verdict::Maybe;
        if !is_scalar || test.wanted.has_false() || !Classes::NULLISH.iter().all(is_never_in) {
            return None;
        }
        let (verdicts, _) = Comparison { op: Op::Equal, policy: &STRUCTURAL, ..test }.verdicts();
        let is_searched = test.needle().is_some() && test.evaluate(Class::EmptyText) < Verdict::Maybe;
        let text = if is_searched { Text::SearchedInstead } else { Text::AsItIs };
        let subject =
            self.subject(self.source(list)?, Projection { items: Some(Path([].into(), &OR_ABSENT)), text });
        Some(Condition::of(Atom { subject, verdicts, role: self.role(list), is_many: true }).inexact())
    }

    /// The condition that is one atom about an expression, if that can be a subject.
    pub(super) fn atom(
        &mut self,
        expr: &'e Expr,
        text: Text,
        verdicts: impl FnOnce(Role) -> Verdicts,
    ) -> Option<Condition> {
        let (source, items, role) = match (&self.walk, &expr.node) {
            (None, _) => (self.source(expr)?, None, self.role(expr)),
            (Some((item, source, role)), node) => {
                let lookup = if let Node::Path(.., lookup) = node { lookup } else { &OR_ABSENT };
                let (_, steps) = expr.as_path().filter(|(local, _)| local == item)?;
                (source.clone(), Some(Path(steps.into(), lookup)), *role)
            }
        };
        let projection = Projection { items, text };
        let (is_many, subject) = (projection.is_many(), self.subject(source, projection));
        Some(Condition::of(Atom { subject, verdicts: verdicts(role), role, is_many }))
    }

    fn subject(&mut self, source: Rc<Source>, projection: Projection) -> u32 {
        *self.numbers.entry(projection.key(&source)).or_insert_with(|| {
            self.subjects.push((source, projection));
            self.subjects.len() as u32 - 1
        })
    }

    /// A field is a path, or one of the few functions of one that many rules are likely to have in common.
    pub(super) fn role(&self, mut expr: &'e Expr) -> Role {
        use Op::*;
        loop {
            expr = match &self.resolved(expr).node {
                Node::Local(_) => return Role::Field,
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
                _ => return Role::Computed,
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
