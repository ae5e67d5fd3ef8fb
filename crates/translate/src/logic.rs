//! Truth, and, or, not, and choosing between values.

use std::rc::Rc;

use jsonglot_eval::policy::{BOOLEAN, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Rule, Shape};
use jsonglot_ir::{Form, Head, Looping, Missing, Op, Truth};
use jsonglot_value::{Constant, Value};

use crate::compare::Compared;
use crate::term::{Case, Presence, Term};
use crate::{Read, Translator, caveat};

const DEFAULTS: &[Class] = &[Class::False, Class::True];

impl Translator<'_> {
    /// What a head that tests its operand makes of it on each side, as a term with the operand's own form.
    fn verdict(&self, operand: &Term, truth: &'static Truth, head: &Head) -> Term {
        let their_truth = (self.target.truth)(head);
        let flip = |classes: Classes| match (head, classes.single()) {
            (Head::Not, Some(class)) => Classes::from(Class::from(class == Class::False)),
            _ => classes,
        };
        let (same, gaps) = self.compare(head, std::slice::from_ref(operand), |row| {
            let Case { ours, theirs, is_same, .. } = row[0];
            let (rule, their_rule) = (truth.rule(ours.class), their_truth.rule(theirs.class));
            match head {
                Head::Not | Head::Truthy if theirs.is(Class::Absent) && self.target.has_no_value => {
                    Compared::Differ(flip(rule.gives()), Class::Absent.into())
                }
                _ if is_same && std::ptr::eq(truth, their_truth) => Compared::Same(flip(rule.gives())),
                _ => Compared::of(flip(rule.gives()), flip(their_rule.gives())),
            }
        });
        Term { form: operand.form.clone(), ..Term::new(operand.form.clone(), same.into()).with_gaps(gaps) }
    }

    /// A term for use as a condition of this head, and nowhere else. Its shape is that of its verdict.
    pub(crate) fn test(&self, operand: &Term, truth: &'static Truth, head: &Head) -> Read {
        self.combine(std::slice::from_ref(operand), DEFAULTS, &|operands| {
            let plain = self.verdict(&operands[0], truth, head);
            let plain = Term { shape: plain.ours(), ..plain }.settled();
            // A target may have another truth for `not`.
            let twice = self.verdict(&operands[0], truth, &Head::And);
            if plain.is_exact() || !twice.is_exact() {
                return Ok(plain);
            }
            Ok(self.term(Head::Not, &[self.term(Head::Not, operands, Classes::BOOL.into())], twice.shape))
        })
    }

    /// An operand's truth or its opposite, as a boolean.
    pub(crate) fn truth(&self, operand: &Term, truth: &'static Truth, is_negated: bool) -> Read {
        self.combine(std::slice::from_ref(operand), DEFAULTS, &|operands| {
            let (operand, boolean) = (&operands[0], Shape::from(Classes::BOOL));
            let form = match (is_negated, self.term(Head::Truthy, operands, boolean.clone())) {
                (true, _) => self.opposite(operand).form,
                _ if operand.ours().classes.within(Classes::BOOL) => return Ok(operand.clone()),
                (_, truthy) if self.spells(&truthy.form) => truthy.form,
                _ => self.term(Head::Not, &[self.opposite(operand)], boolean).form,
            };
            let head = if is_negated { Head::Not } else { Head::Truthy };
            Ok(Term { form, ..self.verdict(operand, truth, &head) }.described())
        })
    }

    /// The opposite of a term that is exact as a test, without a `not` of a `not`.
    pub(crate) fn opposite(&self, test: &Term) -> Term {
        let undone = |form: &Form| match (&form.head, &form.operands[..]) {
            (Head::Not, [inner]) if inner.classes.within(Classes::BOOL) => Some(inner.clone()),
            _ => None,
        };
        let form = &test.form;
        let all = matches!(form.head, Head::Or)
            .then(|| form.operands.iter().map(undone).collect::<Option<Vec<_>>>());
        let opposite = undone(form).or_else(|| Some(form.like(Head::And, all??)));
        let form = opposite.unwrap_or_else(|| Form::new(Head::Not, [form.clone()], self.span.get()));
        Term::new(form, Classes::BOOL.into()).after([test])
    }

    /// And or or. It gives the deciding operand or else a boolean.
    pub(crate) fn junction(
        &self,
        is_all: bool,
        operands: &[Term],
        truth: &'static Truth,
        gives_operand: bool,
    ) -> Read {
        let head = if is_all { Head::And } else { Head::Or };
        let last = match operands {
            [] => return Ok(self.literal(is_all)),
            [only] if gives_operand => return Ok(only.clone()),
            [only] => return self.truth(only, truth, false),
            [.., last] => last,
        };
        let choice = || {
            let mut others = operands.iter().rev().skip(1);
            others.try_fold(last.clone(), |rest, first| self.first_or_rest(is_all, first, rest, truth))
        };
        // One that ends in something other than a truth chooses a value, as in `coupon or "none"`.
        if gives_operand
            && last.form.kind().is_some()
            && !last.ours().classes.meets(Classes::BOOL | Class::Null)
        {
            return choice();
        }
        let tests =
            operands.iter().map(|operand| self.test(operand, truth, &head)).collect::<Read<Vec<_>>>()?;
        let (mut term, their_truth) =
            (self.term(head.clone(), &tests, Classes::BOOL.into()), (self.target.truth)(&head));
        for verdict in [true, false] {
            // Any operand can decide, but only the last is given if none does.
            let given = |is_given: bool, truth: &Truth, classes: &dyn Fn(usize) -> Classes| -> Classes {
                let positions = if verdict == is_all { operands.len() - 1 } else { 0 }..operands.len();
                if is_given {
                    positions.map(classes).collect::<Classes>() & truth.may_be(verdict)
                } else {
                    Class::from(verdict).into()
                }
            };
            let ours = given(gives_operand, truth, &|at| operands[at].ours().classes);
            let theirs = given(self.target.gives_operand, their_truth, &|at| tests[at].form.classes);
            if !(ours | theirs).within(Class::from(verdict)) {
                let cause = self.cause(&self.subject(|| caveat::name(&head)), Vec::new(), ours, theirs);
                term = term.with_gap(ours.into(), theirs.into(), cause);
            }
        }
        let better = (self.guards && !term.gaps.is_empty()).then(|| match gives_operand {
            true => choice().map(|it| it.best()),
            false => {
                Ok(self.term(Head::Truthy, std::slice::from_ref(&term), Classes::BOOL.into()).after(&tests))
            }
        });
        Ok(term.after(&tests).or_better(better.transpose()?))
    }

    /// Like [`Self::junction`] of all the operands, except that each group is evaluated only if those before it have not
    /// decided.
    pub(crate) fn in_turn(
        &self,
        is_all: bool,
        groups: &[Vec<Term>],
        truth: &'static Truth,
        gives_operand: bool,
    ) -> Read {
        let mut groups = groups.iter().rev().map(|group| self.junction(is_all, group, truth, gives_operand));
        let last = groups.next().unwrap_or_else(|| Ok(self.literal(is_all)))?;
        groups.try_fold(last, |rest, first| self.first_or_rest(is_all, &first?, rest, truth))
    }

    /// And or or as an `if`: the first operand if it decides, and otherwise the rest.
    fn first_or_rest(&self, is_all: bool, first: &Term, rest: Term, truth: &'static Truth) -> Read {
        let test = self.test(first, truth, &Head::If)?;
        let kept = match first.ours().classes.within(Classes::BOOL) {
            true => self.literal(!is_all),
            false => first.clone().narrowed(truth.may_be(!is_all)),
        };
        self.conditional(if is_all { vec![test, rest, kept] } else { vec![test, kept, rest] })
    }

    /// A term whose value is that of any of some results.
    pub(crate) fn either<'t>(
        &self,
        head: Head,
        operands: &[Term],
        results: impl IntoIterator<Item = &'t Term> + Clone,
    ) -> Term {
        let term =
            self.term(head, operands, results.clone().into_iter().map(|it| it.shape.clone()).collect());
        let mut term = term.with_gaps(results.clone().into_iter().flat_map(|it| it.gaps.iter().cloned()));
        // A result that is a test gives more than its verdict.
        term.form.classes |= results
            .into_iter()
            .map(|it| it.form.classes)
            .filter(|_| matches!(term.form.head, Head::If))
            .collect::<Classes>();
        term
    }

    /// `test, result, ..., otherwise`, just as they are.
    pub(crate) fn ladder(&self, operands: &[Term]) -> Term {
        let results = operands.iter().skip(1).step_by(2).chain(operands.last());
        let mut term = self.either(Head::If, operands, results).after(operands);
        if let [arms @ .., otherwise] = &term.form.operands[..]
            && matches!(otherwise.head, Head::If)
        {
            term.form = term.form.like(Head::If, arms.iter().chain(otherwise.operands.iter()).cloned());
        }
        term
    }

    /// Likewise, with an alternative of better results.
    pub(crate) fn conditional(&self, operands: Vec<Term>) -> Read {
        let mut term = self.combine(&operands, &[], &|operands| Ok(self.ladder(operands)))?;
        if let [test, then, otherwise] = &operands[..]
            && !then.ours().classes.meets(Class::Absent)
            && otherwise.ours().classes == Class::Absent.into()
        {
            term.presence = Some(Rc::new(Presence::Test(test.clone())));
        }
        Ok(term)
    }

    /// Whether the source has a value.
    pub(crate) fn exists(&self, term: &Term) -> Read {
        const ALIKE: &str = "a missing value and an empty one are the same";
        let (value, boolean) = (term.clone().passed_on(), || Shape::from(Classes::BOOL));
        let [absent, present] = [Class::Absent.into(), Classes::ANY - Class::Absent]
            .map(|it| value.clone().narrowed(it).theirs().classes);
        let test = match (&term.form.head, term.presence.as_deref()) {
            (_, Some(Presence::Path(base, steps))) => self.path_exists(base, steps)?,
            (_, Some(Presence::Test(test))) if test.form.classes.within(Classes::BOOL) => test.clone(),
            (_, Some(Presence::Test(test))) => {
                self.ladder(&[test.clone(), self.literal(true), self.literal(false)])
            }
            _ if !absent.meets(Classes::ANY) && !term.can_fail() => self.literal(true),
            // It always has a value, and is evaluated only so that it fails where it should.
            _ if !absent.meets(Classes::ANY) => {
                let evaluated = self.term(Head::Truthy, std::slice::from_ref(&value), boolean());
                self.ladder(&[evaluated, self.literal(true), self.literal(true)])
            }
            _ if absent.within(Classes::ARRAY) && present.within(Classes::ARRAY) => {
                let test = self.has_kept(term).map_or_else(|| self.has_items(&value), Ok)?;
                let is_told = absent.within(Class::EmptyArray) && !term.may_be_empty_list();
                if is_told { test } else { test.losing(self.remark(ALIKE)) }
            }
            _ => {
                let Some(missing) = self.is(&value, absent & Classes::ANY) else {
                    return Err(self.unsayable(&self.term(Head::Exists(Vec::new()), &[], boolean()).form));
                };
                let test = self.opposite(&missing);
                if absent.meets(present & Classes::ANY) { test.losing(self.remark(ALIKE)) } else { test }
            }
        };
        // Asking does not differ on a miss, though reading may.
        let mut read = term.clone();
        if matches!(term.presence.as_deref(), Some(Presence::Path(..))) {
            read.gaps.retain(|gap| !gap.ours.classes.within(Class::Absent) || gap.ours.classes.can_fail());
            read = read.settled();
        }
        Ok(test.after([&read]))
    }

    /// Whether a filter keeps any item, as a loop that stops at the first, if the target has one that agrees.
    fn has_kept(&self, filter: &Term) -> Option<Term> {
        let (form, over) = (&filter.form, self.target.over);
        let (&Head::Loop(Looping::Filter, item), [source, _]) = (&form.head, &form.operands[..]) else {
            return None;
        };
        let any = form.like(Head::Loop(Looping::Any, item), form.operands.to_vec());
        // The two loops may differ on a source that is not an array.
        let is_alike =
            source.classes.within(Classes::ARRAY) || std::ptr::eq(over(&any.head), over(&form.head));
        self.spelled(Term::new(any, Classes::BOOL.into())).ok().filter(|_| is_alike && !filter.can_fail())
    }

    pub(crate) fn has_items(&self, list: &Term) -> Read {
        let count = self.operation(Op::Count, &STRUCTURAL, &[list.assuming(Classes::ARRAY)])?;
        self.operation(Op::Greater, &STRUCTURAL, &[count, self.literal(0.0)])
    }

    /// A value, or the fallback if it is missing.
    pub(crate) fn coalesce(&self, value: &Term, missing: Missing, fallback: &Term) -> Read {
        let passed = passed_over(missing);
        if !value.ours().classes.meets(passed) {
            return Ok(value.clone());
        }
        let [gone, kept] = [passed, Classes::ANY - passed].map(|classes| value.clone().narrowed(classes));
        let (marks, is_path) =
            (gone.theirs().classes, matches!(value.presence.as_deref(), Some(Presence::Path(..))));
        // Null in place of no value is what the target gives already.
        if marks == Class::Null.into()
            && fallback.is_exact()
            && fallback.form.literal().is_some_and(|it| it.is(Value::NULL))
        {
            return Ok(Term { shape: kept.shape.with(Class::Null), presence: None, better: None, ..kept });
        }
        let is_told =
            !marks.can_fail() && !(marks & Classes::ANY).meets(kept.clone().passed_on().theirs().classes);
        self.combine(std::slice::from_ref(fallback), &[], &|fallback| {
            let default =
                self.either(Head::Default, &[value.clone(), fallback[0].clone()], [&kept, &fallback[0]]);
            if missing == Missing::Absent && is_path && self.spells(&default.form) {
                return Ok(default.after([&kept, &self.exists(value)?]));
            }
            let mut parts =
                marks.iter().filter(|class| class.only().is_some()).collect::<Vec<_>>().into_iter().rev();
            let replaced = parts
                .try_fold(value.clone(), |value, class| self.replaced(&value, class.into(), &fallback[0]));
            let replaced = replaced.map(|it| {
                if is_told {
                    it
                } else {
                    it.losing(self.remark("a default also replaces null or an empty list"))
                }
            });
            if (is_told || missing == Missing::Nullish || !is_path)
                && !marks.can_fail()
                && let Some(replaced) = replaced
            {
                return Ok(replaced.with_gaps(
                    gone.gaps.iter().filter(|gap| gap.theirs.classes.single().is_none()).cloned(),
                ));
            }
            let present = value.clone().narrowed(Classes::ANY - Class::Absent);
            let mut test = if is_path { self.path_found(value)? } else { self.exists(value)? };
            if missing == Missing::Nullish {
                let (found, null) = (present.assuming(Classes::ANY), self.literal(Constant::NULL));
                test = self.junction(
                    true,
                    &[test, self.operation(Op::NotEqual, &STRUCTURAL, &[found, null])?],
                    &BOOLEAN,
                    false,
                )?;
            }
            Ok(self.ladder(&[test, kept.clone(), fallback[0].clone()]))
        })
    }

    fn path_found(&self, value: &Term) -> Read {
        let Some(Presence::Path(base, steps)) = value.presence.as_deref() else { return self.exists(value) };
        self.path_exists(base, steps)
    }
}

/// The classes for which a default is taken.
pub fn passed_over(missing: Missing) -> Classes {
    if missing == Missing::Absent { Class::Absent.into() } else { Classes::NULLISH }
}

/// Whether only an empty array, of all arrays, is false.
pub fn counts_items(truth: &Truth) -> bool {
    [truth.rule(Class::EmptyArray), truth.rule(Class::Array)] == [Class::False, Class::True].map(Rule::Gives)
}
