//! Membership in a list that is searched again and again.

use jsonglot_ir::facts::{Behaviour, Class, Classes, Operand, Rule};
use jsonglot_ir::{Op, Policy};
use jsonglot_value::{Stop, Value};

use crate::run::Run;
use crate::run::index::{Subject, is_long};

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
    let subject = Subject { slot, values: &[list], signature: is_scalar.into(), is_positional: false };
    let index = run.index(&subject, |_, positions, _| {
        if !super::is_affordable(items.len(), heap) {
            return Ok(None);
        }
        let alike = positions.filter(|&at| Class::of(items[at]).is(Classes::SCALAR) == is_scalar);
        alike.map(|at| Ok((heap.hash(items[at])?, at as u32))).collect::<Result<_, _>>().map(Some)
    })?;
    let Some(table) = index.as_ref().map(|index| &index.table) else { return Ok(None) };
    for &place in table.get(heap.hash(needle)?).into_iter().flatten() {
        if heap.charge(1).and_then(|()| heap.equal(needle, items[table.position(place)]))? {
            return Ok(Some(true));
        }
    }
    Ok(Some(false))
}
