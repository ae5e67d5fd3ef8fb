//! What the tests of rules are about: a value that is taken from an event once, for all the rules that test it.

use std::hash::Hash;
use std::mem::discriminant;
use std::ptr;
use std::sync::Arc;

use hashbrown::HashMap;
use jsonglot_eval::{Root, Run, Services, compile};
use jsonglot_ir::facts::{Class, Conversion};
use jsonglot_ir::{Expr, Local, Lookup, Node, Step};
use jsonglot_value::{Heap, Limits, List, Outcome, Stop, Value};
use slab::Slab;

use crate::analyse::Fingerprint;
use crate::needles::Needles;
use crate::point::Point;
use crate::verdicts::Verdicts;

/// The budget for one computed subject. Beyond it, the rules that have it run by themselves.
const STEPS: u64 = 100_000;
const BYTES: usize = 16 << 20;

/// Steps, and what a miss gives.
#[derive(Clone)]
pub struct Path(pub Box<[Step]>, pub &'static Lookup);

/// An expression of the input alone, with its fingerprint.
pub struct Source {
    pub expr: Expr,
    pub key: Vec<u8>,
}

/// How the value of a source becomes points.
#[derive(Clone, Default)]
pub struct Projection {
    /// If set, the value is an array, and this part of each item is taken. Null and no value have no items.
    pub items: Option<Path>,
    pub text: Text,
}

/// What becomes of a string that is not empty.
#[derive(Clone, Copy, Default)]
pub enum Text {
    #[default]
    AsItIs,
    /// It is turned into a number, as a loose comparison does.
    Converted(&'static Conversion),
    /// Its bytes are reversed, so that a suffix is a prefix.
    Reversed,
    /// It stands for each of the subject's needles that is in it.
    Searched,
    /// As `Searched`, if the string is there in the place of the array. An item stays as it is.
    SearchedInstead,
}

impl Projection {
    /// What identifies the subject that it makes of a source.
    pub fn key(&self, source: &Source) -> Vec<u8> {
        let mut key = Fingerprint::default();
        let conversion = if let Text::Converted(it) = self.text { Some(ptr::from_ref(it)) } else { None };
        (&source.key, discriminant(&self.text), conversion, self.items.is_some()).hash(&mut key);
        self.items.iter().for_each(|Path(steps, lookup)| key.path(steps, lookup));
        key.bytes
    }

    /// Whether it gives any number of points, of which one must pass a test.
    pub fn is_many(&self) -> bool {
        self.items.is_some() || self.has_needles()
    }

    fn has_needles(&self) -> bool {
        matches!(self.text, Text::Searched | Text::SearchedInstead)
    }

    /// The strings that a test looks for within the subject.
    fn needles(&self, test: &Verdicts) -> impl Iterator<Item = Vec<u8>> {
        let regions = self.has_needles().then(|| test.regions()).into_iter().flatten();
        regions.filter_map(|(region, _)| match region {
            // The empty string is no needle, and the region that has it may start before the strings.
            _ if region.start <= Point::TEXTS => None,
            _ => region.start.bytes(),
        })
    }
}

enum Reader {
    Path(Path),
    Code(Root),
}

pub struct Subject {
    reader: Reader,
    projection: Projection,
    needles: Needles,
    key: Arc<[u8]>,
    /// How many atoms test it.
    users: usize,
}

/// The subjects of all the rules of a set.
#[derive(Default)]
pub struct Subjects {
    all: Slab<Subject>,
    by_key: HashMap<Arc<[u8]>, u32>,
}

impl Subjects {
    /// The number of a subject, for one more atom.
    pub fn acquire(&mut self, source: &Source, projection: &Projection, test: &Verdicts) -> u32 {
        let key: Arc<[u8]> = projection.key(source).into();
        let number = *self.by_key.entry(key.clone()).or_insert_with(|| {
            let reader = match &source.expr.node {
                Node::Path(base, steps, lookup) if matches!(base.node, Node::Local(Local::INPUT)) => {
                    Reader::Path(Path(steps[..].into(), lookup))
                }
                _ => Reader::Code(compile(&source.expr, [Local::INPUT], false)),
            };
            let needles = Needles::default();
            self.all.insert(Subject { reader, projection: projection.clone(), needles, key, users: 0 }) as u32
        });
        let subject = &mut self.all[number as usize];
        subject.users += 1;
        projection.needles(test).for_each(|needle| subject.needles.add(&needle));
        number
    }

    #[cfg(test)]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty() && self.by_key.is_empty()
    }

    pub fn release(&mut self, number: u32, test: &Verdicts) {
        let Subject { users, projection, needles, .. } = &mut self.all[number as usize];
        projection.needles(test).for_each(|needle| needles.remove(&needle));
        *users -= 1;
        if *users == 0 {
            self.by_key.remove(&self.all.remove(number as usize).key);
        }
    }
}

/// What a subject is in one event.
#[derive(Clone, Copy)]
pub enum Seen<'a> {
    One(Point<'a>),
    Many(&'a [Point<'a>]),
    /// Something that the index knows nothing of, so that any test of it may hold.
    Unknown,
}

