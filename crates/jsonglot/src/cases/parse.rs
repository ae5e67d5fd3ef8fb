//! Reading a case file.

use std::path::Path;

use jsonglot_ir::{Entry, Position, Shape, Syntax};
use jsonglot_value::{Demand, Heap, Limits};

use super::{Answer, Case};
use crate::internal::*;
use crate::rule::{one_of, string};
use crate::{Dialect, Rule};

/// The cases in a file's text, or else the place of its first fault and what that is.
/// `load` gives the text of a program that a case names by file.
pub fn parse(
    text: &str,
    load: &dyn Fn(&Path) -> Result<String, String>,
) -> Result<Vec<Case>, (Position, String)> {
    let (mut cases, mut rest, mut position) = (Vec::new(), text, Position::START);
    loop {
        let start = rest.trim_start_matches([' ', '\t', '\r', '\n']);
        position = position.after(&rest.as_bytes()[..rest.len() - start.len()]);
        if start.is_empty() {
            return Ok(cases);
        }
        // No depth limit here: a case may hold a program or an input that is too deep, in order to expect that error.
        let heap = Heap::new(&Limits::default().depth(usize::MAX));
        let read = heap
            .read_first(start, &Demand::SURFACE)
            .and_then(|(_, end)| Ok((Syntax::parse(&start[..end], &heap, &mut |_| {})?, end)));
        let (syntax, end) = read.map_err(|stop| {
            let fault = heap.fault(stop);
            (Position::of(start, fault.offset.unwrap_or(0)).within(position), fault.message.into_owned())
        })?;
        cases.push(case(syntax, start, position.line(), load).map_err(|complaint| (position, complaint))?);
        (rest, position) = (&start[end..], position.after(&start.as_bytes()[..end]));
    }
}

fn case(
    case: Syntax<'_>,
    text: &str,
    line: usize,
    load: &dyn Fn(&Path) -> Result<String, String>,
) -> Result<Case, String> {
    let json = |syntax: Syntax<'_>| text[syntax.span.range()].to_owned();
    let one_of = |keys| one_of(case, "case", keys);
    let file = string(case, "file")?.map(Path::new);
    let file = file.map(|file| load(file).map(|source| (Dialect::from_path(file), source))).transpose()?;
    let rule = Rule::from_syntax(case, "case", text, file)?;
    let inputs = match one_of(&["input", "inputs"])? {
        Some(("input", input)) => vec![json(input)],
        Some((_, inputs)) => {
            inputs.as_list().ok_or("`inputs` is an array")?.iter().copied().map(json).collect()
        }
        None => Vec::new(),
    };
    let expected =
        match one_of(&["result", "undefined", "error"])?.map(|(key, value)| (key, value.shape, value)) {
            Some(("result", _, value)) => Answer::Value(json(value)),
            Some(("undefined", Shape::Bool(true), _)) => Answer::Absent,
            Some(("error", Shape::Bool(true), _)) => Answer::error(None),
            Some(("error", Shape::Text(code), _)) => Answer::error(Some(code)),
            _ => {
                return Err(
                    "a case needs a `result`, or `undefined` as true, or `error` as true or a code".into()
                );
            }
        };
    let variable = |entry: &Entry<'_>| {
        let (heap, json) = (Heap::new(&Limits::default()), json(entry.value));
        let value = heap.read(&json, &Demand::whole()).and_then(|value| heap.export(value));
        value.map(|value| (entry.key.to_owned(), value)).map_err(|stop| heap.fault(stop).message.into_owned())
    };
    let variables =
        case.get("vars").map_or(Ok(&[][..]), |value| value.as_map().ok_or("`vars` is an object"))?;
    let variables = variables.iter().map(variable).collect::<Result<_, _>>()?;
    let unordered = case.get("unordered").is_some_and(|value| matches!(value.shape, Shape::Bool(true)));
    let name = rule.name().map_or_else(|| format!("line {line}"), Into::into);
    let (dialect, source) = (rule.dialect(), rule.source().into());
    let options = rule.all_options().map(|(name, value)| (name.into(), value.into())).collect();
    Ok(Case { name, line, dialect, source, options, variables, inputs, expected, unordered })
}
