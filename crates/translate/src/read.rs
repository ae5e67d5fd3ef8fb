//! From each kind of node to a term.

use std::rc::Rc;

use jsonglot_eval::analyse::kinds::{Kinds, verdicts};
use jsonglot_eval::policy::{BOOLEAN, STRUCTURAL};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Operand, Rule, Shape};
use jsonglot_ir::{
    Each, Expr, Fold, Form, Head, Junction, Local, Logic, Loop, Looping, Node, Op, Reach, Regex, Sort,
    SortBy, TextUnit, Truth, Walk,
};
use jsonglot_value::{Constant, Demand, Kind, Value, View, with_stack};

use crate::job::Variables;
use crate::logic::{counts_items, passed_over};
use crate::term::Term;
use crate::uses::Uses;
use crate::{Read, Translator};

/// How deep a translation may be, in forms.
const DEEPEST: usize = 2500;
const LONGEST_PATH: usize = 2500;
/// A value of at most this many forms is copied to each use, even where larger ones are bound.
const LARGEST_COPIED: usize = 4;
/// What reading one node costs, in steps.
const STEPS: usize = 64;

/// How large a translation may be, in forms, for a source of so many bytes.
fn largest(source: usize) -> usize {
    (4000 + 32 * source).min(400_000 + source)
}

/// Whether a value can be written out and read back. NaN, for one, would come back as null.
fn is_json(value: Value<'_>) -> bool {
    match value.view() {
        View::Null | View::Bool(_) | View::Text(_) => true,
        View::Number(number) => number.to_f64().is_finite(),
        View::Array(items) => with_stack(|| items.iter().copied().all(is_json)),
        View::Object(object) => with_stack(|| object.iter().all(|(_, member)| is_json(member))),
        _ => false,
    }
}

