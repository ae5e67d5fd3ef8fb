//! Filters in brackets. Depending on the value that it gives, a filter selects by truth or by position.

use jsonglot_eval::cells;
use jsonglot_eval::policy::sequence::{CLOSED, OPEN, OVER};
use jsonglot_ir::{self as ir, Each, Expr, Gather, Local, Op, Walk};
use jsonglot_value::Kind;

use super::Lowerer;
use super::kinds::kinds;
use super::tuples::Shape;
use crate::leaves::sequence::{ALONE, CHOOSE, CLOSE, INDEX, INDEX_EACH, SEQUENCE};
use crate::parse::tree::{Form, Node, Step};
use crate::policy::{OPERATOR, TRUTH};
use crate::settings::Edition;

pub(super) enum Filter {
    Position(i64),
    /// The positions from the first up to the second.
    Slice(f64, f64),
    /// A predicate on the item in the local, which is known never to give a position.
    Test(Local, Expr),
    /// A verdict that is the same for all items.
    Fixed(Expr),
    /// Any other verdict on the item in the local.
    Varying(Local, Expr),
}

impl Filter {
    pub(super) fn position(&self) -> Option<i64> {
        if let Filter::Position(position) = self { Some(*position) } else { None }
    }
}

/// The first and last of `[m..n]`, if they are positions that count from the start.
fn constant_range(node: &Node<'_>) -> Option<[f64; 2]> {
    let Form::Array(items) = &node.form else { return None };
    let [Node { form: Form::Range(ends), .. }] = &items[..] else { return None };
    let [first, last] = ends.each_ref().map(|end| match end.form {
        Form::Number(number) => number.to_integer().filter(|end| (0..10_000_000).contains(end)),
        _ => None,
    });
    Some([first? as f64, last? as f64])
}

/// Whether evaluating a node again for another item could give something else.
fn varies(node: &ir::Node, item: Local) -> bool {
    match node {
        ir::Node::Local(local) => *local == item,
        ir::Node::Call(..) => true,
        ir::Node::Leaf(leaf, _) => !leaf.is_pure() && leaf.name() != cells::LOAD.name(),
        _ => false,
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn filters(&mut self, step: &'t Step<'t>, shape: &Shape<'t>) -> Vec<Filter> {
        step.filters().map(|node| self.filter(node, shape)).collect()
    }

    pub(super) fn filter(&mut self, node: &'t Node<'t>, shape: &Shape<'t>) -> Filter {
        if let Form::Number(position) = node.form {
            return Filter::Position(position.to_f64().floor().clamp(-1e15, 1e15) as i64);
        }
        if let Some([first, last]) = constant_range(node) {
            return Filter::Slice(first, last + 1.0);
        }
        let item = self.b.local();
        let verdict = self.within(shape, item, |this, cx| this.value(node, cx));
        match kinds(&verdict) {
            kinds if !kinds.has(Kind::Number) && !kinds.has(Kind::Array) => Filter::Test(item, verdict),
            _ if self.has_node(&verdict, |node| varies(node, item)) => Filter::Varying(item, verdict),
            _ => Filter::Fixed(verdict),
        }
    }

    /// The items that pass all the filters, gathered as asked unless there are no filters.
    pub(super) fn filtered(&self, items: Expr, filters: Vec<Filter>, gather: Gather) -> Expr {
        let count = filters.len();
        filters.into_iter().enumerate().fold(items, |items, (position, filter)| {
            if position + 1 == count {
                self.choose(items, filter, gather)
            } else {
                self.choose_for_next(items, filter)
            }
        })
    }

    /// Like `filtered`, where the result is itself taken as the items: by a grouping, say. A row that the last filter
    /// picks by position is then opened.
    pub(super) fn filtered_items(&self, items: Expr, mut filters: Vec<Filter>, gather: Gather) -> Expr {
        match filters.pop_if(|last| gather == Gather::Open && last.position().is_some()) {
            Some(last) => {
                filters.into_iter().chain([last]).fold(items, |items, it| self.choose_for_next(items, it))
            }
            None => self.filtered(items, filters, gather),
        }
    }

    /// The items that a filter passes to the next filter. From 2.3, when a computed position selects an array, its
    /// items are passed on, as they are for a literal position.
    fn choose_for_next(&self, items: Expr, filter: Filter) -> Expr {
        let b = self.b;
        match filter {
            // A path would keep a sealed array as one item.
            Filter::Position(position) if self.survey.seals => {
                b.leaf(&INDEX, [items, b.constant(position as f64)])
            }
            _ if self.settings.edition < Edition::V2_3 => self.choose(items, filter, Gather::Open),
            Filter::Fixed(verdict) => b.bind(items, |items| {
                let count = b.prim(Op::Count, &OPERATOR, [b.get(items)]);
                b.when(&TRUTH, count, b.leaf(&INDEX, [b.get(items), verdict]), b.absent())
            }),
            Filter::Varying(item, verdict) => b.bind(items, |items| {
                let walk = Walk { source: b.get(items), over: &OVER, item, index: None, key: None };
                b.leaf(&INDEX_EACH, [b.get(items), b.each(Each::Map, walk, |_| b.leaf(&ALONE, [verdict]))])
            }),
            _ => self.choose(items, filter, Gather::Open),
        }
    }

    fn choose(&self, items: Expr, filter: Filter, gather: Gather) -> Expr {
        let b = self.b;
        let walk = |source, item| Walk { source, over: &OVER, item, index: None, key: None };
        let count = |items| b.prim(Op::Count, &OPERATOR, [b.get(items)]);
        let sequence = match filter {
            Filter::Position(position) => {
                let lookup = if gather == Gather::Closed { &CLOSED } else { &OPEN };
                return b.path(items, [ir::Step::index(position)], lookup);
            }
            Filter::Test(item, verdict) => {
                return b.gather(Each::Filter(&TRUTH), gather, walk(items, item), |_| verdict);
            }
            Filter::Varying(item, verdict) => {
                return b.gather(Each::Choose(&TRUTH), gather, walk(items, item), |_| verdict);
            }
            Filter::Slice(start, end) => {
                b.leaf(&SEQUENCE, [b.prim(Op::Slice, &OPERATOR, [items, b.constant(start), b.constant(end)])])
            }
            Filter::Fixed(verdict) if verdict.is_atom() => b.leaf(&CHOOSE, [items, verdict]),
            Filter::Fixed(verdict) => b.bind(items, |items| {
                b.when(&TRUTH, count(items), b.leaf(&CHOOSE, [b.get(items), verdict]), b.absent())
            }),
        };
        if gather == Gather::Closed { b.leaf(&CLOSE, [sequence]) } else { sequence }
    }
}
