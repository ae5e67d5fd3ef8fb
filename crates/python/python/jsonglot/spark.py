"""Programs as Spark functions over a column of JSON text. This needs the `spark` extra.

From Spark 4.1, rows go to the engine and back as Arrow buffers, so no Python object is made for a row.
Earlier releases pass them through pandas.
"""

import functools
import pickle
import re
from collections.abc import Callable
from typing import Any, Literal, cast

import pandas as pd
import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import Column, functions
from pyspark.sql.types import DataType, StructField, StructType

from . import Program

__all__ = ["udf"]

# Spark's types that JSON can fill, and whose names are one word.
_SIMPLE_TYPES = re.compile(
    "string|double|float|real|decimal|numeric|bigint|long|int|integer|smallint|short|tinyint|byte"
    "|boolean|binary|date|timestamp|timestamp_ntz|variant",
    re.IGNORECASE,
)


def udf(
    program: Program,
    returns: str | DataType = "json",
    on_error: Literal["fail", "null"] = "fail",
) -> Callable[[Column | str], Column]:
    """A function from a column of JSON text to the program's results.

    `returns` is the type of the results:

    - `"json"`: their JSON text;
    - `"boolean"`: whether the dialect counts them as true;
    - `"string"`, `"number"` (a double), or any Spark type or schema, as a `DataType` or in DDL.

    A null row, and a result without a value, give null; so does a null result, except as JSON.
    A row that is not JSON, on which the program fails, or whose result does not fit the type stops the job.
    With `on_error="null"` it gives null.
    """
    if on_error not in ("fail", "null"):
        raise ValueError('`on_error` is "fail" or "null"')
    pickled: bytes = cast(Any, cloudpickle).dumps(program)
    if returns in ("json", "boolean"):
        return _untyped_udf(pickled, returns == "boolean", on_error == "null", None)
    is_ddl = isinstance(returns, str) and (not returns.isidentifier() or _SIMPLE_TYPES.fullmatch(returns))
    if not (is_ddl or returns == "number" or isinstance(returns, DataType)):
        raise ValueError('`returns` is "json", "boolean", "string", "number", or a Spark type or schema')

    def typed(texts: Column | str) -> Column:
        # Spark parses DDL for a function's type, once there is a session.
        wanted = "double" if returns == "number" else returns
        result = functions.udf(lambda text: text, wanted, useArrow=False).returnType
        run = _untyped_udf(pickled, False, on_error == "null", result.jsonValue())
        # `from_json` reads only containers, so each result is wrapped in an object.
        wrapped = functions.concat(functions.lit('{"result":'), run(texts), functions.lit("}"))
        # Without the second option, the string "NaN" passes for a number.
        options = {
            "mode": "PERMISSIVE" if on_error == "null" else "FAILFAST",
            "allowNonNumericNumbers": "false",
        }
        schema = StructType([StructField("result", result)])
        return functions.from_json(wrapped, schema, options).getField("result").alias("jsonglot")

    return typed


def _untyped_udf(
    pickled: bytes, boolean: bool, null_on_error: bool, spark_type: Any
) -> Callable[[Column | str], Column]:
    """The function that gives booleans, or JSON text that Spark may go on to read as a type."""

    def from_arrow(texts: pa.Array) -> pa.Array:
        return _evaluate(_compiled(pickled), texts, boolean, null_on_error, spark_type)

    def from_pandas(texts: pd.Series) -> pd.Series:
        return from_arrow(pa.array(texts, from_pandas=True)).to_pandas()

    # PySpark's stubs lack `arrow_udf`, and releases before 4.1 lack the function.
    spark = cast(Any, functions)
    has_arrow = hasattr(spark, "arrow_udf")
    make, body = (spark.arrow_udf, from_arrow) if has_arrow else (spark.pandas_udf, from_pandas)
    # Spark names the column after the function.
    body.__name__ = "jsonglot"
    function: Callable[[Column | str], Column] = make(body, "boolean" if boolean else "string")
    return function


@functools.lru_cache(maxsize=64)
def _compiled(pickled: bytes) -> Program:
    """A worker unpickles the function for each task, but compiles the program only once."""
    program: Program = pickle.loads(pickled)
    return program


def _evaluate(
    program: Program,
    texts: pa.Array | pa.ChunkedArray,
    boolean: bool,
    null_on_error: bool,
    spark_type: Any = None,
) -> pa.Array:
    if texts.type not in (pa.string(), pa.large_string(), pa.null()):
        raise TypeError(f"jsonglot needs a column of JSON text, not of {texts.type}")
    rows, texts = len(texts), texts.cast(pa.large_string())
    if rows == 0:
        return pa.array([], pa.bool_() if boolean else pa.string())
    if isinstance(texts, pa.ChunkedArray):
        texts = pa.concat_arrays(texts.chunks)
    _, offsets, data = texts.buffers()
    buffers = (
        texts.is_valid().cast(pa.uint8()).buffers()[1].to_pybytes()[:rows],
        offsets.to_pybytes()[8 * texts.offset :],
        data.to_pybytes() if data else b"",
    )
    valid, offsets, data = map(
        pa.py_buffer, program._eval_column(buffers, boolean, null_on_error, spark_type)
    )

    def bits(flags: pa.Buffer) -> pa.Buffer:
        return pa.Array.from_buffers(pa.uint8(), rows, [None, flags]).cast(pa.bool_()).buffers()[1]

    if boolean:
        return pa.Array.from_buffers(pa.bool_(), rows, [bits(valid), bits(data)])
    return pa.Array.from_buffers(pa.large_string(), rows, [bits(valid), offsets, data]).cast(pa.string())
