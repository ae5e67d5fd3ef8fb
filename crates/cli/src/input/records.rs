//! The values of one chunk, read one after another.

use std::cell::RefCell;

use jsonglot_value::read::{Boundary, Expected, Nesting, token};
use jsonglot_value::{Cause, Demand, Fault, Heap, Value};

use super::chunks::Framing;
use super::cut::{RECORD_SEPARATOR, starts_record};
use super::{Chunk, Place, decode, long};
use crate::failure::{Failure, Outcome};

pub struct Records<'c> {
    chunk: &'c Chunk,
    /// The stretch of valid UTF-8 that the current record lies in, and where in the chunk that starts.
    valid: &'c str,
    base: usize,
    /// Where in the chunk the current record starts, and where to look for the next.
    start: usize,
    end: usize,
    /// Whether an item has been read, and not yet the comma after it.
    after_item: bool,
    /// Whether it is still to be reported that the text ends within the array.
    is_unfinished: bool,
    /// The last place worked out, so that many errors do not each count lines from the top.
    known: RefCell<(usize, Place)>,
}

fn valid_start(bytes: &[u8]) -> &str {
    simdutf8::basic::from_utf8(bytes)
        .unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}

impl<'c> Records<'c> {
    pub fn new(chunk: &'c Chunk) -> Self {
        Self {
            chunk,
            valid: valid_start(&chunk.bytes),
            base: 0,
            start: 0,
            end: 0,
            after_item: chunk.follows_item,
            is_unfinished: chunk.framing == Framing::UnfinishedItems,
            known: RefCell::new((0, chunk.start.clone())),
        }
    }

    /// Moves on to the next record, if there is one. It must then be read.
    #[inline]
    pub fn advance(&mut self) -> bool {
        let bytes = &self.chunk.bytes;
        let has_more =
            if self.chunk.framing == Framing::Values { self.next_value() } else { self.next_item() };
        self.start = self.end;
        if self.start > self.base + self.valid.len() {
            let first = bytes[self.start..].utf8_chunks().next();
            (self.base, self.valid) = (self.start, first.map_or("", |chunk| chunk.valid()));
        }
        has_more
    }

    #[inline]
    fn next_value(&mut self) -> bool {
        loop {
            match self.chunk.bytes[self.end..] {
                [b' ' | b'\n' | b'\r' | b'\t' | RECORD_SEPARATOR, ..] => self.end += 1,
                // Concatenated files may each start with a byte-order mark.
                [0xef, 0xbb, 0xbf, ..] => self.end += 3,
                ref rest => return !rest.is_empty(),
            }
        }
    }

    /// Whatever stands in the place of a comma or an item counts as a record, which then cannot be read.
    #[inline]
    fn next_item(&mut self) -> bool {
        let bytes = &self.chunk.bytes;
        let next = token::space(bytes, self.end);
        self.end = next.0;
        if self.after_item && next.1 == b',' {
            (self.end, self.after_item) = (token::space(bytes, self.end + 1).0, false);
        } else if self.after_item && next.1 == b']' {
            return false;
        }
        self.end < bytes.len() || std::mem::take(&mut self.is_unfinished)
    }

