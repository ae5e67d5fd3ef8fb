//! Simplifying each part of a condition by what the parts around it say.

use std::rc::Rc;

use jsonglot_ir::facts::Classes;

use crate::condition::{Condition, Test, WINDOW};
use crate::json::Items;
use crate::place::Place;

const ROUNDS: usize = 4;

/// Conditions that may be taken to hold.
#[derive(Default)]
pub struct Context {
    pub facts: Vec<Condition>,
    /// The loops that enclose the condition in hand.
    loops: Vec<Rc<Items>>,
}

impl Condition {
    pub fn simplified(&self) -> Self {
        Context::default().simplified(self)
    }
}

impl Context {
    fn recent(&self) -> impl Iterator<Item = &Condition> {
        self.facts.iter().rev().take(WINDOW)
    }

    /// The classes that a place can still have.
    pub fn kinds(&self, place: &Rc<Place>) -> Classes {
        let tests = self.recent().flat_map(|fact| match fact.test() {
            Test::Atom(atom) if !fact.is_negated => &atom.needs,
            _ => std::slice::from_ref(fact),
        });
        tests.fold(place.kinds, |kinds, test| match test.test() {
            Test::Is(other, classes) if other == place => kinds & *classes,
            _ => kinds,
        })
    }

    /// Whether a condition holds, if the facts say.
    pub fn verdict(&self, condition: &Condition) -> Option<bool> {
        match condition.test() {
            Test::Is(place, classes) => match self.kinds(place) {
                kinds if kinds.within(*classes) => Some(true),
                kinds => (!kinds.meets(*classes)).then_some(false),
            },
            Test::Atom(atom) if atom.needs.iter().any(|need| self.verdict(need) == Some(false)) => {
                Some(condition.is_negated)
            }
            _ => self.recent().find_map(|fact| fact.decides(condition)),
        }
    }

    /// Does `work` inside a loop. If that is already inside a loop with the same name, it forgets the outer one's item.
    pub fn inside<T>(&mut self, items: &Rc<Items>, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.loops.contains(items) {
            return work(&mut Self { facts: Vec::new(), loops: vec![items.clone()] });
        }
        self.loops.push(items.clone());
        let result = work(self);
        self.loops.pop();
        result
    }

    pub fn simplified(&mut self, condition: &Condition) -> Condition {
        let mut condition = condition.clone();
        for _ in 0..ROUNDS {
            let simpler = self.simplify(&condition);
            if std::mem::replace(&mut condition, simpler) == condition {
                break;
            }
        }
        condition
    }

    fn simplify(&mut self, condition: &Condition) -> Condition {
        if let Some(verdict) = self.verdict(condition) {
            return verdict.into();
        }
        let simpler = match condition.test() {
            Test::All(parts) => self.all(parts),
            Test::Exists(items, parts) => {
                let [found, stops] = parts.each_ref().map(|part| self.inside(items, |it| it.simplify(part)));
                Condition::exists(items, found, stops)
            }
            _ => return condition.clone(),
        };
        simpler.negated_if(condition.is_negated)
    }

    /// Simplifies each part in turn, where all the others hold as they then stand.
    fn all(&mut self, parts: &[Condition]) -> Condition {
        let outer = self.facts.len();
        self.facts.extend_from_slice(parts);
        for at in outer..self.facts.len() {
            let part = std::mem::replace(&mut self.facts[at], true.into());
            self.facts[at] = self.simplify(&part);
        }
        Condition::all(self.facts.split_off(outer))
    }
}
