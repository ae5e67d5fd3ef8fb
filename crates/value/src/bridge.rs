//! To and from `serde_json::Value`.

use serde_json::Value as Tree;

use crate::key::Hints;
use crate::read::Stacks;
use crate::whole::Origin;
use crate::write::NOT_JSON;
use crate::{Demand, Extent, Heap, Key, Member, Name, Number, Outcome, Stop, Value, View};

impl Heap {
    /// Builds what is demanded of a `serde_json` value. Strings borrow from it.
    pub fn import<'a>(&'a self, tree: &'a Tree, demand: &Demand) -> Outcome<'a> {
        self.with_stacks(|stacks| Importer { heap: self, stacks }.value(tree, demand, false, 0))
    }

    /// The value of a tree that is a scalar.
    #[inline]
    pub fn import_scalar<'a>(&self, tree: &'a Tree) -> Option<Value<'a>> {
        match tree {
            Tree::Null => Some(Value::NULL),
            Tree::Bool(truth) => Some(Value::bool(*truth)),
            Tree::Number(number) => {
                let integer = number.as_u64().map(Number::from).or_else(|| number.as_i64().map(Number::from));
                // With serde_json's `arbitrary_precision`, a number may be beyond a double.
                integer.or_else(|| number.as_f64().map(Number::Float)).map(Value::number)
            }
            Tree::String(text) => Some(Value::text(text)),
            Tree::Array(_) | Tree::Object(_) => None,
        }
    }

    /// The member of a map with this name, looking first where it was last time, so as to load only one key's text.
    #[inline]
    pub fn member_of_tree<'a>(
        &self,
        map: &'a serde_json::Map<String, Tree>,
        name: &Name,
    ) -> Option<&'a Tree> {
        if map.len() > 32 {
            return map.get(name.as_str());
        }
        let (hint, len) = (self.hints.get(name), name.as_str().len());
        let is_named = |key: &String| key.len() == len && Key::new(key) == name.key();
        let hinted = match map.len().checked_sub(hint + 1) {
            Some(after) if after < hint => map.iter().nth_back(after),
            _ => map.iter().nth(hint),
        };
        hinted.filter(|(key, _)| is_named(key)).map(|(_, tree)| tree).or_else(|| {
            let (position, (_, tree)) = map.iter().enumerate().find(|(_, (key, _))| is_named(key))?;
            self.hints.set(name, position);
            Some(tree)
        })
    }

    /// Copies a value to a `serde_json` value. No value, NaN and infinity become null.
    #[inline]
    pub fn export(&self, value: Value<'_>) -> Result<Tree, Stop> {
        export(value, self, 0)
    }

    /// Calls `borrow` with `serde_json` copies of some values. Their memory counts only during the call, and making
    /// them costs steps.
    pub fn lend<T>(&self, values: &[Value<'_>], borrow: impl FnOnce(&[Tree]) -> T) -> Result<T, Stop> {
        let before = self.outside.get();
        let trees = values.iter().map(|&value| self.export(value)).collect::<Result<Vec<_>, _>>()?;
        self.charge((self.outside.replace(before) - before) / 8)?;
        Ok(borrow(&trees))
    }
}

struct Importer<'a, 's> {
    heap: &'a Heap,
    stacks: &'s mut Stacks<'a>,
}

