//! Arrays: those that are stored, those that the rule writes out, and those that loops make of them.

use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes};
use jsonglot_ir::{Op, Step};
use jsonglot_value::{Constant, Heap, Value};

use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::json::{Items, Json};
use crate::number::Number;
use crate::outcome::{Case, Outcome};
use crate::place::Place;
use crate::render;
use crate::symbol::{Symbol, Term};

/// A constant with more items than this is not compared with a stored one.
const MOST_COMPARED: usize = 100;

pub struct List {
    pub runs: Vec<Run>,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    /// A sequence for a further step to go through.
    Open,
    /// A sequence of one item or more, none an array. If there is just one, the value is that item itself.
    Closed,
    /// Like `Closed`, except that a single item may be in an array still.
    Spliced,
}

/// Items that follow one another: one for each pass through some nested loops in which a case holds. Without loops,
/// that is at most one.
#[derive(Clone)]
pub struct Run {
    pub loops: Vec<Rc<Items>>,
    pub cases: Vec<Case>,
}

impl Run {
    /// The items for which a condition holds.
    pub fn only(&self, condition: Condition) -> Self {
        let case =
            |case: &Case| Case { when: case.when.clone() & condition.clone(), value: case.value.clone() };
        Self {
            loops: self.loops.clone(),
            cases: self.cases.iter().map(case).filter(|it| !it.when.is_never()).collect(),
        }
    }

    pub fn kinds(&self) -> Vec<Case> {
        self.cases.iter().flat_map(Case::kinds).collect()
    }

    /// Whether a pass gives an item.
    pub fn is_there(&self) -> Condition {
        Condition::any(self.cases.iter().map(|case| case.when.clone()))
    }

    pub fn is_always_there(&self) -> bool {
        self.is_there().simplified().constant() == Some(true)
    }

    /// Whether a condition holds in some pass.
    pub fn exists(&self, condition: Condition) -> Condition {
        self.loops.iter().rfold(condition, |inner, items| Condition::exists(items, inner, false.into()))
    }
}

impl From<List> for Symbol {
    fn from(list: List) -> Self {
        Self::List(Rc::new(list))
    }
}

impl List {
    pub fn of(items: impl IntoIterator<Item = Vec<Case>>) -> Self {
        Self {
            runs: items.into_iter().map(|cases| Run { loops: Vec::new(), cases }).collect(),
            form: Form::Plain,
        }
    }

    /// What its items can be.
    pub fn classes(&self) -> Classes {
        self.runs.iter().flat_map(|run| &run.cases).map(|case| case.value.classes()).collect()
    }

    /// Whether a test holds of some item.
    pub fn any(&self, test: impl Fn(&Symbol) -> Condition) -> Condition {
        Condition::any(self.runs.iter().map(|run| {
            run.exists(Condition::any(run.cases.iter().map(|case| case.when.clone() & test(&case.value))))
        }))
    }
}

fn known(value: Value<'_>) -> Result<Symbol, Doubt> {
    Constant::copy(value, &Heap::default()).map(Symbol::Known).map_err(|_| Doubt::too_large())
}

