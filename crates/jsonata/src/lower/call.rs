//! Lowering calls. A name that the program does not bind is resolved here, when compiling.

use jsonglot_eval::policy::{OR_ABSENT, RARELY, SHALLOW};
use jsonglot_ir::facts::Meaning;
use jsonglot_ir::{self as ir, ErrorKind, Expr, Leaf, Local, Missing, Op, Step};
use jsonglot_value::Kind;

use super::iteration::Callback;
use super::kinds::kinds;
use super::scope::Name;
use super::{Context, Lowerer, Want};
use crate::functions::matching::OTHER;
use crate::functions::{self, Body, Function};
use crate::leaves::call::{ARGUMENTS, binder, function_or};
use crate::leaves::sequence::CLOSE;
use crate::parse::tree::{Form, Node};
use crate::policy::{FUNCTION, ON_CONTEXT, OPERATOR, TRUTH};
use crate::settings::Edition;
use crate::signature::{ContextUse, Kinds};

#[derive(Clone, Copy)]
pub(super) enum Callee<'t> {
    BuiltIn(&'static Function),
    Custom(&'t Leaf),
    Value(Local),
}

/// Two error codes: for a callee that is a function's name without its `$`, and for any other callee that is not a
/// function.
#[derive(Clone, Copy)]
struct Codes(&'static str, &'static str);

impl<'t> Lowerer<'t> {
    /// The custom or built-in function with this name.
    pub(super) fn fixed(&self, name: &'t str) -> Option<Callee<'t>> {
        let library = self.b.library();
        if self.scope.find(Name::Variable(name)).is_some() || library.variable(name).is_some() {
            return None;
        }
        let built_in = || {
            functions::available(name, self.settings)
                .filter(|it| !library.excludes(name) && !library.excludes(it.name))
        };
        library.function(name).map(Callee::Custom).or_else(|| built_in().map(Callee::BuiltIn))
    }

    fn fixed_callee(&self, callee: &'t Node<'t>) -> Option<Callee<'t>> {
        if let Form::Variable(name) = callee.form { self.fixed(name) } else { None }
    }

    /// A callee's value. One that cannot be a function gets a warning.
    fn callee(&mut self, node: &'t Node<'t>, cx: Context, Codes(bare, other): Codes) -> Expr {
        let b = self.b;
        b.at(node.span, || match (&node.form, node.as_name()) {
            (Form::Variable(name), _) if !name.is_empty() => self.known(name).unwrap_or_else(|| {
                if b.library().is_open {
                    return b.variable(name);
                }
                if !self.settings.step_functions && functions::is_only_in_step_functions(name) {
                    return b.fault(
                        Some(other),
                        format!("unknown function `${name}`; the option `step-functions` adds it"),
                    );
                }
                b.unknown_after("$", Some(other), "function", name, self.names_in_reach())
            }),
            (_, Some(name)) => {
                let misnamed = || format!("`{name}` is a field; the function is `${name}`");
                let (code, message) = match self.known(name) {
                    Some(_) => (bare, misnamed()),
                    None => (other, format!("`{name}` is a field; a function's name starts with `$`")),
                };
                if !self.survey.has_functions {
                    b.warn(|| b.error(ErrorKind::Program, Some(code), &message));
                }
                let fail = |code, message| b.node(ir::Node::Fail(Some(code), message, ir::Blame::Data));
                let mut fault = fail(code, message);
                if code != bare && b.library().is_open {
                    let is_unbound = b.prim(Op::Is(Kind::Absent), &OPERATOR, [b.variable(name)]);
                    fault = b.when(&TRUTH, is_unbound, fault, fail(bare, misnamed()));
                }
                b.coalesce(Missing::Absent, [self.value(node, cx), fault])
            }
            _ => self.value(node, cx),
        })
    }

    /// Builds `body` from a callee, after a check that fails with this code if the callee is not a function.
    pub(super) fn with_callee(
        &mut self,
        node: &'t Node<'t>,
        cx: Context,
        (code, what): (&'static str, &'static str),
        body: impl FnOnce(&mut Self, Callee<'t>) -> Expr,
    ) -> Expr {
        let b = self.b;
        if let Some(callee) = self.fixed_callee(node) {
            return body(self, callee);
        }
        let mut value = self.callee(node, cx, Codes(if code == "T1008" { "T1007" } else { code }, code));
        if kinds(&value) != Kinds::of(Kind::Function) {
            value = b.at(node.span, || b.leaf(&function_or(code, what), [value]));
        }
        b.bind(value, |value| body(self, Callee::Value(value)))
    }

    /// `piped` is a first argument from `~>`.
    pub(super) fn call(
        &mut self,
        callee: &'t Node<'t>,
        piped: Option<Expr>,
        written: &'t [Node<'t>],
        cx: Context,
        want: Want,
    ) -> Expr {
        if written.iter().any(|argument| matches!(argument.form, Form::Hole)) {
            return self.partial(callee, written, cx);
        }
        let (b, fixed) = (self.b, self.fixed_callee(callee));
        let mut arguments = Vec::from_iter(piped);
        let count = arguments.len() + written.len();
        if let Some(Callee::BuiltIn(Function { body: Body::Loop(higher_order), signature, .. })) = fixed
            && signature.allows(&vec![Kinds::ANY; count])
            && let Some(Form::Lambda(lambda)) = written.get(1 - arguments.len()).map(|second| &second.form)
            && lambda.signature.is_none()
        {
            let others =
                written.iter().enumerate().filter(|&(position, _)| position + count - written.len() != 1);
            arguments.extend(others.map(|(_, argument)| self.value(argument, cx)));
            return self.iterate(*higher_order, arguments, Callback::Inline(lambda, cx), want);
        }
        let target = fixed.ok_or_else(|| self.callee(callee, cx, Codes("T1005", "T1006")));
        arguments.extend(written.iter().map(|argument| self.value(argument, cx)));
        match target {
            Ok(callee) => self.invoke(callee, arguments, Some(cx.local), want),
            // The arguments' faults are raised before the callee's.
            Err(fault @ Expr { node: ir::Node::Fail(..), .. }) => b.after(arguments, fault),
            Err(value) => self.call_value(value, arguments, Some(cx.local), want),
        }
    }

    /// A call with a context, or else with null for one.
    pub(super) fn invoke(
        &mut self,
        callee: Callee<'t>,
        arguments: Vec<Expr>,
        cx: Option<Local>,
        want: Want,
    ) -> Expr {
        match callee {
            Callee::BuiltIn(function) => self.built_in(function, arguments, cx, want),
            Callee::Custom(function) => self.b.leaf(function, arguments),
            Callee::Value(local) => self.call_value(self.b.get(local), arguments, cx, want),
        }
    }

    fn call_value(&self, function: Expr, arguments: Vec<Expr>, cx: Option<Local>, want: Want) -> Expr {
        let b = self.b;
        let context = cx.filter(|_| self.survey.passes_context).map_or_else(|| b.null(), |cx| b.get(cx));
        let call = b.call(&OTHER, [function, context].into_iter().chain(arguments));
        if want == Want::Closed && self.survey.leaves_open { b.leaf(&CLOSE, [call]) } else { call }
    }

    fn built_in(
        &mut self,
        function: &'static Function,
        mut arguments: Vec<Expr>,
        cx: Option<Local>,
        want: Want,
    ) -> Expr {
        let (b, signature) = (self.b, &function.signature);
        let given: Vec<_> = arguments.iter().map(kinds).collect();
        if !signature.allows(&given) {
            let message = format!("these arguments do not match: {}", signature.describe(function.name));
            return b.after(arguments, b.fault(Some("T0410"), message));
        }
        let context = || cx.map_or_else(|| b.null(), |cx| b.get(cx));
        let context_use = signature.context_use(&given);
        match (function.body, function.op, context_use) {
            (Body::Loop(higher_order), ..) if given.len() == 1 && context_use == ContextUse::Never => {
                self.iterate(higher_order, arguments, Callback::None, want)
            }
            (Body::Loop(_) | Body::Eval, ..) => {
                let context = if context_use == ContextUse::Never { b.null() } else { context() };
                let all = b.leaf(&ARGUMENTS, std::iter::once(context).chain(arguments));
                self.lowered_built_in(function, all, cx, want)
            }
            (_, Some((op, operands)), ContextUse::Never | ContextUse::Always) => {
                let is_standing = context_use == ContextUse::Always;
                match (op, arguments.len() + usize::from(is_standing)) {
                    (Op::Round(_), 1) => arguments.push(b.constant(0.0)),
                    (Op::Join, 1) => arguments.push(b.constant("")),
                    // A pattern may be a lambda, which only a leaf can call.
                    (Op::Split | Op::Contains, _)
                        if given.last().is_some_and(|it| it.has(Kind::Function)) =>
                    {
                        return self.leaf_call(function, arguments, context_use, context(), want);
                    }
                    // The operation's policy answers as 2.2 does.
                    (Op::Split, _)
                        if self.settings.edition >= Edition::V2_3
                            && given.last().is_some_and(|it| it.has(Kind::Absent)) =>
                    {
                        return self.leaf_call(function, arguments, context_use, context(), want);
                    }
                    (_, count) if count <= operands => {}
                    _ => return self.leaf_call(function, arguments, context_use, context(), want),
                }
                let operands = is_standing.then(context).into_iter().chain(arguments);
                b.prim(op, if is_standing { &ON_CONTEXT } else { &FUNCTION }, operands)
            }
            _ => match (function.name, <[Expr; 1]>::try_from(arguments)) {
                ("$exists", Ok([value])) => b.not(&TRUTH, b.prim(Op::Is(Kind::Absent), &OPERATOR, [value])),
                (name @ ("$boolean" | "$not"), Ok([value])) => {
                    let test =
                        |value| if name == "$not" { b.not(&TRUTH, value) } else { b.truthy(&TRUTH, value) };
                    if !kinds(&value).has(Kind::Absent) {
                        return test(value);
                    }
                    b.bind(value, |it| {
                        b.when(&RARELY, self.is(Kind::Absent, it), b.absent(), test(b.get(it)))
                    })
                }
                (_, arguments) => self.leaf_call(
                    function,
                    arguments.map_or_else(|all| all, Vec::from),
                    context_use,
                    context(),
                    want,
                ),
            },
        }
    }

    fn leaf_call(
        &self,
        function: &'static Function,
        arguments: Vec<Expr>,
        context_use: ContextUse,
        context: Expr,
        want: Want,
    ) -> Expr {
        let b = self.b;
        let is_scalar = function.signature.context().is_some_and(|kinds| !kinds.has(Kind::Object));
        let context = match context_use {
            ContextUse::Never => None,
            ContextUse::Perhaps if is_scalar => Some(b.leaf(&SHALLOW, [context])),
            _ => Some(context),
        };
        let has_pattern =
            arguments.get(1).and_then(Expr::constant).is_some_and(|it| it.kind() == Kind::Function);
        let meaning = match (function.meaning, function.op) {
            // The context is the leaf's last operand, but a `Meaning` would expect it first.
            _ if context_use == ContextUse::Always => Meaning::Opaque,
            (Meaning::Matches, _) if has_pattern => Meaning::Matches,
            (Meaning::Replace, _) if !has_pattern || arguments.len() != 3 => Meaning::Opaque,
            (_, Some((op, most))) if arguments.len() <= most && !has_pattern => {
                Meaning::Op(op, arguments.len())
            }
            (meaning, _) => meaning,
        };
        let call = b
            .leaf(&function.leaf(context.is_some()).declaring(meaning), arguments.into_iter().chain(context));
        if want == Want::Closed && function.gives_sequence { b.leaf(&CLOSE, [call]) } else { call }
    }

    /// A built-in function that is not a leaf, applied to an array of a context and arguments.
    pub(super) fn lowered_built_in(
        &mut self,
        function: &'static Function,
        all: Expr,
        cx: Option<Local>,
        want: Want,
    ) -> Expr {
        let b = self.b;
        b.bind(b.leaf(&binder(function.name.into(), function.signature.clone()), [all]), |bound| {
            let argument = |position| b.path(b.get(bound), [Step::index(position)], &OR_ABSENT);
            let Body::Loop(higher_order) = function.body else {
                let context =
                    b.coalesce(Missing::Absent, std::iter::once(argument(1)).chain(cx.map(|cx| b.get(cx))));
                return self.eval(argument(0), context);
            };
            b.bind(argument(1), |callee| {
                let called =
                    self.iterate(higher_order, vec![argument(0), argument(2)], Callback::Value(callee), want);
                if !function.signature.allows(&[Kinds::of(Kind::Array)]) {
                    return called;
                }
                let alone = self.iterate(higher_order, vec![argument(0)], Callback::None, want);
                b.when(&TRUTH, self.is(Kind::Absent, callee), alone, called)
            })
        })
    }

    /// A function of the arguments that are written as `?`.
    fn partial(&mut self, callee: &'t Node<'t>, written: &'t [Node<'t>], cx: Context) -> Expr {
        let b = self.b;
        let (mut definitions, mut holes, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for argument in written {
            let local = b.local();
            arguments.push(b.get(local));
            match argument.form {
                Form::Hole => holes.push(local),
                _ => definitions.push((local, self.value(argument, cx))),
            }
        }
        let function =
            self.with_callee(callee, cx, ("T1008", "what is partially applied"), |this, callee| {
                let body = this.invoke(callee, arguments, None, Want::Tail);
                this.function(holes, body)
            });
        self.defined(definitions, function)
    }
}
