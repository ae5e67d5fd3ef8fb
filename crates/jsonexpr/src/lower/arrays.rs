//! Going through arrays, and rearranging them.

use jsonglot_eval::policy::ecma::{self, COERCE, PROPERTY_OR_NULL, TRUTH};
use jsonglot_eval::policy::{self, OR_EMPTY, OR_NULL};
use jsonglot_ir::{Each, Expr, Junction, Local, Missing, Op, Shape, SortKey, Step, Syntax, Walk};
use jsonglot_value::Kind;

use super::call::Inspects;
use super::form::Form::{self, After, Among, Before, Keyed, Leading, Only, Whole};
use super::form::Subject::{Data, Run};
use super::predicates::CONDITIONS;
use super::{ANY, ARRAY, BOOL, Call, Gives, Mode, OBJECT, Operator, TEXT};
use super::{check_names, is_known_call, is_scalar, operand_of};
use crate::leaves::{CONCAT_ALL, GROUP_KEY, paths};
use crate::policy::{CONCAT, FORGIVING, ITERABLE, OR_NO_GROUPS, OR_TIED};

const ITERATION: Form = After("expression", Data("array"));
const COUNTED: Form = After("count", Run("array"));
const ARRAY_OR_TEXT: Gives = &[Kind::Array, Kind::Text];

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$map", ARRAY, ITERATION, |call| iterate(call, Each::Map)),
    Operator("$flatMap", ARRAY, ITERATION, |call| iterate(call, Each::FlatMap)),
    Operator("$filter", ARRAY, ITERATION, |call| iterate(call, Each::Filter(&TRUTH))),
    Operator("$filterBy", ARRAY, Keyed(Run("array"), &["matcher"]), filter_by),
    Operator("$find", ANY, ITERATION, |call| {
        call.b.coalesce(Missing::Absent, [iterate(call, Each::Find(&TRUTH)), call.b.null()])
    }),
    Operator("$all", BOOL, ITERATION, |call| iterate(call, Each::All(&TRUTH))),
    Operator("$any", BOOL, ITERATION, |call| iterate(call, Each::Any(&TRUTH))),
    Operator("$pluck", ARRAY, Keyed(Data("array"), &["property"]), pluck),
    Operator("$groupBy", OBJECT, Keyed(Data("array"), &["key", "groupBy"]), group),
    Operator("$sort", ARRAY, Among(Data("array"), &["by"]), sort),
    Operator("$unique", ARRAY, Only, unique),
    Operator("$reverse", ARRAY, Only, |call| call.b.prim(Op::Reverse, &FORGIVING, [array(call)])),
    Operator("$first", ANY, Only, |call| call.b.path(array(call), [Step::index(0)], &OR_NULL)),
    Operator("$last", ANY, Only, |call| call.b.path(array(call), [Step::index(-1)], &OR_NULL)),
    Operator("$take", ARRAY_OR_TEXT, COUNTED, |call| {
        call.b.prim(
            Op::Slice,
            &FORGIVING,
            [call.input(), call.b.constant(0.0), call.as_written(call.operand)],
        )
    }),
    Operator("$skip", ARRAY_OR_TEXT, COUNTED, |call| {
        call.b.prim(Op::Slice, &FORGIVING, [call.input(), call.as_written(call.operand)])
    }),
    Operator("$flatten", ARRAY, Whole, flatten),
    Operator("$concat", ARRAY_OR_TEXT, Leading, concat),
    Operator("$append", ARRAY_OR_TEXT, Before(Run("baseArray"), "arrayToAppend"), |call| {
        call.prim(Op::Append, &CONCAT)
    }),
    Operator("$prepend", ARRAY_OR_TEXT, After("arrayToPrepend", Run("baseArray")), |call| {
        call.b.prim(Op::Append, &CONCAT, [call.value(call.operand), call.input()])
    }),
    Operator("$join", TEXT, After("separator", Run("array")), |call| {
        call.b.prim(Op::Join, &COERCE, [call.input(), call.as_written(call.operand)])
    }),
];

fn array(call: &Call<'_, '_>) -> Expr {
    call.operand_or_input(Kind::Array, Inspects::Plain)
}

fn iterate(call: &Call<'_, '_>, each: Each) -> Expr {
    call.b.each(each, call.b.walk(call.input(), &policy::ARRAY), |item| call.apply(call.operand, item))
}

