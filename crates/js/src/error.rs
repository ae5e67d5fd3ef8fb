//! Errors as data, from which `lib/errors.ts` makes exceptions.

use std::error::Error as _;

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Limit};
use jsonglot_value::{Heap, Stop};
use serde_json::{Value, json};

use crate::function::Thrown;
use crate::module::{MODULE, Module};
use crate::outbox::utf16_len;

/// The error for a value that could not be taken from JavaScript.
pub fn refused(heap: &Heap) -> impl Fn(Stop) -> Error {
    |stop| Error::of(heap.fault(stop), ErrorKind::Input)
}

pub fn describe(error: &Error) -> Value {
    let kind = match error.kind() {
        ErrorKind::Syntax | ErrorKind::Program => "compile",
        ErrorKind::Input => "input",
        ErrorKind::Run => "run",
        ErrorKind::Translation => "translation",
        ErrorKind::Limit(Limit::Steps) => "steps",
        ErrorKind::Limit(Limit::Memory) => "memory",
        ErrorKind::Limit(Limit::Depth) => "depth",
        ErrorKind::Limit(Limit::Calls) => "calls",
        ErrorKind::Limit(_) => "timeout",
        _ => "usage",
    };
    let position = error.input_position().or(error.position());
    let span = error.span().zip(error.source_text());
    // The advice names the command line's flag and Rust's method, which is named as the setting here is.
    let message = match error.message().split_once("--").zip(error.message().rsplit_once("Limits::")) {
        Some(((complaint, _), (_, setting))) if matches!(error.kind(), ErrorKind::Limit(_)) => {
            format!("{complaint}limits.{setting}")
        }
        _ => error.message().into(),
    };
    // A rule of json-logic-js's is data, and has no text of the user's to underline.
    let report = (MODULE != Module::JsonLogic).then(|| error.report().replacen(error.message(), &message, 1));
    let mut described = json!({
        "kind": kind,
        "code": error.code(),
        "message": message,
        "help": error.help(),
        "span": span.map(|(span, source)| json!({"start": units(source, span.start), "end": units(source, span.end)})),
        "position": position.map(|position| json!({"line": position.line(), "column": position.column()})),
        "report": report,
        "others": describe_all(error.others()),
        "thrown": error.source().and_then(|source| source.downcast_ref::<Thrown>()).map(|thrown| thrown.0),
    });
    described.as_object_mut().into_iter().for_each(|members| members.retain(|_, value| !value.is_null()));
    described
}

/// How many UTF-16 units come before a byte of the source.
pub fn units(source: &str, byte: usize) -> usize {
    utf16_len(&source[..source.floor_char_boundary(byte)])
}

pub fn describe_all(errors: &[Error]) -> Value {
    errors.iter().map(describe).collect()
}
