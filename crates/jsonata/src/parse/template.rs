//! String templates: `«text {expression}»`, or the same between `<<` and `>>`.

use jsonglot_ir::{Error, Span};

use super::Parser;
use super::lex::Ending;
use super::tree::{Form, Node};

impl<'s> Parser<'_, 's> {
    /// Whether the next token is the first half of `<<`.
    pub(super) fn sees_angled_template(&self) -> bool {
        self.sees("<") && self.b.text()[self.span.range().start..].starts_with("<<")
    }

    /// Parses the template that the next token opens. The whole template then counts as one token, so that formatting
    /// changes nothing inside it.
    pub(super) fn template(&mut self) -> Result<Form<'s>, Error> {
        let closer = if self.sees("<") && self.lexer.eat("<") { ">>" } else { "»" };
        let opener = Span::new(self.span.range().start, self.lexer.position());
        let (tokens, comments, mut parts) = (self.tokens.len(), self.lexer.comments.len(), Vec::new());
        loop {
            self.b.heap().hold(super::TOKEN_BYTES).map_err(|stop| self.b.error_for(stop))?;
            let start = self.lexer.position();
            let (text, ending) = self.lexer.template_text(opener, closer)?;
            let span = Span::new(start, self.lexer.position());
            parts.extend((!text.is_empty()).then(|| Node { form: Form::Text(text), span }));
            if let Ending::Template = ending {
                self.span = opener.to(span);
                break;
            }
            (self.token, self.span) = self.lexer.next()?;
            if !self.sees("}") {
                parts.push(self.expression(0)?);
            }
            // `expect` cannot be used for the brace, because it would read the template text after it as a token.
            if !self.sees("}") {
                return Err(self.expected("}"));
            }
        }
        self.tokens.truncate(tokens);
        self.lexer.comments.truncate(comments);
        Ok(Form::Template(parts))
    }
}
