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
mod leaf;
mod logic;
mod loops;
mod operation;
mod paraphrase;
mod path;
mod read;
mod term;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use jsonglot_api::Program;
use jsonglot_api::internal::*;
use jsonglot_eval::analyse::kinds::Kinds;
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{Error, ErrorKind, Expr, Form, Head, Local, Node, Span, Unit};
use jsonglot_value::{Constant, Heap, Limits};

use crate::term::Term;

/// A program in another dialect.
pub struct Translated {
    /// Its text, in JSON if the dialect is JSON.
    pub text: String,
    /// The options that it must be compiled with.
    pub options: Options,
    /// Where it may give another answer. Without any, it is exact for every input of the original's shape.
    pub caveats: Vec<Error>,
}

/// Translates a program. Guards are added if they are asked for, or if the program has a shape for its input.
pub fn translate(
    program: &Program,
    into: &'static dyn Frontend,
    target: &'static Target,
    guards: bool,
) -> Result<Translated, Error> {
    let builder = program.builder();
    let mut unit = builder.lower(program.source())?.unit;
    attempt(program, &mut unit, into, target, guards).or_else(|refusal| {
        // What the target cannot say may be a constant, which it can.
        jsonglot_eval::fold_constants(&mut unit, &builder.current_limits());
        attempt(program, &mut unit, into, target, guards).map_err(|_| refusal)
    })
}

fn attempt(
    program: &Program,
    unit: &mut Unit,
    into: &'static dyn Frontend,
    target: &'static Target,
    guards: bool,
) -> Result<Translated, Error> {
    let (builder, body) = (program.builder(), &unit.body);
    // Without a shape there may be no input at all, which is null to some dialects and no value to others.
    let [no_input, their_no_input] = [builder.frontend(), into].map(|it| Class::of(it.no_input()));
    let json = Shape::json(Classes::JSON);
    let input = builder.shape().cloned().unwrap_or_else(|| json.with(no_input));
    let variables = unit.variables.iter().map(|(_, local)| (*local, json.with(Class::Absent)));
    // A step limit that was lowered to suit single runs does not hold for translating.
    let (limits, steps) = (builder.current_limits(), |limits: &Limits| Heap::new(limits).steps_left());
    let translator = Translator {
        program,
        dialect: into.name(),
        target,
        operators: builder.frontend().operators(),
        guards: guards || builder.shape().is_some(),
        kinds: Kinds::of(body, variables.chain([(Local::INPUT, input.clone())])),
        budget: Heap::new(&limits.steps(steps(&limits).max(steps(&Limits::default())))),
        spare: RefCell::new(Unit {
            body: Expr { node: Node::Const(Constant::ABSENT), span: body.span },
            locals: unit.locals,
            variables: Vec::new(),
        }),
        bound: RefCell::default(),
        span: Cell::new(body.span),
        paraphrases: Cell::new(0),
    };
    let mut given = translator.term(Head::Local(Local::INPUT), &[], builder.shape().unwrap_or(&json).clone());
    if builder.shape().is_none() && no_input != their_no_input {
        let cause = translator.cause("the input", vec![Class::Absent.into()], no_input, their_no_input);
        given = translator.closed(given.with_gap(no_input.into(), their_no_input.into(), cause));
    }
    translator.bind(Local::INPUT, given);
    for (name, local) in &unit.variables {
        // One that was not declared has no value, unless a session binds it.
        let (head, unbound) = (Head::Variable(name.clone()), translator.literal(Constant::ABSENT));
        let bound = translator.term(head.clone(), &[], json.clone());
        let term = match builder.library().variable(name) {
            Some(_) => bound,
            None if target.requires_variables => {
                let cause = translator.cause(
                    "a variable that is not bound",
                    Vec::new(),
                    Class::Absent,
                    Classes::FAILS,
                );
                bound.with_gap(Class::Absent.into(), Classes::FAILS.into(), cause)
            }
            None => translator.either(head, &[], [&bound, &unbound]),
        };
        translator.bind(*local, term);
    }
    let term = translator.read(body)?.best().settled();
    let mut options = Options::default();
    let text =
        (translator.target.emit)(&term.form, &mut options).map_err(|part| translator.unsayable(part))?;
    if let Err(error) = builder.clone().strict(false).in_dialect(into, options.clone()).compile(&text) {
        return Err(translator
            .error(body.span, format!("{} would refuse the translation: {}", into.name(), error.message())));
    }
    Ok(Translated { text, options, caveats: translator.caveats(&term.lost) })
}

/// A term, or why there is none.
type Read<T = Term> = Result<T, Error>;

/// What the stages of one translation share.
struct Translator<'p> {
    program: &'p Program,
    /// The target's name.
    dialect: &'static str,
    target: &'static Target,
    /// The names of the source's operators.
    operators: Vec<&'static str>,
    guards: bool,
    kinds: Kinds<'p>,
    budget: Heap,
    /// Where new locals come from.
    spare: RefCell<Unit>,
    /// What each local stands for. A variable is replaced by its value, as most targets have none.
    bound: RefCell<HashMap<Local, Term>>,
    /// The part of the source that is being read.
    span: Cell<Span>,
    /// How many paraphrases are under way, one within another.
    paraphrases: Cell<usize>,
}

impl Translator<'_> {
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
        Some(self.literal(Constant::copy(value, &self.budget).ok()?))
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
