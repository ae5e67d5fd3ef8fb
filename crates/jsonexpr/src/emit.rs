//! From a form to an expression of release 0.15, in apply mode. An expression sees only its input, so only that
//! local can be read, and an operator that works on its input can be given only literals beside it.

use jsonglot_ir::{Form, Head, Local, Looping, Op, Regex, Spelled, Step};
use jsonglot_value::{Kind, Value, View, with_stack};

pub fn program(form: &Form) -> Spelled<'_> {
    expression(form, Local::INPUT)
}

fn call(name: &str, operand: String) -> String {
    Form::map([name], [operand])
}

fn bare(name: &str) -> String {
    call(name, "null".into())
}

fn looks_like_call(value: Value<'_>) -> bool {
    match value.view() {
        View::Array(items) => items.iter().copied().any(looks_like_call),
        View::Object(object) => {
            object.iter().any(|(key, value)| key.starts_with('$') || looks_like_call(value))
        }
        _ => false,
    }
}

/// A path as dotted text, if its keys are plain enough.
fn dotted(steps: &[Step]) -> Option<String> {
    let plain = |key: &String| !key.is_empty() && !key.contains(['.', '[', ']']) && key != "$";
    Some(Form::quoted(
        &steps.iter().map(|step| step.text().filter(plain)).collect::<Option<Vec<_>>>()?.join("."),
    ))
}

fn expression(form: &Form, input: Local) -> Spelled<'_> {
    let mut stages = stages(form, input)?;
    Ok(if stages.len() > 1 {
        call("$pipe", Form::list(stages))
    } else {
        stages.pop().unwrap_or_else(|| bare("$identity"))
    })
}

fn expressions(forms: &[Form], input: Local) -> Spelled<'_, Vec<String>> {
    forms.iter().map(|form| expression(form, input)).collect()
}

/// The form as the stages of a pipe.
fn stages(form: &Form, input: Local) -> Spelled<'_, Vec<String>> {
    with_stack(|| spell(form, input))
}

