//! An open file, and what has been read of it but not yet given out.

use std::io::{self, Read};

use jsonglot_value::fallibly;
use jsonglot_value::read::token;

use super::{Place, decode};
use crate::failure::{Failure, Outcome, Status};

/// How much is read at a time.
pub const READ: usize = 128 << 10;

pub struct Source {
    reader: decode::Reader,
    /// The first `len` bytes have been read and not yet consumed. The rest is kept initialised, so that it need not be
    /// zeroed for each read.
    buffer: Vec<u8>,
    len: usize,
    /// Where the pending bytes start.
    pub place: Place,
}

impl Source {
    pub fn new(reader: decode::Reader, place: Place) -> Self {
        Self { reader, buffer: Vec::new(), len: 0, place }
    }

    pub fn pending(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Reads whatever is available in one call. Returns false at the end of the file.
    pub fn read(&mut self) -> Outcome<bool> {
        let more = (self.len + READ).saturating_sub(self.buffer.len());
        if fallibly(|| self.buffer.try_reserve(more)).is_err() {
            let len = std::mem::take(&mut self.len);
            self.buffer = Vec::new();
            let message =
                format!("{}: out of memory after {len} bytes of the record that starts here", self.place);
            return Err(Failure::plain(Status::Run, message));
        }
        self.buffer.resize(self.len + READ, 0);
        loop {
            match self.reader.read(&mut self.buffer[self.len..]) {
                Ok(read) => {
                    self.len += read;
                    return Ok(read > 0);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.fail(self.len, error)),
            }
        }
    }

    /// The failure for a fault at a position in the pending bytes.
    pub fn fail(&self, at: usize, message: impl std::fmt::Display) -> Failure {
        Failure::usage(format_args!("{}: {message}", self.place.after(&self.buffer[..at])))
    }

    /// Drops the white space that the pending bytes start with, and returns how many bytes were dropped.
    pub fn discard_space(&mut self) -> usize {
        self.discard(token::space(self.pending(), 0).0)
    }

    /// Drops the first bytes, and returns how many. A CR that is the last byte read stays, so that it counts as one line
    /// break together with an LF that may follow.
    pub fn discard(&mut self, len: usize) -> usize {
        let len = len - usize::from(len == self.len && self.pending().ends_with(b"\r"));
        if len == 0 {
            return 0;
        }
        self.place = self.place.after(&self.buffer[..len]);
        self.buffer.copy_within(len..self.len, 0);
        self.len -= len;
        len
    }

    /// Moves the first `len` bytes into `bytes` by swapping buffers, and returns where in the file they start.
    pub fn give(&mut self, len: usize, bytes: &mut Vec<u8>) -> Place {
        std::mem::swap(&mut self.buffer, bytes);
        let rest = &bytes[len..self.len];
        self.len = rest.len();
        self.buffer.resize(self.buffer.len().max(self.len), 0);
        self.buffer[..self.len].copy_from_slice(rest);
        bytes.truncate(len);
        let next = self.place.after(bytes);
        std::mem::replace(&mut self.place, next)
    }
}
