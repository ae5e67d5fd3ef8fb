"""What a program does to the process around it: forks, exits, stacks and memory."""

import gc
import pickle
import subprocess
import sys
import weakref

import pytest

import jsonglot

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it forks, or caps the memory")


def printed(script):
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout.split()


@on_linux
def test_forked_workers_have_random_numbers_of_their_own():
    script = """
import jsonglot, os
program = jsonglot.compile("[$uuid(), $random(), $string($shuffle([1..30]))]", "jsonata", step_functions=True)
program.eval()
for _ in range(4):
    if os.fork() == 0:
        print(*program.eval(), flush=True)
        os._exit(0)
    os.wait()
print(*program.eval())
"""
    assert len(set(printed(script))) == 15


@pytest.mark.parametrize(
    "work",
    [
        "compile('$f()', 'jsonata', functions={'f': lambda: time.sleep(0.001)}).eval()",
        "compile('$f()', 'jsonata', functions={'f': lambda: sum(n for n in range(9999))}).eval_batch(['0'])",
        "compile('$count([1..99999].$)', 'jsonata').eval_batch(['0'] * 9)",
        "compile('a', 'jsonata').eval(Slow())",
    ],
)
def test_the_interpreter_exits_while_a_daemon_thread_runs(work):
    script = f"""
import collections, threading, time
from jsonglot import compile
class Slow(collections.UserDict):
    def __contains__(self, key):
        time.sleep(0.001)
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
def work():
    while True:
        {work}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)
# It is freed while the interpreter shuts down, which gives the thread time to wake.
time.lingering = Lingering()
print("done")
"""
    assert printed(script) == ["done"]


@pytest.mark.parametrize("recursion_limit", [1000, 1_000_000])
def test_a_function_that_enters_its_program_without_end_fails_on_a_small_stack(recursion_limit):
    script = f"""
import jsonglot, sys, threading
sys.setrecursionlimit({recursion_limit})
program = jsonglot.compile("$again()", "jsonata", functions={{"again": lambda: program.eval()}})
rules = jsonglot.RuleSet()
rules["a"] = jsonglot.compile("$f()", "jsonata", functions={{"f": lambda: len(rules.first(1))}})
def work():
    try:
        program.eval()
    except jsonglot.Error:
        print("refused", len(rules.matches(1)))
threading.stack_size(512 << 10)
thread = threading.Thread(target=work)
thread.start()
thread.join()
"""
    assert printed(script) == ["refused", "0"]


@on_linux
@pytest.mark.parametrize("doubled", ["[x, x]", "{'a': x, 'b': x}", "collections.deque([x, x])", "[x] * 100"])
def test_data_that_holds_one_object_many_times_meets_the_memory_limit(doubled):
    script = f"""
import collections, jsonglot, resource
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
x = 1
for _ in range(60):
    x = {doubled}
for call in [
    lambda: jsonglot.compile("$string($)", "jsonata").eval(x),
    lambda: jsonglot.compile("$v", "jsonata", variables=dict(v=x)),
]:
    try:
        call()
    except jsonglot.LimitError as error:
        print("memory limit of" in error.message)
"""
    assert printed(script) == ["True", "True"]


def test_large_data_that_repeats_nothing_is_not_refused():
    rows = [dict.fromkeys("abcdefghijklmnopqrst", n) for n in range(1_000_000)]
    assert jsonglot.compile("$count($.$keys($))", "jsonata").eval(rows) == 20_000_000


def test_a_program_whose_function_leads_back_to_it_is_collected():
    class Owner:
        def __init__(self):
            self.program = jsonglot.compile("$f()", "jsonata", functions={"f": self.one}, log=self.one)
            self.rules = jsonglot.RuleSet({"a": self.program})

        def one(self):
            return 1

    owner = Owner()
    program, alive = owner.program, weakref.ref(owner)
    del owner
    gc.collect()
    assert program.eval() == 1
    del program
    gc.collect()
    assert alive() is None


def test_a_pickled_program_has_its_settings_as_they_were_compiled():
    rates, sample, schema = {"vat": [0.21]}, {"a": 1}, {"properties": {}}
    program = jsonglot.compile(
        "[$rates.vat, a]", "jsonata", variables={"rates": rates}, samples=[sample], schema=schema
    )
    rates["vat"][0], schema["type"] = 0, object()
    sample.clear()
    copy = pickle.loads(pickle.dumps(program))
    assert (copy.eval(), len(copy.warnings)) == (program.eval(), len(program.warnings))
    assert copy.eval() == [0.21]
