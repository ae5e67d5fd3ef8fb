//! What the tests of rules are about: a value that is taken from an event once, for all the rules that test it.

use std::hash::Hash;
use std::ptr;
use std::sync::Arc;

use hashbrown::HashMap;
use jsonglot_eval::{Root, Run, Services, compile};
use jsonglot_ir::facts::{Class, Conversion};
use jsonglot_ir::{Expr, Local, Lookup, Node, Step};
use jsonglot_value::{Heap, Limits, List, Outcome, Stop, Value};
use slab::Slab;

use crate::analyse::Fingerprint;
use crate::point::Point;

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
    /// What turns a string that is not empty into a number first, as a loose comparison does.
    pub conversion: Option<&'static Conversion>,
}

impl Projection {
    /// What identifies the subject that it makes of a source.
    pub fn key(&self, source: &Source) -> Vec<u8> {
        let mut key = Fingerprint::default();
        (&source.key, self.conversion.map(ptr::from_ref), self.items.is_some()).hash(&mut key);
        self.items.iter().for_each(|Path(steps, lookup)| key.path(steps, lookup));
        key.bytes
    }
}

enum Reader {
    Path(Path),
    Code(Root),
}

pub struct Subject {
    reader: Reader,
    projection: Projection,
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
    pub fn acquire(&mut self, source: &Source, projection: &Projection) -> u32 {
        let key: Arc<[u8]> = projection.key(source).into();
        let number = *self.by_key.entry(key.clone()).or_insert_with(|| {
            let reader = match &source.expr.node {
                Node::Path(base, steps, lookup) if matches!(base.node, Node::Local(Local::INPUT)) => {
                    Reader::Path(Path(steps[..].into(), lookup))
                }
                _ => Reader::Code(compile(&source.expr, [Local::INPUT], false)),
            };
            self.all.insert(Subject { reader, projection: projection.clone(), key, users: 0 }) as u32
        });
        self.all[number as usize].users += 1;
        number
    }

    #[cfg(test)]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty() && self.by_key.is_empty()
    }

    pub fn release(&mut self, number: u32) {
        self.all[number as usize].users -= 1;
        if self.all[number as usize].users == 0 {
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
        let (Subject { reader, projection, .. }, event) = (&self.subjects.all[number as usize], self.event);
        let Scratch { places, heap: spare, services } = &mut *self.scratch;
        let seen = match reader {
            Reader::Path(path) => projection.apply(path.follow(event, self.heap), self.heap),
            Reader::Code(root) => {
                spare.start(&Limits::default().steps(STEPS).memory(BYTES));
                if self.heap.has_verbatim() {
                    spare.expect_verbatim();
                }
                let value = Run::new(spare, root.slots, services).and_then(|mut run| {
                    run.set(0, event);
                    root.code.eval(&mut run)
                });
                projection.apply(value, spare).and_then(|seen| seen.moved(self.heap))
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

impl Projection {
    #[inline]
    fn apply<'a>(&self, value: Outcome<'a>, heap: &'a Heap) -> Option<Seen<'a>> {
        match (&self.items, value) {
            (Some(path), Ok(value)) => {
                let items = value.as_array().or(value.is_nullish().then_some(&[]))?;
                let mut points = heap.list(items.len()).ok()?;
                for &item in items {
                    points.push(self.point(path.follow(item, heap), heap)?).ok()?;
                }
                let points = points.finish();
                points.sort_unstable();
                Some(Seen::Many(points))
            }
            (_, value) => self.point(value, heap).map(Seen::One),
        }
    }

    #[inline]
    fn point<'a>(&self, value: Outcome<'a>, heap: &'a Heap) -> Option<Point<'a>> {
        let converted = value.and_then(|value| match self.conversion {
            Some(conversion) if value.as_str().is_some() && Class::of(value) == Class::Text => {
                (conversion.apply)(value, heap)
            }
            _ => Ok(value),
        });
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
