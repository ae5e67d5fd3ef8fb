//! Membership in a list that is searched again and again.

use jsonglot_ir::facts::{Behaviour, Class, Classes, Operand, Rule};
use jsonglot_ir::{Op, Policy};
use jsonglot_value::{Stop, Value};

use crate::run::Run;
use crate::run::index::{Index, Table, is_long};

/// Whether a value is in a list, if an index can say. The slot keeps track of the lists.
pub fn is_member<'a>(
    [needle, list]: [Value<'a>; 2],
    policy: &Policy,
    slot: usize,
    run: &mut Run<'a>,
) -> Result<Option<bool>, Stop> {
    let (heap, class) = (run.heap, Class::of(needle));
    let Some(items) = list.as_array().filter(|items| is_long(items.len(), heap)) else { return Ok(None) };
    let is_scalar = class.is(Classes::SCALAR);
    let rule = || policy.rule(Op::In, &[class, Class::Array].map(|class| Operand::any(class, Classes::ANY)));
    if heap.has_verbatim() || !(is_scalar || rule() == Rule::Does(Behaviour::Structural)) {
        return Ok(None);
    }
    let index = run.index(slot, &[list], is_scalar.into(), |_| {
        let Some(len) = super::indexable(items.len(), heap) else { return Ok(None) };
        let alike =
            (0..len).zip(items).filter(|&(_, &item)| Class::of(item).is(Classes::SCALAR) == is_scalar);
        let entries = alike.map(|(position, &item)| Ok((heap.hash(item)?, position)));
        Ok(Some(Index { table: Table::new(entries.collect::<Result<_, Stop>>()?), groups: Vec::new() }))
    })?;
    let Some(index) = index else { return Ok(None) };
    for &position in index.table.get(heap.hash(needle)?) {
        if heap.charge(1).and_then(|()| heap.equal(needle, items[position as usize]))? {
            return Ok(Some(true));
        }
    }
    Ok(Some(false))
}
