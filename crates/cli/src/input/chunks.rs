//! The inputs as a series of chunks, each of whole values, which threads can take in turn.

use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jsonglot::{Limits, Position};
use jsonglot_value::Heap;

use super::cut::Cutter;
use super::{Place, decode, name};
use crate::failure::{Failure, Outcome, warn};

/// How much is read at a time, and the size of the inputs from which a terminal gets a progress bar.
const READ: usize = 128 << 10;
const LARGE: u64 = 32 << 20;

/// Some whole values, unless the input is not JSON.
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: Place,
}

impl Default for Chunk {
    fn default() -> Self {
        Self { bytes: Vec::new(), start: Place::new("", Position::START) }
    }
}

pub struct Chunks {
    paths: std::vec::IntoIter<PathBuf>,
    open: Option<Open>,
    max_depth: usize,
    progress: ProgressBar,
}

struct Open {
    reader: decode::Reader,
    /// What has been read beyond the last chunk, and where that starts.
    rest: Vec<u8>,
    place: Place,
    cutter: Cutter,
    is_blank: bool,
}

impl Chunks {
    /// The chunks of these files, or else of standard input.
    pub fn new(paths: Vec<PathBuf>, limits: &Limits) -> Self {
        let paths = if paths.is_empty() { vec!["-".into()] } else { paths };
        let size = paths.iter().filter_map(|path| path.metadata().ok()).map(|metadata| metadata.len()).sum();
        // Results on the same terminal would tear the bar.
        let progress = if size >= LARGE && !io::stdout().is_terminal() {
            ProgressBar::new(size)
        } else {
            ProgressBar::hidden()
        };
        let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {eta}");
        let progress =
            style.into_iter().fold(progress, ProgressBar::with_style).with_finish(ProgressFinish::AndClear);
        Self { paths: paths.into_iter(), open: None, max_depth: Heap::new(limits).max_depth(), progress }
    }

    pub fn progress(&self) -> ProgressBar {
        self.progress.clone()
    }

    /// Fills a chunk, reusing its memory, as soon as a value is whole. False means that the inputs have ended.
    /// After a failure, the next file follows.
    pub fn next(&mut self, chunk: &mut Chunk) -> Outcome<bool> {
        let mut open = match self.open.take() {
            Some(open) => open,
            None => {
                let Some(path) = self.paths.next() else { return Ok(false) };
                let place = Place::new(&name(&path), Position::START);
                let reader = decode::open(&path)
                    .map_err(|error| Failure::usage(format_args!("{}: {error}", place.name)))?;
                Open { reader, rest: Vec::new(), place, cutter: Cutter::default(), is_blank: true }
            }
        };
        // The buffer's old contents are only overwritten, to spare clearing it before each read.
        let (bytes, mut len) = (&mut chunk.bytes, open.rest.len());
        bytes.resize(len + READ, 0);
        bytes[..len].copy_from_slice(&open.rest);
        let cut = loop {
            bytes.resize(len + READ, 0);
            match open.reader.read(&mut bytes[len..]) {
                Ok(0) => break None,
                Ok(read) => {
                    len += read;
                    self.progress.inc(read as u64);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(Failure::usage(format_args!("{}: {error}", open.place.after(&bytes[..len]))));
                }
            }
            match open.cutter.cut(&bytes[..len], self.max_depth) {
                0 => {}
                cut => break Some(cut),
            }
        };
        open.rest.clear();
        open.rest.extend(&bytes[cut.unwrap_or(len)..len]);
        bytes.truncate(cut.unwrap_or(len));
        open.is_blank &= bytes.trim_ascii_start().is_empty();
        chunk.start = open.place.clone();
        if cut.is_some() {
            open.place = open.place.after(bytes);
            self.open = Some(open);
        } else if open.is_blank {
            warn(format_args!("{} is empty, so it has no records", chunk.start.name));
        }
        Ok(true)
    }
}