impl Evaluator<'_> {
    /// The items of an array.
    pub fn list(&self, value: &Symbol) -> Result<Rc<List>, Doubt> {
        if value.classes().within(Classes::ARRAY) { self.contents(value) } else { Err(self.doubt_of(value)) }
    }

    /// The items of an array, or the members of an object.
    pub fn contents(&self, value: &Symbol) -> Result<Rc<List>, Doubt> {
        let is_open = |items| self.loops.borrow().contains(items);
        match value {
            Symbol::List(list) if !list.runs.iter().flat_map(|run| &run.loops).any(is_open) => {
                Ok(list.clone())
            }
            Symbol::Known(constant) => {
                let members =
                    constant.get().as_object().into_iter().flat_map(|it| it.iter().map(|member| member.1));
                let items = constant.get().as_array().unwrap_or_default().iter().copied().chain(members);
                let items = items.map(|item| Ok(vec![Case::always(known(item)?)]));
                Ok(Rc::new(List::of(items.collect::<Result<Vec<_>, _>>()?)))
            }
            Symbol::Stored(place, classes) if let Some(json) = place.json() => {
                let (of, shape) = match classes.within(Classes::ARRAY) {
                    true => (Classes::ARRAY, place.shape.items()),
                    false => (Classes::OBJECT, place.shape.members()),
                };
                self.names.set(self.names.get() + 1);
                let items = Rc::new(Items { name: self.names.get(), source: json.clone(), of });
                let item = (shape.classes != Classes::NONE)
                    .then(|| Symbol::stored(Place::part(items.item(), shape)));
                let run = Run { loops: vec![items], cases: item.into_iter().map(Case::always).collect() };
                Ok(Rc::new(List { runs: vec![run], form: Form::Plain }))
            }
            _ => Err(self.doubt_of(value)),
        }
    }

    /// How many items an array has, or members an object.
    pub fn count(&self, value: &Symbol) -> Result<Symbol, Doubt> {
        let term = match value {
            Symbol::Stored(place, classes)
                if let Some(json) = place.json().filter(|_| classes.within(Classes::ARRAY)) =>
            {
                place.term(Classes::ARRAY, json.length(), Classes::WHOLE)
            }
            _ => {
                let mut counts = vec!["0".to_owned()];
                for run in &self.contents(value)?.runs {
                    let is_there = run.is_there().simplified();
                    if let Some(doubt) = is_there.doubts().into_iter().next() {
                        return Err(doubt);
                    }
                    let one = format!("CASE WHEN {} THEN 1 ELSE 0 END", render::clause(&is_there));
                    counts.push(run.loops.iter().rfold(one, |inner, items| items.total(&inner)));
                }
                let sum = render::joined(counts.split_off(usize::from(counts.len() > 1)), " + ");
                Term::of(format!("({sum})"), &[], Classes::WHOLE)
            }
        };
        let double = self.engine.double(&term.sql);
        Ok(Number::whole(term, double).into())
    }

    /// The value that a closed sequence is: its only item, or else an array.
    pub fn unwrapped(&self, list: &List) -> Result<Outcome, Doubt> {
        let array = Symbol::from(List { runs: list.runs.clone(), form: Form::Plain });
        let is_single = self.compare_numbers(Op::Equal, &self.count(&array)?, &Symbol::Known(1.0.into()))?;
        let mut alternatives = vec![(!is_single.clone(), array.into())];
        for (run, case) in list.runs.iter().flat_map(|run| run.cases.iter().map(move |case| (run, case))) {
            let when = case.when.simplified();
            when.doubts().into_iter().try_for_each(Err)?;
            let pick = |sql: &str| {
                let passes = run.loops.iter().rfold((when.clone(), sql.to_owned()), |(when, sql), items| {
                    let picked = items.pick(&render::clause(&when), &sql);
                    (Condition::exists(items, when, false.into()), picked)
                });
                passes.1
            };
            let value = match &case.value {
                value if run.loops.is_empty() || value.known().is_some() => value.clone(),
                Symbol::Stored(place, classes) if let Some(json) = place.json() => {
                    let picked = Json::new(self.engine, pick(&json.value()));
                    Symbol::Stored(Place::part(picked, place.shape.with(Class::Absent)), *classes)
                }
                Symbol::Number(number) => {
                    let term = Term::loose(pick(&number.term.sql), number.term.classes);
                    Number {
                        exact: number.exact.as_deref().map(pick),
                        ..Number::any(term, pick(&number.double))
                    }
                    .into()
                }
                Symbol::Text(text) => Symbol::text(Term::loose(pick(&text.sql), text.classes)),
                other => return Err(self.doubt_of(other)),
            };
            alternatives.push((is_single.clone() & run.exists(when), value.into()));
        }
        Ok(self.either(alternatives))
    }

    /// Whether an array has an item that is structurally equal to a value of one kind.
    pub fn contains(&self, array: &Symbol, needle: &Symbol) -> Result<Condition, Doubt> {
        let (list, classes) = (self.list(array)?, needle.classes());
        if array.known().is_none()
            || !matches!(needle, Symbol::Number(_) | Symbol::Text(_) | Symbol::Cased(..))
        {
            return Ok(list.any(|item| self.equal(needle, item)));
        }
        let kind = if classes.within(Classes::TEXT) { Classes::TEXT } else { Classes::NUMBER - Class::NaN };
        let items = list.runs.iter().flat_map(|run| &run.cases).map(|case| &case.value);
        let items = items.filter(|item| item.classes().within(kind));
        let (large, plain): (Vec<_>, Vec<_>) = items.partition(|item| item.classes().within(Class::Huge));
        let (term, left, values): (_, _, Result<Vec<_>, _>) = if kind == Classes::TEXT {
            let texts: Vec<_> = plain.iter().filter_map(|item| item.known_text()).collect();
            let term = Term::clone(&*self.text_beside(needle, &texts)?);
            let left = self.for_equality(&term.sql);
            (term, left, plain.iter().map(|item| Ok(self.text(item)?.sql.clone())).collect())
        } else {
            let term = self.number(needle)?.term;
            (term.clone(), term.sql, plain.iter().map(|item| Ok(self.number(item)?.term.sql)).collect())
        };
        let listed = format!("({})", values?.join(", "));
        let among = (!plain.is_empty()).then(|| Term::compare(&left, "IN", &listed, &[&term]));
        Ok(Condition::any(among.into_iter().chain(large.into_iter().map(|item| self.equal(needle, item)))))
    }

    /// Whether a stored array or object has the same contents as a constant of its kind.
    pub fn equal_contents(&self, place: &Rc<Place>, constant: Value<'_>) -> Result<Condition, Doubt> {
        let (kind, parts): (_, Vec<_>) = match constant.as_object() {
            Some(object) => (Classes::OBJECT, object.iter().map(|(key, it)| (Step::key(key), it)).collect()),
            None => {
                let items = constant.as_array().unwrap_or_default().iter().copied();
                (Classes::ARRAY, (0..).map(Step::index).zip(items).collect())
            }
        };
        if parts.len() > MOST_COMPARED || !self.has_fuel() {
            return Err(Doubt::too_large());
        }
        let count = self.count(&Symbol::Stored(place.clone(), kind))?;
        let mut tests =
            vec![self.compare_numbers(Op::Equal, &count, &Symbol::Known((parts.len() as f64).into()))?];
        for (step, part) in parts {
            let json = place.json().and_then(|json| json.step(&step)).ok_or_else(|| self.unsayable())?;
            let shape = jsonglot_eval::analyse::kinds::part(&place.shape.only(kind), &step);
            let (stored, part) = (Symbol::stored(Place::part(json, shape)), known(part)?);
            tests.push(jsonglot_value::with_stack(|| self.equal(&stored, &part)));
        }
        Ok(Condition::all(tests))
    }
}
