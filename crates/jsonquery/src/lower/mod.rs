//! From a query to the IR. Each family of functions is a table in its own file.

mod arithmetic;
mod collections;
mod logic;
mod strings;
mod structure;

use std::cell::RefCell;
use std::sync::LazyLock;

use foldhash::HashMap;
use jsonglot_eval::policy::ecma;
use jsonglot_ir::{Arity, Entry, ErrorKind, Expr, IrBuilder, Local, Missing, Node, Op, Policy, Span, Syntax};
use jsonglot_value::{Outcome, Stop, Value, with_stack};

use crate::form::{Form, is_meant_as_array};

/// A function: its name, how many operands it is meant to have, and how it is lowered. Release 5 runs a call with
/// any number, so another count is only a warning.
struct Function(&'static str, Arity, fn(&Call<'_, '_>) -> Expr);

const NONE: Arity = Arity::exactly(0);
const ONE: Arity = Arity::exactly(1);
const TWO: Arity = Arity::exactly(2);

const FAMILIES: [&[Function]; 5] = [
    structure::FUNCTIONS,
    collections::FUNCTIONS,
    logic::FUNCTIONS,
    arithmetic::FUNCTIONS,
    strings::FUNCTIONS,
];

pub fn functions() -> impl Iterator<Item = &'static str> {
    FAMILIES.into_iter().flatten().map(|function| function.0)
}

pub fn program<'s>(b: &IrBuilder<'s>, query: Syntax<'s>) -> Expr {
    let lowerer = Lowerer { b, refusal: RefCell::default() };
    let body = lowerer.query(query, Local::INPUT);
    lowerer.refusal.take().unwrap_or(body)
}

struct Lowerer<'l, 's> {
    b: &'l IrBuilder<'s>,
    /// The first fault that release 5 raises when compiling. It takes the place of the whole program.
    refusal: RefCell<Option<Expr>>,
}

impl<'s> Lowerer<'_, 's> {
    /// What a query gives for the value in `data`.
    fn query(&self, query: Syntax<'s>, data: Local) -> Expr {
        self.b.nest(query.span, || match Form::of(query) {
            Form::Literal => self.b.literal(query),
            Form::Call(name, operands) => self.call(query, name, operands, data),
            Form::Pipe(stages) => {
                if is_meant_as_array(stages) {
                    let message = "a list that does not start with a function's name is a pipe; \
                                   an array is `[\"array\", ...]`, or `([...])` as text";
                    warn(self.b, query.span, message.into());
                }
                self.pipe(stages, data)
            }
            Form::Object(entries) => self.object(entries, data),
        })
    }

    fn queries(&self, queries: &[Syntax<'s>], data: Local) -> Vec<Expr> {
        queries.iter().map(|&query| self.query(query, data)).collect()
    }

    fn pipe(&self, stages: &[Syntax<'s>], mut data: Local) -> Expr {
        let b = self.b;
        let Some((&last, earlier)) = stages.split_last() else { return b.get(data) };
        let mut bindings = Vec::new();
        for &stage in earlier {
            let value = or_null(b, self.query(stage, data));
            data = b.local();
            bindings.push((data, value));
        }
        bindings
            .into_iter()
            .rfold(self.query(last, data), |body, (local, value)| b.define(local, value, body))
    }

    fn object(&self, entries: &[Entry<'s>], data: Local) -> Expr {
        self.b.object(entries.iter().map(|entry| (entry.key, self.query(entry.value, data))))
    }

    /// The language's own function of this name, unless the host has replaced or excluded it.
    fn find(&self, name: &str) -> Option<&'static Function> {
        static BY_NAME: LazyLock<HashMap<&str, &Function>> =
            LazyLock::new(|| FAMILIES.into_iter().flatten().map(|function| (function.0, function)).collect());
        let library = self.b.library();
        BY_NAME.get(name).copied().filter(|_| !library.excludes(name) && library.function(name).is_none())
    }

    fn call(&self, query: Syntax<'s>, name: &'s str, operands: &'s [Syntax<'s>], data: Local) -> Expr {
        let b = self.b;
        if let Some(Function(_, arity, lower)) = self.find(name) {
            if let Some(complaint) = arity.complaint(name, operands.len()) {
                warn(b, query.span, complaint);
            }
            return lower(&Call { b, lowerer: self, data, name, operands });
        }
        if let Some(function) = b.library().function(name) {
            return b.leaf(function, self.queries(operands, data));
        }
        let head = query.as_list().and_then(<[_]>::first).unwrap_or(&query);
        let fault = self.refuse(b.at(head.span, || b.unknown(None, "function", name, functions())));
        // The operands never run. They are lowered only so that their faults are reported.
        self.queries(operands, data);
        fault
    }

    /// Makes a fault fail the whole program, whichever branch it is in.
    fn refuse(&self, fault: Expr) -> Expr {
        self.refusal.borrow_mut().get_or_insert_with(|| fault.clone());
        fault
    }
}

