//! From ECMAScript's pattern syntax to a tree.
//!
//! The syntax looks like that of `regex` and differs in many details: `\d`, `\w` and `\b` are ASCII, a stray `{` or
//! an unknown escape is a literal, and `[` or `&&` in a class is just a character.

use jsonglot_value::{Heap, Stop};
use regex_syntax::hir::ClassUnicode;

use super::class::{self, SURROGATES, negated_if};
use super::invalid;
use super::tree::{Assertion, Node, Repeat, Tree};

const DEEPEST: usize = 50;
const LONGEST: usize = 1 << 16;

pub fn parse(source: &str, flags: &str, heap: &Heap) -> Result<Tree, Stop> {
    if let Some(flag) =
        flags.chars().find(|&flag| !"dgimsuy".contains(flag) || flags.matches(flag).count() > 1)
    {
        return Err(invalid(format!("the flag `{flag}` is unknown or repeated"), heap));
    }
    if source.len() > LONGEST {
        return Err(invalid(format!("the pattern is longer than {LONGEST} bytes"), heap));
    }
    let empty = || Tree {
        root: Node::Sequence(Vec::new()),
        names: Vec::new(),
        size: 0,
        is_regular: true,
        splits_pairs: false,
    };
    let pass = |known: Tree| {
        let mut parser =
            Parser { rest: source, flags: flags.into(), known, out: empty(), visible: Vec::new(), heap };
        (parser.out.root, parser.out.size) = parser.alternatives(0)?;
        if parser.rest.is_empty() { Ok(parser.out) } else { Err(invalid("a `)` closes no group", heap)) }
    };
    // What an escape means depends on the groups and the surrogates that come after it, which a first pass finds.
    pass(empty()).and_then(|first| if source.contains('\\') { pass(first) } else { Ok(first) })
}

struct Parser<'p> {
    rest: &'p str,
    /// Those of the pattern, as the enclosing groups have changed them.
    flags: String,
    /// What the pass before found.
    known: Tree,
    out: Tree,
    /// The names of the groups so far that can take part in a match together with the next one.
    visible: Vec<String>,
    heap: &'p Heap,
}

/// What an escape or a character stands for.
enum Atom {
    /// A code point, or a surrogate.
    Unit(u32),
    Class(ClassUnicode),
}

/// A node and its size, as [`Tree::size`] counts it.
type Sized = Result<(Node, usize), Stop>;

impl<'p> Parser<'p> {
    fn error(&self, why: &str) -> Stop {
        invalid(why, self.heap)
    }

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

