//! Loops.

use std::ops::ControlFlow::{self, Break, Continue};

use foldhash::fast::RandomState;
use indexmap::map::{Entry, IndexMap};
use jsonglot_ir::{Each, Gather, Loop, Span, Truth};
use jsonglot_value::{Gauge, Heap, List, Member, Outcome, Stop, Value};

use super::search::{self, Search};
use super::walk::{Items, Walker};
use super::{Compiled, Compiler, node};
use crate::ops;
use crate::policy::sequence::{Splicer, gathered, positions};
use crate::run::Run;
use crate::run::index::is_long;

/// A compiled [`Loop`], and how its results are gathered.
struct CompiledLoop {
    walker: Walker,
    body: Compiled,
    each: Each,
    gather: Gather,
    searches: Vec<Search>,
    /// Whether the body may wait for the host.
    waits: bool,
}

impl CompiledLoop {
    /// Calls `take` with the position, the item and the body's value for each item, until it returns true.
    #[inline(always)]
    fn until<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        mut take: impl FnMut(usize, Value<'a>, Value<'a>) -> Result<bool, Stop>,
    ) -> Result<Option<Value<'a>>, Stop> {
        let (mut gauge, mut ahead) = (Gauge::new(run.heap), &[][..]);
        for (position, &item) in items.values.iter().enumerate() {
            if ahead.is_empty() && gauge.is_due(run.heap) && !self.waits {
                (ahead, gauge) = self.ahead(run, items, position)?;
            }
            let value = if let Some(&value) = ahead.split_off_first() {
                std::hint::cold_path();
                value
            } else {
                self.walker.enter(run, items, position, item)?;
                self.body.eval(run)?
            };
            if take(position, item, value)? {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    /// Evaluates the body for the items from `start` on, in regions, for as long as freeing their garbage is
    /// worthwhile. It stops and fails exactly where the plain loop would.
    #[inline(never)]
    fn ahead<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        start: usize,
    ) -> Result<(&'a [Value<'a>], Gauge), Stop> {
        run.reclaiming(&[], |run, values, _| {
            let position = start + values.len();
            self.walker.enter(run, items, position, items.values[position])?;
            let (value, decides) = self.judge(self.body.eval(run)?, items.values.len(), run.heap)?;
            values.push(value)?;
            Ok(decides || position + 1 == items.values.len())
        })
    }

    /// Fails where the loop would on this value of its body. Otherwise it gives as much of the value as the loop needs,
    /// and whether the loop ends with it.
    fn judge<'a>(&self, value: Value<'a>, count: usize, heap: &Heap) -> Result<(Value<'a>, bool), Stop> {
        let verdict = match self.each {
            Each::Filter(truth) | Each::Find(truth) | Each::Any(truth) | Each::All(truth) => {
                Some(truth.test(value, heap)?)
            }
            Each::Choose(truth) => match positions(&value, count, truth, heap)? {
                Some(_) => None,
                None => Some(truth.test(value, heap)?),
            },
            Each::GroupBy if !value.is_absent() => ops::key(value, heap).map(|_| None)?,
            Each::Unique => heap.check_usable(&[value]).map(|()| None)?,
            Each::Map | Each::FlatMap | Each::MapValues | Each::GroupBy => None,
        };
        let decides = matches!(
            (self.each, verdict),
            (Each::Find(_) | Each::Any(_), Some(true)) | (Each::All(_), Some(false))
        );
        Ok((verdict.map_or(value, Value::bool), decides))
    }

    /// Evaluates a body that may wait for each item, going on from the item that it last waited at. The values are then
    /// all on the trail, where the plain loop finds them. The members of an object may overlap while they wait.
    #[inline(never)]
    fn wait_for_all<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Result<(), Stop> {
        let (count, mut begun) = (items.values.len(), 0);
        let mut body = |run: &mut Run<'a>, position: usize| {
            self.walker.enter(run, items, position, items.values[position])?;
            self.body.eval(run)
        };
        if let Each::MapValues = self.each {
            begun = run.together(count, &mut body).map(|()| count)?;
        } else if let Some(trail) = run.trail() {
            (begun, _) = trail.skip();
            let mut decides = false;
            while !decides && begun < count {
                (_, decides) = self.judge(body(run, begun)?, count, run.heap)?;
                begun += 1;
            }
        }
        run.trail().into_iter().for_each(|trail| trail.rewind(begun));
        Ok(())
    }

    /// A loop that stops at its first hit, over a host's array. It fetches the items in stretches, each some times as
    /// long as all before it.
    #[inline(never)]
    fn search_host<'a>(&'a self, run: &mut Run<'a>, source: Value<'a>, len: usize) -> Outcome<'a> {
        let (Each::Find(truth) | Each::Any(truth) | Each::All(truth)) = self.each else {
            return Ok(Value::ABSENT);
        };
        let (mut searched, mut hit) = (0, None);
        while hit.is_none() && searched < len {
            let values = source.first_items(1 + 4 * searched).get(searched..).unwrap_or_default();
            run.heap.check_host()?;
            searched += values.len().max(1);
            let items = Items { values, members: None, positions: None };
            hit = self.find(run, items, truth, !matches!(self.each, Each::All(_)))?;
        }
        Ok(self.of_hit(hit))
    }

    /// The result of a loop that stops at its first hit.
    fn of_hit<'a>(&self, hit: Option<Value<'a>>) -> Value<'a> {
        match self.each {
            Each::Find(_) => hit.unwrap_or(Value::ABSENT),
            each => (hit.is_some() == matches!(each, Each::Any(_))).into(),
        }
    }

    /// The items that the indexes do not rule out. A loop that stops at its first hit runs here and returns its result
    /// instead, so that it does not collect candidates that it will not need.
    #[inline(never)]
    fn narrowed<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
    ) -> Result<ControlFlow<Value<'a>, Items<'a>>, Stop> {
        let heap = run.heap;
        let Some(lookups) = search::lookups(&self.searches, &self.walker, items, run)? else {
            return Ok(Continue(items));
        };
        let mut candidates = search::candidates(&lookups);
        let (Each::Find(truth) | Each::Any(truth) | Each::All(truth)) = self.each else {
            let (mut values, mut positions) = (heap.list(1)?, heap.list(1)?);
            candidates.try_for_each(|at| positions.push(at).and_then(|()| values.push(items.values[at])))?;
            return Ok(Continue(Items {
                values: values.finish(),
                positions: Some(positions.finish()),
                ..items
            }));
        };
        let wanted = !matches!(self.each, Each::All(_));
        let mut hit = None;
        while let (None, Some(position)) = (hit, candidates.next()) {
            self.walker.enter(run, items, position, items.values[position])?;
            hit = (truth.test(self.body.eval(run)?, heap)? == wanted).then_some(items.values[position]);
        }
        Ok(Break(self.of_hit(hit)))
    }

    /// Like [`CompiledLoop::until`], to the end.
    #[inline(always)]
    fn all<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        mut take: impl FnMut(usize, Value<'a>, Value<'a>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.until(run, items, |position, item, value| take(position, item, value).map(|()| false))
            .map(|_| ())
    }

    fn map<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Outcome<'a> {
        let mut values = run.heap.list(items.values.len())?;
        self.all(run, items, |_, _, value| if value.is_absent() { Ok(()) } else { values.push(value) })?;
        Ok(gathered(values.finish(), self.gather))
    }

    fn flat_map<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Outcome<'a> {
        let mut splicer = Splicer::new(run.heap, self.gather, items.values.len())?;
        self.all(run, items, |_, _, value| splicer.add(value))?;
        splicer.finish()
    }

    /// An object of what `choose` makes of each item and its value, under the item's key or position.
    fn members<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        choose: impl Fn(Value<'a>, Value<'a>) -> Outcome<'a>,
    ) -> Outcome<'a> {
        let heap = run.heap;
        let mut members = heap.list(items.values.len())?;
        self.all(run, items, |position, item, value| match (choose(item, value)?, items.members) {
            (value, _) if value.is_absent() => Ok(()),
            (value, Some(source)) => members.push(Member { value, ..source[position] }),
            (value, None) => members.push(Member::new(heap.str(&position.to_string())?, value)),
        })?;
        heap.distinct_object(members.finish())
    }

    fn filter<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>, truth: &Truth) -> Outcome<'a> {
        let heap = run.heap;
        if items.members.is_some() {
            return self.members(run, items, |item, value| {
                Ok(if truth.test(value, heap)? { item } else { Value::ABSENT })
            });
        }
        let mut kept = heap.list(items.values.len().min(8))?;
        self.all(
            run,
            items,
            |_, item, value| if truth.test(value, heap)? { kept.push(item) } else { Ok(()) },
        )?;
        Ok(gathered(kept.finish(), self.gather))
    }

    fn choose<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>, truth: &Truth) -> Outcome<'a> {
        let (heap, count) = (run.heap, items.values.len());
        let mut kept = heap.list(count.min(8))?;
        self.all(run, items, |position, item, verdict| {
            let times = match positions(&verdict, count, truth, heap)? {
                Some(positions) => positions.filter(|&chosen| chosen == position).count(),
                None => usize::from(truth.test(verdict, heap)?),
            };
            kept.resize(kept.len() + times, item)
        })?;
        Ok(gathered(kept.finish(), self.gather))
    }

    /// The first item whose value's truth is `wanted`.
    fn find<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        truth: &Truth,
        wanted: bool,
    ) -> Result<Option<Value<'a>>, Stop> {
        let heap = run.heap;
        self.until(run, items, |_, _, value| Ok(truth.test(value, heap)? == wanted))
    }

    fn group<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Outcome<'a> {
        let heap = run.heap;
        heap.afford(items.values.len().saturating_mul(32))?;
        let mut groups = IndexMap::<&str, List<_>, RandomState>::default();
        self.all(run, items, |_, item, key| {
            if key.is_absent() {
                return Ok(());
            }
            match groups.entry(ops::key(key, heap)?) {
                Entry::Occupied(group) => group.into_mut().push(item),
                Entry::Vacant(group) => group.insert(heap.list(1)?).push(item),
            }
        })?;
        let mut members = heap.list(groups.len())?;
        groups
            .into_iter()
            .try_for_each(|(key, group)| members.push(Member::new(key, Value::array(group.finish()))))?;
        heap.distinct_object(members.finish())
    }

    fn unique<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Outcome<'a> {
        let heap = run.heap;
        heap.afford(items.values.len().saturating_mul(16))?;
        let (mut seen, mut kept) = (ops::ValueSet::default(), heap.list(0)?);
        self.all(run, items, |_, item, key| if seen.insert(key, heap)? { kept.push(item) } else { Ok(()) })?;
        Ok(gathered(kept.finish(), self.gather))
    }
}

