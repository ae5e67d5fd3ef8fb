//! The transform operator, `|pattern|update, deletions|`.
//!
//! Values are immutable. So the pattern runs on a copy, in which each match is identified by its address, and the
//! original is then rebuilt with the edits. The result shares everything else with the original.
//!
//! If the pattern only follows names, those names are its **route**, and nothing off the route is copied or visited.
//! For any other pattern, the route is no value.

use foldhash::{HashMap, HashSet};
use jsonglot_eval::ops;
use jsonglot_eval::policy::sequence::items;
use jsonglot_ir::{Leaf, Op};
use jsonglot_value::{Heap, Identity, Kind, Member, Object, Outcome, Stop, Value, View};

use super::first;

/// `value, route`: a copy in which each object that can match has an address of its own.
pub static COPY: Leaf = Leaf::pure("copy", |operands, heap| {
    let [value, route] = first(operands);
    match route.as_array() {
        Some(route) => copy_along(value, route, false, heap, 0),
        None => rebuild(value, &Ok, heap, 0),
    }
})
.copying_all();

/// `matches, copy`: the matches, if none is an object, an array or a function from outside the copy.
pub static INSIDE: Leaf = Leaf::pure("inside", |operands, heap| {
    let [matches, copy] = first(operands);
    let identity = |value: Value<'_>| match value.view() {
        View::Object(_) | View::Function(_) => Some(value.identity()),
        View::Array(items @ [_, ..]) => Some(Value::array(items).identity()),
        _ => None,
    };
    heap.charge(items(&matches).len())?;
    let mut unseen: HashSet<_> = items(&matches).iter().copied().filter_map(identity).collect();
    let mut pending = vec![copy];
    while let Some(part) = pending.pop().filter(|_| !unseen.is_empty()) {
        heap.charge(2)?;
        if let Some(identity) = identity(part) {
            unseen.remove(&identity);
        }
        pending.extend(part.as_array().unwrap_or_default());
        pending.extend(part.as_object().into_iter().flat_map(Object::members).map(|member| member.value));
    }
    match unseen.is_empty() {
        true => Ok(matches),
        false => {
            Err(heap.raise("D1014", "a transform can match only parts of the value that it is applied to"))
        }
    }
})
.copying_all();

/// `match, update`: the match with the update's members.
pub static UPDATE: Leaf = Leaf::pure("update", |operands, heap| {
    let [matched, update] = first(operands);
    updated(matched, update, heap)
})
.copying_all();

/// `match, update, updated match, deletions`: the four as an array.
pub static EDIT: Leaf = Leaf::pure("edit", |operands, heap| {
    let [matched, update, updated, deletions] = first(operands);
    match items(&deletions).iter().find(|key| key.kind() != Kind::Text) {
        Some(key) => {
            Err(heap.raise("T2012", format!("a transform deletes keys, which are strings, not {key}")))
        }
        None => heap.array(&[matched, update, updated, heap.array(items(&deletions))?]),
    }
})
.copying_all();

/// `original, copy, route, edits`: the original with the edits made that were meant for the copy.
pub static REBUILD: Leaf = Leaf::pure("rebuild", |operands, heap| {
    let [original, copy, route, edits] = first(operands);
    let mut editor = Editor { edited: HashMap::default(), heap };
    heap.afford(items(&edits).len().saturating_mul(32))?;
    items(&edits).iter().try_for_each(|edit| editor.add(first(items(edit))))?;
    match route.as_array() {
        _ if editor.edited.is_empty() => Ok(original),
        Some(route) => editor.along(original, copy, route, 0),
        None => editor.throughout(original, copy, 0),
    }
})
.copying_all();

fn updated<'a>(matched: Value<'a>, update: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
    match (matched.as_object(), update.view()) {
        (Some(matched), View::Object(update)) => heap.merge(&[], matched, update.members()),
        (_, View::Object(_) | View::Absent) => Ok(matched),
        _ => Err(heap.raise("T2011", format!("a transform's update must be an object, not {update}"))),
    }
}

/// Only an object that is reached through an array can be reached twice, so no other needs a copy.
fn copy_along<'a>(
    value: Value<'a>,
    route: &[Value<'a>],
    is_in_array: bool,
    heap: &'a Heap,
    depth: usize,
) -> Outcome<'a> {
    heap.nest(depth, |depth| match (value.view(), route) {
        (View::Array(items), _) => {
            with_items(value, items, heap, |_, item| copy_along(item, route, true, heap, depth))
        }
        (View::Object(object), [name, rest @ ..]) => {
            with_member(object, *name, heap, |_, member| copy_along(member, rest, is_in_array, heap, depth))
        }
        (View::Object(object), []) if is_in_array => {
            let mut members =
                heap.charge(1 + object.len() / 4).and_then(|()| heap.list(object.len().max(1)))?;
            members.extend(object.members()).and_then(|()| heap.distinct_object(members.finish()))
        }
        _ => Ok(value),
    })
}

