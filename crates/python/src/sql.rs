//! SQL filters. `python/jsonglot/_sql.py` is the other half.

use jsonglot::sql::Table;
use pyo3::prelude::*;

use crate::program::Program;
use crate::raise;

/// A program's filter as JSON, and its caveats. `table` is a mapping as JSON if `is_mapping`, or else a column's name.
#[pyfunction]
pub fn sql_filter(
    program: &Program,
    to: &str,
    table: &str,
    is_mapping: bool,
    partial: bool,
    inline: bool,
) -> PyResult<(String, Vec<String>)> {
    let described = if is_mapping { Table::columns } else { Table::json };
    let table = to.parse().and_then(|engine| described(engine, table)).map_err(raise)?;
    let filter = table.partial(partial).inline(inline).filter(&program.program).map_err(raise)?;
    Ok((filter.to_json().to_string(), filter.caveats().iter().map(ToString::to_string).collect()))
}
