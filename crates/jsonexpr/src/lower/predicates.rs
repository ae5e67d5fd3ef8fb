//! Comparisons and other tests.

use jsonglot_eval::policy::ecma::COERCE;
use jsonglot_eval::policy::{OR_ABSENT, STRUCTURAL};
use jsonglot_ir::{Entry, Expr, Junction, Node, Op, Policy, Shape, Step, Syntax};
use jsonglot_value::Kind;

use super::call::Inspects;
use super::form::Form::{self, After, Among, Keyed, Whole};
use super::form::Subject::{Data, Run};
use super::{BOOL, Call, Mode, Operator, as_call, check_names, feed, is_known_call, operand_of};
use crate::leaves::{IS_EMPTY, paths};
use crate::policy::SCALARS;

const MEMBERSHIP: Form = After("array", Run("value"));
const MATCHING: Form = Keyed(Data("data"), &["conditions"]);

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$eq", BOOL, Whole, |call| compare(call, Op::Equal, &STRUCTURAL, Inspects::Plain)),
    Operator("$ne", BOOL, Whole, |call| compare(call, Op::NotEqual, &STRUCTURAL, Inspects::Plain)),
    Operator("$gt", BOOL, Whole, |call| compare(call, Op::Greater, &COERCE, Inspects::Items)),
    Operator("$gte", BOOL, Whole, |call| compare(call, Op::GreaterOrEqual, &COERCE, Inspects::Items)),
    Operator("$lt", BOOL, Whole, |call| compare(call, Op::Less, &COERCE, Inspects::Items)),
    Operator("$lte", BOOL, Whole, |call| compare(call, Op::LessOrEqual, &COERCE, Inspects::Items)),
    Operator("$between", BOOL, Among(Run("value"), &["min", "max"]), between),
    Operator("$in", BOOL, MEMBERSHIP, |call| call.prim(Op::In, &SCALARS)),
    Operator("$nin", BOOL, MEMBERSHIP, |call| call.not(call.prim(Op::In, &SCALARS))),
    Operator("$isPresent", BOOL, Whole, is_present),
    Operator("$isEmpty", BOOL, Whole, is_empty),
    Operator("$matchesAll", BOOL, MATCHING, |call| matches(call, Junction::All)),
    Operator("$matchesAny", BOOL, MATCHING, |call| matches(call, Junction::Any)),
    Operator("$matches", BOOL, MATCHING, |call| matches(call, Junction::All)),
];

fn compare(call: &Call<'_, '_>, op: Op, policy: &'static Policy, inspects: Inspects) -> Expr {
    let (b, operand) = (call.b, call.operand);
    match (call.mode, operand.get("left").zip(operand.get("right"))) {
        (Mode::Evaluate, Some((left, right))) => b.prim(op, policy, call.values(&[left, right])),
        (Mode::Apply(_), _) if operand_of(b, operand, "$literal").is_some() => call.prim(op, policy),
        _ => call.binary(inspects, |operands| b.prim(op, policy, operands)),
    }
}

fn between(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    let within = |min, max| {
        let bounds = [(Op::GreaterOrEqual, min), (Op::LessOrEqual, max)];
        call.logic(Junction::All, bounds.map(|(op, bound)| b.prim(op, &COERCE, [call.input(), bound])))
    };
    if let (Some(min), Some(max), Some([_, _])) =
        (call.operand.get("min"), call.operand.get("max"), call.operand.as_map())
    {
        return call.share(call.value(min), |min| call.share(call.value(max), |max| within(min, max)));
    }
    if as_call(call.operand).is_none() {
        call.warn(call.operand.span, "takes {min, max}");
    }
    b.bind(call.value(call.operand), |range| {
        let [min, max] = ["min", "max"].map(|key| b.path(b.get(range), [Step::key(key)], &OR_ABSENT));
        call.when(
            call.is(Kind::Null, b.get(range)),
            call.fail("takes {min, max}, not null"),
            within(min, max),
        )
    })
}

/// Tests whether the input is null, if the operand equals `null_when`, or else whether it is not null. `otherwise`
/// handles an operand that is not a boolean.
fn nullness(call: &Call<'_, '_>, null_when: bool, otherwise: impl FnOnce(Expr) -> Expr) -> Expr {
    let (b, is_null) = (call.b, call.is(Kind::Null, call.input()));
    match call.operand.shape {
        Shape::Bool(written) if written == null_when => is_null,
        Shape::Bool(_) => call.not(is_null),
        _ if as_call(call.operand).is_none() => call.invalid("takes true or false"),
        _ => b.bind(call.value(call.operand), |operand| {
            let (null, present) = (is_null.clone(), call.not(is_null));
            let [if_true, if_false] = if null_when { [null, present] } else { [present, null] };
            let agrees = call.when(b.get(operand), if_true, if_false);
            call.when(call.is(Kind::Bool, b.get(operand)), agrees, otherwise(b.get(operand)))
        }),
    }
}

fn is_present(call: &Call<'_, '_>) -> Expr {
    match call.mode {
        Mode::Evaluate => call.not(call.is(Kind::Null, call.value(call.operand))),
        Mode::Apply(_) => nullness(call, false, |_| call.fail("takes true or false")),
    }
}

fn is_empty(call: &Call<'_, '_>) -> Expr {
    match call.mode {
        Mode::Evaluate => call.b.leaf(&IS_EMPTY, [call.value(call.operand)]),
        Mode::Apply(_) => nullness(call, true, |value| call.b.leaf(&IS_EMPTY, [value])),
    }
}

fn matches(call: &Call<'_, '_>, junction: Junction) -> Expr {
    match call.operand.as_map() {
        Some(conditions) => call.conditions(junction, conditions, &call.input(), |it| call.expected(it)),
        None => call.invalid(CONDITIONS),
    }
}

pub const CONDITIONS: &str = "takes an object of conditions by path";

impl<'s> Call<'_, 's> {
    /// The value that a condition asks for, unless it is a test to apply.
    pub fn expected(&self, condition: Syntax<'s>) -> Option<Expr> {
        if !is_known_call(self.b, condition) {
            check_names(self.b, condition);
            return Some(self.b.literal(condition));
        }
        let is_value = ["$literal", "$var"].iter().any(|name| operand_of(self.b, condition, name).is_some());
        is_value.then(|| self.value(condition))
    }

    /// Whether all or any of the parts of a subject meet their conditions.
    pub fn conditions(
        &self,
        junction: Junction,
        conditions: &[Entry<'s>],
        subject: &Expr,
        expected: impl Fn(Syntax<'s>) -> Option<Expr>,
    ) -> Expr {
        let b = self.b;
        let test = |entry: &Entry<'s>| {
            let path = Syntax { shape: Shape::Text(entry.key), span: entry.key_span };
            let part = self.segments(path, paths::segments).map_or_else(
                |fault| fault,
                |segments| b.at(path.span, || self.follow_one(subject.clone(), &segments)),
            );
            match expected(entry.value) {
                Some(expected) => b.prim(Op::Equal, &STRUCTURAL, [part, expected]),
                None => feed(b, part, |part| self.apply(entry.value, part)),
            }
        };
        let mut tests: Vec<_> = conditions
            .iter()
            .map(|entry| b.nest(entry.key_span.to(entry.value.span), || test(entry)))
            .collect();
        match &mut tests[..] {
            [only] if is_comparison(only) => only.take(),
            _ => self.logic(junction, tests),
        }
    }
}

fn is_comparison(expr: &Expr) -> bool {
    use Op::*;
    matches!(expr.node, Node::Prim(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In, ..))
}
