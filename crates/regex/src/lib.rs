//! ECMAScript's regular expressions, as values that a program can hold.
//!
//! `parse` turns a pattern into a `tree`. `linear` translates that for `regex-automata`, which runs in time linear in
//! the text. A pattern that it cannot run, such as one with lookaround, is compiled to `instructions` for our own
//! engine in `backtrack`. Either way, a search counts against the run's step limit.
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot` or on a
//! dialect's crate.
//!
//! ```
//! use jsonglot_regex::{Pattern, compile};
//!
//! let heap = jsonglot_value::Heap::default();
//! let price = compile(r"(?<=\$)\d+", "", &heap).unwrap().as_opaque::<Pattern>().unwrap();
//! assert_eq!(price.find("2 for $15", 0, &heap).unwrap().unwrap().range, 7..9);
//! ```

mod backtrack;
mod class;
mod instructions;
mod linear;
mod parse;
mod starts;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use jsonglot_value::{Heap, Opaque, Outcome, Stop};

use backtrack::Backtracker;
pub use class::take_properties_from;
use linear::Linear;

/// The most atoms that counted repetitions may come to and still be written out, as linear time requires.
const MOST_ATOMS: usize = 2048;

/// The automata would add a tenth to a web page's download, and backtracking that remembers is linear too.
const HAS_AUTOMATA: bool = !cfg!(target_family = "wasm");

/// A compiled regular expression.
pub struct Pattern {
    source: String,
    flags: String,
    /// At least one of the two engines is there. With both, the first finds where a match starts, and the second the rest.
    linear: Option<Box<Linear>>,
    backtracker: Option<Backtracker>,
    /// The name of each group, from the first.
    names: Vec<Option<String>>,
}

/// Where a pattern matched.
pub struct Match {
    /// The bytes of the whole match.
    pub range: Range<usize>,
    /// The bytes of each group, from the first, if it took part.
    pub groups: Vec<Option<Range<usize>>>,
}

/// The function value of a pattern. It is remembered once compiled, and is a failure without a code if it is invalid.
/// The flags `i`, `m`, `s`, `u` and `y` have their effect; `d` and `g` have none.
pub fn compile<'a>(source: &str, flags: &str, heap: &'a Heap) -> Outcome<'a> {
    heap.charge(16)?;
    let code = heap.remember(format!("/{}/{flags}/{source}", flags.len()), |heap| {
        let before = heap.used();
        heap.charge(1_000 + 100 * source.len())?;
        heap.hold(1_024 + 256 * source.len())?;
        let pattern = heap.with_stack(|| {
            let tree = parse::parse(source, flags, heap)?;
            let is_small = tree.size <= MOST_ATOMS.max(source.len());
            if is_small {
                heap.charge(50 * tree.size).and_then(|()| heap.hold(256 * tree.size))?;
            }
            let linear = if is_small && HAS_AUTOMATA { Linear::new(&tree, heap)? } else { None };
            let backtracker = (linear.is_none() || tree.root.has_subtle_rounds())
                .then(|| Backtracker::new(&tree, is_small));
            let linear = linear.map(Box::new);
            Ok(Pattern { source: source.into(), flags: flags.into(), linear, backtracker, names: tree.names })
        })?;
        Ok((Arc::new(pattern), heap.used().saturating_sub(before)))
    })?;
    heap.function(code, &[])
}

fn invalid(why: impl fmt::Display, heap: &Heap) -> Stop {
    heap.fail(format!("invalid regular expression: {why}"))
}

impl Pattern {
    /// The name of each group, from the first. Of groups with one name, at most one takes part in a match.
    pub fn names(&self) -> &[Option<String>] {
        &self.names
    }

    /// Whether the pattern matches anywhere in a text.
    pub fn is_match(&self, text: &str, heap: &Heap) -> Result<bool, Stop> {
        match self.linear() {
            Some(linear) => linear.is_match(text, self.is_sticky(), heap),
            None => Ok(self.find(text, 0, heap)?.is_some()),
        }
    }

    /// The first match that starts at or after a byte.
    pub fn find(&self, text: &str, start: usize, heap: &Heap) -> Result<Option<Match>, Stop> {
        if !text.is_char_boundary(start) {
            return Ok(None);
        }
        let (start, is_sticky) = match self.linear() {
            None => (start, self.is_sticky()),
            Some(linear) => match linear.find(text, start, self.is_sticky(), heap)? {
                Some(found) if self.backtracker.is_some() => (found.range.start, true),
                found => return Ok(found),
            },
        };
        self.backtracker.as_ref().map_or(Ok(None), |engine| engine.find(text, start, is_sticky, heap))
    }

    /// The matches in turn. After an empty one, the search goes on a character later.
    pub fn find_all<'t>(
        &'t self,
        text: &'t str,
        heap: &'t Heap,
    ) -> impl Iterator<Item = Result<Match, Stop>> + 't {
        let mut next = Some(0);
        std::iter::from_fn(move || {
            let found = self.find(text, next.take()?, heap).transpose()?;
            next = found.as_ref().ok().map(|found| match found.range.end {
                end if found.range.is_empty() => end + text[end..].chars().next().map_or(1, char::len_utf8),
                end => end,
            });
            Some(found)
        })
    }

    /// Testing `HAS_AUTOMATA` again here lets the linker drop the automata.
    fn linear(&self) -> Option<&Linear> {
        self.linear.as_deref().filter(|_| HAS_AUTOMATA)
    }

    fn is_sticky(&self) -> bool {
        self.flags.contains('y')
    }
}

impl Opaque for Pattern {}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/{}", self.source, self.flags)
    }
}
