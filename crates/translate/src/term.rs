//! A part of the translation, and how it stands to the part of the source that it is for.

use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes, Operand, Shape};
use jsonglot_ir::{Form, Step};
use jsonglot_value::Value;

use crate::caveat::Cause;

/// A gap between more pairs of classes than this is not followed any further.
const WIDEST: usize = 16;

#[derive(Clone)]
pub struct Term {
    pub form: Form,
    /// What both sides give, where they agree.
    pub shape: Shape,
    /// Where they may not. What uses the value may yet close these.
    pub gaps: Vec<Gap>,
    /// Differences within it that nothing can close any more.
    pub lost: Vec<Rc<Cause>>,
    /// A longer way to say it without the gaps, for a use that does not close them.
    pub better: Option<Rc<Term>>,
    /// How to ask whether the source has a value, where the target cannot tell from its own.
    pub presence: Option<Rc<Presence>>,
    /// Whether it is one item of a sequence even if it is an array.
    pub is_sealed: bool,
    /// Whether the source's list is sure to be a sequence, which once finished is never an empty array.
    pub is_sequence: bool,
}

pub enum Presence {
    Path(Term, Vec<Step>),
    Test(Term),
}

/// The source may give one of `ours` where the target gives one of `theirs`.
#[derive(Clone)]
pub struct Gap {
    pub ours: Shape,
    pub theirs: Shape,
    pub cause: Rc<Cause>,
    /// Whether ours is the only item of theirs.
    pub is_alone: bool,
}

impl Gap {
    fn is_lost(&self) -> bool {
        let [ours, theirs] = [self.ours.classes, self.theirs.classes];
        (ours | theirs).can_fail() || ours.iter().count() * theirs.iter().count() > WIDEST
    }
}

/// What an operand is on each side.
#[derive(Clone, Copy)]
pub struct Case<'t> {
    pub ours: Operand<'t>,
    pub theirs: Operand<'t>,
    pub is_same: bool,
    /// Why the sides differ, unless one of them is only a missing value.
    pub cause: Option<&'t Rc<Cause>>,
}

/// One operand for each class of a shape, and one for -0, as a division tells that from 0.
fn operands(shape: &Shape) -> Vec<Operand<'_>> {
    let mut operands = shape.operands();
    if shape.value.is_none() && shape.classes.meets(Class::Zero) {
        operands.push(Operand::of(Value::float(-0.0)));
    }
    operands
}

impl Term {
    pub fn new(form: Form, shape: Shape) -> Self {
        let (gaps, lost) = Default::default();
        Self { form, shape, gaps, lost, better: None, presence: None, is_sealed: false, is_sequence: false }
            .described()
    }

    /// The same, with a form that says what it can give.
    pub fn described(mut self) -> Self {
        let theirs = self.theirs();
        (self.form.classes, self.form.items) = (theirs.classes, theirs.items().classes);
        self
    }

    pub fn ours(&self) -> Shape {
        self.gaps.iter().fold(self.shape.clone(), |all, gap| all.or(&gap.ours))
    }

    pub fn theirs(&self) -> Shape {
        self.gaps.iter().fold(self.shape.clone(), |all, gap| all.or(&gap.theirs))
    }

    pub fn can_fail(&self) -> bool {
        self.shape.classes.can_fail() || self.gaps.iter().any(|gap| gap.ours.classes.can_fail())
    }

    pub fn is_exact(&self) -> bool {
        self.gaps.is_empty() && self.lost.is_empty()
    }

    /// Whether it has a difference that no use can close.
    pub fn is_lost(&self) -> bool {
        !self.lost.is_empty() || self.gaps.iter().any(Gap::is_lost)
    }

    /// Whether the target is sure to give an array, or at least means to.
    pub fn is_list(&self) -> bool {
        let classes = self.clone().passed_on().theirs().classes - Classes::NULLISH;
        classes.meets(Classes::ARRAY) && classes.within(Classes::ARRAY)
    }

    pub fn best(&self) -> Self {
        self.better.as_deref().unwrap_or(self).clone()
    }

    /// The same, with an alternative. That is taken at once if no use could close the differences.
    pub fn or_better(self, better: Option<Self>) -> Self {
        match better {
            Some(better) if self.is_lost() => Self { presence: self.presence, ..better },
            better => Self { better: better.map(Rc::new).or(self.better), ..self },
        }
    }

    pub fn with_gap(self, ours: Shape, theirs: Shape, cause: Rc<Cause>) -> Self {
        self.with_gaps([Gap { ours, theirs, cause, is_alone: false }])
    }

    pub fn with_gaps(mut self, gaps: impl IntoIterator<Item = Gap>) -> Self {
        for gap in gaps.into_iter().filter(|gap| gap.ours.classes != Classes::NONE) {
            let key = |gap: &Gap| (gap.ours.classes, gap.theirs.classes, gap.is_alone);
            match self
                .gaps
                .iter_mut()
                .find(|known| key(known) == key(&gap) && known.cause.is_like(&gap.cause))
            {
                Some(known) => {
                    (known.ours, known.theirs) = (known.ours.or(&gap.ours), known.theirs.or(&gap.theirs))
                }
                None => self.gaps.push(gap),
            }
            self.better = None;
        }
        self.described()
    }

