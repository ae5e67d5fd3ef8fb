//! A demand as `lib/engine/plan.ts` reads it.

use jsonglot_value::{Demand, Extent, Name};
use serde_json::{Value, json};

/// The names of the plan's fields are added to `names`. A tape gives them by their positions there.
pub fn describe(demand: &Demand, names: &mut Vec<Name>) -> Value {
    if demand.extent == Extent::Whole {
        return Value::Null;
    }
    let fields = demand.fields().iter().map(|field| {
        names.push(field.name.clone());
        vec![field.name.as_str().into(), (names.len() - 1).into(), describe(&field.demand, names)]
    });
    let fields: Value = fields.collect::<Vec<Vec<Value>>>().into();
    // An object that is likely to be written need not be copied either, as the result can have the original.
    let mut plan = json!({"isKept": demand.extent > Extent::Parts, "spreads": demand.spreads});
    plan["fields"] = fields;
    for (key, inner) in [("members", &demand.members), ("items", &demand.items)] {
        inner.iter().for_each(|inner| plan[key] = describe(inner, names));
    }
    if demand.positions != u64::MAX {
        plan["positions"] = (0..64).filter(|position| demand.positions >> position & 1 != 0).collect();
    }
    plan
}
