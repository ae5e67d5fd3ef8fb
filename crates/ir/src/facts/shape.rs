//! What a value can be, at every level.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use jsonglot_value::{Constant, Value, View, with_stack};

use super::{Class, Classes, Operand};

/// How deep values are looked into, and how many keys of an object are told apart.
const DEEPEST: usize = 48;
const MOST_FIELDS: usize = 2048;
/// How many parts of two shapes are joined before the remaining parts are treated as unknown.
const MOST_JOINED: usize = 4096;

/// The classes that a value can have, and what can be in it. Cloning it is cheap.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// Its classes. The shape of an expression also says whether that can fail.
    pub classes: Classes,
    /// Its value, if it is a constant.
    pub value: Option<Constant>,
    /// The strings that it can be, if they are known.
    pub texts: Option<Arc<BTreeSet<String>>>,
    /// The size that constants, samples and a schema's bounds show its numbers below 2^53 to reach, or else 0.
    pub largest: f64,
    items: Option<Arc<Items>>,
    members: Option<Arc<Members>>,
    /// The classes that it keeps when it is intersected with a shape that lacks them.
    exceptions: Classes,
    /// Whether a schema gave it. The shapes of its parts do not say.
    is_declared: bool,
    /// Whether the parts that it does not describe may hold values that JSON cannot, such as functions.
    is_computed: bool,
}

#[derive(Clone, Debug)]
struct Items {
    each: Shape,
    /// How many there are at least.
    least: usize,
}

#[derive(Clone, Debug)]
struct Members {
    /// A member that may be missing has the class `Absent`.
    fields: BTreeMap<String, Shape>,
    others: Shape,
}

impl From<Classes> for Shape {
    /// Values of these classes, with anything in them.
    fn from(classes: Classes) -> Self {
        // An empty array or object has nothing in it, which matters when it is joined with another.
        let is_only = |class: Class, kind: Classes| classes & kind == class.into();
        let items =
            is_only(Class::EmptyArray, Classes::ARRAY).then(|| Items { each: Self::default(), least: 0 });
        let members = is_only(Class::EmptyObject, Classes::OBJECT)
            .then(|| Members { fields: BTreeMap::new(), others: Class::Absent.into() });
        let is_computed = classes.meets(Class::Array) || classes.meets(Class::Object);
        Self {
            classes,
            is_computed,
            items: items.map(Arc::new),
            members: members.map(Arc::new),
            ..Self::default()
        }
    }
}

impl From<Class> for Shape {
    fn from(class: Class) -> Self {
        Classes::from(class).into()
    }
}

impl Shape {
    /// Any JSON value of these classes.
    pub fn json(classes: Classes) -> Self {
        Self { classes, ..Self::default() }
    }

    /// Just this value.
    pub fn constant(value: &Constant) -> Self {
        let mut shape = Self::default();
        shape.add(value.get(), false, 0);
        Self { value: Some(value.clone()), ..shape }
    }

