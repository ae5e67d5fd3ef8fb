//! `$eval`: compiling a program during a run.

use std::sync::Arc;

use jsonglot_eval::standalone;
use jsonglot_ir::{Error, ErrorKind, Host, IrBuilder, Leaf, Library};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use crate::leaves::first;
use crate::settings::Settings;

/// An estimate of the steps that compiling takes beyond those that the builder charges: once, and for each byte of the
/// program.
const STEPS: usize = 300;
const STEPS_PER_BYTE: usize = 12;

/// A leaf of `text, context, variable...`, where the variables have these names.
pub fn evaluator(settings: Settings, library: Arc<Library>, names: Vec<String>) -> Leaf {
    let scope = format!("eval {names:?} ");
    Leaf::closure("$eval", false, move |operands, host| {
        let ([text], heap) = (first(operands), host.heap());
        let can_wait = host.can_wait();
        let Some(text) = text.as_str() else { return Ok(Value::ABSENT) };
        let code = heap.remember(format!("{scope}{text}"), |heap| {
            heap.charge(STEPS + text.len().saturating_mul(STEPS_PER_BYTE))?;
            let b = IrBuilder::new(text, heap, &library);
            let lambda = super::evaluated(&b, settings, &names, library.clone())
                .map_err(|error| refusal(&error, heap))?;
            let nothing = b.absent();
            b.finish(nothing).map_err(|error| refusal(&error, heap))?;
            let (code, bytes) = standalone(lambda, can_wait);
            Ok((code, bytes + text.len()))
        })?;
        run(heap.function(code, &[])?, &operands[1..], host)
    })
    .copying(1..usize::MAX)
}

fn refusal(error: &Error, heap: &Heap) -> Stop {
    match error.kind() {
        ErrorKind::Limit(limit) => heap.exceed(limit),
        _ => heap.raise("D3120", format!("the program given to `$eval` does not parse: {error}")),
    }
}

fn run<'a>(program: Value<'a>, arguments: &[Value<'a>], host: &mut dyn Host<'a>) -> Outcome<'a> {
    host.call(program, arguments).or_else(|stop| {
        let fault = host.heap().catch(stop)?;
        Err(match fault.code.as_deref() {
            Some("D3120" | "D3121") => host.heap().raise("D3121", fault.message),
            _ => {
                host.heap().raise("D3121", format!("the program given to `$eval` failed: {}", fault.message))
            }
        })
    })
}
