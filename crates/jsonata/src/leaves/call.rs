//! Calling function values.
//!
//! A lambda's hidden first argument is its caller's context, which a signature may substitute for a missing argument.

use jsonglot_eval::arity;
use jsonglot_eval::policy::sequence::items;
use jsonglot_ir::Leaf;
use jsonglot_ir::facts::{Class, Classes, Meaning};
use jsonglot_value::{Kind, Object, Value};

use super::first;
use super::sequence::arranging;
use crate::signature::Signature;

/// The arity of a function of the host's, which does not say how many arguments it takes.
pub const UNSTATED: usize = usize::MAX;

/// `function, otherwise`: how many arguments it takes.
pub static ARITY: Leaf = Leaf::pure("arity", |operands, _| {
    let [function, otherwise] = first(operands);
    Ok(match arity(function) {
        Some(UNSTATED) => otherwise,
        stated => Value::count(stated.unwrap_or(2)),
    })
});

/// `value`: the same, if `$each` and `$sift` take it.
pub static OBJECT: Leaf = arranging("object", |operands, heap| match first(operands) {
    [value] if matches!(value.kind(), Kind::Object | Kind::Absent) => Ok(value),
    [value] => Err(heap.raise("T0410", format!("the first argument must be an object, not {value}"))),
})
.declaring(Meaning::Same(Classes::OBJECT.or(Classes::of(&[Class::Absent]))));

/// `object`: the same, unless it is empty.
pub static UNLESS_EMPTY: Leaf = arranging("unless-empty", |operands, _| match first(operands) {
    [value] if value.as_object().is_some_and(Object::is_empty) => Ok(Value::ABSENT),
    [value] => Ok(value),
})
.declaring(Meaning::Same(Classes::ANY.without(Classes::of(&[Class::EmptyObject]))));

/// `matches`: the only one.
pub static SINGLE: Leaf = arranging("single", |operands, heap| match first::<1>(operands)[0].as_array() {
    None => Ok(Value::ABSENT),
    Some([only]) => Ok(*only),
    Some([]) => Err(heap.raise("D3139", "`$single` found no match")),
    Some(_) => Err(heap.raise("D3138", "`$single` found more than one match")),
});

/// A leaf that gives its operand if that is a function, and otherwise fails with a code.
pub fn function_or(code: &'static str, what: &'static str) -> Leaf {
    Leaf::closure("function", true, move |operands, host| match first(operands) {
        [value] if value.kind() == Kind::Function => Ok(value),
        [value] => Err(host.heap().raise(code, format!("{what} must be a function, not {value}"))),
    })
}

/// A leaf that matches arguments against a signature. It takes an array of the context and the arguments, and returns
/// an array with one value for each parameter.
pub fn binder(name: String, signature: Signature) -> Leaf {
    Leaf::closure("bind-arguments", true, move |operands, host| {
        let [all] = first(operands);
        let Some([context, arguments @ ..]) = all.as_array() else { return Ok(Value::ABSENT) };
        match signature.bind(&name, *context, arguments, host.heap())? {
            std::borrow::Cow::Borrowed(arguments) => Ok(Value::array(arguments)),
            std::borrow::Cow::Owned(arguments) => host.heap().array(&arguments),
        }
    })
    .copying_all()
}

/// A leaf that calls a custom function, given one array that holds the context and the arguments.
pub fn spreading(function: Leaf) -> Leaf {
    Leaf::closure(function.name().to_owned(), false, move |operands, host| {
        let [all] = first(operands);
        function.apply(items(&all).get(1..).unwrap_or_default(), host)
    })
}

/// `operand...`: an array of them all, those without a value too.
pub static ARGUMENTS: Leaf = Leaf::pure("arguments", |operands, heap| heap.array(operands)).copying_all();
