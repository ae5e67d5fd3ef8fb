//! Moving a region's survivors, and correcting the addresses in them.

use std::cell::{Cell, OnceCell};
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Place, Record, Survivors, address};
use crate::merge::{Journal, Revision};
use crate::object::{Header, Index};
use crate::whole::Origin;
use crate::{Closure, Code, Heap, Key, Outcome, Roots, Stop, Value};

/// Survivors whose bytes have been copied. The references that it returns point at the copies, and must not be read
/// until all addresses have been corrected.
struct Mover<'r, 't> {
    survivors: Survivors<'r>,
    target: &'t Heap,
    /// Whether the region's code is freed. Any foreign text may be part of it, and so is copied.
    frees_code: bool,
    /// The size of each of the region's codes, and the new place of each code that a survivor runs, by address.
    sizes: HashMap<usize, usize>,
    codes: HashMap<usize, &'t Code>,
}

impl<'r> Survivors<'r> {
    /// The roots, with all that they need of the region moved to another heap.
    ///
    /// # Safety
    /// Whatever they reach that the region does not own must last for `'t`. Nothing that was called older or given
    /// may reach what the region owns.
    pub unsafe fn move_to<'t>(mut self, target: &'t Heap) -> Result<Roots<'t>, Stop> {
        let room = target.allocate::<Value>(self.bytes().div_ceil(size_of::<Value>()))?;
        let mut next = room.as_ptr().expose_provenance();
        for chunk in &mut self.chunks {
            // SAFETY: the region is borrowed, and the room is for the live bytes of all its chunks.
            next = unsafe { chunk.copy_to(next) };
        }
        let codes = self.heap.codes.borrow();
        let frees_code = self.foreign_bytes < codes.bytes();
        if !frees_code {
            codes.kept.iter().for_each(|(code, bytes)| _ = target.keep(code.clone(), *bytes));
        }
        let sizes = codes.kept.iter().map(|(code, bytes)| (Arc::as_ptr(&**code).addr(), *bytes)).collect();
        let mut mover = Mover { survivors: self, target, frees_code, sizes, codes: HashMap::default() };
        mover.correct_slots()?;
        std::mem::take(&mut mover.survivors.records)
            .into_iter()
            .try_for_each(|record| mover.correct(record))?;
        let Roots { results, for_functions, others } = mover.survivors.roots;
        Ok(Roots {
            results: mover.roots(results)?,
            for_functions: mover.roots(for_functions)?,
            others: mover.roots(others)?,
        })
    }
}

impl<'r, 't> Mover<'r, 't> {
    /// Where a byte that was kept is now.
    #[inline]
    fn forward(&self, address: usize) -> usize {
        let chunk = self.survivors.chunks.iter().find(|chunk| chunk.addresses.contains(&address));
        chunk.map_or(address, |chunk| chunk.forward(address))
    }

