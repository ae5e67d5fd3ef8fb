//! Reading the tapes that JavaScript writes.

use std::cell::RefCell;
use std::sync::Arc;

use jsonglot_ir::Host;
use jsonglot_value::{Cause, Demand, Fault, Heap, Home, Key, List, Member, Name, Outcome, Stop, Value};

use crate::function;
use crate::held::JavaScript;
use crate::module::has_function_values;
use crate::tape::{self, *};

/// Its two low bits say what it means, and the rest are where its tape starts among the inbox's cells. Calls can nest,
/// so JavaScript uses the inbox as a stack.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Message(usize);

pub enum Meaning {
    Value,
    /// A value with something in it that JavaScript holds.
    Holding,
    /// A function threw. The value is an array of the exception's message, its code and its number.
    Thrown,
    /// A function's result is to be asked for later, with this ticket. There is no tape.
    Later(usize),
}

pub struct Inbox {
    pub cells: Vec<u64>,
    pub text: Vec<u8>,
}

#[inline(always)]
pub fn with<T>(work: impl FnOnce(&mut Inbox) -> T) -> T {
    thread_local! {
        static INBOX: RefCell<Inbox> = const { RefCell::new(Inbox { cells: Vec::new(), text: Vec::new() }) };
    }
    INBOX.with_borrow_mut(work)
}

pub fn reserve(cells: usize, bytes: usize) {
    with(|inbox| {
        inbox.cells.resize(cells, 0);
        inbox.text.resize(bytes, 0);
    });
}

impl Message {
    /// The run is to end, for a reason that JavaScript knows.
    pub const STOP: Self = Self(usize::MAX);

    #[inline(always)]
    pub fn meaning(self) -> Meaning {
        match self.0 & 3 {
            0 => Meaning::Value,
            1 => Meaning::Holding,
            2 => Meaning::Thrown,
            _ => Meaning::Later(self.0 >> 2),
        }
    }

    /// Lends the tape's cells, and its text.
    #[inline(always)]
    pub fn open<T>(self, work: impl FnOnce(&[u64], &str) -> T) -> T {
        with(|inbox| {
            let (header, cells) = (inbox.cells[self.0 >> 2], &inbox.cells[(self.0 >> 2) + 1..]);
            let text = &inbox.text[header as u32 as usize..(header >> 32) as usize];
            work(
                cells,
                if text.is_empty() { "" } else { simdutf8::basic::from_utf8(text).unwrap_or_default() },
            )
        })
    }

    /// The tape's value, which has no names, no functions and nothing that JavaScript holds.
    pub fn value(self, heap: &Heap) -> Outcome<'_> {
        self.read_from(heap, Source::Names(&[]))
    }

    /// A value that a run starts with. Its tape, and those that are fetched later, give these names by their numbers.
    #[inline(always)]
    pub fn read<'a>(self, heap: &'a Heap, names: &'a Arc<[Name]>) -> Outcome<'a> {
        let Meaning::Holding = self.meaning() else { return self.read_from(heap, Source::Names(names)) };
        heap.load_from(|host: &JavaScript, home| {
            host.names.replace(names.clone());
            self.read_at_home(home, names)
        })
    }

    pub fn read_at_home<'h>(self, home: Home<'h>, names: &[Name]) -> Outcome<'h> {
        self.read_from(home.heap(), Source::Home(home, names))
    }

    /// A value that a function gives during a run.
    pub fn read_within<'a>(self, host: &mut dyn Host<'a>) -> Outcome<'a> {
        let heap = host.heap();
        match self.meaning() {
            Meaning::Holding => heap.load_from(|_: &JavaScript, home| self.read_at_home(home, &[])),
            _ => self.read_from(heap, Source::Run(host)),
        }
    }

    #[inline(always)]
    fn read_from<'a>(self, heap: &'a Heap, source: Source<'a, '_>) -> Outcome<'a> {
        self.open(|cells, text| {
            let (is_answer, len) = (matches!(source, Source::Run(_)), cells.len());
            let text = if text.is_empty() { "" } else { heap.str(text)? };
            let mut reader = Reader { heap, cells: cells.iter(), text, source };
            let value = reader.value(0)?;
            if is_answer {
                heap.charge(len - reader.cells.len() + text.len() / 16)?;
            }
            Ok(value)
        })
    }
}