/// Unlike `$matchesAll`, this compares scalars alone, and applies a `$literal` as a test.
fn filter_by(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let Some(conditions) = call.operand.as_map() else {
        return call.when(call.is(Kind::Array, call.input()), call.invalid(CONDITIONS), b.array([]));
    };
    let expected = |condition| {
        if operand_of(b, condition, "$literal").is_some() {
            call.warn(condition.span, "tests whether this is true; `$eq` would compare with it");
            return None;
        }
        if is_scalar(condition) || is_known_call(b, condition) {
            return call.expected(condition);
        }
        check_names(b, condition);
        call.warn(condition.span, "finds nothing equal to an array or an object; `$eq` compares them");
        Some(b.absent())
    };
    b.each(Each::Filter(&TRUTH), b.walk(call.input(), &OR_EMPTY), |item| {
        call.conditions(Junction::All, conditions, &b.get(item), expected)
    })
}

fn pluck(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    b.each(Each::Map, b.walk(call.input(), &OR_EMPTY), |item| match call.operand.shape {
        Shape::Text(_) => call
            .segments(call.operand, paths::segments)
            .map_or_else(|fault| fault, |segments| call.follow(b.get(item), &segments)),
        _ => call.apply(call.operand, item),
    })
}

fn group(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    b.each(Each::GroupBy, b.walk(call.input(), &OR_NO_GROUPS), |item| {
        let key = match call.operand.as_str() {
            Some(key) => b.path(b.get(item), [Step::segment(key)], &PROPERTY_OR_NULL),
            None => call.apply(call.operand, item),
        };
        b.leaf(&GROUP_KEY, [key])
    })
}

fn sort(call: &Call<'_, '_>) -> Expr {
    let criteria = match (call.mode, call.operand.get("by")) {
        (Mode::Evaluate, Some(by)) if by.as_list().is_some() || by.get("by").is_some() => by,
        _ => call.operand,
    };
    call.b.sort(call.b.walk(call.input(), &OR_EMPTY), &OR_TIED, |item| match criteria.shape {
        Shape::Text(_) => {
            vec![SortKey { descending: call.b.constant(false), key: sort_key(call, criteria, item) }]
        }
        Shape::List(criteria) => criteria.iter().map(|&each| criterion(call, each, item)).collect(),
        _ => vec![criterion(call, criteria, item)],
    })
}

fn criterion<'s>(call: &Call<'_, 's>, criterion: Syntax<'s>, item: Local) -> SortKey {
    let b = call.b;
    let Some(by) = criterion.get("by") else {
        let key = call.invalid_part(criterion, "takes a path, {by, desc} or a list of {by, desc}");
        return SortKey { descending: b.constant(false), key };
    };
    let descending = criterion.get("desc").map_or_else(|| b.null(), |desc| call.as_written(desc));
    let descending = match descending.constant() {
        Some(written) => b.constant(ecma::is_truthy(written)),
        None => b.truthy(&TRUTH, descending),
    };
    SortKey { descending, key: sort_key(call, by, item) }
}

fn sort_key<'s>(call: &Call<'_, 's>, by: Syntax<'s>, item: Local) -> Expr {
    let b = call.b;
    if by.as_str().is_none() {
        return call.apply(by, item);
    }
    let follow = |segments: Vec<_>| b.at(by.span, || call.follow_one(b.get(item), &segments));
    call.segments(by, paths::segments).map_or_else(|fault| fault, follow)
}

/// An array or an object never equals another item, so its position serves as its key.
fn unique(call: &Call<'_, '_>) -> Expr {
    let (b, index) = (call.b, call.b.local());
    b.each(Each::Unique, Walk { index: Some(index), ..b.walk(array(call), &ITERABLE) }, |item| {
        let is_container = [Kind::Array, Kind::Object].map(|kind| call.is(kind, b.get(item)));
        call.when(call.logic(Junction::Any, is_container), b.array([b.get(index)]), b.get(item))
    })
}

fn flatten(call: &Call<'_, '_>) -> Expr {
    let (b, operand) = (call.b, call.operand);
    let (array, depth) = match (call.mode, operand.get("array")) {
        (Mode::Apply(_), _) if operand.get("depth").is_none() => (call.of_input(|input| input), None),
        (Mode::Apply(_), _) => (call.input(), operand.get("depth")),
        (Mode::Evaluate, Some(array)) => (call.value(array), operand.get("depth")),
        (Mode::Evaluate, None) => (call.value(operand), None),
    };
    let depth = depth.filter(|depth| !depth.is_null());
    b.prim(Op::Flatten, &FORGIVING, [array, depth.map_or_else(|| b.constant(1.0), |it| call.as_written(it))])
}

fn concat(call: &Call<'_, '_>) -> Expr {
    match call.operand.as_list() {
        Some(parts) => call.b.prim(Op::Append, &CONCAT, [call.input()].into_iter().chain(call.values(parts))),
        None => call.b.leaf(&CONCAT_ALL, [call.input(), call.value(call.operand)]),
    }
}
