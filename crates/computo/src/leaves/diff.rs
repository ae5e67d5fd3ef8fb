//! The JSON Patch (RFC 6902) from one document to another, in one pass over both.

use jsonglot_eval::ops::first;
use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, List, Member, Stop, Value, View};

use crate::pointer;
use crate::policy::sorted;

/// `source, target`.
pub static DIFF: Leaf = Leaf::pure("diff", |given, heap| {
    let [source, target] = first(given);
    let mut differ = Differ { heap, path: String::new(), patch: heap.list(0)? };
    differ.compare(source, target, 0)?;
    Ok(Value::array(differ.patch.finish()))
});

struct Differ<'a> {
    heap: &'a Heap,
    /// Where the comparison is.
    path: String,
    patch: List<'a, Value<'a>>,
}

impl<'a> Differ<'a> {
    fn compare(&mut self, source: Value<'a>, target: Value<'a>, depth: usize) -> Result<(), Stop> {
        let heap = self.heap;
        match (source.view(), target.view()) {
            _ if source.is(target) => Ok(()),
            (View::Array(source), View::Array(target)) => heap.nest(depth, |depth| {
                for (at, (&old, &new)) in source.iter().zip(target).enumerate() {
                    self.within(&at.to_string(), |differ| differ.compare(old, new, depth))?;
                }
                for at in (target.len()..source.len()).rev() {
                    self.within(&at.to_string(), |differ| differ.emit("remove", None))?;
                }
                let mut added = target.iter().skip(source.len());
                self.within("-", |differ| added.try_for_each(|&new| differ.emit("add", Some(new))))
            }),
            (View::Object(source), View::Object(target)) => heap.nest(depth, |depth| {
                for Member { key, value } in sorted(source, heap)? {
                    self.within(key.as_str(), |differ| match target.get(key.as_str()) {
                        Some(new) => differ.compare(value, new, depth),
                        None => differ.emit("remove", None),
                    })?;
                }
                let mut added =
                    sorted(target, heap)?.into_iter().filter(|new| source.get(new.key.as_str()).is_none());
                added.try_for_each(|new| {
                    self.within(new.key.as_str(), |differ| differ.emit("add", Some(new.value)))
                })
            }),
            _ if heap.equal(source, target)? => Ok(()),
            _ => self.emit("replace", Some(target)),
        }
    }

    fn within(&mut self, key: &str, work: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        let outer = self.path.len();
        self.heap.charge(8 + key.len() / 4)?;
        self.heap.afford(outer + 2 * key.len())?;
        pointer::push(&mut self.path, key);
        work(self).map(|()| self.path.truncate(outer))
    }

    fn emit(&mut self, op: &'static str, value: Option<Value<'a>>) -> Result<(), Stop> {
        let mut members = self.heap.list(3)?;
        members.extend(&[Member::new("op", op.into()), Member::new("path", self.heap.text(&self.path)?)])?;
        members.extend(value.map(|value| Member::new("value", value)).as_slice())?;
        self.patch.push(self.heap.distinct_object(members.finish())?)
    }
}
