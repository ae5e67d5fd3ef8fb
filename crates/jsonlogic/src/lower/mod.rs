//! From a rule to the IR. Each family of operators is a table in its own file.

mod arithmetic;
mod classic;
mod control;
mod data;
mod extensions;
mod iteration;
mod scope;
mod sequences;

use std::cell::Cell;
use std::sync::OnceLock;

use foldhash::HashMap;
use jsonglot_api::internal::*;
use jsonglot_ir::{
    Arity, Entry, Error, ErrorKind, Expr, IrBuilder, Leaf, Missing, Op, Policy, Shape, Syntax,
};
use jsonglot_value::Constant;

use crate::policy::{INVALID, UNKNOWN};
use scope::Scope;

/// An operator: its name, how many operands it needs, and how it is lowered.
struct Operator(&'static str, Operands, fn(&Call<'_, '_>) -> Expr);

/// What an operator demands of its operands as written. Anything less is `Invalid Arguments`.
#[derive(Clone, Copy)]
enum Operands {
    /// A list of this many, or one operand without a list.
    Loose(Arity),
    /// A list of this many.
    Listed(Arity),
}

const ANY: Operands = Operands::Loose(Arity::ANY);

/// A set of operators.
pub struct Vocabulary {
    families: &'static [&'static [Operator]],
    by_name: OnceLock<HashMap<&'static str, &'static Operator>>,
}

pub static EVERY_OPERATOR: Vocabulary = Vocabulary::of(&[
    data::OPERATORS,
    control::OPERATORS,
    arithmetic::OPERATORS,
    sequences::OPERATORS,
    iteration::OPERATORS,
    extensions::OPERATORS,
]);

/// The operators of json-logic-js, and the others that read data.
pub static CLASSIC_OPERATORS: Vocabulary =
    Vocabulary::of(&[data::OPERATORS, classic::OPERATORS, &[sequences::MERGE]]);

impl Vocabulary {
    const fn of(families: &'static [&'static [Operator]]) -> Self {
        Self { families, by_name: OnceLock::new() }
    }

    fn operators(&self) -> impl Iterator<Item = &'static Operator> + use<> {
        self.families.iter().copied().flatten()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.operators().map(|operator| operator.0)
    }

    fn get(&self, name: &str) -> Option<&'static Operator> {
        let index = || self.operators().map(|operator| (operator.0, operator)).collect();
        self.by_name.get_or_init(index).get(name).copied()
    }
}

pub fn program<'s>(
    b: &IrBuilder<'s>,
    rule: Syntax<'s>,
    options: &Options,
    vocabulary: &Vocabulary,
) -> Result<Expr, Error> {
    let [templating, classic, vacuous_all] =
        ["templating", "classic", "vacuous-all"].map(|name| options.flag(name));
    let escape = options.get("escape").map(|escape| {
        let complaint = format!("the option `escape` is one character, not `{escape}`");
        escape.parse().map_err(|_| Error::new(ErrorKind::Usage, complaint))
    });
    let escape = escape.transpose()?.filter(|_| templating);
    let lowerer =
        Lowerer { b, vocabulary, templating, escape, classic, vacuous_all, undefines: Cell::new(false) };
    Ok(lowerer.rule(rule, &Scope::root()))
}

struct Lowerer<'l, 's> {
    b: &'l IrBuilder<'s>,
    vocabulary: &'l Vocabulary,
    templating: bool,
    /// The character that marks a key as a template's.
    escape: Option<char>,
    classic: bool,
    vacuous_all: bool,
    /// Whether anything so far can give JavaScript's `undefined`, which an array holds as null.
    undefines: Cell<bool>,
}

