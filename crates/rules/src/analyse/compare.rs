//! The verdicts of a test between an unknown value and a constant, from what its policy declares.

use std::cmp::Ordering;

use jsonglot_eval::{Run, Services, ops};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Operand, Rule};
use jsonglot_ir::{Leaf, Op, Policy, Regex, TextUnit};
use jsonglot_value::{Heap, Value};

use super::wanted::{Wanted, start};
use crate::point::{Bound, Point};
use crate::subject::Text;
use crate::verdicts::{Verdict, Verdicts};

/// A primitive with two operands, of which one is a constant.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub op: Op,
    pub policy: &'static Policy,
    pub constant: Value<'a>,
    /// The constant as a declaration sees it, which takes going through its items.
    pub operand: Operand<'a>,
    /// Whether the constant is the first operand.
    pub is_swapped: bool,
    pub wanted: Wanted,
    pub heap: &'a Heap,
}

/// How the verdict depends on a number, or on a string.
#[derive(Clone, Copy)]
enum Relation<'a> {
    /// Not at all.
    Fixed(Verdict),
    /// By the operation's core with this constant, in which strings are in the order of their bytes.
    Core(Value<'a>),
}

impl<'a> Comparison<'a> {
    /// The verdicts, and what is to become of a string before it is looked up in them.
    pub fn verdicts(self) -> (Verdicts, Text) {
        let (mut verdicts, conversion) = (self.up_to_texts(), self.conversion_to_number());
        // Converted strings are all elsewhere on the line.
        let texts =
            if conversion.is_some() { Relation::Fixed(Verdict::No) } else { self.relation(Class::Text) };
        self.push(&mut verdicts, Point::TEXTS.next(), Classes::TEXT, Some(texts));
        let text = if self.op == Op::EndsWith { Text::Reversed } else { Text::AsItIs };
        (verdicts, conversion.map_or(text, Text::Converted))
    }

    /// Like `verdicts`, for a test that looks for the constant within a string, where it is wanted to find it.
    pub fn searching(self) -> Option<(Verdicts, Text)> {
        let (needle, mut verdicts) =
            (self.needle().filter(|_| !self.wanted.has_false())?, self.up_to_texts());
        push_needle(&mut verdicts, needle, self.wanted.of(Class::True));
        Some((verdicts, Text::Searched))
    }

