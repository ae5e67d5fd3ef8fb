//! The substrings that rules look for in one subject, and finding them all in one pass over a text.
//!
//! An automaton cannot be changed, so the needles are in batches, each with an automaton that is built when it is first
//! used. A new needle joins the last batch if that is not built yet. A batch joins the one before once it is as large, so
//! there are few, and a needle is built into few automata over its life.

use std::sync::{Arc, OnceLock};

use aho_corasick::automaton::Automaton;
use aho_corasick::nfa::contiguous::NFA;
use hashbrown::HashMap;

#[derive(Default)]
pub struct Needles {
    /// How many atoms look for each needle of the batches. One that none does stays until most are like it.
    users: HashMap<Arc<[u8]>, usize>,
    unused: usize,
    batches: Vec<Batch>,
}

#[derive(Default)]
struct Batch {
    needles: Vec<Arc<[u8]>>,
    automaton: OnceLock<Option<NFA>>,
}

impl Needles {
    pub fn add(&mut self, needle: &[u8]) {
        if let Some(users) = self.users.get_mut(needle) {
            self.unused -= usize::from(*users == 0);
            return *users += 1;
        }
        let mut needles = vec![Arc::<[u8]>::from(needle)];
        self.users.insert(needles[0].clone(), 1);
        while let Some(mut last) =
            self.batches.pop_if(|last| last.automaton.get().is_none() || last.needles.len() <= needles.len())
        {
            last.needles.append(&mut needles);
            needles = last.needles;
        }
        self.batches.push(Batch { needles, ..Batch::default() });
    }

    pub fn remove(&mut self, needle: &[u8]) {
        let Some(users) = self.users.get_mut(needle) else { return };
        *users -= 1;
        self.unused += usize::from(*users == 0);
        if 2 * self.unused > self.users.len() {
            self.users.retain(|_, users| *users > 0);
            self.batches = vec![Batch { needles: self.users.keys().cloned().collect(), ..Batch::default() }];
            self.unused = 0;
        }
    }

    /// Gives `found` each place where a needle is in a text. It gives up if `found` does, or if needles that lie within
    /// one another occur far more often than the text has bytes.
    pub fn find<'t>(&self, text: &'t [u8], mut found: impl FnMut(&'t [u8]) -> Option<()>) -> Option<()> {
        let mut left = 4096 + 4 * text.len();
        for Batch { needles, automaton } in &self.batches {
            let automaton = automaton.get_or_init(|| NFA::new(needles).ok()).as_ref()?;
            for occurrence in automaton.try_find_overlapping_iter(text.into()).ok()? {
                left = left.checked_sub(1)?;
                found(&text[occurrence.range()])?;
            }
        }
        Some(())
    }
}
