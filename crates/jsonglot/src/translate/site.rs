//! One operator of the source, cut loose from its operands.
//!
//! Each operand is replaced by a hole: a call of a function that a probe controls. What is left of the IR is the
//! operator's template, and the form that says it, with the same holes, is its pattern.

use std::sync::{Arc, Mutex, PoisonError};

use jsonglot_ir::{Form, Leaf, Local, Looping, Op, Verb};
use jsonglot_value::{Constant, Kind};

use super::samples::{self, Classes, MISSING, ORDINARY, Sample};

/// An expression that has been read.
#[derive(Clone)]
pub struct Known {
    pub form: Form,
    /// What it can give, as far as source and target agree.
    pub gives: Classes,
    /// What it gives, if that is always the same.
    pub always: Option<Constant>,
    /// What it gives in the source and in the target, if it is a path and leads nowhere.
    pub missing: Option<[Constant; 2]>,
}

impl Known {
    pub fn new(form: Form, gives: Classes) -> Self {
        Self { form, gives, always: None, missing: None }
    }

    pub fn samples(&self) -> Vec<Sample> {
        if let Some(value) = &self.always {
            return vec![Sample::of(Some(value.clone()))];
        }
        let mut samples = samples::of_classes(self.gives);
        let null = samples.iter().position(|sample| sample.label == "null");
        match (&self.missing, null) {
            (Some([ours, theirs]), _) if ours.get().kind() != theirs.get().kind() => {
                let sample = Sample { in_target: Some(theirs.clone()), ..Sample::of(Some(ours.clone())) };
                samples.insert(samples.len().min(ORDINARY), sample.called(MISSING));
            }
            (Some([ours, _]), Some(null)) if ours.get().kind() == Kind::Null => {
                samples[null] = samples[null].clone().called("a missing value or null");
            }
            _ => {}
        }
        samples
    }
}

pub struct Hole {
    pub operand: Known,
    pub samples: Vec<Sample>,
    /// Whether it is evaluated for each item of a loop.
    pub is_body: bool,
}

/// For each hole, the samples that it gives now. With several, the hole's arguments decide which.
pub type Choices = Arc<Mutex<Vec<Vec<Option<Constant>>>>>;

#[derive(Default)]
pub struct Site {
    pub holes: Vec<Hole>,
    /// The holes that stand for locals from outside, which the template reads as it did.
    pub locals: Vec<(Local, usize)>,
    /// The hole that the pattern reads as its input, since a path from there is spelled most plainly.
    pub subject: Option<usize>,
    pub choices: Choices,
}

impl Site {
    /// Adds a hole, and gives the form that stands for it in a pattern.
    pub fn add(&mut self, operand: Known, arguments: &[Local]) -> Form {
        let arguments: Vec<_> = arguments.iter().map(|&local| Form::new(Verb::Local(local), [])).collect();
        self.holes.push(Hole { samples: operand.samples(), operand, is_body: !arguments.is_empty() });
        Form { operands: arguments, ..self.stand_in(self.holes.len() - 1) }
    }

    pub fn stand_in(&self, hole: usize) -> Form {
        let operand = &self.holes[hole].operand.form;
        Form {
            verb: Verb::Call(format!("hole{hole}")),
            operands: Vec::new(),
            kind: operand.kind,
            span: operand.span,
        }
    }

    /// The hole that a form in a pattern stands for.
    pub fn hole_of(&self, form: &Form) -> Option<usize> {
        match &form.verb {
            Verb::Call(name) => name.strip_prefix("hole")?.parse().ok(),
            Verb::Local(Local::INPUT) => self.subject,
            _ => None,
        }
    }

    /// The function that a hole calls.
    pub fn leaf(&self, hole: usize) -> Leaf {
        let choices = self.choices.clone();
        Leaf::closure(format!("hole{hole}"), false, move |arguments, host| {
            let (heap, choices) = (host.heap(), choices.lock().unwrap_or_else(PoisonError::into_inner));
            let chosen = match choices.get(hole).map(Vec::as_slice).unwrap_or_default() {
                [only] => only.as_ref(),
                several => several
                    .get(super::compare::digest(arguments) % several.len().max(1))
                    .and_then(Option::as_ref),
            };
            heap.adopt(chosen.ok_or_else(|| heap.fail("the operand fails"))?.get())
        })
    }

    /// A pattern with the operands in the place of their holes.
    pub fn filled(&self, pattern: &Form) -> Form {
        if let Some(hole) = self.hole_of(pattern) {
            return self.holes[hole].operand.form.clone();
        }
        let operands = pattern.operands.iter().map(|operand| self.filled(operand)).collect();
        joined(Form { verb: pattern.verb.clone(), operands, ..*pattern })
    }
}

/// The form as a person would write it, where it and its first operand make one.
fn joined(mut form: Form) -> Form {
    let Some(first) = form.operands.first_mut() else { return form };
    match (&mut form.verb, &first.verb) {
        (Verb::Path(steps) | Verb::Exists(steps), Verb::Path(earlier)) => {
            drop(steps.splice(..0, earlier.iter().cloned()))
        }
        (Verb::And, Verb::And) | (Verb::Or, Verb::Or) | (Verb::Op(Op::Concat), Verb::Op(Op::Concat)) => {}
        (&mut Verb::Fold(total, item), &Verb::Loop(Looping::Map, mapped)) => {
            let is_plain = |body: &Form| matches!((&body.verb, &body.operands[..]), (Verb::Op(Op::Add | Op::Multiply), [a, b]) if a.is_local(total) && b.is_local(item));
            if let [map, _, body] = &mut form.operands[..]
                && is_plain(body)
                && let Ok([source, term]) = <[Form; 2]>::try_from(map.operands.clone())
            {
                (*map, body.operands[1], form.verb) = (source, term, Verb::Fold(total, mapped));
            }
            return form;
        }
        _ => return form,
    }
    let inner = std::mem::take(&mut first.operands);
    form.operands.splice(..1, inner);
    form
}
