//! Reading files as people save them.

mod array;
mod chunks;
mod cut;
mod decode;
mod long;
mod outline;
mod progress;
mod records;
mod source;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Document, Limits, Position};
use jsonglot_value::{Demand, Heap, fallibly};

pub use array::warn_of_array;
pub use chunks::{Chunk, Chunks};
pub use records::Records;

use crate::args::{Inputs, Items};
use crate::failure::{Failure, Outcome};

/// A place in a file. It displays as `name:line:column`.
#[derive(Clone)]
pub struct Place {
    name: Arc<str>,
    position: Position,
}

impl Place {
    pub fn new(name: &str, position: Position) -> Self {
        Self { name: name.into(), position }
    }

    fn after(&self, bytes: &[u8]) -> Self {
        Self { name: self.name.clone(), position: self.position.after(bytes) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.name, self.position.line(), self.position.column())
    }
}

/// What messages call a file.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

/// The whole text of a file: a program, or cases.
pub fn text(path: &Path) -> Outcome<String> {
    read_text(path).map_err(Failure::usage)
}

/// The text of a file that is one JSON value, and that value.
pub fn document(path: &Path, limits: &Limits) -> Outcome<(String, Document)> {
    let text = text(path)?;
    let document = Document::parse_within(&text, limits).map_err(|error| {
        let place = Place::new(&name(path), error.input_position().unwrap_or(Position::START));
        Failure::usage(format_args!("{place}: {}", error.message()))
    })?;
    Ok((text, document))
}

/// A file's text, or else why it cannot be read. CRLF and CR become LF, because a string in a program may contain a
/// line break.
pub fn read_text(path: &Path) -> Result<String, String> {
    let (start, mut bytes) = (Place::new(&name(path), Position::START), Vec::new());
    let reader = decode::open(path, &indicatif::ProgressBar::hidden())
        .map_err(|error| format!("{}: {error}", start.name))?;
    let limit = Items::default().max_record() as u64;
    let len = fallibly(|| reader.take(limit).read_to_end(&mut bytes));
    if len.map_err(|error| format!("{}: {error}", start.after(&bytes)))? as u64 == limit {
        return Err(format!(
            "{}: the file has {limit} bytes or more, which is too long to read whole",
            start.name
        ));
    }
    String::from_utf8(bytes).map(|text| text.replace("\r\n", "\n").replace('\r', "\n")).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        format!("{}: {}", start.after(valid), decode::not_utf8(rest))
    })
}

/// Gives `visit` the text of each record in some files, and a way to find its place.
pub fn for_each(
    paths: Vec<PathBuf>,
    items: &Items,
    limits: &Limits,
    mut visit: impl FnMut(&str, &dyn Fn() -> Place) -> Outcome<()>,
) -> Outcome<()> {
    let (mut chunks, mut heap, mut chunk) =
        (Chunks::new(paths, items, limits), Heap::default(), Chunk::default());
    while chunks.next(&mut chunk)? {
        let mut records = Records::new(&chunk);
        while records.advance() {
            heap.start(limits);
            records.read(&heap, &Demand::SURFACE, 1)?;
            visit(records.text(), &|| records.place())?;
        }
    }
    Ok(())
}

impl Inputs {
    /// The input texts, if a flag asks for a single run over all of them. `None` means that each value gets its own
    /// run.
    pub fn gathered(&self, paths: &[PathBuf], limits: &Limits) -> Outcome<Option<Vec<String>>> {
        if self.no_input && !paths.is_empty() {
            return Err(Failure::usage("-n runs without input, so it takes no input files"));
        } else if !self.slurp && !self.inputs {
            return Ok(self.no_input.then(Vec::new));
        }
        let (mut texts, mut array, mut len) = (Vec::new(), String::from("["), 0);
        for_each(paths.to_vec(), &self.items, limits, |text, place| {
            len += text.len();
            if len > self.items.max_record() {
                return Err(long::too_long(&place(), "input up to here", self.items.max_record()));
            } else if self.slurp {
                array.extend([if array.len() > 1 { "," } else { "" }, text]);
            } else {
                texts.push(text.into());
            }
            Ok(())
        })?;
        Ok(Some(if self.slurp { vec![array + "]"] } else { texts }))
    }
}
