//! Comparing a whole program with its translation, on inputs of the shape that it reads.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fastrand::Rng;
use jsonglot_ir::{Form, Leaf};
use jsonglot_value::{Constant, Demand, Heap, Member, Outcome, Value};

use super::Translator;
use super::runner::show;
use super::samples::{ALL, Classes, ORDINARY, describe};
use crate::internal::*;
use crate::{Builder, Error};

const INPUTS: usize = 600;

/// A number that equal values share, in every process.
pub fn digest(values: &[Value<'_>]) -> usize {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(describe(Value::array(values))) as usize
}

/// The builder with small limits, and with functions that give some sample in the place of the host's own,
/// which may have effects.
pub fn with_stand_ins(original: &Builder) -> Builder {
    let stand_in = |function: &Leaf| {
        Leaf::closure(function.name().to_owned(), false, |operands, host| {
            host.heap()
                .adopt(ALL[digest(operands) % ORDINARY].value.as_ref().map_or(Value::NULL, Constant::get))
        })
    };
    let builder = original
        .clone()
        .limits(original.current_limits().at_most(20_000_000, 256 << 20))
        .strict(false)
        .log(|_| {});
    original.library().functions.iter().map(stand_in).fold(builder, Builder::leaf)
}

/// A caveat, if the programs differ on some input.
pub fn programs(
    translator: &Translator<'_>,
    translated: &crate::Program,
    form: &Form,
) -> Result<Option<Error>, Error> {
    let original = translator.builder.compile(translator.program.source())?;
    let json = ALL.iter().filter(|sample| sample.class.meets(Classes::JSON));
    let mut generator = Generator {
        rng: Rng::with_seed(0),
        samples: json.filter_map(|sample| sample.value.as_ref()).map(Constant::get).collect(),
        literals: Vec::new(),
        keys: original
            .source()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect(),
    };
    generator.collect_literals(form);
    for trial in 0..if original.reads().is_empty() { 2 * generator.samples.len() } else { INPUTS } {
        let heap = Heap::default();
        let input = if trial == 0 {
            Value::ABSENT
        } else {
            generator.value(original.demand(), &heap).unwrap_or(Value::NULL)
        };
        let [ours, theirs] =
            [&original, translated].map(|program| show(&translator.runner.run(program, input)));
        if ours != theirs {
            let on =
                if trial == 0 { "no input".into() } else { format!("the input {:.200}", describe(input)) };
            let message = format!(
                "the program as a whole, on {on}: {ours:.100} here, {theirs:.100} in {}",
                translator.target
            );
            return Ok(Some(translator.error(form.span, message)));
        }
    }
    Ok(None)
}

struct Generator<'f> {
    rng: Rng,
    samples: Vec<Value<'f>>,
    /// The program's own, which its tests tend to be about.
    literals: Vec<Value<'f>>,
    /// The words of the source, any of which may be a key that it reads in some roundabout way.
    keys: Vec<&'f str>,
}

impl<'f> Generator<'f> {
    fn collect_literals(&mut self, form: &'f Form) {
        let literal = form.literal().filter(|literal| !literal.is_absent());
        self.literals.extend(literal.iter().chain(literal.and_then(Value::as_array).unwrap_or_default()));
        form.operands.iter().for_each(|operand| self.collect_literals(operand));
    }

    fn value<'a>(&mut self, demand: &Demand, heap: &'a Heap) -> Outcome<'a> {
        let (count, shape) = (self.rng.usize(..4), self.rng.u8(..8));
        match (shape, &demand.items) {
            (0, _) if demand.spreads => heap.collect((0..count).map(|_| self.value(demand, heap))),
            (1.., Some(items)) => heap.collect((0..count).map(|_| self.value(items, heap))),
            (1.., None) if !demand.fields().is_empty() => {
                let mut members = Vec::new();
                for field in demand.fields() {
                    if self.rng.u8(..8) > 0 {
                        members.push(Member::new(
                            heap.str(field.name.as_str())?,
                            self.value(&field.demand, heap)?,
                        ));
                    }
                }
                heap.object(&members)
            }
            (3, None) => heap.collect((0..count).map(|_| self.value(&Demand::SURFACE, heap))),
            (1..3, None) if !self.keys.is_empty() => {
                let keys: Vec<_> = (0..count).map(|_| self.keys[self.rng.usize(..self.keys.len())]).collect();
                let member = |key| Ok(Member::new(heap.str(key)?, self.value(&Demand::SURFACE, heap)?));
                heap.object(&keys.into_iter().map(member).collect::<Result<Vec<_>, _>>()?)
            }
            _ => {
                let pool = if shape.is_multiple_of(2) || self.literals.is_empty() {
                    &self.samples
                } else {
                    &self.literals
                };
                heap.adopt(pool[self.rng.usize(..pool.len())])
            }
        }
    }
}
