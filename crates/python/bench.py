"""Times the module beside datalogic-py and jsonatapy, interleaved: python bench.py TASKS RECORDS."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import datalogic_py
import jsonatapy

import jsonglot

PASSES = 15
Run = Callable[[Any], Any]


def peer(dialect: str, source: str, options: dict[str, Any], from_text: bool) -> Run:
    """The peer's fastest documented form, compiled once."""
    if dialect == "jsonata":
        expression = jsonatapy.compile(source)
        run: Run = expression.evaluate_json if from_text else expression.evaluate
        return run
    engine = datalogic_py.Engine(**options)
    rule, session = engine.compile(source), engine.session()
    evaluate = session.evaluate_str if from_text else session.evaluate
    return lambda data: evaluate(rule, data)


def race(runs: list[Run], inputs: list[Any], from_text: bool) -> list[float]:
    """Each one's best pass in nanoseconds, once they are seen to agree."""
    ours, theirs = ([json.loads(run(each)) if from_text else run(each) for each in inputs] for run in runs)
    if ours != theirs:
        sys.exit("the results differ")
    best = [float("inf")] * len(runs)
    for _ in range(PASSES):
        for place, run in enumerate(runs):
            began = time.perf_counter_ns()
            for each in inputs:
                run(each)
            best[place] = min(best[place], time.perf_counter_ns() - began)
    return best


def main(tasks_file: str, records_file: str) -> None:
    tasks = [json.loads(line) for line in Path(tasks_file).read_text().splitlines()]
    records = Path(records_file).read_text().splitlines()
    document = ['{"features":[' + ",".join(records) + "]}"]
    for dialect, name in [("jsonlogic", "datalogic-py"), ("jsonata", "jsonatapy")]:
        for from_text in (False, True):
            print(f"\n{dialect} from {'text' if from_text else 'dicts'}, ns a record: jsonglot, {name}")
            ratios = []
            for task in (task for task in tasks if dialect in task):
                source = task[dialect] if dialect == "jsonata" else json.dumps(task[dialect])
                options = task.get("options", {}).get(dialect, {})
                program = jsonglot.compile(source, dialect, **options)
                runs = [
                    program.eval_str if from_text else program.eval,
                    peer(dialect, source, options, from_text),
                ]
                texts = document if task["over"] == "document" else records
                ours, theirs = race(runs, texts if from_text else list(map(json.loads, texts)), from_text)
                ratios.append(theirs / ours)
                times = f"{ours / len(records):8.0f} {theirs / len(records):8.0f}"
                print(f"  {task['name']:<14} {times} {ratios[-1]:6.2f}x")
            print(f"  geometric mean {statistics.geometric_mean(ratios):.2f}x, least {min(ratios):.2f}x")


if __name__ == "__main__":
    main(*sys.argv[1:])
