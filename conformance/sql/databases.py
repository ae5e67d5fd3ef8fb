"""A private PostgreSQL cluster, and the same small interface to it, SQLite and DuckDB."""

import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import psycopg

# Each engine's types for those of a mapping. The collation of strings is not the order of their bytes.
TYPES = {
    "postgres": ["float8", "bigint", 'text COLLATE "en-x-icu"', "boolean", "jsonb"],
    "sqlite": ["NUMERIC", "INTEGER", "TEXT COLLATE NOCASE", "BOOLEAN", "TEXT"],
    "duckdb": ["DOUBLE", "BIGINT", "VARCHAR COLLATE NOCASE", "BOOLEAN", "JSON"],
}
SCALARS = ["number", "integer", "string", "boolean"]
MISSING = object()


def postgres_programs() -> Path:
    """The folder of `initdb`, which Debian keeps off the path."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if found is None:
        raise SystemExit("PostgreSQL's server is not installed: on Debian, it is the package postgresql")
    return Path(found).resolve().parent


@contextmanager
def cluster() -> Iterator[str]:
    """Starts a cluster that listens only on a Unix socket, and gives the folder of that."""
    programs = postgres_programs()
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="jsonglot-") as folder:

        def run(program: str, *arguments: str) -> None:
            command = [str(programs / program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        run("initdb", "--no-sync", "--auth=trust", "--username=test", "--encoding=UTF8", "--locale=C")
        settings = f"-k {folder} -c listen_addresses= -c fsync=off -c jit=off"
        run("pg_ctl", "start", "--wait", "--log", f"{folder}/log", "--options", settings)
        try:
            yield folder
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def respelled(value: Any, line: int) -> str:
    """JSON as another program might write it: with spaces, and numbers with exponents or needless zeros."""
    if isinstance(value, list):
        return f"[ {' , '.join(respelled(item, line) for item in value)} ]"
    if isinstance(value, dict):
        members = (f"{json.dumps(key)} :\n{respelled(item, line)}" for key, item in value.items())
        return f"{{ {' , '.join(members)} }}"
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) >= 2**53:
        return json.dumps(value)
    if value == 0:
        return ["0E-10", "0.0e+5", "1e-999", "0.000"][line % 4]
    return [f"{value}.0", f"{value}0E-1"][line % 2] if isinstance(value, int) else f"{value:.17E}"


def cell(record: Any, path: str, column: dict[str, str], line: int) -> Any:
    """What a column holds for a record."""
    for key in filter(None, path.split(".")):
        record = record.get(key, MISSING)
    if record is MISSING or (record is None and column["type"] != "json"):
        return None
    if column["type"] == "number":
        return float(record)
    if column["type"] in SCALARS:
        return record
    return respelled(record, line) if line % 3 == 2 else json.dumps(record, ensure_ascii=line % 3 == 0)


class Database:
    """A connection with one table, `records`."""

    def __init__(self, engine: str, socket: str) -> None:
        self.engine = engine
        self.connection: Any
        if engine == "postgres":
            self.connection = psycopg.connect(
                host=socket, user="test", dbname="postgres", autocommit=True, cursor_factory=psycopg.RawCursor
            )
        elif engine == "sqlite":
            self.connection = sqlite3.connect(":memory:")
        else:
            self.connection = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})

    def load(self, columns: dict[str, dict[str, str]] | None, records: list[Any]) -> None:
        """Fills the table. The rows write their JSON in turn with escapes, without them, and respelled."""
        columns = columns or {"": {"column": "doc", "type": "json"}}
        types = dict(zip(SCALARS, TYPES[self.engine], strict=False))
        declared = [
            '"{}" {}'.format(
                column["column"].replace('"', '""'), types.get(column["type"], TYPES[self.engine][-1])
            )
            for column in columns.values()
        ]
        self.connection.execute("DROP TABLE IF EXISTS records")
        self.connection.execute(f"CREATE TEMPORARY TABLE records (line INTEGER, {', '.join(declared)})")
        marks = ", ".join("?" if self.engine == "sqlite" else f"${at + 1}" for at in range(len(columns) + 1))
        for line, record in enumerate(records):
            cells = [cell(record, path, column, line) for path, column in columns.items()]
            self.connection.execute(f"INSERT INTO records VALUES ({marks})", [line, *cells])

    def select(self, where: str, params: list[Any]) -> set[int]:
        """The lines that a filter selects."""
        rows = self.connection.execute(f"SELECT line FROM records WHERE {where}", params).fetchall()
        return {line for (line,) in rows}
