"""Rows and other objects that are none of JSON's types."""

import collections
import dataclasses
import enum
import functools
import json
import random
import sqlite3
import sys
import threading
import types
import uuid
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import pydantic
import pydantic.v1
import pytest
import sqlalchemy

import jsonglot


def run(source, data=None, **keywords):
    return jsonglot.compile(source, "jsonata").eval(data, **keywords)


class Colour(enum.Enum):
    RED = "red"
    PAIR = (1, Decimal("2.5"))


@dataclasses.dataclass
class Line:
    sku: str
    price: Decimal
    _cost: int = 7

    @property
    def margin(self):
        raise AssertionError("a property ran")

    def delete(self):
        raise AssertionError("a method ran")


class Order(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="allow")
    day: date
    lines: list[Line]
    password: str = pydantic.Field("secret", exclude=True)
    _token: str = "secret"

    @pydantic.computed_field
    @functools.cached_property
    def total(self) -> int:
        return 1


class Counted(Mapping):
    """A dict's view that counts what is read, and shows the containers in it likewise."""

    reads = 0

    def __init__(self, inner):
        self.inner = inner

    def __getitem__(self, key):
        Counted.reads += 1
        return counted(self.inner[key])

    def __iter__(self):
        return iter(self.inner)

    def __len__(self):
        return len(self.inner)


class CountedList(Sequence):
    __init__, __getitem__, __len__ = Counted.__init__, Counted.__getitem__, Counted.__len__


def counted(data):
    return {dict: Counted, list: CountedList}.get(type(data), lambda scalar: scalar)(data)


@pytest.mark.parametrize(
    ("thing", "seen"),
    [
        (Decimal("19.99"), 19.99),
        (Decimal("9007199254740993.00"), 9007199254740993),
        (Decimal("1E+30"), 1e30),
        (date(2024, 2, 29), "2024-02-29"),
        (datetime(2024, 2, 29, 12, 30, tzinfo=timezone.utc), "2024-02-29T12:30:00+00:00"),
        (pd.Timestamp("2024-02-29 12:30"), "2024-02-29T12:30:00"),
        (time(9, 5), "09:05:00"),
        (uuid.UUID(int=1), "00000000-0000-0000-0000-000000000001"),
        (Colour.RED, "red"),
        (Colour.PAIR, [1, 2.5]),
        (np.int64(-(2**63)), -(2**63)),
        (np.float32(0.1), 0.1),
        (np.bool_(True), True),
        (np.datetime64("2024-02-29T12:30:00.000000000"), "2024-02-29T12:30:00.000000000"),
        (collections.UserString("a"), "a"),
        (pydantic.RootModel[list[int]]([1]), [1]),
    ],
)
def test_a_scalar_is_converted_wherever_it_stands(thing, seen):
    program = jsonglot.compile(
        "[a, $v, $w, $f()]", "jsonata", variables={"v": thing}, functions={"f": lambda: thing}
    )
    expected = seen * 4 if isinstance(seen, list) else [seen] * 4
    assert repr(program.eval({"a": thing}, variables={"w": thing})) == repr(expected)


@pytest.mark.parametrize(
    "thing",
    [b"raw", {1}, object(), len, Decimal("NaN"), np.float32("inf"), np.timedelta64(1, "ns"), pd.NaT, {1: 2}],
)
def test_an_error_names_the_path(thing):
    rows = [{"a b": [0, 1]}] * 100 + [{"a b": [0, thing]}]
    for data in [{"rows": rows}, counted({"rows": [*rows[:-1], {"a b": collections.deque([0, thing])}]})]:
        with pytest.raises(jsonglot.InputError, match=r'`rows\[100\]\["a b"\]\[1\]`'):
            run("$string(rows)", data)
    with pytest.raises(jsonglot.InputError, match=r"`\$v\.k`"):
        run("$string($v)", variables={"v": {"k": thing}})
    with pytest.raises(jsonglot.InputError):
        jsonglot.compile({"try": [{"cat": [{"var": {"cat": ["a", {"var": "b"}]}}]}, 1]}).eval(
            {"a": thing, "b": ""}
        )


