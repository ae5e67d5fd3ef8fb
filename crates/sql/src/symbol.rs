//! Values that may depend on the row.

use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes, Operand, Shape};
use jsonglot_value::{Constant, Heap};

use crate::columns::Record;
use crate::condition::{Condition, Doubt};
use crate::evaluate::Evaluator;
use crate::list::{Form, List};
use crate::number::Number;
use crate::outcome::Case;
use crate::place::{Place, kind_of};
use crate::text::Case as LetterCase;

#[derive(Clone)]
pub enum Symbol {
    Known(Constant),
    Number(Rc<Number>),
    Text(Rc<Term>),
    /// A string in upper or lower case. No engine maps letters as the rule does, so it can only be tested.
    Cased(Rc<Term>, LetterCase),
    /// A stored array as ECMAScript's `String` writes it. It can only be tested, or converted to a number.
    Joined(Rc<Place>),
    /// What is in a place, which is of these classes.
    Stored(Rc<Place>, Classes),
    /// An object whose members are in columns, and the shape that the host gave for it.
    Record(Record, Option<Shape>),
    List(Rc<List>),
    /// A value of these classes that SQL cannot compute.
    Unknown(Classes, Doubt),
}

/// SQL for a number or a string. It needs no brackets as an operand.
#[derive(Clone)]
pub struct Term {
    pub sql: String,
    /// Tests of kinds. Unless all hold, it is NULL.
    pub needs: Vec<Condition>,
    /// Whether it can be NULL even so.
    pub may_be_null: bool,
    pub classes: Classes,
}

impl Term {
    /// A term for SQL that is NULL just where one of its operands is.
    pub fn of(sql: String, operands: &[&Term], classes: Classes) -> Self {
        let mut needs: Vec<Condition> = Vec::new();
        for need in operands.iter().flat_map(|operand| &operand.needs) {
            if !needs.contains(need) {
                needs.push(need.clone());
            }
        }
        Self { sql, needs, may_be_null: operands.iter().any(|operand| operand.may_be_null), classes }
    }

    /// A term for SQL that may be NULL or not on any row.
    pub fn loose(sql: String, classes: Classes) -> Self {
        Self { sql, needs: Vec::new(), may_be_null: true, classes }
    }

    /// The condition `left operator right`, which is NULL just where one of the operands is.
    pub fn compare(left: &str, operator: &str, right: &str, operands: &[&Term]) -> Condition {
        const OPPOSITES: [[&str; 2]; 4] = [["=", "<>"], ["<", ">="], [">", "<="], ["IN", "NOT IN"]];
        let Self { sql, needs, may_be_null, .. } =
            Self::of(format!("{left} {operator} {right}"), operands, Classes::BOOL);
        let pair = OPPOSITES.iter().find(|pair| pair.contains(&operator)).filter(|_| !may_be_null);
        let opposite = pair.map(|pair| format!("{left} {} {right}", pair[usize::from(pair[0] == operator)]));
        Condition::atom(sql, opposite, needs)
    }
}

impl Symbol {
    pub fn text(term: Term) -> Self {
        Self::Text(Rc::new(term))
    }

    pub fn stored(place: Rc<Place>) -> Self {
        let classes = place.shape.classes;
        Self::Stored(place, classes)
    }

    /// The one value of these classes, if there is just one. Zero has two, which divide differently.
    pub fn only(classes: Classes) -> Option<Self> {
        Self::of_class(classes.single().filter(|&class| class != Class::Zero)?)
    }

    pub fn of_class(class: Class) -> Option<Self> {
        Constant::copy(class.only()?, &Heap::default()).ok().map(Self::Known)
    }

    pub fn is_closed(&self) -> bool {
        matches!(self, Self::List(list) if matches!(list.form, Form::Closed | Form::Spliced))
    }