impl<'s> Lowerer<'_, 's> {
    fn rule(&self, rule: Syntax<'s>, scope: &Scope<'_>) -> Expr {
        let b = self.b;
        b.nest(rule.span, || match rule.shape {
            Shape::List(items) if !items.iter().all(|item| is_scalar(*item)) => {
                b.array(self.rules(items, scope).into_iter().map(|item| self.defined(item, Constant::NULL)))
            }
            Shape::Map([entry]) if self.unescaped(entry.key).is_none() => self.operation(entry, scope),
            Shape::Map(entries @ [_, ..]) if self.templating => self.template(entries, scope),
            Shape::Map(entries @ [_, _, ..]) if !self.classic => {
                let message = format!(
                    "an operation has one key, not {}; the option `templating` builds objects",
                    entries.len()
                );
                b.fault(Some(UNKNOWN), message)
            }
            _ => b.literal(rule),
        })
    }

    fn rules(&self, rules: &[Syntax<'s>], scope: &Scope<'_>) -> Vec<Expr> {
        rules.iter().map(|&rule| self.rule(rule, scope)).collect()
    }

    fn undefined(&self) -> Expr {
        self.undefines.set(true);
        self.b.absent()
    }

    /// The value, with a stand-in for `undefined`.
    fn defined(&self, value: Expr, stand_in: Constant) -> Expr {
        if self.undefines.get() {
            self.b.coalesce(Missing::Absent, [value, self.b.constant(stand_in)])
        } else {
            value
        }
    }

    fn template(&self, entries: &[Entry<'s>], scope: &Scope<'_>) -> Expr {
        let key = |entry: &Entry<'s>| self.unescaped(entry.key).unwrap_or(entry.key);
        self.b.object(entries.iter().map(|entry| (key(entry), self.rule(entry.value, scope))))
    }

    /// The rest of a key that starts with the escape.
    fn unescaped(&self, key: &'s str) -> Option<&'s str> {
        key.strip_prefix(self.escape?)
    }

    fn find(&self, name: &str) -> Option<&'static Operator> {
        let classic =
            self.classic.then(|| classic::OPERATORS.iter().find(|operator| operator.0 == name)).flatten();
        classic.or_else(|| self.vocabulary.get(name)).filter(|_| !self.b.library().excludes(name))
    }

    fn operation(&self, entry: &'s Entry<'s>, scope: &Scope<'_>) -> Expr {
        let (b, name, written) = (self.b, entry.key, entry.value);
        let operands = written.as_list().unwrap_or(std::slice::from_ref(&entry.value));
        if let Some(function) = b.library().function(name) {
            let has_context = b.library().contextual.iter().any(|it| it == name);
            let context = has_context.then(|| scope.data(b));
            return b.leaf(function, context.into_iter().chain(self.rules(operands, scope)));
        }
        let complaint = match self.find(name) {
            None if self.templating && !b.library().excludes(name) => {
                return self.template(std::slice::from_ref(entry), scope);
            }
            None => None,
            Some(Operator(_, Operands::Listed(_), _)) if written.as_list().is_none() => {
                Some(format!("`{name}` takes a list of operands"))
            }
            Some(Operator(_, Operands::Loose(arity) | Operands::Listed(arity), lower)) => {
                match arity.complaint(name, operands.len()) {
                    None => return lower(&Call { b, lowerer: self, scope, name, written, operands }),
                    complaint => complaint,
                }
            }
        };
        // The operands never run. They are lowered only so that their faults are reported.
        self.rules(operands, scope);
        match complaint {
            Some(complaint) => b.fault(Some(INVALID), complaint),
            None => {
                b.at(entry.key_span, || b.unknown(Some(UNKNOWN), "operator", name, self.vocabulary.names()))
            }
        }
    }
}

fn is_scalar(rule: Syntax<'_>) -> bool {
    !matches!(rule.shape, Shape::List(_) | Shape::Map(_))
}

fn is_operation(rule: Syntax<'_>) -> bool {
    rule.as_map().is_some_and(|entries| !entries.is_empty())
}

/// One use of an operator.
struct Call<'c, 's> {
    b: &'c IrBuilder<'s>,
    lowerer: &'c Lowerer<'c, 's>,
    scope: &'c Scope<'c>,
    name: &'s str,
    /// What follows the operator's name.
    written: Syntax<'s>,
    /// Its items if it is a list, or else itself.
    operands: &'s [Syntax<'s>],
}

impl<'s> Call<'_, 's> {
    fn lower(&self, rule: Syntax<'s>) -> Expr {
        self.lowerer.rule(rule, self.scope)
    }

    /// An operand, or null if there are too few.
    fn operand(&self, position: usize) -> Expr {
        self.operand_in(position, self.scope)
    }

    fn operand_in(&self, position: usize, scope: &Scope<'_>) -> Expr {
        self.operands.get(position).map_or_else(|| self.b.null(), |&rule| self.lowerer.rule(rule, scope))
    }

    fn all(&self) -> Vec<Expr> {
        self.lowerer.rules(self.operands, self.scope)
    }

    /// The first operands, with null for any that are left out. Any after them are ignored, with a warning.
    fn first(&self, count: usize) -> impl Iterator<Item = Expr> {
        self.ignore_after(count);
        (0..count).map(|position| self.operand(position))
    }

    /// Warns of any operands after the first `count`, and lowers them only so that their faults are reported.
    fn ignore_after(&self, count: usize) {
        self.warn_after(count);
        self.lowerer.rules(self.operands.get(count..).unwrap_or_default(), self.scope);
    }

    /// Like `ignore_after`, around what `lower` builds, except that in classic mode the surplus operands are evaluated,
    /// as in json-logic-js.
    fn ignoring_after(&self, count: usize, lower: impl FnOnce() -> Expr) -> Expr {
        if self.operands.len() <= count || !self.lowerer.classic {
            self.ignore_after(count);
            return lower();
        }
        self.warn_after(count);
        self.b.after(self.lowerer.rules(&self.operands[count..], self.scope), lower())
    }

    fn warn_after(&self, count: usize) {
        if let Some(surplus) = self.operands.get(count) {
            let message =
                format!("`{}` ignores this, as it takes no more than {}", self.name, Arity::exactly(count));
            self.b.at(surplus.span, || self.b.warn(|| self.b.error(ErrorKind::Program, None, message)));
        }
    }

    /// Whether the operand is a single operation that is not in a list. If it gives an array, the items are the
    /// operands.
    fn is_spread(&self) -> bool {
        is_operation(self.written)
    }

    /// Whether the only operand is an operation, in a list or not.
    fn has_lone_operation(&self) -> bool {
        matches!(*self.operands, [only] if is_operation(only))
    }

    fn prim(&self, op: Op, policy: &'static Policy, count: usize) -> Expr {
        self.b.prim(op, policy, self.first(count))
    }

    fn leaf(&self, leaf: &Leaf) -> Expr {
        self.b.leaf(leaf, self.all())
    }

    fn invalid(&self, complaint: &str) -> Expr {
        self.all();
        self.b.fault(Some(INVALID), format!("`{}` {complaint}", self.name))
    }
}
