//! What each kind of node says.

use jsonglot_ir::{Each, Expr, Form, Local, Looping, Missing, Node, Op, Span, Step, TextUnit, Verb};
use jsonglot_value::{Constant, Kind};

use super::Reader;
use super::condition::is_optional;
use crate::Error;
use crate::internal::*;
use crate::translate::paraphrase::literal;
use crate::translate::samples::{self, Classes};
use crate::translate::site::Site;
use crate::translate::wrapper::Meaning;

pub(super) fn op(op: Op, operands: impl IntoIterator<Item = Form>) -> Form {
    Form::new(Verb::Op(op), operands)
}

pub(super) fn list(verb: Verb, operands: impl IntoIterator<Item = Form>) -> Form {
    Form { kind: Some(Kind::Array), ..Form::new(verb, operands) }
}

/// The item of a loop that gives each item as many times as some function of a verdict says. Where the verdict is
/// a truth, that is a filter.
pub fn as_filter(expr: &Expr) -> Option<Local> {
    let Node::Loop(outer) = &expr.node else { return None };
    let Node::Leaf(_, operands) = &outer.body.node else { return None };
    let [Expr { node: Node::Local(item), .. }, times @ Expr { node: Node::Leaf(..), .. }] = &operands[..]
    else {
        return None;
    };
    let has_verdict = times
        .children()
        .first()
        .is_some_and(|count| matches!(&count.node, Node::Leaf(_, operands) if !operands.is_empty()));
    (matches!(outer.each, Each::FlatMap) && *item == outer.walk.item && has_verdict).then_some(*item)
}

/// The child at the first position, its child at the second, and so on.
pub(super) fn descendant<'e>(expr: &'e mut Expr, positions: &[usize]) -> &'e mut Expr {
    positions.iter().fold(expr, |expr, &position| expr.children_mut().swap_remove(position))
}

