//! The public type.

use std::fmt;
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use hashbrown::HashMap;
use jsonglot_api::internal::*;
use jsonglot_api::serde_json::Value;
use jsonglot_api::{Error, Input, Limits, Program};
use jsonglot_eval::analyse::demand;
use jsonglot_value::{Demand, Extent, LimitsExt};

use crate::Matches;
use crate::analyse::analyse;
use crate::index::Index;
use crate::matcher::{Query, with_matcher};
use crate::rule::Rule;

/// Named programs of any dialects, indexed to find those that match an event.
///
/// A rule matches if its dialect counts its result as true. The answer is that of running each rule alone, in the order
/// added, but the event is read once, and only the rules that may match it run.
///
/// Threads may share a set, and change it while others match. Each match sees the set as it was at one moment.
#[derive(Default)]
pub struct RuleSet(RwLock<Rules>);

#[derive(Default)]
pub(crate) struct Rules {
    named: HashMap<Arc<str>, Named>,
    added: u64,
    pub index: Index,
    /// What the rules read. Neither this nor the limits narrow again until the set is empty.
    demand: Demand,
    normalised: OnceLock<Arc<Demand>>,
    /// The limits that an event is read under.
    pub limits: Option<Limits>,
}

struct Named {
    rule: Arc<Rule>,
    /// Rules that were added later have larger numbers.
    order: u64,
    terms: Box<[u32]>,
    is_indexed: bool,
}

impl Rules {
    pub fn demand(&self) -> &Arc<Demand> {
        self.normalised.get_or_init(|| self.demand.clone().normalised().into())
    }

    /// The rules that `keep` accepts by whether they are indexed, in order.
    pub fn in_order(&self, keep: impl Fn(bool) -> bool) -> impl Iterator<Item = &Arc<Rule>> {
        let mut rules: Vec<_> = self.named.values().filter(|it| keep(it.is_indexed)).collect();
        rules.sort_unstable_by_key(|it| it.order);
        rules.into_iter().map(|it| &it.rule)
    }

    /// The caller drops the rule after releasing the lock, as that may run code of the host's.
    fn remove(&mut self, name: &str) -> Option<Named> {
        let named = self.named.remove(name)?;
        self.index.remove(&named.terms);
        if self.named.is_empty() {
            *self = Self { added: self.added, ..Self::default() };
        }
        Some(named)
    }
}

impl RuleSet {
    /// A set without rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a rule at the end. If the name is taken, it replaces that rule in its place, and returns true.
    ///
    /// ```
    /// # use jsonglot::{Dialect, RuleSet, serde_json::json};
    /// let rules = RuleSet::new();
    /// rules.insert("large", Dialect::Jsonata.compile("total > 100")?);
    /// assert!(rules.insert("large", Dialect::Jsonata.compile("total > 500")?));
    /// assert!(rules.matches(&json!({"total": 200}))?.is_empty());
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn insert(&self, name: &str, program: Program) -> bool {
        let (mut analysed, limits) = (analyse(&program), program.builder().current_limits());
        let is_indexed = analysed.condition.is_indexed();
        if !limits.is_roomy() {
            // Only a run can tell whether it stays within them.
            analysed.condition = analysed.condition.inexact();
        }
        let demand = demand::of_input(&program.unit().body, Extent::Written);
        let rule = Arc::new(Rule::new(name, program, is_indexed));

        let mut rules = self.write();
        let replaced = rules.remove(name);
        rules.added += 1;
        let order = replaced.as_ref().map_or(rules.added, |it| it.order);
        let terms = rules.index.insert(&rule, order, analysed);
        rules.named.insert(rule.name.clone(), Named { rule, order, terms, is_indexed });
        rules.demand.merge(demand);
        rules.normalised.take();
        rules.limits = Some(limits.for_reading(rules.limits.unwrap_or(limits)));
        drop(rules);
        replaced.is_some()
    }

    /// Removes a rule, and says whether it was there.
    pub fn remove(&self, name: &str) -> bool {
        let removed = self.write().remove(name);
        removed.is_some()
    }

