//! From a rule's IR to the [`Condition`] on which it matches.
//!
//! The analysis runs backwards: which values are wanted of an expression decides which are wanted of its operands.
//! Where it cannot see through an expression, that becomes a subject as a whole. When in doubt it asks for less, and
//! marks the condition as inexact, so that the rule runs.

mod atoms;
mod compare;
mod fingerprint;
mod wanted;

use std::rc::Rc;

use hashbrown::HashMap;
use jsonglot_api::Program;
use jsonglot_api::internal::*;
use jsonglot_ir::facts::{Class, Classes, Meaning, Rule};
use jsonglot_ir::{Each, Expr, Junction, Local, Logic, Loop, Node, Op, Reach, Truth};
use jsonglot_value::{Heap, with_stack};

use crate::condition::{Atom, Condition, Role};
use crate::subject::{Projection, Source, Text};
use crate::verdicts::Verdict;
pub use fingerprint::Fingerprint;
use wanted::Wanted;

/// The work that a rule's analysis may take: this much, and more for each byte of its source.
const WORK: usize = 20_000;
const WORK_PER_BYTE: usize = 8;

/// A rule's condition, whose atoms number their subjects by this list.
pub struct Analysed {
    pub condition: Condition,
    pub subjects: Vec<(Rc<Source>, Projection)>,
}

/// The condition on which a program gives what its dialect counts as true.
pub fn analyse(program: &Program) -> Analysed {
    let (unit, builder) = (program.unit(), program.builder());
    let variables: Vec<_> = (unit.variables.iter())
        .filter_map(|(name, local)| Some((*local, builder.library().variable(name)?)))
        .filter(|(_, value)| !value.has_verbatim())
        .map(|(local, value)| (local, Expr { node: Node::Const(value.clone()), span: unit.body.span }))
        .collect();
    let mut analysis = Analysis {
        bound: variables.iter().map(|(local, value)| (*local, value)).collect(),
        walk: None,
        subjects: Vec::new(),
        numbers: HashMap::new(),
        work: WORK + WORK_PER_BYTE * program.source().len(),
        heap: &Heap::default(),
    };
    let condition = analysis.when(&unit.body, Wanted::counting_as(builder.frontend().truth(), true));
    Analysed { condition, subjects: analysis.subjects }
}

struct Analysis<'e> {
    /// The values of the host's variables and of the lets passed so far.
    bound: HashMap<Local, &'e Expr>,
    /// In the body of a loop: its item, what it goes through, and what that is.
    walk: Option<(Local, Rc<Source>, Role)>,
    subjects: Vec<(Rc<Source>, Projection)>,
    numbers: HashMap<Vec<u8>, u32>,
    work: usize,
    heap: &'e Heap,
}

impl<'e> Analysis<'e> {
    /// The condition on which an expression gives a wanted value.
    fn when(&mut self, expr: &'e Expr, wanted: Wanted) -> Condition {
        if wanted.is_nothing() {
            return Condition::always(Verdict::No);
        }
        if self.work == 0 {
            return Condition::unknown();
        }
        let expr = self.resolved(expr);
        let condition = with_stack(|| self.through(expr, wanted)).or_else(|| {
            // A rule that is not indexed runs where it fails, so that the failure is always reported.
            let is_item = self.walk.is_some();
            self.atom(expr, Text::AsItIs, |role| {
                wanted.verdicts(if role == Role::Computed && !is_item {
                    Verdict::Maybe
                } else {
                    Verdict::Fails
                })
            })
        });
        self.spend(condition.unwrap_or_else(Condition::unknown))
    }

    /// Pays for a condition, and gives a smaller one once the work is used up.
    fn spend(&mut self, condition: Condition) -> Condition {
        self.work = self.work.saturating_sub(1 + condition.size());
        if self.work == 0 && condition.0.len() > 1 { condition.hull() } else { condition }
    }

    /// Both conditions. Once the work is used up, the second is left out.
    fn both(&mut self, first: Condition, second: &Condition) -> Condition {
        match self.work.checked_sub(first.0.len() * second.size() + second.0.len() * first.size()) {
            Some(left) => {
                self.work = left;
                first.and(second)
            }
            None => first.inexact(),
        }
    }

