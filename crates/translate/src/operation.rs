//! Shared operations, and arrays and objects that are written out.

use jsonglot_eval::analyse::kinds::{self, rows};
use jsonglot_eval::policy::sequence::{ITEM, LISTED};
use jsonglot_eval::policy::{CORE_ONLY, STRUCTURAL};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Cover, Operand, Rule, Shape};
use jsonglot_ir::{Form, Head, Op, Policy};
use jsonglot_value::{Constant, Heap, Kind};

use crate::compare::{Compared, Side};
use crate::guard::DEFAULTS;
use crate::term::{Presence, Term};
use crate::{Read, Translator, caveat};

/// Adding an operand to a concatenation goes through those that it has, so a longer one is built by halves.
const LONGEST_RUN: usize = 32;

/// Whether a policy is declared to go on computing with doubles beyond 2^53, and not with exact integers.
fn stays_with_doubles(op: Op, policy: &Policy) -> bool {
    let numbers = [Class::Huge, Class::Integer].map(|class| Operand::any(class, Classes::NONE));
    let list = [Operand::any(Class::Array, Class::Huge.into())];
    let operands = if op.is_arithmetic() { &numbers[..] } else { &list };
    matches!(policy.rule(op, operands), Rule::Does(Behaviour::Ieee | Behaviour::Finite))
}

