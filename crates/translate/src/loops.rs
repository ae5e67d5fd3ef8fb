//! Loops, folds and sorts.

use jsonglot_eval::analyse::kinds::{walk_rule, walked};
use jsonglot_eval::policy::{ARRAY, BOOLEAN, OR_ABSENT, STRUCTURAL};
use jsonglot_ir::facts::{Class, Classes, Rule, Shape};
use jsonglot_ir::{Gather, Head, Local, Looping, Op, Over, Reach, Step, TextUnit, Truth};

use crate::compare::Compared;
use crate::term::{Case, Gap, Term};
use crate::{Read, Translator};

impl Translator<'_> {
    /// What the items of a walk can be.
    pub(crate) fn items(&self, source: &Term, over: &Over) -> Shape {
        let source = if over.reach == Reach::Single { source.clone().listed() } else { source.clone() };
        walked(&source.passed_on().ours(), over).0
    }

    /// The source of a loop to which a lone null is an item that adds nothing, with null counted as no value. One
    /// default then stands in for both.
    pub(crate) fn skipping_null(&self, source: Term) -> Term {
        if !self.guards || self.target.has_no_value || !source.shape.classes.meets(Class::Null) {
            return source;
        }
        let cause = self.cause("a loop", vec![Class::Null.into()], Class::Absent, Class::Null);
        let shape = source.shape.only(Classes::UNKNOWN - Class::Null);
        Term { shape, presence: None, ..source }.with_gap(Class::Absent.into(), Class::Null.into(), cause)
    }

    /// A loop with this head over a source. `build` is given the part of the source on which both sides walk alike,
    /// and `of_none` is what the loop gives for no items.
    fn walking(
        &self,
        head: &Head,
        source: &Term,
        over: &'static Over,
        of_none: Classes,
        build: &dyn Fn(&Term) -> Read,
    ) -> Read {
        let their_over = (self.target.over)(head);
        let source = if over.reach == Reach::Single { source.clone().listed() } else { source.clone() };
        self.combine(&[source], &[Class::EmptyArray], &|operands| {
            let source = &operands[0];
            // A lone item that the target would not walk is put in an array.
            let is_lone = over.reach == Reach::Single
                && their_over.reach != Reach::Single
                && !source.ours().classes.meets(Classes::ARRAY | Class::Absent);
            let source = &if is_lone { self.array(operands)? } else { source.clone() };
            let list = Shape::array(self.items(source, over), 0);
            let term = build(&Term { form: source.form.clone(), ..Term::new(source.form.clone(), list) })?;
            let whole = term.ours().classes;
            let (same, gaps) = self.compare(head, &[source.clone().passed_on()], |row| {
                let Case { ours, theirs, is_same, .. } = row[0];
                let rule = |over, class| {
                    if class == Class::EmptyArray { Rule::Gives(class) } else { walk_rule(over, class) }
                };
                let gives = |rule, otherwise| match rule {
                    Rule::Gives(Class::EmptyArray) => of_none,
                    Rule::Gives(_) | Rule::Fails => rule.gives(),
                    _ => otherwise,
                };
                match [rule(over, ours.class), rule(their_over, theirs.class)] {
                    [Rule::Gives(Class::EmptyArray), Rule::Gives(Class::EmptyArray)] => {
                        Compared::Same(Classes::NONE)
                    }
                    [Rule::Core, Rule::Core] if is_same && ours.is(Classes::ARRAY) => {
                        Compared::Same(Classes::NONE)
                    }
                    [Rule::Core, Rule::Core]
                        if is_same && matches!(head, Head::Loop(Looping::MapValues, _)) =>
                    {
                        Compared::Same(Classes::NONE)
                    }
                    [ours @ Rule::Converts(_), theirs] if is_same && ours == theirs => {
                        Compared::Same(Classes::NONE)
                    }
                    [rule, their_rule] => {
                        let is_plain =
                            matches!(rule, Rule::Core | Rule::Converts(_)) && !ours.is(Classes::OBJECT);
                        let otherwise = if is_plain { whole | of_none } else { Classes::UNKNOWN };
                        Compared::of(gives(rule, otherwise), gives(their_rule, Classes::UNKNOWN))
                    }
                }
            });
            // Wherever the source does walk, more is known of its result than the class.
            let known = term.ours().with(of_none - whole);
            let gaps = gaps.into_iter().map(|gap| match gap.ours.classes {
                classes
                    if classes.within(known.classes)
                        && !gap.theirs.classes.can_fail()
                        && !classes.can_fail() =>
                {
                    Gap { ours: known.only(classes), ..gap }
                }
                _ => gap,
            });
            Ok(Term { shape: term.shape.with(same), ..term }.with_gaps(gaps).after([source]))
        })
    }

    /// A loop that is the target's own.
    fn own(
        &self,
        head: &Head,
        source: &Term,
        over: &'static Over,
        of_none: Class,
        rest: &[Term],
        shape: &dyn Fn(&Shape) -> Shape,
    ) -> Read {
        let rest: Vec<_> = rest.iter().map(|it| it.best().settled()).collect();
        let of_none = if matches!(head, Head::Fold(..)) { rest[0].ours().classes } else { of_none.into() };
        let term = self.walking(head, source, over, of_none, &|list| {
            let operands = [std::slice::from_ref(list), &rest].concat();
            // A loop whose body may fail is no constant, even if it has only one result.
            let fails = if rest.iter().any(Term::can_fail) { Classes::FAILS } else { Classes::NONE };
            self.spelled(self.term(head.clone(), &operands, shape(&list.shape.items()).with(fails)))
        });
        Ok(term?.after(&rest))
    }

    fn has_loop(&self, looping: Looping, item: Local, body: &Term) -> bool {
        let source = self.term(Head::Call("f".into()), &[], Classes::ARRAY.into());
        self.spells(&self.term(Head::Loop(looping, item), &[source, body.clone()], Shape::default()).form)
    }

    /// A loop whose body is a test.
    pub(crate) fn testing(
        &self,
        looping: Looping,
        source: &Term,
        over: &'static Over,
        item: Local,
        body: &Term,
        truth: &'static Truth,
    ) -> Read {
        let (head, filter) = (Head::Loop(looping, item), Head::Loop(Looping::Filter, item));
        let of_none = match looping {
            Looping::Filter => Class::EmptyArray,
            Looping::Find => Class::Absent,
            _ => (looping == Looping::All).into(),
        };
        let is_always =
            looping == Looping::Any && body.form.literal().and_then(|it| it.as_bool()) == Some(true);
        if is_always && (!self.guards || source.ours().classes.within(Classes::ARRAY)) {
            return Ok(self.unless(
                self.has_items(source)?,
                source,
                Classes::ARRAY,
                "the test for an empty list",
            ));
        } else if looping == Looping::Filter
            || (looping != Looping::Find && self.has_loop(looping, item, body))
        {
            let shape = |items: &Shape| {
                if looping == Looping::Filter { Shape::array(items.clone(), 0) } else { Classes::BOOL.into() }
            };
            return self.own(&head, source, over, of_none, &[self.test(body, truth, &head)?], &shape);
        }
        let test = if looping == Looping::All {
            self.test(&self.truth(body, truth, true)?, &BOOLEAN, &filter)?
        } else {
            self.test(body, truth, &filter)?
        };
        let term = self.walking(&filter, source, over, of_none.into(), &|list| {
            let kept =
                self.own(&filter, list, &ARRAY, Class::EmptyArray, &[test.clone().passed_on()], &|items| {
                    Shape::array(items.clone(), 0)
                })?;
            let count = || self.operation(Op::Count, &STRUCTURAL, std::slice::from_ref(&kept));
            match looping {
                Looping::Find if self.has_loop(looping, item, &test) => {
                    let found = self.term(head.clone(), &[list.clone(), test.clone()], list.shape.items());
                    Ok(found.with_gap(
                        Class::Absent.into(),
                        Class::Null.into(),
                        self.cause("`find`", Vec::new(), Class::Absent, Class::Null),
                    ))
                }
                Looping::Find => self.path(&kept, &[Step::index(0)], &OR_ABSENT, false),
                Looping::All => self.operation(Op::Equal, &STRUCTURAL, &[count()?, self.literal(0.0)]),
                _ => self.operation(Op::Greater, &STRUCTURAL, &[count()?, self.literal(0.0)]),
            }
        });
        let term = Term { presence: None, ..term?.after([&test]) };
        Ok(if test.can_fail() {
            term.losing(self.remark("an item after the one that decides may cause an error"))
        } else {
            term
        })
    }

    /// The body's values, less those without one.
    pub(crate) fn mapping(&self, source: &Term, over: &'static Over, item: Local, body: &Term) -> Read {
        let present = body.clone().narrowed(Classes::ANY - Class::Absent);
        let map = |source: &Term, over, body: &Term| {
            let shape = |_: &Shape| Shape::array(present.ours(), 0);
            self.own(
                &Head::Loop(Looping::Map, item),
                source,
                over,
                Class::EmptyArray,
                std::slice::from_ref(body),
                &shape,
            )
        };
        if self.guards
            && body.hides_absence()
            && let Ok(exists) = self.exists(body)
        {
            let (other, _) = self.local(Shape::default());
            let renamed = Term { form: exists.form.renamed(item, other), ..exists };
            return map(
                &self.testing(Looping::Filter, source, over, other, &renamed, &BOOLEAN)?,
                &ARRAY,
                &present,
            );
        }
        map(source, over, body)
    }

    /// Likewise, with each array among them spliced in, and gathered in some way.
    pub(crate) fn splicing(
        &self,
        source: &Term,
        over: &'static Over,
        item: Local,
        body: &Term,
        gather: Gather,
    ) -> Read {
        // If the only value is an array that is stored, that is the result, even if it is empty.
        let may_stay = body.may_be_empty_list();
        let is_sequence = over.reach == Reach::Single;
        let mut body = if is_sequence { body.clone().listed() } else { body.clone() };
        let (is_list, values) = (body.is_list(), body.ours());
        let term = if body.is_sealed || !values.classes.meets(Classes::ARRAY) {
            self.mapping(source, over, item, &body)?
        } else if is_sequence && !is_list && !self.guards {
            let remark = self.remark("an array that a step gives is spliced in here, and stays one item");
            self.mapping(source, over, item, &body)?.losing(remark)
        } else {
            // An empty list adds no more than no value does.
            body.gaps.retain(|gap| {
                (gap.ours.classes, gap.theirs.classes) != (Class::Absent.into(), Class::EmptyArray.into())
            });
            let items = values.items().or(&values.only(Classes::ANY - Classes::ARRAY - Class::Absent));
            match self.has_loop(Looping::FlatMap, item, &body) && !body.hides_absence() {
                true => self.own(
                    &Head::Loop(Looping::FlatMap, item),
                    source,
                    over,
                    Class::EmptyArray,
                    &[body],
                    &|_| Shape::array(items.clone(), 0),
                )?,
                false => self.operation(
                    Op::Flatten,
                    &STRUCTURAL,
                    &[self.mapping(source, over, item, &body)?.best().settled(), self.literal(1.0)],
                )?,
            }
        };
        let is_nested = is_sequence && self.items(source, over).may_be_marked();
        let remark = || self.remark("an array within a sequence is spliced in otherwise");
        Ok(self.gathered(if is_nested { term.losing(remark()) } else { term }, gather, !may_stay))
    }

    /// A list as a sequence that is gathered in some way. Unless it `is_sequence`, it may also stay the array that it is.
    pub(crate) fn gathered(&self, list: Term, gather: Gather, is_sequence: bool) -> Term {
        let is_sequence = is_sequence && gather != Gather::List;
        if matches!(gather, Gather::List | Gather::Open) {
            return Term { is_sequence, ..list };
        }
        let mut list = Term { is_sequence, ..list.best() };
        // Where the two sides differ already, the source's list is gathered all the same.
        for gap in list.gaps.iter_mut().filter(|gap| !gap.is_alone) {
            let only = if gather == Gather::Closed { gap.ours.items() } else { Shape::default() };
            let none =
                if gap.ours.classes.meets(Class::EmptyArray) { Class::Absent.into() } else { Classes::NONE };
            gap.ours = gap.ours.or(&only).with(none);
        }
        let gap = |ours: Shape, theirs: Shape, on: &str, is_alone| {
            let cause = self.cause(&format!("a sequence of {on}"), Vec::new(), ours.classes, theirs.classes);
            Gap { ours, theirs, cause, is_alone }
        };
        let (items, mut gaps) = (list.shape.items(), Vec::new());
        if list.shape.classes.meets(Class::EmptyArray) {
            gaps.push(gap(Class::Absent.into(), Class::EmptyArray.into(), "no items", false));
        }
        if gather == Gather::Closed {
            let theirs = list.shape.only(Class::Array);
            gaps.push(gap(items.only(Classes::ANY - Classes::ARRAY), theirs.clone(), "one item", true));
            gaps.push(gap(items.only(Classes::ARRAY), theirs, "one item", false));
        }
        list.with_gaps(gaps)
    }

    /// The loops whose body gives a key or a member.
    pub(crate) fn keyed(
        &self,
        looping: Looping,
        source: &Term,
        over: &'static Over,
        item: Local,
        body: &Term,
    ) -> Read {
        let (head, values) = (Head::Loop(looping, item), body.ours());
        let of_none = if looping == Looping::Unique { Class::EmptyArray } else { Class::EmptyObject };
        let term =
            self.own(&head, source, over, of_none, std::slice::from_ref(body), &|items| match looping {
                Looping::Unique => Shape::array(items.clone(), 0),
                Looping::GroupBy => Shape::object([], Shape::array(items.clone(), 1)),
                _ => Shape::object([], values.clone()),
            })?;
        Ok(if looping == Looping::GroupBy {
            self.unless(term, &body.best(), Classes::TEXT, "a group's key")
        } else {
            term
        })
    }

    pub(crate) fn folding(
        &self,
        source: &Term,
        over: &'static Over,
        [total, item]: [Local; 2],
        start: &Term,
        body: &Term,
    ) -> Read {
        let shape = |_: &Shape| start.ours().or(&body.ours());
        self.own(
            &Head::Fold(total, item),
            source,
            over,
            Class::Absent,
            &[start.clone(), body.clone()],
            &shape,
        )
    }

    /// A sort by keys, each of which may descend.
    pub(crate) fn sorting(
        &self,
        source: &Term,
        over: &'static Over,
        item: Local,
        keys: &[Term],
        descending: Vec<bool>,
        texts: TextUnit,
    ) -> Read {
        let mut term =
            self.own(&Head::Sort(item, descending), source, over, Class::EmptyArray, keys, &|items| {
                Shape::array(items.clone(), 0)
            })?;
        for key in keys.iter().map(Term::best) {
            let is_text = key.ours().classes.within(Classes::TEXT) && texts == self.target.texts;
            term = self.unless(
                term,
                &key,
                if is_text { Classes::TEXT } else { Classes::NUMBER - Class::NaN },
                "a sort",
            );
            if key.can_fail() {
                term = term.losing(self.remark("a sort key that is an error may be needed at another time"));
            }
        }
        Ok(term)
    }
}
