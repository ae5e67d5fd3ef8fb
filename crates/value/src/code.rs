//! Code that is made during a run, such as a computed regular expression.

use std::hash::BuildHasher;
use std::ptr::NonNull;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::object::HASHER;
use crate::region::Region;
use crate::{Code, Heap, Stop};

/// About what an entry takes in one of the tables.
const ENTRY_BYTES: usize = 64;

/// The code that lasts as long as a heap's values do.
#[derive(Default)]
pub(crate) struct Codes {
    /// Each with its size in bytes. The `Rc` gives it an address that values can point at.
    pub kept: Vec<(Rc<Code>, usize)>,
    by_key: HashMap<String, NonNull<Code>>,
    /// The hashes of the keys for which a region has made code. Only the outermost heap has any.
    made_in_regions: HashSet<u64>,
}

impl Codes {
    pub fn bytes(&self) -> usize {
        self.kept.iter().map(|(_, bytes)| bytes).sum()
    }
}

impl Heap {
    /// The code for a key, compiled on first use. `make` returns it with its size in bytes, and works in a temporary
    /// heap.
    ///
    /// Code is freed with the region that it was made in. If it is then needed again, it is kept to the end of the run,
    /// so nothing is compiled more than twice.
    pub fn remember(
        &self,
        key: String,
        make: impl FnOnce(&Heap) -> Result<(Code, usize), Stop>,
    ) -> Result<&Code, Stop> {
        self.charge_scan(&key)?;
        if let Some(known) = self.lineage().find_map(|heap| heap.codes.borrow().by_key.get(&key).copied()) {
            // SAFETY: that heap keeps it until it starts again or is dropped, which cannot be while this one is borrowed.
            return Ok(unsafe { known.as_ref() });
        }
        let (code, bytes) = {
            let scratch = Region::open(self, 0);
            let (code, bytes) = make(&scratch)?;
            (code, bytes.saturating_add(scratch.codes.borrow().bytes()))
        };
        let (root, bytes) = (self.root(), bytes.saturating_add(key.len() + 2 * ENTRY_BYTES));
        self.ensure_room(bytes)?;
        let mut home = root;
        if !std::ptr::eq(self, root) && root.codes.borrow_mut().made_in_regions.insert(HASHER.hash_one(&key))
        {
            self.lease(2 * size_of::<u64>())?;
            home = self;
        }
        let code = home.keep(Rc::new(code), bytes);
        home.codes.borrow_mut().by_key.insert(key, code.into());
        Ok(code)
    }

    /// Keeps code of this size for as long as the heap's values last.
    pub(crate) fn keep(&self, code: Rc<Code>, bytes: usize) -> &Code {
        let address = Rc::as_ptr(&code);
        self.codes.borrow_mut().kept.push((code, bytes));
        self.outside.set(self.outside.get() + bytes);
        self.measure();
        // SAFETY: nothing is taken out of `kept` until `start` or drop, which need the heap exclusively.
        unsafe { &*address }
    }
}
