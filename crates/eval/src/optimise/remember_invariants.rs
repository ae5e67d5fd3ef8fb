//! Memoises the loop-invariant parts of loops and lambdas, such as the `$max` in `items[price = $max($$.items.price)]`.
//! Each is evaluated when it is first reached, so it fails only where it would have anyway.
//!
//! This pass only chooses what is worth memoising. Whether a value may be reused is decided at run time: see
//! [`Node::Once`].

use foldhash::{HashMap, HashSet};
use jsonglot_ir::facts::Meaning;
use jsonglot_ir::{Expr, Keeps, Memo, Node, Op, Unit};

use super::compared;
use crate::analyse::search;
use crate::cells;

/// The loops and lambdas that an expression depends on, as a bit for each nesting level.
type Levels = u64;
/// Set for an expression that is never memoised, because it changes a cell or is likely to have an effect.
const ALWAYS: Levels = 1 << 63;
/// Set for an expression that may prove unfit for memoising at run time. Its parts are then memoised too.
const DOUBTFUL: Levels = 1 << 62;
/// Loops that are deeper than this count as one.
const DEEPEST: u32 = 61;
/// How many nodes may be looked through for what they read.
const WORK: usize = 1_000_000;

pub fn apply(unit: &mut Unit) {
    let mut repeats = false;
    unit.body.for_each(&mut |expr| repeats |= first_repeated(&expr.node).is_some());
    if !repeats {
        return;
    }
    let mut finder = Finder { locals: vec![0; unit.locals], candidates: HashMap::default() };
    finder.visit(&unit.body, 0);
    if !finder.candidates.is_empty() {
        let mut rewriter =
            Rewriter { candidates: finder.candidates, compared: compared::on_both_sides(unit), work: 0 };
        rewriter.visit(&mut unit.body, 0, 0, false);
    }
}

/// The position of the first child that a node evaluates again and again, if any.
fn first_repeated(node: &Node) -> Option<usize> {
    match node {
        Node::Lambda(_) => Some(0),
        Node::Loop(_) | Node::Sort(_) => Some(1),
        Node::Fold(_) => Some(2),
        _ => None,
    }
}

/// The level of a node's child, if the node is at this one.
fn level_of_child(first_repeated: Option<usize>, position: usize, level: u32) -> u32 {
    if first_repeated.is_some_and(|first| position >= first) { (level + 1).min(DEEPEST) } else { level }
}

/// Whether evaluating it again costs no more than remembering it would.
fn is_trivial(expr: &Expr) -> bool {
    match &expr.node {
        Node::Const(_) | Node::Local(_) | Node::Fail(..) | Node::Lambda(_) => true,
        Node::Path(base, _, lookup) => base.is_atom() && lookup.spreads.is_none(),
        Node::Prim(op, _, operands) => op.is_arithmetic() && operands.iter().all(Expr::is_atom),
        Node::Leaf(leaf, _) => leaf.name() == cells::LOAD.name(),
        _ => false,
    }
}

#[derive(Clone, Copy)]
enum Candidate {
    /// It varies with no loop or lambda deeper than a level.
    Invariant { deepest: u32, is_doubtful: bool },
    /// A list or an object that is searched. It is probably the same each time, although this pass cannot prove it.
    Searched,
}

struct Finder {
    locals: Vec<Levels>,
    /// By address.
    candidates: HashMap<*const Expr, Candidate>,
}

impl Finder {
    fn visit(&mut self, expr: &Expr, level: u32) -> Levels {
        let mut levels = match &expr.node {
            Node::Local(local) => self.locals[local.index()],
            Node::Leaf(leaf, _) if leaf.is_opaque() || cells::changes(leaf) => ALWAYS,
            Node::Leaf(leaf, _) if !leaf.is_pure() => DOUBTFUL,
            Node::Call(..) | Node::Lambda(_) => DOUBTFUL,
            _ => 0,
        };
        let (first, binders, mut position) = (first_repeated(&expr.node), expr.node.binders(), 0);
        let own: Levels = 1 << level_of_child(first, usize::MAX, level);
        binders.iter().for_each(|local| self.locals[local.index()] = own);
        expr.for_each_child(|child| {
            let of_child = self.visit(child, level_of_child(first, position, level));
            match (&expr.node, position) {
                (Node::Let(local, _), 0) if of_child & ALWAYS == 0 => {
                    self.locals[local.index()] = of_child & !DOUBTFUL
                }
                _ if level > 0
                    && of_child & ALWAYS == 0
                    && !is_trivial(child)
                    && is_searched(&expr.node, position) =>
                {
                    self.candidates.entry(child).or_insert(Candidate::Searched);
                }
                _ => {}
            }
            (levels, position) = (levels | of_child, position + 1);
        });
        if first.is_some() && level < DEEPEST {
            levels &= !own;
        }
        let deepest = (levels & !DOUBTFUL).checked_ilog2().unwrap_or(0);
        if deepest < level && !is_trivial(expr) {
            self.candidates
                .insert(expr, Candidate::Invariant { deepest, is_doubtful: levels & DOUBTFUL != 0 });
        }
        levels
    }
}

