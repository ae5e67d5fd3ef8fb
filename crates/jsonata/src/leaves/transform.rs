//! `|pattern|update, deletions|`. Values never change, so the matches in a copy are known by their addresses, and
//! the copy is rebuilt with their edits.

use foldhash::{HashMap, HashSet};
use jsonglot_eval::ops;
use jsonglot_eval::policy::sequence::items;
use jsonglot_ir::{Leaf, Op};
use jsonglot_value::{Heap, Kind, Member, Object, Outcome, Value, View};

use super::first;

/// `matches, copy`: the matches, if none is an object, an array or a function from outside the copy.
pub static INSIDE: Leaf = Leaf::pure("inside", |operands, heap| {
    let [matches, copy] = first(operands);
    let identity = |value: Value<'_>| match value.view() {
        View::Object(object) => Some(address(object)),
        View::Array(items @ [_, ..]) => Some((items.as_ptr().addr(), items.len())),
        View::Function(_) => Some((0, 0)),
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
    match (matched.as_object(), update.view()) {
        (Some(matched), View::Object(update)) => heap.merge(&[], matched, update.members()),
        (_, View::Object(_) | View::Absent) => Ok(matched),
        _ => Err(heap.raise("T2011", format!("a transform's update must be an object, not {update}"))),
    }
})
.copying_all();

/// `match, update, deletions`: the three as an array.
pub static EDIT: Leaf = Leaf::pure("edit", |operands, heap| {
    let [matched, update, deletions] = first(operands);
    match items(&deletions).iter().find(|key| key.kind() != Kind::Text) {
        Some(key) => {
            Err(heap.raise("T2012", format!("a transform deletes keys, which are strings, not {key}")))
        }
        None => heap.array(&[matched, update, heap.collect(items(&deletions).iter().map(|&key| Ok(key)))?]),
    }
})
.copying_all();

/// `copy, edits`: the copy with the edits made.
pub static REBUILD: Leaf = Leaf::pure("rebuild", |operands, heap| {
    let [copy, edits] = first(operands);
    let mut edited = HashMap::default();
    heap.afford(items(&edits).len().saturating_mul(32))?;
    for edit in items(&edits) {
        let [matched, update, deletions] = first(items(edit));
        if let Some(object) = matched.as_object() {
            let current = edited.entry(address(object)).or_insert(matched);
            let both = heap.array(&[*current, update.or(Value::object(Object::EMPTY))])?;
            *current = ops::strictly(Op::Omit, &[ops::strictly(Op::Merge, &[both], heap)?, deletions], heap)?;
        }
    }
    let edit =
        |value| Ok(Value::as_object(value).and_then(|it| edited.get(&address(it))).map_or(value, |it| *it));
    if edited.is_empty() { Ok(copy) } else { rebuild(copy, &edit, heap, 0) }
})
.copying_all();

fn address(object: Object<'_>) -> (usize, usize) {
    (object.members().as_ptr().addr(), object.len())
}

/// A deep copy in which each object has an address of its own. `edit` replaces each part before it is copied, and
/// a member for which it gives no value is left out.
pub fn rebuild<'a>(
    value: Value<'a>,
    edit: &dyn Fn(Value<'a>) -> Outcome<'a>,
    heap: &'a Heap,
    depth: usize,
) -> Outcome<'a> {
    let value = edit(value)?;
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
