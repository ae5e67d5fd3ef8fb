//! What must hold of an event for a rule to match it, in disjunctive normal form.

use std::ops::Range;

use crate::point::Point;
use crate::verdicts::{Verdict, Verdicts, is_point};

/// A term keeps no more atoms than this, so that a set of them fits in a word.
pub const MOST_ATOMS: usize = 32;
/// Two conditions are multiplied out only if that gives no more terms than this, or than one of them has.
const MOST_TERMS: usize = 16;

/// A test of one [subject](crate::subject::Subject).
#[derive(Clone, Debug)]
pub struct Atom {
    pub subject: u32,
    pub verdicts: Verdicts,
    pub role: Role,
    /// Whether the subject has any number of points, of which one must pass: the items of an array, or the needles in a
    /// string.
    pub is_many: bool,
}

/// What an atom's subject is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A field of the event, or something as simple as its lower case.
    Field,
    /// Any other expression. Few rules are likely to share it.
    Computed,
}

/// How well an index does with an atom, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// It names values or whole kinds, so rules that name the same ones stay together.
    Values,
    Bounded,
    Unbounded,
    Computed,
}

impl Atom {
    /// Its tier, if it can rule anything out.
    pub fn tier(&self) -> Option<Tier> {
        let first_text = Point::TEXTS.next();
        let of_region = |region: Range<Point<'_>>| {
            let is_open = [
                region.start <= Point::NUMBERS
                    || region.start == Point::TEXTS
                    || region.start == first_text.point(),
                [Point::TEXTS, first_text.point(), Point::END].contains(&region.end),
            ];
            match is_open {
                _ if region.end <= Point::NUMBERS || is_point(&region) => Tier::Values,
                [true, true] => Tier::Values,
                [false, false] => Tier::Bounded,
                _ => Tier::Unbounded,
            }
        };
        let tier = self.verdicts.regions().map(|(region, _)| of_region(region)).max()?;
        self.verdicts.excludes_any().then_some(if self.role == Role::Computed {
            Tier::Computed
        } else {
            tier
        })
    }

    /// Whether it spares an ordinary event from running the rule: it is about a field, and does not leave all numbers or
    /// all strings undecided, unless it tells the values of the other kind apart.
    fn is_selective(&self) -> bool {
        let (after_zero, first_text) = (Point::number(0.0).next(), Point::TEXTS.next());
        let kinds = [Point::NUMBERS..Point::TEXTS, first_text.point()..Point::END];
        let is_undecided = |kind: &Range<Point<'_>>| {
            let mut regions = self.verdicts.regions().filter(|(_, verdict)| *verdict == Verdict::Maybe);
            regions.any(|(region, _)| {
                region.start <= kind.start.max(after_zero.point()) && region.end >= kind.end
            })
        };
        let is_told_apart = |kind: &Range<Point<'_>>| {
            let is_inside = |point: Point<'_>| kind.start < point && point < kind.end;
            self.verdicts.regions().any(|(region, _)| is_inside(region.start) || is_inside(region.end))
        };
        self.role == Role::Field
            && self.verdicts.excludes_any()
            && (!kinds.iter().any(is_undecided)
                || kinds.iter().any(|it| is_told_apart(it) && !is_undecided(it)))
    }
}

/// Atoms that must all hold.
#[derive(Clone, Debug)]
pub struct Term {
    pub atoms: Vec<Atom>,
    /// Whether that is also enough.
    pub is_exact: bool,
}

impl Term {
    fn and(mut self, other: &Self) -> Self {
        self.is_exact &= other.is_exact;
        for atom in &other.atoms {
            // Two tests of an array's items may be passed by different items.
            let merges = |known: &Atom| known.subject == atom.subject && !atom.is_many;
            if let Some(known) = self.atoms.iter_mut().find(|known| merges(known)) {
                known.verdicts = known.verdicts.zip(&atom.verdicts, Verdict::min);
            } else if self.atoms.len() < MOST_ATOMS {
                self.atoms.push(atom.clone());
            } else {
                self.is_exact = false;
            }
        }
        self
    }
}

/// Terms of which one must hold.
#[derive(Clone, Debug)]
pub struct Condition(pub Vec<Term>);

impl Condition {
    /// The condition that is the same for every event.
    pub fn always(verdict: Verdict) -> Self {
        let term = Term { atoms: Vec::new(), is_exact: verdict == Verdict::Yes };
        Self(if verdict == Verdict::No { Vec::new() } else { vec![term] })
    }

    pub fn unknown() -> Self {
        Self::always(Verdict::Maybe)
    }

    pub fn of(atom: Atom) -> Self {
        Self(vec![Term { atoms: vec![atom], is_exact: true }])
    }

    /// The same condition, as necessary but not sufficient.
    pub fn inexact(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.is_exact = false);
        self
    }

    pub fn or(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn and(self, other: &Self) -> Self {
        match (self.0.len(), other.0.as_slice()) {
            (_, [only]) => Self(self.0.into_iter().map(|term| term.and(only)).collect()),
            (mine, theirs) if mine <= 1 || mine.saturating_mul(theirs.len()) <= MOST_TERMS => {
                Self(self.0.iter().flat_map(|term| theirs.iter().map(|it| term.clone().and(it))).collect())
            }
            (mine, theirs) if mine < theirs.len() => self.hull().and(other),
            _ => self.and(&other.hull()),
        }
    }

    /// One term that follows from each of these: the tests of the subjects that they all have.
    pub fn hull(&self) -> Self {
        fn common(terms: &[Term]) -> Vec<Atom> {
            let (left, right) = match terms {
                [] => return Vec::new(),
                [only] => return only.atoms.clone(),
                _ => terms.split_at(terms.len() / 2),
            };
            let right = common(right);
            let joined = |atom: Atom| {
                let other = right.iter().find(|other| other.subject == atom.subject)?;
                Some(Atom { verdicts: atom.verdicts.zip(&other.verdicts, Verdict::max), ..atom })
            };
            common(left).into_iter().filter_map(joined).collect()
        }
        Self(vec![Term { atoms: common(&self.0), is_exact: false }])
    }

    /// Whether an index can rule out each of its terms by a field.
    pub fn is_indexed(&self) -> bool {
        self.0.iter().all(|term| term.atoms.iter().any(Atom::is_selective))
    }

    /// A measure of its memory, and of the work of copying it.
    pub fn size(&self) -> usize {
        self.0.iter().map(|term| 1 + term.atoms.iter().map(|it| it.verdicts.len()).sum::<usize>()).sum()
    }
}