    /// Reads what is demanded of the current record, on several threads if it is large, and gives its size too.
    #[inline]
    pub fn read<'a>(&mut self, heap: &'a Heap, demand: &Demand, threads: usize) -> Outcome<(Value<'a>, usize)>
    where
        'c: 'a,
    {
        let text = &self.valid[self.start - self.base..];
        if self.after_item {
            return Err(self.refuse(text, heap.fault(Expected::CommaOrBracket.at(0).stop(text, heap)), heap));
        }
        let (bytes, are_items) = (&self.chunk.bytes[self.start..], self.chunk.framing != Framing::Values);
        match heap.read_first_on(threads, text, demand) {
            Ok((value, len)) if is_delimited(bytes, len, are_items) => {
                (self.end, self.after_item) = (self.start + len, are_items);
                if len > self.chunk.max_record {
                    return Err(long::too_long(&self.place(), "record", self.chunk.max_record));
                }
                Ok((value, len))
            }
            Ok((_, len)) if are_items => {
                Err(self.refuse(text, heap.fault(Expected::CommaOrBracket.at(len).stop(text, heap)), heap))
            }
            Ok((_, len)) => {
                let fault = heap.read(text, &Demand::SURFACE).err().map(|stop| heap.fault(stop));
                let unseen = Fault { offset: Some(len), ..Fault::new(Cause::Syntax, "") };
                Err(self.refuse(text, fault.unwrap_or(unseen), heap))
            }
            Err(stop) => Err(self.refuse(text, heap.fault(stop), heap)),
        }
    }

    /// Skips a record that cannot be read, and returns the failure to report.
    #[cold]
    fn refuse(&mut self, text: &str, mut fault: Fault, heap: &Heap) -> Failure {
        let (bytes, at) = (&self.chunk.bytes[self.start..], fault.offset.unwrap_or(0));
        let ((valid, invalid), are_items) =
            (bytes.split_at(text.len()), self.chunk.framing != Framing::Values);
        if fault.cause == Cause::Syntax && at == valid.len() && !invalid.is_empty() {
            fault.message = decode::not_utf8(invalid).into();
        } else if are_items {
            match bytes.first() {
                None => {
                    fault.message = "the text ends early, as if truncated: the array is not closed".into()
                }
                Some(b']') => fault.message = "JSON does not allow a trailing comma".into(),
                Some(_) => {}
            }
        } else if bytes.get(at) == Some(&RECORD_SEPARATOR) {
            fault.message = "the record ends early, as if truncated: the next one starts here".into();
        } else if fault.cause == Cause::Syntax && (at == valid.len() || starts_record(bytes, at)) {
            // The record is truncated. Report that in the same way whether or not the chunk happens to end there.
            fault = heap
                .read(text[..at].trim_ascii_end(), &Demand::SURFACE)
                .err()
                .map_or(fault, |stop| heap.fault(stop));
        }
        self.end = self.start + if are_items { after_item(bytes) } else { after_line(bytes) };
        (self.after_item, self.is_unfinished) =
            (false, self.is_unfinished && self.end < self.chunk.bytes.len());
        Failure::input(&fault, &self.place().after(&bytes[..fault.offset.unwrap_or(0)]))
    }

    /// The text of the record that has been read.
    pub fn text(&self) -> &'c str {
        &self.valid[self.start - self.base..self.end - self.base]
    }

    /// Where the current record starts.
    pub fn place(&self) -> Place {
        let (offset, place) = &mut *self.known.borrow_mut();
        (*offset, *place) = (self.start, place.after(&self.chunk.bytes[*offset..self.start]));
        place.clone()
    }
}

/// Where to go on after a value that is not JSON.
fn after_line(bytes: &[u8]) -> usize {
    let mut starts = memchr::memchr3_iter(b'\n', b'\r', RECORD_SEPARATOR, bytes).map(|at| at + 1);
    starts.find(|&at| long::resumes(bytes[at - 1], token::byte(bytes, at))).unwrap_or(bytes.len())
}

/// Where to go on after an item that is not JSON: past the next comma outside its brackets and strings.
fn after_item(bytes: &[u8]) -> usize {
    match Nesting::default().boundary(bytes, 0) {
        Some(Boundary::Comma(at)) => at + 1,
        _ => bytes.len(),
    }
}

/// Whether a value of this length is properly separated from what follows, unlike those in `12-5` or `nullable`. An
/// item with nothing after it is not, because it may be the start of a longer number.
#[inline]
fn is_delimited(bytes: &[u8], len: usize, is_item: bool) -> bool {
    matches!(bytes[0], b'{' | b'[' | b'"')
        || match bytes.get(len) {
            Some(b' ' | b'\n' | b'\r' | b'\t') => true,
            Some(b',' | b']') => is_item,
            None | Some(b'{' | b'[' | b'"') => !is_item,
            Some(_) => false,
        }
}
