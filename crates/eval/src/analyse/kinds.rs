//! What each part of a program can give, and whether it can fail, for inputs of some shape.
//!
//! The analysis runs forwards, using what each policy and leaf declares. Within a branch, a path that the condition
//! tested is narrowed to the classes that pass the test.

use foldhash::HashMap;
use jsonglot_ir::facts::{Class, Classes, Meaning, Operand, Rule, Shape};
use jsonglot_ir::{
    Each, Expr, Fold, Gather, Junction, Local, Lookup, Loop, Missing, Node, Op, Over, Policy, Reach, Step,
    Truth, Walk,
};
use jsonglot_value::with_stack;

use crate::policy::ecma;
use crate::policy::sequence::LISTED;

/// A fold's body is visited repeatedly to find what its accumulator can be, unless the fold is nested deeper than this.
const NESTED_FOLDS: usize = 3;
/// How many tests of paths are kept in mind at once.
const MOST_ASSUMED: usize = 64;
/// How many items an array is taken to have, in judging how large a count or a total can be.
const MANY_ITEMS: f64 = 65_536.0;
/// The size that an accumulator is given, to see by how much one item makes it grow.
const LARGE_TOTAL: f64 = (1u64 << 40) as f64;

/// The shape of each part of a program.
pub struct Kinds<'e> {
    shapes: HashMap<*const Expr, Shape>,
    locals: HashMap<Local, Shape>,
    /// The classes that some paths are known to have in the current branch.
    assumed: Vec<(Local, &'e [Step], Classes)>,
    folds: usize,
}

impl<'e> Kinds<'e> {
    /// Analyses an expression, given the shapes of some of its free locals. Any other may be anything.
    pub fn of(body: &'e Expr, given: impl IntoIterator<Item = (Local, Shape)>) -> Self {
        let (shapes, locals) = (HashMap::default(), given.into_iter().collect());
        let mut kinds = Self { shapes, locals, assumed: Vec::new(), folds: 0 };
        kinds.visit(body);
        kinds
    }

    /// What a part of the expression can give. One that is never reached gives nothing.
    pub fn shape(&self, expr: &Expr) -> Shape {
        self.shapes.get(&std::ptr::from_ref(expr)).cloned().unwrap_or_default()
    }

    /// What a local can hold.
    pub fn local(&self, local: Local) -> Shape {
        self.locals.get(&local).cloned().unwrap_or_else(|| Classes::ANY.into())
    }

    fn visit(&mut self, expr: &'e Expr) -> Shape {
        let mut shape = with_stack(|| self.node(expr));
        if !matches!(expr.node, Node::Try(..) | Node::Lambda(_)) {
            expr.for_each_child(|child| shape.classes |= self.shape(child).classes & Classes::FAILS);
        }
        self.shapes.insert(expr, shape.clone());
        shape
    }

    fn visit_all(&mut self, exprs: &'e [Expr]) -> Vec<Shape> {
        exprs.iter().map(|expr| self.visit(expr)).collect()
    }

    fn bind(&mut self, local: Local, shape: &Shape) {
        self.locals.insert(local, shape.only(Classes::ANY));
    }