impl<'a> Importer<'a, '_> {
    #[inline]
    fn value(&mut self, tree: &'a Tree, demand: &Demand, kept: bool, depth: usize) -> Outcome<'a> {
        let kept = kept || demand.extent == Extent::Kept;
        match tree {
            Tree::Array(items) => self.heap.nest(depth, |depth| self.array(items, demand, kept, depth)),
            Tree::Object(map) => {
                let origin = kept.then_some(Origin::Tree(tree));
                self.heap.nest(depth, |depth| self.object(map, demand, origin, depth))
            }
            _ => self
                .heap
                .import_scalar(tree)
                .ok_or_else(|| self.heap.fail("a number in the input is too large for a double")),
        }
    }

    fn array(&mut self, items: &'a [Tree], demand: &Demand, kept: bool, depth: usize) -> Outcome<'a> {
        let values = self.heap.filled(items.len(), Value::NULL)?;
        for (position, (item, value)) in items.iter().zip(&mut *values).enumerate() {
            if let Some(demand) =
                if demand.is_whole() { Some(demand) } else { demand.for_position(position, kept) }
            {
                *value = self.value(item, demand, kept, depth)?;
            }
        }
        Ok(Value::new_array(values))
    }

    fn object(
        &mut self,
        map: &'a serde_json::Map<String, Tree>,
        demand: &Demand,
        origin: Option<Origin<'a>>,
        depth: usize,
    ) -> Outcome<'a> {
        let (heap, base) = (self.heap, self.stacks.members.len());
        let mut take = |key, tree, demand| {
            let member = Member { key, value: self.value(tree, demand, false, depth)? };
            heap.stack(&mut self.stacks.members, member)
        };
        if demand.is_whole() || demand.members.is_some() {
            for (key, tree) in map {
                let key = Key::new(key);
                take(key, tree, demand.for_key(key).filter(|_| !demand.is_whole()).unwrap_or(demand))?;
            }
        } else if map.len() <= 64 {
            find_fields(map, demand, &heap.hints, take)?;
        } else {
            for field in demand.fields() {
                let found = map.get_key_value(field.name.as_str());
                found.map_or(Ok(()), |(key, tree)| take(Key::new(key), tree, &field.demand))?;
            }
        }
        let origin = origin.filter(|_| !demand.is_whole());
        let members = &self.stacks.members[base..];
        let object = heap.partial_object(members, members.len() < map.len(), origin);
        self.stacks.members.truncate(base);
        object
    }
}

/// Calls `take` with the demanded members of a map of up to 64.
///
/// Each key's text is a separate allocation, so a lookup misses the CPU's cache at every comparison. Iterating avoids
/// that: it first tries each field's cached position, and compares lengths before texts.
#[inline(always)]
fn find_fields<'a, 'd>(
    map: &'a serde_json::Map<String, Tree>,
    demand: &'d Demand,
    hints: &Hints,
    mut take: impl FnMut(Key<'a>, &'a Tree, &'d Demand) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let hinted =
        demand.fields().iter().fold(0u64, |positions, field| positions | 1 << (hints.get(&field.name) % 64));
    let (filter, mut left) = (demand.key_filter(), demand.fields().len());
    for mut positions in [hinted, !hinted] {
        for (position, (key, tree)) in map.iter().enumerate() {
            if positions & 1 != 0
                && filter.admits_length(key.len())
                && let key = Key::new(key)
                && let Some(field) = demand.named(key)
            {
                hints.set(&field.name, position);
                take(key, tree, &field.demand)?;
                left -= 1;
            }
            positions >>= 1;
            if left == 0 {
                return Ok(());
            } else if positions == 0 {
                break;
            }
        }
    }
    Ok(())
}

fn export(value: Value<'_>, heap: &Heap, depth: usize) -> Result<Tree, Stop> {
    // A tree cannot share its parts as a value can, so each part counts against the memory limit.
    let hold = |bytes: usize| if depth == 0 && bytes < 4096 { Ok(()) } else { heap.hold(bytes) };
    Ok(match value.view() {
        View::Absent | View::Null => Tree::Null,
        View::Bool(truth) => Tree::Bool(truth),
        View::Number(number) => match (number.to_integer(), number) {
            (Some(integer), _) | (_, Number::Signed(integer)) => integer.into(),
            (_, Number::Unsigned(integer)) => integer.into(),
            (_, Number::Float(float)) => float.into(),
        },
        View::Text(text) => hold(text.len() + 16).map(|()| text.into())?,
        View::Array(items) => heap.nest(depth, |depth| {
            hold(items.len() * size_of::<Tree>() + 16)?;
            let mut trees = Vec::with_capacity(items.len());
            items.iter().try_for_each(|&item| export(item, heap, depth).map(|tree| trees.push(tree)))?;
            Ok(Tree::Array(trees))
        })?,
        View::Object(object) => match object.origin() {
            Some(origin) => export(heap.complete(origin)?, heap, depth)?,
            None => heap.nest(depth, |depth| {
                hold(object.iter().fold(640, |bytes, (key, _)| bytes + 128 + key.len()))?;
                let mut map = serde_json::Map::new();
                for Member { key, value } in object.members() {
                    map.insert(heap.key_text(key)?.to_owned(), export(*value, heap, depth)?);
                }
                Ok(Tree::Object(map))
            })?,
        },
        View::Function(_) => return Err(heap.fail(NOT_JSON)),
        View::Verbatim(token) => return Err(heap.refuse_verbatim(token)),
    })
}
