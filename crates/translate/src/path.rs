//! Paths, and whether they lead anywhere.

use std::rc::Rc;

use jsonglot_eval::analyse::kinds::{follow, part};
use jsonglot_eval::policy::{ARRAY, BOOLEAN, OR_ABSENT, STRUCTURAL, sequence};
use jsonglot_ir::facts::{Class, Classes, Rule, Shape};
use jsonglot_ir::{Head, Lookup, Op, Step};
use jsonglot_value::Constant;

use crate::compare::Compared;
use crate::term::{Presence, Term};
use crate::{Read, Translator};

/// A guard on each step repeats the steps before it, so only a path of so many steps gets them.
const GUARDED_STEPS: usize = 4;

fn reach(base: &Shape, steps: &[Step], lookup: &Lookup) -> Shape {
    follow(base, steps, lookup, |_| Classes::UNKNOWN)
}

impl Translator<'_> {
    /// A path. One that goes on into the items of an array is a loop if the array is sure, or a list is wanted.
    pub(crate) fn path(
        &self,
        base: &Term,
        steps: &[Step],
        lookup: &'static Lookup,
        wants_list: bool,
    ) -> Read {
        if steps.is_empty() {
            return Ok(base.clone());
        }
        let mut reached = base.clone().passed_on().theirs();
        for (at, step) in steps.iter().enumerate() {
            let Some(gather) = lookup.spreads else { break };
            let is_sure = reached.classes.within(Classes::ARRAY | Classes::NULLISH);
            let is_wanted = wants_list && at > 0 && at + 1 == steps.len();
            // A position after a key of the base itself may count through all of its items.
            let is_plain =
                at > 0 || base.form.as_path().is_none() || steps.iter().all(|it| it.index.is_none());
            if step.index.is_none()
                && reached.classes.meets(Class::Array)
                && (is_sure || is_wanted)
                && is_plain
            {
                let source = self.skipping_null(self.path(base, &steps[..at], lookup, false)?);
                let (item, each) = self.local(self.items(&source, &sequence::OVER));
                let body = self.path(&each, &steps[at..], lookup, false)?;
                return self.splicing(&source, &sequence::OVER, item, &body, gather);
            }
            reached = reach(&reached, std::slice::from_ref(step), &OR_ABSENT);
        }
        let base = if lookup.spreads.is_some() && steps[0].index.is_some() {
            base.clone().listed()
        } else {
            base.clone()
        };
        let stepwise = || {
            let step = |base: Term, step| {
                let term = self.combine(&[base], &[Class::Null], &|base| {
                    self.plain_path(&base[0], std::slice::from_ref(step), lookup)
                });
                term.ok().filter(|term| !term.is_lost())
            };
            steps.iter().try_fold(base.clone(), step).map(|term| term.best())
        };
        let term =
            self.combine(std::slice::from_ref(&base), &[], &|base| self.plain_path(&base[0], steps, lookup))?;
        let is_open = self.guards && term.is_lost() && !base.is_lost() && steps.len() <= GUARDED_STEPS;
        let presence = Some(Rc::new(Presence::Path(base.clone(), steps.into())))
            .filter(|_| lookup.spreads.is_none() || steps.iter().all(|step| step.index.is_none()));
        Ok(Term { presence, ..term.or_better(is_open.then(stepwise).flatten()) })
    }

    fn plain_path(&self, base: &Term, steps: &[Step], lookup: &'static Lookup) -> Read {
        let mut term = self.followed(base, steps, lookup, self.target.lookup);
        if let (Head::Path(first), [root]) = (&base.form.head, &base.form.operands[..]) {
            let joined = term.form.like(Head::Path([first, steps].concat()), [root.clone()]);
            term.form = if self.spells(&joined) { joined } else { term.form };
        }
        if !self.spells(&term.form) {
            return self.path_by_other_means(base, steps, lookup).ok_or_else(|| self.unsayable(&term.form));
        }
        // Where a miss is an error only in the target, ask first.
        let is_refused = |classes: Classes| {
            term.gaps.iter().any(|gap| gap.ours.classes == classes && gap.theirs.classes == Classes::FAILS)
        };
        let miss =
            [Constant::NULL, Constant::ABSENT].into_iter().find(|it| is_refused(Class::of(it.get()).into()));
        let asked = miss.filter(|_| self.guards).and_then(|miss| {
            let (exists, mut found) =
                (self.path_exists(base, steps).ok().filter(Term::is_exact)?, term.clone());
            found.gaps.retain(|gap| {
                gap.theirs.classes != Classes::FAILS || gap.ours.classes != Class::of(miss.get()).into()
            });
            Some(self.ladder(&[exists, found.described(), self.literal(miss)]))
        });
        asked.map_or_else(|| self.spelled(self.closed(term)), Ok)
    }

    /// A path as the target's own, under a lookup for each side.
    fn followed(&self, base: &Term, steps: &[Step], lookup: &Lookup, their_lookup: &Lookup) -> Term {
        let their_steps: Vec<_> = steps.iter().map(self.target.step).collect();
        let (mut reached, mut missed, mut differing) = (base.shape.clone(), Shape::default(), Vec::new());
        let mut note =
            |on: Classes, ours: Shape, theirs: Shape| match Compared::of(ours.classes, theirs.classes) {
                Compared::Same(_) => missed = missed.or(&ours),
                Compared::Differ(..) => differing.push((on, ours, theirs)),
            };
        for gap in &base.gaps {
            note(
                gap.ours.classes,
                reach(&gap.ours, steps, lookup),
                reach(&gap.theirs, &their_steps, their_lookup),
            );
        }
        let mut alike = Classes::NONE;
        for (at, (step, their_step)) in steps.iter().zip(&their_steps).enumerate() {
            let mut next = Shape::default();
            for class in reached.classes.iter() {
                let value = reached.only(class);
                let [found, their_found] = [step, their_step].map(|step| part(&value, step));
                let is_same_step = if class.is(Classes::ARRAY) {
                    step.index == their_step.index
                } else {
                    step.name == their_step.name
                };
                let rules =
                    [(lookup.facts)(class, &steps[at..]), (their_lookup.facts)(class, &their_steps[at..])];
                if !is_same_step && !(found.classes | their_found.classes).within(Class::Absent) {
                    note(
                        class.into(),
                        reach(&value, &steps[at..], lookup),
                        reach(&value, &their_steps[at..], their_lookup),
                    );
                    continue;
                } else if found.classes.meets(Class::Absent)
                    && std::ptr::eq(lookup, their_lookup)
                    && steps == their_steps
                {
                    alike |= rules[0].gives();
                } else if found.classes.meets(Class::Absent) {
                    let is_opaque = rules.iter().any(|rule| matches!(rule, Rule::Opaque(_)));
                    let [ours, theirs] = rules.map(|rule| Shape::json(rule.gives()));
                    // Two results of which little is known are never taken for the same.
                    note(
                        if is_opaque { class } else { Class::Absent }.into(),
                        ours,
                        theirs.with(if is_opaque { Classes::FAILS } else { Classes::NONE }),
                    );
                }
                next = next.or(&found.only(Classes::ANY - Class::Absent));
            }
            reached = next;
        }
        let term = self.term(
            Head::Path(steps.into()),
            std::slice::from_ref(base),
            reached.or(&missed).or(&Shape::json(alike)),
        );
        differing.into_iter().fold(term, |term, (on, ours, theirs)| {
            let cause = self.cause(
                "a path",
                vec![on],
                ours.classes,
                theirs.classes
                    - if theirs.classes.meets(Classes::ANY) { Classes::FAILS } else { Classes::NONE },
            );
            term.with_gap(ours, theirs, cause)
        })
    }

    fn path_by_other_means(&self, base: &Term, steps: &[Step], lookup: &'static Lookup) -> Option<Term> {
        if let Some(at) = steps.iter().position(|step| step.index.is_some_and(|index| index < 0)) {
            let list = self.path(base, &steps[..at], lookup, false).ok()?;
            let reversed = self.operation(Op::Reverse, &STRUCTURAL, &[list.assuming(Classes::ARRAY)]).ok()?;
            let rest = [&[Step::index(-1 - steps[at].index?)], &steps[at + 1..]].concat();
            let term = self.path(&reversed, &rest, lookup, false).ok()?;
            return Some(self.unless(term, &list, Classes::ARRAY, "a position from the end"));
        } else if base.form.as_path().is_some() {
            return None;
        }
        // Only a loop can give a name to a value that is computed.
        let ((total, _), (item, each)) = (self.local(Shape::default()), self.local(base.ours()));
        let (list, body) =
            (self.array(&[base.best().settled()]).ok()?, self.plain_path(&each, steps, lookup).ok()?);
        let fold = self
            .folding(
                &list,
                &ARRAY,
                [total, item],
                &self.literal(Constant::NULL),
                &body.assuming(Classes::ANY),
            )
            .ok()?;
        Some(Term { form: fold.form.clone(), better: None, ..body }.described().after([&fold]))
    }

    /// A term that holds where an operand is of these classes on both sides, with a gap for the rest.
    pub(crate) fn unless(&self, term: Term, operand: &Term, classes: Classes, subject: &str) -> Term {
        let passed = operand.clone().passed_on();
        let others = (passed.shape.classes - classes - Classes::FAILS)
            | passed.gaps.iter().map(|gap| gap.ours.classes).collect::<Classes>();
        let unknown = Shape::from(Classes::UNKNOWN).only(if others == Classes::NONE {
            others
        } else {
            Classes::UNKNOWN
        });
        let cause = self.remark(&format!(
            "{subject} on {} may give something else",
            others.to_string().replace("missing", "a missing value")
        ));
        let term = if unknown.classes == Classes::NONE { term } else { term.losing(cause) };
        term.after([operand])
    }

    /// Whether a path leads anywhere.
    pub(crate) fn path_exists(&self, base: &Term, steps: &[Step]) -> Read {
        let mut term =
            self.term(Head::Exists(steps.into()), std::slice::from_ref(base), Classes::BOOL.into());
        if let (Head::Path(first), [root]) = (&base.form.head, &base.form.operands[..]) {
            term.form = term.form.like(Head::Exists([first, steps].concat()), [root.clone()]);
        }
        if self.spells(&term.form) {
            // Only a step that finds more in the target than in the source can make it differ.
            let mut found = self.followed(&base.clone().passed_on(), steps, &OR_ABSENT, self.target.lookup);
            let miss = if self.target.has_no_value { Class::Absent.into() } else { Classes::NULLISH };
            found.gaps.retain(|gap| {
                !gap.theirs.classes.within(miss)
                    || gap.ours.classes != Class::Absent.into()
                    || gap.theirs.classes.can_fail()
            });
            return Ok(term.after([base, &found.settled()]));
        }
        let mut tests = Vec::new();
        for (at, step) in steps.iter().enumerate().take(GUARDED_STEPS) {
            let found = self.followed(&base.clone().passed_on(), &steps[..at], &OR_ABSENT, &OR_ABSENT);
            let parent = if at == 0 {
                base.clone()
            } else {
                Term::new(found.form, found.shape.only(Classes::ANY - Class::Absent))
            };
            let classes = if step.index.is_some() { Classes::ARRAY } else { Classes::OBJECT };
            let value = parent.assuming(classes);
            if value.shape.classes != Classes::NONE
                && !reach(&parent.ours(), std::slice::from_ref(step), &OR_ABSENT).classes.meets(Class::Absent)
            {
                continue;
            }
            let test = match (step.index, step.text()) {
                (Some(index), _) => {
                    let count = self.operation(Op::Count, &STRUCTURAL, &[value])?;
                    self.operation(
                        Op::Greater,
                        &STRUCTURAL,
                        &[count, self.literal(index.max(-1 - index) as f64)],
                    )?
                }
                (_, key) => {
                    let keys = self.spelled(self.term(
                        Head::Op(Op::Keys),
                        &[value],
                        Shape::array(Classes::TEXT.into(), 0),
                    ))?;
                    self.operation(
                        Op::In,
                        &STRUCTURAL,
                        &[self.literal(key.unwrap_or_default().as_str()), keys],
                    )?
                }
            };
            let not_null =
                self.is(&parent, Class::Null.into()).filter(|_| parent.shape.classes.meets(Class::Null));
            let allowed = if not_null.is_some() { classes | Class::Null } else { classes };
            tests.extend(not_null.map(|it| self.opposite(&it)));
            tests.push(self.unless(test, &parent, allowed, "a test for a field"));
        }
        if steps.len() > GUARDED_STEPS {
            return Err(self.unsayable(&term.form));
        }
        Ok(self.junction(true, &tests, &BOOLEAN, false)?.after([base]))
    }
}
