//! Dates, times and the functions that take a picture.

use std::time::UNIX_EPOCH;

use jsonglot_ir::Host;
use jsonglot_value::{Object, Outcome, Value};

use super::{Arguments, Definition, hosted, pure};
use crate::picture::{self, DatePicture, IntegerPicture};

pub(super) const FUNCTIONS: &[Definition] = &[
    pure("$formatNumber", "<n-so?:s>", 3, |it| {
        let options = it.get(2).as_object().unwrap_or(Object::EMPTY);
        it.heap.text(&picture::format_number(
            it.float(0),
            it.text(1).unwrap_or_default(),
            options,
            it.edition,
            it.heap,
        )?)
    }),
    pure("$formatInteger", "<n-s:s>", 2, |it| {
        it.heap.text(&integer_picture(it)?.write(it.float(0), it.heap)?)
    }),
    pure("$parseInteger", "<s-s:n>", 2, |it| {
        Ok(integer_picture(it)?.read(it.subject()?, it.heap)?.unwrap_or(f64::NAN).into())
    }),
    hosted("$millis", "<:n>", 0, |_, host| Ok(now(host).into())).taking_absent(),
    hosted("$now", "<s?s?:s>", 2, |it, host| write_date(now(host), it.text(0), it.get(1), it))
        .taking_absent(),
    pure("$fromMillis", "<n-s?s?:s>", 3, |it| write_date(it.float(0), it.text(1), it.get(2), it)),
    hosted("$toMillis", "<s-s?:n>", 2, |it, host| match it.text(1) {
        Some(picture) => {
            let read =
                DatePicture::parse(picture, it.edition, it.heap)?.read(it.subject()?, now(host), it.heap)?;
            Ok(read.map_or(Value::ABSENT, Value::float))
        }
        None => picture::read_iso(it.subject()?)
            .map(Value::float)
            .ok_or_else(|| it.heap.raise("D3110", format!("{} is not an ISO 8601 timestamp", it.get(0)))),
    }),
];

fn integer_picture(arguments: Arguments<'_, '_>) -> Result<IntegerPicture, jsonglot_value::Stop> {
    IntegerPicture::parse(arguments.text(1).unwrap_or_default(), arguments.edition, arguments.heap)
}

fn now(host: &mut dyn Host<'_>) -> f64 {
    let since = host.now().duration_since(UNIX_EPOCH);
    since.map_or_else(|before| -(before.duration().as_millis() as f64), |after| after.as_millis() as f64)
}

fn write_date<'a>(
    millis: f64,
    picture: Option<&str>,
    zone: Value<'a>,
    arguments: Arguments<'_, 'a>,
) -> Outcome<'a> {
    let Arguments { heap, edition, .. } = arguments;
    let offset = zone.as_str().map_or(Some(0), picture::offset_minutes);
    let offset =
        offset.ok_or_else(|| heap.fail(format!("a time zone is written as \"+0530\", not {zone}")))?;
    heap.text(
        &DatePicture::parse(picture.unwrap_or(picture::ISO), edition, heap)?.write(millis, offset, heap)?,
    )
}
