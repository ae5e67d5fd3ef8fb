//! Writing the tape that JavaScript reads.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use jsonglot::Error;
use jsonglot_ir::Host;
use jsonglot_value::{Heap, Number, Stop, Value, View};

use crate::function;
use crate::tape::*;

/// What a call gave. The commonest values need no tape.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Reply {
    Absent = ABSENT,
    Null = NULL,
    False = FALSE,
    True = TRUE,
    /// The outbox has the value.
    Value,
    /// The outbox has an error.
    Failure,
    /// A task has to wait, or a run has given up because it would have to.
    Waiting,
}

impl From<bool> for Reply {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

#[derive(Default)]
pub struct Tape {
    cells: Vec<u64>,
    text: String,
}

thread_local! {
    static OUTBOX: Cell<Option<Box<Tape>>> = const { Cell::new(None) };
}

/// Where the cells of the last tape are. JavaScript finds this by its address, so that reading a tape takes no call.
pub static CELLS: AtomicUsize = AtomicUsize::new(0);

/// Replaces the tape with what `write` writes. That may fetch from JavaScript, which may run another program meanwhile.
#[inline(always)]
fn send<T, E>(write: impl FnOnce(&mut Tape) -> Result<T, E>) -> Result<T, E> {
    let mut outbox = OUTBOX.take().unwrap_or_default();
    outbox.cells.clear();
    outbox.text.clear();
    outbox.cells.push(0);
    let result = write(&mut outbox);
    let text = outbox.text.as_bytes().as_ptr_range();
    outbox.cells[0] = (text.end.expose_provenance() as u64) << 32 | text.start.addr() as u64;
    CELLS.store(outbox.cells.as_ptr().expose_provenance(), Relaxed);
    OUTBOX.set(Some(outbox));
    result
}

pub fn utf16_len(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().map(char::len_utf16).sum() }
}

/// Sends the one string that `write` makes.
pub fn text<E>(write: impl FnOnce(&mut String) -> Result<(), E>) -> Result<Reply, E> {
    send(|outbox| {
        write(&mut outbox.text)?;
        // The string is all of the text, so it needs no exact length: no string has more units than bytes.
        outbox.cells.push(cell(TEXT, outbox.text.len()));
        Ok(Reply::Value)
    })
}

pub fn compose(write: impl FnOnce(&mut Tape)) -> Reply {
    let Ok(reply) = send(|outbox| {
        write(outbox);
        Ok::<_, std::convert::Infallible>(Reply::Value)
    });
    reply
}

pub fn json(text: &str) -> Reply {
    compose(|outbox| outbox.string(JSON, text))
}

#[cold]
pub fn failure(error: Error) -> Reply {
    json(&crate::error::describe(&error).to_string());
    Reply::Failure
}

/// Gives the number by which JavaScript is to know one of the program's functions. Without one, none can be sent.
pub type Functions<'f, 'a> = Option<&'f mut dyn FnMut(Value<'a>) -> Result<usize, Stop>>;

/// Keeps a function in a cell of the run, and gives the cell's number.
pub fn keep<'a>(function: Value<'a>, host: &mut dyn Host<'a>) -> Result<usize, Stop> {
    Ok(jsonglot_eval::cells::position(host.new_cell(function)?).unwrap_or_default())
}

/// Sends a value.
#[inline(always)]
pub fn value<'a>(value: Value<'a>, heap: &Heap, functions: Functions<'_, 'a>) -> Result<Reply, Stop> {
    match value.as_bool() {
        Some(truth) => Ok(truth.into()),
        None if value.is_absent() => Ok(Reply::Absent),
        None if value.is_nullish() => Ok(Reply::Null),
        None => tape(heap, functions, |writer| writer.value(value)).map(|_| Reply::Value),
    }
}

/// Sends what `write` writes, and gives its size.
#[inline(always)]
pub fn tape<'a>(
    heap: &Heap,
    functions: Functions<'_, 'a>,
    write: impl FnOnce(&mut Writer<'a, '_, '_>) -> Result<(), Stop>,
) -> Result<usize, Stop> {
    send(|outbox| {
        let mut writer = Writer { heap, outbox, functions, size: 0, depth: 0 };
        write(&mut writer).map(|()| writer.size)
    })
}

