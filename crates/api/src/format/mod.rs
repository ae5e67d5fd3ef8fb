//! Printing a program tidily, in the notation that it came in or in its dialect's other one.

mod json;

use jsonglot_ir::{Error, ErrorKind, IrBuilder, Span, Syntax};
use jsonglot_value::{Demand, Heap, Style};

use crate::Builder;
use crate::internal::*;

/// One of the two ways in which some dialects can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `["gt", ["get", "age"], 18]`
    Json,
    /// `.age > 18`
    Text,
}

/// How to print a program. By default it keeps its notation, indents by two spaces and fills 80 columns.
#[derive(Clone, Debug)]
#[must_use]
pub struct Layout {
    notation: Option<Notation>,
    indentation: String,
    width: usize,
}

impl Default for Layout {
    fn default() -> Self {
        Self { notation: None, indentation: "  ".into(), width: 80 }
    }
}

impl Layout {
    /// Converts the program to this notation.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Layout, Notation};
    /// let layout = Layout::default().with_notation(Notation::Json);
    /// assert_eq!(Dialect::JsonQuery.builder().format(".age", &layout)?.text(), r#"["get", "age"]"#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn with_notation(self, notation: Notation) -> Self {
        Self { notation: Some(notation), ..self }
    }

    /// Indents each level with this white space.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Layout};
    /// let layout = Layout::default().with_width(10).with_indentation("\t");
    /// assert_eq!(Dialect::JsonQuery.builder().format(".scores | max()", &layout)?.text(), ".scores\n\t| max()");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn with_indentation(self, indentation: &str) -> Self {
        Self { indentation: indentation.into(), ..self }
    }

    /// Breaks what would be longer than this over several lines.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Layout};
    /// let layout = Layout::default().with_width(10);
    /// assert_eq!(Dialect::JsonQuery.builder().format(".scores | max()", &layout)?.text(), ".scores\n  | max()");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn with_width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// What each level is indented with.
    pub fn indentation(&self) -> &str {
        &self.indentation
    }

    /// The length beyond which lines are broken.
    pub fn width(&self) -> usize {
        self.width
    }
}

/// A program, printed tidily.
#[derive(Clone, Debug)]
pub struct Formatted {
    text: String,
    warnings: Vec<Error>,
}

impl Formatted {
    /// The program, without a final newline.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A warning for each comment that had to be dropped. That happens only when a text notation is read or written.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

impl Builder {
    /// Prints a program tidily, and converts it if the layout names the dialect's other notation.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Layout};
    /// let formatted = Dialect::JsonLogic.builder().format(r#"{ "+" :[1,2]}"#, &Layout::default())?;
    /// assert_eq!(formatted.text(), r#"{"+": [1, 2]}"#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn format(&self, source: &str, layout: &Layout) -> Result<Formatted, Error> {
        let frontend = self.frontend;
        let lacks =
            |what| Err(Error::new(ErrorKind::Usage, format!("{} has no {what} notation", frontend.name())));
        self.with_ir_builder(source, |b| {
            if !frontend.is_json() {
                let tidy = if layout.notation == Some(Notation::Json) {
                    lacks("JSON")
                } else {
                    frontend.tidy(&b, layout)
                };
                return tidy.map(|text| Formatted { text, warnings: Vec::new() });
            }
            let mut comments = Vec::new();
            let (program, written) = parse(frontend.text_syntax(), &b, &self.options, &mut comments)?;
            // A free-form option changes how the JSON is read, and the text syntax knows nothing of it.
            let is_word =
                |setting: &&Setting| setting.values.is_empty() && self.options.get(setting.name).is_some();
            if let Some(setting) = frontend.settings().iter().find(is_word)
                && layout.notation.is_some_and(|notation| notation != written)
            {
                let message = format!("the notation cannot be changed with the option `{}`", setting.name);
                return Err(Error::new(ErrorKind::Usage, message));
            }
            let text = match (layout.notation.unwrap_or(written), frontend.text_syntax()) {
                (Notation::Json, _) if written == Notation::Json => {
                    json::print(&b, program, &std::mem::take(&mut comments), true, layout)
                }
                (Notation::Json, _) => json::print(&b, program, &[], false, layout),
                (Notation::Text, Some(syntax)) => syntax.print(&b, program, layout),
                (Notation::Text, None) => lacks("text"),
            }?;
            let dropped =
                |&span| b.at(span, || b.error(ErrorKind::Program, None, "this comment is left out"));
            Ok(Formatted { text, warnings: comments.iter().map(dropped).collect() })
        })
    }
}

