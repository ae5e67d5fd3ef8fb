//! Searching by backtracking, as ECMAScript specifies it. Each instruction counts as a step. The engine is our own
//! because no crate's reports how much work it has done, or can be stopped midway.
//!
//! Once a search grows costly, it memoises: it records the positions at which it has passed each fork, and never tries
//! one twice. So a pattern without lookaround or back-references seldom takes more than linear time.

use jsonglot_value::{Heap, Stop};

use super::instructions::{Direction, Fork, Instruction, Instructions};
use super::starts::Starts;
use super::tree::{Assertion, Tree};
use super::{Match, class};

/// What a register holds until it is set.
const EMPTY: usize = usize::MAX;
/// The most bytes that the memos of a search may take.
const MOST_MEMO: usize = 64 << 20;

pub struct Backtracker {
    instructions: Instructions,
    starts: Starts,
    groups: usize,
    splits_pairs: bool,
}

impl Backtracker {
    pub fn new(tree: &Tree, unrolls: bool) -> Self {
        let Tree { splits_pairs, .. } = *tree;
        Self {
            instructions: Instructions::of(tree, unrolls),
            starts: Starts::of(&tree.root),
            groups: tree.names.len(),
            splits_pairs,
        }
    }

    pub fn find(
        &self,
        text: &str,
        start: usize,
        is_sticky: bool,
        heap: &Heap,
    ) -> Result<Option<Match>, Stop> {
        let Instructions { all, registers, memos, .. } = &self.instructions;
        heap.charge(32 + registers)?;
        let memo_words = memos.saturating_mul(text.len() - start + 1).div_ceil(64);
        let mut search = Search {
            pattern: self,
            text,
            start,
            heap,
            registers: vec![EMPTY; *registers],
            stack: Vec::new(),
            memo: Vec::new(),
            memo_words,
            until_memo: if memo_words > MOST_MEMO / 8 { usize::MAX } else { 64 + memo_words },
        };
        let has_one_start = is_sticky || matches!(all.first(), Some(Instruction::Assert(Assertion::Start)));
        let mut at = start;
        loop {
            if !has_one_start {
                let next = self.starts.next(text.as_bytes(), at);
                heap.charge((next.unwrap_or(text.len()) - at) / 4)?;
                let Some(next) = next else { return Ok(None) };
                at = at.max(text.floor_char_boundary(next));
            }
            if let Some(end) = search.run(0, at)? {
                let group = |number| search.group(number).map(|(start, end)| whole(text, start, end));
                return Ok(Some(Match {
                    range: whole(text, at, end),
                    groups: (1..=self.groups).map(group).collect(),
                }));
            }
            match search.read(at, Direction::Forward).filter(|_| !has_one_start) {
                Some((_, next)) => at = next,
                None => return Ok(None),
            }
        }
    }
}

/// The bytes between two positions, widened to whole characters if either position splits a surrogate pair.
fn whole(text: &str, start: usize, end: usize) -> std::ops::Range<usize> {
    let ceiling = text.ceil_char_boundary(end);
    if start == end { ceiling..ceiling } else { text.floor_char_boundary(start)..ceiling }
}

/// What to do on the way back from a failure.
#[derive(Clone, Copy)]
enum Undo {
    /// An instruction to retry at a position, and then at `more` further positions, each `stride` bytes earlier. This
    /// keeps a long repetition small on the stack.
    Retry {
        instruction: u32,
        at: usize,
        stride: i8,
        more: u16,
    },
    Restore {
        register: u32,
        value: usize,
    },
}

/// A position is a byte offset in the text. The position between the two surrogates of a character is written as its
/// third byte.
struct Search<'s> {
    pattern: &'s Backtracker,
    text: &'s str,
    start: usize,
    heap: &'s Heap,
    registers: Vec<usize>,
    stack: Vec<Undo>,
    /// A bit for each position and each memoised fork. It is allocated only after `until_memo` more forks, when it is
    /// worth its memory.
    memo: Vec<u64>,
    memo_words: usize,
    until_memo: usize,
}

