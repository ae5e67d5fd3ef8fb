//! Translation between dialects, none of which it knows.
//!
//! This crate is internal to jsonglot and its API may change in any release: depend on `jsonglot`.
//!
//! The source's IR is read from the leaves up. Each part becomes a *term*: a [`Form`] for the target's emitter, the
//! values on which the two agree, and the *gaps* where they may not. Gaps are found by comparing what the source's
//! policies declare with what the target's do, class by class. The operator above may close a gap, as a condition
//! does that takes null and no value alike. A *guard* may close it too. What is left at the top is the caveats.
//!
//! Throughout, *ours* is what the source gives and *theirs* is what the target gives.

mod caveat;
mod compare;
mod guard;
mod job;
mod leaf;
mod logic;
mod loops;
mod names;
mod operation;
mod paraphrase;
mod path;
mod read;
mod term;
mod uses;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use jsonglot_api::Program;
use jsonglot_api::internal::*;
use jsonglot_eval::analyse::kinds::Kinds;
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{Error, ErrorKind, Expr, Form, Head, Local, Node, Span, Unit};
use jsonglot_value::{Constant, Heap};

use crate::job::{Job, Variables};
use crate::term::Term;
use crate::uses::Uses;

/// A program in another dialect.
pub struct Translated {
    /// Its text, in JSON if the dialect is JSON.
    pub text: String,
    /// The options that it must be compiled with.
    pub options: Options,
    /// Where it may give another answer. Without any, it is exact for every input of the original's shape.
    pub caveats: Vec<Error>,
}

/// Translates a program. Guards are added if they are asked for, or if the program has a shape for its input. All of
/// the work counts against the program's limits.
pub fn translate(
    program: &Program,
    into: &'static dyn Frontend,
    target: &'static Target,
    guards: bool,
) -> Result<Translated, Error> {
    let builder = program.builder();
    let guards = guards || builder.shape().is_some();
    let job = Job { program, into, target, guards, budget: Heap::new(&builder.current_limits()) };
    let mut unit = builder.lower(program.source())?.unit;
    job.translate(&unit).or_else(|refusal| {
        // What the target cannot say may be a constant, which it can.
        job.spend(1)?;
        jsonglot_eval::fold_constants(&mut unit, job.budget.limits());
        job.translate(&unit).or_else(|_| job.spend(1).and(Err(refusal)))
    })
}

/// A term, or why there is none.
type Read<T = Term> = Result<T, Error>;

/// What the stages of one attempt at a translation share.
struct Translator<'p> {
    job: &'p Job<'p>,
    program: &'p Program,
    /// The target's name.
    dialect: &'static str,
    target: &'static Target,
    /// The names of the source's operators.
    operators: Vec<&'static str>,
    guards: bool,
    variables: Variables,
    uses: Uses,
    kinds: Kinds<'p>,
    budget: &'p Heap,
    /// Where new locals come from.
    spare: RefCell<Unit>,
    /// What each local stands for.
    bound: RefCell<HashMap<Local, Term>>,
    /// The part of the source that is being read.
    span: Cell<Span>,
    /// How many paraphrases are under way, one within another.
    paraphrases: Cell<usize>,
    /// How many terms have been narrowed by what the tests around them show.
    narrowings: Cell<usize>,
    /// Whether a term has been refused for its size.
    is_too_large: Cell<bool>,
}

impl<'p> Translator<'p> {
    fn new(job: &'p Job<'p>, unit: &'p Unit, variables: Variables) -> Self {
        let (builder, body, json) = (job.program.builder(), &unit.body, Shape::json(Classes::JSON));
        let input =
            builder.shape().cloned().unwrap_or_else(|| json.with(Class::of(builder.frontend().no_input())));
        let hosts = unit.variables.iter().map(|(_, local)| (*local, json.with(Class::Absent)));
        let translator = Self {
            job,
            program: job.program,
            dialect: job.into.name(),
            target: job.target,
            operators: builder.frontend().operators(),
            guards: job.guards,
            variables,
            uses: Uses::of(body),
            kinds: Kinds::of(body, hosts.chain([(Local::INPUT, input)])),
            budget: &job.budget,
            spare: RefCell::new(Unit {
                body: Expr { node: Node::Const(Constant::ABSENT), span: body.span },
                locals: unit.locals,
                variables: Vec::new(),
                mistakes: Vec::new(),
            }),
            bound: RefCell::default(),
            span: Cell::new(body.span),
            paraphrases: Cell::new(0),
            narrowings: Cell::new(0),
            is_too_large: Cell::new(false),
        };
        translator.bind(Local::INPUT, translator.input());
        unit.variables.iter().for_each(|(name, local)| translator.bind(*local, translator.variable(name)));
        translator
    }

