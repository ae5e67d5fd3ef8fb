//! Conditions on a row. Unlike SQL's, each is either true or false.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::{BitAnd, BitOr, Not};
use std::rc::Rc;

use jsonglot_ir::Span;
use jsonglot_ir::facts::Classes;

use crate::json::Items;
use crate::place::Place;

/// A condition with more parts or levels than this is unknown.
const LARGEST: usize = 100_000;
const DEEPEST: usize = 100;
/// How many conditions are searched for a repetition or a contradiction.
pub const WINDOW: usize = 200;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    pub is_negated: bool,
    node: Rc<Node>,
}

#[derive(PartialEq, Eq)]
struct Node {
    hash: u64,
    size: usize,
    depth: usize,
    is_exact: bool,
    test: Test,
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum Test {
    /// All of them hold. Negated, it is an `OR`.
    All(Vec<Condition>),
    /// What is stored in a place is of one of these classes, which are whole kinds or booleans. It is never negated.
    Is(Rc<Place>, Classes),
    Atom(Atom),
    /// `[found, stops]`: some item meets the first, and no item before it meets the second.
    Exists(Rc<Items>, [Condition; 2]),
    Unknown(Unknown),
}

/// A piece of SQL, as the condition that it is true.
#[derive(PartialEq, Eq, Hash)]
pub struct Atom {
    pub sql: String,
    /// Tests of kinds. Unless all hold, `sql` is NULL.
    pub needs: Vec<Condition>,
    /// SQL for its negation, if `sql` is never NULL where the needs are met.
    pub opposite: Option<String>,
}

/// A condition that SQL cannot say. It is the same as no other.
pub struct Unknown(Box<Doubt>);

impl PartialEq for Unknown {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&*self.0, &*other.0)
    }
}

impl Eq for Unknown {}

impl Hash for Unknown {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(&*self.0, state);
    }
}

/// Why something cannot be said.
#[derive(Clone, PartialEq)]
pub struct Doubt {
    pub span: Option<Span>,
    pub message: Rc<str>,
    pub help: Option<&'static str>,
}

impl Doubt {
    pub fn too_large() -> Self {
        Self {
            span: None,
            message: "the SQL for this rule would be too large or too deep".into(),
            help: None,
        }
    }
}

impl Condition {
    fn new(test: Test) -> Self {
        let (parts, own) = match &test {
            Test::Atom(atom) => (&[][..], 1 + atom.sql.len() / 64),
            test => (test.parts(), 1),
        };
        let size = own + parts.iter().map(|part| part.node.size).sum::<usize>();
        let depth = 1 + parts.iter().map(|part| part.node.depth).max().unwrap_or(0);
        if size > LARGEST || depth > DEEPEST {
            return Self::unknown(&Doubt::too_large());
        }
        let is_exact = !matches!(test, Test::Unknown(_)) && parts.iter().all(Self::is_exact);
        let mut hasher = DefaultHasher::new();
        test.hash(&mut hasher);
        Self { is_negated: false, node: Rc::new(Node { hash: hasher.finish(), size, depth, is_exact, test }) }
    }

    pub fn unknown(doubt: &Doubt) -> Self {
        Self::new(Test::Unknown(Unknown(Box::new(doubt.clone()))))
    }

    pub fn atom(sql: String, opposite: Option<String>, needs: Vec<Self>) -> Self {
        Self::new(Test::Atom(Atom { sql, needs, opposite }))
    }

    pub fn is(place: &Rc<Place>, classes: Classes) -> Self {
        match place.kinds & classes {
            Classes::NONE => false.into(),
            classes if classes == place.kinds => true.into(),
            classes => Self::new(Test::Is(place.clone(), classes)),
        }
    }

    pub fn exists(items: &Rc<Items>, found: Self, stops: Self) -> Self {
        if found.is_never() { found } else { Self::new(Test::Exists(items.clone(), [found, stops])) }
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = Vec::new();
        for condition in conditions {
            let flattened = match condition.test() {
                Test::All(inner) if !condition.is_negated => inner,
                _ => std::slice::from_ref(&condition),
            };
            if !flattened.iter().all(|part| part.add_to(&mut parts)) {
                return false.into();
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Self::new(Test::All(parts)) }
    }

    /// Adds it to conditions that must all hold, and says whether they still can.
    fn add_to(&self, parts: &mut Vec<Self>) -> bool {
        for known in parts.iter_mut().rev().take(WINDOW) {
            match (known.test(), self.test()) {
                (Test::Is(place, a), Test::Is(other, b)) if place == other => {
                    *known = Self::is(place, *a & *b);
                    return !known.is_never();
                }
                _ if let Some(agrees) = known.decides(self) => return agrees,
                _ => {}
            }
        }
        parts.push(self.clone());
        !self.is_never()
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(conditions.into_iter().map(Not::not))
    }

    /// Whether the other holds where this does, if the two are the same but for negation.
    pub fn decides(&self, other: &Self) -> Option<bool> {
        (self.node == other.node).then_some(self.is_negated == other.is_negated)
    }

    pub fn test(&self) -> &Test {
        &self.node.test
    }

    pub fn constant(&self) -> Option<bool> {
        matches!(self.test(), Test::All(parts) if parts.is_empty()).then_some(!self.is_negated)
    }

    pub fn is_never(&self) -> bool {
        self.constant() == Some(false)
    }

    /// How many parts it has, at any depth.
    pub fn size(&self) -> usize {
        self.node.size
    }

    pub fn is_exact(&self) -> bool {
        self.node.is_exact
    }

    /// Itself, or its negation.
    pub fn negated_if(self, negates: bool) -> Self {
        if negates { !self } else { self }
    }

    /// Why it is not exact: one reason for each place, in the order of the source.
    pub fn doubts(&self) -> Vec<Doubt> {
        let (mut doubts, mut pending) = (Vec::new(), vec![self]);
        while let Some(condition) = pending.pop() {
            match condition.test() {
                Test::Unknown(Unknown(doubt)) => doubts.push(Doubt::clone(doubt)),
                test => pending.extend(test.parts().iter().rev().filter(|part| !part.is_exact())),
            }
        }
        doubts.sort_by_key(|doubt| doubt.span.map(|span| (span.range().start, span.range().end)));
        doubts.dedup_by_key(|doubt| doubt.span);
        doubts
    }
}

impl Test {
    fn parts(&self) -> &[Condition] {
        match self {
            Self::All(parts) => parts,
            Self::Exists(_, parts) => parts,
            _ => &[],
        }
    }
}

impl From<bool> for Condition {
    fn from(truth: bool) -> Self {
        Self { is_negated: !truth, ..Self::new(Test::All(Vec::new())) }
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self.test() {
            Test::Is(place, classes) => Self::is(place, place.kinds - *classes),
            _ => Self { is_negated: !self.is_negated, node: self.node },
        }
    }
}

impl BitAnd for Condition {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::all([self, other])
    }
}

impl BitOr for Condition {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::any([self, other])
    }
}
