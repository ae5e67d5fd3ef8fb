//! Bindings, conditions and failures.

use std::borrow::Cow;

use jsonglot_ir::{Expr, Junction, Local, Logic, Missing, Span, Truth};
use jsonglot_value::{Constant, Value};

use super::{Compiled, Compiler, Place, node};

/// The steps of a branch that costs more than this are charged only when the branch is taken.
const HEAVY: usize = 32;

impl Compiler {
    pub(super) fn binding(
        &mut self,
        span: Span,
        local: Local,
        [value, body]: &[Expr; 2],
        place: Place,
    ) -> Compiled {
        let value = self.value(value);
        let slot = self.scopes.bind(local);
        node(span, (value, self.expr(body, place)), move |(value, body), run| {
            let value = value.eval(run)?;
            run.set(slot, value);
            body.eval(run)
        })
    }

    pub(super) fn branch(&mut self, expr: &Expr, place: Place) -> Compiled {
        let (branch, weight) = self.weighed(|compiler| compiler.expr(expr, place));
        if weight <= HEAVY {
            self.weight += weight - 1;
            return branch;
        }
        node(expr.span, branch, move |branch, run| run.heap.charge(weight).and_then(|()| branch.eval(run)))
    }

    #[inline(never)]
    pub(super) fn ladder(
        &mut self,
        span: Span,
        truth: &'static Truth,
        arms: &[[Expr; 2]],
        otherwise: &Expr,
        place: Place,
    ) -> Compiled {
        let arms: Box<[_]> =
            arms.iter().map(|[test, then]| (self.value(test), self.branch(then, place))).collect();
        node(span, (arms, self.branch(otherwise, place)), |(arms, otherwise), run| {
            let mut taken = otherwise;
            for (test, then) in arms {
                if truth.test(test.eval(run)?, run.heap)? {
                    taken = then;
                    break;
                }
            }
            taken.eval(run)
        })
    }

    pub(super) fn logic(&mut self, span: Span, logic: Logic, operands: &[Expr]) -> Compiled {
        let Logic { junction, truth, gives_operand } = logic;
        let decisive = junction != Junction::All;
        match operands.split_last() {
            Some((last, rest)) if gives_operand => {
                node(span, (self.values(rest), self.value(last)), move |(rest, last), run| {
                    for operand in rest {
                        let value = operand.eval(run)?;
                        if truth.test(value, run.heap)? == decisive {
                            return Ok(value);
                        }
                    }
                    last.eval(run)
                })
            }
            _ => node(span, (self.values(operands), junction), move |(operands, junction), run| {
                for operand in operands {
                    if truth.test(operand.eval(run)?, run.heap)? == decisive {
                        return Ok(Value::bool(*junction == Junction::Any));
                    }
                }
                Ok(Value::bool(*junction != Junction::Any))
            }),
        }
    }

    pub(super) fn coalesce(
        &mut self,
        span: Span,
        missing: Missing,
        operands: &[Expr],
        place: Place,
    ) -> Compiled {
        let Some((last, rest)) = operands.split_last() else { return Compiled::Const(Constant::ABSENT) };
        node(span, (self.values(rest), self.expr(last, place)), move |(rest, last), run| {
            for operand in rest {
                let value = operand.eval(run)?;
                if !value.is_nullish() || (missing == Missing::Absent && !value.is_absent()) {
                    return Ok(value);
                }
            }
            last.eval(run)
        })
    }

    pub(super) fn attempt(&mut self, span: Span, local: Local, [body, fallback]: &[Expr; 2]) -> Compiled {
        let body = self.value(body);
        let slot = self.scopes.bind(local);
        node(span, (body, self.value(fallback)), move |(body, fallback), run| {
            let height = run.stack.len();
            let fault = match body.eval(run) {
                Ok(value) => return Ok(value),
                Err(stop) => run.heap.catch(stop)?,
            };
            run.stack.truncate(height);
            run.blamed = None;
            run.heap.charge(64)?;
            let caught = match (run.thrown.take(), fault.code.unwrap_or(fault.message)) {
                (Some(thrown), _) => thrown,
                (None, Cow::Borrowed(text)) => Value::text(text),
                (None, Cow::Owned(text)) => run.heap.text(&text)?,
            };
            run.set(slot, caught);
            fallback.eval(run)
        })
    }
}

pub(super) fn fail(span: Span, code: Option<&'static str>, message: &str) -> Compiled {
    node(span, message.to_owned(), move |message, run| {
        Err(match code {
            Some(code) => run.heap.raise(code, message.clone()),
            None => run.heap.fail(message.clone()),
        })
    })
}
