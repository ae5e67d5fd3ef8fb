//! Lowering a path from its first step that has `@` or `#`, or whose context a `%` needs. From there on each item is
//! carried in a tuple: an object that also holds the variables bound on the way to it.

use jsonglot_eval::policy::sequence::OVER;
use jsonglot_ir::{Each, Expr, Gather, Junction, Local, Walk};

use super::order::early_conditions;
use super::scope::{Binding, Name};
use super::{Context, Lowerer};
use crate::leaves::sequence::{ALONE, HAND_ON};
use crate::parse::tree::{Form, Node, Stage, Step};
use crate::policy::TRUTH;
use crate::settings::Edition;

/// The names that a sequence's tuples bind. If there are none, the sequence holds plain items and not tuples.
#[derive(Clone, Default)]
pub(super) struct Shape<'t>(pub Vec<Name<'t>>);

impl Shape<'_> {
    pub(super) fn is_plain(&self) -> bool {
        self.0.is_empty()
    }
}

impl<'t> Lowerer<'t> {
    /// `body`, with the context and the variables of one member of a sequence.
    pub(super) fn within(
        &mut self,
        shape: &Shape<'t>,
        member: Local,
        body: impl FnOnce(&mut Self, Context) -> Expr,
    ) -> Expr {
        if shape.is_plain() {
            body(self, Context::of(member))
        } else {
            self.unpacked(shape, Binding::Tuple(member), body)
        }
    }

    pub(super) fn unpacked(
        &mut self,
        shape: &Shape<'t>,
        source: Binding,
        body: impl FnOnce(&mut Self, Context) -> Expr,
    ) -> Expr {
        let b = self.b;
        self.scoped(|this| {
            // A program may bind very many names, and each is repeated at every later step.
            if let Err(stop) = b.heap().hold(512 * shape.0.len()) {
                return b.stopped(stop);
            }
            shape.0.iter().for_each(|&name| this.scope.bind(name, source));
            b.bind(this.read(Name::Focus, source), |focus| body(this, Context::of(focus)))
        })
    }

    /// The items of a sequence without their bindings.
    pub(super) fn focused(&self, sequence: Expr, shape: &Shape<'t>, gather: Gather) -> Expr {
        if shape.is_plain() {
            return sequence;
        }
        let walk = self.b.walk(sequence, &OVER);
        self.b.gather(Each::Map, gather, walk, |tuple| self.read(Name::Focus, Binding::Tuple(tuple)))
    }

