//! The operators between two operands.

use jsonglot_eval::policy::RARELY;
use jsonglot_ir::{self as ir, ErrorKind, Expr, Junction, Logic, Missing, Op};
use jsonglot_value::Kind;

use super::kinds::kinds;
use super::{Context, Lowerer, Want};
use crate::leaves::sequence::KEEP;
use crate::parse::tree::{Form, Node, Operator};
use crate::policy::{OPERATOR, TRUTH};

/// Whether `[]` is written on the node itself, in which case it also applies to the result of `~>`.
fn keeps(node: &Node<'_>) -> bool {
    match &node.form {
        Form::Suffixed(step, _) => step.keeps,
        Form::Path(path) => path.keeps && path.steps.len() == 1,
        _ => false,
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn chain(
        &mut self,
        first: &'t Node<'t>,
        links: &'t [(Operator, Node<'t>)],
        cx: Context,
        want: Want,
    ) -> Expr {
        let (b, mut is_kept) = (self.b, keeps(first));
        let variadic =
            |operator| matches!(operator, Operator::And | Operator::Or | Operator::Prim(Op::Concat));
        let runs = links.chunk_by(|(one, _), (next, _)| one == next && variadic(*one));
        let start = self.value(first, cx);
        runs.fold(start, |left, run| {
            let [.., (operator, last)] = run else { return left };
            is_kept = *operator == Operator::Apply && (is_kept || keeps(last));
            let operands = |this: &mut Self, left| {
                std::iter::once(left)
                    .chain(run.iter().map(|(_, right)| this.value(right, cx)))
                    .collect::<Vec<_>>()
            };
            b.at(first.span.to(last.span), || match *operator {
                Operator::Prim(op) => b.prim(op, &OPERATOR, operands(self, left)),
                Operator::And => b.logic(Junction::All, &TRUTH, operands(self, left)),
                Operator::Or => b.logic(Junction::Any, &TRUTH, operands(self, left)),
                Operator::Default if want == Want::Closed => {
                    let logic = Logic { junction: Junction::Any, truth: &TRUTH, gives_operand: true };
                    b.node(ir::Node::Logic(logic, operands(self, left)))
                }
                Operator::Default => {
                    b.bind(left, |left| b.when(&TRUTH, b.get(left), b.get(left), self.wanted(last, cx, want)))
                }
                Operator::Coalesce => b.coalesce(Missing::Absent, [left, self.wanted(last, cx, want)]),
                Operator::Apply if is_kept => b.leaf(&KEEP, [self.pipe(left, last, cx, Want::Open)]),
                Operator::Apply => self.pipe(left, last, cx, Want::Closed),
            })
        })
    }

    /// `left ~> right`: a call with a first argument, or else a function to apply to `left` or to compose with it.
    fn pipe(&mut self, left: Expr, right: &'t Node<'t>, cx: Context, want: Want) -> Expr {
        let b = self.b;
        if let Form::Call(callee, arguments) = &right.bare().form
            && !arguments.iter().any(|argument| matches!(argument.form, Form::Hole))
        {
            if matches!(&right.form, Form::Suffixed(step, group) if group.is_some() || !step.stages.is_empty())
            {
                let message = "what follows a call after `~>` is ignored; put the whole `~>` in parentheses";
                b.at(right.span, || b.warn(|| b.error(ErrorKind::Program, None, message)));
            }
            return b.at(right.span, || self.call(callee, Some(left), arguments, cx, want));
        }
        let may_compose = kinds(&left).has(Kind::Function) && self.survey.has_functions;
        b.bind(left, |left| {
            self.with_callee(right, cx, ("T2006", "the right side of `~>`"), |this, callee| {
                let applied = b.at(right.span, || this.invoke(callee, vec![b.get(left)], None, want));
                if !may_compose {
                    return applied;
                }
                let parameter = b.local();
                let inner =
                    this.invoke(super::call::Callee::Value(left), vec![b.get(parameter)], None, Want::Closed);
                let body = this.invoke(callee, vec![inner], None, Want::Tail);
                b.when(&RARELY, this.is(Kind::Function, left), this.function(vec![parameter], body), applied)
            })
        })
    }
}