    /// The constant, if the test looks for it within an unknown string and it can be a needle.
    pub fn needle(self) -> Option<&'a str> {
        let searches = if self.is_swapped { Rule::Swapped(Op::Contains) } else { Rule::Core };
        self.constant.as_str().filter(|text| can_be_needle(text) && self.rule(Class::Text) == searches)
    }

    /// The verdicts on all that comes before the strings, and on the empty one.
    fn up_to_texts(self) -> Verdicts {
        let mut verdicts = start(Verdict::Fails, |class| match self.relation(class) {
            Relation::Fixed(verdict) if verdict != Verdict::Maybe => verdict,
            _ if class.is(Classes::CONTAINER) => Verdict::Maybe,
            _ => self.evaluate(class),
        });
        let numbers = [Class::Zero, Class::Integer, Class::Fraction, Class::Huge].map(|it| self.relation(it));
        let numbers = numbers.into_iter().reduce(|a, b| match (a, b) {
            (Relation::Fixed(a), Relation::Fixed(b)) => Relation::Fixed(a.either(b)),
            (Relation::Core(a), Relation::Core(b)) if a.is(b) => Relation::Core(a),
            _ => Relation::Fixed(Verdict::Maybe),
        });
        self.push(&mut verdicts, Point::NUMBERS.into(), Classes::NUMBER, numbers);
        verdicts.push(Point::TEXTS, self.evaluate(Class::EmptyText));
        verdicts
    }

    fn ordered<T>(self, unknown: T, constant: T) -> [T; 2] {
        if self.is_swapped { [constant, unknown] } else { [unknown, constant] }
    }

    fn rule(self, class: Class) -> Rule {
        self.policy.rule(self.op, &self.ordered(Operand::any(class, Classes::ANY), self.operand))
    }

    /// The verdict on the only value of a class.
    pub fn evaluate(self, class: Class) -> Verdict {
        let apply = |only| ops::apply(self.op, self.policy, &self.ordered(only, self.constant), self.heap);
        class.only().map_or(Verdict::Maybe, |only| self.wanted.of_outcome(apply(only), self.heap))
    }

    fn conversion_to_number(self) -> Option<&'static Conversion> {
        let Rule::Converts([first, second]) = self.rule(Class::Text) else { return None };
        let [Some(conversion), None] = self.ordered(first, second) else { return None };
        (conversion.gives)(Class::Text).within(Classes::NUMBER).then_some(conversion)
    }

    fn relation(self, class: Class) -> Relation<'a> {
        let maybe = Relation::Fixed(Verdict::Maybe);
        match self.rule(class) {
            Rule::Does(Behaviour::TextOrder(TextUnit::Utf16)) if self.has_late_characters() => maybe,
            Rule::Core | Rule::Does(Behaviour::TextOrder(_) | Behaviour::Structural) => {
                Relation::Core(self.constant)
            }
            Rule::Converts([first, second]) => {
                let [of_unknown, of_constant] = self.ordered(first, second);
                let keeps =
                    |it: &Conversion| class.is(Classes::NUMBER) && (it.gives)(class).within(Classes::NUMBER);
                match of_constant.map(|conversion| (conversion.apply)(self.constant, self.heap)) {
                    Some(Err(stop)) => Relation::Fixed(self.wanted.of_outcome(Err(stop), self.heap)),
                    _ if !of_unknown.is_none_or(keeps) => maybe,
                    Some(Ok(constant)) if constant.kind() != self.constant.kind() => {
                        Self { constant, operand: Operand::of(constant), ..self }.relation(class)
                    }
                    _ => maybe,
                }
            }
            rule => Relation::Fixed(self.wanted.of(rule.gives())),
        }
    }

    /// Whether the constant has a character at which the order of UTF-16 can differ from that of bytes.
    fn has_late_characters(self) -> bool {
        !matches!(self.op, Op::Equal | Op::NotEqual)
            && self.constant.as_str().is_some_and(|text| text.chars().any(|c| c >= '\u{e000}'))
    }

    /// Adds the verdicts on all the numbers, or on all the strings.
    fn push(self, verdicts: &mut Verdicts, first: Bound, kind: Classes, relation: Option<Relation<'_>>) {
        let mut push = |start: Bound, verdict| verdicts.push(start.max(first.clone()), verdict);
        let of = |holds: bool| self.wanted.of(Class::from(holds));
        let point = |value| Point::of(value).filter(|_| Class::of(value).is(kind - Class::NaN));
        // Different large integers may have one point.
        let at = |value, verdict| if Class::of(value) == Class::Huge { Verdict::Maybe } else { verdict };
        let constant = match relation {
            Some(Relation::Core(constant)) => constant,
            Some(Relation::Fixed(verdict)) => return push(first.clone(), verdict),
            None => Value::ABSENT,
        };
        match (self.op, self.is_swapped) {
            (op, _)
                if op.is_comparison()
                    && let Some(point) = point(constant) =>
            {
                let of_order = |order: Ordering| {
                    of(ops::holds(op, Some(if self.is_swapped { order.reverse() } else { order })))
                };
                push(first.clone(), of_order(Ordering::Less));
                push(point.into(), at(constant, of_order(Ordering::Equal)));
                push(point.next(), of_order(Ordering::Greater));
            }
            (Op::In, false) if let Some(items) = constant.as_array() => {
                let mut points: Vec<_> =
                    items.iter().filter_map(|&it| Some((point(it)?, at(it, of(true))))).collect();
                points.sort_unstable();
                points.dedup();
                push(first.clone(), of(false));
                for (point, verdict) in points {
                    push(point.into(), verdict);
                    push(point.next(), of(false));
                }
            }
            (Op::StartsWith, false) if let Some(prefix) = constant.as_str() => {
                push_prefix(verdicts, prefix.as_bytes(), [of(false), of(true)]);
            }
            (Op::EndsWith, false) if let Some(suffix) = constant.as_str() => {
                push_prefix(verdicts, &suffix.bytes().rev().collect::<Vec<_>>(), [of(false), of(true)]);
            }
            _ => push(first.clone(), Verdict::Maybe),
        }
    }
}

