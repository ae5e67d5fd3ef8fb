//! From JSON to text. A part is broken over lines if it is itself longer than the width, wherever it starts.

use jsonglot_api::Layout;
use jsonglot_ir::{Entry, Error, ErrorKind, IrBuilder, Shape, Syntax};
use jsonglot_value::{Stop, quote};

use super::{INFIXES, Infix, Run, leading_name};
use crate::form::{Form, is_literal_list};

type Printed = Result<String, Error>;

pub fn print<'s>(b: &IrBuilder<'s>, query: Syntax<'s>, layout: &Layout) -> Printed {
    Printer { b, layout, depth: 0, level: 0, is_data: false }.query(query)
}

#[derive(Clone, Copy)]
struct Printer<'p, 's> {
    b: &'p IrBuilder<'s>,
    layout: &'p Layout,
    depth: usize,
    /// How many times further lines are indented.
    level: usize,
    /// Whether this is within the old literal list of `in`.
    is_data: bool,
}

/// The operator that a query is printed with, and its operands.
fn operation<'s>(query: Syntax<'s>) -> Option<(&'static Infix, &'s [Syntax<'s>])> {
    let (name, operands) = match Form::of(query) {
        Form::Call(name, operands) => (name, operands),
        Form::Pipe(stages) => ("pipe", stages),
        _ => return None,
    };
    let infix = INFIXES.iter().find(|infix| infix.name == name)?;
    (operands.len() == 2 || (operands.len() > 2 && infix.run != Run::Never)).then_some((infix, operands))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && leading_name(text) == text
}

fn key(key: &str) -> String {
    let mut text = String::new();
    if is_name(key) {
        text.push_str(key)
    } else {
        quote(key, &mut text)
    }
    text
}

/// A key or a position as a step of a path, if it can be written as one.
fn step(step: Syntax<'_>) -> Option<String> {
    match step.shape {
        Shape::Text(name) => Some(format!(".{}", key(name))),
        Shape::Number(number) => number.to_integer().filter(|at| *at >= 0).map(|at| format!(".{at}")),
        _ => None,
    }
}

impl<'s> Printer<'_, 's> {
    fn inner(self) -> Self {
        Self { level: self.level + 1, ..self }
    }

    fn query(self, query: Syntax<'s>) -> Printed {
        let heap = self.b.heap();
        self.b.at(query.span, || {
            let text =
                self.checked(heap.nest(self.depth, |depth| Ok(Self { depth, ..self }.form(query))))??;
            self.checked(heap.charge_scan(&text)).map(|()| text)
        })
    }

    fn checked<T>(self, result: Result<T, Stop>) -> Result<T, Error> {
        result.map_err(|stop| self.b.error_for(stop))
    }

    fn form(self, query: Syntax<'s>) -> Printed {
        if let Some(items) = query.as_list().filter(|_| self.is_data) {
            return self.list("[", items, "]");
        }
        if let Some((infix, operands)) = operation(query) {
            return self.operation(infix, operands);
        }
        let heap = self.b.heap();
        match Form::of(query) {
            Form::Literal => {
                self.checked(query.value(heap).and_then(|value| heap.json(value, &jsonglot_ir::Form::STYLE)))
            }
            Form::Object(entries) | Form::Call("object", &[Syntax { shape: Shape::Map(entries), .. }]) => {
                self.object(entries)
            }
            Form::Pipe(stages) => self.call("pipe", stages),
            Form::Call("array", items) => self.list("[", items, "]"),
            Form::Call("get", steps @ [_, ..])
                if let Some(path) = steps.iter().copied().map(step).collect() =>
            {
                Ok(path)
            }
            Form::Call("exists", &[old]) if let Some(name) = old.as_str() => {
                Ok(format!("exists(.{})", key(name)))
            }
            Form::Call(name, operands) => self.call(name, operands),
        }
    }

    fn call(self, name: &str, operands: &[Syntax<'s>]) -> Printed {
        if !is_name(name) {
            let message = format!("this call of `{name:.40}` cannot be written as text");
            return Err(self.b.error(ErrorKind::Translation, None, message));
        }
        match operands {
            &[only] => Ok(format!("{name}({})", self.query(only)?)),
            _ => self.list(&format!("{name}("), operands, ")"),
        }
    }

    fn list(self, open: &str, items: &[Syntax<'s>], close: &str) -> Printed {
        let items = items.iter().map(|&item| self.inner().query(item)).collect::<Result<Vec<_>, _>>()?;
        self.enclosed([open, close], "", &items)
    }

    fn object(self, entries: &[Entry<'s>]) -> Printed {
        let member =
            |entry: &Entry<'s>| Ok(format!("{}: {}", key(entry.key), self.inner().query(entry.value)?));
        self.enclosed(["{", "}"], " ", &entries.iter().map(member).collect::<Result<Vec<_>, Error>>()?)
    }

    fn enclosed(self, [open, close]: [&str; 2], padding: &str, parts: &[String]) -> Printed {
        if parts.is_empty() {
            return Ok(format!("{open}{close}"));
        }
        let flat = format!("{open}{padding}{}{padding}{close}", parts.join(", "));
        if self.fits(&flat) {
            return Ok(flat);
        }
        let (inner, outer) = (self.inner().new_line(parts.len())?, self.new_line(1)?);
        Ok(format!("{open}{inner}{}{outer}{close}", parts.join(&format!(",{inner}"))))
    }

    fn operation(self, infix: &Infix, operands: &[Syntax<'s>]) -> Printed {
        let mut parts = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let is_data =
                position == 1 && matches!(infix.name, "in" | "not in") && is_literal_list(self.b, operand);
            let text = Self { is_data, ..self.inner() }.query(operand)?;
            let is_loose = match (operation(operand), Form::of(operand)) {
                (Some((inner, _)), _) if inner.level == infix.level => {
                    position > 0 || (inner.name == infix.name && infix.run != Run::Left)
                }
                (Some((inner, _)), _) => inner.level < infix.level,
                // The parser would splice `and(x)` into a run of `and`.
                (None, Form::Call(name, _)) => position == 0 && infix.run == Run::Flat && name == infix.name,
                (None, form) => position == 0 && infix.name == "pipe" && matches!(form, Form::Pipe(_)),
            };
            parts.push(if is_loose && !is_data { format!("({text})") } else { text });
        }
        let flat = parts.join(&format!(" {} ", infix.symbol));
        if self.fits(&flat) {
            return Ok(flat);
        }
        Ok(parts.join(&format!("{}{} ", self.inner().new_line(parts.len())?, infix.symbol)))
    }

    fn fits(self, text: &str) -> bool {
        text.encode_utf16().nth(self.layout.width()).is_none()
    }

    /// A line break and its indentation, charged to the limits for this many uses.
    fn new_line(self, uses: usize) -> Printed {
        let size = self.layout.indentation().len().saturating_mul(self.level);
        self.checked(self.b.heap().hold(size.saturating_mul(uses)))?;
        Ok(format!("\n{}", self.layout.indentation().repeat(self.level)))
    }
}
