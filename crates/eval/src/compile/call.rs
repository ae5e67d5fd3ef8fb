//! Lambdas and calls.

use std::fmt;
use std::sync::Arc;

use jsonglot_ir::{Expr, Host, Lambda, Leaf, Span};
use jsonglot_value::{Code, Gauge, Limit, Opaque, Outcome, Stop, Value};

use super::scope::Capture;
use super::{Compiled, Compiler, Place, node, waiting};
use crate::foreign::{Answer, Foreign, ForeignCall};
use crate::run::Run;

/// The steps that a call takes beyond those of its body.
const CALL: usize = 8;
/// About what a node takes once it is compiled.
const NODE_BYTES: usize = 128;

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

/// How many arguments a lambda or a host's function says that it takes. Any other value gives `None`.
pub fn arity(function: Value<'_>) -> Option<usize> {
    function.as_opaque::<Routine>().map(|routine| routine.arity).or_else(|| {
        function.as_opaque::<Foreign>()?;
        Some(function.as_function()?.captures.first()?.as_f64()? as usize)
    })
}

/// Compiles a lambda that captures nothing, for a leaf that compiles code during a run, and returns it with its size in
/// bytes. Its spans belong to another source, so its faults are reported at its caller.
pub fn standalone(mut lambda: Lambda, can_wait: bool) -> (Code, usize) {
    fn forget_spans(expr: &mut Expr) {
        expr.span = Span::default();
        expr.for_each_child_mut(forget_spans);
    }
    forget_spans(&mut lambda.body);
    let mut bytes = size_of::<Routine>();
    lambda.body.for_each(&mut |_| bytes += NODE_BYTES);
    let mut compiler = Compiler::default();
    if can_wait {
        waiting::find(&lambda.body, &mut compiler.waiters);
    }
    (Arc::new(compiler.routine(&lambda)), bytes)
}

impl Compiler {
    fn routine(&mut self, lambda: &Lambda) -> Routine {
        self.scopes.enter_lambda();
        for &parameter in &lambda.parameters {
            self.scopes.bind(parameter);
        }
        let arguments = lambda.arguments.map(|local| self.scopes.bind(local));
        let (body, weight) = self.repeated(|compiler| compiler.expr(&lambda.body, Place::Tail));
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

    #[inline(never)]
    pub(super) fn lambda(&mut self, span: Span, lambda: &Lambda) -> Compiled {
        let routine = self.routine(lambda);
        let captured: Vec<_> = routine.captures.iter().map(|capture| capture.outer).collect();
        self.weight += captured.len();
        node(span, (Arc::new(routine) as Code, captured), |(code, captured), run| {
            run.notes.functions += 1;
            let mut captures = run.heap.list(captured.len())?;
            captured.iter().try_for_each(|&slot| captures.push(run.get(slot)))?;
            run.heap.function(code, captures.finish())
        })
    }

    #[inline(never)]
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

/// Calls the function at position `start` on the stack, with the values above it as arguments, and pops them all.
pub(crate) fn enter<'a>(run: &mut Run<'a>, start: usize) -> Outcome<'a> {
    if run.calls >= run.heap.max_calls() {
        return Err(run.heap.exceed(Limit::Calls));
    }
    let outer = std::mem::replace(&mut run.base, start + 1);
    run.calls += 1;
    let result = run.heap.with_stack(|| {
        if run.waits.is_some() {
            return run.marking(&mut advance_marking);
        }
        let mut gauge = Gauge::new(run.heap);
        loop {
            let mut value = advance(run)?;
            if value.is_none() && gauge.is_due(run.heap) {
                (value, gauge) = advance_reclaiming(run)?;
            }
            if let Some(value) = value {
                return Ok(value);
            }
        }
    });
    run.calls -= 1;
    run.base = outer;
    run.stack.truncate(start);
    result
}

/// Evaluates the function just below `run.base`. Returns its result, or `None` after replacing its frame with that of
/// its tail call.
#[inline(always)]
fn advance<'a>(run: &mut Run<'a>) -> Result<Option<Value<'a>>, Stop> {
    let value = evaluate(run)?;
    let Some(next) = run.tail_call.take() else { return Ok(Some(value)) };
    let (start, len) = (run.base - 1, run.stack.len() - next);
    run.stack.copy_within(next.., start);
    run.stack.truncate(start + len);
    Ok(None)
}

/// Like [`advance`] to the end, in a run that can wait. The trail has only the latest of a chain of tail calls.
#[inline(never)]
fn advance_marking<'a>(run: &mut Run<'a>) -> Outcome<'a> {
    if let Some(tail_call) = run.trail().and_then(|trail| trail.tail_call) {
        run.stack.truncate(run.base - 1);
        run.stack.extend(tail_call)?;
    }
    loop {
        if let Some(value) = advance(run)? {
            return Ok(value);
        }
        let tail_call = run.heap.copy(&run.stack[run.base - 1..])?;
        run.trail().into_iter().for_each(|trail| trail.replace_call(tail_call));
    }
}

/// Like [`advance`], but runs tail calls in regions for as long as freeing their garbage is worthwhile.
#[inline(never)]
fn advance_reclaiming<'a>(run: &mut Run<'a>) -> Result<(Option<Value<'a>>, Gauge), Stop> {
    let mut is_done = false;
    let (results, gauge) = run.reclaiming(&[], |run, results, _| {
        let value = advance(run)?;
        is_done = value.is_some();
        results.truncate(0);
        results.extend(if is_done { value.as_slice() } else { &run.stack[run.base - 1..] })?;
        Ok(is_done)
    })?;
    Ok((results.first().copied().filter(|_| is_done), gauge))
}

/// Turns the arguments from the base upwards into the slots of the function below them, and evaluates its body.
#[inline(always)]
fn evaluate<'a>(run: &mut Run<'a>) -> Outcome<'a> {
    let function = run.stack[run.base - 1];
    let Some((closure, routine)) = function.as_function().zip(function.as_opaque::<Routine>()) else {
        return evaluate_foreign(function, run);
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

#[inline(never)]
fn evaluate_foreign<'a>(function: Value<'a>, run: &mut Run<'a>) -> Outcome<'a> {
    let Some((closure, Foreign(call))) = function.as_function().zip(function.as_opaque()) else {
        return Err(run.heap.fail(format!("{function} cannot be called")));
    };
    run.begin_effect()?;
    let (arguments, ticket) = (run.heap.copy(&run.stack[run.base..])?, run.trail().and_then(|it| it.ticket));
    match call(ForeignCall { captures: closure.captures, arguments, ticket, host: run })? {
        Answer::Now(value) => Ok(value),
        Answer::Later(ticket) => {
            run.trail().into_iter().for_each(|trail| trail.ticket = Some(ticket));
            Err(run.wait())
        }
    }
}
