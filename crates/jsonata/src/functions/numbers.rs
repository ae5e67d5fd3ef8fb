//! Numbers, and arrays of them.

use jsonglot_eval::ops;
use jsonglot_ir::{Op, Tie};
use jsonglot_value::{Outcome, Value};

use super::{Arguments, Definition, hosted, pure};

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$abs", "<n-:n>", 1, |it| Ok(compute(Op::Abs, it).into())).as_op(Op::Abs, 1),
    pure("$floor", "<n-:n>", 1, |it| Ok(compute(Op::Floor, it).into())).as_op(Op::Floor, 1),
    pure("$ceil", "<n-:n>", 1, |it| Ok(compute(Op::Ceil, it).into())).as_op(Op::Ceil, 1),
    pure("$round", "<n-n?:n>", 2, |it| {
        it.heap.charge(32)?;
        Ok(Value::float(match it.number(1).unwrap_or(0.0) {
            places if places.fract() == 0.0 => ops::round(it.float(0), places as i64, Tie::Even),
            _ => f64::NAN,
        }))
    })
    .as_op(Op::Round(Tie::Even), 2),
    pure("$sqrt", "<n-:n>", 1, |it| match it.float(0) < 0.0 {
        true => Err(it.heap.raise("D3060", format!("{} has no square root", it.get(0)))),
        false => Ok(compute(Op::Sqrt, it).into()),
    })
    .as_op(Op::Sqrt, 1),
    pure("$power", "<n-n:n>", 2, |it| match compute(Op::Power, it) {
        power if power.is_finite() && it.number(1).is_some() => Ok(power.into()),
        _ => {
            Err(it.heap.raise("D3061", format!("{} to the power of {} is not finite", it.get(0), it.get(1))))
        }
    })
    .as_op(Op::Power, 2),
    hosted("$random", "<:n>", 0, |_, host| Ok(host.random().into())).taking_absent(),
    pure("$formatBase", "<n-n?:s>", 2, format_base),
    pure("$sum", "<a<n>:n>", 1, |it| Ok(total(it).into())).as_op(Op::Sum, 1),
    pure("$max", "<a<n>:n>", 1, |it| aggregate(Op::Max, it)).as_op(Op::Max, 1),
    pure("$min", "<a<n>:n>", 1, |it| aggregate(Op::Min, it)).as_op(Op::Min, 1),
    pure("$average", "<a<n>:n>", 1, |it| aggregate(Op::Mean, it)).as_op(Op::Mean, 1),
];

fn compute(op: Op, arguments: Arguments<'_, '_>) -> f64 {
    ops::compute(op, arguments.float(0), arguments.float(1))
}

fn total(arguments: Arguments<'_, '_>) -> f64 {
    arguments.items().iter().filter_map(|item| item.as_f64()).fold(0.0, |sum, number| sum + number)
}

fn aggregate<'a>(op: Op, arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    Ok(match ops::core(op, &[arguments.get(0)], arguments.heap)? {
        Some(result) => result,
        None if arguments.items().is_empty() => Value::ABSENT,
        // The result is NaN or infinite, and so is the total.
        None => total(arguments).into(),
    })
}

fn format_base<'a>(arguments: Arguments<'_, 'a>) -> Outcome<'a> {
    let (heap, number) = (arguments.heap, arguments.float(0).round_ties_even());
    let radix = arguments.number(1).map_or(10.0, f64::round_ties_even);
    if !(2.0..=36.0).contains(&radix) {
        return Err(heap.raise("D3100", format!("a base must be from 2 to 36, not {}", arguments.get(1))));
    }
    if radix == 10.0 || !number.is_finite() {
        return heap.digits(jsonglot_value::Number::Float(number)).map(Value::text);
    }
    // The digits, last first. They are computed for the double's significant bits, and then doubled as often as its
    // exponent says.
    let doublings = (number.abs().log2() - 60.0).max(0.0) as i32;
    let (radix, mut digits) = (radix as u128, vec![0]);
    let mut scale = |by: u128, mut carry: u128| {
        for digit in &mut digits {
            (*digit, carry) = ((*digit * by + carry) % radix, (*digit * by + carry) / radix);
        }
        while carry > 0 {
            digits.push(carry % radix);
            carry /= radix;
        }
    };
    heap.charge(64 + (doublings * doublings) as usize)?;
    scale(1, (number.abs() / 2f64.powi(doublings)) as u128);
    (0..doublings).for_each(|_| scale(2, 0));
    let digits = digits.iter().rev().filter_map(|&digit| char::from_digit(digit as u32, 36));
    heap.text(&(number < 0.0).then_some('-').into_iter().chain(digits).collect::<String>())
}
