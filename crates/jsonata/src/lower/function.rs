//! Function values: lambdas, transforms, and named functions that are not called on the spot.

use std::sync::Arc;

use foldhash::HashSet;
use jsonglot_eval::policy::OR_ABSENT;
use jsonglot_eval::policy::sequence::OVER;
use jsonglot_ir::{self as ir, Each, Expr, Local, Step};
use jsonglot_value::Kind;

use super::call::Callee;
use super::eval::evaluator;
use super::scope::{Binding, Name};
use super::{Context, Lowerer, Want};
use crate::functions::{Body, cast};
use crate::leaves::call::{UNSTATED, binder, spreading};
use crate::leaves::transform::{COPY, EDIT, INSIDE, REBUILD, UPDATE};
use crate::parse::tree::{Form, Lambda, Node};
use crate::policy::TRUTH;
use crate::settings::Edition;
use crate::signature::Signature;

/// If a transform's pattern only follows names, those names: the path from the operand to everything that can match.
fn route<'t>(pattern: &'t Node<'t>) -> Option<Vec<&'t str>> {
    let steps = match &pattern.form {
        Form::Variable("") => &[],
        Form::Suffixed(step, None) => std::slice::from_ref(&**step),
        Form::Path(path) if path.group.is_none() => &path.steps[..],
        _ => return None,
    };
    let mut names = Vec::new();
    for step in steps {
        match step.node.form {
            _ if step.binds() => return None,
            Form::Name(name) => names.push(name),
            Form::Variable("") => {}
            _ => return None,
        }
    }
    Some(names)
}

impl<'t> Lowerer<'t> {
    /// A function that ignores its caller's context.
    pub(super) fn function(&self, parameters: Vec<Local>, body: Expr) -> Expr {
        let (arity, parameters) = (parameters.len(), [vec![self.b.local()], parameters].concat());
        self.b.node(ir::Node::Lambda(Box::new(ir::Lambda { parameters, arguments: None, arity, body })))
    }

    /// A function whose body is given an array of its caller's context and its arguments.
    fn variadic(&mut self, arity: usize, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let (b, all) = (self.b, self.b.local());
        let body = body(self, b.get(all));
        b.node(ir::Node::Lambda(Box::new(ir::Lambda {
            parameters: Vec::new(),
            arguments: Some(all),
            arity,
            body,
        })))
    }

    /// A function whose arguments are matched against a signature.
    fn signed(&mut self, name: &str, signature: Signature, parameters: Vec<Local>, body: Expr) -> Expr {
        let b = self.b;
        self.variadic(parameters.len(), |this, all| {
            b.bind(b.leaf(&binder(name.into(), signature), [all]), |bound| {
                let argument = |position| b.path(b.get(bound), [Step::index(position)], &OR_ABSENT);
                this.defined(parameters.into_iter().zip((0..).map(argument)).collect(), body)
            })
        })
    }

    pub(super) fn lambda(&mut self, lambda: &'t Lambda<'t>, cx: Context) -> Expr {
        let parameters: Vec<_> = lambda.parameters.iter().map(|_| self.b.local()).collect();
        let body = self.body(lambda, &parameters, cx, Want::Tail);
        match &lambda.signature {
            Some(signature) => self.signed("the function", signature.clone(), parameters, body),
            None => self.function(parameters, body),
        }
    }

    /// A lambda's body, with its parameters bound to these locals.
    pub(super) fn body(
        &mut self,
        lambda: &'t Lambda<'t>,
        arguments: &[Local],
        cx: Context,
        want: Want,
    ) -> Expr {
        self.scoped(|this| {
            for (name, &argument) in lambda.parameters.iter().zip(arguments) {
                this.scope.bind(Name::Variable(name), Binding::Local(argument));
            }
            this.frame(std::slice::from_ref(&lambda.body), cx, |this, body| this.wanted(body, cx, want))
        })
    }

    pub(super) fn named_function(&mut self, name: &'t str) -> Option<Expr> {
        let b = self.b;
        Some(match self.fixed(name)? {
            Callee::BuiltIn(function) => self.variadic(function.arity, |this, all| match function.body {
                Body::Loop(_) | Body::Eval => this.lowered_built_in(function, all, None, Want::Tail),
                _ => b.leaf(&function.spreading_leaf(), [all]),
            }),
            Callee::Custom(function) => {
                self.variadic(UNSTATED, |_, all| b.leaf(&spreading(function.clone()), [all]))
            }
            Callee::Value(local) => b.get(local),
        })
    }

    pub(super) fn transform(&mut self, parts: &'t [Node<'t>]) -> Expr {
        let (b, original) = (self.b, self.b.local());
        let ([pattern, update, deletions @ ..], Ok(signature)) = (parts, Signature::parse("<(oa)>")) else {
            return b.absent();
        };
        let part = |this: &mut Self, node: &'t Node<'t>, local| {
            let cx = Context::of(local);
            this.frame(std::slice::from_ref(node), cx, |this, node| this.value(node, cx))
        };
        let (names, written) = (route(pattern), b.local());
        let route = || {
            names
                .as_ref()
                .map_or_else(|| b.absent(), |names| b.array(names.iter().map(|&name| b.constant(name))))
        };
        let edited = b.bind(b.leaf(&COPY, [b.get(written), route()]), |copy| {
            let mut matches = part(self, pattern, copy);
            if self.settings.edition >= Edition::V2_3 && names.is_none() {
                matches = b.at(pattern.span, || b.leaf(&INSIDE, [matches, b.get(copy)]));
            }
            let edits = b.each(Each::Map, b.walk(matches, &OVER), |matched| {
                let (changes, updated) = (b.local(), b.local());
                let definitions = vec![
                    (changes, part(self, update, matched)),
                    (updated, b.at(update.span, || b.leaf(&UPDATE, [b.get(matched), b.get(changes)]))),
                ];
                let deletions = deletions.first().map(|deletions| part(self, deletions, updated));
                self.defined(
                    definitions,
                    b.leaf(
                        &EDIT,
                        [matched, changes, updated].map(|it| b.get(it)).into_iter().chain(deletions),
                    ),
                )
            });
            b.leaf(&REBUILD, [b.get(written), b.get(copy), route(), edits])
        });
        let edited = b.define(written, b.leaf(&cast::AS_WRITTEN, [b.get(original)]), edited);
        let body = b.when(&TRUTH, self.is(Kind::Absent, original), b.absent(), edited);
        self.signed("a transform", signature, vec![original], body)
    }

    /// `$eval`, which is handed every variable in scope.
    pub(super) fn eval(&mut self, text: Expr, context: Expr) -> Expr {
        let (b, mut seen) = (self.b, HashSet::default());
        let declared = b.library().variables.keys().map(String::as_str);
        let names: Vec<_> = self.scope.variables().chain(declared).collect();
        if let Err(stop) = b.heap().hold(512 * names.len()) {
            return b.stopped(stop);
        }
        let names: Vec<_> = names.into_iter().filter(|&name| seen.insert(name)).collect();
        let values: Vec<_> = names.iter().map(|name| self.variable(name)).collect();
        let library = self.library.get_or_insert_with(|| Arc::new(b.library().clone())).clone();
        let evaluator = evaluator(self.settings, library, names.into_iter().map(String::from).collect());
        b.leaf(&evaluator, [text, context].into_iter().chain(values))
    }
}
