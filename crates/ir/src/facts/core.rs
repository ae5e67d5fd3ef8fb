//! The core of each [`Op`], described by the classes of its operands, and what a policy does with the other operands.

use jsonglot_value::Kind;

use super::{Behaviour, Class, Classes, Operand, Rule};
use crate::{Op, Policy, TextUnit};

/// Whether an operation's core covers all, some or none of the operands of given classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Cover {
    None,
    Some,
    All,
}

impl Cover {
    fn of(all: bool, some: bool) -> Self {
        if all {
            Self::All
        } else if some {
            Self::Some
        } else {
            Self::None
        }
    }
}

/// What the core asks of one operand.
#[derive(Clone, Copy)]
enum Needs {
    Is(Classes),
    /// A number with a finite result.
    Number,
    /// Like `Number`, but not 0.
    Divisor,
    /// A number of which only some values will do.
    CertainNumbers(fn(f64) -> bool),
    /// An array of these, and perhaps of those.
    Items(Classes, Classes),
    /// Like `Items`, but with at least one item.
    SomeItems(Classes, Classes),
}

impl Needs {
    fn covers(self, operand: &Operand<'_>) -> Cover {
        let is_number = operand.is(Classes::NUMBER);
        match self {
            Needs::Is(classes) => Cover::of(operand.is(classes), false),
            Needs::Divisor if operand.is(Class::Zero) => Cover::None,
            Needs::Number | Needs::Divisor => Cover::of(operand.is(Classes::ORDINARY), is_number),
            Needs::CertainNumbers(will_do) => {
                let number = operand.value.and_then(|value| value.as_f64());
                Cover::of(operand.is(Classes::ORDINARY) && number.is_some_and(will_do), is_number)
            }
            Needs::SomeItems(..) if operand.is(Class::EmptyArray) => Cover::None,
            Needs::Items(all, some) | Needs::SomeItems(all, some) if operand.is(Classes::ARRAY) => {
                Cover::of(operand.items.within(all), operand.items.meets(all | some))
            }
            _ => Cover::None,
        }
    }
}

