"""Programs as Spark functions over a column of JSON text. This needs the `spark` extra.

Rows go to the engine and back as Arrow buffers, so no Python object is made for a row.
"""

import functools
import pickle
from collections.abc import Callable
from typing import Any, Literal, cast

import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import Column, functions

from . import Program

__all__ = ["udf"]


def udf(
    program: Program,
    returns: Literal["json", "boolean"] = "json",
    on_error: Literal["fail", "null"] = "fail",
) -> Callable[[Column | str], Column]:
    """A function from a column of JSON text to the program's results.

    The results are JSON text, or with `returns="boolean"` whether the dialect counts them as true.
    A null row, and a result without a value, give null; so does a null result as a boolean.
    A row that is not JSON or on which the program fails stops the job, or gives null if `on_error="null"`.
    """
    if returns not in ("json", "boolean") or on_error not in ("fail", "null"):
        raise ValueError('`returns` is "json" or "boolean", and `on_error` is "fail" or "null"')
    pickled: bytes = cast(Any, cloudpickle).dumps(program)
    boolean, null_on_error = returns == "boolean", on_error == "null"

    def jsonglot(texts: pa.Array) -> pa.Array:
        return _evaluate(_compiled(pickled), texts, boolean, null_on_error)

    # PySpark's stubs lack `arrow_udf`.
    make = cast(Any, functions).arrow_udf
    function: Callable[[Column | str], Column] = make(jsonglot, "boolean" if boolean else "string")
    return function


@functools.lru_cache(maxsize=64)
def _compiled(pickled: bytes) -> Program:
    """A worker unpickles the function for each task, but compiles the program only once."""
    program: Program = pickle.loads(pickled)
    return program


def _evaluate(program: Program, texts: pa.Array, boolean: bool, null_on_error: bool) -> pa.Array:
    if not (pa.types.is_string(texts.type) or pa.types.is_large_string(texts.type)):
        raise TypeError(f"jsonglot needs a column of JSON text, not of {texts.type}")
    rows, texts = len(texts), texts.cast(pa.large_string())
    _, offsets, data = texts.buffers()
    buffers = (
        texts.is_valid().cast(pa.uint8()).buffers()[1].to_pybytes()[:rows],
        offsets.to_pybytes()[8 * texts.offset :],
        data.to_pybytes() if data else b"",
    )
    valid, offsets, data = map(pa.py_buffer, program._eval_column(buffers, boolean, null_on_error))

    def bits(flags: pa.Buffer) -> pa.Buffer:
        return pa.Array.from_buffers(pa.uint8(), rows, [None, flags]).cast(pa.bool_()).buffers()[1]

    if boolean:
        return pa.Array.from_buffers(pa.bool_(), rows, [bits(valid), bits(data)])
    return pa.Array.from_buffers(pa.large_string(), rows, [bits(valid), offsets, data]).cast(pa.string())
