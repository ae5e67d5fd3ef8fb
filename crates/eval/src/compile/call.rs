//! Lambdas, calls, and the cells through which lambdas can refer to themselves.

use std::fmt;
use std::sync::Arc;

use jsonglot_ir::{Expr, Lambda, Leaf, Span};
use jsonglot_value::{Code, Limit, Opaque, Outcome, Value};

use super::scope::{Capture, Scopes};
use super::{Compiled, Compiler, Place, node};
use crate::run::Run;

/// The steps that a call takes beyond those of its body.
const CALL: usize = 8;

/// A compiled lambda. Its first slots are its parameters.
struct Routine {
    parameters: usize,
    arguments: Option<usize>,
    arity: usize,
    captures: Vec<Capture>,
    slots: usize,
    weight: usize,
    body: Compiled,
}

impl Opaque for Routine {}

impl fmt::Display for Routine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}

/// How many arguments a lambda says that it takes. Any other value gives `None`.
pub fn arity(function: Value<'_>) -> Option<usize> {
    function.as_opaque::<Routine>().map(|routine| routine.arity)
}

/// Compiles a lambda that closes over nothing, for a leaf that makes code during a run. Its spans are of another
/// source, so its faults are blamed on its caller.
pub fn standalone(mut lambda: Lambda) -> Code {
    fn forget_spans(expr: &mut Expr) {
        expr.span = Span::default();
        expr.for_each_child_mut(forget_spans);
    }
    forget_spans(&mut lambda.body);
    Arc::new(Compiler { scopes: Scopes::default(), depth: 0, weight: 0 }.routine(&lambda))
}

impl Compiler {
    fn routine(&mut self, lambda: &Lambda) -> Routine {
        self.scopes.enter_lambda();
        for &parameter in &lambda.parameters {
            self.scopes.bind(parameter);
        }
        let arguments = lambda.arguments.map(|local| self.scopes.bind(local));
        let (body, weight) = self.weighed(|compiler| compiler.expr(&lambda.body, Place::Tail));
        let frame = self.scopes.leave_lambda();
        let (parameters, weight) = (lambda.parameters.len(), weight + frame.slots / 2 + CALL);
        Routine {
            parameters,
            arguments,
            arity: lambda.arity,
            captures: frame.captures,
            slots: frame.slots,
            weight,
            body,
        }
    }

    pub(super) fn lambda(&mut self, span: Span, lambda: &Lambda) -> Compiled {
        let routine = self.routine(lambda);
        let captured: Vec<_> = routine.captures.iter().map(|capture| capture.outer).collect();
        self.weight += captured.len();
        node(span, (Arc::new(routine) as Code, captured), |(code, captured), run| {
            let mut captures = run.heap.list(captured.len())?;
            captured.iter().try_for_each(|&slot| captures.push(run.get(slot)))?;
            run.heap.function(code, captures.finish())
        })
    }

    pub(super) fn call(&mut self, span: Span, otherwise: &Leaf, operands: &[Expr], place: Place) -> Compiled {
        node(span, (self.values(operands), otherwise.clone()), move |(operands, otherwise), run| {
            let start = run.stack.len();
            for operand in operands {
                let value = operand.eval(run)?;
                run.stack.push(value)?;
            }
            if run.stack.get(start).and_then(|&function| arity(function)).is_none() {
                let operands = run.stack[start..].to_vec();
                run.stack.truncate(start);
                return otherwise.apply(&operands, run);
            }
            if place == Place::Tail {
                run.tail_call = Some(start);
                return Ok(Value::ABSENT);
            }
            enter(run, start)
        })
    }
}

/// Calls the function at `start` on the stack with the values above it, and takes them all off.
pub(crate) fn enter<'a>(run: &mut Run<'a>, start: usize) -> Outcome<'a> {
    if run.calls >= run.heap.max_calls() {
        return Err(run.heap.exceed(Limit::Calls));
    }
    let outer = std::mem::replace(&mut run.base, start + 1);
    run.calls += 1;
    let result = run.heap.with_stack(|| {
        loop {
            let value = evaluate(run)?;
            let Some(next) = run.tail_call.take() else { return Ok(value) };
            let len = run.stack.len() - next;
            run.stack.copy_within(next.., start);
            run.stack.truncate(start + len);
        }
    });
    run.calls -= 1;
    run.base = outer;
    run.stack.truncate(start);
    result
}

/// Turns the arguments from the base upwards into the slots of the function below them, and evaluates its body.
#[inline]
fn evaluate<'a>(run: &mut Run<'a>) -> Outcome<'a> {
    let function = run.stack[run.base - 1];
    let Some((closure, routine)) = function.as_function().zip(function.as_opaque::<Routine>()) else {
        return Err(run.heap.fail(format!("{function} cannot be called")));
    };
    run.heap.charge(routine.weight)?;
    let arguments = routine.arguments.map(|slot| (slot, run.heap.array(&run.stack[run.base..])));
    run.stack.truncate(run.base + routine.parameters);
    run.stack.resize(run.base + routine.slots, Value::ABSENT)?;
    if let Some((slot, arguments)) = arguments {
        run.set(slot, arguments?);
    }
    for (capture, &value) in routine.captures.iter().zip(closure.captures) {
        run.set(capture.inner, value);
    }
    routine.body.eval(run)
}

/// Mutable cells. A lambda that closes over a cell sees what is stored in it later, such as the lambda itself.
pub mod cells {
    use jsonglot_ir::{Host, Leaf};
    use jsonglot_value::Value;

    /// Gives a new cell that holds its operand, or no value.
    pub static NEW: Leaf = Leaf::hosted("new-cell", |operands, host| {
        host.heap().hold(2 * size_of::<Value>())?;
        host.cells().push(operands.first().copied().unwrap_or(Value::ABSENT));
        Ok(Value::count(host.cells().len() - 1))
    })
    .copying_all();

    /// `cell`: gives what it holds.
    pub static LOAD: Leaf =
        Leaf::hosted("load", |operands, host| Ok(cell(operands, host).map_or(Value::ABSENT, |held| *held)));

    /// `cell, value`: puts the value in the cell, and gives it.
    pub static STORE: Leaf = Leaf::hosted("store", |operands, host| {
        let value = operands.get(1).copied().unwrap_or(Value::ABSENT);
        if let Some(held) = cell(operands, host) {
            *held = value;
        }
        Ok(value)
    })
    .copying_all();

    fn cell<'a, 'h>(operands: &[Value<'a>], host: &'h mut dyn Host<'a>) -> Option<&'h mut Value<'a>> {
        host.cells().get_mut(operands.first()?.as_float()? as usize)
    }
}
