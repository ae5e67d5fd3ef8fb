//! A pattern as parsed.

use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

pub struct Tree {
    pub root: Node,
    /// The name of each group, from the first.
    pub names: Vec<Option<String>>,
    /// How many atoms, assertions and bars it has, with counted repetitions written out.
    pub size: usize,
    /// Whether it has neither lookaround nor a back-reference.
    pub is_regular: bool,
    /// Whether it names a surrogate, and so sees a character beyond U+FFFF as its two halves.
    pub splits_pairs: bool,
}

pub enum Node {
    /// One character of a set, which has every case in it if case is ignored.
    Class(Arc<ClassUnicode>),
    Assert(Assertion),
    Sequence(Vec<Node>),
    Either(Vec<Node>),
    /// A group that captures, with its number.
    Group(usize, Box<Node>),
    Repeat(Box<Repeat>),
    Look {
        is_behind: bool,
        is_negated: bool,
        body: Box<Node>,
    },
    /// What the group with this number matched.
    Reference {
        group: usize,
        ignores_case: bool,
    },
}

pub struct Repeat {
    pub body: Node,
    pub least: u32,
    pub most: Option<u32>,
    pub is_greedy: bool,
    /// The numbers of the groups in the body.
    pub groups: Range<usize>,
}

#[derive(Clone, Copy)]
pub enum Assertion {
    Start,
    End,
    LineStart,
    LineEnd,
    Boundary,
    NoBoundary,
}

impl Node {
    pub fn class(class: ClassUnicode) -> Self {
        Node::Class(Arc::new(class))
    }

    /// Whether it has a repetition whose matches depend on two rules that automata lack: a round that is not required
    /// fails if it takes nothing, and each round starts with its groups empty.
    pub fn has_subtle_rounds(&self) -> bool {
        match self {
            Node::Sequence(nodes) | Node::Either(nodes) => nodes.iter().any(Node::has_subtle_rounds),
            Node::Group(_, body) | Node::Look { body, .. } => body.has_subtle_rounds(),
            Node::Repeat(repeat) => {
                let Repeat { body, least, most, groups, .. } = &**repeat;
                // A group that is the whole body takes part in every round.
                let has_inner_groups = groups.len() > usize::from(matches!(body, Node::Group(..)));
                (*most != Some(*least) && body.may_be_empty())
                    || (*most != Some(1) && has_inner_groups)
                    || body.has_subtle_rounds()
            }
            Node::Class(_) | Node::Assert(_) | Node::Reference { .. } => false,
        }
    }

    /// Whether it might match without taking a character.
    pub fn may_be_empty(&self) -> bool {
        match self {
            Node::Class(_) => false,
            Node::Sequence(nodes) => nodes.iter().all(Node::may_be_empty),
            Node::Either(nodes) => nodes.iter().any(Node::may_be_empty),
            Node::Group(_, body) => body.may_be_empty(),
            Node::Repeat(repeat) => repeat.least == 0 || repeat.body.may_be_empty(),
            Node::Assert(_) | Node::Look { .. } | Node::Reference { .. } => true,
        }
    }
}
