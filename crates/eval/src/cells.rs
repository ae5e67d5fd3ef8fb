//! Mutable cells. A lambda that captures a cell sees what is stored in it later, such as the lambda itself.
//!
//! A cell is only ever held in a local, and is written only within the call that made it.

use jsonglot_ir::Leaf;

use crate::ops::first;

pub use crate::run::notes::position;

/// Gives a new cell that holds its operand, or no value.
pub static NEW: Leaf =
    Leaf::hosted("new-cell", |operands, host| host.new_cell(first::<1>(operands)[0])).copying_all();

/// `cell`: gives what it holds.
pub static LOAD: Leaf = Leaf::hosted("load", |operands, host| Ok(host.load(first::<1>(operands)[0])));

/// `cell, value`: puts the value in the cell, and gives it.
pub static STORE: Leaf = Leaf::hosted("store", |operands, host| {
    let [cell, value] = first(operands);
    host.store(cell, value);
    Ok(value)
})
.copying_all();

/// Whether a leaf makes a cell or stores to one.
pub(crate) fn changes(leaf: &Leaf) -> bool {
    [&NEW, &STORE].iter().any(|own| own.name() == leaf.name())
}
