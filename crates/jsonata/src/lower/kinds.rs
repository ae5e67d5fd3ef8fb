//! What an expression can give, as far as its outermost nodes say.

use jsonglot_ir::{Each, Expr, Node, Op};
use jsonglot_value::Kind;

use crate::functions;
use crate::signature::Kinds;

pub fn kinds(expr: &Expr) -> Kinds {
    within(expr, &mut 16)
}

fn within(expr: &Expr, budget: &mut usize) -> Kinds {
    let Some(left) = budget.checked_sub(1) else { return Kinds::ANY };
    *budget = left;
    let perhaps = |kind| Kinds::of(kind) | Kinds::of(Kind::Absent);
    match &expr.node {
        Node::Const(constant) => Kinds::of(constant.get().kind()),
        Node::Let(_, pair) => within(&pair[1], budget),
        Node::If(_, arms, otherwise) => {
            arms.iter().fold(within(otherwise, budget), |kinds, [_, then]| kinds | within(then, budget))
        }
        Node::Logic(logic, _) if !logic.gives_operand => Kinds::of(Kind::Bool),
        Node::Array(_) => Kinds::of(Kind::Array),
        Node::Object(_) => Kinds::of(Kind::Object),
        Node::Loop(each) if matches!(each.each, Each::MapValues) => perhaps(Kind::Object),
        Node::Lambda(_) => Kinds::of(Kind::Function),
        Node::Prim(op, ..) => match op {
            Op::Equal | Op::NotEqual | Op::In | Op::Is(_) => Kinds::of(Kind::Bool),
            Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual => perhaps(Kind::Bool),
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder | Op::Negate => {
                perhaps(Kind::Number)
            }
            Op::Concat => Kinds::of(Kind::Text),
            _ => functions::of_op(*op).map_or(Kinds::ANY, |function| function.signature.result),
        },
        Node::Leaf(leaf, _) => {
            let function = leaf.name().strip_prefix('$').and_then(functions::find);
            function.map_or(Kinds::ANY, |function| function.signature.result)
        }
        _ => Kinds::ANY,
    }
}
