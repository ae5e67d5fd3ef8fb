//! Writing values as JSON text.

use crate::read::scan::{BLOCK, block, native};
use crate::{Heap, Limit, Member, Object, Purpose, Stop, Value, View};

pub(crate) const NOT_JSON: &str = "a function cannot be written as JSON";

/// Writes a number or a function in some other way than JSON's.
pub type Spelling = fn(Value<'_>, &mut String, &Heap) -> Result<(), Stop>;

/// How to write JSON.
#[derive(Clone, Copy)]
pub struct Style {
    /// Spaces for each level. With none, everything is on one line.
    pub indent: usize,
    /// Whether keys are in byte order, not insertion order.
    pub sorted: bool,
    /// Writes numbers and functions, if set. Otherwise a function is an error, and NaN and infinity are null.
    pub spelling: Option<Spelling>,
}

impl Style {
    /// One line without spaces.
    pub const COMPACT: Self = Self { indent: 0, sorted: false, spelling: None };
    /// Indented by two spaces.
    pub const PRETTY: Self = Self { indent: 2, ..Self::COMPACT };
}

impl Heap {
    /// Appends a value as JSON, within the memory limit. No value is written as null.
    pub fn write(&self, value: Value<'_>, style: &Style, out: &mut String) -> Result<(), Stop> {
        self.write_with(value, style, style.spelling.is_none(), out)
    }

    fn write_with(
        &self,
        value: Value<'_>,
        style: &Style,
        copies: bool,
        out: &mut String,
    ) -> Result<(), Stop> {
        let start = out.len();
        let full = start.saturating_add(self.room() / 2);
        let mut writer = Writer { heap: self, style, copies, full, out, scratch: None };
        writer.value(value, 0).inspect_err(|_| out.truncate(start))
    }

    /// A string as it is, and any other value as JSON. This counts as computing with the value, so numbers lose any
    /// digits beyond a double.
    pub fn stringify<'a>(&'a self, value: Value<'a>, style: &Style) -> Result<&'a str, Stop> {
        match value.view() {
            View::Text(text) => Ok(text),
            View::Number(number) if style.spelling.is_none() && number.to_f64().is_finite() => {
                self.digits(number)
            }
            _ => {
                let mut out = String::new();
                self.write_with(value, style, false, &mut out).and_then(|()| self.str(&out))
            }
        }
    }

    /// A value as JSON.
    pub fn json(&self, value: Value<'_>, style: &Style) -> Result<String, Stop> {
        if let Some(truth) = value.as_bool() {
            return Ok(if truth { "true" } else { "false" }.into());
        }
        let mut out = String::with_capacity(value.as_str().map_or(240, |text| text.len() + 2 + BLOCK));
        self.write(value, style, &mut out).map(|()| out)
    }
}

struct Writer<'w> {
    heap: &'w Heap,
    style: &'w Style,
    /// Whether scalars that a value cannot hold exactly are written as the input spelled them.
    copies: bool,
    out: &'w mut String,
    /// The length at which `out`, which doubles as it grows, has taken all the memory left.
    full: usize,
    /// Where kept objects are read in full, one at a time.
    scratch: Option<Box<Heap>>,
}

