//! Sorting. A program's order may fail or contradict itself, which the standard library's sorts do not allow.

use std::cmp::Ordering;
use std::ops::ControlFlow::{Break, Continue};

use jsonglot_ir::{Order, Sort, SortBy, Span};
use jsonglot_value::{Heap, Outcome, Stop, Value};

use super::walk::{Items, Walker};
use super::{Compiled, Compiler, node};
use crate::policy::sequence::gathered;
use crate::run::Run;

/// Stretches of this many are sorted by insertion, and then merged.
const RUN: usize = 16;

impl Compiler {
    #[inline(never)]
    pub(super) fn sort(&mut self, span: Span, sort: &Sort) -> Compiled {
        let first = sort.first.unwrap_or(usize::MAX);
        match &sort.by {
            SortBy::Keys(order, keys) => {
                let order: &'static Order = order;
                let (walker, by) = self.walker(&sort.walk, |compiler| {
                    keys.iter().map(|key| compiler.value(&key.key)).collect::<Vec<_>>()
                });
                let descending: Vec<_> = keys.iter().map(|key| self.value(&key.descending)).collect();
                sorting(
                    span,
                    sort,
                    (walker, (by, descending)),
                    move |walker, (by, descending), run, items| {
                        let descending = descending
                            .iter()
                            .map(|direction| Ok(direction.eval(run)?.as_bool() == Some(true)));
                        let descending = descending.collect::<Result<Vec<_>, Stop>>()?;
                        let mut keys = run.heap.list(items.values.len().saturating_mul(by.len()))?;
                        for (position, &item) in items.values.iter().enumerate() {
                            walker.enter(run, items, position, item)?;
                            by.iter().try_for_each(|key| keys.push(key.eval(run)?))?;
                        }
                        by_keys(items.values.len(), &keys, &descending, order, first, run.heap)
                    },
                )
            }
            SortBy::Comparison(other, after) => {
                let other = self.scopes.bind(*other);
                let compiled = self.walker(&sort.walk, |compiler| compiler.value(after));
                sorting(span, sort, compiled, move |walker, after, run, items| {
                    merge_sort(items.values.len(), |earlier, later| {
                        walker.enter(run, items, earlier, items.values[earlier])?;
                        run.set(other, items.values[later]);
                        Ok(after.eval(run)?.as_bool() == Some(true))
                    })
                })
            }
        }
    }
}

/// The node for a sort in which `arrange` gives the positions of two items or more, in their new order.
fn sorting<S: Send + Sync + 'static>(
    span: Span,
    sort: &Sort,
    state: (Walker, S),
    arrange: impl for<'a> Fn(&'a Walker, &'a S, &mut Run<'a>, Items<'a>) -> Result<Vec<usize>, Stop>
    + Send
    + Sync
    + 'static,
) -> Compiled {
    let gather = sort.gather;
    node(span, state, move |(walker, state), run| -> Outcome<'_> {
        let items = match walker.items(run)? {
            Continue(items) if items.values.len() < 2 => return Ok(gathered(items.values, gather)),
            Continue(items) => items,
            Break(result) => return Ok(result),
        };
        run.heap.afford(items.values.len().saturating_mul(16))?;
        let positions = arrange(walker, state, run, items)?;
        let mut sorted = run.heap.list(positions.len())?;
        positions.into_iter().try_for_each(|position| sorted.push(items.values[position]))?;
        Ok(gathered(sorted.finish(), gather))
    })
}

/// The positions of at least the `first` of `len` items, given each item's keys in turn.
fn by_keys(
    len: usize,
    keys: &[Value<'_>],
    descending: &[bool],
    order: &Order,
    first: usize,
    heap: &Heap,
) -> Result<Vec<usize>, Stop> {
    if let &[descending] = descending
        && keys.iter().all(|key| key.as_float().is_some_and(|float| !float.is_nan()))
    {
        heap.charge(len.min(first) * len.ilog2() as usize / 2)?;
        return Ok(by_numbers(keys.iter().filter_map(|key| key.as_float()), descending, first));
    }
    heap.check_usable(keys)?;
    let width = descending.len();
    merge_sort(len, |earlier, later| {
        heap.charge(2 * width)?;
        for (column, &descending) in descending.iter().enumerate() {
            let (a, b) = (keys[earlier * width + column], keys[later * width + column]);
            let ordering = match (a.as_number(), b.as_number()) {
                _ if a.is_absent() || b.is_absent() => a.is_absent().cmp(&b.is_absent()),
                (Some(a), Some(b)) => directed(a.partial_cmp(&b).unwrap_or(Ordering::Equal), descending),
                _ => directed((order.otherwise)(a, b, heap)?, descending),
            };
            if ordering.is_ne() {
                return Ok(ordering.is_gt());
            }
        }
        Ok(false)
    })
}

fn directed(ordering: Ordering, descending: bool) -> Ordering {
    if descending { ordering.reverse() } else { ordering }
}

/// Numbers are totally ordered, so here the first few can be picked out without sorting the rest.
fn by_numbers(keys: impl Iterator<Item = f64>, descending: bool, first: usize) -> Vec<usize> {
    // An integer with the same order as the double. Adding zero turns -0 into 0.
    let rank = |key: f64| {
        let bits = (if descending { -key } else { key } + 0.0).to_bits();
        if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
    };
    let (mut ranked, mut worst) = (Vec::new(), u64::MAX);
    for (position, rank) in keys.map(rank).enumerate() {
        if rank < worst {
            ranked.push((rank, position));
        }
        if ranked.len() > first.saturating_mul(2).saturating_add(16) {
            worst = ranked.select_nth_unstable(first).1.0;
            ranked.truncate(first);
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().take(first).map(|(_, position)| position).collect()
}

/// The positions up to `len`, stably sorted. `after` says whether an earlier one belongs after a later one.
fn merge_sort(
    len: usize,
    mut after: impl FnMut(usize, usize) -> Result<bool, Stop>,
) -> Result<Vec<usize>, Stop> {
    let mut order: Vec<usize> = (0..len).collect();
    for run in order.chunks_mut(RUN) {
        for mut at in 1..run.len() {
            while at > 0 && after(run[at - 1], run[at])? {
                run.swap(at - 1, at);
                at -= 1;
            }
        }
    }
    let (mut merged, mut width) = (Vec::new(), RUN);
    while width < len {
        for pair in order.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([earlier, lefts @ ..], [later, rights @ ..]) = (left, right) {
                let next;
                (next, left, right) =
                    if after(*earlier, *later)? { (later, left, rights) } else { (earlier, lefts, right) };
                merged.push(*next);
            }
            merged.extend(left.iter().chain(right));
        }
        order.clear();
        std::mem::swap(&mut order, &mut merged);
        width *= 2;
    }
    Ok(order)
}
