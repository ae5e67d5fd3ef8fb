//! From the sugar's text to its tokens.

use jsonglot_ir::{Error, IrBuilder, Shape, Span};
use jsonglot_value::Number;

use super::is_word_character;

/// The symbols of more than one character. Those of other languages are here so that errors can name them.
const SYMBOLS: [&str; 9] = ["===", "!==", "=>", "==", "!=", "<=", ">=", "&&", "||"];

#[derive(Clone, Copy)]
pub struct Token<'s> {
    /// As written. It is empty at the end.
    pub text: &'s str,
    pub span: Span,
    /// Its value, if it is a number or a string.
    pub literal: Option<Shape<'s>>,
}

/// The tokens, the last of which is the end.
pub fn tokens<'s>(b: &IrBuilder<'s>, comment: &mut dyn FnMut(Span)) -> Result<Vec<Token<'s>>, Error> {
    let (source, mut tokens, mut at) = (b.text(), Vec::new(), 0);
    loop {
        let rest = source[at..].trim_start_matches([' ', '\t', '\n', '\r']);
        let start = source.len() - rest.len();
        if rest.starts_with("--") || (start == 0 && rest.starts_with("#!")) {
            at = start + rest.find(['\n', '\r']).unwrap_or(rest.len());
            comment(Span::new(start, at));
            continue;
        }
        let len = token_len(rest);
        at = start + len;
        let (text, span) = (&rest[..len], Span::new(start, at));
        let stopped = |stop| b.at(span, || b.error_for(stop));
        let malformed = |why| b.syntax_error(span, None, why);
        b.heap().hold(2 * size_of::<Token>()).map_err(stopped)?;
        let literal = match text.strip_prefix('"') {
            Some(inside) => {
                Some(Shape::Text(b.heap().str(&unescape(inside).map_err(malformed)?).map_err(stopped)?))
            }
            None if is_number(text) => Some(Shape::Number(number(text).map_err(malformed)?)),
            None => None,
        };
        tokens.push(Token { text, span, literal });
        if text.is_empty() {
            return Ok(tokens);
        }
    }
}

fn is_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

fn token_len(text: &str) -> usize {
    let run = |from: usize, within: fn(char) -> bool| {
        text[from..].find(|c| !within(c)).map_or(text.len(), |len| from + len)
    };
    if text.starts_with('"') {
        let mut bytes = text.bytes().enumerate().skip(1);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => return at + 1,
                b'\\' => drop(bytes.next()),
                _ => {}
            }
        }
        text.len()
    } else if is_number(text) {
        let digits = |from| run(from, |c| c.is_ascii_digit());
        [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]].into_iter().fold(digits(0), |end, marks| {
            let after = marks.iter().find(|&mark| text[end..].starts_with(mark)).map(|mark| end + mark.len());
            after.filter(|&after| digits(after) > after).map_or(end, digits)
        })
    } else if text.starts_with(|c| c == '$' || is_word_character(c)) {
        // Only an operator's name, such as `permuto.apply`, gets past the parser with a dot in it.
        run(1, |c| c == '.' || is_word_character(c))
    } else {
        SYMBOLS
            .iter()
            .find(|&symbol| text.starts_with(symbol))
            .map_or(text.ceil_char_boundary(1), |symbol| symbol.len())
    }
}

fn number(text: &str) -> Result<Number, &'static str> {
    let double = || text.parse().ok().filter(|double: &f64| double.is_finite()).map(Number::Float);
    text.parse::<u64>().ok().map(Number::from).or_else(double).ok_or("this number is too large")
}

/// The string that is written after an opening quote. An unknown escape stands for its letter.
fn unescape(inside: &str) -> Result<String, &'static str> {
    const UNCLOSED: &str = "this string has no closing quote";
    let (mut units, mut characters) = (Vec::new(), inside.chars());
    loop {
        let character = match characters.next().ok_or(UNCLOSED)? {
            '"' => {
                return String::from_utf16(&units).map_err(|_| "a string cannot hold half a surrogate pair");
            }
            '\\' => match characters.next().ok_or(UNCLOSED)? {
                'u' => {
                    let unit = (0..4)
                        .try_fold(0, |unit, _| Some(unit << 4 | characters.next()?.to_digit(16)? as u16));
                    units.push(unit.ok_or("`\\u` takes four hexadecimal digits")?);
                    continue;
                }
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'b' => '\u{8}',
                'f' => '\u{c}',
                other => other,
            },
            other => other,
        };
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
}
