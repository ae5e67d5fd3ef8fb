//! From the sugar's tokens to the JSON that they stand for.

use jsonglot_api::internal::*;
use jsonglot_ir::{Entry, Error, IrBuilder, Shape, Span, Syntax, nearest};
use jsonglot_value::Stop;

use super::lex::Token;
use super::{KEYWORDS, Level, infix, is_name};
use crate::form::{WRAPPER, are_pairs};

/// Operators of other languages, and what is written here in their place.
const FOREIGN: [(&str, &str); 6] =
    [("===", "=="), ("!==", "!="), ("&&", "and"), ("||", "or"), ("!", "not"), ("=", "==")];

type Parsed<'s> = Result<Syntax<'s>, Error>;

pub fn program<'s>(b: &IrBuilder<'s>, tokens: &[Token<'s>]) -> Parsed<'s> {
    let mut parser = Parser { b, tokens, last: Span::default(), depth: 0 };
    let program = parser.nested(Level::Or)?;
    if parser.peek().text.is_empty() { Ok(program) } else { Err(parser.expected("an operator or the end")) }
}

struct Parser<'p, 's> {
    b: &'p IrBuilder<'s>,
    /// Those still to be read.
    tokens: &'p [Token<'s>],
    /// The last one that was.
    last: Span,
    depth: usize,
}

fn text(text: &str, span: Span) -> Syntax<'_> {
    Syntax { shape: Shape::Text(text), span }
}

fn touches(left: Span, right: Span) -> bool {
    left.range().end == right.range().start
}

