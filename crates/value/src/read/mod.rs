//! Reading JSON text in one pass: what is demanded is built, and the rest is validated.

mod flaw;
mod nesting;
mod parallel;
pub mod scan;
pub mod skip;
pub(crate) mod sweep;
pub mod token;
mod vector;

use std::mem::transmute;

pub use flaw::{Expected, Flaw};
pub use nesting::{Boundary, Nesting, is_compact};
use scan::BLOCK;
use sweep::Landmark;
use token::{space, word};

use crate::whole::Origin;
use crate::{Demand, Extent, Heap, Key, Limit, Member, Number, Outcome, Stop, Value};

/// The items and members of the containers that are being read, the innermost last.
#[derive(Default)]
pub(crate) struct Stacks<'a> {
    pub items: Vec<Value<'a>>,
    pub members: Vec<Member<'a>>,
    /// Those of the object that was last swept.
    landmarks: Vec<Landmark>,
    /// Whether the last object that was read in part was too small for a sweep to pay, as the next then is likely to be.
    are_small: bool,
}

impl Heap {
    /// Reads a text that is one JSON value. Strings without escapes borrow from it.
    #[inline]
    pub fn read<'a>(&'a self, text: &'a str, demand: &Demand) -> Outcome<'a> {
        let (value, end) = self.read_first(text, demand)?;
        match space(text.as_bytes(), end).0 {
            end if end == text.len() => Ok(value),
            end => Err(Expected::End.at(end).stop(text, self)),
        }
    }

    /// Reads the first JSON value of a text, and says where it ends.
    pub fn read_first<'a>(&'a self, text: &'a str, demand: &Demand) -> Result<(Value<'a>, usize), Stop> {
        self.read_first_on(1, text, demand)
    }

    /// Likewise, with up to this many threads for any large array, unless there is a memory limit for them to share.
    pub fn read_first_on<'a>(
        &'a self,
        threads: usize,
        text: &'a str,
        demand: &Demand,
    ) -> Result<(Value<'a>, usize), Stop> {
        self.with_stacks(|stacks| {
            let mut reader = Reader { text, at: 0, heap: self, stacks, survey: Survey::default(), threads };
            let value = reader.part(demand, false, 0)?;
            Ok((value, reader.at))
        })
    }

    /// Reads the string whose opening quote is at `at`, and says where it ends. It must have no lone surrogate.
    pub fn read_string<'a>(&'a self, text: &'a str, at: usize) -> Result<(&'a str, usize), Stop> {
        let (string, end) = self.read_any_string(text, at)?;
        Ok((string.as_str().ok_or_else(|| Expected::SurrogatePair.at(at).stop(text, self))?, end))
    }

    #[inline(always)]
    fn read_any_string<'a>(&'a self, text: &'a str, at: usize) -> Result<(Value<'a>, usize), Stop> {
        let closed = token::string(text.as_bytes(), at + 1).map_err(|flaw| flaw.stop(text, self))?;
        let end = closed.end();
        Ok((
            if closed.is_escaped() { self.unescape(&text[at..end])? } else { text[at + 1..end - 1].into() },
            end,
        ))
    }

    /// Reads a number that may have more digits than a double holds, or be beyond its range.
    #[inline(never)]
    fn read_long_number<'a>(&'a self, text: &'a str, at: usize) -> Result<(usize, Value<'a>), Stop> {
        let (end, number) = token::long_number(text.as_bytes(), at).map_err(|flaw| flaw.stop(text, self))?;
        let value = match number {
            Number::Float(float) if float.is_finite() => {
                Value::with_digits(float, self.place(&text[at..end])?)
            }
            Number::Float(_) => self.keep_verbatim(&text[at..end]),
            integer => Value::number(integer),
        };
        Ok((end, value))
    }

    #[cold]
    fn keep_verbatim<'a>(&self, token: &'a str) -> Value<'a> {
        self.expect_verbatim();
        Value::verbatim(token)
    }

    /// The value of a valid JSON string, quotes and all.
    #[inline(never)]
    fn unescape<'a>(&'a self, token: &'a str) -> Outcome<'a> {
        let raw = &token[1..token.len() - 1];
        let (bytes, mut at) = (raw.as_bytes(), 0);
        let mut plain = self.list(raw.len() + BLOCK)?;
        while at < bytes.len() {
            // Copying a whole block and taking back the excess is quicker than copying a length that varies.
            let (block, before) = (scan::block(bytes, at), plain.len());
            let len = scan::native::plain(&block);
            plain.extend(&block)?;
            plain.truncate(before + len);
            at += len;
            if len < BLOCK
                && let Ok((next, escaped)) = token::escape(bytes, at)
            {
                let Some(escaped) = escaped else { return Ok(self.keep_verbatim(token)) };
                if escaped.is_ascii() {
                    plain.push(escaped as u8)
                } else {
                    plain.extend(escaped.encode_utf8(&mut [0; 4]).as_bytes())
                }?;
                at = next;
            }
        }
        // SAFETY: these are all the bytes of a `str`, with whole characters in the place of some ASCII ones.
        Ok(Value::text(unsafe { str::from_utf8_unchecked(plain.finish()) }))
    }

    #[inline]
    pub(crate) fn with_stacks<'a, T>(&'a self, work: impl FnOnce(&mut Stacks<'a>) -> T) -> T {
        let mut stacks: Box<Stacks<'a>> = self.scratch.take().unwrap_or_default();
        let result = work(&mut stacks);
        stacks.items.clear();
        stacks.members.clear();
        if stacks.items.capacity() | stacks.members.capacity() < 1 << 17 {
            // SAFETY: the vectors are empty, so they borrow nothing.
            self.scratch.set(Some(unsafe { transmute::<Box<Stacks<'a>>, Box<Stacks<'static>>>(stacks) }));
        }
        result
    }

    /// Pushes onto one of the stacks, which must not outgrow a memory limit before its container is built.
    #[inline(always)]
    pub(crate) fn stack<T>(&self, stack: &mut Vec<T>, entry: T) -> Result<(), Stop> {
        if stack.len() == stack.capacity() {
            self.grow_stack(stack)?;
        }
        stack.push(entry);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn grow_stack<T>(&self, stack: &mut Vec<T>) -> Result<(), Stop> {
        if self.limits().memory.is_some_and(|limit| size_of_val(&stack[..]) > limit) {
            return Err(self.exceed(Limit::Memory));
        }
        crate::fallibly(|| stack.try_reserve(1)).map_err(|_| self.out_of_memory())
    }
}

