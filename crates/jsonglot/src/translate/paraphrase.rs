//! Other ways to say a form, for a target that lacks a word for it.

use jsonglot_api::internal::{Frontend, Options};
use jsonglot_ir::{Form, Local, Looping, Op, Step, TextUnit, Verb};
use jsonglot_value::{Constant, Heap, Kind, Value};

/// How many paraphrases may follow one another.
const DEEPEST: usize = 12;

/// The ways to put a pattern that the target can spell, plainest first. `locals` gives new locals.
pub fn sayable(pattern: &Form, target: &dyn Frontend, locals: &mut dyn FnMut() -> Local) -> Vec<Form> {
    let (mut pending, mut found) = (vec![(pattern.clone(), 0)], Vec::new());
    while let Some((pattern, depth)) = pending.pop() {
        match target.emit(&pattern, &mut Options::default()) {
            Ok(_) => found.push(pattern),
            Err(part) if depth < DEEPEST && found.len() < 4 => {
                let others = paraphrases(part, locals).into_iter().rev();
                pending.extend(others.map(|other| (replaced(&pattern, part, &other), depth + 1)));
            }
            Err(_) => {}
        }
    }
    found
}

fn replaced(form: &Form, part: &Form, other: &Form) -> Form {
    if std::ptr::eq(form, part) {
        return Form { kind: other.kind.or(part.kind), span: part.span, ..other.clone() };
    }
    Form {
        verb: form.verb.clone(),
        operands: form.operands.iter().map(|operand| replaced(operand, part, other)).collect(),
        ..*form
    }
}

pub fn literal(value: impl Into<Constant>) -> Form {
    Form::new(Verb::Literal(value.into()), [])
}

fn copied(value: Value<'_>) -> Form {
    literal(Constant::copy(value, &Heap::default()).unwrap_or(Constant::NULL))
}

fn of(verb: Verb, operands: &[&Form]) -> Form {
    Form::new(verb, operands.iter().copied().cloned())
}

fn op(op: Op, operands: &[&Form]) -> Form {
    of(Verb::Op(op), operands)
}

fn test(verb: Verb, operands: &[&Form]) -> Form {
    Form { kind: Some(Kind::Bool), ..of(verb, operands) }
}

fn compare(op: Op, a: &Form, b: &Form) -> Form {
    test(Verb::Op(op), &[a, b])
}

/// All or any of some tests.
fn junction(verb: Verb, mut tests: Vec<Form>) -> Form {
    let of_none = literal(matches!(verb, Verb::And));
    if tests.len() > 1 {
        test(verb, &tests.iter().collect::<Vec<_>>())
    } else {
        tests.pop().unwrap_or(of_none)
    }
}

