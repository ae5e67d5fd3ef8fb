//! Expressions whose values are remembered.

use jsonglot_ir::{Expr, Keeps, Memo, Span};
use jsonglot_value::{Kind, Object, Outcome, Value};

use super::{Compiled, Compiler, Place, Read, node};
use crate::run::Run;
use crate::run::index::is_long;
use crate::run::notes::Stamp;

/// A compiled [`Node::Once`](jsonglot_ir::Node::Once).
pub(super) struct Once {
    value: Compiled,
    keeps: Keeps,
    /// The slots of the locals that it reads.
    reads: Box<[usize]>,
    /// The slot that holds the cache entry: an array of the value, its stamp, and the values of the locals that it
    /// read.
    slot: usize,
    /// Whether that slot is in the outermost frame, where all calls share it. Otherwise each call has its own, which a
    /// nested call cannot overwrite.
    is_shared: bool,
}

impl Compiler {
    #[inline(never)]
    pub(super) fn once(&mut self, span: Span, memo: &Memo, value: &Expr) -> Compiled {
        let value = self.branch(value, Place::Inner);
        let is_shared =
            memo.keeps == Keeps::Large || !memo.reads.iter().any(|&local| self.scopes.is_own(local));
        let slot = if is_shared { self.scopes.add_outermost() } else { self.scopes.add() };
        let reads = memo.reads.iter().filter_map(|&local| self.scopes.slot(local)).collect();
        self.weight += memo.reads.len();
        let once = Once { value, keeps: memo.keeps, reads, slot, is_shared };
        match &once.value {
            // Most paths are followed sooner than their values are looked up.
            &Compiled::Read(Read { slot, ref steps, lookup, span, .. }) if !steps.is_empty() => {
                Compiled::Read(Read { slot, steps: steps.clone(), lookup, span, once: Some(Box::new(once)) })
            }
            _ => node(span, once, Once::eval),
        }
    }
}

impl Once {
    pub fn eval<'a>(&'a self, run: &mut Run<'a>) -> Outcome<'a> {
        let at = if self.is_shared { self.slot } else { run.base + self.slot };
        if let Some([value, stamp, read @ ..]) = run.stack[at].as_array()
            && self.reads.iter().zip(read).all(|(&slot, &read)| run.get(slot).is(read))
            && run.notes.is_current(Stamp::of(*stamp))
        {
            return Ok(*value);
        }
        let (watch, functions) = (run.notes.watch(), run.notes.functions);
        let value = self.value.eval(run)?;
        let is_kept = match self.keeps {
            Keeps::Anything => true,
            Keeps::Scalars => value.kind() <= Kind::Text,
            Keeps::Large => {
                let len = || value.array_len().or(value.as_object().map(Object::len));
                value.held().is_some() || len().is_some_and(|len| is_long(len, run.heap))
            }
        };
        let Some(stamp) = run.notes.stamp(watch).filter(|_| is_kept) else { return Ok(value) };
        // A function equals only itself, so reusing a newly created one would change comparisons.
        let is_data =
            |run: &mut Run<'a>| run.heap.holds_throughout(value, |part| part.as_function().is_none());
        if run.notes.functions == functions
            || value.kind() <= Kind::Text
            || run.attempt(is_data)? == Some(true)
        {
            let mut remembered = run.heap.list(2 + self.reads.len())?;
            remembered.extend(&[value, Value::from(stamp)])?;
            self.reads.iter().try_for_each(|&slot| remembered.push(run.get(slot)))?;
            run.stack[at] = Value::array(remembered.finish());
        }
        Ok(value)
    }
}
