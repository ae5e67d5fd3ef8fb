//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{CORE_ONLY, STRICT, STRUCTURAL};
use jsonglot_ir::{Op, TextUnit};

use crate::emit;
use crate::policy::{AS_JSON, REQUIRED, TRUTH};

pub static TARGET: Target = Target {
    emit: |form, _| emit::program(form),
    op: |op| match op {
        // They are listed in the order of their keys.
        Op::Keys | Op::Values => None,
        Op::Equal | Op::NotEqual => Some((op, &STRUCTURAL)),
        Op::Concat | Op::Join => Some((op, &AS_JSON)),
        Op::ToText => Some((op, &CORE_ONLY)),
        _ => Some((op, &STRICT)),
    },
    truth: |_| &TRUTH,
    lookup: &REQUIRED,
    texts: TextUnit::CodePoints,
    requires_variables: true,
    ..Target::PLAIN
};
