//! Primitives and leaves. The commonest cores are tested in the node itself.

use foldhash::HashMap;
use jsonglot_ir::{Expr, Leaf, Op, Policy, Span};
use jsonglot_value::{Heap, Kind, Outcome, Value};

use super::{Compiled, Compiler, node};
use crate::ops;
use crate::run::Run;

/// A constant list of more items than this is searched by hash.
const LONG_LIST: usize = 16;

/// Gives `apply` the values of the operands. A few stay on the stack.
#[inline(always)]
fn with_operands<'a>(
    operands: &'a [Compiled],
    run: &mut Run<'a>,
    apply: impl FnOnce(&[Value<'a>], &mut Run<'a>) -> Outcome<'a>,
) -> Outcome<'a> {
    let (mut few, mut many) = ([Value::ABSENT; 6], Vec::new());
    let values = few.get_mut(..operands.len()).unwrap_or_else(|| {
        many.resize(operands.len(), Value::ABSENT);
        &mut many
    });
    for (value, operand) in values.iter_mut().zip(operands) {
        *value = operand.eval(run)?;
    }
    apply(values, run)
}

/// The parts of a primitive with two operands.
struct Binary {
    left: Compiled,
    right: Compiled,
    op: Op,
    policy: &'static Policy,
}

impl Binary {
    #[cold]
    #[inline(never)]
    fn slowly<'a>(&self, a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
        ops::apply(self.op, self.policy, &[a, b], heap)
    }

    /// The node, with `quickly` for a part of the core.
    fn node(
        self,
        span: Span,
        quickly: impl for<'a> Fn(Value<'a>, Value<'a>) -> Option<Value<'a>> + Send + Sync + 'static,
    ) -> Compiled {
        if let Compiled::Const(right) = &self.right {
            return node(span, (right.clone(), self), move |(right, binary), run| {
                let (a, b) = (binary.left.eval(run)?, right.get());
                quickly(a, b).map_or_else(|| binary.slowly(a, b, run.heap), Ok)
            });
        }
        node(span, self, move |binary, run| {
            let (a, b) = (binary.left.eval(run)?, binary.right.eval(run)?);
            quickly(a, b).map_or_else(|| binary.slowly(a, b, run.heap), Ok)
        })
    }

    fn comparison(self, span: Span, holds: impl Fn(&f64, &f64) -> bool + Send + Sync + 'static) -> Compiled {
        self.node(span, move |a, b| Some(holds(&a.as_float()?, &b.as_float()?).into()))
    }

    fn arithmetic(self, span: Span, compute: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Compiled {
        self.node(span, move |a, b| {
            Some(compute(a.as_float()?, b.as_float()?)).filter(|n| n.is_finite()).map(Value::float)
        })
    }

    /// Membership in a long constant list. Items with one hash are nearly always equal, so one stands for all.
    fn indexed(self, span: Span, list: &[Value<'_>]) -> Compiled {
        let index: HashMap<u64, usize> =
            list.iter().enumerate().filter_map(|(at, item)| Some((item.scalar_hash()?, at))).collect();
        node(span, (self, index), |(binary, index), run| {
            let (needle, list) = (binary.left.eval(run)?, binary.right.eval(run)?);
            run.heap.charge_scan(needle.as_str().unwrap_or_default())?;
            match needle.scalar_hash().map(|hash| index.get(&hash).and_then(|&at| list.as_array()?.get(at))) {
                Some(None) => Ok(false.into()),
                Some(Some(&item)) if run.heap.equal(needle, item)? => Ok(true.into()),
                _ => binary.slowly(needle, list, run.heap),
            }
        })
    }
}

/// Whether two doubles, or two short strings, are equal.
#[inline(always)]
fn quickly_equal(a: Value<'_>, b: Value<'_>) -> Option<bool> {
    match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => (a.len() < 64).then(|| ops::same_short_text(a, b)),
        _ => Some(a.as_float()? == b.as_float()?),
    }
}

fn quickly_in<'a>(needle: Value<'a>, list: Value<'a>) -> Option<Value<'a>> {
    for &item in list.as_array().filter(|items| (1..=LONG_LIST).contains(&items.len()))? {
        if quickly_equal(needle, item)? {
            return Some(true.into());
        }
    }
    Some(false.into())
}

impl Compiler {
    pub(super) fn prim(
        &mut self,
        span: Span,
        op: Op,
        policy: &'static Policy,
        operands: &[Expr],
    ) -> Compiled {
        let mut binary =
            |left, right| Binary { left: self.value(left), right: self.value(right), op, policy };
        match (op, operands) {
            (Op::Equal, [a, b]) => binary(a, b).node(span, |a, b| quickly_equal(a, b).map(Value::bool)),
            (Op::NotEqual, [a, b]) => {
                binary(a, b).node(span, |a, b| quickly_equal(a, b).map(|equal| Value::bool(!equal)))
            }
            (Op::Less, [a, b]) => binary(a, b).comparison(span, f64::lt),
            (Op::LessOrEqual, [a, b]) => binary(a, b).comparison(span, f64::le),
            (Op::Greater, [a, b]) => binary(a, b).comparison(span, f64::gt),
            (Op::GreaterOrEqual, [a, b]) => binary(a, b).comparison(span, f64::ge),
            (Op::Add, [a, b]) => binary(a, b).arithmetic(span, |a, b| a + b),
            (Op::Subtract, [a, b]) => binary(a, b).arithmetic(span, |a, b| a - b),
            (Op::Multiply, [a, b]) => binary(a, b).arithmetic(span, |a, b| a * b),
            (Op::Divide, [a, b]) => binary(a, b).arithmetic(span, |a, b| a / b),
            (Op::In, [a, b]) => match b.constant().and_then(Value::as_array) {
                Some(list) if list.len() > LONG_LIST => binary(a, b).indexed(span, list),
                _ => binary(a, b).node(span, quickly_in),
            },
            (Op::Is(kind), [operand]) => self.is(span, kind, operand),
            _ => node(span, self.values(operands), move |operands, run| {
                with_operands(operands, run, |values, run| ops::apply(op, policy, values, run.heap))
            }),
        }
    }

    fn is(&mut self, span: Span, kind: Kind, operand: &Expr) -> Compiled {
        node(span, self.value(operand), move |operand, run| {
            Ok(Value::bool(operand.eval(run)?.kind() == kind))
        })
    }

    pub(super) fn leaf(&mut self, span: Span, leaf: &Leaf, operands: &[Expr]) -> Compiled {
        self.weight += 4;
        node(span, (self.values(operands), leaf.clone()), |(operands, leaf), run| {
            with_operands(operands, run, |values, run| leaf.apply(values, run))
        })
    }
}
