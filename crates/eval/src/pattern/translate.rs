//! From ECMAScript's pattern syntax to that of `regex` and `fancy-regex`.
//!
//! The syntaxes look alike and differ in many details: `\d`, `\w` and `\b` are ASCII in ECMAScript, a stray `{` or
//! an unknown escape is a literal, and `[` or `&&` in a class is just a character. So every construct is parsed
//! and written out again, and nothing passes through.

use std::ops::RangeInclusive;

use super::ranges::{self, LEADING, Range, TRAILING, class};

const SPACE: &str = r"\t-\r \x{a0}\x{1680}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}";
const WORD: &str = "0-9A-Za-z_";
const DEEPEST: usize = 50;
const LONGEST: usize = 1 << 16;
const MOST_OUTPUT: usize = 64 * LONGEST;
/// Matches the empty string at the cost of one backtrack. The backtracking engine counts nothing else, so this
/// goes into each repetition: otherwise `(?=a*b)` could scan the whole text at each position for free.
const TICK: &str = "(?:(?!)|)";

/// A pattern in the engines' syntax.
#[derive(Default)]
pub struct Translation {
    pub pattern: String,
    /// Whether it has lookaround or a back-reference.
    pub backtracks: bool,
    /// The name of each group, from the first.
    pub names: Vec<Option<String>>,
    /// How many atoms it has, with counted repetitions written out.
    pub size: usize,
    /// How many of its repetitions can be long.
    repeats: usize,
    /// What the parts that cannot be made to count may cost between two backtracks, in steps for a kilobyte of
    /// text: back-references, and lookbehind with a long repetition.
    pub uncounted: usize,
}

/// Translates a pattern, for the backtracking engine if it needs that or is to have it, or says what is wrong with it.
pub fn translate(source: &str, flags: &str, backtracks: bool) -> Result<Translation, String> {
    if let Some(flag) =
        flags.chars().find(|&flag| !"dgimsuy".contains(flag) || flags.matches(flag).count() > 1)
    {
        return Err(format!("the flag `{flag}` is unknown or repeated"));
    }
    if source.len() > LONGEST {
        return Err(format!("the pattern is longer than {LONGEST} bytes"));
    }
    // The first pass finds the groups, the second the references to them, and so the engine to spell `\b` for.
    let pass = |known: Translation| {
        let mut parser = Parser {
            rest: source,
            flags,
            known,
            out: Translation { backtracks, ..Translation::default() },
            is_behind: false,
        };
        parser.out.pattern.push_str(if flags.contains('i') { "(?i)" } else { "" });
        parser.out.size = parser.alternatives(0)?;
        if parser.rest.is_empty() { Ok(parser.out) } else { Err("a `)` closes no group".to_owned()) }
    };
    pass(Translation::default()).and_then(pass).and_then(pass)
}

struct Parser<'p> {
    rest: &'p str,
    flags: &'p str,
    known: Translation,
    out: Translation,
    /// Whether this is within lookbehind, which cannot have a [`TICK`] in a repetition.
    is_behind: bool,
}

/// What an escape or a character stands for.
enum Atom {
    /// A code point, or a lone surrogate.
    Unit(u32),
    /// The engines' text for a class.
    Class(String),
}