    fn node(&mut self, expr: &'e Expr) -> Shape {
        match &expr.node {
            Node::Const(value) => Shape::constant(value),
            Node::Local(local) => self.local(*local).only(self.assumed_of(*local, &[])),
            Node::Let(local, pair) => {
                let value = self.visit(&pair[0]);
                self.bind(*local, &value);
                self.visit(&pair[1])
            }
            Node::Path(base, steps, lookup) => {
                let (shape, local) = (self.visit(base), expr.as_path().map(|(local, _)| local));
                let assumed =
                    |len| local.map_or(Classes::UNKNOWN, |local| self.assumed_of(local, &steps[..len]));
                follow(&shape, steps, lookup, assumed)
            }
            Node::If(truth, arms, otherwise) => self.branching(|kinds| {
                let mut all = Vec::new();
                for [test, then] in arms {
                    let verdict = verdicts(truth, &kinds.visit(test));
                    all.push((verdict & Classes::FAILS).into());
                    if verdict.meets(Class::True) {
                        all.push(kinds.branching(|kinds| {
                            kinds.assume(test, truth, true);
                            kinds.visit(then)
                        }));
                    }
                    if !verdict.meets(Class::False) {
                        return all.into_iter().collect();
                    }
                    kinds.assume(test, truth, false);
                }
                all.into_iter().chain([kinds.visit(otherwise)]).collect()
            }),
            Node::Logic(logic, operands) => self.branching(|kinds| {
                let (decisive, mut all) = (logic.junction != Junction::All, Shape::default());
                for (position, operand) in operands.iter().enumerate() {
                    let shape = kinds.visit(operand);
                    if logic.gives_operand && position + 1 == operands.len() {
                        return all.or(&shape);
                    }
                    all = all.or(&shape.only(logic.truth.may_be(decisive)));
                    all.classes |= verdicts(logic.truth, &shape) & Classes::FAILS;
                    kinds.assume(operand, logic.truth, !decisive);
                }
                (Classes::BOOL | (all.classes & Classes::FAILS)).into()
            }),
            Node::Coalesce(missing, operands) => {
                let passed =
                    if *missing == Missing::Absent { Class::Absent.into() } else { Classes::NULLISH };
                let shapes = self.visit_all(operands).into_iter().rev();
                let fall_back = |rest: Shape, first: Shape| match first.classes.meets(passed) {
                    true => first.only(Classes::ANY - passed).or(&rest),
                    false => first,
                };
                shapes.reduce(fall_back).unwrap_or_else(|| Class::Absent.into())
            }
            Node::Try(_, pair) => self.visit(&pair[0]).only(Classes::ANY).or(&self.visit(&pair[1])),
            Node::Fail(..) => Classes::FAILS.into(),
            Node::Array(items) => array(&self.visit_all(items)),
            Node::Object(members) => {
                let shapes: Vec<_> =
                    members.iter().map(|pair| pair.each_ref().map(|it| self.visit(it))).collect();
                object(&shapes)
            }
            Node::Loop(each) => self.each(each),
            Node::Fold(fold) => self.fold(fold),
            Node::Sort(sort) => {
                let other = self.walk(&sort.walk);
                let keys: Vec<_> = expr.children().into_iter().skip(1).map(|key| self.visit(key)).collect();
                let is_ordered = |key: &Shape| {
                    [Classes::NUMBER, Classes::TEXT]
                        .iter()
                        .any(|&kind| key.classes.within(kind | Class::Absent))
                };
                let fails = if keys.iter().skip(1).step_by(2).all(is_ordered) {
                    Classes::NONE
                } else {
                    Classes::FAILS
                };
                gathered(&self.local(sort.walk.item), sort.gather).or(&other).with(fails)
            }
            Node::Prim(op, policy, operands) => prim(*op, policy, &self.visit_all(operands)),
            Node::Leaf(leaf, operands) => match (leaf.meaning(), &self.visit_all(operands)[..]) {
                (Meaning::Same(kept), [only]) if only.classes.within(kept) => only.clone(),
                (Meaning::Alone, [only]) => Shape::array(only.clone(), 1),
                (Meaning::Sealed | Meaning::Sequence, [only]) => only.clone().marked(),
                (Meaning::Unique, [only]) => unique(only),
                (Meaning::Test(_), _) => Classes::BOOL.into(),
                (Meaning::Regather(gather) | Meaning::Gather(gather), [only]) => {
                    only.or(&gathered(&only.items().or(&only.only(Classes::ANY - Classes::ARRAY)), gather))
                }
                _ => leaf.gives().into(),
            },
            Node::Lambda(lambda) => {
                self.visit(&lambda.body);
                Class::Function.into()
            }
            _ => {
                expr.for_each_child(|child| drop(self.visit(child)));
                Classes::UNKNOWN.into()
            }
        }
    }

    /// Visits a walk's source and binds its locals. Returns what the whole loop gives for a source that it cannot go
    /// through.
    fn walk(&mut self, walk: &'e Walk) -> Shape {
        let source = self.visit(&walk.source);
        let (items, other) = walked(&source, walk.over);
        self.bind(walk.item, &items);
        walk.index.into_iter().for_each(|index| self.bind(index, &Classes::WHOLE.into()));
        walk.key.into_iter().for_each(|key| self.bind(key, &(Classes::TEXT | Class::Absent).into()));
        other
    }

    /// A number that grows stays a number. Whatever changes its class again may be anything.
    fn fold(&mut self, fold: &'e Fold) -> Shape {
        let (other, mut all) = (self.walk(&fold.walk), self.visit(&fold.start));
        let start = all.largest.max(self.local(fold.walk.item).largest);
        self.folds += 1;
        for is_last in [false, true].into_iter().skip(usize::from(self.folds > NESTED_FOLDS)) {
            let is_number = all.classes.within(Classes::NUMBER);
            let guess = if is_last || !is_number { Classes::ANY } else { all.classes | Classes::ORDINARY };
            self.bind(fold.accumulator, &Shape::from(guess).reaching(LARGE_TOTAL));
            let next = self.visit(&fold.body);
            all = all.or(&next).reaching(start + MANY_ITEMS * (next.largest - LARGE_TOTAL).max(0.0));
            if all.classes.within(guess) {
                break;
            }
        }
        self.folds -= 1;
        all.or(&other)
    }

