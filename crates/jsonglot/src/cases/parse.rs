//! Reading a case file.

use std::path::Path;

use jsonglot_ir::{Entry, Position, Shape, Syntax, nearest};
use jsonglot_value::{Demand, Heap, Limits};

use super::{Answer, Case};
use crate::Dialect;

const KEYS: [&str; 14] = [
    "name",
    "dialect",
    "program",
    "text",
    "file",
    "input",
    "inputs",
    "vars",
    "options",
    "result",
    "undefined",
    "error",
    "unordered",
    "note",
];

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
        // A case may hold a program or an input that is too deep, to expect that error.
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

/// The one of these keys that a case has.
fn one_of<'s>(case: Syntax<'s>, keys: &[&'static str]) -> Result<Option<(&'static str, Syntax<'s>)>, String> {
    let mut present = keys.iter().filter_map(|&key| Some((key, case.get(key)?)));
    match (present.next(), present.next()) {
        (Some((first, _)), Some((second, _))) => {
            Err(format!("a case cannot have both `{first}` and `{second}`"))
        }
        (only, _) => Ok(only),
    }
}

fn case(
    case: Syntax<'_>,
    text: &str,
    line: usize,
    load: &dyn Fn(&Path) -> Result<String, String>,
) -> Result<Case, String> {
    if let Some(entry) =
        case.as_map().ok_or("a case is an object")?.iter().find(|entry| !KEYS.contains(&entry.key))
    {
        let help = nearest(entry.key, KEYS).map(|near| format!("; did you mean `{near}`?"));
        return Err(format!("`{}` is not among the keys of a case{}", entry.key, help.unwrap_or_default()));
    }
    let json = |syntax: Syntax<'_>| text[syntax.span.range()].to_owned();
    let string = |key: &str| {
        case.get(key).map(|value| value.as_str().ok_or(format!("`{key}` is a string"))).transpose()
    };
    let members = |key: &str| {
        case.get(key).map_or(Ok(&[][..]), |value| value.as_map().ok_or(format!("`{key}` is an object")))
    };

    let file = string("file")?.map(Path::new);
    let dialect = match string("dialect")? {
        Some(id) => id.parse().map_err(|error: crate::Error| error.to_string())?,
        None => file.and_then(Dialect::from_path).ok_or("a case needs a `dialect`")?,
    };
    let plain = |value: Syntax<'_>| value.as_str().map_or_else(|| json(value), Into::into);
    let mut options: Vec<_> =
        members("options")?.iter().map(|entry| (entry.key.to_owned(), plain(entry.value))).collect();
    let source = match (one_of(case, &["program", "text", "file"])?, string("text")?, file) {
        (_, Some(source), _) => {
            if dialect.frontend().text_syntax().is_some() {
                options.insert(0, ("syntax".into(), "text".into()));
            }
            source.into()
        }
        (_, _, Some(file)) => load(file)?,
        (Some((_, program)), ..) if dialect.frontend().is_json() => json(program),
        (Some((_, program)), ..) => plain(program),
        (None, ..) => return Err("a case needs a `program`, a `text` or a `file`".into()),
    };
    let inputs = match one_of(case, &["input", "inputs"])? {
        Some(("input", input)) => vec![json(input)],
        Some((_, inputs)) => {
            inputs.as_list().ok_or("`inputs` is an array")?.iter().copied().map(json).collect()
        }
        None => Vec::new(),
    };
    let expected = match one_of(case, &["result", "undefined", "error"])?
        .map(|(key, value)| (key, value.shape, value))
    {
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
    let variables = members("vars")?.iter().map(variable).collect::<Result<_, _>>()?;
    let unordered = case.get("unordered").is_some_and(|value| matches!(value.shape, Shape::Bool(true)));
    let name = string("name")?.map_or_else(|| format!("line {line}"), Into::into);
    Ok(Case { name, line, dialect, source, options, variables, inputs, expected, unordered })
}
