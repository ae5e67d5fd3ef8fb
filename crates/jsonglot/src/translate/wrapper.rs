//! Seeing through what a frontend adds around an operator: guards, conversions and functions of its own.
//!
//! These are guesses at what was meant. They cannot make a translation wrong in silence, as what is seen through
//! stays in the template and is probed with it.

use jsonglot_eval::ops;
use jsonglot_ir::{Expr, Leaf, Local, Missing, Node, Op, Span, TextUnit};
use jsonglot_value::{Constant, Demand, Heap, Kind, Value};

use super::Translator;
use super::samples::describe;
use crate::internal::*;

/// Values on which languages agree about nearly everything.
const PLAIN: [&str; 9] =
    ["7", "2", "2.5", r#"" aB ""#, r#""a""#, "true", "[3,1,3]", r#"{"b":1,"a":2}"#, r#"["a","b"]"#];

/// The operations that a dialect may have its own function for, with how many operands.
const LIKELY: [(Op, usize); 13] = [
    (Op::Trim, 1),
    (Op::Upper, 1),
    (Op::Lower, 1),
    (Op::Keys, 1),
    (Op::Values, 1),
    (Op::Reverse, 1),
    (Op::Count, 1),
    (Op::Length(TextUnit::CodePoints), 1),
    (Op::Remainder, 2),
    (Op::Power, 2),
    (Op::Contains, 2),
    (Op::Split, 2),
    (Op::Join, 2),
];

/// What a function of a dialect's own does to plain values.
pub enum Meaning {
    Op(Op),
    /// It removes repeated items.
    Unique,
    /// It gives its first operand back: always, or at least once.
    Nothing {
        always: bool,
    },
    Unknown,
}

/// The local whose kind alone chooses between two branches, and that kind.
fn dispatch(arms: &[[Expr; 2]]) -> Option<(Local, Kind)> {
    let [[Expr { node: Node::Prim(Op::Is(kind), _, operands), .. }, _]] = arms else { return None };
    if let [Expr { node: Node::Local(local), .. }] = operands[..] { Some((local, *kind)) } else { None }
}

impl Translator<'_> {
    pub(super) fn meaning(&self, leaf: &Leaf, count: usize) -> Meaning {
        if !leaf.is_pure() || !(1..=2).contains(&count) {
            return Meaning::Unknown;
        }
        let heap = Heap::default();
        let plain: Vec<_> = PLAIN.iter().filter_map(|json| heap.read(json, &Demand::whole()).ok()).collect();
        let rows: Vec<Vec<Value<'_>>> = plain
            .iter()
            .flat_map(|&a| {
                plain.iter().take(if count == 1 { 1 } else { 9 }).map(move |&b| [a, b][..count].into())
            })
            .collect();
        let give = |row: &Vec<Value<'_>>| {
            let constant = |&value| Expr {
                node: Node::Const(Constant::copy(value, &heap).unwrap_or(Constant::NULL)),
                span: Span::default(),
            };
            let call = Expr {
                node: Node::Leaf(Box::new(leaf.clone()), row.iter().map(constant).collect()),
                span: Span::default(),
            };
            self.runner.run(&self.builder.assemble(call), Value::NULL).map(|value| describe(value.get()))
        };
        let results: Vec<_> = rows.iter().map(give).collect();
        let agrees = |op| {
            let cores = rows
                .iter()
                .zip(&results)
                .filter_map(|(row, result)| Some((describe(ops::core(op, row, &heap).ok()??), result)));
            cores.map(|(core, result)| Some(&core) == result.as_ref()).reduce(|a, b| a && b) == Some(true)
        };
        let unchanged =
            rows.iter().zip(&results).filter(|(row, result)| **result == Some(describe(row[0]))).count();
        match LIKELY.iter().find(|&&(op, operands)| operands == count && agrees(op)) {
            Some(&(op, _)) => Meaning::Op(op),
            None if count == 1 && results.contains(&Some("[3,1]".into())) => Meaning::Unique,
            None if unchanged > 0 => Meaning::Nothing { always: unchanged == rows.len() },
            None => Meaning::Unknown,
        }
    }

    /// The position among its children of what an expression only wraps. `outer` is the span of what it is in.
    fn wrapped(&self, expr: &Expr, outer: Span) -> Option<usize> {
        match &expr.node {
            Node::Coalesce(Missing::Absent, operands) if let [value, null] = &operands[..] => {
                (null.span == expr.span && null.constant()?.is(Value::NULL) && value.span == expr.span)
                    .then_some(0)
            }
            Node::Leaf(leaf, operands) if operands.len() == 1 => match self.meaning(leaf, 1) {
                Meaning::Nothing { always }
                    if always || expr.span == outer || expr.span == operands[0].span =>
                {
                    Some(0)
                }
                _ => None,
            },
            Node::Let(local, pair) if let Node::If(_, arms, _) = &pair[1].node => (dispatch(arms)
                .is_some_and(|(tested, _)| tested == *local)
                && matches!(arms[0][1].node, Node::Local(kept) if kept == *local))
            .then_some(0),
            // A test for nothing picks out the special case. So does one for a list, unless there is a loop for
            // that and a list is likely.
            Node::If(_, arms, _) => dispatch(arms).map(|(tested, kind)| {
                let loops = matches!(&arms[0][1].node, Node::Loop(each) if !each.body.is_atom());
                let is_usual = match kind {
                    Kind::Array => loops && self.lists.borrow().contains(&tested),
                    kind => kind > Kind::Null,
                };
                if is_usual { 1 } else { 2 }
            }),
            _ => None,
        }
    }

    /// The expression within all its wrappers or, for an operand of the operator at `outer`, within those that
    /// are that operator's.
    pub(super) fn unwrapped<'e>(
        &self,
        mut expr: &'e mut Expr,
        outer: Span,
        is_operand: bool,
    ) -> &'e mut Expr {
        let own = if is_operand { outer } else { expr.span };
        while let Some(position) = self.wrapped(expr, outer).filter(|_| expr.span == own) {
            expr = expr.children_mut().swap_remove(position);
        }
        expr
    }
}
