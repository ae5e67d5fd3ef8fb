"""Rules as SQL filters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from json import dumps, loads
from typing import Any

import jsonglot

from ._native import Program, sql_filter


@dataclass(frozen=True)
class SqlFilter:
    """A condition for a `WHERE`, and its parameters. If it is not exact, it selects further rows too."""

    where: str
    params: list[Any]
    exact: bool
    caveats: list[str]
    """The parts of the rule that are left to the host."""


def sql(
    program: Any,
    to: str,
    dialect: str | None = None,
    *,
    columns: Mapping[str, Mapping[str, str]] | None = None,
    json: str | None = None,
    variables: Mapping[str, Any] | None = None,
    partial: bool = False,
    inline: bool = False,
    **settings: Any,
) -> SqlFilter:
    """The filter that selects the same rows as a rule, for "postgres", "sqlite" or "duckdb".

    Either `columns` maps paths to typed columns, or `json` names the column that holds each whole record.
    What SQL cannot say raises `TranslationError`, or with `partial` gives a wider filter.
    A compiled program may be given further `variables`, but no other settings.
    """
    if (columns is None) == (json is None):
        raise TypeError("sql() takes either columns or json")
    if not isinstance(program, Program):
        program = jsonglot.compile(program, dialect, variables=variables, **settings)
    elif settings:
        raise TypeError(f"a compiled program cannot be given {', '.join(settings)}")
    elif variables:
        source, own = program.__getnewargs__()
        program = Program(source, replace(own, variables={**own.variables, **variables}))
    table = dumps(columns, default=dict) if json is None else json
    text, caveats = sql_filter(program, to, table, json is None, partial, inline)
    return SqlFilter(**loads(text), caveats=caveats)
