//! Applying a JSON Patch (RFC 6902).
//!
//! Values never change, and copying a container for each operation would take quadratic time. So a container that
//! a path goes through becomes a draft, which holds just what has changed and is made a value again at the end.

use std::collections::{BTreeMap, VecDeque};

use jsonglot_eval::ops::first;
use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, Member, Object, Outcome, Stop, Value, View};

use crate::pointer;

/// About what a draft takes, and what each of its changes does.
const DRAFT_BYTES: usize = 256;
const CHANGE_BYTES: usize = 2 * size_of::<Part>();

/// `document, patch`.
pub static PATCH: Leaf = Leaf::pure("patch", |given, heap| {
    let [document, patch] = first(given);
    let mut patcher = Patcher { heap, root: Part::Value(document), drafts: Vec::new() };
    for (at, &operation) in super::items(patch, heap)?.iter().enumerate() {
        if let Err(stop) = patcher.apply(operation) {
            return Err(heap.fail(format!("operation {at} of the patch: {}", heap.catch(stop)?.message)));
        }
    }
    patcher.finish(patcher.root, 0)
})
.copying_all();

#[derive(Clone, Copy)]
enum Part<'a> {
    Value(Value<'a>),
    /// A position among the drafts, which are kept flat so that dropping them does not recurse.
    Draft(usize),
}

enum Draft<'a> {
    /// The items before the first that was touched, and the rest.
    Array(&'a [Value<'a>], VecDeque<Part<'a>>),
    /// The original, and the members that were touched. `None` is one that was removed.
    Object(Object<'a>, BTreeMap<&'a str, Option<Part<'a>>>),
}

/// What an operation does at the end of a path.
#[derive(Clone, Copy)]
enum Edit<'a> {
    Read,
    Add(Part<'a>),
    Replace(Part<'a>),
    Remove,
}

struct Patcher<'a> {
    heap: &'a Heap,
    root: Part<'a>,
    drafts: Vec<Draft<'a>>,
}

impl<'a> Patcher<'a> {
    fn apply(&mut self, operation: Value<'a>) -> Result<(), Stop> {
        let heap = self.heap;
        let object = operation
            .as_object()
            .ok_or_else(|| heap.fail(format!("expected an object, found {operation}")))?;
        let member = |key| object.get(key).ok_or_else(|| heap.fail(format!("it has no `{key}`")));
        let keys = |key| {
            let written = member(key)?;
            let keys = written.as_str().map_or(Ok(None), |written| pointer::keys(written, heap))?;
            keys.ok_or_else(|| heap.fail(format!("{written} is not a JSON Pointer")))
        };
        let (op, path) = (member("op")?, keys("path")?);
        let edit = match op.as_str() {
            Some("add") => Edit::Add(Part::Value(member("value")?)),
            Some("replace") => Edit::Replace(Part::Value(member("value")?)),
            Some("remove") => Edit::Remove,
            Some("copy") => Edit::Add(Part::Value(self.read(keys("from")?)?)),
            Some("move") => match keys("from")? {
                from if from == path => Edit::Read,
                from if path.starts_with(from) => {
                    return Err(heap.fail("a value cannot be moved into itself"));
                }
                from => Edit::Add(self.edit(from, Edit::Remove)?),
            },
            Some("test") if heap.equal(member("value")?, self.read(path)?)? => return Ok(()),
            Some("test") => return Err(heap.fail(format!("the test of {} failed", member("path")?))),
            _ => return Err(heap.fail(format!("{op} is not add, remove, replace, move, copy or test"))),
        };
        self.edit(path, edit).map(|_| ())
    }

