//! What logic and conditions say.

use jsonglot_ir::{Each, Expr, Form, Junction, Logic, Looping, Node, Op, Span, Verb};
use jsonglot_value::{Constant, Kind};

use super::Reader;
use super::pattern::{list, op};
use crate::Error;
use crate::translate::paraphrase::literal;
use crate::translate::site::Site;

/// Whether each item of an array is there only on some condition.
pub fn is_optional(items: &[Expr]) -> bool {
    let is_optional = |item: &Expr| matches!(&item.node, Node::If(_, arms, otherwise) if arms.len() == 1 && otherwise.constant().is_some_and(|it| it.is_absent()));
    !items.is_empty() && items.iter().all(is_optional)
}

fn is_filter(expr: &Expr) -> bool {
    matches!(&expr.node, Node::Loop(each) if matches!(each.each, Each::Filter(_)))
}

fn test(verb: Verb, operands: impl IntoIterator<Item = Form>) -> Form {
    Form { kind: Some(Kind::Bool), ..Form::new(verb, operands) }
}

/// The opposite of a test, without a `not` of a `not`.
fn negated(mut form: Form) -> Form {
    let is_negation =
        |form: &Form| matches!(form.verb, Verb::Not) && form.operands[0].kind == Some(Kind::Bool);
    match form.verb {
        Verb::Not if is_negation(&form) => form.operands.remove(0),
        Verb::Or if form.operands.iter().all(is_negation) => {
            test(Verb::And, form.operands.into_iter().map(negated))
        }
        _ => test(Verb::Not, [form]),
    }
}

impl Reader<'_> {
    /// An operand of which only the truth counts. Of a list that is made on the spot, that is whether it has an item.
    pub(super) fn test(&mut self, expr: &mut Expr, outer: Span, site: &mut Site) -> Result<Form, Error> {
        match &mut expr.node {
            Node::Array(items) if is_optional(items) => {
                let mut tests = Vec::new();
                for item in items {
                    let span = item.span;
                    tests.push(self.test(item.children_mut().swap_remove(0), span, site)?);
                }
                Ok(if tests.len() == 1 { tests.remove(0) } else { test(Verb::Or, tests) })
            }
            Node::Prim(Op::Is(Kind::Absent), _, tested) if tested.len() == 1 => {
                Ok(negated(self.exists(&mut tested[0], site)?))
            }
            Node::Loop(each) if matches!(each.each, Each::Filter(_)) => self.exists(expr, site),
            _ => self.operand(expr, outer, &[], site),
        }
    }

    /// Whether a path or a filter gives anything.
    pub(super) fn exists(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Form, Error> {
        let Form { verb, operands, .. } =
            if is_filter(expr) { self.each(expr, site)? } else { self.path(expr, site, false)? };
        match verb {
            Verb::Path(steps) => Ok(test(Verb::Exists(steps), operands)),
            Verb::Loop(Looping::Filter, item) => Ok(test(Verb::Loop(Looping::Any, item), operands)),
            _ => self.refuse(expr.span, "only a path or a filter can be tested for being there"),
        }
    }

    /// An array of items that are [optional](is_optional), as lists of one or none, one after another.
    pub(super) fn optional(&mut self, items: &mut [Expr], site: &mut Site) -> Result<Form, Error> {
        let mut parts = Vec::new();
        for item in items {
            let span = item.span;
            let condition = self.test(item.children_mut().swap_remove(0), span, site)?;
            let only = self.operand(item.children_mut().swap_remove(1), span, &[], site)?;
            parts.push(list(Verb::If, [condition, list(Verb::Array, [only]), list(Verb::Array, [])]));
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { op(Op::Append, parts) })
    }

    /// The forms that and, or and not may mean, likeliest first.
    pub(super) fn logic(
        &mut self,
        logic: Logic,
        exprs: &mut [Expr],
        span: Span,
        site: &mut Site,
    ) -> Result<Vec<Form>, Error> {
        if let (Junction::None, [Expr { node: Node::Prim(Op::Is(Kind::Null), _, tested), .. }]) =
            (logic.junction, &mut *exprs)
        {
            let operands = self.operands(tested, span, site)?.into_iter().chain([literal(Constant::NULL)]);
            return Ok(vec![op(Op::NotEqual, operands)]);
        }
        let operands = if logic.gives_operand {
            self.operands(exprs, span, site)?
        } else {
            exprs.iter_mut().map(|expr| self.test(expr, span, site)).collect::<Result<_, _>>()?
        };
        Ok(match (logic.junction, <[Form; 1]>::try_from(operands)) {
            (Junction::None, Ok([only])) => vec![negated(only)],
            (_, Ok([only])) if logic.gives_operand || only.kind == Some(Kind::Bool) => vec![only],
            (_, Ok(only)) => vec![Form::new(Verb::Truthy, only)],
            (junction, Err(none)) if none.is_empty() => vec![literal(junction != Junction::Any)],
            (Junction::None, Err(operands)) => vec![Form::new(Verb::Not, [Form::new(Verb::Or, operands)])],
            (junction, Err(operands)) => {
                // One that ends in something other than a truth chooses a value, as in `coupon or "none"`.
                let chooses = logic.gives_operand
                    && operands.last().and_then(|last| last.kind).is_some_and(|kind| kind != Kind::Bool);
                let choose = |rest, first: Form| match junction {
                    Junction::Any => Form::new(Verb::If, [first.clone(), first, rest]),
                    _ => Form::new(Verb::If, [first.clone(), rest, first]),
                };
                let ladder = operands.iter().rev().cloned().reduce(choose).filter(|_| chooses);
                let verb = if junction == Junction::All { Verb::And } else { Verb::Or };
                [Form::new(verb, operands)].into_iter().chain(ladder).collect()
            }
        })
    }
}
