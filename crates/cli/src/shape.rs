//! The flags that say what a program's input looks like.

use std::path::PathBuf;

use jsonglot::{Builder, Document, Limits};

use crate::args::Items;
use crate::failure::{Failure, Outcome};
use crate::input;

#[derive(clap::Args, Default)]
pub struct ShapeArgs {
    /// Take the input to be like the records of this file: the same kinds of value at each path
    #[arg(long, value_name = "INPUT")]
    sample: Vec<PathBuf>,
    /// Take the input to follow this JSON Schema
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    #[command(flatten)]
    pub items: Items,
}

impl ShapeArgs {
    pub fn is_given(&self) -> bool {
        !self.sample.is_empty() || self.schema.is_some()
    }

    /// The builder, told of the schema and of each sample.
    pub fn apply(&self, mut builder: Builder, limits: &Limits) -> Outcome<Builder> {
        if let Some(path) = &self.schema {
            builder = builder.schema(&input::document(path, limits)?.1);
        }
        let (mut builder, mut count) = (Some(builder), 0);
        if !self.sample.is_empty() {
            input::for_each(self.sample.clone(), &self.items, limits, |text, place| {
                let sample = Document::parse_within(text, limits)
                    .map_err(|error| Failure::run(&error, "", Some(&place())))?;
                (builder, count) = (builder.take().map(|builder| builder.sample(&sample)), count + 1);
                Ok(())
            })?;
            if count == 0 {
                crate::failure::warn("the sample has no records, and so says nothing of the input");
            }
        }
        builder.ok_or_else(|| Failure::usage("the sample could not be read"))
    }
}