    /// The tuples that steps give for the items of a walk, or else for the context alone.
    pub(super) fn tuples(
        &mut self,
        walk: Option<Walk>,
        steps: &'t [Step<'t>],
        cx: Context,
    ) -> (Expr, Shape<'t>) {
        let b = self.b;
        // `@` leaves the context unchanged. So until a step without `@`, the context is known without looking in the
        // tuple.
        let mut known = walk.is_none().then(|| Context::of(cx.local));
        let mut walk = walk.unwrap_or_else(|| b.walk(b.leaf(&ALONE, [b.get(cx.local)]), &OVER));
        let mut shape = Shape::default();
        for step in steps {
            let conditions = early_conditions(step);
            let mut sequence = b.at(step.node.span, || match &step.node.form {
                Form::Sort(keys) => {
                    let sorted = self.sort(walk.source, &shape, keys, Gather::Open);
                    self.numbered(sorted, &mut shape, step.index)
                }
                _ => {
                    let earlier = shape.clone();
                    let lower =
                        |this: &mut Self, cx| this.expand(step, &conditions, known.unwrap_or(cx), &mut shape);
                    b.gather(Each::FlatMap, Gather::Open, walk, |member| self.within(&earlier, member, lower))
                }
            });
            known = known.filter(|_| step.focus.is_some());
            for stage in &step.stages[conditions.len()..] {
                sequence = match stage {
                    Stage::Index(name) => self.numbered(sequence, &mut shape, Some(name)),
                    Stage::Filter(node) => {
                        let filter = self.filter(node, &shape);
                        self.filtered(sequence, vec![filter], Gather::Open)
                    }
                };
            }
            walk = b.walk(sequence, &OVER);
        }
        (walk.source, shape)
    }

    /// The tuples that a step gives for one context, and that meet some conditions.
    fn expand(
        &mut self,
        step: &'t Step<'t>,
        conditions: &[&'t Node<'t>],
        cx: Context,
        shape: &mut Shape<'t>,
    ) -> Expr {
        let b = self.b;
        let ancestors = step.ancestors.borrow();
        let (results, inner) = match step.node.form {
            Form::Name(_) | Form::Wildcard => (self.step_value(step, cx), Shape::default()),
            _ if ancestors.is_empty() => (self.step_value(step, cx), Shape::default()),
            _ => self.exposed(&step.node, cx),
        };
        // From 2.3, an array constructor that is a later step gives one item, as it does where nothing is bound.
        let is_spread =
            !step.stages.is_empty() || (step.is_first && matches!(step.node.form, Form::Array(_)));
        let stays_whole = self.settings.edition >= Edition::V2_3 && self.survey.seals && !is_spread;
        let mut walk = b.walk(if stays_whole { b.leaf(&HAND_ON, [results]) } else { results }, &OVER);
        let result = if inner.is_plain() { Binding::Local(walk.item) } else { Binding::Tuple(walk.item) };
        let origin = if inner.is_plain() { Binding::Local(cx.local) } else { result };
        let mut added: Vec<_> = ancestors
            .iter()
            .map(|&step| (Name::Ancestor(step), self.read(Name::Ancestor(step), origin)))
            .collect();
        let item = self.read(Name::Focus, result);
        match step.focus {
            Some(name) => added.extend([(Name::Variable(name), item), (Name::Focus, b.get(cx.local))]),
            None => added.push((Name::Focus, item)),
        }
        added.extend(step.index.map(|name| (Name::Variable(name), b.get(*walk.index.insert(b.local())))));
        b.gather(Each::Map, Gather::Open, walk, |_| self.tuple_if(conditions, shape, added))
    }

    /// Like [`Lowerer::tuple`], but gives no value unless the conditions hold for what the tuple binds.
    fn tuple_if(
        &mut self,
        conditions: &[&'t Node<'t>],
        shape: &mut Shape<'t>,
        added: Vec<(Name<'t>, Expr)>,
    ) -> Expr {
        let b = self.b;
        if conditions.is_empty() {
            return self.tuple(shape, added);
        }
        let (names, definitions): (Vec<_>, Vec<_>) = added
            .into_iter()
            .map(|(name, value)| {
                let local = b.local();
                ((name, local), (local, value))
            })
            .unzip();
        let test = self.scoped(|this| {
            names.iter().for_each(|&(name, local)| this.scope.bind(name, Binding::Local(local)));
            b.bind(this.bound(Name::Focus).unwrap_or_else(|| b.absent()), |focus| {
                let conditions = conditions.iter().map(|condition| this.value(condition, Context::of(focus)));
                b.logic(Junction::All, &TRUTH, conditions.collect::<Vec<_>>())
            })
        });
        let tuple = self.tuple(shape, names.into_iter().map(|(name, local)| (name, b.get(local))).collect());
        self.defined(definitions, b.when(&TRUTH, test, tuple, b.absent()))
    }

    /// The tuples of the path that a block ends with, for a `%` outside the block that refers to one of its steps.
    fn exposed(&mut self, node: &'t Node<'t>, cx: Context) -> (Expr, Shape<'t>) {
        let (b, mut shape) = (self.b, Shape(vec![Name::Focus]));
        let tuples = b.nest(node.span, || {
            let tuples;
            (tuples, shape) = match &node.form {
                Form::Block(statements) => {
                    let mut shape = Shape::default();
                    let last = |this: &mut Self, last| {
                        let tuples;
                        (tuples, shape) = this.exposed(last, cx);
                        tuples
                    };
                    (self.frame(statements, cx, last), shape)
                }
                Form::Path(path) => self.steps(&path.steps, cx, Gather::Open),
                Form::Suffixed(step, _) => self.tuples(None, std::slice::from_ref(step), cx),
                _ => {
                    let walk = b.walk(self.value(node, cx), &OVER);
                    let mut shape = Shape::default();
                    let added =
                        |item| vec![(Name::Ancestor(node.span), b.get(cx.local)), (Name::Focus, b.get(item))];
                    (b.each(Each::Map, walk, |item| self.tuple(&mut shape, added(item))), shape)
                }
            };
            tuples
        });
        (tuples, shape)
    }

    /// The sequence with each member's position bound to a name, if there is one.
    fn numbered(&mut self, sequence: Expr, shape: &mut Shape<'t>, name: Option<&'t str>) -> Expr {
        let (b, earlier) = (self.b, shape.clone());
        let Some(name) = name else { return sequence };
        let mut walk = b.walk(sequence, &OVER);
        let index = *walk.index.insert(b.local());
        b.gather(Each::Map, Gather::Open, walk, |member| {
            self.within(&earlier, member, |this, cx| {
                this.tuple(shape, vec![(Name::Focus, b.get(cx.local)), (Name::Variable(name), b.get(index))])
            })
        })
    }

    /// A tuple of the existing bindings and the `added` ones. The shape is updated to match.
    fn tuple(&self, shape: &mut Shape<'t>, added: Vec<(Name<'t>, Expr)>) -> Expr {
        shape.0.retain(|name| added.iter().all(|(new, _)| new != name));
        let carried = shape.0.iter().filter_map(|&name| Some((name, self.bound(name)?)));
        let members: Vec<_> = carried.chain(added).collect();
        shape.0 = members.iter().map(|&(name, _)| name).collect();
        let (keys, values): (Vec<_>, Vec<_>) =
            members.into_iter().map(|(name, it)| (name.to_string(), it)).unzip();
        self.b.object(keys.iter().map(String::as_str).zip(values))
    }
}