impl Tape {
    /// A value, to be appended to the outbox later.
    pub fn of(value: Value<'_>, heap: &Heap) -> Result<Self, Stop> {
        let mut tape = Self::default();
        Writer { heap, outbox: &mut tape, functions: None, size: 0, depth: 0 }.value(value)?;
        Ok(tape)
    }

    #[inline(always)]
    pub fn number(&mut self, number: f64) {
        // Some NaNs would be taken for tags.
        self.cells.push(if number.is_nan() { f64::NAN } else { number }.to_bits());
    }

    #[inline(always)]
    pub fn put(&mut self, tag: u32, payload: usize) {
        self.cells.push(cell(tag, payload));
    }

    pub fn string(&mut self, tag: u32, text: &str) {
        self.put(tag, utf16_len(text));
        self.text.push_str(text);
    }

    pub fn append(&mut self, other: &Self) {
        self.cells.extend(&other.cells);
        self.text.push_str(&other.text);
    }
}

pub struct Writer<'a, 'w, 'f> {
    heap: &'w Heap,
    outbox: &'w mut Tape,
    functions: Functions<'f, 'a>,
    /// About what JavaScript will need. Its values do not share their parts, so each counts against the memory limit.
    size: usize,
    depth: usize,
}

impl<'a> Writer<'a, '_, '_> {
    #[inline(always)]
    fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        self.size = self.size.saturating_add(bytes);
        if self.size > 4096 { self.heap.afford(self.size) } else { Ok(()) }
    }

    fn string(&mut self, tag: u32, text: &str) -> Result<(), Stop> {
        self.grow(16 + text.len()).map(|()| self.outbox.string(tag, text))
    }

    #[inline(always)]
    fn container(
        &mut self,
        tag: u32,
        len: usize,
        parts: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.grow(64 + 16 * len)?;
        self.outbox.put(tag, len);
        let outer = self.depth;
        self.heap.nest(outer, |inner| {
            self.depth = inner;
            parts(self).map(|()| self.depth = outer)
        })
    }

    pub fn items(&mut self, items: &[Value<'a>]) -> Result<(), Stop> {
        self.container(ARRAY, items.len(), |this| items.iter().try_for_each(|&item| this.value(item)))
    }

    pub fn value(&mut self, value: Value<'a>) -> Result<(), Stop> {
        let heap = self.heap;
        if let Some(handle) = value.held().map(|held| held.handle()).filter(|handle| handle & AS_ITEMS == 0) {
            self.outbox.put(HELD, handle);
            return Ok(());
        }
        match value.view() {
            View::Absent => self.outbox.put(ABSENT, 0),
            View::Null => self.outbox.put(NULL, 0),
            View::Bool(truth) => self.outbox.put(if truth { TRUE } else { FALSE }, 0),
            View::Number(Number::Float(float)) => self.outbox.number(float),
            View::Number(integer) => self.string(INTEGER, &integer.to_string())?,
            View::Text(text) => self.string(TEXT, text)?,
            View::Verbatim(token) => self.string(JSON, token)?,
            View::Function(_) if let Some(handle) = function::handle(value) => self.outbox.put(HELD, handle),
            View::Function(_) => {
                let keep =
                    self.functions.as_mut().ok_or_else(|| heap.fail("a function cannot be a result"))?;
                self.outbox.put(FUNCTION, keep(value)?);
                // A custom function that does not state its arity has the greatest.
                let arity = jsonglot_eval::arity(value).filter(|&arity| arity < usize::MAX);
                self.outbox.number(arity.unwrap_or(1) as f64);
            }
            View::Array(items) => self.items(items)?,
            View::Object(object) => self.container(OBJECT, object.len(), |this| {
                object.members().iter().try_for_each(|member| {
                    this.string(TEXT, heap.key_text(&member.key)?)?;
                    this.value(member.value)
                })
            })?,
        }
        Ok(())
    }
}
