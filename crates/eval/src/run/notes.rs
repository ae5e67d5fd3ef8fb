//! What a run records about its own effects, in order to know when a result may be reused.

use std::time::SystemTime;

use jsonglot_value::Value;

use super::index::Indexes;

/// The part of a run's state that has no values in it.
#[derive(Default)]
pub struct Notes {
    /// How many things have been done that must not be skipped or repeated, such as logging.
    pub effects: u64,
    /// Whether the run is evaluating something that the program itself might not. Effects are then only counted.
    pub is_speculating: bool,
    /// How many function values have been made.
    pub functions: u64,
    /// How many times a cell has been read, or a result used that depends on one.
    pub loads: u64,
    rare: Option<Box<Rare>>,
}

/// What few runs need.
#[derive(Default)]
pub struct Rare {
    pub now: Option<SystemTime>,
    pub indexes: Indexes,
    /// Whether each cell has been read.
    loaded: Vec<bool>,
    /// How many times a cell has been stored to after it was read.
    overwrites: usize,
    /// How many times cells have been freed. It is part of a new cell's name, so that no name comes twice.
    generation: u64,
}

/// A cell's name is its position plus this times its generation.
const GENERATION: u64 = 1 << 32;

/// The position of the cell with this name.
pub fn position(cell: Value<'_>) -> Option<usize> {
    Some((cell.as_float()? as u64 % GENERATION) as usize)
}

impl Notes {
    pub fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    /// The name of one more cell.
    pub fn add_cell(&mut self) -> Value<'static> {
        let Rare { loaded, generation, .. } = self.rare();
        loaded.push(false);
        Value::float((*generation * GENERATION + loaded.len() as u64 - 1) as f64)
    }

    /// Notes that only the first cells are left.
    pub fn keep_cells(&mut self, count: usize) {
        if let Some(rare) = self.rare.as_mut().filter(|rare| rare.loaded.len() > count) {
            rare.loaded.truncate(count);
            // A name must be a whole number that a double holds.
            rare.generation = (rare.generation + 1) % (1 << 20);
            rare.overwrites += usize::from(rare.generation == 0);
        }
    }

    pub fn load(&mut self, position: usize) {
        self.loads += 1;
        self.rare().loaded.get_mut(position).into_iter().for_each(|loaded| *loaded = true);
    }

    pub fn store(&mut self, position: usize) {
        let rare = self.rare();
        rare.overwrites += usize::from(rare.loaded.get(position) == Some(&true));
    }
}

/// The counts at the start of working something out.
#[derive(Clone, Copy)]
pub struct Watch {
    effects: u64,
    loads: u64,
}

/// How long a result stays valid: for ever if `None`, or else while the count of overwritten cells equals this.
#[derive(Clone, Copy)]
pub struct Stamp(Option<usize>);

impl Stamp {
    /// The stamp that a value was made from.
    pub fn of(value: Value<'_>) -> Self {
        Self(value.as_float().map(|overwrites| overwrites as usize))
    }
}

impl From<Stamp> for Value<'_> {
    fn from(Stamp(overwrites): Stamp) -> Self {
        overwrites.map_or(Value::NULL, Value::count)
    }
}

impl Notes {
    pub fn watch(&self) -> Watch {
        Watch { effects: self.effects, loads: self.loads }
    }

    /// The stamp for what has been worked out since a watch began, unless that had an effect.
    pub fn stamp(&mut self, watch: Watch) -> Option<Stamp> {
        (self.effects == watch.effects)
            .then(|| Stamp((self.loads != watch.loads).then(|| self.rare().overwrites)))
    }

    /// Whether a result is still valid. If it depends on cells, so does whatever uses it, and that is recorded.
    pub fn is_current(&mut self, Stamp(overwrites): Stamp) -> bool {
        overwrites.is_none_or(|overwrites| {
            self.loads += 1;
            overwrites == self.rare().overwrites
        })
    }
}
