//! Rewriting a program so that it reports to a recorder.
//!
//! Reporting is an effect, which keeps the optimiser from making a join linear. So the body of a loop or a function is
//! there twice, with reports and without, and a run that has spent its budget for tracing takes the second.

use jsonglot_eval::policy::RARELY;
use jsonglot_ir::facts::{Classes, Meaning};
use jsonglot_ir::{Each, Expr, Junction, Leaf, Lookup, Node, Span, Step, Truth, Unit};
use jsonglot_value::{Heap, Outcome, Value};

use super::abridge::abridge;
use super::record::{Ending, Recorder, Shared, Site};

/// The steps that a run may spend while it traces loops and calls, unless that is more than half of its limit.
const BUDGET: u64 = 10_000_000;
/// A body that lies in more bodies than this has no second copy, so that the program grows by a bounded factor.
const MOST_COPIES: usize = 6;

/// Whether the run still traces bodies. Once it is false it stays so, and only then may it be remembered.
static IS_TRACING: Leaf = Leaf::hosted("is-tracing", |_, host| match is_tracing(host.heap()) {
    true => host.begin_effect().map(|()| true.into()),
    false => Ok(false.into()),
});

fn is_tracing(heap: &Heap) -> bool {
    heap.steps_spent() < BUDGET.min(heap.steps_left())
}

pub fn apply(unit: &mut Unit) -> Shared {
    let mut body = unit.body.take();
    let mut rewriter = Rewriter { unit, recorder: Shared::default(), bodies: 0 };
    // An operator that lowers to no node of its own is still shown, if it is the outermost.
    let mut whole = body.span;
    body.for_each(&mut |expr| whole = if encloses(expr.span, whole) { expr.span } else { whole });
    if whole != body.span {
        body = rewriter.bind(body, |_, mut value| {
            value.span = whole;
            value
        });
        body.span = whole;
    }
    rewriter.visit(&mut body, Role { is_branch: true, ..Role::default() }, None);
    rewriter.unit.body = body;
    rewriter.recorder
}

/// What an expression is to the node above it.
#[derive(Clone, Copy, Default)]
struct Role {
    /// Which truth value of this operand short-circuits the node, or `None` if either does.
    decides: Option<(&'static Truth, Option<bool>)>,
    /// Whether it is one of several alternatives, and so worth showing even if it is a constant.
    is_branch: bool,
    repeats: bool,
    /// Whether its value is that of a lambda.
    is_tail: bool,
}

impl Role {
    /// The role of a node's child, by its position.
    fn of_child(self, node: &Node, position: usize) -> Self {
        let test =
            |truth, when| Role { decides: Some((truth, Some(when))), is_branch: true, ..Role::default() };
        let result = |is_branch| Role { is_branch, is_tail: self.is_tail, ..Role::default() };
        match node {
            Node::If(truth, arms, _) if position + 2 == 2 * arms.len() => {
                Role { decides: Some((truth, None)), ..test(truth, true) }
            }
            Node::If(truth, arms, _) if position.is_multiple_of(2) && position < 2 * arms.len() => {
                test(truth, true)
            }
            Node::If(..) => result(true),
            Node::Let(..) if position == 1 => result(false),
            Node::Coalesce(_, operands) if position + 1 == operands.len() => result(true),
            Node::Logic(logic, operands) if operands.len() > 1 => {
                test(logic.truth, logic.junction != Junction::All)
            }
            Node::Try(..) => Role { is_branch: true, ..Role::default() },
            Node::Loop(each) if position == 1 => match each.each {
                Each::Any(truth) | Each::Find(truth) => Role { repeats: true, ..test(truth, true) },
                Each::All(truth) => Role { repeats: true, ..test(truth, false) },
                _ => Role { repeats: true, ..Role::default() },
            },
            Node::Fold(_) => Role { repeats: position == 2, ..Role::default() },
            Node::Sort(_) => Role { repeats: position > 0 && position.is_multiple_of(2), ..Role::default() },
            Node::Lambda(_) => Role { is_tail: true, ..Role::default() },
            _ => Role::default(),
        }
    }
}

/// The site that an expression lies in, its span, whether evaluating that site leads here, and how many bodies it lies in.
#[derive(Clone, Copy)]
struct Within {
    site: usize,
    span: Span,
    directly: bool,
    bodies: usize,
}

struct Rewriter<'u> {
    unit: &'u mut Unit,
    recorder: Shared,
    /// How many bodies the expression that is being visited lies in.
    bodies: usize,
}

