//! Reading the IR back, one operator at a time, into a form that the target can say.

mod condition;
mod loops;
mod pattern;

use std::collections::{HashMap, HashSet};

use jsonglot_ir::{Expr, Form, Local, Looping, Node, Op, Span, Unit, Verb};
use jsonglot_value::{Constant, Heap, Kind};

use super::Translator;
use super::paraphrase::{self, literal};
use super::samples::Classes;
use super::site::{Known, Site};
use crate::Error;
use crate::internal::*;

/// How deep and how large a program may be, in operators. Each use of a variable counts as its value.
const DEEPEST: usize = 2500;
const LARGEST: usize = 50_000;

/// The form of a program, and the caveats of its operators.
pub fn program(translator: &Translator<'_>) -> Result<(Form, Vec<Error>), Error> {
    let mut unit = translator.builder.lower(translator.program.source())?.unit;
    let mut body = unit.body.take();
    let mut reader = Reader {
        translator,
        bound: HashMap::new(),
        caveats: Vec::new(),
        said: HashSet::new(),
        depth: 0,
        size: 0,
        unit,
    };
    if !fits(&body, 0, &mut 0) {
        return reader.refuse(body.span, "the program is too large");
    }
    reader.bind(Local::INPUT, Classes::JSON, None);
    for (name, local) in reader.unit.variables.clone() {
        let form = Form::new(Verb::Variable(name), []);
        reader.bound.insert(local, Known::new(form, Classes::JSON));
    }
    let form = reader.read(&mut body, Span::default())?.form;
    reader.caveats.sort_by_key(|caveat| caveat.span().map(|span| (span.start, span.end)));
    Ok((form, reader.caveats))
}

struct Reader<'t> {
    translator: &'t Translator<'t>,
    unit: Unit,
    /// What each local in scope stands for. Variables are replaced by their values, as most targets have none.
    bound: HashMap<Local, Known>,
    caveats: Vec<Error>,
    /// The operators that have a caveat already.
    said: HashSet<String>,
    depth: usize,
    size: usize,
}

/// Whether an expression is small enough to start on, counting the steps of its paths.
fn fits(expr: &Expr, depth: usize, size: &mut usize) -> bool {
    *size += if let Node::Path(_, steps, _) = &expr.node { steps.len() } else { 1 };
    depth <= DEEPEST && *size <= LARGEST && expr.children().iter().all(|child| fits(child, depth + 1, size))
}

fn size(form: &Form) -> usize {
    1 + form.operands.iter().map(size).sum::<usize>()
}

fn height(form: &Form) -> usize {
    1 + form.operands.iter().map(height).max().unwrap_or(0)
}

fn ends_in_a_key(form: &Form) -> bool {
    matches!(&form.verb, Verb::Path(steps) if steps.last().is_some_and(|step| step.index.is_none()))
}

/// Whether evaluating an expression without a failure always reads a local.
fn always_reads(expr: &Expr, local: Local) -> bool {
    let certain = match &expr.node {
        Node::Local(read) => return *read == local,
        Node::If(..)
        | Node::Logic(..)
        | Node::Coalesce(..)
        | Node::Loop(_)
        | Node::Sort(_)
        | Node::Fold(_) => 1,
        _ => usize::MAX,
    };
    expr.children().into_iter().take(certain).any(|child| always_reads(child, local))
}

