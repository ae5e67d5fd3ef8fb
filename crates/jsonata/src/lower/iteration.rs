//! The built-in functions that take a function. Each lowers to a loop, and a literal lambda is inlined as the loop's
//! body.

use jsonglot_eval::policy::ecma;
use jsonglot_ir::{self as ir, Each, Expr, Fold, Gather, Junction, Local, Op, Sort, SortBy, SortKey, Walk};
use jsonglot_value::Kind;

use super::call::Callee;
use super::kinds::kinds;
use super::{Context, Lowerer, Want};
use crate::functions::higher_order::HigherOrder;
use crate::leaves::call::{ARITY, OBJECT, SINGLE, UNLESS_EMPTY};
use crate::parse::tree::Lambda;
use crate::policy::{ARGUMENT, DEFAULT_ORDER, MEMBERS, MEMBERS_OR_NONE, OPERATOR, TRUTH};

/// One call of such a function.
struct Iteration<'t> {
    source: Expr,
    callback: Callback<'t>,
    start: Option<Expr>,
    gather: Gather,
}

#[derive(Clone, Copy)]
pub(super) enum Callback<'t> {
    None,
    Inline(&'t Lambda<'t>, Context),
    Value(Local),
}

impl Callback<'_> {
    /// Whether it may take more arguments than this.
    fn takes_more_than(self, count: usize) -> bool {
        match self {
            Callback::None => false,
            Callback::Inline(lambda, _) => lambda.parameters.len() > count,
            Callback::Value(_) => true,
        }
    }
}

fn is_literal(expr: &Expr) -> bool {
    let is_container = matches!(expr.node, ir::Node::Array(_) | ir::Node::Object(_));
    expr.is_atom() || (is_container && expr.children().iter().all(|part| part.is_atom()))
}

impl<'t> Lowerer<'t> {
    /// `arguments` are those other than the function.
    pub(super) fn iterate(
        &mut self,
        function: HigherOrder,
        arguments: Vec<Expr>,
        callback: Callback<'t>,
        want: Want,
    ) -> Expr {
        let mut arguments = arguments.into_iter();
        let source = arguments.next().unwrap_or_else(|| self.b.absent());
        let gather = if want == Want::Closed { Gather::Closed } else { Gather::Open };
        let call = Iteration { source, callback, start: arguments.next(), gather };
        match function {
            HigherOrder::Map => self.over_items(Each::Map, call),
            HigherOrder::Filter => self.over_items(Each::Filter(&TRUTH), call),
            HigherOrder::Single => {
                let matches =
                    self.over_items(Each::Filter(&TRUTH), Iteration { gather: Gather::List, ..call });
                self.b.leaf(&SINGLE, [matches])
            }
            HigherOrder::Reduce => self.reduce(call),
            HigherOrder::Sort => self.sort_items(call),
            HigherOrder::Each => self.over_members(Each::Map, call),
            HigherOrder::Sift => {
                let kept = self.over_members(Each::Filter(&TRUTH), call);
                self.b.leaf(&UNLESS_EMPTY, [kept])
            }
        }
    }

    /// The callback's result. It is given as many of the arguments as it takes, and at least `least`.
    fn call_back(&mut self, callback: Callback<'t>, arguments: &[Local], least: usize, want: Want) -> Expr {
        let b = self.b;
        match callback {
            Callback::None => b.constant(true),
            Callback::Inline(lambda, cx) if lambda.parameters.len() <= arguments.len() => {
                self.body(lambda, arguments, cx, want)
            }
            Callback::Inline(lambda, cx) => b.bind(b.absent(), |nothing| {
                let mut arguments = arguments.to_vec();
                arguments.resize(lambda.parameters.len(), nothing);
                self.body(lambda, &arguments, cx, want)
            }),
            Callback::Value(function) => {
                let arity = self.arity(function, least);
                let mut call = |count: usize| {
                    let arguments = arguments.iter().take(count).map(|&argument| b.get(argument));
                    self.invoke(Callee::Value(function), arguments.collect(), None, want)
                };
                let takes =
                    |count| b.prim(Op::LessOrEqual, &OPERATOR, [arity.clone(), b.constant(count as f64)]);
                let arms = (least..arguments.len()).map(|count| [takes(count), call(count)]).collect();
                b.ladder(&TRUTH, arms, call(arguments.len()))
            }
        }
    }

