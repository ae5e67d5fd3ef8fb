//! The functions that JSON Expressions alone has.

pub mod dates;
pub mod paths;
pub mod text;

use jsonglot_eval::ops::{self, first};
use jsonglot_eval::policy::ecma;
use jsonglot_ir::facts::{Class, Classes, Meaning};
use jsonglot_ir::{Leaf, Op, Reads, TextUnit};
use jsonglot_value::{Value, View};

use crate::policy::{CONCAT, REAL};

/// `value`: whether it is null, `""`, `[]` or `{}`.
pub static IS_EMPTY: Leaf = Leaf::pure("is-empty", |operands, _| {
    let [value] = first(operands);
    Ok(Value::bool(match value.view() {
        View::Text(text) => text.is_empty(),
        View::Array(items) => items.is_empty(),
        View::Object(object) => object.is_empty(),
        _ => value.is_nullish(),
    }))
})
.declaring(Meaning::Test(Classes::NULLISH.or(Classes::of(&[
    Class::EmptyText,
    Class::EmptyArray,
    Class::EmptyObject,
]))))
.giving(Classes::BOOL)
.reading(Reads::Surface);

/// `a, b`: the remainder that has the sign of `b`.
pub static MODULO: Leaf = Leaf::pure("modulo", |operands, heap| {
    let [a, b] = first(operands);
    let remainder = ops::apply(Op::Remainder, &REAL, &[a, b], heap)?;
    if ecma::to_number(remainder, heap)? * ecma::to_number(b, heap)?.signum() < 0.0 {
        return ops::apply(Op::Add, &REAL, &[remainder, b], heap);
    }
    Ok(remainder)
})
.declaring(Meaning::Like(Op::Remainder))
.giving(Classes::NUMBER.or(Classes::TEXT).or(Classes::FAILS));

/// `value`: the text of a value that is true.
pub static GROUP_KEY: Leaf = Leaf::pure("group-key", |operands, heap| match first(operands) {
    [key] if ecma::is_truthy(key) => ecma::to_text(key, heap).map(Value::text),
    [key] => Err(heap.fail(format!("{key} cannot be the key of a group"))),
})
.declaring(Meaning::Same(Classes::of(&[Class::Text])))
.giving(Classes::TEXT.or(Classes::FAILS));

/// `subject, parts`: the subject and each part of an array, or each character of a string, one after another.
pub static CONCAT_ALL: Leaf = Leaf::pure("concat-all", |operands, heap| {
    let [subject, parts] = first(operands);
    let parts =
        parts.as_str().map_or(Ok(parts), |whole| ops::text::units(whole, TextUnit::CodePoints, heap))?;
    let parts =
        parts.as_array().ok_or_else(|| heap.fail(format!("expected an array of parts, found {parts}")))?;
    let all = heap.collect([&subject].into_iter().chain(parts).map(|&part| Ok(part)))?;
    ops::apply(Op::Append, &CONCAT, all.as_array().unwrap_or_default(), heap)
});
