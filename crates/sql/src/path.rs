//! Following paths.

use std::rc::Rc;

use jsonglot_eval::analyse::kinds::part;
use jsonglot_ir::facts::{Class, Classes, Rule, Shape};
use jsonglot_ir::{Gather, Lookup, Node, Op, Step, TextUnit};

use crate::Engine;
use crate::columns::Record;
use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::Form;
use crate::outcome::{Case, Outcome};
use crate::place::{Place, kind_of};
use crate::symbol::Symbol;

/// A longer path is unknown.
const LONGEST: usize = 64;

impl Symbol {
    pub fn of_record(engine: Engine, record: &Record, shape: Option<Shape>) -> Self {
        match record {
            Record::Column(column) => Self::stored(Place::column(engine, column, shape.as_ref())),
            Record::Object(_) => Self::Record(record.clone(), shape),
        }
    }
}

impl Evaluator<'_> {
    pub fn path(&self, base: &Symbol, steps: &[Step], lookup: &'static Lookup) -> Outcome {
        let Some((step, rest)) = steps.split_first() else { return base.clone().into() };
        match base {
            Symbol::Known(value) => {
                self.run(|mut base| Node::Path(Box::new(base.remove(0)), steps.to_vec(), lookup), &[value])
            }
            _ if steps.len() > LONGEST => Outcome::unknown(Classes::UNKNOWN, Doubt::too_large()),
            Symbol::Unknown(_, doubt) => Outcome::unknown(Classes::UNKNOWN, doubt.clone()),
            Symbol::Record(Record::Object(members), shape) if let Some(name) = &step.name => {
                let Some(member) = members.get(name.as_str()) else {
                    let doubt =
                        self.doubt(format!("no column is given for `{}` in this path", name.as_str()));
                    return Outcome::unknown(Classes::UNKNOWN, doubt);
                };
                let shape = shape.as_ref().map(|shape| shape.member(name.as_str()));
                let member = Symbol::of_record(self.engine, member, shape);
                let lacks = self.is(&member, Class::Absent.into());
                let found = match member {
                    Symbol::Stored(place, classes) => Symbol::Stored(place, classes - Class::Absent),
                    record => record,
                };
                let miss = self.miss(base, (lookup.facts)(Class::Object, steps), steps, lookup);
                self.either([(lacks.clone(), miss), (!lacks, self.path(&found, rest, lookup))])
            }
            Symbol::Stored(place, classes) if place.json().is_some() => {
                self.stored_path(place, *classes, steps, lookup)
            }
            Symbol::List(list) if step.index.is_some() || list.form != Form::Plain => match lookup.spreads {
                Some(gather) if step.index.is_none() => self.spread(base, steps, lookup, gather),
                _ => Outcome::unknown(Classes::UNKNOWN, self.unsayable()),
            },
            _ => {
                let cases = self.split(base, |_, class| (lookup.facts)(class, steps)).into_iter();
                self.either(
                    cases.map(|(rule, case)| (case.when, self.miss(&case.value, rule, steps, lookup))),
                )
            }
        }
    }

    /// The engine follows the whole path, and gives NULL wherever it misses. Most misses have one result, so only
    /// those with another need a test of their own.
    fn stored_path(
        &self,
        base: &Rc<Place>,
        classes: Classes,
        steps: &[Step],
        lookup: &'static Lookup,
    ) -> Outcome {
        let usual = (lookup.facts)(Class::Null, &steps[steps.len() - 1..]);
        let usual = if let Rule::Opaque(_) = usual { Rule::Gives(Class::Absent) } else { usual };
        let (mut place, mut classes, mut alternatives) = (base.clone(), classes, Vec::new());
        // A record is no array, unless a schema or a sample says that it can be.
        if lookup.spreads.is_some()
            && !self.is_described
            && matches!(&self.input, Symbol::Stored(input, _) if input == base)
        {
            classes = classes - Classes::ARRAY;
        }
        for (at, step) in steps.iter().enumerate() {
            let Some(json) = place.json().and_then(|json| json.step(step)) else {
                return Outcome::unknown(
                    Classes::UNKNOWN,
                    self.doubt("this path is too long for SQL, or has a NUL"),
                );
            };
            let found: Shape = classes.iter().map(|class| part(&place.shape.only(class), step)).collect();
            let next =
                Place::part(json, if at == 0 { found } else { found.with(place.kinds & Class::Absent) });
            let (lacks, left) = (Condition::is(&next, Class::Absent.into()), &steps[at..]);
            let is_there = Condition::is(&place, classes.iter().map(kind_of).collect());
            let reached = Symbol::Stored(place, classes);
            for (rule, case) in self.split(&reached, |_, class| (lookup.facts)(class, left)) {
                if rule != usual {
                    let when = Condition::all([is_there.clone(), case.when, lacks.clone()]);
                    alternatives.push((when, self.miss(&case.value, rule, left, lookup)));
                }
            }
            classes = next.shape.classes - Class::Absent;
            place = next;
        }
        let lacks = Condition::is(&place, Class::Absent.into());
        let is_usual = !Condition::any(alternatives.iter().map(|it| it.0.clone()));
        let found = Symbol::Stored(place, classes);
        alternatives.push((lacks.clone() & is_usual, self.miss(&found, usual, steps, lookup)));
        alternatives.push((!lacks, found.into()));
        self.either(alternatives)
    }

    /// What a path gives by its lookup's rule, when the first of the steps finds nothing in a value.
    fn miss(&self, value: &Symbol, rule: Rule, steps: &[Step], lookup: &'static Lookup) -> Outcome {
        let is_array = value.classes().within(Classes::ARRAY);
        let is_length = matches!(steps, [Step { name: Some(name), .. }] if name.as_str() == "length");
        match lookup.spreads {
            _ if let Some(outcome) = Outcome::of_rule(rule) => outcome,
            _ if value.known().is_some() => self.path(value, steps, lookup),
            Some(gather) if is_array => self.spread(value, steps, lookup, gather),
            None if is_length && rule == Rule::Opaque(Classes::WHOLE) => self.core(
                if is_array { Op::Count } else { Op::Length(TextUnit::Utf16) },
                std::slice::from_ref(value),
            ),
            _ => Outcome::unknown(rule.gives(), self.doubt_on(value.classes())),
        }
    }

    /// Takes keys from each item of an array.
    fn spread(&self, array: &Symbol, steps: &[Step], lookup: &'static Lookup, gather: Gather) -> Outcome {
        let list = self.list(array).ok().filter(|list| !list.classes().meets(Classes::ARRAY));
        match list.filter(|_| steps.iter().all(|step| step.index.is_none())) {
            Some(list) => {
                let parts =
                    |item: &[Case]| self.then(&item.to_vec().into(), |it| self.path(it, steps, lookup));
                self.flat_map(&list, gather, parts)
            }
            None => {
                Outcome::unknown(Classes::ANY, self.doubt_on("nested arrays, or a position in each item"))
            }
        }
    }
}
