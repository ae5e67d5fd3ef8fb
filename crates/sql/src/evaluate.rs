//! Evaluating the IR for all rows at once.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use jsonglot_api::internal::*;
use jsonglot_api::{Error, ErrorKind, Program};
use jsonglot_eval::{Run, Services, compile, fold_constants};
use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_ir::{Blame, Expr, Junction, Local, Logic, Missing, Node, Span, Truth, Unit};
use jsonglot_value::{Cause, Constant, Heap, Stop, with_stack};

use crate::condition::{Condition, Doubt};
use crate::json::Items;
use crate::list::List;
use crate::outcome::{Case, Outcome, Verdict};
use crate::symbol::Symbol;
use crate::{Engine, Table, render};

/// How many nodes and cases are evaluated, and kilobytes written, before the rest is unknown.
const FUEL: usize = 100_000;
/// What one unit of that fuel costs in steps, and what each part of a condition does when it is combined with others.
const FUEL_STEPS: usize = 32;
const PART_STEPS: usize = 4;

pub struct Evaluator<'p> {
    pub engine: Engine,
    /// Whether a schema or a sample describes the records.
    pub is_described: bool,
    /// The record, as it is stored.
    pub input: Symbol,
    /// The loops whose bodies are being evaluated.
    pub loops: RefCell<Vec<Rc<Items>>>,
    /// How many loops have been given names.
    pub names: Cell<usize>,
    /// The program's limits. Once one is reached, what is evaluated no longer means anything.
    budget: &'p Heap,
    locals: RefCell<HashMap<Local, Vec<Case>>>,
    /// The part of the source that is being evaluated.
    span: Cell<Span>,
    fuel: Cell<usize>,
}

fn substitute(expr: &mut Expr, values: &HashMap<Local, Constant>) {
    match &expr.node {
        Node::Local(local) if let Some(value) = values.get(local) => expr.node = Node::Const(value.clone()),
        _ => with_stack(|| expr.for_each_child_mut(|child| substitute(child, values))),
    }
}

/// A doubt for each mistake in a program, even one that the columns and variables never lead to. It also says whether
/// some mistake has no node that could be taken as unknown, so that nothing is known of the rows that were meant.
fn mistakes(unit: &Unit) -> (Vec<Doubt>, bool) {
    let mut failing = HashSet::new();
    unit.body
        .for_each(&mut |expr| failing.extend(matches!(expr.node, Node::Fail(..)).then(|| expr.span.range())));
    let doubt = |(span, message): &(Span, String)| Doubt {
        span: Some(*span),
        message: message.as_str().into(),
        help: None,
    };
    let mut doubts: Vec<_> = unit.mistakes.iter().map(doubt).collect();
    doubts.sort_by_key(|doubt| doubt.span.map(|span| span.range().start));
    doubts.dedup();
    (doubts, unit.mistakes.iter().any(|(span, _)| !failing.contains(&span.range())))
}

