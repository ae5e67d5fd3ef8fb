"""Which of many stored rules match an event."""

import threading
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from typing import Any, TypeVar

from ._errors import Error
from ._native import Index, Program

_T = TypeVar("_T")
_NO_EVENT: Any = object()


class Matches(list[_T]):
    """What matched an event, in the order of the rules."""

    failures: dict[str, Error]
    """The rules that failed or reached a limit, by name. One that the index rules out does not run."""


class RuleSet(MutableMapping[str, Program]):
    """A dict of compiled programs of any dialects, indexed to find those that match an event.

    An event is Python data, or JSON under the keyword `text`. Threads may change a set while others match.
    """

    def __init__(self, rules: Mapping[str, Program] | Iterable[tuple[str, Program]] = ()) -> None:
        self._index = Index()
        self._programs: dict[str, Program] = {}
        self._changing = threading.Lock()
        self.update(rules)

    def matches(self, event: Any = _NO_EVENT, /, *, text: str | None = None) -> Matches[str]:
        """The names of the rules whose result their dialect counts as true."""
        return self._search(event, text, only_first=False, with_results=False)

    def results(self, event: Any = _NO_EVENT, /, *, text: str | None = None) -> Matches[tuple[str, Any]]:
        """The name and the result of each rule that matches."""
        return self._search(event, text, only_first=False, with_results=True)

    def first(self, event: Any = _NO_EVENT, /, *, text: str | None = None) -> Matches[tuple[str, Any]]:
        """Like `results`, but it stops at the first rule that matches, as a decision table does."""
        return self._search(event, text, only_first=True, with_results=True)

    def unindexed(self) -> list[str]:
        """The names of the rules that cost time on every event."""
        return self._index.unindexed()

    def _search(self, event: Any, text: str | None, *, only_first: bool, with_results: bool) -> Matches[Any]:
        is_text = text is not None
        if is_text == (event is not _NO_EVENT):
            raise TypeError("give either an event or its `text`")
        found, failures = self._index.search(text if is_text else event, is_text, only_first, with_results)
        matches = Matches(found)
        matches.failures = failures
        return matches

    def __setitem__(self, name: str, program: Program) -> None:
        with self._changing:
            self._index.insert(name, program)
            self._programs[name] = program

    def __delitem__(self, name: str) -> None:
        with self._changing:
            del self._programs[name]
            self._index.remove(name)

    def __getitem__(self, name: str) -> Program:
        return self._programs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._programs.copy())

    def __len__(self) -> int:
        return len(self._programs)

    def clear(self) -> None:
        with self._changing:
            self._index, self._programs = Index(), {}

    def __reduce__(self) -> tuple[type["RuleSet"], tuple[dict[str, Program]]]:
        return type(self), (self._programs.copy(),)

    def __repr__(self) -> str:
        return f"<jsonglot.RuleSet of {len(self)} rules>"


RuleSet.__module__ = Matches.__module__ = "jsonglot"
