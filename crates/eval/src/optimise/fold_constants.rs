//! Constant folding: evaluates, when compiling, each largest expression that reads nothing from outside itself and has
//! no effect. One that fails or is too costly is left for the run.

use jsonglot_ir::{Expr, Node, Unit};
use jsonglot_syntax::internal::*;
use jsonglot_value::{Constant, Heap, Limits};

use crate::compile::compile;
use crate::run::{Run, Services};

/// The budget for all of a program's folding.
const STEPS: u64 = 2_000_000;
const BYTES: usize = 32 << 20;

/// The depth of the outermost binder that an expression reads from. Effects count as reading from the top.
type Reach = usize;
const TOP: Reach = 0;
const NOWHERE: Reach = usize::MAX;

/// Replaces each part that reads nothing by its value.
pub fn apply(unit: &mut Unit, limits: &Limits) {
    let mut folder = Folder {
        depths: vec![TOP; unit.locals],
        limits: limits.at_most(STEPS, BYTES),
        heap: None,
        pending: Vec::new(),
    };
    if folder.visit(&mut unit.body, 1) >= 1 {
        folder.fold(&mut unit.body);
    }
}

struct Folder {
    /// The depth of each local's binder.
    depths: Vec<Reach>,
    limits: Limits,
    heap: Option<Heap>,
    /// For each child visited of each node in progress, whether it can be folded.
    pending: Vec<bool>,
}

impl Folder {
    fn visit(&mut self, expr: &mut Expr, depth: usize) -> Reach {
        let mut reach = match &expr.node {
            Node::Const(_) => return NOWHERE,
            Node::Local(local) => return self.depths[local.index()],
            Node::Lambda(_) | Node::Call(..) | Node::Fail(..) => TOP,
            Node::Leaf(leaf, _) if !leaf.is_pure() => TOP,
            _ => NOWHERE,
        };
        expr.node.binders().iter().for_each(|local| self.depths[local.index()] = depth);
        let first = self.pending.len();
        expr.for_each_child_mut(|child| {
            let of_child = self.visit(child, depth + 1);
            self.pending.push(of_child > depth && !child.is_atom());
            reach = reach.min(of_child);
        });
        if reach < depth && self.pending[first..].contains(&true) {
            let mut at = first;
            expr.for_each_child_mut(|child| {
                if self.pending[at] {
                    self.fold(child);
                }
                at += 1;
            });
        }
        self.pending.truncate(first);
        reach
    }

    fn fold(&mut self, expr: &mut Expr) {
        if expr.is_atom() {
            return;
        }
        let heap = &*self.heap.get_or_insert_with(|| Heap::new(&self.limits));
        let (root, services) = (compile(expr, [], false), Services::default());
        let value = heap
            .charge(root.weight)
            .and_then(|()| root.code.eval(&mut Run::new(heap, root.slots, &services)?));
        if let Ok(constant) = value.and_then(|value| Constant::copy(value, heap)) {
            expr.node = Node::Const(constant);
        }
    }
}
