//! Braces. Each key is evaluated for every item, and each value once, on the items that gave its key.

use foldhash::HashSet;
use jsonglot_eval::policy::sequence::OVER;
use jsonglot_eval::policy::{OR_ABSENT, OR_EMPTY, RARELY};
use jsonglot_ir::{self as ir, Each, Expr, Local, Op, Step, Walk};
use jsonglot_value::Kind;

use super::kinds::kinds;
use super::scope::Binding;
use super::tuples::Shape;
use super::{Context, Lowerer};
use crate::leaves::sequence::{ALONE, AT_LEAST_ONE, ORIGIN, TOGETHER};
use crate::parse::tree::{Form, Node, Pair};
use crate::policy::{KEY, MEMBERS, OPERATOR, TRUTH};
use crate::signature::Kinds;

/// The keys, if they are all different strings.
fn constant_keys<'t>(pairs: &[Pair<'t>]) -> Option<Vec<&'t str>> {
    let mut seen = HashSet::default();
    let key = |[key, _]: &Pair<'t>| match key.form {
        Form::Text(key) if seen.insert(key) => Some(key),
        _ => None,
    };
    pairs.iter().map(key).collect()
}

impl<'t> Lowerer<'t> {
    /// An object constructor is a grouping of its context.
    pub(super) fn object(&mut self, pairs: &'t [Pair<'t>], cx: Context) -> Expr {
        let (b, context) = (self.b, self.b.get(cx.local));
        match (pairs, constant_keys(pairs)) {
            (_, Some(keys)) if cx.is_one => self.members(keys, pairs, Context::of(cx.local)),
            ([[key, value]], None)
                if cx.is_one || matches!(key.form, Form::Variable(name) if !name.is_empty()) =>
            {
                b.bind(self.key(key, Context::of(cx.local)), |key| {
                    let value = match cx.is_one {
                        true => self.value(value, Context::of(cx.local)),
                        false => self.together(context, &Shape::default(), |this, cx| this.value(value, cx)),
                    };
                    let object = b.node(ir::Node::Object(vec![[b.get(key), value]]));
                    b.when(&RARELY, self.is(Kind::Absent, key), b.object([]), object)
                })
            }
            _ if cx.is_one => self.group(b.leaf(&ALONE, [context]), &Shape::default(), pairs),
            _ => self.group(context, &Shape::default(), pairs),
        }
    }

    pub(super) fn group(&mut self, sequence: Expr, shape: &Shape<'t>, pairs: &'t [Pair<'t>]) -> Expr {
        let b = self.b;
        if let Some(keys) = constant_keys(pairs).filter(|_| shape.is_plain()) {
            return self.together(sequence, shape, |this, cx| this.members(keys, pairs, cx));
        }
        let item = b.local();
        let key = |[key, _]: &'t Pair<'t>| self.within(shape, item, |this, cx| this.key(key, cx));
        let mut keys: Vec<_> = pairs.iter().map(key).collect();
        // Even with no items, the keys are evaluated once (except over tuples). A field of the item then has no value.
        let source = match &keys[..] {
            _ if !shape.is_plain() => sequence,
            [key] if is_field_of(key, item) => sequence,
            _ => b.leaf(&AT_LEAST_ONE, [sequence]),
        };
        let walk = Walk { source, over: &OVER, item, index: None, key: None };
        let ([[_, value]], Some(key)) = (pairs, keys.pop_if(|_| pairs.len() == 1)) else {
            return self.group_by_several(walk, keys, shape, pairs);
        };
        let groups = b.walk(b.each(Each::GroupBy, walk, |_| key), &MEMBERS);
        b.each(Each::MapValues, groups, |group| {
            self.together(b.get(group), shape, |this, cx| this.value(value, cx))
        })
    }

    /// Groups by several key-value pairs. Each item makes one row for each pair, and each row records which pair it
    /// came from.
    fn group_by_several(
        &mut self,
        walk: Walk,
        keys: Vec<Expr>,
        shape: &Shape<'t>,
        pairs: &'t [Pair<'t>],
    ) -> Expr {
        let b = self.b;
        let column = |row, name| b.path(b.get(row), [Step::key(name)], &OR_ABSENT);
        let rows = b.each(Each::FlatMap, walk, |item| {
            let row = |(pair, key)| {
                b.object([("key", key), ("pair", b.constant(pair as f64)), ("item", b.get(item))])
            };
            b.array(keys.into_iter().enumerate().map(row))
        });
        let groups = b.each(Each::GroupBy, b.walk(rows, &OR_EMPTY), |row| column(row, "key"));
        let mut groups = b.walk(groups, &MEMBERS);
        let key = *groups.key.insert(b.local());
        b.each(Each::MapValues, groups, |group| {
            let all = |name| b.each(Each::Map, b.walk(b.get(group), &OR_EMPTY), |row| column(row, name));
            b.bind(b.leaf(&ORIGIN, [b.get(key), all("pair")]), |origin| {
                self.together(all("item"), shape, |this, cx| {
                    let arm = |(pair, [_, value]): (usize, &'t Pair<'t>)| {
                        [
                            b.prim(Op::Equal, &OPERATOR, [b.get(origin), b.constant(pair as f64)]),
                            this.value(value, cx),
                        ]
                    };
                    b.ladder(&TRUTH, pairs.iter().enumerate().map(arm).collect(), b.absent())
                })
            })
        })
    }

    fn members(&mut self, keys: Vec<&str>, pairs: &'t [Pair<'t>], cx: Context) -> Expr {
        self.b.object(keys.into_iter().zip(pairs).map(|(key, [_, value])| (key, self.value(value, cx))))
    }

    fn key(&mut self, node: &'t Node<'t>, cx: Context) -> Expr {
        let (b, key) = (self.b, self.value(node, cx));
        if kinds(&key) == Kinds::of(Kind::Text) {
            key
        } else {
            b.at(node.span, || b.prim(Op::ToText, &KEY, [key]))
        }
    }

    /// Builds `body` in the scope of a whole group, where the context and each variable combine the values of all the
    /// members.
    fn together(
        &mut self,
        group: Expr,
        shape: &Shape<'t>,
        body: impl FnOnce(&mut Self, Context) -> Expr,
    ) -> Expr {
        let b = self.b;
        if !shape.is_plain() {
            return b.bind(group, |tuples| self.unpacked(shape, Binding::Tuples(tuples), body));
        }
        let context = b.local();
        let body = body(self, Context::of(context));
        if group.is_atom()
            && !self.has_node(&body, |node| matches!(node, ir::Node::Local(it) if *it == context))
        {
            body
        } else {
            b.define(context, b.leaf(&TOGETHER, [group]), body)
        }
    }
}

fn is_field_of(key: &Expr, item: Local) -> bool {
    let ir::Node::Prim(Op::ToText, _, operands) = &key.node else { return false };
    matches!(&operands[..], [Expr { node: ir::Node::Path(base, ..), .. }] if matches!(base.node, ir::Node::Local(of) if of == item))
}
