//! What json-logic-js does beyond JavaScript's own operators.

use jsonglot_eval::ops;
use jsonglot_eval::policy::ecma;
use jsonglot_ir::facts::{Class, Classes, Conversion, Operand, Rule};
use jsonglot_ir::{Op, Policy};
use jsonglot_value::{Heap, Stop, Value, View};

use super::{or_invalid, substring};

fn parse_float<'a>(value: Value<'a>, heap: &'a Heap) -> Result<f64, Stop> {
    let text = ecma::to_text(value, heap)?;
    heap.charge(text.len()).map(|()| ecma::parse_float(text))
}

pub static OPERATORS: Policy = Policy::new("classic", |op, operands, heap| match (op, operands) {
    (Op::Add | Op::Multiply, &[a, b]) => {
        Ok(ops::compute(op, parse_float(a, heap)?, parse_float(b, heap)?).into())
    }
    (Op::Equal | Op::NotEqual, &[a, b]) => {
        Ok(Value::bool(ecma::strictly_equal(a, b, heap)? == (op == Op::Equal)))
    }
    (Op::Concat, _) => ecma::coerce(Op::Join, &[heap.array(operands)?, "".into()], heap),
    (Op::In, &[needle, haystack]) => match haystack.view() {
        View::Text(text) if !text.is_empty() => ecma::coerce(Op::Contains, &[haystack, needle], heap),
        View::Array(items) => {
            heap.charge(items.len())?;
            let found = items
                .iter()
                .map(|&item| ecma::strictly_equal(needle, item, heap))
                .find(|equal| !matches!(equal, Ok(false)));
            Ok(found.transpose()?.is_some().into())
        }
        _ => Ok(false.into()),
    },
    (Op::Min | Op::Max, [list]) => {
        let items = list.as_array().unwrap_or_default();
        let numbers =
            heap.collect(items.iter().map(|&item| ecma::to_number(item, heap).map(Value::float)))?;
        let of_none = if op == Op::Min { f64::INFINITY } else { f64::NEG_INFINITY };
        Ok(ops::core(op, &[numbers], heap)?.unwrap_or(Value::float(if items.is_empty() {
            of_none
        } else {
            f64::NAN
        })))
    }
    (Op::Substring(unit), _) => {
        let [subject, start, length] = ops::first(operands);
        let (subject, start) = (ecma::to_text(subject, heap)?.into(), ecma::to_integer(start, heap)?);
        let number = ecma::to_number(length, heap)?;
        if number >= 0.0 || number.is_nan() {
            return substring(subject, start, (!length.is_absent()).then_some(number as i64), unit, heap);
        }
        // json-logic-js adds the length to that of the remainder with `+`, which concatenates if the length is a
        // string.
        let rest = substring(subject, start, None, unit, heap)?;
        let kept = ecma::coerce(Op::Add, &[or_invalid(Op::Length(unit), &[rest], heap)?, length], heap)?;
        substring(rest, 0, Some(ecma::to_integer(kept, heap)?.max(0)), unit, heap)
    }
    _ => ecma::coerce(op, operands, heap),
})
.declaring(facts);

static PARSE_FLOAT: Conversion = Conversion {
    name: "parseFloat",
    gives: |_| Classes::NUMBER,
    apply: |value, heap| parse_float(value, heap).map(Value::float),
};

/// What `cat` makes of null.
static NOTHING: Conversion =
    Conversion { name: "nothing", gives: |_| Class::EmptyText.into(), apply: |_, _| Ok("".into()) };

fn facts(op: Op, operands: &[Operand<'_>]) -> Rule {
    match (op, operands) {
        (Op::Add | Op::Multiply, [_, _]) => {
            Rule::converting(operands, Classes::NUMBER, &PARSE_FLOAT).unwrap_or(Rule::ieee(op, operands))
        }
        (Op::Equal | Op::NotEqual, [a, b]) if a.class != b.class => Rule::equality(op, false),
        (Op::Equal | Op::NotEqual, [a, _]) if a.class.only().is_some() && !a.is(Classes::CONTAINER) => {
            Rule::equality(op, a.is(Class::Absent))
        }
        (Op::Concat, _) if operands.iter().any(|it| it.is(Classes::NULLISH)) => {
            Rule::converting(operands, Classes::ANY - Classes::NULLISH, &NOTHING)
                .unwrap_or(Rule::Opaque(Classes::TEXT))
        }
        (Op::In, [needle, text]) if text.is(Class::Text) => match needle.is(Classes::TEXT) {
            true => Rule::Swapped(Op::Contains),
            false => Rule::Converts([Some(&ecma::TEXT), None]),
        },
        (Op::In, [needle, list]) if !list.items.meets(needle.class) => Rule::Gives(Class::False),
        (Op::Equal | Op::NotEqual | Op::In, _) => Rule::Opaque(Classes::BOOL),
        (Op::Min | Op::Max, _) => Rule::Opaque(Classes::NUMBER),
        (Op::Substring(_), _) => Rule::Opaque(Classes::TEXT | Classes::FAILS),
        _ => ecma::coercion(op, operands),
    }
}
