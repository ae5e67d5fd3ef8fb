//! Detecting a program's dialect, by lowering it with each frontend and comparing how well it fits.

use std::cmp::Reverse;

use jsonglot_ir::{Expr, Node, Span, Syntax};
use jsonglot_value::{Cause, Heap, Limits};

use crate::internal::*;
use crate::{Builder, Dialect, Error, ErrorKind};

/// How well a program fits a dialect, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The dialect refuses the options.
    Refused,
    /// It parses this far.
    Unparsed(usize),
    /// It has no operation that the dialect knows.
    Inert,
    /// It is JSON that only passes values along, as any nested arrays do in a dialect whose arrays are pipes.
    Passes(Reverse<usize>),
    /// It has operations, and this many warnings.
    Runs(Reverse<usize>),
}

impl Dialect {
    /// The dialect that a program is written in, if its shape leaves no doubt. Otherwise the error, of the kind
    /// [`ErrorKind::Usage`], names the dialects that it could be.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// assert_eq!(Dialect::detect(r#"{"var": "age"}"#)?, Dialect::JsonLogic);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn detect(source: &str) -> Result<Self, Error> {
        Self::detect_with(source, Self::builder)
    }
}

/// The most that a program does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Activity {
    /// It builds literals, or fails.
    Builds,
    Passes,
    Computes,
}

fn activity(body: &Expr) -> Activity {
    let mut most = Activity::Builds;
    body.for_each(&mut |expr| {
        most = most.max(match expr.node {
            Node::Const(_) | Node::Array(_) | Node::Object(_) | Node::Let(..) | Node::Fail(..) => {
                Activity::Builds
            }
            Node::Local(_) => Activity::Passes,
            Node::Coalesce(_, ref operands) if operands.iter().all(Expr::is_atom) => Activity::Passes,
            _ => Activity::Computes,
        });
    });
    most
}

/// The methods of [`Dialect`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(DetectExt)]
pub impl Dialect {
    /// Like [`Dialect::detect`], given the builder that each dialect would compile the program with.
    fn detect_with(source: &str, builder: impl Fn(Dialect) -> Builder) -> Result<Dialect, Error> {
        let source = source.trim_start_matches('\u{feff}');
        let heap = Heap::new(&Limits::default());
        let json = Syntax::parse(source, &heap, &mut |_| {}).map_err(|stop| heap.fault(stop));
        // Any JSON also parses as a literal in a text syntax, but that is never what the author meant.
        let is_json = !json.as_ref().is_err_and(|fault| fault.cause == Cause::Syntax);
        let candidates = Self::ALL.iter().copied().filter(|dialect| dialect.frontend().is_json() || !is_json);
        let (mut fits, mut slip) = (Vec::new(), None);
        for dialect in candidates {
            fits.push(match builder(dialect).lower(source) {
                Ok(lowered) => {
                    let warnings = Reverse(lowered.warnings.len());
                    let near = lowered
                        .warnings
                        .iter()
                        .find_map(|warning| Some((warning.message(), warning.help()?)));
                    slip = slip.or(near.map(|(message, help)| format!(" (in {dialect}: {message}; {help})")));
                    let is_quoted = |operator| source.contains(&format!("\"{operator}\""));
                    let fit = match activity(&lowered.unit.body) {
                        Activity::Computes => Fit::Runs(warnings),
                        Activity::Passes if !is_json => Fit::Runs(warnings),
                        Activity::Passes if dialect.frontend().operators().into_iter().any(is_quoted) => {
                            Fit::Passes(warnings)
                        }
                        _ => Fit::Inert,
                    };
                    (fit, dialect, None)
                }
                Err(error) if error.kind() == ErrorKind::Usage => (Fit::Refused, dialect, Some(error)),
                Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => return Err(error),
                Err(error) => {
                    (Fit::Unparsed(error.span().map_or(0, |span| span.start)), dialect, Some(error))
                }
            });
        }
        let best = fits.iter().map(|(fit, ..)| *fit).max();
        // To one dialect `{"preserve": ["if", 1]}` is a call that computes nothing, to another an object with a call.
        let key = json
            .as_ref()
            .ok()
            .and_then(|json| json.as_map())
            .and_then(|map| map.first().filter(|_| map.len() == 1));
        let calls = |dialect: Dialect| {
            let frontend = dialect.frontend();
            frontend.text_syntax().is_none()
                && key.is_some_and(|entry| frontend.operators().contains(&entry.key))
        };
        fits.retain(|&(fit, dialect, _)| Some(fit) == best || (fit >= Fit::Inert && calls(dialect)));
        // JSON with a trailing comma or single quotes also parses as such a literal. Report the JSON error instead.
        if let (Some(Fit::Inert), Err(fault)) = (best, json)
            && source.trim_start().starts_with(['{', '['])
        {
            let at = fault.offset.unwrap_or(0);
            let span = Span::new(at, source.ceil_char_boundary(at + 1));
            let help = "if the program is not meant to be JSON, name its dialect";
            return Err(Error::of(fault, ErrorKind::Syntax)
                .at(&source.into(), span)
                .with_help(Some(help.into())));
        }
        match &fits[..] {
            [(_, dialect, None)] => Ok(*dialect),
            [(Fit::Unparsed(_), dialect, Some(error)), ..] => Err(error.clone().with_help(Some(format!(
                "no dialect parses the program; this is what {dialect} makes of it"
            )))),
            [(_, _, Some(error)), ..] => Err(error.clone()),
            _ => {
                let slip = slip.filter(|_| best == Some(Fit::Inert)).unwrap_or_default();
                let names = Self::names(fits.iter().map(|&(_, dialect, _)| dialect));
                Err(Error::new(
                    ErrorKind::Usage,
                    format!("the program's dialect is in doubt: it could be any of {names}{slip}"),
                ))
            }
        }
    }
}
