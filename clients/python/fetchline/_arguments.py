"""Python values in the forms that the protocol wants."""
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TypeAlias

from ._errors import invalid

FilePath: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, object] | Iterable[str]
"""{"l2.prefetcher": "stride"}, or KEY=VALUE strings."""
Place: TypeAlias = int | str
"""An address, a symbol, or "FIRST..LAST"."""
Patterns: TypeAlias = str | Iterable[str]

_MAX_COUNT = 2**53 - 1


def count(name: str, value: float, least: int = 0) -> int:
    """Takes 1e6 and NumPy's numbers, as they come out of a data frame."""
    number: object = value
    if isinstance(number, bool) or not isinstance(number, Real) or not least <= value <= _MAX_COUNT or value % 1:
        raise invalid(f"{name} must be a whole number from {least} to 2**53 - 1, such as 10_000; it is {value!r}")
    return int(value)


def optional_count(name: str, value: float | None, least: int = 0) -> int | None:
    return None if value is None else count(name, value, least)


def texts(values: Iterable[object]) -> tuple[str, ...]:
    """A lone string is one item, and not its letters."""
    return (values,) if isinstance(values, str) else tuple(map(str, values))


def flattened(patterns: Iterable[Patterns]) -> tuple[str, ...]:
    return tuple(pattern for group in patterns for pattern in texts(group))


def assignments(settings: Settings) -> tuple[str, ...]:
    if isinstance(settings, Mapping):
        return tuple(f"{key}={_setting(value)}" for key, value in settings.items())
    return texts(settings)


def place(address: Place) -> str:
    return address if isinstance(address, str) else hex(address)


def _setting(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, (list, tuple)):
        return ",".join(map(_setting, value))
    return str(value)
