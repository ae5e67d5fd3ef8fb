//! The definition of the IR.

use jsonglot_value::{Constant, Heap, Name, Value};

use crate::{Leaf, Lookup, Op, Order, Over, Policy, Span, Truth};

/// An expression, and the part of the source that it came from.
pub struct Expr {
    /// What it computes.
    pub node: Node,
    /// Where it came from.
    pub span: Span,
}

/// What an expression computes. Operands are evaluated once each, from left to right, unless a variant says
/// otherwise. There is no implicit context: whatever an expression reads, it reads from a [`Local`].
#[derive(Clone)]
pub enum Node {
    /// A value known when compiling.
    Const(Constant),
    /// The input, a host's variable, or something bound by an enclosing node.
    Local(Local),
    /// `[value, body]`: the body, with the local bound to the value.
    Let(Local, Box<[Expr; 2]>),
    /// A memoised expression. Its last value is reused as long as the locals that it reads hold the very same values,
    /// unless evaluating it had an effect, created a function, or read a cell that has since changed. Only the
    /// optimiser makes these.
    Once(Box<Memo>, Box<Expr>),
    /// A part of a value, by steps known when compiling.
    Path(Box<Expr>, Vec<Step>, &'static Lookup),
    /// `[condition, result]` pairs, and a default: the result of the first condition that is true, or else the default.
    If(&'static Truth, Vec<[Expr; 2]>, Box<Expr>),
    /// And, or, not: operands are tested until one decides.
    Logic(Logic, Vec<Expr>),
    /// The first operand that is not missing, or else the last.
    Coalesce(Missing, Vec<Expr>),
    /// `[body, fallback]`: the body or, if that fails other than by a limit, the fallback. The local is bound to the
    /// value that was thrown, or else to the fault's code, or else to its message.
    Try(Local, Box<[Expr; 2]>),
    /// A failure, with the language's code for it, a message, and what is to blame.
    Fail(Option<&'static str>, String, Blame),
    /// An array of those operands that have a value.
    Array(Vec<Expr>),
    /// An object built from `[key, value]` pairs. Keys must give strings. A member without a value is left out.
    Object(Vec<[Expr; 2]>),
    /// One evaluation of a body for each item.
    Loop(Box<Loop>),
    /// One value, accumulated over the items.
    Fold(Box<Fold>),
    /// The items in order. The sort is stable, and evaluates nothing for fewer than two.
    Sort(Box<Sort>),
    /// A function that closes over the locals in scope.
    Lambda(Box<Lambda>),
    /// A call of the first operand, with the rest as arguments. In tail position it adds no depth. If the first operand
    /// is not a lambda, the leaf is applied to all the operands instead.
    Call(Box<Leaf>, Vec<Expr>),
    /// An operation that dialects share. Where they differ, the policy decides.
    Prim(Op, &'static Policy, Vec<Expr>),
    /// A function of one dialect, or of the host.
    Leaf(Box<Leaf>, Vec<Expr>),
}

/// A name for a value. Each is bound in one place, so nothing is ever shadowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub(crate) u32);

impl Local {
    /// The input, or the first of several.
    pub const INPUT: Self = Self(0);
    /// An array of all the inputs.
    pub const INPUTS: Self = Self(1);

    /// A number below the [`Unit`](crate::Unit)'s count of locals.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a [`Node::Fail`] is due to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// A mistake in the program, such as an unknown operator.
    Program,
    /// A value that a sound program meets in a run.
    Data,
}

/// See [`Node::Once`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Memo {
    /// The locals from outside the expression that it reads.
    pub reads: Vec<Local>,
    /// Which of its values are remembered.
    pub keeps: Keeps,
}

/// Which values a [`Node::Once`] remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keeps {
    /// All.
    Anything,
    /// Those without an identity that could be compared.
    Scalars,
    /// Arrays and objects that are large enough for a search to matter.
    Large,
}

/// One step of a path: into an object by key, into an array by position, or either.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The key to take from an object.
    pub name: Option<Name>,
    /// The position to take from an array. A negative one counts from the end.
    pub index: Option<i64>,
}

impl Step {
    /// A step into an object.
    pub fn key(key: &str) -> Self {
        Self { name: Some(Name::new(key)), index: None }
    }

    /// A step into an array.
    pub fn index(index: i64) -> Self {
        Self { name: None, index: Some(index) }
    }

    /// A step into an object, or into an array if the key spells a position without sign or leading zero.
    pub fn segment(key: &str) -> Self {
        let canonical = key == "0" || key.starts_with(['1', '2', '3', '4', '5', '6', '7', '8', '9']);
        Self { index: canonical.then(|| key.parse().ok()).flatten(), ..Self::key(key) }
    }

    /// The fast path of [`Step::follow`]: finds a member at its cached position, or an item of a plain array. `None`
    /// means that the slow path is needed.
    #[inline(always)]
    pub fn follow_hinted<'a>(&self, value: Value<'a>, heap: &Heap) -> Option<Value<'a>> {
        match value.as_object() {
            Some(object) => object.find_hinted(self.name.as_ref()?, heap),
            None => value
                .as_plain_array()
                .filter(|_| !value.is_marked())?
                .get(usize::try_from(self.index?).ok()?)
                .copied(),
        }
    }

    /// The part of the value that the step leads to, if there is one.
    #[inline(always)]
    pub fn follow<'a>(&self, value: Value<'a>, heap: &Heap) -> Option<Value<'a>> {
        if let Some(object) = value.as_object() {
            return object.find(self.name.as_ref()?, heap);
        }
        let (len, index) = (value.array_len()?, self.index?);
        value.item(usize::try_from(if index < 0 { index + len as i64 } else { index }).ok()?)
    }
}