    /// Any of these values.
    pub fn one_of(values: &[Value<'_>]) -> Self {
        let mut shape = Self::default();
        values.iter().for_each(|&value| shape.add(value, false, 0));
        let texts = values.iter().filter_map(|value| value.as_str()).map(Into::into);
        Self { texts: Some(Arc::new(texts.collect())), ..shape }
    }

    /// An array of at least so many such items.
    pub fn array(each: Self, least: usize) -> Self {
        let each = each.only(Classes::ANY);
        let classes = match (each.classes == Classes::NONE, least) {
            (true, _) => Class::EmptyArray.into(),
            (_, 0) => Classes::ARRAY,
            _ => Class::Array.into(),
        };
        Self { items: Some(Arc::new(Items { each, least })), ..Self::json(classes) }
    }

    /// An object with such members under these keys, and such `others` under any other key.
    pub fn object(fields: impl IntoIterator<Item = (String, Self)>, others: Self) -> Self {
        let fields = by_key(fields.into_iter().map(|(key, it)| (key, it.only(Classes::ANY))));
        let others = others.only(Classes::ANY).with(Class::Absent);
        let mut classes = Classes::OBJECT;
        if fields.values().any(|field| !field.classes.meets(Class::Absent)) {
            classes = Class::Object.into();
        } else if fields.values().chain([&others]).all(|member| member.classes.within(Class::Absent)) {
            classes = Class::EmptyObject.into();
        }
        Self { members: Some(Arc::new(Members { fields, others })), ..Self::json(classes) }
    }

    /// Widens the shape to include a sample, and any other value that has the same kinds at the same paths.
    /// A loop may find any array empty, but a position that every sample has is taken to be there, as a key is.
    pub fn add_sample(&mut self, sample: Value<'_>) {
        self.add(sample, true, 0);
    }

    fn add(&mut self, value: Value<'_>, widens: bool, depth: usize) {
        let (class, before) = (Class::of(value), self.classes);
        (self.value, self.texts) = (None, None);
        self.classes |= match class.kind() {
            _ if !widens || class.is(Classes::OBJECT) => class.into(),
            _ if class.is(Classes::NUMBER) => Classes::ORDINARY | class,
            kind => Classes::of_kind(kind),
        };
        match value.view() {
            View::Number(number) if class.is(Classes::ORDINARY) => {
                self.largest = self.largest.max(number.to_f64().abs());
            }
            View::Array(_) | View::Object(_) if depth > DEEPEST => *self = self.unknown(self.classes),
            View::Array(values) => {
                if !before.meets(Classes::ARRAY) {
                    self.items = Some(Arc::new(Items { each: Self::default(), least: usize::MAX }));
                }
                let Some(items) = self.items.as_mut().map(Arc::make_mut) else { return };
                items.least = items.least.min(values.len());
                values.iter().for_each(|&item| items.each.add(item, widens, depth + 1));
            }
            View::Object(object) => {
                let is_first = !before.meets(Classes::OBJECT);
                if is_first {
                    self.members = Self::from(Class::EmptyObject).members;
                }
                let Some(Members { fields, others }) = self.members.as_mut().map(Arc::make_mut) else {
                    return;
                };
                for (_, field) in fields.iter_mut().filter(|(key, _)| object.get(key).is_none()) {
                    field.classes |= Class::Absent;
                }
                for (key, value) in object.iter() {
                    if !fields.contains_key(key) && fields.len() < MOST_FIELDS {
                        fields.insert(key.into(), if is_first { Self::default() } else { others.clone() });
                    }
                    fields.get_mut(key).unwrap_or(others).add(value, widens, depth + 1);
                }
                if fields.values().all(|field| field.classes.meets(Class::Absent)) {
                    self.classes |= Class::EmptyObject;
                }
            }
            _ => {}
        }
    }

    fn unknown(&self, classes: Classes) -> Self {
        Self { classes, is_computed: self.is_computed, ..Self::default() }
    }

    fn unknown_part(&self) -> Self {
        self.unknown(if self.is_computed { Classes::ANY } else { Classes::JSON })
    }

    /// Whether anything is known of it beyond that it is JSON.
    pub fn is_described(&self) -> bool {
        !Classes::JSON.within(self.classes) || self.items.is_some() || self.members.is_some()
    }

    /// Whether it may be an array with marks, as nothing that is read from JSON is.
    pub fn may_be_marked(&self) -> bool {
        self.is_computed && self.classes.meets(Classes::ARRAY)
    }

    /// This shape, allowing for an array with marks.
    #[must_use]
    pub fn marked(self) -> Self {
        Self { is_computed: true, ..self }
    }

    /// This shape, marked as the one that a schema gives.
    #[must_use]
    pub fn declared(self) -> Self {
        Self { is_declared: true, ..self }
    }

    /// Whether it is, or was joined with, the shape that a schema gives.
    pub fn is_declared(&self) -> bool {
        self.is_declared
    }

    /// This shape, without the numbers of more than this size.
    #[must_use]
    pub fn bounded(self, largest: f64) -> Self {
        match largest < Class::HUGE {
            true => Self { classes: self.classes - Class::Huge, largest, ..self },
            false => self,
        }
    }

    /// This shape, with numbers that reach this size if it has any.
    #[must_use]
    pub fn reaching(self, size: f64) -> Self {
        match self.classes.meets(Classes::NUMBER) {
            true if size >= Class::HUGE => {
                Self { classes: self.classes | Class::Huge, value: None, largest: Class::HUGE - 1.0, ..self }
            }
            true => Self { largest: size, ..self },
            false => self,
        }
    }

    /// This shape, widened by classes that no [intersection](Self::intersect) takes away again.
    #[must_use]
    pub fn excepting(self, classes: Classes) -> Self {
        Self { exceptions: self.exceptions | classes, ..self.with(classes) }
    }

    /// This shape, narrowed to these classes.
    #[must_use]
    pub fn only(&self, classes: impl Into<Classes>) -> Self {
        Self { classes: self.classes & classes, ..self.clone() }
    }

    /// This shape, widened by these classes, which may include failure.
    #[must_use]
    pub fn with(&self, classes: impl Into<Classes>) -> Self {
        self.or(&classes.into().into())
    }

    /// This or the other.
    #[must_use]
    pub fn or(&self, other: &Self) -> Self {
        self.join(other, &mut MOST_JOINED.clone())
    }

    /// This or the other. Each part that is joined takes from `work`. Once that is 0, the remaining parts are unknown.
    #[must_use]
    pub fn join(&self, other: &Self, work: &mut usize) -> Self {
        /// One part of the join of two shapes. If only one side can be of this class, it is that side's part. Otherwise
        /// it is the two parts joined, or unknown if either is.
        fn part<T>(
            [(a, has_a), (b, has_b)]: [(&Option<Arc<T>>, bool); 2],
            join: impl FnOnce(&T, &T) -> Option<T>,
        ) -> Option<Arc<T>> {
            match (a, b) {
                _ if !has_b => a.clone(),
                _ if !has_a => b.clone(),
                (Some(a), Some(b)) if Arc::ptr_eq(a, b) => Some(a.clone()),
                _ => with_stack(|| join(a.as_deref()?, b.as_deref()?)).map(Arc::new),
            }
        }
        let has = |classes| [self, other].map(|side| side.classes.meets(classes));
        let ([a, b], [array_a, array_b]) = (has(Classes::TEXT), has(Classes::ARRAY));
        let texts = part([(&self.texts, a), (&other.texts, b)], |a, b| {
            spend(work, a.len() + b.len()).map(|()| a | b)
        });
        let items = part([(&self.items, array_a), (&other.items, array_b)], |a, b| {
            spend(work, 1)?;
            Some(Items { each: a.each.join(&b.each, work), least: a.least.min(b.least) })
        });
        let [object_a, object_b] = has(Classes::OBJECT);
        let members = part([(&self.members, object_a), (&other.members, object_b)], |a, b| {
            a.combine(b, work, Self::join)
        });
        let value = match has(Classes::ANY) {
            [_, false] => self.value.clone(),
            [false, _] => other.value.clone(),
            _ => None,
        };
        // A part that becomes unknown here may have held values that JSON cannot.
        let forgets = |side: &Self| {
            let is_json = |part: Self| !part.is_computed && part.classes.within(Classes::JSON);
            (items.is_none() && side.items.is_some() && !is_json(side.items()))
                || (members.is_none() && side.members.is_some() && side.classes.meets(Class::Object))
        };
        let is_lost = forgets(self) || forgets(other);
        Self {
            classes: self.classes | other.classes,
            value,
            texts,
            largest: self.largest.max(other.largest),
            items,
            members,
            exceptions: self.exceptions | other.exceptions,
            is_declared: self.is_declared || other.is_declared,
            is_computed: self.is_computed || other.is_computed || is_lost,
        }
    }

    /// The JSON values that both this and the other allow, and the [exceptions](Self::excepting) of each. It takes from
    /// `work` as [`Shape::join`] does.
    #[must_use]
    pub fn intersect(&self, other: &Self, work: &mut usize) -> Self {
        /// One part of the intersection. If only one side describes it, it is that side's.
        fn part<T>(
            a: &Option<Arc<T>>,
            b: &Option<Arc<T>>,
            intersect: impl FnOnce(&T, &T) -> Option<T>,
        ) -> Option<Arc<T>> {
            match (a, b) {
                (Some(a), Some(b)) if !Arc::ptr_eq(a, b) => with_stack(|| intersect(a, b)).map(Arc::new),
                _ => a.clone().or_else(|| b.clone()),
            }
        }
        let texts = part(&self.texts, &other.texts, |a, b| spend(work, a.len() + b.len()).map(|()| a & b));
        let items = part(&self.items, &other.items, |a, b| {
            spend(work, 1)?;
            let each = a.each.intersect(&b.each, work).only(Classes::JSON);
            Some(Items { each, least: a.least.max(b.least) })
        });
        let members = part(&self.members, &other.members, |a, b| {
            let mut both = a.combine(b, work, Self::intersect)?;
            // Generators extend a closed object with further members, although a validator would refuse those.
            for (closed, other) in [(a, b), (b, a)] {
                let added = other.fields.iter().filter(|(key, _)| !closed.fields.contains_key(*key));
                let added = added.filter(|_| closed.others.classes.within(Class::Absent));
                both.fields.extend(added.map(|(key, field)| (key.clone(), field.clone())));
            }
            Some(both)
        });
        let exceptions = self.exceptions | other.exceptions;
        let mut classes = (self.classes & other.classes) | exceptions;
        // An exception may have made the only required member optional.
        let is_optional = |field: &Self| field.classes.meets(Class::Absent);
        if [self, other].iter().all(|side| side.classes.meets(Classes::OBJECT))
            && members.as_ref().is_some_and(|members| members.fields.values().all(is_optional))
        {
            classes |= Class::EmptyObject;
        }
        let largest = self.largest.max(other.largest);
        Self { classes, texts, largest, items, members, exceptions, ..Self::default() }
    }

    /// What an item can be, if it is an array.
    pub fn items(&self) -> Self {
        match &self.items {
            _ if !self.classes.meets(Class::Array) => Self::default(),
            Some(items) => items.each.clone(),
            None => self.unknown_part(),
        }
    }

    /// What the item at a position can be, or `Absent`, if it is an array.
    pub fn item(&self, index: i64) -> Self {
        let least = self.items.as_ref().map_or(0, |items| items.least as u64);
        let is_there = if index < 0 { index.unsigned_abs() <= least } else { index.unsigned_abs() < least };
        if is_there { self.items() } else { self.items().with(Class::Absent) }
    }

    /// What the member with a key can be, or `Absent`, if it is an object.
    pub fn member(&self, key: &str) -> Self {
        match &self.members {
            _ if !self.classes.meets(Class::Object) => Class::Absent.into(),
            Some(members) => members.get(key).clone(),
            None => self.unknown_part().with(Class::Absent),
        }
    }

    /// What any of its members can be, if it is an object.
    pub fn members(&self) -> Self {
        match &self.members {
            _ if !self.classes.meets(Class::Object) => Self::default(),
            Some(members) => {
                let all = members.fields.values().fold(members.others.clone(), |all, field| all.or(field));
                all.only(Classes::ANY - Class::Absent)
            }
            None => self.unknown_part(),
        }
    }

    /// The members that it names.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &Self)> {
        self.members.iter().flat_map(|members| &members.fields).map(|(key, field)| (key.as_str(), field))
    }

