//! From a form to a script, with today's operators.

use jsonglot_ir::{Form, Head, Local, Looping, Names, Op, Spelled, Step};
use jsonglot_value::{Value, View, with_stack};

/// How many strings are put in front of an array one by one.
const MOST_CONSED: usize = 3;

pub fn program(form: &Form) -> Spelled<'_> {
    Emitter { names: Names::new(form) }.script(form)
}

struct Emitter<'f> {
    names: Names<'f>,
}

fn call(name: &str, operands: impl IntoIterator<Item = String>) -> String {
    Form::list([Form::quoted(name)].into_iter().chain(operands))
}

/// An array of scripts. One that starts with a string would be a call, so those are put in front afterwards.
fn array(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    let texts = items.iter().take_while(|item| item.starts_with('"')).count();
    if texts > MOST_CONSED {
        return call("cdr", [Form::list(["null".into()].into_iter().chain(items))]);
    }
    let rest = Form::list(items.split_off(texts));
    items.into_iter().rfold(rest, |rest, first| call("cons", [first, rest]))
}

fn literal(value: Value<'_>) -> String {
    match value.view() {
        View::Array(items) => array(items.iter().copied().map(literal)),
        View::Object(object) if object.get("array").is_some() => {
            call("obj", object.iter().flat_map(|(key, value)| [Form::quoted(key), literal(value)]))
        }
        _ => Form::json(value),
    }
}

/// A JSON Pointer, as a string, that starts at a variable if it is given one.
fn pointer(variable: Option<&str>, steps: &[Step]) -> Option<String> {
    let mut written = String::new();
    for key in variable.map(|name| Some(name.into())).into_iter().chain(steps.iter().map(Step::text)) {
        crate::pointer::push(&mut written, &key?);
    }
    Some(Form::quoted(&written))
}

