//! Going through the items of a source, as loops, folds and sorts all do.

use std::ops::ControlFlow::{self, Break, Continue};

use jsonglot_ir::{Over, Reach, Walk};
use jsonglot_value::{Member, Stop, Value, View};

use super::{Compiled, Compiler};
use crate::ops;
use crate::run::Run;

/// A compiled [`Walk`].
pub(super) struct Walker {
    pub source: Compiled,
    over: &'static Over,
    pub item: usize,
    pub index: Option<usize>,
    key: Option<usize>,
    /// Whether there is an index or a key to bind.
    placed: bool,
    /// The steps that each item takes.
    pub weight: usize,
}

/// What a walk goes through.
#[derive(Clone, Copy)]
pub(super) struct Items<'a> {
    pub values: &'a [Value<'a>],
    /// The members that the values are of, if the source is an object.
    pub members: Option<&'a [Member<'a>]>,
    /// The positions that the values are at, if they are only some of the source's.
    pub positions: Option<&'a [usize]>,
}

impl Items<'_> {
    pub fn is_array(&self) -> bool {
        self.members.is_none()
    }
}

impl Walker {
    /// The items, or else the result of the whole loop.
    #[inline]
    pub fn items<'a>(&'a self, run: &mut Run<'a>) -> Result<ControlFlow<Value<'a>, Items<'a>>, Stop> {
        let source = self.source.eval(run)?;
        self.items_of(source, run)
    }

    #[inline(always)]
    pub fn items_of<'a>(
        &self,
        source: Value<'a>,
        run: &Run<'a>,
    ) -> Result<ControlFlow<Value<'a>, Items<'a>>, Stop> {
        match source.as_array() {
            Some(values) => Ok(Continue(Items { values, members: None, positions: None })),
            None => self.other_items(source, run),
        }
    }

    fn other_items<'a>(
        &self,
        source: Value<'a>,
        run: &Run<'a>,
    ) -> Result<ControlFlow<Value<'a>, Items<'a>>, Stop> {
        let (array, members) = match (source.view(), self.over.reach) {
            (View::Object(object), Reach::Members) => {
                if self.key.is_some() && run.heap.has_verbatim() {
                    object
                        .members()
                        .iter()
                        .try_for_each(|member| run.heap.key_text(&member.key).map(drop))?;
                }
                (ops::values(object, run.heap)?, Some(object.members()))
            }
            (View::Absent, _) | (_, Reach::Items | Reach::Members) => {
                run.heap.check_scalar(source)?;
                ((self.over.otherwise)(source, run.heap)?, None)
            }
            (_, Reach::Single) => (run.heap.array(&[source])?, None),
        };
        Ok(array
            .as_array()
            .map_or(Break(array), |values| Continue(Items { values, members, positions: None })))
    }

    /// Pays for one item and binds it.
    #[inline(always)]
    pub fn enter<'a>(
        &self,
        run: &mut Run<'a>,
        items: Items<'a>,
        position: usize,
        item: Value<'a>,
    ) -> Result<(), Stop> {
        run.set(self.item, item);
        if self.placed {
            self.place(run, items, position);
        }
        run.heap.charge(self.weight)
    }

    fn place<'a>(&self, run: &mut Run<'a>, items: Items<'a>, position: usize) {
        if let Some(slot) = self.index {
            run.set(slot, Value::count(items.positions.map_or(position, |positions| positions[position])));
        }
        if let Some(slot) = self.key {
            run.set(
                slot,
                items.members.map_or(Value::ABSENT, |members| members[position].key.as_str().into()),
            );
        }
    }
}

impl Compiler {
    /// Compiles a walk, and with `inside` whatever is evaluated for each item.
    pub(super) fn walker<T>(&mut self, walk: &Walk, inside: impl FnOnce(&mut Self) -> T) -> (Walker, T) {
        let source = self.value(&walk.source);
        let item = self.scopes.bind(walk.item);
        let [index, key] = [walk.index, walk.key].map(|local| local.map(|local| self.scopes.bind(local)));
        let (inside, weight) = self.repeated(inside);
        (
            Walker { source, over: walk.over, item, index, key, placed: index.or(key).is_some(), weight },
            inside,
        )
    }
}
