//! What a piece of JSON means as a query. Lowering and printing both read the old forms through this.

use jsonglot_ir::{Entry, IrBuilder, Shape, Syntax};
use jsonglot_value::with_stack;

use crate::lower;

pub enum Form<'s> {
    /// A scalar, which is itself.
    Literal,
    /// A function's name, and its operands.
    Call(&'s str, &'s [Syntax<'s>]),
    /// The old pipe: a list that does not start with a name.
    Pipe(&'s [Syntax<'s>]),
    /// The old constructor: a plain object.
    Object(&'s [Entry<'s>]),
}

impl<'s> Form<'s> {
    pub fn of(query: Syntax<'s>) -> Self {
        match query.shape {
            Shape::List([head, operands @ ..]) if let Some(name) = head.as_str() => {
                Self::Call(name, operands)
            }
            Shape::List(stages) => Self::Pipe(stages),
            Shape::Map(entries) => Self::Object(entries),
            _ => Self::Literal,
        }
    }
}

/// Whether a list that would run as the old pipe was probably meant as an array: it is empty, or one of its stages is a
/// literal and so discards its input. The first stage may be an object or a list, because later stages can work on it.
pub fn is_meant_as_array(stages: &[Syntax<'_>]) -> bool {
    match stages {
        [] => true,
        [only] => is_data(*only),
        [first, rest @ ..] => matches!(Form::of(*first), Form::Literal) || rest.iter().copied().any(is_data),
    }
}

/// Whether a query calls no function.
fn is_data(query: Syntax<'_>) -> bool {
    with_stack(|| match Form::of(query) {
        Form::Literal => true,
        Form::Call(..) => false,
        Form::Pipe(stages) => stages.iter().copied().all(is_data),
        Form::Object(entries) => entries.iter().all(|entry| is_data(entry.value)),
    })
}

/// Whether the second operand of `in` is the old literal list, not a query that gives a list.
pub fn is_literal_list(b: &IrBuilder<'_>, operand: Syntax<'_>) -> bool {
    let Some([head, rest @ ..]) = operand.as_list() else { return operand.as_list().is_some() };
    // A name without quotes comes from the text syntax, where it can only be a call.
    let is_quoted = b.text().as_bytes().get(head.span.range().start) == Some(&b'"');
    match head.shape {
        Shape::List(_) => false,
        Shape::Text(name) if !is_quoted || b.library().function(name).is_some() => false,
        // `var` is our own addition, so a list that starts with it is a call only if it has the one valid form.
        Shape::Text("var") => rest.len() != 1,
        Shape::Text(name) => lower::functions().all(|function| function != name),
        _ => true,
    }
}
