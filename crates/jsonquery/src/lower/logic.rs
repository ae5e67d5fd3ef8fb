//! Conditions and comparisons.

use jsonglot_eval::policy::ecma;
use jsonglot_ir::{Arity, Expr, Junction, Node, Op};

use super::{Call, Function, ONE, TWO, or_null};
use crate::form::is_literal_list;
use crate::policy::{self, SAME_KIND, TRUTH};

/// How far down an operand is searched for something that can fail, before it is taken to have it.
const SEARCH_DEPTH: usize = 8;

pub(super) const FUNCTIONS: &[Function] = &[
    Function("if", Arity::exactly(3), |call| {
        call.b.when(&TRUTH, call.operand(0), call.operand(1), call.operand(2))
    }),
    Function("and", Arity::ANY, |call| junction(call, Junction::All)),
    Function("or", Arity::ANY, |call| junction(call, Junction::Any)),
    Function("not", ONE, |call| call.with(|[operand]| call.b.not(&ecma::TRUTH, operand))),
    Function("eq", TWO, |call| call.prim::<2>(Op::Equal, &SAME_KIND)),
    Function("ne", TWO, |call| call.prim::<2>(Op::NotEqual, &SAME_KIND)),
    Function("gt", TWO, |call| call.prim::<2>(Op::Greater, &SAME_KIND)),
    Function("gte", TWO, |call| call.prim::<2>(Op::GreaterOrEqual, &SAME_KIND)),
    Function("lt", TWO, |call| call.prim::<2>(Op::Less, &SAME_KIND)),
    Function("lte", TWO, |call| call.prim::<2>(Op::LessOrEqual, &SAME_KIND)),
    Function("in", TWO, membership),
    Function("not in", TWO, |call| call.b.not(&ecma::TRUTH, membership(call))),
];

/// The language evaluates every operand, which can be observed only if one fails. So operands that can fail are
/// evaluated first, and the rest may be short-circuited.
fn junction(call: &Call<'_, '_>, junction: Junction) -> Expr {
    let (b, mut operands) = (call.b, call.all());
    if operands.len() < 2 {
        return operands.pop().map_or_else(|| b.null(), |only| or_null(b, only));
    }
    let mut bindings = Vec::new();
    if !operands.iter().skip(1).all(|operand| is_total(operand, SEARCH_DEPTH)) {
        for operand in operands.iter_mut().filter(|operand| !is_total(operand, SEARCH_DEPTH)) {
            let local = b.local();
            bindings.push((local, std::mem::replace(operand, b.get(local))));
        }
    }
    let result = b.logic(junction, &ecma::TRUTH, operands);
    bindings.into_iter().rfold(result, |body, (local, value)| b.define(local, value, body))
}

/// Whether an expression is sure to have no effect, and to fail only by a limit.
fn is_total(expr: &Expr, depth: usize) -> bool {
    use Op::*;
    let itself = match &expr.node {
        Node::Const(_) | Node::Local(_) => return true,
        Node::Logic(..)
        | Node::If(..)
        | Node::Let(..)
        | Node::Coalesce(..)
        | Node::Array(_)
        | Node::Object(_) => true,
        Node::Path(_, steps, _) => !steps.iter().any(policy::may_refuse),
        Node::Prim(In, _, operands) => operands.last().is_some_and(|list| {
            matches!(list.node, Node::Array(_)) || list.constant().is_some_and(|list| list.is_array())
        }),
        Node::Prim(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Is(_), ..) => true,
        Node::Prim(Add | Subtract | Multiply | Divide | Remainder | Power | Abs | ToNumber | ToText, ..) => {
            true
        }
        _ => false,
    };
    itself && depth > 0 && expr.children().into_iter().all(|child| is_total(child, depth - 1))
}

fn membership(call: &Call<'_, '_>) -> Expr {
    let (b, needle) = (call.b, call.operand(0));
    let list = match call.operands.get(1) {
        Some(&list) if is_literal_list(b, list) => b.literal(list),
        _ => call.operand(1),
    };
    b.prim(Op::In, &SAME_KIND, [needle, list])
}
