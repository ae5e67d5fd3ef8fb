//! Permuto templates: JSON in whose strings `${/pointer}` stands for a part of a context.

use jsonglot_eval::ops::first;
use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, Member, Outcome, Stop, Value, View};

use crate::pointer;
use crate::policy::to_text;

/// How many containers deep a template may be.
pub const DEEPEST: usize = 64;
pub const TOO_DEEP: &str = "a template may nest 64 deep at most";

/// A stretch of a string, and the keys that it names if it is a placeholder.
pub type Piece<'a> = (&'a str, Option<&'a [&'a str]>);

/// The pieces of a string. Without interpolation, only the whole of it can be a placeholder.
pub fn pieces<'a>(text: &'a str, interpolates: bool, heap: &'a Heap) -> Result<&'a [Piece<'a>], Stop> {
    heap.charge(4 + text.len() / 8)?;
    let (mut pieces, mut rest) = (heap.list(1)?, text);
    while let Some(start) = rest.find("${")
        && let Some(end) = rest[start..].find('}').map(|close| start + close + 1)
        && (interpolates || end - start == text.len())
    {
        pieces.extend((start > 0).then_some((&rest[..start], None)).as_slice())?;
        pieces.push((&rest[start..end], pointer::keys(&rest[start + 2..end - 1], heap)?))?;
        rest = &rest[end..];
    }
    pieces.extend((!rest.is_empty() || text.is_empty()).then_some((rest, None)).as_slice())?;
    Ok(pieces.finish())
}

/// `template, context, interpolates`, for a template that is not known when compiling.
pub static FILL: Leaf = Leaf::pure("fill-template", |given, heap| {
    let [template, context, interpolates] = first(given);
    Filler { heap, context, interpolates: interpolates.as_bool() == Some(true) }.fill(template, 0)
})
.copying_all();

struct Filler<'a> {
    heap: &'a Heap,
    context: Value<'a>,
    interpolates: bool,
}

impl<'a> Filler<'a> {
    fn fill(&self, template: Value<'a>, depth: usize) -> Outcome<'a> {
        let heap = self.heap;
        let inner = |part| heap.nest(depth, |depth| self.fill(part, depth));
        let filled = |&(written, keys): &Piece<'a>| {
            keys.and_then(|keys| pointer::follow(self.context, keys)).unwrap_or(written.into())
        };
        match template.view() {
            View::Array(_) | View::Object(_) if depth == DEEPEST => Err(heap.fail(TOO_DEEP)),
            View::Array(items) => heap.collect(items.iter().copied().map(inner)),
            View::Object(object) => {
                heap.charge(object.len())?;
                let mut members = heap.list(object.len())?;
                for &member in object.members() {
                    members.push(Member { value: inner(member.value)?, ..member })?;
                }
                heap.distinct_object(members.finish())
            }
            View::Text(text) => match pieces(text, self.interpolates, heap)? {
                [whole] => Ok(filled(whole)),
                pieces => {
                    let mut texts = heap.list(pieces.len())?;
                    pieces.iter().try_for_each(|piece| texts.push(to_text(filled(piece), heap)?))?;
                    heap.concat(texts.iter().copied())
                }
            },
            _ => Ok(template),
        }
    }
}
