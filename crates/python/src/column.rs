//! Running a program over a column of JSON texts that is laid out as Arrow lays it out.

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind, Input, Program, Session};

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
pub struct Mode {
    pub boolean: bool,
    pub null_on_error: bool,
}

pub fn run(
    session: &mut Session,
    program: &Program,
    [valid, offsets, data]: [&[u8]; 3],
    mode: Mode,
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
                false => result.write_json(&mut out)?,
            }
            Ok(true)
        };
        let has_value = is_valid != 0
            && row().or_else(|error: Error| {
                if mode.null_on_error && error.kind() != interrupt::CANCELLED {
                    Ok(false)
                } else {
                    Err(error)
                }
            })?;
        out.extend((mode.boolean && !has_value).then_some('\0'));
        column.valid.push(has_value.into());
        column.offsets.extend((out.len() as u64).to_ne_bytes());
    }
    Ok(Column { data: out.into_bytes(), ..column })
}
