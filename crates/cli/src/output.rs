//! What goes to standard output.

use std::io::{self, IsTerminal, Write};

use jsonglot::internal::*;
use jsonglot::{Error, Output};
use jsonglot_value::read::{is_compact, token};
use jsonglot_value::{Heap, Kind, Stop, Style, Value};

use crate::failure::{Failure, Outcome, is_coloured};

/// Writes text at once.
pub fn print(text: &str) -> Outcome<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| Failure::output(&error))
}

/// How results are written.
#[derive(clap::Args, Default)]
pub struct FormatArgs {
    /// Write each result on one line [default: unless on a terminal]
    #[arg(short, long, overrides_with = "pretty")]
    compact: bool,
    /// Indent each result [default: on a terminal]
    #[arg(long)]
    pretty: bool,
    /// Write a string without quotes or escapes
    #[arg(short, long)]
    raw: bool,
}

#[derive(Clone, Copy)]
pub struct Format {
    style: Style,
    coloured: bool,
    raw: bool,
}

impl FormatArgs {
    pub fn format(&self) -> Format {
        let pretty = self.pretty || (!self.compact && io::stdout().is_terminal());
        Format {
            style: if pretty { Style::PRETTY } else { Style::COMPACT },
            coloured: is_coloured(&io::stdout()),
            raw: self.raw,
        }
    }
}

impl Format {
    pub fn is_raw(&self) -> bool {
        self.raw
    }

    /// Appends a valid JSON text and a newline. Only the white space between its tokens changes.
    pub fn tokens(&self, json: &str, out: &mut String) {
        if self.coloured {
            let mut plain = String::new();
            lay_out(json, self.style.indent, &mut plain);
            colour(&plain, out);
        } else {
            lay_out(json, self.style.indent, out);
        }
        out.push('\n');
    }

    /// Appends a result and a newline, or nothing if there is no value.
    pub fn result(&self, result: &Output<'_>, out: &mut String) -> Result<(), Error> {
        result.write_with(|value, heap| self.value(value, heap, out))
    }

    #[inline]
    pub fn value(&self, value: Value<'_>, heap: &Heap, out: &mut String) -> Result<(), Stop> {
        match value.as_str() {
            _ if value.is_absent() => return Ok(()),
            Some(text) if self.raw => out.push_str(text),
            None if self.raw && value.kind() == Kind::Text => heap.check_scalar(value)?,
            _ if self.coloured => colour(&heap.json(value, &self.style)?, out),
            _ => heap.write(value, &self.style, out)?,
        }
        out.push('\n');
        Ok(())
    }
}

/// Appends valid JSON with this many spaces for each level, or with none on one line.
fn lay_out(json: &str, indent: usize, out: &mut String) {
    if indent == 0 && is_compact(json.as_bytes()) {
        return out.push_str(json);
    }
    let (bytes, mut at, mut depth) = (json.as_bytes(), 0, 0);
    // Where the current run of unchanged text starts. It is copied in one piece.
    let mut pending = 0;
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b'"' => at = token::skip_string(bytes, at).unwrap_or(bytes.len()),
            ..=b' ' => {
                out.push_str(&json[pending..at - 1]);
                at = token::space(bytes, at).0;
                pending = at;
            }
            b'[' | b'{' | b']' | b'}' | b',' | b':' if indent > 0 => {
                out.push_str(&json[pending..at - 1]);
                pending = at;
                let new_line =
                    |depth: usize| ['\n'].into_iter().chain(std::iter::repeat_n(' ', depth * indent));
                match (byte, token::space(bytes, at)) {
                    (b'[' | b'{', (end, closer @ (b']' | b'}'))) => {
                        out.extend([byte, closer].map(char::from));
                        (at, pending) = (end + 1, end + 1);
                    }
                    (b':', _) => out.push_str(": "),
                    (b']' | b'}', _) => {
                        depth -= 1;
                        out.extend(new_line(depth).chain([byte.into()]));
                    }
                    _ => {
                        depth += usize::from(byte != b',');
                        out.extend([byte.into()].into_iter().chain(new_line(depth)));
                    }
                }
            }
            _ => {}
        }
    }
    out.push_str(&json[pending..]);
}

/// Appends JSON with its keys blue, its strings green, null grey and its other scalars cyan.
fn colour(json: &str, out: &mut String) {
    let (bytes, mut at) = (json.as_bytes(), 0);
    while let Some(&first) = bytes.get(at) {
        let word = || at + json[at..].find([',', ']', '}', '\n']).unwrap_or(json.len() - at);
        let (end, code) = match first {
            b'"' => {
                let end = token::string(bytes, at + 1).map_or(bytes.len(), token::Closed::end);
                (end, if bytes.get(end) == Some(&b':') { "1;34" } else { "32" })
            }
            b'n' => (word(), "90"),
            b't' | b'f' | b'-' | b'0'..=b'9' => (word(), "36"),
            _ => (at + 1, ""),
        };
        match code {
            "" => out.push_str(&json[at..end]),
            // JSON leaves some control characters unescaped, and a terminal would obey them.
            _ => out.extend(["\x1b[", code, "m", &jsonglot_ir::printable(&json[at..end]), "\x1b[0m"]),
        }
        at = end;
    }
}
