//! Signatures, such as `<s-n?:s>`, and matching arguments against them.

use std::borrow::Cow;
use std::ops::BitOr;

use jsonglot_value::{Heap, Kind, Stop, Value};

/// A set of kinds of value.
#[derive(Clone, Copy, PartialEq)]
pub struct Kinds(u8);

impl Kinds {
    pub const ANY: Self = Self(u8::MAX);
    const NONE: Self = Self(0);

    pub const fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    pub fn has(self, kind: Kind) -> bool {
        self.meets(Self::of(kind))
    }

    fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn each(self) -> impl Iterator<Item = Kind> {
        use Kind::*;
        [Text, Number, Bool, Null, Array, Object, Function, Absent]
            .into_iter()
            .filter(move |&kind| self.has(kind))
    }

    fn lettered(letter: char) -> Self {
        Self::of(match letter {
            's' => Kind::Text,
            'n' => Kind::Number,
            'b' => Kind::Bool,
            'l' => Kind::Null,
            'a' => Kind::Array,
            'o' => Kind::Object,
            'f' => Kind::Function,
            'x' => return Self::ANY,
            'j' => return Self(!Self::of(Kind::Function).0),
            _ => return Self::NONE,
        })
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone)]
pub struct Signature {
    parameters: Vec<Parameter>,
    /// What the function gives if it gives a value. Nothing checks it.
    pub result: Kinds,
}

#[derive(Clone, Copy)]
struct Parameter {
    accepts: Kinds,
    letter: char,
    /// For an array, the kind of its items.
    items: Option<Kinds>,
    optional: bool,
    repeats: bool,
    /// Whether the context stands in if the argument is left out.
    contextual: bool,
}

/// Whether the context stands in for a call's first argument.
#[derive(Clone, Copy, PartialEq)]
pub enum ContextUse {
    Never,
    Perhaps,
    Always,
}

impl Parameter {
    fn new(letter: char, kinds: Kinds) -> Self {
        let accepts = match letter {
            'a' => Kinds::ANY,
            'f' => kinds,
            _ => kinds | Kinds::of(Kind::Absent),
        };
        Self { accepts, letter, items: None, optional: false, repeats: false, contextual: false }
    }

    /// Checks the kinds of an argument's items, and wraps the argument in an array if the parameter wants one.
    fn admit<'a>(&self, argument: Value<'a>, name: &str, heap: &'a Heap) -> Result<Value<'a>, Stop> {
        if self.letter != 'a' || argument.is_absent() {
            return Ok(argument);
        }
        let array = if argument.is_array() { argument } else { heap.array(&[argument])? };
        let Some(kinds) = self.items else { return Ok(array) };
        let items = array.as_array().unwrap_or_default();
        heap.charge(items.len())?;
        match items.iter().find(|item| Kinds::of(item.kind()) != kinds) {
            None => Ok(array),
            Some(item) => {
                let wanted = kinds.each().next().unwrap_or(Kind::Absent);
                Err(heap.raise(
                    "T0412",
                    format!("{name} takes an array in which each item is {wanted}, not {item}"),
                ))
            }
        }
    }
}

impl Signature {
    /// The signature, or else the code and the message of its fault.
    pub fn parse(text: &str) -> Result<Self, (&'static str, &'static str)> {
        let (mut parameters, mut letters) = (Vec::<Parameter>::new(), text.chars().skip(1));
        while let Some(letter) = letters.next().filter(|&letter| letter != ':') {
            match (letter, parameters.last_mut()) {
                ('-', Some(last)) => (last.optional, last.contextual) = (true, true),
                ('?', Some(last)) => last.optional = true,
                ('+', Some(last)) => last.repeats = true,
                ('(', _) => {
                    let choice: String = letters.by_ref().take_while(|&letter| letter != ')').collect();
                    if choice.contains('<') {
                        return Err(("S0402", "a choice of types cannot have type parameters"));
                    }
                    let kinds = choice.chars().map(Kinds::lettered).fold(Kinds::NONE, Kinds::bitor);
                    parameters.push(Parameter::new(letter, kinds));
                }
                ('<', Some(last @ Parameter { letter: 'a' | 'f', .. })) => {
                    let mut depth = 1usize;
                    let inside = letters.by_ref().take_while(|&letter| {
                        depth = depth + usize::from(letter == '<') - usize::from(letter == '>');
                        depth > 0
                    });
                    last.items = inside.map(Kinds::lettered).reduce(|first, _| first);
                }
                ('<', _) => return Err(("S0401", "only an array or a function can have type parameters")),
                _ if Kinds::lettered(letter) == Kinds::NONE => {}
                _ => parameters.push(Parameter::new(letter, Kinds::lettered(letter))),
            }
        }
        let result = letters.next().map_or(Kinds::ANY, Kinds::lettered) | Kinds::of(Kind::Absent);
        Ok(Self { parameters, result })
    }

    pub fn len(&self) -> usize {
        self.parameters.len()
    }

    /// The kinds of context that may stand in for an argument.
    pub fn context(&self) -> Option<Kinds> {
        self.parameters.iter().filter(|it| it.contextual).map(|it| it.accepts).reduce(Kinds::bitor)
    }

    /// Whether any arguments of these kinds match.
    pub fn allows(&self, arguments: &[Kinds]) -> bool {
        shares(&self.parameters, arguments).is_some()
    }

