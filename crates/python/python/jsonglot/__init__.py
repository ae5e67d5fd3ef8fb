"""One engine for JsonLogic, JSON Query, JSON Expressions, Computo and JSONata.

>>> import jsonglot
>>> jsonglot.compile("age >= 18", dialect="jsonata").eval({"age": 21})
True
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ._errors import CompileError, Error, InputError, LimitError, RunError, TranslationError, UsageError
from ._native import Program, __version__, plain, seed
from ._rule_set import Matches, RuleSet
from ._sql import SqlFilter, sql

__all__ = [
    "CompileError",
    "Error",
    "Explanation",
    "InputError",
    "LimitError",
    "Limits",
    "Matches",
    "Program",
    "RuleSet",
    "RunError",
    "SqlFilter",
    "Translation",
    "TranslationError",
    "UsageError",
    "__version__",
    "check",
    "compile",
    "explain",
    "sql",
    "translate",
]

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: seed(int.from_bytes(os.urandom(8), "little")))


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on compiling and on each run. `None` leaves one at its default."""

    steps: int | None = None
    memory: int | None = None
    """In bytes."""
    depth: int | None = None
    timeout: float | None = None
    """In seconds."""


@dataclass(frozen=True)
class Translation:
    """A program in another dialect, the options that it needs, and where it differs from the original."""

    source: str
    options: dict[str, str]
    caveats: list[str]


@dataclass(frozen=True)
class Explanation:
    """What each part of a program gave in one run, as an indented tree and as data."""

    text: str
    data: dict[str, Any]

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class _Settings:
    dialect: str | None
    options: dict[str, str]
    variables: dict[str, Any]
    functions: dict[str, Callable[..., Any]]
    exclude: list[str]
    samples: list[Any]
    limits: Limits
    strict: bool
    log: Callable[[Any], object] | None
    schema: Any = None  # A pickle without this field gets the default.


def compile(
    program: Any,
    dialect: str | None = None,
    *,
    variables: Mapping[str, Any] | None = None,
    functions: Mapping[str, Callable[..., Any]] | None = None,
    exclude: Iterable[str] = (),
    samples: Iterable[Any] = (),
    schema: Mapping[str, Any] | None = None,
    limits: Limits | None = None,
    strict: bool = False,
    log: Callable[[Any], object] | None = None,
    **options: str | bool,
) -> Program:
    """Compiles a program from its text, or from Python data that stands for its JSON.

    Without a dialect the program's shape decides, and text that several dialects parse is JSONata.
    Further keywords are the dialect's options: `classic=True`, `vacuous_all=True`, `mode="evaluate"`.
    """
    source = program if isinstance(program, str) else json.dumps(program, ensure_ascii=False)
    spelled = {
        name.replace("_", "-"): value if isinstance(value, str) else json.dumps(value)
        for name, value in options.items()
    }
    # The data is copied, so that a pickled program has it as it is now.
    settings = _Settings(
        dialect,
        spelled,
        plain(dict(variables or {})),
        dict(functions or {}),
        list(exclude),
        [plain(sample) for sample in samples],
        limits or Limits(),
        strict,
        log,
        plain(schema),
    )
    try:
        return Program(source, settings)
    except UsageError as doubt:
        if dialect is not None or options or "jsonata" not in doubt.message:
            raise
    return Program(source, replace(settings, dialect="jsonata"))


def _compiled(program: Any, dialect: str | None, settings: dict[str, Any]) -> Program:
    """The program, compiled. One that is compiled already is compiled again if there are further settings."""
    if not isinstance(program, Program):
        return compile(program, dialect, **settings)
    if not settings:
        return program
    own = vars(program.__getnewargs__()[1]).copy()
    del own["dialect"]
    options = own.pop("options")
    return compile(program.source, program.dialect, **{**own, **options, **settings})


def check(program: Any, dialect: str | None = None, **settings: Any) -> list[Error]:
    """Every fault in a program, without running it.

    With `samples` or a `schema`, also what would be missing, fail or never hold on such input.
    """
    try:
        return _compiled(program, dialect, settings).warnings
    except (CompileError, LimitError) as fault:
        return [fault, *fault.others]


def explain(program: Any, data: Any, dialect: str | None = None, **settings: Any) -> Explanation:
    """Runs a program on Python data, and shows what each part of it gives."""
    text, steps = _compiled(program, dialect, settings)._explain(data)
    return Explanation(text, json.loads(steps))


def translate(
    program: Any, to: str, dialect: str | None = None, *, guards: bool = False, **settings: Any
) -> Translation:
    """Translates a program into another dialect. Without caveats, the translation is exact.

    With `samples` or a `schema` it is made for such input.
    With those or `guards`, it closes what differences it can.
    """
    return Translation(*_compiled(program, dialect, settings)._translate(to, guards))
