//! Whether two policies do the same, by what they declare.

use jsonglot_eval::analyse::kinds::rows;
use jsonglot_eval::ops;
use jsonglot_eval::policy::CORE_ONLY;
use jsonglot_ir::facts::{Behaviour, Class, Classes, Operand, Rule, Shape};
use jsonglot_ir::{Head, Op, Policy};
use jsonglot_value::{Heap, Value};

use crate::term::{Case, Gap, Term};
use crate::{Translator, caveat};

/// What the two sides give for one case of each operand.
pub enum Compared {
    Same(Classes),
    Differ(Classes, Classes),
}

impl Compared {
    /// For two results of which only the classes are known.
    pub fn of(ours: Classes, theirs: Classes) -> Self {
        let is_one =
            ours == Classes::FAILS || (!ours.can_fail() && ours.single().and_then(Class::only).is_some());
        if ours == theirs && is_one { Self::Same(ours) } else { Self::Differ(ours, theirs) }
    }
}

impl Translator<'_> {
    /// The classes on which the sides agree, and the gaps, over every case of the operands.
    pub(crate) fn compare(
        &self,
        head: &Head,
        operands: &[Term],
        mut compare: impl FnMut(&[Case<'_>]) -> Compared,
    ) -> (Classes, Vec<Gap>) {
        let (mut same, mut differing) = (Classes::NONE, Vec::<(Classes, Classes, Vec<Classes>)>::new());
        let (rows, mut inherited) = (rows(operands.iter().map(Term::cases)), Vec::<Gap>::new());
        // If this reaches a limit, so does whatever spends next.
        let _ = self.budget.charge(2 * rows.len());
        for row in rows {
            match compare(&row) {
                Compared::Same(classes) => same |= classes,
                // An operand that differs already is the one to blame.
                Compared::Differ(ours, theirs)
                    if let Some(cause) = row.iter().find_map(|case| case.cause) =>
                {
                    if !inherited.iter().any(|gap| {
                        (gap.ours.classes, gap.theirs.classes) == (ours, theirs) && gap.cause.is_like(cause)
                    }) {
                        inherited.push(Gap {
                            ours: ours.into(),
                            theirs: theirs.into(),
                            cause: cause.clone(),
                            is_alone: false,
                        });
                    }
                }
                Compared::Differ(ours, theirs) => {
                    let is_missing =
                        |case: &Case<'_>| case.theirs.is(Class::Absent) && case.ours.is(Class::Null);
                    let cases = row.iter().zip(operands).filter(|(_, term)| term.form.literal().is_none());
                    let on = cases.map(|(case, _)| {
                        if is_missing(case) { Class::Absent } else { case.ours.class }.into()
                    });
                    let on: Vec<Classes> = on.collect();
                    match (differing.iter_mut().find(|known| (known.0, known.1) == (ours, theirs)), &on[..]) {
                        (Some(known), &[only]) => known.2[0] |= only,
                        (Some(_), _) => {}
                        (None, _) => differing.push((ours, theirs, on)),
                    }
                }
            }
        }
        let subject = if differing.is_empty() { String::new() } else { self.subject(|| caveat::name(head)) };
        let gap = |(ours, theirs, on): (Classes, Classes, _)| {
            let cause = self.cause(&subject, on, ours, theirs);
            Gap { ours: Shape::from(ours), theirs: Shape::from(theirs), cause, is_alone: false }
        };
        (same, differing.into_iter().map(gap).chain(inherited).collect())
    }
}

/// An operation under a policy, with operands.
#[derive(Clone)]
pub struct Side<'a> {
    pub op: Op,
    policy: &'static Policy,
    operands: Vec<Operand<'a>>,
    /// For each operand, a number that it shares with one of the other side if they are the same unknown value.
    names: Vec<Option<usize>>,
    pub is_swapped: bool,
}

