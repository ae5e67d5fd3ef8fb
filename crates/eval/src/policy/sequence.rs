//! Sequences: results that flatten into one another, and in which a single value is the same as a sequence of one.

use jsonglot_ir::facts::{Class, Classes, Conversion, Rule};
use jsonglot_ir::{Gather, Lookup, Over, Reach, Step, Truth};
use jsonglot_value::{Heap, List, Marks, Outcome, Stop, Value};

use super::OR_EMPTY;

/// Loops over any value as a sequence: an array has its items, no value has none, and anything else is its own only
/// item.
pub static OVER: Over = Over { name: "sequence", reach: Reach::Single, ..OR_EMPTY };

/// No value becomes an empty array, and any other value becomes an array that holds it.
pub static LISTED: Conversion = Conversion {
    name: "listed",
    gives: |class| if class == Class::Absent { Class::EmptyArray.into() } else { Class::Array.into() },
    apply: |value, heap| heap.array(&[value][..usize::from(!value.is_absent())]),
};

/// Like [`LISTED`], for an operand that is written as one item and so is seldom an array.
pub static ITEM: Conversion = Conversion { name: "item", ..LISTED };

/// Each key is taken from every item of a sequence, and the results are gathered as [`Gather::Open`]. A position
/// indexes each value of the key before it, or else the base. A value that is not an array counts as an array of one.
pub static OPEN: Lookup = Lookup {
    name: "spread, open",
    spreads: Some(Gather::Open),
    facts: |class, steps| match steps.first().map(|step| step.index) {
        Some(None) if class.is(Classes::ARRAY) => Rule::Opaque(Classes::ANY),
        Some(Some(0 | -1)) if class == Class::Null && steps.len() == 1 => Rule::Gives(class),
        Some(Some(0 | -1)) if class == Class::Null && starts_with_key(&steps[1..]) => {
            Rule::Gives(Class::Absent)
        }
        Some(Some(0 | -1)) if !class.is(Classes::ARRAY | Class::Absent) => Rule::Opaque(Classes::ANY),
        _ => Rule::Gives(Class::Absent),
    },
    otherwise: |base, steps, heap| spread(base, steps, Gather::Open, heap),
};

/// Like [`OPEN`], gathered as [`Gather::Closed`].
pub static CLOSED: Lookup = Lookup {
    name: "spread",
    spreads: Some(Gather::Closed),
    otherwise: |base, steps, heap| spread(base, steps, Gather::Closed, heap),
    ..OPEN
};

/// Like [`OPEN`], except that a base that is an array is one item, not a sequence.
pub static ONE_OPEN: Lookup = Lookup {
    name: "spread from one, open",
    otherwise: |base, steps, heap| spread_one(base, steps, Gather::Open, heap),
    ..OPEN
};

/// Like [`ONE_OPEN`], gathered as [`Gather::Closed`].
pub static ONE_CLOSED: Lookup = Lookup {
    name: "spread from one",
    otherwise: |base, steps, heap| spread_one(base, steps, Gather::Closed, heap),
    ..CLOSED
};

/// The positions among `count` that a verdict names, if it is a number or an array of them. NaN is no number, and
/// infinity is a failure if the truth refuses it.
pub fn positions<'v>(
    verdict: &'v Value<'_>,
    count: usize,
    truth: &Truth,
    heap: &Heap,
) -> Result<Option<impl Iterator<Item = usize> + 'v>, Stop> {
    let numbers = items(verdict);
    for &number in numbers {
        heap.charge(2)?;
        match number.as_f64() {
            Some(size) if size.is_finite() => {}
            Some(size) if size.is_infinite() => drop(truth.test(number, heap)?),
            _ => return Ok(None),
        }
    }
    Ok(Some(numbers.iter().filter_map(move |number| position_of(number.as_f64()?, count))))
}

/// The position among `count` that a number names. A negative one counts from the end.
pub fn position_of(number: f64, count: usize) -> Option<usize> {
    let position = if number < 0.0 { number.floor() + count as f64 } else { number.floor() };
    (0.0..count as f64).contains(&position).then_some(position as usize)
}

