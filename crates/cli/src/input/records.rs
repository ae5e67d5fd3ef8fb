//! The values of one chunk, read one after another.

use std::cell::RefCell;

use jsonglot_value::{Cause, Demand, Fault, Heap, Value};

use super::cut::{RECORD_SEPARATOR, starts_record};
use super::{Chunk, Place, decode};
use crate::failure::{Failure, Outcome, Status};

pub struct Records<'c> {
    chunk: &'c Chunk,
    /// The stretch of valid UTF-8 that the current record lies in, and where in the chunk that starts.
    valid: &'c str,
    base: usize,
    /// Where in the chunk the current record starts, and where to look for the next.
    start: usize,
    end: usize,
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
            known: RefCell::new((0, chunk.start.clone())),
        }
    }

    /// Moves on to the next record, if there is one. It must then be read.
    #[inline]
    pub fn advance(&mut self) -> bool {
        let bytes = &self.chunk.bytes;
        loop {
            match bytes[self.end..] {
                [b' ' | b'\n' | b'\r' | b'\t' | RECORD_SEPARATOR, ..] => self.end += 1,
                // Files that have been joined may each have brought a byte-order mark.
                [0xef, 0xbb, 0xbf, ..] => self.end += 3,
                _ => break,
            }
        }
        self.start = self.end;
        if self.start > self.base + self.valid.len() {
            let first = bytes[self.start..].utf8_chunks().next();
            (self.base, self.valid) = (self.start, first.map_or("", |chunk| chunk.valid()));
        }
        self.start < bytes.len()
    }

    /// Reads what is demanded of the current record, and gives its size too.
    #[inline]
    pub fn read<'a>(&mut self, heap: &'a Heap, demand: &Demand) -> Outcome<(Value<'a>, usize)>
    where
        'c: 'a,
    {
        let text = &self.valid[self.start - self.base..];
        match heap.read_first(text, demand) {
            Ok((value, len)) if is_delimited(&self.chunk.bytes[self.start..], len) => {
                self.end = self.start + len;
                Ok((value, len))
            }
            Ok((_, len)) => {
                let fault = heap.read(text, &Demand::SURFACE).err().map(|stop| heap.fault(stop));
                let unseen = Fault { offset: Some(len), ..Fault::new(Cause::Syntax, "") };
                Err(self.refuse(text, fault.unwrap_or(unseen), heap))
            }
            Err(stop) => Err(self.refuse(text, heap.fault(stop), heap)),
        }
    }

    /// The failure for a record that cannot be read. The next record is taken to start the next unindented line,
    /// or to follow a record separator before that.
    #[cold]
    fn refuse(&mut self, text: &str, mut fault: Fault, heap: &Heap) -> Failure {
        let (bytes, at) = (&self.chunk.bytes[self.start..], fault.offset.unwrap_or(0));
        let (valid, invalid) = bytes.split_at(text.len());
        if fault.cause == Cause::Syntax && at == valid.len() && !invalid.is_empty() {
            fault.message = decode::not_utf8(&invalid[..invalid.len().min(4)]).into();
        } else if bytes.get(at) == Some(&RECORD_SEPARATOR) {
            fault.message = "the record ends early, as if truncated: the next one starts here".into();
        } else if fault.cause == Cause::Syntax && (at == valid.len() || starts_record(bytes, at)) {
            // The record is cut short, which reads the same whether or not the chunk ends there.
            fault = heap
                .read(text[..at].trim_ascii_end(), &Demand::SURFACE)
                .err()
                .map_or(fault, |stop| heap.fault(stop));
        }
        let mut lines = memchr::memchr2_iter(b'\n', b'\r', bytes).map(|at| at + 1);
        let next = lines.find(|&at| {
            !matches!(bytes.get(at), Some(b' ' | b'\t' | b'\n' | b'\r' | b',' | b':' | b']' | b'}'))
        });
        let line = next.unwrap_or(bytes.len());
        self.end = self.start + memchr::memchr(RECORD_SEPARATOR, &bytes[..line]).unwrap_or(line);
        let place = self.place().after(&bytes[..fault.offset.unwrap_or(0)]);
        Failure::plain(
            if fault.cause == Cause::Syntax { Status::Usage } else { Status::Run },
            format_args!("{place}: {}", fault.message),
        )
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

/// Whether a value of this length is not run together with what follows, as in `12-5` or `nullable`.
#[inline]
fn is_delimited(bytes: &[u8], len: usize) -> bool {
    matches!(bytes[0], b'{' | b'[' | b'"')
        || matches!(bytes.get(len), None | Some(b' ' | b'\n' | b'\r' | b'\t' | b'{' | b'[' | b'"'))
}
