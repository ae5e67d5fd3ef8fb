//! Dates.

use jsonglot_eval::policy::{OR_NULL, STRICT};
use jsonglot_ir::{Expr, Leaf, Node, Op, Step};

use super::call::Inspects;
use super::form::Form::{self, Before, Whole};
use super::form::Subject::Run;
use super::{BOOL, Call, NUMBER, Operator, TEXT};
use crate::leaves::dates::{self, ADD, DIFFERENCE, Function, INSTANT, PARSE, PARSE_EITHER};

const BY_UNIT: Form = Before(Run("date"), "unit");

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$addTime", TEXT, Whole, |call| {
        call.binary(Inspects::Scalars, |operands| call.b.leaf(&ADD, operands))
    }),
    Operator("$diffTime", NUMBER, Whole, difference),
    Operator("$startOf", TEXT, BY_UNIT, |call| by_unit(call, "start-of", dates::start_of)),
    Operator("$endOf", TEXT, BY_UNIT, |call| by_unit(call, "end-of", dates::end_of)),
    Operator("$getTime", NUMBER, BY_UNIT, |call| by_unit(call, "get-time", dates::part)),
    Operator("$isAfter", BOOL, Whole, |call| compare(call, Op::Greater)),
    Operator("$isBefore", BOOL, Whole, |call| compare(call, Op::Less)),
    Operator("$formatDate", TEXT, Whole, |call| {
        call.binary(Inspects::Scalars, |operands| checked(call, "format-date", dates::format, operands))
    }),
    Operator("$parseDate", TEXT, Whole, |call| {
        parse(call, None, |leaf, operands| call.b.leaf(leaf, operands))
    }),
    Operator("$isDateValid", BOOL, Whole, is_valid),
];

/// A function of a date and a unit or a pattern. A literal unit or pattern is tried on a sample date now, so that its
/// faults are reported when compiling.
fn checked(call: &Call<'_, '_>, name: &'static str, function: Function, [date, how]: [Expr; 2]) -> Expr {
    let b = call.b;
    match how.constant().and_then(|how| function(&["2000".into(), how], b.heap()).err()) {
        Some(stop) => b.at(how.span, || b.stopped(stop)),
        None => b.leaf(&Leaf::pure(name, function), [date, how]),
    }
}

fn by_unit(call: &Call<'_, '_>, name: &'static str, function: Function) -> Expr {
    checked(call, name, function, [call.input(), call.value(call.operand)])
}

fn difference(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let single = |[from, operand]: [Expr; 2]| {
        b.bind(operand, |operand| {
            let [to, unit] = ["date", "unit"].map(|key| b.path(b.get(operand), [Step::key(key)], &OR_NULL));
            b.leaf(&DIFFERENCE, [from, to, unit])
        })
    };
    call.spread_or_single(Inspects::Scalars, |operands: [_; 3]| b.leaf(&DIFFERENCE, operands), single, None)
}

fn compare(call: &Call<'_, '_>, op: Op) -> Expr {
    call.binary(Inspects::Scalars, |dates| {
        call.b.prim(op, &STRICT, dates.map(|date| call.b.leaf(&INSTANT, [date])))
    })
}

fn parse(call: &Call<'_, '_>, misfit: Option<Expr>, lower: impl Fn(&Leaf, [Expr; 2]) -> Expr) -> Expr {
    call.spread_or_single(
        Inspects::Items,
        |both| lower(&PARSE, both),
        |both| lower(&PARSE_EITHER, both),
        misfit,
    )
}

/// Whether parsing succeeds. A failure in the operands is not caught.
fn is_valid(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    parse(call, Some(b.constant(false)), |leaf, [text, pattern]| {
        call.share(text, |text| {
            call.share(pattern, |pattern| {
                let parsed = b.after(vec![b.leaf(leaf, [text, pattern])], b.constant(true));
                b.node(Node::Try(b.local(), Box::new([parsed, b.constant(false)])))
            })
        })
    })
}
