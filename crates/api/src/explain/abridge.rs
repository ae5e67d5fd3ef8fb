//! A value as JSON that fits on a line.

use jsonglot_value::{Value, View, quote};

/// After this many bytes, no further item or member is begun.
const WIDTH: usize = 72;

/// The value as shortened JSON, and whether anything was left out. A string that starts or ends with `…` marks each
/// omission.
pub fn abridge(value: Value<'_>) -> (String, bool) {
    let mut brief = Brief { out: String::new(), abridged: false };
    brief.value(value);
    (brief.out, brief.abridged)
}

struct Brief {
    out: String,
    abridged: bool,
}

impl Brief {
    fn value(&mut self, value: Value<'_>) {
        match value.view() {
            View::Absent | View::Null => self.out.push_str("null"),
            View::Number(number) if !number.to_f64().is_finite() => self.stand_in(&number.to_string()),
            View::Bool(_) | View::Number(_) => self.out.push_str(&value.to_string()),
            View::Text(text) => self.text(text),
            View::Array(items) => self.container(['[', ']'], items.iter().map(|&item| (None, item))),
            View::Object(object) => {
                self.container(['{', '}'], object.iter().map(|(key, value)| (Some(key), value)))
            }
            View::Verbatim(_) => self.stand_in(&value.to_string()),
            View::Function(closure) => self.stand_in(&closure.code.to_string()),
        }
    }

    fn stand_in(&mut self, text: &str) {
        self.abridged = true;
        quote(text, &mut self.out);
    }

    fn text(&mut self, text: &str) {
        match text.char_indices().nth(WIDTH) {
            Some((end, _)) => self.stand_in(&format!("{}…", &text[..end])),
            None => quote(text, &mut self.out),
        }
    }

    fn container<'a>(
        &mut self,
        [open, close]: [char; 2],
        parts: impl ExactSizeIterator<Item = (Option<&'a str>, Value<'a>)>,
    ) {
        let len = parts.len();
        self.out.push(open);
        for (position, (key, value)) in parts.enumerate() {
            self.out.push_str(if position > 0 { "," } else { "" });
            if self.out.len() > WIDTH {
                self.out.push_str(if key.is_some() { "\"…\":" } else { "" });
                self.stand_in(&format!("… {} more", len - position));
                break;
            }
            if let Some(key) = key {
                self.text(key);
                self.out.push(':');
            }
            self.value(value);
        }
        self.out.push(close);
    }
}
