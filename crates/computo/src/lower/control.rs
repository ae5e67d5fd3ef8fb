//! Inputs, variables, lambdas and conditions.

use foldhash::HashMap;
use jsonglot_eval::cells;
use jsonglot_ir::{Arity, Expr, Junction, Lambda, Local, Node, Step, Syntax};

use super::scope::State;
use super::{Call, ONE, Operator, SOME, THREE, TWO};
use crate::form;
use crate::policy::{REQUIRED, TRUTH};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$input", Arity(0, 1), |call| within(call, call.b.get(Local::INPUT), 0)),
    Operator("$inputs", Arity(0, 1), |call| within(call, call.b.get(Local::INPUTS), 0)),
    Operator("get", TWO, |call| within(call, call.operand(0), 1)),
    Operator("$", ONE, |call| match call.pointer(call.operands[0]).map(<[_]>::split_first) {
        Ok(Some((name, keys))) => path(call, call.lowerer.scope.resolve(call.b, name), keys),
        Ok(None) => call.takes(call.operands[0], "a variable's name"),
        Err(fault) => fault,
    }),
    Operator("let", TWO, |call| call.lowerer.scope.block(|| define(call))),
    Operator("lambda", TWO, lambda),
    Operator("if", THREE, |call| call.b.when(&TRUTH, call.operand(0), call.operand(1), call.operand(2))),
    Operator("and", SOME, |call| call.b.logic(Junction::All, &TRUTH, call.all())),
    Operator("&&", SOME, |call| call.b.logic(Junction::All, &TRUTH, call.all())),
    Operator("or", SOME, |call| call.b.logic(Junction::Any, &TRUTH, call.all())),
    Operator("||", SOME, |call| call.b.logic(Junction::Any, &TRUTH, call.all())),
    Operator("not", ONE, |call| call.b.not(&TRUTH, call.operand(0))),
];

fn path(call: &Call<'_, '_>, base: Expr, keys: &[&str]) -> Expr {
    call.b.path(base, keys.iter().copied().map(Step::segment), &REQUIRED)
}

/// The part of a value that the operand at a position points to, or all of it if there is no such operand.
fn within(call: &Call<'_, '_>, base: Expr, position: usize) -> Expr {
    match call.operands.get(position).map_or(Ok(&[][..]), |&pointer| call.pointer(pointer)) {
        Ok(keys) => path(call, base, keys),
        Err(fault) => fault,
    }
}

fn define(call: &Call<'_, '_>) -> Expr {
    let (b, scope, written) = (call.b, &call.lowerer.scope, call.operands[0]);
    let bindings = match form::bindings(written) {
        Ok(bindings) => bindings,
        Err(part) => {
            return call.takes(part, "bindings as `[[\"name\", value], ...]` or `{\"name\": value, ...}`");
        }
    };
    let evaluated = if written.as_map().is_some() { State::Parallel } else { State::Bound };
    let declare = |name| scope.declare(name, b.local(), State::Pending);
    // Declare every name first, so that a lambda can refer to a later binding. A repeated name is declared again when
    // it is reached.
    let mut ahead = HashMap::default();
    for &(name, _) in &bindings {
        ahead.entry(name).or_insert_with(|| declare(name));
    }
    let mut values = Vec::new();
    for (name, value) in bindings {
        let handle = ahead.remove(name).unwrap_or_else(|| declare(name));
        values.push((handle, call.lower(value)));
        scope.advance(handle, evaluated);
    }
    let (mut made, mut stored) = (Vec::new(), Vec::new());
    for (handle, value) in values {
        let (local, cell) = scope.advance(handle, State::Bound);
        made.extend(cell.map(|cell| (cell, b.leaf(&cells::NEW, []))));
        stored.push((
            local,
            cell.into_iter().fold(value, |value, cell| b.leaf(&cells::STORE, [b.get(cell), value])),
        ));
    }
    made.into_iter().chain(stored).rfold(call.operand(1), |body, (local, value)| b.define(local, value, body))
}

fn lambda(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let Some(names) = form::parameters(call.operands[0]) else {
        return call.takes(call.operands[0], "a list of parameters' names");
    };
    let parameters: Vec<_> = names.iter().map(|_| b.local()).collect();
    let body = call.lowerer.scope.deferred(|| body(call, &names, &parameters, call.operands[1]));
    b.node(Node::Lambda(Box::new(Lambda { arity: parameters.len(), parameters, arguments: None, body })))
}

/// A lambda's body, with its parameters' names standing for these locals.
pub(super) fn body<'s>(call: &Call<'_, 's>, names: &[&'s str], locals: &[Local], body: Syntax<'s>) -> Expr {
    let scope = &call.lowerer.scope;
    scope.block(|| {
        for (name, &local) in names.iter().zip(locals) {
            scope.declare(name, local, State::Bound);
        }
        call.lower(body)
    })
}
