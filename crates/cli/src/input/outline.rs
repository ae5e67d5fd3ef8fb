//! Going through the rest of a document on the way to the array that `--items` names, and after it.
//!
//! All of it is validated, a token at a time, so that no part need fit in memory.

use jsonglot_value::read::{Expected, Flaw, token};
use jsonglot_value::{Demand, Heap};

use super::cut::RECORD_SEPARATOR;
use super::decode;
use super::long::{LOOKAHEAD, too_long};
use super::source::{READ, Source};
use crate::failure::{Failure, Outcome};
use crate::pointer::Pointer;

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Document,
    Value,
    /// A first item or member, or the end of an empty container.
    First,
    Key,
    Colon,
    /// A comma, or the end of a container.
    Separator,
}

struct Container {
    is_object: bool,
    /// How many commas it has had.
    position: usize,
}

pub struct Outline {
    pointer: Pointer,
    heap: Heap,
    max_token: usize,
    next: Next,
    open: Vec<Container>,
    /// How many of the pointer's steps lead to the current place, and the most that have matched anywhere in the
    /// document.
    followed: usize,
    furthest: usize,
    /// The position in the source's pending bytes.
    at: usize,
    has_ended: bool,
    pub has_documents: bool,
}

impl Outline {
    pub fn new(pointer: Pointer, heap: Heap, max_token: usize) -> Self {
        let (next, open) = (Next::Document, Vec::new());
        Self {
            pointer,
            heap,
            max_token,
            next,
            open,
            followed: 0,
            furthest: 0,
            at: 0,
            has_ended: false,
            has_documents: false,
        }
    }

    /// Reads on until the source is at the first item of an array that the pointer names, or has ended. The caller
    /// consumes the items and the closing bracket.
    pub fn seek(&mut self, source: &mut Source) -> Outcome<bool> {
        loop {
            let first = self.peek(source)?;
            let in_object = self.open.last().is_some_and(|container| container.is_object);
            let is_closer = first == Some(if in_object { b'}' } else { b']' });
            match self.next {
                Next::Document => match first {
                    None => return Ok(false),
                    Some(RECORD_SEPARATOR) => self.at += 1,
                    // Concatenated files may each start with a byte-order mark.
                    Some(0xef) => {
                        self.at = self.token(source, |bytes, at| token::word(bytes, at, b"\xef\xbb\xbf"))?
                    }
                    Some(_) => (self.next, self.furthest, self.has_documents) = (Next::Value, 0, true),
                },
                Next::Value
                    if self.followed == self.pointer.steps.len() && self.followed == self.open.len() =>
                {
                    if self.enter_items(source, first)? {
                        return Ok(true);
                    }
                }
                Next::Value => self.value(source, first)?,
                Next::First | Next::Separator if is_closer => {
                    self.open.pop();
                    self.at += 1;
                    self.end_value();
                    self.check_found(source, self.at - 1)?;
                }
                Next::First => self.entry(source)?,
                Next::Separator if first == Some(b',') => {
                    self.at += 1;
                    self.open.last_mut().into_iter().for_each(|container| container.position += 1);
                    if let Some(b']' | b'}') = self.peek(source)? {
                        return Err(source.fail(self.at, "JSON does not allow a trailing comma"));
                    }
                    self.entry(source)?;
                }
                Next::Separator if in_object => self.expect(source, Expected::CommaOrBrace)?,
                Next::Separator => self.expect(source, Expected::CommaOrBracket)?,
                Next::Key if first == Some(b'"') => self.key(source)?,
                Next::Key => self.expect(source, Expected::Key)?,
                Next::Colon if first == Some(b':') => (self.at, self.next) = (self.at + 1, Next::Value),
                Next::Colon => self.expect(source, Expected::Colon)?,
            }
        }
    }

    /// Passes the opening bracket of the array, and says whether it has items.
    fn enter_items(&mut self, source: &mut Source, first: Option<u8>) -> Outcome<bool> {
        if first != Some(b'[') {
            if first != Some(b'{') {
                self.token(source, token::scalar)?;
            }
            return Err(source.fail(self.at, self.no_array(first)));
        }
        self.at += 1;
        let is_empty = self.peek(source)? == Some(b']');
        self.at += usize::from(is_empty);
        self.end_value();
        if !is_empty {
            source.discard(std::mem::take(&mut self.at));
        }
        Ok(!is_empty)
    }

    fn no_array(&self, first: Option<u8>) -> String {
        let kind = match first {
            Some(b'{') => "an object",
            Some(b'"') => "a string",
            Some(b'n') => "null",
            Some(b't' | b'f') => "a boolean",
            _ => "a number",
        };
        let pointer = &self.pointer;
        let what = if pointer.steps.is_empty() { "the document".into() } else { pointer.to_string() };
        let help = if first == Some(b'{') {
            format!("; name one in it with --items={pointer}/KEY")
        } else {
            "".into()
        };
        format!("--items needs an array, but {what} is {kind}{help}")
    }