/// The node for a loop that makes its result of the items with `make`.
fn looping(
    span: Span,
    compiled: CompiledLoop,
    make: impl for<'a> Fn(&'a CompiledLoop, &mut Run<'a>, Items<'a>) -> Outcome<'a> + Send + Sync + 'static,
) -> Compiled {
    let is_plain = compiled.searches.is_empty() && !compiled.waits;
    let stops_early = matches!(compiled.each, Each::Find(_) | Each::Any(_) | Each::All(_));
    let fetches_gradually = is_plain && stops_early && compiled.walker.index.is_none();
    node(span, compiled, move |compiled, run| {
        let source = compiled.walker.source.eval(run)?;
        if let (None, Some(len), true) = (source.as_plain_array(), source.array_len(), fetches_gradually) {
            return compiled.search_host(run, source, len);
        }
        let mut items = match compiled.walker.items_of(source, run)? {
            Continue(items) => items,
            Break(result) => return Ok(result),
        };
        if compiled.waits {
            compiled.wait_for_all(run, items)?;
        } else if !is_plain && is_long(items.values.len(), run.heap) {
            match compiled.narrowed(run, items)? {
                Continue(candidates) => items = candidates,
                Break(result) => return Ok(result),
            }
        }
        make(compiled, run, items)
    })
}

