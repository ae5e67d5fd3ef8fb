//! A host's function as a value.

use std::fmt;

use jsonglot_ir::Host;
use jsonglot_value::{Opaque, Stop, Value};

/// The code of a function value that stands for a host's. The value's first capture is its arity, and any others are
/// the binding's own. It is called as a lambda is.
pub struct Foreign(pub for<'a> fn(ForeignCall<'_, 'a>) -> Result<Answer<'a>, Stop>);

/// One call of a [`Foreign`] function.
pub struct ForeignCall<'c, 'a> {
    /// What the function value holds.
    pub captures: &'a [Value<'a>],
    /// What the language gives a lambda.
    pub arguments: &'a [Value<'a>],
    /// If the call was made before and its answer was [`Answer::Later`], the ticket of that. It is not to be made again.
    pub ticket: Option<usize>,
    /// The run.
    pub host: &'c mut dyn Host<'a>,
}

/// What a [`Foreign`] function gives.
pub enum Answer<'a> {
    /// Its result.
    Now(Value<'a>),
    /// A ticket, with which it will be asked again when the run goes on.
    Later(usize),
}

impl Opaque for Foreign {}

impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}
