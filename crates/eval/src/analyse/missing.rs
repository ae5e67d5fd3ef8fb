//! Paths that a program reads and that its input never has, which are usually misspelt. A schema often allows members
//! that it does not declare, so there a name that is close to a declared one counts too.
//!
//! The input's shape is followed forwards through the program for as long as a value is known to be made of its parts.

use foldhash::{HashMap, HashSet};
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{
    Each, Error, ErrorKind, Expr, Local, Loop, Node, Op, Reach, Reads, Span, Step, Walk, near_miss, nearest,
};
use jsonglot_syntax::internal::*;
use jsonglot_value::Kind;

/// How deep the input is looked into, and how many warnings are given.
const DEEPEST: usize = 48;
const MOST: usize = 256;

const UNDECLARED: &str = "the schema does not declare";

/// Whether a warning is only of a name that is close to a declared one. The input may well have it.
pub fn is_guess(warning: &Error) -> bool {
    warning.message().starts_with(UNDECLARED)
}

/// A warning for each path of a program that leaves the shape.
pub fn warnings(body: &Expr, shape: &Shape) -> Vec<(Error, Span)> {
    let input = Known { part: shape.clone(), path: String::new(), layers: Vec::new() };
    let locals = [(Local::INPUTS, input.clone().within(Layer::List)), (Local::INPUT, Some(input))];
    let mut checker = Checker {
        has_schema: shape.is_declared(),
        locals: locals.into_iter().collect(),
        said: HashSet::default(),
        warnings: Vec::new(),
    };
    checker.visit(body);
    checker.warnings
}

/// A value that is a part of the input, within any containers that the program has put it in.
#[derive(Clone)]
struct Known {
    part: Shape,
    path: String,
    layers: Vec<Layer>,
}

#[derive(Clone, Copy, PartialEq)]
enum Layer {
    List,
    Keyed,
}

impl Known {
    fn within(mut self, layer: Layer) -> Option<Self> {
        self.layers.push(layer);
        self.checked()
    }

    fn checked(self) -> Option<Self> {
        let is_small = self.layers.len() <= DEEPEST && self.path.len() <= 16 * MOST;
        (is_small && self.part.is_described()).then_some(self)
    }

    fn has_list(&self) -> bool {
        self.layers.last().map_or(self.part.classes.meets(Classes::ARRAY), |layer| *layer == Layer::List)
    }

    /// The value, or its items at any depth if it is a list.
    fn spread(mut self) -> Self {
        while self.layers.pop_if(|layer| *layer == Layer::List).is_some() {}
        if self.has_list() {
            let levels = std::iter::successors(Some(self.part), |part| Some(part.items())).take(DEEPEST);
            self.part = levels.map(|part| part.only(Classes::ANY - Classes::ARRAY)).collect();
            self.path += if self.path.ends_with("[*]") { "" } else { "[*]" };
        }
        self
    }

    /// What a walk goes through.
    fn item(mut self, reach: Reach) -> Option<Self> {
        if reach == Reach::Single {
            return self.spread().checked();
        } else if self.layers.pop().is_none() {
            self.path += if reach == Reach::Members && !self.has_list() { ".*" } else { "[*]" };
            let members = if reach == Reach::Members { self.part.members() } else { Shape::default() };
            self.part = self.part.items().or(&members);
        }
        self.checked()
    }

    fn or(mut self, other: Self) -> Option<Self> {
        self.part = self.part.or(&other.part);
        self.checked().filter(|known| known.layers == other.layers)
    }
}

struct Checker {
    has_schema: bool,
    locals: HashMap<Local, Option<Known>>,
    said: HashSet<String>,
    warnings: Vec<(Error, Span)>,
}

impl Checker {
    fn visit(&mut self, expr: &Expr) -> Option<Known> {
        jsonglot_value::with_stack(|| self.node(expr))
    }

