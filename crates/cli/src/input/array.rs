//! Noticing an array of records that is taken as one record, because `--items` was left out.

use std::fmt::Display;
use std::sync::Once;

use jsonglot_value::Demand;

use crate::failure::warn;

/// Warns, once, if a record is an array of objects and the rule treats it as an object.
///
/// Some dialects apply a name to each item of an array. There it warns only if the run gave a `verdict`, or failed: one
/// answer for the whole array, where one for each item was probably meant.
#[inline]
pub fn warn_of_array<P: Display>(record: &str, demand: &Demand, verdict: bool, place: impl FnOnce() -> P) {
    static WARNED: Once = Once::new();
    if record.strip_prefix('[').is_some_and(|items| items.trim_ascii_start().starts_with('{'))
        && demand.fields().iter().any(|field| field.name.as_str() != "length")
        && demand.positions == 0
        && (verdict || !demand.spreads)
    {
        WARNED.call_once(|| {
            let advice = "to take each item as a record, add --items";
            warn(format_args!("{}: this array of objects is taken as one record; {advice}", place()));
        });
    }
}
