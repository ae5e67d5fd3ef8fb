//! From tokens to a tree, by operator precedence.

pub mod lex;
mod steps;
mod template;
pub mod tree;

use std::cell::Cell;

use jsonglot_ir::{Error, ErrorKind, IrBuilder, Op, Span};

use crate::settings::Edition;
use crate::signature::Signature;
use lex::{Lexer, Token};
use tree::{Form, Lambda, Node, Operator, Pair, Path, Step};

/// About what the tree takes for each token.
const TOKEN_BYTES: usize = 256;

const CONDITION: u8 = 20;
const GROUP: u8 = 70;

/// The part that a token plays, which decides the space around it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Operand,
    Prefix,
    Infix,
    /// An operator that is written without spaces.
    Tight,
    Open,
    /// A bracket that applies to what is before it.
    Suffix,
    Close,
    /// A comma or a semicolon.
    Separator,
    /// The colon after a key.
    Colon,
    Comment,
}

pub struct Parsed<'s> {
    pub tree: Node<'s>,
    /// The tokens in order, and then the comments.
    pub tokens: Vec<(Span, Role)>,
}

pub fn parse<'s>(b: &IrBuilder<'s>, edition: Edition) -> Result<Parsed<'s>, Error> {
    parse_with(Lexer::new(b, true), b, edition).or_else(|error| {
        // Before the language had templates, a name could start with `«`. A program that parses only that way must
        // still run.
        let may_be_name =
            edition < Edition::V2_3 && error.kind() == ErrorKind::Syntax && b.text().contains('«');
        may_be_name.then(|| parse_with(Lexer::new(b, false), b, edition).ok()).flatten().ok_or(error)
    })
}

fn parse_with<'p, 's>(
    mut lexer: Lexer<'p, 's>,
    b: &'p IrBuilder<'s>,
    edition: Edition,
) -> Result<Parsed<'s>, Error> {
    let (token, span) = lexer.next()?;
    let mut parser = Parser { b, edition, lexer, token, span, tokens: Vec::new(), depth: 0, misplaced: None };
    let tree = parser.expression(0)?;
    if parser.token != Token::End {
        return Err(
            parser.error("S0201", format!("expected an operator or the end, found {}", parser.found()))
        );
    }
    parser.tokens.extend(parser.lexer.comments.iter().map(|&comment| (comment, Role::Comment)));
    parser.misplaced.map_or(Ok(Parsed { tree, tokens: parser.tokens }), Err)
}

struct Parser<'p, 's> {
    b: &'p IrBuilder<'s>,
    edition: Edition,
    lexer: Lexer<'p, 's>,
    /// The next token, and where it is.
    token: Token<'s>,
    span: Span,
    tokens: Vec<(Span, Role)>,
    depth: usize,
    /// The error for the first well-formed part that is not allowed where it stands. It is reported only if there is no
    /// other error.
    misplaced: Option<Error>,
}

/// A token's left binding power, and its operator if it is a plain binary one.
fn infix(token: Token<'_>) -> (u8, Option<Operator>) {
    let (Token::Symbol(text) | Token::Word(text)) = token else { return (0, None) };
    let prim = |power, op| (power, Some(Operator::Prim(op)));
    match text {
        "[" | "(" | "@" | "#" => (80, None),
        "." => (75, None),
        "{" => (GROUP, None),
        "*" => prim(60, Op::Multiply),
        "/" => prim(60, Op::Divide),
        "%" => prim(60, Op::Remainder),
        "+" => prim(50, Op::Add),
        "-" => prim(50, Op::Subtract),
        "&" => prim(50, Op::Concat),
        "=" => prim(40, Op::Equal),
        "!=" => prim(40, Op::NotEqual),
        "<" => prim(40, Op::Less),
        "<=" => prim(40, Op::LessOrEqual),
        ">" => prim(40, Op::Greater),
        ">=" => prim(40, Op::GreaterOrEqual),
        "in" => prim(40, Op::In),
        "^" => (40, None),
        "~>" => (40, Some(Operator::Apply)),
        "?:" => (40, Some(Operator::Default)),
        "??" => (40, Some(Operator::Coalesce)),
        "and" => (30, Some(Operator::And)),
        "or" => (25, Some(Operator::Or)),
        "?" => (CONDITION, None),
        ":=" => (10, None),
        _ => (0, None),
    }
}

