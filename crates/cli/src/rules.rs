//! From a file of stored rules to a rule set.

use std::path::Path;

use indexmap::IndexMap;
use jsonglot::internal::*;
use jsonglot::{Builder, Position, RuleSet};
use jsonglot_ir::printable;

use crate::commands::run::WARNINGS;
use crate::failure::{self, Failure, Outcome, Status};
use crate::input::{self, Place};

pub struct Rules {
    pub set: RuleSet,
    /// What messages call the file.
    file: String,
    /// The name and the place of each rule, in order.
    pub places: IndexMap<String, Position>,
    /// Whether any of them may log.
    pub logs: bool,
}

impl Rules {
    /// Reads and compiles every rule, and prints the first few warnings.
    pub fn load(path: &Path, configure: impl Fn(Builder) -> Builder) -> Outcome<Self> {
        let (file, folder) = (input::name(path), path.parent().unwrap_or(Path::new("")));
        let refuse = |at, why: &str| Failure::usage(format_args!("{}: {why}", Place::new(&file, at)));
        let stored = parse_rules(&input::text(path)?, &|program| input::read_text(&folder.join(program)));
        let mut rules =
            Self { set: RuleSet::new(), file: file.clone(), places: IndexMap::new(), logs: false };
        let mut warnings = 0..WARNINGS;
        for (at, rule) in stored.map_err(|(at, why)| refuse(at, &why))? {
            let name = rule.name().ok_or_else(|| refuse(at, "a rule needs a `name`"))?;
            if let Some(first) = rules.places.insert(name.into(), at) {
                return Err(refuse(
                    at,
                    &format!("the name `{name}` is already taken, on line {}", first.line()),
                ));
            }
            let program = rule.compile_with(&configure).map_err(|error| match error.position() {
                Some(_) => Failure::program(&error, &rules.origin(name)),
                None => Failure::plain(Status::Program, format_args!("{}: {error}", Place::new(&file, at))),
            })?;
            for (warning, _) in program.warnings().iter().zip(&mut warnings) {
                failure::remark("warning", warning, &rules.origin(name));
            }
            rules.logs |= program.logs();
            rules.set.insert(name, program);
        }
        if rules.set.is_empty() {
            failure::warn(format_args!("{file} has no rules, so nothing matches"));
        }
        Ok(rules)
    }

    /// What messages call a rule's program.
    pub fn origin(&self, name: &str) -> String {
        let line = self.places.get(name).map_or(0, |place| place.line());
        printable(&format!("rule `{name}` ({}:{line})", self.file)).to_string()
    }
}
