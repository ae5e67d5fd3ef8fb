//! Putting an operator's differences into a sentence.
//!
//! They are grouped by the kinds of their operands. The kinds that a user is likeliest to meet get an example, and
//! the rest are named.

use jsonglot_ir::Span;

use super::Translator;
use super::probe::{Difference, Findings};
use super::runner::show;
use super::samples::MISSING;
use crate::internal::*;

/// How many pairs of results are shown, and how many kinds of operand for each.
const CLAUSES: usize = 3;
const OPERANDS: usize = 3;
const OTHERS: &str = "other operands";

/// The differences on operands of the same kinds. Those that the source refuses stand apart, so that they cannot hide
/// a different answer.
struct Group<'f> {
    first: &'f Difference,
    /// Whether all operands of those kinds give the first's results.
    is_uniform: bool,
}

impl Group<'_> {
    fn operands(&self) -> String {
        match (&self.first.kinds[..], &self.first.labels[..]) {
            (kinds, _) if self.is_uniform => kinds.join(" and "),
            ([kind], [label]) if !label.starts_with(kind) && kind != MISSING => {
                format!("{kind} such as {label:.60}")
            }
            (_, labels) => labels.join(" and "),
        }
    }

    /// A missing value comes first, and then whatever the source takes without an error.
    fn rank(&self) -> (bool, bool, bool) {
        let Difference { kinds, ours, .. } = self.first;
        let is_mixed = kinds.iter().any(|kind| *kind != kinds[0]);
        (!kinds.iter().any(|kind| kind.starts_with(MISSING)), ours.is_none(), is_mixed)
    }
}

fn results(difference: &Difference) -> [String; 2] {
    [show(&difference.ours), show(&difference.theirs)]
}

fn groups(findings: &Findings) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for difference in &findings.differences {
        let (mut is_uniform, mut is_new) = (!findings.agreed.contains(&difference.kinds), true);
        for group in groups.iter_mut().filter(|group| group.first.kinds == difference.kinds) {
            is_uniform = false;
            group.is_uniform &= results(group.first) == results(difference);
            is_new &= group.first.ours.is_none() != difference.ours.is_none();
        }
        groups.extend(is_new.then_some(Group { first: difference, is_uniform }));
    }
    // If a loop differs on some source, it adds nothing that it does with one body or another.
    let alone: Vec<_> =
        groups.iter().map(|group| &group.first.kinds).filter(|kinds| kinds.len() == 1).collect();
    groups.retain(|Group { first, .. }| {
        first.kinds.len() < 2 || !alone.iter().any(|alone| alone[0] == first.kinds[0])
    });
    groups.sort_by_key(Group::rank);
    groups
}

/// `a`, `a or b`, `a, b or c`.
fn either(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} or {last}", items.join(", ")) }
}

impl Translator<'_> {
    /// Says where an operator differs.
    pub(super) fn caveat(&self, name: &str, findings: &Findings) -> String {
        let (mut clauses, mut unsaid) = (Vec::<(Vec<String>, [String; 2])>::new(), Vec::new());
        let mut has_missing = false;
        for group in groups(findings) {
            let (results, is_single) = (results(group.first), group.first.kinds.len() == 1);
            // One example with a missing operand among several is enough.
            let is_missing = !is_single && !group.rank().0;
            let is_new = !(is_missing && std::mem::replace(&mut has_missing, true));
            let has_room = clauses.len() < CLAUSES - usize::from(!is_single);
            match clauses.iter_mut().find(|(_, known)| *known == results) {
                Some((operands, _)) if is_single && operands.len() < OPERANDS => {
                    operands.push(group.operands())
                }
                None if has_room && is_new => clauses.push((vec![group.operands()], results)),
                _ if is_single => unsaid.push(group.first.kinds.concat()),
                _ => unsaid.push(OTHERS.into()),
            }
        }
        let clause = |(operands, [ours, theirs]): (Vec<String>, [String; 2])| {
            let on = if operands.concat().is_empty() { "" } else { " on " };
            format!("{on}{}: {ours:.60} here, {theirs:.60} in {}", either(operands), self.target)
        };
        let mut text = name.to_owned() + &clauses.into_iter().map(clause).collect::<Vec<_>>().join(";");
        unsaid.sort_by(|a, b| (a == OTHERS, a).cmp(&(b == OTHERS, b)));
        unsaid.dedup();
        text.extend((!unsaid.is_empty()).then(|| format!("; it can also differ on {}", either(unsaid))));
        text
    }

    /// The operator whose call is all of this part of the source, as the user spelled it.
    pub(super) fn written(&self, span: Span) -> Option<String> {
        let text = self.program.source().get(span.range())?;
        let name = match text.strip_prefix(['{', '[']) {
            Some(json) => json.trim_start().strip_prefix('"')?.split('"').next()?,
            None => {
                let (name, operands) = text.split_once('(')?;
                let mut depths = operands.chars().scan(1, |depth, c| {
                    *depth += i32::from(c == '(') - i32::from(c == ')');
                    Some(*depth)
                });
                depths.find(|&depth| depth == 0).filter(|_| depths.next().is_none()).map(|_| name)?
            }
        };
        self.builder.frontend().operators().contains(&name).then(|| format!("`{name}`"))
    }
}
