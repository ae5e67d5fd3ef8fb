//! A rule as a set keeps it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use jsonglot_api::internal::*;
use jsonglot_api::{Builder, Error, Program};
use jsonglot_ir::Leaf;
use jsonglot_value::LimitsExt;

/// A named program. Its compiled form is some twenty times the size of its text, and most rules of a large set never
/// run. So an indexed rule is kept as its text, and is compiled again when it first runs.
pub struct Rule {
    pub name: Arc<str>,
    builder: Builder,
    source: Arc<str>,
    compiled: OnceLock<Program>,
}

impl Rule {
    pub fn new(name: &str, program: Program, is_indexed: bool) -> Self {
        let (builder, source) = (program.builder().clone(), program.shared_source().clone());
        // Compiling must give the same program again, so it may depend neither on the clock nor on the host.
        let is_repeatable =
            !builder.current_limits().has_timeout() && !builder.library().functions.iter().any(Leaf::is_pure);
        // Nothing is saved by letting go of a program that the host still has.
        let stays = !is_indexed || !is_repeatable || program.is_shared();
        Self {
            name: name.into(),
            builder,
            source,
            compiled: if stays { program.into() } else { OnceLock::new() },
        }
    }

    pub fn program(&self) -> Result<&Program, Error> {
        match self.compiled.get() {
            Some(program) => Ok(program),
            None => self.builder.compile(&self.source).map(|program| self.compiled.get_or_init(|| program)),
        }
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