fn spell(form: &Form, input: Local) -> Spelled<'_, Vec<String>> {
    let operands = &form.operands[..];
    let listed = |name: &str| Ok(vec![call(name, Form::list(expressions(operands, input)?))]);
    let piped = |more: Vec<String>| Ok([stages(operands.first().ok_or(form)?, input)?, more].concat());
    match (&form.head, operands) {
        (Head::Literal(value), _) if looks_like_call(value.get()) => {
            Ok(vec![call("$literal", Form::json(value.get()))])
        }
        (Head::Literal(value), _) => Ok(vec![Form::json(value.get())]),
        (Head::Local(local), _) if *local == input => Ok(Vec::new()),
        (Head::Variable(name), _) => Ok(vec![call("$var", Form::quoted(name))]),
        (&Head::Let(local), [_, body]) => piped(stages(body, local)?),
        (Head::Call(name), _) => listed(&format!("${}", name.trim_start_matches('$'))),
        (Head::Path(steps), _) if let Some(path) = dotted(steps) => piped(vec![call("$get", path)]),
        (Head::Path(steps), _) => {
            let one = |step: &Step| {
                step.text()
                    .map(|key| call("$prop", Form::quoted(&key)))
                    .or((step.index == Some(-1)).then(|| bare("$last")))
            };
            piped(steps.iter().map(one).collect::<Option<_>>().ok_or(form)?)
        }
        (Head::Matches(Regex { source, flags }), _) if flags.chars().all(|flag| "ims".contains(flag)) => {
            // A leading group of letters would be taken for flags.
            let flags = if flags.is_empty() && !source.starts_with("(?") {
                String::new()
            } else {
                format!("(?{flags})")
            };
            piped(vec![call("$matchesRegex", Form::quoted(&format!("{flags}{source}")))])
        }
        (Head::Replace(Regex { source, flags }), [_, with])
            if flags.is_empty() && with.literal().is_some() =>
        {
            piped(vec![call("$replace", Form::list([Form::quoted(source), expression(with, input)?]))])
        }
        (Head::Exists(steps), _) if !steps.is_empty() => {
            piped(vec![call("$exists", dotted(steps).ok_or(form)?)])
        }
        (Head::Coalesce, _) => {
            Ok(vec![call("$default", Form::map(["expression", "default"], expressions(operands, input)?))])
        }
        (Head::If, [arms @ .., otherwise]) => {
            let mut ladder = String::new();
            for [condition, result] in arms.as_chunks().0 {
                let (test, result) = (expression(condition, input)?, expression(result, input)?);
                let test = if condition.kind() == Some(Kind::Bool) {
                    test
                } else {
                    call("$not", call("$not", test))
                };
                ladder += &format!(r#"{{"$if": {{"if": {test}, "then": {result}, "else": "#);
            }
            Ok(vec![ladder + &expression(otherwise, input)? + &"}}".repeat(arms.len() / 2)])
        }
        (Head::And, _) => listed("$and"),
        (Head::Or, _) => listed("$or"),
        (Head::Not, [operand]) => Ok(vec![call("$not", expression(operand, input)?)]),
        (Head::Array, items) => Ok(vec![Form::list(expressions(items, input)?)]),
        (Head::Object(keys), values)
            if keys.is_empty() || keys.iter().any(|key| !key.starts_with('$') || *key != keys[0]) =>
        {
            Ok(vec![Form::map(keys, expressions(values, input)?)])
        }
        (&Head::Loop(looping, item), [_, body]) => {
            let name = match looping {
                Looping::Map => "$map",
                Looping::FlatMap => "$flatMap",
                Looping::Filter => "$filter",
                Looping::Find => "$find",
                Looping::Any => "$any",
                Looping::All => "$all",
                Looping::GroupBy if body.literal().is_none() => "$groupBy",
                Looping::Unique if body.is_local(item) => return piped(vec![bare("$unique")]),
                _ => return Err(form),
            };
            piped(vec![call(name, expression(body, item)?)])
        }
        (Head::Sort(item, descending), [_, keys @ ..]) => {
            let criteria = keys.iter().zip(descending).map(|(key, &descending)| {
                let path = key
                    .as_path()
                    .filter(|(local, steps)| local == item && !steps.is_empty())
                    .and_then(|(_, steps)| dotted(steps));
                let by = path.map_or_else(|| expression(key, *item), Ok)?;
                Ok(Form::map(["by", "desc"], [by].into_iter().chain(descending.then(|| "true".into()))))
            });
            let criteria = criteria.collect::<Spelled<'_, Vec<_>>>()?;
            piped(vec![call("$sort", if keys.len() == 1 { criteria.concat() } else { Form::list(criteria) })])
        }
        (Head::Op(op), [_, rest @ ..]) => {
            let parts = || expressions(operands, input).map(Form::list);
            match (op, rest) {
                (Op::Concat, _) => Ok(vec![parts()?, call("$join", Form::quoted(""))]),
                (Op::Append, _) => Ok(vec![parts()?, bare("$flatten")]),
                (_, [scalar])
                    if let Some(name) = of_pair(*op)
                        && operands[0].is_local(input)
                        && scalar.literal().is_some_and(|it| it.kind() < Kind::Array) =>
                {
                    Ok(vec![call(name, expression(scalar, input)?)])
                }
                _ if let Some(name) = of_pair(*op) => listed(name),
                _ if rest.iter().any(|operand| operand.literal().is_none()) => Err(form),
                (Op::In, [list]) => piped(vec![call("$in", expression(list, input)?)]),
                (Op::Join, [separator]) => piped(vec![call("$join", expression(separator, input)?)]),
                (Op::Split, [separator]) => piped(vec![call("$split", expression(separator, input)?)]),
                (Op::Substring(_), _) => {
                    piped(vec![call("$substring", Form::list(expressions(rest, input)?))])
                }
                (Op::Length(_), []) => piped(vec![call("$get", Form::quoted("length"))]),
                (Op::Flatten, [depth]) if depth.integer() == Some(1) => piped(vec![bare("$flatten")]),
                (Op::Flatten, [depth]) => {
                    piped(vec![call("$flatten", Form::map(["depth"], [expression(depth, input)?]))])
                }
                (Op::Slice, [start, end @ ..]) if end.is_empty() || start.integer() >= Some(0) => {
                    let skip = (start.integer() != Some(0)).then_some(("$skip", start));
                    let cuts = end.iter().map(|end| ("$take", end)).chain(skip);
                    piped(
                        cuts.map(|(name, count)| Ok(call(name, expression(count, input)?)))
                            .collect::<Spelled<'_, _>>()?,
                    )
                }
                (Op::Pick | Op::Omit, [keys]) => piped(vec![call(
                    if *op == Op::Pick { "$pick" } else { "$omit" },
                    expression(keys, input)?,
                )]),
                _ => piped(vec![bare(of_input(*op).ok_or(form)?)]),
            }
        }
        _ => Err(form),
    }
}

fn of_pair(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Equal => "$eq",
        Op::NotEqual => "$ne",
        Op::Less => "$lt",
        Op::LessOrEqual => "$lte",
        Op::Greater => "$gt",
        Op::GreaterOrEqual => "$gte",
        Op::Add => "$add",
        Op::Subtract => "$subtract",
        Op::Multiply => "$multiply",
        Op::Divide => "$divide",
        Op::Remainder => "$modulo",
        Op::Power => "$pow",
        _ => return None,
    })
}

fn of_input(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Abs => "$abs",
        Op::Ceil => "$ceil",
        Op::Floor => "$floor",
        Op::Sqrt => "$sqrt",
        Op::Upper => "$uppercase",
        Op::Lower => "$lowercase",
        Op::Trim => "$trim",
        Op::Count => "$count",
        Op::Sum => "$sum",
        Op::Mean => "$mean",
        Op::Min => "$min",
        Op::Max => "$max",
        Op::Reverse => "$reverse",
        Op::Keys => "$keys",
        Op::Values => "$values",
        Op::Entries => "$pairs",
        Op::FromEntries => "$fromPairs",
        _ => return None,
    })
}
