//! Replaces a local by its value where that is a constant, or is used once and before anything else happens.
//! A pipe becomes nested operations, which the other rewrites can see through.

use jsonglot_ir::{Expr, Local, Node, Unit};
use jsonglot_value::Constant;

/// How far down to look for the use.
const REACH: usize = 12;

pub fn apply(unit: &mut Unit) {
    let mut uses = vec![0u32; unit.locals];
    let mut binds = false;
    unit.body.for_each(&mut |expr| match expr.node {
        Node::Local(local) => uses[local.index()] += 1,
        Node::Let(..) => binds = true,
        _ => {}
    });
    if binds {
        Inliner { uses, constants: vec![None; unit.locals] }.visit(&mut unit.body);
    }
}

struct Inliner {
    uses: Vec<u32>,
    constants: Vec<Option<Constant>>,
}

impl Inliner {
    fn visit(&mut self, expr: &mut Expr) {
        match &mut expr.node {
            Node::Local(local) => {
                if let Some(constant) = &self.constants[local.index()] {
                    expr.node = Node::Const(constant.clone());
                }
            }
            &mut Node::Let(local, _) => {
                let mut is_value = true;
                expr.for_each_child_mut(|child| {
                    self.visit(child);
                    if std::mem::take(&mut is_value) {
                        self.constants[local.index()] =
                            if let Node::Const(value) = &child.node { Some(value.clone()) } else { None };
                    }
                });
                let Node::Let(_, pair) = &mut expr.node else { return };
                let [value, body] = &mut **pair;
                let once = self.uses[local.index()] == 1;
                if value.constant().is_some() || (once && substitute(body, local, value, REACH)) {
                    *expr = body.take();
                }
            }
            _ => expr.for_each_child_mut(|child| self.visit(child)),
        }
    }
}

/// Puts the value in place of the local if nothing is evaluated before that, and says whether it did.
fn substitute(expr: &mut Expr, local: Local, value: &mut Expr, reach: usize) -> bool {
    let is_it = |expr: &Expr| matches!(expr.node, Node::Local(used) if used == local);
    if is_it(expr) {
        *expr = value.take();
        return true;
    }
    let next = match &mut expr.node {
        Node::Array(operands)
        | Node::Call(_, operands)
        | Node::Prim(_, _, operands)
        | Node::Leaf(_, operands) => operands.iter_mut().find(|operand| is_it(operand) || !operand.is_atom()),
        Node::Logic(_, operands) | Node::Coalesce(_, operands) => operands.first_mut(),
        Node::If(_, arms, _) => arms.first_mut().map(|[test, _]| test),
        Node::Let(_, pair) => pair.first_mut(),
        Node::Path(base, ..) => Some(&mut **base),
        Node::Loop(each) => Some(&mut each.walk.source),
        Node::Fold(fold) => Some(&mut fold.walk.source),
        Node::Sort(sort) => Some(&mut sort.walk.source),
        _ => None,
    };
    reach > 0 && next.is_some_and(|next| substitute(next, local, value, reach - 1))
}
