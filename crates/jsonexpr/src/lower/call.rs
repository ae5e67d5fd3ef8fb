//! One use of an operator, and the ways in which operators choose between their operand and their input.

use jsonglot_eval::policy::{ARRAY, MOSTLY, OR_NULL, RARELY, SHALLOW, STRICT, ecma};
use jsonglot_ir::{
    Blame, Each, ErrorKind, Expr, IrBuilder, Junction, Local, Node, Op, Policy, Span, Step, Syntax,
};
use jsonglot_value::Kind;

use super::{Mode, check_names, expression, feed, is_known, is_known_call};

#[derive(Clone, Copy)]
pub struct Call<'c, 's> {
    pub b: &'c IrBuilder<'s>,
    pub name: &'s str,
    pub operand: Syntax<'s>,
    /// The mode of the expressions in the operand.
    pub mode: Mode,
    /// The input, or what stands in for it in evaluate mode.
    pub subject: Option<Local>,
}

/// How far an operator looks into the input when it uses that in place of its operand. The rest of the input need not
/// be read.
#[derive(Clone, Copy)]
pub enum Inspects {
    /// As far as the IR shows.
    Plain,
    /// Into an array, and not into an object.
    Items,
    /// Into no container.
    Scalars,
}

impl<'s> Call<'_, 's> {
    pub fn input(&self) -> Expr {
        self.subject.map_or_else(|| self.b.null(), |subject| self.b.get(subject))
    }

    /// A part of the operand, run as the call itself is.
    pub fn value(&self, syntax: Syntax<'s>) -> Expr {
        expression(self.b, syntax, self.mode)
    }

    pub fn values(&self, items: &[Syntax<'s>]) -> Vec<Expr> {
        items.iter().map(|&item| self.value(item)).collect()
    }

    /// The value of a key that may be left out.
    pub fn value_or_null(&self, syntax: Option<Syntax<'s>>) -> Expr {
        syntax.map_or_else(|| self.b.null(), |syntax| self.value(syntax))
    }

    /// A part of the operand, applied to something other than the input.
    pub fn apply(&self, syntax: Syntax<'s>, input: Local) -> Expr {
        expression(self.b, syntax, Mode::Apply(input))
    }

    /// A part of the operand that only evaluate mode runs.
    pub fn as_written(&self, syntax: Syntax<'s>) -> Expr {
        if self.mode == Mode::Evaluate {
            return self.value(syntax);
        }
        if is_known_call(self.b, syntax) {
            self.warn(syntax.span, "takes this as written, and does not run it");
        }
        check_names(self.b, syntax);
        self.b.literal(syntax)
    }

    /// An operation on the input alone, which ignores the operand.
    pub fn of_input(&self, lower: impl FnOnce(Expr) -> Expr) -> Expr {
        if is_known_call(self.b, self.operand) {
            self.warn(self.operand.span, "works on its input, and ignores this");
        }
        check_names(self.b, self.operand);
        lower(self.input())
    }

    /// An operation on the input and the operand's value.
    pub fn prim(&self, op: Op, policy: &'static Policy) -> Expr {
        self.b.prim(op, policy, [self.input(), self.value(self.operand)])
    }

    pub fn warn(&self, span: Span, complaint: &str) {
        let b = self.b;
        b.at(span, || b.warn(|| b.error(ErrorKind::Program, None, format!("`{}` {complaint}", self.name))));
    }

    /// A fault in a part of the operand that has not been lowered.
    pub fn invalid_part(&self, part: Syntax<'s>, complaint: &str) -> Expr {
        check_names(self.b, part);
        self.b.at(part.span, || self.b.fault(None, format!("`{}` {complaint}", self.name)))
    }

    pub fn invalid(&self, complaint: &str) -> Expr {
        self.invalid_part(self.operand, complaint)
    }

    /// A failure that depends on the input, and so is no fault in the program.
    pub fn fail(&self, complaint: &str) -> Expr {
        self.b.node(Node::Fail(None, format!("`{}` {complaint}", self.name), Blame::Data))
    }

    /// Calls `lower` with the operand's items. The operand must be a literal array.
    pub fn listed(&self, what: &str, lower: impl FnOnce(&'s [Syntax<'s>]) -> Expr) -> Expr {
        self.operand.as_list().map_or_else(|| self.invalid(&format!("takes a list of {what}")), lower)
    }

    pub fn is(&self, kind: Kind, value: Expr) -> Expr {
        self.b.prim(Op::Is(kind), &STRICT, [value])
    }

    pub fn not(&self, value: Expr) -> Expr {
        self.b.not(&ecma::TRUTH, value)
    }

    pub fn logic(&self, junction: Junction, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.b.logic(junction, &ecma::TRUTH, operands)
    }

    pub fn when(&self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        self.b.when(&ecma::TRUTH, condition, then, otherwise)
    }

    /// Evaluates a value once, and calls `body` with a constant or a local that holds it.
    pub fn share(&self, value: Expr, body: impl FnOnce(Expr) -> Expr) -> Expr {
        if value.is_atom() { body(value) } else { feed(self.b, value, |local| body(self.b.get(local))) }
    }

    fn input_within(&self, inspects: Inspects) -> Expr {
        let b = self.b;
        match inspects {
            Inspects::Plain => self.input(),
            Inspects::Scalars => b.leaf(&SHALLOW, [self.input()]),
            Inspects::Items => {
                let items = b.each(Each::Map, b.walk(self.input(), &ARRAY), |item| b.get(item));
                b.when(
                    &RARELY,
                    self.is(Kind::Array, self.input()),
                    items,
                    self.input_within(Inspects::Scalars),
                )
            }
        }
    }

    /// The operand's value if it is of this kind, or else the input.
    pub fn operand_or_input(&self, kind: Kind, inspects: Inspects) -> Expr {
        let operand = self.value(self.operand);
        match is_known(self.b, self.operand, kind) {
            Some(true) => operand,
            Some(false) if operand.is_atom() => self.input(),
            Some(false) => self.b.after(vec![operand], self.input()),
            None => self.share(operand, |operand| {
                self.b.when(&MOSTLY, self.is(kind, operand.clone()), operand, self.input_within(inspects))
            }),
        }
    }

    /// If the operand is an array, calls `spread` with its items. Otherwise calls `single` with the input and the
    /// operand. An array that does not have `N` items gives `misfit`, or fails if there is none.
    pub fn spread_or_single<const N: usize>(
        &self,
        inspects: Inspects,
        spread: impl FnOnce([Expr; N]) -> Expr,
        single: impl FnOnce([Expr; 2]) -> Expr,
        misfit: Option<Expr>,
    ) -> Expr {
        let (b, complaint) = (self.b, || format!("takes a list of {N} operands or a single one"));
        if let Some(items) = self.operand.as_list() {
            return match (<[Expr; N]>::try_from(self.values(items)), misfit) {
                (Ok(operands), _) => spread(operands),
                (Err(operands), Some(misfit)) => b.after(operands, misfit),
                (Err(_), None) => {
                    b.fault(None, format!("`{}` {}, not {}", self.name, complaint(), items.len()))
                }
            };
        }
        let (operand, is_array) = (self.value(self.operand), is_known(b, self.operand, Kind::Array));
        if is_array == Some(false) {
            return single([self.input(), operand]);
        }
        b.bind(operand, |operand| {
            let count = b.prim(Op::Count, &STRICT, [b.get(operand)]);
            let spread = self.when(
                b.prim(Op::Equal, &STRICT, [count, b.constant(N as f64)]),
                spread(std::array::from_fn(|at| b.path(b.get(operand), [Step::index(at as i64)], &OR_NULL))),
                misfit.unwrap_or_else(|| self.fail(&format!("{}, and this array is neither", complaint()))),
            );
            match is_array {
                Some(_) => spread,
                None => {
                    let single = single([self.input_within(inspects), b.get(operand)]);
                    b.when(&RARELY, self.is(Kind::Array, b.get(operand)), spread, single)
                }
            }
        })
    }

    /// An operation on the two items of the operand if it is an array, or else on the input and the operand.
    pub fn binary(&self, inspects: Inspects, lower: impl Fn([Expr; 2]) -> Expr) -> Expr {
        if self.mode == Mode::Evaluate && self.operand.as_list().is_none_or(|items| items.len() != 2) {
            return self.invalid("takes a list of 2 operands in evaluate mode");
        }
        self.spread_or_single(inspects, &lower, &lower, None)
    }
}
