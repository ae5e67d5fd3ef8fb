"""`jsonglot.sql`, on SQLite. `cargo xtask sql` holds the filters themselves to all three databases."""

import doctest
import sqlite3
from pathlib import Path

import pytest

import jsonglot

COLUMNS = {"age": {"column": "age", "type": "integer"}, "name": {"column": "full name", "type": "string"}}


def names(found):
    db = sqlite3.connect(":memory:")
    db.execute('CREATE TABLE people (age INTEGER, "full name" TEXT)')
    db.executemany("INSERT INTO people VALUES (?, ?)", [(36, "Ada"), (9, "O'Neil"), (None, "100%")])
    return [name for _, name in db.execute(f"SELECT * FROM people WHERE {found.where}", found.params)]


def test_the_manual():
    manual = doctest.testfile(str(Path(__file__).parents[3] / "docs/sql.md"), module_relative=False)
    assert manual.attempted and not manual.failed


def test_a_negation_keeps_null_rows():
    found = jsonglot.sql({"!": {">=": [{"var": "age"}, 18]}}, "sqlite", columns=COLUMNS)
    assert (names(found), found.params, found.exact) == (["O'Neil", "100%"], [18], True)


def test_a_compiled_program_takes_the_variables_of_each_request():
    rule = jsonglot.compile("$admin or name = $user", "jsonata", variables={"admin": False})
    own = jsonglot.sql(rule, "sqlite", columns=COLUMNS, variables={"user": "O'Neil"}, inline=True)
    assert (names(own), own.params) == (["O'Neil"], [])
    assert jsonglot.sql(rule, "sqlite", columns=COLUMNS, variables={"admin": True}).where == "TRUE"


def test_what_sql_cannot_say_is_refused_or_left_to_the_host():
    rule = "age > 1 and $contains(name, /a+/)"
    with pytest.raises(jsonglot.TranslationError, match="regular expression"):
        jsonglot.sql(rule, "sqlite", "jsonata", columns=COLUMNS)
    wider = jsonglot.sql(rule, "sqlite", "jsonata", columns=COLUMNS, partial=True)
    assert (names(wider), wider.exact, len(wider.caveats)) == (["Ada", "O'Neil"], False, 1)


def test_an_unknown_function_is_refused_or_left_to_the_host():
    rule = "age > 10 and $isAdult(age)"
    with pytest.raises(jsonglot.TranslationError, match="unknown function"):
        jsonglot.sql(rule, "sqlite", "jsonata", columns=COLUMNS)
    wider = jsonglot.sql(rule, "sqlite", "jsonata", columns=COLUMNS, partial=True)
    assert (names(wider), wider.exact, len(wider.caveats)) == (["Ada"], False, 1)


def test_a_zero_is_false_however_it_is_written():
    found = jsonglot.sql("a", "sqlite", "jsonata", json="doc")
    for items, count in [("0E-10", 0), ("[-0.0e+5], 1e-999", 0), ("1E-10", 1), ('"0"', 1), ('{"": 0}', 1)]:
        query = f"SELECT count(*) FROM (SELECT '{{\"a\": [{items}]}}' AS doc) WHERE {found.where}"
        assert sqlite3.connect(":memory:").execute(query, found.params).fetchone() == (count,)


def test_the_limits_hold_for_filters_and_translations():
    source = " or ".join(f"f{n} < {n}" for n in range(100))
    rule = jsonglot.compile(source, "jsonata", limits=jsonglot.Limits(steps=10_000))
    with pytest.raises(jsonglot.LimitError):
        jsonglot.sql(rule, "sqlite", json="doc")
    with pytest.raises(jsonglot.LimitError):
        jsonglot.translate(rule, "jsonlogic")


def test_mistakes_are_named():
    with pytest.raises(jsonglot.UsageError, match="unknown database `oracle`"):
        jsonglot.sql("age > 1", "oracle", json="doc")
    with pytest.raises(jsonglot.UsageError, match="unknown variant `date`"):
        jsonglot.sql("age > 1", "sqlite", columns={"age": {"column": "age", "type": "date"}})
    with pytest.raises(TypeError, match="either columns or json"):
        jsonglot.sql("age > 1", "sqlite")
    with pytest.raises(TypeError, match="samples"):
        jsonglot.sql(jsonglot.compile("age > 1"), "sqlite", json="doc", samples=[{}])
