//! From the settings that `lib/settings.ts` has checked to a builder.

use std::time::{Duration, UNIX_EPOCH};

use jsonglot::internal::*;
use jsonglot::{Builder, Dialect, Document, Error, Limits};
use jsonglot_value::{Heap, Style, Value};

use crate::error::refused;
use crate::module::is_drop_in;
use crate::{abi, function, outbox};

/// A part of a request. What is left out reads as empty.
#[derive(Clone, Copy)]
pub struct Part<'a>(pub Value<'a>, pub &'a Heap);

impl<'a> Part<'a> {
    pub fn get(self, key: &str) -> Self {
        Self(self.0.as_object().and_then(|object| object.get(key)).unwrap_or(Value::ABSENT), self.1)
    }

    pub fn text(self) -> &'a str {
        self.0.as_str().unwrap_or_default()
    }

    pub fn count(self) -> usize {
        self.0.as_f64().unwrap_or_default() as usize
    }

    pub fn json(self) -> Result<String, Error> {
        self.1.json(self.0, &Style::COMPACT).map_err(refused(self.1))
    }

    /// A program's text, given as that or as the data that it spells.
    pub fn source(self) -> Result<String, Error> {
        self.0.as_str().map_or_else(|| self.json(), |text| Ok(text.into()))
    }

    pub fn is_true(self) -> bool {
        self.0.as_bool() == Some(true)
    }

    pub fn items(self) -> impl Iterator<Item = Self> {
        self.0.as_array().unwrap_or_default().iter().map(move |&item| Self(item, self.1))
    }

    pub fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.0.as_object().into_iter().flat_map(|it| it.iter()).map(move |(key, it)| (key, Self(it, self.1)))
    }

    pub fn document(self) -> Result<Document, Error> {
        Document::copy(self.0, self.1).map_err(refused(self.1))
    }
}

/// The time limit is not among them: there is no clock here, so JavaScript cancels a run that is late.
fn limits(given: Part<'_>) -> Limits {
    given.members().fold(Limits::default(), |limits, (name, most)| match (name, most.0.as_f64()) {
        ("steps", Some(most)) => limits.steps(most as u64),
        ("memory", Some(most)) => limits.memory(most as usize),
        ("depth", Some(most)) => limits.depth(most as usize),
        ("calls", Some(most)) => limits.calls(most as usize),
        _ => limits,
    })
}

/// What adds the settings to a builder of any dialect.
pub fn configure(settings: Part<'_>) -> Result<impl Fn(Builder) -> Builder, Error> {
    let documents = |key| settings.get(key).items().map(Part::document).collect::<Result<Vec<_>, _>>();
    let (samples, schemas) = (documents("samples")?, documents("schemas")?);
    let variables = settings.get("variables").members().map(|(name, value)| Ok((name, value.document()?)));
    let variables = variables.collect::<Result<Vec<_>, Error>>()?;
    let owner = settings.get("owner").0.as_f64().unwrap_or_default();
    let absent = Part(Value::ABSENT, settings.1).document()?;
    Ok(move |builder: Builder| {
        let mut builder = builder
            .limits(limits(settings.get("limits")))
            .strict(settings.get("strict").is_true())
            .open(settings.get("isOpen").is_true())
            .clock(|| UNIX_EPOCH + Duration::from_millis(abi::now() as u64))
            .random(|| abi::random_number());
        if !is_drop_in() {
            builder = samples.iter().fold(builder, Builder::sample);
            builder = schemas.iter().fold(builder, Builder::schema);
        }
        for (name, value) in settings.get("options").members() {
            builder = builder.option(name, value.text());
        }
        for (name, value) in &variables {
            builder = builder.document_variable(name, value);
        }
        // These have no value until a run gives them one.
        for name in settings.get("declared").items() {
            builder = builder.document_variable(name.text(), &absent);
        }
        for name in settings.get("exclude").items() {
            builder = builder.exclude(name.text());
        }
        for (number, function) in settings.get("functions").items().enumerate() {
            let leaf = function::leaf(function.get("name").text(), owner, number, builder.frontend());
            builder = builder.leaf(leaf, function.get("hasContext").is_true());
        }
        if settings.get("logs").is_true() {
            builder = builder.log(move |value| {
                outbox::json(&value.to_string());
                abi::log_value(owner);
            });
        }
        builder
    })
}

/// The dialect that the settings name, or else that the source is in. Text that several dialects parse is JSONata.
pub fn dialect(
    settings: Part<'_>,
    source: &str,
    configure: impl Fn(Builder) -> Builder,
) -> Result<Dialect, Error> {
    match settings.get("dialect").0.as_str() {
        Some(id) => id.parse(),
        None => Dialect::detect_with(source, |dialect| configure(dialect.builder())).or_else(|doubt| {
            let has_options = settings.get("options").members().next().is_some();
            let may_be = doubt.kind() == jsonglot::ErrorKind::Usage && doubt.message().contains("jsonata");
            if may_be && !has_options { Ok(Dialect::Jsonata) } else { Err(doubt) }
        }),
    }
}