impl<'p> Parser<'p> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|c| self.rest = &self.rest[c.len_utf8()..])
    }

    /// Takes the text up to a closing character, and that character.
    fn until(&mut self, closer: char) -> Option<&'p str> {
        let inside;
        (inside, self.rest) = self.rest.split_once(closer)?;
        Some(inside)
    }

    /// Takes from `least` to `most` digits.
    fn number(&mut self, radix: u32, least: usize, most: usize) -> Option<u32> {
        let len = self.rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = (len >= least).then(|| self.rest.split_at(len))?;
        Some(u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
    }

    fn push(&mut self, text: &str) {
        self.out.pattern.push_str(text);
    }

    /// Translates up to a `)` or the end, and gives the size.
    fn alternatives(&mut self, depth: usize) -> Result<usize, String> {
        let mut size = 0usize;
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            if self.quantifier()?.is_some() {
                return Err("a quantifier has nothing to repeat".into());
            }
            let start = self.out.pattern.len();
            let Some(mut term) = self.term(depth)? else { continue };
            if let Some((least, most)) = self.quantifier()? {
                term = term.saturating_mul(most.unwrap_or(least).max(1) as usize);
                self.out.repeats += usize::from(most.is_none() || term > 64);
                let (most, lazy) = (
                    most.map_or(String::new(), |most| most.to_string()),
                    if self.eat("?") { "?" } else { "" },
                );
                self.out
                    .pattern
                    .insert_str(start, if self.known.backtracks && !self.is_behind { TICK } else { "" });
                self.out.pattern.insert_str(start, "(?:");
                self.push(&format!("){{{least},{most}}}{lazy}"));
            }
            size = size.saturating_add(term);
        }
        Ok(size)
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>, String> {
        let before = self.rest;
        let bounds = match self.next() {
            Some('*') => Some((0, None)),
            Some('+') => Some((1, None)),
            Some('?') => Some((0, Some(1))),
            Some('{') => self.number(10, 1, usize::MAX).and_then(|least| {
                let most = if self.eat(",") { self.number(10, 1, usize::MAX) } else { Some(least) };
                self.eat("}").then_some((least, most))
            }),
            _ => None,
        };
        match bounds {
            Some((least, Some(most))) if most < least => {
                return Err("the numbers of a quantifier are out of order".into());
            }
            Some(_) => {}
            None => self.rest = before,
        }
        Ok(bounds)
    }

    /// Translates one term, and gives its size if it may be repeated.
    fn term(&mut self, depth: usize) -> Result<Option<usize>, String> {
        let (multiline, backtracks) = (self.flags.contains('m'), self.known.backtracks);
        let boundary = |same: &str, other: &str| {
            format!("(?:(?<=[{WORD}])(?{same}[{WORD}])|(?<![{WORD}])(?{other}[{WORD}]))")
        };
        let anchor = match () {
            () if self.eat("|") => "|".into(),
            () if self.eat("^") => if multiline { "(?Rm:^)" } else { "^" }.into(),
            () if self.eat("$") => if multiline { "(?Rm:$)" } else { "$" }.into(),
            () if self.eat(r"\b") => {
                if backtracks {
                    boundary("!", "=")
                } else {
                    r"(?-u:\b)".into()
                }
            }
            () if self.eat(r"\B") => {
                // In the linear engine an ASCII non-boundary could fall inside a character.
                self.out.backtracks = true;
                boundary("=", "!")
            }
            () if self.eat("(") => return self.group(depth).map(Some),
            () => return self.atom().map(|()| Some(1)),
        };
        self.push(&anchor);
        Ok(None)
    }

    fn group(&mut self, depth: usize) -> Result<usize, String> {
        if depth >= DEEPEST {
            return Err(format!("groups nest more than {DEEPEST} deep"));
        }
        let (was_behind, repeats) = (self.is_behind, self.out.repeats);
        if let Some(kind) = ["?:", "?=", "?!", "?<=", "?<!"].into_iter().find(|kind| self.eat(kind)) {
            self.out.backtracks |= kind != "?:";
            self.is_behind |= kind.starts_with("?<");
            self.push(&format!("({kind}"));
        } else {
            let name = if self.eat("?<") { Some(self.name()?) } else { None };
            if self.rest.starts_with('?') || (name.is_some() && self.out.names.contains(&name)) {
                return Err("a group is of an unknown kind, or repeats a name".into());
            }
            self.out.names.push(name);
            self.push("(");
        }
        let size = self.alternatives(depth + 1)?;
        self.push(")");
        if std::mem::replace(&mut self.is_behind, was_behind) != was_behind && self.out.repeats > repeats {
            self.out.uncounted = self.out.uncounted.saturating_add(size.saturating_mul(64));
        }
        if self.eat(")") { Ok(size.saturating_add(1)) } else { Err("a group is never closed".into()) }
    }

    fn name(&mut self) -> Result<String, String> {
        let valid = |name: &&str| {
            name.starts_with(|c: char| !c.is_numeric())
                && name.chars().all(|c| c.is_alphanumeric() || "_$".contains(c))
        };
        self.until('>').filter(valid).map(Into::into).ok_or_else(|| "a group has an invalid name".into())
    }

    fn atom(&mut self) -> Result<(), String> {
        let text = if self.eat(".") {
            class(true, if self.flags.contains('s') { "" } else { r"\n\r\x{2028}\x{2029}" })
        } else if let Some([leading, trailing]) = self.surrogates() {
            let room = MOST_OUTPUT.saturating_sub(self.out.pattern.len()) / 24;
            let pairs: Vec<_> = ranges::pairs(&leading, &trailing).take(room).map(ranges::points).collect();
            (pairs.len() < room).then(|| class(false, &pairs.concat())).ok_or("the pattern is too large")?
        } else if self.eat("[") {
            self.class()?
        } else if let Some(group) = self.reference()? {
            self.out.backtracks = true;
            let cost = if self.flags.contains('i') { 256 } else { 1 };
            self.out.uncounted = self.out.uncounted.saturating_add(cost * self.known.repeats.min(1));
            // A reference to a group that has not taken part matches the empty string.
            if group <= self.out.names.len() { format!(r"(?({group})\{group}|)") } else { "(?:)".into() }
        } else {
            match self.character()? {
                Atom::Unit(unit) if char::from_u32(unit).is_some() => format!(r"\x{{{unit:x}}}"),
                Atom::Unit(unit) => class(false, &self.range((unit, unit))),
                Atom::Class(class) => class,
            }
        };
        self.push(&text);
        Ok(())
    }

    fn range(&self, range: Range) -> String {
        if self.flags.contains('u') { ranges::points(range) } else { ranges::units(range) }
    }

    /// Takes leading surrogates and then trailing ones, as in `[\ud83c-\ud83e][\udc00-\udfff]`.
    fn surrogates(&mut self) -> Option<[Vec<Range>; 2]> {
        let before = self.rest;
        let both = self.halves(LEADING).and_then(|leading| Some([leading, self.halves(TRAILING)?]));
        if both.is_none() || self.flags.contains('u') {
            self.rest = before;
            return None;
        }
        both
    }

    /// Takes an escape, or a class of them, if they are all of these surrogates.
    fn halves(&mut self, block: RangeInclusive<u32>) -> Option<Vec<Range>> {
        let half = |parser: &mut Self| {
            parser.eat(r"\u").then(|| parser.number(16, 4, 4))?.filter(|unit| block.contains(unit))
        };
        if !self.eat("[") {
            return half(self).map(|unit| vec![(unit, unit)]);
        }
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.eat("]") {
            let low = half(self)?;
            ranges.push((low, if self.eat("-") { half(self).filter(|&high| high >= low)? } else { low }));
        }
        Some(ranges)
    }

    /// Takes a back-reference, and gives its group's number.
    fn reference(&mut self) -> Result<Option<usize>, String> {
        let before = self.rest;
        if self.known.names.iter().any(Option::is_some) && self.eat(r"\k<") {
            let name = Some(self.name()?);
            let position = self.known.names.iter().position(|known| *known == name);
            return position
                .map(|position| Some(position + 1))
                .ok_or_else(|| "a reference names no group".into());
        }
        let number = (self.eat(r"\") && !self.rest.starts_with('0')).then(|| self.number(10, 1, 9)).flatten();
        let group = number.map(|number| number as usize).filter(|&number| number <= self.known.names.len());
        if group.is_none() {
            self.rest = before;
        }
        Ok(group)
    }

    fn class(&mut self) -> Result<String, String> {
        let (negated, mut items) = (self.eat("^"), String::new());
        while !self.eat("]") {
            let first = self.character()?;
            let last =
                if !self.rest.starts_with("-]") && self.eat("-") { Some(self.character()?) } else { None };
            match (first, last) {
                (Atom::Unit(low), Some(Atom::Unit(high))) if low > high => {
                    return Err("a range in a class is out of order".into());
                }
                (Atom::Unit(low), Some(Atom::Unit(high))) => items += &self.range((low, high)),
                (first, last) => {
                    let dash = last.as_ref().map(|_| Atom::Unit('-'.into()));
                    items.extend([Some(first), dash, last].into_iter().flatten().map(|atom| match atom {
                        Atom::Unit(unit) => self.range((unit, unit)),
                        Atom::Class(class) => class,
                    }));
                }
            }
        }
        Ok(class(negated, &items))
    }

    fn character(&mut self) -> Result<Atom, String> {
        let first = self.next().ok_or("a class is never closed")?;
        if first != '\\' {
            return Ok(Atom::Unit(first.into()));
        }
        let longest_octal = if self.rest.starts_with(['0', '1', '2', '3']) { 3 } else { 2 };
        if let Some(octal) = self.number(8, 1, longest_octal) {
            return Ok(Atom::Unit(octal));
        }
        let (before, unicode) = (self.rest, self.flags.contains('u'));
        let escape = self.next().ok_or("the pattern ends with a backslash")?;
        let set = |items| Ok(Atom::Class(class(escape.is_uppercase(), items)));
        Ok(Atom::Unit(match escape {
            'd' | 'D' => return set("0-9"),
            'w' | 'W' => return set(WORD),
            's' | 'S' => return set(SPACE),
            'p' | 'P' if unicode => {
                let plain = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || "_=".contains(c));
                let property = self.eat("{").then(|| self.until('}')).flatten().filter(plain);
                return set(&format!(r"\p{{{}}}", property.ok_or("a property has an invalid name")?));
            }
            'b' => 8,
            't' => 9,
            'n' => 10,
            'v' => 11,
            'f' => 12,
            'r' => 13,
            'c' if self.rest.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                self.next().map_or(0, |letter| u32::from(letter) % 32)
            }
            'c' => {
                self.rest = before;
                '\\'.into()
            }
            'x' => self.number(16, 2, 2).unwrap_or('x'.into()),
            'u' if unicode && self.eat("{") => self
                .number(16, 1, 8)
                .filter(|&point| point <= 0x10_ffff && self.eat("}"))
                .ok_or("an escape is no code point")?,
            'u' => self.number(16, 4, 4).map_or('u'.into(), |unit| self.pair(unit)),
            other => other.into(),
        }))
    }

    /// The code point of a UTF-16 unit, with the escape that follows if that completes a surrogate pair.
    fn pair(&mut self, unit: u32) -> u32 {
        let before = self.rest;
        match (unit, self.eat(r"\u").then(|| self.number(16, 4, 4)).flatten()) {
            (0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => ranges::code_point(unit, low),
            _ => {
                self.rest = before;
                unit
            }
        }
    }
}