    /// The expression that gives this one its value.
    fn resolved(&self, mut expr: &'e Expr) -> &'e Expr {
        loop {
            expr = match &expr.node {
                Node::Local(local) if let Some(value) = self.bound.get(local) => value,
                Node::Once(_, value) => value,
                _ => return expr,
            }
        }
    }

    /// The condition in terms of the expression's operands, if it can be seen through.
    fn through(&mut self, expr: &'e Expr, wanted: Wanted) -> Option<Condition> {
        match &expr.node {
            Node::Const(constant) if !constant.has_verbatim() => {
                Some(Condition::always(wanted.of(Class::of(constant.get()))))
            }
            Node::Fail(..) => Some(Condition::unknown()),
            Node::Let(local, pair) => Some(self.binding(*local, pair, wanted)),
            Node::If(truth, arms, otherwise) => Some(self.ladder(truth, arms, otherwise, wanted)),
            Node::Logic(logic, operands) => Some(self.logic(*logic, operands, wanted)),
            Node::Array(items) => self.array(items, wanted),
            Node::Loop(node) => self.any(node, wanted),
            Node::Prim(Op::Is(kind), _, operands) if let [value] = &operands[..] => {
                Some(self.when(value, wanted.through_test(Classes::of_kind(*kind))))
            }
            Node::Prim(op, policy, operands) if let [a, b] = &operands[..] => {
                self.comparison(*op, policy, [a, b].map(|it| self.resolved(it)), wanted)
            }
            Node::Leaf(leaf, operands) => match (leaf.meaning(), &operands[..]) {
                (Meaning::Test(classes), [value]) => Some(self.when(value, wanted.through_test(classes))),
                (Meaning::Matches, [text, pattern]) if !wanted.has_false() && leaf.is_pure() => {
                    let (verdicts, treated) = compare::where_it_matches(
                        leaf,
                        self.resolved(pattern).constant()?,
                        wanted,
                        self.heap,
                    )?;
                    self.atom(self.resolved(text), treated, |_| verdicts)
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn binding(&mut self, local: Local, [value, body]: &'e [Expr; 2], wanted: Wanted) -> Condition {
        self.bound.insert(local, value);
        let body = self.when(body, wanted);
        // The value must not fail, which goes without saying if every term tests it.
        let source = self.source(self.resolved(value));
        let tests_it = |atom: &Atom| {
            source.as_ref().is_some_and(|it| self.subjects[atom.subject as usize].0.key == it.key)
        };
        if body.0.iter().all(|term| term.atoms.iter().any(tests_it)) {
            return body;
        }
        let succeeds = self.when(value, Wanted::ANY);
        if succeeds.0.len() > 1 { body.inexact() } else { self.both(body, &succeeds) }
    }

    fn ladder(
        &mut self,
        truth: &Truth,
        arms: &'e [[Expr; 2]],
        otherwise: &'e Expr,
        wanted: Wanted,
    ) -> Condition {
        let (mut taken, mut reached) = (Condition::always(Verdict::No), Condition::always(Verdict::Yes));
        for [test, then] in arms {
            let then = self.when(then, wanted);
            if !then.0.is_empty() {
                let holds = self.when(test, Wanted::counting_as(truth, true));
                let arm = self.both(holds, &then);
                taken = taken.or(self.both(arm, &reached));
            }
            let fails = self.when(test, Wanted::counting_as(truth, false));
            reached = self.both(reached, &fails);
        }
        let otherwise = self.when(otherwise, wanted);
        taken.or(self.both(otherwise, &reached))
    }

    fn logic(&mut self, logic: Logic, operands: &'e [Expr], wanted: Wanted) -> Condition {
        let Logic { junction, truth, gives_operand } = logic;
        let [decides, passes] =
            [true, false].map(|it| Wanted::counting_as(truth, it == (junction != Junction::All)));
        let if_wanted = |result: bool| Condition::always(wanted.of(Class::from(result)));
        let (tested, early, at_end) = match operands.split_last() {
            Some((last, rest)) if gives_operand => (rest, decides.and(wanted), self.when(last, wanted)),
            _ => {
                let early = decides.and(wanted.given(Class::from(junction == Junction::Any)));
                (operands, early, if_wanted(junction != Junction::Any))
            }
        };
        // An operand decides only if those before it did not fail, which is left for the run to find.
        let mut decided = Condition::always(Verdict::No);
        for (position, operand) in tested.iter().enumerate() {
            let condition = self.when(operand, early);
            decided = decided.or(if position == 0 { condition } else { condition.inexact() });
        }
        if at_end.0.is_empty() || (gives_operand && !early.is_nothing()) {
            return decided.or(at_end.inexact());
        }
        let mut passed = Condition::always(Verdict::Yes);
        for operand in tested {
            let condition = self.when(operand, passes);
            passed = self.both(passed, &condition);
        }
        decided.or(self.both(passed, &at_end))
    }

    /// An array leaves out the items that have no value, so it is empty if none has one.
    fn array(&mut self, items: &'e [Expr], wanted: Wanted) -> Option<Condition> {
        let mut condition = Condition::always(wanted.of(Class::EmptyArray));
        match (condition.0.is_empty(), wanted.of(Class::Array)) {
            (false, Verdict::No) => {
                for item in items {
                    let is_absent = self.when(item, Wanted::classes(Class::Absent.into()));
                    condition = self.both(condition, &is_absent);
                }
            }
            (true, _) => {
                for item in items {
                    condition = condition
                        .or(self.when(item, Wanted::classes(Classes::ANY - Class::Absent)).inexact());
                }
            }
            _ => return None,
        }
        Some(condition)
    }

    /// A loop that looks for an item needs one for which its body holds.
    fn any(&mut self, node: &'e Loop, wanted: Wanted) -> Option<Condition> {
        let Each::Any(truth) = node.each else { return None };
        let has_no_items = |class| {
            node.walk.over.reach != Reach::Single
                && matches!(
                    (node.walk.over.facts)(class),
                    Rule::Fails | Rule::Gives(Class::EmptyArray | Class::False)
                )
        };
        if self.walk.is_some() || wanted.has_false() || !Classes::NULLISH.iter().all(has_no_items) {
            return None;
        }
        let list = self.resolved(&node.walk.source);
        self.walk = Some((node.walk.item, self.source(list)?, self.role(list)));
        let condition = self.when(&node.body, Wanted::counting_as(truth, true));
        self.walk = None;
        // A source that is no array may decide the loop without the body, so every term must look at the items.
        let looks = condition.0.iter().all(|term| !term.atoms.is_empty());
        (looks && !condition.0.is_empty()).then(|| condition.inexact())
    }
}