impl Evaluator<'_> {
    /// The condition under which a program selects a row, and the reasons why it is not exact.
    pub fn selected(program: &Program, table: &Table) -> Result<(Condition, Vec<Doubt>), Error> {
        let builder = program.builder();
        let budget = Heap::new(&builder.current_limits());
        let mut unit = builder.lower(program.source())?.unit;
        let (mut doubts, is_meaningless) = mistakes(&unit);
        let value = |name| builder.library().variable(name).cloned().unwrap_or(Constant::ABSENT);
        substitute(
            &mut unit.body,
            &unit.variables.iter().map(|(name, local)| (*local, value(name))).collect(),
        );
        fold_constants(&mut unit, budget.limits());
        let evaluator = Evaluator {
            engine: table.engine,
            is_described: builder.shape().is_some(),
            input: Symbol::of_record(table.engine, &table.record, builder.shape().cloned()),
            loops: RefCell::default(),
            names: Cell::new(0),
            budget: &budget,
            locals: RefCell::default(),
            span: Cell::new(unit.body.span),
            fuel: Cell::new(FUEL),
        };
        let input = vec![Case::always(evaluator.input.clone())];
        evaluator.bind(Local::INPUTS, vec![Case::always(List::of([input.clone()]).into())]);
        evaluator.bind(Local::INPUT, input);
        let Verdict { holds, fails } = evaluator.test(&unit.body, builder.frontend().truth());
        let mut selected = if is_meaningless { true.into() } else { !fails & holds };
        if evaluator.goes_on(&selected) {
            selected = render::fitted(selected.simplified(), table.engine);
        }
        evaluator.charge(1).map_err(|stop| Error::of(budget.fault(stop), ErrorKind::Translation))?;
        let mistaken: HashSet<_> = doubts.iter().filter_map(|doubt| Some(doubt.span?.range())).collect();
        let is_new = |doubt: &Doubt| doubt.span.is_none_or(|span| !mistaken.contains(&span.range()));
        doubts.extend(selected.doubts().into_iter().filter(is_new));
        Ok((selected, doubts))
    }

    /// Spends steps. Once a limit has been reached, every further call fails too.
    fn charge(&self, steps: usize) -> Result<(), Stop> {
        self.budget.charge(steps).and_then(|()| self.budget.check_interrupts())
    }

    /// Spends the steps for working with a condition, and says whether the limits allow more.
    pub fn goes_on(&self, condition: &Condition) -> bool {
        self.charge(PART_STEPS * condition.size()).is_ok()
    }

    pub fn bind(&self, local: Local, cases: Vec<Case>) {
        self.locals.borrow_mut().insert(local, cases);
    }

    pub fn spend(&self, fuel: usize) {
        let left = self.charge(FUEL_STEPS * fuel).map_or(0, |()| self.fuel.get().saturating_sub(fuel));
        self.fuel.set(left);
    }

    /// Takes the fuel for one step, and says whether there is more.
    pub fn has_fuel(&self) -> bool {
        self.spend(1);
        self.fuel.get() > 0
    }

    /// A doubt about the part of the source that is being evaluated.
    pub fn doubt(&self, message: impl Into<Rc<str>>) -> Doubt {
        Doubt { span: Some(self.span.get()), message: message.into(), help: None }
    }

    /// A doubt that only some classes of value raise.
    pub fn doubt_on(&self, classes: impl std::fmt::Display) -> Doubt {
        let help = "if the data never has that here, say so with a schema, a sample or the column's entry";
        Doubt { help: Some(help), ..self.doubt(format!("SQL cannot say what this gives for {classes}")) }
    }

    /// Why SQL cannot use a value.
    pub fn doubt_of(&self, value: &Symbol) -> Doubt {
        match value {
            Symbol::Unknown(_, doubt) => doubt.clone(),
            Symbol::Cased(..) => {
                self.doubt("SQL can test a string in upper or lower case only against a constant")
            }
            Symbol::Joined(_) => self.doubt_on(Classes::ARRAY),
            _ => self.unsayable(),
        }
    }

    pub fn unsayable(&self) -> Doubt {
        self.doubt("SQL has no exact equivalent of this")
    }

    /// What a node gives that reads nothing.
    pub fn run(&self, node: impl FnOnce(Vec<Expr>) -> Node, operands: &[&Constant]) -> Outcome {
        let span = self.span.get();
        let operands = operands.iter().map(|&value| Expr { node: Node::Const(value.clone()), span });
        let root = compile(&Expr { node: node(operands.collect()), span }, [], false);
        let heap = Heap::new(&self.budget.limits().steps(self.budget.steps_left()));
        let services = Services::default();
        let value = Run::new(&heap, root.slots, &services).and_then(|mut run| root.code.eval(&mut run));
        let _ = self.charge(heap.steps_spent() as usize);
        match value.and_then(|value| Constant::copy(value, &heap)).map_err(|stop| heap.fault(stop).cause) {
            Ok(value) => Symbol::Known(value).into(),
            Err(Cause::Limit(_)) => Outcome::unknown(Classes::UNKNOWN, self.doubt("this reaches a limit")),
            Err(_) => Outcome::failure(),
        }
    }

    fn at<T>(&self, expr: &Expr, work: impl FnOnce() -> T) -> T {
        let outer = self.span.replace(expr.span);
        let result = with_stack(work);
        self.span.set(outer);
        result
    }

    pub fn evaluate(&self, expr: &Expr) -> Outcome {
        self.at(expr, || match &expr.node {
            _ if !self.has_fuel() => Outcome::unknown(Classes::UNKNOWN, Doubt::too_large()),
            Node::Const(value) if !value.has_verbatim() => Symbol::Known(value.clone()).into(),
            Node::Local(local) if let Some(cases) = self.locals.borrow().get(local) => cases.clone().into(),
            Node::Let(local, pair) => {
                let fails = self.define(*local, &pair[0]);
                self.evaluate(&pair[1]).or_fails(fails)
            }
            Node::Path(base, steps, lookup) => {
                self.then(&self.evaluate(base), |base| self.path(base, steps, lookup))
            }
            Node::If(truth, arms, otherwise) => self.branch(truth, arms, otherwise, |arm| self.evaluate(arm)),
            Node::Logic(logic, operands) if logic.gives_operand => self.first(operands, |outcome| {
                let Verdict { holds, fails } = self.verdict(outcome, logic.truth);
                Verdict { holds: holds.negated_if(logic.junction == Junction::All), fails }
            }),
            Node::Logic(logic, operands) => self.logic(logic, operands).into(),
            Node::Coalesce(missing, operands) => self.coalesce(*missing, operands),
            Node::Try(caught, pair) => {
                let Outcome { cases, fails } = self.evaluate(&pair[0]);
                let error =
                    Symbol::Unknown(Classes::JSON, self.doubt("SQL cannot tell one error from another"));
                self.bind(*caught, vec![Case::always(error)]);
                self.either([(!fails.clone(), cases.into()), (fails, self.evaluate(&pair[1]))])
            }
            Node::Fail(_, _, Blame::Data) => Outcome::failure(),
            Node::Fail(_, message, Blame::Program) => {
                Outcome::unknown(Classes::UNKNOWN, self.doubt(&**message))
            }
            Node::Array(items) => {
                let (items, fails): (Vec<_>, Vec<_>) = items
                    .iter()
                    .map(|item| self.settled(self.evaluate(item)))
                    .map(|it| (it.cases, it.fails))
                    .unzip();
                let present = items.into_iter().map(|cases| self.without(&cases, Class::Absent.into()));
                Outcome::from(Symbol::from(List::of(present))).or_fails(Condition::any(fails))
            }
            Node::Object(members)
                if members.iter().all(|[key, _]| key.constant().is_some_and(|it| it.as_str().is_some())) =>
            {
                let values: Vec<_> = members.iter().map(|[_, value]| self.evaluate(value)).collect();
                let is_there =
                    |value: &Outcome| value.cases.iter().all(|it| !it.value.classes().meets(Class::Absent));
                let classes =
                    if values.iter().any(is_there) { Class::Object.into() } else { Classes::OBJECT };
                Outcome::unknown(classes, self.unsayable())
                    .or_fails(Condition::any(values.into_iter().map(|it| it.fails)))
            }
            Node::Loop(each) => self.each(each),
            Node::Prim(op, policy, operands) => {
                self.operation(*op, policy, operands.iter().map(|operand| self.evaluate(operand)).collect())
            }
            Node::Leaf(leaf, operands) => self.leaf(leaf, operands),
            _ => Outcome::unknown(Classes::UNKNOWN, self.unsayable()),
        })
    }

    /// Binds a local, and gives the condition under which its value fails.
    fn define(&self, local: Local, value: &Expr) -> Condition {
        let Outcome { cases, fails } = self.evaluate(value);
        self.bind(local, cases);
        fails
    }

    /// The cases in which a value is not of these classes.
    pub fn without(&self, cases: &[Case], classes: Classes) -> Vec<Case> {
        let mut kept = Vec::new();
        for case in cases {
            if !case.value.classes().meets(classes) {
                kept.push(case.clone());
                continue;
            }
            let parts =
                self.split(&case.value, |_, class| class.is(classes)).into_iter().filter(|part| !part.0);
            kept.extend(parts.map(|(_, part)| Case { when: case.when.clone() & part.when, ..part }));
        }
        kept
    }

    fn coalesce(&self, missing: Missing, operands: &[Expr]) -> Outcome {
        let passed = if missing == Missing::Absent { Class::Absent.into() } else { Classes::NULLISH };
        let Some((last, others)) = operands.split_last() else {
            return Symbol::Known(Constant::ABSENT).into();
        };
        others.iter().rfold(self.evaluate(last), |rest, operand| {
            let Outcome { cases, fails } = self.evaluate(operand);
            let lacks = Condition::any(cases.iter().map(|it| it.when.clone() & self.is(&it.value, passed)));
            self.either([(true.into(), self.without(&cases, passed).into()), (lacks, rest)]).or_fails(fails)
        })
    }

    /// The first operand of which a test holds, or else the last.
    fn first(&self, operands: &[Expr], test: impl Fn(&Outcome) -> Verdict) -> Outcome {
        let (mut reached, mut alternatives) = (Condition::from(true), Vec::new());
        for (at, operand) in operands.iter().enumerate() {
            let outcome = self.evaluate(operand);
            if at + 1 == operands.len() || !self.goes_on(&reached) {
                alternatives.push((reached, outcome));
                break;
            }
            let Verdict { holds, fails } = test(&outcome);
            let decisive = |case: &Case| {
                let holds = test(&case.value.clone().into()).holds;
                Case { when: case.when.clone() & holds, value: case.value.clone() }
            };
            alternatives.push((
                reached.clone(),
                Outcome { cases: outcome.cases.iter().map(decisive).collect(), fails },
            ));
            reached = reached & !holds;
        }
        self.either(alternatives)
    }

    fn branch(
        &self,
        truth: &Truth,
        arms: &[[Expr; 2]],
        last: &Expr,
        arm: impl Fn(&Expr) -> Outcome,
    ) -> Outcome {
        let (mut reached, mut alternatives, mut failures) = (Condition::from(true), Vec::new(), Vec::new());
        for [test, result] in arms {
            if !self.goes_on(&reached) {
                break;
            }
            let Verdict { holds, fails } = self.test(test, truth);
            failures.push(reached.clone() & fails);
            alternatives.push((reached.clone() & holds.clone(), arm(result)));
            reached = reached & !holds;
        }
        alternatives.push((reached, arm(last)));
        self.either(alternatives).or_fails(Condition::any(failures))
    }

    /// Whether an expression is true. Asking only that gives shorter SQL than asking for its value.
    pub fn test(&self, expr: &Expr, truth: &Truth) -> Verdict {
        self.at(expr, || match &expr.node {
            Node::Logic(logic, operands)
                if !logic.gives_operand || (std::ptr::eq(logic.truth, truth) && !operands.is_empty()) =>
            {
                self.logic(logic, operands)
            }
            Node::Let(local, pair) => {
                let (first, Verdict { holds, fails }) =
                    (self.define(*local, &pair[0]), self.test(&pair[1], truth));
                Verdict { holds, fails: first | fails }
            }
            Node::If(own, arms, otherwise) => {
                self.verdict(&self.branch(own, arms, otherwise, |arm| self.test(arm, truth).into()), truth)
            }
            _ => self.verdict(&self.evaluate(expr), truth),
        })
    }

    fn logic(&self, logic: &Logic, operands: &[Expr]) -> Verdict {
        let (mut passed, mut failures) = (Vec::new(), Vec::new());
        for operand in operands {
            let Verdict { holds, fails } = self.test(operand, logic.truth);
            if !fails.is_never() {
                passed = vec![Condition::all(passed)];
                if !self.goes_on(&passed[0]) {
                    break;
                }
                failures.push(Condition::all(passed.iter().cloned().chain([fails])));
            }
            passed.push(holds.negated_if(logic.junction != Junction::All));
        }
        let holds = Condition::all(passed).negated_if(logic.junction == Junction::Any);
        Verdict { holds, fails: Condition::any(failures) }
    }

    pub fn verdict(&self, outcome: &Outcome, truth: &Truth) -> Verdict {
        let (mut holds, mut fails) = (Vec::new(), vec![outcome.fails.clone()]);
        for Case { when, value } in &outcome.cases {
            for (rule, case) in self.split(value, |_, class| truth.rule(class)) {
                let verdict = match rule {
                    Rule::Gives(class) => {
                        Verdict { holds: (class == Class::True).into(), fails: false.into() }
                    }
                    Rule::Fails => Verdict { holds: false.into(), fails: true.into() },
                    _ => self.truth_of_items(&case.value, truth),
                };
                holds.push(Condition::all([when.clone(), case.when.clone(), verdict.holds]));
                fails.push(Condition::all([when.clone(), case.when, verdict.fails]));
            }
        }
        Verdict { holds: Condition::any(holds), fails: Condition::any(fails) }
    }
}
