//! Lowering paths. Consecutive names and constant positions become one `Path` node. Any other step is a loop over the
//! results of the step before.

use jsonglot_eval::policy::sequence::{CLOSED, ONE_CLOSED, ONE_OPEN, OPEN, OVER};
use jsonglot_ir::{self as ir, Each, Expr, Gather, Op, SortBy, SortKey, Span};

use super::filter::Filter;
use super::order::is_order_free;
use super::tuples::Shape;
use super::{Context, Lowerer, Want};
use crate::leaves::sequence::{HAND_ON, KEEP, KEEP_ITEMS, ONLY_ROW, SEAL};
use crate::parse::tree::{Form, Node, Pair, Path, Step};
use crate::policy::{CONTEXT, OPERATOR, ORDER, TRUTH};

/// The items that some steps give.
pub(super) struct Flow {
    base: Expr,
    source: Source,
    /// The names and positions yet to be followed from the base, and where they are written.
    steps: Vec<ir::Step>,
    span: Span,
}

/// How a flow's base is to be taken.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// As one item, whatever it is.
    One,
    /// As its items, or as one if it has no value.
    Context,
    /// As its items.
    Items,
}

impl Flow {
    fn of(base: Expr, source: Source) -> Self {
        Self { span: base.span, base, source, steps: Vec::new() }
    }

    fn then(&mut self, step: ir::Step, span: Span) {
        self.span =
            if self.steps.is_empty() && self.source != Source::Items { span } else { self.span.to(span) };
        self.steps.push(step);
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn path(&mut self, path: &'t Path<'t>, cx: Context) -> Expr {
        let b = self.b;
        let gather = if path.keeps || path.group.is_some() { Gather::Open } else { Gather::Closed };
        let (items, shape) = self.steps(&path.steps, cx, gather);
        if let Some(pairs) = &path.group {
            // Where the last step gives just one array, the grouping goes through that array's items.
            let gives_arrays = |last: &Step<'_>| match last.filters().last() {
                Some(filter) => matches!(filter.form, Form::Number(_)),
                None => true,
            } && !matches!(last.node.form, Form::Sort(_));
            let opens = self.survey.seals && shape.is_plain() && !path.keeps;
            let opens = opens && path.steps.last().is_some_and(gives_arrays);
            return self.group(if opens { b.leaf(&ONLY_ROW, [items]) } else { items }, &shape, pairs);
        }
        let items = self.focused(items, &shape, gather);
        if path.keeps { b.leaf(&KEEP_ITEMS, [items]) } else { items }
    }

