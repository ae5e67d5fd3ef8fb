//! Translations that are made for inputs of a shape, and inputs of that shape to hold them to.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::Result;
use fastrand::Rng;
use jsonglot::internal::cases::{Answer, Case};
use jsonglot::internal::*;
use jsonglot::{Dialect, Document, Input, Layout, Program, Translation};
use jsonglot_ir::facts::{Class, Classes, Shape};
use serde_json::{Value, json};

use crate::differential::{self, any_json, pick, record};
use crate::{idioms, node, sql};

/// A case's program, compiled with these inputs as its sample.
pub fn sampled<'t>(case: &Case, sample: impl IntoIterator<Item = &'t str>) -> Option<Program> {
    let documents = sample.into_iter().filter_map(|text| Document::parse(text).ok());
    documents.fold(case.builder(), |builder, input| builder.sample(&input)).compile(&case.source).ok()
}

/// Makes values of a shape, with the words and numbers of a program among them.
struct Generator<'r> {
    rng: &'r mut Rng,
    words: Vec<String>,
}

impl Generator<'_> {
    fn value(&mut self, shape: &Shape, depth: usize) -> Option<Value> {
        let classes = if depth > 5 && shape.classes.meets(Classes::SCALAR) {
            shape.classes - Classes::CONTAINER
        } else {
            shape.classes
        };
        let classes =
            if shape.item(0).classes.meets(Class::Absent) { classes } else { classes - Class::EmptyArray };
        let word = self.rng.choice(&self.words).filter(|_| self.rng.bool()).cloned();
        let number = word
            .as_ref()
            .and_then(|word| word.parse::<i32>().ok())
            // Whether arithmetic can pass 2^53 is judged by the sizes in the sample.
            .filter(|&it| it < 10_000 || f64::from(it) < shape.largest || classes.meets(Class::Huge))
            .map(|it| i64::from(it) + self.rng.i64(-1..=1));
        Some(match self.rng.choice(classes.iter().collect::<Vec<_>>())? {
            Class::Absent => return None,
            class @ (Class::False | Class::True) => json!(class == Class::True),
            Class::Zero => pick(self.rng, &["0", "0", "-0.0"]).parse().ok()?,
            Class::Integer if shape.largest >= 1.0 && self.rng.u8(..4) == 0 => json!(shape.largest as i64),
            Class::Integer => {
                json!(number.filter(|it| *it != 0).unwrap_or(pick(self.rng, &[1, 2, 3, -1, -7, 18, 1000])))
            }
            Class::Fraction => json!(pick(self.rng, &[0.5, -2.5, 0.1, 1.0 / 3.0, 17.999, 1e-7])),
            Class::Huge => pick(
                self.rng,
                &["9007199254740993", "9007199254740992", "18446744073709551615", "-1e300", "1e21"],
            )
            .parse()
            .ok()?,
            Class::EmptyText => json!(""),
            Class::Text => json!(word.as_deref().unwrap_or(pick(
                self.rng,
                &["a", "0", "1", " 2 ", "true", "Ab c", "a,b", "é😀", "\u{ffff}", "2024-01-01T00:00:00Z"]
            ))),
            Class::EmptyArray => json!([]),
            Class::Array => {
                let least =
                    (0..).take_while(|&at| !shape.item(at).classes.meets(Class::Absent)).count().max(1);
                (0..least + self.rng.usize(..3))
                    .filter_map(|_| self.value(&shape.items(), depth + 1))
                    .collect()
            }
            Class::EmptyObject => json!({}),
            Class::Object => {
                let mut keys: Vec<String> = shape.fields().map(|(key, _)| key.into()).collect();
                keys.extend((0..3).filter_map(|_| self.rng.choice(&self.words)).cloned());
                self.rng.shuffle(&mut keys);
                let members = keys
                    .into_iter()
                    .filter_map(|key| Some((self.value(&shape.member(&key), depth + 1)?, key)));
                let object: serde_json::Map<_, _> = members.map(|(value, key)| (key, value)).collect();
                Value::Object(object)
            }
            _ => Value::Null,
        })
    }
}

/// Leaves out some members of a value, at any depth, or else makes them null.
fn spoil(value: &mut Value, removes: bool, rng: &mut Rng) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| spoil(item, removes, rng)),
        Value::Object(members) => members.retain(|_, member| {
            spoil(member, removes, rng);
            let is_spoilt = rng.u8(..3) == 0;
            if is_spoilt {
                *member = Value::Null;
            }
            !(is_spoilt && removes)
        }),
        _ => {}
    }
}

/// What holding exact translations to generated inputs found.
#[derive(Default)]
pub struct Trials {
    /// How many translations were exact.
    pub exact: usize,
    /// How many times one was run beside its original.
    pub runs: usize,
    /// Each that gave another answer.
    pub failures: Vec<String>,
}