/// The items of a value that is taken as a sequence.
#[inline]
pub fn items<'v, 'a>(value: &'v Value<'a>) -> &'v [Value<'a>] {
    match value.as_array() {
        Some(items) => items,
        None if value.is_absent() => &[],
        None => std::slice::from_ref(value),
    }
}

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
        if value.is_array() || self.only.is_some() {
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
        if !only.is_marked() {
            return Ok(only);
        }
        Ok(match self.spliced(only) {
            Some(items) => gathered(items, self.gather),
            None => gathered(self.heap.copy(&[only])?, self.gather),
        })
    }
}

fn spread<'a>(base: Value<'a>, steps: &[Step], gather: Gather, heap: &'a Heap) -> Outcome<'a> {
    match base.is_array() && starts_with_key(steps) {
        true => spread_each(items(&base), steps, gather, heap),
        false => spread_one(base, steps, gather, heap),
    }
}

fn spread_one<'a>(base: Value<'a>, steps: &[Step], gather: Gather, heap: &'a Heap) -> Outcome<'a> {
    match advance(base, steps, heap, 0)? {
        (value, left @ [_, ..]) => spread_each(items(&value), left, gather, heap),
        (value, []) if !value.is_marked() => Ok(value),
        (value, []) => {
            let mut splicer = Splicer::new(heap, gather, 0)?;
            splicer.add(value).and_then(|()| splicer.finish())
        }
    }
}

fn spread_each<'a>(items: &[Value<'a>], steps: &[Step], gather: Gather, heap: &'a Heap) -> Outcome<'a> {
    let mut splicer = Splicer::new(heap, gather, items.len())?;
    descend(items, steps, &mut splicer, 0)?;
    splicer.finish()
}

fn descend<'a>(
    sequence: &[Value<'a>],
    steps: &[Step],
    splicer: &mut Splicer<'a>,
    depth: usize,
) -> Result<(), Stop> {
    let heap = splicer.heap;
    heap.charge(sequence.len().saturating_mul(steps.len()))?;
    for &item in sequence {
        match advance(item, steps, heap, depth)? {
            (value, []) => splicer.add(value)?,
            (value, left) => heap.nest(depth, |depth| descend(items(&value), left, splicer, depth))?,
        }
    }
    Ok(())
}

/// Follows steps from one item, until they end or reach an array. The remaining steps then apply to each of that
/// array's items.
#[inline(always)]
fn advance<'a, 's>(
    mut value: Value<'a>,
    mut steps: &'s [Step],
    heap: &'a Heap,
    depth: usize,
) -> Result<(Value<'a>, &'s [Step]), Stop> {
    while let [step, rest @ ..] = steps {
        value = match step.index {
            None => member(value, step, heap, depth)?,
            Some(0 | -1) if !value.is_array() => value,
            Some(_) => step.follow(value, heap).unwrap_or(Value::ABSENT),
        };
        steps = rest;
        if value.is_array() && value.marks() != Marks::Sealed && starts_with_key(steps) {
            break;
        }
    }
    Ok((value, steps))
}

fn starts_with_key(steps: &[Step]) -> bool {
    steps.first().is_some_and(|step| step.index.is_none())
}

/// An object's member or, for an array, the closed sequence of that member of every object in it at any depth.
#[inline(always)]
fn member<'a>(value: Value<'a>, step: &Step, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    match value.as_array() {
        None => Ok(step.follow(value, heap).unwrap_or(Value::ABSENT)),
        Some(items) => Ok(gathered(members(items, step, heap, depth)?, Gather::Closed)),
    }
}

/// A member of every object among the items, at any depth of arrays. One that is an array is spliced in.
pub fn members<'a>(
    items: &[Value<'a>],
    step: &Step,
    heap: &'a Heap,
    depth: usize,
) -> Result<&'a [Value<'a>], Stop> {
    fn find<'a>(items: &[Value<'a>], step: &Step, found: &mut Splicer<'a>, depth: usize) -> Result<(), Stop> {
        let heap = found.heap;
        heap.charge(items.len())?;
        items.iter().try_for_each(|&item| match item.as_array() {
            Some(inner) => heap.nest(depth, |depth| find(inner, step, found, depth)),
            None => found.add(step.follow(item, heap).unwrap_or(Value::ABSENT)),
        })
    }
    let mut found = Splicer::new(heap, Gather::List, items.len())?;
    find(items, step, &mut found, depth)?;
    Ok(found.finish()?.as_array().unwrap_or_default())
}
