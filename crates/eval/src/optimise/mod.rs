//! The optimiser's passes, one in each file. None changes a result or which error is raised.

mod compared;
pub mod fold_constants;
mod inline_lets;
mod remember_invariants;
mod take_first;

use jsonglot_ir::Unit;
use jsonglot_value::Limits;

/// Runs all the passes. Folding constants stays within the limits.
pub fn optimise(unit: &mut Unit, limits: &Limits) {
    inline_lets::apply(unit);
    fold_constants::apply(unit, limits);
    take_first::apply(&mut unit.body);
    remember_invariants::apply(unit);
}
