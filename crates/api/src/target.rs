//! What a dialect declares of itself as the target of a translation.

use jsonglot_ir::facts::Classes;
use jsonglot_ir::{Form, Head, Lookup, Op, Over, Policy, Spelled, Step, TextUnit, Truth};

use jsonglot_eval::policy;

use crate::internal::Options;

/// How a dialect spells forms, and the policies that those spellings have when they are lowered.
pub struct Target {
    /// The program for a form, in JSON if the dialect is JSON, having set any options that it needs.
    pub emit: for<'f> fn(&'f Form, &mut Options) -> Spelled<'f>,
    /// What its spelling of an operation is lowered to. `None` if that may differ even in the core.
    pub op: fn(Op) -> Option<(Op, &'static Policy)>,
    /// How a head tests its operands.
    pub truth: fn(&Head) -> &'static Truth,
    /// What a loop, a fold or a sort does with a source that is not an array.
    pub over: fn(&Head) -> &'static Over,
    /// What a path gives when it leads nowhere.
    pub lookup: &'static Lookup,
    /// What its spelling of a step is lowered to.
    pub step: fn(&Step) -> Step,
    /// What a sort compares strings by.
    pub texts: TextUnit,
    /// Whether `and` and `or` give an operand, not a boolean.
    pub gives_operand: bool,
    /// Set if `and` and `or` evaluate every operand. It says whether the spelling of a form can fail on any input.
    pub eager: Option<fn(&Form) -> bool>,
    /// Whether it has no value apart from null. If so, `not` and `truthy` give no value for none.
    pub has_no_value: bool,
    /// Whether reading a variable that is not bound is an error.
    pub requires_variables: bool,
    /// Why its spelling of a form's head may not do what the head says, given the classes of the operands and
    /// those of the input.
    pub doubt: fn(&Form, Classes) -> Option<&'static str>,
}

impl Target {
    /// One that can spell nothing, with the plainest policies.
    pub const PLAIN: Self = Self {
        emit: |form, _| Err(form),
        op: |op| Some((op, &policy::CORE_ONLY)),
        truth: |_| &policy::ecma::TRUTH,
        over: |_| &policy::ARRAY,
        lookup: &policy::OR_NULL,
        step: |step| step.text().map_or_else(|| step.clone(), |text| Step::segment(&text)),
        texts: TextUnit::Utf16,
        gives_operand: false,
        eager: None,
        has_no_value: false,
        requires_variables: false,
        doubt: |_, _| None,
    };
}