impl<'s> Parser<'_, 's> {
    fn peek(&self) -> Token<'s> {
        self.tokens.first().copied().unwrap_or(Token { text: "", span: self.last, literal: None })
    }

    fn advance(&mut self) -> Token<'s> {
        let token = self.peek();
        (self.tokens, self.last) = (self.tokens.get(1..).unwrap_or_default(), token.span);
        token
    }

    fn eat(&mut self, wanted: &str) -> bool {
        (self.peek().text == wanted).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, wanted: &str) -> Result<(), Error> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    /// The error for the next token.
    fn expected(&self, wanted: &str) -> Error {
        let Token { text, span, .. } = self.peek();
        let found = if text.is_empty() { "the end".into() } else { format!("`{text:.40}`") };
        let foreign = FOREIGN.iter().find(|(symbol, _)| *symbol == text).map(|(_, meant)| *meant);
        let words = KEYWORDS.into_iter().chain(["$input", "$inputs"]).filter(|_| !KEYWORDS.contains(&text));
        let help = foreign.or_else(|| nearest(text, words)).map(|meant| format!("did you mean `{meant}`?"));
        self.b.syntax_error(span, None, format!("expected {wanted}, found {found}")).with_help(help)
    }

    fn checked<T>(&self, result: Result<T, Stop>) -> Result<T, Error> {
        result.map_err(|stop| self.b.at(self.last, || self.b.error_for(stop)))
    }

    /// An array that runs from `start` to the last token.
    fn list(&self, start: Span, items: &[Syntax<'s>]) -> Parsed<'s> {
        Ok(Syntax { shape: Shape::List(self.checked(self.b.heap().copy(items))?), span: start.to(self.last) })
    }

    /// The JSON for a call of the operator that a token names.
    fn call(&self, start: Span, name: Token<'s>, operands: &[Syntax<'s>]) -> Parsed<'s> {
        self.list(start, &[&[text(name.text, name.span)], operands].concat())
    }

    /// An operation, one level deeper.
    fn nested(&mut self, level: Level) -> Parsed<'s> {
        let outer = self.depth;
        let nested = self.b.heap().nest(outer, |depth| {
            self.depth = depth;
            Ok(self.operation(level))
        });
        self.depth = outer;
        self.checked(nested)?
    }

    /// Parses operands and the operators between them, of this precedence or higher. A chain of one operator becomes
    /// one call.
    fn operation(&mut self, loosest: Level) -> Parsed<'s> {
        let start = self.peek().span;
        let mut left = self.operand()?;
        while let Some((_, tighter)) = infix(self.peek().text).filter(|(level, _)| *level >= loosest) {
            let (operator, mut operands) = (self.peek(), vec![left]);
            while self.peek().text == operator.text {
                let (before, symbol) = (self.last, self.advance());
                if symbol.text == "/"
                    && (touches(before, symbol.span) || touches(symbol.span, self.peek().span))
                {
                    let message =
                        "division needs a space on both sides, and a path has none and starts at a variable";
                    return Err(self.b.syntax_error(symbol.span, None, message));
                }
                operands.push(self.operation(tighter)?);
            }
            left = self.call(start, operator, &operands)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<'s> {
        let token @ Token { span, .. } = self.peek();
        let is_call = self.tokens.get(1).is_some_and(|next| next.text == "(" && touches(span, next.span));
        let parse: fn(&mut Self, Token<'s>) -> Parsed<'s> = match token.text {
            "null" | "true" | "false" => Self::scalar,
            _ if token.literal.is_some() => Self::scalar,
            "not" | "-" => Self::prefixed,
            "let" => Self::binding,
            "if" => Self::condition,
            "(" if self.is_lambda() => Self::lambda,
            "(" => Self::group,
            "[" => Self::array,
            "{" => Self::object,
            "$input" | "$inputs" => Self::reference,
            name if is_call && name.split('.').all(is_name) => Self::application,
            name if is_name(name) => Self::reference,
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        parse(self, token)
    }

    fn scalar(&mut self, token: Token<'s>) -> Parsed<'s> {
        let word = if token.text == "null" { Shape::Null } else { Shape::Bool(token.text == "true") };
        Ok(Syntax { shape: token.literal.unwrap_or(word), span: token.span })
    }

    fn prefixed(&mut self, operator: Token<'s>) -> Parsed<'s> {
        if let ("-", Some(Shape::Number(number))) = (operator.text, self.peek().literal) {
            let shape = Shape::Number(number.negated());
            return Ok(Syntax { shape, span: operator.span.to(self.advance().span) });
        }
        let operand = self.nested(if operator.text == "-" { Level::Negation } else { Level::Not })?;
        self.call(operator.span, operator, &[operand])
    }

    fn name(&mut self, wanted: &str) -> Parsed<'s> {
        let token = self.peek();
        if is_name(token.text) {
            Ok(text(token.text, self.advance().span))
        } else {
            Err(self.expected(wanted))
        }
    }

    fn binding(&mut self, keyword: Token<'s>) -> Parsed<'s> {
        let (start, mut pairs) = (self.peek().span, Vec::new());
        while self.peek().text != "in" {
            let name = self.name("a name or `in`")?;
            self.expect("=")?;
            let value = self.nested(Level::Or)?;
            pairs.push(self.list(name.span, &[name, value])?);
            self.eat(",");
        }
        let pairs = self.list(start, &pairs)?;
        self.advance();
        let body = self.nested(Level::Or)?;
        self.call(keyword.span, keyword, &[pairs, body])
    }

    fn condition(&mut self, keyword: Token<'s>) -> Parsed<'s> {
        let test = self.nested(Level::Or)?;
        let then = self.expect("then").and_then(|()| self.nested(Level::Or))?;
        let otherwise = self.expect("else").and_then(|()| self.nested(Level::Or))?;
        self.call(keyword.span, keyword, &[test, then, otherwise])
    }

    /// Whether the parenthesis that comes next opens a lambda's parameters.
    fn is_lambda(&self) -> bool {
        let after = self
            .tokens
            .iter()
            .skip(1)
            .map(|token| token.text)
            .skip_while(|&text| text == "," || is_name(text));
        after.take(2).eq([")", "=>"])
    }

    fn lambda(&mut self, open: Token<'s>) -> Parsed<'s> {
        let names = self.separated(")", |parser| parser.name("a parameter's name"))?;
        let parameters = self.list(open.span, &names)?;
        let arrow = self.advance();
        let body = self.nested(Level::Or)?;
        self.call(open.span, Token { text: "lambda", ..arrow }, &[parameters, body])
    }

    fn group(&mut self, open: Token<'s>) -> Parsed<'s> {
        let inner = self.nested(Level::Or)?;
        self.expect(")")?;
        match inner.as_list() {
            Some(&[head, ref pointer @ ..])
                if self.is_step()
                    && let Some(name @ ("$" | "$input" | "$inputs")) = head.as_str() =>
            {
                let pointer = pointer.first().and_then(|pointer| pointer.as_str()).unwrap_or_default();
                self.path(Token { text: name, ..open }, pointer.into())
            }
            _ => Ok(inner),
        }
    }

    fn reference(&mut self, name: Token<'s>) -> Parsed<'s> {
        match name.text {
            "$input" | "$inputs" => self.path(name, String::new()),
            variable => self.path(Token { text: "$", ..name }, format!("/{variable}")),
        }
    }

    /// Whether a slash comes next, with no space on either side.
    fn is_step(&self) -> bool {
        matches!(self.tokens, [slash, next, ..] if slash.text == "/" && touches(self.last, slash.span) && touches(slash.span, next.span))
    }

    /// A call of `root` with the pointer so far and any steps that follow.
    fn path(&mut self, root: Token<'s>, mut pointer: String) -> Parsed<'s> {
        while self.is_step() {
            self.advance();
            if !is_name(self.peek().text) && !matches!(self.peek().literal, Some(Shape::Number(_))) {
                let help = "for any other key, write `get(value, \"/key\")`";
                return Err(self.expected("a name or a position").with_help(Some(help.into())));
            }
            pointer.extend(["/", self.advance().text]);
        }
        let pointer = text(self.checked(self.b.heap().str(&pointer))?, root.span.to(self.last));
        self.call(root.span, root, (pointer.as_str() != Some("")).then_some(pointer).as_slice())
    }

    fn separated<T>(
        &mut self,
        close: &str,
        item: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek().text != close {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn application(&mut self, name: Token<'s>) -> Parsed<'s> {
        self.advance();
        let mut operands = self.separated(")", |parser| parser.nested(Level::Or))?;
        // As JSON, `obj(car(a), car(b))` would be misread as two pairs with the key "car", so it is wrapped as one
        // pair.
        if let ("obj", true, (pairs, [])) = (name.text, are_pairs(&operands), operands.as_chunks::<2>()) {
            operands = pairs.iter().map(|pair| self.list(pair[0].span, pair)).collect::<Result<_, _>>()?;
        }
        self.call(name.span, name, &operands)
    }

    fn array(&mut self, open: Token<'s>) -> Parsed<'s> {
        let items = self.separated("]", |parser| parser.nested(Level::Or))?;
        self.map(open, &[Entry { key: WRAPPER, key_span: open.span, value: self.list(open.span, &items)? }])
    }

    fn map(&self, open: Token<'s>, entries: &[Entry<'s>]) -> Parsed<'s> {
        Ok(Syntax { shape: self.checked(Shape::map(entries, self.b.heap()))?, span: open.span.to(self.last) })
    }

    /// A plain object if it has nothing to evaluate, and otherwise a call of `obj`.
    fn object(&mut self, open: Token<'s>) -> Parsed<'s> {
        let entries = self.separated("}", Self::entry)?;
        let is_marked =
            |entries: &[Entry<'_>]| !entries.is_empty() && entries.iter().all(|entry| entry.key == WRAPPER);
        let is_data = |value: Syntax<'_>| value.as_list().is_none() && !value.as_map().is_some_and(is_marked);
        if !is_marked(&entries) && entries.iter().all(|entry| is_data(entry.value)) {
            return self.map(open, &entries);
        }
        let operands: Vec<_> =
            entries.iter().flat_map(|entry| [text(entry.key, entry.key_span), entry.value]).collect();
        self.call(open.span, Token { text: "obj", ..open }, &operands)
    }

    fn entry(&mut self) -> Result<Entry<'s>, Error> {
        let key = match self.peek().literal {
            Some(Shape::Text(key)) => text(key, self.advance().span),
            _ => self.name("a key")?,
        };
        self.expect(":")?;
        Ok(Entry {
            key: key.as_str().unwrap_or_default(),
            key_span: key.span,
            value: self.nested(Level::Or)?,
        })
    }
}