impl Rewriter<'_> {
    fn visit(&mut self, expr: &mut Expr, role: Role, within: Option<Within>) {
        let span = expr.span;
        let is_site = within.is_none_or(|within| !encloses(span, within.span))
            && (role.is_branch || expr.constant().is_none());
        let is_site = is_site && !(role.is_tail && calls_last(expr));
        let site = is_site.then(|| {
            let sites = &mut self.recorder.lock().sites;
            let site = sites.len();
            sites.push(Site {
                span,
                inner: Vec::new(),
                repeats: role.repeats,
                in_body: within.is_some_and(|within| within.bodies < self.bodies),
                decides: role.decides.is_some(),
            });
            within
                .iter()
                .filter(|within| within.directly)
                .for_each(|within| sites[within.site].inner.push(site));
            site
        });
        let within = site.map(|site| Within { site, span, directly: true, bodies: self.bodies }).or(within);
        let within = within.map(|within| Within {
            directly: within.directly && !matches!(expr.node, Node::Lambda(_)),
            ..within
        });
        let roles: Vec<_> =
            (0..expr.children().len()).map(|position| role.of_child(&expr.node, position)).collect();
        let mut roles = roles.into_iter();
        let is_function = matches!(expr.node, Node::Lambda(_));
        expr.for_each_child_mut(|child| match roles.next().unwrap_or_default() {
            role if role.repeats || is_function => self.visit_body(child, role, within),
            role => self.visit(child, role, within),
        });
        self.watch(expr);
        if let Some(site) = site {
            *expr = self.recorded(expr.take(), site, role);
        }
    }

    fn visit_body(&mut self, body: &mut Expr, role: Role, within: Option<Within>) {
        let (plain, span) = ((self.bodies < MOST_COPIES).then(|| body.clone()), body.span);
        self.bodies += 1;
        self.visit(body, role, within);
        self.bodies -= 1;
        if let Some(plain) = plain {
            let test = Expr { node: Node::Leaf(Box::new(IS_TRACING.clone()), Vec::new()), span };
            body.node = Node::If(&RARELY, vec![[test, body.take()]], Box::new(plain));
        }
    }

    /// A call to the recorder.
    fn report(
        &self,
        span: Span,
        operands: Vec<Expr>,
        report: impl for<'a> Fn(&mut Recorder, &[Value<'a>], &'a Heap) -> Outcome<'a> + Send + Sync + 'static,
    ) -> Expr {
        let recorder = self.recorder.clone();
        let leaf = Leaf::closure("trace", false, move |operands, host| {
            report(&mut recorder.lock(), operands, host.heap())
        });
        // It hands on its last operand and compares nothing, so what lies within it may still be memoised.
        let leaf = leaf.copying_all().declaring(Meaning::Same(Classes::ANY));
        Expr { node: Node::Leaf(Box::new(leaf), operands), span }
    }

    fn bind(&mut self, value: Expr, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let (local, span) = (self.unit.local(), value.span);
        let body = body(self, Expr { node: Node::Local(local), span });
        Expr { node: Node::Let(local, Box::new([value, body])), span }
    }

    fn recorded(&mut self, expr: Expr, site: usize, role: Role) -> Expr {
        let span = expr.span;
        let enter = self.report(span, Vec::new(), move |recorder, _, _| {
            recorder.enter(site);
            Ok(Value::NULL)
        });
        self.report(span, vec![enter, expr], move |recorder, operands, heap| {
            let value = operands.last().copied().unwrap_or(Value::ABSENT);
            let (mut ending, mut decided) = (Ending::Absent, false);
            recorder.is_cut = !is_tracing(heap);
            if recorder.is_recording() {
                heap.charge(16 + recorder.sites[site].inner.len())?;
                let (json, abridged) = abridge(value);
                ending = if value.is_absent() { ending } else { Ending::Value { json, abridged } };
                decided = role.decides.is_some_and(|(truth, when)| {
                    truth.test(value, heap).is_ok_and(|truth| when.is_none_or(|when| truth == when))
                });
            }
            recorder.leave(ending, decided);
            Ok(value)
        })
    }

    /// Makes a path report when it finds nothing, and makes a fallback close the steps that failed.
    fn watch(&mut self, expr: &mut Expr) {
        let span = expr.span;
        match &mut expr.node {
            Node::Path(base, steps, lookup) => {
                let (steps, lookup) = (steps.clone(), *lookup);
                let path = steps.iter().map(Step::to_string).collect::<String>();
                **base = self.report(span, vec![base.take()], move |recorder, operands, heap| {
                    let base = operands.first().copied().unwrap_or(Value::ABSENT);
                    if leads_nowhere(base, &steps, lookup, heap) {
                        recorder.miss(path.trim_start_matches('.'));
                    }
                    Ok(base)
                });
            }
            Node::Try(..) => {
                let height =
                    self.report(span, Vec::new(), |recorder, _, _| Ok(Value::count(recorder.height())));
                *expr = self.bind(height, |rewriter, height| {
                    let unwind = rewriter.report(span, vec![height], |recorder, operands, _| {
                        recorder.unwind(
                            operands.first().and_then(|height| height.as_f64()).unwrap_or(0.0) as usize
                        );
                        Ok(Value::NULL)
                    });
                    if let Node::Try(_, pair) = &mut expr.node {
                        pair[1] = rewriter.bind(unwind, |_, _| pair[1].take());
                    }
                    expr.take()
                });
            }
            _ => {}
        }
    }
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.range().start <= inner.range().start && inner.range().end <= outer.range().end
}

/// Whether an expression may end in a tail call. Recording its value would turn that into an ordinary call, so it is
/// not recorded.
fn calls_last(expr: &Expr) -> bool {
    let mut last = vec![expr];
    for _ in 0..1000 {
        match last.pop().map(|expr| &expr.node) {
            None => return false,
            Some(Node::Call(..)) => break,
            Some(Node::Let(_, pair)) => last.push(&pair[1]),
            Some(Node::If(_, arms, otherwise)) => {
                last.extend(arms.iter().take(1000).map(|[_, then]| then).chain([&**otherwise]))
            }
            Some(Node::Coalesce(_, operands)) => last.extend(operands.last()),
            Some(_) => {}
        }
    }
    true
}

fn leads_nowhere<'a>(base: Value<'a>, steps: &[Step], lookup: &Lookup, heap: &'a Heap) -> bool {
    let is_plain = steps.iter().try_fold(base, |value, step| step.follow(value, heap)).is_some();
    !is_plain
        && lookup.follow(base, steps, heap).map_or(true, |value| {
            if lookup.spreads.is_some() { value.is_absent() } else { value.is_nullish() }
        })
}
