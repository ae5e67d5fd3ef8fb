"""Runs SQL filters on real databases, and compares their rows with the evaluator's.

`cargo xtask sql` gives it the file that conformance/src/sql writes.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from databases import TYPES, Database, cluster

SHOWN = 10


def difference(database: Database, trial: dict[str, Any], records: list[Any]) -> str | None:
    """What is wrong with the rows that a filter selects, if anything."""
    sql, expected = trial[database.engine], set(trial["rows"])
    try:
        selected = database.select(sql["where"], sql["params"])
    except Exception as error:
        return f"fails: {error!s:.300}"
    wrong = selected ^ expected if sql["exact"] else expected - selected
    if not wrong:
        return None
    line = min(wrong)
    return f"{'misses' if line in expected else 'selects'} {json.dumps(records[line], ensure_ascii=False)}"


def plan_fault(database: Database, trial: dict[str, Any]) -> str | None:
    """PostgreSQL's plan for a filter, unless that searches the index on the trial's column."""
    if database.engine != "postgres":
        return None
    sql, execute = trial["postgres"], database.connection.execute
    execute(f"CREATE INDEX wanted ON records ({trial['index']}); ANALYZE records")
    plan = "\n".join(
        row[0] for row in execute(f"EXPLAIN SELECT * FROM records WHERE {sql['where']}", sql["params"])
    )
    execute("DROP INDEX wanted")
    return None if "wanted" in plan and "Index Cond" in plan else f"uses no index:\n{plan}"


def replay(path: str, socket: str, engine: str) -> bool:
    """Runs all the trials on one engine, and says whether they passed."""
    database, records, faults = Database(engine, socket), [], []
    filters = exact = telling = plans = 0
    with open(path, encoding="utf-8") as lines:
        for trial in map(json.loads, lines):
            if "records" in trial:
                records = trial["records"]
                database.load(trial["columns"], records)
                continue
            fault, sql = difference(database, trial, records), trial[engine]
            if trial["index"]:
                fault, plans = fault or plan_fault(database, trial), plans + (engine == "postgres")
            if fault:
                faults.append((trial["rule"], f"on {trial['on']}, {engine} {fault}\n  {sql['where']:.400}"))
            filters, exact = filters + 1, exact + sql["exact"]
            telling += sql["exact"] and 0 < len(trial["rows"]) < len(records)
    for rule, fault in sorted(faults, key=lambda fault: len(fault[0]))[:SHOWN]:
        print(f"{rule}\n  {fault}")
    print(
        f"{engine}: {filters} filters, {exact} exact, {telling} of those true of only some rows, "
        f"{plans} plans checked, {len(faults)} wrong",
        flush=True,
    )
    return telling > 0 and not faults


if __name__ == "__main__":
    with cluster() as folder, ProcessPoolExecutor(len(TYPES)) as pool:
        passed = list(pool.map(partial(replay, sys.argv[1], folder), TYPES))
    sys.exit(not all(passed))
