//! Laying out JSON: whatever fits goes on one line, and comments stay where they were.

use jsonglot_ir::{Error, Form, IrBuilder, Shape, Span, Syntax};
use jsonglot_value::{Stop, Value, quote, with_stack};

use super::Layout;

/// The program as JSON. If its spans are of JSON text, it is `verbatim`, and numbers keep their spelling.
pub fn print(
    b: &IrBuilder<'_>,
    program: Syntax<'_>,
    comments: &[Span],
    verbatim: bool,
    layout: &Layout,
) -> Result<String, Error> {
    let mut printer = Printer { b, layout, comments, verbatim, out: String::new() };
    printer.comments_before(program.span.range().start, 0);
    printer.value(program, 0).map_err(|stop| b.error_for(stop))?;
    printer.new_line(0);
    printer.comments_before(usize::MAX, 0);
    Ok(printer.out.trim_end().into())
}

struct Printer<'p, 's> {
    b: &'p IrBuilder<'s>,
    layout: &'p Layout,
    /// Those still to be printed.
    comments: &'p [Span],
    verbatim: bool,
    out: String,
}

/// An item, or a member with its key.
type Part<'s> = (Option<&'s str>, Syntax<'s>);

/// The parts of a container, and its brackets.
fn parts<'s>(syntax: Syntax<'s>) -> Option<(impl Iterator<Item = Part<'s>>, [char; 2])> {
    let (items, entries, brackets) = match syntax.shape {
        Shape::List(items) => (items, &[][..], ['[', ']']),
        Shape::Map(entries) => (&[][..], entries, ['{', '}']),
        _ => return None,
    };
    let entries = entries.iter().map(|entry| (Some(entry.key), entry.value));
    Some((items.iter().map(|&item| (None, item)).chain(entries), brackets))
}

impl Printer<'_, '_> {
    fn new_line(&mut self, level: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(self.layout.indentation(), level));
    }

    fn has_comment_before(&self, offset: usize) -> bool {
        self.comments.first().is_some_and(|comment| comment.range().start < offset)
    }

    fn comments_before(&mut self, offset: usize, level: usize) {
        while self.has_comment_before(offset) {
            self.out.push_str(&self.b.text()[self.comments[0].range()]);
            self.comments = &self.comments[1..];
            self.new_line(level);
        }
    }

    fn key(&mut self, key: Option<&str>) {
        if let Some(key) = key {
            quote(key, &mut self.out);
            self.out.push_str(": ");
        }
    }

    /// Writes a value on the current line, and says whether that stayed shorter than `end`.
    fn flat(&mut self, syntax: Syntax<'_>, end: usize) -> bool {
        if let Some((parts, [open, close])) = parts(syntax) {
            self.out.push(open);
            for (position, (key, value)) in parts.enumerate() {
                self.out.push_str(if position > 0 { ", " } else { "" });
                self.key(key);
                if self.out.len() > end || !with_stack(|| self.flat(value, end)) {
                    return false;
                }
            }
            self.out.push(close);
        }
        match syntax.shape {
            Shape::Null => self.out.push_str("null"),
            Shape::Bool(truth) => self.out.push_str(if truth { "true" } else { "false" }),
            Shape::Number(_) if self.verbatim => self.out.push_str(&self.b.text()[syntax.span.range()]),
            Shape::Number(number) if number.to_f64() == 0.0 => self.out += &Form::json(Value::number(number)),
            Shape::Number(number) => number.write(&mut self.out),
            Shape::Text(text) => quote(text, &mut self.out),
            Shape::List(_) | Shape::Map(_) => {}
        }
        self.out.len() <= end
    }

    fn value(&mut self, syntax: Syntax<'_>, level: usize) -> Result<(), Stop> {
        let (start, heap, end) = (self.out.len(), self.b.heap(), syntax.span.range().end);
        let line = self.out.rfind('\n').map_or(0, |at| at + 1);
        heap.afford(start)?;
        let commented = self.has_comment_before(end);
        let fits = self.flat(syntax, line.saturating_add(self.layout.width()));
        let Some((parts, [open, close])) = parts(syntax).filter(|_| commented || !fits) else {
            return Ok(());
        };
        self.out.truncate(start);
        self.out.push(open);
        // An operator stays beside its bracket: `{"and": [` and `["pipe",`.
        let hugs = !commented
            && syntax.as_map().is_some_and(|entries| entries.len() == 1)
            && start - line < self.layout.width() / 2;
        let (inner, mut broken) = (level + usize::from(!hugs), false);
        for (position, (key, value)) in parts.enumerate() {
            self.out.push_str(if position > 0 { "," } else { "" });
            let is_name = position == 0 && !commented && key.is_none() && value.as_str().is_some();
            if !hugs && !is_name {
                broken = true;
                self.new_line(inner);
                self.comments_before(value.span.range().start, inner);
            }
            self.key(key);
            heap.with_stack(|| self.value(value, inner))?;
        }
        if self.has_comment_before(end) {
            self.new_line(inner);
            self.comments_before(end, inner);
            self.out.truncate(self.out.trim_end().len());
            broken = true;
        }
        if broken {
            self.new_line(level);
        }
        self.out.push(close);
        Ok(())
    }
}