    fn input(&self) -> Term {
        let builder = self.program.builder();
        let shape = builder.shape().cloned().unwrap_or_else(|| Shape::json(Classes::JSON));
        let input = self.term(Head::Local(Local::INPUT), &[], shape);
        // Without a shape there may be no input at all, which is null to some dialects and no value to others.
        let [ours, theirs] = [builder.frontend(), self.job.into].map(|it| Class::of(it.no_input()));
        if builder.shape().is_some() || ours == theirs {
            return input;
        }
        let cause = self.cause("the input", vec![Class::Absent.into()], ours, theirs);
        self.closed(input.with_gap(ours.into(), theirs.into(), cause))
    }

    /// One of the host's variables. One that was not declared has no value, unless a session binds it.
    fn variable(&self, name: &str) -> Term {
        let head = Head::Variable(name.into());
        let bound = self.term(head.clone(), &[], Shape::json(Classes::JSON));
        match self.program.builder().library().variable(name) {
            Some(_) => bound,
            None if self.target.requires_variables => {
                let cause =
                    self.cause("a variable that is not bound", Vec::new(), Class::Absent, Classes::FAILS);
                bound.with_gap(Class::Absent.into(), Classes::FAILS.into(), cause)
            }
            None => self.either(head, &[], [&bound, &self.literal(Constant::ABSENT)]),
        }
    }

    fn bind(&self, local: Local, term: Term) {
        self.bound.borrow_mut().insert(local, term);
    }

    /// A new local, and a term that reads it.
    fn local(&self, shape: Shape) -> (Local, Term) {
        let local = self.spare.borrow_mut().local();
        (local, self.term(Head::Local(local), &[], shape))
    }

    /// A term without gaps.
    fn term(&self, head: Head, operands: &[Term], shape: Shape) -> Term {
        Term::new(Form::new(head, operands.iter().map(|it| it.form.clone()), self.span.get()), shape)
    }

    fn literal(&self, value: impl Into<Constant>) -> Term {
        let value = value.into();
        if value.get().is_absent() && !self.target.has_no_value {
            let cause = self.cause("this expression", Vec::new(), Class::Absent, Class::Null);
            let null = self.term(Head::Literal(Constant::NULL), &[], Shape::default());
            return null.with_gap(Class::Absent.into(), Class::Null.into(), cause);
        }
        self.term(Head::Literal(value.clone()), &[], Shape::constant(&value))
    }

    /// The literal for a class that has only one value.
    fn only(&self, class: Class) -> Option<Term> {
        let value = class.only().filter(|_| class != Class::NaN)?;
        Some(self.literal(Constant::copy(value, self.budget).ok()?))
    }

    /// Whether the target has words for a form's head with such operands, whatever those are made of.
    fn spells(&self, form: &Form) -> bool {
        fn outline(form: &Form, item: Option<Local>, depth: usize) -> Form {
            let head = match &form.head {
                Head::Local(local) if Some(*local) != item => Head::Local(Local::INPUT),
                Head::Literal(_) | Head::Local(_) | Head::Variable(_) => form.head.clone(),
                Head::Array | Head::Path(_) if depth == 1 => form.head.clone(),
                head if depth == 0 => head.clone(),
                _ => Head::Call("f".into()),
            };
            // A path that has been spelled before only needs to look like one.
            let is_whole = !matches!(head, Head::Call(_)) || depth == 0;
            let item = if depth == 0 { form.head.item() } else { item };
            let operands =
                form.operands.iter().filter(|_| is_whole).enumerate().map(|(at, operand)| match item {
                    Some(item)
                        if depth == 0
                            && at > 0
                            && operand.as_path().is_none_or(|(local, _)| local != item) =>
                    {
                        operand.like(Head::Call("f".into()), [])
                    }
                    _ => outline(operand, item, depth + 1),
                });
            form.like(head, operands)
        }
        (self.target.emit)(&outline(form, None, 0), &mut Options::default()).is_ok()
    }

    /// The term, if the target has words for it, with any doubt that the target has about them.
    fn spelled(&self, term: Term) -> Read {
        if !self.spells(&term.form) {
            return Err(self.unsayable(&term.form));
        }
        Ok(match (self.target.doubt)(&term.form, self.kinds.local(Local::INPUT).classes) {
            Some(doubt) => term.losing(self.remark(doubt)),
            None => term,
        })
    }

    fn error(&self, span: Span, message: String) -> Error {
        Error::new(ErrorKind::Translation, message).at(self.program.shared_source(), span)
    }

    fn refuse<T>(&self, why: impl std::fmt::Display) -> Read<T> {
        Err(self.error(self.span.get(), format!("this cannot be translated into {}: {why}", self.dialect)))
    }

    fn unsayable(&self, part: &Form) -> Error {
        let why = match (part.as_path(), &part.head) {
            (Some((_, [])), _) => "cannot read this from inside a loop over something else".into(),
            (_, Head::Object(keys)) if let [only] = &keys[..] => {
                format!("would take an object whose only key is `{only}` for an operator")
            }
            (_, head) => format!("has no way to say {} here", caveat::name(head)),
        };
        self.error(part.span, format!("{} {why}", self.dialect))
    }
}
