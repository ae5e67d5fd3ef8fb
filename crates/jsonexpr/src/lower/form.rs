//! Where evaluate mode writes an operator's subject.

use jsonglot_ir::{Expr, IrBuilder, Shape, Syntax};

use super::{Call, Mode, expression, feed, is_known_call};

/// The shape of an operand in evaluate mode.
#[derive(Clone, Copy)]
pub enum Form {
    /// It has no subject to take out.
    Whole,
    /// It is the subject, which leaves null as the operand.
    Only,
    /// `[subject, ...]`, which leaves the other items.
    Leading,
    /// `[subject, operand]`, or an object with these keys in the same order.
    Before(Subject, &'static str),
    /// `[operand, subject]`, or an object with these keys in the same order.
    After(&'static str, Subject),
    /// An object with the subject, and the operand under one of these keys.
    Keyed(Subject, &'static [&'static str]),
    /// An object with the subject and all of these keys. The operand is that object without the subject.
    Among(Subject, &'static [&'static str]),
}

/// The key of a subject, and how it is read.
#[derive(Clone, Copy)]
pub enum Subject {
    /// As an expression.
    Run(&'static str),
    /// As [`data`].
    Data(&'static str),
}

/// A subject that is taken as written, unless it is itself a call.
pub fn data<'s>(b: &IrBuilder<'s>, syntax: Syntax<'s>) -> Expr {
    if is_known_call(b, syntax) { expression(b, syntax, Mode::Evaluate) } else { b.literal(syntax) }
}

impl Subject {
    fn key(self) -> &'static str {
        let (Self::Run(key) | Self::Data(key)) = self;
        key
    }
}

impl Form {
    /// Lowers a call with its subject as the input.
    pub fn lower(self, call: Call<'_, '_>, lower: fn(&Call<'_, '_>) -> Expr) -> Expr {
        let b = call.b;
        if let Self::Whole = self {
            return lower(&call);
        }
        let Some((subject, operand)) = self.split(b, call.operand) else {
            return call.invalid(&format!("takes {} in evaluate mode", self.usage()));
        };
        let subject = match self {
            Self::After(_, Subject::Data(_))
            | Self::Keyed(Subject::Data(_), _)
            | Self::Among(Subject::Data(_), _) => data(b, subject),
            _ => call.value(subject),
        };
        feed(b, subject, |subject| lower(&Call { operand, subject: Some(subject), ..call }))
    }

    /// The subject, and the operand that apply mode would have.
    fn split<'s>(self, b: &IrBuilder<'s>, written: Syntax<'s>) -> Option<(Syntax<'s>, Syntax<'s>)> {
        let rest = |shape| Syntax { shape, span: written.span };
        match (self, written.shape) {
            (Self::Whole | Self::Only, _) => Some((written, rest(Shape::Null))),
            (Self::Leading, Shape::List([subject, more @ ..])) => Some((*subject, rest(Shape::List(more)))),
            (Self::Before(..), Shape::List(&[subject, operand]))
            | (Self::After(..), Shape::List(&[operand, subject])) => Some((subject, operand)),
            (Self::Before(subject, key) | Self::After(key, subject), _) => {
                written.get(subject.key()).zip(written.get(key))
            }
            (Self::Keyed(subject, keys), _) => {
                written.get(subject.key()).zip(keys.iter().find_map(|key| written.get(key)))
            }
            (Self::Among(subject, keys), Shape::Map(entries))
                if keys.iter().all(|key| written.get(key).is_some()) =>
            {
                let others: Vec<_> =
                    entries.iter().filter(|entry| entry.key != subject.key()).copied().collect();
                let others = b.heap().copy(&others).map_err(|stop| b.stopped(stop)).ok()?;
                Some((written.get(subject.key())?, rest(Shape::Map(others))))
            }
            _ => None,
        }
    }

    fn usage(self) -> String {
        let either = |first, second| format!("[{first}, {second}] or {{{first}, {second}}}");
        match self {
            Self::Whole | Self::Only | Self::Leading => "[subject, ...]".into(),
            Self::Before(subject, key) => either(subject.key(), key),
            Self::After(key, subject) => either(key, subject.key()),
            Self::Keyed(subject, keys) => format!("{{{}, {}}}", subject.key(), keys.join(" or ")),
            Self::Among(subject, keys) => format!("{{{}, {}}}", subject.key(), keys.join(", ")),
        }
    }
}
