//! The attempts at one translation, and the limits that they share.

use jsonglot_api::Program;
use jsonglot_api::internal::*;
use jsonglot_ir::{Error, ErrorKind, Unit};
use jsonglot_value::{Heap, Limit, Stop};

use crate::term::Term;
use crate::{Read, Translated, Translator};

/// About how many bytes of text one form takes to write.
const FORM_BYTES: usize = 16;

/// What is asked for.
pub struct Job<'p> {
    pub program: &'p Program,
    pub into: &'static dyn Frontend,
    pub target: &'static Target,
    pub guards: bool,
    pub budget: Heap,
}

/// What becomes of a value that the source binds to a variable, or pipes on, and then reads more than once.
#[derive(Clone, Copy, PartialEq)]
pub enum Variables {
    /// It is written out at each use. Every target can say that, but the text may double with each variable.
    Copied,
    /// It is written once, and bound in whatever way the target has.
    Bound,
}

impl Job<'_> {
    /// Copies values to where they are used, unless that makes the translation far longer than binding them does.
    pub fn translate(&self, unit: &Unit) -> Read<Translated> {
        let translator = Translator::new(self, unit, Variables::Copied);
        let copied = translator.read(&unit.body).map(|term| term.best().settled());
        let is_long = |size| size > 200 + self.program.source().len();
        if translator.uses.has_repeated()
            && copied.as_ref().map_or(translator.is_too_large.get(), |term| is_long(term.form.size))
        {
            let translator = Translator::new(self, unit, Variables::Bound);
            if let Ok(bound) = translator.read(&unit.body).map(|term| term.best().settled())
                && !copied.as_ref().is_ok_and(|copied| {
                    copied.form.size < 2 * bound.form.size || (copied.is_exact() && !bound.is_exact())
                })
                && let Ok(translated) = translator.finished(&bound)
            {
                return Ok(translated);
            }
        }
        // A guard that reaches a limit is only left out, so the limits are looked at once more.
        self.spend(1)?;
        translator.finished(&copied?)
    }

    /// Spends steps. Once the limit on steps or on time has been reached, every further call fails too.
    pub fn spend(&self, steps: usize) -> Read<()> {
        self.within_limits(self.budget.charge(steps).and_then(|()| self.budget.check_interrupts()))
    }

    fn within_limits(&self, outcome: Result<(), Stop>) -> Read<()> {
        outcome.map_err(|stop| Error::of(self.budget.fault(stop), ErrorKind::Translation))
    }
}

impl Translator<'_> {
    /// The text of the whole program's term, once the target has been seen to accept it.
    fn finished(&self, term: &Term) -> Read<Translated> {
        self.job.spend(term.form.size)?;
        self.job.within_limits(self.budget.afford(FORM_BYTES * term.form.size))?;
        let mut options = Options::default();
        let text = (self.target.emit)(&term.form, &mut options).map_err(|part| self.unsayable(part))?;
        let builder = self.program.builder().clone().in_dialect(self.job.into, options.clone());
        self.check_names(&term.form, &builder)?;
        if let Err(error) = builder.lower(&text) {
            let message = format!("{} would refuse the translation: {}", self.dialect, error.message());
            return Err(
                Error::new(kind_for(&error), message).at(self.program.shared_source(), self.span.get())
            );
        }
        self.job.spend(1).map(|()| Translated { text, options, caveats: self.caveats(&term.lost) })
    }
}

/// A target that cannot nest so deeply refuses the translation. Any other limit is reported as that limit.
fn kind_for(error: &Error) -> ErrorKind {
    match error.kind() {
        ErrorKind::Limit(limit) if limit != Limit::Depth => error.kind(),
        _ => ErrorKind::Translation,
    }
}
