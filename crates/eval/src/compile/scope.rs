//! Resolving locals to slots. A lambda copies what it needs from outside into slots of its own.

use foldhash::HashMap;
use jsonglot_ir::Local;

/// One value that a lambda closes over.
pub struct Capture {
    /// Its slot where the lambda is made.
    pub outer: usize,
    /// Its slot in a call.
    pub inner: usize,
}

/// The slots of one function, or of the program itself.
#[derive(Default)]
pub struct Frame {
    pub slots: usize,
    pub captures: Vec<Capture>,
    captured: HashMap<Local, usize>,
}

#[derive(Default)]
pub struct Scopes {
    /// For each local that is bound, how many lambdas enclose its binder, and its slot there.
    homes: Vec<Option<(usize, usize)>>,
    root: Frame,
    lambdas: Vec<Frame>,
}

impl Scopes {
    fn frame(&mut self) -> &mut Frame {
        self.lambdas.last_mut().unwrap_or(&mut self.root)
    }

    /// How many slots the innermost frame has.
    pub fn slots(&mut self) -> usize {
        self.frame().slots
    }

    /// One more slot of the innermost frame.
    pub fn add(&mut self) -> usize {
        self.frame().slots += 1;
        self.slots() - 1
    }

    /// One more slot of the outermost frame, which lies at the bottom of the stack.
    pub fn add_outermost(&mut self) -> usize {
        self.root.slots += 1;
        self.root.slots - 1
    }

    /// Whether a local is bound within the innermost lambda, or outside any if there is none.
    pub fn is_own(&self, local: Local) -> bool {
        matches!(self.homes.get(local.index()), Some(&Some((level, _))) if level == self.lambdas.len())
    }

    /// Gives a local the next slot of the innermost frame.
    pub fn bind(&mut self, local: Local) -> usize {
        let slot = self.add();
        if self.homes.len() <= local.index() {
            self.homes.resize((local.index() + 1).max(8), None);
        }
        self.homes[local.index()] = Some((self.lambdas.len(), slot));
        slot
    }

    /// The local's slot in the innermost frame. Each lambda between its binder and here captures it.
    pub fn slot(&mut self, local: Local) -> Option<usize> {
        let (level, mut slot) = (*self.homes.get(local.index())?)?;
        for frame in self.lambdas.get_mut(level..)? {
            slot = *frame.captured.entry(local).or_insert_with(|| {
                frame.captures.push(Capture { outer: slot, inner: frame.slots });
                frame.slots += 1;
                frame.slots - 1
            });
        }
        Some(slot)
    }

    pub fn enter_lambda(&mut self) {
        self.lambdas.push(Frame::default());
    }

    pub fn leave_lambda(&mut self) -> Frame {
        self.lambdas.pop().unwrap_or_default()
    }
}
