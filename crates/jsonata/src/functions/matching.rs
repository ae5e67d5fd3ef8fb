//! The functions that take a pattern: a string, a regular expression, or a function that acts as one.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use jsonglot_eval::arity;
use jsonglot_eval::ops::{self, text};
use jsonglot_eval::policy::ecma;
use jsonglot_eval::policy::sequence::{gathered, items};
use jsonglot_ir::facts::{Classes, Meaning};
use jsonglot_ir::{
    Gather, Host, Leaf, Op,
    TextUnit::{CodePoints, Utf16},
};
use jsonglot_regex::Pattern;
use jsonglot_value::{Code, Heap, Member, Opaque, Outcome, Stop, Value};

use super::{Arguments, Body, Definition};
use crate::leaves::{first, transform};
use crate::settings::Edition;

pub type Run<'h, 'a> = Option<&'h mut (dyn Host<'a> + 'h)>;

pub(super) const FUNCTIONS: &[Definition] = &[
    Definition::new("$contains", "<s-(sf):b>", 2, Body::Matching(contains))
        .declaring(Meaning::Matches)
        .as_op(Op::Contains, 2),
    Definition::new("$split", "<s-(sf)n?:a>", 3, Body::Matching(split)).as_op(Op::Split, 2),
    Definition::new("$match", "<s-fn?>", 3, Body::Matching(matches)).giving_sequence(),
    Definition::new("$replace", "<s-(sf)(sf)n?:s>", 4, Body::Matching(replace)).declaring(Meaning::Replace),
];

/// `result`: the same without the `next` function of any match in it, which JSON cannot hold.
pub static WITHOUT_NEXT: Leaf = Leaf::pure("without-next", |operands, heap| {
    let keep = |part| Ok(if Value::as_opaque::<Next>(part).is_some() { Value::ABSENT } else { part });
    transform::rebuild(first::<1>(operands)[0], &keep, heap, 0)
})
.declaring(Meaning::Same(Classes::SCALAR.or(Classes::NULLISH)))
.copying_all();

/// The function that gives the next match. It captures the pattern, the text, and where to resume, in bytes and in
/// UTF-16 units.
struct Next;

impl Opaque for Next {}

impl fmt::Display for Next {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<next match>")
    }
}

/// The call of a regular expression or of a match's `next`. Any other function gives `None`.
fn call<'a>(
    function: Value<'a>,
    subject: Value<'a>,
    start: Value<'a>,
    heap: &'a Heap,
) -> Option<Outcome<'a>> {
    let begin = || {
        let whole = ecma::to_text(subject, heap)?;
        let unit = start.as_f64().unwrap_or(0.0) as usize;
        let before = text::slice(whole, Utf16, 0..unit, heap)?;
        let byte = if text::length(before, Utf16) < unit { usize::MAX } else { before.len() };
        Ok(Matches { pattern: function, whole, byte, unit, is_first: true })
    };
    let matches = match function.as_function()?.captures {
        _ if function.as_opaque::<Pattern>().is_some() => begin(),
        &[pattern, whole, byte, unit] if function.as_opaque::<Next>().is_some() => {
            let [byte, unit] = [byte, unit].map(|number| number.as_f64().unwrap_or(0.0) as usize);
            Ok(Matches { pattern, whole: whole.as_str()?, byte, unit, is_first: false })
        }
        _ => return None,
    };
    Some(matches.and_then(|mut matches| {
        matches.next(heap, &mut None)?.map_or(Ok(Value::ABSENT), |found| matches.object(&found, heap))
    }))
}

/// The matches of a pattern in a text, in turn.
struct Matches<'a> {
    /// A regular expression, or else the function that gives the next match.
    pattern: Value<'a>,
    whole: &'a str,
    /// Where the last match ended.
    byte: usize,
    unit: usize,
    is_first: bool,
}

struct Found<'a> {
    text: Value<'a>,
    /// Where it is, in bytes and in UTF-16 units.
    bytes: Range<usize>,
    units: Range<usize>,
    groups: Value<'a>,
    /// What a function gave for it.
    given: Option<Value<'a>>,
}

impl<'a> Matches<'a> {
    fn of(arguments: Arguments<'_, 'a>) -> Self {
        Self {
            pattern: arguments.get(1),
            whole: arguments.text(0).unwrap_or_default(),
            byte: 0,
            unit: 0,
            is_first: true,
        }
    }

