//! From a form to an expression.

use jsonglot_ir::{Form, Local, Looping, Op, Said, Step, Verb};
use jsonglot_value::{Kind, View};

pub fn program(form: &Form) -> Said<'_> {
    Emitter { context: Local::INPUT, names: Vec::new(), program: form }.any(form)
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binds {
    Condition,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    /// A literal or a constructor, which means something else at the head of a path.
    Literal,
    /// A path that ends in a sort or a group.
    Sorted,
    Path,
}

struct Emitter<'f> {
    /// What `$` is.
    context: Local,
    names: Vec<(Local, String)>,
    program: &'f Form,
}

fn name(key: &str) -> Option<String> {
    let is_word =
        key.starts_with(|c: char| !c.is_numeric()) && key.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_reserved = ["and", "or", "in", "true", "false", "null", "function", "λ"].contains(&key);
    if is_word && !is_reserved { Some(key.into()) } else { (!key.contains('`')).then(|| format!("`{key}`")) }
}

/// Steps after a base, which may be `$`.
fn path(mut base: String, steps: &[Step]) -> Option<String> {
    for step in steps {
        base = match step.index {
            Some(index) => format!("{base}[{index}]"),
            None if base == "$" => name(&step.text()?)?,
            None => format!("{base}.{}", name(&step.text()?)?),
        };
    }
    Some(base)
}

