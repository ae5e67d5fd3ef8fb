"""What a program sees of an object that is none of JSON's types."""

import dataclasses
import datetime
import decimal
import enum
import functools
import sys
import uuid
from collections import UserString
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

# What a view is: a value in the object's place, its members, its items, or the reason why it has none.
VALUE, MEMBERS, ITEMS, REFUSAL = range(4)
View = tuple[int, Any]


def view(thing: Any) -> View:
    """The native module calls this for each such object that a run reaches."""
    kind: Any = type(thing)
    return _viewer(kind)(thing)


class _Named(Mapping[str, Any]):
    """The parts of an object that have one of some names. Each is got only when it is asked for."""

    __slots__ = ("_get", "_names")

    def __init__(self, names: Collection[str], get: Callable[[str], Any]) -> None:
        self._names, self._get = names, get

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Any:
        return self._get(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@functools.lru_cache(maxsize=1024)
def _viewer(kind: Any) -> Callable[[Any], View]:
    numpy = sys.modules.get("numpy")
    if issubclass(kind, enum.Enum):
        return _enum
    if issubclass(kind, decimal.Decimal):
        return _decimal
    if issubclass(kind, datetime.date | datetime.time):
        return _moment
    if issubclass(kind, uuid.UUID | UserString):
        return lambda thing: (VALUE, str(thing))
    if numpy and issubclass(kind, numpy.generic | numpy.ndarray):
        return _numpy
    if dataclasses.is_dataclass(kind):
        names = dict.fromkeys(field.name for field in dataclasses.fields(kind) if _is_public(field.name))
        return lambda thing: (MEMBERS, _Named(names, functools.partial(getattr, thing)))
    if any(base.__name__ == "BaseModel" and base.__module__.startswith("pydantic.") for base in kind.__mro__):
        return _model_viewer(kind)
    if issubclass(kind, Mapping):
        return lambda thing: (MEMBERS, thing)
    # A database's row has its columns by name, though it may be a sequence too: SQLAlchemy's, then sqlite3's.
    if issubclass(kind, Sequence) and hasattr(kind, "_mapping"):
        return lambda row: (MEMBERS, row._mapping)
    if hasattr(kind, "keys") and hasattr(kind, "__getitem__"):
        return lambda row: (MEMBERS, _Named(list(row.keys()), row.__getitem__))
    if issubclass(kind, Sequence) and not issubclass(kind, bytes | bytearray | memoryview):
        return lambda thing: (ITEMS, thing)
    return _refusal


def _is_public(name: str) -> bool:
    return not name.startswith("_")


def _refusal(thing: Any) -> View:
    return REFUSAL, f"{type(thing)} is not a JSON type, nor one of those that are converted"


def _enum(member: enum.Enum) -> View:
    return VALUE, member.value


def _decimal(number: decimal.Decimal) -> View:
    if not number.is_finite():
        return REFUSAL, f"{number} is not a JSON number"
    is_integer = number.adjusted() < 20 and number == number.to_integral_value()
    return VALUE, int(number) if is_integer else float(number)


def _moment(moment: Any) -> View:
    # pandas has a datetime for a missing one, which like NaN is not equal to itself.
    return (VALUE, moment.isoformat()) if moment == moment else (REFUSAL, f"{moment} is not a date")


def _numpy(thing: Any) -> View:
    if thing.ndim > 0:
        return ITEMS, thing
    if thing.dtype.kind == "M":
        return (VALUE, str(thing)) if thing == thing else (REFUSAL, f"{thing} is not a date")
    if thing.dtype.kind == "f":
        return VALUE, float(str(thing))
    return (VALUE, thing.item()) if thing.dtype.kind in "biuU" else _refusal(thing)


def _model_viewer(kind: Any) -> Callable[[Any], View]:
    """For pydantic's models, of version 1 too. It takes only stored values, so no property runs."""
    if getattr(kind, "__pydantic_root_model__", False) or getattr(kind, "__custom_root_type__", False):
        return lambda model: (VALUE, next(iter(vars(model).values())))
    is_current = hasattr(kind, "model_fields")
    fields = (
        kind.model_fields if is_current else {name: it.field_info for name, it in kind.__fields__.items()}
    )
    names = {name for name, field in fields.items() if field.exclude is not True}

    def viewer(model: Any) -> View:
        # Version 1 stores extra fields beside the declared ones, where version 2 stores cached properties.
        stored = vars(model).items()
        members = {name: it for name, it in stored if name in names or not (is_current or name in fields)}
        members.update(getattr(model, "__pydantic_extra__", None) or {})
        return MEMBERS, {name: it for name, it in members.items() if _is_public(name)}

    return viewer
