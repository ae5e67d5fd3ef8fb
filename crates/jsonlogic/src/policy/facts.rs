//! What each of JsonLogic's policies declares.

use jsonglot_eval::ops;
use jsonglot_eval::policy::{ecma, structural};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Cover, Operand, Rule};
use jsonglot_ir::{Op, TextUnit};
use jsonglot_value::Value;

use crate::leaves::temporal::Temporal;

const FINITE: Classes = Classes::ORDINARY.or(Classes::of(&[Class::Huge]));
const VERDICT: Rule = Rule::Opaque(Classes::BOOL.or(Classes::FAILS));

static DECIMAL: Conversion =
    Conversion { name: "decimal", gives: |_| FINITE | Classes::FAILS, apply: super::to_number };

/// Text that is no number compares as NaN does.
static DECIMAL_OR_NAN: Conversion = Conversion {
    name: "decimal-or-NaN",
    gives: |_| FINITE | Class::NaN,
    apply: |text, heap| Ok(super::number(text, heap)?.map_or(f64::NAN.into(), Value::number)),
};

/// Likewise, except that "true" and "false" are what they spell.
static BOOLEAN_DECIMAL_OR_NAN: Conversion = Conversion {
    name: "boolean-decimal-or-NaN",
    apply: |text, heap| {
        let spelled = text.as_str().and_then(|text| text.parse().ok()).map(Value::bool);
        (DECIMAL_OR_NAN.apply)(spelled.unwrap_or(text), heap)
    },
    ..DECIMAL_OR_NAN
};

static JSON_TEXT: Conversion =
    Conversion { name: "json-text", gives: |_| Classes::TEXT | Classes::FAILS, apply: super::to_text };

fn may_be_temporal(operand: &Operand<'_>) -> bool {
    operand.is(Classes::of(&[Class::Text, Class::Object]))
        && operand.value.is_none_or(|it| Temporal::of(it).is_some())
}