    fn each(&mut self, each: &'e Loop) -> Shape {
        let (other, item) = (self.walk(&each.walk), self.local(each.walk.item));
        let body = self.visit(&each.body);
        let present = body.only(Classes::ANY - Class::Absent);
        let tested = |truth, result: Shape| result.with(verdicts(truth, &body) & Classes::FAILS);
        other.or(&match each.each {
            Each::Map => gathered(&present, each.gather),
            Each::FlatMap => {
                let items = present.only(Classes::ANY - Classes::ARRAY).or(&body.items());
                let stored =
                    body.only(if each.gather == Gather::List { Classes::NONE } else { Classes::ARRAY });
                gathered(&items.or(&stored), each.gather).or(&stored)
            }
            Each::MapValues => Shape::object([], present),
            Each::Filter(truth) => {
                let source = self.shape(&each.walk.source).classes;
                let has_members = each.walk.over.reach == Reach::Members && source.meets(Classes::OBJECT);
                let members = if has_members { Shape::object([], item.clone()) } else { Shape::default() };
                tested(truth, gathered(&item, each.gather).or(&members))
            }
            Each::Choose(truth) => tested(truth, gathered(&item, each.gather)),
            Each::Find(truth) => tested(truth, item.with(Class::Absent)),
            Each::Any(truth) | Each::All(truth) => tested(truth, Classes::BOOL.into()),
            Each::GroupBy => Shape::object([], Shape::array(item, 1)).with(unless_text(&present)),
            Each::Unique => gathered(&item, each.gather),
        })
    }

    /// Does `work`, and then forgets what it assumed.
    fn branching(&mut self, work: impl FnOnce(&mut Self) -> Shape) -> Shape {
        let outer = self.assumed.len();
        let shape = work(self);
        self.assumed.truncate(outer);
        shape
    }

    fn assumed_of(&self, local: Local, steps: &[Step]) -> Classes {
        let known = self.assumed.iter().filter(|assumed| assumed.0 == local && assumed.1 == steps);
        known.fold(Classes::UNKNOWN, |classes, assumed| classes & (assumed.2 | Classes::FAILS))
    }

    /// Narrows the known classes, assuming that a test which has been visited had this verdict.
    fn assume(&mut self, test: &'e Expr, truth: &Truth, verdict: bool) {
        let (path, classes) = match &test.node {
            _ if self.assumed.len() >= MOST_ASSUMED => return,
            Node::Logic(logic, operands) => {
                // The outcome says something about each operand only if all of them had to agree on it.
                let is_whole = operands.len() == 1 || verdict == (logic.junction != Junction::Any);
                let each = verdict != (logic.junction == Junction::None);
                if is_whole && (!logic.gives_operand || std::ptr::eq(logic.truth, truth)) {
                    with_stack(|| {
                        operands.iter().for_each(|operand| self.assume(operand, logic.truth, each))
                    });
                }
                return;
            }
            Node::Prim(op, policy, operands) if operands.len() <= 2 => {
                let Some(at) = operands.iter().position(|operand| operand.as_path().is_some()) else {
                    return;
                };
                let mut shapes: Vec<_> = operands.iter().map(|operand| self.shape(operand)).collect();
                let tested = shapes[at].clone();
                let passes = |&class: &Class| {
                    shapes[at] = tested.only(class);
                    prim(*op, policy, &shapes).classes.meets(truth.may_be(verdict))
                };
                (&operands[at], tested.classes.iter().filter(passes).collect())
            }
            _ => (test, truth.may_be(verdict)),
        };
        // Lookups differ in whether a missing path gives null or no value, so both stay possible.
        let classes = if classes.meets(Classes::NULLISH) && !path.is_atom() {
            classes | Classes::NULLISH
        } else {
            classes
        };
        let is_plain = |(_, steps): &(Local, &[Step])| match &path.node {
            Node::Path(base, _, lookup) => !is_opaque(&self.shape(base), steps, lookup),
            _ => true,
        };
        self.assumed.extend(path.as_path().filter(is_plain).map(|(local, steps)| (local, steps, classes)));
    }
}

