//! Evaluates once, and not for each item, a summary of a list that is the same for all items of a loop: the `$max`
//! of `items[price = $max($$.items.price)]`. It is evaluated when first reached, so it fails only where it would have.
//!
//! Only scalars and lists that are searched are remembered, as some languages can tell one array from its copy.

use jsonglot_ir::{Each, Expr, Local, Node, Op, Unit};
use jsonglot_value::Constant;

/// How many nodes may be looked through for what they read.
const WORK: usize = 1_000_000;

pub fn apply(unit: &mut Unit) {
    let mut body = unit.body.take();
    Rewriter { unit, levels: Vec::new(), loops: Vec::new(), work: 0 }.visit(&mut body, false, 0);
    unit.body = body;
}

struct Rewriter<'u> {
    unit: &'u mut Unit,
    /// For each local that is bound within a loop, how many loops it is within.
    levels: Vec<usize>,
    /// For each enclosing loop, the locals that remember something while it runs.
    loops: Vec<Vec<Local>>,
    work: usize,
}

fn is_summary(node: &Node) -> bool {
    match node {
        Node::Prim(op, ..) => {
            matches!(op, Op::Count | Op::Sum | Op::Product | Op::Mean | Op::Min | Op::Max | Op::Join)
        }
        Node::Loop(each) => matches!(each.each, Each::Any(_) | Each::All(_)),
        _ => false,
    }
}

impl Rewriter<'_> {
    /// A lambda has slots of its own, so nothing in it is remembered for the first `floor` loops, which are around it.
    fn visit(&mut self, expr: &mut Expr, is_searched: bool, floor: usize) {
        let level = self.loops.len();
        let is_worth_it = level > floor && !expr.is_atom() && (is_searched || is_summary(&expr.node));
        let outermost = if is_worth_it { self.level_of(expr).max(floor) } else { level };
        self.visit_children(expr, if matches!(expr.node, Node::Lambda(_)) { level } else { floor });
        if let Some(locals) = self.loops.get_mut(outermost) {
            let local = self.unit.local();
            locals.push(local);
            expr.node = Node::Once(local, Box::new(expr.take()));
        }
    }

    fn visit_children(&mut self, expr: &mut Expr, floor: usize) {
        let repeats = matches!(expr.node, Node::Loop(_) | Node::Fold(_) | Node::Sort(_));
        let (searches, inner) =
            (matches!(expr.node, Node::Prim(Op::In, ..)), self.loops.len() + usize::from(repeats));
        for local in if inner > 0 { expr.node.binders() } else { Vec::new() } {
            self.levels.resize(self.levels.len().max(local.index() + 1), 0);
            self.levels[local.index()] = inner;
        }
        let mut position = 0;
        expr.for_each_child_mut(|child| {
            self.visit(child, searches && position == 1, floor);
            // The first child of a loop is its source.
            self.loops.resize_with(inner, Vec::new);
            position += 1;
        });
        for local in repeats.then(|| self.loops.pop()).flatten().unwrap_or_default() {
            let unset = Expr { node: Node::Const(Constant::ABSENT), span: expr.span };
            expr.node = Node::Let(local, Box::new([unset, expr.take()]));
        }
    }

    /// How many of the enclosing loops an expression varies with. Its own locals have no level yet.
    fn level_of(&mut self, expr: &Expr) -> usize {
        if self.work > WORK {
            return usize::MAX;
        }
        let mut level = 0;
        expr.for_each(&mut |expr| {
            self.work += 1;
            level = level.max(match &expr.node {
                Node::Local(local) => self.levels.get(local.index()).copied().unwrap_or(0),
                Node::Call(..) => usize::MAX,
                Node::Leaf(leaf, _) if !leaf.is_pure() => usize::MAX,
                _ => 0,
            });
        });
        level
    }
}
