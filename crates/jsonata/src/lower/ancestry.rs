//! Resolving the parent operator: finds the step that each `%` refers to, and marks that step to keep its context.

use std::cell::Cell;

use jsonglot_ir::{Error, IrBuilder, Span};
use jsonglot_value::with_stack;

use crate::parse::tree::{Ancestor, Form, Node, Step};

/// A `%` on its way up.
struct Climber<'n> {
    /// How many steps into the data it has yet to undo.
    levels: usize,
    found: &'n Cell<Option<Ancestor>>,
    span: Span,
}

type ParentRefs<'n> = Vec<Climber<'n>>;

pub fn resolve(b: &IrBuilder<'_>, tree: &Node<'_>) -> Result<(), Error> {
    let resolver = Resolver { b };
    resolver.parent_refs(tree)?.first().map_or(Ok(()), |climber| Err(resolver.lost(climber)))
}

struct Resolver<'r, 's> {
    b: &'r IrBuilder<'s>,
}

impl Resolver<'_, '_> {
    fn lost(&self, climber: &Climber<'_>) -> Error {
        self.b.syntax_error(climber.span, Some("S0217"), "no earlier step says what this parent is")
    }

    /// Resolves each `%` that refers to a step inside the node, and returns those that refer to one outside it.
    fn parent_refs<'n>(&self, node: &'n Node<'_>) -> Result<ParentRefs<'n>, Error> {
        let (steps, group) = match &node.form {
            Form::Parent(found) => return Ok(vec![Climber { levels: 1, found, span: node.span }]),
            Form::Path(path) => (&path.steps[..], &path.group),
            Form::Suffixed(step, group) => (std::slice::from_ref(&**step), group),
            _ => {
                let mut children = Vec::new();
                node.for_each_child(|child| children.push(child));
                // A function may be called from anywhere, so a `%` inside one has no value.
                let enclosed = match node.form {
                    Form::Call(..) => 1,
                    Form::Lambda(_) | Form::Transform(_) => children.len(),
                    _ => 0,
                };
                self.all(children.drain(..enclosed))?;
                return self.all(children);
            }
        };
        self.all(group.iter().flatten().flatten())?;
        let mut escaped = Vec::new();
        for (position, step) in steps.iter().enumerate() {
            let own = self.all([&step.node])?.into_iter().map(|climber| (climber, position));
            let filtering = self.all(step.filters())?.into_iter().map(|climber| (climber, position + 1));
            for (mut climber, before) in own.chain(filtering) {
                self.climb(&mut climber, &steps[..before])?;
                escaped.extend((climber.levels > 0).then_some(climber));
            }
        }
        Ok(escaped)
    }

    fn all<'n, 's: 'n>(
        &self,
        nodes: impl IntoIterator<Item = &'n Node<'s>>,
    ) -> Result<ParentRefs<'n>, Error> {
        let mut parent_refs = Vec::new();
        for node in nodes {
            parent_refs.append(&mut with_stack(|| self.parent_refs(node))?);
        }
        Ok(parent_refs)
    }

    /// Goes back over steps, from the last.
    fn climb(&self, climber: &mut Climber<'_>, steps: &[Step<'_>]) -> Result<(), Error> {
        for (position, step) in steps.iter().enumerate().rev() {
            self.b.heap().charge(16).map_err(|stop| self.b.error_for(stop))?;
            // Steps with `@` in a row all start from one context.
            if step.focus.is_some() && position > 0 && steps[position - 1].focus.is_some() {
                continue;
            }
            with_stack(|| self.climb_over(climber, &step.node))?;
            if let Some(found) = climber.found.get() {
                let mut ancestors = step.ancestors.borrow_mut();
                if !ancestors.contains(&found) {
                    ancestors.push(found);
                }
                break;
            }
        }
        Ok(())
    }

    fn climb_over(&self, climber: &mut Climber<'_>, node: &Node<'_>) -> Result<(), Error> {
        match &node.form {
            Form::Name(_) | Form::Wildcard => {
                climber.levels -= 1;
                climber.found.set((climber.levels == 0).then_some(node.span));
            }
            Form::Parent(_) => climber.levels += 1,
            Form::Block(statements) => {
                statements.last().map_or(Ok(()), |last| with_stack(|| self.climb_over(climber, last)))?;
            }
            Form::Path(path) if path.group.is_none() => self.climb(climber, &path.steps)?,
            Form::Suffixed(step, None) => self.climb(climber, std::slice::from_ref(step))?,
            _ => return Err(self.lost(climber)),
        }
        Ok(())
    }
}
