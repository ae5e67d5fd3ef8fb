//! From text to the JSON that it stands for.

use std::cell::RefCell;
use std::collections::BTreeMap;

use jsonglot_api::internal::*;
use jsonglot_ir::{Entry, Error, ErrorKind, IrBuilder, Shape, Span, Syntax, nearest};
use jsonglot_value::Stop;

use super::{INFIXES, Infix, Run, leading_name};
use crate::form::Form;

/// Operators of other languages, and what is written here in their place.
const FOREIGN: [(&str, &str); 7] =
    [("===", "=="), ("!==", "!="), ("&&", "and"), ("||", "or"), ("<>", "!="), ("**", "^"), ("=", "==")];

type Parsed<'s> = Result<Syntax<'s>, Error>;

pub fn query<'s>(b: &IrBuilder<'s>, comment: &mut dyn FnMut(Span)) -> Parsed<'s> {
    let mut parser = Parser { b, at: 0, depth: 0, comments: RefCell::default() };
    let query = parser.query()?;
    if !parser.peek().is_empty() {
        return Err(parser.expected("an operator or the end"));
    }
    parser.comments.take().into_iter().for_each(|(start, end)| comment(Span::new(start, end)));
    Ok(query)
}

/// The length of the comment that a text starts with.
fn comment_len(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(text.find(['\n', '\r']).unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..].find("*/").map(|len| len + 4),
        _ => None,
    }
}

struct Parser<'p, 's> {
    b: &'p IrBuilder<'s>,
    /// The end of the last token.
    at: usize,
    depth: usize,
    /// The start and end of each comment. It is a map because looking ahead meets the same comment again.
    comments: RefCell<BTreeMap<usize, usize>>,
}