impl Writer<'_> {
    #[inline]
    fn value(&mut self, value: Value<'_>, depth: usize) -> Result<(), Stop> {
        match (value.view(), self.style.spelling) {
            (View::Verbatim(token), _) if self.copies => self.out.push_str(token),
            (View::Verbatim(token), _) => return Err(self.heap.refuse_verbatim(token)),
            (View::Number(number), Some(spell)) => return spell(Value::number(number), self.out, self.heap),
            (View::Function(_), Some(spell)) => return spell(value, self.out, self.heap),
            (View::Function(_), None) => return Err(self.heap.fail(NOT_JSON)),
            (View::Number(number), None) if number.to_f64().is_finite() => match value.digits() {
                Some(digits) if self.copies => number.write_keeping(digits, self.out),
                _ => number.write(self.out),
            },
            (View::Absent | View::Null | View::Number(_), _) => self.out.push_str("null"),
            (View::Bool(true), _) => self.out.push_str("true"),
            (View::Bool(false), _) => self.out.push_str("false"),
            (View::Text(text), _) => return self.text(text),
            (View::Array(items), _) => return self.array(items, depth),
            (View::Object(object), _) => return self.object(object, depth),
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<(), Stop> {
        if text.len() > 4096 {
            // An escape takes up to six bytes.
            let size = text.len() + 5 * text.bytes().filter(|&byte| byte < 0x20).count();
            if size > self.full.saturating_sub(self.out.len()) {
                return Err(self.heap.exceed(Limit::Memory));
            }
        }
        quote(text, self.out);
        Ok(())
    }

    #[inline(never)]
    fn array(&mut self, items: &[Value<'_>], depth: usize) -> Result<(), Stop> {
        self.container(['[', ']'], items, depth, |writer, &item, depth| writer.value(item, depth))
    }

    #[inline(never)]
    fn object(&mut self, object: Object<'_>, depth: usize) -> Result<(), Stop> {
        if let Some(stand_in) = Value::object(object).stand_in(Purpose::Json) {
            // What it stands for is not asked in its turn, so an object may stand for itself.
            return match stand_in.as_object() {
                Some(object) => self.members(object, depth),
                None => self.value(stand_in, depth),
            };
        }
        if let Some(origin) = object.origin().filter(|_| object.held().is_none()) {
            let mut scratch = self.scratch.take().unwrap_or_default();
            scratch.start(self.heap.limits());
            let whole = scratch.complete(origin).map_err(|stop| self.heap.stop(scratch.fault(stop)))?;
            self.value(whole, depth)?;
            self.scratch = Some(scratch);
            return Ok(());
        }
        self.members(object, depth)
    }

    #[inline(always)]
    fn members(&mut self, object: Object<'_>, depth: usize) -> Result<(), Stop> {
        let mut sorted: Vec<Member<'_>>;
        let mut members = object.members();
        if self.style.sorted {
            sorted = members.to_vec();
            sorted.sort_by(|a, b| a.key.as_str().cmp(b.key.as_str()));
            members = &sorted;
        }
        self.container(['{', '}'], members, depth, |writer, member, depth| {
            match member.key.verbatim() {
                Some(token) => writer.value(Value::verbatim(token), depth)?,
                None => writer.text(member.key.as_str())?,
            }
            writer.out.push(':');
            if writer.style.indent > 0 {
                writer.out.push(' ');
            }
            writer.value(member.value, depth)
        })
    }

    #[inline]
    fn container<T>(
        &mut self,
        [open, close]: [char; 2],
        entries: &[T],
        depth: usize,
        entry: impl Fn(&mut Self, &T, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.heap.charge(4 * entries.len())?;
        self.out.push(open);
        self.heap.nest(depth, |inner| {
            for (position, each) in entries.iter().enumerate() {
                if self.out.len() > self.full {
                    return Err(self.heap.exceed(Limit::Memory));
                }
                if position > 0 {
                    self.out.push(',');
                }
                self.new_line(inner);
                entry(self, each, inner)?;
            }
            Ok(())
        })?;
        if !entries.is_empty() {
            self.new_line(depth);
        }
        self.out.push(close);
        Ok(())
    }

    #[inline]
    fn new_line(&mut self, depth: usize) {
        if self.style.indent > 0 {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', depth * self.style.indent));
        }
    }
}

/// Appends a text as a JSON string.
#[inline(always)]
pub fn quote(text: &str, out: &mut String) {
    // The bytes are taken out, so that a panic cannot leave a string that ends within a character.
    let mut bytes = std::mem::take(out).into_bytes();
    quote_bytes(text, &mut bytes);
    // SAFETY: what stays of each block is the next bytes of the text, so in the end all of them are there in
    // order, with ASCII in the place of some ASCII.
    *out = unsafe { String::from_utf8_unchecked(bytes) };
}

#[inline(always)]
fn quote_bytes(text: &str, out: &mut Vec<u8>) {
    let (bytes, mut at) = (text.as_bytes(), 0);
    out.push(b'"');
    loop {
        // Copying a whole block and taking back the excess is quicker than copying a length that varies.
        let (block, before) = (block(bytes, at), out.len());
        let len = native::plain(&block);
        out.extend_from_slice(&block);
        if len == BLOCK {
            at += BLOCK;
            continue;
        }
        out.truncate(before + len);
        at += len + 1;
        match bytes.get(at - 1) {
            None => return out.push(b'"'),
            Some(&byte) => escape(byte, out),
        }
    }
}

fn escape(byte: u8, out: &mut Vec<u8>) {
    const LETTERS: &[u8; 32] = b"uuuuuuuubtnufruuuuuuuuuuuuuuuuuu";
    const HEX: &[u8; 16] = b"0123456789abcdef";
    match LETTERS.get(usize::from(byte)).copied().unwrap_or(byte) {
        b'u' => {
            out.extend([b'\\', b'u', b'0', b'0', HEX[usize::from(byte >> 4)], HEX[usize::from(byte & 15)]])
        }
        letter => out.extend([b'\\', letter]),
    }
}
