//! The functions that AWS Step Functions adds. Where one takes an integer, any other number is rounded down.

use jsonglot_ir::Host;
use jsonglot_value::{Cause, Demand, Marks, Outcome, Stop, Value};

use super::{Arguments, Definition, hosted, pure};
use crate::leaves::sequence::LONGEST_RANGE;

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$partition", "<an:a>", 2, partition).copying(),
    pure("$range", "<nnn:a>", 3, range).giving_sequence(),
    pure("$hash", "<ss:s>", 2, |it| it.text(1).map_or(Ok(Value::ABSENT), |algorithm| hash(it, algorithm))),
    pure("$parse", "<s>", 1, parse),
    hosted("$uuid", "<:s>", 0, |_, host| uuid(host)).taking_absent(),
    hosted("$random", "<n?:n>", 1, |it, host| Ok(it.number(0).map_or_else(|| host.random(), seeded).into()))
        .taking_absent(),
];

/// The error for an argument that has the right type but an unusable value.
fn refuse(arguments: Arguments<'_, '_>, message: impl Into<String>) -> Stop {
    arguments.heap.raise("D3137", message.into())
}

fn partition<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let items = arguments.items();
    match arguments.number(1) {
        None => Ok(Value::ABSENT),
        Some(size @ 1.0..) => {
            arguments.heap.collect(items.chunks(size as usize).map(|chunk| Ok(Value::array(chunk))))
        }
        _ => Err(refuse(
            arguments,
            format!("`$partition` takes a size of at least 1, not {}", arguments.get(1)),
        )),
    }
}

fn range<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let [Some(first), Some(last), Some(step)] = [0, 1, 2].map(|at| arguments.number(at).map(f64::floor))
    else {
        return Ok(Value::ABSENT);
    };
    if step == 0.0 || ![first, last, step].iter().all(|number| number.is_finite()) {
        return Err(refuse(
            arguments,
            "`$range` takes finite numbers, and a step that does not round down to 0",
        ));
    }
    let (heap, len) = (arguments.heap, ((last - first) / step).floor() + 1.0);
    if len > LONGEST_RANGE {
        return Err(heap.raise("D2014", "a range may have ten million items at most"));
    }
    let numbers = heap.charge(len as usize).and_then(|()| heap.filled(len as usize, Value::ABSENT))?;
    numbers.iter_mut().enumerate().for_each(|(at, number)| *number = Value::float(first + at as f64 * step));
    Ok(Value::marked(numbers, Marks::Sequence))
}

#[cfg(feature = "hashes")]
fn hash<'a>(arguments: Arguments<'_, 'a>, algorithm: &str) -> Outcome<'a> {
    fn hex<D: sha2::Digest>(text: &str) -> String {
        let digest = D::digest(text);
        let digits = digest.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
    }
    let digest = match algorithm {
        "MD5" => hex::<md5::Md5>,
        "SHA-1" => hex::<sha1::Sha1>,
        "SHA-256" => hex::<sha2::Sha256>,
        "SHA-384" => hex::<sha2::Sha384>,
        "SHA-512" => hex::<sha2::Sha512>,
        _ => {
            let message =
                format!("`$hash` takes MD5, SHA-1, SHA-256, SHA-384 or SHA-512, not {}", arguments.get(1));
            return Err(refuse(arguments, message));
        }
    };
    let (heap, text) = (arguments.heap, arguments.subject()?);
    heap.charge(128 + text.len() / 4).and_then(|()| heap.text(&digest(text)))
}

#[cfg(not(feature = "hashes"))]
fn hash<'a>(arguments: Arguments<'_, 'a>, _algorithm: &str) -> Outcome<'a> {
    Err(arguments.heap.fail("`$hash` is not in this build: turn on jsonglot's cargo feature `hashes`"))
}

fn parse<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, text) = (arguments.heap, arguments.subject()?);
    heap.charge(text.len() / 2)?;
    heap.read(text, &Demand::whole()).map_err(|stop| {
        let fault = heap.fault(stop);
        if let Cause::Limit(_) = fault.cause {
            // Drop the offset, which would be mistaken for a position in the input.
            return heap.stop(jsonglot_value::Fault { offset: None, ..fault });
        }
        let place = fault.offset.map(|offset| format!(" at byte {offset}")).unwrap_or_default();
        refuse(arguments, format!("the text given to `$parse` is not JSON{place}: {}", fault.message))
    })
}

/// A UUID of version 4: random but for the bits that say so.
fn uuid<'a>(host: &mut dyn Host<'a>) -> Outcome<'a> {
    host.heap().charge(64)?;
    let [a, b, c, d] = [(); 4].map(|()| (host.random() * 2f64.powi(32)) as u32);
    let (version, variant) = (b & 0xfff | 0x4000, c >> 16 & 0x3fff | 0x8000);
    host.heap().text(&format!(
        "{a:08x}-{:04x}-{version:04x}-{variant:04x}-{:04x}{d:08x}",
        b >> 16,
        c & 0xffff
    ))
}

/// The first number of the generator SplitMix64. Stored programs depend on it, so it is not left to a crate that
/// may change its sequence.
fn seeded(seed: f64) -> f64 {
    let mut bits = (seed.floor() as i64 as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) >> 11) as f64 / 2f64.powi(53)
}
