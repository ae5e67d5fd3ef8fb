//! The operations that dialects share.

use jsonglot_value::Kind;

/// An operation that dialects share.
///
/// Each variant states its **core**: the operands on which every language agrees. The evaluator computes that
/// itself. Anything else goes to the node's [`Policy`](crate::Policy), which may convert the operands and ask for
/// the core again, give a value of its own, or fail.
///
/// From 2^53 on, some languages compute with exact integers and others with doubles. So the core of arithmetic has
/// only **doubles**, which are all numbers but the integers held exactly beyond 2^53, and only results that are
/// **small**, which is less than 2^53 in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `a, b`: two scalars of one kind.
    Equal,
    /// `a, b`: two scalars of one kind.
    NotEqual,
    /// `a, b`: two numbers.
    Less,
    /// `a, b`: two numbers.
    LessOrEqual,
    /// `a, b`: two numbers.
    Greater,
    /// `a, b`: two numbers.
    GreaterOrEqual,
    /// `value`: whether it is of this kind. All values are in the core.
    Is(Kind),
    /// `scalar, array`: whether an item is the same scalar.
    In,

    /// `a, b`: two doubles with a small sum.
    Add,
    /// `a, b`: two doubles with a small difference.
    Subtract,
    /// `a, b`: two doubles with a small product.
    Multiply,
    /// `a, b`: two finite doubles with a small quotient.
    Divide,
    /// `a, b`: two finite doubles with a small remainder, which has the sign of `a`.
    Remainder,
    /// `base, exponent`: two numbers with a finite power.
    Power,
    /// `number`: a small one.
    Negate,
    /// `number`: a finite one.
    Abs,
    /// `number`: a finite one.
    Ceil,
    /// `number`: a finite one.
    Floor,
    /// `number`: one with a finite root.
    Sqrt,
    /// `number, places`: a finite number and an integer. It rounds the decimal digits, not the double.
    Round(Tie),
    /// `value`: a number, as it is.
    ToNumber,

    /// `value`: a string, as it is.
    ToText,
    /// `text...`: strings, one after another.
    Concat,
    /// `array, separator`: an array of strings, and a string.
    Join,
    /// `text, separator`: two strings, the second not empty.
    Split,
    /// `text`: a string, in upper case.
    Upper,
    /// `text`: a string, in lower case.
    Lower,
    /// `text`: a string, without ECMAScript's white space at either end.
    Trim,
    /// `text, part`: two strings.
    Contains,
    /// `text, part`: two strings.
    StartsWith,
    /// `text, part`: two strings.
    EndsWith,
    /// `text`: a string's length.
    Length(TextUnit),
    /// `text, start, length?`: a string, an integer that counts from the end if negative, and one that is not
    /// negative.
    Substring(TextUnit),
    /// `text, start, end?`: a string, and integers that count from the end if negative.
    Cut(TextUnit),

    /// `array`: its length.
    Count,
    /// `array`: doubles whose running sum stays small.
    Sum,
    /// `array`: one double or more, whose running product stays small.
    Product,
    /// `array`: one number or more, with a finite mean.
    Mean,
    /// `array`: one number or more, none NaN.
    Min,
    /// `array`: one number or more, none NaN.
    Max,
    /// `array`: its items, last first.
    Reverse,
    /// `array, start, end?`: an array, and integers that count from the end if negative.
    Slice,
    /// `array...`: arrays, one after another.
    Append,
    /// `array, depth`: an array with the arrays in it spliced in, to a depth that is an integer.
    Flatten,

    /// `object`: an array of its keys.
    Keys,
    /// `object`: an array of its values.
    Values,
    /// `object`: an array of `[key, value]`.
    Entries,
    /// `array`: an object from an array of `[string, value]`.
    FromEntries,
    /// `array`: an array of objects made one, in which later members win.
    Merge,
    /// `object, keys`: the members that an array of strings names, in its order.
    Pick,
    /// `object, keys`: the members that an array of strings does not name.
    Omit,
}

/// What the positions in a string count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextUnit {
    /// Unicode scalar values.
    CodePoints,
    /// UTF-16 code units. Cutting a character in half is an error, as JSON text cannot hold the half.
    Utf16,
}

/// Which way a half is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tie {
    /// Towards positive infinity.
    Up,
    /// To the even neighbour.
    Even,
}