impl<'s> Parser<'_, 's> {
    fn error(&self, code: &str, message: impl Into<String>) -> Error {
        self.b.syntax_error(self.span, Some(code), message)
    }

    fn found(&self) -> String {
        match &self.b.text()[self.span.range()] {
            "" => "the end".into(),
            text => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        }
    }

    fn advance(&mut self, role: Role) -> Result<(), Error> {
        self.b.heap().hold(TOKEN_BYTES).map_err(|stop| self.b.error_for(stop))?;
        self.tokens.push((self.span, role));
        (self.token, self.span) = self.lexer.next()?;
        Ok(())
    }

    fn sees(&self, symbol: &str) -> bool {
        self.token == Token::Symbol(symbol)
    }

    fn eat(&mut self, symbol: &str, role: Role) -> Result<bool, Error> {
        if self.sees(symbol) { self.advance(role).map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: &str, role: Role) -> Result<(), Error> {
        if self.eat(symbol, role)? { Ok(()) } else { Err(self.expected(symbol)) }
    }

    fn expected(&self, symbol: &str) -> Error {
        let code = if self.token == Token::End { "S0203" } else { "S0202" };
        self.error(code, format!("expected `{symbol}`, found {}", self.found()))
    }

    /// A node from `start` to the last token taken.
    fn node(&self, start: Span, form: Form<'s>) -> Node<'s> {
        Node { form, span: self.tokens.last().map_or(start, |&(last, _)| start.to(last)) }
    }

    /// Parses an expression whose operators all bind more tightly than `power`.
    fn expression(&mut self, power: u8) -> Result<Node<'s>, Error> {
        let (b, outer, span) = (self.b, self.depth, self.span);
        let parsed = b.heap().nest(outer, |depth| {
            self.depth = depth;
            Ok(self.operand().and_then(|operand| self.operators(operand, power)))
        });
        self.depth = outer;
        parsed.map_err(|stop| b.at(span, || b.error_for(stop)))?
    }

    /// Items between commas, and the bracket that closes them.
    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while if items.is_empty() { !self.sees(close) } else { self.eat(",", Role::Separator)? } {
            items.push(item(self)?);
        }
        self.expect(close, Role::Close).map(|()| items)
    }

    fn operand(&mut self) -> Result<Node<'s>, Error> {
        let start = self.span;
        let form = match self.token {
            Token::Word("null") => Form::Null,
            Token::Word(word @ ("true" | "false")) => Form::Bool(word == "true"),
            Token::Word(name) | Token::Quoted(name) => {
                if let Some(message) = paste_error(name).filter(|_| matches!(self.token, Token::Word(_))) {
                    self.b.warn(|| self.b.at(start, || self.b.error(ErrorKind::Program, None, message)));
                }
                let steps = vec![Step::new(Node { form: Form::Name(name), span: start })];
                Form::Path(Path { steps, ..Path::default() })
            }
            Token::Variable(name) => Form::Variable(name),
            Token::Text(text) => Form::Text(text),
            Token::Number(number) => Form::Number(number),
            Token::Symbol(symbol) if symbol == "«" || self.sees_angled_template() => self.template()?,
            Token::Symbol("*") => Form::Wildcard,
            Token::Symbol("**") => Form::Descendants,
            Token::Symbol("%") => Form::Parent(Cell::new(None)),
            Token::Symbol("/") => {
                let (pattern, flags, end) = self.lexer.regex()?;
                self.span = start.to(Span::new(end, end));
                Form::Regex(pattern, flags)
            }
            Token::Symbol(symbol @ ("-" | "(" | "[" | "{" | "|")) => {
                self.advance(if symbol == "-" { Role::Prefix } else { Role::Open })?;
                return self.compound(symbol).map(|form| self.node(start, form));
            }
            Token::Symbol(_) => {
                return Err(self.error("S0211", format!("expected a value, found {}", self.found())));
            }
            // A bracket that is still open is reported first.
            Token::End => {
                self.misplace(start, "S0207", "expected a value, found the end");
                Form::Null
            }
        };
        self.advance(Role::Operand).map(|()| self.node(start, form))
    }

    /// What follows the symbol that starts an operand.
    fn compound(&mut self, symbol: &str) -> Result<Form<'s>, Error> {
        Ok(match symbol {
            "-" => match self.expression(GROUP)? {
                Node { form: Form::Number(number), .. } => Form::Number(number.negated()),
                operand => Form::Negate(Box::new(operand)),
            },
            "(" => {
                let mut statements = Vec::new();
                while !self.sees(")") {
                    statements.push(self.expression(0)?);
                    if !self.eat(";", Role::Separator)? {
                        break;
                    }
                }
                self.expect(")", Role::Close).map(|()| Form::Block(statements))?
            }
            "[" => Form::Array(self.list("]", Self::item)?),
            "{" => Form::Object(self.list("}", Self::pair)?),
            _ => {
                let mut parts = vec![self.expression(0)?];
                self.expect("|", Role::Infix)?;
                parts.push(self.expression(0)?);
                if self.eat(",", Role::Separator)? {
                    parts.push(self.expression(0)?);
                }
                self.expect("|", Role::Close).map(|()| Form::Transform(parts))?
            }
        })
    }

    fn item(&mut self) -> Result<Node<'s>, Error> {
        let first = self.expression(0)?;
        if !self.eat("..", Role::Tight)? {
            return Ok(first);
        }
        let (start, last) = (first.span, self.expression(0)?);
        Ok(self.node(start, Form::Range(Box::new([first, last]))))
    }

    fn pair(&mut self) -> Result<Pair<'s>, Error> {
        let key = self.expression(0)?;
        self.expect(":", Role::Colon)?;
        Ok([key, self.expression(0)?])
    }

    fn argument(&mut self) -> Result<Node<'s>, Error> {
        let span = self.span;
        if self.eat("?", Role::Operand)? { Ok(Node { form: Form::Hole, span }) } else { self.expression(0) }
    }

    fn operators(&mut self, mut left: Node<'s>, floor: u8) -> Result<Node<'s>, Error> {
        loop {
            let ((power, operator), start) = (infix(self.token), left.span);
            let form = match (self.token, operator) {
                _ if power <= floor => return Ok(left),
                (_, Some(operator)) => self.link(left, operator, power)?,
                (Token::Symbol("?"), _) => self.ladder(left)?,
                (Token::Symbol(":="), _) => self.assignment(&left, power)?,
                (Token::Symbol("("), _) => self.call(left)?,
                _ => self.suffix(left, power)?,
            };
            left = self.node(start, form);
        }
    }

    fn link(&mut self, mut left: Node<'s>, operator: Operator, power: u8) -> Result<Form<'s>, Error> {
        self.advance(Role::Infix)?;
        let takes_all = matches!(operator, Operator::Default | Operator::Coalesce);
        let link = (operator, self.expression(if takes_all { 0 } else { power })?);
        let Form::Chain(_, links) = &mut left.form else {
            return Ok(Form::Chain(Box::new(left), vec![link]));
        };
        links.push(link);
        Ok(left.into_form())
    }

    fn ladder(&mut self, mut condition: Node<'s>) -> Result<Form<'s>, Error> {
        let mut arms = Vec::new();
        while self.eat("?", Role::Infix)? {
            arms.push([condition, self.expression(0)?]);
            if !self.eat(":", Role::Infix)? {
                return Ok(Form::Ladder(arms, None));
            }
            condition = self.expression(CONDITION)?;
        }
        let (b, rest) = (self.b, condition);
        let otherwise =
            b.heap().with_stack(|| Ok(self.operators(rest, 0))).map_err(|stop| b.error_for(stop))??;
        Ok(Form::Ladder(arms, Some(Box::new(otherwise))))
    }

    fn assignment(&mut self, target: &Node<'s>, power: u8) -> Result<Form<'s>, Error> {
        let Form::Variable(name) = target.form else {
            let message = "only a variable, such as `$x`, can be assigned to";
            return Err(self.b.syntax_error(target.span, Some("S0212"), message));
        };
        self.advance(Role::Infix)?;
        Ok(Form::Assign(name, Box::new(self.expression(power - 1)?)))
    }

    fn call(&mut self, callee: Node<'s>) -> Result<Form<'s>, Error> {
        self.advance(Role::Suffix)?;
        let arguments = self.list(")", Self::argument)?;
        if !matches!(callee.as_name(), Some("function" | "λ")) {
            return Ok(Form::Call(Box::new(callee), arguments));
        }
        let name = |parameter: &Node<'s>| match parameter.form {
            Form::Variable(name) => Ok(name),
            _ => {
                Err(self.b.syntax_error(parameter.span, Some("S0208"), "a parameter's name starts with `$`"))
            }
        };
        let parameters = arguments.iter().map(name).collect::<Result<_, _>>()?;
        let signature = if self.sees("<") { Some(self.signature()?) } else { None };
        self.expect("{", Role::Open)?;
        let body = self.expression(0)?;
        self.expect("}", Role::Close)?;
        Ok(Form::Lambda(Box::new(Lambda { parameters, signature, body })))
    }

    fn signature(&mut self) -> Result<Signature, Error> {
        let (start, before, mut text, mut depth) = (self.span, self.tokens.len(), String::new(), 0usize);
        let comments = self.lexer.comments.len();
        while !self.sees("{") && self.token != Token::End {
            depth = depth + usize::from(self.sees("<")) - usize::from(self.sees(">"));
            if depth == 0 {
                break;
            }
            text.push_str(&self.b.text()[self.span.range()]);
            self.advance(Role::Tight)?;
        }
        let (span, inside) = (start.to(self.span), self.lexer.comments.len());
        self.expect(">", Role::Tight)?;
        self.tokens.truncate(before);
        self.tokens.push((span, Role::Operand));
        self.lexer.comments.drain(comments..inside);
        Signature::parse(&text).map_err(|(code, message)| self.b.syntax_error(span, Some(code), message))
    }
}

/// The message for a name that contains a character typical of pasted text, such as a curly quote.
fn paste_error(name: &str) -> Option<&'static str> {
    if name.starts_with(['“', '„', '‘']) {
        Some("curly quotes make this a field's name; a string takes straight quotes")
    } else if name.starts_with('«') {
        Some(
            "this is a field's name, since it is not well formed as a template; put such a name in backticks",
        )
    } else if name.contains(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}'))
    {
        Some("this field's name has a no-break or invisible space in it; retype it")
    } else {
        None
    }
}
