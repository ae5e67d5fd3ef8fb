//! Conditions as SQL.
//!
//! Negations are pushed down to the atoms. Only `AND` and `OR` are then above an atom, so a NULL counts as false.

use crate::condition::{Atom, Condition, Doubt, Test};
use crate::simplify::Context;
use crate::{Engine, parameter};

/// Longer chains are put in brackets, because each link is a level of the engine's syntax tree.
const LONGEST_CHAIN: usize = 50;

/// SQL that is true where the condition holds, or may hold if it is not exact. It is safe beside an `AND`.
pub fn clause(condition: &Condition) -> String {
    Context::default().render(&widened(condition, true).simplified())
}

/// The condition, with any of the things that it requires made unknown if the engine would not take them.
pub fn fitted(condition: Condition, engine: Engine) -> Condition {
    if parameter::fits(&clause(&condition), engine) {
        return condition;
    }
    let parts = match condition.test() {
        Test::All(parts) if !condition.is_negated => &parts[..],
        _ => &[],
    };
    let kept = Condition::all(parts.iter().filter(|part| parameter::fits(&clause(part), engine)).cloned());
    let kept = if parameter::fits(&clause(&kept), engine) { kept } else { true.into() };
    kept & Condition::unknown(&Doubt::too_large())
}

/// The condition with each unknown part taken so as to give the whole this verdict, where it can.
fn widened(condition: &Condition, verdict: bool) -> Condition {
    let inner = verdict != condition.is_negated;
    let positive = match condition.test() {
        _ if condition.is_exact() => return condition.clone(),
        Test::All(parts) => Condition::all(parts.iter().map(|part| widened(part, inner))),
        Test::Exists(items, [found, stops]) => {
            Condition::exists(items, widened(found, inner), widened(stops, !inner))
        }
        _ => inner.into(),
    };
    positive.negated_if(condition.is_negated)
}

pub fn joined(parts: Vec<String>, word: &str) -> String {
    if parts.len() <= LONGEST_CHAIN {
        return parts.join(word);
    }
    joined(parts.chunks(LONGEST_CHAIN).map(|chunk| format!("({})", chunk.join(word))).collect(), word)
}

impl Context {
    pub fn render(&mut self, condition: &Condition) -> String {
        match condition.test() {
            _ if let Some(truth) = condition.constant() => if truth { "TRUE" } else { "FALSE" }.into(),
            Test::All(parts) => self.junction(parts, condition.is_negated),
            Test::Is(place, classes) => place.test(*classes),
            Test::Atom(atom) if !condition.is_negated => atom.sql.clone(),
            Test::Atom(atom) => self.negation(atom),
            Test::Exists(items, [found, stops]) => self.inside(items, |context| {
                let stops = (!stops.is_never()).then(|| context.render(stops));
                items.exists(&context.render(found), stops.as_deref(), condition.is_negated)
            }),
            Test::Unknown(_) => "TRUE".into(),
        }
    }

    fn negation(&self, atom: &Atom) -> String {
        let unmet = atom.needs.iter().filter(|need| self.verdict(need) != Some(true));
        let is_null = |need: &Condition| match need.test() {
            Test::Is(place, classes) if place.json().is_none() => Some(place.test(place.kinds - *classes)),
            _ => None,
        };
        match (&atom.opposite, unmet.map(is_null).collect::<Option<Vec<_>>>()) {
            (Some(opposite), Some(nulls)) if nulls.is_empty() => opposite.clone(),
            // An index can serve this form.
            (Some(opposite), Some(nulls)) => format!("({} OR {opposite})", nulls.join(" OR ")),
            _ => format!("({}) IS NOT TRUE", atom.sql),
        }
    }

    /// The plain way to negate an atom, if it cannot be NULL here.
    fn opposite<'a>(&self, atom: &'a Atom) -> Option<&'a str> {
        atom.opposite.as_deref().filter(|_| atom.needs.iter().all(|need| self.verdict(need) == Some(true)))
    }

    /// All of the parts or, negated, any of their negations.
    fn junction(&mut self, parts: &[Condition], is_negated: bool) -> String {
        // The tests of kinds are written as they are, so the other parts may rely on them.
        let outer = self.facts.len();
        self.facts.extend(parts.iter().filter(|part| matches!(part.test(), Test::Is(..))).cloned());
        // Such a test need not be written beside an opposite that is NULL without it.
        let mut implied = Context::default();
        for part in parts.iter().filter(|part| part.is_negated && !is_negated) {
            if let Test::Atom(atom) = part.test()
                && self.opposite(atom).is_some()
            {
                implied.facts.extend_from_slice(&atom.needs);
            }
        }
        let written = parts.iter().filter(|part| implied.verdict(part) != Some(true));
        let written = written.map(|part| self.render(&part.clone().negated_if(is_negated))).collect();
        self.facts.truncate(outer);
        if is_negated { format!("({})", joined(written, " OR ")) } else { joined(written, " AND ") }
    }
}
