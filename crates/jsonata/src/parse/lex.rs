//! From text to tokens.

use jsonglot_ir::{Error, IrBuilder, Span};
use jsonglot_value::{Demand, Number};

/// The longer ones come first.
const SYMBOLS: [&str; 33] = [
    "..", ":=", "!=", ">=", "<=", "**", "~>", "?:", "??", ".", "[", "]", "{", "}", "(", ")", ",", "@", "#",
    ";", ":", "?", "+", "-", "*", "/", "%", "|", "=", "<", ">", "^", "&",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'s> {
    Symbol(&'s str),
    /// A name as it is written, which may be a keyword.
    Word(&'s str),
    /// A name in backticks.
    Quoted(&'s str),
    Variable(&'s str),
    Text(&'s str),
    Number(Number),
    End,
}

pub struct Lexer<'l, 's> {
    b: &'l IrBuilder<'s>,
    text: &'s str,
    at: usize,
    pub comments: Vec<Span>,
    /// Whether `«` opens a template. If not, it starts a name.
    has_guillemets: bool,
}

/// What ends a stretch of a template's text.
pub enum Ending {
    /// `{`, which an expression follows.
    Brace,
    Template,
}

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r' | '\u{b}')
}

pub fn ends_name(c: char) -> bool {
    is_space(c) || ".[]{}(),@#;:?+-*/%|=<>^&!~".contains(c)
}

impl<'l, 's> Lexer<'l, 's> {
    pub fn new(b: &'l IrBuilder<'s>, has_guillemets: bool) -> Self {
        Self { b, text: b.text(), at: 0, comments: Vec::new(), has_guillemets }
    }

    fn rest(&self) -> &'s str {
        &self.text[self.at..]
    }

    fn take(&mut self, len: usize) -> &'s str {
        self.at += len;
        &self.text[self.at - len..self.at]
    }

    fn error(&self, len: usize, code: &str, message: &str) -> Error {
        let span = Span::new(self.at, self.text.ceil_char_boundary(self.at + len));
        self.b.syntax_error(span, Some(code), message)
    }

    pub fn next(&mut self) -> Result<(Token<'s>, Span), Error> {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches(is_space).len();
            let Some(comment) = self.rest().strip_prefix("/*") else { break };
            let len = comment.find("*/").ok_or_else(|| self.error(2, "S0106", "this comment has no end"))?;
            self.comments.push(Span::new(self.at, self.at + len + 4));
            self.at += len + 4;
        }
        let start = self.at;
        self.token().map(|token| (token, Span::new(start, self.at)))
    }

    fn token(&mut self) -> Result<Token<'s>, Error> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Ok(Token::End) };
        match first {
            '"' | '\'' => self.string(first).map(Token::Text),
            '0'..='9' => self.number().map(Token::Number),
            '«' if self.has_guillemets => Ok(Token::Symbol(self.take(first.len_utf8()))),
            '`' => match rest[1..].find('`') {
                Some(len) => Ok(Token::Quoted(&self.take(len + 2)[1..=len])),
                None => Err(self.error(1, "S0105", "this name has no closing backtick")),
            },
            _ if ends_name(first) => match SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
                Some(symbol) => Ok(Token::Symbol(self.take(symbol.len()))),
                None => Err(self.error(1, "S0204", &format!("`{first}` is not an operator"))),
            },
            _ => {
                let word = self.take(rest.find(ends_name).unwrap_or(rest.len()));
                Ok(word.strip_prefix('$').map_or(Token::Word(word), Token::Variable))
            }
        }
    }

    fn number(&mut self) -> Result<Number, Error> {
        let rest = self.rest();
        let digits =
            |at: usize| rest.get(at..).unwrap_or_default().bytes().take_while(u8::is_ascii_digit).count();
        let mut len = if rest.starts_with('0') { 1 } else { digits(0) };
        if rest[len..].starts_with('.') && digits(len + 1) > 0 {
            len += 1 + digits(len + 1);
        }
        if rest[len..].starts_with(['e', 'E']) {
            let exponent = len + 1 + usize::from(rest[len + 1..].starts_with(['+', '-']));
            len = if digits(exponent) > 0 { exponent + digits(exponent) } else { len };
        }
        let number =
            self.b.heap().read(&rest[..len], &Demand::whole()).ok().and_then(|read| read.as_number());
        let number = number.filter(|number| number.to_f64().is_finite());
        number.ok_or_else(|| self.error(len, "S0102", "this number is too large")).inspect(|_| self.at += len)
    }

    fn string(&mut self, quote: char) -> Result<&'s str, Error> {
        let (start, mut unescaped) = (self.at, String::new());
        self.at += 1;
        loop {
            let Some(len) = self.rest().find([quote, '\\']) else {
                self.at = start;
                return Err(self.error(1, "S0101", "this string has no closing quote"));
            };
            let plain = self.take(len);
            if self.rest().starts_with('\\') {
                unescaped.push_str(plain);
                unescaped.push(self.escape()?);
                continue;
            }
            self.at += 1;
            if unescaped.is_empty() {
                return Ok(plain);
            }
            return self.b.heap().str(&(unescaped + plain)).map_err(|stop| self.b.error_for(stop));
        }
    }

    /// Takes a text if it comes next, with no space before it.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    /// Where the last thing taken ends.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Takes a stretch of the text of the template that was opened at `opener`, and what ends it.
    pub fn template_text(&mut self, opener: Span, closer: &str) -> Result<(&'s str, Ending), Error> {
        let mut text = String::new();
        let ending = loop {
            let mut next = self.rest().chars();
            match (next.next(), next.next()) {
                _ if self.eat(closer) => break Ending::Template,
                _ if self.eat("{") => break Ending::Brace,
                (Some('\\'), Some(c @ ('{' | '}' | '<' | '>' | '«' | '»'))) => {
                    text.push_str(&self.take(1 + c.len_utf8())[1..]);
                }
                (Some('\\'), _) => text.push(self.escape()?),
                (Some('}'), _) => return Err(self.error(1, "S0108", "in a template, `}` is written `\\}`")),
                (Some(c), _) => text.push_str(self.take(c.len_utf8())),
                (None, _) => {
                    let message = format!("this template has no closing `{closer}`");
                    return Err(self.b.syntax_error(opener, Some("S0107"), message));
                }
            }
        };
        Ok((self.b.heap().str(&text).map_err(|stop| self.b.error_for(stop))?, ending))
    }

    fn escape(&mut self) -> Result<char, Error> {
        let rest = self.rest();
        let unit = |at: usize| {
            let digits = rest.get(at..at + 6)?.strip_prefix("\\u")?;
            u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
        };
        let (escaped, len) = match rest[1..].chars().next() {
            Some(c @ ('"' | '\\' | '/')) => (c, 2),
            Some('b') => ('\u{8}', 2),
            Some('f') => ('\u{c}', 2),
            Some('n') => ('\n', 2),
            Some('r') => ('\r', 2),
            Some('t') => ('\t', 2),
            Some('u') => match char::decode_utf16([0, 6].into_iter().map_while(unit)).next() {
                Some(Ok(c)) => (c, 6 * c.len_utf16()),
                Some(Err(_)) => {
                    return Err(self.error(6, "S0104", "a string cannot hold half a surrogate pair"));
                }
                None => return Err(self.error(2, "S0104", "`\\u` takes four hexadecimal digits")),
            },
            _ => return Err(self.error(2, "S0103", "this is not an escape")),
        };
        self.at += len;
        Ok(escaped)
    }

    /// The pattern and the flags of a regular expression whose first slash was the last token, and its end.
    pub fn regex(&mut self) -> Result<(&'s str, &'s str, usize), Error> {
        let (mut depth, mut escaped) = (0isize, false);
        let end = self.rest().bytes().position(|byte| {
            match byte {
                _ if std::mem::take(&mut escaped) => {}
                b'\\' => escaped = true,
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                b'/' => return depth == 0,
                _ => {}
            }
            false
        });
        let Some(len @ 1..) = end else {
            self.at -= 1;
            return Err(match end {
                Some(_) => self.error(2, "S0301", "a regular expression cannot be empty"),
                None => self.error(1, "S0302", "this regular expression has no closing slash"),
            });
        };
        let pattern = &self.take(len + 1)[..len];
        let flags = self.take(self.rest().bytes().take_while(|flag| b"im".contains(flag)).count());
        Ok((pattern, flags, self.at))
    }
}
