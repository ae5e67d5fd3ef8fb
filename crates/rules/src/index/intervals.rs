//! A map from intervals, which finds those that contain a point.
//!
//! It is a B-tree ordered by the intervals' starts, in which each branch knows how far its intervals reach.

use std::cmp::Ordering;
use std::ops::Range;

use crate::point::{Bound, Point};

/// A node with more entries than this is cut in two. Small nodes are not joined again.
const FANOUT: usize = 12;

pub enum Intervals<T> {
    Leaves(Vec<(Range<Bound>, T)>),
    Branches(Vec<Branch<T>>),
}

pub struct Branch<T> {
    /// Its first interval.
    first: Range<Bound>,
    /// The last end of any.
    reach: Bound,
    below: Intervals<T>,
}

impl<T> Default for Intervals<T> {
    fn default() -> Self {
        Self::Leaves(Vec::new())
    }
}

fn order(known: &Range<Bound>, sought: &Range<Point<'_>>) -> Ordering {
    (known.start.point(), known.end.point()).cmp(&(sought.start, sought.end))
}

impl<T: Default> Intervals<T> {
    /// Visits the value of each interval that contains the point, or of every interval if there is no point.
    pub fn visit<'t>(&'t self, point: Option<Point<'_>>, visit: &mut impl FnMut(&'t T)) {
        let has_started = |range: &Range<Bound>| point.is_none_or(|point| !range.start.is_after(point));
        let reaches = |end: &Bound| point.is_none_or(|point| end.is_after(point));
        match self {
            Self::Leaves(leaves) => (leaves.iter().take_while(|(range, _)| has_started(range)))
                .filter(|(range, _)| reaches(&range.end))
                .for_each(|(_, value)| visit(value)),
            Self::Branches(branches) => (branches.iter().take_while(|branch| has_started(&branch.first)))
                .filter(|branch| reaches(&branch.reach))
                .for_each(|branch| branch.below.visit(point, visit)),
        }
    }

    /// Changes the value of an interval, which starts as the default. It is removed unless `change` returns true.
    pub fn update(&mut self, range: &Range<Point<'_>>, change: impl FnOnce(&mut T) -> bool) {
        if let Some(half) = self.update_below(range, change) {
            *self = Self::Branches([std::mem::take(self), half].into_iter().filter_map(Branch::of).collect());
        } else if self.is_empty() {
            *self = Self::default();
        }
    }

    /// Returns the upper half of this node, if it had to be cut.
    fn update_below(
        &mut self,
        range: &Range<Point<'_>>,
        change: impl FnOnce(&mut T) -> bool,
    ) -> Option<Self> {
        match self {
            Self::Leaves(leaves) => {
                let at = leaves.binary_search_by(|(known, _)| order(known, range)).unwrap_or_else(|at| {
                    leaves.reserve_exact(1);
                    leaves.insert(at, (range.start.into()..range.end.into(), T::default()));
                    at
                });
                if !change(&mut leaves[at].1) {
                    leaves.remove(at);
                }
                cut(leaves).map(Self::Leaves)
            }
            Self::Branches(branches) => {
                let at = branches.partition_point(|it| order(&it.first, range).is_le()).saturating_sub(1);
                let mut below = std::mem::take(&mut branches[at].below);
                let half = below.update_below(range, change);
                branches.splice(at..=at, [below].into_iter().chain(half).filter_map(Branch::of));
                cut(branches).map(Self::Branches)
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Leaves(leaves) => leaves.is_empty(),
            Self::Branches(branches) => branches.is_empty(),
        }
    }
}

fn cut<E>(entries: &mut Vec<E>) -> Option<Vec<E>> {
    let half = (entries.len() > FANOUT).then(|| entries.split_off(entries.len() / 2))?;
    entries.shrink_to_fit();
    Some(half)
}

impl<T> Branch<T> {
    /// The branch to a node, unless that is empty.
    fn of(below: Intervals<T>) -> Option<Self> {
        let (first, reach) = match &below {
            Intervals::Leaves(all) => (&all.first()?.0, all.iter().map(|(range, _)| &range.end).max()?),
            Intervals::Branches(all) => (&all.first()?.first, all.iter().map(|it| &it.reach).max()?),
        };
        Some(Self { first: first.clone(), reach: reach.clone(), below })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_finds_what_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut tree, mut plain) = (Intervals::<(u32, u32)>::default(), BTreeSet::new());
        let point = |number: u32| Point::number(number.into());
        for round in 0..20_000 {
            let start = random.u32(0..300);
            let (mut pair, adds) = ((start, start + random.u32(1..20)), round < 8_000 && random.u8(0..4) > 0);
            if !adds {
                pair = plain.range(pair..).chain(&plain).next().copied().unwrap_or(pair);
            }
            tree.update(&(point(pair.0)..point(pair.1)), |value| {
                *value = pair;
                adds
            });
            _ = if adds { plain.insert(pair) } else { plain.remove(&pair) };
            let (sought, mut found) = (random.u32(0..330), Vec::new());
            tree.visit(Some(point(sought)), &mut |&pair| found.push(pair));
            assert!(found.iter().eq(plain.iter().filter(|(start, end)| (*start..*end).contains(&sought))));
        }
        assert!(tree.is_empty());
    }
}
