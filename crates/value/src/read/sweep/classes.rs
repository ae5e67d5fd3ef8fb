//! The table that a sweep looks each byte up in.

use std::sync::OnceLock;

use crate::Demand;

/// What a byte is to the grammar. There are sixteen, so that four masks tell them all.
#[derive(Clone, Copy)]
pub enum Class {
    Other,
    Quote,
    Backslash,
    /// A control character that is not white space.
    Control,
    Space,
    /// White space that a string cannot hold.
    Break,
    Comma,
    Colon,
    Opener,
    Closer,
    Zero,
    Nonzero,
    Minus,
    Point,
    /// A letter that may follow a backslash with no more ado.
    Escapable,
}

/// How many of a name's first bytes a string must match to be a landmark.
pub const PREFIX: usize = 4;

/// For each ASCII byte, its [`Class`], and above that a bit for each of the first places at which some name has it.
/// The last entry stands for all other bytes too.
#[derive(Debug)]
pub struct Classes(pub [u8; 128]);

impl Classes {
    /// The table with no names.
    pub const PLAIN: Self = {
        let (mut table, mut byte) = ([0; 128], 0);
        while byte < table.len() {
            table[byte] = match byte as u8 {
                b'"' => Class::Quote,
                b'\\' => Class::Backslash,
                b' ' => Class::Space,
                b'\n' | b'\r' | b'\t' => Class::Break,
                ..b' ' => Class::Control,
                b',' => Class::Comma,
                b':' => Class::Colon,
                b'[' | b'{' => Class::Opener,
                b']' | b'}' => Class::Closer,
                b'0' => Class::Zero,
                b'1'..=b'9' => Class::Nonzero,
                b'-' => Class::Minus,
                b'.' => Class::Point,
                b'b' | b'f' | b'n' | b'r' | b't' | b'/' => Class::Escapable,
                _ => Class::Other,
            } as u8;
            byte += 1;
        }
        Self(table)
    };

    /// Adds a name.
    pub fn add(&mut self, name: &str) {
        // In a text, a quote follows the name, and anything may follow that.
        let mut start = name.bytes().chain([b'"']);
        for bit in (0..PREFIX).map(|place| 0x10 << place) {
            match start.next() {
                Some(byte) => self.0[usize::from(byte.min(127))] |= bit,
                None => self.0.iter_mut().for_each(|entry| *entry |= bit),
            }
        }
    }
}

/// The table with all the names in a demand, made when it is first needed. A clone starts afresh, as it may be changed.
#[derive(Debug)]
pub struct LazyClasses(OnceLock<Box<Classes>>);

impl LazyClasses {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    #[inline(always)]
    pub fn get(&self, demand: &Demand) -> &Classes {
        self.0.get_or_init(|| {
            let (mut classes, mut left) = (Box::new(Classes::PLAIN), vec![demand]);
            while let Some(demand) = left.pop() {
                demand.fields().iter().for_each(|field| classes.add(field.name.as_str()));
                left.extend(demand.parts());
            }
            classes
        })
    }
}

impl Default for LazyClasses {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for LazyClasses {
    fn clone(&self) -> Self {
        Self::new()
    }
}