impl Reader<'_> {
    pub(super) fn operands(
        &mut self,
        exprs: &mut [Expr],
        outer: Span,
        site: &mut Site,
    ) -> Result<Vec<Form>, Error> {
        exprs.iter_mut().map(|expr| self.operand(expr, outer, &[], site)).collect()
    }

    /// The forms that an operator may mean, likeliest first, with holes for its operands.
    pub(super) fn patterns(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Vec<Form>, Error> {
        let span = expr.span;
        if let Node::Let(_, pair) = &expr.node
            && let Some(item) = as_filter(&pair[1])
        {
            let source = self.operand(descendant(expr, &[0]), span, &[], site)?;
            self.bind(item, Classes::JSON, None);
            let test = self.operand(descendant(expr, &[1, 1, 1, 0, 0]), span, &[item], site)?;
            return Ok(vec![Form::new(Verb::Loop(Looping::Filter, item), [source, test])]);
        }
        Ok(vec![match &mut expr.node {
            Node::Const(_) | Node::Local(_) | Node::Let(..) => {
                self.operand(expr, Span::default(), &[], site)?
            }
            Node::Path(..) => self.path(expr, site, false)?,
            Node::If(_, arms, otherwise) => {
                let mut operands = Vec::new();
                for [condition, result] in arms {
                    operands
                        .extend([self.test(condition, span, site)?, self.operand(result, span, &[], site)?]);
                }
                operands.push(self.operand(otherwise, span, &[], site)?);
                Form::new(Verb::If, operands)
            }
            Node::Logic(logic, operands) => return self.logic(*logic, operands, span, site),
            Node::Prim(Op::Is(Kind::Absent), _, tested) if tested.len() == 1 => {
                Form::new(Verb::Not, [self.exists(&mut tested[0], site)?])
            }
            Node::Coalesce(missing, operands) => {
                let [first, rest @ ..] = &mut operands[..] else {
                    return Ok(vec![literal(Constant::ABSENT)]);
                };
                let verb = if *missing == Missing::Absent { Verb::Default } else { Verb::Coalesce };
                let operands = [self.path(first, site, false)?]
                    .into_iter()
                    .chain(self.operands(rest, span, site)?)
                    .collect::<Vec<_>>();
                operands
                    .into_iter()
                    .rev()
                    .reduce(|fallback, value| Form::new(verb.clone(), [value, fallback]))
                    .unwrap_or(literal(false))
            }
            Node::Array(items) if is_optional(items) => self.optional(items, site)?,
            Node::Array(items) => Form::new(Verb::Array, self.operands(items, span, site)?),
            Node::Object(members) => {
                let keys = members
                    .iter()
                    .map(|[key, _]| Some(key.constant()?.as_str()?.to_owned()))
                    .collect::<Option<Vec<_>>>();
                let Some(keys) = keys else { return self.refuse(span, "a key is computed") };
                let values = members.iter_mut().map(|[_, value]| self.operand(value, span, &[], site));
                Form::new(Verb::Object(keys), values.collect::<Result<Vec<_>, _>>()?)
            }
            Node::Loop(_) => self.each(expr, site)?,
            Node::Fold(_) | Node::Sort(_) => self.fold_or_sort(expr, site)?,
            Node::Prim(Op::Append, _, parts) if !parts.is_empty() => self.listed(expr, span, site)?,
            Node::Prim(which, _, operands) => return self.prim(*which, operands, span, site),
            Node::Leaf(leaf, operands) => match self.translator.meaning(leaf, operands.len()) {
                Meaning::Op(which) => return self.prim(which, operands, span, site),
                Meaning::Unique => {
                    let item = self.unit.local();
                    Form::new(
                        Verb::Loop(Looping::Unique, item),
                        self.operands(operands, span, site)?
                            .into_iter()
                            .chain([Form::new(Verb::Local(item), [])]),
                    )
                }
                _ => {
                    let name = self.translator.written(span).unwrap_or_else(|| "it".into());
                    return self.refuse(span, &format!("{name} is not among the operators that translate"));
                }
            },
            Node::Fail(_, message) => return self.refuse(span, message),
            Node::Try(..) => return self.refuse(span, "catching an error does not translate"),
            _ => return self.refuse(span, "functions as values are not translated"),
        }])
    }

    /// An operand that stays in the pattern if it is a path. One that goes through arrays is a loop if its base is
    /// a list, or if a list is wanted of it.
    pub(super) fn path(&mut self, expr: &mut Expr, site: &mut Site, wants_list: bool) -> Result<Form, Error> {
        let span = expr.span;
        let Node::Path(base, steps, lookup) = &mut expr.node else {
            return self.operand(expr, Span::default(), &[], site);
        };
        let mut base = self.operand(base, span, &[], site)?;
        let is_list = base.kind == Some(Kind::Array);
        if let Some(hole) = site.hole_of(&base) {
            let operand = &site.holes[hole].operand;
            let is_subject = operand.form.as_path().is_some() && site.subject.is_none();
            if operand.always.is_none() {
                site.holes[hole].samples =
                    samples::for_path(steps, if is_list { Classes::LISTS } else { operand.gives });
            }
            if is_subject {
                (site.subject, base.verb) = (Some(hole), Verb::Local(Local::INPUT));
            }
        }
        let path = |base, steps: &[Step]| {
            if steps.is_empty() { base } else { Form { span, ..Form::new(Verb::Path(steps.into()), [base]) } }
        };
        let each = if is_list {
            0
        } else if wants_list && steps.len() > 1 {
            steps.len() - 1
        } else {
            steps.len()
        };
        if !lookup.spreads.is_some() || steps.get(each).is_none_or(|step| step.index.is_some()) {
            return Ok(path(base, steps));
        }
        let item = self.unit.local();
        Ok(list(
            Verb::Loop(Looping::Map, item),
            [path(base, &steps[..each]), path(Form::new(Verb::Local(item), []), &steps[each..])],
        ))
    }

    /// An operand that stays in the pattern if it is a list that is written out.
    fn listed(&mut self, expr: &mut Expr, outer: Span, site: &mut Site) -> Result<Form, Error> {
        let span = expr.span;
        let is_bracketed =
            self.translator.program.source().get(span.range()).is_some_and(|text| text.starts_with('['));
        match &mut expr.node {
            Node::Array(items) if !items.iter().all(|item| item.constant().is_some()) => {
                Ok(list(Verb::Array, self.operands(items, span, site)?))
            }
            // Brackets that splice in any arrays among their items.
            Node::Prim(Op::Append, _, parts)
                if is_bracketed && !self.translator.builder.frontend().is_json() =>
            {
                let mut runs: Vec<Form> = Vec::new();
                for part in parts {
                    let part = if let Node::Array(items) = &mut part.node {
                        list(Verb::Array, self.operands(items, span, site)?)
                    } else {
                        self.operand(part, span, &[], site)?
                    };
                    let part = if part.kind == Some(Kind::Array) { part } else { list(Verb::Array, [part]) };
                    match (runs.last_mut(), part) {
                        (
                            Some(Form { verb: Verb::Array, operands, .. }),
                            Form { verb: Verb::Array, operands: more, .. },
                        ) => operands.extend(more),
                        (_, part) => runs.push(part),
                    }
                }
                Ok(if runs.len() == 1 { runs.remove(0) } else { op(Op::Append, runs) })
            }
            Node::Prim(Op::Append, _, parts) if span == outer => {
                Ok(op(Op::Append, self.operands(parts, span, site)?))
            }
            _ => self.operand(expr, outer, &[], site),
        }
    }

    fn prim(
        &mut self,
        which: Op,
        exprs: &mut [Expr],
        span: Span,
        site: &mut Site,
    ) -> Result<Vec<Form>, Error> {
        const UNIT: TextUnit = TextUnit::CodePoints;
        let mut operands = Vec::new();
        for (position, expr) in exprs.iter_mut().enumerate() {
            let spreads = matches!(&expr.node, Node::Path(_, _, lookup) if lookup.spreads.is_some());
            operands.push(match (which, position) {
                (Op::Sum | Op::Mean | Op::Min | Op::Max | Op::Join, 0) if spreads => {
                    self.path(expr, site, true)?
                }
                (Op::Sum | Op::Mean | Op::Min | Op::Max | Op::Join | Op::Merge, 0) | (Op::In, 1) => {
                    self.listed(expr, span, site)?
                }
                _ => self.operand(expr, span, &[], site)?,
            });
        }
        // What a rule compares with is what its input is likely to hold.
        let literals = operands.iter().filter_map(Form::literal).flat_map(|value| {
            let items = value.as_array().unwrap_or_default();
            items.iter().take(4).copied().chain((items.len() <= 8).then_some(value))
        });
        let likely = match (which, operands.get(1).and_then(Form::integer)) {
            (Op::Round(_), Some(places)) => samples::ties(places),
            _ => literals.take(8).flat_map(samples::near).collect(),
        };
        for hole in site.holes.iter_mut().filter(|hole| hole.operand.always.is_none()) {
            let at = hole.samples.len().min(samples::ORDINARY + 1);
            let possible = likely.iter().filter(|sample| sample.class.meets(hole.operand.gives));
            hole.samples.splice(at..at, possible.cloned());
        }
        if matches!(which, Op::Slice | Op::Cut(_) | Op::Substring(_)) {
            let is_left_out = |bound: &Form| bound.literal().is_some_and(|bound| bound.is_nullish());
            operands.truncate(if operands.get(2).is_some_and(is_left_out) { 2 } else { 3 });
            operands
                .iter_mut()
                .skip(1)
                .filter(|start| is_left_out(start))
                .for_each(|start| *start = literal(0.0));
        }
        let is_text = |operand: &Form| operand.kind == Some(Kind::Text);
        Ok(match (which, &operands[..]) {
            (Op::Is(Kind::Null), [value]) => vec![op(Op::Equal, [value.clone(), literal(Constant::NULL)])],
            (Op::Is(_), _) => return self.refuse(span, "a test of a value's type does not translate"),
            (Op::Add, _) if operands.iter().any(is_text) => {
                vec![op(Op::Concat, operands.clone()), op(which, operands)]
            }
            (Op::Count, [text]) if is_text(text) => vec![op(Op::Length(UNIT), operands)],
            (Op::Slice, [text, ..]) if is_text(text) => vec![op(Op::Cut(UNIT), operands)],
            (Op::In, [part, text]) if is_text(text) => {
                vec![op(Op::Contains, [text.clone(), part.clone()])]
            }
            (Op::Substring(unit), [_, _, len]) if len.integer().is_some_and(|len| len < 0) => {
                vec![op(Op::Cut(unit), operands)]
            }
            (Op::Join, [Form { verb: Verb::Array, operands: parts, .. }, separator])
                if !parts.is_empty() && separator.literal().is_some() =>
            {
                let separator = separator
                    .literal()
                    .is_some_and(|separator| separator.as_str() != Some(""))
                    .then_some(separator);
                let parts = parts
                    .iter()
                    .enumerate()
                    .flat_map(|(at, part)| separator.filter(|_| at > 0).into_iter().chain([part]));
                vec![op(Op::Concat, parts.cloned())]
            }
            (Op::Concat, []) => vec![literal("")],
            (Op::Append, []) => vec![Form::new(Verb::Array, [])],
            _ => vec![op(which, operands)],
        })
    }
}
