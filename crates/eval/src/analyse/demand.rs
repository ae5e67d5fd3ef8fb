//! Which parts of its input a program can touch.
//!
//! The analysis runs backwards. What is needed of an expression's value decides what is needed of its operands, and so
//! on down to the locals. A node that binds a local then needs, of the bound value, whatever the local's uses needed.
//! When in doubt, it demands more.

use foldhash::HashMap;
use jsonglot_ir::{
    Each, Expr, Gather, Local, Lookup, Loop, Node, Op, Reach, Reads, SortBy, Step, Truth, Unit, Walk,
};
use jsonglot_value::{Demand, Extent, with_stack};

/// A demand deeper than this, or any after this much work, becomes a demand for everything.
const DEEPEST: usize = 48;
const WORK: usize = 2_000_000;

/// What a program needs of each input, given what is needed of its result.
pub fn of_input(body: &Expr, result: Extent) -> Demand {
    let mut analysis = Analysis { locals: HashMap::default(), work: 0 };
    analysis.visit(body, Demand::of(result));
    let each = analysis.take(Local::INPUTS).of_item();
    let input = analysis.take(Local::INPUT).and(each);
    analysis.bounded(input).normalised()
}

/// What a program needs of its variables, as the fields of one object.
pub fn of_variables(unit: &Unit) -> Demand {
    let mut analysis = Analysis { locals: HashMap::default(), work: 0 };
    if !unit.variables.is_empty() {
        analysis.visit(&unit.body, Demand::whole());
    }
    let fields = unit.variables.iter().map(|(name, local)| Demand::field(name, analysis.take(*local)));
    let all = fields.fold(Demand::SURFACE, Demand::and);
    analysis.bounded(all).normalised()
}

struct Analysis {
    locals: HashMap<Local, Demand>,
    work: usize,
}

/// What a leaf or a policy that declares `reads` needs of an operand, given what is needed of its own result.
fn of_reader(reads: Reads, need: &Demand) -> Demand {
    match reads {
        Reads::Whole => Demand::whole(),
        Reads::Surface => Demand::SURFACE,
        Reads::Arrays => need.clone().spread(),
    }
}

fn of_test(truth: &Truth) -> Demand {
    of_reader(truth.reads, &Demand::SURFACE)
}

/// What is needed of each value that is gathered into the result.
fn of_gathered(need: &Demand, gather: Gather) -> Demand {
    if gather == Gather::List { need.of_item() } else { need.clone().spread() }
}

impl Analysis {
    fn take(&mut self, local: Local) -> Demand {
        self.locals.remove(&local).unwrap_or_default()
    }

    fn bounded(&mut self, need: Demand) -> Demand {
        let size = need.size();
        self.work += size - 1;
        if self.work > WORK || (size > DEEPEST && need.depth() > DEEPEST) { Demand::whole() } else { need }
    }

    fn visit(&mut self, expr: &Expr, need: Demand) {
        let need = self.bounded(need);
        match expr.node {
            Node::Const(_) => {}
            Node::Local(local) => self.locals.entry(local).or_default().merge(need),
            _ => with_stack(|| self.node(expr, need)),
        }
    }

