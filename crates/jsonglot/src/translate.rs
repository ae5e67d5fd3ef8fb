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

/// The layout, or else one line if the text nests so deeply that indentation would be nearly all of it. That happens to
/// a long `if` in a dialect that has only two branches.
fn fitting(layout: Layout, text: &str) -> Layout {
    let (mut depth, mut indentation) = (0usize, 0usize);
    for byte in text.bytes() {
        match byte {
            b'[' | b'{' | b'(' => depth += 1,
            b']' | b'}' | b')' => depth = depth.saturating_sub(1),
            b',' => indentation = indentation.saturating_add(depth),
            _ => {}
        }
    }
    if indentation > 20_000 + 2 * text.len() { layout.with_width(8 * text.len()) } else { layout }
}

impl Dialect {
    /// Translates a program into this dialect. An error of the kind [`Translation`](crate::ErrorKind::Translation) points at a part
    /// that this dialect cannot say. The work counts against the program's [limits](Builder::limits).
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
            let layout = fitting(layout.clone(), &translated.text);
            (translated, layout.or_notation(self.frontend().usual_notation()))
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
