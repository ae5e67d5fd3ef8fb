//! What the module imports and exports. `lib/engine/` is the only caller, and keeps the references valid.

#![allow(unsafe_code, reason = "symbols are named here; there is no `unsafe` block")]

use crate::command::Subject;
use crate::compiled::unbounded_heap;
use crate::held::Question;
use crate::inbox::{self, Message};
use crate::module::{has_function_values, has_tools};
use crate::outbox::{self, Reply};
use crate::tape::TEXT;
use crate::waiting::{Turn, Waiting};

/// Calls a function that a program passed to one of JavaScript's, by its number. It is valid until that returns.
pub struct Callback<'c>(pub &'c mut dyn FnMut(usize, Message) -> Reply);

#[link(wasm_import_module = "host")]
#[expect(improper_ctypes, reason = "JavaScript only hands the callback back")]
unsafe extern "C" {
    /// Calls one of a program's custom functions on the arguments in the outbox.
    pub safe fn call_function(owner: f64, function: usize, callback: &mut Callback<'_>) -> Message;
    /// Calls a function that JavaScript holds. The outbox has its `this`, unless that is as before, and its arguments.
    pub safe fn call_value(handle: usize, has_same_this: bool, callback: &mut Callback<'_>) -> Message;
    /// Answers again for a call that gave this ticket.
    pub safe fn answer_ticket(ticket: usize) -> Message;
    /// These two are about something that JavaScript holds. See `held.rs`.
    pub safe fn fetch(question: Question, handle: usize, a: usize, b: usize) -> Message;
    pub safe fn ask(question: Question, handle: usize, other: usize) -> u32;
    /// Logs the value in the outbox.
    pub safe fn log_value(owner: f64);
    /// Milliseconds since 1970.
    pub safe fn now() -> f64;
    pub safe fn random_number() -> f64;
    pub safe fn is_late() -> bool;
    /// The first and last characters of each range that has the Unicode property in the outbox, or no value.
    safe fn unicode_property() -> Message;
}

#[unsafe(no_mangle)]
extern "C" fn start() {
    // Here hashes are seeded from addresses alone, which would otherwise be the same in every instance.
    std::hint::black_box(Vec::<u8>::with_capacity((random_number() * 1e6) as usize).leak());
    jsonglot_regex::take_properties_from(|name| {
        outbox::compose(|tape| tape.string(TEXT, name));
        let heap = unbounded_heap();
        let bounds = unicode_property().value(&heap).ok()?.as_array()?;
        bounds.iter().map(|bound| char::from_u32(bound.as_f64()? as u32)).collect()
    });
}

/// Leaves the allocator with this much to spare, as each growth of the memory is slow for JavaScript.
#[unsafe(no_mangle)]
extern "C" fn make_room(bytes: usize) {
    let mut room = Vec::<u8>::new();
    _ = room.try_reserve_exact(bytes);
    std::hint::black_box(room);
}

#[unsafe(no_mangle)]
extern "C" fn reserve(cells: usize, bytes: usize) {
    inbox::reserve(cells, bytes);
}

#[unsafe(no_mangle)]
extern "C" fn inbox_cells() -> *mut u64 {
    inbox::with(|inbox| inbox.cells.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn inbox_text() -> *mut u8 {
    inbox::with(|inbox| inbox.text.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn outbox_cells() -> *mut usize {
    outbox::CELLS.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn command(subject: Option<&Subject>, message: Message, other: Option<&Subject>) -> Reply {
    crate::command::obey(subject, message, other).unwrap_or_else(outbox::failure)
}

#[unsafe(no_mangle)]
extern "C" fn evaluate(subject: &Subject, input: Message, variables: Message, flags: u32) -> Reply {
    let reply = match subject {
        Subject::Program(compiled) => compiled.evaluate(input, variables, flags),
        Subject::Set(set) if has_tools() => set.search(input, flags),
        _ => Ok(Reply::Absent),
    };
    reply.unwrap_or_else(outbox::failure)
}

#[unsafe(no_mangle)]
extern "C" fn call_back(callback: &mut Callback<'_>, function: usize, arguments: Message) -> Reply {
    callback.0(function, arguments)
}

/// Starts a run that can wait. Its first turn must come while its input and its variables are in the inbox.
#[unsafe(no_mangle)]
extern "C" fn start_waiting(
    subject: &Subject,
    input: Message,
    variables: Message,
    flags: u32,
) -> Option<Box<Subject>> {
    let (Subject::Program(compiled), true) = (subject, has_function_values()) else { return None };
    Some(Box::new(Subject::Waiting(Waiting::new(compiled.clone(), input, variables, flags))))
}

#[unsafe(no_mangle)]
extern "C" fn take_turn(subject: &mut Subject, task: usize, function: usize, arguments: Message) -> Reply {
    let Subject::Waiting(run) = subject else { return Reply::Absent };
    run.take(Turn { task, function, arguments })
}

/// Frees all but the box, without waiting for JavaScript's collector.
#[unsafe(no_mangle)]
extern "C" fn finish(subject: &mut Subject) {
    *subject = Subject::Finished;
}

#[unsafe(no_mangle)]
extern "C" fn release(subject: Box<Subject>) {
    drop(subject);
}
