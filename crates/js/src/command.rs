//! Everything but running: a request is an object that names its `command`, and the answer is JSON.

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Error, ErrorKind, Program};

use crate::compiled::{self, Compiled};
use crate::error::{describe_all, refused};
use crate::inbox::Message;
use crate::module::{MODULE, Module, has_tools};
use crate::outbox::{self, Reply};
use crate::rule_set::Set;
use crate::settings::{self, Part};
use crate::tools;
use crate::waiting::Waiting;

/// What JavaScript holds the address of.
pub enum Subject {
    Program(Compiled),
    Set(Box<Set>),
    Waiting(Waiting),
    /// What is left of any of these once JavaScript is done with it.
    Finished,
}

impl Subject {
    /// JavaScript owns it from here, and gives it to `release`.
    pub fn into_address(self) -> usize {
        Box::into_raw(Box::new(self)).expose_provenance()
    }

    pub fn program(&self) -> Option<&Program> {
        if let Self::Program(compiled) = self { Some(&compiled.program) } else { None }
    }
}

pub fn obey(subject: Option<&Subject>, message: Message, other: Option<&Subject>) -> Result<Reply, Error> {
    let heap = compiled::unbounded_heap();
    let request = Part(message.value(&heap).map_err(refused(&heap))?, &heap);
    let answer = match (request.get("command").text(), subject.and_then(Subject::program)) {
        ("compile", _) => return compile(request),
        ("plan", _)
            if has_tools()
                && let Some(Subject::Set(set)) = subject =>
        {
            return Ok(set.plan());
        }
        ("operators", _) => frontend(|| request.get("dialect").text().parse())?.operators().into(),
        ("source", Some(program)) => program.source().into(),
        ("reads", Some(program)) => program.reads().into(),
        ("warnings", Some(program)) => describe_all(program.warnings()),
        ("ast", Some(program)) if MODULE == Module::Jsonata => jsonglot_jsonata::ast::of(program)?,
        _ if has_tools() => tools::obey(subject, request, other)?,
        (command, _) => {
            let message = format!("`{command}` is not in core.wasm: give `init` jsonglot.wasm");
            return Err(Error::new(ErrorKind::Usage, message));
        }
    };
    Ok(outbox::json(&answer.to_string()))
}

/// The builder that a request's settings ask for, and the text of its program.
pub fn builder(request: Part<'_>) -> Result<(Builder, String), Error> {
    let (source, configure) = (request.get("program").source()?, settings::configure(request)?);
    let frontend = frontend(|| settings::dialect(request, &source, &configure))?;
    Ok((configure(Builder::new(frontend)), source))
}

/// The one frontend that the module has, or else that of a dialect.
#[inline(always)]
fn frontend(dialect: impl FnOnce() -> Result<Dialect, Error>) -> Result<&'static dyn Frontend, Error> {
    match MODULE {
        Module::Jsonata => Ok(jsonglot_jsonata::internal::FRONTEND),
        Module::JsonLogic => Ok(jsonglot_jsonlogic::CLASSIC_FRONTEND),
        Module::Whole | Module::Dialects => dialect().map(Dialect::frontend),
    }
}

fn compile(request: Part<'_>) -> Result<Reply, Error> {
    let (builder, source) = builder(request)?;
    builder.compile(&source).map(Compiled::send)
}
