//! Folds.

use std::ops::ControlFlow::{Break, Continue};

use jsonglot_ir::{Fold, Span};
use jsonglot_value::{Gauge, Outcome, Stop, Value};

use super::walk::{Items, Walker};
use super::{Compiled, Compiler, node};
use crate::run::Run;
use crate::run::wait::Trail;

impl Compiler {
    #[inline(never)]
    pub(super) fn fold(&mut self, span: Span, fold: &Fold) -> Compiled {
        let accumulator = self.scopes.bind(fold.accumulator);
        let (walker, body) = self.walker(&fold.walk, |compiler| compiler.loop_body(&fold.body));
        let folder = Folder {
            walker,
            accumulator,
            start: self.value(&fold.start),
            body,
            waits: self.may_wait(&fold.body),
        };
        node(span, folder, |folder, run| match folder.walker.items(run)? {
            Continue(items) => folder.fold(run, items),
            Break(result) => Ok(result),
        })
    }
}

/// A compiled [`Fold`].
struct Folder {
    walker: Walker,
    accumulator: usize,
    start: Compiled,
    body: Compiled,
    /// Whether the body may wait for the host.
    waits: bool,
}

impl Folder {
    fn fold<'a>(&'a self, run: &mut Run<'a>, items: Items<'a>) -> Outcome<'a> {
        let (mut value, mut gauge, mut position) = (self.start.eval(run)?, Gauge::new(run.heap), 0);
        if let Some((count, Some(last))) = run.trail().filter(|_| self.waits).map(Trail::skip) {
            (position, value) = (count, last);
        }
        while position < items.values.len() {
            if gauge.is_due(run.heap) && !self.waits {
                (value, position, gauge) = self.ahead(run, items, position, value)?;
            } else {
                value = self.step(run, items, position, value)?;
                position += 1;
            }
        }
        Ok(value)
    }

    #[inline(always)]
    fn step<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        position: usize,
        value: Value<'a>,
    ) -> Outcome<'a> {
        self.walker.enter(run, items, position, items.values[position])?;
        run.set(self.accumulator, value);
        self.body.eval(run)
    }

    /// Runs the fold in regions for as long as freeing its garbage is worthwhile. Returns the accumulator and the
    /// position reached.
    #[inline(never)]
    fn ahead<'a>(
        &'a self,
        run: &mut Run<'a>,
        items: Items<'a>,
        mut position: usize,
        value: Value<'a>,
    ) -> Result<(Value<'a>, usize, Gauge), Stop> {
        let (results, gauge) = run.reclaiming(&[value], |run, results, _| {
            results[0] = self.step(run, items, position, results[0])?;
            position += 1;
            Ok(position == items.values.len())
        })?;
        Ok((results[0], position, gauge))
    }
}
