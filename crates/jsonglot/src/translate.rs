//! Translation between dialects.

use jsonglot_translate::Translated;

use crate::internal::*;
use crate::{Builder, Dialect, Error, Layout, Program};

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
    /// Translates a program into this dialect. An error of the kind [`Translation`](crate::ErrorKind::Translation) points at a part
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
        self.translation(program, layout, false)
    }

    /// Likewise, with every guard and default that closes a difference. A program that was compiled with a
    /// [schema](Builder::schema) or a [sample](Builder::sample) always gets those that its input needs.
    ///
    /// ```
    /// # #[cfg(all(feature = "jsonlogic", feature = "jsonquery"))] {
    /// # use jsonglot::{Dialect, Layout};
    /// let rule = Dialect::JsonLogic.compile(r#"{"===": [{"var": "tier"}, "gold"]}"#)?;
    /// assert!(Dialect::JsonQuery.translate_guarded(&rule, &Layout::default())?.is_exact());
    /// # }
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn translate_guarded(self, program: &Program, layout: &Layout) -> Result<Translation, Error> {
        self.translation(program, layout, true)
    }

    fn translation(self, program: &Program, layout: &Layout, guards: bool) -> Result<Translation, Error> {
        let original = program.builder();
        let (Translated { text, mut options, caveats }, layout) = if original.frontend().name() == self.name()
        {
            let (text, options) = (program.source().into(), original.options().clone());
            (Translated { text, options, caveats: Vec::new() }, layout.clone())
        } else {
            let translated = jsonglot_translate::translate(program, self.frontend(), self.target(), guards)?;
            (translated, layout.clone().or_notation(self.frontend().usual_notation()))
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
