//! What the module imports and exports. `lib/engine/` is the only caller, and keeps the references valid.

#![allow(unsafe_code, reason = "symbols are named here; there is no `unsafe` block")]

use crate::command::Subject;
use crate::compiled::unbounded_heap;
use crate::inbox::{self, Message};
use crate::module::has_tools;
use crate::outbox::{self, Reply};
use crate::tape::TEXT;

/// Calls a function that a program passed to a custom function. It is valid until that returns.
pub struct Callback<'c>(pub &'c mut dyn FnMut(Message) -> Reply);

#[link(wasm_import_module = "host")]
#[expect(improper_ctypes, reason = "JavaScript only hands the callback back")]
unsafe extern "C" {
    /// Calls one of a program's custom functions on the arguments in the outbox.
    pub safe fn call_function(owner: f64, function: usize, callback: &mut Callback<'_>) -> Message;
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
extern "C" fn outbox_cells() -> *const u64 {
    outbox::cells()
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
        Subject::Set(_) => Ok(Reply::Absent),
    };
    reply.unwrap_or_else(outbox::failure)
}

#[unsafe(no_mangle)]
extern "C" fn call_back(callback: &mut Callback<'_>, message: Message) -> Reply {
    callback.0(message)
}

#[unsafe(no_mangle)]
extern "C" fn release(subject: Box<Subject>) {
    drop(subject);
}
