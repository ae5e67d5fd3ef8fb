//! Running a program over a column of JSON texts that is laid out as Arrow lays it out.

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Input, Program, Session};
use jsonglot_value::{Heap, Member, Outcome, Style, Value, View};

use crate::interrupt;

/// A column's buffers.
#[derive(Default)]
pub struct Column {
    /// A byte for each row, set if the row is not null.
    pub valid: Vec<u8>,
    /// Where each row starts in the data and where the last ends, as native 64-bit integers.
    pub offsets: Vec<u8>,
    /// The rows' texts, or for booleans a byte for each row.
    pub data: Vec<u8>,
}

/// What the results are, and what a bad row does.
#[derive(Clone, Copy)]
pub struct Mode<'t> {
    pub boolean: bool,
    pub null_on_error: bool,
    /// The type that Spark will read each result as, in Spark's JSON form, or else null.
    pub spark_type: &'t serde_json::Value,
}

pub fn run(
    session: &mut Session,
    program: &Program,
    [valid, offsets, data]: [&[u8]; 3],
    mode: Mode<'_>,
) -> Result<Column, Error> {
    let offsets: Vec<_> =
        offsets.as_chunks().0.iter().map(|&offset| u64::from_ne_bytes(offset) as usize).collect();
    let (mut column, mut out) = (Column::default(), String::new());
    column.offsets.extend(0u64.to_ne_bytes());
    for (position, (&is_valid, bounds)) in valid.iter().zip(offsets.windows(2)).enumerate() {
        interrupt::check_row(position)?;
        let mut row = || {
            let text = data.get(bounds[0]..bounds[1]).and_then(|text| str::from_utf8(text).ok());
            let result = session.run(
                program,
                Input::Text(text.ok_or_else(|| Error::new(ErrorKind::Input, "a row is not UTF-8"))?),
            )?;
            match mode.boolean {
                _ if result.is_absent() || (mode.boolean && result.is_null()) => return Ok(false),
                true => out.push(if result.is_truthy()? { '\x01' } else { '\0' }),
                false if mode.spark_type.is_null() => result.write_json(&mut out)?,
                false => result.convert(|value, heap| {
                    heap.write(with_strings(value, mode.spark_type, heap)?, &Style::COMPACT, &mut out)
                })?,
            }
            Ok(true)
        };
        let has_value = is_valid != 0
            && row().or_else(|error: Error| {
                if mode.null_on_error && !interrupt::is_stopping(&error) { Ok(false) } else { Err(error) }
            })?;
        out.extend((mode.boolean && !has_value).then_some('\0'));
        column.valid.push(has_value.into());
        column.offsets.extend((out.len() as u64).to_ne_bytes());
    }
    Ok(Column { data: out.into_bytes(), ..column })
}

/// The value with JSON text wherever the type has a string and the value has none. Spark would write that text itself,
/// and in its own way: `12345678.5` as `1.23456785E7`.
fn with_strings<'a>(value: Value<'a>, spark_type: &serde_json::Value, heap: &'a Heap) -> Outcome<'a> {
    match value.view() {
        View::Absent | View::Null | View::Text(_) => Ok(value),
        _ if spark_type == "string" => match heap.json(value, &Style::COMPACT)?.as_str() {
            "null" => Ok(Value::NULL),
            text => heap.text(text),
        },
        View::Array(items) if spark_type["type"] == "array" => {
            heap.collect(items.iter().map(|&item| with_strings(item, &spark_type["elementType"], heap)))
        }
        View::Object(object) if spark_type.is_object() => {
            let fields = spark_type["fields"].as_array().map_or(&[][..], Vec::as_slice);
            let member = |&Member { key, value }: &Member<'a>| {
                let field = fields.iter().find(|field| field["name"] == key.as_str());
                let its_type = field.map_or(&spark_type["valueType"], |field| &field["type"]);
                Ok(Member { key, value: with_strings(value, its_type, heap)? })
            };
            heap.object(&object.members().iter().map(member).collect::<Result<Vec<_>, _>>()?)
        }
        _ => Ok(value),
    }
}