    /// Lowers some steps. The result is their items, gathered as asked, or tuples if any step binds a variable.
    pub(super) fn steps(&mut self, steps: &'t [Step<'t>], cx: Context, gather: Gather) -> (Expr, Shape<'t>) {
        let b = self.b;
        let (plain, binding) = steps.split_at(steps.iter().position(Step::binds).unwrap_or(steps.len()));
        let gather = if binding.is_empty() { gather } else { Gather::Open };
        let starts_with =
            |form: fn(&Form<'_>) -> bool| steps.first().is_some_and(|it| form(&it.node.bare().form));
        let is_one = cx.is_one || starts_with(|form| matches!(form, Form::Variable(_)));
        let start = Flow::of(b.get(cx.local), if is_one { Source::One } else { Source::Context });
        match plain {
            [] if is_one => self.tuples(None, binding, cx),
            [] => self.tuples(Some(b.walk(start.base, &CONTEXT)), binding, cx),
            [first, rest @ ..] if starts_with(|form| matches!(form, Form::Array(_))) && steps.len() > 1 => {
                let array = self.value(&first.node, cx);
                let local = b.local();
                let items = self.plain(Flow::of(b.get(local), Source::Items), rest, cx, gather);
                let (items, shape) = self.continued(items, binding, cx);
                // An empty array ends the path, and is its result.
                let count = b.prim(Op::Count, &OPERATOR, [b.get(local)]);
                (b.define(local, array, b.when(&TRUTH, count, items, b.leaf(&SEAL, [b.get(local)]))), shape)
            }
            _ => {
                let items = self.plain(start, plain, cx, gather);
                self.continued(items, binding, cx)
            }
        }
    }

    fn continued(&mut self, items: Expr, binding: &'t [Step<'t>], cx: Context) -> (Expr, Shape<'t>) {
        match binding {
            [] => (items, Shape::default()),
            _ => self.tuples(Some(self.b.walk(items, &OVER)), binding, cx),
        }
    }

    fn plain(&mut self, mut flow: Flow, steps: &'t [Step<'t>], cx: Context, gather: Gather) -> Expr {
        let b = self.b;
        for (position, step) in steps.iter().enumerate() {
            let gather = if position + 1 == steps.len() { gather } else { Gather::Open };
            let span = step.filters().fold(steps[0].node.span.to(step.node.span), |span, filter| {
                let end = filter.span.range().end;
                let bracket =
                    b.text().get(end..).and_then(|rest| rest.find(']')).map_or(end, |at| end + at + 1);
                span.to(Span::new(end, bracket))
            });
            flow = b.at(span, || self.step(flow, step, cx, gather));
        }
        self.finish(flow, gather)
    }

    fn finish(&self, flow: Flow, gather: Gather) -> Expr {
        let lookup = match (flow.source, gather) {
            (Source::One, Gather::Closed) => &ONE_CLOSED,
            (Source::One, _) => &ONE_OPEN,
            (_, Gather::Closed) => &CLOSED,
            _ => &OPEN,
        };
        self.b.at(flow.span, || self.b.path(flow.base, flow.steps, lookup))
    }

    fn step(&mut self, mut flow: Flow, step: &'t Step<'t>, cx: Context, gather: Gather) -> Flow {
        let b = self.b;
        let mut filters = self.filters(step, &Shape::default());
        let is_first = flow.steps.is_empty() && flow.source == Source::One;
        // The filters of a block that starts a path are its own, so their sequence is finished before the next step.
        let closes =
            step.is_first && !step.keeps && !filters.is_empty() && matches!(step.node.form, Form::Block(_));
        let items = match &step.node.form {
            Form::Name(name) => {
                let positions = filters.iter().take_while(|it| matches!(it, Filter::Position(_))).count();
                let only_tests = filters[positions..].iter().all(|filter| matches!(filter, Filter::Test(..)));
                // A pure predicate selects the same items whether it filters all of them at once or those of each
                // context in turn.
                if positions == filters.len() || (only_tests && !self.survey.seals) {
                    flow.then(ir::Step::key(name), step.node.span);
                    for filter in filters.drain(..positions) {
                        filter.position().into_iter().for_each(|at| flow.then(ir::Step::index(at), b.span()));
                    }
                    if filters.is_empty() {
                        return flow;
                    }
                    self.filtered(self.finish(flow, Gather::Open), filters, gather)
                } else if is_first {
                    self.filtered(self.field(flow.base, name), filters, gather)
                } else {
                    self.for_each(flow, gather, |this, cx| {
                        this.filtered(this.field(b.get(cx.local), name), filters, Gather::Open)
                    })
                }
            }
            Form::Sort(keys) => {
                let sorted = if filters.is_empty() { gather } else { Gather::Open };
                let sorted = self.sort(self.finish(flow, Gather::Open), &Shape::default(), keys, sorted);
                self.filtered_items(sorted, filters, gather)
            }
            _ if is_first => {
                let value = self.value(&step.node, Context::of(cx.local));
                let seals = self.survey.seals && (closes || filters.is_empty());
                let items = self.filtered(value, filters, if closes { Gather::Closed } else { gather });
                if seals { b.leaf(&HAND_ON, [items]) } else { items }
            }
            _ if !self.survey.seals
                && !closes
                && !filters.is_empty()
                && filters.iter().all(|filter| matches!(filter, Filter::Test(..)))
                && is_order_free(step, step.filters()) =>
            {
                let items = self.for_each(flow, Gather::Open, |this, cx| this.step_value(step, cx));
                self.filtered(items, filters, gather)
            }
            _ => self.for_each(flow, gather, |this, cx| {
                let value = this.step_value(step, cx);
                this.filtered(value, filters, if closes { Gather::Closed } else { Gather::Open })
            }),
        };
        Flow::of(items, Source::Items)
    }

    /// What a step that is not the first gives for one context, before its filters.
    pub(super) fn step_value(&mut self, step: &'t Step<'t>, cx: Context) -> Expr {
        let b = self.b;
        match step.node.form {
            Form::Name(name) => b.at(step.node.span, || self.field(b.get(cx.local), name)),
            Form::Array(_) => b.leaf(&SEAL, [self.value(&step.node, cx)]),
            _ => self.value(&step.node, cx),
        }
    }

    fn field(&self, item: Expr, name: &str) -> Expr {
        self.b.path(item, [ir::Step::key(name)], &ONE_CLOSED)
    }

    fn for_each(
        &mut self,
        flow: Flow,
        gather: Gather,
        body: impl FnOnce(&mut Self, Context) -> Expr,
    ) -> Expr {
        let b = self.b;
        let over = if flow.steps.is_empty() && flow.source == Source::Context { &CONTEXT } else { &OVER };
        let walk = b.walk(self.finish(flow, Gather::Open), over);
        b.gather(Each::FlatMap, gather, walk, |item| body(self, Context::of(item)))
    }

    pub(super) fn sort(
        &mut self,
        items: Expr,
        shape: &Shape<'t>,
        keys: &'t [(bool, Node<'t>)],
        gather: Gather,
    ) -> Expr {
        let b = self.b;
        let walk = b.walk(items, &OVER);
        let key = |(descends, key): &'t (bool, Node<'t>)| SortKey {
            descending: b.constant(*descends),
            key: self.within(shape, walk.item, |this, cx| this.value(key, cx)),
        };
        let by = SortBy::Keys(&ORDER, keys.iter().map(key).collect());
        b.node(ir::Node::Sort(Box::new(ir::Sort { walk, by, gather, first: None })))
    }

    /// Anything but a path, with its filters, `[]` and grouping.
    pub(super) fn suffixed(
        &mut self,
        step: &'t Step<'t>,
        group: Option<&'t [Pair<'t>]>,
        cx: Context,
    ) -> Expr {
        let b = self.b;
        let gather = if step.keeps || group.is_some() { Gather::Open } else { Gather::Closed };
        let is_filtered = !step.stages.is_empty();
        let (items, shape) = if step.ancestors.borrow().is_empty() {
            let value = self.wanted(&step.node, cx, Want::Open);
            let filters = self.filters(step, &Shape::default());
            (self.filtered_items(value, filters, gather), Shape::default())
        } else {
            self.tuples(None, std::slice::from_ref(step), cx)
        };
        match group {
            Some(pairs) => self.group(items, &shape, pairs),
            None if !step.keeps => self.focused(items, &shape, gather),
            None => {
                b.leaf(if is_filtered { &KEEP_ITEMS } else { &KEEP }, [self.focused(items, &shape, gather)])
            }
        }
    }
}
