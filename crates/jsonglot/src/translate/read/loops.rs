//! What loops, folds and sorts say.

use jsonglot_ir::{
    Each, Expr, Form, Junction, Local, Looping, Node, Op, Reach, SortBy, Span, Step, Verb, Walk,
};
use jsonglot_value::Kind;

use super::Reader;
use super::pattern::{descendant, list, op};
use crate::Error;
use crate::internal::*;
use crate::translate::paraphrase::literal;
use crate::translate::samples::{self, Classes};
use crate::translate::site::Site;

/// The local that an expression reads and the steps from there, if that is all it does.
fn as_path(expr: &Expr) -> Option<(Local, &[Step])> {
    match &expr.node {
        Node::Local(local) => Some((*local, &[])),
        Node::Path(base, steps, _) if let Node::Local(local) = base.node => Some((local, steps)),
        _ => None,
    }
}

/// The path that a comparison of two items is by and whether it descends, if it is as plain as `a.p > b.p`.
fn compared(after: &Expr, item: Local, other: Local) -> Option<(&[Step], bool)> {
    match &after.node {
        Node::Logic(logic, operands) if logic.junction != Junction::None && operands.len() == 1 => {
            compared(&operands[0], item, other)
        }
        Node::Prim(which @ (Op::Less | Op::Greater), _, operands) if let [left, right] = &operands[..] => {
            let ((left, steps), (right, other_steps)) = (as_path(left)?, as_path(right)?);
            let is_plain = steps == other_steps && [[item, other], [other, item]].contains(&[left, right]);
            is_plain.then_some((steps, (*which == Op::Less) == (left == item)))
        }
        _ => None,
    }
}

/// A key that is a path from the item stays in the pattern, as some targets sort by nothing else.
fn sort_key(item: Local, steps: &[Step], site: &mut Site) -> Form {
    let item = Form::new(Verb::Local(item), []);
    if steps.is_empty() {
        return item;
    }
    if let Some(source) = site.holes.first_mut().filter(|source| source.operand.always.is_none()) {
        source.samples.extend(samples::for_sort(steps));
    }
    Form::new(Verb::Path(steps.into()), [item])
}

impl Reader<'_> {
    /// Reads a walk's source, and brings its item into scope.
    fn source(&mut self, walk: &mut Walk, outer: Span, site: &mut Site) -> Result<Form, Error> {
        let source = self.operand(&mut walk.source, outer, &[], site)?;
        let operand = site.hole_of(&source).map(|hole| &site.holes[hole].operand);
        let is_grouped =
            operand.is_some_and(|operand| matches!(operand.form.verb, Verb::Loop(Looping::GroupBy, _)));
        let classes = operand
            .map_or_else(|| source.literal().map_or(Classes::JSON, Classes::of), |operand| operand.gives);
        self.bind(
            walk.item,
            if is_grouped { Classes::LISTS } else { classes.of_items() },
            is_grouped.then_some(Kind::Array),
        );
        Ok(source)
    }

    pub(super) fn each(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Form, Error> {
        let span = expr.span;
        let Node::Loop(each) = &mut expr.node else { return self.refuse(span, "it is no loop") };
        let (source, item) = (self.source(&mut each.walk, span, site)?, each.walk.item);
        let converts_key = matches!(
            (each.each, &each.body.node),
            (Each::GroupBy, Node::Prim(Op::ToText, ..) | Node::Leaf(..))
        );
        let is_added = converts_key
            && each.body.children().first().is_some_and(|key| [key.span, span].contains(&each.body.span));
        let body =
            self.operand(descendant(&mut each.body, if is_added { &[0] } else { &[] }), span, &[item], site)?;
        let gives_lists = site.hole_of(&body).is_some_and(|hole| {
            body.kind == Some(Kind::Array) && !matches!(site.holes[hole].operand.form.verb, Verb::Array)
        });
        let looping = match each.each {
            Each::Any(_) if body.literal().and_then(|body| body.as_bool()) == Some(true) => {
                return Ok(op(Op::Greater, [op(Op::Count, [source]), literal(0.0)]));
            }
            Each::MapValues if body.is_local(item) => return Ok(source),
            Each::FlatMap if each.walk.over.reach != Reach::Single || gives_lists => Looping::FlatMap,
            Each::Map | Each::FlatMap => Looping::Map,
            Each::MapValues => Looping::MapValues,
            Each::Filter(_) | Each::Choose(_) => Looping::Filter,
            Each::Find(_) => Looping::Find,
            Each::Any(_) => Looping::Any,
            Each::All(_) => Looping::All,
            Each::GroupBy => Looping::GroupBy,
            Each::Unique => Looping::Unique,
        };
        Ok(Form::new(Verb::Loop(looping, item), [source, body]))
    }

    pub(super) fn fold_or_sort(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Form, Error> {
        let span = expr.span;
        match &mut expr.node {
            Node::Fold(fold) => {
                let (source, total, item) =
                    (self.source(&mut fold.walk, span, site)?, fold.accumulator, fold.walk.item);
                let start = self.operand(&mut fold.start, span, &[], site)?;
                self.bind(total, Classes::JSON, None);
                let is_total = |operand: &Expr| matches!(operand.node, Node::Local(local) if local == total);
                if let Node::Prim(which @ (Op::Add | Op::Multiply), _, operands) = &mut fold.body.node
                    && start.literal().is_some_and(|start| start.as_f64().is_some())
                    && let Some(term) =
                        operands.iter().position(is_total).and_then(|at| operands.get_mut(1 - at))
                    && !term.uses(total)
                {
                    let (which, (of_all, neutral)) =
                        (*which, if *which == Op::Add { (Op::Sum, 0) } else { (Op::Product, 1) });
                    let term = self.operand(term, fold.body.span, &[item], site)?;
                    let all = op(
                        of_all,
                        [if term.is_local(item) {
                            source
                        } else {
                            list(Verb::Loop(Looping::Map, item), [source, term])
                        }],
                    );
                    return Ok(if start.integer() == Some(neutral) { all } else { op(which, [start, all]) });
                }
                Ok(Form::new(
                    Verb::Fold(total, item),
                    [source, start, self.operand(&mut fold.body, span, &[total, item], site)?],
                ))
            }
            Node::Sort(sort) => {
                let (mut operands, item, mut descending) =
                    (vec![self.source(&mut sort.walk, span, site)?], sort.walk.item, Vec::new());
                let keys = match &mut sort.by {
                    SortBy::Keys(_, keys) => keys,
                    SortBy::Comparison(other, after) => {
                        let Some((steps, descends)) = compared(after, item, *other) else {
                            return self
                                .refuse(span, "only a comparison by one path, with `<` or `>`, translates");
                        };
                        operands.push(sort_key(item, steps, site));
                        return Ok(Form::new(Verb::Sort(item, vec![descends]), operands));
                    }
                };
                for key in keys {
                    let is_fixed = key.descending.children().iter().all(|child| child.constant().is_some())
                        && !matches!(key.descending.node, Node::Local(_));
                    let fixed = is_fixed
                        .then(|| {
                            self.translator.builder.assemble(key.descending.clone()).eval_str("null").ok()
                        })
                        .flatten();
                    let Some(fixed) = fixed else { return self.refuse(span, "the direction is computed") };
                    descending.push(fixed == "true");
                    operands.push(match as_path(&key.key) {
                        Some((local, steps)) if local == item => sort_key(item, steps, site),
                        _ => self.operand(&mut key.key, span, &[item], site)?,
                    });
                }
                Ok(Form::new(Verb::Sort(item, descending), operands))
            }
            _ => self.refuse(span, "it is no fold or sort"),
        }
    }
}