impl Compiler {
    #[inline(never)]
    pub(super) fn each(&mut self, span: Span, each: &Loop) -> Compiled {
        let (walker, body) = self.walker(&each.walk, |compiler| compiler.loop_body(&each.body));
        let waits = self.may_wait(&each.body);
        // A search compiles parts of the body again, and these must leave no marks.
        let outer = std::mem::take(&mut self.leaves_marks);
        let searches = if waits { Vec::new() } else { self.searches(each) };
        self.leaves_marks = outer;
        let compiled = CompiledLoop { walker, body, each: each.each, gather: each.gather, searches, waits };
        match each.each {
            Each::Map => looping(span, compiled, CompiledLoop::map),
            Each::FlatMap => looping(span, compiled, CompiledLoop::flat_map),
            Each::MapValues => looping(span, compiled, |compiled, run, items| {
                compiled.members(run, items, |_, value| Ok(value))
            }),
            Each::Filter(truth) => {
                looping(span, compiled, |compiled, run, items| compiled.filter(run, items, truth))
            }
            Each::Choose(truth) => {
                looping(span, compiled, |compiled, run, items| compiled.choose(run, items, truth))
            }
            Each::Find(truth) => looping(span, compiled, |compiled, run, items| {
                Ok(compiled.find(run, items, truth, true)?.unwrap_or(Value::ABSENT))
            }),
            Each::Any(truth) => looping(span, compiled, |compiled, run, items| {
                Ok(compiled.find(run, items, truth, true)?.is_some().into())
            }),
            Each::All(truth) => looping(span, compiled, |compiled, run, items| {
                Ok(compiled.find(run, items, truth, false)?.is_none().into())
            }),
            Each::GroupBy => looping(span, compiled, CompiledLoop::group),
            Each::Unique => looping(span, compiled, CompiledLoop::unique),
        }
    }
}