impl Translator<'_> {
    pub(crate) fn read(&self, expr: &Expr) -> Read {
        self.reading(expr, || self.node(expr))
    }

    pub(crate) fn read_all(&self, exprs: &[Expr]) -> Read<Vec<Term>> {
        exprs.iter().map(|expr| self.read(expr)).collect()
    }

    fn reading(&self, expr: &Expr, read: impl FnOnce() -> Read) -> Read {
        self.job.spend(STEPS)?;
        let outer = self.span.replace(expr.span);
        let term = with_stack(read).and_then(|term| {
            let is_large = term.best().form.size.max(term.form.size) > largest(self.program.source().len());
            if is_large || term.form.height > DEEPEST {
                self.is_too_large.set(true);
                return self.refuse("the translation would be too large");
            }
            Ok(term)
        });
        self.span.set(outer);
        let (mut term, known) = (term?, self.kinds.shape(expr));
        let ours = term.shape.classes | term.gaps.iter().map(|gap| gap.ours.classes).collect::<Classes>();
        self.narrowings.update(|count| count + usize::from(!ours.within(known.classes)));
        term.shape.largest = known.largest;
        Ok(term.narrowed(known.classes))
    }

    /// A body that reads a value through a local.
    fn with_local(&self, local: Local, value: Term, body: &Expr) -> Read {
        let is_bound = self.variables == Variables::Bound
            && self.uses.is_repeated(local)
            && value.form.size > LARGEST_COPIED
            // A target that lacks no value turns it into null on the way.
            && (self.target.has_no_value || !value.best().passed_on().theirs().classes.meets(Class::Absent));
        if !is_bound {
            self.bind(local, value.clone());
            return Ok(self.evaluating(self.read(body)?, &value, || self.uses.is_certain(local)));
        }
        let (value, read) = (value.best(), value.best().passed_on());
        let (form, shape) = (value.form.like(Head::Local(local), []), read.shape.only(Classes::ANY));
        self.bind(local, Term { form, shape, better: None, presence: None, ..read });
        let bound = |body: Term| {
            let form = body.form.like(Head::Let(local), [value.form.clone(), body.form.clone()]);
            Term { form, better: None, presence: None, ..body }
        };
        let body = self.read(body)?;
        let better = body.better.as_ref().map(|better| Rc::new(bound(better.best())));
        Ok(Term { better, ..bound(body) }.after([&value]))
    }

    /// A term for something that always evaluates an operand. If the operand can fail and the term's own form may skip
    /// it, that is a difference.
    pub(crate) fn evaluating(&self, term: Term, operand: &Term, is_evaluated: impl FnOnce() -> bool) -> Term {
        match (operand.can_fail() || operand.is_lost()) && !is_evaluated() {
            true => term.losing(self.remark("a value that is not needed may be an error here, and is none")),
            false => term,
        }
    }

    fn node(&self, expr: &Expr) -> Read {
        match &expr.node {
            Node::Const(value) => self.written(value),
            Node::Local(local) => {
                let Some(mut term) = self.bound.borrow().get(local).cloned() else {
                    return self.refuse("only the input, items and variables can be read, not positions, keys or further inputs");
                };
                if term.form.operands.is_empty() {
                    term.form.span = expr.span;
                }
                Ok(term)
            }
            Node::Let(local, pair) => self.with_local(*local, self.read(&pair[0])?, &pair[1]),
            Node::Path(_, steps, _) if steps.len() > LONGEST_PATH => {
                self.refuse("the translation would be too large")
            }
            Node::Path(base, steps, lookup) => self.path(&self.read(base)?, steps, lookup, false),
            Node::If(truth, arms, otherwise) => self.branches(truth, arms, otherwise),
            Node::Logic(logic, operands) => self.logic(*logic, operands),
            Node::Coalesce(missing, operands) => {
                let mut reached = Vec::new();
                for operand in operands {
                    let term = self.read(operand)?;
                    let is_last = !term.ours().classes.meets(passed_over(*missing));
                    reached.push(term);
                    if is_last {
                        break;
                    }
                }
                let mut operands = reached.into_iter().rev();
                let last = operands.next().unwrap_or_else(|| self.literal(Constant::ABSENT));
                operands.try_fold(last, |fallback, value| self.coalesce(&value, *missing, &fallback))
            }
            Node::Array(items) => self.array(&self.read_all(items)?),
            Node::Object(members) => {
                let keys = members.iter().map(|[key, _]| Some(key.constant()?.as_str()?.to_owned()));
                let Some(keys) = keys.collect::<Option<Vec<_>>>() else {
                    return self.refuse("a key is computed");
                };
                let values = members.iter().map(|[_, value]| self.read(value)).collect::<Read<Vec<_>>>()?;
                let shape = |values: &[Shape]| {
                    Shape::object(keys.iter().cloned().zip(values.iter().cloned()), Shape::default())
                };
                let object = self.built(Head::Object(keys.clone()), &values, &shape);
                let json = values.iter().map(|it| {
                    it.form
                        .literal()
                        .filter(|value| it.is_exact() && !it.can_fail() && !value.is_absent())
                        .map(Form::json)
                });
                let json = json.collect::<Option<Vec<_>>>().map(|values| Form::map(&keys, values));
                let written = json.and_then(|json| {
                    Constant::copy(self.budget.read(&json, &Demand::whole()).ok()?, self.budget).ok()
                });
                written.map_or(object, |written| self.written(&written))
            }
            Node::Loop(each) => self.each(each),
            Node::Fold(fold) => self.reduce(fold),
            Node::Sort(sort) => self.sort(sort),
            Node::Prim(op, policy, operands) => {
                let takes_list = matches!(op, Op::Sum | Op::Mean | Op::Min | Op::Max | Op::Join);
                let operand = |(at, expr): (usize, &Expr)| match &expr.node {
                    Node::Path(base, steps, lookup) if takes_list && at == 0 => {
                        self.reading(expr, || self.path(&self.read(base)?, steps, lookup, true))
                    }
                    _ => self.read(expr),
                };
                self.operation(
                    *op,
                    policy,
                    &operands.iter().enumerate().map(operand).collect::<Read<Vec<_>>>()?,
                )
            }
            Node::Leaf(leaf, operands) => self.leaf(leaf, operands),
            Node::Fail(_, message, _) => self.refuse(message),
            Node::Try(..) => self.refuse("catching an error does not translate"),
            _ => self.refuse("functions as values are not translated"),
        }
    }

    fn written(&self, value: &Constant) -> Read {
        match value.get() {
            value if Regex::of(value).is_some() => {
                self.refuse("a regular expression translates only where it is matched")
            }
            value if value.kind() == Kind::Function => self.refuse("functions as values are not translated"),
            value if !value.is_absent() && !is_json(value) => {
                self.refuse(format_args!("{value} is not JSON"))
            }
            _ => self.spelled(self.literal(value.clone())),
        }
    }

    /// An operand of which only the truth counts. Of a list of optional items, that is whether one is there.
    fn condition(&self, expr: &Expr, truth: &Truth) -> Read {
        if let Node::Array(items) = &expr.node
            && counts_items(truth)
            && let items = self.read_all(items)?
            && items.iter().all(|item| item.presence.is_some() && !item.can_fail())
        {
            let tests = items.iter().map(|item| self.exists(item)).collect::<Read<Vec<_>>>()?;
            return self.junction(false, &tests, &BOOLEAN, false);
        }
        let term = self.read(expr)?;
        if !term.is_list() || !term.gaps.iter().any(|gap| gap.is_alone) {
            return Ok(term);
        }
        // A sequence is true if it has an item that is. An empty array is as false as no value.
        let term = Term { is_sequence: true, ..term };
        let (exists, is_true) =
            (self.exists(&term)?, !term.shape.items().classes.meets(truth.may_be(false) | truth.refused));
        Ok(if is_true {
            exists
        } else {
            exists.losing(self.remark("a sequence of items that are all false counts as true"))
        })
    }

    fn logic(&self, Logic { junction, truth, gives_operand }: Logic, exprs: &[Expr]) -> Read {
        if let (Junction::None, [Expr { node: Node::Prim(Op::Is(Kind::Null), _, tested), .. }]) =
            (junction, exprs)
        {
            let operands = [self.read_all(tested)?, vec![self.literal(Constant::NULL)]].concat();
            return self.operation(Op::NotEqual, &STRUCTURAL, &operands);
        }
        // In a target that evaluates every operand, each that may fail starts a group which is reached through an `if`.
        let mut groups: Vec<Vec<Term>> = Vec::new();
        for expr in exprs {
            let narrowings = self.narrowings.get();
            let term = if gives_operand { self.read(expr) } else { self.condition(expr, truth) }?;
            let is_safe = narrowings == self.narrowings.get() && !term.can_fail() && !term.is_lost();
            let may_fail = |may_fail: fn(&Form) -> bool| may_fail(&term.form) || may_fail(&term.best().form);
            match groups.last_mut() {
                Some(group) if is_safe || !self.target.eager.is_some_and(may_fail) => group.push(term),
                _ => groups.push(vec![term]),
            }
        }
        match (junction, &groups[..]) {
            (Junction::None, [group]) if let [only] = &group[..] => self.truth(only, truth, true),
            (Junction::None, _) => self.truth(&self.in_turn(false, &groups, truth, false)?, &BOOLEAN, true),
            _ => self.in_turn(junction == Junction::All, &groups, truth, gives_operand),
        }
    }

    fn branches(&self, truth: &'static Truth, arms: &[[Expr; 2]], otherwise: &Expr) -> Read {
        let whole = || {
            let mut operands = Vec::new();
            for [test, then] in arms {
                operands
                    .extend([self.test(&self.condition(test, truth)?, truth, &Head::If)?, self.read(then)?]);
            }
            operands.push(self.read(otherwise)?);
            if arms.is_empty() { self.read(otherwise) } else { self.conditional(operands) }
        };
        // An operator that goes by the kind of a value is written as just the branch that is meant.
        let [[Expr { node: Node::Prim(Op::Is(kind), _, tested), .. }, then]] = arms else { return whole() };
        let [value @ Expr { node: Node::Local(local), .. }] = &tested[..] else { return whole() };
        let (value, of_kind) = (self.read(value)?, Classes::of_kind(*kind));
        let classes = value.ours().classes & self.kinds.shape(&tested[0]).classes;
        let is_sure = !classes.meets(of_kind) || classes.within(of_kind);
        let likely = match (truth.usually, kind) {
            _ if is_sure => classes.meets(of_kind),
            (Some(usually), _) => usually,
            (_, Kind::Array) => {
                value.is_list()
                    || matches!(&value.form.head, Head::Path(steps) if steps.last().is_some_and(|it| it.index.is_none()))
            }
            _ => return whole(),
        };
        if !is_sure
            && self.guards
            && let Ok(whole) = whole()
            && !whole.is_lost()
        {
            return Ok(whole);
        }
        let chosen = if likely { then } else { otherwise };
        let branch = self.evaluating(self.read(chosen)?, &value.clone().passed_on(), || {
            Uses::of(chosen).is_certain(*local)
        });
        let meant = if likely { of_kind } else { Classes::ANY - of_kind };
        let subject = self.subject(|| "this operator".into());
        Ok(if is_sure {
            branch.after([&value])
        } else {
            self.unless(branch, &value.settled(), meant, &subject)
        })
    }

    /// Brings a walk's item into scope, and gives its source back.
    fn enter(&self, walk: &Walk, source: Term) -> Term {
        self.bind(walk.item, self.term(Head::Local(walk.item), &[], self.items(&source, walk.over)));
        source
    }

    fn each(&self, Loop { each, walk, body, gather }: &Loop) -> Read {
        let (source, over, item) = (self.read(&walk.source)?, walk.over, walk.item);
        let ignores_null = || {
            let of_null = Kinds::of(body, [(item, Class::Null.into())]).shape(body);
            let is_false = |truth| verdicts(truth, &of_null) == Class::False.into();
            !of_null.classes.can_fail()
                && match *each {
                    Each::Filter(truth) => is_false(truth),
                    Each::Map | Each::FlatMap => of_null.classes == Class::Absent.into(),
                    _ => false,
                }
        };
        let takes_null =
            self.guards && over.reach == Reach::Single && source.shape.classes.meets(Class::Null);
        let source =
            self.enter(walk, if takes_null && ignores_null() { self.skipping_null(source) } else { source });
        let testing =
            |looping, truth| self.testing(looping, &source, over, item, &self.condition(body, truth)?, truth);
        let list = match *each {
            Each::Map => self.mapping(&source, over, item, &self.read(body)?)?,
            Each::FlatMap => return self.splicing(&source, over, item, &self.read(body)?, *gather),
            Each::Filter(truth) => testing(Looping::Filter, truth)?,
            Each::Choose(truth) => {
                let (body, verdicts) = (self.read(body)?, Classes::ANY - Classes::NUMBER - Classes::ARRAY);
                if body.ours().classes.within(Classes::NUMBER | Classes::ARRAY | Class::Absent)
                    && body.ours().classes.meets(Classes::NUMBER | Classes::ARRAY)
                {
                    return self.refuse("a position that is computed does not translate");
                }
                let filter = self.testing(Looping::Filter, &source, over, item, &body, truth)?;
                self.unless(filter, &body.settled().passed_on(), verdicts, "a filter")
            }
            Each::Find(truth) => return testing(Looping::Find, truth),
            Each::Any(truth) => return testing(Looping::Any, truth),
            Each::All(truth) => return testing(Looping::All, truth),
            Each::Unique => self.keyed(Looping::Unique, &source, over, item, &self.read(body)?)?,
            Each::MapValues => {
                let body = self.read(body)?;
                if body.form.is_local(item) {
                    return Ok(self
                        .unless(source.clone(), &source, Classes::OBJECT, "a loop over members")
                        .after([&body.settled()]));
                }
                return self.keyed(Looping::MapValues, &source, over, item, &body);
            }
            Each::GroupBy => {
                // Every target converts a key itself, or refuses it, and one that is text already needs neither.
                let key = match &body.node {
                    Node::Prim(Op::ToText, _, operands) => operands.first().unwrap_or(body),
                    _ => body,
                };
                return self.keyed(Looping::GroupBy, &source, over, item, &self.read(key)?);
            }
        };
        Ok(self.gathered(list, *gather, true))
    }

    fn reduce(&self, Fold { walk, accumulator, start, body }: &Fold) -> Read {
        let (source, start) = (self.enter(walk, self.read(&walk.source)?), self.read(start)?);
        self.bind(*accumulator, self.term(Head::Local(*accumulator), &[], self.kinds.local(*accumulator)));
        let fold = || self.folding(&source, walk.over, [*accumulator, walk.item], &start, &self.read(body)?);
        // A total is plainer as a sum or a product, and some targets have nothing else.
        let Node::Prim(op @ (Op::Add | Op::Multiply), _, operands) = &body.node else { return fold() };
        let is_total = |operand: &Expr| matches!(operand.node, Node::Local(local) if local == *accumulator);
        let part = operands.iter().position(is_total).and_then(|at| operands.get(1 - at));
        let Some(part) =
            part.filter(|part| !part.uses(*accumulator) && start.form.kind() == Some(Kind::Number))
        else {
            return fold();
        };
        let (part, (of_all, neutral)) =
            (self.read(part)?, if *op == Op::Add { (Op::Sum, 0) } else { (Op::Product, 1) });
        let parts = self.mapping(&source, walk.over, walk.item, &part.assuming(Classes::ORDINARY))?;
        let parts = match part.form.is_local(walk.item)
            && (!self.guards || source.ours().classes.within(Classes::ARRAY))
        {
            true => {
                Term { form: source.form.clone(), ..self.unless(parts, &source, Classes::ARRAY, "a total") }
            }
            false => parts.best().settled(),
        };
        let total = self.operation(of_all, &STRUCTURAL, &[parts.clone().narrowed(Classes::ARRAY)]).and_then(
            |total| {
                let total = self.unless(total.best().settled(), &part, Classes::ORDINARY, "a total");
                let total = if neutral == 1 {
                    self.unless(total, &parts, Class::Array.into(), "a product")
                } else {
                    total
                };
                if start.form.literal().is_some_and(|start| start.is(Value::float(neutral.into()))) {
                    return Ok(total);
                }
                let total = self.operation(*op, &STRUCTURAL, &[start.clone(), total])?;
                Ok(total.losing(self.remark("a total is worked out in another order")))
            },
        );
        match total {
            Ok(total) if !self.guards || total.is_exact() => Ok(total),
            total => fold().or(total),
        }
    }

    fn sort(&self, Sort { walk, by, gather, .. }: &Sort) -> Read {
        let source = self.enter(walk, self.read(&walk.source)?);
        let (keys, descending, texts) = match by {
            SortBy::Keys(_, keys) if keys.is_empty() => return self.refuse("a sort has no key"),
            SortBy::Keys(order, keys) => {
                let direction = |expr| {
                    self.kinds
                        .shape(expr)
                        .classes
                        .single()
                        .filter(|_| !self.kinds.shape(expr).classes.can_fail())
                };
                let descending = keys.iter().map(|key| Some(direction(&key.descending)? == Class::True));
                let Some(descending) = descending.collect() else {
                    return self.refuse("the direction is computed");
                };
                (keys.iter().map(|key| self.read(&key.key)).collect::<Read<_>>()?, descending, order.texts)
            }
            SortBy::Comparison(other, after) => {
                let Some((key, descends, texts)) = compared(after, walk.item, *other) else {
                    return self.refuse("only a comparison by one path, with `<` or `>`, translates");
                };
                (vec![self.read(key)?], vec![descends], texts)
            }
        };
        Ok(self.gathered(
            self.sorting(&source, walk.over, walk.item, &keys, descending, texts)?,
            *gather,
            true,
        ))
    }
}

/// The item's key in a comparison as plain as `a.p > b.p`, whether it descends, and how it orders text.
fn compared(after: &Expr, item: Local, other: Local) -> Option<(&Expr, bool, TextUnit)> {
    match &after.node {
        Node::Logic(logic, operands) if logic.junction != Junction::None && operands.len() == 1 => {
            compared(&operands[0], item, other)
        }
        Node::Prim(op @ (Op::Less | Op::Greater), policy, operands) if let [left, right] = &operands[..] => {
            let ((first, steps), (second, other_steps)) = (left.as_path()?, right.as_path()?);
            let is_plain = steps == other_steps && [[item, other], [other, item]].contains(&[first, second]);
            let Rule::Does(Behaviour::TextOrder(unit)) =
                policy.rule(*op, &[Operand::any(Class::Text, Classes::NONE); 2])
            else {
                return None;
            };
            is_plain.then_some((
                if first == item { left } else { right },
                (*op == Op::Less) == (first == item),
                unit,
            ))
        }
        _ => None,
    }
}
