//! From a program to the IR. Each family of operators is a table in its own file.

mod arithmetic;
mod arrays;
mod control;
mod documents;
mod iteration;
mod scope;

use std::sync::LazyLock;

use foldhash::HashMap;
use jsonglot_api::internal::Options;
use jsonglot_ir::{Arity, Expr, IrBuilder, Leaf, Op, Policy, Syntax};
use jsonglot_value::Value;

use crate::form::{Form, WRAPPER, is_row};
use crate::pointer;
use scope::Scope;

/// An operator: its name, how many operands it needs, and how it is lowered.
struct Operator(&'static str, Arity, fn(&Call<'_, '_>) -> Expr);

const ONE: Arity = Arity::exactly(1);
const TWO: Arity = Arity::exactly(2);
const THREE: Arity = Arity::exactly(3);
const SOME: Arity = Arity::at_least(1);

const FAMILIES: [&[Operator]; 5] = [
    control::OPERATORS,
    arithmetic::OPERATORS,
    iteration::OPERATORS,
    arrays::OPERATORS,
    documents::OPERATORS,
];

static BY_NAME: LazyLock<HashMap<&str, &Operator>> =
    LazyLock::new(|| FAMILIES.into_iter().flatten().map(|operator| (operator.0, operator)).collect());

pub fn operators() -> impl Iterator<Item = &'static str> {
    FAMILIES.into_iter().flatten().map(|operator| operator.0)
}

pub fn is_operator(name: &str) -> bool {
    BY_NAME.contains_key(name)
}

pub fn program<'s>(b: &IrBuilder<'s>, program: Syntax<'s>, options: &Options) -> Expr {
    let (wrapper, interpolates) = (options.get("array").unwrap_or(WRAPPER), options.flag("interpolation"));
    Lowerer { b, wrapper, interpolates, scope: Scope::default() }.expr(program)
}

struct Lowerer<'l, 's> {
    b: &'l IrBuilder<'s>,
    wrapper: &'l str,
    interpolates: bool,
    scope: Scope<'s>,
}

impl<'s> Lowerer<'_, 's> {
    fn form(&self, program: Syntax<'s>) -> Form<'s> {
        Form::of(self.b, program, self.wrapper)
    }

    fn expr(&self, program: Syntax<'s>) -> Expr {
        let b = self.b;
        b.nest(program.span, || match self.form(program) {
            Form::Data => b.literal(program),
            Form::Call(name, operands) => self.call(program, name, operands),
            Form::List(items) => b.array(self.exprs(items)),
            Form::Wrapped(list) => match list.as_list() {
                Some(items) => b.array(
                    items.iter().map(|&item| if is_row(b, item) { b.literal(item) } else { self.expr(item) }),
                ),
                None => b.fault(None, format!("`{}` marks a list, so it must hold an array", self.wrapper)),
            },
        })
    }

    fn exprs(&self, programs: &[Syntax<'s>]) -> Vec<Expr> {
        programs.iter().map(|&program| self.expr(program)).collect()
    }

    /// The language's own operator of this name, unless the host has replaced or excluded it.
    fn find(&self, name: &str) -> Option<&'static Operator> {
        let library = self.b.library();
        BY_NAME.get(name).copied().filter(|_| !library.excludes(name) && library.function(name).is_none())
    }

    fn call(&self, program: Syntax<'s>, name: &'s str, operands: &'s [Syntax<'s>]) -> Expr {
        let b = self.b;
        if let Some(function) = b.library().function(name) {
            return b.leaf(function, self.exprs(operands));
        }
        let fault = match self.find(name) {
            Some(Operator(_, arity, lower)) => match arity.complaint(name, operands.len()) {
                None => return lower(&Call { b, lowerer: self, name, operands }),
                Some(complaint) => b.fault(None, complaint),
            },
            None => {
                let head = program.as_list().and_then(<[_]>::first).unwrap_or(&program);
                b.at(head.span, || b.unknown(None, "operator", name, operators()))
            }
        };
        // The operands never run. They are lowered only so that their faults are reported, unless some are not
        // expressions.
        if !matches!(name, "let" | "lambda") {
            self.exprs(operands);
        }
        fault
    }
}

/// One use of an operator, with as many operands as it needs.
struct Call<'c, 's> {
    b: &'c IrBuilder<'s>,
    lowerer: &'c Lowerer<'c, 's>,
    name: &'s str,
    operands: &'s [Syntax<'s>],
}

impl<'s> Call<'_, 's> {
    fn lower(&self, program: Syntax<'s>) -> Expr {
        self.lowerer.expr(program)
    }

    fn operand(&self, position: usize) -> Expr {
        self.lower(self.operands[position])
    }

    fn all(&self) -> Vec<Expr> {
        self.lowerer.exprs(self.operands)
    }

    fn prim(&self, op: Op, policy: &'static Policy) -> Expr {
        self.b.prim(op, policy, self.all())
    }

    fn leaf(&self, leaf: &Leaf) -> Expr {
        self.b.leaf(leaf, self.all())
    }

    /// The fault for an operand that is not what the operator takes.
    fn takes(&self, part: Syntax<'s>, wanted: &str) -> Expr {
        self.b.at(part.span, || self.b.fault(None, format!("`{}` takes {wanted}", self.name)))
    }

    /// The keys of an operand that must be a literal pointer, or else the fault. Only `get` accepts the empty pointer.
    fn pointer(&self, part: Syntax<'s>) -> Result<&'s [&'s str], Expr> {
        let Some(written) = part.as_str() else {
            return Err(self.takes(part, "a JSON Pointer, written as a string"));
        };
        let keys = pointer::keys(written, self.b.heap()).map_err(|stop| self.b.stopped(stop))?;
        keys.filter(|keys| !keys.is_empty() || self.name == "get").ok_or_else(|| {
            let rule = if written.starts_with('/') { "has 0 or 1 after each ~" } else { "starts with /" };
            self.takes(part, &format!("a JSON Pointer, which {rule}, not {}", Value::text(written)))
        })
    }
}