impl Translator<'_> {
    /// An operation under one of the source's policies.
    pub(crate) fn operation(&self, op: Op, policy: &'static Policy, operands: &[Term]) -> Read {
        match (op, operands) {
            (Op::Concat, []) => Ok(self.literal("")),
            (Op::Append, []) => self.array(&[]),
            (Op::Concat | Op::Append, _) if operands.len() > LONGEST_RUN => {
                let (first, second) = operands.split_at(operands.len() / 2);
                self.operation(
                    op,
                    policy,
                    &[self.operation(op, policy, first)?, self.operation(op, policy, second)?],
                )
            }
            (Op::Concat | Op::Append, [first, rest @ ..]) if rest.len() > 1 => rest
                .iter()
                .try_fold(first.clone(), |left, right| self.operation(op, policy, &[left, right.clone()])),
            (Op::Is(Kind::Absent), [value]) => Ok(self.opposite(&self.exists(value)?)),
            (Op::Is(Kind::Null), [value]) => {
                self.operation(Op::Equal, &STRUCTURAL, &[value.clone(), self.literal(Constant::NULL)])
            }
            _ => self.combine(operands, DEFAULTS, &|operands| self.plain_operation(op, policy, operands)),
        }
    }

    /// Likewise, without guards.
    pub(crate) fn plain_operation(&self, op: Op, policy: &'static Policy, operands: &[Term]) -> Read {
        self.job.spend(1)?;
        let listed = (0..operands.len()).map(|at| self.as_list(op, policy, operands, at));
        let listed = listed.collect::<Read<Vec<_>>>()?;
        let operands: Vec<_> = listed.iter().cloned().map(Term::passed_on).collect();
        let heap = Heap::default();
        // Such operands may make it another operation, as text makes `+` a concatenation.
        let sides =
            rows(operands.iter().map(Term::cases)).into_iter().map(|row| Side::ours(op, policy, &row));
        let meant: Vec<_> =
            sides.filter_map(|side| side.computing(&heap)).map(|it| (it.op, it.is_swapped)).collect();
        let (meant, is_swapped) =
            meant.first().copied().filter(|_| !meant.contains(&(op, false))).unwrap_or((op, false));
        let ordered = |mut operands: Vec<Term>| {
            operands[..].rotate_left(usize::from(is_swapped));
            operands
        };
        let (head, shapes) = (Head::Op(meant), operands.iter().map(Term::ours).collect::<Vec<_>>());
        let direct = self.term(head.clone(), &ordered(operands.clone()), Shape::default());
        let is_direct = self.spells(&direct.form) && !self.is_unusual(meant, &operands);
        let spelling = if is_direct { (self.target.op)(meant) } else { Some((meant, &STRUCTURAL)) };
        let mut cores = vec![Classes::NONE; operands.len()];
        let (same, gaps) = self.compare(&head, &operands, |row| {
            let (their_op, their_policy) = spelling.unwrap_or((meant, &CORE_ONLY));
            let theirs = Side::theirs(their_op, their_policy, row);
            let compared = Side::ours(op, policy, row)
                .against(if is_swapped { theirs.swapped() } else { theirs }, &heap);
            let (Compared::Same(ours) | Compared::Differ(ours, _)) = compared;
            let mut given: Vec<_> = row.iter().map(|case| case.ours).collect();
            given.rotate_left(usize::from(is_swapped));
            let is_core = row.iter().all(|case| case.is_same) && meant.covers(&given) == Cover::All;
            match compared {
                _ if spelling.is_none() => Compared::Differ(ours, ours | Classes::FAILS),
                Compared::Same(_) if is_core => {
                    cores.iter_mut().zip(row).for_each(|(core, case)| *core |= case.ours.class);
                    compared
                }
                // A paraphrase holds only in the core.
                _ if !is_direct => Compared::Differ(ours, Classes::UNKNOWN),
                _ => compared,
            }
        });
        // The cases above take the result of ordinary numbers to be one too.
        let is_huge = same.meets(Classes::NUMBER) && kinds::size_of_result(meant, &shapes) >= Class::HUGE;
        let shape = kinds::prim(op, policy, &shapes).only(if is_huge { same | Class::Huge } else { same });
        let term = match is_direct {
            true => self.spelled(Term::new(joined(direct.form), shape).with_gaps(gaps))?,
            false => {
                let cores = operands.iter().zip(cores).map(|(operand, core)| operand.assuming(core));
                let said = self
                    .paraphrase(meant, &ordered(cores.collect()))
                    .ok_or_else(|| self.unsayable(&direct.form))?;
                // A constant evaluates no operand, and a search evaluates only as many items as it needs.
                let may_skip = said.form.literal().is_some()
                    || matches!((meant, &ordered(listed.clone())[..]), (Op::In, [_, list])
                        if list.can_fail() || list.ours().classes.meets(Class::EmptyArray));
                let said = match said.can_fail() && !same.can_fail() {
                    true => said.losing(self.remark("this may be an error")),
                    false => operands.iter().fold(said, |said, it| self.evaluating(said, it, || !may_skip)),
                };
                Term {
                    form: said.form.clone(),
                    ..Term::new(said.form.clone(), shape).after([&said.settled()]).with_gaps(gaps)
                }
            }
        };
        let rounds_alike = meant == Op::Power
            || (is_direct
                && stays_with_doubles(meant, policy)
                && spelling.is_some_and(|(op, it)| stays_with_doubles(op, it)));
        if is_huge && !rounds_alike {
            let subject = self.subject(|| caveat::name(&head));
            let remark = format!("{subject} may give a number beyond 2^53, whose last digits may differ");
            return Ok(term.losing(self.remark(&remark)).after(&listed));
        }
        Ok(term.after(&listed))
    }

    /// An operand as an array, if the policy would make it one.
    fn as_list(&self, op: Op, policy: &Policy, operands: &[Term], at: usize) -> Read {
        let (operand, list) = (&operands[at], Operand::any(Class::Array, Classes::NONE));
        let row = (0..operands.len()).map(|other| match operands[other].cases().first() {
            _ if other == at => Operand::any(Class::Integer, Classes::NONE),
            Some(case) if op != Op::Append => Operand::any(case.ours.class, Classes::NONE),
            _ => list,
        });
        let conversion = match policy.rule(op, &row.collect::<Vec<_>>()) {
            Rule::Converts(conversions) => conversions.get(at).copied().flatten(),
            _ => None,
        };
        let (is, classes) =
            (|it: &Conversion| conversion == Some(it), operand.clone().listed().ours().classes);
        // A policy may give the one operand as it is if the other has no value.
        let lacks = |other: usize| other != at && operands[other].ours().classes.meets(Class::Absent);
        Ok(match is(&ITEM) || (is(&LISTED) && !(0..operands.len()).any(lacks)) {
            true if is(&ITEM)
                && let Some([is_list, list, other]) = self.by_list(operand) =>
            {
                let is_missing = other.ours().classes.within(Class::Absent);
                let others = if is_missing { Vec::new() } else { vec![other] };
                self.ladder(&[is_list, list.listed(), self.array(&others)?]).after([operand])
            }
            true if operand.is_list() && !(is(&ITEM) && classes.meets(Class::Null)) => {
                operand.clone().listed()
            }
            true if is(&ITEM) && classes.meets(Classes::ARRAY) => {
                let item = operand.clone().narrowed(Classes::ANY - Classes::ARRAY);
                let cause = self.remark("an array within brackets is spliced in here, and stays one item");
                self.array(&[item])?.with_gap(Classes::ARRAY.into(), Classes::UNKNOWN.into(), cause)
            }
            true if is(&ITEM) || !classes.meets(Classes::ARRAY | Class::Absent) => {
                self.array(std::slice::from_ref(operand))?
            }
            _ => operand.clone(),
        })
    }

    /// An array of those items that have a value.
    pub(crate) fn array(&self, items: &[Term]) -> Read {
        let is_optional = |item: &Term| {
            item.hides_absence()
                && (self.guards || matches!(item.presence.as_deref(), Some(Presence::Test(_))))
        };
        if items.iter().any(is_optional) {
            let part = |item: &Term| {
                let Some(exists) = is_optional(item).then(|| self.exists(item).ok()).flatten() else {
                    return self.array(&[item.best().settled()]);
                };
                let mut present = item.clone().narrowed(Classes::ANY - Class::Absent);
                if let (Some(Presence::Test(_)), [_, then, _]) =
                    (item.presence.as_deref(), &item.form.operands[..])
                {
                    present.form = then.clone();
                }
                Ok(self.ladder(&[exists, self.array(&[present])?, self.array(&[])?]))
            };
            return match &items.iter().map(part).collect::<Read<Vec<_>>>()?[..] {
                [only] => Ok(only.clone()),
                parts => self.operation(Op::Append, &STRUCTURAL, parts),
            };
        }
        self.built(Head::Array, items, &kinds::array)
    }

    /// A term that holds its operands as they are.
    pub(crate) fn built(&self, head: Head, operands: &[Term], shape: &dyn Fn(&[Shape]) -> Shape) -> Read {
        let operands: Vec<_> = operands.iter().map(|operand| operand.best().settled()).collect();
        let shapes: Vec<_> = operands.iter().map(Term::ours).collect();
        Ok(self.spelled(self.term(head, &operands, shape(&shapes)))?.after(&operands))
    }
}

/// One concatenation for two, and one array for two that are written out and appended.
fn joined(form: Form) -> Form {
    let Head::Op(op @ (Op::Concat | Op::Append)) = form.head else { return form };
    let mut parts: Vec<Form> = Vec::new();
    for operand in form.operands.iter() {
        let is_same = matches!(operand.head, Head::Op(inner) if inner == op) && parts.is_empty();
        for part in if is_same { &operand.operands[..] } else { std::slice::from_ref(operand) } {
            match parts.last_mut() {
                Some(last)
                    if op == Op::Append && matches!((&last.head, &part.head), (Head::Array, Head::Array)) =>
                {
                    let items = last.operands.iter().chain(part.operands.iter()).cloned();
                    *last = Form {
                        classes: Classes::ARRAY,
                        items: last.items | part.items,
                        ..last.like(Head::Array, items)
                    };
                }
                _ => parts.push(part.clone()),
            }
        }
    }
    match &parts[..] {
        [only] if op == Op::Append && only.classes.within(Classes::ARRAY) => only.clone(),
        _ => form.like(Head::Op(op), parts),
    }
}
