//! Which values of an expression lead to a match.

use jsonglot_ir::Truth;
use jsonglot_ir::facts::{Class, Classes};
use jsonglot_value::{Heap, Outcome};

use crate::point::{Point, SINGLES};
use crate::verdicts::{Verdict, Verdicts};

/// The classes of value that are wanted. A failure never is.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// Those of which every value is.
    sure: Classes,
    /// Those of which some value may be.
    possible: Classes,
}

impl Wanted {
    pub const ANY: Self = Self::classes(Classes::ANY);

    pub const fn classes(classes: Classes) -> Self {
        Self { sure: classes, possible: classes }
    }

    /// The values that count as true, or as false. Those that the test refuses are left for the run to report.
    pub fn counting_as(truth: &Truth, verdict: bool) -> Self {
        let may_be = truth.may_be(verdict);
        Self { sure: may_be - truth.opaque, possible: may_be | truth.refused }
    }

    pub fn and(self, other: Self) -> Self {
        Self { sure: self.sure & other.sure, possible: self.possible & other.possible }
    }

    /// What is wanted of any value that leads to a result of this class.
    pub fn given(self, class: Class) -> Self {
        let all_if = |classes: Classes| if classes.meets(class) { Classes::ANY } else { Classes::NONE };
        Self { sure: all_if(self.sure), possible: all_if(self.possible) }
    }

    pub fn has_false(self) -> bool {
        self.possible.meets(Class::False)
    }

    pub fn is_nothing(self) -> bool {
        self.possible == Classes::NONE
    }

    /// What is wanted of a value, if these are wanted of whether it is of the classes.
    pub fn through_test(self, classes: Classes) -> Self {
        let before = |wanted: Classes| {
            let part = |class, part| if wanted.meets(class) { part } else { Classes::NONE };
            part(Class::True, classes & Classes::ANY) | part(Class::False, Classes::ANY - classes)
        };
        Self { sure: before(self.sure), possible: before(self.possible) }
    }

    /// The verdict on an expression that gives one of these.
    pub fn of(self, gives: impl Into<Classes>) -> Verdict {
        match gives.into() {
            Classes::FAILS => Verdict::Fails,
            gives if !gives.meets(self.possible) => Verdict::No,
            gives if gives.within(self.sure) && !gives.can_fail() => Verdict::Yes,
            _ => Verdict::Maybe,
        }
    }

    /// The verdict on an evaluation. One that reached a limit tells nothing.
    pub fn of_outcome(self, outcome: Outcome<'_>, heap: &Heap) -> Verdict {
        match outcome {
            Ok(value) => self.of(Class::of(value)),
            Err(stop) => heap.catch(stop).map_or(Verdict::Maybe, |_| Verdict::Fails),
        }
    }

    /// The verdicts on the values themselves.
    pub fn verdicts(self, on_failure: Verdict) -> Verdicts {
        let (mut verdicts, zero) = (start(on_failure, |class| self.of(class)), Point::number(0.0));
        let numbers = self.of(Classes::of(&[Class::Integer, Class::Fraction, Class::Huge]));
        verdicts.push(Point::NUMBERS, numbers);
        verdicts.push(zero, self.of(Class::Zero));
        verdicts.push(zero.next(), numbers);
        verdicts.push(Point::TEXTS, self.of(Class::EmptyText));
        verdicts.push(Point::TEXTS.next(), self.of(Class::Text));
        verdicts
    }
}

/// The verdicts on all that comes before the numbers.
pub fn start(on_failure: Verdict, mut of_class: impl FnMut(Class) -> Verdict) -> Verdicts {
    let mut verdicts = Verdicts::default();
    verdicts.push(Point::FAILED, on_failure);
    for (class, point) in SINGLES.into_iter().filter_map(|class| Some((class, Point::single(class)?))) {
        verdicts.push(point, of_class(class));
    }
    verdicts
}