/// Maps an array's items, given their positions. If no item changes, it returns the same array without copying.
fn with_items<'a>(
    array: Value<'a>,
    items: &[Value<'a>],
    heap: &'a Heap,
    change: impl Fn(usize, Value<'a>) -> Outcome<'a>,
) -> Outcome<'a> {
    let mut changed: Option<&mut [Value<'a>]> = None;
    for (position, &item) in items.iter().enumerate() {
        let new = heap.charge(1).and_then(|()| change(position, item))?;
        if !new.is(item) {
            let copy = changed.map_or_else(|| heap.copy(items), Ok)?;
            copy[position] = new;
            changed = Some(copy);
        }
    }
    Ok(changed.map_or(array, |items| Value::array(items)))
}

/// Changes one member of an object, if it has the key. If the member does not change, it returns the same object
/// without copying.
fn with_member<'a>(
    object: Object<'a>,
    name: Value<'a>,
    heap: &'a Heap,
    change: impl FnOnce(&str, Value<'a>) -> Outcome<'a>,
) -> Outcome<'a> {
    let key = ops::key(name, heap)?;
    match object.get(key).map(|old| change(key, old).map(|new| (old, new))).transpose()? {
        Some((old, new)) if !new.is(old) => heap.merge(&[], object, &[Member::new(key, new)]),
        _ => Ok(Value::object(object)),
    }
}

/// Goes through an original and its copy side by side.
struct Editor<'a> {
    /// What each match has become.
    edited: HashMap<Identity, Value<'a>>,
    heap: &'a Heap,
}

impl<'a> Editor<'a> {
    fn add(&mut self, [matched, update, mut edited, deletions]: [Value<'a>; 4]) -> Result<(), Stop> {
        if matched.as_object().is_none() {
            return Ok(());
        }
        if let Some(&earlier) = self.edited.get(&matched.identity()) {
            edited = updated(earlier, update, self.heap)?;
        }
        if !items(&deletions).is_empty() {
            edited = ops::strictly(Op::Omit, &[edited, deletions], self.heap)?;
        }
        self.edited.insert(matched.identity(), edited);
        Ok(())
    }

    fn along(&self, original: Value<'a>, copy: Value<'a>, route: &[Value<'a>], depth: usize) -> Outcome<'a> {
        self.heap.nest(depth, |depth| match (original.view(), copy.view(), route) {
            (View::Array(items), View::Array(copies), _) => {
                with_items(original, items, self.heap, |at, item| self.along(item, copies[at], route, depth))
            }
            (View::Object(object), View::Object(copy), [name, rest @ ..]) => {
                with_member(object, *name, self.heap, |key, member| {
                    self.along(member, copy.get(key).unwrap_or(member), rest, depth)
                })
            }
            _ => Ok(self.edited.get(&copy.identity()).copied().unwrap_or(original)),
        })
    }

    /// Applies the edits at any depth. An update may contain other matches, which are edited too. A part that an update
    /// adds has no copy, and serves as its own original.
    fn throughout(&self, original: Value<'a>, copy: Value<'a>, depth: usize) -> Outcome<'a> {
        let heap = self.heap;
        if original.held().is_some() {
            return Ok(original);
        }
        match (original.view(), copy.view()) {
            (View::Array(items), View::Array(copies)) => heap.nest(depth, |depth| {
                with_items(original, items, heap, |at, item| self.throughout(item, copies[at], depth))
            }),
            (View::Object(before), View::Object(copied)) => heap.nest(depth, |depth| {
                let edited = self.edited.get(&copy.identity()).and_then(|edited| edited.as_object());
                let (mut members, mut is_changed) =
                    (edited.unwrap_or(copied).members().to_vec(), edited.is_some());
                heap.charge(4 + 2 * members.len())?;
                for (at, Member { key, value }) in members.iter_mut().enumerate() {
                    let shared = match edited {
                        None => Some(before.members()[at].value),
                        Some(_) => copied
                            .get(key.as_str())
                            .filter(|old| old.is(*value))
                            .and(before.get(key.as_str())),
                    };
                    let old = shared.unwrap_or(*value);
                    *value = self.throughout(old, *value, depth)?;
                    is_changed |= !value.is(old);
                }
                if is_changed { heap.object(&members) } else { Ok(original) }
            }),
            _ => Ok(original),
        }
    }
}

/// A deep copy in which each object has an address of its own. `edit` replaces each part before it is copied, and
/// a member for which it gives no value is left out. A host's container that it leaves is not copied.
pub fn rebuild<'a>(
    value: Value<'a>,
    edit: &dyn Fn(Value<'a>) -> Outcome<'a>,
    heap: &'a Heap,
    depth: usize,
) -> Outcome<'a> {
    let value = edit(value)?;
    if value.held().is_some() {
        return Ok(value);
    }
    match value.view() {
        View::Array(items) => {
            heap.nest(depth, |depth| heap.collect(items.iter().map(|&item| rebuild(item, edit, heap, depth))))
        }
        View::Object(object) => heap.nest(depth, |depth| {
            heap.charge(4 + 2 * object.len())?;
            let mut members = heap.list(object.len().max(1))?;
            for member in object.members() {
                let value = rebuild(member.value, edit, heap, depth)?;
                if !value.is_absent() {
                    members.push(Member { value, ..*member })?;
                }
            }
            heap.distinct_object(members.finish())
        }),
        _ => Ok(value),
    }
}