fn paraphrases(form: &Form, locals: &mut dyn FnMut() -> Local) -> Vec<Form> {
    let (total_local, item_local) = (locals(), locals());
    let [total, item] = [total_local, item_local].map(|local| of(Verb::Local(local), &[]));
    let fold = |list: &Form, start: &Form, body: Form| {
        of(Verb::Fold(total_local, item_local), &[list, start, &body])
    };
    let filter = |item: Local, list: &Form, test: &Form| of(Verb::Loop(Looping::Filter, item), &[list, test]);
    let path = |base: &Form, steps: &[Step]| {
        if steps.is_empty() { base.clone() } else { of(Verb::Path(steps.into()), &[base]) }
    };
    let (number, null) = (|number: i64| literal(number as f64), literal(Constant::NULL));
    let (zero, one) = (number(0), number(1));
    vec![match (&form.verb, &form.operands[..]) {
        (Verb::Path(steps), [base]) => match steps
            .iter()
            .position(|step| step.index.is_some_and(|index| index < 0))
        {
            Some(at) => {
                let reversed = op(Op::Reverse, &[&path(base, &steps[..at])]);
                path(
                    &reversed,
                    &[&[Step::index(-1 - steps[at].index.unwrap_or(-1))], &steps[at + 1..]].concat(),
                )
            }
            None if base.as_path().is_none() => fold(&of(Verb::Array, &[base]), &null, path(&item, steps)),
            None => return Vec::new(),
        },
        (Verb::Exists(steps), [base]) if steps.len() <= 4 => {
            let has = |(at, step): (usize, &Step)| match (path(base, &steps[..at]), step.index) {
                (parent, Some(index)) => {
                    compare(Op::Greater, &op(Op::Count, &[&parent]), &number(index.max(-1 - index)))
                }
                (parent, None) => compare(
                    Op::In,
                    &literal(step.text().unwrap_or_default().as_str()),
                    &op(Op::Keys, &[&parent]),
                ),
            };
            junction(Verb::And, steps.iter().enumerate().map(has).collect())
        }
        (Verb::Default | Verb::Coalesce, [value, fallback]) => {
            let exists = if let Verb::Path(steps) = &value.verb {
                Some(test(Verb::Exists(steps.clone()), &[&value.operands[0]]))
            } else {
                None
            };
            let not_null = compare(Op::NotEqual, value, &null);
            let tests = match (exists, &form.verb) {
                (Some(exists), Verb::Default) => vec![exists],
                (Some(exists), _) => vec![not_null.clone(), junction(Verb::And, vec![exists, not_null])],
                (None, _) => vec![not_null],
            };
            return tests.iter().map(|test| of(Verb::If, &[test, value, fallback])).collect();
        }
        (Verb::Truthy, [value]) => test(Verb::Not, &[&test(Verb::Not, &[value])]),
        (&Verb::Loop(looping, item), [list, body]) => match looping {
            Looping::Any => compare(Op::Greater, &op(Op::Count, &[&filter(item, list, body)]), &zero),
            Looping::All => {
                compare(Op::Equal, &op(Op::Count, &[&filter(item, list, &test(Verb::Not, &[body]))]), &zero)
            }
            Looping::Find => path(&filter(item, list, body), &[Step::index(0)]),
            Looping::FlatMap => op(Op::Flatten, &[&of(Verb::Loop(Looping::Map, item), &[list, body]), &one]),
            _ => return Vec::new(),
        },
        (&Verb::Op(which), [first, rest @ ..]) => match (which, rest) {
            (Op::In, [list]) if let Some(items) = few_items(list) => {
                junction(Verb::Or, items.iter().map(|item| compare(Op::Equal, first, item)).collect())
            }
            (Op::In, [list]) => {
                test(Verb::Loop(Looping::Any, item_local), &[list, &compare(Op::Equal, &item, first)])
            }
            (Op::Negate, []) => op(Op::Subtract, &[&zero, first]),
            (Op::Abs, []) => {
                of(Verb::If, &[&compare(Op::Less, first, &zero), &op(Op::Negate, &[first]), first])
            }
            (Op::Sqrt, []) => op(Op::Power, &[first, &literal(0.5)]),
            (Op::Sum, []) => fold(first, &zero, op(Op::Add, &[&total, &item])),
            (Op::Product, []) => fold(first, &one, op(Op::Multiply, &[&total, &item])),
            (Op::Mean, []) => op(Op::Divide, &[&op(Op::Sum, &[first]), &op(Op::Count, &[first])]),
            (Op::Min | Op::Max, []) => {
                let better = |a: &Form, b: &Form| {
                    of(
                        Verb::If,
                        &[&compare(if which == Op::Min { Op::Less } else { Op::Greater }, a, b), a, b],
                    )
                };
                match few_items(first).as_deref() {
                    Some([a, b]) => better(a, b),
                    _ => fold(first, &path(first, &[Step::index(0)]), better(&item, &total)),
                }
            }
            (Op::Append, _) => op(Op::Flatten, &[&Form::new(Verb::Array, form.operands.clone()), &one]),
            (Op::Flatten, [levels]) if levels.integer() == Some(1) && !matches!(first.verb, Verb::Array) => {
                fold(first, &of(Verb::Array, &[]), op(Op::Append, &[&total, &item]))
            }
            _ => {
                return of_text(which, first, rest, |separator| {
                    fold(first, &literal(""), op(Op::Concat, &[&total, separator, &item]))
                })
                .into_iter()
                .collect();
            }
        },
        _ => return Vec::new(),
    }]
}

