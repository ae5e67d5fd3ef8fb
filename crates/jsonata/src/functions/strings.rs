//! Strings.

use jsonglot_eval::ops::{self, text};
use jsonglot_ir::facts::Meaning;
use jsonglot_ir::{Op, TextUnit::CodePoints};
use jsonglot_value::{Outcome, Value};

use super::{Arguments, Definition, pure};
use crate::settings::Edition;

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$length", "<s-:n>", 1, |it| core(Op::Length(CodePoints), it)).as_op(Op::Length(CodePoints), 1),
    pure("$substring", "<s-nn?:s>", 3, substring).as_op(Op::Substring(CodePoints), 3),
    pure("$substringBefore", "<s-s:s>", 2, |it| {
        Ok(around(it)?.map_or(it.get(0), |(before, _)| before.into()))
    }),
    pure("$substringAfter", "<s-s:s>", 2, |it| Ok(around(it)?.map_or(it.get(0), |(_, after)| after.into()))),
    pure("$uppercase", "<s-:s>", 1, |it| core(Op::Upper, it)).as_op(Op::Upper, 1),
    pure("$lowercase", "<s-:s>", 1, |it| core(Op::Lower, it)).as_op(Op::Lower, 1),
    pure("$trim", "<s-:s>", 1, |it| {
        let words = it.subject()?.split([' ', '\t', '\n', '\r']).filter(|word| !word.is_empty());
        it.heap.charge(it.subject()?.len())?;
        it.heap.concat(words.flat_map(|word| [" ", word]).skip(1))
    })
    .declaring(Meaning::Like(Op::Trim)),
    pure("$pad", "<s-ns?:s>", 3, pad),
    pure("$join", "<a<s>s?:s>", 2, |it| {
        ops::strictly(Op::Join, &[it.get(0), it.get(1).or("".into())], it.heap)
    })
    .as_op(Op::Join, 2),
];

fn core<'a>(op: Op, arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    ops::strictly(op, &[arguments.get(0)], arguments.heap)
}

fn around<'a>(arguments: Arguments<'_, 'a>) -> Result<Option<(&'a str, &'a str)>, jsonglot_value::Stop> {
    let text = arguments.subject()?;
    Ok(arguments.text(1).filter(|part| part.len() <= text.len()).and_then(|part| text.split_once(part)))
}

fn substring<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let whole = arguments.subject()?;
    let len = text::length(whole, CodePoints);
    let start = arguments.number(1).map_or(f64::NAN, |start| if start < -(len as f64) { 0.0 } else { start });
    let end = match arguments.number(2) {
        Some(length) if length <= 0.0 => return Ok("".into()),
        Some(length) if start >= 0.0 => start + length,
        Some(length) => len as f64 + start + length,
        None => f64::INFINITY,
    };
    text::slice(whole, CodePoints, ops::bounds(len, start as i64, end as i64), arguments.heap)
        .map(Value::text)
}

fn pad<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, whole, width) = (arguments.heap, arguments.subject()?, arguments.number(1).unwrap_or(0.0));
    let filler = arguments.text(2).filter(|filler| !filler.is_empty()).unwrap_or(" ");
    let missing = (width.abs() as usize).saturating_sub(text::length(whole, CodePoints));
    if missing > 10_000_000 && arguments.edition >= Edition::V2_3 {
        return Err(heap.raise("D2016", "`$pad` adds ten million characters at most"));
    }
    heap.afford(missing.saturating_mul(if filler.len() == 1 { 1 } else { 4 }))?;
    heap.charge(missing)?;
    let padding: String = filler.chars().cycle().take(missing).collect();
    heap.concat(if width < 0.0 { [&padding, whole] } else { [whole, &padding] }.into_iter())
}