impl Search<'_> {
    /// Runs from an instruction and a position to an `Accept`, and gives the position there. A failure leaves the
    /// registers and the stack as they were.
    fn run(&mut self, mut next: usize, mut at: usize) -> Result<Option<usize>, Stop> {
        let (base, all) = (self.stack.len(), &self.pattern.instructions.all);
        while let Some(instruction) = all.get(next) {
            self.heap.charge(1)?;
            next += 1;
            let goes_on = match *instruction {
                Instruction::Take(ref set, direction) => self
                    .read(at, direction)
                    .filter(|&(c, _)| set.has(c))
                    .map(|(_, after)| at = after)
                    .is_some(),
                Instruction::Reference { group, ignores_case, direction } => {
                    self.again(group, ignores_case, at, direction)?.map(|after| at = after).is_some()
                }
                Instruction::Assert(assertion) => self.holds(assertion, at),
                Instruction::Fork(fork) => {
                    next = fork.first;
                    self.fork(fork, at)?
                }
                Instruction::Jump(target) => {
                    next = target;
                    true
                }
                Instruction::Save(register) => self.set(register, at).map(|()| true)?,
                Instruction::Clear(ref registers) => {
                    self.heap.charge(registers.len())?;
                    registers.clone().try_for_each(|register| self.set(register, EMPTY)).map(|()| true)?
                }
                Instruction::Enter(counter) => self.set(counter, 0).map(|()| true)?,
                Instruction::Loop { counter, least, most, exit, fork } => match self.registers[counter] {
                    count if count < least => true,
                    count => {
                        next = if count == most { exit } else { fork.first };
                        count == most || self.fork(fork, at)?
                    }
                },
                Instruction::Round { counter, least, head } => {
                    let count = self.registers[counter];
                    next = head;
                    self.set(counter, count + 1)?;
                    count < least || self.registers[counter + 1] != at
                }
                Instruction::Look { is_negated, next: after } => {
                    self.look(std::mem::replace(&mut next, after), at)? != is_negated
                }
                Instruction::Accept => return Ok(Some(at)),
            };
            if !goes_on {
                let Some(retry) = self.back(base) else { break };
                (next, at) = retry;
            }
        }
        Ok(None)
    }

    /// Whether a lookaround's body matches. It keeps its groups, and is never tried in another way.
    fn look(&mut self, body: usize, at: usize) -> Result<bool, Stop> {
        let base = self.stack.len();
        let matches = self.run(body, at)?.is_some();
        self.heap.charge(1 + (self.stack.len() - base) / 4)?;
        self.stack.extract_if(base.., |undo| matches!(undo, Undo::Retry { .. })).for_each(drop);
        Ok(matches)
    }

    /// Backtracks to the last fork above `base`, undoing what was done since, and returns the fork's other instruction
    /// and its position.
    fn back(&mut self, base: usize) -> Option<(usize, usize)> {
        while self.stack.len() > base {
            match self.stack.pop()? {
                Undo::Retry { instruction, at, stride, more } => {
                    if let Some(more) = more.checked_sub(1) {
                        let at = at.wrapping_sub_signed(stride.into());
                        self.stack.push(Undo::Retry { instruction, at, stride, more });
                    }
                    return Some((instruction as usize, at));
                }
                Undo::Restore { register, value } => self.registers[register as usize] = value,
            }
        }
        None
    }

    #[inline]
    fn push(&mut self, undo: Undo) -> Result<(), Stop> {
        if self.stack.len() == self.stack.capacity() {
            self.heap.afford(2 * size_of_val(&self.stack[..]))?;
        }
        self.stack.push(undo);
        Ok(())
    }

    fn set(&mut self, register: usize, value: usize) -> Result<(), Stop> {
        match std::mem::replace(&mut self.registers[register], value) {
            before if before == value => Ok(()),
            value => self.push(Undo::Restore { register: register as u32, value }),
        }
    }

    /// Pushes a fork's second branch, unless that has already been tried at this position.
    #[inline]
    fn fork(&mut self, fork: Fork, at: usize) -> Result<bool, Stop> {
        if let Some(memo) = fork.memo {
            self.until_memo = self.until_memo.saturating_sub(1);
            if self.until_memo == 0 {
                if self.memo.is_empty() {
                    self.heap.afford(8 * self.memo_words)?;
                    self.memo = vec![0; self.memo_words];
                }
                let bit = (at - self.start) * self.pattern.instructions.memos + memo;
                let was_tried = |word: &mut u64| std::mem::replace(word, *word | 1 << (bit % 64)) == *word;
                if self.memo.get_mut(bit / 64).is_some_and(was_tried) {
                    return Ok(false);
                }
            }
        }
        if let Some(Undo::Retry { instruction, at: last, stride, more }) = self.stack.last_mut()
            && *more < u16::MAX
            && *instruction as usize == fork.second
            && let Ok(distance) = i8::try_from(at as isize - *last as isize)
            && (*more == 0 || distance == *stride)
        {
            (*last, *stride, *more) = (at, distance, *more + 1);
            return Ok(true);
        }
        self.push(Undo::Retry { instruction: fork.second as u32, at, stride: 0, more: 0 }).map(|()| true)
    }

    /// The character on one side of a position, and the position beyond it.
    #[inline]
    fn read(&self, at: usize, direction: Direction) -> Option<(char, usize)> {
        let is_forward = direction == Direction::Forward;
        let inside = if is_forward { at } else { at.checked_sub(1)? };
        let (c, len) = match *self.text.as_bytes().get(inside)? {
            byte @ ..128 => (char::from(byte), 1),
            _ => {
                let start = self.text.floor_char_boundary(inside);
                let c = self.text[start..].chars().next()?;
                match class::halves(c).filter(|_| self.pattern.splits_pairs) {
                    Some([leading, trailing]) => (if inside - start < 2 { leading } else { trailing }, 2),
                    None => (c, c.len_utf8()),
                }
            }
        };
        Some((c, if is_forward { at + len } else { at - len }))
    }

    fn holds(&self, assertion: Assertion, at: usize) -> bool {
        let is = |ranges: &[(char, char)], direction| {
            self.read(at, direction).map(|(c, _)| ranges.iter().any(|&(low, high)| (low..=high).contains(&c)))
        };
        let is_word = |direction| is(class::WORD, direction).unwrap_or(false);
        match assertion {
            Assertion::Start => at == 0,
            Assertion::End => at == self.text.len(),
            Assertion::LineStart => is(class::LINE_ENDS, Direction::Backward).unwrap_or(true),
            Assertion::LineEnd => is(class::LINE_ENDS, Direction::Forward).unwrap_or(true),
            Assertion::Boundary => is_word(Direction::Backward) != is_word(Direction::Forward),
            Assertion::NoBoundary => is_word(Direction::Backward) == is_word(Direction::Forward),
        }
    }

    /// A group's start and end, if it has taken part.
    fn group(&self, number: usize) -> Option<(usize, usize)> {
        let &[start, end] = self.registers.get(2 * number..2 * number + 2)? else { return None };
        (start != EMPTY && end != EMPTY).then_some((start, end))
    }

    /// Matches a back-reference, and returns the position after it. A group that has not matched counts as empty.
    fn again(
        &self,
        number: usize,
        ignores_case: bool,
        mut at: usize,
        direction: Direction,
    ) -> Result<Option<usize>, Stop> {
        let (start, end) = self.group(number).unwrap_or_default();
        let (mut from, to) = if direction == Direction::Forward { (start, end) } else { (end, start) };
        while from != to {
            self.heap.charge(1)?;
            let Some(((wanted, next), (found, after))) =
                self.read(from, direction).zip(self.read(at, direction))
            else {
                return Ok(None);
            };
            let is_other_case = || {
                wanted.to_lowercase().eq(found.to_lowercase())
                    || wanted.to_uppercase().eq(found.to_uppercase())
            };
            if wanted != found && !(ignores_case && self.heap.charge(8).map(|()| is_other_case())?) {
                return Ok(None);
            }
            (from, at) = (next, after);
        }
        Ok(Some(at))
    }
}
