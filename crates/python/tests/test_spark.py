"""Spark on real executor processes. JSONGLOT names the command line, whose results these must equal."""

import json
import os
import subprocess
import sys

import pyarrow as pa
import pytest
from pyspark.errors import PythonException
from pyspark.sql import SparkSession
from pyspark.sql.types import ArrayType, LongType

import jsonglot
from jsonglot.spark import _evaluate, udf

ROWS = [
    json.dumps({"id": n, "name": f"é{n}", "lines": [{"price": n % 7}, {"price": 0.5}]}) for n in range(3000)
]


@pytest.fixture(scope="module")
def spark():
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "500",
        "spark.task.maxFailures": "1",
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    yield session
    session.stop()


def apply(spark, function, rows):
    frame = spark.createDataFrame([(row,) for row in rows], "text string")
    return [row[0] for row in frame.select(function("text")).collect()]


def command_line(dialect, source):
    command = [os.environ["JSONGLOT"], "run", "-d", dialect, source]
    output = subprocess.run(command, input="\n".join(ROWS), capture_output=True, text=True, check=True)
    return output.stdout.splitlines()


def test_json_results_equal_the_command_lines(spark):
    source = '{"who": name, "total": $sum(lines.price)}'
    assert apply(spark, udf(jsonglot.compile(source, "jsonata")), ROWS) == command_line("jsonata", source)


def test_boolean_results_equal_the_command_lines(spark):
    source = '{">": [{"var": "lines.0.price"}, 3]}'
    results = apply(spark, udf(jsonglot.compile(source, "jsonlogic"), returns="boolean"), ROWS)
    assert results == [json.loads(line) for line in command_line("jsonlogic", source)]


def test_null_rows_and_missing_values_give_null(spark):
    rows, program = ['{"a": 1}', None, "{}", '{"a": null}', '{"a": 0}'], jsonglot.compile("a", "jsonata")
    assert apply(spark, udf(program), rows) == ["1", None, None, "null", "0"]
    assert apply(spark, udf(program, returns="boolean"), rows) == [True, None, None, None, False]


def test_a_bad_row_fails_the_job_or_gives_null(spark):
    rows, program = ['{"a": 1}', '{"a": 1,}', '{"a": "x"}'], jsonglot.compile("a + 1", "jsonata")
    with pytest.raises(PythonException, match="trailing comma"):
        apply(spark, udf(program), rows[:2])
    assert apply(spark, udf(program, on_error="null"), rows) == ["2", None, None]


def test_functions_run_in_other_processes(spark):
    program = jsonglot.compile("$pid()", "jsonata", functions={"pid": lambda: os.getpid()})
    assert str(os.getpid()) not in set(apply(spark, udf(program), ROWS))


def test_results_are_typed_columns(spark):
    def column(source, returns, on_error="fail"):
        rows = ['{"a": "é", "n": 9007199254740993}', None, "{}"]
        return apply(spark, udf(jsonglot.compile(source, "jsonata"), returns, on_error), rows)

    assert column("a", "string") == ["é", None, None]
    assert column("$length(a) / 2", "number") == [0.5, None, None]
    assert column("[n]", ArrayType(LongType())) == [[9007199254740993], None, []]
    assert column("$", "a string, n bigint") == [("é", 9007199254740993), None, (None, None)]
    assert column("a", "long", "null") == [None, None, None]
    with pytest.raises(Exception, match="MALFORMED_RECORD"):
        column("a", "long")
    with pytest.raises(ValueError, match="`returns` is"):
        column("a", "text")


def test_spark_neither_rewrites_a_number_nor_reads_one_from_a_string(spark):
    def column(source, returns):
        return apply(spark, udf(jsonglot.compile(source, "jsonata"), returns, "null"), ['{"n": 12345678.5}'])[
            0
        ]

    assert column("n", "string") == "12345678.5"
    nested = column("{'a': [n, {'k': n}, 'NaN'], 'm': {'k': n}}", "a array<string>, m map<string, string>")
    assert nested == (["12345678.5", '{"k":12345678.5}', "NaN"], {"k": "12345678.5"})
    assert [column(text, "number") for text in ["'NaN'", "'Infinity'", "'1'"]] == [None, None, None]
    assert column("{'d': '-Infinity', 'e': n}", "d float, e double") == (None, 12345678.5)


def test_releases_without_arrow_udf_use_pandas(spark, monkeypatch):
    monkeypatch.delattr("pyspark.sql.functions.arrow_udf", raising=False)
    test_null_rows_and_missing_values_give_null(spark)
    assert apply(spark, udf(jsonglot.compile("a", "jsonata")), [None]) == [None]


def test_arrays_may_be_chunked_sliced_or_empty():
    program, texts = jsonglot.compile("$ + 1", "jsonata"), pa.array(["0", "1", None, "2"])
    chunked = pa.chunked_array([texts[1:], texts[:0], texts[:1]])
    assert _evaluate(program, chunked, False, False).to_pylist() == ["2", None, "3", "1"]
    assert _evaluate(program, pa.chunked_array([], pa.string()), True, False).to_pylist() == []
