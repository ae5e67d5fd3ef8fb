//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{ARRAY, CORE_ONLY, STRICT, ecma};
use jsonglot_ir::{Form, Head, Looping, Op, TextUnit, Tie};

use crate::emit;
use crate::policy::{ENUMERABLE, ITERABLE, MEMBER, METHODS, SAME_KIND, TRUTH, may_refuse};

pub static TARGET: Target = Target {
    emit: |form, _| emit::program(form),
    op: |op| {
        use Op::*;
        Some(match op {
            // JavaScript lists the keys that are numbers first.
            Keys | Values => return None,
            _ if op.is_comparison() || op == In => (op, &SAME_KIND),
            _ if op.is_arithmetic() => (op, &ecma::COERCE),
            Concat | ToText | Join => (op, &ecma::COERCE),
            Length(_) => (Count, &METHODS),
            Cut(_) => (Cut(TextUnit::Utf16), &METHODS),
            Round(_) => (Round(Tie::Up), &METHODS),
            Count | Sum | Product | Mean | Min | Max | Slice | Split => (op, &METHODS),
            Reverse | Flatten => (op, &STRICT),
            _ => (op, &CORE_ONLY),
        })
    },
    truth: |head| if matches!(head, Head::If | Head::Loop(..)) { &TRUTH } else { &ecma::TRUTH },
    over: |head| match head {
        Head::Loop(Looping::MapValues, _) => &ENUMERABLE,
        Head::Loop(Looping::GroupBy | Looping::Unique, _) => &ITERABLE,
        _ => &ARRAY,
    },
    lookup: &MEMBER,
    eager: Some(|form| form.any(&may_fail)),
    doubt: |form, _| match (&form.head, &form.operands[..]) {
        (Head::Op(Op::Cut(_)), [_, start, ..]) if start.integer().is_none() => {
            Some("a negative position counts otherwise")
        }
        (&Head::Loop(Looping::Unique, item), [_, key]) if !key.is_local(item) => {
            Some("keys are compared as text, and may be reordered")
        }
        _ => None,
    },
    ..Target::PLAIN
};

/// Whether the spelling of a form's head fails on some operands.
fn may_fail(form: &Form) -> bool {
    match (&form.head, &form.operands[..]) {
        (Head::Literal(_) | Head::Local(_) | Head::Variable(_) | Head::Let(_), _) => false,
        (Head::If | Head::And | Head::Or | Head::Not | Head::Array | Head::Object(_), _) => false,
        (Head::Path(steps) | Head::Exists(steps), _) => {
            steps.iter().any(|step| may_refuse(&(TARGET.step)(step)))
        }
        (Head::Op(Op::In), [_, list]) => {
            !matches!(list.head, Head::Array) && list.literal().is_none_or(|list| list.as_array().is_none())
        }
        (Head::Op(op), _) => !op.is_comparison() && !op.is_arithmetic(),
        _ => true,
    }
}