    fn read(&mut self, path: &[&'a str]) -> Outcome<'a> {
        let part = self.edit(path, Edit::Read)?;
        let value = self.finish(part, 0)?;
        self.edit(path, Edit::Replace(Part::Value(value))).map(|_| value)
    }

    /// Makes an edit, and gives the part that it concerns.
    fn edit(&mut self, path: &[&'a str], edit: Edit<'a>) -> Result<Part<'a>, Stop> {
        let Some((last, parents)) = path.split_last() else {
            match edit {
                Edit::Read => {}
                Edit::Add(new) | Edit::Replace(new) => self.root = new,
                Edit::Remove => return Err(self.heap.fail("the whole document cannot be removed")),
            }
            return Ok(self.root);
        };
        let mut draft = self.open(self.root)?;
        self.root = Part::Draft(draft);
        for key in parents {
            let child = self.edit_in(draft, key, Edit::Read).and_then(|child| self.open(child))?;
            self.edit_in(draft, key, Edit::Replace(Part::Draft(child)))?;
            draft = child;
        }
        self.edit_in(draft, last, edit)
    }

    fn open(&mut self, part: Part<'a>) -> Result<usize, Stop> {
        let value = match part {
            Part::Draft(draft) => return Ok(draft),
            Part::Value(value) => value,
        };
        self.heap.hold(DRAFT_BYTES)?;
        self.drafts.push(match value.view() {
            View::Array(items) => Draft::Array(items, VecDeque::new()),
            View::Object(object) => Draft::Object(object, BTreeMap::new()),
            _ => return Err(self.heap.fail(format!("the path goes through {value}"))),
        });
        Ok(self.drafts.len() - 1)
    }

    fn edit_in(&mut self, draft: usize, key: &'a str, edit: Edit<'a>) -> Result<Part<'a>, Stop> {
        let heap = self.heap;
        heap.charge(16)?;
        heap.hold(CHANGE_BYTES)?;
        let found = match &mut self.drafts[draft] {
            Draft::Object(original, changes) => {
                let member = changes.entry(key).or_insert_with(|| original.get(key).map(Part::Value));
                match edit {
                    Edit::Read => *member,
                    Edit::Add(new) => Some(*member.insert(new)),
                    Edit::Replace(new) => member.replace(new),
                    Edit::Remove => member.take(),
                }
            }
            Draft::Array(untouched, rest) => {
                let len = untouched.len() + rest.len();
                let at = if key == "-" { len } else { pointer::position(key).unwrap_or(usize::MAX) };
                if let Some((before, touched)) = untouched.split_at_checked(at) {
                    heap.hold(touched.len() * CHANGE_BYTES)?;
                    touched.iter().rev().for_each(|&item| rest.push_front(Part::Value(item)));
                    *untouched = before;
                }
                let at = at - untouched.len();
                if let Edit::Add(_) | Edit::Remove = edit {
                    heap.charge(at.min(rest.len().saturating_sub(at)) / 8)?;
                }
                match edit {
                    Edit::Read => rest.get(at).copied(),
                    Edit::Add(new) => (at <= rest.len()).then(|| rest.insert(at, new)).map(|()| new),
                    Edit::Replace(new) => rest.get_mut(at).map(|item| std::mem::replace(item, new)),
                    Edit::Remove => rest.remove(at),
                }
            }
        };
        found.ok_or_else(|| heap.fail(format!("the path leads nowhere at {}", Value::text(key))))
    }

    /// Turns a part back into a value. A container from which nothing was removed is not copied.
    fn finish(&self, part: Part<'a>, depth: usize) -> Outcome<'a> {
        let heap = self.heap;
        let draft = match part {
            Part::Value(value) => return Ok(value),
            Part::Draft(draft) => &self.drafts[draft],
        };
        heap.nest(depth, |depth| match draft {
            Draft::Array(untouched, rest) => {
                let rest = heap.collect(rest.iter().map(|&item| self.finish(item, depth)))?;
                heap.append([*untouched, rest.as_array().unwrap_or_default()].into_iter())
            }
            Draft::Object(original, changes) => {
                let mut members = heap.list(changes.len())?;
                if changes.values().any(Option::is_none) {
                    let is_kept =
                        |member: &&Member<'a>| !matches!(changes.get(member.key.as_str()), Some(None));
                    original.members().iter().filter(is_kept).try_for_each(|&member| members.push(member))?;
                }
                for (key, part) in changes.iter().filter_map(|(key, part)| Some((*key, (*part)?))) {
                    members.push(Member::new(key, self.finish(part, depth)?))?;
                }
                if changes.values().any(Option::is_none) {
                    heap.object(&members)
                } else {
                    heap.merge(&[], *original, &members)
                }
            }
        })
    }
}
