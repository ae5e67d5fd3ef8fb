//! Functions of one dialect or of the host, by what they declare.

use jsonglot_ir::facts::{Class, Classes, Cover, Meaning};
use jsonglot_ir::{Expr, Gather, Leaf, Node, Op};
use jsonglot_regex::Pattern;

use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::Form;
use crate::operation::said;
use crate::outcome::{Case, Outcome};
use crate::symbol::Symbol;

/// A function of more operands than this is unknown.
const MOST_OPERANDS: usize = 16;

/// The operation and the text that a regular expression is, if it only has anchors and plain characters.
fn literal(pattern: &Pattern) -> Option<(Op, String)> {
    const SPECIAL: &str = r"\^$.|?*+()[]{}";
    let written = pattern.to_string();
    let source = written.strip_prefix('/')?.strip_suffix('/')?;
    let (starts, mut chars) = (source.starts_with('^'), source.strip_prefix('^').unwrap_or(source).chars());
    let mut text = String::new();
    while let Some(c) = chars.next() {
        match c {
            '$' if chars.as_str().is_empty() => {
                return Some((if starts { Op::Equal } else { Op::EndsWith }, text));
            }
            '\\' => text.push(chars.next().filter(char::is_ascii_punctuation)?),
            _ if SPECIAL.contains(c) => return None,
            _ => text.push(c),
        }
    }
    Some((if starts { Op::StartsWith } else { Op::Contains }, text))
}

impl Evaluator<'_> {
    pub fn leaf(&self, leaf: &Leaf, operands: &[Expr]) -> Outcome {
        if !leaf.is_pure() || leaf.is_lazy() || operands.len() > MOST_OPERANDS {
            return Outcome::unknown(leaf.gives() | Classes::FAILS, self.unsayable());
        }
        let (cases, fails): (Vec<_>, Vec<_>) =
            operands.iter().map(|operand| self.evaluate(operand)).map(|it| (it.cases, it.fails)).unzip();
        // Only the first operands of a function with a meaning are worth telling apart by kind.
        let told_apart = if leaf.meaning() == Meaning::Opaque { 0 } else { 2 };
        let by_kind = |(at, cases): (usize, Vec<Case>)| match at < told_apart {
            true => cases.iter().flat_map(Case::kinds).collect(),
            false => cases,
        };
        let cases: Vec<_> = cases.into_iter().enumerate().map(by_kind).collect();
        self.each_row(&cases, &[], &|row| self.apply(leaf, row)).or_fails(Condition::any(fails))
    }

    fn apply(&self, leaf: &Leaf, row: &[Symbol]) -> Outcome {
        if let Some(known) = row.iter().map(Symbol::known).collect::<Option<Vec<_>>>() {
            return self.run(|operands| Node::Leaf(Box::new(leaf.clone()), operands), &known);
        }
        let unknown = |doubt| Outcome::unknown(leaf.gives(), doubt);
        let is_sequence = |value: &Symbol| matches!(value, Symbol::List(list) if list.form != Form::Plain);
        let is_in_core = |op: Op, row: &[Symbol]| {
            let operands = row.iter().map(|it| it.classes().iter().map(|class| it.operand(class)).collect());
            jsonglot_eval::analyse::kinds::rows(operands).iter().all(|row| op.covers(row) == Cover::All)
        };
        match (leaf.meaning(), row) {
            (_, [Symbol::Unknown(_, doubt), ..]) => unknown(doubt.clone()),
            (Meaning::Regather(Gather::Closed), [value]) if value.is_closed() => value.clone().into(),
            _ if row.iter().any(is_sequence) => unknown(self.unsayable()),
            (Meaning::Regather(_), [value]) => value.clone().into(),
            (Meaning::Same(kept), [value]) if value.classes().within(kept) => value.clone().into(),
            (Meaning::Test(classes), [value]) => self.is(value, classes).into(),
            (Meaning::Op(op, count), _)
                if let Some(row) = row.get(..count).filter(|row| is_in_core(op, row)) =>
            {
                self.core(op, row)
            }
            (Meaning::Matches, [text, Symbol::Known(pattern), ..])
                if text.classes().within(Classes::TEXT) =>
            {
                match pattern.get().as_opaque() {
                    Some(pattern) => said(self.matches(text, pattern)).into(),
                    None => unknown(self.unsayable()),
                }
            }
            (Meaning::Matches, [text, Symbol::Known(_), ..]) if !text.classes().meets(Class::Text) => {
                unknown(self.doubt_on(text.classes()))
            }
            _ => unknown(self.unsayable()),
        }
    }

    fn matches(&self, text: &Symbol, pattern: &Pattern) -> Result<Condition, Doubt> {
        let (op, part) = literal(pattern).ok_or_else(|| {
            self.doubt("SQL can say a regular expression only if it is plain text with ^ or $")
        })?;
        let part = Symbol::Known(part.as_str().into());
        if op == Op::Equal { self.equal_texts(text, &part) } else { self.search(op, text, &part) }
    }
}
