//! Visiting an expression's children. A chain of operators is a deep tree, so all recursion here grows the stack as
//! needed.

use std::collections::BTreeSet;

use jsonglot_value::{Constant, Value, with_stack};

use crate::{Expr, Local, Node, SortBy, Step, Walk};

/// The body of both `for_each_child` and its mutable twin, which a function cannot be generic over.
macro_rules! children {
    ($node:expr, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $node {
            Node::Const(_) | Node::Local(_) | Node::Fail(..) => {}
            Node::Let(_, pair) | Node::Try(_, pair) => pair.$iter().for_each($visit),
            Node::Path(base, ..) | Node::Once(_, base) => $visit(base),
            Node::If(_, arms, otherwise) => {
                arms.$iter().flatten().for_each(&mut $visit);
                $visit(otherwise);
            }
            Node::Logic(_, operands)
            | Node::Coalesce(_, operands)
            | Node::Array(operands)
            | Node::Call(_, operands)
            | Node::Prim(_, _, operands)
            | Node::Leaf(_, operands) => operands.$iter().for_each($visit),
            Node::Object(members) => members.$iter().flatten().for_each($visit),
            Node::Loop(node) => [&$($mutable)? node.walk.source, &$($mutable)? node.body].into_iter().for_each($visit),
            Node::Fold(node) => {
                [&$($mutable)? node.walk.source, &$($mutable)? node.start, &$($mutable)? node.body].into_iter().for_each($visit)
            }
            Node::Sort(node) => {
                $visit(&$($mutable)? node.walk.source);
                match &$($mutable)? node.by {
                    SortBy::Comparison(_, after) => $visit(after),
                    SortBy::Keys(_, keys) => {
                        keys.$iter().flat_map(|key| [&$($mutable)? key.descending, &$($mutable)? key.key]).for_each($visit)
                    }
                }
            }
            Node::Lambda(lambda) => $visit(&$($mutable)? lambda.body),
        }
    };
}

impl Expr {
    /// Visits each child, the first to be evaluated first.
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        if !self.is_atom() {
            with_stack(|| children!(&self.node, visit, iter));
        }
    }

    /// Visits each child, to change it.
    pub fn for_each_child_mut<'e>(&'e mut self, mut visit: impl FnMut(&'e mut Expr)) {
        if !self.is_atom() {
            with_stack(|| children!(&mut self.node, visit, iter_mut, mut));
        }
    }

    /// The children, the first to be evaluated first.
    pub fn children(&self) -> Vec<&Expr> {
        let mut children = Vec::new();
        self.for_each_child(|child| children.push(child));
        children
    }

    /// The children, for changing them.
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        let mut children = Vec::new();
        self.for_each_child_mut(|child| children.push(child));
        children
    }

    /// Visits the expression and everything in it, parents first.
    pub fn for_each<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.for_each_child(|child| child.for_each(visit));
    }

    /// Whether the expression reads a local.
    pub fn uses(&self, local: Local) -> bool {
        let mut used = false;
        self.for_each(&mut |expr| used |= matches!(expr.node, Node::Local(read) if read == local));
        used
    }

    /// The locals that the expression reads and does not bind, in order.
    pub fn free_locals(&self) -> Vec<Local> {
        let (mut read, mut bound) = (BTreeSet::new(), BTreeSet::new());
        self.for_each(&mut |expr| match expr.node {
            Node::Local(local) => _ = read.insert(local),
            _ => bound.extend(expr.node.binders()),
        });
        read.difference(&bound).copied().collect()
    }

    /// Whether it is a constant or a local, which costs nothing and cannot fail.
    #[inline]
    pub fn is_atom(&self) -> bool {
        matches!(self.node, Node::Const(_) | Node::Local(_))
    }

    /// The local that it reads and the steps from there, if that is all it does.
    pub fn as_path(&self) -> Option<(Local, &[Step])> {
        match &self.node {
            Node::Local(local) => Some((*local, &[])),
            Node::Path(base, steps, _) if let Node::Local(local) = base.node => Some((local, steps)),
            _ => None,
        }
    }

    /// Its value, if it is a constant.
    #[inline]
    pub fn constant(&self) -> Option<Value<'_>> {
        match &self.node {
            Node::Const(constant) => Some(constant.get()),
            _ => None,
        }
    }

    /// Moves the expression out, leaving no value in its place.
    #[must_use]
    pub fn take(&mut self) -> Expr {
        Expr { node: std::mem::replace(&mut self.node, Node::Const(Constant::ABSENT)), span: self.span }
    }

    /// Its node.
    pub fn into_node(mut self) -> Node {
        std::mem::replace(&mut self.node, Node::Const(Constant::ABSENT))
    }
}

impl Node {
    /// The locals that the node binds.
    pub fn binders(&self) -> Vec<Local> {
        let of_walk =
            |walk: &Walk, more| [Some(walk.item), walk.index, walk.key, more].into_iter().flatten().collect();
        match self {
            Node::Let(local, _) | Node::Try(local, _) => vec![*local],
            Node::Loop(node) => of_walk(&node.walk, None),
            Node::Fold(node) => of_walk(&node.walk, Some(node.accumulator)),
            Node::Sort(node) => match node.by {
                SortBy::Comparison(other, _) => of_walk(&node.walk, Some(other)),
                SortBy::Keys(..) => of_walk(&node.walk, None),
            },
            Node::Lambda(lambda) => lambda.parameters.iter().copied().chain(lambda.arguments).collect(),
            _ => Vec::new(),
        }
    }
}

/// A copy binds the same locals as the original, so neither may be put inside the other.
impl Clone for Expr {
    fn clone(&self) -> Self {
        Self { node: with_stack(|| self.node.clone()), span: self.span }
    }
}

impl Drop for Expr {
    #[inline]
    fn drop(&mut self) {
        if !self.is_atom() {
            with_stack(|| self.node = Node::Const(Constant::ABSENT));
        }
    }
}
