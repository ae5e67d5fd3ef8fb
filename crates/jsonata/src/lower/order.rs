//! Deciding when a step and its filters may be evaluated out of order, so that a join becomes one search of one list.
//! Reordering cannot change which error is raised as long as at most one of them can fail.

use jsonglot_ir::Op;

use crate::parse::tree::{Form, Node, Operator, Stage, Step};

/// Bounds on the work: how many filters are tested early, and how many nodes are searched for something that can fail.
const MOST_EARLY: usize = 8;
const LONGEST: usize = 64;

/// Whether at most one of a step and these filters can fail, so that their order does not matter.
pub fn is_order_free<'t>(step: &'t Step<'t>, filters: impl Iterator<Item = &'t Node<'t>>) -> bool {
    std::iter::once(&step.node).chain(filters).filter(|node| can_fail(node)).nth(1).is_none()
}

/// The step's leading filters that can be tested on each item before its tuple is built. A join then builds only the
/// pairs that it keeps.
pub fn early_conditions<'t>(step: &'t Step<'t>) -> Vec<&'t Node<'t>> {
    let conditions = step.stages.iter().map_while(|stage| match stage {
        Stage::Filter(node) if is_condition(node) && !matches!(step.node.form, Form::Sort(_)) => Some(node),
        _ => None,
    });
    let mut conditions: Vec<_> = conditions.take(MOST_EARLY).collect();
    while !is_order_free(step, conditions.iter().copied()) {
        conditions.pop();
    }
    conditions
}

/// Whether it is written so that it never gives a position.
fn is_condition(mut node: &Node<'_>) -> bool {
    while let Form::Block(statements) = &node.form
        && let Some(last) = statements.last()
    {
        node = last;
    }
    let Form::Chain(_, links) = &node.form else { return false };
    match links.last() {
        Some((Operator::Prim(op), _)) => op.is_comparison() || *op == Op::In,
        last => matches!(last, Some((Operator::And | Operator::Or, _))),
    }
}

/// Whether the node may fail or have an effect, or is too large to tell. Following names, selecting items and testing
/// equality are safe, unless they meet a number that is out of range.
fn can_fail(node: &Node<'_>) -> bool {
    let mut pending = vec![node];
    for _ in 0..LONGEST {
        let Some(node) = pending.pop() else { return false };
        let is_safe = match &node.form {
            Form::Null | Form::Bool(_) | Form::Number(_) | Form::Text(_) | Form::Variable(_) => true,
            Form::Name(_) | Form::Wildcard | Form::Descendants | Form::Parent(_) | Form::Block(_) => true,
            Form::Path(path) => path.group.is_none(),
            Form::Suffixed(_, group) => group.is_none(),
            Form::Chain(_, links) => links.iter().all(|(operator, _)| {
                matches!(
                    operator,
                    Operator::Prim(Op::Equal | Op::NotEqual | Op::In) | Operator::And | Operator::Or
                )
            }),
            _ => false,
        };
        if !is_safe {
            break;
        }
        node.for_each_child(|child| pending.push(child));
    }
    true
}
