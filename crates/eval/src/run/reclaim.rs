//! Running a loop in regions, so that its garbage is freed.

use std::marker::PhantomData;

use jsonglot_value::{Gauge, List, Roots, Round, Stop, Then, Value};

use super::{CELL_BYTES, Run};
use crate::ops::first;

/// The last iteration's locals are still on the stack, so it takes this many iterations to see how much of a region
/// really survives.
const MIN_ITERATIONS: usize = 8;

/// After a move, a list that grows in place is copied twice to get room again, which alone can use up a round's allowance.
/// So once a round has been too short, the later ones are allowed this many times as much.
const AFTER_SHORT_ROUND: usize = 3;

/// Lets a closure that works for any `'r` use what lasts for `'a`.
pub type Within<'r, 'a> = PhantomData<&'r &'a ()>;

impl<'a> Run<'a> {
    /// Runs iterations of a loop in regions. Each call of `turn` updates the results and returns whether the loop is
    /// done. If there is little garbage it may stop early. Returns the results so far, and a gauge for the rest of the
    /// loop.
    #[cold]
    pub fn reclaiming(
        &mut self,
        results: &[Value<'a>],
        mut turn: impl for<'r> FnMut(&mut Run<'r>, &mut List<'r, Value<'r>>, Within<'r, 'a>) -> Result<bool, Stop>,
    ) -> Result<(&'a [Value<'a>], Gauge), Stop> {
        let (heap, older_cells, mut fault) = (self.heap, self.cells.len(), None);
        let roots = self.roots(heap.copy(results)?, older_cells)?;
        let mut factor = 1;
        let (roots, gauge) = heap.in_regions(roots, |Round { heap, roots, allowance, .. }| {
            let mut run = Run::new(heap, 0, self.services)?;
            run.context = self.context;
            (run.base, run.calls, run.notes) = (self.base, self.calls, std::mem::take(&mut self.notes));
            let mut results = heap.list(0)?;
            let turns = run.restore(roots).and_then(|so_far| {
                results = heap.list(so_far.len() + so_far.len() / 2 + 1)?;
                results.extend(so_far)?;
                let mut gauge = Gauge::allowing(factor * allowance, heap);
                for count in 1.. {
                    if turn(&mut run, &mut results, PhantomData)? {
                        break;
                    } else if gauge.is_due(heap) {
                        if count >= MIN_ITERATIONS {
                            return Ok(Then::AgainIfWorthwhile);
                        }
                        factor = AFTER_SHORT_ROUND;
                        return Ok(Then::Again);
                    }
                }
                Ok(Then::Leave)
            });
            (self.blamed, self.notes) = (run.blamed, std::mem::take(&mut run.notes));
            // The program may catch this failure, so the cells and the thrown value must survive the region.
            let then = turns.or_else(|stop| {
                fault = Some(heap.catch(stop)?);
                Ok(Then::Leave)
            })?;
            Ok((run.roots(results.finish(), older_cells)?, then))
        })?;
        let results = self.restore(roots)?;
        fault.map_or(Ok((results, gauge)), |fault| Err(heap.stop(fault)))
    }

    /// All the values of the run. The cells after the first `older` were made in the loop.
    fn roots(&self, results: &'a [Value<'a>], older: usize) -> Result<Roots<'a>, Stop> {
        let (heap, (older, newer)) = (self.heap, self.cells.split_at(older));
        heap.charge((self.stack.len() + self.cells.len()) / 4)?;
        let parts = [Value::array(results), heap.array(older)?, heap.array(self.thrown.as_slice())?];
        Ok(Roots {
            results: heap.copy(&parts)?,
            for_functions: heap.copy(newer)?,
            others: heap.copy(&self.stack)?,
        })
    }

    /// Restores the state that [`Run::roots`] saved, and returns the results.
    fn restore(&mut self, roots: Roots<'a>) -> Result<&'a [Value<'a>], Stop> {
        let [results, older, thrown] = first(roots.results).map(|part| part.as_array().unwrap_or_default());
        self.heap.hold(roots.for_functions.len() * CELL_BYTES)?;
        self.cells = [older, roots.for_functions].concat();
        self.notes.keep_cells(self.cells.len());
        self.thrown = thrown.first().copied();
        self.stack.truncate(0);
        self.stack.extend(roots.others).map(|()| results)
    }
}