    fn value(&mut self, source: &mut Source, first: Option<u8>) -> Outcome<()> {
        if let Some(opener @ (b'[' | b'{')) = first {
            if self.open.len() >= self.heap.max_depth() {
                return self.expect(source, Expected::Shallower);
            }
            self.open.push(Container { is_object: opener == b'{', position: 0 });
            (self.at, self.next) = (self.at + 1, Next::First);
            return Ok(());
        }
        let end = self.token(source, token::scalar)?;
        self.end_value();
        self.check_found(source, self.at)?;
        self.at = end;
        Ok(())
    }

    fn end_value(&mut self) {
        self.followed = self.followed.min(self.open.len().saturating_sub(1));
        self.next = if self.open.is_empty() { Next::Document } else { Next::Separator };
    }

    /// Fails if a document has just ended without having had the array.
    fn check_found(&self, source: &Source, at: usize) -> Outcome<()> {
        match self.pointer.steps.get(self.furthest).filter(|_| self.next == Next::Document) {
            Some(step) => {
                let pointer = &self.pointer;
                Err(source.fail(
                    at,
                    format_args!("--items={pointer} finds no `{step}` in the document that ends here"),
                ))
            }
            None => Ok(()),
        }
    }

    /// Starts on an item or a member of the innermost container.
    fn entry(&mut self, source: &Source) -> Outcome<()> {
        let Some(&Container { is_object: false, position }) = self.open.last() else {
            self.next = Next::Key;
            return Ok(());
        };
        self.next = Next::Value;
        if self.step().is_some_and(|step| step == position.to_string()) {
            self.follow(source)
        } else {
            Ok(())
        }
    }

    fn key(&mut self, source: &mut Source) -> Outcome<()> {
        let end = self.token(source, token::scalar)?;
        if self.step().is_some() {
            let limits = *self.heap.limits();
            self.heap.start(&limits);
            let text = str::from_utf8(&source.pending()[self.at..end]).unwrap_or_default();
            if self.heap.read(text, &Demand::SURFACE).is_ok_and(|key| key.as_str() == self.step()) {
                self.follow(source)?;
            }
        }
        (self.at, self.next) = (end, Next::Colon);
        Ok(())
    }

    /// The pointer's step for the innermost container, if that container is on the pointer's path.
    fn step(&self) -> Option<&str> {
        self.pointer
            .steps
            .get(self.followed)
            .filter(|_| self.followed + 1 == self.open.len())
            .map(String::as_str)
    }

    fn follow(&mut self, source: &Source) -> Outcome<()> {
        // With a repeated key, the last member normally wins. Here the first one's items have already been processed.
        if self.furthest > self.followed {
            return Err(
                source.fail(self.at, format_args!("this key is repeated, so {} is ambiguous", self.pointer))
            );
        }
        self.followed += 1;
        self.furthest = self.followed;
        Ok(())
    }

    /// Passes white space, and gives the next byte unless the file has ended.
    fn peek(&mut self, source: &mut Source) -> Outcome<Option<u8>> {
        loop {
            self.at = token::space(source.pending(), self.at).0;
            match source.pending().get(self.at) {
                None if !self.has_ended => self.read(source)?,
                next => return Ok(next.copied()),
            }
        }
    }

    /// Drops what has been passed, and reads more.
    fn read(&mut self, source: &mut Source) -> Outcome<()> {
        self.at -= source.discard(self.at);
        if source.pending().len() > self.max_token.max(READ) {
            return Err(too_long(&source.place, "value", self.max_token));
        }
        // A long token is rescanned from its start after each read, so the reads must grow with it to avoid quadratic
        // time.
        let goal = if source.pending().len() > READ { 2 * source.pending().len() } else { 0 };
        let goal = goal.min(self.max_token.saturating_add(1));
        loop {
            self.has_ended = !source.read()?;
            if self.has_ended || source.pending().len() >= goal {
                return Ok(());
            }
        }
    }

    /// Where the token that starts here ends, once enough has been read to be sure.
    fn token(
        &mut self,
        source: &mut Source,
        pass: impl Fn(&[u8], usize) -> Result<usize, Flaw>,
    ) -> Outcome<usize> {
        loop {
            let bytes = source.pending();
            match pass(bytes, self.at) {
                Ok(end) if end < bytes.len() || self.has_ended => {
                    return match str::from_utf8(&bytes[self.at..end]) {
                        Ok(_) => Ok(end),
                        Err(_) => Err(self.refuse(source, Expected::Value.at(end))),
                    };
                }
                Err(flaw) if flaw.position() + LOOKAHEAD < bytes.len() || self.has_ended => {
                    return Err(self.refuse(source, flaw));
                }
                _ => self.read(source)?,
            }
        }
    }

    /// Fails, as what is here is not what is expected.
    fn expect(&mut self, source: &mut Source, expected: Expected) -> Outcome<()> {
        self.token(source, |_, at| Err(expected.at(at))).map(drop)
    }

    fn refuse(&self, source: &Source, flaw: Flaw) -> Failure {
        let bytes = source.pending();
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        if valid.len() < bytes.len() && valid.len() <= flaw.position() {
            return source.fail(valid.len(), decode::not_utf8(&bytes[valid.len()..]));
        } else if valid.trim_ascii().is_empty() {
            return source.fail(valid.len(), "the text ends early, as if truncated");
        }
        let fault = self.heap.fault(flaw.stop(valid, &self.heap));
        Failure::input(&fault, &source.place.after(&bytes[..fault.offset.unwrap_or(0)]))
    }
}
