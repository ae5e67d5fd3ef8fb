//! Where a value is stored: a column, or a path in a column of JSON.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes, Shape};

use crate::Engine;
use crate::columns::{Column, Type};
use crate::condition::Condition;
use crate::json::Json;
use crate::number::Number;
use crate::symbol::{Symbol, Term};

pub struct Place {
    pub source: Source,
    pub shape: Shape,
    /// The classes of the shape, widened to whole kinds but for the booleans.
    pub kinds: Classes,
    /// What SQL's NULL stands for, if anything.
    null: Classes,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Source {
    Column(Engine, String),
    Json(Json),
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        (self.kinds, self.null, &self.source) == (other.kinds, other.null, &other.source)
    }
}

impl Eq for Place {}

impl Hash for Place {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source.hash(state);
    }
}

/// The classes that one test of a stored value's type cannot tell from this one.
pub fn kind_of(class: Class) -> Classes {
    if class.is(Classes::BOOL) { class.into() } else { Classes::of_kind(class.kind()) }
}

impl Place {
    fn new(source: Source, shape: Shape, null: Classes) -> Rc<Self> {
        Rc::new(Self { source, kinds: shape.classes.iter().map(kind_of).collect(), shape, null })
    }

    /// A part of some JSON, which may be missing if its shape says so.
    pub fn part(json: Json, shape: Shape) -> Rc<Self> {
        Self::new(Source::Json(json), shape, Class::Absent.into())
    }

    /// A column. If it holds JSON, that has the given shape.
    pub fn column(engine: Engine, column: &Column, shape: Option<&Shape>) -> Rc<Self> {
        let (name, classes, null) =
            (engine.identifier(&column.name), column.holds.classes(), column.null.classes());
        if !matches!(column.holds, Type::Array | Type::Object | Type::Json) {
            return Self::new(Source::Column(engine, name), Shape::json(classes | null), null);
        }
        let described = shape.map(|shape| shape.only(classes)).filter(|it| it.classes != Classes::NONE);
        let shape = described.unwrap_or_else(|| Shape::json(classes)).with(null);
        Self::new(Source::Json(Json::new(engine, name)), shape, null)
    }

    pub fn json(&self) -> Option<&Json> {
        if let Source::Json(json) = &self.source { Some(json) } else { None }
    }

    /// SQL for whether its value is of some of its kinds, and not of the others.
    pub fn test(&self, classes: Classes) -> String {
        let (has_null, others) = (classes.meets(self.null), self.kinds - classes);
        match &self.source {
            Source::Json(json)
                if self.null.meets(Class::Absent) && [classes, others].contains(&self.null) =>
            {
                json.is_null(has_null)
            }
            Source::Json(json) if has_null => format!("({}) IS NOT TRUE", json.is(others)),
            Source::Json(json) => json.is(classes),
            Source::Column(_, name) => match ((classes & Classes::BOOL).single(), has_null) {
                (Some(Class::True), false) => name.clone(),
                (Some(Class::True), true) => format!("{name} IS NOT FALSE"),
                (Some(_), false) => format!("NOT {name}"),
                (Some(_), true) => format!("{name} IS NOT TRUE"),
                (None, true) => format!("{name} IS NULL"),
                (None, false) => format!("{name} IS NOT NULL"),
            },
        }
    }

    /// SQL that is NULL unless the value is of a kind.
    pub fn term(self: &Rc<Self>, kind: Classes, sql: String, classes: Classes) -> Term {
        let needs = Some(Condition::is(self, kind)).filter(|need| need.constant().is_none());
        Term { sql, needs: needs.into_iter().collect(), may_be_null: false, classes }
    }

    /// Its value, where that is of these classes of one kind.
    pub fn value(self: &Rc<Self>, classes: Classes) -> Symbol {
        if let Some(only) = Symbol::only(classes) {
            return only;
        }
        match &self.source {
            Source::Column(engine, name) if classes.within(Classes::NUMBER) => {
                let term = self.term(Classes::NUMBER, name.clone(), classes);
                let number =
                    if self.shape.classes.meets(Class::Fraction) { Number::any } else { Number::whole };
                number(term, engine.double(name)).into()
            }
            Source::Json(json) if classes.within(Classes::NUMBER) => {
                let sql = json.number();
                let double =
                    if json.engine == Engine::Sqlite { json.engine.double(&sql) } else { sql.clone() };
                Number {
                    exact: json.integer(),
                    ..Number::any(self.term(Classes::NUMBER, sql, classes), double)
                }
                .into()
            }
            Source::Column(engine, name) => {
                let sql = format!("{name}{}", engine.pick("", "", " COLLATE C"));
                Symbol::text(self.term(Classes::TEXT, sql, classes))
            }
            Source::Json(json) if classes.within(Classes::TEXT) => {
                Symbol::text(self.term(Classes::TEXT, json.text(), classes))
            }
            Source::Json(_) => Symbol::Stored(self.clone(), classes),
        }
    }
}
