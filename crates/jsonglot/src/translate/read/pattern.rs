//! What each kind of node says.

use jsonglot_ir::{
    Each, Expr, Form, Junction, Local, Looping, Missing, Node, Op, Reach, SortBy, Span, Step, TextUnit, Verb,
    Walk,
};
use jsonglot_value::{Constant, Kind};

use super::Reader;
use crate::Error;
use crate::translate::paraphrase::literal;
use crate::translate::samples::{self, Classes};
use crate::translate::site::Site;
use crate::translate::wrapper::Meaning;

fn op(op: Op, operands: impl IntoIterator<Item = Form>) -> Form {
    Form::new(Verb::Op(op), operands)
}

fn list(verb: Verb, operands: impl IntoIterator<Item = Form>) -> Form {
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
fn descendant<'e>(expr: &'e mut Expr, positions: &[usize]) -> &'e mut Expr {
    positions.iter().fold(expr, |expr, &position| expr.children_mut().swap_remove(position))
}

impl Reader<'_> {
    fn operands(&mut self, exprs: &mut [Expr], outer: Span, site: &mut Site) -> Result<Vec<Form>, Error> {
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
                let mut operands = self.operands(arms.as_flattened_mut(), span, site)?;
                operands.push(self.operand(otherwise, span, &[], site)?);
                Form::new(Verb::If, operands)
            }
            Node::Logic(logic, operands) => match (logic.junction, &mut operands[..]) {
                (Junction::None, [Expr { node: Node::Prim(Op::Is(Kind::Absent), _, tested), .. }])
                    if tested.len() == 1 =>
                {
                    match self.path(&mut tested[0], site, false)? {
                        Form { verb: Verb::Path(steps), operands, .. } => {
                            Form::new(Verb::Exists(steps), operands)
                        }
                        _ => return self.refuse(span, "only a path can be tested for being there"),
                    }
                }
                (junction, operands) => {
                    match (junction, <[Form; 1]>::try_from(self.operands(operands, span, site)?)) {
                        (Junction::None, Ok(only)) => Form::new(Verb::Not, only),
                        (_, Ok([only])) if logic.gives_operand || only.kind == Some(Kind::Bool) => only,
                        (_, Ok(only)) => Form::new(Verb::Truthy, only),
                        (_, Err(none)) if none.is_empty() => literal(junction != Junction::Any),
                        (Junction::All, Err(operands)) => Form::new(Verb::And, operands),
                        (Junction::Any, Err(operands)) => Form::new(Verb::Or, operands),
                        (Junction::None, Err(operands)) => {
                            Form::new(Verb::Not, [Form::new(Verb::Or, operands)])
                        }
                    }
                }
            },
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
                _ => return self.refuse(span, "it is a function that this dialect alone has"),
            },
            Node::Fail(_, message) => return self.refuse(span, message),
            Node::Try(..) => return self.refuse(span, "errors cannot be caught there"),
            _ => return self.refuse(span, "functions as values are not translated"),
        }])
    }

    /// An operand that stays in the pattern if it is a path. One that goes through arrays is a loop if its base is
    /// a list, or if a list is wanted of it.
    fn path(&mut self, expr: &mut Expr, site: &mut Site, wants_list: bool) -> Result<Form, Error> {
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
        if !lookup.spreads || steps.get(each).is_none_or(|step| step.index.is_some()) {
            return Ok(path(base, steps));
        }
        let item = self.unit.local();
        Ok(list(
            Verb::Loop(Looping::Map, item),
            [path(base, &steps[..each]), path(Form::new(Verb::Local(item), []), &steps[each..])],
        ))
    }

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

    fn each(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Form, Error> {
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
            Each::Filter(_) => Looping::Filter,
            Each::Find(_) => Looping::Find,
            Each::Any(_) => Looping::Any,
            Each::All(_) => Looping::All,
            Each::GroupBy => Looping::GroupBy,
            Each::Unique => Looping::Unique,
        };
        Ok(Form::new(Verb::Loop(looping, item), [source, body]))
    }

    fn fold_or_sort(&mut self, expr: &mut Expr, site: &mut Site) -> Result<Form, Error> {
        let span = expr.span;
        match &mut expr.node {
            Node::Fold(fold) => {
                let (source, total, item) =
                    (self.source(&mut fold.walk, span, site)?, fold.accumulator, fold.walk.item);
                let start = self.operand(&mut fold.start, span, &[], site)?;
                self.bind(total, Classes::JSON, None);
                let is_total = |operand: &Expr| matches!(operand.node, Node::Local(local) if local == total);
                if let Node::Prim(Op::Add, _, operands) = &mut fold.body.node
                    && start.literal().is_some_and(|start| start.as_f64().is_some())
                    && let Some(term) =
                        operands.iter().position(is_total).and_then(|at| operands.get_mut(1 - at))
                    && !term.uses(total)
                {
                    let term = self.operand(term, fold.body.span, &[item], site)?;
                    let sum = op(
                        Op::Sum,
                        [if term.is_local(item) {
                            source
                        } else {
                            list(Verb::Loop(Looping::Map, item), [source, term])
                        }],
                    );
                    return Ok(if start.integer() == Some(0) { sum } else { op(Op::Add, [start, sum]) });
                }
                Ok(Form::new(
                    Verb::Fold(total, item),
                    [source, start, self.operand(&mut fold.body, span, &[total, item], site)?],
                ))
            }
            Node::Sort(sort) => {
                let SortBy::Keys(_, keys) = &mut sort.by else {
                    return self.refuse(span, "a sort by comparison is not translated");
                };
                let (mut operands, item, mut descending) =
                    (vec![self.source(&mut sort.walk, span, site)?], sort.walk.item, Vec::new());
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
                    operands.push(self.sort_key(&mut key.key, span, item, site)?);
                }
                Ok(Form::new(Verb::Sort(item, descending), operands))
            }
            _ => self.refuse(span, "it is no fold or sort"),
        }
    }

    /// A key that is a path from the item stays in the pattern, as some targets sort by nothing else.
    fn sort_key(&mut self, key: &mut Expr, outer: Span, item: Local, site: &mut Site) -> Result<Form, Error> {
        match &key.node {
            Node::Path(base, steps, _) if matches!(base.node, Node::Local(local) if local == item) => {
                site.holes
                    .first_mut()
                    .filter(|source| source.operand.always.is_none())
                    .into_iter()
                    .for_each(|source| source.samples.extend(samples::for_sort(steps)));
                Ok(Form::new(Verb::Path(steps.clone()), [Form::new(Verb::Local(item), [])]))
            }
            _ => self.operand(key, outer, &[item], site),
        }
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
            let spreads = matches!(&expr.node, Node::Path(_, _, lookup) if lookup.spreads);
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
            value.as_array().map_or(vec![value], |items| items.iter().take(4).copied().collect())
        });
        let literals: Vec<_> = literals.take(8).flat_map(samples::near).collect();
        for hole in site.holes.iter_mut().filter(|hole| hole.operand.always.is_none()) {
            hole.samples
                .extend(literals.iter().filter(|sample| sample.class.meets(hole.operand.gives)).cloned());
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
            (Op::Is(_), _) => return self.refuse(span, "the kind of a value cannot be tested there"),
            (Op::Add, _) if operands.iter().any(is_text) => {
                vec![op(Op::Concat, operands.clone()), op(which, operands)]
            }
            (Op::Count, [text]) if is_text(text) => vec![op(Op::Length(UNIT), operands)],
            (Op::Slice, [text, ..]) if is_text(text) => vec![op(Op::Cut(UNIT), operands)],
            (Op::In, [part, text]) if is_text(text) => {
                vec![op(Op::Contains, [text.clone(), part.clone()]), op(which, operands)]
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
