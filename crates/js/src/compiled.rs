//! A compiled program, and running it.

use std::cell::Cell;
use std::sync::Arc;

use jsonglot::internal::*;
use jsonglot::{Error, Input, Limit, Program, Session};
use jsonglot_eval::analyse::demand;
use jsonglot_value::{Heap, Limits, Name, Value};

use crate::command::Subject;
use crate::error::refused;
use crate::function::Context;
use crate::inbox::Message;
use crate::outbox::{self, Reply};
use crate::tape::{ARRAY, AS_TEXT, HAS_VARIABLES, MAY_WAIT, NO_INPUT, PRETTY, SEVERAL, TEXT};
use crate::{abi, plan};

#[derive(Clone)]
pub struct Compiled {
    pub program: Program,
    pub frontend: &'static dyn Frontend,
    /// The fields that it demands, which a tape names by their numbers.
    names: Arc<[Name]>,
}

thread_local!(static SPARE: Cell<Option<Box<Session>>> = const { Cell::new(None) });

/// A session that is kept for the next run when this one is done with it.
pub struct Spare(Option<Box<Session>>);

impl Spare {
    #[inline(always)]
    pub fn take() -> Self {
        Self(SPARE.take())
    }

    #[inline(always)]
    pub fn session(&mut self) -> &mut Session {
        self.0.get_or_insert_with(|| Box::new(session()))
    }
}

impl Drop for Spare {
    #[inline(always)]
    fn drop(&mut self) {
        self.session().release();
        SPARE.set(self.0.take());
    }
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
    /// Hands a program to JavaScript, with what `lib/engine/compiled.ts` needs to know of it.
    pub fn send(program: Program) -> Reply {
        let (frontend, mut names) = (program.builder().frontend(), Vec::new());
        let (input, variables) = demand::of_host(program.unit());
        outbox::compose(|tape| {
            tape.put(ARRAY, 7);
            tape.string(TEXT, program.dialect());
            // JavaScript finds these limits reached by itself.
            for limit in [Limit::Time, Limit::Depth, Limit::Memory] {
                tape.string(TEXT, frontend.limit_code(limit).unwrap_or_default());
            }
            plan::describe(&input, &mut names, tape);
            tape.put(ARRAY, variables.len());
            for ((name, _), demand) in program.unit().variables.iter().zip(&variables) {
                tape.put(ARRAY, 2);
                tape.string(TEXT, name);
                plan::describe(demand, &mut names, tape);
            }
            tape.number(
                Subject::Program(Self { program, frontend, names: names.into() }).into_address() as f64
            );
        })
    }

    #[inline(always)]
    pub fn load<'a>(
        &'a self,
        input: Message,
        variables: Message,
        flags: u32,
        heap: &'a Heap,
    ) -> Result<Given<'a>, Error> {
        let input = input.read(heap, &self.names).map_err(refused(heap))?;
        Ok(Given {
            is_several: flags & SEVERAL != 0,
            variables: self.variables(variables, flags, heap)?,
            ..Given::input(input)
        })
    }

    #[inline(always)]
    fn variables<'a>(
        &'a self,
        variables: Message,
        flags: u32,
        heap: &'a Heap,
    ) -> Result<&'a [Value<'a>], Error> {
        if flags & HAS_VARIABLES == 0 {
            return Ok(&[]);
        }
        Ok(variables.read(heap, &self.names).map_err(refused(heap))?.as_plain_array().unwrap_or_default())
    }

    #[inline(always)]
    pub fn evaluate(&self, input: Message, variables: Message, flags: u32) -> Result<Reply, Error> {
        if flags & AS_TEXT != 0 {
            return self.evaluate_text(input, variables, flags);
        }
        let (mut spare, context) = (Spare::take(), Context::new(self.frontend, flags & MAY_WAIT != 0));
        let load = |heap| self.load(input, variables, flags, heap);
        let reply = spare.session().run_given(&self.program, Some(&context), load)?.and_then(|output| {
            if let Some(truth) = output.as_bool() {
                return Ok(truth.into());
            }
            output.convert(|value, heap| {
                let give_up = &mut |_| Err(context.give_up(heap));
                outbox::value(value, heap, if context.gives_up { Some(give_up) } else { None })
            })
        });
        if context.has_given_up.get() { Ok(Reply::Waiting) } else { reply }
    }

    #[inline(never)]
    fn evaluate_text(&self, input: Message, variables: Message, flags: u32) -> Result<Reply, Error> {
        let (mut spare, text) = (Spare::take(), input.open(|_, text| text.to_owned()));
        let output = spare.session().run_given(&self.program, None, |heap| {
            let text = if flags & NO_INPUT == 0 { Input::Text(&text) } else { Input::None };
            let (input, size) = text.load_for(self.program.demand(), heap)?;
            Ok(Given { size, variables: self.variables(variables, flags, heap)?, ..Given::input(input) })
        });
        match output.flatten()? {
            output if output.is_absent() => Ok(Reply::Absent),
            output if flags & PRETTY != 0 => outbox::text(|out| output.write_pretty(out)),
            output => outbox::text(|out| output.write_json(out)),
        }
    }
}
