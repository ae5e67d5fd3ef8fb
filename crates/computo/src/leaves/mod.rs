//! The functions that Computo alone has.

pub mod diff;
pub mod patch;
pub mod template;

use jsonglot_eval::ops::first;
use jsonglot_ir::{Leaf, Reads};
use jsonglot_value::{Heap, Stop, Value};

fn items<'a>(list: Value<'a>, heap: &Heap) -> Result<&'a [Value<'a>], Stop> {
    list.as_array().ok_or_else(|| heap.fail(format!("expected an array, found {list}")))
}

/// `function, count`: the function, if it is a lambda with that many parameters.
pub static TAKING: Leaf = Leaf::pure("taking", |given, heap| {
    let [function, count] = first(given);
    match jsonglot_eval::arity(function) {
        Some(arity) if count.as_f64() != Some(arity as f64) => Err(heap.fail(wrong_parameters(count, arity))),
        _ => Ok(function),
    }
});

pub fn wrong_parameters(wanted: impl std::fmt::Display, found: usize) -> String {
    format!("the lambda's parameters must number {wanted} here, not {found}")
}

/// What calling anything but a lambda gives.
pub static NOT_CALLABLE: Leaf = Leaf::pure("not-callable", |given, heap| {
    let [function] = first(given);
    Err(heap.fail(format!("expected a lambda, found {function}")))
});

/// `array, array`: pairs of their items, as many as the shorter has.
pub static ZIP: Leaf = Leaf::pure("zip", |given, heap| {
    let [left, right] = first(given);
    heap.collect(items(left, heap)?.iter().zip(items(right, heap)?).map(|(&a, &b)| heap.array(&[a, b])))
})
.copying_all()
.reading(Reads::Arrays);

/// `array, size`: its items in arrays of that size, but for the last.
pub static CHUNK: Leaf = Leaf::pure("chunk", |given, heap| {
    let [list, size] = first(given);
    let whole = size.as_f64().filter(|size| *size >= 1.0 && size.fract() == 0.0);
    let size = whole
        .ok_or_else(|| heap.fail(format!("a chunk's size must be a whole number from 1, not {size}")))?;
    heap.collect(items(list, heap)?.chunks(size as usize).map(|chunk| Ok(Value::array(chunk))))
})
.copying(0..1)
.reading(Reads::Arrays);

/// Which items of each run of equal neighbours are kept.
pub const RUN_MODES: [&str; 4] = ["firsts", "lasts", "singles", "multiples"];

/// `array, keys, mode`: the items that one of [`RUN_MODES`] keeps, given a key for each.
pub static RUNS: Leaf = Leaf::pure("runs", |given, heap| {
    let [list, keys, mode] = first(given);
    let keys = items(keys, heap)?;
    let (mut kept, mut is_first) = (heap.list(0)?, true);
    for (at, (&item, &key)) in items(list, heap)?.iter().zip(keys).enumerate() {
        heap.charge(2)?;
        let is_last = !keys.get(at + 1).map_or(Ok(false), |&next| heap.equal(key, next))?;
        let keeps = match mode.as_str() {
            Some("lasts") => is_last,
            Some("singles") => is_first && is_last,
            Some("multiples") => !(is_first && is_last),
            _ => is_first,
        };
        if keeps {
            kept.push(item)?;
        }
        is_first = is_last;
    }
    Ok(Value::array(kept.finish()))
})
.copying(0..1);