fn unless_text(key: &Shape) -> Classes {
    if key.classes.within(Classes::TEXT) { Classes::NONE } else { Classes::FAILS }
}

/// What testing a value can give.
pub fn verdicts(truth: &Truth, value: &Shape) -> Classes {
    value.classes.iter().map(|class| truth.rule(class).gives()).collect()
}

/// An array of those of these that have a value.
pub fn array(items: &[Shape]) -> Shape {
    let least = items.iter().filter(|item| !item.classes.meets(Class::Absent)).count();
    Shape::array(items.iter().map(|item| item.only(Classes::ANY - Class::Absent)).collect(), least)
}

/// An object of such keys and values.
fn object(members: &[[Shape; 2]]) -> Shape {
    let field =
        |[key, value]: &[Shape; 2]| Some((key.value.as_ref()?.get().as_str()?.to_owned(), value.clone()));
    let fields = members.iter().map(field).collect::<Option<HashMap<_, _>>>();
    match fields.filter(|fields| fields.len() == members.len()) {
        Some(fields) => Shape::object(fields, Shape::default()),
        None => Shape::object([], members.iter().map(|[_, value]| value.clone()).collect())
            .with(members.iter().map(|[key, _]| unless_text(key)).collect::<Classes>()),
    }
}

/// What a value can be without its repeated items.
fn unique(value: &Shape) -> Shape {
    let list = Shape::array(value.items(), 0).only(value.classes);
    value.only(Classes::ANY - Classes::ARRAY).or(&if value.may_be_marked() { list.marked() } else { list })
}

/// What such items can be when they are gathered.
fn gathered(items: &Shape, gather: Gather) -> Shape {
    let list = Shape::array(items.clone(), 0);
    match gather {
        Gather::List => list,
        Gather::Open => list.marked(),
        Gather::Kept => list.marked().with(Class::Absent),
        Gather::Closed => list.marked().or(items).with(Class::Absent),
    }
}

/// What a walk goes through for a source of a class: its own items for `Core`, the source alone for `Converts`, and
/// nothing for an empty array. Any other value is the result of the whole loop.
pub fn walk_rule(over: &Over, class: Class) -> Rule {
    match over.reach {
        _ if class.is(Classes::ARRAY) => Rule::Core,
        Reach::Members if class.is(Classes::OBJECT) => Rule::Core,
        Reach::Single if class != Class::Absent => Rule::Converts([Some(&LISTED), None]),
        _ => (over.facts)(class),
    }
}

/// What a walk's items can be, and what the whole loop gives for a source that it cannot go through.
pub fn walked(source: &Shape, over: &Over) -> (Shape, Shape) {
    let (mut items, mut other) = (Shape::default(), Shape::default());
    for class in source.classes.iter() {
        let source = source.only(class);
        match walk_rule(over, class) {
            Rule::Core => items = items.or(&source.items()).or(&source.members()),
            Rule::Converts(_) => items = items.or(&source),
            Rule::Gives(Class::EmptyArray) => {}
            rule @ (Rule::Gives(_) | Rule::Fails) => other = other.or(&rule.gives().into()),
            rule => {
                items = items.with(Classes::SCALAR | Class::Absent);
                other = other.with(rule.gives() - Classes::ARRAY);
            }
        }
    }
    (items, other)
}

/// What a step finds in a value of one class, with `Absent` for nothing.
pub fn part(value: &Shape, step: &Step) -> Shape {
    match (&step.name, step.index) {
        (Some(name), _) if value.classes.meets(Classes::OBJECT) => value.member(name.as_str()),
        (_, Some(index)) if value.classes.meets(Classes::ARRAY) => value.item(index),
        _ => Class::Absent.into(),
    }
}

/// What a path can give. `assumed` has what is known of the value after so many steps.
pub fn follow(base: &Shape, steps: &[Step], lookup: &Lookup, assumed: impl Fn(usize) -> Classes) -> Shape {
    let (mut reached, mut others) = (base.only(Classes::ANY), Shape::default());
    for (at, step) in steps.iter().enumerate() {
        let (mut next, known) = (Shape::default(), assumed(at + 1));
        // If a longer path is known to exist, this step cannot miss.
        let may_miss = (at + 1..=steps.len().min(at + 16)).all(|len| assumed(len).meets(Classes::NULLISH));
        for class in reached.classes.iter() {
            let found = part(&reached.only(class), step);
            next = next.or(&found.only(known - Class::Absent));
            match (found.classes.meets(Class::Absent), (lookup.facts)(class, &steps[at..])) {
                (true, rule) if may_miss || matches!(rule, Rule::Opaque(_)) => {
                    others = others.with(rule.gives())
                }
                _ => {}
            }
        }
        reached = next;
    }
    // An array with marks may be a sequence, which such a lookup gathers anew.
    let regathers = lookup.spreads.is_some() && reached.may_be_marked();
    reached.or(&others).with(if regathers { Classes::ANY } else { Classes::NONE })
}

