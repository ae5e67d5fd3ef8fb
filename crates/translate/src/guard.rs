//! Closing gaps with defaults and tests.
//!
//! Every operator is handled alike. Given a way to spell it for any operands, a guard picks out the classes of an
//! operand on which that spelling differs. It then replaces those by a value on which it does not, or else tests for
//! them and spells the operator anew in each branch.

use jsonglot_eval::policy::{STRUCTURAL, ecma};
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{Head, Op};
use jsonglot_value::Constant;

use crate::term::{Gap, Presence, Term};
use crate::{Read, Translator};

/// An operator's spelling, for any operands.
pub type Spell<'s> = &'s dyn Fn(&[Term]) -> Read;

/// The values that may stand in for another, in the order in which they are tried.
pub const DEFAULTS: &[Class] = &[Class::Null, Class::Zero, Class::EmptyText, Class::EmptyArray, Class::False];

/// What a guard can pick out, in the order in which it does.
const PARTS: [Classes; 13] = {
    use Class::*;
    const fn of(class: Class) -> Classes {
        Classes::of(&[class])
    }
    let [array, text, number, object] = [Classes::ARRAY, Classes::TEXT, Classes::NUMBER, Classes::OBJECT];
    [
        of(Null),
        of(Absent),
        array,
        text,
        number,
        object,
        of(False),
        of(True),
        of(Zero),
        of(EmptyText),
        of(EmptyArray),
        of(Array),
        of(EmptyObject),
    ]
};

/// How many branches the guards of one operator may have, and how large an operand they may repeat.
const MOST_BRANCHES: usize = 32;
const LARGEST_REPEATED: usize = 400;

fn with(operands: &[Term], at: usize, operand: Term) -> Vec<Term> {
    let mut operands = operands.to_vec();
    operands[at] = operand;
    operands
}

/// An operand at its most ordinary, so that it takes no blame for what another causes.
fn usual(operand: &Term) -> Term {
    let choices = [Classes::ORDINARY, Classes::ANY - Classes::NULLISH].into_iter();
    choices
        .map(|classes| operand.assuming(classes))
        .find(|it| it.shape.classes != Classes::NONE)
        .unwrap_or(operand.clone())
}

fn is_exact(spell: Spell<'_>, operands: &[Term]) -> bool {
    spell(operands).is_ok_and(|term| term.best().is_exact())
}