impl Trials {
    /// Translates a case's program plainly, with guards, and for several samples: its input alone, and beside another
    /// value or a copy with members left out or null. Each exact translation runs on its sample, and on so many inputs
    /// of its shape.
    pub fn add(&mut self, case: &Case, inputs: usize, rng: &mut Rng) {
        let (own, others) = (
            case.inputs.first().cloned().unwrap_or_else(|| record(rng)),
            [record(rng), any_json(rng, 2), "{}".into()],
        );
        let [lacking, nulled] = [true, false].map(|removes| {
            let mut value = own.parse().unwrap_or_default();
            spoil(&mut value, removes, rng);
            value.to_string()
        });
        let beside = [&others[rng.usize(..3)], &lacking, &nulled].map(|other| vec![&*own, other]);
        let samples = [vec![], vec![&*own], vec![&*lacking]].into_iter().chain(beside);
        let words =
            case.source.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let mut generator = Generator { words: words.take(200).map(Into::into).collect(), rng };
        for sample in samples {
            let Some(program) = sampled(case, sample.iter().copied()) else { continue };
            let given = if sample.is_empty() { vec![&*own, &lacking, &nulled] } else { sample };
            let shape = program.builder().shape().cloned();
            let values = (0..inputs)
                .filter_map(|_| generator.value(shape.as_ref().unwrap_or(&Shape::json(Classes::JSON)), 0));
            let texts: Vec<_> =
                values.map(|value| value.to_string()).chain(given.into_iter().map(Into::into)).collect();
            for &target in Dialect::ALL.iter().filter(|&&target| target != case.dialect) {
                let plain = shape.is_none().then(|| target.translate(&program));
                let translations =
                    plain.into_iter().chain([target.translate_guarded(&program, &Layout::default())]);
                translations
                    .flatten()
                    .filter(Translation::is_exact)
                    .for_each(|it| self.hold(&program, &it, target, &texts));
            }
        }
    }

    fn hold(&mut self, original: &Program, translation: &Translation, target: Dialect, inputs: &[String]) {
        let translated = translation.compile();
        let difference = inputs.iter().find_map(|text| {
            let answer = |program| Answer::of(program, &[Input::Text(text)]);
            let (ours, theirs) = (answer(original), translated.as_ref().map(answer));
            (!theirs.as_ref().is_ok_and(|theirs| ours.agrees(theirs)))
                .then(|| format!("on {text:.300}\n  {ours} but {theirs:?}"))
        });
        (self.exact, self.runs) = (self.exact + 1, self.runs + inputs.len());
        let (source, text) = (original.source(), translation.source());
        self.failures.extend(
            difference
                .map(|difference| format!("{source:.300}\n  in {target}: {text:.400}\n  {difference:.500}")),
        );
    }

    /// Tries so many generated programs for each reference, and as many [`idioms`] and conditions.
    pub fn of_generated(seed: u64, programs: usize, inputs: usize) -> Self {
        let (mut trials, rng) = (Self::default(), &mut Rng::with_seed(seed));
        differential::references()
            .flat_map(|it| it.cases(seed, programs))
            .for_each(|case| trials.add(&case, inputs, rng));
        (0..programs).for_each(|_| trials.add(&idioms::case(rng), inputs, rng));
        (0..programs).for_each(|turn| trials.add(&sql::condition(rng, turn), inputs, rng));
        trials
    }
}

/// Translates each program of some cases with all of its inputs as the sample, and runs the exact translations here
/// and on a reference. It gives a summary, and those that give another answer.
pub fn with_own_inputs<'c>(
    cases: impl Iterator<Item = &'c Case>,
    target: Dialect,
    engine: &str,
) -> Result<(String, Vec<String>)> {
    let mut programs = BTreeMap::<_, Vec<&Case>>::new();
    for case in cases.filter(|case| case.dialect != target && case.inputs.len() == 1) {
        programs.entry((case.dialect, &case.source, &case.options)).or_default().push(case);
    }
    let (mut counts, mut trials, mut reasons) =
        (BTreeMap::<_, [usize; 3]>::new(), Vec::new(), BTreeMap::<_, usize>::new());
    for cases in programs.values() {
        let Some(program) = sampled(cases[0], cases.iter().map(|case| &*case.inputs[0])) else { continue };
        let translation = target.translate(&program);
        let reason = translation.as_ref().map_or_else(Some, |it| it.caveats().first());
        reason.into_iter().for_each(|reason| {
            *reasons.entry(format!("{}: {:.110}", cases[0].dialect, reason.message())).or_default() += 1
        });
        counts.entry(cases[0].dialect).or_default()
            [translation.as_ref().map_or(2, |it| usize::from(!it.is_exact()))] += 1;
        if let Some(translation) = translation.ok().filter(Translation::is_exact) {
            let translated = translation.compile()?;
            let answers = |input: &str| {
                [&program, &translated].map(|program| Answer::of(program, &[Input::Text(input)]))
            };
            trials.extend(
                cases.iter().map(|case| (*case, translation.source().to_owned(), answers(&case.inputs[0]))),
            );
        }
    }
    let theirs =
        node::answers(engine, &[], trials.iter().map(|(case, text, _)| (&**text, Some(&*case.inputs[0]))))?;
    // The references read every number as a double.
    let agrees_there = |ours: &Answer, there: &Answer| ours.agrees(there) || ours.admits(there, false);
    let misses = trials
        .iter()
        .zip(theirs)
        .filter(|((.., [ours, here]), there)| !ours.agrees(here) || !agrees_there(ours, there));
    let misses = misses.map(|((case, text, [ours, here]), there)| {
        format!("{}: {text:.300}\n  {ours} but {here} here and {there} on {engine}", case.name)
    });
    let mut summary = String::new();
    for (dialect, [exact, caveats, refused]) in counts {
        writeln!(
            summary,
            "{dialect} into {target}: {exact} exact, {caveats} with caveats, {refused} refused"
        )?;
    }
    let mut reasons: Vec<_> = reasons.into_iter().collect();
    reasons.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    reasons.iter().take(12).try_for_each(|(reason, count)| writeln!(summary, "  {count:>5} {reason}"))?;
    let misses: Vec<_> = misses.collect();
    writeln!(
        summary,
        "{} runs of exact translations on {engine}, {} with another answer",
        trials.len(),
        misses.len()
    )?;
    Ok((summary, misses))
}
