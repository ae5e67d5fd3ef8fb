//! Primitives and leaves. The commonest cores are tested in the node itself.

use foldhash::HashMap;
use jsonglot_ir::{Expr, Leaf, Op, Policy, Span};
use jsonglot_value::{Kind, Outcome, Value};

use super::search::is_member;
use super::{Compiled, Compiler, node};
use crate::ops;
use crate::run::Run;

/// A constant list of more items than this is searched by hash.
pub(super) const LONG_LIST: usize = 16;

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
    fallback: Fallback,
}

/// What computes a primitive in full.
struct Fallback(Op, &'static Policy);

impl Fallback {
    #[cold]
    #[inline(never)]
    fn apply<'a>(&self, a: Value<'a>, b: Value<'a>, run: &Run<'a>) -> Outcome<'a> {
        ops::apply(self.0, self.1, &[a, b], run.heap)
    }
}

impl Binary {
    /// The node, with `quickly` for a part of the core.
    fn node(
        self,
        span: Span,
        quickly: impl for<'a> Fn(Value<'a>, Value<'a>) -> Option<Value<'a>> + Send + Sync + 'static,
    ) -> Compiled {
        match (self.left, self.right) {
            // A path against a constant is the commonest test of all.
            (Compiled::Read(left), Compiled::Const(right)) => {
                node(span, (left, right, self.fallback), move |(left, right, fallback), run| {
                    let (a, b) = (left.eval(run)?, right.get());
                    if let Some(value) = quickly(a, b) { Ok(value) } else { fallback.apply(a, b, run) }
                })
            }
            (left, right) => node(span, (left, right, self.fallback), move |(left, right, fallback), run| {
                let (a, b) = (left.eval(run)?, right.eval(run)?);
                if let Some(value) = quickly(a, b) { Ok(value) } else { fallback.apply(a, b, run) }
            }),
        }
    }

    fn comparison(self, span: Span, holds: impl Fn(&f64, &f64) -> bool + Send + Sync + 'static) -> Compiled {
        self.node(span, move |a, b| Some(holds(&a.as_float()?, &b.as_float()?).into()))
    }

    fn arithmetic(self, span: Span, compute: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Compiled {
        self.node(span, move |a, b| ops::small(compute(a.as_float()?, b.as_float()?)).map(Value::float))
    }

    /// Membership in a list that may be searched often. The slot keeps track of the lists.
    fn searching(self, span: Span, slot: usize) -> Compiled {
        node(span, self, move |Binary { left, right, fallback }, run| {
            let (needle, list) = (left.eval(run)?, right.eval(run)?);
            if let Some(verdict) = quickly_in(needle, list) {
                return Ok(verdict);
            }
            let verdict = is_member([needle, list], fallback.1, slot, run)?;
            verdict.map_or_else(|| fallback.apply(needle, list, run), |verdict| Ok(verdict.into()))
        })
    }

    /// Membership in a long constant list. Items with the same hash are nearly always equal, so the index keeps only
    /// one of them.
    fn indexed(self, span: Span, list: &[Value<'_>]) -> Compiled {
        let index: HashMap<u64, usize> =
            list.iter().enumerate().filter_map(|(at, item)| Some((item.scalar_hash()?, at))).collect();
        node(span, (self, index), |(binary, index), run| {
            let (needle, list) = (binary.left.eval(run)?, binary.right.eval(run)?);
            run.heap.charge_scan(needle.as_str().unwrap_or_default())?;
            match needle.scalar_hash().map(|hash| index.get(&hash).and_then(|&at| list.as_array()?.get(at))) {
                Some(None) => Ok(false.into()),
                Some(Some(&item)) if run.heap.equal(needle, item)? => Ok(true.into()),
                _ => binary.fallback.apply(needle, list, run),
            }
        })
    }
}

/// Whether two doubles, two booleans or two short strings, are equal.
#[inline(always)]
pub(super) fn same(a: Value<'_>, b: Value<'_>) -> Option<bool> {
    match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => (a.len() < 64).then(|| ops::same_short_text(a, b)),
        _ if a.as_bool().and(b.as_bool()).is_some() => Some(a.is(b)),
        _ => Some(a.as_float()? == b.as_float()?),
    }
}

#[inline(always)]
fn quickly_equal<'a, const EQUAL: bool>(a: Value<'a>, b: Value<'a>) -> Option<Value<'a>> {
    Some(Value::bool(same(a, b)? == EQUAL))
}

#[inline(always)]
pub(super) fn quickly_in<'a>(needle: Value<'a>, list: Value<'a>) -> Option<Value<'a>> {
    for &item in list.array_len().filter(|len| (1..=LONG_LIST).contains(len)).and_then(|_| list.as_array())? {
        if same(needle, item)? {
            return Some(true.into());
        }
    }
    Some(false.into())
}

impl Compiler {
    #[inline(never)]
    pub(super) fn prim(
        &mut self,
        span: Span,
        op: Op,
        policy: &'static Policy,
        operands: &[Expr],
    ) -> Compiled {
        let may_index = self.may_index();
        let mut binary = |left, right| Binary {
            left: self.value(left),
            right: self.value(right),
            fallback: Fallback(op, policy),
        };
        match (op, operands) {
            (Op::Equal, [a, b]) => binary(a, b).node(span, quickly_equal::<true>),
            (Op::NotEqual, [a, b]) => binary(a, b).node(span, quickly_equal::<false>),
            (Op::Less, [a, b]) => binary(a, b).comparison(span, f64::lt),
            (Op::LessOrEqual, [a, b]) => binary(a, b).comparison(span, f64::le),
            (Op::Greater, [a, b]) => binary(a, b).comparison(span, f64::gt),
            (Op::GreaterOrEqual, [a, b]) => binary(a, b).comparison(span, f64::ge),
            (Op::Add, [a, b]) => binary(a, b).arithmetic(span, |a, b| a + b),
            (Op::Subtract, [a, b]) => binary(a, b).arithmetic(span, |a, b| a - b),
            (Op::Multiply, [a, b]) => binary(a, b).arithmetic(span, |a, b| a * b),
            (Op::Divide, [a, b]) => {
                binary(a, b).arithmetic(span, |a, b| if b.is_finite() { a / b } else { b })
            }
            (Op::In, [a, b]) => match b.constant().and_then(Value::as_array) {
                Some(list) if list.len() > LONG_LIST => binary(a, b).indexed(span, list),
                None if may_index => binary(a, b).searching(span, self.scopes.add_outermost()),
                _ => binary(a, b).node(span, quickly_in),
            },
            (Op::ToText, [operand]) => {
                node(span, self.value(operand), move |operand, run| match operand.eval(run)? {
                    text if text.as_str().is_some() => Ok(text),
                    other => ops::apply(op, policy, &[other], run.heap),
                })
            }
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
