//! Reading a file of stored rules, or of the cases that extend them.

use std::path::Path;

use jsonglot_ir::{Position, Syntax};
use jsonglot_value::{Demand, Heap, Limits};

use super::string;
use crate::internal::*;
use crate::{Dialect, Rule};

/// Gives the text of a program that is named by file.
pub type Load<'l> = &'l dyn Fn(&Path) -> Result<String, String>;

/// The rules in a file's text with their places, or else the place of its first fault and what that is.
pub fn parse_rules(text: &str, load: Load<'_>) -> Result<Vec<(Position, Rule)>, (Position, String)> {
    objects(text, |object, json, position| Ok((position, with_file(object, "rule", json, load)?)))
}

/// What `take` makes of each JSON value in a text, given the text from its start on and its place.
pub(crate) fn objects<T>(
    text: &str,
    mut take: impl FnMut(Syntax<'_>, &str, Position) -> Result<T, String>,
) -> Result<Vec<T>, (Position, String)> {
    let (mut all, mut rest, mut position, mut heap) = (Vec::new(), text, Position::START, Heap::default());
    loop {
        let start = rest.trim_start_matches([' ', '\t', '\r', '\n']);
        position = position.after(&rest.as_bytes()[..rest.len() - start.len()]);
        if start.is_empty() {
            return Ok(all);
        }
        // No depth limit here: a case may hold a program or an input that is too deep, in order to expect that error.
        heap.start(&Limits::default().depth(usize::MAX));
        heap.admit(0);
        let read = heap
            .read_first(start, &Demand::SURFACE)
            .and_then(|(_, end)| Ok((Syntax::parse(&start[..end], &heap, &mut |_| {})?, end)));
        let (syntax, end) = read.map_err(|stop| {
            let fault = heap.fault(stop);
            (Position::of(start, fault.offset.unwrap_or(0)).within(position), fault.message.into_owned())
        })?;
        all.push(take(syntax, start, position).map_err(|complaint| (position, complaint))?);
        (rest, position) = (&start[end..], position.after(&start.as_bytes()[..end]));
    }
}

/// [`Rule::from_syntax`], for an object that may name its program by file.
pub(crate) fn with_file(object: Syntax<'_>, what: &str, json: &str, load: Load<'_>) -> Result<Rule, String> {
    let file = string(object, "file")?.map(Path::new);
    let file = file.map(|file| load(file).map(|source| (Dialect::from_path(file), source))).transpose()?;
    Rule::from_syntax(object, what, json, file)
}
