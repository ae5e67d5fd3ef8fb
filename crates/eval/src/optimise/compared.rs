//! Finds the values that may be compared with one another by identity.
//!
//! Some languages can tell an array or an object from an equal copy. Evaluating an expression once, and not for each
//! item, changes the identity of its value. That is visible only if the value reaches both sides of such a comparison.

use std::ops::BitOr;

use foldhash::HashSet;
use jsonglot_ir::facts::{Class, Classes, Meaning, Operand, Rule};
use jsonglot_ir::{Each, Expr, Node, Op, Policy, Unit};

/// If flows have not settled after this many passes, any value may reach anywhere.
const PASSES: usize = 8;

/// Two bit sets: the comparisons whose left side, and whose right side, a value or a part of it may reach. In a large
/// program, several comparisons share a bit.
#[derive(Clone, Copy, Default, PartialEq)]
struct Reach(u64, u64);

impl BitOr for Reach {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }
}

/// The expressions, by address, whose values may reach both sides of a comparison by identity.
pub fn on_both_sides(unit: &Unit) -> HashSet<*const Expr> {
    let mut flows = Flows { locals: vec![Reach::default(); unit.locals], ..Flows::default() };
    for _ in 0..PASSES {
        (flows.comparisons, flows.is_changed) = (0, false);
        flows.visit(&unit.body, Reach::default());
        if !flows.is_changed {
            return flows.found;
        }
    }
    unit.body.for_each(&mut |expr| _ = flows.found.insert(expr));
    flows.found
}

#[derive(Default)]
struct Flows {
    locals: Vec<Reach>,
    /// What is reached from anything that passes through a call, a cell or a failure.
    indirect: Reach,
    comparisons: u32,
    is_changed: bool,
    found: HashSet<*const Expr>,
}

/// Whether a comparison may look at the identity of containers, as its policy does not declare otherwise.
fn may_use_identity(op: Op, policy: &Policy, operands: &[Expr]) -> bool {
    let has_no_container = |operand: &Expr| match (operand.constant(), op) {
        (Some(value), Op::In) => {
            let operand = Operand::of(value);
            !operand.is(Classes::OBJECT) && !operand.items.meets(Classes::CONTAINER)
        }
        (value, _) => value.is_some_and(|value| !Class::of(value).is(Classes::CONTAINER)),
    };
    let is_opaque = |class| {
        let pair = [class, if op == Op::In { Class::Array } else { class }];
        matches!(policy.rule(op, &pair.map(|class| Operand::any(class, Classes::ANY))), Rule::Opaque(_))
    };
    !operands.iter().any(has_no_container) && [Class::Array, Class::Object].into_iter().any(is_opaque)
}

impl Flows {
    fn add_indirect(&mut self, reach: Reach) -> Reach {
        self.is_changed |= self.indirect | reach != self.indirect;
        self.indirect = self.indirect | reach;
        self.indirect
    }

    fn visit(&mut self, expr: &Expr, reach: Reach) {
        if reach.0 & reach.1 != 0 {
            self.found.insert(expr);
        }
        let bound = |this: &Self| {
            expr.node.binders().iter().fold(Reach::default(), |all, local| all | this.locals[local.index()])
        };
        jsonglot_value::with_stack(|| match &expr.node {
            Node::Local(local) => {
                let known = &mut self.locals[local.index()];
                self.is_changed |= *known | reach != *known;
                *known = *known | reach;
            }
            Node::Let(_, pair) => {
                self.visit(&pair[1], reach);
                self.visit(&pair[0], bound(self));
            }
            Node::If(_, arms, otherwise) => {
                for [test, then] in arms {
                    self.visit(test, Reach::default());
                    self.visit(then, reach);
                }
                self.visit(otherwise, reach);
            }
            Node::Loop(each) => {
                let gives_values = matches!(each.each, Each::Map | Each::FlatMap | Each::MapValues);
                self.visit(&each.body, if gives_values { reach } else { Reach::default() });
                self.visit(
                    &each.walk.source,
                    bound(self) | if gives_values { Reach::default() } else { reach },
                );
            }
            Node::Prim(op @ (Op::Equal | Op::NotEqual | Op::In), policy, operands) => {
                let bit = u64::from(may_use_identity(*op, policy, operands)).rotate_left(self.comparisons);
                self.comparisons += u32::from(bit != 0);
                operands
                    .iter()
                    .zip([Reach(bit, 0), Reach(0, bit)])
                    .for_each(|(it, side)| self.visit(it, side));
            }
            node => {
                let passed = match node {
                    Node::Lambda(_) => self.add_indirect(bound(self)),
                    Node::Try(..) => self.add_indirect(bound(self)) | reach,
                    Node::Call(..) => self.add_indirect(reach),
                    Node::Leaf(leaf, _) if let Meaning::Same(_) = leaf.meaning() => reach,
                    // It may run code that compares anything.
                    Node::Leaf(leaf, _) if leaf.is_opaque() => Reach(u64::MAX, u64::MAX),
                    Node::Leaf(leaf, _) if !leaf.is_pure() => self.add_indirect(reach),
                    _ => reach | bound(self),
                };
                expr.for_each_child(|child| self.visit(child, passed));
            }
        });
    }
}