    /// Parses up to a `)` or the end.
    fn alternatives(&mut self, depth: usize) -> Sized {
        let (mut alternatives, mut terms, mut size) = (Vec::new(), Vec::new(), 0usize);
        // Groups in different alternatives may have the same name.
        let (outer, mut in_earlier) = (self.visible.len(), Vec::new());
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            if self.quantifier()?.is_some() {
                return Err(self.error("a quantifier has nothing to repeat"));
            } else if self.eat("|") {
                in_earlier.extend(self.visible.drain(outer..));
                alternatives.push(Node::Sequence(std::mem::take(&mut terms)));
                size = size.saturating_add(1);
            } else if let Some(assertion) = self.assertion() {
                terms.push(Node::Assert(assertion));
                size = size.saturating_add(1);
            } else {
                let (term, atoms) = self.term(depth)?;
                terms.push(term);
                size = size.saturating_add(atoms);
            }
        }
        self.visible.append(&mut in_earlier);
        if alternatives.is_empty() {
            return Ok((Node::Sequence(terms), size));
        }
        alternatives.push(Node::Sequence(terms));
        Ok((Node::Either(alternatives), size))
    }

    fn assertion(&mut self) -> Option<Assertion> {
        let is_multiline = self.flags.contains('m');
        Some(match ["^", "$", r"\b", r"\B"].into_iter().find(|symbol| self.eat(symbol))? {
            "^" if is_multiline => Assertion::LineStart,
            "$" if is_multiline => Assertion::LineEnd,
            "^" => Assertion::Start,
            "$" => Assertion::End,
            r"\b" => Assertion::Boundary,
            _ => Assertion::NoBoundary,
        })
    }

    /// An atom or a group, with any quantifier.
    fn term(&mut self, depth: usize) -> Sized {
        let first_group = self.out.names.len() + 1;
        // Only for old web pages' sake may a lookahead be repeated, and not under `u`.
        let looks = &["(?<=", "(?<!", "(?=", "(?!"][..if self.flags.contains('u') { 4 } else { 2 }];
        let is_assertion = looks.iter().any(|look| self.rest.starts_with(look));
        let (body, size) = if self.eat("(") { self.group(depth)? } else { (self.atom()?, 1) };
        let Some((least, most)) = self.quantifier()? else { return Ok((body, size)) };
        if is_assertion {
            return Err(self.error("a lookaround cannot be repeated"));
        }
        let (is_greedy, groups) = (!self.eat("?"), first_group..self.out.names.len() + 1);
        let size = size.saturating_mul(most.unwrap_or(least).max(1) as usize);
        Ok((Node::Repeat(Box::new(Repeat { body, least, most, is_greedy, groups })), size))
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>, Stop> {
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
                return Err(self.error("the numbers of a quantifier are out of order"));
            }
            Some(_) => {}
            None => self.rest = before,
        }
        Ok(bounds)
    }

    fn group(&mut self, depth: usize) -> Sized {
        if depth >= DEEPEST {
            return Err(self.error(&format!("groups nest more than {DEEPEST} deep")));
        }
        let (looks, outer_flags) = (["?=", "?!", "?<=", "?<!"], self.flags.clone());
        let mut kind = looks.into_iter().find(|kind| self.eat(kind));
        if kind.is_none() && self.eat("?<") {
            let name = self.name()?;
            if self.visible.contains(&name) {
                return Err(self.error(&format!("two groups that can match together are named `{name}`")));
            }
            self.visible.push(name.clone());
            self.out.names.push(Some(name));
        } else if kind.is_none() && self.eat("?") {
            self.modifiers()?;
            kind = Some("?:");
        } else if kind.is_none() {
            self.out.names.push(None);
        }
        let (number, (body, size)) = (self.out.names.len(), self.alternatives(depth + 1)?);
        self.flags = outer_flags;
        let node = match kind {
            _ if !self.eat(")") => return Err(self.error("a group is never closed")),
            None => Node::Group(number, Box::new(body)),
            Some("?:") => body,
            Some(kind) => {
                self.out.is_regular = false;
                Node::Look {
                    is_behind: kind.contains('<'),
                    is_negated: kind.contains('!'),
                    body: Box::new(body),
                }
            }
        };
        Ok((node, size.saturating_add(1)))
    }

    /// Takes the flags that a group such as `(?i-s:…)` turns on and off, and its colon.
    fn modifiers(&mut self) -> Result<(), Stop> {
        let is_valid = |all: &&str| {
            *all != "-" && all.chars().all(|flag| "ims-".contains(flag) && all.matches(flag).count() == 1)
        };
        let all =
            self.until(':').filter(is_valid).ok_or_else(|| self.error("a group is of an unknown kind"))?;
        let on = all.split_once('-').map_or(all, |(on, _)| on);
        self.flags = self.flags.chars().filter(|&flag| !all.contains(flag)).chain(on.chars()).collect();
        Ok(())
    }

    fn name(&mut self) -> Result<String, Stop> {
        let valid = |name: &&str| {
            name.starts_with(|c: char| !c.is_numeric())
                && name.chars().all(|c| c.is_alphanumeric() || "_$".contains(c))
        };
        self.until('>').filter(valid).map(Into::into).ok_or_else(|| self.error("a group has an invalid name"))
    }

    fn atom(&mut self) -> Result<Node, Stop> {
        Ok(if self.eat(".") {
            Node::class(negated_if(
                true,
                class::of(if self.flags.contains('s') { &[] } else { class::LINE_ENDS }),
            ))
        } else if self.eat("[") {
            Node::class(self.class()?)
        } else if let groups @ [_, ..] = &self.reference()?[..] {
            self.out.is_regular = false;
            // Of several groups with one name, all but one are empty.
            let ignores_case = self.flags.contains('i');
            Node::Sequence(groups.iter().map(|&group| Node::Reference { group, ignores_case }).collect())
        } else {
            match self.character()? {
                Atom::Unit(unit) => match char::from_u32(unit).and_then(class::halves) {
                    Some(halves) if self.known.splits_pairs => {
                        Node::Sequence(halves.map(|half| Node::class(class::of(&[(half, half)]))).into())
                    }
                    _ => {
                        let class = class::of(&self.range(unit, unit));
                        Node::class(self.folded(class)?)
                    }
                },
                Atom::Class(class) => Node::class(class),
            }
        })
    }

    fn range(&mut self, low: u32, high: u32) -> Vec<(char, char)> {
        if self.flags.contains('u') {
            return class::points(low, high);
        }
        self.out.splits_pairs |= SURROGATES.contains(&low) || SURROGATES.contains(&high);
        class::units(low, high, self.known.splits_pairs)
    }

    /// The class, with the other cases of its letters added if case is ignored. The work is charged.
    fn folded(&self, mut class: ClassUnicode) -> Result<ClassUnicode, Stop> {
        self.heap.hold(size_of_val(class.ranges()))?;
        self.heap.charge(16 * class.ranges().len())?;
        if self.flags.contains('i') {
            self.heap.charge(class.iter().map(|range| range.len()).sum())?;
            class.case_fold_simple();
        }
        Ok(class)
    }

    /// Takes a back-reference, if there is one, and gives the numbers of the groups that it names.
    fn reference(&mut self) -> Result<Vec<usize>, Stop> {
        let before = self.rest;
        if self.rest.starts_with(r"\k<") && self.known.names.iter().any(Option::is_some) && self.eat(r"\k<") {
            let name = Some(self.name()?);
            self.heap.charge(self.known.names.len())?;
            let named = (1..).zip(&self.known.names).filter(|(_, known)| **known == name);
            let groups: Vec<_> = named.map(|(number, _)| number).collect();
            self.heap.hold(256 * groups.len())?;
            return if groups.is_empty() {
                Err(self.error("a reference names no group"))
            } else {
                Ok(groups)
            };
        }
        let number = (self.eat(r"\") && !self.rest.starts_with('0')).then(|| self.number(10, 1, 9)).flatten();
        let group = number.map(|number| number as usize).filter(|&number| number <= self.known.names.len());
        if group.is_none() {
            self.rest = before;
        }
        Ok(Vec::from_iter(group))
    }

    fn class(&mut self) -> Result<ClassUnicode, Stop> {
        let (is_negated, mut ranges, mut escapes) = (self.eat("^"), Vec::new(), ClassUnicode::empty());
        while !self.eat("]") {
            let first = self.character()?;
            let last =
                if !self.rest.starts_with("-]") && self.eat("-") { Some(self.character()?) } else { None };
            match (first, last) {
                (Atom::Unit(low), Some(Atom::Unit(high))) if low > high => {
                    return Err(self.error("a range in a class is out of order"));
                }
                (Atom::Unit(low), Some(Atom::Unit(high))) => ranges.extend(self.range(low, high)),
                (first, last) => {
                    let dash = last.as_ref().map(|_| Atom::Unit('-'.into()));
                    for atom in [Some(first), dash, last].into_iter().flatten() {
                        match atom {
                            Atom::Unit(unit) => ranges.extend(self.range(unit, unit)),
                            Atom::Class(class) => escapes.union(&class),
                        }
                    }
                }
            }
        }
        escapes.union(&self.folded(class::of(&ranges))?);
        Ok(negated_if(is_negated, escapes))
    }

    fn character(&mut self) -> Result<Atom, Stop> {
        let first = self.next().ok_or_else(|| self.error("a class is never closed"))?;
        if first != '\\' {
            return Ok(Atom::Unit(first.into()));
        }
        let longest_octal = if self.rest.starts_with(['0', '1', '2', '3']) { 3 } else { 2 };
        if let Some(octal) = self.number(8, 1, longest_octal) {
            return Ok(Atom::Unit(octal));
        }
        let (before, unicode) = (self.rest, self.flags.contains('u'));
        let escape = self.next().ok_or_else(|| self.error("the pattern ends with a backslash"))?;
        let set =
            |this: &Self, class| Ok(Atom::Class(negated_if(escape.is_uppercase(), this.folded(class)?)));
        Ok(Atom::Unit(match escape {
            'd' | 'D' => return set(self, class::of(class::DIGITS)),
            'w' | 'W' => return set(self, class::of(class::WORD)),
            's' | 'S' => return set(self, class::of(class::SPACES)),
            'p' | 'P' if unicode => {
                let class = self.eat("{").then(|| self.until('}')).flatten().and_then(class::property);
                let class = class.ok_or_else(|| self.error("a property has an invalid name"))?;
                // Unlike `\W`, it is negated before the other cases are added: `/\P{Lu}/iu` matches "A" through "a".
                return self.folded(negated_if(escape == 'P', class)).map(Atom::Class);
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
                .ok_or_else(|| self.error("an escape is no code point"))?,
            'u' => {
                self.number(16, 4, 4).map_or('u'.into(), |unit| if unicode { self.pair(unit) } else { unit })
            }
            other => other.into(),
        }))
    }

    /// The code point of a UTF-16 unit, with the escape that follows if that completes a surrogate pair.
    fn pair(&mut self, unit: u32) -> u32 {
        let before = self.rest;
        match (unit, self.eat(r"\u").then(|| self.number(16, 4, 4)).flatten()) {
            (0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => {
                0x1_0000 + ((unit - 0xd800) << 10) + (low - 0xdc00)
            }
            _ => {
                self.rest = before;
                unit
            }
        }
    }
}
