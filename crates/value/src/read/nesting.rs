//! Finding where the items of an array end, by following only brackets and strings. Nothing is validated.

use super::vector::{self, Pass, Strings, Vector, WIDTH};

/// How far a text that starts at an item of an array has been followed. The text may grow between calls.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    at: usize,
    /// How many containers are open within the array.
    depth: u64,
    strings: Strings,
}

/// What ends an item, and where that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// A comma.
    Comma(usize),
    /// A closing bracket, which ends the array too.
    Closer(usize),
}

impl Nesting {
    /// How many containers were open within the array shortly before the end of the text.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    /// The first comma between items at or after `from`, or the end of the array if that comes sooner. If there is
    /// neither, the last such comma in the newly added text, if any.
    pub fn boundary(&mut self, bytes: &[u8], from: usize) -> Option<Boundary> {
        vector::widest(Follow { nesting: self, bytes, from })
    }
}

/// Whether a valid JSON text has no white space between its tokens.
pub fn is_compact(bytes: &[u8]) -> bool {
    vector::widest(Compact(bytes))
}

struct Compact<'t>(&'t [u8]);

impl Pass for Compact<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let (mut strings, mut space) = (Strings::default(), 0);
        for at in (0..self.0.len()).step_by(WIDTH) {
            let vector = V::at(self.0, at);
            let quotes = vector.equal(b'"') & !strings.escaped(vector.equal(b'\\'));
            // With its low three bits set, a tab, a line feed or a carriage return is 15.
            space |= vector.equal(b' ') & !strings.spans::<V>(quotes) | vector.or(7).equal(15);
        }
        space == 0
    }
}

struct Follow<'f> {
    nesting: &'f mut Nesting,
    bytes: &'f [u8],
    from: usize,
}

impl Pass for Follow<'_> {
    type Output = Option<Boundary>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Option<Boundary> {
        let Self { nesting, bytes, from } = self;
        let (Nesting { mut at, mut depth, mut strings }, mut last) = (*nesting, None);
        loop {
            // A last vector that is not full is followed again next time.
            if at + WIDTH > bytes.len() {
                *nesting = Nesting { at, depth, strings };
            }
            let vector = V::at(bytes, at);
            let (mut quotes, backslashes) = (vector.equal(b'"'), vector.equal(b'\\'));
            if backslashes | strings.escaping != 0 {
                quotes &= !strings.escaped(backslashes);
            }
            let outside = !strings.spans::<V>(quotes);
            let (openers, closers) =
                (vector.or(0x20).equal(b'{') & outside, vector.or(0x20).equal(b'}') & outside);
            if depth > u64::from(closers.count_ones()) {
                depth = depth + u64::from(openers.count_ones()) - u64::from(closers.count_ones());
            } else {
                let mut marks = openers | closers | vector.equal(b',') & outside;
                while marks != 0 {
                    let (mark, place) = (marks & marks.wrapping_neg(), at + marks.trailing_zeros() as usize);
                    if depth == 0 && mark & openers == 0 {
                        if mark & closers != 0 {
                            return Some(Boundary::Closer(place));
                        } else if place >= from {
                            return Some(Boundary::Comma(place));
                        }
                        last = Some(Boundary::Comma(place));
                    }
                    depth = depth + u64::from(mark & openers != 0) - u64::from(mark & closers != 0);
                    marks ^= mark;
                }
            }
            at += WIDTH;
            if at > bytes.len() {
                return last;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const ITEMS: [&str; 7] = [
        "1",
        " null\n",
        r#""],\"""#,
        r#""\\""#,
        r#"{"a,": [[], {"]": "é"}], "b": 2}"#,
        "[1, [2, 3]]",
        r#""\\\\\\\",""#,
    ];

    proptest! {
        #[test]
        fn only_white_space_outside_strings_is_not_compact(
            items in prop::collection::vec(r#"1|"( |a|\\\\|\\"){0,40}""#, 1..20), space in "[ \t\r\n]?", at: usize,
        ) {
            let (before, after) = items.split_at(at % items.len());
            let text = format!("[[{}],{space}{}]", before.join(","), after.join(","));
            prop_assert_eq!(is_compact(text.as_bytes()), space.is_empty());
        }

        #[test]
        fn boundaries_are_those_between_items_however_the_text_grows(
            items in prop::collection::vec(prop::sample::select(&ITEMS[..]), 1..40), step in 1..150usize,
        ) {
            let text = items.join(",") + "], 1]";
            let ends: Vec<_> = (1..=items.len()).map(|count| items[..count].join(",").len()).collect();
            let (&closer, commas) = ends.split_last().unwrap();
            let first = commas.iter().find(|&&at| at >= step).map_or(Boundary::Closer(closer), |&at| Boundary::Comma(at));
            prop_assert_eq!(Nesting::default().boundary(text.as_bytes(), step), Some(first));
            let (mut nesting, mut last) = (Nesting::default(), None);
            for len in (0..=closer).step_by(step) {
                last = nesting.boundary(&text.as_bytes()[..len], usize::MAX).or(last);
                prop_assert_eq!(last, commas.iter().rfind(|&&at| at < len).map(|&at| Boundary::Comma(at)));
            }
            prop_assert_eq!(nesting.boundary(text.as_bytes(), usize::MAX), Some(Boundary::Closer(closer)));
        }
    }
}
