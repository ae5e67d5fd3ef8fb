//! Tells a sort when only its first few items are wanted.

use jsonglot_ir::{Expr, Node, Op, Reads};

pub fn apply(expr: &mut Expr) {
    expr.for_each_child_mut(apply);
    let position = |bound: &Expr| usize::try_from(bound.constant()?.as_number()?.to_integer()?).ok();
    let (source, wanted) = match &mut expr.node {
        Node::Prim(Op::Slice, policy, operands) if policy.reads != Reads::Whole => match &mut operands[..] {
            [source, start, end] => (source, position(start).and(position(end))),
            _ => return,
        },
        Node::Path(source, steps, _) => {
            (&mut **source, steps.first().and_then(|step| usize::try_from(step.index?).ok()?.checked_add(1)))
        }
        _ => return,
    };
    if let Node::Sort(sort) = &mut source.node {
        // A sequence cut to one item would collapse.
        sort.first = wanted.map(|wanted| wanted.max(2));
    }
}
