//! From a form to a query. A query sees only the value that it is applied to, so only that local can be read.

use jsonglot_ir::{Form, Head, Local, Looping, Op, Spelled, Step};
use jsonglot_value::{Kind, Value, View, with_stack};

pub fn program(form: &Form) -> Spelled<'_> {
    query(form, Local::INPUT)
}

fn call(name: &str, operands: impl IntoIterator<Item = String>) -> String {
    Form::list([Form::quoted(name)].into_iter().chain(operands))
}

fn literal(value: Value<'_>) -> String {
    match value.view() {
        View::Array(items) => call("array", items.iter().copied().map(literal)),
        View::Object(object) => call(
            "object",
            [Form::map(object.iter().map(|(key, _)| key), object.iter().map(|(_, value)| literal(value)))],
        ),
        _ => Form::json(value),
    }
}

fn get(steps: &[Step]) -> Option<String> {
    let key =
        |step: &Step| step.index.map_or_else(|| step.text().map(|key| Form::quoted(&key)), |_| step.text());
    Some(call("get", steps.iter().map(key).collect::<Option<Vec<_>>>()?))
}

fn query(form: &Form, data: Local) -> Spelled<'_> {
    let mut stages = stages(form, data)?;
    Ok(if stages.len() > 1 { call("pipe", stages) } else { stages.pop().unwrap_or_else(|| call("get", [])) })
}

fn queries(forms: &[Form], data: Local) -> Spelled<'_, Vec<String>> {
    forms.iter().map(|form| query(form, data)).collect()
}

/// The form as the stages of a pipe.
fn stages(form: &Form, data: Local) -> Spelled<'_, Vec<String>> {
    with_stack(|| spell(form, data))
}

fn spell(form: &Form, data: Local) -> Spelled<'_, Vec<String>> {
    let operands = &form.operands[..];
    let plain = |name| Ok(vec![call(name, queries(operands, data)?)]);
    let piped = |more: Vec<String>| Ok([stages(operands.first().ok_or(form)?, data)?, more].concat());
    match (&form.head, operands) {
        (Head::Literal(value), _) => Ok(vec![literal(value.get())]),
        (Head::Local(local), _) if *local == data => Ok(Vec::new()),
        (Head::Variable(name), _) => Ok(vec![call("var", [Form::quoted(name)])]),
        (&Head::Let(local), [_, body]) => piped(stages(body, local)?),
        (Head::Call(name), _) => plain(name),
        (Head::Path(steps), _) => piped(vec![get(steps).ok_or(form)?]),
        (Head::Matches(pattern), [text]) => {
            let flags = (!pattern.flags.is_empty()).then(|| Form::quoted(&pattern.flags));
            Ok(vec![call(
                "regex",
                [query(text, data)?, Form::quoted(&pattern.source)].into_iter().chain(flags),
            )])
        }
        (Head::Exists(steps), _) if !steps.is_empty() => {
            piped(vec![call("exists", [get(steps).ok_or(form)?])])
        }
        (Head::If, [arms @ .., otherwise]) => {
            let mut ladder = String::new();
            for [condition, result] in arms.as_chunks().0 {
                ladder += &format!(r#"["if", {}, {}, "#, query(condition, data)?, query(result, data)?);
            }
            Ok(vec![ladder + &query(otherwise, data)? + &"]".repeat(arms.len() / 2)])
        }
        (Head::And, _) => plain("and"),
        (Head::Or, _) => plain("or"),
        (Head::Not, [Form { head: Head::Op(Op::In), operands, .. }]) => {
            Ok(vec![call("not in", queries(operands, data)?)])
        }
        (Head::Not, _) => plain("not"),
        (Head::Array, _) => plain("array"),
        (Head::Object(keys), values) => Ok(vec![call("object", [Form::map(keys, queries(values, data)?)])]),
        (&Head::Loop(looping, item), [_, body]) => piped(vec![match looping {
            Looping::Map => call("map", [query(body, item)?]),
            Looping::MapValues => call("mapValues", [query(body, item)?]),
            Looping::Filter => call("filter", [query(body, item)?]),
            Looping::GroupBy => call("groupBy", [query(body, item)?]),
            Looping::Unique if body.is_local(item) => call("uniq", []),
            Looping::Unique => call("uniqBy", [query(body, item)?]),
            _ => return Err(form),
        }]),
        (Head::Sort(item, descending), [_, keys @ ..]) => {
            // The sort is stable, so sorting by the last key first gives the order of them all.
            let sorts = keys.iter().zip(descending).rev().map(|(key, &descending)| match descending {
                false if key.is_local(*item) => Ok(call("sort", [])),
                _ => Ok(call(
                    "sort",
                    [query(key, *item)?].into_iter().chain(descending.then(|| Form::quoted("desc"))),
                )),
            });
            piped(sorts.collect::<Spelled<'_, _>>()?)
        }
        (Head::Op(op), [first, rest @ ..]) => match (op, rest) {
            (Op::Concat, _) => {
                let text = |form| {
                    query(form, data).map(|query| {
                        if form.kind() == Some(Kind::Text) { query } else { call("string", [query]) }
                    })
                };
                // `add` joins as soon as either side is a string.
                let start = if rest.first().is_some_and(|second| second.kind() == Some(Kind::Text)) {
                    query(first, data)
                } else {
                    text(first)
                };
                Ok(vec![
                    rest.iter()
                        .try_fold(start?, |joined, next| Ok(call("add", [joined, query(next, data)?])))?,
                ])
            }
            (Op::Join, [separator]) if separator.literal().is_some_and(|it| it.kind() == Kind::Text) => {
                piped(vec![call("join", queries(rest, data)?)])
            }
            (Op::Slice, [start, end])
                if start.integer() == Some(0) && end.integer().is_some_and(|end| end >= 0) =>
            {
                piped(vec![call("limit", [query(end, data)?])])
            }
            (Op::Flatten, [levels]) if let Some(levels @ 1..=8) = levels.integer() => {
                piped(vec![call("flatten", []); levels as usize])
            }
            (Op::Round(_), [places]) if places.integer() == Some(0) => {
                Ok(vec![call("round", [query(first, data)?])])
            }
            (Op::Cut(_), [start, ..]) if start.integer().is_some_and(|start| start < 0) => Err(form),
            _ if let Some(name) = of_data(*op) => piped(vec![call(name, [])]),
            _ => plain(of_operands(*op).ok_or(form)?),
        },
        _ => Err(form),
    }
}

/// The functions of the value that they are applied to.
fn of_data(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Count | Op::Length(_) => "size",
        Op::Sum => "sum",
        Op::Product => "prod",
        Op::Mean => "average",
        Op::Min => "min",
        Op::Max => "max",
        Op::Reverse => "reverse",
        Op::Keys => "keys",
        Op::Values => "values",
        _ => return None,
    })
}

fn of_operands(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Equal => "eq",
        Op::NotEqual => "ne",
        Op::Less => "lt",
        Op::LessOrEqual => "lte",
        Op::Greater => "gt",
        Op::GreaterOrEqual => "gte",
        Op::In => "in",
        Op::Add => "add",
        Op::Subtract => "subtract",
        Op::Multiply => "multiply",
        Op::Divide => "divide",
        Op::Remainder => "mod",
        Op::Power => "pow",
        Op::Abs => "abs",
        Op::Round(_) => "round",
        Op::ToNumber => "number",
        Op::ToText => "string",
        Op::Split => "split",
        Op::Cut(_) => "substring",
        _ => return None,
    })
}
