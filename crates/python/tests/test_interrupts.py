"""Ctrl-C, and exceptions in custom functions."""

import signal
import subprocess
import sys

import pytest

import jsonglot

ENDLESS = """
import jsonglot
limits = jsonglot.Limits(steps=2**62)
functions = {"start": lambda: print("started", flush=True)}
program = jsonglot.compile("($start(); $f := function() { $f() }; $f())", functions=functions, limits=limits)
try:
    %s
except KeyboardInterrupt:
    print(jsonglot.compile("$sum([1..99999].$)", "jsonata").eval())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
@pytest.mark.parametrize("call", ["program.eval()", "program.eval_str('0')", "program.eval_batch(['0'])"])
def test_ctrl_c_stops_a_run(call):
    def default_handler():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, "-c", ENDLESS % call]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=default_handler) as child:
        try:
            assert child.stdout.readline() == "started\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "4999950000\n"
        finally:
            child.kill()


@pytest.mark.parametrize("exception", [KeyboardInterrupt, SystemExit])
def test_try_cannot_swallow_an_interrupt(exception):
    def stop(*_):
        raise exception

    for rule in [{"try": [{"stop": []}, 1]}, {"try": [{"log": 1}, 1]}]:
        with pytest.raises(exception):
            jsonglot.compile(rule, "jsonlogic", functions={"stop": stop}, log=stop).eval()
    assert jsonglot.compile({"one": []}, "jsonlogic", functions={"one": lambda: 1}).eval() == 1


def test_a_functions_exception_is_the_cause():
    with pytest.raises(jsonglot.RunError) as caught:
        jsonglot.compile("$f()", "jsonata", functions={"f": lambda: 1 / 0}).eval()
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
