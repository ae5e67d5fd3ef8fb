//! The inputs as a series of chunks, each of whole records, which threads can take in turn.

use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use jsonglot::internal::*;
use jsonglot::{Limits, Position};
use jsonglot_value::Heap;
use jsonglot_value::read::{Boundary, Nesting, skip};

use super::cut::Cutter;
use super::outline::Outline;
use super::progress::Progress;
use super::source::Source;
use super::{Place, decode, name};
use crate::args::Items;
use crate::failure::{Failure, Outcome, warn};
use crate::pointer::Pointer;

/// An item longer than this is validated while it is still being read, because one stray quote would hide the end of
/// every later item.
const SUSPECT: usize = 4 << 20;

/// Some whole records, unless the input is not JSON.
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: Place,
    pub framing: Framing,
}

/// What lies between the records of a chunk.
#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    /// White space, if anything.
    Values,
    /// A comma follows each, or else the bracket that ends their array.
    Items,
    /// Like `Items`, but the input ends before the last item's comma or bracket.
    UnfinishedItems,
}

impl Default for Chunk {
    fn default() -> Self {
        Self { bytes: Vec::new(), start: Place::new("", Position::START), framing: Framing::Values }
    }
}

pub struct Chunks {
    paths: std::vec::IntoIter<PathBuf>,
    open: Option<(Source, Reading)>,
    items: Option<Pointer>,
    limits: Limits,
    max_depth: usize,
    progress: Progress,
}

enum Reading {
    Values { cutter: Cutter, is_blank: bool },
    Items { outline: Box<Outline>, in_array: bool },
}

impl Chunks {
    /// The chunks of these files, or else of standard input.
    pub fn new(paths: Vec<PathBuf>, items: &Items, limits: &Limits) -> Self {
        let paths = if paths.is_empty() { vec!["-".into()] } else { paths };
        Self {
            progress: Progress::new(&paths),
            paths: paths.into_iter(),
            open: None,
            items: items.pointer.clone(),
            limits: *limits,
            max_depth: Heap::new(limits).max_depth(),
        }
    }

    pub fn progress(&self) -> ProgressBar {
        self.progress.bar.clone()
    }

    /// Fills a chunk, reusing its memory, and returns as soon as it holds a complete record. Returns false when the
    /// inputs have ended. After a failure, the next call goes on with the next file.
    pub fn next(&mut self, chunk: &mut Chunk) -> Outcome<bool> {
        let (mut source, mut reading) = match self.open.take() {
            Some(open) => open,
            None => match self.paths.next() {
                Some(path) => self.begin(&path)?,
                None => return Ok(false),
            },
        };
        let (cut, is_blank);
        (cut, chunk.framing, is_blank) = match &mut reading {
            Reading::Values { cutter, is_blank } => {
                let cut = self.cut_values(&mut source, cutter)?;
                *is_blank &= source.pending().trim_ascii_start().is_empty();
                (cut, Framing::Values, *is_blank)
            }
            Reading::Items { outline, in_array } => match *in_array || outline.seek(&mut source)? {
                true => match self.cut_items(&mut source)? {
                    Some(boundary @ (Boundary::Comma(at) | Boundary::Closer(at))) => {
                        *in_array = boundary == Boundary::Comma(at);
                        (Some(at + 1), Framing::Items, false)
                    }
                    None => (None, Framing::UnfinishedItems, false),
                },
                false => {
                    source.discard(source.pending().len());
                    (None, Framing::Values, !outline.has_documents)
                }
            },
        };
        chunk.start = source.give(cut.unwrap_or(source.pending().len()), &mut chunk.bytes);
        self.progress.note(chunk.bytes.len());
        if cut.is_some() {
            self.open = Some((source, reading));
        } else if is_blank {
            warn(format_args!("{} is empty, so it has no records", chunk.start.name));
        }
        Ok(true)
    }

    fn begin(&self, path: &Path) -> Outcome<(Source, Reading)> {
        let place = Place::new(&name(path), Position::START);
        let reader = decode::open(path, &self.progress.bar)
            .map_err(|error| Failure::usage(format_args!("{}: {error}", place.name)))?;
        let reading = match self.items.clone() {
            Some(pointer) => Reading::Items {
                outline: Box::new(Outline::new(pointer, Heap::new(&self.limits))),
                in_array: false,
            },
            None => Reading::Values { cutter: Cutter::default(), is_blank: true },
        };
        Ok((Source::new(reader, place), reading))
    }

    /// Reads until the buffer starts with complete values, and returns their length. Returns `None` if the file ends
    /// first.
    fn cut_values(&self, source: &mut Source, cutter: &mut Cutter) -> Outcome<Option<usize>> {
        while source.read()? {
            if let cut @ 1.. = cutter.cut(source.pending(), self.max_depth) {
                return Ok(Some(cut));
            }
        }
        Ok(None)
    }

    /// Reads until the buffer starts with complete items, and returns where the last ends. Returns `None` if the file
    /// ends or turns out to be invalid first.
    fn cut_items(&self, source: &mut Source) -> Outcome<Option<Boundary>> {
        let (mut nesting, mut suspect) = (Nesting::default(), SUSPECT);
        loop {
            let bytes = source.pending();
            if let Some(boundary) = nesting.boundary(bytes, usize::MAX) {
                return Ok(Some(boundary));
            }
            if bytes.len() > suspect {
                suspect = suspect.saturating_mul(4);
                // An error near the end of the buffer may only be a token whose rest has not been read yet.
                let passed = skip::value(bytes, 0, self.max_depth);
                let end = passed.unwrap_or_else(|flaw| flaw.position());
                if bytes[end..].trim_ascii_start().len() > 100 {
                    return Ok(None);
                }
            }
            if !source.read()? {
                return Ok(None);
            }
        }
    }
}