    fn next(&mut self, heap: &'a Heap, run: &mut Run<'_, 'a>) -> Result<Option<Found<'a>>, Stop> {
        let is_first = std::mem::take(&mut self.is_first);
        let Some(regex) = self.pattern.as_opaque::<Pattern>() else { return self.ask(is_first, heap, run) };
        if !is_first && self.byte >= self.whole.len() {
            return Ok(None);
        }
        let Some(found) = regex.find(self.whole, self.byte, heap)? else { return Ok(None) };
        if !is_first && found.range.is_empty() {
            return Err(
                heap.raise("D1004", format!("{regex} matches the empty string, so it would never end"))
            );
        }
        let part = |range: Range<usize>| self.whole.get(range).unwrap_or_default();
        let (passed, matched) = (part(self.byte..found.range.start), part(found.range.clone()));
        heap.charge((passed.len() + matched.len()) / 16)?;
        let start = self.unit + text::length(passed, Utf16);
        let group = |group: Option<Range<usize>>| Ok(group.map_or(Value::ABSENT, |range| part(range).into()));
        let groups = heap.collect(found.groups.into_iter().map(group))?;
        (self.byte, self.unit) = (found.range.end, start + text::length(matched, Utf16));
        Ok(Some(Found {
            text: matched.into(),
            bytes: found.range,
            units: start..self.unit,
            groups,
            given: None,
        }))
    }

    fn ask(
        &mut self,
        is_first: bool,
        heap: &'a Heap,
        run: &mut Run<'_, 'a>,
    ) -> Result<Option<Found<'a>>, Stop> {
        let given = call_with(self.pattern, is_first.then_some(self.whole.into()), heap, run)?;
        if !ecma::is_truthy(given) {
            return Ok(None);
        }
        let field = |name| given.as_object().and_then(|object| object.get(name)).unwrap_or(Value::ABSENT);
        let (Some(start), Some(end)) = (field("start").as_f64(), field("end").as_f64()) else {
            let message =
                "a function used as a pattern must give `match`, `start`, `end`, `groups` and `next`";
            return Err(heap.raise("T1010", message));
        };
        let byte = |unit: f64| text::slice(self.whole, Utf16, 0..unit as usize, heap).map(str::len);
        let (bytes, units) = (byte(start)?..byte(end)?, start as usize..end as usize);
        self.pattern = field("next");
        Ok(Some(Found { text: field("match"), bytes, units, groups: field("groups"), given: Some(given) }))
    }

    /// The match as a pattern gives it when it is called.
    fn object(&self, found: &Found<'a>, heap: &'a Heap) -> Outcome<'a> {
        static NEXT: LazyLock<Code> = LazyLock::new(|| Arc::new(Next));
        if let Some(given) = found.given {
            return Ok(given);
        }
        let state = [self.pattern, self.whole.into(), Value::count(self.byte), Value::count(self.unit)];
        heap.object(&[
            Member::new("match", found.text),
            Member::new("start", Value::count(found.units.start)),
            Member::new("end", Value::count(found.units.end)),
            Member::new("groups", found.groups),
            Member::new("next", heap.function(&NEXT, heap.copy(&state)?)?),
        ])
    }

    /// The text from a byte up to a match, or else to the end.
    fn between(&self, from: usize, found: Option<&Found<'a>>) -> &'a str {
        self.whole.get(from..found.map_or(self.whole.len(), |found| found.bytes.start)).unwrap_or_default()
    }
}

fn call_with<'a>(
    function: Value<'a>,
    argument: Option<Value<'a>>,
    heap: &'a Heap,
    run: &mut Run<'_, 'a>,
) -> Outcome<'a> {
    match run {
        Some(host) => apply(function, argument.as_slice(), *host),
        None => Err(heap.fail(format!("{function} cannot be called here"))),
    }
}

/// The most results wanted, which must not be negative.
fn limit(arguments: Arguments<'_, '_>, position: usize, code: &'static str) -> Result<f64, Stop> {
    match arguments.number(position) {
        Some(..0.0) => {
            Err(arguments.heap.raise(code, format!("a limit cannot be {}", arguments.get(position))))
        }
        limit => Ok(limit.unwrap_or(f64::INFINITY)),
    }
}

fn contains<'a>(arguments: Arguments<'_, 'a>, mut run: Run<'_, 'a>) -> Outcome<'a> {
    let (heap, pattern) = (arguments.heap, arguments.get(1));
    match pattern.as_opaque::<Pattern>() {
        Some(regex) => regex.is_match(arguments.text(0).unwrap_or_default(), heap).map(Value::bool),
        None if pattern.is_absent() => Ok(Value::ABSENT),
        None if pattern.as_str().is_some() => ops::strictly(Op::Contains, arguments.values, heap),
        None => Ok(Matches::of(arguments).next(heap, &mut run)?.is_some().into()),
    }
}

/// From 2.3, a pattern that has no value gives no value, where it was an error.
fn lacks_pattern(arguments: Arguments<'_, '_>) -> bool {
    arguments.edition >= Edition::V2_3 && arguments.get(1).is_absent()
}

fn split<'a>(arguments: Arguments<'_, 'a>, mut run: Run<'_, 'a>) -> Outcome<'a> {
    if lacks_pattern(arguments) {
        return Ok(Value::ABSENT);
    }
    let (heap, limit) = (arguments.heap, limit(arguments, 2, "D3020")?);
    if let Some(separator) = arguments.text(1) {
        let all = match separator {
            "" => text::units(
                text::slice(arguments.subject()?, CodePoints, 0..limit as usize, heap)?,
                CodePoints,
                heap,
            )?,
            _ => ops::strictly(Op::Split, &arguments.values[..2], heap)?,
        };
        return Ok(Value::array(all.as_array().map_or(&[], |all| &all[..all.len().min(limit as usize)])));
    }
    let (mut matches, mut parts, mut from) = (Matches::of(arguments), heap.list(0)?, 0);
    let mut next = if limit > 0.0 { matches.next(heap, &mut run)? } else { None };
    while (parts.len() as f64) < limit {
        parts.push(matches.between(from, next.as_ref()).into())?;
        let Some(found) = next else { break };
        (from, next) = (found.bytes.end, matches.next(heap, &mut run)?);
    }
    Ok(Value::array(parts.finish()))
}

