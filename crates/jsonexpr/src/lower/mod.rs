//! From an expression to the IR. Each family of operators is a table in its own file.
//!
//! An operator is lowered once for both modes. In evaluate mode its [`Form`] first takes the subject out of the
//! operand, and that stands in for the input.

mod access;
mod arrays;
mod call;
mod control;
mod form;
mod math;
mod objects;
mod predicates;
mod temporal;
mod text;

use std::sync::LazyLock;

use foldhash::HashMap;
use jsonglot_ir::{Entry, Expr, IrBuilder, Leaf, Local, Node, Shape, Syntax};
use jsonglot_value::Kind;

use call::Call;
use form::Form;

/// Where operators find their subject.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// In this local.
    Apply(Local),
    /// In their operands.
    Evaluate,
}

/// An operator: its name, what it can give, how evaluate mode writes it, and how it is lowered.
struct Operator(&'static str, Gives, Form, fn(&Call<'_, '_>) -> Expr);

/// The kinds that a value can have.
type Gives = &'static [Kind];

const ANY: Gives = &[Kind::Null, Kind::Bool, Kind::Number, Kind::Text, Kind::Array, Kind::Object];
const BOOL: Gives = &[Kind::Bool];
const NUMBER: Gives = &[Kind::Number];
const TEXT: Gives = &[Kind::Text];
const ARRAY: Gives = &[Kind::Array];
const OBJECT: Gives = &[Kind::Object];

const FAMILIES: [&[Operator]; 8] = [
    access::OPERATORS,
    control::OPERATORS,
    predicates::OPERATORS,
    math::OPERATORS,
    arrays::OPERATORS,
    objects::OPERATORS,
    text::OPERATORS,
    temporal::OPERATORS,
];

pub fn operators() -> impl Iterator<Item = &'static str> {
    FAMILIES.into_iter().flatten().map(|operator| operator.0)
}

pub fn expression<'s>(b: &IrBuilder<'s>, syntax: Syntax<'s>, mode: Mode) -> Expr {
    b.nest(syntax.span, || match (as_call(syntax), syntax.shape) {
        (Some(entry), _) => operation(b, entry, mode),
        (_, Shape::Map(entries)) => template(b, entries, mode),
        (_, Shape::List(&[pipe, data]))
            if mode == Mode::Evaluate
                && let Some(steps) = operand_of(b, pipe, "$pipe").and_then(Syntax::as_list) =>
        {
            feed(b, form::data(b, data), |input| control::pipeline(b, steps, input))
        }
        (_, Shape::List(items)) if !items.iter().all(|&item| is_scalar(item)) => {
            b.array(items.iter().map(|&item| expression(b, item, mode)))
        }
        _ => b.literal(syntax),
    })
}

fn template<'s>(b: &IrBuilder<'s>, entries: &[Entry<'s>], mode: Mode) -> Expr {
    b.object(entries.iter().map(|entry| (entry.key, expression(b, entry.value, mode))))
}

fn is_scalar(syntax: Syntax<'_>) -> bool {
    !matches!(syntax.shape, Shape::List(_) | Shape::Map(_))
}

/// The name and the operand, if this has the shape of a call.
fn as_call(syntax: Syntax<'_>) -> Option<&Entry<'_>> {
    match syntax.as_map()? {
        [entry] if entry.key.starts_with('$') => Some(entry),
        _ => None,
    }
}

/// What a name calls.
enum Callee<'s> {
    Operator(&'static Operator),
    Custom(&'s Leaf),
}

/// The host may leave the `$` off the names that it registers and excludes.
fn find<'s>(b: &IrBuilder<'s>, name: &str) -> Option<Callee<'s>> {
    static BY_NAME: LazyLock<HashMap<&str, &Operator>> =
        LazyLock::new(|| FAMILIES.into_iter().flatten().map(|operator| (operator.0, operator)).collect());
    let (library, operator) = (b.library(), BY_NAME.get(name).copied().map(Callee::Operator));
    if name == "$literal" {
        return operator;
    }
    let custom = library.function(name).or_else(|| library.function(name.strip_prefix('$')?));
    custom.map(Callee::Custom).or(operator.filter(|_| !is_excluded(b, name)))
}

fn is_excluded(b: &IrBuilder<'_>, name: &str) -> bool {
    b.library().excludes(name) || name.strip_prefix('$').is_some_and(|bare| b.library().excludes(bare))
}

/// Whether this calls an operator or a custom function that exists.
fn is_known_call<'s>(b: &IrBuilder<'s>, syntax: Syntax<'s>) -> bool {
    as_call(syntax).is_some_and(|entry| find(b, entry.key).is_some())
}

