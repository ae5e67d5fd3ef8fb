//! What a piece of JSON means as a program. Lowering and printing both read it through this.

use jsonglot_ir::{IrBuilder, Shape, Syntax};

use crate::lower;

/// The key that marks a list, unless the option `array` names another.
pub const WRAPPER: &str = "array";

pub enum Form<'s> {
    /// A scalar or an object: a literal, in which nothing is evaluated.
    Data,
    /// An operator's name, and its operands.
    Call(&'s str, &'s [Syntax<'s>]),
    /// An array that does not start with a name.
    List(&'s [Syntax<'s>]),
    /// What an object holds under the wrapper's key, which should be an array.
    Wrapped(Syntax<'s>),
}

impl<'s> Form<'s> {
    pub fn of(b: &IrBuilder<'_>, program: Syntax<'s>, wrapper: &str) -> Self {
        match program.shape {
            Shape::List([head, operands @ ..]) if let Some(name) = head.as_str() => {
                Self::Call(name, operands)
            }
            Shape::List(items) => Self::List(items),
            // The sugar's `[..]` is a list whatever the key is.
            Shape::Map([only]) if only.key == wrapper || is_written_with(b, program, b'[') => {
                Self::Wrapped(only.value)
            }
            _ => Self::Data,
        }
    }
}

fn is_written_with(b: &IrBuilder<'_>, part: Syntax<'_>, first: u8) -> bool {
    b.text().as_bytes().get(part.span.range().start) == Some(&first)
}

/// Whether an item of a wrapped list is a literal array, which it is unless it starts with an operator's name.
pub fn is_row(b: &IrBuilder<'_>, item: Syntax<'_>) -> bool {
    let is_call = |head: &Syntax<'_>| {
        // A name without quotes comes from the sugar, where it can only be a call.
        head.as_str().is_some_and(|name| {
            !is_written_with(b, *head, b'"')
                || lower::is_operator(name)
                || b.library().function(name).is_some()
        })
    };
    item.as_list().is_some_and(|items| !items.first().is_some_and(is_call))
}

fn as_pair(operand: Syntax<'_>) -> Option<[Syntax<'_>; 2]> {
    operand.as_list()?.try_into().ok()
}

/// Whether the operands of `obj` are `[key, value]` pairs, and not keys and values in turn.
pub fn are_pairs(operands: &[Syntax<'_>]) -> bool {
    let is_reference = |[name, pointer]: [Syntax<'_>; 2]| {
        matches!(name.as_str(), Some("$" | "$input" | "$inputs"))
            && pointer.as_str().is_some_and(|p| p.starts_with('/'))
    };
    let mut pairs = operands.iter().copied().map(as_pair);
    pairs.clone().all(|pair| pair.is_some())
        && !(operands.len().is_multiple_of(2) && pairs.any(|pair| pair.is_some_and(is_reference)))
}

/// The keys and values of an `obj` in either form, unless a key lacks its value.
pub fn members<'s>(operands: &[Syntax<'s>]) -> Option<Vec<[Syntax<'s>; 2]>> {
    match operands.as_chunks() {
        _ if are_pairs(operands) => operands.iter().copied().map(as_pair).collect(),
        (pairs, []) => Some(pairs.to_vec()),
        _ => None,
    }
}

/// The names and values of a `let`, from a list of pairs or an object, or else the part that is neither.
pub fn bindings(written: Syntax<'_>) -> Result<Vec<(&str, Syntax<'_>)>, Syntax<'_>> {
    let binding = |pair| as_pair(pair).and_then(|[name, value]| Some((name.as_str()?, value))).ok_or(pair);
    match written.shape {
        Shape::List(pairs) => pairs.iter().copied().map(binding).collect(),
        Shape::Map(entries) => Ok(entries.iter().map(|entry| (entry.key, entry.value)).collect()),
        _ => Err(written),
    }
}

/// The names of a lambda's parameters, if they are a list of strings.
pub fn parameters(written: Syntax<'_>) -> Option<Vec<&str>> {
    written.as_list()?.iter().map(|name| name.as_str()).collect()
}
