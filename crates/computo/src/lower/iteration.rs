//! The operators that apply a lambda to each item.

use jsonglot_eval::policy::{ARRAY, OR_ABSENT, OR_NULL};
use jsonglot_ir::{Each, Expr, Local, Missing, Step};

use super::{Call, Operator, THREE, TWO, control};
use crate::form::{self, Form};
use crate::leaves::{self, NOT_CALLABLE, TAKING, ZIP};
use crate::policy::TRUTH;

pub(super) const OPERATORS: &[Operator] = &[
    Operator("map", TWO, |call| each(call, Each::Map)),
    Operator("flatMap", TWO, |call| each(call, Each::FlatMap)),
    Operator("filter", TWO, |call| each(call, Each::Filter(&TRUTH))),
    Operator("find", TWO, |call| {
        call.b.coalesce(Missing::Absent, [each(call, Each::Find(&TRUTH)), call.b.null()])
    }),
    Operator("some", TWO, |call| each(call, Each::Any(&TRUTH))),
    Operator("every", TWO, |call| each(call, Each::All(&TRUTH))),
    Operator("reduce", THREE, |call| {
        let (b, walk, start) = (call.b, call.b.walk(call.operand(0), &ARRAY), call.operand(2));
        with_lambda(call, 1, |apply| b.fold(walk, start, |so_far, item| apply(&[so_far, item])))
    }),
    Operator("mapWithIndex", TWO, |call| {
        let (b, mut walk) = (call.b, call.b.walk(call.operand(0), &ARRAY));
        let index = *walk.index.insert(b.local());
        with_lambda(call, 1, |apply| b.each(Each::Map, walk, |item| apply(&[item, index])))
    }),
    Operator("zipWith", THREE, zip_with),
    Operator("partition", TWO, partition),
];

/// Builds a loop that applies the operand at `position` to each item. `make` builds the loop, and is given a callback,
/// to call once, that applies the operand to some locals. A literal lambda is inlined as the loop's body; any other
/// operand is evaluated first and then called.
fn with_lambda(
    call: &Call<'_, '_>,
    position: usize,
    make: impl FnOnce(&dyn Fn(&[Local]) -> Expr) -> Expr,
) -> Expr {
    let (b, written) = (call.b, call.operands[position]);
    if let Form::Call(name @ "lambda", &[parameters, body]) = call.lowerer.form(written)
        && let Some(names) = form::parameters(parameters).filter(|_| call.lowerer.find(name).is_some())
    {
        return make(&|arguments| {
            if names.len() == arguments.len() {
                return control::body(call, &names, arguments, body);
            }
            // The lambda never runs. It is lowered only so that its faults are reported.
            call.lower(written);
            b.at(parameters.span, || b.fault(None, leaves::wrong_parameters(arguments.len(), names.len())))
        });
    }
    b.bind(call.lower(written), |function| {
        make(&|arguments| {
            b.at(written.span, || {
                let function = b.leaf(&TAKING, [b.get(function), b.constant(arguments.len() as f64)]);
                b.call(
                    &NOT_CALLABLE,
                    [function].into_iter().chain(arguments.iter().map(|&local| b.get(local))),
                )
            })
        })
    })
}

fn each(call: &Call<'_, '_>, each: Each) -> Expr {
    let walk = call.b.walk(call.operand(0), &ARRAY);
    with_lambda(call, 1, |apply| call.b.each(each, walk, |item| apply(&[item])))
}

fn zip_with(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let walk = b.walk(b.leaf(&ZIP, [call.operand(0), call.operand(1)]), &ARRAY);
    with_lambda(call, 2, |apply| {
        b.each(Each::Map, walk, |pair| {
            let side = |index| b.path(b.get(pair), [Step::index(index)], &OR_NULL);
            b.bind(side(0), |left| b.bind(side(1), |right| apply(&[left, right])))
        })
    })
}

/// Implemented by grouping, which calls the lambda once for each item, where two filters would call it twice.
fn partition(call: &Call<'_, '_>) -> Expr {
    const SIDES: [&str; 2] = ["true", "false"];
    let (b, walk) = (call.b, call.b.walk(call.operand(0), &ARRAY));
    let groups = with_lambda(call, 1, |apply| {
        b.each(Each::GroupBy, walk, |item| {
            b.when(&TRUTH, apply(&[item]), b.constant(SIDES[0]), b.constant(SIDES[1]))
        })
    });
    b.bind(groups, |groups| {
        let group = |side| b.path(b.get(groups), [Step::key(side)], &OR_ABSENT);
        b.array(SIDES.map(|side| b.coalesce(Missing::Absent, [group(side), b.array([])])))
    })
}
