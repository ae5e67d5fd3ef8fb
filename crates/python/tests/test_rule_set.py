import doctest
import json
import pickle
import random
import threading
from pathlib import Path

import pytest

import jsonglot


def rule_set(**sources):
    return jsonglot.RuleSet({name: jsonglot.compile(source, "jsonata") for name, source in sources.items()})


def test_the_manuals_examples():
    manual = doctest.testfile(str(Path(__file__).parents[3] / "docs/rule-sets.md"), module_relative=False)
    assert manual.attempted > 0 and manual.failed == 0


def test_data_and_text_give_the_answers_of_a_loop():
    rng, values = random.Random(1), [None, True, 0, 1, 2.5, "1", "a", [], [1], {"b": 1}]
    rules = jsonglot.RuleSet()
    for n in range(300):
        tests = [
            {rng.choice(["==", "<", "!="]): [{"var": key}, rng.choice(values[:7])]} for key in ("a", "c.b")
        ]
        rules[str(n)] = jsonglot.compile({"if": [{rng.choice(["and", "or"]): tests}, n + 1, 0]}, "jsonlogic")
    for _ in range(200):
        event, expected = {key: rng.choice(values) for key in rng.sample("acz", 2)}, []
        for name, program in rules.items():
            try:
                expected += [(name, result)] if (result := program.eval(event)) else []
            except jsonglot.RunError:
                pass
        assert rules.results(event) == rules.results(text=json.dumps(event)) == expected
        assert rules.matches(event) == rules.matches(text=json.dumps(event)) == [name for name, _ in expected]
        assert rules.first(event) == expected[:1]


def test_it_is_a_dict_that_keeps_its_order_and_is_pickled():
    rules = rule_set(a="n = 1", b="n > 0", c="n + m = 3")
    rules["a"] = jsonglot.compile("n < 5", "jsonata")
    del rules["b"]
    copy = pickle.loads(pickle.dumps(rules))
    assert list(copy) == copy.matches({"n": 2, "m": 1}) == ["a", "c"]
    assert (copy["a"].source, copy.unindexed()) == ("n < 5", ["c"])
    with pytest.raises(KeyError):
        del rules["b"]
    with pytest.raises(TypeError):
        rules["b"] = "n > 0"
    rules.clear()
    assert (len(rules), rules.matches({"n": 2})) == (0, [])


def test_failures_are_reported_and_bad_events_are_refused():
    rules = rule_set(bad="n + 's'", good="n = 1")
    matches = rules.matches({"n": 1, "unread": object()})
    assert (matches, {name: error.code for name, error in matches.failures.items()}) == (
        ["good"],
        {"bad": "T2002"},
    )
    for ask in (lambda: rules.matches(text="{"), lambda: rules.matches({"n": b"1"})):
        with pytest.raises(jsonglot.InputError):
            ask()
    with pytest.raises(TypeError):
        rules.matches()


def test_an_interrupt_ends_the_match():
    def interrupt():
        raise KeyboardInterrupt

    calls = []
    functions = {"stop": interrupt, "note": lambda: calls.append(1)}
    rules = jsonglot.RuleSet(
        (name, jsonglot.compile(f"${name}()", functions=functions)) for name in functions
    )
    with pytest.raises(KeyboardInterrupt):
        rules.matches({})
    del rules["stop"]
    assert (calls.copy(), rules.matches({}), calls) == ([], [], [1])


def test_threads_match_while_the_set_changes():
    rules, event, wrong = rule_set(always="id = 1"), {"id": 1, **{f"f{n}": n for n in range(300)}}, []

    def read():
        for _ in range(500):
            numbers = rules.matches(event)[1:]
            if numbers != [str(n) for n in range(len(numbers))]:
                wrong.append(numbers)

    readers = [threading.Thread(target=read) for _ in range(3)]
    for reader in readers:
        reader.start()
    for n in range(300):
        rules[str(n)] = jsonglot.compile(f"f{n} = {n}", "jsonata")
    for reader in readers:
        reader.join()
    assert (wrong, len(rules.matches(event))) == ([], 301)


def test_a_result_from_text_has_the_members_that_the_rule_did_not_read():
    rules = jsonglot.RuleSet(
        {"a": jsonglot.compile("m[x > 1]"), "b": jsonglot.compile("{'in': [m[x > 1]]}", "jsonata")}
    )
    text, item = '{"m": [{"x": 2, "y": {"z": "keep"}}]}', {"x": 2, "y": {"z": "keep"}}
    assert rules.results(text=text) == [("a", item), ("b", {"in": [item]})]
    assert rules.first(text=text) == [("a", item)]