/// What a tape can refer to.
enum Source<'a, 'r> {
    Names(&'a [Name]),
    /// What JavaScript holds, and names.
    Home(Home<'a>, &'r [Name]),
    /// The program's functions.
    Run(&'r mut dyn Host<'a>),
}

struct Reader<'a, 'c, 'r> {
    heap: &'a Heap,
    cells: std::slice::Iter<'c, u64>,
    text: &'a str,
    source: Source<'a, 'r>,
}

#[cold]
fn torn(heap: &Heap) -> Stop {
    heap.stop(Fault::new(Cause::Syntax, "a value did not arrive whole"))
}

impl<'a> Reader<'a, '_, '_> {
    #[inline(always)]
    fn cell(&mut self) -> Result<u64, Stop> {
        self.cells.next().copied().ok_or_else(|| torn(self.heap))
    }

    #[inline(always)]
    fn text(&mut self, len: usize) -> Result<&'a str, Stop> {
        let text;
        (text, self.text) = self.text.split_at_checked(len).ok_or_else(|| torn(self.heap))?;
        Ok(text)
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) -> Outcome<'a> {
        let cell = self.cell()?;
        match tape::open(cell) {
            None => Ok(f64::from_bits(cell).into()),
            Some((TEXT, len)) => self.text(len).map(Value::text),
            Some((NULL, _)) => Ok(Value::NULL),
            Some((OBJECT, len)) => self.heap.distinct_object(self.members(len, depth + 1)?.finish()),
            Some((tag, payload)) => self.other(tag, payload, depth),
        }
    }

    fn other(&mut self, tag: u32, payload: usize, depth: usize) -> Outcome<'a> {
        let heap = self.heap;
        match (tag, &mut self.source) {
            (ABSENT, _) => Ok(Value::ABSENT),
            (FALSE | TRUE, _) => Ok((tag == TRUE).into()),
            (ARRAY, _) => heap.nest(depth, |depth| {
                let mut items = heap.list(payload)?;
                for _ in 0..payload {
                    items.push(self.value(depth)?)?;
                }
                Ok(Value::new_array(items.finish()))
            }),
            (JSON, _) => heap.read(self.text(payload)?, &Demand::whole()),
            (FUNCTION, Source::Run(host)) => Ok(host.load(Value::count(payload))),
            (HELD_OBJECT, &mut Source::Home(home, _)) => {
                let Some((OBJECT, len)) = tape::open(self.cell()?) else { return Err(torn(heap)) };
                let (mut members, mut lacks) = (self.members(len, depth + 1)?, heap.list(0)?);
                for position in 0..len {
                    match members[position] {
                        Member { key, value } if value.is_absent() => lacks.push(key)?,
                        member => members[position - lacks.len()] = member,
                    }
                }
                home.object(payload, &members[..len - lacks.len()], lacks.finish())
            }
            (HELD_ARRAY, &mut Source::Home(home, _)) => {
                let len = f64::from_bits(self.cell()?) as usize;
                home.array(payload, len, self.value(depth)?.as_plain_array().unwrap_or_default())
            }
            (HELD_FUNCTION, _) if has_function_values() => function::value(
                [self.value(depth)?, Value::count(payload), self.value(depth)?, self.value(depth)?],
                heap,
            ),
            _ => Err(torn(heap)),
        }
    }

    fn members(&mut self, len: usize, depth: usize) -> Result<List<'a, Member<'a>>, Stop> {
        let heap = self.heap;
        if depth > heap.max_depth() {
            return Err(heap.exceed(jsonglot::Limit::Depth));
        }
        let mut members = heap.list(len)?;
        for _ in 0..len {
            let key = match (tape::open(self.cell()?), &self.source) {
                (Some((NAME, number)), Source::Names(names)) if let Some(name) = names.get(number) => {
                    name.key()
                }
                (Some((NAME, number)), Source::Home(home, names)) if let Some(name) = names.get(number) => {
                    home.key(name.key())?
                }
                (Some((TEXT, len)), _) => Key::new(self.text(len)?),
                _ => return Err(torn(heap)),
            };
            members.push(Member { key, value: self.value(depth)? })?;
        }
        Ok(members)
    }
}