    /// For a built-in function, whose optional parameters come last.
    pub fn context_use(&self, arguments: &[Kinds]) -> ContextUse {
        let [first @ Parameter { contextual: true, .. }, rest @ ..] = &self.parameters[..] else {
            return ContextUse::Never;
        };
        let required = [&[Parameter { optional: false, ..*first }], rest].concat();
        if shares(&required, arguments).is_none() {
            return ContextUse::Always;
        }
        // The first parameter takes an argument whenever it can, so look for a call in which it cannot and the context
        // is used.
        let displaced = arguments.iter().zip(rest).zip(&required).any(|((argument, shifted), direct)| {
            Kinds(argument.0 & shifted.accepts.0).meets(Kinds(!direct.accepts.0))
        });
        if displaced && shares(rest, arguments).is_some() { ContextUse::Perhaps } else { ContextUse::Never }
    }

    /// The arguments as the function sees them, after matching the signature. Optional ones at the end may still be
    /// missing.
    #[inline]
    pub fn bind<'v, 'a>(
        &self,
        name: &str,
        context: Value<'a>,
        arguments: &'v [Value<'a>],
        heap: &'a Heap,
    ) -> Result<Cow<'v, [Value<'a>]>, Stop> {
        let fits = |(parameter, argument): (&Parameter, &Value<'_>)| {
            parameter.accepts.has(argument.kind())
                && !parameter.repeats
                && (parameter.letter != 'a' || (parameter.items.is_none() && argument.kind() == Kind::Array))
        };
        heap.charge(self.len())?;
        match self.parameters.get(arguments.len()..) {
            Some(rest)
                if self.parameters.iter().zip(arguments).all(fits)
                    && rest.iter().all(|parameter| parameter.optional && !parameter.contextual) =>
            {
                Ok(Cow::Borrowed(arguments))
            }
            _ => self.arrange(name, context, arguments, heap).map(Cow::Owned),
        }
    }

    fn arrange<'a>(
        &self,
        name: &str,
        context: Value<'a>,
        arguments: &[Value<'a>],
        heap: &'a Heap,
    ) -> Result<Vec<Value<'a>>, Stop> {
        let cells = (self.len() + 1).saturating_mul(arguments.len() + 1);
        heap.charge(cells).and_then(|()| heap.afford(cells))?;
        let kinds: Vec<_> = arguments.iter().map(|argument| Kinds::of(argument.kind())).collect();
        let Some(shares) = shares(&self.parameters, &kinds) else {
            let found: Vec<_> = arguments.iter().take(5).map(Value::to_string).collect();
            return Err(heap.raise("T0410", format!("{}, not ({})", self.describe(name), found.join(", "))));
        };
        let (mut bound, mut given) = (Vec::new(), arguments.iter().copied());
        for (parameter, share) in self.parameters.iter().zip(shares) {
            match share {
                0 if !parameter.contextual => bound.push(given.next().unwrap_or(Value::ABSENT)),
                0 if parameter.accepts.has(context.kind()) => bound.push(context),
                0 => {
                    let message = format!("{}; the context, {context}, cannot stand in", self.describe(name));
                    return Err(heap.raise("T0411", message));
                }
                _ => {
                    for argument in given.by_ref().take(share) {
                        bound.push(parameter.admit(argument, name, heap)?);
                    }
                }
            }
        }
        Ok(bound)
    }

    /// Says what a function takes.
    pub fn describe(&self, name: &str) -> String {
        let one = |parameter: &Parameter| {
            let kinds =
                parameter.accepts.each().filter(|&kind| kind != Kind::Absent).map(|kind| kind.to_string());
            let kinds = match parameter.letter {
                'a' => Kind::Array.to_string(),
                'x' => "anything".into(),
                'j' => "JSON".into(),
                _ => kinds.collect::<Vec<_>>().join(" or "),
            };
            let perhaps = if parameter.optional && !parameter.contextual { "perhaps " } else { "" };
            format!("{perhaps}{kinds}{}", if parameter.repeats { "..." } else { "" })
        };
        format!("{name} takes ({})", self.parameters.iter().take(8).map(one).collect::<Vec<_>>().join(", "))
    }
}

/// How many of the arguments each parameter takes, if they match. Earlier parameters take as many as they can.
fn shares(parameters: &[Parameter], arguments: &[Kinds]) -> Option<Vec<usize>> {
    // Whether the parameters from one position on match the arguments from another on.
    let width = arguments.len() + 1;
    let mut matches = vec![false; (parameters.len() + 1) * width];
    matches[parameters.len() * width + arguments.len()] = true;
    for (row, parameter) in parameters.iter().enumerate().rev() {
        let mut takes = false;
        for at in (0..width).rev() {
            let next = (row + 1) * width + at;
            takes = arguments.get(at).is_some_and(|&argument| parameter.accepts.meets(argument))
                && (matches[next + 1] || (parameter.repeats && takes));
            matches[row * width + at] = takes || (parameter.optional && matches[next]);
        }
    }
    let mut at = 0;
    let share = |(row, parameter): (usize, &Parameter)| {
        let fitting = arguments[at..].iter().take_while(|&&argument| parameter.accepts.meets(argument));
        let most = fitting.take(if parameter.repeats { usize::MAX } else { 1 }).count();
        let share = (0..=most).rev().find(|share| matches[(row + 1) * width + at + share])?;
        at += share;
        Some(share)
    };
    if matches[0] { parameters.iter().enumerate().map(share).collect() } else { None }
}