    pub fn losing(mut self, cause: Rc<Cause>) -> Self {
        self.better = self.better.map(|better| Rc::new(Rc::unwrap_or_clone(better).losing(cause.clone())));
        if !self.lost.iter().any(|known| known.is_like(&cause)) {
            self.lost.push(cause);
        }
        self
    }

    fn giving_up(mut self, gives_up: impl Fn(&Gap) -> bool) -> Self {
        for gap in self.gaps.extract_if(.., |gap| gives_up(gap)).collect::<Vec<_>>() {
            // What is reported already should not bear on how the rest is spelled.
            let is_odd = gap.is_lost() && self.shape.classes.meets(Classes::ANY);
            self.shape =
                self.shape.or(&gap.ours.only(if is_odd { Classes::FAILS } else { Classes::UNKNOWN }));
            self = Self { better: None, ..self }.losing(gap.cause);
        }
        self
    }

    /// The same, for a use that takes the value as it is and so closes no gap.
    pub fn settled(self) -> Self {
        self.giving_up(|_| true)
    }

    /// The same, with only the gaps that a use might close, and none of what is lost.
    pub fn passed_on(self) -> Self {
        Self { lost: Vec::new(), ..self.giving_up(Gap::is_lost) }
    }

    /// The same, with the failures of these operands and what is lost in them.
    pub fn after<'t>(mut self, operands: impl IntoIterator<Item = &'t Self> + Clone) -> Self {
        let better =
            self.better.take().map(|better| Rc::new(Rc::unwrap_or_clone(better).after(operands.clone())));
        for operand in operands {
            if operand.can_fail() {
                self.shape.classes |= Classes::FAILS;
            }
            let gaps = operand.gaps.iter().filter(|gap| gap.is_lost()).map(|gap| &gap.cause);
            self = operand.lost.iter().chain(gaps).cloned().fold(self, Self::losing);
        }
        Self { better, ..self }
    }

    /// The same, where the source is known to give one of these classes.
    pub fn narrowed(mut self, classes: Classes) -> Self {
        self.shape = self.shape.only(classes | Classes::FAILS);
        self.gaps.iter_mut().for_each(|gap| gap.ours = gap.ours.only(classes | Classes::FAILS));
        self.gaps.retain(|gap| gap.ours.classes != Classes::NONE);
        let better = self.better.take().filter(|_| !self.gaps.is_empty());
        Self { better: better.map(|better| Rc::new(Rc::unwrap_or_clone(better).narrowed(classes))), ..self }
    }

    /// The same, where the target has been found to give one of these classes.
    pub fn found(&self, classes: Classes) -> Self {
        let within = |gap: &Gap| Gap { theirs: gap.theirs.only(classes), ..gap.clone() };
        let gaps = self.gaps.iter().map(within).filter(|gap| gap.theirs.classes != Classes::NONE);
        Self::new(self.form.clone(), self.shape.only(classes)).with_gaps(gaps)
    }

    /// The part of it that both sides give and that is of these classes.
    pub fn assuming(&self, classes: Classes) -> Self {
        Self { form: self.form.clone(), ..Self::new(self.form.clone(), self.shape.only(classes)) }
    }

    /// The same, for a use that takes a lone item as an array of one.
    pub fn listed(mut self) -> Self {
        self.gaps.retain(|gap| !gap.is_alone);
        self
    }

    pub fn cases(&self) -> Vec<Case<'_>> {
        let same = |ours| Case { ours, theirs: ours, is_same: true, cause: None };
        let mut cases: Vec<_> = operands(&self.shape).into_iter().map(same).collect();
        for gap in &self.gaps {
            let cause = Some(&gap.cause)
                .filter(|_| !(gap.ours.classes | gap.theirs.classes).within(Classes::NULLISH));
            for ours in operands(&gap.ours) {
                cases.extend(operands(&gap.theirs).into_iter().map(|theirs| Case {
                    ours,
                    theirs,
                    is_same: false,
                    cause,
                }));
            }
        }
        cases
    }

    /// Whether the source may have a value where the target has an empty array.
    pub fn may_be_empty_list(&self) -> bool {
        let has_value = |gap: &Gap| !gap.ours.classes.within(Class::Absent) && !gap.is_lost();
        (self.shape.classes.meets(Class::EmptyArray) && !self.is_sequence)
            || self.gaps.iter().any(|gap| gap.theirs.classes.meets(Class::EmptyArray) && has_value(gap))
    }

    /// Whether the source may have no value where the target has one.
    pub fn hides_absence(&self) -> bool {
        self.gaps.iter().any(|gap| gap.ours.classes.meets(Class::Absent) && !gap.is_lost())
    }
}
