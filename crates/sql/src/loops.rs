//! Loops.

use jsonglot_eval::analyse::kinds::walk_rule;
use jsonglot_ir::facts::{Class, Classes, Rule};
use jsonglot_ir::{Each, Gather, Loop, Reach, Truth};
use jsonglot_value::{Constant, Heap, Marks};

use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::{Form, List, Run};
use crate::outcome::{Case, Outcome, Verdict};
use crate::symbol::Symbol;

impl Evaluator<'_> {
    pub fn each(&self, each: &Loop) -> Outcome {
        let unknown = |doubt| match each.each {
            Each::Any(_) | Each::All(_) => Outcome::unknown(Classes::BOOL | Classes::FAILS, doubt),
            _ => Outcome::unknown(Classes::UNKNOWN, doubt),
        };
        let go_through = |rule, source: &Symbol| {
            let list = match rule {
                // A filter gives an object for an object.
                Rule::Core
                    if matches!(each.each, Each::Filter(_)) && source.classes().meets(Classes::OBJECT) =>
                {
                    return Outcome::unknown(
                        Classes::OBJECT | Classes::FAILS,
                        self.doubt_on(Classes::OBJECT),
                    );
                }
                Rule::Core => self.contents(source),
                Rule::Converts(_) => Ok(List::of([vec![Case::always(source.clone())]]).into()),
                Rule::Gives(Class::EmptyArray) => Ok(List::of([]).into()),
                _ if let Some(outcome) = Outcome::of_rule(rule) => return outcome,
                _ => Err(self.doubt_on(source.classes())),
            };
            list.and_then(|list| self.go_through(each, &list)).unwrap_or_else(unknown)
        };
        let source = self.evaluate(&each.walk.source);
        let source = if each.walk.over.reach == Reach::Single { source } else { self.settled(source) };
        self.then(&source, |source| match source {
            Symbol::Unknown(_, doubt) => Outcome::unknown(Classes::UNKNOWN, doubt.clone()),
            _ => {
                let cases = self.split(source, |_, class| walk_rule(each.walk.over, class)).into_iter();
                self.either(cases.map(|(rule, case)| (case.when, go_through(rule, &case.value))))
            }
        })
    }

    /// Does `work` for the items of a run.
    fn within<T>(&self, run: &Run, work: impl FnOnce() -> T) -> T {
        let outer = self.loops.borrow().len();
        self.loops.borrow_mut().extend_from_slice(&run.loops);
        let result = work();
        self.loops.borrow_mut().truncate(outer);
        result
    }

    fn go_through(&self, each: &Loop, list: &List) -> Result<Outcome, Doubt> {
        let bind = |item: &[Case]| {
            let place = Symbol::Unknown(Classes::ANY, self.doubt("SQL cannot use an item's position or key"));
            for local in [each.walk.index, each.walk.key].into_iter().flatten() {
                self.bind(local, vec![Case::always(place.clone())]);
            }
            self.bind(each.walk.item, item.to_vec());
        };
        let body = |item: &[Case]| {
            bind(item);
            self.evaluate(&each.body)
        };
        let test = |truth, item: &[Case]| {
            bind(item);
            self.test(&each.body, truth)
        };
        Ok(match each.each {
            Each::Any(truth) => self.search_items(list, |item| test(truth, item)).into(),
            Each::All(truth) => {
                let Verdict { holds, fails } = self.search_items(list, |item| {
                    let Verdict { holds, fails } = test(truth, item);
                    Verdict { holds: !holds, fails }
                });
                Verdict { holds: !holds, fails }.into()
            }
            Each::Filter(truth) => self.filter(list, each.gather, |item| test(truth, item)),
            Each::Choose(truth) => self.filter(list, each.gather, |item| {
                let positions = Classes::NUMBER | Classes::ARRAY;
                let verdicts = self.then(&body(item), |verdict| match verdict.classes().meets(positions) {
                    true => self.either(self.split(verdict, |_, class| class.is(positions)).into_iter().map(
                        |(is_position, Case { when, value })| match is_position {
                            true => {
                                (when, Outcome::unknown(Classes::UNKNOWN, self.doubt_on(value.classes())))
                            }
                            false => (when, value.into()),
                        },
                    )),
                    false => verdict.clone().into(),
                });
                self.verdict(&verdicts, truth)
            }),
            Each::Map => {
                let (runs, fails) = self.map(list, |item| self.settled(body(item)));
                self.gathered(runs, each.gather).or_fails(fails)
            }
            Each::FlatMap => self.flat_map(list, each.gather, body),
            _ => return Err(self.unsayable()),
        })
    }

    /// Whether a test holds of some item. It stops there, so a later item cannot make it fail.
    fn search_items(&self, list: &List, test: impl Fn(&[Case]) -> Verdict) -> Verdict {
        let (mut found, mut failures) = (Vec::new(), Vec::new());
        for run in list.runs.iter().filter(|run| !run.cases.is_empty()) {
            let Verdict { holds, fails } = self.within(run, || test(&run.cases));
            let (mut stops, mut fails) = (run.is_there() & holds, (run.is_there() & fails).simplified());
            for items in run.loops.iter().rev() {
                fails = Condition::exists(items, fails, stops.clone());
                stops = Condition::exists(items, stops, false.into());
            }
            if !fails.is_never() {
                found = vec![Condition::any(found)];
                failures.push(!found[0].clone() & fails);
            }
            found.push(stops);
        }
        Verdict { holds: Condition::any(found), fails: Condition::any(failures) }
    }

    fn filter(&self, list: &List, gather: Gather, test: impl Fn(&[Case]) -> Verdict) -> Outcome {
        let (runs, fails) = self.map(list, |item| {
            let Verdict { holds, fails } = test(item);
            Outcome { cases: Run { loops: Vec::new(), cases: item.to_vec() }.only(holds).cases, fails }
        });
        self.gathered(runs, gather).or_fails(fails)
    }

    /// The values that a body gives for the items, and whether it fails for any.
    fn map(&self, list: &List, body: impl Fn(&[Case]) -> Outcome) -> (Vec<Run>, Condition) {
        let (mut runs, mut failures) = (Vec::new(), Vec::new());
        for run in list.runs.iter().filter(|run| !run.cases.is_empty()) {
            let Outcome { cases, fails } = self.within(run, || body(&run.cases));
            failures.push(run.exists(run.is_there() & fails));
            let cases = self.without(&cases, Class::Absent.into());
            runs.push(Run { loops: run.loops.clone(), cases }.only(run.is_there()));
        }
        (runs, Condition::any(failures))
    }

    /// Like a map, with each array that the body gives spliced in.
    pub fn flat_map(&self, list: &List, gather: Gather, body: impl Fn(&[Case]) -> Outcome) -> Outcome {
        let (values, fails) = self.map(list, body);
        let (mut runs, mut has_array) = (Vec::new(), Vec::new());
        for run in values {
            let is_array = |case: &Case| case.value.classes().meets(Classes::ARRAY);
            let (arrays, cases): (Vec<_>, Vec<_>) = run.kinds().into_iter().partition(is_array);
            // Runs of one loop would be out of order, which a search that can fail would show.
            if !run.loops.is_empty() && arrays.len() + usize::from(!cases.is_empty()) > 1 {
                let doubt = arrays.iter().find(|case| matches!(case.value, Symbol::Unknown(..)));
                let doubt = doubt.map_or_else(
                    || self.doubt_on("arrays among other values"),
                    |it| self.doubt_of(&it.value),
                );
                return Outcome::unknown(Classes::ANY, doubt).or_fails(fails);
            }
            for Case { when, value } in arrays {
                let is_sealed = value.known().is_some_and(|it| it.get().marks() == Marks::Sealed);
                let inner = match self.within(&run, || self.list(&value)) {
                    Ok(inner) if !is_sealed && (inner.runs.len() == 1 || run.loops.is_empty()) => inner,
                    other => {
                        let doubt = other.err().unwrap_or_else(|| self.unsayable());
                        return Outcome::unknown(Classes::ANY, doubt).or_fails(fails);
                    }
                };
                let nested =
                    |it: &Run| Run { loops: [&run.loops[..], &it.loops].concat(), ..it.only(when.clone()) };
                runs.extend(inner.runs.iter().map(nested));
                has_array.push(run.exists(when));
            }
            runs.push(Run { loops: run.loops, cases });
        }
        runs.retain(|run| !run.cases.is_empty());
        // If an empty array is the only value, a closed sequence is that array.
        let nothing = Symbol::Unknown(
            Classes::of(&[Class::Absent, Class::EmptyArray]),
            self.doubt_on("an empty array"),
        );
        let has_array = Condition::any(has_array);
        self.then(&self.gathered(runs, gather), |value| match value {
            Symbol::Known(_) => self.either([
                (has_array.clone(), nothing.clone().into()),
                (!has_array.clone(), value.clone().into()),
            ]),
            Symbol::List(list) if value.is_closed() && !has_array.is_never() => {
                Symbol::from(List { runs: list.runs.clone(), form: Form::Spliced }).into()
            }
            _ => value.clone().into(),
        })
        .or_fails(fails)
    }

    fn gathered(&self, runs: Vec<Run>, gather: Gather) -> Outcome {
        let list = List { runs, form: Form::Plain };
        let (is_empty, absent) = (!list.any(|_| true.into()), Symbol::Known(Constant::ABSENT));
        let some = match (gather, &list.runs[..]) {
            (Gather::List, _) => return Symbol::from(list).into(),
            (Gather::Open, _) => return Symbol::from(List { form: Form::Open, ..list }).into(),
            (Gather::Closed, _) if !list.classes().meets(Classes::ARRAY) => {
                List { form: Form::Closed, ..list }.into()
            }
            (Gather::Closed, _) => {
                Symbol::Unknown(list.classes() | Class::Array, self.doubt_on("an array in an array"))
            }
            (Gather::Kept, _) => Symbol::Unknown(Class::Array.into(), self.unsayable()),
        };
        self.either([(is_empty.clone(), absent.into()), (!is_empty, some.into())])
    }

    /// The truth of a value whose class does not decide it.
    pub fn truth_of_items(&self, value: &Symbol, truth: &Truth) -> Verdict {
        let never = Condition::from(false);
        match value {
            Symbol::Known(known) => match truth.test(known.get(), &Heap::default()) {
                Ok(holds) => Verdict { holds: holds.into(), fails: never },
                Err(_) => Verdict { holds: never, fails: true.into() },
            },
            Symbol::List(_) if let Some(list) = self.list(value).ok().filter(|_| truth.by_items) => {
                self.search_items(&list, |item| self.verdict(&item.to_vec().into(), truth))
            }
            Symbol::Stored(place, _) if let Some(json) = place.json().filter(|_| truth.by_items) => {
                Verdict { holds: Condition::atom(json.has_true_item(), None, Vec::new()), fails: never }
            }
            _ => {
                let doubt = self.doubt_of(value);
                Verdict { holds: Condition::unknown(&doubt), fails: Condition::unknown(&doubt) }
            }
        }
    }
}
