//! Values that own their contents, to outlive a run and to be shared between threads.

use std::fmt;
use std::mem::transmute;
use std::rc::Rc;
use std::sync::Arc;

use crate::heap::Storage;
use crate::{Cause, Code, Demand, Fault, Heap, Limits, Member, Outcome, Stop, Value, View};

/// A value with its own storage: a program's literal, a variable, a document parsed once.
#[derive(Clone)]
pub struct Constant {
    /// Borrows from `store`, so it is lent out only for as long as the constant is borrowed.
    value: Value<'static>,
    store: Option<Store>,
}

#[derive(Clone)]
enum Store {
    Text(#[expect(dead_code, reason = "it is only kept alive")] Arc<str>),
    Heap(Arc<Frozen>),
}

/// What is left of a heap, and the text that its values may borrow from.
struct Frozen {
    _storage: Storage,
    _text: String,
    has_verbatim: bool,
}

// SAFETY: nothing can reach the arena to use it, and its values are never written: containers grow in place only
// if they were made by `extend`, `concat` or `append`, and `build` only reads and copies.
unsafe impl Sync for Frozen {}
// SAFETY: its `Rc`s are shared with nothing, as `build` opens no region.
unsafe impl Send for Frozen {}
// SAFETY: the value is a scalar or points into the store, which is `Send` and `Sync`.
unsafe impl Send for Constant {}
// SAFETY: as above.
unsafe impl Sync for Constant {}

impl Constant {
    /// No value.
    pub const ABSENT: Self = Self { value: Value::ABSENT, store: None };
    /// JSON's null.
    pub const NULL: Self = Self { value: Value::NULL, store: None };

    /// The value.
    #[inline(always)]
    pub fn get(&self) -> Value<'_> {
        self.value
    }

    /// Whether there is a [verbatim](View::Verbatim) scalar in it, which only [`Constant::read`] can put there.
    pub fn has_verbatim(&self) -> bool {
        matches!(&self.store, Some(Store::Heap(frozen)) if frozen.has_verbatim)
    }

    /// A deep copy of a value. The memory is charged to `budget`, which also receives any fault.
    pub fn copy(value: Value<'_>, budget: &Heap) -> Result<Self, Stop> {
        match value.view() {
            View::Absent => Ok(Self::ABSENT),
            View::Null => Ok(Self::NULL),
            View::Bool(truth) => Ok(truth.into()),
            View::Number(number) if value.digits().is_none() => {
                Ok(Self { value: Value::number(number), store: None })
            }
            View::Text(text) => budget.hold(text.len()).map(|()| text.into()),
            _ => {
                let limits = budget.limits().memory(budget.room());
                let built = Self::build(String::new(), &limits, |heap, _| copy(value, heap, 0));
                let (constant, size) = built.map_err(|fault| match fault.cause {
                    Cause::Limit(limit) => budget.exceed(limit),
                    _ => budget.stop(fault),
                })?;
                budget.hold(size).map(|()| constant)
            }
        }
    }

    /// The value that `make` builds in a heap of its own, perhaps borrowing from `text`, and its size in bytes.
    fn build(
        text: String,
        limits: &Limits,
        make: impl for<'a> FnOnce(&'a Heap, &'a str) -> Outcome<'a>,
    ) -> Result<(Self, usize), Fault> {
        let mut heap = Heap::default();
        heap.start(limits);
        let value = make(&heap, &text).map_err(|stop| heap.fault(stop))?;
        // SAFETY: the value borrows from the arena's chunks and the text's buffer, which stay where they are
        // and live as long as the constant.
        let value = unsafe { transmute::<Value<'_>, Value<'static>>(value) };
        let size = heap.used() + text.len();
        let frozen = Frozen { has_verbatim: heap.has_verbatim(), _storage: heap.into_storage(), _text: text };
        Ok((Self { value, store: Some(Store::Heap(Arc::new(frozen))) }, size))
    }

    /// The whole of a JSON text, and its size in bytes.
    pub fn read(text: &str, limits: &Limits) -> Result<(Self, usize), Fault> {
        Self::build(text.to_owned(), limits, |heap, text| heap.read(text, &Demand::whole()))
    }

    /// The whole of a `serde_json` value, and its size in bytes.
    pub fn import(tree: &serde_json::Value, limits: &Limits) -> Result<(Self, usize), Fault> {
        let mut borrowed = Heap::default();
        borrowed.start(limits);
        let value = borrowed.import(tree, &Demand::whole()).map_err(|stop| borrowed.fault(stop))?;
        Self::build(String::new(), &limits.steps(u64::MAX >> 1), |heap, _| copy(value, heap, 0))
    }
}

impl Heap {
    /// A deep copy of a value that does not live long enough.
    pub fn adopt(&self, value: Value<'_>) -> Outcome<'_> {
        copy(value, self, 0)
    }
}

fn copy<'a>(value: Value<'_>, heap: &'a Heap, depth: usize) -> Outcome<'a> {
    let copy_all = |values: &[Value<'_>]| {
        heap.nest(depth, |depth| heap.collect(values.iter().map(|&value| copy(value, heap, depth))))
    };
    Ok(match value.view() {
        View::Absent => Value::ABSENT,
        View::Null => Value::NULL,
        View::Bool(truth) => Value::bool(truth),
        View::Number(number) => match value.digits() {
            Some(digits) => Value::with_digits(number.to_f64(), heap.place(heap.str(digits)?)?),
            None => Value::number(number),
        },
        View::Verbatim(token) => return Err(heap.refuse_verbatim(token)),
        View::Text(text) => heap.text(text)?,
        View::Array([]) if !value.lacks_identity() && !value.is_marked() => Value::new_array(&[]),
        View::Array(items) => Value::marked(copy_all(items)?.as_array().unwrap_or_default(), value.marks()),
        View::Object(object) => heap.nest(depth, |depth| {
            let mut members = heap.list(object.len())?;
            for member in object.members() {
                heap.key_text(&member.key)?;
                let key = member.key.detached(|text| heap.str(text))?;
                members.push(Member { key, value: copy(member.value, heap, depth)? })?;
            }
            heap.distinct_object(members.finish())
        })?,
        View::Function(closure) => {
            let code = heap.keep(Rc::new(closure.code.clone()), 4 * size_of::<Code>());
            heap.function(code, copy_all(closure.captures)?.as_array().unwrap_or_default())?
        }
    })
}

impl From<bool> for Constant {
    fn from(truth: bool) -> Self {
        Self { value: Value::bool(truth), store: None }
    }
}

impl From<f64> for Constant {
    fn from(number: f64) -> Self {
        Self { value: Value::float(number), store: None }
    }
}

impl From<&str> for Constant {
    fn from(text: &str) -> Self {
        let store: Arc<str> = text.into();
        // SAFETY: the value borrows from the string's buffer, which lives as long as the constant.
        let value = unsafe { transmute::<Value<'_>, Value<'static>>(Value::text(&store)) };
        Self { value, store: Some(Store::Text(store)) }
    }
}

impl fmt::Debug for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