impl<'f> Emitter<'f> {
    fn scripts(&mut self, forms: impl IntoIterator<Item = &'f Form>) -> Spelled<'f, Vec<String>> {
        forms.into_iter().map(|form| self.script(form)).collect()
    }

    /// A body with names for some locals, and those names as strings.
    fn naming(&mut self, locals: &[(Local, &str)], body: &'f Form) -> Spelled<'f, (Vec<String>, String)> {
        self.names.bind(locals);
        let body = self.script(body)?;
        Ok((self.names.unbind(locals.len()).map(|name| Form::quoted(&name)).collect(), body))
    }

    fn lambda(&mut self, parameters: &[(Local, &str)], body: &'f Form) -> Spelled<'f> {
        self.naming(parameters, body).map(|(names, body)| call("lambda", [Form::list(names), body]))
    }

    fn script(&mut self, form: &'f Form) -> Spelled<'f> {
        with_stack(|| self.spell(form))
    }

    fn spell(&mut self, form: &'f Form) -> Spelled<'f> {
        let name = match (&form.head, &form.operands[..]) {
            (Head::Literal(value), _) => return Ok(literal(value.get())),
            _ if let Some((local, steps)) = form.as_path() => {
                let variable = self.names.get(local);
                let pointer = pointer(variable, steps).ok_or(form)?;
                return match variable {
                    Some(_) => Ok(call("$", [pointer])),
                    None if local == Local::INPUT => {
                        Ok(call("$input", (!steps.is_empty()).then_some(pointer)))
                    }
                    None => Err(form),
                };
            }
            (Head::Path(steps), [Form { head: Head::Variable(name), .. }]) => {
                return Ok(call("$", [pointer(Some(name), steps).ok_or(form)?]));
            }
            (Head::Path(steps), [base]) if *steps == [Step::index(0)] => {
                return Ok(call("car", [self.script(base)?]));
            }
            (Head::Path(steps), [base]) => {
                let name = self.names.fresh("value");
                let binding = Form::list([Form::list([Form::quoted(&name), self.script(base)?])]);
                return Ok(call("let", [binding, call("$", [pointer(Some(&name), steps).ok_or(form)?])]));
            }
            (&Head::Let(local), [value, body]) => {
                let (value, (name, body)) = (self.script(value)?, self.naming(&[(local, "value")], body)?);
                return Ok(call("let", [Form::list([Form::list(name.into_iter().chain([value]))]), body]));
            }
            (Head::Variable(name), _) => return Ok(call("$", pointer(Some(name), &[]))),
            (Head::If, [arms @ .., otherwise]) => {
                let mut ladder = String::new();
                for [condition, result] in arms.as_chunks().0 {
                    ladder += &format!(r#"["if", {}, {}, "#, self.script(condition)?, self.script(result)?);
                }
                return Ok(ladder + &self.script(otherwise)? + &"]".repeat(arms.len() / 2));
            }
            (Head::Array, items) => return self.scripts(items).map(array),
            (Head::Object(keys), values) => {
                return Ok(call(
                    "obj",
                    keys.iter()
                        .zip(self.scripts(values)?)
                        .flat_map(|(key, value)| [Form::quoted(key), value]),
                ));
            }
            (&Head::Loop(looping, item), [source, body]) => {
                let name = match looping {
                    Looping::Map => "map",
                    Looping::Filter => "filter",
                    Looping::Find => "find",
                    Looping::Any => "some",
                    Looping::All => "every",
                    Looping::Unique if body.is_local(item) => {
                        return Ok(call("unique", [self.script(source)?]));
                    }
                    _ => return Err(form),
                };
                return Ok(call(name, [self.script(source)?, self.lambda(&[(item, "item")], body)?]));
            }
            (&Head::Fold(total, item), [source, start, body]) => {
                return Ok(call(
                    "reduce",
                    [
                        self.script(source)?,
                        self.lambda(&[(total, "total"), (item, "item")], body)?,
                        self.script(start)?,
                    ],
                ));
            }
            (Head::Sort(item, descending), [source, keys @ ..]) => {
                let field = |(key, &descending): (&Form, &bool)| match (
                    key.as_path().filter(|(local, _)| local == item)?.1,
                    descending,
                ) {
                    ([], _) => {
                        (keys.len() == 1).then(|| Form::quoted(if descending { "desc" } else { "asc" }))
                    }
                    (steps, false) => pointer(None, steps),
                    (steps, true) => Some(Form::list([pointer(None, steps)?, Form::quoted("desc")])),
                };
                let fields =
                    keys.iter().zip(descending).map(field).collect::<Option<Vec<_>>>().ok_or(form)?;
                return Ok(call("sort", [self.script(source)?].into_iter().chain(fields)));
            }
            (Head::Op(Op::Merge), [Form { head: Head::Array, operands, .. }]) => {
                return Ok(call("merge", self.scripts(operands.iter())?));
            }
            (Head::Op(Op::Slice), [list, start]) if start.integer() == Some(1) => {
                return Ok(call("cdr", [self.script(list)?]));
            }
            (Head::Op(op), _) => operator(*op).ok_or(form)?,
            (Head::Call(name), _) => name,
            (Head::And, _) => "and",
            (Head::Or, _) => "or",
            (Head::Not, _) => "not",
            _ => return Err(form),
        };
        Ok(call(name, self.scripts(form.operands.iter())?))
    }
}

fn operator(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Equal => "==",
        Op::NotEqual => "!=",
        Op::Less => "<",
        Op::LessOrEqual => "<=",
        Op::Greater => ">",
        Op::GreaterOrEqual => ">=",
        Op::Add => "+",
        Op::Subtract | Op::Negate => "-",
        Op::Multiply => "*",
        Op::Divide => "/",
        Op::Remainder => "%",
        Op::Concat | Op::ToText => "strConcat",
        Op::Join => "join",
        Op::Count => "count",
        Op::Reverse => "reverse",
        Op::Append => "append",
        Op::Keys => "keys",
        Op::Values => "values",
        Op::FromEntries => "objFromPairs",
        Op::Pick => "pick",
        Op::Omit => "omit",
        _ => return None,
    })
}
