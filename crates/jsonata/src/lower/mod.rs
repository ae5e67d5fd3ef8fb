//! From the tree to the IR.

mod ancestry;
mod call;
mod eval;
mod filter;
mod function;
mod group;
mod iteration;
mod kinds;
mod operator;
mod order;
mod path;
mod scope;
mod survey;
mod tuples;

use std::sync::Arc;

use jsonglot_ir::{self as ir, Each, Error, Expr, IrBuilder, Library, Local, Op};
use jsonglot_value::{Kind, Value};

use crate::functions::matching;
use crate::leaves::sequence::{CLOSE, DATA_DESCENDANTS, DESCENDANTS, RANGE, WILDCARD};
use crate::parse::parse;
use crate::parse::tree::{Form, Node};
use crate::policy::{MEMBERS, OPERATOR, TRUTH};
use crate::settings::{Edition, Settings};
use kinds::kinds;
use scope::{Binding, Name, Scope};
use survey::Survey;

pub fn program(b: &IrBuilder<'_>, settings: Settings) -> Result<Expr, Error> {
    let tree = parse(b, settings.edition)?.tree;
    let mut survey = Survey::of(&tree);
    // Any value may be a function of the host's, which is given its caller's context.
    survey.passes_context |= b.library().is_open;
    survey.has_functions |= b.library().is_open;
    let mut lowerer = Lowerer::new(b, settings, &tree, survey, None)?;
    lowerer.scope.bind(Name::Variable("$"), Binding::Local(Local::INPUT));
    let result = lowerer.whole(&tree, Local::INPUT);
    Ok(if lowerer.survey.calls_patterns { b.leaf(&matching::WITHOUT_NEXT, [result]) } else { result })
}

/// The program given to `$eval`, as a lambda of its context and of the variables with these names.
pub fn evaluated(
    b: &IrBuilder<'_>,
    settings: Settings,
    names: &[String],
    library: Arc<Library>,
) -> Result<ir::Lambda, Error> {
    let tree = parse(b, settings.edition)?.tree;
    let mut lowerer = Lowerer::new(b, settings, &tree, Survey::ANYTHING, Some(library))?;
    let parameters: Vec<_> = (0..=names.len()).map(|_| b.local()).collect();
    for (name, &local) in names.iter().zip(&parameters[1..]) {
        lowerer.scope.bind(Name::Variable(name), Binding::Local(local));
    }
    let body = lowerer.whole(&tree, parameters[0]);
    Ok(ir::Lambda { parameters, arguments: None, arity: 0, body })
}

pub struct Lowerer<'t> {
    b: &'t IrBuilder<'t>,
    settings: Settings,
    survey: Survey,
    scope: Scope<'t>,
    /// The host's additions, shared by every `$eval`.
    library: Option<Arc<Library>>,
    /// Whether the program was given to `$eval`, where nobody sees its warnings.
    is_evaluated: bool,
}

/// What `$` is.
#[derive(Clone, Copy)]
struct Context {
    local: Local,
    /// Whether the context counts as one item even if it is an array, as the input does. Any other array counts as a
    /// sequence.
    is_one: bool,
}

impl Context {
    fn of(local: Local) -> Self {
        Self { local, is_one: false }
    }
}

/// What becomes of a sequence that a call gives.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// The sequence is finished: an empty one becomes no value, and a single item is unwrapped.
    Closed,
    /// It is left for a filter or `[]`.
    Open,
    /// Tail position: the enclosing function's caller finishes the sequence.
    Tail,
}

impl<'t> Lowerer<'t> {
    fn new(
        b: &'t IrBuilder<'t>,
        settings: Settings,
        tree: &Node<'_>,
        survey: Survey,
        library: Option<Arc<Library>>,
    ) -> Result<Self, Error> {
        if survey.has_parents {
            ancestry::resolve(b, tree)?;
        }
        Ok(Self { b, settings, survey, scope: Scope::default(), is_evaluated: library.is_some(), library })
    }

    fn whole(&mut self, tree: &'t Node<'t>, input: Local) -> Expr {
        let cx = Context { local: input, is_one: true };
        self.frame(std::slice::from_ref(tree), cx, |this, last| this.value(last, cx))
    }

    fn value(&mut self, node: &'t Node<'t>, cx: Context) -> Expr {
        self.wanted(node, cx, Want::Closed)
    }

    fn wanted(&mut self, node: &'t Node<'t>, cx: Context, want: Want) -> Expr {
        let b = self.b;
        b.nest(node.span, || {
            let value = self.form(node, cx, want);
            // An expression that passes a value on finishes it again. That matters if the value is a sequence taken out
            // of another.
            let hands_on = match node.form {
                Form::Variable(_) => want != Want::Open,
                Form::Block(_) | Form::Ladder(..) => want == Want::Closed,
                _ => false,
            };
            if hands_on && self.survey.leaves_open && kinds(&value).has(Kind::Array) {
                b.leaf(&CLOSE, [value])
            } else {
                value
            }
        })
    }

