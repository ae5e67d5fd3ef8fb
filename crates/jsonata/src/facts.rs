//! What JSONata's policies for operators and functions declare.

use jsonglot_eval::policy::sequence::{ITEM, LISTED};
use jsonglot_eval::policy::{ecma, structural};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Cover, Operand, Rule};
use jsonglot_ir::{Op, TextUnit};
use jsonglot_value::Value;

use crate::functions::{self, cast};

/// `$string`, and "" for no value. It rounds fractions to 15 digits.
static STRING: Conversion = Conversion {
    name: "$string",
    gives: |class| if class == Class::Fraction { Class::Text.into() } else { Classes::TEXT | Classes::FAILS },
    apply: |value, heap| cast::to_text(value, false, heap).map(Value::text),
};

fn as_texts(operands: &[Operand<'_>]) -> Rule {
    let is_plain = |operand: &Operand<'_>| operand.is(Classes::BOOL | Classes::WHOLE | Class::Null);
    let conversion = |operand: &Operand<'_>| if is_plain(operand) { &ecma::TEXT } else { &STRING };
    Rule::Converts([0, 1].map(|at| operands.get(at).filter(|it| !it.is(Classes::TEXT)).map(conversion)))
}

pub fn operator(op: Op, operands: &[Operand<'_>]) -> Rule {
    let all = |classes| operands.iter().all(|operand| operand.is(classes));
    let lacks_one = !all(Classes::ANY - Class::Absent);
    match (op, operands) {
        (Op::Equal | Op::NotEqual | Op::In, _) if lacks_one => Rule::Gives(Class::False),
        (Op::Equal | Op::NotEqual, _) => structural(op, operands),
        (Op::In, [_, list]) if !list.is(Classes::ARRAY) => Rule::Converts([None, Some(&LISTED)]),
        // An array or an object is in a list only if the very same one is.
        (Op::In, [needle, list]) if !list.items.meets(needle.class) => Rule::Gives(Class::False),
        (Op::In, _) => Rule::Opaque(Classes::BOOL),
        _ if op.is_comparison() && all(Classes::TEXT) => Rule::Does(Behaviour::TextOrder(TextUnit::Utf16)),
        _ if op.is_comparison() && lacks_one && all(Classes::NUMBER | Classes::TEXT | Class::Absent) => {
            Rule::Gives(Class::Absent)
        }
        _ if op.is_arithmetic() && all(Classes::ORDINARY | Class::Huge | Class::Absent) => {
            if lacks_one {
                Rule::Gives(Class::Absent)
            } else {
                Rule::ieee(op, operands)
            }
        }
        _ if op.is_comparison() || op.is_arithmetic() => Rule::Fails,
        (Op::Concat, _) => as_texts(operands),
        (Op::Append, _) => Rule::converting(operands, Classes::ARRAY, &ITEM).unwrap_or(Rule::Core),
        (Op::Count | Op::Slice, [list, ..]) if !list.is(Classes::ARRAY) => {
            Rule::Converts([Some(&LISTED), None])
        }
        _ => Rule::strict(op, operands),
    }
}

/// What the function that an operation stands for can give, by its signature.
pub fn result(op: Op) -> Classes {
    functions::of_op(op).map_or(Classes::UNKNOWN, |function| function.gives())
}

pub fn function(op: Op, operands: &[Operand<'_>]) -> Rule {
    use Op::*;
    let Some((subject, rest)) = operands.split_first() else { return Rule::UNKNOWN };
    // Whether the other arguments are in the core for some first argument.
    let fits = |class| op.covers(&[&[Operand::any(class, Classes::NONE)], rest].concat()) == Cover::All;
    match op {
        Append
            if operands.iter().any(|it| it.is(Class::Absent))
                && !operands.iter().any(|it| it.is(Classes::ARRAY)) =>
        {
            Rule::UNKNOWN
        }
        Append => Rule::converting(operands, Classes::ARRAY, &LISTED).unwrap_or(Rule::Core),
        Count if subject.is(Class::Absent) => Rule::Gives(Class::Zero),
        _ if subject.is(Class::Absent) && [Class::Zero, Class::Text, Class::Array].into_iter().any(fits) => {
            Rule::Gives(Class::Absent)
        }
        _ if subject.is(Classes::of(&[Class::Absent, Class::Function])) => Rule::Opaque(result(op)),
        Count | Sum | Mean | Min | Max | Join | Reverse | Merge if !subject.is(Classes::ARRAY) => {
            Rule::Converts([Some(&LISTED), None])
        }
        Mean | Min | Max if subject.is(Class::EmptyArray) => Rule::Gives(Class::Absent),
        Sum if subject.items.within(Classes::NUMBER) => Rule::Does(Behaviour::Ieee),
        ToText => as_texts(operands),
        Contains if rest.len() == 1 && !subject.is(Classes::TEXT) => Rule::Fails,
        ToNumber if subject.is(Classes::BOOL) => Rule::Converts([Some(&ecma::NUMBER), None]),
        Abs | Floor | Ceil if subject.is(Classes::NUMBER) => Rule::ieee(op, operands),
        Abs | Floor | Ceil | Sqrt | Upper | Lower | Length(_) if op.covers(operands) == Cover::None => {
            Rule::Fails
        }
        _ => Rule::Opaque(result(op)),
    }
}