/// The operand, if this calls the language's own operator of this name.
fn operand_of<'s>(b: &IrBuilder<'s>, syntax: Syntax<'s>, name: &str) -> Option<Syntax<'s>> {
    let entry = as_call(syntax).filter(|entry| entry.key == name)?;
    matches!(find(b, name)?, Callee::Operator(_)).then_some(entry.value)
}

fn operation<'s>(b: &IrBuilder<'s>, entry: &Entry<'s>, mode: Mode) -> Expr {
    let (name, operand) = (entry.key, entry.value);
    match (find(b, name), mode) {
        (Some(Callee::Operator(Operator(.., lower))), Mode::Apply(input)) => {
            lower(&Call { b, name, operand, mode, subject: Some(input) })
        }
        (Some(Callee::Operator(Operator(_, _, form, lower))), Mode::Evaluate) => {
            form.lower(Call { b, name, operand, mode, subject: None }, *lower)
        }
        (Some(Callee::Custom(function)), _) => {
            let operands = operand.as_list().unwrap_or(std::slice::from_ref(&operand));
            b.leaf(function, operands.iter().map(|&operand| expression(b, operand, mode)))
        }
        (None, _) => {
            check_names(b, operand);
            unknown(b, entry)
        }
    }
}

fn unknown(b: &IrBuilder<'_>, entry: &Entry<'_>) -> Expr {
    b.at(entry.key_span, || {
        if is_excluded(b, entry.key) {
            return b.fault(None, format!("the operator `{}` is excluded", entry.key));
        }
        let functions = b.library().functions.iter();
        let custom: Vec<_> =
            functions.map(|leaf| format!("${}", leaf.name().trim_start_matches('$'))).collect();
        let mut names: Vec<&str> = operators().filter(|name| !is_excluded(b, name)).collect();
        names.extend(custom.iter().map(String::as_str));
        b.unknown(None, "operator", entry.key, names)
    })
}

/// Warns of the unknown operators in a part that is never run.
fn check_names<'s>(b: &IrBuilder<'s>, syntax: Syntax<'s>) {
    if is_scalar(syntax) || operand_of(b, syntax, "$literal").is_some() {
        return;
    }
    b.nest(syntax.span, || {
        let members = syntax.as_map().unwrap_or_default().iter().map(|entry| &entry.value);
        members.chain(syntax.as_list().unwrap_or_default()).for_each(|&part| check_names(b, part));
        as_call(syntax)
            .filter(|entry| find(b, entry.key).is_none())
            .map_or_else(|| b.null(), |it| unknown(b, it))
    });
}

/// Whether an expression's value is of a kind, if its syntax shows that.
fn is_known<'s>(b: &IrBuilder<'s>, mut syntax: Syntax<'s>, kind: Kind) -> Option<bool> {
    while let Some(&[.., last]) = operand_of(b, syntax, "$pipe").and_then(Syntax::as_list) {
        syntax = last;
    }
    let literal = operand_of(b, syntax, "$literal");
    if let (None, Some(entry)) = (literal, as_call(syntax)) {
        let Callee::Operator(Operator(_, gives, ..)) = find(b, entry.key)? else { return None };
        return (!gives.contains(&kind) || gives.len() == 1).then_some(*gives == [kind]);
    }
    let written = match literal.unwrap_or(syntax).shape {
        Shape::Null => Kind::Null,
        Shape::Bool(_) => Kind::Bool,
        Shape::Number(_) => Kind::Number,
        Shape::Text(_) => Kind::Text,
        Shape::List(_) => Kind::Array,
        Shape::Map(_) => Kind::Object,
    };
    Some(written == kind)
}

/// `body`, given a local for a value.
fn feed(b: &IrBuilder<'_>, value: Expr, body: impl FnOnce(Local) -> Expr) -> Expr {
    if let Node::Local(local) = value.node {
        return body(local);
    }
    let local = b.local();
    define(b, local, value, body(local))
}

/// A `let`. If the body is one operation on the local and constants, the value is inlined instead.
fn define(b: &IrBuilder<'_>, local: Local, value: Expr, mut body: Expr) -> Expr {
    if let Node::Prim(_, _, operands) = &mut body.node
        && let [first, rest @ ..] = &mut operands[..]
        && matches!(first.node, Node::Local(used) if used == local)
        && rest.iter().all(|operand| operand.constant().is_some())
    {
        *first = value;
        return body;
    }
    b.define(local, value, body)
}
