//! Reading a case file.

use jsonglot_ir::{Entry, Position, Shape, Syntax};
use jsonglot_value::{Demand, Heap, Limits};

use super::{Answer, Case};
use crate::rule::file::{Load, objects, with_file};
use crate::rule::one_of;

/// The cases in a file's text.
pub fn parse(text: &str, load: Load<'_>) -> Result<Vec<Case>, (Position, String)> {
    objects(text, |object, json, position| case(object, json, position.line(), load))
}

fn case(case: Syntax<'_>, text: &str, line: usize, load: Load<'_>) -> Result<Case, String> {
    let json = |syntax: Syntax<'_>| text[syntax.span.range()].to_owned();
    let one_of = |keys| one_of(case, "case", keys);
    let rule = with_file(case, "case", text, load)?;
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