/// Parses the program in the notation that the options name, or else as JSON if it is valid JSON and otherwise as text.
/// Returns the notation too.
pub(crate) fn parse<'s>(
    text_syntax: Option<&dyn TextSyntax>,
    b: &IrBuilder<'s>,
    options: &Options,
    comments: &mut Vec<Span>,
) -> Result<(Syntax<'s>, Notation), Error> {
    let mut as_json = None;
    if options.get("syntax") != Some("text") {
        match Syntax::parse(b.text(), b.heap(), &mut |span| comments.push(span))
            .map_err(|stop| b.error_for(stop))
        {
            Ok(program) => return Ok((program, Notation::Json)),
            Err(error) => as_json = Some(error),
        }
    }
    comments.clear();
    match (text_syntax, as_json) {
        (Some(syntax), as_json)
            if options.get("syntax") != Some("json")
                && as_json.as_ref().is_none_or(|error| error.kind() == ErrorKind::Syntax) =>
        {
            // If both parsers fail, report the error of the one that got further.
            let reach = |error: &Error| error.span().map(|span| span.start);
            let looks_like_json = |json: &Error, text: &Error| {
                reach(json) >= reach(text) && b.text().trim_start().starts_with(['[', '{'])
            };
            let parsed = syntax.parse(b, &mut |span| comments.push(span));
            let is_at_comma =
                |json: &&Error| reach(json).is_some_and(|at| b.text().as_bytes().get(at) == Some(&b','));
            // In the text syntax an array is a literal, so `["+", 1, 2,]` would silently evaluate to itself.
            let has_call = || b.text().split('[').skip(1).any(|array| array.trim_start().starts_with('"'));
            if let Some(json) = as_json.as_ref().filter(is_at_comma).filter(|_| parsed.is_ok() && has_call())
            {
                let help =
                    "remove it, or set the option `syntax=text` if the program is not meant to be JSON";
                return Err(json.clone().with_help(Some(help.into())));
            }
            parsed
                .map(|program| (program, Notation::Text))
                .map_err(|text| as_json.filter(|json| looks_like_json(json, &text)).unwrap_or(text))
        }
        (_, as_json) => {
            Err(as_json.unwrap_or_else(|| Error::new(ErrorKind::Usage, "the dialect has no text notation")))
        }
    }
}

/// The methods of [`Layout`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(LayoutExt)]
pub impl Layout {
    fn or_notation(self, notation: Option<Notation>) -> Self {
        Self { notation: self.notation.or(notation), ..self }
    }
}

/// The methods of [`Builder`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(FormatExt)]
pub impl Builder {
    /// The JSON that a text stands for.
    fn text_to_value(&self, syntax: &dyn TextSyntax, text: &str) -> Result<serde_json::Value, Error> {
        self.with_ir_builder(text, |b| {
            let program = syntax.parse(&b, &mut |_| {})?.value(b.heap());
            program.and_then(|program| b.heap().export(program)).map_err(|stop| b.error_for(stop))
        })
    }

    /// What `print` makes of a program that is given as a value. Places in errors refer to its compact text.
    fn value_to_text(
        &self,
        program: &serde_json::Value,
        print: impl for<'s> Fn(&IrBuilder<'s>, Syntax<'s>) -> Result<String, Error>,
    ) -> Result<String, Error> {
        let heap = Heap::new(&self.limits);
        let source =
            heap.import(program, &Demand::whole()).and_then(|program| heap.json(program, &Style::COMPACT));
        let source = source.map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Syntax))?;
        self.with_ir_builder(&source, |b| print(&b, b.parse_json()?))
    }
}
