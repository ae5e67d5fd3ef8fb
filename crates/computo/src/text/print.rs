//! From JSON to the sugar. Whatever fits goes on one line.

use foldhash::HashSet;
use jsonglot_api::Layout;
use jsonglot_ir::{self as ir, Error, ErrorKind, IrBuilder, Shape, Syntax};
use jsonglot_value::{Stop, with_stack};

use super::{Level, infix, is_name};
use crate::form::{self, Form, WRAPPER, is_row};

type Printed = Result<String, Error>;

pub fn print<'s>(b: &IrBuilder<'s>, program: Syntax<'s>, layout: &Layout) -> Printed {
    Printer { b, layout, depth: 0, indents: 0, is_data: false, is_followed: false }.expr(program)
}

#[derive(Clone, Copy)]
struct Printer<'p, 's> {
    b: &'p IrBuilder<'s>,
    layout: &'p Layout,
    depth: usize,
    /// How many times further lines are indented.
    indents: usize,
    /// Whether arrays here are lists, whatever they start with.
    is_data: bool,
    /// Whether an operator comes next. Without parentheses, a `let`, an `if` or a lambda would absorb it.
    is_followed: bool,
}

/// The sugar's word for an operator.
fn spelled(name: &str) -> &str {
    match name {
        "&&" => "and",
        "||" => "or",
        _ => name,
    }
}

/// Whether a program reads one of these variables anywhere in it.
fn mentions(program: Syntax<'_>, names: &HashSet<&str>) -> bool {
    with_stack(|| match program.shape {
        Shape::List([head, pointer])
            if let (Some("$"), Some(pointer)) = (head.as_str(), pointer.as_str()) =>
        {
            pointer.split('/').nth(1).is_some_and(|name| names.contains(name))
        }
        Shape::List(items) => items.iter().any(|&item| mentions(item, names)),
        Shape::Map(entries) => entries.iter().any(|entry| mentions(entry.value, names)),
        _ => false,
    })
}

