//! ECMAScript regular expressions as values.
//!
//! A pattern runs on the `regex` crate, in time linear in the text, unless it has lookaround or a back-reference,
//! or is too large with its counted repetitions written out. Those run on a backtracking engine that gives up when
//! the run's steps would not pay for more.

mod backtrack;
mod ranges;
mod translate;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use jsonglot_value::{Heap, Opaque, Outcome, Stop};

use backtrack::Backtracker;

/// The most memory that one compiled pattern may take.
const SIZE_LIMIT: usize = 4 << 20;
/// The most atoms for which the linear engine is tried.
const MOST_ATOMS: usize = 2048;

/// A compiled regular expression.
pub struct Pattern {
    source: String,
    flags: String,
    engine: Engine,
    /// The name of each group, from the first.
    names: Vec<Option<String>>,
    /// About how many states it has.
    size: usize,
}

enum Engine {
    Linear(regex::Regex),
    Backtracking(Box<Backtracker>),
}

/// Where a pattern matched.
pub struct Match {
    /// The bytes of the whole match.
    pub range: Range<usize>,
    /// The bytes of each group, from the first, if it took part.
    pub groups: Vec<Option<Range<usize>>>,
}

/// The function value of a pattern. It is compiled once a run, and is a failure without a code if it is invalid.
/// The flags `i`, `m`, `s`, `u` and `y` have their effect; `d` and `g` have none.
pub fn compile<'a>(source: &str, flags: &str, heap: &'a Heap) -> Outcome<'a> {
    heap.charge(16)?;
    let code = heap.remember(format!("/{}/{flags}/{source}", flags.len()), || {
        heap.charge(source.len())?;
        let invalid = |why| heap.fail(format!("invalid regular expression: {why}"));
        let mut translation = translate::translate(source, flags, false).map_err(invalid)?;
        let size = translation.size.min(MOST_ATOMS.max(source.len()));
        heap.charge(10_000 + 400 * size + translation.pattern.len())?;
        heap.hold(32_768 + 256 * size)?;
        let engine = heap.with_stack(|| {
            if !translation.backtracks && translation.size <= size {
                match regex::RegexBuilder::new(&translation.pattern).size_limit(SIZE_LIMIT).build() {
                    Err(regex::Error::CompiledTooBig(_)) => heap.charge(SIZE_LIMIT / 4)?,
                    built => return built.map(Engine::Linear).map_err(|error| invalid(last_line(&error))),
                }
            }
            if !translation.backtracks {
                translation = translate::translate(source, flags, true).map_err(invalid)?;
            }
            // The translation is valid, so what is left to go wrong is size, or lookbehind of varying length.
            let built = Backtracker::new(&translation).map_err(|error| invalid(last_line(&error)))?;
            Ok(Engine::Backtracking(Box::new(built)))
        })?;
        Ok(Arc::new(Pattern {
            source: source.into(),
            flags: flags.into(),
            engine,
            names: translation.names,
            size,
        }))
    })?;
    heap.function(code, &[])
}

fn last_line(error: &dyn fmt::Display) -> String {
    error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").into()
}

impl Pattern {
    /// The name of each group, from the first.
    pub fn names(&self) -> &[Option<String>] {
        &self.names
    }

    /// Whether the pattern matches anywhere in a text.
    pub fn is_match(&self, text: &str, heap: &Heap) -> Result<bool, Stop> {
        match &self.engine {
            Engine::Linear(regex) if !self.is_sticky() => self.search(text, 0, heap, || regex.is_match(text)),
            _ => Ok(self.find(text, 0, heap)?.is_some()),
        }
    }

    /// The first match that starts at or after a byte.
    pub fn find(&self, text: &str, start: usize, heap: &Heap) -> Result<Option<Match>, Stop> {
        if !text.is_char_boundary(start) {
            return Ok(None);
        }
        let ranges: Option<Vec<_>> = match &self.engine {
            Engine::Linear(regex) if self.names.is_empty() => {
                self.search(text, start, heap, || regex.find_at(text, start))?.map(|m| vec![Some(m.range())])
            }
            Engine::Linear(regex) => self
                .search(text, start, heap, || regex.captures_at(text, start))?
                .map(|found| found.iter().map(|group| group.map(|g| g.range())).collect()),
            Engine::Backtracking(backtracker) => backtracker.find(text, start, heap)?,
        };
        let found = ranges.and_then(|mut groups| Some(Match { range: groups.remove(0)?, groups }));
        Ok(found.filter(|found| !self.is_sticky() || found.range.start == start))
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

    fn is_sticky(&self) -> bool {
        self.flags.contains('y')
    }

    /// Does a linear search and pays for it: one pass over the text in advance, and a long one's time as well.
    fn search<T>(
        &self,
        text: &str,
        start: usize,
        heap: &Heap,
        search: impl FnOnce() -> T,
    ) -> Result<T, Stop> {
        let worst = (text.len() - start).saturating_mul(self.size + 1);
        heap.charge(32 + self.names.len() + if start == 0 { worst / 16 } else { 0 })?;
        if worst < 4096 { Ok(search()) } else { timed(worst, heap, search) }
    }
}

/// The engines do not say how much work they did, so it is charged by its time, up to the steps of its worst case.
fn timed<T>(worst: usize, heap: &Heap, work: impl FnOnce() -> T) -> Result<T, Stop> {
    let began = Instant::now();
    let result = work();
    heap.charge(usize::try_from(began.elapsed().as_nanos() / 8).unwrap_or(worst).min(worst)).map(|()| result)
}

impl Opaque for Pattern {}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/{}", self.source, self.flags)
    }
}
