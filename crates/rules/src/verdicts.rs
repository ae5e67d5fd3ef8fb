//! What a test makes of each value, as a step function on the line of [points](crate::point).

use std::ops::Range;

use crate::point::{Bound, Point};

/// Whether a test holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    No,
    /// It does not hold, and running it would report why.
    Fails,
    /// Only running it can tell.
    Maybe,
    Yes,
}

impl Verdict {
    /// What is known of a test that has one of two verdicts.
    pub fn either(self, other: Self) -> Self {
        if self == other { self } else { self.max(other).min(Self::Maybe) }
    }
}

/// Each verdict holds from its bound up to the next. Before the first, it is [`Verdict::No`].
#[derive(Clone, Debug)]
pub struct Verdicts(Vec<(Bound, Verdict)>);

impl Default for Verdicts {
    /// With room for the steps of most tests.
    fn default() -> Self {
        Self(Vec::with_capacity(16))
    }
}

impl Verdicts {
    /// Sets the verdict from a bound on. A bound before the last one counts as that.
    pub fn push(&mut self, start: impl Into<Bound>, verdict: Verdict) {
        let mut start = start.into();
        if let Some((last, _)) = self.0.pop_if(|(last, _)| *last >= start) {
            start = last;
        }
        if self.0.last().map_or(Verdict::No, |&(_, last)| last) != verdict {
            self.0.push((start, verdict));
        }
    }

    #[inline]
    pub fn at(&self, point: Point<'_>) -> Verdict {
        let passed = self.0.partition_point(|(start, _)| !start.is_after(point));
        self.0[..passed].last().map_or(Verdict::No, |&(_, verdict)| verdict)
    }

    /// The function that has `combine` of the two verdicts at each point.
    pub fn zip(&self, other: &Self, combine: fn(Verdict, Verdict) -> Verdict) -> Self {
        let mut starts: Vec<_> = self.0.iter().chain(&other.0).map(|(start, _)| start.point()).collect();
        starts.sort();
        starts.dedup();
        let mut zipped = Self::default();
        starts.into_iter().for_each(|start| zipped.push(start, combine(self.at(start), other.at(start))));
        zipped
    }

    /// The intervals in which the test holds or may hold.
    pub fn regions(&self) -> impl Iterator<Item = (Range<Point<'_>>, Verdict)> {
        let ends = self.0.iter().skip(1).map(|(end, _)| end.point()).chain([Point::END]);
        let steps = self.0.iter().zip(ends).map(|((start, verdict), end)| (start.point()..end, *verdict));
        steps.filter(|(_, verdict)| *verdict >= Verdict::Maybe)
    }

    /// Whether there is a value on which the test does not hold.
    pub fn excludes_any(&self) -> bool {
        let first = Point::FAILED.next();
        self.at(first.point()) < Verdict::Maybe
            || self.0.iter().any(|(start, verdict)| *start > first && *verdict < Verdict::Maybe)
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }
}

/// Whether an interval has just one point.
pub fn is_point(region: &Range<Point<'_>>) -> bool {
    region.start.next().point() == region.end
}