/// Whether a path may give something that its steps do not lead to.
fn is_opaque(base: &Shape, steps: &[Step], lookup: &Lookup) -> bool {
    let mut reached = base.clone();
    (0..steps.len()).any(|at| {
        let mut classes = reached.classes.iter();
        let is_opaque = classes.any(|class| matches!((lookup.facts)(class, &steps[at..]), Rule::Opaque(_)));
        reached = reached.classes.iter().map(|class| part(&reached.only(class), &steps[at])).collect();
        is_opaque
    })
}

/// The Cartesian product: every way to take one operand from each column.
pub fn rows<T: Clone>(columns: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    columns.into_iter().fold(vec![Vec::new()], |rows, column| {
        let longer = |row: &Vec<T>| {
            column.iter().map(|last| [&row[..], std::slice::from_ref(last)].concat()).collect::<Vec<_>>()
        };
        rows.iter().flat_map(longer).collect()
    })
}

/// The size that an operation's result can reach, going by [`Shape::largest`]. A divisor that is not a constant is
/// taken to be 1 or more in size.
pub fn size_of_result(op: Op, operands: &[Shape]) -> f64 {
    use Op::*;
    // Some languages take text for the number that it spells.
    let constant = |at: usize| {
        let value = operands.get(at)?.value.as_ref()?.get();
        value.as_f64().or(value.as_str().map(ecma::parse_number)).map(f64::abs).filter(|&size| size > 0.0)
    };
    let largest = |at: usize| operands.get(at).map_or(0.0, |it| it.largest.max(it.items().largest));
    let size = |at: usize| constant(at).unwrap_or_else(|| largest(at).max(1.0));
    match op {
        Add | Subtract => size(0) + size(1),
        Multiply => size(0) * size(1),
        Divide => size(0) / constant(1).unwrap_or(1.0),
        Power => size(0).powf(size(1)),
        Sum => size(0) * MANY_ITEMS,
        Product => size(0).powf(MANY_ITEMS),
        Count | Length(_) => MANY_ITEMS,
        Remainder | Negate | Abs | Ceil | Floor | Sqrt | Round(_) | ToNumber | Mean | Min | Max => size(0),
        _ => 0.0,
    }
}

/// What an operation can give for operands of these shapes, leaving aside their own failures.
pub fn prim(op: Op, policy: &Policy, operands: &[Shape]) -> Shape {
    if let (Op::Concat | Op::Append, [first, rest @ ..]) = (op, operands)
        && rest.len() > 1
    {
        let with = |left: Shape, right: &Shape| {
            prim(op, policy, &[left.clone(), right.clone()]).with(left.classes & Classes::FAILS)
        };
        return rest.iter().fold(first.clone(), with);
    }
    let rows: Vec<Vec<Operand<'_>>> = rows(operands.iter().map(Shape::operands));
    let gives = |row: &Vec<Operand<'_>>| match (op, &row[..]) {
        (Op::Equal | Op::NotEqual, [a, b]) if a.is(Class::Null) && b.is(Class::Null) => {
            Rule::equality(op, true).gives()
        }
        _ => policy.gives(op, row),
    };
    let classes: Classes = rows.iter().map(gives).collect();
    let is_plain = |row: &Vec<_>| !matches!(policy.rule(op, row), Rule::Opaque(_));
    let listed =
        |operand: &Shape| operand.items().or(&operand.only(Classes::ANY - Classes::ARRAY - Class::Absent));
    let items = match (op, operands) {
        _ if !classes.meets(Class::Array) || !rows.iter().all(is_plain) => {
            return Shape::from(classes).reaching(size_of_result(op, operands));
        }
        (Op::Reverse | Op::Slice, [list, ..]) => listed(list),
        (Op::Append, _) => operands.iter().map(listed).collect(),
        (Op::Flatten, [list, depth])
            if depth.value.as_ref().is_some_and(|it| it.get().as_f64() == Some(1.0)) =>
        {
            listed(&list.items())
        }
        (Op::Split | Op::Keys, _) => Classes::TEXT.into(),
        (Op::Values, [object]) => object.members(),
        _ => return classes.into(),
    };
    Shape::array(items, 0).with(classes - Classes::ARRAY)
}