    /// Something that was kept, in its new place. `U` is `T` with another lifetime.
    fn moved<T, U>(&self, thing: &T) -> &'t U {
        // SAFETY: it has been copied there whole and aligned as before, or else has not moved and lasts for `'t`.
        unsafe { &*ptr::with_exposed_provenance(self.forward(ptr::from_ref(thing).expose_provenance())) }
    }

    /// Like `moved`, for a slice.
    fn moved_slice<T, U>(&self, items: &[T]) -> &'t [U] {
        if items.is_empty() {
            return &[];
        }
        let start = ptr::with_exposed_provenance(self.forward(items.as_ptr().expose_provenance()));
        // SAFETY: as in `moved`.
        unsafe { std::slice::from_raw_parts(start, items.len()) }
    }

    fn text(&self, text: &str) -> Result<&'t str, Stop> {
        if self.frees_code && self.survivors.place(address(text)) == Place::Foreign {
            return self.target.str(text);
        }
        // SAFETY: these are the bytes of a `str`.
        Ok(unsafe { str::from_utf8_unchecked(self.moved_slice(text.as_bytes())) })
    }

    #[inline]
    fn value(&self, value: Value<'r>) -> Outcome<'t> {
        Ok(match (value.as_str(), value.as_verbatim()) {
            (Some(text), _) => Value::text(self.text(text)?),
            (_, Some(token)) => Value::verbatim(self.text(token)?),
            // SAFETY: what it points at has been copied to there, or else has not moved and lasts for `'t`.
            _ => unsafe { value.relocated(|address| self.forward(address)) },
        })
    }

    fn roots(&self, roots: &[Value<'r>]) -> Result<&'t [Value<'t>], Stop> {
        let mut moved = self.target.list(roots.len())?;
        roots.iter().try_for_each(|&root| moved.push(self.value(root)?))?;
        Ok(moved.finish())
    }

    fn correct_slots(&self) -> Result<(), Stop> {
        for chunk in &self.survivors.chunks {
            for at in chunk.marked(&chunk.values) {
                // SAFETY: a live value starts there, so its copy starts at the forwarded address.
                unsafe {
                    let value = self.value(ptr::with_exposed_provenance::<Value>(at).read())?;
                    ptr::with_exposed_provenance_mut::<Value>(chunk.forward(at)).write(value);
                }
            }
            for at in chunk.marked(&chunk.keys) {
                // SAFETY: likewise for a key.
                unsafe {
                    let key =
                        ptr::with_exposed_provenance::<Key>(at).read().detached(|text| self.text(text))?;
                    ptr::with_exposed_provenance_mut::<Key>(chunk.forward(at)).write(key);
                }
            }
        }
        Ok(())
    }

    /// Replaces the copy of something in the region. `U` is `T` with another lifetime.
    fn overwrite<T, U>(&self, original: &T, corrected: U) {
        // SAFETY: it was kept, so its copy is at the forwarded address, and nothing has looked into that.
        unsafe { ptr::with_exposed_provenance_mut::<U>(self.forward(address(original))).write(corrected) }
    }

    fn correct(&mut self, record: Record<'r>) -> Result<(), Stop> {
        match record {
            Record::Digits(digits) => self.overwrite(digits, self.text(digits)?),
            Record::Header(header) => {
                let origin = match header.origin {
                    Some(Origin::Text(text)) => Some(Origin::Text(self.text(text)?)),
                    Some(Origin::Tree(tree)) => Some(Origin::Tree(self.moved(tree))),
                    Some(Origin::Host(_)) | None => None,
                };
                // An index lies in the same heap as its header, and belongs to no other.
                let index = header.index.map(|index| {
                    self.overwrite(index, Index { slots: self.moved_slice(index.slots) });
                    self.moved(index)
                });
                self.overwrite(header, Header { origin, index });
            }
            Record::Revision(revision) => {
                let journal = revision.journal;
                // Revisions share a journal, which is corrected for the first.
                if self.survivors.recorded.insert(address(journal)) {
                    let base =
                        self.value(Value::object(journal.base))?.as_object().unwrap_or(crate::Object::EMPTY);
                    let (edits, latest) = (self.moved_slice(journal.edits), self.moved_slice(journal.latest));
                    let written = Cell::new(journal.written.get());
                    self.overwrite(journal, Journal { heap: self.target, base, edits, written, latest });
                }
                let (journal, members) = (self.moved(journal), OnceCell::new());
                self.overwrite(
                    revision,
                    Revision { journal, edits: revision.edits, len: revision.len, members },
                );
            }
            Record::Closure(closure) => {
                let code = self.code(closure.code);
                self.overwrite(closure, Closure { code, captures: self.moved_slice(closure.captures) });
            }
        }
        Ok(())
    }

    /// The code, kept by the target unless it lasts anyway.
    fn code(&mut self, code: &Code) -> &'t Code {
        if !self.frees_code && !matches!(self.survivors.place(address(code)), Place::Region(_)) {
            return self.moved(code);
        }
        let shared = Arc::as_ptr(code).addr();
        let bytes = self.sizes.get(&shared).copied().unwrap_or(0);
        self.codes.entry(shared).or_insert_with(|| self.target.keep(Rc::new(code.clone()), bytes))
    }
}
