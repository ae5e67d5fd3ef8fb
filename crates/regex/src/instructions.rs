//! Compiling a pattern for the backtracking engine.
//!
//! The engine has a position in the text and some registers: two for each group, from the whole match, which hold
//! its start and its end; then two for each counted loop, which hold its count and where its round began.

use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::tree::{Assertion, Node, Repeat, Tree};

/// What comes after an instruction is the next one, unless it says otherwise.
pub enum Instruction {
    /// Takes a character of a set.
    Take(Set, Direction),
    /// Takes what a group matched.
    Reference {
        group: usize,
        ignores_case: bool,
        direction: Direction,
    },
    Assert(Assertion),
    /// Goes one way, and the other if that fails.
    Fork(Fork),
    Jump(usize),
    /// Puts the position in a register.
    Save(usize),
    /// Empties some registers.
    Clear(Range<usize>),
    /// Starts a loop's count at zero.
    Enter(usize),
    /// Chooses by a loop's count between another round and its exit, and forks if it may do either.
    Loop {
        counter: usize,
        least: usize,
        most: usize,
        exit: usize,
        fork: Fork,
    },
    /// Counts a round and goes back to its `Loop`. A round that was not required fails if it took nothing.
    Round {
        counter: usize,
        least: usize,
        head: usize,
    },
    /// Tries the instructions that follow, up to their `Accept`, and goes on at `next` from the same position.
    Look {
        is_negated: bool,
        next: usize,
    },
    Accept,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy)]
pub struct Fork {
    pub first: usize,
    pub second: usize,
    /// Its number among the forks that can be memoised: those after which success depends only on the position, and on
    /// no register.
    pub memo: Option<usize>,
}

/// A class, with a bit for each ASCII character.
pub struct Set {
    ascii: u128,
    class: Arc<ClassUnicode>,
}

impl Set {
    fn of(class: &Arc<ClassUnicode>) -> Self {
        let codes = class.iter().flat_map(|range| u32::from(range.start())..=u32::from(range.end()));
        Self {
            ascii: codes.take_while(|&code| code < 128).fold(0, |bits, code| bits | 1 << code),
            class: class.clone(),
        }
    }

    #[inline]
    pub fn has(&self, c: char) -> bool {
        if c.is_ascii() {
            return self.ascii >> u32::from(c) & 1 == 1;
        }
        let ranges = self.class.ranges();
        ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
    }
}

pub struct Instructions {
    pub all: Vec<Instruction>,
    pub registers: usize,
    /// How many forks have a memo.
    pub memos: usize,
    /// Whether counted repetitions are written out where that gives their forks memos.
    unrolls: bool,
}

impl Instructions {
    pub fn of(tree: &Tree, unrolls: bool) -> Self {
        let mut this = Self { all: Vec::new(), registers: 2 * (tree.names.len() + 1), memos: 0, unrolls };
        this.node(&tree.root, Direction::Forward, tree.is_regular);
        this.all.push(Instruction::Accept);
        this
    }

    /// Leaves room for an instruction whose targets are not known yet.
    fn reserve(&mut self) -> usize {
        self.all.push(Instruction::Accept);
        self.all.len() - 1
    }

    fn fork(&mut self, [first, second]: [usize; 2], has_memo: bool) -> Fork {
        self.memos += usize::from(has_memo);
        Fork { first, second, memo: has_memo.then(|| self.memos - 1) }
    }

    fn node(&mut self, node: &Node, direction: Direction, has_memo: bool) {
        match node {
            Node::Class(class) => self.all.push(Instruction::Take(Set::of(class), direction)),
            Node::Assert(assertion) => self.all.push(Instruction::Assert(*assertion)),
            &Node::Reference { group, ignores_case } => {
                self.all.push(Instruction::Reference { group, ignores_case, direction })
            }
            Node::Sequence(nodes) if direction == Direction::Backward => {
                nodes.iter().rev().for_each(|node| self.node(node, direction, has_memo));
            }
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.node(node, direction, has_memo)),
            Node::Either(nodes) => {
                let Some((last, earlier)) = nodes.split_last() else { return };
                let mut jumps = Vec::new();
                for node in earlier {
                    let fork = self.reserve();
                    self.node(node, direction, has_memo);
                    jumps.push(self.reserve());
                    // A memo on the first fork guards the others too.
                    self.all[fork] = Instruction::Fork(
                        self.fork([fork + 1, self.all.len()], has_memo && jumps.len() == 1),
                    );
                }
                self.node(last, direction, has_memo);
                let end = self.all.len();
                jumps.into_iter().for_each(|jump| self.all[jump] = Instruction::Jump(end));
            }
            Node::Group(number, body) => {
                let is_backward = usize::from(direction == Direction::Backward);
                self.all.push(Instruction::Save(2 * number + is_backward));
                self.node(body, direction, has_memo);
                self.all.push(Instruction::Save(2 * number + 1 - is_backward));
            }
            Node::Repeat(repeat) => self.repeat(repeat, direction, has_memo),
            Node::Look { is_behind, is_negated, body } => {
                let look = self.reserve();
                self.node(body, if *is_behind { Direction::Backward } else { Direction::Forward }, false);
                self.all.push(Instruction::Accept);
                self.all[look] = Instruction::Look { is_negated: *is_negated, next: self.all.len() };
            }
        }
    }

    fn repeat(&mut self, repeat: &Repeat, direction: Direction, has_memo: bool) {
        let round = |this: &mut Self, has_memo| {
            let groups = 2 * repeat.groups.start..2 * repeat.groups.end;
            this.all.extend((!groups.is_empty()).then_some(Instruction::Clear(groups)));
            this.node(&repeat.body, direction, has_memo);
        };
        let ways = |again, exit| if repeat.is_greedy { [again, exit] } else { [exit, again] };
        match (repeat.least, repeat.most, repeat.body.may_be_empty()) {
            // `?`, `*` and `+` need no registers, if each round takes something.
            (0, Some(1), false) | (0 | 1, None, false) => {
                let (skip, start) = ((repeat.least == 0).then(|| self.reserve()), self.all.len());
                round(self, has_memo);
                let again = repeat.most.is_none().then(|| self.reserve());
                let fork = self.fork(ways(start, self.all.len()), has_memo);
                skip.into_iter().chain(again).for_each(|at| self.all[at] = Instruction::Fork(fork));
            }
            (least, most, false) if has_memo && self.unrolls => {
                (1..least).for_each(|_| round(self, has_memo));
                let start = self.all.len();
                (0..least.min(1)).for_each(|_| round(self, has_memo));
                // Each fork, and where its round starts. With no upper bound, the last required round is the one that
                // repeats.
                let mut forks = Vec::from_iter(most.is_none().then(|| (self.reserve(), start)));
                for _ in least..most.unwrap_or(least) {
                    forks.push((self.reserve(), self.all.len()));
                    round(self, has_memo);
                }
                for (at, start) in forks {
                    self.all[at] = Instruction::Fork(self.fork(ways(start, self.all.len()), has_memo));
                }
            }
            _ => {
                let (counter, least) = (self.registers, repeat.least as usize);
                self.registers += 2;
                self.all.push(Instruction::Enter(counter));
                let head = self.reserve();
                self.all.push(Instruction::Save(counter + 1));
                round(self, false);
                self.all.push(Instruction::Round { counter, least, head });
                let (exit, most) = (self.all.len(), repeat.most.map_or(usize::MAX, |most| most as usize));
                let fork = self.fork(ways(head + 1, exit), has_memo && repeat.most.is_none());
                self.all[head] = Instruction::Loop { counter, least, most, exit, fork };
            }
        }
    }
}