def test_instances_are_read_and_passed_on_as_themselves():
    order = Order(
        day=date(2024, 1, 2), lines=[Line("a", Decimal("2.50")), Line("b", Decimal(4))], note="rush"
    )
    assert run("[$sum(lines.price), day, note]", order) == [6.5, "2024-01-02", "rush"]
    assert run("$", order) is order
    assert run("{'dear': [lines[price > 3]]}", order)["dear"][0] is order.lines[1]
    assert run("$merge([$, {'day': 1}])", order)["lines"][0] is order.lines[0]
    is_first = jsonglot.compile(
        "lines.$f($)", "jsonata", functions={"f": lambda line: line is order.lines[0]}
    )
    assert is_first.eval(order) == [True, False]
    assert jsonglot.RuleSet({"b": jsonglot.compile("lines[sku = 'b']")}).first(order)[0][1] is order.lines[1]
    assert "=> 6.5" in str(jsonglot.explain("$sum(lines.price)", order, "jsonata"))


def test_no_program_reaches_a_private_attribute_or_a_method():
    class Old(pydantic.v1.BaseModel):
        a: int = 1

    order = Order(day=date(2024, 1, 2), lines=[Line("a", Decimal(1))], copy=1, _extra=2)
    assert order.total == 1
    names = (
        "_cost margin delete password _token _extra total model_dump dict keys __class__ __dict__ __init__"
    )
    for thing in [order, order.lines[0], Old(), types.MappingProxyType({}), collections.deque()]:
        for name in names.split():
            assert run(f"[`{name}`, $lookup($, $name)]", thing, variables={"name": name}) == [], name
    assert json.loads(run("$string($)", order)) == {
        "day": "2024-01-02",
        "lines": [{"sku": "a", "price": 1}],
        "copy": 1,
    }
    assert run("$keys($)", Old()) == "a"


def test_rows_of_databases_have_their_columns_by_name():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    rows = connection.execute("SELECT 'Ada' AS name, 36 AS age, x'00' AS photo").fetchall()
    with sqlalchemy.create_engine("sqlite://").connect() as other:
        price = sqlalchemy.literal(Decimal("1.25"), sqlalchemy.Numeric(5, 2)).label("age")
        rows += other.execute(sqlalchemy.select(sqlalchemy.literal("Bo").label("name"), price)).all()
    assert run("$.(name & ':' & age & $exists(count))", rows) == ["Ada:36false", "Bo:1.25false"]
    assert run("$[age > 18]", rows) is rows[0]


def test_reading_changes_nothing_and_keeps_nothing():
    data = collections.defaultdict(list)
    assert [run("[a, $lookup($, b & 'c')]", it) for it in (data, collections.ChainMap(data))] == [[], []]
    assert not data
    line = Line("a", Decimal(1))
    before = sys.getrefcount(line)
    run("$string($)", [line])
    jsonglot.RuleSet({"a": jsonglot.compile("$string($)", "jsonata")}).matches(line)
    assert sys.getrefcount(line) == before


def test_a_result_shares_no_plain_container_that_it_need_not():
    data = {"items": [{"n": n} for n in range(100)], "k": "items"}
    for source in ["items", "$lookup($, k)", "$merge([$]).items"]:
        result = run(source, data)
        assert result == data["items"] and result is not data["items"] and result[0] is not data["items"][0]
    assert run("items[n = 70]", data) is data["items"][70]


def test_cost_follows_what_a_run_reads():
    items = [{"name": f"n{n}", "n": n} for n in range(10_000)]
    data = counted({"items": items, "table": {f"k{n}": n for n in range(10_000)}, "k": "k7"})
    for program, result in [
        ("items[0].name", "n0"),
        ("$count(items)", 10_000),
        ("$lookup(table, k)", 7),
        ("$merge([$, {'a': 1}]).k", "k7"),
        ({"some": [{"var": "items"}, {"==": [{"var": "n"}, 1]}]}, True),
        ({"var": {"cat": ["table.", {"var": "k"}]}}, 7),
    ]:
        Counted.reads = 0
        assert (jsonglot.compile(program).eval(data), Counted.reads < 100) == (result, True), program


