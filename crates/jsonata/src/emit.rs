//! From a form to an expression.

use jsonglot_ir::{Form, Head, Local, Looping, Names, Op, Regex, Spelled, Step};
use jsonglot_value::{Kind, View, with_stack};

pub fn program(form: &Form) -> Spelled<'_> {
    Emitter { context: Local::INPUT, names: Names::new(form) }.any(form)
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
    names: Names<'f>,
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
    fn at_least(&mut self, binds: Binds, form: &'f Form) -> Spelled<'f> {
        let (text, own) = match with_stack(|| self.sequence(form))? {
            // A sequence of one would be its item, and one of none no value.
            Some((sequence, _)) => (format!("[{sequence}]"), Binds::Literal),
            None => with_stack(|| self.single(form))?,
        };
        Ok(if own < binds { format!("({text})") } else { text })
    }

    fn any(&mut self, form: &'f Form) -> Spelled<'f> {
        self.at_least(Binds::Condition, form)
    }

    fn all(&mut self, binds: Binds, forms: &'f [Form]) -> Spelled<'f, Vec<String>> {
        forms.iter().map(|form| self.at_least(binds, form)).collect()
    }

    /// A list as the start of a path that goes through its items.
    fn items(&mut self, binds: Binds, list: &'f Form) -> Spelled<'f> {
        match with_stack(|| self.sequence(list))? {
            Some((sequence, own)) => Ok(if own < binds { format!("({sequence})") } else { sequence }),
            None => self.at_least(binds, list),
        }
    }

    /// What `say` makes of a body, with names for some locals, and those names.
    fn naming(
        &mut self,
        locals: &[(Local, &str)],
        say: impl FnOnce(&mut Self) -> Spelled<'f>,
    ) -> Spelled<'f, (String, String)> {
        self.names.bind(locals);
        let body = say(self)?;
        let names: Vec<_> = self.names.unbind(locals.len()).map(|name| format!("${name}")).collect();
        Ok((names.join(", "), body))
    }

    /// A body with the item as its context. If a loop within it reads the item, that gets a name too.
    fn on_item(&mut self, item: Local, binds: Binds, body: &'f Form) -> Spelled<'f> {
        let reads = |forms: &[Form]| forms.iter().any(|form| form.any(&|form| form.is_local(item)));
        let outer = std::mem::replace(&mut self.context, item);
        let said = if body
            .any(&|form| matches!(form.head, Head::Loop(..) | Head::Sort(..)) && reads(&form.operands[1..]))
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
    fn sequence(&mut self, form: &'f Form) -> Spelled<'f, Option<(String, Binds)>> {
        Ok(Some(match (&form.head, &form.operands[..]) {
            (&Head::Loop(looping @ (Looping::Map | Looping::FlatMap), item), [source, body]) => {
                // An array that is written as a step stays whole, unless it is in parentheses.
                let is_constructor =
                    matches!((&body.head, looping), (Head::Object(_), _) | (Head::Array, Looping::Map));
                let step =
                    self.on_item(item, if is_constructor { Binds::Literal } else { Binds::Path }, body)?;
                let nests = looping == Looping::Map && body.kind() == Some(Kind::Array) && !is_constructor;
                let step = if nests {
                    format!("[{step}]")
                } else if step.ends_with(']') && !is_constructor {
                    format!("({step})")
                } else {
                    step
                };
                (format!("{}.{step}", self.items(Binds::Sorted, source)?), Binds::Path)
            }
            (&Head::Loop(Looping::Filter, item), [source, body]) => {
                let test = self.on_item(item, Binds::Condition, body)?;
                let test = if body.kind() == Some(Kind::Bool) { test } else { format!("$boolean({test})") };
                (format!("{}[{test}]", self.items(Binds::Path, source)?), Binds::Path)
            }
            (Head::Sort(item, descending), [source, keys @ ..]) => {
                let term = |(key, &descending)| {
                    Ok(format!(
                        "{}{}",
                        if descending { ">" } else { "" },
                        self.on_item(*item, Binds::Sum, key)?
                    ))
                };
                let terms = keys.iter().zip(descending).map(term).collect::<Spelled<'f, Vec<_>>>()?;
                (format!("{}^({})", self.items(Binds::Path, source)?, terms.join(", ")), Binds::Sorted)
            }
            (Head::Op(Op::Slice), [list, start, end]) => match (start.integer(), end.integer()) {
                (Some(start @ 0..), Some(end @ 0..=1_000_000)) => (
                    format!("({})[[{start}..{}]]", self.items(Binds::Condition, list)?, end - 1),
                    Binds::Path,
                ),
                _ => return Err(form),
            },
            (Head::Op(Op::Slice), [list, start]) if let Some(start @ 0..) = start.integer() => (
                format!("$filter({}, function($item, $index) {{ $index >= {start} }})", self.any(list)?),
                Binds::Path,
            ),
            (Head::Op(Op::Keys), [object]) => (format!("$keys({})", self.any(object)?), Binds::Path),
            (Head::Op(Op::Values), [object]) => {
                (format!("$each({}, function($value) {{ $value }})", self.any(object)?), Binds::Path)
            }
            _ => return Ok(None),
        }))
    }

    fn single(&mut self, form: &'f Form) -> Spelled<'f, (String, Binds)> {
        let operands = &form.operands[..];
        let function = |emitter: &mut Self, name: &str| {
            Ok((format!("${name}({})", emitter.all(Binds::Condition, operands)?.join(", ")), Binds::Path))
        };
        Ok(match (&form.head, operands) {
            (Head::Literal(value), _) => match value.get().view() {
                View::Absent => ("()".into(), Binds::Path),
                View::Number(number) if number.to_f64().is_sign_negative() => {
                    (Form::json(value.get()), Binds::Product)
                }
                _ => (Form::json(value.get()), Binds::Literal),
            },
            (&Head::Let(local), [value, body]) => {
                let (value, (name, body)) =
                    (self.any(value)?, self.naming(&[(local, "value")], |emitter| emitter.any(body))?);
                (format!("({name} := {value}; {body})"), Binds::Path)
            }
            (Head::Local(local), _) => match self.names.get(*local) {
                _ if *local == self.context => ("$".into(), Binds::Path),
                Some(name) => (format!("${name}"), Binds::Path),
                None if *local == Local::INPUT => ("$$".into(), Binds::Path),
                None => return Err(form),
            },
            (Head::Variable(name), _) => (format!("${name}"), Binds::Path),
            (Head::Call(name), _) => function(self, name.trim_start_matches('$'))?,
            (Head::Path(steps), [base]) => (self.path(base, steps).ok_or(form)??, Binds::Path),
            (Head::Exists(steps), [base]) => {
                (format!("$exists({})", self.path(base, steps).ok_or(form)??), Binds::Path)
            }
            (Head::Member, _) => function(self, "lookup")?,
            (Head::Matches(pattern), [text]) => {
                (format!("$contains({}, {})", self.any(text)?, regex(pattern).ok_or(form)?), Binds::Path)
            }
            (Head::Replace(pattern), [text, with]) => {
                let pattern = regex(pattern).ok_or(form)?;
                (format!("$replace({}, {pattern}, {})", self.any(text)?, self.any(with)?), Binds::Path)
            }
            (Head::Fail(message), _) => (format!("$error({})", Form::quoted(message)), Binds::Path),
            (Head::Op(Op::Is(kind)), [value]) => {
                let name = match kind {
                    Kind::Bool => "boolean",
                    Kind::Number => "number",
                    Kind::Text => "string",
                    Kind::Array => "array",
                    Kind::Object => "object",
                    _ => return Err(form),
                };
                (format!("$type({}) = \"{name}\"", self.any(value)?), Binds::Comparison)
            }
            (Head::Default, _) => (self.all(Binds::Literal, operands)?.join(" ?? "), Binds::Condition),
            (Head::If, [arms @ .., otherwise]) => {
                let mut text = String::new();
                for [condition, result] in arms.as_chunks().0 {
                    let [test, value] =
                        [self.at_least(Binds::Or, condition)?, self.at_least(Binds::Or, result)?];
                    let is_default = test == value && condition.as_path().is_some();
                    text += &if is_default { format!("{test} ?: ") } else { format!("{test} ? {value} : ") };
                }
                (text + &self.any(otherwise)?, Binds::Condition)
            }
            (Head::And, _) => (self.all(Binds::And, operands)?.join(" and "), Binds::And),
            (Head::Or, _) => (self.all(Binds::Or, operands)?.join(" or "), Binds::Or),
            (Head::Not, _) => function(self, "not")?,
            (Head::Truthy, _) => function(self, "boolean")?,
            (Head::Array, items) => {
                // An array that is not written out would be spliced in.
                let nested = |(item, text): (&Form, String)| {
                    if item.kind() == Some(Kind::Array) && !text.starts_with('[') {
                        format!("[{text}]")
                    } else {
                        text
                    }
                };
                (Form::list(items.iter().zip(self.all(Binds::Condition, items)?).map(nested)), Binds::Literal)
            }
            (Head::Object(keys), values) => {
                (Form::map(keys, self.all(Binds::Condition, values)?), Binds::Literal)
            }
            (&Head::Loop(Looping::GroupBy, item), [source, key]) => {
                (self.group(source, item, key, "[$]")?, Binds::Product)
            }
            (
                &Head::Loop(Looping::MapValues, group),
                [Form { head: Head::Loop(Looping::GroupBy, item), operands, .. }, body],
            ) => {
                let [source, key] = &operands[..] else { return Err(form) };
                let value = self.on_item(group, Binds::Condition, body)?;
                (self.group(source, *item, key, &value)?, Binds::Product)
            }
            (&Head::Loop(Looping::MapValues, value), [source, body]) => {
                let (source, (name, body)) =
                    (self.any(source)?, self.naming(&[(value, "value")], |emitter| emitter.any(body))?);
                let key = self.names.fresh("key");
                (
                    format!("$merge([$each({source}, function({name}, ${key}) {{ {{${key}: {body}}} }})])"),
                    Binds::Path,
                )
            }
            (&Head::Loop(Looping::Unique, item), [source, key]) if key.is_local(item) => {
                (format!("$distinct({})", self.any(source)?), Binds::Path)
            }
            (&Head::Fold(total, item), [source, start, body]) => {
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
            (Head::Op(Op::Negate), [operand]) => {
                (format!("-{}", self.at_least(Binds::Literal, operand)?), Binds::Product)
            }
            (Head::Op(Op::Count), [list]) => {
                (format!("$count({})", self.items(Binds::Condition, list)?), Binds::Path)
            }
            (Head::Op(Op::Concat), [only]) => {
                (format!("{} & \"\"", self.at_least(Binds::Product, only)?), Binds::Sum)
            }
            (Head::Op(Op::Concat), _) => (self.all(Binds::Product, operands)?.join(" & "), Binds::Sum),
            (Head::Op(Op::Append), [first, rest @ ..]) => {
                let appended = rest.iter().try_fold(self.any(first)?, |list, next| {
                    Ok(format!("$append({list}, {})", self.any(next)?))
                })?;
                (format!("[{appended}]"), Binds::Literal)
            }
            (Head::Op(op), [left, right]) if let Some((symbol, binds, tighter)) = infix(*op) => {
                let left = self.at_least(if binds == Binds::Comparison { tighter } else { binds }, left)?;
                (format!("{left} {symbol} {}", self.at_least(tighter, right)?), binds)
            }
            (Head::Op(op), _) => function(self, built_in(*op).ok_or(form)?)?,
            _ => return Err(form),
        })
    }

    /// `None` if a key cannot be written.
    fn path(&mut self, base: &'f Form, steps: &[Step]) -> Option<Spelled<'f>> {
        self.at_least(Binds::Path, base).map(|base| path(base, steps)).transpose()
    }

    fn group(&mut self, source: &'f Form, item: Local, key: &'f Form, value: &str) -> Spelled<'f> {
        Ok(format!(
            "{}{{{}: {value}}}",
            self.items(Binds::Path, source)?,
            self.on_item(item, Binds::Or, key)?
        ))
    }
}

/// A pattern between slashes, unless it has a flag that JSONata lacks.
fn regex(Regex { source, flags }: &Regex) -> Option<String> {
    let (mut written, mut is_escaped) = (String::new(), false);
    for c in source.chars() {
        written.extend((c == '/' && !is_escaped).then_some('\\').into_iter().chain([c]));
        is_escaped = c == '\\' && !is_escaped;
    }
    flags
        .chars()
        .all(|flag| "im".contains(flag))
        .then(|| format!("/{}/{flags}", if written.is_empty() { "(?:)" } else { &written }))
}

/// Whether a body over a group reads the group only where one item does as well as a list of it.
pub fn reads_as_list(body: &Form) -> bool {
    let takes_items =
        matches!(body.head, Head::Op(Op::Count) | Head::Loop(..) | Head::Sort(..) | Head::Fold(..));
    let is_list = |form: &Form| matches!(form.head, Head::Local(_)) && form.kind() == Some(Kind::Array);
    let mut operands = body.operands.iter().enumerate();
    !is_list(body)
        && with_stack(|| {
            operands.all(|(at, it)| (takes_items && at == 0 && is_list(it)) || reads_as_list(it))
        })
}

pub fn is_infix(op: Op) -> bool {
    infix(op).is_some()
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
        Op::ToText => "string",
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
