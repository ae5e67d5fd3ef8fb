//! Other ways to say an operation, for a target that lacks a word for it. Each holds in the operation's core.

use jsonglot_eval::policy::{ARRAY, BOOLEAN, OR_NULL, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Shape};
use jsonglot_ir::{Head, Looping, Op, Regex, Step, TextUnit};
use jsonglot_value::Constant;

use crate::Translator;
use crate::term::Term;

/// How many paraphrases may lie within one another.
const DEEPEST: usize = 5;
const FEW: usize = 8;

impl Translator<'_> {
    /// Whether an operation has a plainer paraphrase for these operands, even where the target has a word for it.
    pub(crate) fn is_unusual(&self, op: Op, operands: &[Term]) -> bool {
        let is_left_out = |bound: &Term| bound.form.literal().is_some_and(|it| it.is_nullish());
        match (op, operands) {
            (Op::Substring(_), [_, _, length]) if length.form.integer().is_some_and(|it| it < 0) => true,
            (Op::Slice | Op::Cut(_) | Op::Substring(_), [_, bounds @ ..]) => {
                bounds.len() > 2 || bounds.iter().any(is_left_out)
            }
            _ => false,
        }
    }

    pub(crate) fn paraphrase(&self, op: Op, operands: &[Term]) -> Option<Term> {
        let depth = self.paraphrases.replace(self.paraphrases.get() + 1);
        let term = operands.split_first().filter(|_| depth < DEEPEST).and_then(|(first, rest)| {
            self.of_list(op, first, rest)
                .or_else(|| self.of_number(op, first, rest))
                .or_else(|| self.of_text(op, first, rest))
        });
        self.paraphrases.set(depth);
        term.map(|term| term.best())
    }

    fn core(&self, op: Op, operands: &[&Term]) -> Option<Term> {
        self.operation(op, &STRUCTURAL, &operands.iter().copied().cloned().collect::<Vec<_>>()).ok()
    }

    fn number(&self, number: i64) -> Term {
        self.literal(number as f64)
    }

    /// The items of a short list that is written out.
    fn few_items(&self, list: &Term) -> Option<Vec<Term>> {
        let items = match list.form.literal() {
            Some(value) => {
                let items = value.as_array()?.iter().take(FEW + 1);
                items
                    .map(|&item| Some(self.literal(Constant::copy(item, self.budget).ok()?)))
                    .collect::<Option<_>>()?
            }
            None if matches!(list.form.head, Head::Array) => {
                let shape = |classes| list.shape.items().only(classes);
                list.form
                    .operands
                    .iter()
                    .map(|form| Term { form: form.clone(), ..Term::new(form.clone(), shape(form.classes)) })
                    .collect()
            }
            None => return None,
        };
        Some(items).filter(|items: &Vec<_>| {
            items.len() <= FEW && !items.iter().any(|it| it.form.classes.meets(Class::Absent))
        })
    }

    fn fold(
        &self,
        list: &Term,
        start: Term,
        totals: Shape,
        body: impl Fn(&Term, &Term) -> Option<Term>,
    ) -> Option<Term> {
        let ((total, so_far), (item, each)) = (self.local(totals), self.local(list.shape.items()));
        self.folding(list, &ARRAY, [total, item], &start, &body(&so_far, &each)?).ok()
    }

    fn of_list(&self, op: Op, first: &Term, rest: &[Term]) -> Option<Term> {
        let numbers = || Shape::from(Classes::ORDINARY);
        match (op, rest) {
            (Op::In, [list]) if let Some(items) = self.few_items(list) => {
                let tests = items
                    .iter()
                    .map(|item| self.core(Op::Equal, &[first, item]))
                    .collect::<Option<Vec<_>>>()?;
                self.junction(false, &tests, &BOOLEAN, false).ok()
            }
            (Op::In, [list]) => {
                let (item, each) = self.local(list.shape.items());
                self.testing(
                    Looping::Any,
                    list,
                    &ARRAY,
                    item,
                    &self.core(Op::Equal, &[&each, first])?,
                    &BOOLEAN,
                )
                .ok()
            }
            (Op::Sum, []) => {
                self.fold(first, self.number(0), numbers(), |total, item| self.core(Op::Add, &[total, item]))
            }
            (Op::Product, []) => self.fold(first, self.number(1), numbers(), |total, item| {
                self.core(Op::Multiply, &[total, item])
            }),
            (Op::Mean, []) => {
                let count = self.core(Op::Count, &[first])?.narrowed(Class::Integer.into());
                self.core(Op::Divide, &[&self.core(Op::Sum, &[first])?, &count])
            }
            (Op::Min | Op::Max, []) => {
                // The first of two equal numbers is kept, as one of them may be -0.
                let stays = if op == Op::Min { Op::LessOrEqual } else { Op::GreaterOrEqual };
                let better = |a: &Term, b: &Term| {
                    Some(self.ladder(&[self.core(stays, &[a, b])?.settled(), a.clone(), b.clone()]))
                };
                if let Some([a, b]) = self.few_items(first).as_deref() {
                    return better(a, b);
                }
                let nonempty = Term::new(first.form.clone(), Shape::array(first.shape.items(), 1));
                let start = self.path(&nonempty, &[Step::index(0)], &OR_NULL, false).ok()?;
                self.fold(first, start, first.shape.items(), better)
            }
            (Op::Append, []) => Some(first.clone()),
            (Op::Append, [second])
                if matches!((&first.form.head, &second.form.head), (Head::Array, Head::Array)) =>
            {
                let items = first.form.operands.iter().chain(second.form.operands.iter()).cloned();
                Some(Term::new(
                    first.form.like(Head::Array, items),
                    Shape::array(first.shape.items().or(&second.shape.items()), 0),
                ))
            }
            (Op::Append, _) => self.core(
                Op::Flatten,
                &[&self.array(&[std::slice::from_ref(first), rest].concat()).ok()?, &self.number(1)],
            ),
            (Op::Flatten, [levels]) if levels.form.integer() == Some(0) => Some(first.clone()),
            (Op::Flatten, [levels])
                if levels.form.integer() == Some(1) && !matches!(first.form.head, Head::Array) =>
            {
                let all = Shape::array(first.shape.items().items().or(&first.shape.items()), 0);
                self.fold(first, self.array(&[]).ok()?, all, |total, item| {
                    self.operation(
                        Op::Append,
                        &jsonglot_eval::policy::WRAPPING,
                        &[total.clone(), item.clone()],
                    )
                    .ok()
                })
            }
            (Op::Slice | Op::Cut(_) | Op::Substring(_), _)
                if self.is_unusual(op, &[std::slice::from_ref(first), rest].concat()) =>
            {
                let is_given = |bound: &&Term| !bound.form.literal().is_some_and(|it| it.is_nullish());
                let (zero, end) = (self.number(0), rest.get(1).filter(is_given));
                let op = match (op, end.and_then(|end| end.form.integer())) {
                    (Op::Substring(unit), Some(..0)) => Op::Cut(unit),
                    _ => op,
                };
                self.core(
                    op,
                    &[first, rest.first().filter(is_given).unwrap_or(&zero)]
                        .into_iter()
                        .chain(end)
                        .collect::<Vec<_>>(),
                )
            }
            _ => None,
        }
    }

    fn of_number(&self, op: Op, number: &Term, rest: &[Term]) -> Option<Term> {
        match (op, rest) {
            (Op::ToNumber, []) => Some(number.clone()),
            // Subtracting from 0 would give 0 for 0, and not -0.
            (Op::Negate, []) => self.core(Op::Multiply, &[&self.number(-1), number]),
            (Op::Abs, []) => {
                let is_positive = self.core(Op::Greater, &[number, &self.number(0)])?.settled();
                let opposite = self.core(Op::Subtract, &[&self.number(0), number])?;
                Some(self.ladder(&[is_positive, number.clone(), opposite]))
            }
            (Op::Sqrt, []) => {
                let root = self.core(Op::Power, &[number, &self.literal(0.5)])?;
                Some(root.losing(self.remark("a square root is a power, and may be rounded otherwise")))
            }
            _ => None,
        }
    }

    fn of_text(&self, op: Op, text: &Term, rest: &[Term]) -> Option<Term> {
        const UNIT: TextUnit = TextUnit::CodePoints;
        let length = |part: &Term| Some(part.form.literal()?.as_str()?.chars().count() as i64);
        let from_end =
            |unit, offset: i64| {
                let position = self
                    .core(Op::Subtract, &[&self.core(Op::Length(unit), &[text])?, &self.number(-offset)])?;
                Some(position.losing(
                    self.remark("a position that lies before the start of the text counts otherwise"),
                ))
            };
        match (op, rest) {
            (Op::ToText, []) => self.core(Op::Concat, &[text]),
            (Op::Join, [separator]) if let Some(parts) = self.few_items(text) => {
                let between = (length(separator)? > 0).then_some(separator);
                let parts = parts
                    .iter()
                    .enumerate()
                    .flat_map(|(at, part)| between.filter(|_| at > 0).into_iter().chain([part]));
                self.core(Op::Concat, &parts.collect::<Vec<_>>())
            }
            (Op::Join, [separator]) => {
                let append = |total: &Term, item: &Term| self.core(Op::Concat, &[total, separator, item]);
                let prefixed = self.fold(text, self.literal(""), Classes::TEXT.into(), append)?;
                self.core(Op::Substring(UNIT), &[&prefixed, &self.number(length(separator)?)])
            }
            (Op::Contains, [part]) => {
                let count = self.core(Op::Count, &[&self.core(Op::Split, &[text, part])?])?;
                self.core(Op::Greater, &[&count, &self.number(1)])
            }
            (Op::StartsWith | Op::EndsWith, [part]) if length(part) == Some(0) => Some(self.literal(true)),
            (Op::StartsWith | Op::EndsWith, [part]) => {
                let (count, literal) = (length(part)?, Regex::escape(part.form.literal()?.as_str()?));
                let (bounds, source) = match op {
                    Op::StartsWith => (vec![self.number(0), self.number(count)], format!("^{literal}")),
                    _ => (vec![self.number(-count)], format!("{literal}$")),
                };
                let piece =
                    self.core(Op::Substring(UNIT), &[text].into_iter().chain(&bounds).collect::<Vec<_>>());
                let compared = piece.and_then(|piece| self.core(Op::Equal, &[&piece, part]));
                let matches = Head::Matches(Regex { source, flags: String::new() });
                let matched =
                    self.spelled(self.term(matches, std::slice::from_ref(text), Classes::BOOL.into())).ok();
                compared.clone().filter(Term::is_exact).or(matched).or(compared)
            }
            (Op::Substring(unit), [start, more @ ..]) => {
                let start = match start.form.integer() {
                    Some(offset @ ..0) => from_end(unit, offset)?,
                    Some(_) => start.clone(),
                    None => start.clone().losing(self.remark("a negative position counts otherwise")),
                };
                let end = more.first().map(|length| match (start.form.integer(), length.form.integer()) {
                    (Some(start), Some(length)) => Some(self.number(start.saturating_add(length))),
                    _ => self.core(Op::Add, &[&start, length]),
                });
                match end {
                    Some(end) => self.core(Op::Cut(unit), &[text, &start, &end?]),
                    None => self.core(Op::Cut(unit), &[text, &start]),
                }
            }
            (Op::Cut(unit), [start]) => self.core(Op::Substring(unit), &[text, start]),
            (Op::Cut(unit), [start, end]) => {
                let length = match (start.form.integer(), end.form.integer()) {
                    (Some(start @ 0..), Some(end @ 0..)) => self.number((end - start).max(0)),
                    (Some(start @ 0..), Some(end)) => from_end(unit, end.saturating_sub(start))?,
                    _ => self
                        .core(Op::Subtract, &[end, start])?
                        .losing(self.remark("a negative position counts otherwise")),
                };
                self.core(Op::Substring(unit), &[text, start, &length])
            }
            _ => None,
        }
    }
}