impl<'s> Printer<'_, 's> {
    /// The printer for a part that is indented and has a delimiter after it.
    fn inner(self) -> Self {
        Self { indents: self.indents + 1, is_followed: false, ..self }
    }

    fn data(self, is_data: bool) -> Self {
        Self { is_data, ..self }
    }

    fn form(self, program: Syntax<'s>) -> Form<'s> {
        if self.is_data { Form::Data } else { Form::of(self.b, program, WRAPPER) }
    }

    fn checked<T>(self, result: Result<T, Stop>) -> Result<T, Error> {
        result.map_err(|stop| self.b.error_for(stop))
    }

    fn lacks(self, what: &str) -> Error {
        self.b.error(ErrorKind::Translation, None, format!("the sugar syntax cannot write {what}"))
    }

    fn expr(self, program: Syntax<'s>) -> Printed {
        let heap = self.b.heap();
        self.b.at(program.span, || {
            let text =
                self.checked(heap.nest(self.depth, |depth| Ok(Self { depth, ..self }.bare(program))))??;
            self.checked(heap.charge_scan(&text)).map(|()| text)
        })
    }

    /// An operand of an operator, in parentheses if it binds looser than this.
    fn operand(self, program: Syntax<'s>, loosest: Level) -> Printed {
        let is_loose = match self.form(program) {
            Form::Call("let" | "if" | "lambda", _) => self.is_followed,
            Form::Call("-", [_]) => false,
            Form::Call("not", _) | Form::Call("and" | "or" | "&&" | "||", [_]) => Level::Not < loosest,
            Form::Call(name, _) => infix(spelled(name)).is_some_and(|(level, _)| level < loosest),
            _ => false,
        };
        if is_loose {
            Ok(format!("({})", Self { is_followed: false, ..self }.expr(program)?))
        } else {
            self.expr(program)
        }
    }

    fn bare(self, program: Syntax<'s>) -> Printed {
        let (heap, inner) = (self.b.heap(), self.inner());
        match (self.form(program), program.shape) {
            (Form::Call(name, operands), _) => self.call(spelled(name), operands),
            (Form::Wrapped(list), _) => {
                let items = list.as_list().ok_or_else(|| self.lacks("a list that is not an array"))?;
                self.enclosed("[", items.iter().map(|&item| inner.data(is_row(self.b, item)).expr(item)), "]")
            }
            (_, Shape::List(items)) => self.enclosed("[", items.iter().map(|&item| inner.expr(item)), "]"),
            (_, Shape::Map(entries)) => self.enclosed(
                "{",
                entries.iter().map(|entry| inner.data(true).member(entry.key, entry.value)),
                "}",
            ),
            _ => self.checked(program.value(heap).and_then(|value| heap.json(value, &ir::Form::STYLE))),
        }
    }

    fn member(self, key: &str, value: Syntax<'s>) -> Printed {
        Ok(format!(
            "{}: {}",
            if is_name(key) { key.into() } else { ir::Form::quoted(key) },
            self.expr(value)?
        ))
    }

    fn call(self, name: &str, operands: &[Syntax<'s>]) -> Printed {
        let inner = self.inner();
        match (name, operands) {
            ("$input" | "$inputs", []) => Ok(name.into()),
            ("$input" | "$inputs" | "$", [pointer]) if let Some(pointer) = pointer.as_str() => {
                self.reference(name, pointer)
            }
            ("let", &[bindings, body]) => self.binding(bindings, body),
            ("lambda", &[parameters, body]) if let Some(names) = form::parameters(parameters) => {
                names.iter().try_for_each(|name| self.variable(name).map(|_| ()))?;
                Ok(format!("({}) => {}", names.join(", "), self.expr(body)?))
            }
            ("if", &[test, then, otherwise]) => {
                let is_ladder = matches!(self.form(otherwise), Form::Call("if", _));
                let (test, then) = (inner.expr(test)?, inner.expr(then)?);
                let otherwise = if is_ladder { self } else { inner }.expr(otherwise)?;
                self.lines(&[format!("if {test} then {then}"), format!("else {otherwise}")])
            }
            ("obj", _) if let Some(members) = form::members(operands) => {
                if members.iter().all(|[key, _]| key.as_str().is_some()) {
                    let member = |&[key, value]: &[Syntax<'s>; 2]| {
                        inner.member(key.as_str().unwrap_or_default(), value)
                    };
                    return self.enclosed("{", members.iter().map(member), "}");
                }
                self.enclosed("obj(", members.iter().flatten().map(|&part| inner.expr(part)), ")")
            }
            ("not", &[operand]) => Ok(format!("not {}", self.operand(operand, Level::Not)?)),
            ("-", &[operand]) => match self.operand(operand, Level::Negation)? {
                // Two dashes would start a comment, and one before a number is its sign.
                text if text.starts_with('-') || operand.as_f64().is_some() => Ok(format!("-({text})")),
                text => Ok(format!("-{text}")),
            },
            ("and" | "or", &[only]) => Ok(format!("not not {}", self.operand(only, Level::Not)?)),
            ("+" | "*" | "/", &[only]) => {
                let unit = Syntax { shape: Shape::Number(u64::from(name != "+").into()), ..only };
                self.call(name, &[unit, only])
            }
            (_, [_, _, ..]) if let Some(levels) = infix(name) => self.operation(name, levels, operands),
            _ if name != "lambda" && name.split('.').all(is_name) => {
                let is_field =
                    |at: usize, operand: Syntax<'_>| name == "sort" && at > 0 && operand.as_list().is_some();
                let operands = operands
                    .iter()
                    .enumerate()
                    .map(|(at, &operand)| inner.data(is_field(at, operand)).expr(operand));
                self.enclosed(&format!("{name}("), operands, ")")
            }
            _ => Err(self.lacks(&format!("this call of `{name:.40}`"))),
        }
    }

    fn variable(self, name: &str) -> Result<&str, Error> {
        if is_name(name) { Ok(name) } else { Err(self.lacks(&format!("a variable named `{name:.40}`"))) }
    }

    /// A path, or a `get` if one of its keys cannot be a step.
    fn reference(self, operator: &str, pointer: &str) -> Printed {
        let keys =
            pointer.strip_prefix('/').ok_or_else(|| self.lacks("a pointer that does not start with /"))?;
        let (root, pointer) = match keys.split_at(keys.find('/').unwrap_or(keys.len())) {
            (name, rest) if operator == "$" => (self.variable(name)?, rest),
            _ => (operator, pointer),
        };
        let is_step = |key: &str| is_name(key) || crate::pointer::position(key).is_some();
        if pointer.split('/').skip(1).all(is_step) {
            return Ok(format!("{root}{pointer}"));
        }
        self.enclosed("get(", [root.into(), ir::Form::quoted(pointer)].into_iter().map(Ok), ")")
    }

    fn binding(self, written: Syntax<'s>, body: Syntax<'s>) -> Printed {
        let bindings = form::bindings(written).map_err(|_| self.lacks("these bindings"))?;
        let (mut earlier, mut parts) = (HashSet::default(), Vec::new());
        for (name, value) in bindings {
            // The sugar's `let` binds in sequence. That means the same as binding in parallel, unless a value would
            // then see an earlier binding.
            let is_lambda = matches!(self.form(value), Form::Call("lambda", _));
            if written.as_map().is_some() && !is_lambda && mentions(value, &earlier) {
                return Err(self
                    .b
                    .at(value.span, || self.lacks("a parallel binding that uses a sibling's name")));
            }
            earlier.insert(name);
            parts.push(format!("{} = {}", self.variable(name)?, self.inner().expr(value)?));
        }
        let bindings = match format!("let {} in", parts.join(", ")) {
            _ if parts.is_empty() => "let in".into(),
            flat if self.fits(&flat) => flat,
            _ => self.broken("let", &parts, "in")?,
        };
        self.lines(&[bindings, self.expr(body)?])
    }

    fn operation(self, symbol: &str, (level, tighter): (Level, Level), operands: &[Syntax<'s>]) -> Printed {
        let mut parts = Vec::new();
        for (at, &operand) in operands.iter().enumerate() {
            // The first operand needs no parentheses at the same precedence, unless it would merge into this chain.
            let is_same = matches!(self.form(operand), Form::Call(name, _) if spelled(name) == symbol);
            let is_followed = self.is_followed || at + 1 < operands.len();
            let printer = Self { is_followed, ..if at == 0 { self } else { self.inner() } };
            let text = printer.operand(operand, if at == 0 && !is_same { level } else { tighter })?;
            parts.push(if at == 0 { text } else { format!("{symbol} {text}") });
        }
        let flat = parts.join(" ");
        if self.fits(&flat) { Ok(flat) } else { Ok(parts.join(&self.inner().new_line(parts.len())?)) }
    }

    /// Parts on one line if they fit, and otherwise on one each.
    fn lines(self, parts: &[String]) -> Printed {
        let flat = parts.join(" ");
        if self.fits(&flat) { Ok(flat) } else { Ok(parts.join(&self.new_line(parts.len())?)) }
    }

    fn enclosed(self, open: &str, parts: impl Iterator<Item = Printed>, close: &str) -> Printed {
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let flat = format!("{open}{}{close}", parts.join(", "));
        if parts.is_empty() || self.fits(&flat) { Ok(flat) } else { self.broken(open, &parts, close) }
    }

    fn broken(self, open: &str, parts: &[String], close: &str) -> Printed {
        let (inner, outer) = (self.inner().new_line(parts.len())?, self.new_line(1)?);
        Ok(format!("{open}{inner}{}{outer}{close}", parts.join(&format!(",{inner}"))))
    }

    fn fits(self, text: &str) -> bool {
        let room =
            self.layout.width().saturating_sub(self.layout.indentation().len().saturating_mul(self.indents));
        text.chars().nth(room).is_none() && !text.contains('\n')
    }

    /// A line break and its indentation, charged to the limits for this many uses.
    fn new_line(self, uses: usize) -> Printed {
        let size = self.layout.indentation().len().saturating_mul(self.indents);
        self.checked(self.b.heap().hold(size.saturating_mul(uses)))?;
        Ok(format!("\n{}", self.layout.indentation().repeat(self.indents)))
    }
}
