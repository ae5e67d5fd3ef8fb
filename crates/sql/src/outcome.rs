//! What an expression gives on each row, and keeping the list of its cases short.

use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_value::{Constant, Kind};

use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::{Form, List};
use crate::number::Number;
use crate::parameter::LONGEST;
use crate::simplify::Context;
use crate::symbol::{Symbol, Term};

/// More numbers or strings than this become one `CASE`.
const MOST_APART: usize = 3;
/// A value with more cases than this is unknown.
const MOST_CASES: usize = 64;

#[derive(Clone)]
pub struct Case {
    pub when: Condition,
    pub value: Symbol,
}

impl Case {
    pub fn always(value: Symbol) -> Self {
        Self { when: true.into(), value }
    }

    /// The same, as one case for each kind that a stored value can have.
    pub fn kinds(&self) -> Vec<Self> {
        self.value
            .kinds()
            .into_iter()
            .map(|case| Self { when: self.when.clone() & case.when, ..case })
            .collect()
    }
}

/// On a row where it does not fail, exactly one case holds. On any other, the cases mean nothing.
#[derive(Clone)]
pub struct Outcome {
    pub cases: Vec<Case>,
    pub fails: Condition,
}

/// The outcome of a test. `holds` means nothing where it fails.
pub struct Verdict {
    pub holds: Condition,
    pub fails: Condition,
}

impl Outcome {
    pub fn failure() -> Self {
        Self { cases: Vec::new(), fails: true.into() }
    }

    /// Something of these classes, which may include failure.
    pub fn unknown(classes: Classes, doubt: Doubt) -> Self {
        let fails = if classes.can_fail() { Condition::unknown(&doubt) } else { false.into() };
        match classes & Classes::ANY {
            Classes::NONE => Self::failure(),
            classes => {
                Self::from(Symbol::only(classes).unwrap_or(Symbol::Unknown(classes, doubt))).or_fails(fails)
            }
        }
    }

    /// What a rule gives, if it gives a constant or fails.
    pub fn of_rule(rule: Rule) -> Option<Self> {
        match rule {
            Rule::Gives(class) => Symbol::of_class(class).map(Self::from),
            Rule::Fails => Some(Self::failure()),
            _ => None,
        }
    }

    pub fn or_fails(self, fails: Condition) -> Self {
        Self { fails: fails | self.fails, ..self }
    }
}

impl From<Symbol> for Outcome {
    fn from(value: Symbol) -> Self {
        vec![Case::always(value)].into()
    }
}

impl From<Vec<Case>> for Outcome {
    fn from(cases: Vec<Case>) -> Self {
        Self { cases, fails: false.into() }
    }
}

impl From<Condition> for Outcome {
    fn from(holds: Condition) -> Self {
        let case =
            |truth: bool| Case { when: holds.clone().negated_if(!truth), value: Symbol::Known(truth.into()) };
        [true, false].map(case).into_iter().filter(|case| !case.when.is_never()).collect::<Vec<_>>().into()
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        Self::from(verdict.holds).or_fails(verdict.fails)
    }
}

fn is_same(a: &Symbol, b: &Symbol) -> bool {
    let same_constant = |a: &Constant, b: &Constant| match (a.get(), b.get()) {
        (a, b) if a.kind() == Kind::Text => a.as_str() == b.as_str(),
        (a, b) => a.is(b),
    };
    match (a, b) {
        (Symbol::Known(a), Symbol::Known(b)) => same_constant(a, b),
        (Symbol::Unknown(a, why), Symbol::Unknown(b, other)) => a == b && why.span == other.span,
        _ => false,
    }
}

