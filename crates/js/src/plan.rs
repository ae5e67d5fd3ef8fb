//! A demand as `lib/engine/plan.ts` reads it.

use jsonglot_value::{Demand, Extent, Name};

use crate::outbox::Tape;
use crate::tape::{ABSENT, ARRAY, TEXT};

/// The names of the plan's fields are added to `names`. A tape gives them by their positions there.
pub fn describe(demand: &Demand, names: &mut Vec<Name>, tape: &mut Tape) {
    let hold = match demand.extent {
        Extent::Parts => 0,
        Extent::Kept | Extent::Written => 1,
        Extent::Fetched | Extent::Whole => 2,
    };
    tape.put(ARRAY, 6 + 3 * demand.fields().len());
    for number in [hold, demand.spreads.into(), demand.positions as u32, (demand.positions >> 32) as u32] {
        tape.number(number.into());
    }
    for inner in [&demand.members, &demand.items] {
        match inner {
            Some(inner) => describe(inner, names, tape),
            None => tape.put(ABSENT, 0),
        }
    }
    for field in demand.fields() {
        tape.string(TEXT, field.name.as_str());
        tape.number(names.len() as f64);
        names.push(field.name.clone());
        describe(&field.demand, names, tape);
    }
}
