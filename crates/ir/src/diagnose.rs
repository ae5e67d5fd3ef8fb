//! Saying what is wrong with a program while lowering it.

use std::fmt;

use jsonglot_syntax::internal::*;
use jsonglot_syntax::{meant_operator, nearest};
use jsonglot_value::{Cause, Stop};

use crate::{Blame, Error, ErrorKind, Expr, IrBuilder, Node, Span, Syntax};

/// A program with more warnings than this gets no further ones, as each may cost a search for a name.
const MOST_WARNINGS: usize = 1000;

/// How many operands an operator takes: at least the first number, and at most the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity(pub usize, pub usize);

impl Arity {
    /// Any number.
    pub const ANY: Self = Self::at_least(0);

    /// This many.
    pub const fn exactly(count: usize) -> Self {
        Self(count, count)
    }

    /// This many or more.
    pub const fn at_least(count: usize) -> Self {
        Self(count, usize::MAX)
    }

    /// What is wrong with giving an operator this many operands, if anything.
    pub fn complaint(self, name: &str, count: usize) -> Option<String> {
        (count < self.0 || count > self.1).then(|| format!("`{name}` takes {self}, not {count}"))
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operands = |count| if count == 1 { "1 operand".into() } else { format!("{count} operands") };
        match *self {
            Arity(least, usize::MAX) => write!(f, "at least {}", operands(least)),
            Arity(least, most) if least == most => f.write_str(&operands(least)),
            Arity(least, most) if least + 1 == most => write!(f, "{least} or {most} operands"),
            Arity(least, most) => write!(f, "{least} to {most} operands"),
        }
    }
}

impl<'s> IrBuilder<'s> {
    /// An error at the current span, for [`IrBuilder::warn`], [`IrBuilder::reject`] or a parser to return.
    pub fn error(&self, kind: ErrorKind, code: Option<&str>, message: impl Into<String>) -> Error {
        Error::new(kind, message).with_code(code).at(self.source(), self.span())
    }

    /// A syntax error at a span. For a common mistake, such as curly quotes or a trailing comma, a more specific
    /// message replaces the given one.
    pub fn syntax_error(&self, span: Span, code: Option<&str>, message: impl Into<String>) -> Error {
        let (before, rest) = self.text().split_at_checked(span.range().start).unwrap_or_default();
        let (before, start) = (before.trim_end(), self.text().len() - self.text().trim_start().len());
        let (span, message) = if self.text()[start..].starts_with("```") {
            (Span::new(start, start + 3), "a Markdown code fence is no part of a program; remove it".into())
        } else if rest.starts_with(['“', '”', '„', '‘', '’']) {
            (span, "strings take straight quotes, not curly quotes".into())
        } else if before.ends_with(',') && rest.starts_with([']', '}', ')']) {
            (Span::new(before.len() - 1, before.len()), "a trailing comma is not allowed".into())
        } else {
            (span, message.into())
        };
        self.at(span, || self.error(ErrorKind::Syntax, code, message))
    }

    /// The error for the fault that is pending in the heap: at its offset if it has one, or else at the current span.
    pub fn error_for(&self, stop: Stop) -> Error {
        let fault = self.heap().fault(stop);
        let span =
            fault.offset.map_or(self.span(), |at| Span::new(at, self.text().ceil_char_boundary(at + 1)));
        Error::of(fault, ErrorKind::Syntax).at(self.source(), span)
    }

    /// Records something that is probably a mistake, although the program runs.
    pub fn warn(&self, warning: impl FnOnce() -> Error) {
        if self.warnings.borrow().len() < MOST_WARNINGS {
            let warning = warning();
            self.warnings.borrow_mut().push(warning);
        }
    }

    /// Records that the program cannot be compiled. Any further reason joins the warnings, unless it is a limit.
    pub fn reject(&self, error: Error) -> Expr {
        if self.rejection.borrow().is_none() {
            self.rejection.replace(Some(error));
        } else if !matches!(error.kind(), ErrorKind::Limit(_)) {
            self.warn(|| error);
        }
        self.absent()
    }