/// Another way to say an operation on text. `prefixed` puts a separator before each item of the first operand.
fn of_text(which: Op, text: &Form, rest: &[Form], prefixed: impl Fn(&Form) -> Form) -> Option<Form> {
    const UNIT: TextUnit = TextUnit::CodePoints;
    let number = |number: i64| literal(number as f64);
    let length = |part: &Form| Some(part.literal()?.as_str()?.chars().count() as i64);
    let from_end = |offset: i64| op(Op::Subtract, &[&op(Op::Length(UNIT), &[text]), &number(-offset)]);
    Some(match (which, rest) {
        (Op::ToText, []) => op(Op::Concat, &[text]),
        (Op::Join, [separator]) => {
            op(Op::Substring(UNIT), &[&prefixed(separator), &number(length(separator)?)])
        }
        (Op::Contains, [part]) if length(part) != Some(0) => {
            compare(Op::Greater, &op(Op::Count, &[&op(Op::Split, &[text, part])]), &number(1))
        }
        (Op::StartsWith, [part]) => {
            compare(Op::Equal, &op(Op::Substring(UNIT), &[text, &number(0), &number(length(part)?)]), part)
        }
        (Op::EndsWith, [part]) if length(part)? > 0 => {
            compare(Op::Equal, &op(Op::Substring(UNIT), &[text, &number(-length(part)?)]), part)
        }
        (Op::Substring(unit), [start, more @ ..]) => {
            let start = start.integer().filter(|start| *start < 0).map_or_else(|| start.clone(), from_end);
            let end = more.first().map(|len| match (start.integer(), len.integer()) {
                (Some(start), Some(len)) => number(start + len),
                _ => op(Op::Add, &[&start, len]),
            });
            Form::new(Verb::Op(Op::Cut(unit)), [text.clone(), start].into_iter().chain(end))
        }
        (Op::Cut(unit), [start]) => op(Op::Substring(unit), &[text, start]),
        (Op::Cut(unit), [start, end]) => {
            let len = match (start.integer(), end.integer()) {
                (Some(start), Some(end)) if (start < 0) == (end < 0) => number((end - start).max(0)),
                (Some(start @ 0..), Some(end)) => from_end(end - start),
                (Some(..0), _) => return None,
                _ => op(Op::Subtract, &[end, start]),
            };
            op(Op::Substring(unit), &[text, start, &len])
        }
        _ => return None,
    })
}

/// The items of a short list that is written out.
fn few_items(list: &Form) -> Option<Vec<Form>> {
    match &list.verb {
        Verb::Array => Some(list.operands.clone()),
        _ => Some(list.literal()?.as_array()?.iter().take(9).copied().map(copied).collect()),
    }
    .filter(|items| items.len() <= 8)
}

/// What a message calls a verb.
pub fn name(verb: &Verb) -> String {
    let word = match verb {
        Verb::Literal(_) => return "this value".into(),
        Verb::Local(_) | Verb::Path(_) => return "a path".into(),
        Verb::Array => return "an array".into(),
        Verb::Object(_) => return "an object".into(),
        Verb::Variable(name) | Verb::Call(name) => name.clone(),
        Verb::Op(Op::Equal) => "==".into(),
        Verb::Op(Op::NotEqual) => "!=".into(),
        Verb::Op(Op::Less) => "<".into(),
        Verb::Op(Op::LessOrEqual) => "<=".into(),
        Verb::Op(Op::Greater) => ">".into(),
        Verb::Op(Op::GreaterOrEqual) => ">=".into(),
        Verb::Op(Op::Add) => "+".into(),
        Verb::Op(Op::Subtract | Op::Negate) => "-".into(),
        Verb::Op(Op::Multiply) => "*".into(),
        Verb::Op(Op::Divide) => "/".into(),
        Verb::Op(Op::Remainder) => "%".into(),
        Verb::Op(op) => words(&format!("{op:?}")),
        Verb::Loop(looping, _) => words(&format!("{looping:?}")),
        other => words(&format!("{other:?}")),
    };
    format!("`{word}`")
}

/// `StartsWith(..)` as `starts-with`.
fn words(variant: &str) -> String {
    let letters = variant.chars().take_while(|c| c.is_alphabetic()).enumerate();
    letters
        .flat_map(|(at, c)| (at > 0 && c.is_uppercase()).then_some('-').into_iter().chain(c.to_lowercase()))
        .collect()
}
