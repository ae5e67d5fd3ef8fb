//! Small rules without loops, calls or bindings, evaluated straight from the input.
//!
//! Starting a run, or importing a `serde_json` value, takes longer than such a rule does. A direct evaluation has no
//! effects and reports no errors: where it gives up, the ordinary run follows and finds the same.

use jsonglot_ir::{Expr, Junction, Local, Logic, Lookup, Node, Op, Policy, Step, Truth};
use jsonglot_value::{Constant, Heap, Member, Name, Value};
use serde_json::Value as Tree;

use super::prims::{LONG_LIST, quickly_in, same};
use crate::ops;

/// The most nodes that a rule may have, which bounds the stack too, and the most operands of one primitive.
const MOST_NODES: usize = 64;
const MOST_OPERANDS: usize = 6;

/// An input that paths can be followed in.
pub trait Source<'a>: Copy {
    /// What the path leads to, unless that cannot be told directly.
    fn follow(self, path: &Path, heap: &'a Heap) -> Option<Value<'a>>;
}

impl<'a> Source<'a> for Value<'a> {
    #[inline(always)]
    fn follow(self, path: &Path, heap: &'a Heap) -> Option<Value<'a>> {
        match path.steps.iter().try_fold(self, |value, step| step.follow_hinted(value, heap)) {
            Some(part) if !part.is_marked() => Some(part),
            _ => path.follow_slowly(self, heap),
        }
    }
}

impl<'a> Source<'a> for &'a Tree {
    fn follow(self, path: &Path, heap: &'a Heap) -> Option<Value<'a>> {
        let part = path.steps.iter().try_fold(self, |tree, step| match tree {
            Tree::Object(map) => heap.member_of_tree(map, step.name.as_ref()?),
            _ => tree.as_array()?.get(usize::try_from(step.index?).ok()?),
        })?;
        heap.import_scalar(part).filter(|_| path.steps.len() <= heap.max_depth())
    }
}

/// A path from the input.
pub struct Path {
    steps: Box<[Step]>,
    lookup: &'static Lookup,
}

impl Path {
    #[inline(never)]
    fn follow_slowly<'a>(&self, input: Value<'a>, heap: &'a Heap) -> Option<Value<'a>> {
        self.lookup.follow(input, &self.steps, heap).ok()
    }
}

