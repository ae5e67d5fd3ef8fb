//! Paths that a program reads and that no sample input has, which are usually misspelt.

use std::collections::BTreeMap;
use std::sync::Arc;

use jsonglot_ir::{Error, ErrorKind, Span, Step, nearest};
use jsonglot_value::{Demand, Value, View};

use super::demand::DEEPEST;
use super::reads::named_fields;

/// The keys that some values have between them, at every level.
#[derive(Clone, Default)]
pub struct Sample {
    members: BTreeMap<String, Sample>,
    items: Option<Box<Sample>>,
    is_text: bool,
}

impl Sample {
    pub fn add(&mut self, value: Value<'_>, depth: usize) {
        match value.view() {
            _ if depth > DEEPEST => {}
            View::Object(object) => object
                .iter()
                .for_each(|(key, value)| self.members.entry(key.into()).or_default().add(value, depth + 1)),
            View::Array(items) => {
                let sample = self.items.get_or_insert_default();
                items.iter().for_each(|&item| sample.add(item, depth + 1));
            }
            View::Text(_) => self.is_text = true,
            _ => {}
        }
    }

    /// A warning for each path of a demand that leaves the sample.
    pub fn warnings(&self, demand: &Demand, source: &Arc<str>) -> Vec<Error> {
        let mut warnings = Vec::new();
        compare(vec![self], demand, "", &mut |warning, span| warnings.push(warning.at(source, span)));
        warnings
    }
}

fn compare(mut samples: Vec<&Sample>, demand: &Demand, path: &str, warn: &mut impl FnMut(Error, Span)) {
    let mut next = 0;
    while demand.spreads && next < samples.len() {
        samples.extend(samples[next].items.as_deref());
        next += 1;
    }
    for field in named_fields(demand) {
        let name = field.name.as_str();
        let with = |key| format!("{path}{}", Step::key(key));
        let inner: Vec<_> = samples.iter().filter_map(|sample| sample.members.get(name)).collect();
        if !inner.is_empty() {
            compare(inner, &field.demand, &with(name), warn);
        } else if name != "length" || !samples.iter().any(|sample| sample.is_text || sample.items.is_some()) {
            let onward =
                std::iter::successors(field.demand.fields().first(), |field| field.demand.fields().first());
            let rest: String = onward.map(|field| Step::key(field.name.as_str()).to_string()).collect();
            let whole = |key| format!("{}{rest}", with(key).trim_start_matches('.'));
            let near =
                nearest(name, samples.iter().flat_map(|sample| sample.members.keys()).map(String::as_str));
            let warning = Error::new(ErrorKind::Program, format!("no sample has `{}`", whole(name)));
            let span = Span::new(field.asked_at.start, field.asked_at.end);
            warn(warning.with_help(near.map(|near| format!("did you mean `{}`?", whole(near)))), span);
        }
    }
    let items = samples.iter().filter_map(|sample| sample.items.as_deref());
    let members =
        samples.iter().filter(|_| demand.members.is_some()).flat_map(|sample| sample.members.values());
    if let Some(each) = demand.items.as_ref().or(demand.members.as_ref()) {
        compare(
            items.chain(members).collect(),
            each,
            &format!("{path}{}", if demand.items.is_some() { "[*]" } else { ".*" }),
            warn,
        );
    }
}
