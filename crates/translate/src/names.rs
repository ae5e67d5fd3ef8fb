//! Whether the names of the host's variables and functions mean the same in the target.
//!
//! The target's own frontend decides: it lowers parts of the translation, and the IR shows what each name became.

use std::collections::HashSet;

use jsonglot_api::Builder;
use jsonglot_api::internal::*;
use jsonglot_ir::{Form, Head, Library, Names, Node, Unit};
use jsonglot_value::with_stack;

use crate::{Read, Translator};

/// The host's names that a lowered program uses: its variables, and then its functions.
fn used<'u>(unit: &'u Unit, library: &Library) -> Vec<(&'static str, &'u str)> {
    let mut names: Vec<_> = unit.variables.iter().map(|(name, _)| ("variable", name.as_str())).collect();
    unit.body.for_each(&mut |expr| match &expr.node {
        Node::Leaf(leaf, _) if library.function(leaf.name()).is_some() => {
            names.push(("function", leaf.name()))
        }
        _ => {}
    });
    names
}

/// A form that calls none of the host's functions, and reads one variable in place of all.
fn without_host(form: &Form, variable: &str) -> Form {
    let head = match &form.head {
        Head::Variable(_) => Head::Variable(variable.into()),
        Head::Call(_) => Head::Array,
        head => head.clone(),
    };
    with_stack(|| form.like(head, form.operands.iter().map(|operand| without_host(operand, variable))))
}

impl Translator<'_> {
    /// Refuses a name that the target cannot write, or that would hide a part of the target that the translation uses.
    pub(crate) fn check_names(&self, program: &Form, target: &Builder) -> Read<()> {
        let lowered = |form: &Form| {
            let text = (self.target.emit)(form, &mut Options::default()).ok()?;
            target.lower(&text).ok().map(|lowered| lowered.unit)
        };
        let (library, mut seen, mut uses) = (target.library(), HashSet::new(), Vec::new());
        program.for_each(&mut |form| match &form.head {
            Head::Variable(name) => uses.push((("variable", name.as_str()), form)),
            Head::Call(name) => uses.push((("function", name.as_str()), form)),
            _ => {}
        });
        for ((what, name), form) in uses.into_iter().filter(|(name, _)| seen.insert(*name)) {
            let alone = lowered(&form.like(form.head.clone(), []));
            self.job.spend(1)?;
            if alone.is_none_or(|unit| used(&unit, library) != [(what, name)]) {
                let why =
                    format!("{} cannot refer to a {what} named `{name}`; give it another name", self.dialect);
                return Err(self.error(form.span, why));
            }
        }
        if library.variables.is_empty() && library.functions.is_empty() {
            return Ok(());
        }
        let stand_in = Names::new(program).fresh("host");
        let unit = lowered(&without_host(program, &stand_in));
        match unit.iter().flat_map(|unit| used(unit, library)).find(|&(_, name)| name != stand_in) {
            Some((what, name)) => self.refuse(format_args!(
                "the {what} `{name}` would hide {}'s own `{name}`, which is needed; give it another name",
                self.dialect
            )),
            None => Ok(()),
        }
    }
}