/// Whether a node searches its child at a position.
fn is_searched(node: &Node, position: usize) -> bool {
    match (node, position) {
        (Node::Loop(each), 0) => !search::plans(each).is_empty(),
        (Node::Leaf(leaf, _), 0) => leaf.meaning() == Meaning::Member,
        (Node::Prim(Op::In, ..), 1) => true,
        _ => false,
    }
}

struct Rewriter {
    candidates: HashMap<*const Expr, Candidate>,
    compared: HashSet<*const Expr>,
    work: usize,
}

impl Rewriter {
    /// `level` is the expression's nesting level. `pace` is the level at which it is actually re-evaluated, which is
    /// lower if something around it is memoised. A tail call is never memoised, because it must stay a tail call.
    fn visit(&mut self, expr: &mut Expr, level: u32, pace: u32, is_tail: bool) {
        let is_compared = self.compared.contains(&std::ptr::from_ref(expr));
        let (keeps, pace) = match self.candidates.get(&std::ptr::from_ref(expr)) {
            _ if is_tail && ends_in_call(expr) => (None, pace),
            Some(&Candidate::Invariant { deepest, is_doubtful }) if deepest < pace => match is_compared {
                true => (Some(Keeps::Scalars), pace),
                false => (Some(Keeps::Anything), if is_doubtful { pace } else { deepest }),
            },
            Some(Candidate::Searched) if !is_compared => (Some(Keeps::Large), pace),
            _ => (None, pace),
        };
        let (first, tails) = (first_repeated(&expr.node), Tails::of(&expr.node, is_tail));
        let mut position = 0;
        expr.for_each_child_mut(|child| {
            let inner = level_of_child(first, position, level);
            self.visit(child, inner, if inner == level { pace } else { inner }, tails.has(position));
            position += 1;
        });
        if let Some(keeps) = keeps.filter(|_| self.work < WORK) {
            expr.for_each(&mut |_| self.work += 1);
            let memo = Box::new(Memo { reads: expr.free_locals(), keeps });
            expr.node = Node::Once(memo, Box::new(expr.take()));
        }
    }
}

/// Which of a node's children give the value of the enclosing lambda.
#[derive(Clone, Copy)]
enum Tails {
    None,
    At(usize),
    /// Every second child, and the one at this position.
    Branches(usize),
}

impl Tails {
    fn of(node: &Node, is_tail: bool) -> Self {
        match node {
            Node::Lambda(_) => Self::At(0),
            Node::Let(..) if is_tail => Self::At(1),
            Node::Coalesce(_, operands) if is_tail => Self::At(operands.len().saturating_sub(1)),
            Node::If(_, arms, _) if is_tail => Self::Branches(2 * arms.len()),
            _ => Self::None,
        }
    }

    fn has(self, position: usize) -> bool {
        match self {
            Self::None => false,
            Self::At(tail) => position == tail,
            Self::Branches(last) => position % 2 == 1 || position == last,
        }
    }
}

/// Whether an expression may end in a call. If it is too large to tell, the answer is yes.
fn ends_in_call(expr: &Expr) -> bool {
    let mut ends = vec![expr];
    for _ in 0..64 {
        match ends.pop() {
            None => return false,
            Some(Expr { node: Node::Call(..), .. }) => break,
            Some(Expr { node: Node::Lambda(_), .. }) => {}
            Some(end) => {
                let (tails, children) = (Tails::of(&end.node, true), end.children().into_iter().enumerate());
                ends.extend(children.filter(|&(position, _)| tails.has(position)).map(|(_, child)| child));
            }
        }
    }
    true
}
