//! Passing quickly over the places at which no match can start.
//!
//! Each of the first bytes of a match is known to be one of a set. A window of that many bytes is read backwards, for as
//! long as what has been read could lie somewhere in it, and is then moved on by as much as that allows. So most bytes of
//! a text are never looked at.

use super::tree::Node;

/// A bit for each offset from the start of a match, as far as the widest window.
type Offsets = u16;

/// The most nodes that are visited. Whatever is left is taken to match anything.
const MOST_VISITS: usize = 512;

pub struct Starts {
    /// The offsets at which a match may have each byte.
    offsets: Box<[Offsets; 256]>,
    /// No match has fewer bytes.
    window: usize,
}

impl Starts {
    pub fn of(root: &Node) -> Self {
        let mut this = Self { offsets: Box::new([0; 256]), window: 0 };
        this.window = this.visit(root, 1, &mut { MOST_VISITS }).trailing_zeros() as usize;
        let within = ((1u32 << this.window) - 1) as Offsets;
        this.offsets.iter_mut().for_each(|offsets| *offsets &= within);
        this
    }

    /// Notes the bytes that a node may take if it begins at some offsets, and gives those at which it may end.
    fn visit(&mut self, node: &Node, at: Offsets, visits: &mut usize) -> Offsets {
        *visits = visits.saturating_sub(1);
        match node {
            _ if at == 0 => 0,
            Node::Assert(_) | Node::Look { .. } => at,
            Node::Class(class) if *visits > 0 => {
                for range in class.iter() {
                    let (first, last) = (range.start() as usize, (range.end() as usize).min(127));
                    self.offsets.iter_mut().take(last + 1).skip(first).for_each(|offsets| *offsets |= at);
                }
                if class.is_ascii() {
                    return at << 1;
                }
                // Any other character takes up to four bytes, none of them ASCII.
                self.offsets[128..]
                    .iter_mut()
                    .for_each(|offsets| *offsets |= at | at << 1 | at << 2 | at << 3);
                at << 1 | at << 2 | at << 3 | at << 4
            }
            Node::Sequence(nodes) if *visits > 0 => {
                nodes.iter().fold(at, |at, node| self.visit(node, at, visits))
            }
            Node::Either(nodes) if *visits > 0 => {
                nodes.iter().fold(0, |ends, node| ends | self.visit(node, at, visits))
            }
            Node::Group(_, body) if *visits > 0 => self.visit(body, at, visits),
            Node::Repeat(repeat) if *visits > 0 => {
                // After this many rounds, any more can end only where some earlier one can.
                let [least, most] =
                    [repeat.least, repeat.most.unwrap_or(u32::MAX)].map(|it| it.min(Offsets::BITS));
                let required = (0..least).fold(at, |at, _| self.visit(&repeat.body, at, visits));
                (least..most).fold(required, |ends, _| ends | self.visit(&repeat.body, ends, visits))
            }
            _ => {
                let onwards = at | at.wrapping_neg();
                self.offsets.iter_mut().for_each(|offsets| *offsets |= onwards);
                onwards
            }
        }
    }

    /// The first byte from `at` on where a match may start, if there is one. It may be within a character.
    pub fn next(&self, text: &[u8], mut at: usize) -> Option<usize> {
        if self.window == 0 {
            return Some(at);
        }
        while at + self.window <= text.len() {
            let (mut left, mut shift, mut possible) = (self.window, self.window, Offsets::MAX);
            while possible != 0 {
                left -= 1;
                possible &= self.offsets[text[at + left] as usize];
                if possible & 1 != 0 {
                    if left == 0 {
                        return Some(at);
                    }
                    shift = left;
                }
                possible >>= 1;
            }
            at += shift;
        }
        None
    }
}