fn warn(b: &IrBuilder<'_>, span: Span, message: String) {
    b.at(span, || b.warn(|| b.error(ErrorKind::Program, None, message)));
}

/// The expression with null for no value, as an array holds it. Only `size` and a missing operand give none.
fn or_null(b: &IrBuilder<'_>, expr: Expr) -> Expr {
    fn may_be_absent(expr: &Expr) -> bool {
        with_stack(|| match &expr.node {
            Node::Const(constant) => constant.get().is_absent(),
            Node::Prim(op, ..) => *op == Op::Count,
            Node::Let(_, pair) => may_be_absent(&pair[1]),
            Node::If(_, arms, last) => {
                arms.iter().any(|[_, then]| may_be_absent(then)) || may_be_absent(last)
            }
            _ => false,
        })
    }
    if may_be_absent(&expr) {
        b.at(expr.span, || b.coalesce(Missing::Absent, [expr, b.null()]))
    } else {
        expr
    }
}

/// One use of a function.
struct Call<'c, 's> {
    b: &'c IrBuilder<'s>,
    lowerer: &'c Lowerer<'c, 's>,
    data: Local,
    name: &'s str,
    operands: &'s [Syntax<'s>],
}

impl<'s> Call<'_, 's> {
    /// The value that the function is applied to.
    fn data(&self) -> Expr {
        self.b.get(self.data)
    }

    /// An operand, or no value if there are too few.
    fn operand(&self, position: usize) -> Expr {
        self.operand_on(position, self.data)
    }

    fn operand_on(&self, position: usize, data: Local) -> Expr {
        self.operands.get(position).map_or_else(|| self.b.absent(), |&query| self.lowerer.query(query, data))
    }

    fn all(&self) -> Vec<Expr> {
        self.lowerer.queries(self.operands, self.data)
    }

    /// Calls `make` with the first `N` operands. Any further ones are evaluated only in case they fail.
    fn with<const N: usize>(&self, make: impl FnOnce([Expr; N]) -> Expr) -> Expr {
        let result = make(std::array::from_fn(|position| self.operand(position)));
        self.b.after(self.lowerer.queries(self.operands.get(N..).unwrap_or_default(), self.data), result)
    }

    /// An operation on the first operands.
    fn prim<const N: usize>(&self, op: Op, policy: &'static Policy) -> Expr {
        self.with::<N>(|operands| self.b.prim(op, policy, operands))
    }

    /// An operand that is taken as it is written, or no value if there are too few.
    fn literal(&self, position: usize) -> Outcome<'s> {
        let Some(&operand) = self.operands.get(position) else { return Ok(Value::ABSENT) };
        if !matches!(Form::of(operand), Form::Literal) {
            warn(
                self.b,
                operand.span,
                format!("`{}` takes this as it is written, not as a query", self.name),
            );
        }
        operand.value(self.b.heap())
    }

    /// The operand as literal text, or the empty string if there are too few operands.
    fn literal_text(&self, position: usize) -> Result<&'s str, Stop> {
        ecma::to_text(self.literal(position)?.or("".into()), self.b.heap())
    }

    /// Refuses the program for one operand, or for the call if that is missing.
    fn refuse(&self, position: usize, complaint: &str) -> Expr {
        let span = self.operands.get(position).map_or(self.b.span(), |operand| operand.span);
        self.lowerer.refuse(self.b.at(span, || self.b.fault(None, format!("`{}` {complaint}", self.name))))
    }
}
