//! Reading the tapes that JavaScript writes.

use std::cell::RefCell;

use jsonglot_value::{Cause, Demand, Fault, Heap, Key, Member, Name, Object, Outcome, Stop, Value};

use crate::tape::{self, *};

/// Where a tape starts among the inbox's cells. Calls can nest, so JavaScript uses the inbox as a stack.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Message(usize);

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
    /// Lends the tape's cells, and its text.
    #[inline(always)]
    pub fn open<T>(self, work: impl FnOnce(&[u64], &str) -> T) -> T {
        with(|inbox| {
            let (header, cells) = (inbox.cells[self.0], &inbox.cells[self.0 + 1..]);
            let text = &inbox.text[header as u32 as usize..(header >> 32) as usize];
            work(cells, simdutf8::basic::from_utf8(text).unwrap_or_default())
        })
    }

    /// The tape's value, which has no names, functions or held objects.
    pub fn value(self, heap: &Heap) -> Outcome<'_> {
        self.read(heap, &[], &[], &mut Originals::default())
    }

    #[inline(always)]
    pub fn read<'a>(
        self,
        heap: &'a Heap,
        names: &'a [Name],
        functions: &[Value<'a>],
        originals: &mut Originals,
    ) -> Outcome<'a> {
        self.open(|cells, text| {
            let text = if text.is_empty() { "" } else { heap.str(text)? };
            Reader { heap, cells: cells.iter(), text, names, functions, originals }.value(0)
        })
    }
}

/// The objects of a run's input that JavaScript holds. They are known by the address of their members, which never move.
#[derive(Default)]
pub struct Originals {
    held: Vec<Original>,
    count: usize,
    is_sorted: bool,
}

#[derive(Clone, Copy)]
pub struct Original {
    place: (usize, usize),
    pub number: usize,
    pub is_partial: bool,
}

fn place(object: Object<'_>) -> (usize, usize) {
    (object.members().as_ptr().addr(), object.len())
}

impl Originals {
    pub fn clear(&mut self) {
        self.held.clear();
        (self.count, self.is_sorted) = (0, false);
    }

    pub fn find(&mut self, object: Object<'_>) -> Option<Original> {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.held.sort_unstable_by_key(|original| original.place);
        }
        let position = self.held.binary_search_by_key(&place(object), |original| original.place).ok()?;
        Some(self.held[position])
    }
}

struct Reader<'a, 'r> {
    heap: &'a Heap,
    cells: std::slice::Iter<'r, u64>,
    text: &'a str,
    names: &'a [Name],
    functions: &'r [Value<'a>],
    originals: &'r mut Originals,
}

#[cold]
fn torn(heap: &Heap) -> Stop {
    heap.stop(Fault::new(Cause::Syntax, "a value did not arrive whole"))
}

impl<'a> Reader<'a, '_> {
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
            Some((tag, len)) if tag & 0xff == OBJECT => self.object(tag, len, depth + 1),
            Some((tag, payload)) => self.other(tag, payload, depth),
        }
    }

    fn other(&mut self, tag: u32, payload: usize, depth: usize) -> Outcome<'a> {
        let heap = self.heap;
        match tag {
            ABSENT => Ok(Value::ABSENT),
            FALSE | TRUE => Ok((tag == TRUE).into()),
            ARRAY => heap.nest(depth, |depth| {
                let mut items = heap.list(payload)?;
                for _ in 0..payload {
                    items.push(self.value(depth)?)?;
                }
                Ok(Value::array(items.finish()))
            }),
            JSON => heap.read(self.text(payload)?, &Demand::whole()),
            FUNCTION => self.functions.get(payload).copied().ok_or_else(|| torn(heap)),
            _ => Err(torn(heap)),
        }
    }

    fn object(&mut self, tag: u32, len: usize, depth: usize) -> Outcome<'a> {
        let (heap, number) = (self.heap, self.originals.count);
        if depth > heap.max_depth() {
            return Err(heap.exceed(jsonglot::Limit::Depth));
        }
        self.originals.count += usize::from(tag & HELD != 0);
        let mut members = heap.list(len)?;
        for _ in 0..len {
            let key = match tape::open(self.cell()?) {
                Some((NAME, number)) if let Some(name) = self.names.get(number) => name.key(),
                Some((TEXT, len)) => Key::new(self.text(len)?),
                _ => return Err(torn(heap)),
            };
            members.push(Member { key, value: self.value(depth)? })?;
        }
        let value = match len {
            // A member that nothing reads stands for those that were left out.
            0 if tag & NOT_EMPTY != 0 => {
                heap.distinct_object(heap.copy(&[Member::new("\0", Value::NULL)])?)?
            }
            // An address within an allocation is no other object's.
            0 if tag & HELD != 0 => {
                heap.distinct_object(&heap.filled(2, Member::new("", Value::NULL))?[1..1])?
            }
            _ => heap.distinct_object(members.finish())?,
        };
        if let Some(object) = value.as_object().filter(|_| tag & HELD != 0) {
            self.originals.held.push(Original {
                place: place(object),
                number,
                is_partial: tag & PARTIAL != 0,
            });
        }
        Ok(value)
    }
}
