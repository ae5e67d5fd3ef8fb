//! A program as parsed, with the steps of each path and what is attached to them side by side.

use std::cell::{Cell, RefCell};

use jsonglot_ir::{Op, Span};
use jsonglot_value::{Number, with_stack};

use crate::signature::Signature;

pub struct Node<'s> {
    pub form: Form<'s>,
    pub span: Span,
}

pub enum Form<'s> {
    Null,
    Bool(bool),
    Number(Number),
    Text(&'s str),
    /// The stretches of text and the expressions of a string template.
    Template(Vec<Node<'s>>),
    /// A pattern and its flags.
    Regex(&'s str, &'s str),
    /// A name without its `$`: empty for the context, and `$` for the input.
    Variable(&'s str),
    /// A field. It is always a step of a path.
    Name(&'s str),
    Wildcard,
    Descendants,
    /// `%`, and the step whose context it stands for, once that is known.
    Parent(Cell<Option<Ancestor>>),
    /// `^(...)`: the keys, each with whether it descends. It is always a step of a path.
    Sort(Vec<(bool, Node<'s>)>),
    Path(Path<'s>),
    /// Anything but a path, with what follows it in brackets and in braces.
    Suffixed(Box<Step<'s>>, Option<Vec<Pair<'s>>>),
    Array(Vec<Node<'s>>),
    Range(Box<Pair<'s>>),
    Object(Vec<Pair<'s>>),
    Block(Vec<Node<'s>>),
    Negate(Box<Node<'s>>),
    /// An operand, and the operators that apply to it from left to right.
    Chain(Box<Node<'s>>, Vec<(Operator, Node<'s>)>),
    /// Conditions with their results, and the result if none holds.
    Ladder(Vec<Pair<'s>>, Option<Box<Node<'s>>>),
    Assign(&'s str, Box<Node<'s>>),
    Lambda(Box<Lambda<'s>>),
    Call(Box<Node<'s>>, Vec<Node<'s>>),
    /// `?` in place of an argument.
    Hole,
    /// The pattern, the update and perhaps the deletions.
    Transform(Vec<Node<'s>>),
}

pub type Pair<'s> = [Node<'s>; 2];

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Prim(Op),
    And,
    Or,
    /// `?:`
    Default,
    /// `??`
    Coalesce,
    /// `~>`
    Apply,
}

pub struct Lambda<'s> {
    pub parameters: Vec<&'s str>,
    pub signature: Option<Signature>,
    pub body: Node<'s>,
}

#[derive(Default)]
pub struct Path<'s> {
    pub steps: Vec<Step<'s>>,
    /// Whether it has `[]` anywhere.
    pub keeps: bool,
    pub group: Option<Vec<Pair<'s>>>,
}

pub struct Step<'s> {
    pub node: Node<'s>,
    /// `@$name`
    pub focus: Option<&'s str>,
    /// `#$name`, before any stage.
    pub index: Option<&'s str>,
    pub stages: Vec<Stage<'s>>,
    pub keeps: bool,
    /// Whether no `.` comes before it.
    pub is_first: bool,
    /// The contexts that a later `%` refers to: this step's own, or those of steps inside it.
    pub ancestors: RefCell<Vec<Ancestor>>,
}

pub enum Stage<'s> {
    Filter(Node<'s>),
    Index(&'s str),
}

/// A step, by where it is written.
pub type Ancestor = Span;

impl<'s> Step<'s> {
    pub fn new(node: Node<'s>) -> Self {
        let ancestors = RefCell::default();
        Self { node, focus: None, index: None, stages: Vec::new(), keeps: false, is_first: true, ancestors }
    }

    /// Whether later steps see more of it than its results.
    pub fn binds(&self) -> bool {
        self.focus.or(self.index).is_some()
            || !self.ancestors.borrow().is_empty()
            || self.stages.iter().any(|stage| matches!(stage, Stage::Index(_)))
    }

    pub fn filters(&self) -> impl Iterator<Item = &Node<'s>> {
        self.stages.iter().filter_map(|stage| if let Stage::Filter(test) = stage { Some(test) } else { None })
    }
}

impl<'s> Node<'s> {
    pub fn into_form(mut self) -> Form<'s> {
        std::mem::replace(&mut self.form, Form::Null)
    }

    /// What it is without anything that follows it in brackets or braces.
    pub fn bare(&self) -> &Self {
        if let Form::Suffixed(step, _) = &self.form { &step.node } else { self }
    }

    /// The name, if it is a path of one field and no more.
    pub fn as_name(&self) -> Option<&'s str> {
        let Form::Path(Path { steps, group: None, .. }) = &self.form else { return None };
        match &steps[..] {
            [Step { node: Node { form: Form::Name(name), .. }, stages, .. }] if stages.is_empty() => {
                Some(name)
            }
            _ => None,
        }
    }

    /// Visits each child in the order written.
    pub fn for_each_child<'n>(&'n self, mut visit: impl FnMut(&'n Self)) {
        let mut steps = |steps: &'n [Step<'s>], group: &'n Option<Vec<Pair<'s>>>| {
            let parts = steps.iter().flat_map(|step| std::iter::once(&step.node).chain(step.filters()));
            with_stack(|| parts.chain(group.iter().flatten().flatten()).for_each(&mut visit));
        };
        match &self.form {
            Form::Path(path) => return steps(&path.steps, &path.group),
            Form::Suffixed(step, group) => return steps(std::slice::from_ref(step), group),
            _ => {}
        }
        with_stack(|| match &self.form {
            Form::Sort(keys) => keys.iter().for_each(|(_, key)| visit(key)),
            Form::Array(nodes) | Form::Block(nodes) | Form::Transform(nodes) | Form::Template(nodes) => {
                nodes.iter().for_each(visit)
            }
            Form::Range(ends) => ends.iter().for_each(visit),
            Form::Object(pairs) => pairs.iter().flatten().for_each(visit),
            Form::Negate(node) | Form::Assign(_, node) => visit(node),
            Form::Chain(first, links) => {
                visit(first);
                links.iter().for_each(|(_, operand)| visit(operand));
            }
            Form::Ladder(arms, otherwise) => {
                arms.iter().flatten().chain(otherwise.as_deref()).for_each(visit)
            }
            Form::Lambda(lambda) => visit(&lambda.body),
            Form::Call(callee, arguments) => std::iter::once(&**callee).chain(arguments).for_each(visit),
            _ => {}
        });
    }
}

impl Drop for Node<'_> {
    fn drop(&mut self) {
        if !matches!(self.form, Form::Null) {
            with_stack(|| self.form = Form::Null);
        }
    }
}