    fn node(&mut self, expr: &Expr) -> Option<Known> {
        match &expr.node {
            Node::Local(local) => self.locals.get(local)?.clone(),
            Node::Let(local, pair) => {
                let value = self.visit(&pair[0]);
                self.locals.insert(*local, value);
                self.visit(&pair[1])
            }
            Node::Path(base, steps, lookup) => (0..steps.len()).try_fold(self.visit(base)?, |known, at| {
                self.step(
                    if lookup.spreads.is_some() { known.spread() } else { known },
                    &steps[at..],
                    lookup.spreads.is_some(),
                    expr.span,
                )
            }),
            Node::If(_, arms, otherwise) => {
                // An operator that takes a list or else one item reads different paths for each.
                if let [[test, then]] = &arms[..]
                    && let Node::Prim(Op::Is(Kind::Array), _, tested) = &test.node
                    && let Some(tested) = self.either(tested)
                {
                    return self.visit(if tested.has_list() { then } else { otherwise });
                }
                arms.iter().for_each(|[test, _]| drop(self.visit(test)));
                self.either(arms.iter().map(|[_, then]| then).chain([&**otherwise]))
            }
            Node::Coalesce(_, operands) | Node::Prim(Op::Slice | Op::Reverse | Op::Append, _, operands) => {
                self.either(operands)
            }
            Node::Logic(logic, operands) if logic.gives_operand => self.either(operands),
            Node::Array(items) => self.either(items)?.within(Layer::List),
            Node::Prim(Op::Flatten, _, operands) => self.either(operands)?.spread().within(Layer::List),
            Node::Leaf(leaf, operands) if leaf.reads() == Reads::Arrays => self.either(operands),
            Node::Loop(each) => self.each(each),
            Node::Fold(fold) => self.walk(&fold.walk, expr).and(None),
            Node::Sort(sort) => self.walk(&sort.walk, expr),
            _ => {
                expr.for_each_child(|child| drop(self.visit(child)));
                None
            }
        }
    }

    /// What any of some expressions gives, leaving aside those that have no part of the input in them.
    fn either<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Known> {
        let known = exprs.into_iter().filter_map(|expr| match (self.visit(expr), &expr.node) {
            (_, Node::Const(_) | Node::Fail(..)) => None,
            (_, Node::Leaf(leaf, _)) if leaf.reads() == Reads::Surface => None,
            (known, _) => Some(known),
        });
        known.reduce(|a, b| a?.or(b?))?
    }

    /// Visits a walk's source, binds its item, and gives both.
    fn enter(&mut self, walk: &Walk) -> [Option<Known>; 2] {
        let source = self.visit(&walk.source);
        let item = source.clone().and_then(|source| source.item(walk.over.reach));
        self.locals.insert(walk.item, item.clone());
        [source, item]
    }

    /// Visits all of a fold or a sort, and gives its source.
    fn walk(&mut self, walk: &Walk, expr: &Expr) -> Option<Known> {
        let [source, _] = self.enter(walk);
        expr.children().into_iter().skip(1).for_each(|child| drop(self.visit(child)));
        source
    }

    fn each(&mut self, each: &Loop) -> Option<Known> {
        let ([source, item], body) = (self.enter(&each.walk), self.visit(&each.body));
        match each.each {
            Each::Map => body?.within(Layer::List),
            Each::FlatMap => body?.spread().within(Layer::List),
            Each::MapValues => body?.within(Layer::Keyed),
            Each::Filter(_) | Each::Choose(_) | Each::Unique => source,
            Each::Find(_) => item,
            Each::GroupBy => item?.within(Layer::List)?.within(Layer::Keyed),
            Each::Any(_) | Each::All(_) => None,
        }
    }

    /// What the first of some steps leads to.
    fn step(&mut self, mut known: Known, steps: &[Step], spreads: bool, span: Span) -> Option<Known> {
        let (step, name) = (&steps[0], steps[0].name.as_ref().map(|name| name.as_str()));
        if step.index.is_some() && (name.is_none() || known.has_list()) {
            return if spreads { Some(known) } else { known.item(Reach::Items) };
        } else if let Some(layer) = known.layers.pop() {
            return (layer == Layer::Keyed).then_some(known);
        }
        let (name, Known { part, path, layers }) = (name?, known);
        let rest = || steps[1..].iter().map(Step::to_string).collect::<String>();
        let whole = |key| format!("{path}{}{}", Step::key(key), rest()).trim_start_matches('.').to_owned();
        let keys = || part.fields().map(|(key, _)| key);
        let found = part.member(name);
        let complaint = match (found.classes.within(Class::Absent), self.has_schema) {
            (true, false) => "no sample has",
            (true, true) => "the schema does not allow",
            (false, true) if keys().all(|key| key != name) && near_miss(name, keys()).is_some() => UNDECLARED,
            _ => return Known { part: found, path: format!("{path}{step}"), layers }.checked(),
        };
        let is_length = name == "length" && part.classes.meets(Classes::TEXT | Classes::ARRAY);
        if !is_length && self.said.len() < MOST && self.said.insert(whole(name)) {
            let warning = Error::new(ErrorKind::Program, format!("{complaint} `{}`", whole(name)));
            let help = nearest(name, keys()).map(|near| format!("did you mean `{}`?", whole(near)));
            self.warnings.push((warning.with_help(help), span));
        }
        None
    }
}