/// How a [`Node::Logic`] combines its operands.
#[derive(Clone, Copy)]
pub struct Logic {
    /// What must hold of them.
    pub junction: Junction,
    /// Which values are true.
    pub truth: &'static Truth,
    /// Whether the result is the last operand evaluated, not a boolean. Never for [`Junction::None`].
    pub gives_operand: bool,
}

/// What must hold of some operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    /// All are true: and.
    All,
    /// One is true: or.
    Any,
    /// None is true: not.
    None,
}

/// Which values a [`Node::Coalesce`] passes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// No value.
    Absent,
    /// No value, and null.
    Nullish,
}

/// The items that a loop, a fold or a sort goes through, and the locals that each is bound to.
#[derive(Clone)]
pub struct Walk {
    /// What holds the items.
    pub source: Expr,
    /// What to do if that is not an array.
    pub over: &'static Over,
    /// The item.
    pub item: Local,
    /// Its position, from 0.
    pub index: Option<Local>,
    /// Its key if the source is an object, or else no value.
    pub key: Option<Local>,
}

/// See [`Node::Loop`].
#[derive(Clone)]
pub struct Loop {
    /// What is made of the body's values.
    pub each: Each,
    /// The items.
    pub walk: Walk,
    /// What is evaluated for each.
    pub body: Expr,
    /// What sort of array results, for the loops that give one.
    pub gather: Gather,
}

/// What a loop makes of its body's values.
#[derive(Clone, Copy)]
pub enum Each {
    /// An array of them, less those without a value.
    Map,
    /// An array of the body's values, with each that is an array spliced in.
    FlatMap,
    /// An object of the body's values under the items' keys, leaving out those without a value.
    MapValues,
    /// The items for which the body is true: an array, or an object if the source is one.
    Filter(&'static Truth),
    /// A filter by truth or by position. If the body gives a number or an array of numbers, these are positions
    /// (negative ones count from the end), and the item is kept once for each that is its own. Any other value keeps
    /// the item if it is true.
    Choose(&'static Truth),
    /// The first item for which the body is true, or else no value.
    Find(&'static Truth),
    /// Whether one is true. It stops there.
    Any(&'static Truth),
    /// Whether all are true. It stops at one that is not.
    All(&'static Truth),
    /// An object of arrays of the items, keyed by the strings that the body gives. An item whose key has no value is
    /// left out.
    GroupBy,
    /// The first item for each distinct value of the body, by structural equality.
    Unique,
}

/// What sort of array a loop or a sort gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gather {
    /// A plain array.
    List,
    /// An unfinished sequence of any length, for a further step to go through. Sealed arrays are not spliced into it.
    /// If a [`Each::FlatMap`] produced just one value and that is a plain array, the result is that array.
    Open,
    /// A finished sequence: no value if it is empty, and the item itself if it has only one.
    Closed,
    /// Like [`Gather::Closed`], except that a single item stays in an array.
    Kept,
}

/// See [`Node::Fold`].
#[derive(Clone)]
pub struct Fold {
    /// The items.
    pub walk: Walk,
    /// The value so far.
    pub accumulator: Local,
    /// The value before the first item. It is evaluated after the source.
    pub start: Expr,
    /// The value after an item.
    pub body: Expr,
}

/// See [`Node::Sort`].
#[derive(Clone)]
pub struct Sort {
    /// The items.
    pub walk: Walk,
    /// Their order.
    pub by: SortBy,
    /// What sort of array results.
    pub gather: Gather,
    /// Items after this many may be left out. The optimiser sets it.
    pub first: Option<usize>,
}

/// What decides the order of a sort.
#[derive(Clone)]
pub enum SortBy {
    /// The first key that differs. One without a value comes last, in either direction.
    Keys(&'static Order, Vec<SortKey>),
    /// A comparator. The local holds a later item, and the expression gives `true` if the walk's item belongs after it.
    Comparison(Local, Expr),
}

/// One key of a sort.
#[derive(Clone)]
pub struct SortKey {
    /// Evaluated once, after the source: `true` reverses this key's order.
    pub descending: Expr,
    /// Evaluated for each item.
    pub key: Expr,
}

/// See [`Node::Lambda`].
#[derive(Clone)]
pub struct Lambda {
    /// The arguments in turn. One that a call leaves out has no value, and surplus ones are ignored.
    pub parameters: Vec<Local>,
    /// An array of all the arguments, those without a value too.
    pub arguments: Option<Local>,
    /// How many arguments the function says that it takes, when asked.
    pub arity: usize,
    /// What a call evaluates.
    pub body: Expr,
}

impl Lambda {
    /// The arity that marks a thunk: an operand of a [lazy](Leaf::lazy) leaf, wrapped in a lambda without parameters.
    pub const THUNK: usize = usize::MAX - 1;
}
