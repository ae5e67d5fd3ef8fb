//! Arrays.

use std::ops::Range;

use jsonglot_ir::Op;
use jsonglot_value::{Heap, List, Stop, Value};

use super::{Core, integer};

pub(super) fn core<'a>(op: Op, operands: &[Value<'a>], heap: &'a Heap) -> Core<'a> {
    if op == Op::Append {
        let arrays = operands.iter().filter_map(|operand| operand.as_array());
        return operands.iter().all(|operand| operand.is_array()).then(|| heap.append(arrays)).transpose();
    }
    let [array, rest @ ..] = operands else { return Ok(None) };
    let Some(len) = array.array_len() else { return Ok(None) };
    let items = || array.first_items(len);
    Ok(match (op, rest) {
        (Op::Count, []) => Some(Value::count(len)),
        (Op::Reverse, []) => Some(heap.collect(items().iter().rev().map(|&item| Ok(item)))?),
        (Op::Slice, _) => {
            let range = start_and_end(rest).map(|(start, end)| bounds(len, start, end));
            range.map(|range| Value::array(array.first_items(range.end).get(range).unwrap_or_default()))
        }
        (Op::Flatten, &[levels]) => match integer(levels) {
            Some(levels) => {
                let mut flat = heap.list(len)?;
                flatten(items(), levels, &mut flat, heap, 0)?;
                Some(Value::array(flat.finish()))
            }
            None => None,
        },
        _ => None,
    })
}

/// A start and an optional end. A missing end is the largest integer.
pub(super) fn start_and_end(operands: &[Value<'_>]) -> Option<(i64, i64)> {
    match *operands {
        [start] => Some((integer(start)?, i64::MAX)),
        [start, end] => integer(start).zip(integer(end)),
        _ => None,
    }
}

/// The positions from `start` up to `end` among `len`. A negative one counts from the end.
pub fn bounds(len: usize, start: i64, end: i64) -> Range<usize> {
    let place = |at: i64| {
        let distance = usize::try_from(at.unsigned_abs()).unwrap_or(usize::MAX);
        if at < 0 { len.saturating_sub(distance) } else { distance.min(len) }
    };
    place(start)..place(end).max(place(start))
}

fn flatten<'a>(
    items: &[Value<'a>],
    levels: i64,
    flat: &mut List<'a, Value<'a>>,
    heap: &Heap,
    depth: usize,
) -> Result<(), Stop> {
    heap.charge(items.len())?;
    items.iter().try_for_each(|&item| match item.as_array() {
        Some(inner) if levels > 0 => heap.nest(depth, |depth| flatten(inner, levels - 1, flat, heap, depth)),
        _ => flat.push(item),
    })
}
