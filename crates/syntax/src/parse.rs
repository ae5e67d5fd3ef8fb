//! Parsing a program that is written as JSON. Unlike data, it may have `//` and `/* */` comments.

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use jsonglot_value::read::token::{self, byte};
use jsonglot_value::read::{Expected, Flaw};
use jsonglot_value::{Cause, Fault, Heap, Limit, Stop};

use crate::{Entry, Shape, Span, Syntax};

/// One operator can take this many levels of JSON, so the depth limit is multiplied by it.
const LEVELS_PER_OPERATOR: usize = 4;

impl<'s> Syntax<'s> {
    /// Parses a whole text, telling `comment` where each comment is. A fault has the offset at which it stands.
    pub fn parse(text: &'s str, heap: &'s Heap, comment: &mut dyn FnMut(Span)) -> Result<Self, Stop> {
        let mut parser = Parser { text, at: 0, heap, comment };
        let syntax = parser.value(0)?;
        parser.peek()?;
        parser.check(if parser.at == text.len() { Ok(syntax) } else { Err(Expected::End.at(parser.at)) })
    }
}

impl<'s> Shape<'s> {
    /// An object of these entries. A repeated key keeps its first place and its last value.
    pub fn map(entries: &[Entry<'s>], heap: &'s Heap) -> Result<Self, Stop> {
        if entries.len() < 2 {
            return Ok(Shape::Map(heap.copy(entries)?));
        }
        let by_key: IndexMap<_, _, RandomState> = entries.iter().map(|&entry| (entry.key, entry)).collect();
        let mut distinct = heap.list(by_key.len())?;
        by_key.into_values().try_for_each(|entry| distinct.push(entry))?;
        Ok(Shape::Map(distinct.finish()))
    }
}

struct Parser<'s, 'c> {
    text: &'s str,
    at: usize,
    heap: &'s Heap,
    comment: &'c mut dyn FnMut(Span),
}

impl<'s> Parser<'s, '_> {
    fn check<T>(&self, token: Result<T, Flaw>) -> Result<T, Stop> {
        token.map_err(|flaw| flaw.stop(self.text, self.heap))
    }

    /// Passes white space and comments, and gives the next byte.
    #[inline]
    fn peek(&mut self) -> Result<u8, Stop> {
        loop {
            let next;
            (self.at, next) = token::space(self.text.as_bytes(), self.at);
            if next != b'/' {
                return Ok(next);
            }
            let rest = &self.text[self.at..];
            let len = match byte(rest.as_bytes(), 1) {
                b'/' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                b'*' => match rest[2..].find("*/") {
                    Some(len) => len + 4,
                    None => return Err(self.stop(Fault::new(Cause::Syntax, "a comment is never closed"))),
                },
                _ => return Ok(next),
            };
            (self.comment)(Span::new(self.at, self.at + len));
            self.at += len;
        }
    }

    fn stop(&self, fault: Fault) -> Stop {
        self.heap.stop(Fault { offset: Some(self.at), ..fault })
    }

    fn expect(&mut self, wanted: u8, expected: Expected) -> Result<(), Stop> {
        let found = self.peek()? == wanted;
        self.check(if found { Ok(()) } else { Err(expected.at(self.at)) })
    }

    fn value(&mut self, depth: usize) -> Result<Syntax<'s>, Stop> {
        let (first, bytes, heap) = (self.peek()?, self.text.as_bytes(), self.heap);
        let start = self.at;
        let shape;
        (shape, self.at) = match first {
            b'[' | b'{' if depth / LEVELS_PER_OPERATOR >= heap.max_depth() => {
                return Err(self.stop(heap.fault(heap.exceed(Limit::Depth))));
            }
            b'[' => (heap.with_stack(|| self.list(depth + 1))?, self.at),
            b'{' => (heap.with_stack(|| self.map(depth + 1))?, self.at),
            b'"' => heap.read_string(self.text, start).map(|(text, end)| (Shape::Text(text), end))?,
            b'0'..=b'9' | b'-' => {
                self.check(token::number(bytes, start)).map(|(end, n)| (Shape::Number(n), end))?
            }
            b'n' => (Shape::Null, self.check(token::word(bytes, start, b"null"))?),
            b't' => (Shape::Bool(true), self.check(token::word(bytes, start, b"true"))?),
            _ => (Shape::Bool(false), self.check(token::word(bytes, start, b"false"))?),
        };
        Ok(Syntax { shape, span: Span::new(start, self.at) })
    }

    /// The entries of the container that opens here.
    fn entries<T: Copy>(
        &mut self,
        (closer, expected): (u8, Expected),
        entry: impl Fn(&mut Self) -> Result<T, Stop>,
    ) -> Result<&'s [T], Stop> {
        let mut entries = self.heap.list(2)?;
        self.at += 1;
        if self.peek()? != closer {
            entries.push(entry(self)?)?;
            while self.peek()? == b',' {
                self.at += 1;
                entries.push(entry(self)?)?;
            }
        }
        self.expect(closer, expected)?;
        self.at += 1;
        Ok(entries.finish())
    }

    fn list(&mut self, depth: usize) -> Result<Shape<'s>, Stop> {
        self.entries((b']', Expected::CommaOrBracket), |parser| parser.value(depth)).map(Shape::List)
    }

    fn map(&mut self, depth: usize) -> Result<Shape<'s>, Stop> {
        let entries = self.entries((b'}', Expected::CommaOrBrace), |parser| {
            parser.expect(b'"', Expected::Key)?;
            let (key, end) = parser.heap.read_string(parser.text, parser.at)?;
            let key_span = Span::new(std::mem::replace(&mut parser.at, end), end);
            parser.expect(b':', Expected::Colon)?;
            parser.at += 1;
            Ok(Entry { key, key_span, value: parser.value(depth)? })
        })?;
        Shape::map(entries, self.heap)
    }
}