struct Reader<'a, 's> {
    text: &'a str,
    at: usize,
    heap: &'a Heap,
    stacks: &'s mut Stacks<'a>,
    survey: Survey,
    threads: usize,
}

/// How much of the text has been swept.
#[derive(Default)]
struct Survey {
    /// Up to here the text is valid, and the stacks have its landmarks.
    valid: usize,
    /// Up to here it is not to be swept again.
    tried: usize,
    /// The depth that the landmarks' depths count from, and the first landmark that has not been passed.
    depth: usize,
    next: usize,
}

impl<'a> Reader<'a, '_> {
    #[inline(always)]
    fn check<T>(&self, token: Result<T, Flaw>) -> Result<T, Stop> {
        token.map_err(|flaw| flaw.stop(self.text, self.heap))
    }

    /// Reads all of a value.
    #[inline(always)]
    fn whole(&mut self, depth: usize) -> Outcome<'a> {
        self.value(depth, Self::whole_array, Self::whole_object)
    }

    /// Reads what is demanded of a value. It is `kept` if it is an item of an array that may be written.
    #[inline(always)]
    fn part(&mut self, demand: &Demand, kept: bool, depth: usize) -> Outcome<'a> {
        let (kept, is_whole) = (kept || demand.extent == Extent::Kept, demand.is_whole());
        self.value(
            depth,
            |reader, depth| {
                if is_whole { reader.whole_array(depth) } else { reader.partial_array(demand, kept, depth) }
            },
            |reader, depth| {
                if is_whole { reader.whole_object(depth) } else { reader.partial_object(demand, kept, depth) }
            },
        )
    }

    #[inline(always)]
    fn value(
        &mut self,
        depth: usize,
        array: impl FnOnce(&mut Self, usize) -> Outcome<'a>,
        object: impl FnOnce(&mut Self, usize) -> Outcome<'a>,
    ) -> Outcome<'a> {
        let (bytes, heap) = (self.text.as_bytes(), self.heap);
        let (at, first) = space(bytes, self.at + usize::from(token::byte(bytes, self.at) == b' '));
        let value;
        (self.at, value) = match first {
            b'"' => heap.read_any_string(self.text, at).map(|(string, end)| (end, string))?,
            b'0'..=b'9' | b'-' => match token::short_number(bytes, at) {
                Some((end, number)) => (end, Value::float(number)),
                None => heap.read_long_number(self.text, at)?,
            },
            b'{' | b'[' => {
                self.at = at;
                if depth >= heap.max_depth() {
                    return self.check(Err(Expected::Shallower.at(at)));
                }
                return heap.nest(depth, |depth| {
                    if first == b'[' { array(self, depth) } else { object(self, depth) }
                });
            }
            b'n' => (self.check(word(bytes, at, b"null"))?, Value::NULL),
            b't' => (self.check(word(bytes, at, b"true"))?, Value::bool(true)),
            _ => (self.check(word(bytes, at, b"false"))?, Value::bool(false)),
        };
        Ok(value)
    }

    /// Calls `entry` at each item or member of the container that opens here, and passes its end.
    /// `entry` is given the position to read from, and gives the position that it has read up to.
    #[inline(always)]
    fn entries(
        &mut self,
        closer: u8,
        mut entry: impl FnMut(&mut Self, usize) -> Result<usize, Stop>,
    ) -> Result<(), Stop> {
        let bytes = self.text.as_bytes();
        let (mut at, next) = space(bytes, self.at + 1);
        let mut more = next != closer;
        while more {
            (at, more) = token::comma(bytes, entry(self, at)?);
        }
        self.at = at + 1;
        let expected = if closer == b'}' { Expected::CommaOrBrace } else { Expected::CommaOrBracket };
        self.check(if token::byte(bytes, at) == closer { Ok(()) } else { Err(expected.at(at)) })
    }

    /// Reads an array, with `item` for the item at each position. `late` is how it reads those from the 64th on.
    #[inline(always)]
    fn array(
        &mut self,
        late: Option<(&Demand, bool)>,
        depth: usize,
        mut item: impl FnMut(&mut Self, usize) -> Outcome<'a>,
    ) -> Outcome<'a> {
        let (base, mut large) = (self.stacks.items.len(), self.at + parallel::PIECE);
        self.entries(b']', |reader, at| {
            if at > large && reader.stacks.items.len() - base >= 64 {
                large = usize::MAX;
                if let Some(closer) =
                    late.and_then(|(demand, kept)| reader.share_out(at, demand, kept, depth))
                {
                    return Ok(closer);
                }
            }
            reader.at = at;
            let value = item(reader, reader.stacks.items.len() - base)?;
            reader.heap.stack(&mut reader.stacks.items, value)?;
            Ok(reader.at)
        })?;
        let array = self.heap.array(&self.stacks.items[base..]);
        self.stacks.items.truncate(base);
        array
    }

    /// Reads the items from `at` on with other threads, if it may, and gives the position of the closing bracket.
    #[cold]
    fn share_out(&mut self, at: usize, demand: &Demand, kept: bool, depth: usize) -> Option<usize> {
        if cfg!(target_family = "wasm") || self.threads < 2 || self.heap.limits().memory.is_some() {
            return None;
        }
        let rest = parallel::Rest { text: self.text, at, demand, kept, depth };
        let closer = rest.read(self.threads, self.heap, &mut self.stacks.items);
        self.threads = if closer.is_some() { self.threads } else { 1 };
        closer
    }

    #[inline(never)]
    fn whole_array(&mut self, depth: usize) -> Outcome<'a> {
        static WHOLE: Demand = Demand::whole();
        self.array(Some((&WHOLE, false)), depth, |reader, _| reader.whole(depth))
    }

    /// An item that is not demanded is null, so that the length and the positions stay right.
    #[inline(never)]
    fn partial_array(&mut self, demand: &Demand, kept: bool, depth: usize) -> Outcome<'a> {
        let levels = self.heap.max_depth() - depth;
        let late = demand.for_position(64, kept).map(|item| (item, kept));
        self.array(late, depth, |reader, position| match demand.for_position(position, kept) {
            Some(item) => reader.part(item, kept, depth),
            None => {
                reader.at = reader.skip(reader.at, levels)?;
                Ok(Value::NULL)
            }
        })
    }

    /// Reads the key at `at`, and its colon.
    #[inline(always)]
    fn key(&mut self, at: usize) -> Result<Key<'a>, Stop> {
        let Some((key, len)) = Key::in_json(self.text, at) else { return self.any_key(at) };
        self.at = at + len + 3;
        Ok(key)
    }

    #[inline(never)]
    fn any_key(&mut self, at: usize) -> Result<Key<'a>, Stop> {
        let (bytes, end) = (self.text.as_bytes(), scan::special(self.text.as_bytes(), at + 1));
        if token::byte(bytes, at) == b'"' && scan::window(bytes, end) == Some(b"\":") {
            self.at = end + 2;
            return Ok(Key::new(&self.text[at + 1..end]));
        }
        let quote;
        (self.at, quote) = self.check(token::key(self.text.as_bytes(), at))?;
        let (string, end) = self.heap.read_any_string(self.text, quote)?;
        Ok(string.as_str().map_or_else(|| Key::of_token(&self.text[quote..end]), Key::new))
    }

    #[inline(never)]
    fn whole_object(&mut self, depth: usize) -> Outcome<'a> {
        let base = self.stacks.members.len();
        self.entries(b'}', |reader, at| {
            let member = Member { key: reader.key(at)?, value: reader.whole(depth)? };
            reader.heap.stack(&mut reader.stacks.members, member).map(|()| reader.at)
        })?;
        let object = self.heap.object(&self.stacks.members[base..]);
        self.stacks.members.truncate(base);
        object
    }

    #[inline(never)]
    fn partial_object(&mut self, demand: &Demand, kept: bool, depth: usize) -> Outcome<'a> {
        let (base, opening) = (self.stacks.members.len(), self.at);
        if demand.members.is_none() && (opening < self.survey.valid || self.sweep(demand, depth)) {
            self.members_at_landmarks(demand, depth)?;
        } else {
            self.members_in_turn(demand, depth)?;
        }
        self.stacks.are_small = self.at - opening < sweep::SMALL;
        let partial = space(self.text.as_bytes(), opening + 1).1 != b'}';
        let origin = (kept && partial).then(|| Origin::Text(&self.text[opening..self.at]));
        let object = self.heap.partial_object(&self.stacks.members[base..], partial, origin);
        self.stacks.members.truncate(base);
        object
    }

    /// Whether the object that opens here turns out to be valid, with its landmarks in the stacks.
    #[inline(always)]
    fn sweep(&mut self, demand: &Demand, depth: usize) -> bool {
        if self.at < self.survey.tried || self.stacks.are_small || self.text.len() - self.at < sweep::SMALL {
            return false;
        }
        let (landmarks, levels) = (&mut self.stacks.landmarks, self.heap.max_depth() - depth + 1);
        landmarks.clear();
        let swept =
            sweep::sweep(self.text.as_bytes(), self.at, levels, || demand.classes.get(demand), landmarks);
        let (Ok(tried) | Err(tried)) = swept;
        self.survey = Survey { valid: swept.unwrap_or(0), tried, depth: depth - 1, next: 0 };
        swept.is_ok()
    }

    /// Reads the demanded members of an object that has been swept, and looks at nothing else.
    #[inline(always)]
    fn members_at_landmarks(&mut self, demand: &Demand, depth: usize) -> Result<(), Stop> {
        let (bytes, opening, level) = (self.text.as_bytes(), self.at, depth - self.survey.depth);
        while let Some(&Landmark { at, depth: found }) = self.stacks.landmarks.get(self.survey.next) {
            self.survey.next += 1;
            if found != level || at < opening {
                continue;
            } else if token::byte(bytes, at) == b'}' {
                self.at = at + 1;
                break;
            }
            let end = scan::special(bytes, at + 1);
            let key = if scan::window(bytes, end) == Some(b"\":") {
                self.at = end + 2;
                Key::between(self.text, at + 1, end)
            } else if space(bytes, self.check(token::skip_string(bytes, end))?).1 == b':' {
                self.any_key(at)?
            } else {
                continue;
            };
            if let Some(field) = demand.named(key) {
                let value = self.part(&field.demand, false, depth)?;
                self.heap.stack(&mut self.stacks.members, Member { key, value })?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn members_in_turn(&mut self, demand: &Demand, depth: usize) -> Result<(), Stop> {
        let (bytes, levels, filter) =
            (self.text.as_bytes(), self.heap.max_depth() - depth, demand.key_filter());
        self.entries(b'}', |reader, at| match token::short_key(bytes, at) {
            Some((len, block)) if !filter.admits(len, block) => {
                reader.check(skip::value(bytes, at + len + 3, levels))
            }
            _ => reader.member(at, demand, depth),
        })
    }

    /// Reads the member at `at` if it is demanded, and otherwise passes it.
    #[inline(never)]
    fn member(&mut self, at: usize, demand: &Demand, depth: usize) -> Result<usize, Stop> {
        let key = self.key(at)?;
        let Some(demand) = demand.for_key(key) else {
            return self.skip(self.at, self.heap.max_depth() - depth);
        };
        let value = self.part(demand, false, depth)?;
        self.heap.stack(&mut self.stacks.members, Member { key, value }).map(|()| self.at)
    }

    #[inline(never)]
    fn skip(&self, at: usize, levels: usize) -> Result<usize, Stop> {
        self.check(skip::value(self.text.as_bytes(), at, levels))
    }
}