    fn visit_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, need: &Demand) {
        for expr in exprs {
            self.visit(expr, if self.work > WORK { Demand::whole() } else { need.clone() });
        }
    }

    fn node(&mut self, expr: &Expr, need: Demand) {
        match &expr.node {
            Node::Const(_) | Node::Local(_) | Node::Fail(..) => {}
            Node::Let(local, pair) => {
                self.visit(&pair[1], need);
                let bound = self.take(*local);
                self.visit(&pair[0], bound);
            }
            Node::Once(_, value) => self.visit(value, need),
            Node::Path(base, steps, lookup) => {
                let need = steps.iter().rev().fold(need, |need, step| self.step(step, lookup, need));
                self.visit(base, if lookup.spreads.is_some() { need.spread() } else { need });
            }
            Node::If(truth, arms, otherwise) => {
                self.visit_all(arms.iter().map(|[test, _]| test), &of_test(truth));
                self.visit_all(arms.iter().map(|[_, then]| then).chain([&**otherwise]), &need.weakened());
            }
            Node::Logic(logic, operands) if logic.gives_operand => {
                self.visit_all(operands, &need.and(of_test(logic.truth)))
            }
            Node::Logic(logic, operands) => self.visit_all(operands, &of_test(logic.truth)),
            Node::Coalesce(_, operands) => self.visit_all(operands, &need),
            Node::Try(_, pair) => self.visit_all(&**pair, &need),
            Node::Array(items) => self.visit_all(items, &need.of_item()),
            Node::Object(members) => {
                for [key, value] in members {
                    self.visit(key, Demand::whole());
                    self.work += need.fields().len();
                    let key = key.constant().and_then(|key| key.as_str());
                    self.visit(value, if self.work > WORK { Demand::whole() } else { need.of_member(key) });
                }
            }
            Node::Loop(each) => self.each(each, &need),
            Node::Fold(fold) => {
                self.visit_all([&fold.start, &fold.body], &Demand::whole());
                self.walk(&fold.walk, Demand::SURFACE, true);
            }
            Node::Sort(sort) => {
                let mut item = of_gathered(&need, sort.gather).weakened();
                match &sort.by {
                    SortBy::Keys(_, keys) => self
                        .visit_all(keys.iter().flat_map(|key| [&key.descending, &key.key]), &Demand::whole()),
                    SortBy::Comparison(other, after) => {
                        self.visit(after, Demand::SURFACE);
                        item.merge(self.take(*other));
                    }
                }
                self.walk(&sort.walk, item, true);
            }
            Node::Lambda(lambda) => self.visit(&lambda.body, Demand::whole()),
            Node::Call(_, operands) => self.visit_all(operands, &Demand::whole()),
            Node::Prim(op, policy, operands) => {
                let operand = match (op, policy.reads) {
                    (Op::Is(_), _) | (Op::Count, Reads::Surface | Reads::Arrays) => Demand::SURFACE,
                    (Op::Reverse | Op::Append, Reads::Surface) => Demand::each_item(need.of_item()),
                    (Op::Slice, Reads::Surface) => Demand::each_item(need.of_item().weakened()),
                    (Op::Slice, Reads::Arrays) => need.spread().weakened(),
                    (Op::Reverse | Op::Append | Op::Flatten, Reads::Surface | Reads::Arrays) => need.spread(),
                    _ => Demand::whole(),
                };
                self.visit_all(operands, &operand);
            }
            Node::Leaf(leaf, operands) => self.visit_all(operands, &of_reader(leaf.reads(), &need)),
        }
    }

    /// What is needed of a value, given what is needed of the part that a step leads to.
    fn step(&mut self, step: &Step, lookup: &Lookup, need: Demand) -> Demand {
        let need = self.bounded(if lookup.spreads.is_some() { need.spread() } else { need });
        let item = step.index.map(|index| match usize::try_from(index) {
            Ok(position) => Demand::item_at(position, need.clone()),
            Err(_) => Demand::each_item(need.clone().weakened()),
        });
        let field = step.name.as_ref().map(|name| Demand::field(name.as_str(), need));
        field.unwrap_or_default().and(item.unwrap_or_default())
    }

    fn each(&mut self, each: &Loop, need: &Demand) {
        let result = || of_gathered(need, each.gather);
        let (body, item) = match each.each {
            Each::Map => (result(), Demand::SURFACE),
            Each::FlatMap => (need.clone().spread(), Demand::SURFACE),
            Each::MapValues => (need.of_member(None), Demand::SURFACE),
            Each::Filter(truth) if each.walk.over.reach == Reach::Members => {
                (of_test(truth), result().and(need.of_member(None)).weakened())
            }
            Each::Filter(truth) | Each::Choose(truth) => (of_test(truth), result().weakened()),
            Each::Find(truth) => (of_test(truth), need.clone().weakened()),
            Each::Any(truth) | Each::All(truth) => (of_test(truth), Demand::SURFACE),
            Each::GroupBy => (Demand::whole(), need.of_member(None).of_item().weakened()),
            Each::Unique => (Demand::whole(), result().weakened()),
        };
        self.visit(&each.body, body);
        self.walk(&each.walk, item, !matches!(each.each, Each::FlatMap) || each.walk.index.is_some());
    }

    /// Demands of a walk's source whatever the body needed of the item, plus `more`. `is_list` is false for a walk that
    /// is only a step of a path, which does not suggest that the source is a list.
    fn walk(&mut self, walk: &Walk, more: Demand, is_list: bool) {
        let item = self.take(walk.item).and(more);
        let source = match walk.over.reach {
            Reach::Items => Demand::each_item(item),
            Reach::Members => Demand::each_member(item.clone()).and(Demand::each_item(item)),
            Reach::Single if is_list => Demand::each_item(item).spread(),
            Reach::Single => item.spread(),
        };
        self.visit(&walk.source, source);
    }
}
