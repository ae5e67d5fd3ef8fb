//! flagd's operators. Both give null for operands that they cannot use, so that a flag falls back to its default.

use jsonglot_ir::Leaf;
use jsonglot_value::{Heap, Stop, Value, View};
use semver::Version;

use super::operand;

/// `flag key, targeting key, key?, bucket...`: the name of the bucket that the key hashes into.
pub static FRACTIONAL: Leaf = Leaf::pure("fractional", |operands, heap| {
    let given = operands.get(2..).unwrap_or_default();
    let (key, buckets) = match (given.first().map(|first| first.view()), operand(operands, 1).as_str()) {
        (Some(View::Text(key)), _) => (key.into(), &given[1..]),
        (Some(first @ (View::Absent | View::Null | View::Array(_))), Some(target)) if !target.is_empty() => {
            let key = heap.concat([operand(operands, 0).as_str().unwrap_or_default(), target].into_iter())?;
            (key, &given[usize::from(!matches!(first, View::Array(_)))..])
        }
        _ => return Ok(Value::NULL),
    };
    let key = key.as_str().unwrap_or_default();
    heap.charge(key.len() / 4)?;
    let Some(total) = buckets.iter().map(weight).sum::<Option<u128>>() else { return Ok(Value::NULL) };
    let mut point = u128::from(murmur3::murmur3_32_of_slice(key.as_bytes(), 0)).saturating_mul(total) >> 32;
    let chosen = buckets
        .iter()
        .find(|bucket| point.checked_sub(weight(bucket).unwrap_or(0)).map(|rest| point = rest).is_none());
    Ok(chosen.and_then(|bucket| bucket.as_array()).map_or(Value::NULL, |bucket| operand(bucket, 0)))
});

/// The weight of `[name, weight]`, a whole number that is 1 if null or left out. Anything else is no bucket.
fn weight(bucket: &Value<'_>) -> Option<u128> {
    let weight = operand(bucket.as_array().filter(|bucket| !bucket.is_empty())?, 1);
    let weight = if weight.is_nullish() { 1.0 } else { weight.as_f64()? };
    (weight.fract() == 0.0).then_some(u128::from(weight as u64))
}

/// `version, operator, version`.
pub static SEM_VER: Leaf = Leaf::pure("sem-ver", |operands, heap| {
    let &[a, operator, b] = operands else { return Ok(Value::NULL) };
    let Some((a, b)) = version(a, heap)?.zip(version(b, heap)?) else { return Ok(Value::NULL) };
    let order = a.cmp_precedence(&b);
    Ok(Value::bool(match operator.as_str() {
        Some("=") => order.is_eq(),
        Some("!=") => order.is_ne(),
        Some("<") => order.is_lt(),
        Some("<=") => order.is_le(),
        Some(">") => order.is_gt(),
        Some(">=") => order.is_ge(),
        Some("^") => a.major == b.major,
        Some("~") => (a.major, a.minor) == (b.major, b.minor),
        _ => return Ok(Value::NULL),
    }))
});

/// A version may start with `v`, and may leave out its minor and patch numbers.
fn version<'a>(value: Value<'a>, heap: &'a Heap) -> Result<Option<Version>, Stop> {
    let text = match value.view() {
        View::Text(text) => text.strip_prefix(['v', 'V']).unwrap_or(text),
        View::Number(number) => heap.digits(number)?,
        _ => return Ok(None),
    };
    heap.charge(32 + text.len())?;
    let (numbers, rest) = text.split_at(text.find(['-', '+']).unwrap_or(text.len()));
    let zeros = ".0".repeat(2usize.saturating_sub(numbers.matches('.').count()));
    Ok(Version::parse(&format!("{numbers}{zeros}{rest}")).ok())
}
