//! Why a run stopped.

use std::borrow::Cow;
use std::sync::Arc;

use crate::{Limit, Value};

/// A token that means "the run has stopped, and its [`Fault`] is stored in the heap". It has no size, so that an
/// [`Outcome`] fits in two registers.
#[derive(Debug)]
pub struct Stop(pub(crate) ());

/// A value, or word that the run has stopped.
pub type Outcome<'a> = Result<Value<'a>, Stop>;

/// The error of a custom function.
pub type Source = Arc<dyn std::error::Error + Send + Sync>;

/// What went wrong.
#[derive(Clone, Debug)]
pub struct Fault {
    /// What sort of thing went wrong.
    pub cause: Cause,
    /// The language's own name for it.
    pub code: Option<Cow<'static, str>>,
    /// What went wrong, in words.
    pub message: Cow<'static, str>,
    /// The byte at which reading a text stopped.
    pub offset: Option<usize>,
    /// The host's error that caused it.
    pub source: Option<Source>,
}

/// The sorts of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A text is not JSON.
    Syntax,
    /// The program failed, in a way that it may catch.
    Run,
    /// The host could not give a part of one of its values. No program may catch that.
    Host,
    /// A limit was reached, which no program may catch.
    Limit(Limit),
}

impl Fault {
    /// A fault without a code or a place.
    pub fn new(cause: Cause, message: impl Into<Cow<'static, str>>) -> Self {
        Self { cause, code: None, message: message.into(), offset: None, source: None }
    }
}