impl Op {
    /// Whether it compares two operands.
    pub fn is_comparison(self) -> bool {
        use Op::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// Whether it computes a number from one or two.
    pub fn is_arithmetic(self) -> bool {
        use Op::*;
        matches!(
            self,
            Add | Subtract | Multiply | Divide | Remainder | Power | Negate | Abs | Ceil | Floor | Sqrt
        )
    }

    /// Whether its core covers all, some or none of the operands of these classes.
    pub fn covers(self, operands: &[Operand<'_>]) -> Cover {
        use Needs::{CertainNumbers, Divisor, Is, Items, Number, SomeItems};
        use Op::*;
        const TEXT: Needs = Is(Classes::TEXT);
        const ARRAY: Needs = Is(Classes::ARRAY);
        const OBJECT: Needs = Is(Classes::OBJECT);
        const TEXTS: Needs = Items(Classes::TEXT, Classes::NONE);
        let position = |at: usize| match operands.get(at) {
            Some(operand) if operand.is(Classes::WHOLE) => Is(Classes::WHOLE),
            _ => CertainNumbers(|_| false),
        };
        let (count, length) = (operands.len(), CertainNumbers(|n| n >= 0.0 && n.fract() == 0.0));
        let needs: &[Needs] = match self {
            Equal | NotEqual => {
                let kind = operands.first().map_or(Kind::Absent, |first| first.class.kind());
                &[Is(Classes::SCALAR & Classes::of_kind(kind)); 2]
            }
            Less | LessOrEqual | Greater | GreaterOrEqual => &[Is(Classes::NUMBER); 2],
            Op::Is(_) => &[Is(Classes::ANY)],
            In => &[Is(Classes::SCALAR), ARRAY],
            Add | Subtract | Multiply => &[Number; 2],
            Divide | Remainder => &[Number, Divisor],
            Power => &[Number, CertainNumbers(|n| [0.0, 1.0, 2.0, 3.0].contains(&n))],
            Negate | Abs | Ceil | Floor => &[Number],
            Sqrt => &[CertainNumbers(|n| n >= 0.0)],
            Round(_) => &[Number, CertainNumbers(|n| n.abs() < 20.0 && n.fract() == 0.0)],
            ToNumber => &[Is(Classes::NUMBER)],
            ToText | Upper | Lower | Trim | Length(_) => &[TEXT],
            Concat => return Cover::of(operands.iter().all(|it| it.is(Classes::TEXT)), false),
            Join => &[TEXTS, TEXT],
            Split => &[TEXT, Is(Class::Text.into())],
            Contains | StartsWith | EndsWith => &[TEXT; 2],
            Substring(_) => &[TEXT, position(1), length][..count.clamp(2, 3)],
            Cut(_) => &[TEXT, position(1), position(2)][..count.clamp(2, 3)],
            Count | Reverse => &[ARRAY],
            Sum => &[Items(Classes::ORDINARY, Classes::NUMBER)],
            Product | Mean => &[SomeItems(Classes::ORDINARY, Classes::NUMBER)],
            Min | Max => &[SomeItems(Classes::NUMBER - Class::NaN, Classes::NUMBER)],
            Slice => &[ARRAY, position(1), position(2)][..count.clamp(2, 3)],
            Append => return Cover::of(operands.iter().all(|it| it.is(Classes::ARRAY)), false),
            Flatten => &[ARRAY, position(1)],
            Keys | Values | Entries => &[OBJECT],
            FromEntries => &[Items(Classes::NONE, Classes::ARRAY)],
            Merge => &[Items(Classes::OBJECT, Classes::NONE)],
            Pick | Omit => &[OBJECT, TEXTS],
        };
        let covers = needs.iter().zip(operands).map(|(needs, operand)| needs.covers(operand));
        if needs.len() == count { covers.min().unwrap_or(Cover::All) } else { Cover::Some }
    }

    /// What its core can give for operands of these classes.
    pub fn gives(self, operands: &[Operand<'_>]) -> Classes {
        use Op::*;
        let given: Classes = operands.iter().map(|it| (it.items | it.class) & Classes::NUMBER).collect();
        let numbers = |ordinary| if given.within(Classes::ORDINARY) { ordinary } else { Classes::NUMBER };
        match self {
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Is(_) | In => Classes::BOOL,
            Contains | StartsWith | EndsWith => Classes::BOOL,
            Ceil | Floor => numbers(Classes::WHOLE),
            Add | Subtract | Multiply | Remainder | Negate | Abs | Sum | Product
                if given.within(Classes::WHOLE) =>
            {
                Classes::WHOLE
            }
            Add | Subtract | Multiply | Divide | Remainder | Negate | Abs | Sum | Product | Mean => {
                numbers(Classes::ORDINARY)
            }
            Power | Sqrt | Round(_) if self.covers(operands) == Cover::All => Classes::ORDINARY,
            Power | Sqrt | Round(_) => Classes::NUMBER,
            ToNumber | Min | Max => given,
            Length(_) | Count => Classes::WHOLE,
            ToText => operands.iter().map(|it| it.class).collect(),
            Substring(TextUnit::Utf16) | Cut(TextUnit::Utf16) => Classes::TEXT | Classes::FAILS,
            Concat | Join | Upper | Lower | Trim | Substring(_) | Cut(_) => Classes::TEXT,
            Split | Reverse | Slice | Append | Flatten | Keys | Values | Entries => Classes::ARRAY,
            FromEntries | Merge | Pick | Omit => Classes::OBJECT,
        }
    }
}

impl Policy {
    /// What an operation does with such operands, inside or outside its core. An operation that takes any number of
    /// operands is declared for one or two, and folds further ones from the left.
    pub fn rule(&self, op: Op, operands: &[Operand<'_>]) -> Rule {
        match (op.covers(operands), op, operands) {
            (Cover::All, Op::Is(kind), [only]) => Rule::Gives((only.class.kind() == kind).into()),
            (Cover::All, ..) if op.is_comparison() && operands.iter().any(|it| it.is(Class::NaN)) => {
                Rule::Gives((op == Op::NotEqual).into())
            }
            (Cover::All, Op::In, [needle, list])
                if !list.items.meets(Classes::of_kind(needle.class.kind())) =>
            {
                Rule::Gives(Class::False)
            }
            (Cover::All, ..) => Rule::Core,
            _ => (self.facts)(op, operands),
        }
    }

    /// What an operation can give for such operands.
    pub fn gives(&self, op: Op, operands: &[Operand<'_>]) -> Classes {
        match self.rule(op, operands) {
            Rule::Core => op.gives(operands),
            Rule::Gives(class) => class.into(),
            Rule::Fails => Classes::FAILS,
            Rule::Converts(conversions) => {
                let (mut rows, mut fails) = (vec![operands.to_vec()], Classes::NONE);
                for (at, (conversion, &operand)) in conversions.iter().zip(operands).enumerate() {
                    let Some((results, may_fail)) = conversion.map(|it| it.results(operand)) else {
                        continue;
                    };
                    let with = |row: &[_], result| [&row[..at], &[result], &row[at + 1..]].concat();
                    rows =
                        rows.iter().flat_map(|row| results.iter().map(|&result| with(row, result))).collect();
                    fails |= may_fail;
                }
                fails | rows.iter().map(|row| self.gives(op, row)).collect::<Classes>()
            }
            Rule::Is(other) => self.gives(other, operands),
            Rule::Swapped(other) => other.gives(operands),
            Rule::Does(Behaviour::Ieee) => Classes::NUMBER,
            Rule::Does(Behaviour::Finite) => Classes::ORDINARY | Class::Huge | Classes::FAILS,
            Rule::Does(Behaviour::TextOrder(_) | Behaviour::Structural) => Classes::BOOL,
            Rule::Opaque(gives) => gives,
        }
    }
}
