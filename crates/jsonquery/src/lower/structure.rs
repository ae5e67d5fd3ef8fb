//! Paths, pipes and constructors.

use jsonglot_eval::policy::{ARRAY, BOOLEAN, STRICT, ecma};
use jsonglot_ir::{Arity, Each, Expr, Local, Missing, Op, Step, Syntax};
use jsonglot_value::{Kind, Stop};

use super::{Call, Function, ONE, or_null};
use crate::form::Form;
use crate::policy::{MEMBER, OWN};

const NOT_A_PATH: &str = "takes a path, such as `.a.b` or `[\"get\", \"a\", \"b\"]`";

pub(super) const FUNCTIONS: &[Function] = &[
    Function("pipe", Arity::ANY, |call| call.lowerer.pipe(call.operands, call.data)),
    Function("object", ONE, |call| match call.operands.first().and_then(|members| members.as_map()) {
        Some(entries) => call.lowerer.object(entries, call.data),
        None => call.refuse(0, "takes an object of queries"),
    }),
    Function("array", Arity::ANY, |call| {
        call.b.array(call.all().into_iter().map(|item| or_null(call.b, item)))
    }),
    Function("get", Arity::ANY, |call| match keys(call) {
        Ok(keys) => get(call, call.data, &keys),
        Err(stop) => call.b.stopped(stop),
    }),
    Function("pick", Arity::ANY, pick),
    Function("exists", ONE, exists),
    Function("var", ONE, |call| match call.operands.first().and_then(|name| name.as_str()) {
        Some(name) => call.b.coalesce(Missing::Absent, [call.b.declared(name), call.b.null()]),
        None => call.refuse(0, "takes a variable's name, as a string"),
    }),
];

/// The operands of a `get`, as text.
fn keys<'s>(call: &Call<'_, 's>) -> Result<Vec<&'s str>, Stop> {
    (0..call.operands.len()).map(|position| call.literal_text(position)).collect()
}

fn get(call: &Call<'_, '_>, data: Local, keys: &[&str]) -> Expr {
    call.b.path(call.b.get(data), keys.iter().copied().map(Step::segment), &MEMBER)
}

/// The keys of an operand that must be a `get` with some, or else the fault.
fn path<'s>(call: &Call<'_, 's>, position: usize) -> Result<Vec<&'s str>, Expr> {
    match call.operands.get(position).copied().map(Form::of) {
        Some(Form::Call(name @ "get", operands @ [_, ..])) => {
            keys(&Call { name, operands, ..*call }).map_err(|stop| call.b.stopped(stop))
        }
        _ => Err(call.refuse(position, NOT_A_PATH)),
    }
}

fn pick(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let paths: Vec<_> = (0..call.operands.len()).map(|position| path(call, position)).collect();
    let picked = |data| {
        b.object(paths.iter().zip(call.operands).map(|(path, Syntax { span, .. })| match path {
            Ok(keys) => (keys.last().copied().unwrap_or_default(), b.at(*span, || get(call, data, keys))),
            Err(fault) => ("", fault.clone()),
        }))
    };
    let is_array = b.prim(Op::Is(Kind::Array), &STRICT, [call.data()]);
    b.when(&BOOLEAN, is_array, b.each(Each::Map, b.walk(call.data(), &ARRAY), picked), picked(call.data))
}

fn exists(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let old_form = call.operands.first().and_then(|key| key.as_str());
    match old_form.map_or_else(|| path(call, 0), |key| Ok(vec![key])) {
        Ok(keys) => {
            let found = b.path(call.data(), keys.into_iter().map(Step::segment), &OWN);
            b.not(&ecma::TRUTH, b.prim(Op::Is(Kind::Absent), &STRICT, [found]))
        }
        Err(fault) => fault,
    }
}