impl Translator<'_> {
    /// An operator's term. With no `defaults`, its only alternative is that of better operands.
    pub(crate) fn combine(&self, operands: &[Term], defaults: &[Class], spell: Spell<'_>) -> Read {
        self.job.spend(operands.len())?;
        let passed_on = |operands: &[Term]| operands.iter().cloned().map(Term::passed_on).collect::<Vec<_>>();
        let plain = spell(&self.keeping_verdict(passed_on(operands), defaults, spell))?;
        if !self.guards || plain.is_exact() {
            return Ok(plain.after(operands));
        }
        let close = |operands: &[Term]| {
            let closed = match defaults {
                [] => spell(&passed_on(operands)).ok()?.best(),
                _ => self.guarded(&passed_on(operands), defaults, spell, &mut MOST_BRANCHES.clone())?,
            };
            Some(closed.after(operands))
        };
        let best = operands
            .iter()
            .any(|it| it.better.is_some())
            .then(|| operands.iter().map(Term::best).collect::<Vec<_>>());
        let guarded = if defaults.is_empty() { None } else { close(operands) };
        let plain = plain.after(operands);
        let better = guarded.or_else(|| close(&best?)).or_else(|| plain.better.as_deref().cloned());
        Ok(plain.or_better(better))
    }

    /// The operands, with a default for each without which a missing field would turn the verdict.
    fn keeping_verdict(&self, mut operands: Vec<Term>, defaults: &[Class], spell: Spell<'_>) -> Vec<Term> {
        let turns = |gap: &Gap| {
            let [ours, theirs] = [gap.ours.classes, gap.theirs.classes];
            ours.within(Classes::BOOL) && ours.meets(Class::True) != theirs.meets(Class::True)
        };
        for at in (0..operands.len()).filter(|_| !defaults.is_empty()) {
            let missing = operands[at].found(Class::Absent.into());
            if missing.gaps.is_empty() {
                continue;
            }
            let usual: Vec<_> = operands.iter().map(usual).collect();
            if spell(&with(&usual, at, missing)).is_ok_and(|term| term.gaps.iter().any(turns))
                && let Some(defaulted) =
                    self.defaulted(&operands[at], Class::Absent.into(), defaults, &|it| {
                        is_exact(spell, &with(&usual, at, it))
                    })
            {
                operands[at] = defaulted;
            }
        }
        operands
    }

    /// An exact term for an operator, if guards can make one.
    fn guarded(
        &self,
        operands: &[Term],
        defaults: &[Class],
        spell: Spell<'_>,
        branches: &mut usize,
    ) -> Option<Term> {
        *branches = branches.checked_sub(1)?;
        let plain = spell(operands).ok()?;
        let spellings = [Some(plain.clone())].into_iter().chain((0..operands.len()).flat_map(|at| {
            self.conversions(&operands[at]).map(move |converted| spell(&with(operands, at, converted)).ok())
        }));
        if let Some(exact) = spellings.flatten().map(|it| it.best()).find(Term::is_exact) {
            return Some(exact.after(operands));
        }
        let constant = Some(plain.ours().classes)
            // Of a term in which something is lost, only a verdict is known in full.
            .filter(|classes| plain.lost.is_empty() || classes.within(Classes::BOOL) && !classes.can_fail())
            .and_then(|classes| self.constant(classes))
            .filter(|_| !operands.iter().any(Term::can_fail));
        let usual: Vec<_> = operands.iter().map(usual).collect();
        for others in [&usual[..], operands] {
            for (part, at) in PARTS.into_iter().flat_map(|part| (0..operands.len()).map(move |at| (part, at)))
            {
                let (operand, fits) = (&operands[at], |it| is_exact(spell, &with(others, at, it)));
                let [inside, outside] = [part, Classes::ANY - part].map(|classes| operand.found(classes));
                if operand.form.literal().is_some() || inside.cases().is_empty() || fits(inside.clone()) {
                    continue;
                }
                if let Some(defaulted) = self.defaulted(operand, part, defaults, &fits)
                    && let Some(exact) =
                        self.guarded(&with(operands, at, defaulted), defaults, spell, branches)
                {
                    return Some(exact);
                } else if constant.is_some() {
                    return constant;
                } else if !outside.cases().is_empty()
                    && let Some(test) = self.is(operand, part)
                {
                    let literal = self.sole_value(inside.ours().classes);
                    let then = self.guarded(
                        &with(operands, at, literal.unwrap_or(inside)),
                        defaults,
                        spell,
                        branches,
                    )?;
                    let otherwise = self.guarded(&with(operands, at, outside), defaults, spell, branches)?;
                    return Some(self.ladder(&[test, then, otherwise]).after(operands));
                }
            }
        }
        constant
    }

    /// An exact term for what is always one value, or always fails.
    fn constant(&self, classes: Classes) -> Option<Term> {
        let term = match classes {
            Classes::FAILS => self.failure("the operands are not of the right kind").ok()?,
            _ if classes.can_fail() => return None,
            _ => self.sole_value(classes)?,
        };
        term.is_exact().then_some(term)
    }

    /// The literal for classes that have one value between them. Zero has two, which divide differently.
    fn sole_value(&self, classes: Classes) -> Option<Term> {
        self.only(classes.single().filter(|&class| class != Class::Zero)?)
    }

    fn failure(&self, message: &str) -> Read {
        self.spelled(self.term(Head::Fail(message.into()), &[], Classes::FAILS.into()))
    }

    /// A literal as a number and as text, each standing in for it.
    fn conversions(&self, operand: &Term) -> impl Iterator<Item = Term> {
        let value = operand.form.literal().filter(|_| operand.gaps.is_empty());
        let converted = value
            .into_iter()
            .flat_map(|value| [&ecma::NUMBER, &ecma::TEXT].map(|it| (it.apply)(value, self.budget)));
        let converted = converted.flatten().filter(|&value| Class::of(value).is(Classes::JSON));
        let literals = converted.filter_map(|value| Constant::copy(value, self.budget).ok());
        literals
            .map(|value| self.standing_in(self.literal(value), operand.ours()))
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// A literal that the target has where the source has something else.
    fn standing_in(&self, literal: Term, ours: Shape) -> Term {
        let (theirs, class) = (literal.shape.clone(), literal.shape.classes);
        let same = if class.single().and_then(Class::only).is_some() { class } else { Classes::NONE };
        let cause = self.cause("a default", Vec::new(), ours.classes, class);
        Term::new(literal.form, ours.only(same)).with_gap(ours.only(Classes::ANY - same), theirs, cause)
    }

    /// An operand with the first default that fits in place of a part of it.
    fn defaulted(
        &self,
        operand: &Term,
        part: Classes,
        defaults: &[Class],
        fits: &dyn Fn(Term) -> bool,
    ) -> Option<Term> {
        let ours = operand.found(part).ours();
        let literals = defaults.iter().filter(|class| !class.is(part)).filter_map(|&class| self.only(class));
        let default = literals.map(|it| self.standing_in(it, ours.clone())).find(|it| fits(it.clone()))?;
        self.replaced(operand, part, &default)
    }

    /// A term with another in its place wherever the target gives one of these classes.
    pub(crate) fn replaced(&self, term: &Term, part: Classes, other: &Term) -> Option<Term> {
        let rest = term.found(Classes::ANY - part);
        let head = if part == Class::Absent.into() { Head::Default } else { Head::Coalesce };
        let short = self.either(head, &[term.clone(), other.clone()], [&rest, other]);
        let is_short = part.within(Classes::NULLISH)
            && (part.meets(Class::Absent) || !rest.theirs().classes.meets(Class::Absent));
        let replaced = match is_short && self.spells(&short.form) {
            true => short,
            false => self.ladder(&[self.is(term, part)?, other.clone(), rest]),
        };
        Some(replaced.after([term, other]))
    }

    /// The same term, with an alternative in which null stands where the target has no value.
    pub(crate) fn closed(&self, term: Term) -> Term {
        let is_missing = |gap: &Gap| gap.theirs.classes == Class::Absent.into();
        // All that the source may give there must be null. A wider gap stays as it is.
        let missing: Classes =
            term.gaps.iter().filter(|gap| is_missing(gap)).map(|gap| gap.ours.classes).collect();
        let closes = self.guards && missing == Class::Null.into() && !term.shape.classes.meets(Class::Absent);
        let better =
            closes.then(|| self.replaced(&term, Class::Absent.into(), &self.literal(Constant::NULL)));
        term.or_better(better.flatten())
    }

    /// For a term that is an array only at times: a test of that, the term where it is, and the term where it is not.
    pub(crate) fn by_list(&self, term: &Term) -> Option<[Term; 3]> {
        let [list, other] =
            [Classes::ARRAY, Classes::ANY - Classes::ARRAY].map(|classes| term.found(classes));
        let is_either = !list.cases().is_empty() && !other.cases().is_empty();
        if !self.guards || !is_either || other.ours().classes.meets(Classes::ARRAY) {
            return None;
        }
        let presence = term.presence.clone().filter(|it| matches!(**it, Presence::Path(..)));
        Some([self.is(term, Classes::ARRAY)?, list, Term { presence, ..other }])
    }

    /// An exact test of whether the target's own value is of these classes.
    pub(crate) fn is(&self, term: &Term, part: Classes) -> Option<Term> {
        if term.form.size > LARGEST_REPEATED || term.form.any(&|form| matches!(form.head, Head::Call(_))) {
            return None;
        }
        let value = Term::new(term.form.clone(), term.clone().passed_on().theirs());
        let exact = |op, operands: &[Term]| {
            self.plain_operation(op, &STRUCTURAL, operands).ok().filter(Term::is_exact)
        };
        let equals = |classes: Classes, op| match (value.shape.classes & classes).single()? {
            Class::Absent => {
                let exists = self.spelled(self.term(
                    Head::Exists(Vec::new()),
                    std::slice::from_ref(&value),
                    Classes::BOOL.into(),
                ));
                exists.ok().map(|exists| if op == Op::Equal { self.opposite(&exists) } else { exists })
            }
            class => exact(op, &[value.clone(), self.only(class)?]),
        };
        let kind = part.iter().next().map(Class::kind).filter(|&kind| part == Classes::of_kind(kind));
        let test = equals(part, Op::Equal).or_else(|| exact(Op::Is(kind?), std::slice::from_ref(&value)));
        test.or_else(|| equals(Classes::ANY - part, Op::NotEqual))
    }
}