impl<'s> Parser<'_, 's> {
    fn rest(&self) -> &'s str {
        &self.b.text()[self.at..]
    }

    /// The text from the next token on.
    fn peek(&self) -> &'s str {
        let mut rest = self.rest();
        loop {
            rest = rest.trim_start_matches([' ', '\t', '\n', '\r']);
            let Some(len) = comment_len(rest) else { return rest };
            let start = self.b.text().len() - rest.len();
            self.comments.borrow_mut().insert(start, start + len);
            rest = &rest[len..];
        }
    }

    /// Where the next token starts.
    fn next(&self) -> usize {
        self.b.text().len() - self.peek().len()
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek().starts_with(token);
        if found {
            self.at = self.next() + token.len();
        }
        found
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    fn checked<T>(&self, result: Result<T, Stop>) -> Result<T, Error> {
        result.map_err(|stop| self.b.at(Span::new(self.at, self.at), || self.b.error_for(stop)))
    }

    /// The error for the next token.
    fn expected(&self, wanted: &str) -> Error {
        let (rest, name) = (self.peek(), leading_name(self.peek()));
        let foreign = FOREIGN.iter().find(|(symbol, _)| rest.starts_with(symbol));
        let other = if name.is_empty() { &rest[..rest.ceil_char_boundary(1)] } else { name };
        let token = foreign.map_or(other, |(symbol, _)| symbol);
        let found = if token.is_empty() { "the end".into() } else { format!("`{token:.40}`") };
        let meant = foreign
            .map(|(_, meant)| *meant)
            .or_else(|| nearest(name, INFIXES.iter().map(|infix| infix.symbol)));
        let span = Span::new(self.next(), self.next() + token.len());
        let error = self.b.syntax_error(span, None, format!("expected {wanted}, found {found}"));
        error.with_help(meant.map(|meant| format!("did you mean `{meant}`?")))
    }

    /// A call that runs from `start` to the last token. `head` is the token that names it.
    fn call(&self, name: &'s str, head: Span, operands: &[Syntax<'s>], start: usize) -> Parsed<'s> {
        let head = Syntax { shape: Shape::Text(name), span: head };
        let items = self.checked(self.b.heap().filled(operands.len() + 1, head))?;
        items[1..].copy_from_slice(operands);
        Ok(Syntax { shape: Shape::List(items), span: self.since(start) })
    }

    /// A whole query, one level deeper.
    fn query(&mut self) -> Parsed<'s> {
        let outer = self.depth;
        let query = self.b.heap().nest(outer, |depth| {
            self.depth = depth;
            Ok(self.pipe())
        });
        self.depth = outer;
        self.checked(query)?
    }

    fn infix(&self) -> Option<&'static Infix> {
        let rest = self.peek();
        let is_letter = |c: char| c.is_ascii_alphabetic();
        let found = INFIXES.iter().find(|infix| {
            let after = rest.strip_prefix(infix.symbol);
            after.is_some_and(|after| !(infix.symbol.ends_with(is_letter) && after.starts_with(is_letter)))
        });
        found.filter(|found| {
            !FOREIGN.iter().any(|(other, _)| other.len() > found.symbol.len() && rest.starts_with(other))
        })
    }

    /// Stages with `|` between them. A path needs none before it, so `a + b().c` is `a + b() | .c`.
    fn pipe(&mut self) -> Parsed<'s> {
        let start = self.next();
        let first = self.operation(1)?;
        let is_piped = |parser: &Self| parser.peek().starts_with('.') || parser.infix().is_some();
        if !is_piped(self) {
            return Ok(first);
        }
        let head = Span::new(self.next(), self.next() + 1);
        let mut stages =
            spliced("pipe", first, first.span.range().start == start || self.peek().starts_with('.'));
        while is_piped(self) {
            stages.push(match self.infix() {
                None => self.path()?,
                Some(_) if self.eat("|") => self.operation(1)?,
                Some(_) => {
                    let help =
                        "a path after a value ends a stage; put the two in parentheses, as in `(f().a) + 1`";
                    return Err(self.expected("`|` or the end of the pipe").with_help(Some(help.into())));
                }
            });
        }
        self.call("pipe", head, &stages, start)
    }

    /// Values and the operators between them, of this level or higher.
    fn operation(&mut self, level: u8) -> Parsed<'s> {
        // Release 5 lets any operator be repeated in a chain that opens with a parenthesis.
        let (start, may_repeat) = (self.next(), self.peek().starts_with('('));
        let mut left = self.value()?;
        while let Some(infix) = self.infix().filter(|infix| infix.level >= level) {
            let head = Span::new(self.next(), self.next() + infix.symbol.len());
            // A call in parentheses is not merged into the chain. It can be recognised because it starts after the
            // parenthesis.
            let mut operands =
                spliced(infix.name, left, infix.run == Run::Flat && left.span.range().start == start);
            loop {
                self.eat(infix.symbol);
                operands.push(self.operation(infix.level + 1)?);
                match self.infix().filter(|next| next.name == infix.name).map(|next| next.run) {
                    Some(Run::Flat) => {}
                    Some(Run::Never) if !may_repeat => {
                        let span = Span::new(self.next(), self.next() + infix.symbol.len());
                        let message = format!("`{}` cannot be repeated without parentheses", infix.symbol);
                        return Err(self.b.syntax_error(span, None, message));
                    }
                    _ => break,
                }
            }
            left = self.call(infix.name, head, &operands, start)?;
        }
        Ok(left)
    }

    fn value(&mut self) -> Parsed<'s> {
        self.at = self.next();
        let (start, rest) = (self.at, self.rest());
        let head = Span::new(start, start + 1);
        if self.eat("(") {
            let inner = self.query()?;
            if self.eat(")") { Ok(inner) } else { Err(self.expected("an operator or `)`")) }
        } else if self.eat("[") {
            let items = self.separated("]", Self::query)?;
            self.call("array", head, &items, start)
        } else if self.eat("{") {
            let entries = self.separated("}", Self::entry)?;
            let shape = self.checked(Shape::map(&entries, self.b.heap()))?;
            self.call("object", head, &[Syntax { shape, span: self.since(start) }], start)
        } else if rest.starts_with('.') {
            self.path()
        } else if rest.starts_with('"') {
            self.string()
        } else if let len @ 1.. = number_len(rest) {
            self.json(len)
        } else {
            self.named()
        }
    }

    /// A call, or one of JSON's three words.
    fn named(&mut self) -> Parsed<'s> {
        let (start, name) = (self.at, leading_name(self.rest()));
        if name.is_empty() {
            return Err(self.expected("a value"));
        }
        self.at += name.len();
        let head = self.since(start);
        if self.eat("(") {
            let operands = self.separated(")", Self::query)?;
            return self.call(name, head, &operands, start);
        }
        let shape = match name {
            "null" => Shape::Null,
            "true" | "false" => Shape::Bool(name == "true"),
            _ => {
                let is_function = crate::lower::functions().any(|function| function == name);
                let meant = if is_function { format!("{name}()") } else { format!(".{name:.40}") };
                let error = self.b.syntax_error(head, None, format!("expected a value, found `{name:.40}`"));
                return Err(error.with_help(Some(format!("did you mean `{meant}`?"))));
            }
        };
        Ok(Syntax { shape, span: head })
    }

    fn separated<T>(
        &mut self,
        close: &str,
        item: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn entry(&mut self) -> Result<Entry<'s>, Error> {
        self.at = self.next();
        let written = self.key()?.ok_or_else(|| self.expected("a key"))?;
        if !self.eat(":") {
            return Err(self.expected("`:`"));
        }
        let key = written.as_str().unwrap_or(&self.b.text()[written.span.range()]);
        Ok(Entry { key, key_span: written.span, value: self.query()? })
    }

    fn path(&mut self) -> Parsed<'s> {
        let (start, mut keys) = (self.next(), Vec::new());
        while self.eat(".") {
            let missing = "expected a name, a string or a position right after the dot";
            keys.push(
                self.key()?.ok_or_else(|| self.b.syntax_error(self.since(self.at - 1), None, missing))?,
            );
        }
        self.call("get", Span::new(start, start + 1), &keys, start)
    }

    /// The name, string or position that starts right here, if one does.
    fn key(&mut self) -> Result<Option<Syntax<'s>>, Error> {
        let (start, rest) = (self.at, self.rest());
        match (leading_name(rest), integer_len(rest)) {
            _ if rest.starts_with('"') => self.string().map(Some),
            ("", 0) => Ok(None),
            ("", len) => self.json(len).map(Some),
            (name, _) => {
                self.at += name.len();
                Ok(Some(Syntax { shape: Shape::Text(name), span: self.since(start) }))
            }
        }
    }

    fn string(&mut self) -> Parsed<'s> {
        let mut escaped = false;
        let closes = |byte| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = byte == b'\\';
                byte == b'"'
            }
        };
        self.json(self.rest().bytes().skip(1).position(closes).map_or(self.rest().len(), |inside| inside + 2))
    }

    /// The string or number of this length that starts here, which is written as in JSON.
    fn json(&mut self, len: usize) -> Parsed<'s> {
        let (span, heap) = (Span::new(self.at, self.at + len), self.b.heap());
        let parsed = Syntax::parse(&self.rest()[..len], heap, &mut |_| {});
        self.at += len;
        let error = |stop| Error::of(heap.fault(stop), ErrorKind::Syntax).at(self.b.source(), span);
        parsed.map(|scalar| Syntax { span, ..scalar }).map_err(error)
    }
}

/// The first operand of a chain. If it is a call of the same function and `may` is set, its own operands are returned
/// instead.
fn spliced<'s>(function: &str, first: Syntax<'s>, may: bool) -> Vec<Syntax<'s>> {
    match Form::of(first) {
        Form::Call(name, operands) if may && name == function => operands.to_vec(),
        _ => vec![first],
    }
}

fn digits_len(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn integer_len(text: &str) -> usize {
    if text.starts_with('0') { 1 } else { digits_len(text) }
}

/// The length of the longest JSON number that a text starts with.
fn number_len(text: &str) -> usize {
    let sign = usize::from(text.starts_with('-'));
    let mut end = match integer_len(&text[sign..]) {
        0 => return 0,
        len => sign + len,
    };
    for marks in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        if let Some(after) = marks.iter().find_map(|mark| text[end..].strip_prefix(mark))
            && digits_len(after) > 0
        {
            end = text.len() - after.len() + digits_len(after);
        }
    }
    end
}
