//! Strings, arrays and objects, other than by iterating.

use jsonglot_eval::policy::{ARRAY, OR_NULL, WRAPPING};
use jsonglot_ir::{Arity, Each, Expr, Op, Step, TextUnit};

use super::Operands::Loose;
use super::{ANY, Call, Operands, Operator};
use crate::leaves::{self, spread};
use crate::policy::{MEMBERSHIP, SEQUENTIAL, TEXTUAL};

const ONE: Operands = Loose(Arity::at_least(1));
const TWO: Operands = Loose(Arity::at_least(2));

pub(super) const MERGE: Operator =
    Operator("merge", ANY, |call| call.b.prim(Op::Append, &WRAPPING, call.all()));

pub(super) const OPERATORS: &[Operator] = &[
    Operator("cat", ANY, cat),
    Operator("substr", ANY, |call| {
        call.prim(Op::Substring(TextUnit::CodePoints), &TEXTUAL, call.operands.len().clamp(2, 3))
    }),
    Operator("upper", ONE, |call| call.prim(Op::Upper, &TEXTUAL, 1)),
    Operator("lower", ONE, |call| call.prim(Op::Lower, &TEXTUAL, 1)),
    Operator("trim", ONE, |call| call.prim(Op::Trim, &TEXTUAL, 1)),
    Operator("starts_with", TWO, |call| call.prim(Op::StartsWith, &TEXTUAL, 2)),
    Operator("ends_with", TWO, |call| call.prim(Op::EndsWith, &TEXTUAL, 2)),
    Operator("split", TWO, |call| call.prim(Op::Split, &TEXTUAL, 2)),
    Operator("in", ANY, |call| call.prim(Op::In, &MEMBERSHIP, 2)),
    Operator("length", Loose(Arity::exactly(1)), |call| call.prim(Op::Count, &SEQUENTIAL, 1)),
    MERGE,
    Operator("slice", ONE, slice),
    Operator("keys", ONE, |call| call.prim(Op::Keys, &SEQUENTIAL, 1)),
    Operator("values", ONE, |call| call.prim(Op::Values, &SEQUENTIAL, 1)),
    Operator("entries", ONE, entries),
];

fn cat(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    if call.is_spread() {
        b.prim(Op::Join, &spread::POLICY, [call.operand(0), b.constant("")])
    } else {
        b.prim(Op::Concat, if call.has_lone_operation() { &spread::POLICY } else { &TEXTUAL }, call.all())
    }
}

fn slice(call: &Call<'_, '_>) -> Expr {
    if call.operands.len() < 4 {
        // A bound that is left out or null is the start or the end.
        let bound =
            |at: usize| call.operands.get(at).filter(|bound| !bound.is_null()).map(|&it| call.lower(it));
        let operands = [call.operand(0), bound(1).unwrap_or_else(|| call.b.constant(0.0))];
        call.b.prim(Op::Slice, &SEQUENTIAL, operands.into_iter().chain(bound(2)))
    } else {
        call.b.leaf(&leaves::STRIDE, call.first(4))
    }
}

fn entries(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    b.each(Each::Map, b.walk(call.prim(Op::Entries, &SEQUENTIAL, 1), &ARRAY), |pair| {
        b.object(
            [("key", 0), ("value", 1)]
                .map(|(name, at)| (name, b.path(b.get(pair), [Step::index(at)], &OR_NULL))),
        )
    })
}