/// Adds the verdicts on the strings that are not empty: one for those without the prefix, and one for those with it.
fn push_prefix(verdicts: &mut Verdicts, prefix: &[u8], [without, with]: [Verdict; 2]) {
    verdicts.push(Point::TEXTS.next(), without);
    verdicts.push(Bound::from(Point::text(prefix)).max(Point::TEXTS.next()), with);
    // No string has this byte.
    verdicts.push(Point::text(&[prefix, &[0xff]].concat()), without);
}

/// With a zero at its end, a needle would be the very next point to another, and the two could become one region.
fn can_be_needle(text: &str) -> bool {
    !text.is_empty() && !text.ends_with('\0')
}

/// Adds the verdicts on the needles that are found in a string that is not empty.
fn push_needle(verdicts: &mut Verdicts, needle: &str, found: Verdict) {
    let needle = Point::text(needle.as_bytes());
    verdicts.push(Point::TEXTS.next(), Verdict::No);
    verdicts.push(needle, found);
    verdicts.push(needle.next(), Verdict::No);
}

/// Where a leaf that matches a pattern may give a wanted value other than false, if the pattern starts with a literal.
pub fn where_it_matches(
    leaf: &Leaf,
    pattern: Value<'_>,
    wanted: Wanted,
    heap: &Heap,
) -> Option<(Verdicts, Text)> {
    let regex = Regex::of(pattern)?;
    let (literal, is_anchored) =
        (literal_start(&regex)?, regex.source.starts_with('^') && !regex.flags.contains('m'));
    let services = Services::default();
    let mut run = Run::new(heap, 0, &services).ok()?;
    let mut evaluate = |class: Class| match class.only().filter(|_| !class.is(Classes::CONTAINER)) {
        Some(only) => wanted.of_outcome(leaf.apply(&[only, pattern], &mut run), heap),
        None => Verdict::Maybe,
    };
    let mut verdicts = start(Verdict::Fails, &mut evaluate);
    verdicts.push(Point::NUMBERS, Verdict::Maybe);
    verdicts.push(Point::TEXTS, evaluate(Class::EmptyText));
    if is_anchored {
        push_prefix(&mut verdicts, literal.as_bytes(), [Verdict::No, Verdict::Maybe]);
        return Some((verdicts, Text::AsItIs));
    }
    push_needle(&mut verdicts, Some(&literal).filter(|it| can_be_needle(it))?, Verdict::Maybe);
    Some((verdicts, Text::Searched))
}

/// The text that every match of the pattern starts with, if there is any.
fn literal_start(Regex { source, flags }: &Regex) -> Option<String> {
    let rest = Some(source.strip_prefix('^').unwrap_or(source))
        .filter(|_| !flags.contains('i') && !source.contains('|'))?;
    let (mut chars, mut prefix) = (rest.chars(), String::new());
    while let Some(c) = chars.next() {
        match c {
            '\\' if let Some(escaped) = chars.next().filter(char::is_ascii_punctuation) => {
                prefix.push(escaped)
            }
            '*' | '?' | '{' => {
                prefix.pop();
                break;
            }
            '\\' | '^' | '$' | '.' | '+' | '(' | ')' | '[' => break,
            _ => prefix.push(c),
        }
    }
    Some(prefix).filter(|prefix| !prefix.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_start_ends_before_what_may_be_left_out() {
        let start =
            |source: &str, flags: &str| literal_start(&Regex { source: source.into(), flags: flags.into() });
        for (source, prefix) in [
            ("^ab", "ab"),
            ("^abc?", "ab"),
            ("^ab+", "ab"),
            (r"^a\.b\d", "a.b"),
            ("^ab{0}", "a"),
            ("ab$", "ab"),
        ] {
            assert_eq!(start(source, "u").as_deref(), Some(prefix), "{source}");
        }
        for (source, flags) in [(".ab", ""), ("^a|b", ""), ("^ab", "i"), ("^a*", ""), ("^(a)", "")] {
            assert_eq!(start(source, flags), None, "{source}");
        }
    }
}
