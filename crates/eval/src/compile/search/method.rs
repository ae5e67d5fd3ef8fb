//! Deciding how an index may replace comparing a key with a probe, from what the policy declares for their classes.

use jsonglot_ir::Op;
use jsonglot_ir::facts::{Behaviour, Class, Classes, Conversion, Operand, Rule};
use jsonglot_value::{Heap, Stop, Value};

use crate::analyse::search::Comparison;
use crate::ops;

/// How an index stands in for one comparison of keys of one class with probes of one class.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// It never fails, and is never as wanted.
    Never,
    /// It never fails, and no more is known.
    Passes,
    /// The comparison can have its wanted value only if the two share a hash, and can fail only if converting one of
    /// them does.
    Hash([Option<&'static Conversion>; 2]),
    /// The key's class has one value, which is compared with each probe.
    ForKey(Class),
    /// The probe's class has one value, which is compared with each key.
    ForProbe,
    /// Nothing is promised.
    Unknown,
}

impl Comparison {
    /// The method for a key and a probe of these classes.
    pub fn method(&self, classes: [Class; 2]) -> Method {
        let operands = self.arrange(classes).map(|class| Operand::any(class, Classes::ANY));
        let gives = self.policy.gives(self.op, &operands);
        let verdicts: Classes = gives.iter().map(|class| self.wanted.truth.rule(class).gives()).collect();
        let may_fail = gives.can_fail() || verdicts.can_fail();
        // Empty containers are alike, but may be told apart by identity.
        let is_single = |class: Class| class.only().is_some() && !class.is(Classes::CONTAINER);
        match self.policy.rule(self.op, &operands) {
            _ if !may_fail && !verdicts.meets(Class::from(self.wanted.verdict)) => Method::Never,
            _ if self.goes_by_hash(operands) => Method::Hash([None; 2]),
            Rule::Converts(conversions) if self.goes_by_hash_after(conversions, operands) => {
                Method::Hash(self.arrange(conversions))
            }
            _ if is_single(classes[0]) => Method::ForKey(classes[0]),
            _ if is_single(classes[1]) => Method::ForProbe,
            _ if may_fail => Method::Unknown,
            _ => Method::Passes,
        }
    }

    /// Whether such operands, or the first and an item of the second, are equal only if their hashes are.
    fn goes_by_hash(&self, operands: [Operand<'_>; 2]) -> bool {
        let unequal = Rule::equality(self.op, false);
        let rule = self.policy.rule(self.op, &operands);
        self.is_equality() && [Rule::Core, Rule::Does(Behaviour::Structural), unequal].contains(&rule)
    }

    fn goes_by_hash_after(&self, conversions: [Option<&Conversion>; 2], operands: [Operand<'_>; 2]) -> bool {
        let [firsts, seconds] = [0, 1]
            .map(|at| conversions[at].map_or_else(|| vec![operands[at]], |it| it.results(operands[at]).0));
        self.is_equality()
            && firsts.iter().all(|&first| seconds.iter().all(|&second| self.goes_by_hash([first, second])))
    }

    /// Whether a key and a probe are as wanted.
    pub fn holds<'a>(&self, pair: [Value<'a>; 2], heap: &'a Heap) -> Result<bool, Stop> {
        let result = ops::apply(self.op, self.policy, &self.arrange(pair), heap)?;
        Ok(self.wanted.truth.test(result, heap)? == self.wanted.verdict)
    }

    /// Mixes into each of some hashes the hash of the key (side 0) or of the probe (side 1). A list that is searched
    /// contributes one hash for each of its items. At most one comparison of a plan has a list.
    pub fn mix<'a>(
        &self,
        hashes: &mut Vec<u64>,
        side: usize,
        value: Value<'a>,
        conversions: [Option<&Conversion>; 2],
        heap: &'a Heap,
    ) -> Result<(), Stop> {
        let value = conversions[side].map_or(Ok(value), |conversion| (conversion.apply)(value, heap))?;
        match (value.as_array().filter(|_| self.is_list(side)), hashes.first().copied()) {
            (Some(items), Some(so_far)) => {
                hashes.clear();
                items
                    .iter()
                    .try_for_each(|&item| heap.hash(item).map(|hash| hashes.push(mixed(so_far, hash))))
            }
            _ => heap
                .hash(value)
                .map(|hash| hashes.iter_mut().for_each(|so_far| *so_far = mixed(*so_far, hash))),
        }
    }

    /// Whether the key, which is side 0, or the probe is a list that the other is looked for in.
    pub fn is_list(&self, side: usize) -> bool {
        self.op == Op::In && self.arrange([false, true])[side]
    }
}

/// One hash of two, in order.
pub fn mixed(first: u64, second: u64) -> u64 {
    first.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ second
}