/// The memory that [`Observations`] reuse.
#[derive(Default)]
pub struct Scratch {
    /// Where each subject is in the list of those seen. It is never cleared: an entry counts only if the list agrees.
    places: Vec<u32>,
    heap: Heap,
    services: Services,
}

/// The subjects of one event, each evaluated when it is first asked for.
pub struct Observations<'a> {
    subjects: &'a Subjects,
    event: Value<'a>,
    heap: &'a Heap,
    seen: List<'a, (u32, Seen<'a>)>,
    scratch: &'a mut Scratch,
}

impl<'a> Observations<'a> {
    pub fn new(
        subjects: &'a Subjects,
        event: Value<'a>,
        heap: &'a Heap,
        scratch: &'a mut Scratch,
    ) -> Result<Self, Stop> {
        scratch.places.resize(scratch.places.len().max(subjects.all.capacity()), 0);
        Ok(Self { subjects, event, heap, seen: heap.list(8)?, scratch })
    }

    #[inline]
    pub fn get(&mut self, subject: u32) -> Seen<'a> {
        match self.seen.get(self.scratch.places[subject as usize] as usize) {
            Some(&(known, seen)) if known == subject => seen,
            _ => self.observe(subject),
        }
    }

    #[inline(never)]
    fn observe(&mut self, number: u32) -> Seen<'a> {
        let (subject, event) = (&self.subjects.all[number as usize], self.event);
        let Scratch { places, heap: spare, services } = &mut *self.scratch;
        let seen = match &subject.reader {
            Reader::Path(path) => subject.project(path.follow(event, self.heap), self.heap),
            Reader::Code(root) => {
                spare.start(&Limits::default().steps(STEPS).memory(BYTES));
                if self.heap.has_verbatim() {
                    spare.expect_verbatim();
                }
                let value = Run::new(spare, root.slots, services).and_then(|mut run| {
                    run.set(0, event);
                    root.code.eval(&mut run)
                });
                subject.project(value, spare).and_then(|seen| seen.moved(self.heap))
            }
        };
        let seen = seen.unwrap_or(Seen::Unknown);
        places[number as usize] = self.seen.len() as u32;
        // Without room to remember it, it is evaluated again.
        _ = self.seen.push((number, seen));
        seen
    }
}

impl Path {
    #[inline]
    fn follow<'a>(&self, base: Value<'a>, heap: &'a Heap) -> Outcome<'a> {
        match self.0.iter().try_fold(base, |value, step| step.follow_hinted(value, heap)) {
            Some(part) if !part.is_marked() => Ok(part),
            _ => self.1.follow(base, &self.0, heap),
        }
    }
}

impl Subject {
    #[inline]
    fn project<'a>(&self, value: Outcome<'a>, heap: &'a Heap) -> Option<Seen<'a>> {
        let Projection { items, text } = &self.projection;
        let value = match value {
            Ok(value) if self.projection.is_many() => value,
            value => return self.point(value, heap).map(Seen::One),
        };
        let mut points = heap.list(value.as_array().map_or(0, <[_]>::len)).ok()?;
        let mut add =
            |value: Outcome<'a>, is_searched: bool| match value.as_ref().ok().and_then(|it| it.as_str()) {
                Some(text) if is_searched && !text.is_empty() => {
                    self.needles.find(text.as_bytes(), |needle| points.push(Point::text(needle)).ok())
                }
                _ => points.push(self.point(value, heap)?).ok(),
            };
        match (items, text) {
            (None, _) => add(Ok(value), true)?,
            (_, Text::SearchedInstead) if value.as_str().is_some() => add(Ok(value), true)?,
            (Some(path), _) => {
                for &item in value.as_array().or(value.is_nullish().then_some(&[]))? {
                    add(path.follow(item, heap), matches!(text, Text::Searched))?;
                }
            }
        }
        let points = points.finish();
        points.sort_unstable();
        Some(Seen::Many(points))
    }

    #[inline]
    fn point<'a>(&self, value: Outcome<'a>, heap: &'a Heap) -> Option<Point<'a>> {
        let converted = match (self.projection.text, value) {
            (Text::Converted(conversion), Ok(value))
                if value.as_str().is_some() && Class::of(value) == Class::Text =>
            {
                (conversion.apply)(value, heap)
            }
            (Text::Reversed, Ok(value)) if let Some(text) = value.as_str() => {
                let bytes = heap.copy(text.as_bytes()).ok()?;
                bytes.reverse();
                return Some(Point::text(bytes));
            }
            (_, value) => value,
        };
        converted.map_or_else(|stop| heap.catch(stop).ok().map(|_| Point::FAILED), Point::of)
    }
}

impl Seen<'_> {
    /// A copy in another heap.
    fn moved(self, heap: &Heap) -> Option<Seen<'_>> {
        let moved = |point: Point<'_>| point.moved(|bytes| Some(&*heap.copy(bytes).ok()?));
        Some(match self {
            Self::One(point) => Seen::One(moved(point)?),
            Self::Many(points) => {
                let points: Option<Vec<_>> = points.iter().copied().map(moved).collect();
                Seen::Many(heap.copy(&points?).ok()?)
            }
            Self::Unknown => Seen::Unknown,
        })
    }
}
