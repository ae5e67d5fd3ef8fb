//! Reading the rest of a large array on several threads, each into a heap of its own that the run's heap then keeps.

use std::mem::transmute;
use std::sync::Mutex;

use super::{Boundary, Nesting, Reader, Survey, token};
use crate::{Demand, Heap, Limits, Value};

/// An array is shared out once this much of it has been read, and in pieces of about this size.
pub const PIECE: usize = 1 << 20;

/// The items of an array from some position on, and how each is to be read.
#[derive(Clone, Copy)]
pub struct Rest<'a, 'd> {
    pub text: &'a str,
    pub at: usize,
    pub demand: &'d Demand,
    pub kept: bool,
    pub depth: usize,
}

/// What one thread has read: its heap, and the items of each piece by where that starts.
struct Share(Heap, Vec<(usize, Vec<Value<'static>>)>);

// SAFETY: the values borrow only from the text and from the heap that goes with them, and were only just read, so none
// of them can grow in place.
unsafe impl Send for Share {}

/// The start of the next piece, and the position of the array's closing bracket once that is found.
struct Cursor {
    next: usize,
    closer: Option<usize>,
}

impl<'a> Rest<'a, '_> {
    /// Appends the items, and gives the position of the closing bracket. After any fault it appends nothing, and leaves
    /// it to the caller to come upon the first.
    pub fn read(self, threads: usize, heap: &'a Heap, items: &mut Vec<Value<'a>>) -> Option<usize> {
        let (cursor, limits) = (Mutex::new(Cursor { next: self.at, closer: None }), *heap.limits());
        let shares: Vec<_> = std::thread::scope(|scope| {
            let spawn =
                |_| std::thread::Builder::new().spawn_scoped(scope, || self.share(&cursor, &limits)).ok();
            let others: Vec<_> =
                (1..threads.min((self.text.len() - self.at) / PIECE)).filter_map(spawn).collect();
            let own = self.share(&cursor, &limits);
            others.into_iter().map(|other| other.join().ok().flatten()).chain([own]).collect()
        });
        let (closer, mut pieces) = (cursor.into_inner().ok()?.closer?, Vec::new());
        for Share(guest, its_pieces) in shares.into_iter().collect::<Option<Vec<_>>>()? {
            heap.absorb(guest);
            pieces.extend(its_pieces);
        }
        pieces.sort_by_key(|&(start, _)| start);
        crate::fallibly(|| items.try_reserve(pieces.iter().map(|(_, piece)| piece.len()).sum())).ok()?;
        items.extend(pieces.into_iter().flat_map(|(_, piece)| piece));
        Some(closer)
    }

    fn share(self, cursor: &Mutex<Cursor>, limits: &Limits) -> Option<Share> {
        let (bytes, mut heap, mut pieces) = (self.text.as_bytes(), Heap::default(), Vec::new());
        heap.start(limits);
        loop {
            let mut cursor = cursor.lock().ok()?;
            if cursor.closer.is_some() {
                return Some(Share(heap, pieces));
            }
            let start = cursor.next;
            let (Boundary::Comma(len) | Boundary::Closer(len)) =
                Nesting::default().boundary(&bytes[start..], PIECE)?;
            let end = start + len;
            *cursor = Cursor { next: end + 1, closer: (bytes[end] != b',').then_some(end) };
            drop(cursor);
            let items = self.piece(start, end, &heap)?;
            // SAFETY: the values go with their heap, and `read` gives them the lifetime of the text and its own heap.
            pieces.push((start, unsafe { transmute::<Vec<Value<'_>>, Vec<Value<'static>>>(items) }));
        }
    }

    /// The items between two positions, if they are valid and end exactly there.
    fn piece<'h>(self, at: usize, end: usize, heap: &'h Heap) -> Option<Vec<Value<'h>>>
    where
        'a: 'h,
    {
        heap.with_stacks(|stacks| {
            let mut reader =
                Reader { text: self.text, at, heap, stacks, survey: Survey::default(), threads: 1 };
            let mut items = Vec::new();
            loop {
                items.push(reader.part(self.demand, self.kept, self.depth).ok()?);
                match token::space(self.text.as_bytes(), reader.at) {
                    (at, _) if at == end => return Some(items),
                    (at, b',') if at < end => reader.at = at + 1,
                    _ => return None,
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Extent, Style};

    #[test]
    fn threads_change_neither_a_value_nor_a_fault() {
        let item = |n: usize| {
            format!(r#"{{"n": {n}, "text": "],\"{}", "list": [1e999, {{}}]}}"#, "é".repeat(n % 900))
        };
        let good =
            format!(r#"{{"rows": [{} ], "after": [1]}}"#, (0..4000).map(item).collect::<Vec<_>>().join(" ,"));
        let of_rows =
            |demand| Demand::field("rows", demand).and(Demand::field("after", Demand::whole())).normalised();
        let numbers = Demand::each_item(Demand::field("n", Demand::whole()));
        let demands =
            [Demand::whole(), of_rows(numbers.clone().and(Demand::of(Extent::Kept))), of_rows(numbers)];
        let damaged =
            [("3000,", "3000,,"), (" ], ", " }, "), (" ], ", ", ], ")].map(|(a, b)| good.replace(a, b));
        for (text, demand) in demands.iter().map(|demand| (&good, demand)).chain(damaged.iter().zip(&demands))
        {
            let [alone, shared] = [1, 3].map(|threads| {
                let heap = Heap::default();
                heap.read_first_on(threads, text, demand)
                    .and_then(|(value, end)| Ok((heap.json(value, &Style::COMPACT)?, end)))
                    .map_err(|stop| heap.fault(stop))
                    .map_err(|fault| (fault.offset, fault.message))
            });
            assert!(alone == shared && alone.is_ok() == (*text == good));
        }
    }
}