impl Reader<'_> {
    /// Has a local stand for itself.
    fn bind(&mut self, local: Local, gives: Classes, kind: Option<Kind>) {
        self.bound.insert(local, Known::new(Form { kind, ..Form::new(Verb::Local(local), []) }, gives));
    }

    fn refuse<T>(&self, span: Span, why: &str) -> Result<T, Error> {
        Err(self
            .translator
            .error(span, format!("this cannot be translated into {}: {why}", self.translator.target)))
    }

    fn caveat(&mut self, operator: String, span: Span, message: impl FnOnce() -> String) {
        if self.said.insert(operator) {
            let caveat = self.translator.error(span, message());
            if !self.caveats.iter().any(|said| said.message() == caveat.message()) {
                self.caveats.push(caveat);
            }
        }
    }

    /// Reads an expression within the operator at `outer`, leaving holes in the place of its operands.
    fn read(&mut self, expr: &mut Expr, outer: Span) -> Result<Known, Error> {
        let span = expr.span;
        self.translator.runner.check()?;
        self.depth += 1;
        self.size += 1;
        if self.depth > DEEPEST || self.size > LARGEST {
            return self.refuse(span, "the program is too large");
        }
        let is_wrapper = !std::ptr::eq(&raw const *expr, self.translator.unwrapped(expr, outer, false));
        let known = match &mut expr.node {
            Node::Const(value) => self.constant(value, span),
            Node::Local(local) => self.local(*local, span),
            Node::Let(local, pair) if !is_wrapper && pattern::as_filter(&pair[1]).is_none() => {
                let [value, body] = &mut **pair;
                let (is_certain, value) = (always_reads(body, *local), self.read(value, span)?);
                if value.gives.meets(Classes::FAILURE) && !is_certain {
                    let target = self.translator.target;
                    self.caveat("let".into(), value.form.span, || {
                        format!("a value that fails, where it is not needed: an error here, none in {target}")
                    });
                }
                if value.form.kind == Some(Kind::Array) || ends_in_a_key(&value.form) {
                    self.translator.lists.borrow_mut().insert(*local);
                }
                self.bound.insert(*local, value);
                self.read(body, outer)
            }
            _ => self.operator(expr, outer),
        };
        self.depth -= 1;
        known
    }

    fn constant(&self, value: &Constant, span: Span) -> Result<Known, Error> {
        if !value.get().is_absent() && Heap::default().export(value.get()).is_err() {
            return self.refuse(span, "it is not JSON");
        }
        Ok(Known {
            always: Some(value.clone()),
            ..Known::new(Form { span, ..literal(value.clone()) }, Classes::of(value.get()))
        })
    }

    fn local(&mut self, local: Local, span: Span) -> Result<Known, Error> {
        let Some(mut known) = self.bound.get(&local).cloned() else {
            return self.refuse(
                span,
                "only the input, items and variables can be read, not positions, keys or further inputs",
            );
        };
        self.size += size(&known.form) / 8;
        if self.depth + height(&known.form) > DEEPEST {
            return self.refuse(span, "the program is too large");
        }
        if known.form.operands.is_empty() {
            known.form.span = span;
        }
        Ok(known)
    }

    fn operator(&mut self, expr: &mut Expr, outer: Span) -> Result<Known, Error> {
        let (translator, span, mut site) = (self.translator, expr.span, Site::default());
        let principal = translator.unwrapped(expr, outer, false);
        if let Some(call) = self.custom_call(principal)? {
            return Ok(call);
        }
        let (is_loop, is_path) =
            (matches!(principal.node, Node::Loop(_)), matches!(principal.node, Node::Path(..)));
        let policies = principal.node.to_string().replace(|c: char| c.is_ascii_digit(), "");
        let mut patterns = if principal.span == span {
            self.patterns(principal, &mut site)?
        } else {
            vec![self.operand(principal, span, &[], &mut site)?]
        };
        patterns.iter_mut().for_each(|pattern| place(pattern, span));
        let template = self.template(expr, &mut site);
        let target = translator.target.frontend();
        let sayable: Vec<_> = patterns
            .iter()
            .flat_map(|pattern| paraphrase::sayable(pattern, target, &mut || self.unit.local()))
            .collect();
        let probed = sayable
            .into_iter()
            .filter_map(|pattern| Some((translator.probe(&template, &pattern, &site)?, pattern)));
        let Some((findings, mut pattern)) = probed.min_by_key(|(findings, _)| findings.differences.len())
        else {
            let unsayable =
                patterns.first().and_then(|pattern| target.emit(pattern, &mut Default::default()).err());
            return Err(unsayable.map_or_else(
                || translator.error(span, format!("{} has no way to say this", translator.target)),
                |part| translator.unsayable(part),
            ));
        };
        let verb = &patterns.first().unwrap_or(&pattern).verb.clone();
        if !findings.differences.is_empty() {
            let name = match verb {
                Verb::Op(Op::Greater) if is_loop => "the test for an empty list".into(),
                Verb::Loop(..) if is_path => "a step from a list".into(),
                Verb::Path(_) | Verb::Object(_) => paraphrase::name(verb),
                _ if let Some(name) = translator.written(span) => name,
                _ if site.hole_of(&pattern).is_some() => "this expression".into(),
                _ => paraphrase::name(verb),
            };
            let operator =
                if matches!(verb, Verb::Path(_)) { name.clone() } else { format!("{name} {policies}") };
            self.caveat(operator, span, || translator.caveat(&name, &findings));
        }
        let is_written_out =
            matches!(verb, Verb::Array | Verb::Object(_) | Verb::Op(Op::Negate)) && site.holes.is_empty();
        if let Some(value) = findings.always.as_ref().filter(|_| is_written_out) {
            return self.constant(value, span);
        }
        place(&mut pattern, span);
        let is_list = matches!(
            verb,
            Verb::Loop(Looping::Filter, _) | Verb::Sort(..) | Verb::Op(Op::Slice | Op::Reverse)
        );
        let form = Form { kind: findings.kind.or(is_list.then_some(Kind::Array)), ..site.filled(&pattern) };
        self.size +=
            size(&form).saturating_sub(site.holes.iter().map(|hole| size(&hole.operand.form)).sum()) / 8;
        Ok(Known {
            always: findings.always,
            missing: findings.missing.and_then(|[ours, theirs]| Some([ours?, theirs?])),
            ..Known::new(form, findings.gives)
        })
    }

    /// A call of one of the host's functions, which is the same in every dialect.
    fn custom_call(&mut self, expr: &mut Expr) -> Result<Option<Known>, Error> {
        let span = expr.span;
        let Node::Leaf(leaf, operands) = &mut expr.node else { return Ok(None) };
        if self.translator.builder.library().function(leaf.name()).is_none() {
            return Ok(None);
        }
        let operands = operands
            .iter_mut()
            .map(|operand| Ok(self.read(operand, span)?.form))
            .collect::<Result<Vec<_>, Error>>()?;
        let form = Form { span, ..Form::new(Verb::Call(leaf.name().into()), operands) };
        Ok(Some(Known::new(form, Classes::JSON.or(Classes::FAILURE))))
    }

    /// Reads an operand of the operator at `outer`, and gives what stands for it in the pattern. A loop's body is
    /// given the loop's locals.
    fn operand(
        &mut self,
        expr: &mut Expr,
        outer: Span,
        arguments: &[Local],
        site: &mut Site,
    ) -> Result<Form, Error> {
        let expr = self.translator.unwrapped(expr, outer, true);
        let span = expr.span;
        if let Node::Local(local) = expr.node {
            if arguments.contains(&local) {
                return Ok(Form::new(Verb::Local(local), []));
            } else if let Some(&(_, hole)) = site.locals.iter().find(|(known, _)| *known == local) {
                return Ok(site.stand_in(hole));
            }
        }
        let known = self.read(expr, outer)?;
        if let Verb::Local(local) = known.form.verb
            && arguments.contains(&local)
        {
            // Whatever was around the local has been compared already.
            expr.node = Node::Local(local);
            return Ok(known.form);
        }
        if let Some(value) = known.always.as_ref().filter(|_| known.form.literal().is_some()) {
            expr.node = Node::Const(value.clone());
            return Ok(known.form);
        }
        if let Node::Local(local) = expr.node
            && arguments.is_empty()
        {
            site.locals.push((local, site.holes.len()));
        } else {
            let arguments = arguments.iter().map(|&local| Expr { node: Node::Local(local), span }).collect();
            expr.node = Node::Leaf(Box::new(site.leaf(site.holes.len())), arguments);
        }
        Ok(site.add(known, arguments))
    }

    /// What is left of an operator as a program, with holes for the locals from outside that it reads.
    fn template(&mut self, expr: &mut Expr, site: &mut Site) -> crate::Program {
        let (mut inner, mut read) = (HashSet::new(), Vec::new());
        expr.for_each(&mut |expr| {
            inner.extend(expr.node.binders());
            read.extend(if let Node::Local(local) = expr.node { Some(local) } else { None });
        });
        for local in read.into_iter().filter(|local| !inner.contains(local)) {
            if let Some(known) =
                self.bound.get(&local).filter(|_| !site.locals.iter().any(|(known, _)| *known == local))
            {
                site.locals.push((local, site.holes.len()));
                site.add(known.clone(), &[]);
            }
        }
        // Variables are replaced by their values, so each read is an evaluation of its own.
        fn fill(expr: &mut Expr, site: &Site) {
            match site
                .locals
                .iter()
                .find(|(local, _)| matches!(expr.node, Node::Local(read) if read == *local))
            {
                Some(&(_, hole)) => expr.node = Node::Leaf(Box::new(site.leaf(hole)), Vec::new()),
                None => expr.for_each_child_mut(|child| fill(child, site)),
            }
        }
        let mut template = expr.take();
        fill(&mut template, site);
        self.translator.builder.assemble(template)
    }
}

/// Gives a span to the parts of a pattern that have none.
fn place(pattern: &mut Form, span: Span) {
    if pattern.span == Span::default() {
        pattern.span = span;
    }
    pattern.operands.iter_mut().for_each(|operand| place(operand, span));
}
