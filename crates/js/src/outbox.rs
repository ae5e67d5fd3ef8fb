//! Writing the tape that JavaScript reads.

use std::cell::RefCell;

use jsonglot::Error;
use jsonglot_value::{Heap, Number, Stop, Value, View};

use crate::inbox::Originals;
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
}

#[derive(Default)]
pub struct Tape {
    cells: Vec<u64>,
    text: String,
}

thread_local! {
    static OUTBOX: RefCell<Tape> = const { RefCell::new(Tape { cells: Vec::new(), text: String::new() }) };
}

pub fn cells() -> *const u64 {
    OUTBOX.with_borrow(|outbox| outbox.cells.as_ptr())
}

/// Replaces the tape with what `write` writes.
fn send<E>(write: impl FnOnce(&mut Tape) -> Result<(), E>) -> Result<Reply, E> {
    OUTBOX.with_borrow_mut(|outbox| {
        outbox.cells.clear();
        outbox.text.clear();
        outbox.cells.push(0);
        write(outbox)?;
        let text = outbox.text.as_bytes().as_ptr_range();
        outbox.cells[0] = (text.end.expose_provenance() as u64) << 32 | text.start.addr() as u64;
        Ok(Reply::Value)
    })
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
        Ok(())
    })
}

pub fn compose(write: impl FnOnce(&mut Tape)) -> Reply {
    let Ok(reply) = send(|outbox| {
        write(outbox);
        Ok::<_, std::convert::Infallible>(())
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

/// Sends a value. Given a list of `functions`, it is for a custom function, and any function in it joins the list.
#[inline(always)]
pub fn value<'a>(
    value: Value<'a>,
    heap: &'a Heap,
    originals: &mut Originals,
    functions: Option<&mut Vec<Value<'a>>>,
) -> Result<Reply, Stop> {
    match value.as_bool() {
        Some(truth) => Ok(if truth { Reply::True } else { Reply::False }),
        None if value.is_absent() => Ok(Reply::Absent),
        None if value.is_nullish() => Ok(Reply::Null),
        None => send(|outbox| {
            let mut writer = Writer { heap, outbox, originals, functions, size: 0 };
            writer.value(value, 0)?;
            if writer.functions.is_some() { heap.charge(writer.size / 16) } else { Ok(()) }
        }),
    }
}

impl Tape {
    /// A value, to be appended to the outbox later.
    pub fn of<'a>(value: Value<'a>, heap: &'a Heap, originals: &mut Originals) -> Result<Self, Stop> {
        let mut tape = Self::default();
        Writer { heap, outbox: &mut tape, originals, functions: None, size: 0 }.value(value, 0)?;
        Ok(tape)
    }

    /// Likewise, from its JSON.
    pub fn json(text: &str) -> Self {
        Self { cells: vec![cell(JSON, utf16_len(text))], text: text.into() }
    }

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

struct Writer<'a, 'w> {
    heap: &'a Heap,
    outbox: &'w mut Tape,
    originals: &'w mut Originals,
    functions: Option<&'w mut Vec<Value<'a>>>,
    /// About what JavaScript will need. Its values do not share their parts, so each counts against the memory limit.
    size: usize,
}

impl<'a> Writer<'a, '_> {
    fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        self.size = self.size.saturating_add(bytes);
        if self.size > 4096 { self.heap.afford(self.size) } else { Ok(()) }
    }

    fn string(&mut self, tag: u32, text: &str) -> Result<(), Stop> {
        self.grow(16 + text.len()).map(|()| self.outbox.string(tag, text))
    }

    fn value(&mut self, value: Value<'a>, depth: usize) -> Result<(), Stop> {
        let heap = self.heap;
        let last = match value.view() {
            View::Absent => cell(ABSENT, 0),
            View::Null => cell(NULL, 0),
            View::Bool(truth) => cell(if truth { TRUE } else { FALSE }, 0),
            // Some NaNs would be taken for tags.
            View::Number(Number::Float(float)) => if float.is_nan() { f64::NAN } else { float }.to_bits(),
            View::Number(integer) => return self.string(INTEGER, &integer.to_string()),
            View::Text(text) => return self.string(TEXT, text),
            View::Verbatim(token) => return self.string(JSON, token),
            View::Function(_) => {
                let functions =
                    self.functions.as_mut().ok_or_else(|| heap.fail("a function cannot be a result"))?;
                functions.push(value);
                self.outbox.cells.push(cell(FUNCTION, functions.len() - 1));
                // A custom function that does not state its arity has the greatest.
                (jsonglot_eval::arity(value).filter(|&arity| arity < usize::MAX).unwrap_or(1) as f64)
                    .to_bits()
            }
            View::Array(items) => {
                self.grow(64 + 16 * items.len())?;
                self.outbox.cells.push(cell(ARRAY, items.len()));
                return heap.nest(depth, |depth| items.iter().try_for_each(|&item| self.value(item, depth)));
            }
            View::Object(object) => match self.originals.find(object) {
                Some(original) if original.is_partial || self.functions.is_some() => {
                    cell(ORIGINAL, original.number)
                }
                _ => {
                    self.grow(64 + 16 * object.len())?;
                    self.outbox.cells.push(cell(OBJECT, object.len()));
                    return heap.nest(depth, |depth| {
                        object.members().iter().try_for_each(|member| {
                            self.string(TEXT, heap.key_text(&member.key)?)?;
                            self.value(member.value, depth)
                        })
                    });
                }
            },
        };
        self.outbox.cells.push(last);
        Ok(())
    }
}