    /// A fault that the language raises only when it is reached: a warning now, and a node that fails.
    pub fn fault(&self, code: Option<&'static str>, message: impl Into<String>) -> Expr {
        let message = message.into();
        self.warn(|| self.error(ErrorKind::Program, code, &message));
        self.mistake(code, message)
    }

    /// The node of a [fault](IrBuilder::fault), for a caller that gives a warning of its own.
    pub fn mistake(&self, code: Option<&'static str>, message: String) -> Expr {
        if self.mistakes.borrow().len() < MOST_WARNINGS {
            self.mistakes.borrow_mut().push((self.span(), message.clone()));
        }
        self.node(Node::Fail(code, message, Blame::Program))
    }

    /// The fault for an unknown name. `what` is "operator" or "function". It suggests the nearest of the language's
    /// `names` and the host's functions.
    pub fn unknown<'n>(
        &self,
        code: Option<&'static str>,
        what: &str,
        name: &str,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Expr {
        self.unknown_after("", code, what, name, names)
    }

    /// Like [`IrBuilder::unknown`], for a language that writes a sigil such as `$` before each name.
    pub fn unknown_after<'n>(
        &self,
        sigil: &str,
        code: Option<&'static str>,
        what: &str,
        name: &str,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Expr {
        let library = self.library();
        if library.excludes(name) {
            return self.fault(code, format!("the {what} `{sigil}{name}` is excluded"));
        }
        let mut message = format!("unknown {what} `{sigil}{}`", &name[..name.floor_char_boundary(100)]);
        self.warn(|| {
            let custom = library.functions.iter().map(|function| function.name());
            let mut names: Vec<&str> = names.into_iter().filter(|name| !library.excludes(name)).collect();
            names.extend(custom);
            let help = meant_operator(name, &names).map(|meant| format!("did you mean `{sigil}{meant}`?"));
            let warning = self.error(ErrorKind::Program, code, &message).with_help(help);
            message.extend(warning.help().map(|help| format!("; {help}")));
            warning
        });
        self.mistake(code, message)
    }

    /// The host's variable of this name, with a warning if the host has not declared it.
    pub fn declared(&self, name: &str) -> Expr {
        self.declared_among("", name, [])
    }

    /// Like [`IrBuilder::declared`], but the warning may also suggest one of the program's own `names`, written after
    /// `sigil`.
    pub fn declared_among<'n>(
        &self,
        sigil: &str,
        name: &str,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Expr {
        if !self.library().is_open && self.library().variable(name).is_none() {
            self.warn(|| {
                let declared = self.library().variables.keys().map(String::as_str);
                let warning = self.error(
                    ErrorKind::Program,
                    None,
                    format!("the variable `{sigil}{name}` is not bound"),
                );
                let mut names: Vec<&str> = names.into_iter().collect();
                names.extend(declared);
                warning.with_help(nearest(name, names).map(|near| {
                    // The host's variable is named as the host declared it.
                    let sigil = if self.library().variable(near).is_some() { "" } else { sigil };
                    format!("did you mean `{sigil}{near}`?")
                }))
            });
        }
        self.variable(name)
    }

    /// A placeholder for a node that could not be built. Reaching a limit rejects the program; any other fault is
    /// raised if the node is reached.
    pub fn stopped(&self, stop: Stop) -> Expr {
        let fault = self.heap().fault(stop);
        match (fault.cause, &fault.code) {
            (Cause::Run, None) => self.fault(None, fault.message),
            (Cause::Run, Some(std::borrow::Cow::Borrowed(code))) => self.fault(Some(code), fault.message),
            _ => self.reject(self.error_for(self.heap().stop(fault))),
        }
    }

    /// The source, parsed as JSON with comments.
    pub fn parse_json(&self) -> Result<Syntax<'s>, Error> {
        Syntax::parse(self.text(), self.heap(), &mut |_| {}).map_err(|stop| self.error_for(stop))
    }
}