impl Evaluator<'_> {
    /// The outcome of whichever alternative holds. They exclude one another.
    pub fn either(&self, alternatives: impl IntoIterator<Item = (Condition, Outcome)>) -> Outcome {
        let (mut groups, mut fails) = (Vec::<(Symbol, Vec<Condition>)>::new(), Vec::new());
        let alternatives = alternatives.into_iter().take_while(|(when, _)| self.goes_on(when));
        for (when, outcome) in alternatives.filter(|(when, _)| !when.is_never()) {
            fails.push(when.clone() & outcome.fails);
            for case in outcome.cases {
                let when = when.clone() & case.when;
                match groups.iter_mut().take(MOST_CASES).find(|group| is_same(&group.0, &case.value)) {
                    _ if when.is_never() => {}
                    Some(group) => group.1.push(when),
                    None => groups.push((case.value, vec![when])),
                }
            }
        }
        let cases = groups.into_iter().map(|(value, whens)| Case { when: Condition::any(whens), value });
        Outcome { cases: self.shortened(cases.collect(), MOST_APART), fails: Condition::any(fails) }
    }

    /// What `next` makes of an outcome's value.
    pub fn then(&self, outcome: &Outcome, mut next: impl FnMut(&Symbol) -> Outcome) -> Outcome {
        let alternatives = outcome.cases.iter().map(|case| match self.has_fuel() {
            true => (case.when.clone(), next(&case.value)),
            false => (case.when.clone(), Outcome::unknown(Classes::UNKNOWN, Doubt::too_large())),
        });
        self.either(alternatives).or_fails(outcome.fails.clone())
    }

    /// The same cases, with numbers made one if there are more than `most`, and likewise strings.
    pub fn shortened(&self, mut cases: Vec<Case>, most: usize) -> Vec<Case> {
        self.merge(&mut cases, most, |it| self.number(it).ok(), |arms| self.number_ladder(arms));
        self.merge(
            &mut cases,
            most,
            |it| self.text(it).ok(),
            |arms| {
                let classes = arms.iter().map(|arm| arm.1.classes).collect();
                // Its arms may have collations that conflict.
                let sql = self.for_function(&self.ladder(arms.iter().map(|(when, text)| (when, &*text.sql))));
                Symbol::text(Term::loose(format!("({sql})"), classes))
            },
        );
        let plain = |it: &Symbol| self.list(it).ok().filter(|list| list.form == Form::Plain);
        self.merge(&mut cases, MOST_APART, plain, |arms| {
            let runs =
                arms.iter().flat_map(|(when, list)| list.runs.iter().map(|run| run.only(when.clone())));
            Symbol::List(Rc::new(List { runs: runs.collect(), form: Form::Plain }))
        });
        let size = |case: &Case| match &case.value {
            Symbol::Number(number) => number.double.len(),
            Symbol::Text(text) => text.sql.len(),
            Symbol::List(list) => 16 * list.runs.len(),
            _ => 0,
        };
        let size: usize = cases.iter().map(size).sum();
        self.spend(size / 1024);
        if cases.len() > MOST_CASES || size > LONGEST {
            let classes = cases.iter().map(|case| case.value.classes()).collect();
            return vec![Case::always(Symbol::Unknown(classes, Doubt::too_large()))];
        }
        match &mut cases[..] {
            [only] => only.when = true.into(),
            [a, b] if a.value.classes() == Class::True.into() => b.when = !a.when.clone(),
            [a, b] if b.value.classes() == Class::True.into() => a.when = !b.when.clone(),
            _ => {}
        }
        cases
    }

    /// Replaces the cases that `part` takes by one, if there are more than `most`.
    fn merge<T>(
        &self,
        cases: &mut Vec<Case>,
        most: usize,
        part: impl Fn(&Symbol) -> Option<T>,
        whole: impl FnOnce(&[(Condition, T)]) -> Symbol,
    ) {
        if cases.len() <= most {
            return;
        }
        let (mut arms, mut others) = (Vec::new(), Vec::new());
        for case in cases.iter() {
            match part(&case.value).filter(|_| case.when.is_exact()) {
                Some(part) => arms.push((case.when.clone(), part)),
                None => others.push(case.clone()),
            }
        }
        if arms.len() > most {
            let when = !Condition::any(others.iter().map(|case| case.when.clone()));
            let when =
                if when.is_exact() { when } else { Condition::any(arms.iter().map(|arm| arm.0.clone())) };
            others.push(Case { when, value: whole(&arms) });
            *cases = others;
        }
    }

    fn number_ladder(&self, arms: &[(Condition, Number)]) -> Symbol {
        let numbers = || arms.iter().map(|arm| &arm.1);
        let double = self.ladder(arms.iter().map(|(when, number)| (when, &*number.double)));
        // A large integer keeps its digits, whichever arm it comes from.
        let has_digits = |it: &Number| {
            it.term.classes.meets(Class::Huge) && (it.exact.is_some() || it.term.sql != it.double)
        };
        let exact = numbers().any(has_digits).then(|| {
            let digits: Vec<_> = numbers().map(|number| number.digits(self.engine)).collect();
            self.ladder(arms.iter().zip(&digits).map(|(arm, digits)| (&arm.0, &**digits)))
        });
        Number {
            term: Term::loose(double.clone(), numbers().map(|it| it.term.classes).collect()),
            double,
            exact,
            is_integer: false,
            least: numbers().map(|it| it.least).fold(f64::MAX, f64::min),
            most: numbers().map(|it| it.most).fold(0.0, f64::max),
        }
        .into()
    }

    /// A `CASE` for exact conditions of which one holds.
    fn ladder<'a>(&self, arms: impl ExactSizeIterator<Item = (&'a Condition, &'a str)>) -> String {
        let (mut sql, mut earlier, count) = (String::from("CASE"), Context::default(), arms.len());
        for (at, (when, value)) in arms.enumerate() {
            if at + 1 == count || !self.goes_on(when) {
                sql += &format!(" ELSE {value}");
                break;
            }
            let when = earlier.simplified(when);
            sql += &format!(" WHEN {} THEN {value}", Context::default().render(&when));
            earlier.facts.push(!when);
        }
        sql + " END"
    }
}
