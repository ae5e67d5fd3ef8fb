//! From the command line's arguments to a compiled program.

use std::path::{Path, PathBuf};

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Document, Error, ErrorKind, Limits, Program};
use jsonglot_ir::printable;

use crate::args::{Named, Settings};
use crate::failure::{Failure, Outcome, say, warn};
use crate::input;

/// A program's text, and how to compile it.
pub struct Source {
    pub text: String,
    /// What messages call it.
    pub origin: String,
    dialect: Option<Dialect>,
    settings: Settings,
    variables: Vec<(String, Document)>,
}

/// What the program is probably the name of, given without `-f`. Such a name often compiles as a path, and would silently
/// give nothing.
enum Misnamed {
    File,
    Folder,
    /// It ends as a program's file does, but there is no such file.
    Missing,
}

impl Misnamed {
    fn of(program: &str) -> Option<Self> {
        let path = Path::new(program);
        let is_like_a_file = || {
            let has_extension =
                path.extension().is_some_and(|it| it == "json") || Dialect::from_path(path).is_some();
            has_extension && program.chars().all(|c| c.is_alphanumeric() || "./\\-_".contains(c))
        };
        match path.metadata() {
            Ok(found) if found.is_dir() => Some(Self::Folder),
            Ok(_) => Some(Self::File),
            Err(_) => is_like_a_file().then_some(Self::Missing),
        }
    }
}

impl Named {
    /// The program and the paths of its inputs, for a command that takes both.
    pub fn with_inputs(&self, more: &[PathBuf]) -> Outcome<(Source, Vec<PathBuf>)> {
        let Some(file) = &self.file else {
            let text = self
                .first
                .as_ref()
                .and_then(|text| text.to_str())
                .ok_or_else(|| Failure::usage("the program is not UTF-8"))?;
            if let Some(named) = Misnamed::of(text) {
                let advice = match named {
                    Misnamed::File => "; to read that file, put -f before it",
                    Misnamed::Folder => ", not as the folder of that name",
                    Misnamed::Missing => "; there is no such file, and a program's file goes after -f",
                };
                warn(format_args!("`{text}` is taken as the program itself{advice}"));
            }
            return Ok((Source::new(text.into(), "program", &self.settings)?, more.to_vec()));
        };
        let mut source = Source::new(input::text(file)?, &input::name(file), &self.settings)?;
        source.dialect = source.dialect.or(Dialect::from_path(file));
        Ok((source, self.first.iter().map(PathBuf::from).chain(more.iter().cloned()).collect()))
    }

    /// The program, for a command that takes nothing else.
    pub fn alone(&self) -> Outcome<Source> {
        let text = self.first.as_ref().and_then(|text| text.to_str()).filter(|_| self.file.is_none());
        let advice = match text.and_then(Misnamed::of) {
            Some(Misnamed::File) => Some("is a file, so put -f before it"),
            Some(Misnamed::Folder) => Some("is a folder, so name one file in it after -f"),
            Some(Misnamed::Missing) | None => None,
        };
        if let Some((text, advice)) = text.zip(advice) {
            return Err(Failure::usage(format_args!(
                "`{text}` {advice}; as a program, write it with a space after it"
            )));
        }
        match self.with_inputs(&[])? {
            (source, paths) if paths.is_empty() => Ok(source),
            _ => Err(Failure::usage("give a program or -f FILE, not both")),
        }
    }
}

/// The names and values that `--var` binds.
pub fn variables(bindings: &[String], limits: &Limits) -> Outcome<Vec<(String, Document)>> {
    let variable = |binding: &String| {
        let (name, json) = binding
            .split_once('=')
            .ok_or_else(|| Failure::usage(format_args!("--var takes NAME=JSON, not `{binding}`")))?;
        let value = Document::parse_within(json, limits).map_err(|error| {
            let why = error.message();
            Failure::usage(format_args!("--var {name}: {why}; a string is written {name}='\"text\"'"))
        })?;
        Ok((name.trim_start_matches('$').to_owned(), value))
    };
    bindings.iter().map(variable).collect()
}

/// A builder with what every command gives its programs: limits, variables, and standard error to log to.
pub fn hosted(builder: Builder, limits: Limits, variables: &[(String, Document)]) -> Builder {
    let builder = builder.limits(limits).log(|value| say(&printable(&value.to_string())));
    variables.iter().fold(builder, |builder, (name, value)| builder.document_variable(name, value))
}

impl Source {
    pub fn new(text: String, origin: &str, settings: &Settings) -> Outcome<Self> {
        let variables = variables(&settings.variables, &settings.limits.limits())?;
        Ok(Self {
            text,
            origin: origin.into(),
            dialect: settings.dialect,
            settings: settings.clone(),
            variables,
        })
    }

    /// The dialect that was named, or else the one that the program's shape shows.
    pub fn dialect(&self) -> Result<Dialect, Error> {
        self.dialect
            .map_or_else(|| Dialect::detect_with(&self.text, |dialect| self.builder(dialect)), Ok)
            .map_err(|error| match error.kind() {
                ErrorKind::Usage if error.help().is_none() => {
                    error.with_help(Some("name the dialect with -d".into()))
                }
                _ => error,
            })
    }

    pub fn builder(&self, dialect: Dialect) -> Builder {
        let mut builder = hosted(dialect.builder(), self.settings.limits.limits(), &self.variables);
        for option in &self.settings.options {
            let (name, value) = option.split_once('=').unwrap_or((option, "true"));
            builder = builder.option(name, value);
        }
        self.settings.exclude.iter().fold(builder, |builder, name| builder.exclude(name))
    }

    /// Calls `work` with the program's builder, and reports any error as a failure to compile.
    pub fn with_builder<T>(&self, work: impl FnOnce(Builder) -> Result<T, Error>) -> Outcome<T> {
        self.dialect()
            .and_then(|dialect| work(self.builder(dialect)))
            .map_err(|error| Failure::program(&error, &self.origin))
    }

    pub fn compile(&self) -> Outcome<Program> {
        self.with_builder(|builder| builder.compile(&self.text))
    }
}
