//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{ARRAY, CORE_ONLY, OR_EMPTY, STRUCTURAL, ecma};
use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_ir::{Head, Looping, Op, Policy, TextUnit};

use crate::emit;
use crate::policy::{FORGIVING, ITERABLE, OR_NO_GROUPS, REAL, SCALARS};

/// What joining a list of parts does: null is left out, and other scalars are written as JavaScript writes them.
static JOINED: Policy = Policy { name: "joined", ..CORE_ONLY }.declaring(|_, operands| {
    let is_plain = operands.iter().all(|it| it.is(Classes::TEXT | Classes::NUMBER | Classes::BOOL));
    Rule::converting(operands, Classes::TEXT, &ecma::TEXT).filter(|_| is_plain).unwrap_or(Rule::UNKNOWN)
});

pub static TARGET: Target = Target {
    emit: |form, _| emit::program(form),
    op: |op| {
        use Op::*;
        Some(match op {
            Remainder => return None,
            Equal | NotEqual => (op, &STRUCTURAL),
            _ if op.is_comparison() => (op, &ecma::COERCE),
            Add | Subtract | Multiply => (op, &ecma::COERCE),
            Divide | Power | Sqrt | Sum | Mean | Min | Max => (op, &REAL),
            In => (op, &SCALARS),
            Concat => (op, &JOINED),
            Upper | Lower | Trim | Count | Split => (op, &FORGIVING),
            Length(_) => (Length(TextUnit::Utf16), &CORE_ONLY),
            Substring(_) => (Substring(TextUnit::Utf16), &CORE_ONLY),
            _ => (op, &CORE_ONLY),
        })
    },
    over: |head| match head {
        Head::Loop(Looping::GroupBy, _) => &OR_NO_GROUPS,
        Head::Loop(Looping::Unique, _) => &ITERABLE,
        Head::Sort(..) => &OR_EMPTY,
        _ => &ARRAY,
    },
    lookup: &ecma::PROPERTY_OR_NULL,
    doubt: |form, _| match (&form.head, &form.operands[..]) {
        (Head::Loop(Looping::Unique, _), [list] | [list, _])
            if list.items.meets(Classes::CONTAINER) || !list.classes.within(Classes::ARRAY) =>
        {
            Some("only the scalars of an array are compared")
        }
        (Head::Loop(Looping::GroupBy, _), [_, key]) if key.classes.meets(Class::EmptyText) => {
            Some("an empty key of a group is an error")
        }
        (Head::Op(Op::Substring(_)), [_, start, ..]) if start.integer().is_some_and(|start| start < 0) => {
            Some("a negative position counts otherwise")
        }
        _ => None,
    },
    ..Target::PLAIN
};
