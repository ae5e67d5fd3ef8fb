//! Base 64, and the escapes of URLs.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD, STANDARD};
use jsonglot_value::Outcome;

use super::{Arguments, Definition, pure};

/// The characters that have a meaning in a URL. Only `$encodeUrlComponent` escapes them.
const RESERVED: &[u8] = b";/?:@&=+$,#";

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$base64encode", "<s-:s>", 1, |it| {
        it.heap.afford(3 * it.subject()?.len())?;
        let bytes = it.subject()?.chars().map(u8::try_from).collect::<Result<Vec<_>, _>>();
        let bytes = bytes
            .map_err(|_| it.heap.fail("`$base64encode` takes characters up to U+00FF, one for each byte"))?;
        it.heap.text(&STANDARD.encode(bytes))
    }),
    pure("$base64decode", "<s-:s>", 1, from_base64),
    pure("$encodeUrl", "<s-:s>", 1, |it| escape(it, RESERVED)),
    pure("$encodeUrlComponent", "<s-:s>", 1, |it| escape(it, b"")),
    pure("$decodeUrl", "<s-:s>", 1, |it| unescape(it, RESERVED)),
    pure("$decodeUrlComponent", "<s-:s>", 1, |it| unescape(it, b"")),
];

/// Accepts both the standard and the URL-safe alphabet, and skips other characters. Each byte becomes one character.
fn from_base64<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    const LENIENT: GeneralPurpose =
        GeneralPurpose::new(&base64::alphabet::STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));
    let (heap, text) = (arguments.heap, arguments.subject()?);
    heap.afford(3 * text.len())?;
    let digit = |byte: u8| match byte {
        b'-' | b'+' => Some(b'+'),
        b'_' | b'/' => Some(b'/'),
        _ => byte.is_ascii_alphanumeric().then_some(byte),
    };
    let mut digits: Vec<_> = text.bytes().take_while(|&byte| byte != b'=').filter_map(digit).collect();
    digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
    let bytes = LENIENT.decode(digits).map_err(|error| heap.fail(error.to_string()))?;
    heap.text(&bytes.into_iter().map(char::from).collect::<String>())
}

fn escape<'a>(arguments: Arguments<'_, 'a>, kept: &[u8]) -> Outcome<'a> {
    let (heap, text, mut escaped) = (arguments.heap, arguments.subject()?, String::new());
    heap.afford(3 * text.len()).and_then(|()| heap.charge(2 * text.len()))?;
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte) || kept.contains(&byte) {
            escaped.push(byte.into());
        } else {
            write!(escaped, "%{byte:02X}").unwrap_or_default();
        }
    }
    heap.text(&escaped)
}

fn unescape<'a>(arguments: Arguments<'_, 'a>, kept: &[u8]) -> Outcome<'a> {
    let (heap, text) = (arguments.heap, arguments.subject()?);
    heap.afford(text.len()).and_then(|()| heap.charge(text.len()))?;
    let malformed = || heap.raise("D3140", format!("{} is not a well-formed URL", arguments.get(0)));
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()).ok_or_else(malformed)? {
            byte if kept.contains(&byte) => bytes.extend(b"%".iter().chain(piece.as_bytes())),
            byte => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
        }
    }
    heap.text(std::str::from_utf8(&bytes).map_err(|_| malformed())?)
}