    /// One operand for each of its classes.
    pub fn operands(&self) -> Vec<Operand<'_>> {
        match &self.value {
            Some(value) if self.classes.meets(Classes::ANY) => vec![Operand::of(value.get())],
            _ => self.classes.iter().map(|class| Operand::any(class, self.items().classes)).collect(),
        }
    }
}

impl Members {
    fn get(&self, key: &str) -> &Shape {
        self.fields.get(key).unwrap_or(&self.others)
    }

    /// The members of both, combined key by key, unless the work runs out.
    fn combine(
        &self,
        other: &Self,
        work: &mut usize,
        combine: fn(&Shape, &Shape, &mut usize) -> Shape,
    ) -> Option<Self> {
        spend(work, 1 + self.fields.len() + other.fields.len())?;
        let keys =
            self.fields.keys().chain(other.fields.keys().filter(|&key| !self.fields.contains_key(key)));
        let fields = keys.map(|key| (key.clone(), combine(self.get(key), other.get(key), work)));
        Some(Self { fields: by_key(fields), others: combine(&self.others, &other.others, work) })
    }
}

/// Unlike `collect`, this does not add a sort to the binary for each kind of iterator.
fn by_key(fields: impl Iterator<Item = (String, Shape)>) -> BTreeMap<String, Shape> {
    let mut map = BTreeMap::new();
    map.extend(fields);
    map
}

/// Takes an amount from the work that is left. It fails if that leaves none.
fn spend(work: &mut usize, amount: usize) -> Option<()> {
    *work = work.saturating_sub(amount);
    (*work > 0).then_some(())
}

impl FromIterator<Shape> for Shape {
    /// Any one of them. They are joined in pairs, as one by one would go through the first ones' members each time.
    fn from_iter<I: IntoIterator<Item = Self>>(shapes: I) -> Self {
        let mut shapes: Vec<_> = shapes.into_iter().collect();
        while shapes.len() > 2 {
            shapes = shapes
                .chunks(2)
                .map(|pair| pair.iter().fold(Self::default(), |all, it| all.or(it)))
                .collect();
        }
        shapes.iter().fold(Self::default(), |all, shape| all.or(shape))
    }
}
