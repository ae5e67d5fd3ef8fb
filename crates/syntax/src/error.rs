//! The one error type.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use jsonglot_value::{Cause, Fault, Limit, Source};

use crate::internal::*;
use crate::{Position, Span, printable};

/// Something wrong with a program, an input or a run. Warnings have this type too.
///
/// It displays as one line; [`Error::report`] adds the underlined source.
///
/// If a custom function failed, [`source`](std::error::Error::source) is the error that it returned.
#[derive(Clone)]
pub struct Error(Box<Details>);

// An error is never changed once it is returned, so a panic cannot leave it half updated.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    code: Option<String>,
    message: String,
    help: Option<String>,
    place: Option<(Arc<str>, Span)>,
    input: Option<Position>,
    others: Vec<Error>,
    source: Option<Source>,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option or a dialect is unknown, or an option has a wrong value.
    Usage,
    /// The program does not parse.
    Syntax,
    /// The program parses and has a fault, such as an unknown operator.
    Program,
    /// The input is not JSON.
    Input,
    /// The program failed on this input.
    Run,
    /// A limit was reached, or the run was cancelled.
    Limit(Limit),
    /// The program cannot be translated into the target dialect, or not exactly.
    Translation,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The language's own name for the error, such as `T0410` or `Invalid Arguments`.
    pub fn code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    /// What went wrong, without the code or the place. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might put it right, such as the nearest name.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The bytes of the program's source that are at fault.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.place.as_ref().map(|(_, span)| span.range())
    }

    /// Where that part of the program starts.
    pub fn position(&self) -> Option<Position> {
        self.0.place.as_ref().map(|(source, span)| Position::of(source, span.range().start))
    }

    /// Where reading the input's text stopped.
    pub fn input_position(&self) -> Option<Position> {
        self.0.input
    }

    /// The program's other faults, as far as they were found, if this error stopped it from compiling.
    pub fn others(&self) -> &[Error] {
        &self.0.others
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(code) = self.code() {
            write!(f, "{}: ", printable(code))?;
        }
        f.write_str(&printable(self.message()))?;
        if let Some(position) = self.position() {
            write!(f, " (program {position})")?;
        }
        if let Some(position) = self.input_position() {
            write!(f, " (input {position})")?;
        }
        self.help().map_or(Ok(()), |help| write!(f, "; {}", printable(help)))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} error: {self}", self.kind())
    }
}

// Derived, `source` would be the `Arc`, and a host could not downcast it to the error that it returned.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// The methods of [`Error`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(ErrorExt)]
pub impl Error {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            code: None,
            message: message.into(),
            help: None,
            place: None,
            input: None,
            others: Vec::new(),
            source: None,
        }))
    }

    /// The error for a fault. `malformed` is the kind to use if the fault is that a text is not JSON.
    fn of(fault: Fault, malformed: ErrorKind) -> Self {
        let kind = match fault.cause {
            Cause::Syntax => malformed,
            Cause::Run => ErrorKind::Run,
            Cause::Host => ErrorKind::Input,
            Cause::Limit(limit) => ErrorKind::Limit(limit),
        };
        let mut error = Self::new(kind, fault.message).with_code(fault.code.as_deref());
        error.0.source = fault.source;
        error
    }

    /// The error for a fault in reading an input.
    fn in_input(fault: Fault, text: &str) -> Self {
        let input = fault.offset.map(|offset| Position::of(text, offset));
        let mut error = Self::of(fault, ErrorKind::Input);
        error.0.input = input;
        error
    }

    /// The program that its span lies in.
    fn source_text(&self) -> Option<&str> {
        self.0.place.as_ref().map(|(source, _)| &**source)
    }

    fn with_code(mut self, code: Option<&str>) -> Self {
        self.0.code = code.map(Into::into);
        self
    }

    fn with_others(mut self, others: Vec<Error>) -> Self {
        self.0.others = others;
        self
    }

    fn with_help(mut self, help: Option<String>) -> Self {
        self.0.help = help;
        self
    }

    /// Adds the nearest of the names as help, if any is near.
    fn suggesting<'n>(self, name: &str, names: impl IntoIterator<Item = &'n str>) -> Self {
        self.with_help(crate::nearest(name, names).map(|near| format!("did you mean `{near}`?")))
    }

    fn at(mut self, source: &Arc<str>, span: Span) -> Self {
        self.0.place = Some((source.clone(), span));
        self
    }
}