/// A rule, or a part of one.
pub enum Direct {
    /// A constant.
    Const(Constant),
    /// A part of the input.
    Path(Path),
    /// A primitive on a path and a constant, the commonest test of all.
    Test(Path, Constant, Op, &'static Policy),
    /// Any other primitive.
    Prim(Box<[Direct]>, Op, &'static Policy),
    /// And, or, or not.
    Logic(Box<[Direct]>, Logic),
    /// Tests with their branches, and the branch for when none holds.
    If(Box<[[Direct; 2]]>, Box<Direct>, &'static Truth),
    /// An object with constant keys that differ.
    Object(Box<[(Name, Direct)]>),
}

impl Direct {
    /// The direct form of a program, if it has one.
    pub fn of(body: &Expr) -> Option<Self> {
        Self::within(body, &mut { MOST_NODES })
    }

    fn within(expr: &Expr, left: &mut usize) -> Option<Self> {
        *left = left.checked_sub(1)?;
        let mut all =
            |exprs: &[Expr]| exprs.iter().map(|expr| Self::within(expr, left)).collect::<Option<Vec<_>>>();
        Some(match &expr.node {
            Node::Const(constant) if !constant.has_verbatim() => Self::Const(constant.clone()),
            Node::Path(base, steps, lookup) if matches!(base.node, Node::Local(Local::INPUT)) => {
                Self::Path(Path { steps: steps[..].into(), lookup })
            }
            // Compiled code searches a long list by hash.
            Node::Prim(Op::In, _, operands)
                if operands.iter().any(|it| {
                    it.constant().and_then(Value::as_array).is_some_and(|it| it.len() > LONG_LIST)
                }) =>
            {
                return None;
            }
            Node::Prim(op, policy, operands) if operands.len() <= MOST_OPERANDS => {
                match <[Self; 2]>::try_from(all(operands)?) {
                    Ok([Self::Path(path), Self::Const(constant)]) => Self::Test(path, constant, *op, policy),
                    Ok(pair) => Self::Prim(pair.into(), *op, policy),
                    Err(operands) => Self::Prim(operands.into(), *op, policy),
                }
            }
            Node::Logic(logic, operands) => Self::Logic(all(operands)?.into(), *logic),
            Node::If(truth, arms, otherwise) => {
                let arms = arms.iter().map(|arm| all(arm)?.try_into().ok()).collect::<Option<_>>()?;
                Self::If(arms, Box::new(Self::within(otherwise, left)?), truth)
            }
            Node::Object(pairs) => {
                let mut members: Vec<(Name, Self)> = Vec::new();
                for [key, value] in pairs.iter() {
                    let name = Name::new(key.constant()?.as_str()?);
                    if members.iter().any(|(earlier, _)| *earlier == name) {
                        return None;
                    }
                    members.push((name, Self::within(value, left)?));
                }
                Self::Object(members.into())
            }
            _ => return None,
        })
    }

    /// The value, unless there is a fault or the source cannot tell.
    #[inline(always)]
    pub fn eval<'a>(&'a self, input: impl Source<'a>, heap: &'a Heap) -> Option<Value<'a>> {
        match self {
            Self::Const(constant) => Some(constant.get()),
            Self::Path(path) => input.follow(path, heap),
            Self::Test(path, constant, op, policy) => {
                binary(*op, policy, input.follow(path, heap)?, constant.get(), heap)
            }
            _ => self.eval_compound(input, heap),
        }
    }

    #[inline(never)]
    fn eval_compound<'a>(&'a self, input: impl Source<'a>, heap: &'a Heap) -> Option<Value<'a>> {
        match self {
            Self::Prim(operands, op, policy) => {
                let mut values = [Value::ABSENT; MOST_OPERANDS];
                for (value, operand) in values.iter_mut().zip(operands) {
                    *value = operand.eval(input, heap)?;
                }
                match values[..operands.len()] {
                    [a, b] => binary(*op, policy, a, b, heap),
                    [text] if *op == Op::ToText && text.as_str().is_some() => Some(text),
                    ref values => apply(*op, policy, values, heap),
                }
            }
            Self::Logic(operands, Logic { junction, truth, gives_operand }) => {
                for (position, operand) in operands.iter().enumerate() {
                    let value = operand.eval(input, heap)?;
                    if (*gives_operand && position + 1 == operands.len())
                        || truth.test(value, heap).ok()? == (*junction != Junction::All)
                    {
                        return Some(if *gives_operand {
                            value
                        } else {
                            (*junction == Junction::Any).into()
                        });
                    }
                }
                Some((*junction != Junction::Any).into())
            }
            Self::If(arms, otherwise, truth) => {
                let mut taken = &**otherwise;
                for [test, then] in arms {
                    if truth.test(test.eval(input, heap)?, heap).ok()? {
                        taken = then;
                        break;
                    }
                }
                taken.eval(input, heap)
            }
            Self::Object(named) => {
                let mut members = heap.list(named.len()).ok()?;
                for (name, value) in named {
                    let value = value.eval(input, heap)?;
                    if !value.is_absent() {
                        members.push(Member { key: name.key(), value }).ok()?;
                    }
                }
                heap.distinct_object(members.finish()).ok()
            }
            Self::Const(_) | Self::Path(_) | Self::Test(..) => None,
        }
    }
}

#[inline(always)]
fn binary<'a>(op: Op, policy: &Policy, a: Value<'a>, b: Value<'a>, heap: &'a Heap) -> Option<Value<'a>> {
    let quickly = match (op, a.as_float().zip(b.as_float())) {
        (Op::Less, Some((a, b))) => Some((a < b).into()),
        (Op::LessOrEqual, Some((a, b))) => Some((a <= b).into()),
        (Op::Greater, Some((a, b))) => Some((a > b).into()),
        (Op::GreaterOrEqual, Some((a, b))) => Some((a >= b).into()),
        (Op::Add, Some((a, b))) => ops::small(a + b).map(Value::float),
        (Op::Subtract, Some((a, b))) => ops::small(a - b).map(Value::float),
        (Op::Multiply, Some((a, b))) => ops::small(a * b).map(Value::float),
        (Op::Equal | Op::NotEqual, _) => same(a, b).map(|same| (same == (op == Op::Equal)).into()),
        (Op::In, _) => quickly_in(a, b),
        _ => None,
    };
    quickly.or_else(|| apply(op, policy, &[a, b], heap))
}

#[inline(never)]
fn apply<'a>(op: Op, policy: &Policy, operands: &[Value<'a>], heap: &'a Heap) -> Option<Value<'a>> {
    ops::apply(op, policy, operands, heap).ok()
}