    /// The rule with this name.
    pub fn get(&self, name: &str) -> Option<Program> {
        let rule = self.read().named.get(name)?.rule.clone();
        rule.program().ok().cloned()
    }

    /// The number of rules.
    pub fn len(&self) -> usize {
        self.read().named.len()
    }

    /// Whether there are no rules.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the rules, in order.
    pub fn names(&self) -> Vec<String> {
        self.read().in_order(|_| true).map(|rule| rule.name.to_string()).collect()
    }

    /// The names of the rules that cost time on every event, in order. To mend one, make it also require that a field
    /// has some value.
    ///
    /// ```
    /// # use jsonglot::{Dialect, RuleSet};
    /// let rules = RuleSet::new();
    /// rules.insert("loss", Dialect::Jsonata.compile("cost > price")?);
    /// rules.insert("sold at a loss", Dialect::Jsonata.compile("kind = 'sale' and cost > price")?);
    /// assert_eq!(rules.unindexed(), ["loss"]);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn unindexed(&self) -> Vec<String> {
        self.read().in_order(|is_indexed| !is_indexed).map(|rule| rule.name.to_string()).collect()
    }

    /// The rules that match an [`Input`], a `&serde_json::Value` or a `&Document`. It fails only if that cannot be read.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, RuleSet};
    /// let rules = RuleSet::new();
    /// rules.insert("adult", Dialect::JsonQuery.compile(".age >= 18")?);
    /// rules.insert("odd", Dialect::Jsonata.compile("name % 2 = 1")?);
    /// let matches = rules.matches(Input::Text(r#"{"name": "Ada", "age": 36}"#))?;
    /// assert!(matches.names().eq(["adult"]));
    /// assert!(matches.failures().map(|(name, error)| (name, error.code())).eq([("odd", Some("T2001"))]));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn matches<'a>(&self, event: impl Into<Input<'a>>) -> Result<Matches, Error> {
        self.ask(event.into(), Query { only_first: false, result: None })
    }

    /// The rules that match, each with its result.
    ///
    /// ```
    /// # use jsonglot::{Dialect, RuleSet, serde_json::json};
    /// let rules = RuleSet::new();
    /// rules.insert("rebate", Dialect::Jsonata.compile("total > 100 ? total / 10")?);
    /// assert!(rules.results(&json!({"total": 250}))?.iter().eq([("rebate", &json!(25))]));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn results<'a>(&self, event: impl Into<Input<'a>>) -> Result<Matches<Value>, Error> {
        self.ask(event.into(), Query { only_first: false, result: Some(&mut |output| output.to_value()) })
    }

    /// The first rule that matches, with its result, as in a decision table. Later rules do not run.
    ///
    /// ```
    /// # use jsonglot::{Dialect, RuleSet, serde_json::json};
    /// let rules = RuleSet::new();
    /// rules.insert("heavy", Dialect::Jsonata.compile("kg > 20 ? 'freight'")?);
    /// rules.insert("otherwise", Dialect::Jsonata.compile("'post'")?);
    /// assert!(rules.first(&json!({"kg": 35}))?.iter().eq([("heavy", &json!("freight"))]));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn first<'a>(&self, event: impl Into<Input<'a>>) -> Result<Matches<Value>, Error> {
        self.ask(event.into(), Query { only_first: true, result: Some(&mut |output| output.to_value()) })
    }

    fn ask<T: Default>(&self, event: Input<'_>, mut query: Query<'_, T>) -> Result<Matches<T>, Error> {
        with_matcher(|matcher| matcher.run(self, event, &mut query))
    }

    fn write(&self) -> RwLockWriteGuard<'_, Rules> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn read(&self) -> RwLockReadGuard<'_, Rules> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleSet").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// What the rules of a set read of an event. It is the same `Arc` until a rule is added.
pub fn demand_of(set: &RuleSet) -> Arc<Demand> {
    set.read().demand().clone()
}
