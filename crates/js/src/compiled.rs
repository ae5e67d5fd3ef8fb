//! A compiled program, and running it.

use std::cell::Cell;

use jsonglot::internal::*;
use jsonglot::{Error, Input, Program, Session};
use jsonglot_eval::analyse::demand;
use jsonglot_value::{Heap, Limits, Name};
use serde_json::Value;

use crate::error::refused;
use crate::function::ORIGINALS;
use crate::inbox::{Message, Originals};
use crate::outbox::{self, Reply};
use crate::settings::Part;
use crate::tape::{AS_TEXT, HAS_VARIABLES, NO_INPUT, PRETTY, SEVERAL};
use crate::{abi, plan};

pub struct Compiled {
    pub program: Program,
    /// The fields that it demands, which a tape names by their numbers.
    names: Vec<Name>,
    has_functions: bool,
}

/// What a run needs, kept for the next.
struct Spare {
    session: Session,
    originals: Originals,
    text: String,
}

#[inline(always)]
fn with_spare<T>(work: impl FnOnce(&mut Spare) -> T) -> T {
    thread_local!(static SPARE: Cell<Option<Box<Spare>>> = const { Cell::new(None) });
    let mut spare = SPARE.take().unwrap_or_else(|| {
        Box::new(Spare { session: session(), originals: Originals::default(), text: String::new() })
    });
    let result = work(&mut spare);
    spare.session.release();
    SPARE.set(Some(spare));
    result
}

pub fn session() -> Session {
    let mut session = Session::new();
    session.cancel_when(|| abi::is_late());
    session
}

/// A heap for what is not a run's input. JavaScript has already held that to the limit on depth.
pub fn unbounded_heap() -> Heap {
    Heap::new(&Limits::default().depth(usize::MAX))
}

impl Compiled {
    /// It also gives the plans for writing an input, and a run's variables.
    pub fn new(program: Program) -> (Self, [Value; 2]) {
        let (mut names, has_functions) = (Vec::new(), !program.builder().library().functions.is_empty());
        let demands = [program.demand(), &demand::of_variables(program.unit())];
        let plans = demands.map(|demand| plan::describe(demand, &mut names));
        (Self { program, names, has_functions }, plans)
    }

    #[inline(always)]
    pub fn evaluate(&self, input: Message, variables: Message, flags: u32) -> Result<Reply, Error> {
        with_spare(|spare| match flags & HAS_VARIABLES {
            0 => self.run(spare, input, flags),
            _ => self.run_with(variables, spare, input, flags),
        })
    }

    #[inline(never)]
    fn run_with(
        &self,
        variables: Message,
        spare: &mut Spare,
        input: Message,
        flags: u32,
    ) -> Result<Reply, Error> {
        let heap = unbounded_heap();
        let variables = variables.read(&heap, &self.names, &[], &mut Originals::default());
        let variables = Part(variables.map_err(refused(&heap))?, &heap);
        let bound = variables.members().try_for_each(|(name, value)| {
            value.document().map(|document| _ = spare.session.bind(name, document))
        });
        let reply = bound.and_then(|()| self.run(spare, input, flags));
        variables.members().for_each(|(name, _)| _ = spare.session.unbind(name));
        reply
    }

    fn run(&self, spare: &mut Spare, input: Message, flags: u32) -> Result<Reply, Error> {
        let Spare { session, originals, text } = spare;
        originals.clear();
        // Custom functions find this run's originals in a global, and an outer run's wait here meanwhile.
        let exchange = |originals: &mut Originals| {
            if self.has_functions {
                ORIGINALS.with_borrow_mut(|current| std::mem::swap(current, originals));
            }
        };
        if flags & AS_TEXT != 0 {
            input.open(|_, given| given.clone_into(text));
            exchange(originals);
            let input = if flags & NO_INPUT == 0 { Input::Text(text) } else { Input::None };
            let output = session.run(&self.program, input);
            exchange(originals);
            return match output? {
                output if output.is_absent() => Ok(Reply::Absent),
                output if flags & PRETTY != 0 => outbox::text(|out| output.write_pretty(out)),
                output => outbox::text(|out| output.write_json(out)),
            };
        }
        let mut is_loaded = false;
        let mut load = |heap| {
            let value = input.read(heap, &self.names, &[], originals).map_err(refused(heap))?;
            exchange(originals);
            is_loaded = true;
            Ok(value)
        };
        let output = match flags & SEVERAL {
            0 => session.run_loaded(&self.program, |heap| load(heap).map(|value| (value, 0))).flatten(),
            _ => session.run_several_loaded(&self.program, load),
        };
        if is_loaded {
            exchange(originals);
        }
        output?.convert(|value, heap| outbox::value(value, heap, originals, None))
    }
}
