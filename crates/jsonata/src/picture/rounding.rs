//! Rounding for `$formatNumber`.
//!
//! Each function takes a finite number that is not negative, the number of digits before the point (if the picture has
//! an exponent), and the decimal places to round to. Halves round to even. It returns the digits, perhaps with a point,
//! and the exponent.

use jsonglot_eval::ops;
use jsonglot_ir::Tie;

use super::whole_digits;

/// No double has a digit other than zero after this many places.
const PLACES: usize = 1074;

/// As 2.2 does it, with doubles. The mantissa may reach the next power of ten.
pub fn in_binary(mut size: f64, scale: Option<usize>, places: usize) -> (String, i64) {
    let mut power = 0;
    if let Some(digits) = scale.map(|digits| digits.min(308) as i32) {
        while size < 10f64.powi(digits - 1) {
            (size, power) = (size * 10.0, power - 1);
        }
        while size > 10f64.powi(digits) {
            (size, power) = (size / 10.0, power + 1);
        }
    }
    let rounded =
        Some(ops::round(size, places as i64, Tie::Even)).filter(|it| it.is_finite()).unwrap_or(size);
    (if rounded < 1e21 { format!("{rounded:.0$}", places.min(PLACES)) } else { whole_digits(rounded) }, power)
}

/// As 2.3 does it, with the shortest decimal that stands for the number.
pub fn in_decimal(size: f64, scale: Option<usize>, places: usize) -> (String, i64) {
    let shortest = format!("{size:e}");
    let (mantissa, exponent) = shortest.split_once('e').unwrap_or_default();
    let mantissa = mantissa.replace('.', "");
    // The number is `digits`, of which there are 17 at most, times ten to the power of `last`.
    let mut digits: u64 = mantissa.parse().unwrap_or(0);
    let before_point = exponent.parse().unwrap_or(0i64) + 1;
    let mut power = scale.map_or(0, |scale| before_point - scale as i64);
    let mut last = before_point - power - mantissa.len() as i64;
    if let dropped @ 1.. = -last - places as i64 {
        let unit = 10u64.pow(dropped.min(19) as u32);
        let (kept, twice_rest) = (digits / unit, 2 * (digits % unit));
        digits = kept + u64::from(twice_rest > unit || (twice_rest == unit && kept % 2 == 1));
        last += dropped;
    }
    let digits = digits.to_string();
    if scale.is_some_and(|scale| digits != "0" && digits.len() as i64 + last > scale as i64) {
        (last, power) = (last - 1, power + 1);
    }
    let zeros = |count: i64| "0".repeat(count.max(0) as usize);
    let mut written = [zeros(-last - digits.len() as i64), digits, zeros(last)].concat();
    written.insert(written.len() - (-last).max(0) as usize, '.');
    (written, power)
}