impl<'f> Emitter<'f> {
    /// The form, in parentheses if it holds together less tightly than this.
    fn at_least(&mut self, binds: Binds, form: &'f Form) -> Said<'f> {
        let (text, own) = match self.sequence(form)? {
            // A sequence of one would be its item, and one of none no value.
            Some((sequence, _)) => (format!("[{sequence}]"), Binds::Literal),
            None => self.single(form)?,
        };
        Ok(if own < binds { format!("({text})") } else { text })
    }

    fn any(&mut self, form: &'f Form) -> Said<'f> {
        self.at_least(Binds::Condition, form)
    }

    fn all(&mut self, binds: Binds, forms: &'f [Form]) -> Said<'f, Vec<String>> {
        forms.iter().map(|form| self.at_least(binds, form)).collect()
    }

    /// A list as the start of a path that goes through its items.
    fn items(&mut self, binds: Binds, list: &'f Form) -> Said<'f> {
        match self.sequence(list)? {
            Some((sequence, own)) => Ok(if own < binds { format!("({sequence})") } else { sequence }),
            None => self.at_least(binds, list),
        }
    }

    /// What `say` makes of a body, with names for some locals, and those names.
    fn naming(
        &mut self,
        locals: &[(Local, &str)],
        say: impl FnOnce(&mut Self) -> Said<'f>,
    ) -> Said<'f, (String, String)> {
        let outer = self.names.len();
        for &(local, base) in locals {
            let name = self.program.fresh_name(base, self.names.iter().map(|(_, name)| name));
            self.names.push((local, name));
        }
        let body = say(self)?;
        Ok((
            self.names.drain(outer..).map(|(_, name)| format!("${name}")).collect::<Vec<_>>().join(", "),
            body,
        ))
    }

    /// A body with the item as its context. If a loop within it reads the item, that gets a name too.
    fn on_item(&mut self, item: Local, binds: Binds, body: &'f Form) -> Said<'f> {
        let reads = |forms: &[Form]| forms.iter().any(|form| form.any(&|form| form.is_local(item)));
        let outer = std::mem::replace(&mut self.context, item);
        let said = if body
            .any(&|form| matches!(form.verb, Verb::Loop(..) | Verb::Sort(..)) && reads(&form.operands[1..]))
        {
            self.naming(&[(item, "item")], |emitter| emitter.any(body))
                .map(|(name, body)| format!("({name} := $; {body})"))
        } else {
            self.at_least(binds, body)
        };
        self.context = outer;
        said
    }

    /// The form as a sequence, if it is a list that a path can give.
    fn sequence(&mut self, form: &'f Form) -> Said<'f, Option<(String, Binds)>> {
        Ok(Some(match (&form.verb, &form.operands[..]) {
            (&Verb::Loop(looping @ (Looping::Map | Looping::FlatMap), item), [source, body]) => {
                // An array that is written as a step stays whole, unless it is in parentheses.
                let is_constructor =
                    matches!((&body.verb, looping), (Verb::Object(_), _) | (Verb::Array, Looping::Map));
                let step =
                    self.on_item(item, if is_constructor { Binds::Literal } else { Binds::Path }, body)?;
                let nests = looping == Looping::Map && body.kind == Some(Kind::Array) && !is_constructor;
                let step = if nests {
                    format!("[{step}]")
                } else if step.ends_with(']') && !is_constructor {
                    format!("({step})")
                } else {
                    step
                };
                (format!("{}.{step}", self.items(Binds::Sorted, source)?), Binds::Path)
            }
            (&Verb::Loop(Looping::Filter, item), [source, body]) => {
                let test = self.on_item(item, Binds::Condition, body)?;
                let test = if body.kind == Some(Kind::Bool) { test } else { format!("$boolean({test})") };
                (format!("{}[{test}]", self.items(Binds::Path, source)?), Binds::Path)
            }
            (Verb::Sort(item, descending), [source, keys @ ..]) => {
                let term = |(key, &descending)| {
                    Ok(format!(
                        "{}{}",
                        if descending { ">" } else { "" },
                        self.on_item(*item, Binds::Sum, key)?
                    ))
                };
                let terms = keys.iter().zip(descending).map(term).collect::<Said<'f, Vec<_>>>()?;
                (format!("{}^({})", self.items(Binds::Path, source)?, terms.join(", ")), Binds::Sorted)
            }
            (Verb::Op(Op::Slice), [list, start, end]) => match (start.integer(), end.integer()) {
                (Some(start @ 0..), Some(end @ 0..=1_000_000)) => (
                    format!("({})[[{start}..{}]]", self.items(Binds::Condition, list)?, end - 1),
                    Binds::Path,
                ),
                _ => return Err(form),
            },
            (Verb::Op(Op::Slice), [list, start]) if let Some(start @ 0..) = start.integer() => (
                format!("$filter({}, function($item, $index) {{ $index >= {start} }})", self.any(list)?),
                Binds::Path,
            ),
            (Verb::Op(Op::Keys), [object]) => (format!("$keys({})", self.any(object)?), Binds::Path),
            (Verb::Op(Op::Values), [object]) => {
                (format!("$each({}, function($value) {{ $value }})", self.any(object)?), Binds::Path)
            }
            _ => return Ok(None),
        }))
    }

    fn single(&mut self, form: &'f Form) -> Said<'f, (String, Binds)> {
        let operands = &form.operands[..];
        let function = |emitter: &mut Self, name: &str| {
            Ok((format!("${name}({})", emitter.all(Binds::Condition, operands)?.join(", ")), Binds::Path))
        };
        Ok(match (&form.verb, operands) {
            (Verb::Literal(value), _) => match value.get().view() {
                View::Absent => ("()".into(), Binds::Path),
                View::Number(number) if number.to_f64() < 0.0 => (number.to_string(), Binds::Product),
                _ => (Form::json(value.get()), Binds::Literal),
            },
            (Verb::Local(local), _) => match self.names.iter().find(|(named, _)| named == local) {
                _ if *local == self.context => ("$".into(), Binds::Path),
                Some((_, name)) => (format!("${name}"), Binds::Path),
                None if *local == Local::INPUT => ("$$".into(), Binds::Path),
                None => return Err(form),
            },
            (Verb::Variable(name), _) => (format!("${name}"), Binds::Path),
            (Verb::Call(name), _) => function(self, name.trim_start_matches('$'))?,
            (Verb::Path(steps), [base]) => (self.path(base, steps).ok_or(form)??, Binds::Path),
            (Verb::Exists(steps), [base]) => {
                (format!("$exists({})", self.path(base, steps).ok_or(form)??), Binds::Path)
            }
            (Verb::Default, _) => (self.all(Binds::Literal, operands)?.join(" ?? "), Binds::Condition),
            (Verb::If, [arms @ .., otherwise]) => {
                let mut text = String::new();
                for [condition, result] in arms.as_chunks().0 {
                    let [test, value] =
                        [self.at_least(Binds::Or, condition)?, self.at_least(Binds::Or, result)?];
                    let is_default = test == value && condition.as_path().is_some();
                    text += &if is_default { format!("{test} ?: ") } else { format!("{test} ? {value} : ") };
                }
                (text + &self.any(otherwise)?, Binds::Condition)
            }
            (Verb::And, _) => (self.all(Binds::And, operands)?.join(" and "), Binds::And),
            (Verb::Or, _) => (self.all(Binds::Or, operands)?.join(" or "), Binds::Or),
            (Verb::Not, _) => function(self, "not")?,
            (Verb::Truthy, _) => function(self, "boolean")?,
            (Verb::Array, items) => {
                // An array that is not written out would be spliced in.
                let nested = |(item, text): (&Form, String)| {
                    if item.kind == Some(Kind::Array) && !text.starts_with('[') {
                        format!("[{text}]")
                    } else {
                        text
                    }
                };
                (Form::list(items.iter().zip(self.all(Binds::Condition, items)?).map(nested)), Binds::Literal)
            }
            (Verb::Object(keys), values) => {
                (Form::map(keys, self.all(Binds::Condition, values)?), Binds::Literal)
            }
            (&Verb::Loop(Looping::GroupBy, item), [source, key]) => {
                (self.group(source, item, key, "[$]")?, Binds::Product)
            }
            (
                &Verb::Loop(Looping::MapValues, group),
                [Form { verb: Verb::Loop(Looping::GroupBy, item), operands, .. }, body],
            ) => {
                let [source, key] = &operands[..] else { return Err(form) };
                let value = self.on_item(group, Binds::Condition, body)?;
                (self.group(source, *item, key, &value)?, Binds::Product)
            }
            (&Verb::Loop(Looping::MapValues, value), [source, body]) => {
                let (source, (name, body)) =
                    (self.any(source)?, self.naming(&[(value, "value")], |emitter| emitter.any(body))?);
                (
                    format!("$merge([$each({source}, function({name}, $key) {{ {{$key: {body}}} }})])"),
                    Binds::Path,
                )
            }
            (&Verb::Loop(Looping::Unique, item), [source, key]) if key.is_local(item) => {
                (format!("$distinct({})", self.any(source)?), Binds::Path)
            }
            (&Verb::Fold(total, item), [source, start, body]) => {
                let (names, body) =
                    self.naming(&[(total, "total"), (item, "item")], |emitter| emitter.any(body))?;
                (
                    format!(
                        "$reduce({}, function({names}) {{ {body} }}, {})",
                        self.any(source)?,
                        self.any(start)?
                    ),
                    Binds::Path,
                )
            }
            (Verb::Op(Op::Negate), [operand]) => {
                (format!("-{}", self.at_least(Binds::Literal, operand)?), Binds::Product)
            }
            (Verb::Op(Op::Count), [list]) => {
                (format!("$count({})", self.items(Binds::Condition, list)?), Binds::Path)
            }
            (Verb::Op(Op::Concat), [_, _, ..]) => {
                (self.all(Binds::Product, operands)?.join(" & "), Binds::Sum)
            }
            (Verb::Op(Op::Append), [first, rest @ ..]) => {
                let appended = rest.iter().try_fold(self.any(first)?, |list, next| {
                    Ok(format!("$append({list}, {})", self.any(next)?))
                })?;
                (format!("[{appended}]"), Binds::Literal)
            }
            (Verb::Op(op), [left, right]) if let Some((symbol, binds, tighter)) = infix(*op) => {
                let left = self.at_least(if binds == Binds::Comparison { tighter } else { binds }, left)?;
                (format!("{left} {symbol} {}", self.at_least(tighter, right)?), binds)
            }
            (Verb::Op(op), _) => function(self, built_in(*op).ok_or(form)?)?,
            _ => return Err(form),
        })
    }

    /// `None` if a key cannot be written.
    fn path(&mut self, base: &'f Form, steps: &[Step]) -> Option<Said<'f>> {
        self.at_least(Binds::Path, base).map(|base| path(base, steps)).transpose()
    }

    fn group(&mut self, source: &'f Form, item: Local, key: &'f Form, value: &str) -> Said<'f> {
        Ok(format!(
            "{}{{{}: {value}}}",
            self.items(Binds::Path, source)?,
            self.on_item(item, Binds::Or, key)?
        ))
    }
}

/// An operator, how tightly it binds, and the next tighter.
fn infix(op: Op) -> Option<(&'static str, Binds, Binds)> {
    let comparison = |symbol| (symbol, Binds::Comparison, Binds::Sum);
    Some(match op {
        Op::Equal => comparison("="),
        Op::NotEqual => comparison("!="),
        Op::Less => comparison("<"),
        Op::LessOrEqual => comparison("<="),
        Op::Greater => comparison(">"),
        Op::GreaterOrEqual => comparison(">="),
        Op::In => comparison("in"),
        Op::Add => ("+", Binds::Sum, Binds::Product),
        Op::Subtract => ("-", Binds::Sum, Binds::Product),
        Op::Multiply => ("*", Binds::Product, Binds::Literal),
        Op::Divide => ("/", Binds::Product, Binds::Literal),
        Op::Remainder => ("%", Binds::Product, Binds::Literal),
        _ => return None,
    })
}

fn built_in(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Power => "power",
        Op::Abs => "abs",
        Op::Ceil => "ceil",
        Op::Floor => "floor",
        Op::Sqrt => "sqrt",
        Op::Round(_) => "round",
        Op::ToNumber => "number",
        Op::ToText | Op::Concat => "string",
        Op::Join => "join",
        Op::Split => "split",
        Op::Upper => "uppercase",
        Op::Lower => "lowercase",
        Op::Trim => "trim",
        Op::Contains => "contains",
        Op::Length(_) => "length",
        Op::Substring(_) => "substring",
        Op::Sum => "sum",
        Op::Mean => "average",
        Op::Min => "min",
        Op::Max => "max",
        Op::Reverse => "reverse",
        Op::Merge => "merge",
        _ => return None,
    })
}
