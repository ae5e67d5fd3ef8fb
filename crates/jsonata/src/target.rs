//! What the spellings of [`emit`] mean, for the translator.

use jsonglot_api::internal::Target;
use jsonglot_eval::policy::{CORE_ONLY, sequence};
use jsonglot_ir::facts::{Class, Classes};
use jsonglot_ir::{Form, Head, Looping, Op, Step, TextUnit, Tie};
use jsonglot_value::{Kind, with_stack};

use crate::emit;
use crate::policy::{ARGUMENT, FUNCTION, OPERATOR, TRUTH};

pub static TARGET: Target = Target {
    emit: |form, _| emit::program(form),
    op: |op| match op {
        Op::Trim => None,
        Op::Round(_) => Some((Op::Round(Tie::Even), &FUNCTION)),
        Op::Length(_) => Some((Op::Length(TextUnit::CodePoints), &FUNCTION)),
        Op::Substring(_) => Some((Op::Substring(TextUnit::CodePoints), &CORE_ONLY)),
        Op::Is(_) | Op::Keys | Op::Values | Op::Slice | Op::Append | Op::Contains | Op::Split => {
            Some((op, &CORE_ONLY))
        }
        Op::Concat | Op::Negate => Some((op, &OPERATOR)),
        _ => Some((op, if emit::is_infix(op) { &OPERATOR } else { &FUNCTION })),
    },
    truth: |_| &TRUTH,
    over: |head| match head {
        Head::Fold(..) | Head::Loop(Looping::Unique, _) => &ARGUMENT,
        Head::Loop(Looping::MapValues, _) => &crate::policy::MEMBERS,
        _ => &sequence::OVER,
    },
    lookup: &sequence::CLOSED,
    step: |step| step.index.map_or_else(|| step.clone(), Step::index),
    has_no_value: true,
    doubt,
    ..Target::PLAIN
};

/// Whether a form reads a local that may be an array, other than by a key, which has a gap of its own.
fn reads_list(form: &Form) -> bool {
    match form.as_path() {
        Some((_, [])) => form.classes.meets(Classes::ARRAY),
        Some((_, [first, ..])) if first.index.is_none() => false,
        _ => with_stack(|| form.operands.iter().any(reads_list)),
    }
}

fn doubt(form: &Form, input: Classes) -> Option<&'static str> {
    const NESTED: &str = "an array within an array is spliced in";
    let nests = |form: &Form| form.items.meets(Classes::ARRAY);
    let may_be_list =
        |form: &Form| form.classes.meets(Classes::ARRAY) && form.classes != Classes::ARRAY & form.classes;
    let is_path =
        |form: &Form| matches!(form.head, Head::Path(_) | Head::Exists(_) | Head::Loop(..) | Head::Sort(..));
    let starts_anew =
        |start: &Form| !is_path(start) && !matches!(start.head, Head::Local(_) | Head::Variable(_));
    match (&form.head, &form.operands[..]) {
        (_, [start, ..]) if is_path(form) && starts_anew(start) && input.meets(Classes::ARRAY) => {
            Some("if the input is an array, a path starts once for each of its items")
        }
        (Head::Array, items) => items.iter().any(may_be_list).then_some(NESTED),
        (Head::Object(keys), _) if (1..keys.len()).any(|at| keys[..at].contains(&keys[at])) => {
            Some("a repeated key is an error")
        }
        (Head::Object(_), values) => {
            values.iter().any(reads_list).then_some("an object is made once for all the items of an array")
        }
        (Head::Loop(Looping::MapValues, _), [source, body]) => match source.head {
            Head::Loop(Looping::GroupBy, _) => {
                (!emit::reads_as_list(body)).then_some("a group of one is its item")
            }
            _ => (source.classes.meets(Classes::ARRAY) || body.classes.meets(Class::Absent))
                .then_some("only an object has members"),
        },
        (&Head::Loop(Looping::GroupBy, item), [source, key])
            if source.classes.meets(Classes::NULLISH | Class::EmptyArray)
                && key.as_path().is_none_or(|(local, _)| local != item) =>
        {
            Some("without any items, a key that has a value even so still gets a group")
        }
        (Head::Loop(Looping::Unique, _), [source, _]) => {
            (!source.classes.within(Classes::ARRAY)).then_some("only an array has items")
        }
        (Head::Loop(Looping::Map, _), [_, body]) if body.classes.meets(Classes::ARRAY) => Some(NESTED),
        (Head::Loop(Looping::Filter, _), [_, body])
            if body.kind() == Some(Kind::Bool) && !body.classes.within(Classes::BOOL | Class::Absent) =>
        {
            Some("a number in a filter is a position")
        }
        (Head::Loop(..) | Head::Sort(..) | Head::Op(Op::Slice | Op::Append), [source, ..]) => {
            nests(source).then_some(NESTED)
        }
        (Head::Op(Op::Is(Kind::Number | Kind::Object)), [value]) => {
            value.classes.meets(Class::NaN).then_some("the type of NaN is not \"number\"")
        }
        (Head::Op(Op::Values), _) => nests(form).then_some(NESTED),
        _ => None,
    }
}
