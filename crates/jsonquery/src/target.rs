//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{ARRAY, CORE_ONLY, STRICT, ecma};
use jsonglot_ir::{Head, Looping, Op, TextUnit, Tie};

use crate::emit;
use crate::policy::{ENUMERABLE, ITERABLE, MEMBER, METHODS, SAME_KIND, TRUTH};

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
