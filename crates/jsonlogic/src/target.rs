//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{CORE_ONLY, STRUCTURAL, WRAPPING};
use jsonglot_ir::facts::Classes;
use jsonglot_ir::{Head, Looping, Op, TextUnit};

use crate::emit;
use crate::policy::{
    FILTERED, FOLDED, GROUPED, LOOSE, MAPPED, MEMBERSHIP, NUMERIC, SEQUENTIAL, SORTED, TESTED, TEXTUAL, TRUTH,
};

const UNIT: TextUnit = TextUnit::CodePoints;

pub static TARGET: Target = Target {
    emit: emit::program,
    op: |op| {
        use Op::*;
        Some(match op {
            Equal | NotEqual => (op, &STRUCTURAL),
            Less | LessOrEqual | Greater | GreaterOrEqual => (op, &LOOSE),
            In => (op, &MEMBERSHIP),
            Add | Subtract | Multiply | Divide | Remainder => (op, &NUMERIC),
            Upper | Lower | Trim | StartsWith | EndsWith | Split => (op, &TEXTUAL),
            Substring(_) => (Substring(UNIT), &TEXTUAL),
            Length(_) | Count => (Count, &SEQUENTIAL),
            Cut(_) | Slice => (Slice, &SEQUENTIAL),
            Keys | Values => (op, &SEQUENTIAL),
            Append => (op, &WRAPPING),
            Concat => (op, &TEXTUAL),
            _ => (op, &CORE_ONLY),
        })
    },
    truth: |_| &TRUTH,
    over: |head| match head {
        Head::Loop(Looping::Map, _) => &MAPPED,
        Head::Loop(Looping::Filter, _) => &FILTERED,
        Head::Loop(Looping::Unique, _) => &GROUPED,
        Head::Fold(..) => &FOLDED,
        Head::Sort(..) => &SORTED,
        _ => &TESTED,
    },
    texts: UNIT,
    gives_operand: true,
    doubt: |form, _| match (&form.head, &form.operands[..]) {
        (Head::Op(Op::Concat), [only]) if only.classes.meets(Classes::ARRAY) => {
            Some("a lone array stands for its items")
        }
        (Head::Loop(..) | Head::Fold(..), [source, ..])
            if source.literal().is_some_and(|it| it.is_nullish()) =>
        {
            Some("a loop over a null that is written out is an error")
        }
        _ => None,
    },
    ..Target::PLAIN
};
