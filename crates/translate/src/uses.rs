//! How often a program reads each local, and whether it is sure to.

use std::collections::HashMap;

use jsonglot_ir::{Expr, Local, Node};

/// The reads of each local in an expression.
#[derive(Default)]
pub struct Uses {
    locals: HashMap<Local, Use>,
    /// How many branches have been numbered. A branch is a part that may be skipped, less the branches within it.
    branches: usize,
}

#[derive(Default)]
struct Use {
    /// The branch that binds it, which for a local from outside is 0: the expression itself.
    branch: usize,
    is_let: bool,
    count: usize,
    is_certain: bool,
}

impl Uses {
    pub fn of(expr: &Expr) -> Self {
        let mut uses = Self::default();
        uses.visit(expr, 0);
        uses
    }

    fn visit(&mut self, expr: &Expr, branch: usize) {
        let mut certain = usize::MAX;
        match &expr.node {
            Node::Local(local) => {
                let found = self.locals.entry(*local).or_default();
                found.count += 1;
                found.is_certain |= found.branch == branch;
            }
            Node::Let(local, _) => {
                _ = self.locals.insert(*local, Use { branch, is_let: true, ..Use::default() })
            }
            Node::If(..) | Node::Logic(..) | Node::Coalesce(..) => certain = 1,
            Node::Loop(_) | Node::Sort(_) | Node::Fold(_) => certain = 1,
            Node::Lambda(_) => certain = 0,
            _ => {}
        }
        for (at, child) in expr.children().into_iter().enumerate() {
            self.branches += 1;
            let branch = if at < certain { branch } else { self.branches };
            jsonglot_value::with_stack(|| self.visit(child, branch));
        }
    }

    /// Whether every run that binds a local, and does not fail, also reads it.
    pub fn is_certain(&self, local: Local) -> bool {
        self.locals.get(&local).is_some_and(|found| found.is_certain)
    }

    /// Whether a local is read in more than one place.
    pub fn is_repeated(&self, local: Local) -> bool {
        self.locals.get(&local).is_some_and(|found| found.count > 1)
    }

    /// Whether that holds of any local that a `let` binds.
    pub fn has_repeated(&self) -> bool {
        self.locals.values().any(|found| found.is_let && found.count > 1)
    }
}
