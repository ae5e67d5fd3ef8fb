//! Translation between dialects.
//!
//! The source's IR is read back one operator at a time into forms, which the target's emitter spells. No table
//! says how dialects differ. Instead each operator is run, under its own policies, beside the target's spelling of
//! it on a range of operands, and wherever the two disagree is a caveat. If none does, the whole programs are
//! compared on generated inputs too, for anything that only shows when operators are combined.

mod caveat;
mod compare;
mod paraphrase;
mod probe;
mod read;
mod runner;
mod samples;
mod site;
mod wrapper;

use std::cell::RefCell;
use std::collections::HashSet;

use jsonglot_api::internal::Options;
use jsonglot_ir::{Form, Local, Span, Verb};

use self::runner::Runner;
use crate::internal::*;
use crate::{Builder, Dialect, Error, ErrorKind, Layout, Program};

/// Forms are trees that may be a few thousand deep, and are walked by plain recursion.
const STACK: usize = 256 << 20;

/// A program in another dialect.
#[derive(Clone, Debug)]
pub struct Translation {
    source: String,
    options: Options,
    caveats: Vec<Error>,
    builder: Builder,
}

impl Translation {
    /// The program's text, laid out tidily.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The options that it must be compiled with, as names and values.
    pub fn options(&self) -> impl Iterator<Item = (&str, &str)> {
        self.options.iter()
    }

    /// One for each operator that behaves differently in the target, saying on which operands.
    pub fn caveats(&self) -> &[Error] {
        &self.caveats
    }

    /// Whether there are no caveats.
    pub fn is_exact(&self) -> bool {
        self.caveats.is_empty()
    }

    /// Compiles it with its options, and the original's limits, variables and custom functions.
    pub fn compile(&self) -> Result<Program, Error> {
        self.builder.compile(&self.source)
    }
}

impl Dialect {
    /// Translates a program into this dialect. An error of the kind [`ErrorKind::Translation`] points at a part
    /// that this dialect cannot say.
    ///
    /// ```
    /// # #[cfg(all(feature = "jsonlogic", feature = "jsonata"))] {
    /// use jsonglot::Dialect;
    ///
    /// let rule = Dialect::JsonLogic.compile(r#"{">=": [{"var": "age"}, 18]}"#)?;
    /// let translation = Dialect::Jsonata.translate(&rule)?;
    /// assert_eq!(translation.source(), "age >= 18");
    /// assert!(!translation.is_exact(), "they differ if the age is missing");
    /// # }
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn translate(self, program: &Program) -> Result<Translation, Error> {
        self.translate_with(program, &Layout::default())
    }

    /// Likewise, in a layout and a notation of one's choice.
    pub fn translate_with(self, program: &Program, layout: &Layout) -> Result<Translation, Error> {
        let (original, mut options) = (program.builder(), Options::default());
        let (text, caveats, layout) = if original.frontend().name() == self.name() {
            options = original.options().clone();
            (program.source().to_owned(), Vec::new(), layout.clone())
        } else {
            let translator = Translator::new(program, self);
            let translated = stacker::grow(STACK, || translator.translate(&mut options));
            let (text, caveats) = translator.runner.check().and(translated)?;
            (text, caveats, layout.clone().or_notation(self.frontend().usual_notation()))
        };
        let builder = original.clone().in_dialect(self.frontend(), options.clone());
        let source = builder.format(&text, &layout)?.text().to_owned();
        options.unset("syntax");
        Ok(Translation {
            source,
            builder: builder.in_dialect(self.frontend(), options.clone()),
            options,
            caveats,
        })
    }
}

/// What the stages of one translation share.
struct Translator<'p> {
    program: &'p Program,
    /// The source's builder, with harmless stand-ins for the host's functions.
    builder: Builder,
    target: Dialect,
    runner: Runner,
    /// The variables read so far that are likely to hold lists.
    lists: RefCell<HashSet<Local>>,
}

impl<'p> Translator<'p> {
    fn new(program: &'p Program, target: Dialect) -> Self {
        Self {
            program,
            builder: compare::with_stand_ins(program.builder()),
            target,
            runner: Runner::new(program.builder().current_limits()),
            lists: RefCell::default(),
        }
    }

    fn translate(&self, options: &mut Options) -> Result<(String, Vec<Error>), Error> {
        let (form, mut caveats) = read::program(self)?;
        let text = self.target.frontend().emit(&form, options).map_err(|part| self.unsayable(part))?;
        let translated = self.target_builder(options.clone()).compile(&text);
        let translated = translated.map_err(|error| {
            self.error(
                form.span,
                format!("{} would refuse the translation: {}", self.target, error.message()),
            )
        })?;
        if caveats.is_empty() {
            caveats.extend(compare::programs(self, &translated, &form)?);
        }
        Ok((text, caveats))
    }

    fn target_builder(&self, options: Options) -> Builder {
        self.builder.clone().in_dialect(self.target.frontend(), options)
    }

    fn error(&self, span: Span, message: String) -> Error {
        Error::new(ErrorKind::Translation, message).at(self.program.shared_source(), span)
    }

    fn unsayable(&self, part: &Form) -> Error {
        self.error(
            part.span,
            match part.as_path() {
                Some((_, [])) => {
                    format!("{} cannot read this from inside a loop over something else", self.target)
                }
                _ if let Verb::Object(keys) = &part.verb
                    && let [only] = &keys[..] =>
                {
                    format!("{} would take an object whose only key is `{only}` for an operator", self.target)
                }
                _ => format!("{} has no way to say {} here", self.target, paraphrase::name(&part.verb)),
            },
        )
    }
}
