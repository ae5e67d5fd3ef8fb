//! Operations: finding the rule for each case of the operands, and following it.

use jsonglot_eval::analyse::kinds::rows;
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Operand, Rule};
use jsonglot_ir::{Node, Op, Policy, TextUnit};
use jsonglot_value::Kind;

use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::{Form, List};
use crate::outcome::{Case, Outcome};
use crate::symbol::Symbol;

/// What a policy is told of an operand. Arithmetic and conversions take an integer beyond 2^53 as a double.
fn operand(value: &Symbol, class: Class) -> Operand<'_> {
    value.operand(if class == Class::Huge { Class::Integer } else { class })
}

fn operands(value: &Symbol) -> Vec<Operand<'_>> {
    value.classes().iter().map(|class| operand(value, class)).collect()
}

/// A policy's rule, with `Core` for all that SQL's own arithmetic does.
fn rule(op: Op, policy: &Policy, row: &[Operand<'_>]) -> Rule {
    let is_numeric = row.iter().all(|operand| operand.is(Classes::NUMBER));
    match policy.rule(op, row) {
        Rule::Does(Behaviour::Ieee | Behaviour::Finite) | Rule::Gives(Class::NaN) if is_numeric => Rule::Core,
        Rule::Gives(_) if is_numeric && op.is_comparison() => Rule::Core,
        rule => rule,
    }
}

/// Whether a result too large for a double is a failure, and not infinity.
fn fails_on_overflow(op: Op, policy: &Policy) -> bool {
    !policy.gives(op, &[Operand::any(Class::Huge, Classes::NONE); 2]).meets(Class::Infinite)
}

/// Whether it does more with an integer beyond 2^53 than round it.
fn keeps_integers(op: Op, policy: &Policy) -> bool {
    let operands = [Class::Huge, Class::Integer].map(|class| Operand::any(class, Classes::NONE));
    matches!(policy.rule(op, &operands), Rule::Opaque(_))
}

impl Evaluator<'_> {
    pub fn operation(&self, op: Op, policy: &'static Policy, mut operands: Vec<Outcome>) -> Outcome {
        if matches!(op, Op::Concat | Op::Append) && operands.len() > 2 {
            let (rest, start) = (operands.split_off(2), self.operation(op, policy, operands));
            return rest.into_iter().fold(start, |left, right| self.operation(op, policy, vec![left, right]));
        }
        for (at, operand) in operands.iter_mut().enumerate() {
            // These take a single item as they take an array of one.
            if !matches!((op, at), (Op::Count | Op::Is(Kind::Absent), 0) | (Op::In, 1)) {
                *operand = self.settled(operand.clone());
            }
        }
        if op.is_arithmetic()
            && let [a, b] = &operands[..]
        {
            operands = [(a, b, 0), (b, a, 1)]
                .map(|(it, other, at)| self.converted(op, policy, it, other, at))
                .into();
        }
        let fails = Condition::any(operands.iter().map(|operand| operand.fails.clone()));
        let cases: Vec<_> = operands.into_iter().map(|operand| operand.cases).collect();
        self.each_row(&cases, &[], &|row| self.dispatch(op, policy, row, &[])).or_fails(fails)
    }

    /// An outcome with each closed sequence replaced by the value that it is.
    pub fn settled(&self, outcome: Outcome) -> Outcome {
        let has_sequence = outcome.cases.iter().any(|case| case.value.is_closed());
        if has_sequence { self.then(&outcome, |value| self.settle(value)) } else { outcome }
    }

    fn settle(&self, value: &Symbol) -> Outcome {
        let Symbol::List(list) = value else { return value.clone().into() };
        let settled = match list.form {
            Form::Plain | Form::Open => Ok(value.clone().into()),
            Form::Closed => self.unwrapped(list),
            Form::Spliced => {
                Err(self.doubt("SQL can count or search the values that this path finds, but not use them"))
            }
        };
        settled.unwrap_or_else(|doubt| Outcome::unknown(list.classes() | Class::Array, doubt))
    }

    /// Calls `apply` for each way to take one case of each operand.
    pub fn each_row(
        &self,
        operands: &[Vec<Case>],
        row: &[Symbol],
        apply: &dyn Fn(&[Symbol]) -> Outcome,
    ) -> Outcome {
        match operands.get(row.len()) {
            Some(cases) => self.then(&cases.clone().into(), |value| {
                self.each_row(operands, &[row, std::slice::from_ref(value)].concat(), apply)
            }),
            None => apply(row),
        }
    }

    /// An operand, after any conversion that it gets whatever the other operand is. Its numbers are made one, so that
    /// the operation is written once and not for each pair of cases.
    fn converted(&self, op: Op, policy: &Policy, operand: &Outcome, other: &Outcome, at: usize) -> Outcome {
        let others: Vec<_> = other.cases.iter().flat_map(|case| operands(&case.value)).collect();
        let conversion = |value: &Symbol, class: Class| -> Option<&'static Conversion> {
            let own = self::operand(value, class);
            let rules =
                others.iter().map(|&it| rule(op, policy, &if at == 0 { [own, it] } else { [it, own] }));
            // A failure for the other operand's sake stays one.
            let mut wanted = rules.filter(|rule| *rule != Rule::Fails).map(|rule| match rule {
                Rule::Converts(conversions) => conversions[at],
                _ => None,
            });
            let first = wanted.next()??;
            wanted.all(|it| it == Some(first)).then_some(first)
        };
        let Outcome { cases, fails } = self.then(operand, |value| {
            self.either(self.split(value, conversion).into_iter().map(
                |(conversion, case)| match conversion {
                    Some(conversion) => (case.when, self.convert(conversion, &case.value)),
                    None => (case.when, case.value.into()),
                },
            ))
        });
        Outcome { cases: self.shortened(cases, 2), fails }
    }

    /// Splits the operands after `done` by their classes, until one rule holds for all that each can be.
    fn dispatch(&self, op: Op, policy: &'static Policy, row: &[Symbol], done: &[Symbol]) -> Outcome {
        let at = done.len();
        let row = [done, &row[at..]].concat();
        if let Some(known) = row.iter().map(Symbol::known).collect::<Option<Vec<_>>>() {
            return self.run(|operands| Node::Prim(op, policy, operands), &known);
        }
        let rules =
            |row: Vec<Vec<Operand<'_>>>| rows(row).iter().map(|it| rule(op, policy, it)).collect::<Vec<_>>();
        match row.get(at) {
            Some(Symbol::Unknown(_, doubt)) => {
                let gives = rows(row.iter().map(operands)).into_iter().map(|row| policy.gives(op, &row));
                Outcome::unknown(gives.collect(), doubt.clone())
            }
            Some(value) => {
                let key = |value: &Symbol, class| {
                    let mut columns: Vec<_> = row.iter().map(operands).collect();
                    columns[at] = vec![operand(value, class)];
                    rules(columns)
                };
                self.either(self.split(value, key).into_iter().map(|(_, case)| {
                    (case.when, self.dispatch(op, policy, &row, &[done, &[case.value]].concat()))
                }))
            }
            None => {
                // A list keeps both of its classes when it is known not to be empty, and the last is then the one.
                let rule = rules(row.iter().map(operands).collect()).pop();
                self.follow(rule.unwrap_or(Rule::Fails), op, policy, &row)
            }
        }
    }

    fn follow(&self, rule: Rule, op: Op, policy: &'static Policy, row: &[Symbol]) -> Outcome {
        match (rule, row) {
            _ if let Some(outcome) = Outcome::of_rule(rule) => outcome,
            (Rule::Core, [a, b])
                if op == Op::Remainder
                    && keeps_integers(op, policy)
                    && let Some(remainder) = self.exact_remainder(a, b) =>
            {
                remainder.into()
            }
            (Rule::Core, [a, b]) if op.is_arithmetic() => {
                self.arithmetic(op, a, b, fails_on_overflow(op, policy))
            }
            (Rule::Core | Rule::Does(Behaviour::Structural), _) => self.core(op, row),
            (Rule::Converts(conversions), _) if conversions != [None; 2] => {
                let convert = |(at, value): (usize, &Symbol)| match conversions.get(at) {
                    Some(Some(conversion)) => self.convert(conversion, value),
                    _ => value.clone().into(),
                };
                self.operation(op, policy, row.iter().enumerate().map(convert).collect())
            }
            (Rule::Is(other), _) => self.dispatch(other, policy, row, &[]),
            (Rule::Swapped(other), [a, b]) => self.core(other, &[b.clone(), a.clone()]),
            (Rule::Does(Behaviour::TextOrder(unit)), [a, b]) => said(self.order_texts(op, a, b, unit)).into(),
            _ => {
                let gives = rows(row.iter().map(operands)).into_iter().map(|row| policy.gives(op, &row));
                let name = |value: &Symbol| match value {
                    Symbol::List(list) => format!("a list that can hold {}", list.classes()),
                    _ => value.classes().to_string(),
                };
                let doubt = match row.iter().all(|value| value.classes().within(Classes::NUMBER)) {
                    true => self.unsayable(),
                    false => self.doubt_on(row.iter().map(name).collect::<Vec<_>>().join(" and ")),
                };
                Outcome::unknown(gives.collect(), doubt)
            }
        }
    }

    /// An operation on operands in its core, each of one kind. Equality and membership are structural.
    pub fn core(&self, op: Op, row: &[Symbol]) -> Outcome {
        use Op::*;
        let value = match (op, row) {
            (Equal | NotEqual, [a, b]) => return self.equal(a, b).negated_if(op == NotEqual).into(),
            (_, [a, b]) if op.is_comparison() => return said(self.compare_numbers(op, a, b)).into(),
            (In, [needle, list]) => return said(self.contains(list, needle)).into(),
            (Contains | StartsWith | EndsWith, [text, part]) => {
                return said(self.search(op, text, part)).into();
            }
            (_, [a, b]) if op.is_arithmetic() => return self.arithmetic(op, a, b, false),
            (ToNumber | ToText | Concat | Append, [only]) => Ok(only.clone()),
            (Negate | Abs | Ceil | Floor, [a]) => self.unary(op, a),
            (Min | Max, [list]) => self.extreme(op, list),
            (Count, [list]) => self.count(list),
            (Append, [a, b]) => self.list(a).and_then(|a| {
                let runs = [&a.runs[..], &self.list(b)?.runs].concat();
                Ok(List { runs, form: Form::Plain }.into())
            }),
            (Concat | Upper | Lower | Trim | Length(_), [text, rest @ ..])
            | (Substring(TextUnit::CodePoints) | Cut(TextUnit::CodePoints), [text, rest @ ..]) => {
                self.of_text(op, text, rest)
            }
            _ => Err(self.unsayable()),
        };
        value.map_or_else(
            |doubt| {
                let gives = rows(row.iter().map(operands)).into_iter().map(|row| op.gives(&row));
                Outcome::unknown(gives.collect(), doubt)
            },
            Outcome::from,
        )
    }

    /// Whether two values are structurally equal.
    pub fn equal(&self, a: &Symbol, b: &Symbol) -> Condition {
        let pairs = rows([a.kinds(), b.kinds()]).into_iter();
        Condition::any(pairs.map(|pair| {
            let (a, b) = (&pair[0], &pair[1]);
            Condition::all([a.when.clone(), b.when.clone(), said(self.equal_kinds(&a.value, &b.value))])
        }))
    }

    fn equal_kinds(&self, a: &Symbol, b: &Symbol) -> Result<Condition, Doubt> {
        let both = |classes| a.classes().meets(classes) && b.classes().meets(classes);
        match (a, b) {
            (Symbol::Known(a), Symbol::Known(b)) => {
                let equal = jsonglot_value::Heap::default().equal(a.get(), b.get());
                equal.map(Condition::from).map_err(|_| Doubt::too_large())
            }
            (Symbol::Unknown(_, doubt), _) | (_, Symbol::Unknown(_, doubt)) => Err(doubt.clone()),
            _ if both(Classes::NUMBER) => self.compare_numbers(Op::Equal, a, b),
            _ if both(Classes::TEXT) => self.equal_texts(a, b),
            (Symbol::Stored(place, _), Symbol::Known(known))
            | (Symbol::Known(known), Symbol::Stored(place, _))
                if both(Classes::ARRAY) || both(Classes::OBJECT) =>
            {
                self.equal_contents(place, known.get())
            }
            _ if both(Classes::ARRAY) => Err(self.doubt_on("two arrays")),
            _ if both(Classes::OBJECT) => Err(self.doubt_on("two objects")),
            _ => Ok(false.into()),
        }
    }
}

/// The condition, or an unknown one.
pub fn said(condition: Result<Condition, Doubt>) -> Condition {
    condition.unwrap_or_else(|doubt| Condition::unknown(&doubt))
}
