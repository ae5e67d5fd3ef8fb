//! Sequences: results that flatten into one another, where one item is the same as a sequence of one.

use jsonglot_ir::{Gather, Lookup, Over, Reach, Step};
use jsonglot_value::{Heap, List, Marks, Outcome, Stop, Value};

/// Any value is a sequence: an array of its items, no value of none, and anything else of itself.
pub static OVER: Over =
    Over { name: "sequence", reach: Reach::Single, otherwise: |_, _| Ok(Value::array(&[])) };

/// Each step goes into every item of a sequence, and the results are gathered as [`Gather::Open`].
pub static OPEN: Lookup = Lookup {
    name: "spread, open",
    spreads: true,
    otherwise: |value, steps, heap| spread(value, steps, Gather::Open, heap),
};

/// Likewise, gathered as [`Gather::Closed`].
pub static CLOSED: Lookup = Lookup {
    name: "spread",
    spreads: true,
    otherwise: |value, steps, heap| spread(value, steps, Gather::Closed, heap),
};

/// The value that some results are, when gathered.
#[inline]
pub fn gathered<'a>(items: &'a [Value<'a>], gather: Gather) -> Value<'a> {
    match (gather, items) {
        (Gather::List, _) => Value::array(items),
        (Gather::Closed | Gather::Kept, []) => Value::ABSENT,
        (Gather::Closed, &[only]) => only,
        (Gather::Kept, _) => Value::marked(items, Marks::Kept),
        (Gather::Open | Gather::Closed, _) => Value::marked(items, Marks::Sequence),
    }
}

/// Gathers values, splicing in those that are arrays.
pub struct Splicer<'a> {
    heap: &'a Heap,
    gather: Gather,
    /// The first value, if it is an array and so far the only one. It is copied only if another comes.
    only: Option<Value<'a>>,
    met: bool,
    items: List<'a, Value<'a>>,
}

impl<'a> Splicer<'a> {
    /// A splicer that expects about this many values.
    #[inline]
    pub fn new(heap: &'a Heap, gather: Gather, expected: usize) -> Result<Self, Stop> {
        Ok(Self { heap, gather, only: None, met: false, items: heap.list(expected)? })
    }

    /// Adds a value, if it is one.
    #[inline(always)]
    pub fn add(&mut self, value: Value<'a>) -> Result<(), Stop> {
        if value.is_absent() {
            return Ok(());
        }
        if value.as_array().is_some() || self.only.is_some() {
            return self.add_beside_array(value);
        }
        self.met = true;
        self.items.push(value)
    }

    fn add_beside_array(&mut self, value: Value<'a>) -> Result<(), Stop> {
        if !std::mem::replace(&mut self.met, true) {
            self.only = Some(value);
            return Ok(());
        }
        self.only.take().into_iter().chain([value]).try_for_each(|value| match self.spliced(value) {
            Some(items) => self.heap.charge(items.len()).and_then(|()| self.items.extend(items)),
            None => self.items.push(value),
        })
    }

    fn spliced(&self, value: Value<'a>) -> Option<&'a [Value<'a>]> {
        value.as_array().filter(|_| self.gather == Gather::List || value.marks() != Marks::Sealed)
    }

    /// The gathered value.
    #[inline]
    pub fn finish(self) -> Outcome<'a> {
        let Some(only) = self.only else { return Ok(gathered(self.items.finish(), self.gather)) };
        Ok(match (self.gather, only.marks(), self.spliced(only)) {
            (Gather::Closed | Gather::Kept, Marks::None, _) => only,
            (_, _, Some(items)) => gathered(items, self.gather),
            (_, _, None) => gathered(self.heap.copy(&[only])?, self.gather),
        })
    }
}

/// Follows steps from each item of a sequence.
pub fn spread<'a>(value: Value<'a>, steps: &[Step], gather: Gather, heap: &'a Heap) -> Outcome<'a> {
    let alone = [value];
    let items = match value.as_array() {
        Some(items) => items,
        None if steps.first().is_some_and(|step| step.follow(value).is_none()) => return Ok(Value::ABSENT),
        None => &alone,
    };
    let mut splicer = Splicer::new(heap, gather, items.len())?;
    descend(items, steps, &mut splicer, 0)?;
    splicer.finish()
}

fn descend<'a>(
    items: &[Value<'a>],
    steps: &[Step],
    splicer: &mut Splicer<'a>,
    depth: usize,
) -> Result<(), Stop> {
    let heap = splicer.heap;
    heap.charge(items.len().saturating_mul(steps.len()))?;
    for &item in items {
        let (mut value, mut left) = (item, steps);
        while let [step, rest @ ..] = left {
            (value, left) = (member(value, step, heap, depth)?, rest);
            if let Some(inner) =
                value.as_array().filter(|_| !rest.is_empty() && value.marks() != Marks::Sealed)
            {
                heap.nest(depth, |depth| descend(inner, rest, splicer, depth))?;
                (value, left) = (Value::ABSENT, &[]);
            }
        }
        splicer.add(value)?;
    }
    Ok(())
}

/// An object's member or, for an array, the closed sequence of that member of every object in it at any depth.
#[inline(always)]
pub fn member<'a>(value: Value<'a>, step: &Step, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    match value.as_array() {
        None => Ok(step.follow(value).unwrap_or(Value::ABSENT)),
        Some(items) => member_of_each(items, step, heap, depth),
    }
}

fn member_of_each<'a>(items: &[Value<'a>], step: &Step, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    fn find<'a>(items: &[Value<'a>], step: &Step, found: &mut Splicer<'a>, depth: usize) -> Result<(), Stop> {
        let heap = found.heap;
        heap.charge(items.len())?;
        items.iter().try_for_each(|&item| match item.as_array() {
            Some(inner) => heap.nest(depth, |depth| find(inner, step, found, depth)),
            None => found.add(step.follow(item).unwrap_or(Value::ABSENT)),
        })
    }
    let mut found = Splicer::new(heap, Gather::List, items.len())?;
    find(items, step, &mut found, depth)?;
    Ok(gathered(found.finish()?.as_array().unwrap_or_default(), Gather::Closed))
}
