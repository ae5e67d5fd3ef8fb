//! Leaves, by what they declare themselves to mean.

use jsonglot_api::internal::*;
use jsonglot_eval::policy::{ARRAY, BOOLEAN, CORE_ONLY, OR_ABSENT, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Meaning, Shape};
use jsonglot_ir::{Expr, Gather, Head, Lambda, Leaf, Looping, Node, Op, Regex, Step};

use crate::term::{Gap, Term};
use crate::{Read, Translator};

impl Translator<'_> {
    pub(crate) fn leaf(&self, leaf: &Leaf, exprs: &[Expr]) -> Read {
        let subject = self.subject(|| format!("`{}`", leaf.name()));
        if self.program.builder().library().function(leaf.name()).is_some() {
            let operand = |expr: &Expr| match &expr.node {
                Node::Lambda(lambda) if lambda.arity == Lambda::THUNK => self.read(&lambda.body),
                _ => self.read(expr),
            };
            return self.call(leaf, &exprs.iter().map(operand).collect::<Read<Vec<_>>>()?);
        }
        let (meaning, Some(first)) = (leaf.meaning(), exprs.first()) else { return self.unshared(&subject) };
        let value =
            if meaning == Meaning::Opaque { return self.unshared(&subject) } else { self.read(first)? };
        let regex = || match exprs.get(1).and_then(Expr::constant).and_then(Regex::of) {
            Some(regex) => Ok(regex),
            None => self.refuse(format_args!("the pattern of {subject} is computed")),
        };
        let with_value = |count: usize| {
            Ok([vec![value.clone()], self.read_all(exprs.get(1..count).unwrap_or_default())?].concat())
        };
        Ok(match meaning {
            Meaning::Opaque => return self.unshared(&subject),
            Meaning::Op(op, count) => self.operation(op, &CORE_ONLY, &with_value(count)?)?,
            Meaning::SequenceOf(op) => self.operation(op, &CORE_ONLY, &[value])?,
            Meaning::Like(op) => {
                let operands = with_value(if op.is_arithmetic() { 2 } else { 1 })?;
                self.operation(op, &CORE_ONLY, &operands)?
                    .losing(self.remark(&format!("{subject} has only a near match")))
            }
            Meaning::Same(kept) if value.ours().classes.within(kept) => value,
            Meaning::Same(kept) => self.unless(value.clone(), &value.best().settled(), kept, &subject),
            Meaning::Test(classes) => {
                let literals = (classes - Class::Absent).iter().filter_map(|class| self.only(class));
                let tests = literals.map(|it| self.operation(Op::Equal, &STRUCTURAL, &[value.clone(), it]));
                let test = self.junction(false, &tests.collect::<Read<Vec<_>>>()?, &BOOLEAN, false)?;
                self.unless(test, &value.best(), Classes::ANY - Class::Absent, &subject)
            }
            Meaning::Unique => self.unique(&value.best(), &subject)?,
            Meaning::Member => self.member(&with_value(2)?, &subject)?,
            Meaning::Matches => {
                let text = value.best();
                let term =
                    self.term(Head::Matches(regex()?), std::slice::from_ref(&text), Classes::BOOL.into());
                self.unless(self.spelled(term)?, &text, Classes::TEXT, &subject)
            }
            Meaning::Replace => {
                let operands = [value, self.read(exprs.get(2).unwrap_or(first))?];
                let term = self.built(Head::Replace(regex()?), &operands, &|_| Classes::TEXT.into())?;
                term.losing(self.remark(&format!("{subject} treats `$` and empty matches otherwise")))
            }
            Meaning::Regather(gather) if self.kinds.shape(first).may_be_marked() => {
                self.gathered(value.clone(), gather, value.is_sequence)
            }
            Meaning::Regather(_) | Meaning::Sequence => value,
            Meaning::Gather(Gather::Closed) if !value.ours().classes.meets(Classes::ARRAY) => value,
            Meaning::Gather(gather)
                if value.is_list() && !value.ours().items().classes.meets(Classes::ARRAY) =>
            {
                let list = self.gathered(value.clone().listed(), gather, value.is_sequence);
                if gather == Gather::Kept {
                    self.unless(list, &value.assuming(Classes::ANY), Classes::ARRAY, &subject)
                } else {
                    list
                }
            }
            Meaning::Gather(Gather::Closed) => {
                value.losing(self.remark("an array as the context is not taken item by item"))
            }
            Meaning::Gather(_) if value.is_list() || value.ours().classes.meets(Classes::ARRAY) => {
                value.losing(self.remark("a value that is not in an array is not put in one"))
            }
            Meaning::Gather(_) | Meaning::Alone => self.unless(
                self.array(std::slice::from_ref(&value))?,
                &value.best(),
                Classes::ANY - Class::Absent,
                &subject,
            ),
            Meaning::Sealed => Term { is_sealed: true, ..value },
        })
    }

    /// An array without its repeated items, and any other value as it is.
    fn unique(&self, value: &Term, subject: &str) -> Read {
        let of_list = |mut list: Term| {
            // A sequence differs from the target's list in the same way with and without its repeated items.
            let is_sequence = |gap: &mut Gap| {
                let sides = (gap.ours.classes, gap.theirs.classes);
                gap.is_alone || sides == (Class::Absent.into(), Class::EmptyArray.into())
            };
            let gaps: Vec<_> = list.gaps.extract_if(.., is_sequence).collect();
            let (item, each) = self.local(list.shape.items());
            let unique = self.keyed(Looping::Unique, &list.assuming(Classes::ARRAY), &ARRAY, item, &each)?;
            Ok(self.unless(unique, &list, Classes::ARRAY, subject).with_gaps(gaps))
        };
        let Some([is_list, list, other]) = self.by_list(value) else { return of_list(value.clone()) };
        let presence = other.presence.clone();
        Ok(Term { presence, ..self.ladder(&[is_list, of_list(list)?, other]).after([value]) })
    }

    fn unshared(&self, subject: &str) -> Read {
        self.refuse(format_args!("{subject} is not among the operators that translate"))
    }

    /// A call of one of the host's functions, which is the same in every dialect and takes no value as null.
    fn call(&self, leaf: &Leaf, operands: &[Term]) -> Read {
        let nullish = |operand: &Term| {
            let mut operand = operand.clone();
            operand.gaps.retain(|gap| {
                !(gap.ours.classes | gap.theirs.classes).within(Classes::NULLISH)
                    || gap.theirs.classes.can_fail()
            });
            Term { better: operand.better.filter(|_| !operand.gaps.is_empty()), ..operand }
        };
        let operands: Vec<_> = operands.iter().map(nullish).collect();
        self.built(Head::Call(leaf.name().into()), &operands, &|_| {
            Shape::json(Classes::JSON | Classes::FAILS)
        })
    }

    fn member(&self, operands: &[Term], subject: &str) -> Read {
        let [object, key] = operands else { return self.unshared(subject) };
        let (object, key) = (object.best(), key.best());
        let term = match key.form.literal().and_then(|key| key.as_str()) {
            Some(key) => {
                self.path(&object.assuming(Classes::OBJECT), &[Step::key(key)], &OR_ABSENT, false)?
            }
            None => {
                let (missing, members) =
                    (self.literal(jsonglot_value::Constant::ABSENT), object.ours().members());
                let found = self.term(Head::Member, &[object.clone(), key.clone()], members);
                self.spelled(Term { shape: found.shape.or(&missing.shape), ..found }.with_gaps(missing.gaps))?
            }
        };
        Ok(self.unless(self.unless(term, &object, Classes::OBJECT, subject), &key, Classes::TEXT, subject))
    }
}