fn matches<'a>(arguments: Arguments<'_, 'a>, mut run: Run<'_, 'a>) -> Outcome<'a> {
    let (heap, limit) = (arguments.heap, limit(arguments, 2, "D3040")?);
    let (mut matches, mut all) = (Matches::of(arguments), heap.list(0)?);
    while limit > 0.0
        && let Some(found) = matches.next(heap, &mut run)?
        && (all.len() as f64) < limit
    {
        let members =
            [("match", found.text), ("index", Value::count(found.units.start)), ("groups", found.groups)];
        let members = members.into_iter().filter(|(_, value)| !value.is_absent());
        all.push(heap.object(&members.map(|(key, value)| Member::new(key, value)).collect::<Vec<_>>())?)?;
    }
    Ok(gathered(all.finish(), Gather::Open))
}

fn replace<'a>(arguments: Arguments<'_, 'a>, mut run: Run<'_, 'a>) -> Outcome<'a> {
    if lacks_pattern(arguments) {
        return Ok(Value::ABSENT);
    }
    let (heap, replacement) = (arguments.heap, arguments.get(2));
    if arguments.text(1) == Some("") {
        return Err(heap.raise("D3010", "`$replace` cannot look for the empty string"));
    }
    let (limit, mut parts) = (limit(arguments, 3, "D3011")?, heap.list(0)?);
    let not_text = |value| heap.raise("D3012", format!("a replacement must be a string, not {value}"));
    if let Some(part) = arguments.text(1) {
        heap.charge(part.len() / 4)?;
        for piece in arguments.subject()?.splitn((limit.ceil() as usize).saturating_add(1), part) {
            if !parts.is_empty() {
                parts.push(replacement.as_str().ok_or_else(|| not_text(replacement))?)?;
            }
            heap.charge(4).and_then(|()| parts.push(piece))?;
        }
        return heap.concat(parts.iter().copied());
    }
    let (mut matches, mut from, mut count) = (Matches::of(arguments), 0, 0.0);
    while limit > 0.0
        && let Some(found) = matches.next(heap, &mut run)?
        && count < limit
    {
        parts.push(matches.between(from, Some(&found)))?;
        match replacement.as_str() {
            Some(template) => expand(template, &found, heap, &mut |part| parts.push(part))?,
            None => {
                let computed = call_with(replacement, Some(matches.object(&found, heap)?), heap, &mut run)?;
                parts.push(computed.as_str().ok_or_else(|| not_text(computed))?)?;
            }
        }
        (from, count) = (found.bytes.end, count + 1.0);
    }
    parts.push(matches.between(from, None))?;
    heap.concat(parts.iter().copied())
}

/// Gives the pieces of a template, in which `$0` is the match, `$1` its first group and `$$` a dollar.
fn expand<'a>(
    mut template: &'a str,
    found: &Found<'a>,
    heap: &Heap,
    add: &mut dyn FnMut(&'a str) -> Result<(), Stop>,
) -> Result<(), Stop> {
    heap.charge(template.len())?;
    let groups = items(&found.groups);
    let widest = groups.len().checked_ilog10().unwrap_or(0) as usize + 1;
    while let Some((plain, rest)) = template.split_once('$') {
        let number = |digits: usize| rest[..digits].parse::<usize>().unwrap_or(0);
        let (part, taken) = match rest.bytes().take(widest).take_while(u8::is_ascii_digit).count() {
            0 => ("$".into(), usize::from(rest.starts_with('$'))),
            _ if rest.starts_with('0') => (found.text, 1),
            digits => {
                let digits = digits - usize::from(digits > 1 && number(digits) > groups.len());
                (groups.get(number(digits) - 1).copied().unwrap_or(Value::ABSENT), digits)
            }
        };
        add(plain).and_then(|()| add(part.as_str().unwrap_or_default()))?;
        template = &rest[taken..];
    }
    add(template)
}

/// `function, context, argument...`: the call of anything but a lambda.
pub static OTHER: Leaf = Leaf::pure("call-other", |operands, heap| {
    let [function, _, text, start] = first(operands);
    call(function, text, start, heap)
        .unwrap_or_else(|| Err(heap.raise("T1006", format!("only a function can be called, not {function}"))))
});

/// Calls any function value without a context, as a built-in function does.
pub fn apply<'a>(function: Value<'a>, arguments: &[Value<'a>], host: &mut dyn Host<'a>) -> Outcome<'a> {
    let mut operands = host.heap().list(2 + arguments.len())?;
    operands.extend(&[function, Value::NULL])?;
    operands.extend(arguments)?;
    if arity(function).is_some() { host.call(function, &operands[1..]) } else { OTHER.apply(&operands, host) }
}
