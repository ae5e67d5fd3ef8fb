//! Reading the input, variables and literals.

use jsonglot_eval::policy::ecma::{self, PROPERTY_OR_NULL};
use jsonglot_eval::policy::{OR_ABSENT, RARELY};
use jsonglot_ir::{Each, Expr, Missing, Step, Syntax};
use jsonglot_value::Kind;

use super::form::Form::{Among, Keyed, Whole};
use super::form::Subject::{Data, Run};
use super::{ANY, BOOL, Call, Mode, Operator, as_call, is_scalar, operand_of};
use crate::leaves::paths::{self, EXISTS, GET, NO_WILDCARD, WILDCARD, split_at_wildcard, steps};
use crate::policy::{MEMBER, OR_SINGLE};

pub(super) const OPERATORS: &[Operator] = &[
    Operator("$get", ANY, Among(Data("object"), &["path"]), get),
    Operator("$prop", ANY, Keyed(Data("object"), &["property"]), property),
    Operator("$exists", BOOL, Keyed(Run("object"), &["path"]), exists),
    Operator("$identity", ANY, Whole, identity),
    Operator("$literal", ANY, Whole, |call| call.b.literal(call.operand)),
    Operator("$var", ANY, Whole, variable),
];

impl<'s> Call<'_, 's> {
    /// What a path leads to. Each wildcard is a loop.
    pub fn follow(&self, from: Expr, segments: &[&str]) -> Expr {
        let (b, (before, after)) = (self.b, split_at_wildcard(segments));
        let reached = b.path(from, steps(before), &PROPERTY_OR_NULL);
        let Some(after) = after else { return reached };
        b.bind(reached, |reached| {
            let each = if after.is_empty() { Each::Map } else { Each::FlatMap };
            let items = b.each(each, b.walk(b.get(reached), &OR_SINGLE), |item| {
                b.nest(b.span(), || self.follow(b.get(item), after))
            });
            b.when(&RARELY, self.is(Kind::Null, b.get(reached)), b.null(), items)
        })
    }

    /// What a path leads to, where reaching a wildcard is a fault.
    pub fn follow_one(&self, from: Expr, segments: &[&str]) -> Expr {
        let (b, (before, after)) = (self.b, split_at_wildcard(segments));
        let reached = b.path(from, steps(before), &PROPERTY_OR_NULL);
        match after {
            Some(_) => self.when(self.is(Kind::Null, reached), b.null(), b.fault(None, NO_WILDCARD)),
            None => reached,
        }
    }

    /// The segments of a written path, which `split` finds in a string.
    pub fn segments(&self, path: Syntax<'s>, split: fn(&str) -> Vec<&str>) -> Result<Vec<&'s str>, Expr> {
        let (b, heap) = (self.b, self.b.heap());
        let segments = path.value(heap).and_then(|path| paths::segments_of(path, split, heap));
        segments.map_err(|stop| b.at(path.span, || b.stopped(stop)))
    }
}

/// Whether nothing in a path needs to be run.
fn is_constant(path: Syntax<'_>) -> bool {
    as_call(path).is_none() && path.as_list().is_none_or(|items| items.iter().all(|&item| is_scalar(item)))
}

fn get(call: &Call<'_, '_>) -> Expr {
    let Some(path) = call.operand.get("path") else { return lookup(call, call.operand) };
    match call.operand.get("default") {
        Some(default) => call.b.coalesce(Missing::Nullish, [lookup(call, path), call.value(default)]),
        None => lookup(call, path),
    }
}

fn lookup<'s>(call: &Call<'_, 's>, path: Syntax<'s>) -> Expr {
    let b = call.b;
    if is_constant(path) {
        return match call.segments(path, paths::segments) {
            Ok(segments) => call.follow(call.input(), &segments),
            Err(fault) => call.when(call.is(Kind::Null, call.input()), b.null(), fault),
        };
    }
    let Some(items) = path.as_list() else { return b.leaf(&GET, [call.input(), call.value(path)]) };
    // The keys before the first computed one narrow what is read.
    let keys: Vec<_> = items.iter().map_while(|item| item.as_str().filter(|&key| key != WILDCARD)).collect();
    let computed = items.iter().skip(keys.len()).map(|&item| call.value(item));
    b.leaf(&GET, [call.follow(call.input(), &keys), b.array(computed)])
}

fn property(call: &Call<'_, '_>) -> Expr {
    let (b, key) = (call.b, call.as_written(call.operand));
    match key.constant().map(|key| ecma::to_text(key, b.heap()).map(Step::segment)) {
        Some(Ok(step)) => b.path(call.input(), [step], &PROPERTY_OR_NULL),
        Some(Err(stop)) => b.stopped(stop),
        None => b.leaf(&GET, [call.input(), b.array([key])]),
    }
}

fn exists(call: &Call<'_, '_>) -> Expr {
    let b = call.b;
    if is_constant(call.operand)
        && let Ok(segments) = call.segments(call.operand, paths::dotted)
    {
        let lookup = if segments.last() == Some(&"length") { &MEMBER } else { &OR_ABSENT };
        match split_at_wildcard(&segments) {
            (_, Some([_, ..])) => call.warn(call.operand.span, "cannot follow the wildcard `$`"),
            _ if segments.is_empty() => {}
            _ => return call.not(call.is(Kind::Absent, b.path(call.input(), steps(&segments), lookup))),
        }
    }
    b.leaf(&EXISTS, [call.input(), call.value(call.operand)])
}

fn identity(call: &Call<'_, '_>) -> Expr {
    match call.mode {
        Mode::Apply(_) => call.of_input(|input| input),
        Mode::Evaluate if operand_of(call.b, call.operand, "$literal").is_some() => {
            call.b.literal(call.operand)
        }
        Mode::Evaluate => call.value(call.operand),
    }
}

fn variable(call: &Call<'_, '_>) -> Expr {
    match call.operand.as_str() {
        Some(name) => call.b.coalesce(Missing::Absent, [call.b.declared(name), call.b.null()]),
        None => call.invalid("takes a variable's name"),
    }
}