    fn form(&mut self, node: &'t Node<'t>, cx: Context, want: Want) -> Expr {
        let b = self.b;
        let passed_on = if want == Want::Tail { want } else { Want::Closed };
        match &node.form {
            Form::Null => b.null(),
            Form::Bool(truth) => b.constant(*truth),
            Form::Number(number) => b.value(Ok(Value::number(*number))),
            Form::Text(text) => b.constant(*text),
            Form::Template(parts) => {
                // `&` needs at least two operands, so pad with empty strings.
                let padding = (parts.len()..2).map(|_| b.constant(""));
                let operands: Vec<_> = padding.chain(parts.iter().map(|part| self.value(part, cx))).collect();
                b.prim(Op::Concat, &OPERATOR, operands)
            }
            Form::Regex(source, flags) => match jsonglot_regex::compile(source, flags, b.heap()) {
                Ok(regex) => b.value(Ok(regex)),
                Err(stop) => b.reject(b.error_for(stop)),
            },
            Form::Variable(name) => {
                if name.is_empty() {
                    b.get(cx.local)
                } else {
                    self.variable(name)
                }
            }
            Form::Wildcard => {
                let values = b.each(Each::Map, b.walk(b.get(cx.local), &MEMBERS), |member| b.get(member));
                let found = b.leaf(&WILDCARD, [values]);
                if want == Want::Open { found } else { b.leaf(&CLOSE, [found]) }
            }
            Form::Descendants if self.settings.edition >= Edition::V2_3 && self.survey.has_functions => {
                b.leaf(&DATA_DESCENDANTS, [b.get(cx.local)])
            }
            Form::Descendants => b.leaf(&DESCENDANTS, [b.get(cx.local)]),
            Form::Parent(step) => {
                step.get().and_then(|step| self.bound(Name::Ancestor(step))).unwrap_or_else(|| b.absent())
            }
            Form::Path(path) => self.path(path, cx),
            Form::Suffixed(step, group) => self.suffixed(step, group.as_deref(), cx),
            Form::Array(items) => self.array(items, cx),
            Form::Range(ends) => b.leaf(&RANGE, [self.value(&ends[0], cx), self.value(&ends[1], cx)]),
            Form::Object(pairs) => self.object(pairs, cx),
            Form::Block(statements) => {
                self.frame(statements, cx, |this, last| this.wanted(last, cx, passed_on))
            }
            Form::Negate(operand) => b.prim(Op::Negate, &OPERATOR, [self.value(operand, cx)]),
            Form::Chain(first, links) => self.chain(first, links, cx, passed_on),
            Form::Ladder(arms, otherwise) => {
                let arm = |[test, then]: &'t [Node<'t>; 2]| {
                    [self.value(test, cx), self.wanted(then, cx, passed_on)]
                };
                let arms = arms.iter().map(arm).collect();
                let otherwise = otherwise.as_ref().map(|otherwise| self.wanted(otherwise, cx, passed_on));
                b.ladder(&TRUTH, arms, otherwise.unwrap_or_else(|| b.absent()))
            }
            Form::Assign(name, value) => {
                let value = self.value(value, cx);
                self.store(name, value)
            }
            Form::Lambda(lambda) => self.lambda(lambda, cx),
            Form::Call(callee, arguments) => self.call(callee, None, arguments, cx, want),
            Form::Transform(parts) => self.transform(parts),
            // These are lowered by the path or the call that they are part of.
            Form::Name(_) | Form::Sort(_) | Form::Hole => b.absent(),
        }
    }

    /// An item that is an array is spliced in, unless it is written as one.
    fn array(&mut self, items: &'t [Node<'t>], cx: Context) -> Expr {
        let b = self.b;
        if let [range @ Node { form: Form::Range(_), .. }] = items {
            return self.value(range, cx);
        }
        let (mut parts, mut plain) = (Vec::new(), Vec::new());
        for item in items {
            let value = self.value(item, cx);
            if matches!(item.bare().form, Form::Array(_)) || !kinds(&value).has(Kind::Array) {
                plain.push(value);
            } else {
                parts.extend((!plain.is_empty()).then(|| b.array(std::mem::take(&mut plain))));
                parts.push(value);
            }
        }
        if parts.is_empty() {
            return b.array(plain);
        }
        parts.extend((!plain.is_empty()).then(|| b.array(plain)));
        b.prim(Op::Append, &OPERATOR, parts)
    }

    fn is(&self, kind: Kind, local: Local) -> Expr {
        self.b.prim(Op::Is(kind), &OPERATOR, [self.b.get(local)])
    }

    /// Whether any node of an expression passes a test. Nested searches could take quadratic time, so each is charged
    /// to the limits.
    fn has_node(&self, expr: &Expr, test: impl Fn(&ir::Node) -> bool) -> bool {
        let mut pending = vec![expr];
        while let Some(next) = pending.pop() {
            if self.b.heap().charge(4).map_err(|stop| self.b.stopped(stop)).is_err() || test(&next.node) {
                return true;
            }
            next.for_each_child(|child| pending.push(child));
        }
        false
    }

    /// `body` inside definitions, of which the first is outermost.
    fn defined(&self, definitions: Vec<(Local, Expr)>, body: Expr) -> Expr {
        definitions.into_iter().rev().fold(body, |body, (local, value)| self.b.define(local, value, body))
    }
}