    pub fn known(&self) -> Option<&Constant> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }

    pub fn known_text(&self) -> Option<&str> {
        self.known()?.get().as_str()
    }

    pub fn classes(&self) -> Classes {
        match self {
            Self::Known(value) => Class::of(value.get()).into(),
            Self::Number(number) => number.term.classes,
            Self::Text(term) | Self::Cased(term, _) => term.classes,
            Self::Joined(_) => Classes::TEXT,
            Self::Record(Record::Object(members), _) if members.values().any(Record::is_always_there) => {
                Class::Object.into()
            }
            Self::Record(..) => Classes::OBJECT,
            Self::List(_) => Classes::ARRAY,
            Self::Stored(_, classes) | Self::Unknown(classes, _) => *classes,
        }
    }

    /// What a policy may know of it, where it is of a class.
    pub fn operand(&self, class: Class) -> Operand<'_> {
        match self {
            Self::Known(value) => Operand::of(value.get()),
            Self::Stored(place, _) => Operand::any(class, place.shape.items().classes),
            Self::List(list) => Operand::any(class, list.classes()),
            _ => Operand::any(class, Classes::ANY),
        }
    }

    /// The same, where it is of these classes.
    fn narrowed(&self, classes: Classes) -> Self {
        let term = |term: &Term| Term { classes, ..term.clone() };
        match self {
            Self::Known(_) => self.clone(),
            Self::List(_) if classes != Class::EmptyArray.into() => self.clone(),
            _ if let Some(only) = Self::only(classes) => only,
            Self::Number(number) => Number { term: term(&number.term), ..Number::clone(number) }.into(),
            Self::Text(text) => Self::text(term(text)),
            Self::Stored(place, _) => Self::Stored(place.clone(), classes),
            Self::Unknown(_, doubt) => Self::Unknown(classes, doubt.clone()),
            _ => self.clone(),
        }
    }

    /// Its cases, so that each that is stored is of one kind.
    pub fn kinds(&self) -> Vec<Case> {
        let Self::Stored(place, classes) = self else { return vec![Case::always(self.clone())] };
        let mut kinds: Vec<_> = classes.iter().map(kind_of).collect();
        kinds.dedup();
        let case = |&kind: &Classes| Case {
            when: if kinds.len() == 1 { true.into() } else { Condition::is(place, kind) },
            value: place.value(*classes & kind),
        };
        kinds.iter().map(case).collect()
    }
}

impl Evaluator<'_> {
    /// Whether a value is of one of these classes.
    pub fn is(&self, value: &Symbol, classes: Classes) -> Condition {
        let own = value.classes();
        if own.within(classes) || !own.meets(classes) {
            return own.meets(classes).into();
        }
        let is_empty = match value {
            Symbol::Unknown(_, doubt) => return Condition::unknown(doubt),
            Symbol::Number(number) => return number.is(classes, self.engine),
            Symbol::Stored(place, _) if own == Classes::ARRAY || own == Classes::OBJECT => {
                let empty = if own == Classes::ARRAY { "[]" } else { "{}" };
                let sql = place.json().map(|json| json.is_written(empty)).unwrap_or_default();
                Condition::atom(sql, None, Vec::new())
            }
            Symbol::Stored(..) => {
                return Condition::any(
                    value.kinds().into_iter().map(|it| it.when & self.is(&it.value, classes)),
                );
            }
            Symbol::Text(text) | Symbol::Cased(text, _) => {
                Term::compare(&self.for_equality(&text.sql), "=", "''", &[text])
            }
            Symbol::Joined(place) => self.is_joined(place, ""),
            Symbol::List(list) => !list.any(|_| true.into()),
            Symbol::Record(..) | Symbol::Known(_) => {
                return Condition::unknown(&self.doubt("SQL cannot tell whether this object is empty"));
            }
        };
        let empty = Classes::of(&[Class::EmptyText, Class::EmptyArray, Class::EmptyObject]);
        is_empty.negated_if(!(own & classes).meets(empty))
    }

    /// Splits a value into cases of one kind, in each of which all classes have the same key.
    pub fn split<K: PartialEq>(&self, value: &Symbol, key: impl Fn(&Symbol, Class) -> K) -> Vec<(K, Case)> {
        let mut cases = Vec::new();
        for Case { when, value } in value.kinds() {
            let mut groups: Vec<(K, Classes)> = Vec::new();
            for class in value.classes().iter() {
                let key = key(&value, class);
                match groups.iter_mut().find(|group| group.0 == key) {
                    Some(group) => group.1 |= class,
                    None => groups.push((key, class.into())),
                }
            }
            cases.extend(groups.into_iter().map(|(key, classes)| {
                (key, Case { when: when.clone() & self.is(&value, classes), value: value.narrowed(classes) })
            }));
        }
        cases.retain(|(_, case)| !case.when.is_never());
        cases
    }
}
