import doctest
import json
import pickle
import sys
import threading
from pathlib import Path

import pytest

import jsonglot

ROOT = Path(__file__).parents[3]


def own_cases():
    lines = (line for file in sorted(ROOT.glob("conformance/cases/*/*.jsonl")) for line in file.open())
    cases = (json.loads(line) for line in lines)
    return [case for case in cases if "input" in case and "result" in case and not case.get("unordered")]


def test_the_projects_cases_pass_from_data_and_from_text():
    cases = own_cases()
    assert {case["dialect"] for case in cases} == {"jsonlogic", "jsonquery", "jsonexpr", "computo", "jsonata"}
    for case in cases:
        source = case["text"] if "text" in case else json.dumps(case["program"])
        options = case.get("options", {})
        if "text" in case and case["dialect"] in ("jsonquery", "computo"):
            options = {"syntax": "text", **options}
        program = jsonglot.compile(source, case["dialect"], variables=case.get("vars"), **options)
        assert program.eval(case["input"]) == case["result"], case["name"]
        assert json.loads(program.eval_str(json.dumps(case["input"]))) == case["result"], case["name"]


def test_the_manuals_examples():
    manual = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
    assert manual.attempted > 0 and manual.failed == doctest.testmod(jsonglot).failed == 0


def test_the_dialect_is_detected_and_doubtful_text_is_jsonata():
    assert jsonglot.compile({"var": "a"}).dialect == "jsonlogic"
    assert jsonglot.compile(".a | size()").dialect == "jsonquery"
    assert jsonglot.compile("1 + 2").dialect == "jsonata"
    with pytest.raises(jsonglot.UsageError, match="in doubt"):
        jsonglot.compile({"a": 1})


def test_only_what_is_read_is_converted():
    program = jsonglot.compile("orders[price > 1]", "jsonata")
    dear = {"price": 2, "when": object()}
    assert program.eval({"orders": [{"price": 1, "raw": b""}, dear], "other": {1, 2}}) is dear
    with pytest.raises(jsonglot.InputError, match="not a JSON type"):
        program.eval({"orders": [{"price": b"2"}]})


def test_numbers_and_no_value():
    identity = jsonglot.compile("$", "jsonata")
    result = identity.eval([2**64 - 1, -(2**63), 2.0, 0.1, True, (1,)])
    assert repr(result) == repr([2**64 - 1, -(2**63), 2, 0.1, True, [1]])
    assert jsonglot.compile("a", "jsonata").eval({}, default="none") == "none"
    assert jsonglot.compile("a", "jsonata").eval({"a": None}, default="none") is None


@pytest.mark.parametrize("data", [float("nan"), "\ud800", {1: 2}])
def test_data_that_is_not_json_is_refused(data):
    with pytest.raises(jsonglot.InputError):
        jsonglot.compile("$", "jsonata").eval(data)


def test_cyclic_data_and_endless_programs_meet_limits():
    cycle = []
    cycle.append(cycle)
    with pytest.raises(jsonglot.LimitError, match="depth"):
        jsonglot.compile("$", "jsonata").eval(cycle)
    endless = jsonglot.compile("($f := function() { $f() }; $f())", limits=jsonglot.Limits(steps=1000))
    with pytest.raises(jsonglot.LimitError, match="step limit of 1000"):
        endless.eval()


def test_variables_last_for_one_call():
    program = jsonglot.compile("$rate * 2", "jsonata", variables={"rate": 1})
    assert [program.eval(variables={"rate": 5}), program.eval()] == [10, 2]
    assert program.eval_batch(["1", "2"], variables={"rate": 3}) == ["6", "6"]


def test_variables_and_functions_keep_the_order_of_keys():
    variables = {"v": {"b": 1, "a": 2}}
    program = jsonglot.compile("$keys($copy($v))", "jsonata", variables=variables, functions={"copy": dict})
    assert program.eval() == ["b", "a"]


def test_functions_may_fail_and_may_call_back():
    inner = jsonglot.compile("$ + 1", "jsonata")
    rule = {"try": [{"next": [{"var": ""}]}, "failed"]}
    program = jsonglot.compile(rule, "jsonlogic", functions={"next": inner.eval})
    assert [program.eval(1), program.eval("one")] == [2, "failed"]


def test_programs_that_an_earlier_release_pickled_open():
    # One has an option, a function, a variable and limits; the other's dialect was detected.
    rule, total = pickle.loads((Path(__file__).parent / "d5aa5e9.pickle").read_bytes())
    assert [rule.eval(items) for items in ([], [-3], [-1])] == [True, True, False]
    with pytest.raises(jsonglot.LimitError):
        rule.eval([3] * 10_000)
    assert (total.dialect, total.eval({"lines": [{"price": 2}, {"price": 5}]})) == ("jsonata", 7)


def test_rule_sets_that_an_earlier_release_pickled_open():
    rules = pickle.loads((Path(__file__).parent / "d179f77.pickle").read_bytes())
    assert rules.results({"age": 20, "n": -2}) == [("adult", True), ("size", 6)]
    assert [len(rules[name].warnings) for name in rules] == [0, 1]


def test_programs_and_errors_are_pickled():
    program = jsonglot.compile({"all": [{"var": ""}, {"size": 1}]}, vacuous_all=True, functions={"size": abs})
    assert pickle.loads(pickle.dumps(program)).eval([]) is True
    with pytest.raises(jsonglot.RunError) as raised:
        jsonglot.compile('1 +\n "a"', "jsonata").eval()
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.position, str(error)) == ("T2002", (1, 1), str(raised.value))


def test_a_batch_lets_other_threads_run():
    """With switching put off, the main thread runs before the batch ends only if the batch lets it."""
    program = jsonglot.compile("($f := function($n) { $n = 0 ? 0 : $f($n - 1) }; $f($))", "jsonata")
    results, interval = [], sys.getswitchinterval()
    thread = threading.Thread(target=lambda: results.extend(program.eval_batch(["1000000"] * 10)))
    sys.setswitchinterval(1000)
    try:
        thread.start()
        during = list(results)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert (during, results) == ([], ["0"] * 10)


def test_check_finds_every_fault():
    faults = jsonglot.check({"and": [{"vra": 1}, {"var": "agee"}]}, samples=[{"age": 1}])
    assert [fault.position for fault in faults] == [(1, 11), (1, 22)]
    assert [fault.code for fault in jsonglot.check("1 +", "jsonata")] == ["S0207"]
    faults = jsonglot.check('filtr(.a) | regex(.b, "(")', "jsonquery")
    assert sorted(fault.position for fault in faults) == [(1, 1), (1, 23)]


def test_settings_apply_to_a_program_that_is_compiled_already():
    program = jsonglot.compile("$twice(agee) > $n", "jsonata", functions={"twice": abs}, variables={"n": 1})
    assert jsonglot.check(program) == []
    assert [fault.message for fault in jsonglot.check(program, samples=[{"age": 1}])] == [
        "no sample has `agee`"
    ]