/// What a side comes to, once it has converted all that it can without knowing more.
enum Act<'a> {
    Gives(Value<'a>),
    Fails,
    Follows(Rule, Side<'a>),
}

impl<'a> Side<'a> {
    pub fn ours(op: Op, policy: &'static Policy, row: &[Case<'a>]) -> Self {
        let (operands, names) = row.iter().enumerate().map(|(at, case)| (case.ours, Some(at))).unzip();
        Self { op, policy, operands, names, is_swapped: false }
    }

    pub fn theirs(op: Op, policy: &'static Policy, row: &[Case<'a>]) -> Self {
        let named = |(at, case): (usize, &Case<'a>)| (case.theirs, case.is_same.then_some(at));
        let (operands, names) = row.iter().enumerate().map(named).unzip();
        Self { op, policy, operands, names, is_swapped: false }
    }

    pub fn swapped(mut self) -> Self {
        self.operands.reverse();
        self.names.reverse();
        Self { is_swapped: true, ..self }
    }

    fn act(mut self, heap: &'a Heap) -> Act<'a> {
        loop {
            match self.policy.rule(self.op, &self.operands) {
                Rule::Gives(class) => {
                    return class.only().map_or(Act::Follows(Rule::UNKNOWN, self), Act::Gives);
                }
                Rule::Fails => return Act::Fails,
                Rule::Is(op) => self.op = op,
                Rule::Swapped(op) => self = Self { op, policy: &CORE_ONLY, ..self.swapped() },
                Rule::Converts(mut conversions) => {
                    for (at, slot) in conversions.iter_mut().enumerate() {
                        let Some((conversion, value)) =
                            slot.zip(self.operands.get(at).and_then(|it| it.value))
                        else {
                            continue;
                        };
                        let Ok(converted) = (conversion.apply)(value, heap) else { return Act::Fails };
                        (self.operands[at], self.names[at], *slot) = (Operand::of(converted), None, None);
                    }
                    if conversions != [None; 2] {
                        return Act::Follows(Rule::Converts(conversions), self);
                    }
                }
                rule => return Act::Follows(rule, self),
            }
        }
    }

    /// The same side for each class that its operands can be converted to.
    fn converted(&self, rule: Rule) -> Vec<Self> {
        let Rule::Converts(conversions) = rule else { return Vec::new() };
        let results = |(at, &operand): (usize, &Operand<'a>)| match conversions.get(at).copied().flatten() {
            Some(conversion) => conversion.results(operand).0,
            None => vec![operand],
        };
        let rows = rows(self.operands.iter().enumerate().map(results));
        rows.into_iter().map(|operands| Self { operands, ..self.clone() }).collect()
    }

    /// The side that finally computes, after any conversions, unless there is none or nothing is known of it.
    pub fn computing(self, heap: &'a Heap) -> Option<Self> {
        match self.act(heap) {
            Act::Follows(Rule::Core | Rule::Does(_), side) => Some(side),
            Act::Follows(rule, side) => {
                side.converted(rule).into_iter().find_map(|side| side.computing(heap))
            }
            _ => None,
        }
    }

    /// Whether it and the other side give the same, and what.
    pub fn against(self, theirs: Self, heap: &'a Heap) -> Compared {
        let [ours, theirs] = [self, theirs].map(|side| side.act(heap));
        if let (Act::Follows(rule, side), Act::Follows(other_rule, other)) = (&ours, &theirs)
            && side.has_operands_of(other, heap)
            && side.follows_alike([*rule, *other_rule], other, heap)
        {
            return Compared::Same(ours.evaluated(heap).gives());
        }
        match [ours, theirs].map(|act| act.evaluated(heap)) {
            [Act::Gives(ours), Act::Gives(theirs)] if is_same(ours, theirs, heap) => {
                Compared::Same(Class::of(ours).into())
            }
            [ours @ Act::Gives(_), theirs @ Act::Gives(_)] => Compared::Differ(ours.gives(), theirs.gives()),
            [ours, theirs] => Compared::of(ours.gives(), theirs.gives()),
        }
    }

    fn has_operands_of(&self, other: &Self, heap: &Heap) -> bool {
        let is_same = |at: usize| match (self.operands[at].value, other.operands[at].value) {
            (Some(ours), Some(theirs)) => is_same(ours, theirs, heap),
            _ => self.names[at].is_some() && self.names[at] == other.names[at],
        };
        (0..self.operands.len()).all(is_same)
    }

    fn follows_alike(&self, rules: [Rule; 2], other: &Self, heap: &'a Heap) -> bool {
        // Below the surrogates, code points and UTF-16 units are in the same order.
        let is_low = |operand: &Operand<'_>| {
            operand.value.and_then(|it| it.as_str()).is_some_and(|text| text.chars().all(|c| c <= '\u{d7ff}'))
        };
        match rules {
            [ours @ Rule::Converts(_), theirs] if ours == theirs => {
                let mut pairs = self.converted(ours).into_iter().zip(other.converted(theirs));
                pairs.all(|(ours, theirs)| matches!(ours.against(theirs, heap), Compared::Same(_)))
            }
            _ if self.op != other.op => false,
            [Rule::Does(Behaviour::TextOrder(ours)), Rule::Does(Behaviour::TextOrder(theirs))] => {
                ours == theirs || self.operands.iter().any(is_low)
            }
            [ours @ (Rule::Core | Rule::Does(_)), theirs] => ours == theirs,
            _ => std::ptr::eq(self.policy, other.policy) && !std::ptr::eq(self.policy, &CORE_ONLY),
        }
    }
}

impl<'a> Act<'a> {
    /// Its result, if every operand is known.
    fn evaluated(self, heap: &'a Heap) -> Self {
        let Act::Follows(_, side) = &self else { return self };
        let Some(values) = side.operands.iter().map(|it| it.value).collect::<Option<Vec<_>>>() else {
            return self;
        };
        match ops::core(side.op, &values, heap).transpose() {
            None if std::ptr::eq(side.policy, &CORE_ONLY) => self,
            core => core
                .unwrap_or_else(|| (side.policy.apply)(side.op, &values, heap))
                .map_or(Act::Fails, Act::Gives),
        }
    }

    fn gives(&self) -> Classes {
        match self {
            Act::Gives(value) => Class::of(*value).into(),
            Act::Fails => Classes::FAILS,
            Act::Follows(_, side) => side.policy.gives(side.op, &side.operands),
        }
    }
}

fn is_same(a: Value<'_>, b: Value<'_>, heap: &Heap) -> bool {
    let class = Class::of(a);
    match class {
        _ if class != Class::of(b) => false,
        // A division tells 0 from -0.
        Class::Zero => a.is(b),
        _ => class.only().is_some() || heap.equal(a, b).unwrap_or(false),
    }
}