fn as_numbers(operands: &[Operand<'_>]) -> Option<Rule> {
    let is_convertible = operands.iter().all(|operand| operand.is(Classes::SCALAR | Class::Absent));
    if is_convertible { Rule::converting(operands, Classes::NUMBER, &DECIMAL) } else { Some(Rule::Fails) }
}

pub fn numeric(op: Op, operands: &[Operand<'_>]) -> Rule {
    let is_temporal = match (op, operands) {
        (Op::Add | Op::Subtract, [a, b]) => may_be_temporal(a) && may_be_temporal(b),
        (Op::Multiply, [a, b]) => may_be_temporal(a) || may_be_temporal(b),
        (Op::Divide, [a, _]) => may_be_temporal(a),
        _ => false,
    };
    if is_temporal {
        return Rule::Opaque(FINITE | Class::Text | Classes::FAILS);
    }
    // Large integers are exact here, and nowhere else.
    let of_numbers =
        if op.covers(operands) == Cover::None { Rule::Fails } else { Rule::Opaque(FINITE | Classes::FAILS) };
    as_numbers(operands).unwrap_or(of_numbers)
}

pub fn numeric_text(op: Op, operands: &[Operand<'_>]) -> Rule {
    match operands {
        [text] if text.is(Class::Text) => Rule::Converts([Some(&DECIMAL), None]),
        _ => Rule::strict(op, operands),
    }
}

pub fn loose(op: Op, operands: &[Operand<'_>]) -> Rule {
    let [a, b] = operands else { return Rule::UNKNOWN };
    let (is_equality, both) =
        (matches!(op, Op::Equal | Op::NotEqual), |classes| a.is(classes) && b.is(classes));
    let (text, other) = if a.is(Class::Text) { (a, b) } else { (b, a) };
    let lenient = if is_equality { Classes::BOOL | Class::Null } else { Class::Null.into() };
    if may_be_temporal(a) && may_be_temporal(b) || (is_equality && both(Classes::ARRAY)) {
        VERDICT
    } else if both(Classes::TEXT) {
        Rule::Does(Behaviour::TextOrder(TextUnit::CodePoints))
    } else if is_equality && both(Classes::OBJECT) {
        structural(op, operands)
    } else if text.is(Class::Text) && other.is(lenient) {
        // Text that is no number is no failure beside these.
        match text.value.and_then(|text| text.as_str()) {
            Some(_) if !DECIMAL.results(*text).1.can_fail() => Rule::Converts([Some(&DECIMAL); 2]),
            Some(text) => {
                let is_spelled = text.parse().is_ok_and(|truth: bool| other.class == truth.into());
                Rule::Gives(ops::holds(op, is_spelled.then_some(std::cmp::Ordering::Equal)).into())
            }
            None => {
                let conversion =
                    if other.is(Class::Null) { &DECIMAL_OR_NAN } else { &BOOLEAN_DECIMAL_OR_NAN };
                Rule::Converts([a, b].map(|operand| operand.is(Class::Text).then_some(conversion)))
            }
        }
    } else {
        as_numbers(operands).unwrap_or(VERDICT)
    }
}

pub fn textual(op: Op, operands: &[Operand<'_>]) -> Rule {
    // JSON writes a boolean and a finite number as JavaScript does.
    let conversion =
        |operand: &Operand<'_>| if operand.is(FINITE | Classes::BOOL) { &ecma::TEXT } else { &JSON_TEXT };
    let texts = if let Op::Substring(_) = op { &operands[..operands.len().min(1)] } else { operands };
    match [0, 1].map(|at| texts.get(at).filter(|operand| !operand.is(Classes::TEXT)).map(conversion)) {
        [None, None] => Rule::Opaque(op.gives(operands)),
        conversions => Rule::Converts(conversions),
    }
}

pub fn membership(op: Op, operands: &[Operand<'_>]) -> Rule {
    match operands {
        [_, list] if list.is(Classes::ARRAY) => structural(op, operands),
        [part, text] if part.is(Classes::TEXT) && text.is(Classes::TEXT) => Rule::Swapped(Op::Contains),
        _ => Rule::Gives(Class::False),
    }
}

pub fn sequential(op: Op, operands: &[Operand<'_>]) -> Rule {
    const CUT: Op = Op::Cut(TextUnit::CodePoints);
    match (op, operands.first().map_or(Class::Absent, |subject| subject.class)) {
        (Op::Count, Class::Text | Class::EmptyText) => Rule::Is(Op::Length(TextUnit::CodePoints)),
        (Op::Keys | Op::Values | Op::Entries, Class::Null) => Rule::Gives(Class::EmptyArray),
        (Op::Slice, Class::Null) => Rule::Gives(Class::Null),
        (Op::Slice, _) if CUT.covers(operands) == Cover::All => Rule::Is(CUT),
        (Op::Slice, subject) if subject.is(Classes::ARRAY | Classes::TEXT) => {
            Rule::Opaque(Classes::of_kind(subject.kind()) | Classes::FAILS)
        }
        _ => Rule::strict(op, operands),
    }
}

/// One operand that stands for a list of them.
pub fn spread(op: Op, operands: &[Operand<'_>]) -> Rule {
    match (op, operands) {
        (Op::ToNumber | Op::Negate, [only]) if !only.is(Classes::ARRAY) => numeric(op, operands),
        (Op::Sum | Op::Product | Op::ToNumber | Op::Negate, _) => {
            Rule::Opaque(Classes::NUMBER | Class::Text | Classes::FAILS)
        }
        (Op::Min | Op::Max, [list]) if list.is(Classes::ARRAY) => Rule::strict(op, operands),
        (Op::Min | Op::Max, _) => Rule::Opaque(Classes::NUMBER | Classes::FAILS),
        _ => Rule::Opaque(Classes::TEXT | Classes::FAILS),
    }
}