def test_data_gives_what_its_text_does():
    rng = random.Random(1)

    def tree(depth):
        match rng.randrange(5) if depth else 0:
            case 0:
                return rng.choice([None, True, 0, 1, 2.5, "", "a"])
            case 1 | 2:
                return [
                    tree(depth - 1)
                    for _ in range(rng.choice([0, 1, 2, 3, 70] if depth < 3 else [0, 1, 2, 3]))
                ]
        return {key: tree(depth - 1) for key in rng.sample("abc", rng.randrange(4))}

    def outcome(call, data):
        try:
            return json.loads(json.dumps(call(data), default=lambda view: view.inner))
        except jsonglot.RunError as error:
            return error.message

    jsonata = """a; a.b; *.a; *[a]; *[a].b; a[b]; a[0].b; a[-1]; a[$$.c]; **.c; a ? b : c; $keys(a);
        $count(a); a = b; $merge([a, b]); [a, b]; $distinct(a); a ~> |b|{'c': 1}|; $lookup(a, $string(c));
        {'x': a[b], 'y': a.c, 'z': *}; $reduce(a, $append); a[c].{'b': b, 'all': $}; a{$string(b): c};
        [a[b], $string(a)]"""
    others = [
        {"var": "a.1.b"},
        {"or": [{"var": "a"}, {"var": "b.c"}]},
        {"filter": [{"var": "a"}, {"var": "b"}]},
    ]
    others += [
        ".a | filter(.b) | limit(1)",
        "mapValues(.a)",
        "[mapValues(.a), .b.c]",
        "values() | uniqBy(.a)",
    ]
    programs = [jsonglot.compile(source, "jsonata") for source in jsonata.split(";")]
    programs += [jsonglot.compile(it, "jsonquery" if isinstance(it, str) else "jsonlogic") for it in others]
    rules = jsonglot.RuleSet((program.source, program) for program in programs)
    for data in (tree(4) for _ in range(150)):
        for program in programs:
            expected = outcome(
                lambda text, program=program: json.loads(program.eval_str(text)), json.dumps(data)
            )
            assert outcome(program.eval, data) == outcome(program.eval, counted(data)) == expected, program
        expected = outcome(lambda text: rules.results(text=text), json.dumps(data))
        assert outcome(rules.results, data) == outcome(rules.results, counted(data)) == expected
        assert all(result == outcome(rules[name].eval, data) for name, result in expected)


def test_an_objects_own_exception_is_the_cause():
    class Failing(Counted):
        def __getitem__(self, key):
            raise self.inner

    with pytest.raises(jsonglot.InputError, match="`a.b`: TimeoutError") as caught:
        run("a.b", {"a": Failing(TimeoutError())})
    assert isinstance(caught.value.__cause__, TimeoutError)
    with pytest.raises(KeyboardInterrupt):
        jsonglot.compile("b", "jsonata").eval_batch([Failing(KeyboardInterrupt())], on_error="null")


def test_a_set_may_change_while_other_threads_read_objects():
    rules, wrong = jsonglot.RuleSet({"kept": jsonglot.compile("$count(a) = 3", "jsonata")}), []
    event = counted({"a": [1, 2, 3], "b": 1})

    def match():
        wrong.extend(found for _ in range(3000) if "kept" not in (found := rules.matches(event)))

    threads, interval = (
        [threading.Thread(target=match, daemon=True) for _ in range(3)],
        sys.getswitchinterval(),
    )
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for n in range(1000):
            rules["changed"] = jsonglot.compile(f"b = {n}", "jsonata")
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert not wrong


def test_a_batch_can_go_on_past_a_failing_row():
    program, rows = (
        jsonglot.compile("a + $n", "jsonata"),
        ['{"a": 1}', "{", {"a": Decimal(2)}, {"a": "x"}, '{"a": 3}'],
    )
    assert program.eval_batch(rows, variables={"n": 1}, on_error="null") == ["2", None, 3, None, "4"]
    results = program.eval_batch(rows, variables={"n": 1}, on_error="error")
    assert [(type(it), it.row) for it in results[1::2]] == [(jsonglot.InputError, 1), (jsonglot.RunError, 3)]
    with pytest.raises(jsonglot.InputError, match="^row 1: "):
        program.eval_batch(rows)
