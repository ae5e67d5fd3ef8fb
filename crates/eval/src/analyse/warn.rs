//! What will go wrong with a program, for inputs of some shape: failures, and tests that always give the same.

use std::sync::Arc;

use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{Error, ErrorKind, Expr, Local, Node, Op, Policy, Span};
use jsonglot_syntax::internal::*;

use super::kinds::{Kinds, follow, prim, walk_rule};
use super::missing;

/// The warnings of a program whose input has this shape.
pub fn warnings(body: &Expr, shape: &Shape, source: &Arc<str>) -> Vec<Error> {
    let mut found = missing::warnings(body, shape);
    let checker = Checker { kinds: Kinds::of(body, [(Local::INPUT, shape.clone())]), source };
    // What follows from a path that is never there has been said already.
    let said: Vec<Span> = found.iter().map(|(_, span)| *span).collect();
    let is_said = |span: Span| said.iter().any(|inner| span.range().contains(&inner.range().start));
    checker.visit(body, &mut |message, span| {
        if !is_said(span) && !found.iter().any(|(known, at)| *at == span && known.message() == message) {
            found.push((Error::new(ErrorKind::Program, message), span));
        }
    });
    found.into_iter().map(|(warning, span)| warning.at(source, span)).collect()
}

struct Checker<'e> {
    kinds: Kinds<'e>,
    source: &'e str,
}

impl Checker<'_> {
    fn visit(&self, expr: &Expr, warn: &mut dyn FnMut(String, Span)) {
        let warning = match &expr.node {
            // A failure that is caught is meant.
            Node::Try(_, pair) => return self.visit(&pair[1], warn),
            Node::Prim(op, policy, operands) if operands.len() <= 3 => {
                self.failing(*op, policy, operands).or_else(|| self.constant(*op, policy, operands))
            }
            Node::Path(base, steps, lookup) => {
                let base = self.described(base);
                let fails = base.is_some_and(|base| {
                    follow(&base, steps, lookup, |_| Classes::UNKNOWN).classes.can_fail()
                });
                let is_refused = (lookup.facts)(Class::Object, steps).gives() == Classes::FAILS;
                (fails && is_refused && self.kinds.shape(expr).classes.can_fail())
                    .then(|| format!("{} may be missing here, which is an error", self.name(expr)))
            }
            Node::Loop(each) => self.described(&each.walk.source).and_then(|source| {
                let refused = source
                    .classes
                    .iter()
                    .filter(|&class| walk_rule(each.walk.over, class).gives() == Classes::FAILS);
                self.refusal(&each.walk.source, refused.collect(), "a loop")
            }),
            _ => None,
        };
        warning.into_iter().for_each(|message| warn(message, expr.span));
        jsonglot_value::with_stack(|| expr.for_each_child(|child| self.visit(child, warn)));
    }

    /// The shape of a path, if something is known of it.
    fn described(&self, expr: &Expr) -> Option<Shape> {
        let shape = self.kinds.shape(expr);
        let is_known = !(Classes::JSON - Class::Null).within(shape.classes)
            && !(Classes::JSON - Classes::CONTAINER).within(shape.classes);
        (expr.as_path().is_some() && is_known).then_some(shape)
    }

    fn name(&self, expr: &Expr) -> String {
        let steps =
            expr.as_path().map(|(_, steps)| steps.iter().map(ToString::to_string).collect::<String>());
        match (steps.filter(|steps| !steps.is_empty()), expr.constant()) {
            (Some(steps), _) => format!("`{}`", steps.trim_start_matches('.')),
            (_, Some(_)) => self.source.get(expr.span.range()).unwrap_or_default().into(),
            _ => "this value".into(),
        }
    }

    fn refusal(&self, operand: &Expr, refused: Classes, user: &str) -> Option<String> {
        let is = if self.kinds.shape(operand).classes.within(refused) { "is" } else { "may be" };
        (refused != Classes::NONE)
            .then(|| format!("{} {is} {refused} here, which is an error for {user}", self.name(operand)))
    }

    /// The kinds of a path for which an operation fails whatever the other operands are.
    fn failing(&self, op: Op, policy: &Policy, operands: &[Expr]) -> Option<String> {
        let shapes: Vec<_> = operands.iter().map(|operand| self.kinds.shape(operand)).collect();
        let refused = |at: usize| {
            let fails = |classes: Classes| {
                let mut shapes = shapes.clone();
                shapes[at] = shapes[at].only(classes);
                prim(op, policy, &shapes).classes == Classes::FAILS
            };
            let classes = self.described(&operands[at])?.classes;
            // An operand is to blame if it has a class that does not fail, or if all the others are constants.
            let is_alone =
                operands.iter().enumerate().all(|(other, it)| other == at || self.described(it).is_none());
            let refused: Classes =
                classes.iter().filter(|class| fails(Classes::of_kind(class.kind()))).collect();
            self.refusal(&operands[at], refused, &format!("`{op}`"))
                .filter(|_| is_alone || !classes.within(refused))
        };
        (0..operands.len()).find_map(refused)
    }

    /// An equality between a path and a constant that never holds.
    fn constant(&self, op: Op, policy: &Policy, operands: &[Expr]) -> Option<String> {
        let (Op::Equal | Op::NotEqual, [left, right]) = (op, operands) else { return None };
        let (path, other) = if left.constant().is_some() { (right, left) } else { (left, right) };
        let (shape, value) = (self.described(path)?, other.constant().filter(|it| !it.is_nullish())?);
        let verdicts = prim(op, policy, &[left, right].map(|it| self.kinds.shape(it))).classes;
        let present = shape.classes - Classes::NULLISH - Classes::FAILS;
        let texts = shape.texts.filter(|_| present.within(Classes::TEXT)).zip(value.as_str());
        if let Some((texts, _)) = texts.filter(|(texts, text)| !texts.contains(*text)) {
            let listed = texts.iter().take(8).map(|text| format!("{text:?}")).collect::<Vec<_>>().join(", ");
            return Some(format!(
                "{} is one of {listed}{} and never equals {value}",
                self.name(path),
                if texts.len() > 8 { ", ..." } else { "" }
            ));
        }
        let is_never = verdicts.meets(Classes::BOOL)
            && !verdicts.meets(Class::from(op == Op::Equal))
            && present != Classes::NONE;
        is_never.then(|| format!("{} is {present} and never equals {value}", self.name(path)))
    }
}