    /// Calls `build` with a walk over an array, and with locals for the item, its position and the array. It makes only
    /// the locals that the callback takes after its first `before` arguments.
    fn walking(
        &mut self,
        source: Expr,
        callback: Callback<'t>,
        before: usize,
        build: impl FnOnce(&mut Self, Walk, Vec<Local>) -> Expr,
    ) -> Expr {
        let b = self.b;
        let mut walk = b.walk(source, &ARGUMENT);
        walk.index = callback.takes_more_than(before + 1).then(|| b.local());
        let mut arguments: Vec<_> = std::iter::once(walk.item).chain(walk.index).collect();
        if !callback.takes_more_than(before + 2) {
            return build(self, walk, arguments);
        }
        b.bind(walk.source.take(), |source| {
            let array = b.local();
            walk.source = b.get(source);
            arguments.push(array);
            let wrapped =
                b.when(&TRUTH, self.is(Kind::Array, source), b.get(source), b.array([b.get(source)]));
            b.define(array, wrapped, build(self, walk, arguments))
        })
    }

    fn over_items(&mut self, each: Each, call: Iteration<'t>) -> Expr {
        self.walking(call.source, call.callback, 0, |this, walk, arguments| {
            let body = this.call_back(call.callback, &arguments, 1, Want::Tail);
            this.b.gather(each, call.gather, walk, |_| body)
        })
    }

    fn over_members(&mut self, each: Each, call: Iteration<'t>) -> Expr {
        let b = self.b;
        b.bind(b.leaf(&OBJECT, [call.source]), |object| {
            let mut walk =
                b.walk(b.get(object), if matches!(each, Each::Map) { &MEMBERS_OR_NONE } else { &MEMBERS });
            let arguments = [walk.item, *walk.key.insert(b.local()), object];
            b.gather(each, call.gather, walk, |_| self.call_back(call.callback, &arguments, 1, Want::Tail))
        })
    }

    fn reduce(&mut self, call: Iteration<'t>) -> Expr {
        let b = self.b;
        match call.start {
            // A fold over no value would skip evaluating its start, but a call must evaluate every argument.
            Some(start) if !is_literal(&start) => b.bind(call.source, |source| {
                b.bind(start, |start| self.fold(b.get(source), call.callback, b.get(start)))
            }),
            start => self.fold(call.source, call.callback, start.unwrap_or_else(|| b.absent())),
        }
    }

    fn fold(&mut self, source: Expr, callback: Callback<'t>, start: Expr) -> Expr {
        const TOO_FEW: &str = "the function given to `$reduce` must take at least two arguments";
        let (b, accumulator) = (self.b, self.b.local());
        let checked = |source: Expr, fault: Expr| {
            b.bind(source, |source| {
                b.after(vec![b.when(&TRUTH, self.is(Kind::Absent, source), b.absent(), fault)], b.get(source))
            })
        };
        let source = match callback {
            Callback::Value(function) => {
                let is_enough = b.prim(Op::Greater, &OPERATOR, [self.arity(function, 2), b.constant(1.0)]);
                let fault = b.node(ir::Node::Fail(Some("D3050"), TOO_FEW.into(), ir::Blame::Data));
                checked(source, b.when(&TRUTH, is_enough, b.absent(), fault))
            }
            callback if callback.takes_more_than(1) => source,
            _ => checked(source, b.fault(Some("D3050"), TOO_FEW)),
        };
        self.walking(source, callback, 1, |this, mut walk, arguments| {
            let mut body =
                this.call_back(callback, &[&[accumulator], &arguments[..]].concat(), 2, Want::Closed);
            // Without a value to start from, the first item is the start.
            if kinds(&start).has(Kind::Absent) {
                let index = *walk.index.get_or_insert_with(|| b.local());
                let is_first = b.prim(Op::Equal, &OPERATOR, [b.get(index), b.constant(0.0)]);
                let starts = b.logic(Junction::All, &TRUTH, [is_first, this.is(Kind::Absent, accumulator)]);
                body = b.when(&TRUTH, starts, b.get(walk.item), body);
            }
            b.node(ir::Node::Fold(Box::new(Fold { walk, accumulator, start, body })))
        })
    }

    fn arity(&self, function: Local, unstated: usize) -> Expr {
        self.b.leaf(&ARITY, [self.b.get(function), self.b.constant(unstated as f64)])
    }

    fn sort_items(&mut self, call: Iteration<'t>) -> Expr {
        let b = self.b;
        let walk = b.walk(call.source, &ARGUMENT);
        if let Callback::None = call.callback {
            return b.sort(walk, &DEFAULT_ORDER, |item| {
                vec![SortKey { descending: b.constant(false), key: b.get(item) }]
            });
        }
        let other = b.local();
        let after = b.truthy(&ecma::TRUTH, self.call_back(call.callback, &[walk.item, other], 2, Want::Tail));
        let sort = Sort { walk, by: SortBy::Comparison(other, after), gather: Gather::List, first: None };
        b.node(ir::Node::Sort(Box::new(sort)))
    }
}
