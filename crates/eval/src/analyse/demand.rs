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
    let mut analysis = Analysis { locals: HashMap::default(), work: 0, all: Extent::Whole };
    analysis.visit(body, Demand::of(result));
    analysis.of_input()
}

/// What is worth copying ahead from a host that can give the rest later: of each input, and of each variable.
pub fn of_host(unit: &Unit) -> (Demand, Vec<Demand>) {
    let mut analysis = Analysis { locals: HashMap::default(), work: 0, all: Extent::Fetched };
    analysis.visit(&unit.body, Demand::of(Extent::Written));
    let variables = unit.variables.iter().map(|&(_, local)| {
        let variable = analysis.take(local);
        analysis.bounded(variable).normalised()
    });
    let variables = variables.collect();
    (analysis.of_input(), variables)
}

struct Analysis {
    locals: HashMap<Local, Demand>,
    work: usize,
    /// The extent of a demand for a value of which any part may be read.
    all: Extent,
}

/// What is needed of each value that is gathered into the result.
fn of_gathered(need: &Demand, gather: Gather) -> Demand {
    if gather == Gather::List { need.of_item() } else { need.clone().spread() }
}

impl Analysis {
    fn of_input(mut self) -> Demand {
        let each = self.take(Local::INPUTS).of_item();
        let input = self.take(Local::INPUT).and(each);
        self.bounded(input).normalised()
    }

    fn all(&self) -> Demand {
        Demand::of(self.all)
    }

    /// What a leaf or a policy that declares `reads` needs of an operand, given what is needed of its own result.
    fn of_reader(&self, reads: Reads, need: &Demand) -> Demand {
        match reads {
            Reads::Whole => self.all(),
            Reads::Surface => Demand::SURFACE,
            Reads::Arrays => need.clone().spread(),
        }
    }

    fn of_test(&self, truth: &Truth) -> Demand {
        self.of_reader(truth.reads, &Demand::SURFACE)
    }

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
                self.visit_all(arms.iter().map(|[test, _]| test), &self.of_test(truth));
                self.visit_all(arms.iter().map(|[_, then]| then).chain([&**otherwise]), &need.weakened());
            }
            Node::Logic(logic, operands) if logic.gives_operand => {
                self.visit_all(operands, &need.and(self.of_test(logic.truth)))
            }
            Node::Logic(logic, operands) => self.visit_all(operands, &self.of_test(logic.truth)),
            Node::Coalesce(_, operands) => self.visit_all(operands, &need),
            Node::Try(_, pair) => self.visit_all(&**pair, &need),
            Node::Array(items) => self.visit_all(items, &need.of_item()),
            Node::Object(members) => {
                for [key, value] in members {
                    self.visit(key, self.all());
                    self.work += need.fields().len();
                    let key = key.constant().and_then(|key| key.as_str());
                    self.visit(value, if self.work > WORK { self.all() } else { need.of_member(key) });
                }
            }
            Node::Loop(each) => self.each(each, &need),
            Node::Fold(fold) => {
                self.visit_all([&fold.start, &fold.body], &self.all());
                self.walk(&fold.walk, Demand::SURFACE, true);
            }
            Node::Sort(sort) => {
                let mut item = of_gathered(&need, sort.gather).weakened();
                match &sort.by {
                    SortBy::Keys(_, keys) => {
                        self.visit_all(keys.iter().flat_map(|key| [&key.descending, &key.key]), &self.all())
                    }
                    SortBy::Comparison(other, after) => {
                        self.visit(after, Demand::SURFACE);
                        item.merge(self.take(*other));
                    }
                }
                self.walk(&sort.walk, item, true);
            }
            Node::Lambda(lambda) => self.visit(&lambda.body, self.all()),
            Node::Call(_, operands) => self.visit_all(operands, &self.all()),
            Node::Prim(op, policy, operands) => {
                let operand = match (op, policy.reads) {
                    (Op::Is(_), _) | (Op::Count, Reads::Surface | Reads::Arrays) => Demand::SURFACE,
                    (Op::Reverse | Op::Append, Reads::Surface) => Demand::each_item(need.of_item()),
                    (Op::Slice, Reads::Surface) => Demand::each_item(need.of_item().weakened()),
                    (Op::Slice, Reads::Arrays) => need.spread().weakened(),
                    (Op::Reverse | Op::Append | Op::Flatten, Reads::Surface | Reads::Arrays) => need.spread(),
                    _ => self.all(),
                };
                self.visit_all(operands, &operand);
            }
            Node::Leaf(leaf, operands) => self.visit_all(operands, &self.of_reader(leaf.reads(), &need)),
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
                (self.of_test(truth), result().and(need.of_member(None)).weakened())
            }
            Each::Filter(truth) | Each::Choose(truth) => (self.of_test(truth), result().weakened()),
            Each::Find(truth) => (self.of_test(truth), need.clone().weakened()),
            Each::Any(truth) | Each::All(truth) => (self.of_test(truth), Demand::SURFACE),
            Each::GroupBy => (self.all(), need.of_member(None).of_item().weakened()),
            Each::Unique => (self.all(), result().weakened()),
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
