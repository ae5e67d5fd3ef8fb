//! The inputs as a series of chunks, each of whole records, which threads can take in turn.

use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use jsonglot::internal::*;
use jsonglot::{Limits, Position};
use jsonglot_value::Heap;
use jsonglot_value::read::{Boundary, Nesting};

use super::cut::Cutter;
use super::long::{self, Sign, Watch};
use super::outline::Outline;
use super::progress::Progress;
use super::source::Source;
use super::{Place, decode, name};
use crate::args::Items;
use crate::failure::{Failure, Outcome, warn};
use crate::pointer::Pointer;

/// Some whole records, unless the input is not JSON.
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: Place,
    pub framing: Framing,
    /// Whether it starts between an item and the comma after that.
    pub follows_item: bool,
    pub max_record: usize,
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
        let start = Place::new("", Position::START);
        Self { bytes: Vec::new(), start, framing: Framing::Values, follows_item: false, max_record: 0 }
    }
}

pub struct Chunks {
    paths: std::vec::IntoIter<PathBuf>,
    open: Option<File>,
    items: Option<Pointer>,
    limits: Limits,
    max_record: usize,
    max_depth: usize,
    progress: Progress,
}

/// A file that is being read.
struct File {
    source: Source,
    reading: Reading,
    /// What is left of a refused record, to be passed only if the command goes on.
    rest: Option<Rest>,
}

enum Reading {
    Values { cutter: Cutter, is_blank: bool },
    Items { outline: Box<Outline>, at: Within },
}

/// Where a file is with respect to the array of items.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Outside,
    BeforeItem,
    AfterItem,
}

enum Rest {
    /// The rest of an invalid record, after this byte of it.
    Invalid(u8),
    TooLong,
}

/// How the pending bytes are to be taken.
enum Cut {
    /// This many are a chunk, and more may follow.
    At(usize),
    /// They are the last chunk.
    Last,
    TooLong,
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
            max_record: items.max_record(),
            max_depth: Heap::new(limits).max_depth(),
        }
    }

    pub fn progress(&self) -> ProgressBar {
        self.progress.bar.clone()
    }

    /// Fills a chunk, reusing its memory, and returns as soon as it holds a complete record. Returns false when the
    /// inputs have ended. After a record that is too long, the next call goes on with the next record, and after any
    /// other failure with the next file.
    pub fn next(&mut self, chunk: &mut Chunk) -> Outcome<bool> {
        let File { mut source, mut reading, mut rest } = match self.open.take() {
            Some(file) => file,
            None => match self.paths.next() {
                Some(path) => self.begin(&path)?,
                None => return Ok(false),
            },
        };
        match rest.take() {
            Some(Rest::Invalid(last)) => long::pass_invalid(&mut source, last)?,
            Some(Rest::TooLong) => long::pass_value(&mut source)?,
            None => {}
        }
        let (cut, is_blank) = match &mut reading {
            Reading::Values { cutter, is_blank } => {
                let cut = self.cut_values(&mut source, cutter, &mut rest)?;
                *is_blank &= source.pending().trim_ascii_start().is_empty();
                (chunk.framing, chunk.follows_item) = (Framing::Values, false);
                (cut, *is_blank)
            }
            Reading::Items { outline, at } => {
                chunk.follows_item = *at == Within::AfterItem;
                if *at == Within::Outside && !outline.seek(&mut source)? {
                    source.discard(source.pending().len());
                    chunk.framing = Framing::Values;
                    (Cut::Last, !outline.has_documents)
                } else {
                    let cut = self.cut_items(&mut source, at)?;
                    chunk.framing =
                        if let Cut::Last = cut { Framing::UnfinishedItems } else { Framing::Items };
                    (cut, false)
                }
            }
        };
        let len = match cut {
            Cut::At(len) => len,
            Cut::Last => source.pending().len(),
            Cut::TooLong => {
                source.discard_space();
                let failure = long::too_long(&source.place, "record", self.max_record);
                self.open = Some(File { source, reading, rest: Some(Rest::TooLong) });
                return Err(failure);
            }
        };
        (chunk.start, chunk.max_record) = (source.give(len, &mut chunk.bytes), self.max_record);
        self.progress.note(len);
        if let Cut::At(_) = cut {
            self.open = Some(File { source, reading, rest });
        } else if is_blank {
            warn(format_args!("{} is empty, so it has no records", chunk.start.name));
        }
        Ok(true)
    }

    fn begin(&self, path: &Path) -> Outcome<File> {
        let place = Place::new(&name(path), Position::START);
        let reader = decode::open(path, &self.progress.bar)
            .map_err(|error| Failure::usage(format_args!("{}: {error}", place.name)))?;
        let reading = match self.items.clone() {
            Some(pointer) => Reading::Items {
                outline: Box::new(Outline::new(pointer, Heap::new(&self.limits), self.max_record)),
                at: Within::Outside,
            },
            None => Reading::Values { cutter: Cutter::default(), is_blank: true },
        };
        Ok(File { source: Source::new(reader, place), reading, rest: None })
    }

    /// Reads until the buffer starts with complete values, or with one that is refused.
    fn cut_values(&self, source: &mut Source, cutter: &mut Cutter, rest: &mut Option<Rest>) -> Outcome<Cut> {
        let mut watch = Watch::new(self.max_record, self.max_depth);
        loop {
            if source.discard_space() > 0 {
                *cutter = Cutter::default();
            }
            if let cut @ 1.. = cutter.cut(source.pending(), self.max_depth) {
                return Ok(Cut::At(cut));
            }
            let cut = match watch.look(source.pending()) {
                None if source.read()? => continue,
                None => return Ok(Cut::Last),
                Some(Sign::TooLong) => Cut::TooLong,
                Some(Sign::Ended(end)) => Cut::At(end),
                Some(Sign::Invalid(at)) => {
                    let bytes = source.pending();
                    let next = (at + 1..bytes.len()).find(|&at| long::resumes(bytes[at - 1], bytes[at]));
                    // The last byte stays if it is a CR, which an LF may follow.
                    let len = next.unwrap_or(bytes.len() - usize::from(bytes.ends_with(b"\r")));
                    *rest = Some(Rest::Invalid(bytes[len - 1]));
                    Cut::At(len)
                }
            };
            *cutter = Cutter::default();
            return Ok(cut);
        }
    }

    /// Reads until the buffer starts with complete items. An invalid item that is long ends the file, because one stray
    /// quote hides the end of every later item.
    fn cut_items(&self, source: &mut Source, at: &mut Within) -> Outcome<Cut> {
        let (mut nesting, mut watch) = (Nesting::default(), Watch::new(self.max_record, self.max_depth));
        loop {
            if source.discard_space() > 0 {
                nesting = Nesting::default();
            }
            let cut;
            (cut, *at) = match nesting.boundary(source.pending(), usize::MAX) {
                Some(Boundary::Comma(comma)) => (Cut::At(comma + 1), Within::BeforeItem),
                Some(Boundary::Closer(closer)) => (Cut::At(closer + 1), Within::Outside),
                None => match watch.look(source.pending()) {
                    None if source.read()? => continue,
                    None | Some(Sign::Invalid(_)) => return Ok(Cut::Last),
                    // A number counts as complete only with a byte after it.
                    Some(Sign::Ended(end)) => {
                        let space = if source.pending()[end..].starts_with(b"\r\n") { 2 } else { 1 };
                        (Cut::At(end + space), Within::AfterItem)
                    }
                    Some(Sign::TooLong) => (Cut::TooLong, Within::AfterItem),
                },
            };
            return Ok(cut);
        }
    }
}
