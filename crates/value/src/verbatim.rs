//! Scalars that are valid JSON but that no value can hold: a number beyond any double, and a string or a key with
//! half a surrogate pair. They keep their JSON text, so they can be copied. Using one is a failure that names it.

use std::borrow::Cow;

use crate::{Heap, Key, Stop, Value, View};

/// A token with the middle left out if it is long. A string is most often broken at its end.
pub(crate) fn abridged(token: &str) -> Cow<'_, str> {
    if token.len() <= 60 {
        return token.into();
    }
    let (start, end) = (token.floor_char_boundary(24), token.ceil_char_boundary(token.len() - 24));
    format!("{}…{}", &token[..start], &token[end..]).into()
}

impl Heap {
    /// Whether the run may meet a verbatim scalar. Nearly always it cannot, and nothing need be searched for one.
    #[inline(always)]
    pub fn has_verbatim(&self) -> bool {
        self.verbatim.get()
    }

    /// Notes that the run may meet a verbatim scalar.
    #[cold]
    pub fn expect_verbatim(&self) {
        self.verbatim.set(true);
        self.needs_cleanup.set(true);
    }

    /// Records the failure of using a verbatim scalar.
    #[cold]
    pub fn refuse_verbatim(&self, token: &str) -> Stop {
        let why = match token.starts_with('"') {
            true => "has a lone surrogate, which is half of a character",
            false => "is too large for a double",
        };
        self.fail(format!("{} {why}, so it can be copied but not used", abridged(token)))
    }

    /// Fails if the value is a verbatim scalar.
    #[inline(always)]
    pub fn check_scalar(&self, value: Value<'_>) -> Result<(), Stop> {
        value.as_verbatim().map_or(Ok(()), |token| Err(self.refuse_verbatim(token)))
    }

    /// Fails if there is a verbatim scalar anywhere in the values. Of a host's, it sees only what has been fetched.
    #[inline(always)]
    pub fn check_usable(&self, values: &[Value<'_>]) -> Result<(), Stop> {
        if self.has_verbatim() { values.iter().try_for_each(|&value| check(value, self, 0)) } else { Ok(()) }
    }

    /// A key's text, for a program to use.
    #[inline]
    pub fn key_text<'k>(&self, key: &'k Key<'_>) -> Result<&'k str, Stop> {
        key.verbatim().map_or(Ok(key.as_str()), |token| Err(self.refuse_verbatim(token)))
    }
}

#[cold]
fn check(value: Value<'_>, heap: &Heap, depth: usize) -> Result<(), Stop> {
    heap.charge(1)?;
    match value.fetched().view() {
        View::Array(items) => {
            heap.nest(depth, |depth| items.iter().try_for_each(|&item| check(item, heap, depth)))
        }
        View::Object(object) => heap.nest(depth, |depth| {
            let mut members = object.members().iter();
            members.try_for_each(|member| {
                heap.key_text(&member.key).and_then(|_| check(member.value, heap, depth))
            })
        }),
        _ => heap.check_scalar(value),
    }
}
