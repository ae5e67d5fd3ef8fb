//! Errors as people read them, with the source underlined.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Error;
use crate::error::ErrorExt;

/// How much of a long line is shown on either side of the fault, and how much of a long fault.
const CONTEXT: usize = 60;
const UNDERLINED: usize = 400;

/// The text with control characters escaped, so that it is safe to print to a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hostile = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(hostile) {
        return text.into();
    }
    text.chars().map(|c| if hostile(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() }).collect()
}

impl Error {
    /// The error on several lines, with the part of the program at fault underlined.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let error = Dialect::Jsonata.compile("1 + 'a'")?.eval_str("null").unwrap_err();
    /// assert!(error.report().contains("^^^^^^^"));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn report(&self) -> String {
        self.render(
            "error",
            "program",
            self.input_position().map(|at| format!("input {at}")).as_deref(),
            false,
        )
    }
}

/// The lines around a span, cut short where they are long and made safe to print, and the span within them.
fn excerpt(source: &str, span: Range<usize>) -> (String, Range<usize>) {
    let start = source.floor_char_boundary(span.start);
    let end = source.ceil_char_boundary(span.end.clamp(start, start + UNDERLINED));
    let line_start = source[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let line_end = source[end..].find(['\n', '\r']).map_or(source.len(), |at| end + at);
    let from = source.ceil_char_boundary(line_start.max(start.saturating_sub(CONTEXT)));
    let to = source.floor_char_boundary(line_end.min(end + CONTEXT));
    let clean = |text: &str| -> String {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\t', "    ");
        text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
    };
    let cut = |is_cut| if is_cut { "…" } else { "" };
    let (before, within) =
        (format!("{}{}", cut(from > line_start), clean(&source[from..start])), clean(&source[start..end]));
    let span = before.len()..before.len() + within.len();
    (format!("{before}{within}{}{}", clean(&source[end..to]), cut(to < line_end)), span)
}

/// The methods of [`Error`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(ReportExt)]
pub impl Error {
    /// [`Error::report`] under another heading, for a program from `origin`, with a closing note.
    fn render(&self, heading: &str, origin: &str, note: Option<&str>, colour: bool) -> String {
        let level = if heading == "error" { Level::ERROR } else { Level::WARNING.with_name(heading) };
        let mut title = level.primary_title(printable(self.message()));
        if let Some(code) = self.code() {
            title = title.id(printable(code));
        }
        let mut group = Group::with_title(title);
        // The renderer counts the column within the excerpt, so the true one is put in afterwards.
        let mut places = None;
        if let Some(((source, span), start)) = self.source_text().zip(self.span()).zip(self.position()) {
            let ((excerpt, span), origin) = (excerpt(source, span), printable(origin));
            let columns = [excerpt[..span.start].chars().count() + 1, start.column()];
            places = Some(columns.map(|column| format!("{origin}:{}:{column}\n", start.line())));
            let snippet = Snippet::source(excerpt).path(origin).line_start(start.line()).fold(true);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
        }
        let remarks = [(Level::HELP, self.help()), (Level::NOTE, note)];
        let remarks = remarks.into_iter().filter_map(|(level, text)| Some(level.message(printable(text?))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.render(&[group.elements(remarks)]);
        places.iter().fold(text, |text, [shown, true_place]| text.replacen(shown, true_place, 1))
    }
}
